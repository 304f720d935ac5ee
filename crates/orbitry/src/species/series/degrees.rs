//! Upper bounds on each marker's exponent, by running the circuit with max for sum and sum for product.

use malachite::Rational;

use super::run::{Machine, Ring};
use crate::error::Result;
use crate::job::Job;
use crate::species::circuit::{Circuit, Plan};

/// The degree of zero. Sums with it stay negative, because true degrees are cut to `TOO_LARGE`.
const NONE: i32 = i32::MIN / 2;
const TOO_LARGE: i32 = 1 << 28;

struct Degrees;

fn cut(degree: i64) -> i32 {
    if degree < 0 { NONE } else { degree.min(TOO_LARGE.into()) as i32 }
}

impl Ring for Degrees {
    type Value = i32;
    type Product = ();

    fn zero(&self) -> i32 {
        NONE
    }

    fn add(&self, a: &i32, b: &i32) -> i32 {
        *a.max(b)
    }

    fn mul(&self, a: &i32, b: &i32) -> i32 {
        cut((a + b).into())
    }

    fn rational(&self, _value: &Rational) -> i32 {
        0
    }

    fn invert(&self, _a: &i32) -> i32 {
        0
    }

    fn product(&self, _length: usize) {}

    fn step(&self, (): &mut (), [a, b]: [&[i32]; 2], product: &mut [i32], n: usize) {
        product[n] =
            cut(a[1..n].iter().zip(b[1..n].iter().rev()).map(|(a, b)| a + b).fold(NONE, i32::max).into());
    }

    fn adams(&self, k: u64, a: &i32) -> i32 {
        cut(i64::from(*a).saturating_mul(k as i64))
    }
}

/// For each size, a bound on the marker's exponent in the outputs. One of 2^28 may be too low.
pub fn degrees(circuit: &Circuit, plan: &Plan, marker: usize, job: &Job) -> Result<Vec<usize>> {
    let machine = Machine::new(&Degrees, circuit, plan);
    let unmarked = machine.run_unmarked(job)?;
    let marked = machine.run_marked(
        &unmarked,
        &|monomial| monomial.exponent(marker).min(TOO_LARGE as u64) as i32,
        job,
    )?;
    let outputs = || circuit.outputs.iter().filter(|&&output| plan.marked[output]);
    Ok((0..=plan.order)
        .map(|n| outputs().map(|&output| marked[output][n]).fold(0, i32::max) as usize)
        .collect())
}
