//! The exact number of r-regular families in a symmetric group, as a finite Fourier sum.
//!
//! A family takes r permutations from each of the n parts of S_n that the image of the first point
//! defines. Its other n − 1 rows of counts add up to nr, so they all equal r as soon as they are all
//! congruent to r modulo some q > r. That is a mean over characters of a product of n factors G, one for
//! each part. docs/regular-families.md has the details.

mod orbits;
mod sum;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Pow;

use self::orbits::{MAX_MODULUS, UNIT_BITS};
use self::sum::Sum;
use super::TRY_ESTIMATE;
use super::primes::QUAD_BITS;
use crate::arith::number::{gcd, log2_factorial, totient};
use crate::arith::simd::Simd;
use crate::combinat::binomials::{binomial, ln_binomial};
use crate::error::{Error, Result};
use crate::job::{Cost, Job, Units};

/// The largest degree for which the tables fit any machine.
pub const MAX_DEGREE: usize = 6;
/// The simplices in a unit of work, about.
const TERMS_IN_UNIT: u128 = 500_000;
const SECONDS_PER_READ: f64 = 2e-9;
const SECONDS_PER_APEX: f64 = 5e-9;

/// The least modulus that is exact for r.
fn modulus(n: usize, r: usize) -> usize {
    (r + 1..).find(|&q| gcd(q as u64, n as u64 - 1) == 1).expect("there are many primes")
}

/// The expected number of orbits of k vectors.
fn orbit_count(n: usize, q: usize, k: usize) -> f64 {
    let symmetries =
        log2_factorial(k as f64) + log2_factorial(n as f64 - 1.0) + (totient(q as u64) as f64).log2();
    ((q as f64).log2() * (n - 2) as f64 * (k - 1) as f64 - symmetries).exp2()
}

fn cost(n: usize, rs: &[usize]) -> Cost {
    let part = log2_factorial(n as f64 - 1.0).exp2().round();
    let mut cost = Cost::default();
    for rs in rs.chunk_by(|&a, &b| modulus(n, a) == modulus(n, b)) {
        let q = modulus(n, rs[0]);
        let blocks =
            rs.iter().map(|&r| (n as f64 * ln_binomial(part, r as f64) / 2f64.ln() / QUAD_BITS).ceil());
        let stride = blocks.sum::<f64>().max(1.0) * totient(q as u64) as f64;
        let (facets, size) = (orbit_count(n, q, n - 1), (q as f64).powi(n as i32 - 2));
        let origins = size.powi(n as i32 - 3) / log2_factorial(n as f64 - 3.0).exp2();
        cost.seconds += facets * size * (stride * SECONDS_PER_READ + SECONDS_PER_APEX);
        cost.bytes += facets * (16.0 * stride + 24.0 + 4.0 * n as f64) + 8.0 * origins + 2.0 * size * size;
    }
    cost
}

/// The number of r-regular families in S_n, n ≥ 3, for each of `rs`, which are positive and increase.
pub fn count(n: usize, rs: &[usize], instructions: Simd, job: &Job) -> Result<Vec<Natural>> {
    let Some(&greatest) = rs.last() else { return Ok(Vec::new()) };
    job.admit("this count", cost(n, rs), TRY_ESTIMATE)?;
    let q = modulus(n, greatest);
    if q > MAX_MODULUS || orbit_count(n, q, n - 1) > f64::from(u32::MAX >> (UNIT_BITS + 1)) {
        let message =
            format!("the tables for n = {n}, r = {greatest} would have more entries than can be numbered");
        return Err(Error::refused(message).help(TRY_ESTIMATE));
    }
    let part = (1..n as u64).product();
    let choices = |r: usize| binomial(part, r as u64).pow(n as u64);
    let mut sums = Vec::new();
    let stage = job.stage("building tables", rs.len() as u64);
    for rs in rs.chunk_by(|&a, &b| modulus(n, a) == modulus(n, b)) {
        let bounds: Vec<_> = rs.iter().map(|&r| (r, choices(r))).collect();
        sums.push(Sum::new(n, modulus(n, rs[0]), &bounds, instructions, job)?);
        stage.advance(rs.len() as u64)?;
    }
    drop(stage);

    // Every unit takes an even share of every sum, so all cost the same.
    let symmetries = (1..n as u128).product::<u128>().pow(2) * n as u128 * u128::from(totient(q as u64));
    let count = ((q as u128).pow((n as u32 - 2) * (n as u32 - 1)) / symmetries / TERMS_IN_UNIT + 16) as usize;
    let totals = job.sum_units(Units { stage: "summing over characters", count }, |unit| {
        let shares: Result<Vec<_>> = sums.iter().map(|sum| sum.share(unit, count, job)).collect();
        Ok(shares?.concat())
    })?;

    let mut counts = Vec::new();
    let mut rest = &totals[..];
    for sum in &sums {
        let own;
        (own, rest) = rest.split_at(sum.width());
        for (r, count) in sum.counts(own) {
            // The primes have bits to spare, so that a fault of memory or a damaged shard seldom passes.
            if count > choices(r) {
                return Err(Error::system(format!("the residues for r = {r} do not belong to a count")));
            }
            counts.push(count);
        }
    }
    Ok(counts)
}
