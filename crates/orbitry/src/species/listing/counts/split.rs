//! Sharing out a degree and its labels between two parts, which is the step of every product.

use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::basic::traits::Zero;

use super::{Counts, Table};
use crate::combinat::binomials::binomial;
use crate::combinat::ranking::{Degree, Row, miscounted, one_if, pop_digit};
use crate::combinat::subsets::{rank_subset, unrank_subset};
use crate::error::Result;
use crate::species::listing::grammar::Collection;
use crate::species::listing::term::Term;
use crate::species::system::{NodeId, Primitive};

/// What a structure is built on.
#[derive(Debug, Clone)]
pub struct Ground {
    pub degree: Degree,
    /// In increasing order. There are none if the structure is unlabeled, and a structure without atoms is.
    pub labels: Vec<u32>,
}

impl Ground {
    pub fn unlabeled(degree: Degree) -> Ground {
        Ground { degree, labels: Vec::new() }
    }

    /// With the labels 0, 1, 2, ….
    pub fn numbered(degree: Degree) -> Ground {
        Ground { degree, labels: (0..degree.size()).collect() }
    }

    pub fn of(term: &Term) -> Ground {
        Ground { degree: term.degree(), labels: term.labels() }
    }

    pub fn is_labeled(&self) -> bool {
        !self.labels.is_empty()
    }
}

/// The pairs whose first part has one degree.
pub struct Block {
    pub degree: Degree,
    pub firsts: Natural,
    /// The number of rests that go with each first part.
    pub rests: Natural,
}

/// The pairs of a first part and a rest. They are ordered by the first part's degree from the largest down,
/// then by its labels, then by its position, and then by the position of the rest.
pub struct Split {
    first: Arc<Table>,
    rest: Arc<Table>,
    ground: Ground,
    /// The number of labels that the first part always gets: the least one, or none.
    reserved: usize,
    /// The number of pairs.
    total: Natural,
}

impl Counts {
    pub fn split(&mut self, rules: (NodeId, NodeId), ground: Ground, total: Natural) -> Result<Split> {
        self.job.check()?;
        let (labeled, size) = (ground.is_labeled(), ground.degree.size());
        let (first, rest) = (self.table(rules.0, labeled, size)?, self.table(rules.1, labeled, size)?);
        Ok(Split { first, rest, ground, reserved: 0, total })
    }

    /// Splits off the first component. A sequence that may be empty has the empty one before all these.
    pub fn split_first(&mut self, c: Collection, ground: Ground) -> Result<Split> {
        let total = self.count_collection(c, ground.is_labeled(), ground.degree)?
            - one_if(c.may_be_empty(ground.degree));
        let tail = self.grammar.rest(c.tail().primitive, c, 1);
        let split = self.split((c.inner, tail), ground, total)?;
        Ok(if c.primitive == Primitive::Seq { split } else { split.least_first() })
    }
}

impl Split {
    /// Only the labeled pairs whose first part has the least label.
    pub fn least_first(self) -> Split {
        Split { reserved: 1, ..self }
    }

    fn rows(&self) -> &[Row] {
        self.first.up_to(self.ground.degree.size())
    }

    /// The number of pairs whose first part is in this row.
    fn block(&self, (degree, count): &Row) -> Natural {
        let rest = self.ground.degree.minus(*degree).map(|rest| self.rest.get(rest));
        let Some(rest) = rest.filter(|rest| **rest != 0u32) else { return Natural::ZERO };
        match (self.ground.is_labeled(), (degree.size() as usize).checked_sub(self.reserved)) {
            (false, _) => count * rest,
            (true, None) => Natural::ZERO,
            (true, Some(chosen)) => {
                binomial((self.ground.labels.len() - self.reserved) as u64, chosen as u64) * count * rest
            }
        }
    }

    /// The first part's degree at a position, and the position among the pairs of that degree. One part
    /// usually has nearly all the atoms, so the search comes from both ends.
    pub fn locate(&self, mut rank: Natural) -> Result<(Degree, Natural)> {
        let mut rows = self.rows().iter();
        let mut left = self.total.clone();
        loop {
            let row = rows.next_back().ok_or_else(miscounted)?;
            let block = self.block(row);
            if rank < block {
                return Ok((row.0, rank));
            }
            rank -= &block;
            left -= block;
            let row = rows.next().ok_or_else(miscounted)?;
            left -= self.block(row);
            if rank >= left {
                return Ok((row.0, rank - left));
            }
        }
    }

    /// The ground and the position of each part.
    pub fn unrank(self, rank: Natural) -> Result<[(Ground, Natural); 2]> {
        let (degree, mut rank) = self.locate(rank)?;
        let (mut first, mut rest) =
            (Ground::unlabeled(degree), Ground::unlabeled(self.ground.degree - degree));
        let rest_rank = pop_digit(&mut rank, self.rest.get(rest.degree));
        let first_rank = pop_digit(&mut rank, self.first.get(degree));
        if self.ground.is_labeled() {
            let (reserved, free) = self.ground.labels.split_at(self.reserved);
            (first.labels, rest.labels) = unrank_subset(free, degree.size() as usize - self.reserved, rank);
            first.labels.splice(0..0, reserved.iter().copied());
        }
        Ok([(first, first_rank), (rest, rest_rank)])
    }

    /// The position of the first pair that begins with `first`, and the ground of the rest.
    pub fn rank(self, first: &Term, first_rank: Natural) -> (Natural, Ground) {
        let degree = first.degree();
        let (smaller, larger) = self.rows().split_at(self.rows().partition_point(|row| row.0 <= degree));
        let sum = |rows: &[Row]| rows.iter().map(|row| self.block(row)).sum::<Natural>();
        let offset = if larger.len() <= smaller.len() { sum(larger) } else { &self.total - sum(smaller) };
        let (subset, labels) = match self.ground.is_labeled() {
            true => rank_subset(&self.ground.labels[self.reserved..], &first.labels()[self.reserved..]),
            false => (Natural::ZERO, Vec::new()),
        };
        let rest = Ground { degree: self.ground.degree - degree, labels };
        (offset + (subset * self.first.get(degree) + first_rank) * self.rest.get(rest.degree), rest)
    }
}
