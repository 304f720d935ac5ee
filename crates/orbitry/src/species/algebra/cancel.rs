//! Recursions that are well-founded only because a difference cancels, as `T = X + Set(T) - 1 - T` is.
//!
//! Each term is split into a part linear in the recursion's terms and a rest that adds atoms. Collecting the
//! linear parts makes the cancellation plain.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::founded::Recursion;
use super::{Algebra, Id, Term};
use crate::arith::weight::Weight;
use crate::error::Result;
use crate::sort::SharedSort;
use crate::species::sizes::Sizes;
use crate::stack::deeper;

/// Collecting takes time quadratic in the size of the recursion.
const MAX_MEMBERS: usize = 2000;

#[derive(Clone, Default)]
struct Combination {
    constant: Weight,
    terms: BTreeMap<Id, Weight>,
}

impl Combination {
    fn of(id: Id) -> Combination {
        Combination { constant: Weight::zero(), terms: BTreeMap::from([(id, Weight::one())]) }
    }

    fn add(&mut self, factor: &Weight, other: &Combination) {
        self.constant += factor * &other.constant;
        for (&id, weight) in &other.terms {
            *self.terms.entry(id).or_default() += factor * weight;
        }
    }
}

impl Algebra {
    /// Rewrites the recursion's terms with their linear parts collected, and tells whether any changed.
    pub(super) fn cancel_linear_parts(&mut self, recursion: &Recursion) -> Result<bool> {
        let mut order = recursion.members.clone();
        if order.len() > MAX_MEMBERS || order.iter().any(|&id| self.facts[id].constant.is_none()) {
            return Ok(false);
        }
        // What cancels must be collected from the difference outward.
        order.shared_sort_by_key(|&id| !matches!(&self.terms[id], Term::Linear(_, terms) if terms.iter().any(|term| term.0.total() < 0)));
        let mut collected = FxHashMap::default();
        for id in order {
            self.collect(id, recursion, &mut collected)?;
        }
        let mut changed = false;
        for (id, combination) in collected {
            if let Some(Combination { constant, terms }) = combination {
                let terms =
                    terms.into_iter().filter(|term| !term.1.is_zero()).map(|(id, factor)| (factor, id));
                self.terms[id] = Term::Linear(constant, terms.collect());
                changed = true;
            }
        }
        Ok(changed)
    }

    /// `collected` holds None for a term that is being collected, or that cannot be split.
    fn collect(
        &mut self,
        id: Id,
        recursion: &Recursion,
        collected: &mut FxHashMap<Id, Option<Combination>>,
    ) -> Result<Combination> {
        if !recursion.has(id) || collected.contains_key(&id) {
            return Ok(collected.get(&id).cloned().flatten().unwrap_or_else(|| Combination::of(id)));
        }
        collected.insert(id, None);
        let span = self.spans[id];
        let constant = |this: &Algebra, id: Id| this.facts[id].constant.clone().unwrap_or_default();
        let (constant, terms) = match self.terms[id].clone() {
            Term::Linear(constant, terms) => (constant, terms),
            Term::Product(a, b) => {
                let (a0, b0) = (constant(self, a), constant(self, b));
                let [left, right] =
                    [a, b].map(|factor| self.add(Term::Restrict(factor, Sizes::at_least(1)), span));
                let rest = self.add(Term::Product(left, right), span);
                (-(&a0 * &b0), vec![(b0, a), (a0, b), (Weight::one(), rest)])
            }
            Term::Compose(outer, inner) if !recursion.has(outer) && !self.facts[inner].has_empty() => {
                let higher = match self.terms[self.resolve(outer)] {
                    Term::Primitive(primitive, sizes) => {
                        Term::primitive(primitive, sizes.and(Sizes::at_least(2)))
                    }
                    _ => Term::Restrict(outer, Sizes::at_least(2)),
                };
                let higher = self.add(higher, span);
                let rest = self.add(Term::Compose(higher, inner), span);
                (constant(self, outer), vec![(self.exactly(outer, 1)?, inner), (Weight::one(), rest)])
            }
            Term::Restrict(inner, sizes) if sizes == Sizes::at_least(1) => {
                (-constant(self, inner), vec![(Weight::one(), inner)])
            }
            _ => return Ok(Combination::of(id)),
        };
        let mut sum = Combination { constant, ..Combination::default() };
        for (factor, term) in terms.into_iter().filter(|term| !term.0.is_zero()) {
            sum.add(&factor, &deeper(|| self.collect(term, recursion, collected))?);
        }
        collected.insert(id, Some(sum.clone()));
        Ok(sum)
    }
}
