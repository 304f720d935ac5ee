//! Counts for some exponents of the markers. A marker of which only low powers are wanted is expanded away.

use std::ops::RangeInclusive;

use super::estimate::estimate_span;
use super::{MAX_GATES, Solver};
use crate::arith::weight::{Monomial, Weight};
use crate::error::Result;
use crate::job::Job;
use crate::species::circuit::Circuit;

impl Solver<'_> {
    /// As [`Solver::counts`] for a circuit with one output. Only the terms in which each marker has one of its
    /// `wanted` exponents need be there.
    pub fn counts_within(
        &self,
        mut circuit: Circuit,
        sizes: RangeInclusive<usize>,
        wanted: &[RangeInclusive<u64>],
        job: &Job,
    ) -> Result<Option<Vec<Weight>>> {
        // What each output is the coefficient of.
        let mut monomials = vec![Monomial::default()];
        for (marker, exponents) in wanted.iter().enumerate().filter(|(_, wanted)| *wanted.end() < u64::MAX) {
            // A product becomes one for each pair of powers, in place of one for each value of the marker.
            let terms = *exponents.end() as f64 + 1.0;
            let pairs = terms * (terms + 1.0) / 2.0;
            if pairs * circuit.gates.len() as f64 > MAX_GATES as f64
                || pairs > 2.0 * estimate_span(&circuit, *sizes.end(), marker, job)?
            {
                continue;
            }
            circuit = circuit.coefficients(marker, terms as usize);
            let chunks = circuit.outputs.chunks(terms as usize);
            circuit.outputs =
                chunks.flat_map(|all| all.iter().skip(*exponents.start() as usize)).copied().collect();
            let powers = |lower: &Monomial| {
                Vec::from_iter(exponents.clone().map(|i| lower.times(&Monomial::of(marker, i))))
            };
            monomials = monomials.iter().flat_map(powers).collect();
        }
        let Some(mut outputs) = self.counts(&circuit, sizes.clone(), job)? else { return Ok(None) };
        if monomials == [Monomial::default()] {
            return Ok(outputs.pop());
        }
        let mut terms = vec![Vec::new(); sizes.count()];
        for (counts, monomial) in outputs.into_iter().zip(&monomials) {
            for (terms, count) in terms.iter_mut().zip(counts) {
                terms.extend(count.into_terms().map(|(rest, value)| (rest.times(monomial), value)));
            }
        }
        Ok(Some(terms.into_iter().map(Weight::from_iter).collect()))
    }
}
