//! Arithmetic in a finite field, by tables of logarithms.

use crate::error::Result;
use crate::job::{Cost, Job};

/// The field of q = p^k elements. An element is the number whose digits in base p are the coefficients of a
/// polynomial in x, where x^k is the least element that makes x a generator of the units.
pub struct Field {
    prime: usize,
    /// The powers of x, from 1.
    powers: Vec<u32>,
    logarithms: Vec<u32>,
}

impl Field {
    pub fn new(prime: usize, size: usize, job: &Job) -> Result<Field> {
        job.admit("this field's tables", Cost { seconds: 1e-6 * size as f64, bytes: 8.0 * size as f64 }, "")?;
        let mut field = Field { prime, powers: Vec::new(), logarithms: vec![0; size] };
        // With a constant term, x is a unit, so its powers come back to 1. If they are q − 1, this is a field.
        for reduced in (1..size).filter(|reduced| reduced % prime != 0) {
            field.powers.clear();
            let mut power = 1;
            while power != 1 || field.powers.is_empty() {
                job.check()?;
                field.logarithms[power] = field.powers.len() as u32;
                field.powers.push(power as u32);
                power = field.add_multiple(power * prime % size, power * prime / size, reduced);
            }
            if field.powers.len() == size - 1 {
                break;
            }
        }
        Ok(field)
    }

    /// a + kb, for a whole number k.
    fn add_multiple(&self, mut a: usize, k: usize, mut b: usize) -> usize {
        let (p, mut sum, mut place) = (self.prime, 0, 1);
        while a > 0 || b > 0 {
            sum += (a % p + k * (b % p)) % p * place;
            (a, b, place) = (a / p, b / p, place * p);
        }
        sum
    }

    pub fn add(&self, a: usize, b: usize) -> usize {
        self.add_multiple(a, 1, b)
    }

    /// a / b, for b other than 0.
    pub fn divide(&self, a: usize, b: usize) -> usize {
        let units = self.powers.len();
        let logarithm = self.logarithms[a] as usize + units - self.logarithms[b] as usize;
        if a == 0 { 0 } else { self.powers[logarithm % units] as usize }
    }

    /// A generator of the units.
    pub fn primitive(&self) -> usize {
        self.powers[1 % self.powers.len()] as usize
    }
}
