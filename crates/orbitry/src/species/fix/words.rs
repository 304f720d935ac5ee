//! Products of X and of sets with at least 0, 1 or 2 atoms, such as the surjections `Set[1..]^k`.
//!
//! They are polynomials in X and Set, and a permutation with c cycles and f fixed points fixes
//! f·(f − 1)⋯(f − a + 1)·k^(c − a) structures of X^a·Set^k. That spares a sum over the subsets of its cycles.

use std::sync::Arc;

use malachite::Integer;
use malachite::base::num::arithmetic::traits::Pow;

use super::FixCounter;
use crate::arith::cycle_type::CycleType;
use crate::arith::weight::{Monomial, Weight};
use crate::error::Result;
use crate::species::algebra::{Id, Term};
use crate::species::sizes::Sizes;
use crate::species::system::Primitive;
use crate::stack::deeper;

/// The variables of the polynomials.
const SET: usize = 0;
const ATOM: usize = 1;
/// Larger polynomials are not made.
const MAX_TERMS: usize = 300;
const MAX_BITS: f64 = 1e3;
const MAX_EXPONENT: u64 = 1 << 20;

impl FixCounter<'_> {
    /// The term as a polynomial in X and Set, if it is a short one.
    pub(super) fn in_sets(&mut self, id: Id) -> Option<Arc<Weight>> {
        if let Some(known) = self.polynomials.get(&id) {
            return known.clone();
        }
        let is_short = |polynomial: &Weight| {
            let mut exponents = polynomial.terms().iter().flat_map(|term| term.0.exponents());
            polynomial.terms().len() <= MAX_TERMS
                && polynomial.bits() <= MAX_BITS
                && exponents.all(|&e| e <= MAX_EXPONENT)
        };
        let polynomial = deeper(|| self.expand_in_sets(id)).filter(is_short).map(Arc::new);
        self.polynomials.insert(id, polynomial.clone());
        polynomial
    }

    fn expand_in_sets(&mut self, id: Id) -> Option<Weight> {
        let (algebra, facts) = (self.algebra, &self.algebra.facts[id]);
        let power = |variable, exponent| Weight::term(Monomial::of(variable, exponent), 1.into());
        match algebra.terms[id] {
            _ if facts.recursive || facts.marked => None,
            _ if let Some(colors) = &facts.colors => Some(power(SET, u64::try_from(&colors.total()).ok()?)),
            Term::Atom => Some(power(ATOM, 1)),
            Term::Primitive(Primitive::Set, sizes)
                if sizes.min <= 2 && sizes == Sizes::at_least(sizes.min) =>
            {
                Some((0..sizes.min).fold(power(SET, 1), |rest, size| rest - power(ATOM, size)))
            }
            Term::Linear(ref constant, ref terms) => {
                terms.iter().try_fold(constant.clone(), |sum, (factor, term)| {
                    Some(sum + factor * &*self.in_sets(*term)?)
                })
            }
            Term::Product(a, b) => Some(&*self.in_sets(a)? * &*self.in_sets(b)?),
            _ => None,
        }
    }

    /// The structures of such a polynomial that a permutation fixes.
    pub(super) fn fixed_in_sets(&self, polynomial: &Weight, shape: &CycleType) -> Result<Weight> {
        let (points, mut sum) = (shape.multiplicity(1), Integer::from(0));
        for (monomial, coefficient) in
            polynomial.terms().iter().filter(|term| term.0.exponent(ATOM) <= points)
        {
            let (sets, atoms) = (monomial.exponent(SET), monomial.exponent(ATOM));
            let others = shape.cycles() - atoms;
            self.admit_value(others as f64 * (sets.max(1) as f64).log2() + 64.0 * atoms as f64)?;
            self.job.check()?;
            let placed: Integer = (0..atoms).map(|i| Integer::from(points - i)).product();
            sum += coefficient * placed * Integer::from(sets).pow(others);
        }
        Ok(Weight::constant(sum))
    }
}
