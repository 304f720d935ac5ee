//! The plain way to run a circuit: on polynomials with exact fractions, in quadratic time. It suits short
//! series with huge coefficients or many markers.

use std::ops::RangeInclusive;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::Reciprocal;

use super::run::{Machine, Ring};
use crate::arith::number::log2_factorial;
use crate::arith::weight::Weight;
use crate::error::Result;
use crate::job::{Cost, Job};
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

/// The cost of exact polynomial arithmetic, given each marker's number of exponents.
pub fn cost(circuit: &Circuit, plan: &Plan, bits: f64, spans: &[f64]) -> Cost {
    let order = plan.order as f64;
    // Exponents tend to fill a simplex, and at half the size each has half its span. A wide span is sparse.
    let terms = spans
        .iter()
        .zip(1..)
        .map(|(span, i)| 1.0 + span.min(order * order) / 2.0 / f64::from(i))
        .product::<f64>();
    let terms = terms.min((1.0 + spans.len() as f64).powf(order / 2.0).max(order * order));
    let multiplication = 2e-7 + 6e-9 * (bits / 200.0).powf(1.4);
    let pairs =
        |marked| plan.products(circuit, marked).map(|length| (length as f64).powi(2) / 2.0).sum::<f64>();
    let steps: f64 = plan
        .stages
        .iter()
        .flat_map(|stage| {
            stage.gates.iter().map(|&id| {
                (1 + circuit.gates[id].scalars().len().min(stage.order)) as f64 * stage.order as f64
            })
        })
        .sum();
    let per_step =
        2e-7 + 1e-10 * bits + if circuit.labeled { 1e-10 * log2_factorial(order).powf(1.3) } else { 0.0 };
    Cost {
        seconds: (pairs(false) + pairs(true) * terms * terms) * multiplication
            + steps * terms * per_step
            + 1e-10 * order * log2_factorial(order),
        bytes: plan.peak(circuit).0 * terms * (150.0 + bits / 16.0) + order * log2_factorial(order) / 16.0,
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
