//! Counts from a circuit. This file chooses among the ways to run one, from estimates of their cost.

mod degrees;
mod estimate;
mod exact;
mod layout;
mod modular;
mod rational;
mod residues;
mod run;
mod windows;
mod word;
mod word_markers;

use std::ops::RangeInclusive;

use malachite::Natural;

use self::estimate::Estimate;
use self::layout::Layout;
use super::circuit::{Circuit, Plan};
use crate::arith::primes::{TWO_ADICITY, primes};
use crate::arith::simd::Simd;
use crate::arith::weight::Weight;
use crate::error::Result;
use crate::job::Job;

const WAY_ON: &str =
    "ask for a smaller size, or for `--mod` with a large prime; `stats` is cheaper than a table of markers";
/// The most values that the markers are given: the longest transform.
const MAX_POINTS: usize = 1 << TWO_ADICITY;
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
        let Some(plan) = Plan::new(circuit, *sizes.end() as u64) else { return Ok(None) };
        let is_marked = plan.stages.iter().any(|stage| stage.marked);
        let word = self.modulus.and_then(|modulus| u64::try_from(modulus).ok());
        let word = word.filter(|&modulus| word::applies(circuit, &plan, 1, modulus));
        if let Some(modulus) = word.filter(|_| !is_marked && !self.keeps_support) {
            return word::counts(circuit, &plan, sizes, modulus, self.simd, job).map(Some);
        }
        let estimate = self.estimate(circuit, &sizes, if is_marked { self.markers } else { 0 }, job)?;
        let word = word.filter(|_| !job.resumes(modular::STAGE));
        let modularly = estimate.modular_cost(circuit, &plan, word.is_some());
        let plainly = exact::cost(circuit, &plan, estimate.bits, &estimate.spans);
        let is_quicker = self.by_primes.unwrap_or(modularly.seconds <= plainly.seconds);
        if is_quicker && estimate.points() <= MAX_POINTS as f64 {
            job.admit("this series", modularly, WAY_ON)?;
            if let Some(counts) = self.by_residues(circuit, &plan, &sizes, &estimate, word, job)? {
                return Ok(Some(counts));
            }
        }
        job.admit("this series", plainly, WAY_ON)?;
        exact::counts(circuit, &plan, sizes, job).map(Some)
    }

    /// The counts from runs modulo primes, or modulo `word` if that is quicker. None if the markers would take too
    /// many values or gates.
    fn by_residues(
        &self,
        circuit: &Circuit,
        plan: &Plan,
        sizes: &RangeInclusive<usize>,
        estimate: &Estimate,
        word: Option<u64>,
        job: &Job,
    ) -> Result<Option<Vec<Vec<Weight>>>> {
        let (bits, rows, markers) = (estimate.bits, estimate.rows, estimate.spans.len());
        let degrees =
            (0..markers).map(|marker| degrees::degrees(circuit, plan, marker, job)).collect::<Result<_>>()?;
        let Some(layout) = Layout::new(sizes.clone(), degrees, MAX_POINTS) else { return Ok(None) };
        let rewritten;
        let (circuit, plan) = if markers == 0 {
            (circuit, plan)
        } else {
            let order = plan.order as u64;
            let Some(circuit) = circuit.with_marker_powers(order, MAX_GATES) else { return Ok(None) };
            let Some(plan) = Plan::new(&circuit, order) else { return Ok(None) };
            rewritten = (circuit, plan);
            (&rewritten.0, &rewritten.1)
        };
        let is_quicker = || {
            let entries = rows * estimate.points() / 2.0;
            let by_primes = modular::cost(circuit, plan, bits, layout.points as f64, rows, entries);
            self.by_primes.is_some() || word_markers::cost(circuit, plan, &layout).seconds < by_primes.seconds
        };
        match word
            .filter(|&modulus| word::applies(circuit, plan, layout.longest_span(), modulus) && is_quicker())
        {
            Some(modulus) => self.modulo_word(circuit, plan, &layout, modulus, job).map(Some),
            None => self.modulo_primes(circuit, plan, &layout, bits, job).map(Some),
        }
    }
}
