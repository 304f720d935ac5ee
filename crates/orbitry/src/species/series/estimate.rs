//! Guesses of how large a circuit's counts are, from short runs. They only choose the route.

use std::ops::RangeInclusive;

use super::{Solver, degrees, modular};
use crate::arith::number::log2_factorial;
use crate::arith::weight::Weight;
use crate::error::Result;
use crate::job::{Cost, Job};
use crate::species::circuit::{Circuit, Gate, Plan};

/// Growth is measured on a short run up to at most this size, and at least `SHORTEST_PILOT`.
const LONGEST_PILOT: usize = 512;
const SHORTEST_PILOT: usize = 16;

pub struct Estimate {
    /// The length of the largest count.
    pub bits: f64,
    /// The number of outputs times that of sizes.
    pub rows: f64,
    /// For each marker, its number of exponents.
    pub spans: Vec<f64>,
}

impl Estimate {
    /// The number of values that the markers must be given.
    pub fn points(&self) -> f64 {
        self.spans.iter().product()
    }

    /// The cost of running modulo primes, or with `has_word` a lower bound for running modulo a word.
    pub fn modular_cost(&self, circuit: &Circuit, plan: &Plan, has_word: bool) -> Cost {
        let (bits, points, rows) = (self.bits, self.points(), self.rows);
        if has_word {
            // Modulo a word, the series takes at least the time of three batches of primes.
            return modular::cost(circuit, plan, bits.min(1000.0), points, rows, rows);
        }
        let entries = rows * (points / (self.spans.len() + 1) as f64).max(1.0);
        modular::cost(circuit, plan, bits, points, rows, entries)
    }
}

impl Solver<'_> {
    /// For a circuit whose outputs hold so many markers.
    pub(super) fn estimate(
        &self,
        circuit: &Circuit,
        sizes: &RangeInclusive<usize>,
        markers: usize,
        job: &Job,
    ) -> Result<Estimate> {
        let order = *sizes.end();
        Ok(Estimate {
            bits: self.estimate_bits(circuit, order, job)?,
            rows: (order - sizes.start() + 1) as f64 * circuit.outputs.len() as f64,
            spans: (0..markers)
                .map(|marker| estimate_span(circuit, order, marker, job))
                .collect::<Result<_>>()?,
        })
    }

    /// A guess of the bits of the largest count up to size `order`.
    fn estimate_bits(&self, circuit: &Circuit, order: usize, job: &Job) -> Result<f64> {
        let bits_of = |gate: &Gate| {
            gate.scalars()
                .into_iter()
                .take(if matches!(gate, Gate::Table(_)) { order + 1 } else { usize::MAX })
                .map(|s| s.bits())
                .fold(0.0, f64::max)
        };
        let known = circuit.gates.iter().map(bits_of).fold(0.0, f64::max);
        let pilot = (order / 4).min(LONGEST_PILOT) / 4 * 4;
        if pilot < SHORTEST_PILOT {
            return Ok(known + if circuit.labeled { log2_factorial(order as f64) } else { 0.0 });
        }
        let plain = Solver { markers: 0, modulus: None, ..*self };
        let counts = plain.counts(&circuit.unmarked(), 0..=pilot, &job.inner())?.unwrap_or_default();
        let largest = |last: usize| {
            counts.iter().flat_map(|counts| &counts[..=last]).map(Weight::bits).fold(0.0, f64::max)
        };
        Ok(known
            .max(1.02 * extrapolate([pilot / 4, pilot / 2, pilot].map(largest), order as f64 / pilot as f64)))
    }
}

/// From a growing function's values at m/4, m/2 and m, its value at m·`ratio`, if its rise from one doubling
/// to the next keeps its factor: 2 for exponential counts, a little more for factorial ones, 4 for graphs.
fn extrapolate([quarter, half, whole]: [f64; 3], ratio: f64) -> f64 {
    let factor = ((whole - half) / (half - quarter + 0.5)).clamp(1.01, 8.0);
    whole + (whole - half) * factor * (ratio.powf(factor.log2()) - 1.0) / (factor - 1.0)
}

/// A guess of the number of exponents that a marker has at size `order`.
pub fn estimate_span(circuit: &Circuit, order: usize, marker: usize, job: &Job) -> Result<f64> {
    let pilot = order.min(LONGEST_PILOT);
    let Some(plan) = Plan::new(circuit, pilot as u64) else { return Ok(1.0) };
    let degrees = degrees::degrees(circuit, &plan, marker, job)?;
    let largest = |last: usize| degrees[..=last].iter().max().map_or(0.0, |&degree| degree as f64);
    Ok(1.0
        + extrapolate([pilot / 4, pilot / 2, pilot].map(largest), order.max(1) as f64 / pilot.max(1) as f64))
}
