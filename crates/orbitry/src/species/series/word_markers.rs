//! A table of markers modulo one machine word. That has no roots of unity to speak of, so the markers are set to
//! the powers of t = 0, 1, 2, …, and each row is found from its finite differences.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{ModInverse, ModMul, ModSub};

use super::layout::Layout;
use super::residues::Batch;
use super::word::{self, Values};
use super::{Solver, WAY_ON};
use crate::arith::lanes::{self, LANES};
use crate::arith::primes::primes;
use crate::arith::weight::Weight;
use crate::error::Result;
use crate::job::record::damaged;
use crate::job::{Cost, Job, Units, parallel};
use crate::species::circuit::{Circuit, Plan};

/// The values of t are cut into at most this many units.
const MAX_UNITS: usize = 256;
const SECONDS_PER_DIFFERENCE: f64 = 2e-9;

/// The cost of [`Solver::modulo_word`].
pub fn cost(circuit: &Circuit, plan: &Plan, layout: &Layout) -> Cost {
    let rows = layout.rows(circuit);
    let differences: f64 = rows.iter().map(|row| (layout.span(row.1) as f64).powi(2)).sum();
    let entries = rows.iter().map(|row| layout.entries(row.1) as f64).sum();
    let support = super::modular::cost(circuit, plan, 1.0, layout.points as f64, rows.len() as f64, entries);
    let runs = 2.0 * layout.longest_span() as f64 * plan.seconds(circuit, true);
    Cost { seconds: support.seconds + runs + differences * SECONDS_PER_DIFFERENCE, ..support }
}

impl Solver<'_> {
    /// For each output, its counts in the layout modulo a number with no prime factor up to the layout's span. A
    /// nonzero count that the modulus divides comes as the modulus itself.
    pub(super) fn modulo_word(
        &self,
        circuit: &Circuit,
        plan: &Plan,
        layout: &Layout,
        modulus: u64,
        job: &Job,
    ) -> Result<Vec<Vec<Weight>>> {
        job.admit("this series", cost(circuit, plan, layout), WAY_ON)?;
        let (rows, span) = (layout.rows(circuit), layout.longest_span());
        let length = span.div_ceil(MAX_UNITS);
        let units =
            Units { stage: "solving the series for each value of the markers", count: span.div_ceil(length) };
        let values = job.map_units(units, |unit| {
            let points = unit * length..span.min((unit + 1) * length);
            word::run(self.simd, Values { circuit, plan, layout, points, modulus, job })
        })?;
        let has_every_value = values.iter().map(Vec::len).sum::<usize>() == span * rows.len();
        let is_sound = |unit: &Vec<u64>| {
            !unit.is_empty()
                && unit.len().is_multiple_of(rows.len())
                && unit.iter().all(|&value| value < modulus)
        };
        if !has_every_value || !values.iter().all(is_sound) {
            return Err(damaged().within("a stored state"));
        }
        let residues = parallel::map(rows.len(), |row| {
            let of_row = values.iter().flat_map(|unit| unit[row..].iter().step_by(rows.len()));
            interpolate(of_row.take(layout.span(rows[row].1)).copied().collect(), modulus, job)
        })?;
        // Eight primes tell the counts that are zero from those that the modulus divides.
        let mut supply = primes(self.seed);
        let primes = [0; LANES].map(|_| supply.next().unwrap_or_default());
        let others = match self.keeps_support {
            true => lanes::run(self.simd, primes, Batch { circuit, plan, layout, primes, job })?,
            false => Vec::new(),
        };
        let mut others = others.chunks(LANES).skip(1);
        let mut weights = rows.iter().zip(residues).map(|(&(_, n), residues)| {
            let term = |entry: usize| {
                let is_nonzero = others.next().is_some_and(|lanes| lanes.iter().any(|&residue| residue != 0));
                let residue = residues[layout.position_of_entry(n, entry)];
                (
                    layout.monomial(n, entry),
                    Natural::from(if residue == 0 && is_nonzero { modulus } else { residue }).into(),
                )
            };
            (0..layout.entries(n)).map(term).collect::<Weight>()
        });
        Ok(circuit
            .outputs
            .iter()
            .map(|_| weights.by_ref().take(layout.sizes.clone().count()).collect())
            .collect())
    }
}

/// The coefficients of the polynomial with these values at 0, 1, 2, …, by Newton's forward differences.
fn interpolate(mut terms: Vec<u64>, modulus: u64, job: &Job) -> Result<Vec<u64>> {
    let len = terms.len();
    for order in 1..len {
        job.check()?;
        (order..len).rev().for_each(|i| terms[i] = terms[i].mod_sub(terms[i - 1], modulus));
    }
    let factorial = (1..len as u64).fold(1, |product: u64, k| product.mod_mul(k, modulus));
    let mut inverse = factorial.mod_inverse(modulus).unwrap_or(0);
    // Horner's rule in the basis t(t − 1)⋯(t − k + 1), whose coefficient is the k-th difference over k!.
    for k in (0..len).rev() {
        job.check()?;
        terms[k] = terms[k].mod_mul(inverse, modulus);
        inverse = inverse.mod_mul(k as u64, modulus);
        let quotient = ((k as u128) << 64) / u128::from(modulus);
        for i in k..len - 1 {
            // Shoup's product: the estimate of the quotient is at most one too small.
            let estimate = (quotient * u128::from(terms[i + 1])) >> 64;
            let product = k as u128 * u128::from(terms[i + 1]) - estimate * u128::from(modulus);
            let product = product.checked_sub(modulus.into()).unwrap_or(product) as u64;
            terms[i] = terms[i].mod_sub(product, modulus);
        }
    }
    Ok(terms)
}
