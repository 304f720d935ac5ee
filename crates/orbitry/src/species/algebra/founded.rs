//! The analysis of a system, one recursion at a time, and the proof that each is well-founded.
//!
//! A term's count of size n needs its operand's counts up to some size n − d. A recursion is well-founded
//! when these delays d add up to a positive number around every cycle.

use rustc_hash::FxHashMap;

use super::{Algebra, Facts, Id, Symmetry, Term};
use crate::arith::components::components;
use crate::error::{Error, ErrorKind, Result};
use crate::species::sizes::UNBOUNDED;
use crate::species::system::{Node, System};

/// The most steps spent on iterating one recursion, beyond a few rounds.
const MAX_ITERATION_STEPS: usize = 5_000_000;
/// Larger delays are cut to this, so that sums of them cannot overflow.
const MAX_DELAY: u64 = 1 << 30;

/// The terms of one recursion, and the position of each.
pub(super) struct Recursion {
    pub members: Vec<Id>,
    positions: FxHashMap<Id, usize>,
}

impl Recursion {
    pub fn has(&self, id: Id) -> bool {
        self.positions.contains_key(&id)
    }
}

impl Algebra {
    /// Works out the facts of the terms from `first` on.
    pub(super) fn analyze(&mut self, first: Id, system: &System) -> Result<()> {
        self.analyze_terms((first..self.terms.len()).collect(), system, true)
    }

    fn analyze_terms(&mut self, ids: Vec<Id>, system: &System, may_cancel: bool) -> Result<()> {
        let positions: FxHashMap<Id, usize> = ids.iter().enumerate().map(|(i, &id)| (id, i)).collect();
        let operands = |i: usize| {
            self.terms[ids[i]].operands().iter().filter_map(|id| positions.get(id).copied()).collect()
        };
        for component in components(ids.len(), 0..ids.len(), operands) {
            let members: Vec<Id> = component.into_iter().map(|i| ids[i]).collect();
            if let [id] = members[..]
                && !self.terms[id].operands().contains(&id)
            {
                self.facts[id] = Facts::default();
                self.check_term(id, &|_| false)?;
                self.facts[id] = self.infer(id, &|_| false)?;
                continue;
            }
            let recursion = Recursion {
                positions: members.iter().enumerate().map(|(i, &id)| (id, i)).collect(),
                members,
            };
            let settled = self.iterate(&recursion)?;
            for &id in &recursion.members {
                self.check_term(id, &|id| recursion.has(id))?;
            }
            if !settled {
                return Err(self.not_well_founded(&recursion.members, system));
            }
            if let Some(cycle) = self.cycle_without_delay(&recursion) {
                let (error, known) = (self.not_well_founded(&cycle, system), self.terms.len());
                if !(may_cancel && self.cancel_linear_parts(&recursion)?) {
                    return Err(error);
                }
                let changed = recursion.members.into_iter().chain(known..self.terms.len()).collect();
                self.analyze_terms(changed, system, false).map_err(|_| error)?;
                continue;
            }
            for &id in &recursion.members {
                if self.facts[id].constant.is_none() {
                    self.facts[id].constant = Some(self.exactly(id, 0)?);
                }
            }
        }
        Ok(())
    }

    /// Iterates the recursion's facts from those of the species 0, and tells whether they settle.
    fn iterate(&mut self, recursion: &Recursion) -> Result<bool> {
        let members = &recursion.members;
        let tangled = members.iter().any(|&id| match self.terms[id] {
            Term::Compose(outer, _) => recursion.has(outer),
            Term::Derivative(..) | Term::Cartesian(..) | Term::Functorial(..) | Term::Arithmetic(..) => true,
            _ => false,
        });
        for &id in members {
            self.facts[id] = Facts { recursive: true, tangled, ..Facts::default() };
        }
        for _ in 0..(4 * members.len()).min(MAX_ITERATION_STEPS / members.len()) + 8 {
            let mut changed = false;
            for &id in members {
                let old = &self.facts[id];
                let mut new = match self.infer(id, &|id| recursion.has(id)) {
                    Err(error) if error.kind() == ErrorKind::Refused && old.has_empty() => return Ok(false),
                    new => new?,
                };
                new.least_positive = new.least_positive.min(old.least_positive);
                // Only a restriction stops the sizes of a recursion from growing.
                if new.largest > 0 && matches!(self.terms[id], Term::Linear(..)) || old.largest == UNBOUNDED {
                    new.largest = UNBOUNDED;
                }
                new.symmetry = if new.symmetry.max(old.symmetry) == Symmetry::Rigid {
                    Symmetry::Rigid
                } else {
                    Symmetry::Any
                };
                new.splits |= old.splits;
                new.colors = None;
                changed |= new != *old;
                self.facts[id] = new;
            }
            if !changed {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The operands that a term's counts need, each with its delay.
    fn delays(&self, id: Id) -> Vec<(Id, i64)> {
        let facts = |id: Id| &self.facts[id];
        let delay = |id: Id, by: u64| (id, by.min(MAX_DELAY) as i64);
        match self.terms[id] {
            Term::Product(a, b) => vec![delay(a, facts(b).least()), delay(b, facts(a).least())],
            Term::Compose(outer, inner) => {
                let (count, size) = (facts(outer).least_positive, facts(inner).least());
                vec![
                    delay(outer, count.saturating_mul(size.saturating_sub(1))),
                    delay(inner, size.saturating_mul(count - 1)),
                ]
            }
            Term::Arithmetic(a, b) => {
                vec![delay(a, facts(b).least_positive - 1), delay(b, facts(a).least_positive - 1)]
            }
            Term::Derivative(inner, _) => vec![(inner, -1)],
            Term::Restrict(inner, sizes) if sizes.is_empty() => vec![delay(inner, MAX_DELAY)],
            ref term => term.operands().into_iter().map(|operand| (operand, 0)).collect(),
        }
    }

    /// Terms among which a cycle has no positive delay, if there is such a cycle.
    fn cycle_without_delay(&self, recursion: &Recursion) -> Option<Vec<Id>> {
        let members = &recursion.members;
        let inside = |(id, delay): (Id, i64)| recursion.positions.get(&id).map(|&i| (i, delay));
        let edges: Vec<Vec<_>> =
            members.iter().map(|&id| self.delays(id).into_iter().filter_map(inside).collect()).collect();
        // Bellman and Ford's potentials make every delay nonnegative, unless a cycle's sum is negative.
        let mut potential = vec![0; members.len()];
        let settled = (0..=members.len().min(MAX_ITERATION_STEPS / members.len() + 8)).any(|_| {
            let mut changed = false;
            for (i, edges) in edges.iter().enumerate() {
                let lowest =
                    edges.iter().map(|&(j, delay)| potential[j] + delay).fold(potential[i], i64::min);
                changed |= std::mem::replace(&mut potential[i], lowest) != lowest;
            }
            !changed
        });
        if !settled {
            return Some(members.clone());
        }
        let tight = |i: usize| -> Vec<_> {
            edges[i]
                .iter()
                .filter(|&&(j, delay)| potential[j] + delay == potential[i])
                .map(|edge| edge.0)
                .collect()
        };
        let cycle = components(members.len(), 0..members.len(), tight)
            .into_iter()
            .find(|component| component.len() > 1 || tight(component[0]).contains(&component[0]))?;
        Some(cycle.into_iter().map(|i| members[i]).collect())
    }

    fn not_well_founded(&self, cycle: &[Id], system: &System) -> Error {
        let named = |&id: &Id| match system.nodes.get(id) {
            Some(Node::Named(name, _)) => Some((self.spans[id].start, id, name.as_str())),
            _ => None,
        };
        let (_, id, name) = cycle.iter().filter_map(named).min().unwrap_or((0, cycle[0], "this species"));
        let message = format!(
            "the definition of `{name}` is not well-founded: its structures of some size are made from its own \
             structures of that size or larger"
        );
        let help = format!(
            "each way from `{name}` back to `{name}` must add an atom, as in `{name} = X + X*{name}`"
        );
        Error::input(message).at(self.spans[id]).help(help)
    }
}
