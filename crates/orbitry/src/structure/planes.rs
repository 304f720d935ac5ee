//! Polynomials with long coefficients that are only added, stored digit by digit with the carries put off.
//!
//! A product with 1 + x^s is then a few additions of whole arrays, which the compiler vectorizes.

use malachite::Natural;
use malachite::base::num::conversion::traits::PowerOf2Digits;

use super::dense::{Binomial, Sums};
use crate::error::Result;
use crate::job::Job;

/// The bits of a digit once the carries are made.
const DIGIT_BITS: u32 = 44;

#[derive(Default)]
pub(super) struct Planes {
    /// Plane i has digit i of each coefficient. All have one length.
    planes: Vec<Vec<u64>>,
    /// No digit is greater.
    bound: u64,
    spare: Vec<u64>,
}

impl Planes {
    fn len(&self) -> usize {
        self.planes.first().map_or(0, Vec::len)
    }

    /// Makes the carries, unless every digit may still grow by this factor and take one.
    fn make_room(&mut self, factor: u64) {
        if self.bound.checked_mul(2 * factor).is_some() {
            return;
        }
        let mut carries = vec![0; self.len()];
        for plane in &mut self.planes {
            for (digit, carry) in plane.iter_mut().zip(&mut carries) {
                let sum = *digit + *carry;
                (*digit, *carry) = (sum & ((1 << DIGIT_BITS) - 1), sum >> DIGIT_BITS);
            }
        }
        if carries.iter().any(|&carry| carry > 0) {
            self.planes.push(carries);
        }
        self.bound = 1 << DIGIT_BITS;
    }
}

impl Sums for Planes {
    fn constant(value: Natural) -> Planes {
        let digits: Vec<u64> = value.to_power_of_2_digits_asc(DIGIT_BITS.into());
        Planes {
            planes: digits.into_iter().map(|digit| vec![digit]).collect(),
            bound: 1 << DIGIT_BITS,
            spare: Vec::new(),
        }
    }

    fn add(&mut self, mut other: Planes) {
        if self.planes.is_empty() {
            return *self = other;
        }
        self.make_room(2);
        other.make_room(2);
        let len = self.len().max(other.len());
        self.planes.resize(self.planes.len().max(other.planes.len()), Vec::new());
        self.planes.iter_mut().for_each(|plane| plane.resize(len, 0));
        for (plane, more) in self.planes.iter_mut().zip(&other.planes) {
            plane.iter_mut().zip(more).for_each(|(digit, more)| *digit += more);
        }
        self.bound += other.bound;
    }

    /// The binomial must have no period and no repeats.
    fn multiply(&mut self, binomial: Binomial, exponent: u64, limit: usize, job: &Job) -> Result<()> {
        let Binomial { step, ways, .. } = binomial;
        for _ in 0..if step < limit { exponent } else { 0 } {
            job.check()?;
            self.make_room(1 + ways);
            let len = limit.min(self.len() + step);
            for plane in &mut self.planes {
                plane.resize(len, 0);
                self.spare.clear();
                self.spare.extend_from_slice(&plane[..step]);
                let pairs = plane[step..].iter().zip(&*plane);
                match ways {
                    1 => self.spare.extend(pairs.map(|(digit, lower)| digit + lower)),
                    _ => self.spare.extend(pairs.map(|(digit, lower)| digit + ways * lower)),
                }
                std::mem::swap(plane, &mut self.spare);
            }
            self.bound *= 1 + ways;
        }
        Ok(())
    }

    fn into_coefficients(self) -> Vec<Natural> {
        let horner = |i: usize| {
            self.planes
                .iter()
                .rev()
                .fold(Natural::default(), |high, plane| (high << DIGIT_BITS) + Natural::from(plane[i]))
        };
        (0..self.len()).map(horner).collect()
    }
}
