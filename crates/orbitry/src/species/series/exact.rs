//! The plain way to run a circuit: on polynomials with exact fractions, in quadratic time. It suits short
//! series with huge coefficients or many markers.

use std::ops::RangeInclusive;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::Reciprocal;

use super::run::{Machine, Ring};
use crate::arith::weight::Weight;
use crate::error::Result;
use crate::job::Job;
use crate::species::circuit::{Circuit, Plan, Scalar};

struct Exact<'a>(&'a Job);

impl Ring for Exact<'_> {
    type Value = Scalar;
    type Product = ();
    const STEPS_BETWEEN_CHECKS: usize = 1;

    fn zero(&self) -> Scalar {
        Scalar::zero()
    }

    fn add(&self, a: &Scalar, b: &Scalar) -> Scalar {
        a.clone() + b.clone()
    }

    fn mul(&self, a: &Scalar, b: &Scalar) -> Scalar {
        a * b
    }

    fn rational(&self, value: &Rational) -> Scalar {
        Scalar::constant(value.clone())
    }

    fn invert(&self, a: &Scalar) -> Scalar {
        Scalar::constant(a.total().reciprocal())
    }

    fn product(&self, _length: usize) {}

    /// A cancelled job leaves the sum short. The run looks at the job again before it returns.
    fn step(&self, (): &mut (), [a, b]: [&[Scalar]; 2], product: &mut [Scalar], n: usize) {
        product[n] = (1..n)
            .take_while(|_| !self.0.is_cancelled())
            .fold(Scalar::zero(), |sum, i| sum + &a[i] * &b[n - i]);
    }

    fn adams(&self, k: u64, a: &Scalar) -> Scalar {
        a.adams(k)
    }
}

/// For each output, its counts of the given sizes.
pub fn counts(
    circuit: &Circuit,
    plan: &Plan,
    sizes: RangeInclusive<usize>,
    job: &Job,
) -> Result<Vec<Vec<Weight>>> {
    let ring = Exact(job);
    let machine = Machine::new(&ring, circuit, plan);
    let unmarked = machine.run_unmarked(job)?;
    let marked = machine.run_marked(&unmarked, &|monomial| Scalar::term(monomial.clone(), 1.into()), job)?;
    let counts = |&output: &usize| {
        let series = if plan.marked[output] { &marked[output] } else { &unmarked[output] };
        sizes.clone().map(|n| machine.count(series, n).to_whole()).collect()
    };
    Ok(circuit.outputs.iter().map(counts).collect())
}
