//! The one-variable bound: the constant term of Π (1 + x^w) modulo x^d − 1, by the list of coefficients.

use malachite::Natural;
use malachite::base::num::factorization::traits::IsPrime;

use super::exponents;
use crate::arith::number::log2_factorial;
use crate::error::Result;
use crate::job::record::damaged;
use crate::job::{Cost, Job, Units};

/// The list is worked out modulo primes just over 2 to this power, one in each unit of work.
const PRIME_BITS: usize = 61;
/// The coefficients added between two looks at the job.
const CHUNK: usize = 1 << 18;
const SECONDS_PER_SUM: f64 = 1e-9;

pub fn bound(set: &[u64], weights: &[u64], modulus: u128, job: &Job) -> Result<Natural> {
    let factors = log2_factorial(set.len() as f64).exp2();
    let lists = (factors / PRIME_BITS as f64).ceil();
    let cost = Cost {
        seconds: lists * factors * (modulus as f64 + 20.0) * SECONDS_PER_SUM,
        bytes: lists.min(rayon::current_num_threads() as f64) * 16.0 * modulus as f64 + 80.0 * factors,
    };
    job.admit("this bound", cost, "use smaller numbers")?;
    let shifts: Vec<usize> = exponents(set, weights).into_iter().map(|w| (w % modulus) as usize).collect();
    let count = shifts.len() / PRIME_BITS + 1;
    let primes: Vec<u64> = (1 << PRIME_BITS..).filter(|p: &u64| p.is_prime()).take(count).collect();
    let residues = job.map_units(Units { stage: "multiplying out", count }, |unit| {
        Ok(vec![constant_term(&shifts, modulus as usize, primes[unit] as i64, job)?])
    })?;
    if !residues.iter().zip(&primes).all(|(residue, &prime)| matches!(residue[..], [own] if own < prime)) {
        return Err(damaged().within("a stored state"));
    }
    let primes: Vec<Natural> = primes.into_iter().map(Natural::from).collect();
    let residues: Vec<Natural> = residues.into_iter().flatten().map(Natural::from).collect();
    Ok(Natural::multi_crt(&primes, &residues).expect("the primes differ"))
}

fn constant_term(shifts: &[usize], length: usize, prime: i64, job: &Job) -> Result<u64> {
    let (mut old, mut new) = (vec![0i64; length], vec![0; length]);
    old[0] = 1;
    for &shift in shifts {
        let (body, wrapped) = old.split_at(length - shift);
        let (low, high) = new.split_at_mut(shift);
        for (new, old, moved) in [(low, &old[..shift], wrapped), (high, &old[shift..], body)] {
            for (new, (old, moved)) in new.chunks_mut(CHUNK).zip(old.chunks(CHUNK).zip(moved.chunks(CHUNK))) {
                job.check()?;
                for (new, (a, b)) in new.iter_mut().zip(old.iter().zip(moved)) {
                    let excess = a + b - prime;
                    *new = excess + (excess >> 63 & prime);
                }
            }
        }
        std::mem::swap(&mut old, &mut new);
    }
    Ok(old[0] as u64)
}
