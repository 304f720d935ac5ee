//! The structures of a plan as terms.

use std::ops::Range;

use malachite::Natural;
use smallvec::SmallVec;

use super::plan::{Combinations, PartId, Plan, Ranked, Shape};
use crate::combinat::ranking::miscounted;
use crate::combinat::subsets::{unrank_choice, unrank_subset};
use crate::error::Result;
use crate::species::listing::counts::Ground;
use crate::species::listing::term::{Term, UNLABELED, colors};
use crate::stack::deeper;

/// The most terms that are kept for reuse.
const KEPT_TERMS: usize = 1 << 16;

/// The positions of a run's members, from the least up.
pub type Members = SmallVec<[u64; 4]>;

impl Combinations {
    pub fn members_at(self, position: u64) -> Members {
        let gap = u64::from(!self.repeats);
        if position == 0 || self.length == 1 {
            return (0..self.length.into()).map(|i: u64| position + i * gap).collect();
        }
        let chosen = unrank_choice(&self.among.into(), self.length.into(), self.repeats, position.into());
        chosen.iter().map(|member| u64::try_from(member).unwrap_or(u64::MAX)).collect()
    }

    /// Steps to the next choice in colexicographic order, unless this is the last.
    pub fn advance(self, members: &mut Members) -> bool {
        let gap = u64::from(!self.repeats);
        let limit = |i: usize| members.get(i + 1).map_or(self.among - 1, |next| next - gap);
        let Some(raised) = (0..members.len()).find(|&i| members[i] < limit(i)) else { return false };
        members[raised] += 1;
        (0..raised).for_each(|i| members[i] = i as u64 * gap);
        true
    }
}

impl Plan {
    /// The positions of a run's members within their part, in the order of print.
    pub fn in_print_order(&mut self, run: Combinations, members: &Members) -> Result<Members> {
        let positions = members.iter().map(|member| run.start + member);
        if self.quick || members.first() == members.last() {
            return Ok(positions.rev().collect());
        } else if let Some(places) = self.places(run.member)? {
            let mut positions: Members = positions.collect();
            positions.sort_unstable_by_key(|&position| places[position as usize]);
            return Ok(positions);
        }
        let terms = positions.map(|position| Ok((self.term(run.member, position)?, position)));
        let mut terms = terms.collect::<Result<SmallVec<[_; 4]>>>()?;
        terms.sort_unstable();
        Ok(terms.iter().map(|term| term.1).collect())
    }

    /// [`Part::places`], if the part has entries.
    fn places(&mut self, id: PartId) -> Result<Option<&[u32]>> {
        if self.parts[id].entries.is_some() && self.parts[id].places.is_none() {
            let terms = (0..self.parts[id].count).map(|position| self.term(id, position));
            self.parts[id].places = Some(colors(&terms.collect::<Result<Vec<_>>>()?).0.into());
        }
        Ok(self.parts[id].places.as_deref())
    }

    /// The values from its own on that the least member can take, while it stays below the next and is
    /// printed in the same place. The members must have entries.
    pub fn steady_range(&mut self, run: Combinations, members: &Members) -> Result<Range<u64>> {
        let (least, limit) = (members[0], members.get(1).copied().unwrap_or(run.among));
        if self.quick || least == limit {
            return Ok(least..limit);
        }
        let places = self.places(run.member)?.ok_or_else(miscounted)?;
        let place = |member: u64| places[(run.start + member) as usize];
        let is_steady = |value| {
            members[1..].iter().all(|&other| (place(value) < place(other)) == (place(least) < place(other)))
        };
        Ok(least..(least + 1..limit).find(|&value| !is_steady(value)).unwrap_or(limit))
    }

    /// The structure at a position of a part whose lists have one term, on the labels 0, 1, 2, … if on any.
    pub fn term(&mut self, id: PartId, position: u64) -> Result<Term> {
        if let Some(term) = self.terms.get(&(id, position)) {
            return Ok(term.clone());
        }
        let labels = (0..if self.labeled { self.parts[id].size } else { 0 }).collect();
        let mut terms = Vec::with_capacity(1);
        self.append_terms(id, position, labels, &mut terms)?;
        let term = terms.pop().ok_or_else(miscounted)?;
        self.keep(id, position, &term);
        Ok(term)
    }

    fn keep(&mut self, id: PartId, position: u64, term: &Term) {
        if self.terms.len() == KEPT_TERMS {
            self.terms.clear();
        }
        if !self.labeled && term.degree() != self.ranker.counts.wanted {
            self.terms.insert((id, position), term.clone());
        }
    }

    pub fn unrank(&mut self, ranked: Ranked, position: u64, labels: Vec<u32>) -> Result<Term> {
        let rank = Natural::from(ranked.start) + Natural::from(position);
        self.ranker.unrank(ranked.node, Ground { degree: ranked.degree, labels }, rank)
    }

    fn append_terms(
        &mut self,
        id: PartId,
        position: u64,
        labels: Vec<u32>,
        out: &mut Vec<Term>,
    ) -> Result<()> {
        if let Some(term) = self.terms.get(&(id, position)) {
            out.push(term.clone());
            return Ok(());
        }
        deeper(|| match self.parts[id].shape {
            Shape::EmptyList => Ok(()),
            Shape::Atom => {
                out.push(Term::atom(labels.first().copied().unwrap_or(UNLABELED)));
                Ok(())
            }
            Shape::Ranked(ranked) => {
                let term = self.unrank(ranked, position, labels)?;
                out.extend_from_slice(ranked.list(&term));
                Ok(())
            }
            Shape::Wrapped { ref kind, inner, .. } => {
                let (kind, mut children) = (kind.clone(), Vec::new());
                self.append_terms(inner, position, labels, &mut children)?;
                out.push(Term::new(kind, children));
                self.keep(id, position, &out[out.len() - 1]);
                Ok(())
            }
            Shape::Pair { first, rest, reserved } => {
                let (firsts, rests) = (self.parts[first].count, self.parts[rest].count);
                let (mut own, mut others) = (Vec::new(), Vec::new());
                if !labels.is_empty() {
                    let (least, free) = labels.split_at(reserved.into());
                    let chosen = self.parts[first].size as usize - least.len();
                    (own, others) = unrank_subset(free, chosen, (position / rests / firsts).into());
                    own.splice(0..0, least.iter().copied());
                }
                self.append_terms(first, position / rests % firsts, own, out)?;
                self.append_terms(rest, position % rests, others, out)
            }
            Shape::Combinations(run) => {
                let members = self.in_print_order(run, &run.members_at(position))?;
                members
                    .into_iter()
                    .try_for_each(|member| self.append_terms(run.member, member, Vec::new(), out))
            }
            Shape::Union(_) => {
                let (option, start) = self.option_at(id, position)?;
                self.append_terms(option, position - start, labels, out)
            }
        })
    }
}

impl Ranked {
    /// The list that one of the rule's terms stands for.
    pub fn list(self, term: &Term) -> &[Term] {
        if self.spliced { term.children() } else { std::slice::from_ref(term) }
    }
}
