//! Counts from a circuit. This file chooses among the ways to run one, from estimates of their cost.

mod degrees;
mod exact;
mod layout;
mod modular;
mod rational;
mod residues;
mod run;
mod windows;
mod word;
mod word_markers;

use std::borrow::Cow;
use std::ops::RangeInclusive;

use malachite::Natural;

use self::layout::Layout;
use super::circuit::{Circuit, Gate, Plan};
use crate::arith::number::log2_factorial;
use crate::arith::primes::{TWO_ADICITY, primes};
use crate::arith::simd::Simd;
use crate::arith::weight::Weight;
use crate::error::Result;
use crate::job::{Cost, Job};

const WAY_ON: &str =
    "ask for a smaller size, or for `--mod` with a large prime; `stats` is cheaper than a table of markers";
/// Growth is measured on a short run up to at most this size, and at least `SHORTEST_PILOT`.
const LONGEST_PILOT: usize = 512;
const SHORTEST_PILOT: usize = 16;
/// The most gates that the copies for the powers of markers may make.
const MAX_GATES: usize = 4_000_000;

#[derive(Clone, Copy)]
pub struct Solver<'a> {
    /// The number of markers that the circuit may hold.
    pub markers: usize,
    pub modulus: Option<&'a Natural>,
    /// Whether a count that the modulus divides must be told from one that is zero.
    pub keeps_support: bool,
    /// Chooses the primes. It follows from the program, so that no program can be made to suit them.
    pub seed: u64,
    pub simd: Simd,
    /// Whether to work modulo primes. None leaves that to the estimates.
    pub by_primes: Option<bool>,
}

impl Solver<'_> {
    /// For each output, its counts of the given sizes, or with a modulus numbers congruent to them. None if
    /// the circuit cannot be run, because some coefficient needs itself.
    pub fn counts(
        &self,
        circuit: &Circuit,
        sizes: RangeInclusive<usize>,
        job: &Job,
    ) -> Result<Option<Vec<Vec<Weight>>>> {
        // Two more primes tell the counts that are zero from those that the modulus divides.
        let spare = primes(self.seed).take(if self.keeps_support { 2 } else { 0 }).map(Natural::from);
        let widened = self.modulus.map(|modulus| modulus * spare.product::<Natural>());
        if let Some(counts) = rational::counts(circuit, &sizes, widened.as_ref(), job)? {
            return Ok(Some(counts));
        }
        let order = *sizes.end();
        let Some(plan) = Plan::new(circuit, order as u64) else { return Ok(None) };
        let is_marked = plan.stages.iter().any(|stage| stage.marked);
        let word = self.modulus.and_then(|modulus| u64::try_from(modulus).ok());
        let word = word.filter(|&modulus| word::applies(circuit, &plan, 1, modulus));
        if let Some(modulus) = word.filter(|_| !is_marked && !self.keeps_support) {
            return word::counts(circuit, &plan, sizes, modulus, self.simd, job).map(Some);
        }
        let bits = self.estimate_bits(circuit, order, job)?;
        let rows = (sizes.end() - sizes.start() + 1) as f64 * circuit.outputs.len() as f64;
        let markers = if is_marked { self.markers } else { 0 };
        let spans = (0..markers)
            .map(|marker| estimate_span(circuit, order, marker, job))
            .collect::<Result<Vec<_>>>()?;
        let points: f64 = spans.iter().product();
        let by_primes = modular::cost(
            circuit,
            &plan,
            bits,
            points,
            rows,
            rows * (points / (markers + 1) as f64).max(1.0),
        );
        let plainly = exact_cost(circuit, &plan, bits, &spans);
        let most_points = 1 << TWO_ADICITY;
        let word = word.filter(|_| !job.resumes(modular::STAGE));
        // Modulo a word, the series takes at least the time of three batches of primes.
        let least = match word {
            Some(_) => modular::cost(circuit, &plan, bits.min(1000.0), points, rows, rows),
            None => by_primes,
        };
        if self.by_primes.unwrap_or(least.seconds <= plainly.seconds) && points <= most_points as f64 {
            job.admit("this series", least, WAY_ON)?;
            let degrees = (0..markers)
                .map(|marker| degrees::degrees(circuit, &plan, marker, job))
                .collect::<Result<_>>()?;
            let with_powers = match markers {
                0 => Some(Cow::Borrowed(circuit)),
                _ => circuit.with_marker_powers(order as u64, MAX_GATES).map(Cow::Owned),
            };
            if let Some(layout) = Layout::new(sizes.clone(), degrees, most_points)
                && let Some(circuit) = with_powers
                && let Some(plan) = Plan::new(&circuit, order as u64)
            {
                let is_quicker = || {
                    let exactly =
                        modular::cost(&circuit, &plan, bits, layout.points as f64, rows, rows * points / 2.0);
                    self.by_primes.is_some()
                        || word_markers::cost(&circuit, &plan, &layout).seconds < exactly.seconds
                };
                return match word
                    .filter(|&m| word::applies(&circuit, &plan, layout.longest_span(), m) && is_quicker())
                {
                    Some(modulus) => self.modulo_word(&circuit, &plan, &layout, modulus, job).map(Some),
                    None => self.modulo_primes(&circuit, &plan, &layout, bits, job).map(Some),
                };
            }
        }
        job.admit("this series", plainly, WAY_ON)?;
        exact::counts(circuit, &plan, sizes, job).map(Some)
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
fn estimate_span(circuit: &Circuit, order: usize, marker: usize, job: &Job) -> Result<f64> {
    let pilot = order.min(LONGEST_PILOT);
    let Some(plan) = Plan::new(circuit, pilot as u64) else { return Ok(1.0) };
    let degrees = degrees::degrees(circuit, &plan, marker, job)?;
    let largest = |last: usize| degrees[..=last].iter().max().map_or(0.0, |&degree| degree as f64);
    Ok(1.0
        + extrapolate([pilot / 4, pilot / 2, pilot].map(largest), order.max(1) as f64 / pilot.max(1) as f64))
}

/// The cost of exact polynomial arithmetic, given each marker's number of exponents.
fn exact_cost(circuit: &Circuit, plan: &Plan, bits: f64, spans: &[f64]) -> Cost {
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
