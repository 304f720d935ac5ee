//! Counts of unlabeled sets, with repeats or without.
//!
//! Sets are ordered by the degree of their largest components, from the largest down, then by how many have
//! that degree, then by which they are, and then by the rest. The counts that this needs are found from the
//! top and on demand, so a set with one giant component costs little.

use malachite::Natural;
use malachite::base::num::basic::traits::Zero;

use super::Counts;
use crate::combinat::binomials::choices;
use crate::combinat::ranking::{Degree, Row, miscounted, one_if, pop_digit};
use crate::combinat::subsets::falls_in;
use crate::error::Result;
use crate::species::listing::grammar::Collection;
use crate::stack::deeper;

/// The components of one degree in a set.
pub struct Run {
    pub row: Row,
    pub length: u64,
    /// The position of the components among all choices of that many.
    pub choice: Natural,
}

impl Counts {
    /// The number of sets that have a component in one of the `top` highest rows.
    pub fn sets_in_top_rows(&mut self, sets: Collection, degree: Degree, top: usize) -> Result<Natural> {
        let Some(last) = top.checked_sub(1) else { return Ok(Natural::ZERO) };
        loop {
            let known = self.tops.entry((sets, degree)).or_default();
            if let Some(count) = known.get(last) {
                return Ok(count.clone());
            }
            let (done, mut sum) = (known.len(), known.last().cloned().unwrap_or_default());
            self.job.check()?;
            let table = self.table(sets.inner, false, degree.size())?;
            let rows = table.up_to(degree.size());
            let row = &rows[rows.len() - 1 - done];
            for length in run_lengths(sets, degree, row) {
                let rests = deeper(|| self.rests(sets, degree, row, length))?;
                if rests != 0u32 {
                    sum += choices(&row.1, length, sets.has_repeats()) * rests;
                }
            }
            self.store_count(&sum, 0)?;
            self.tops.entry((sets, degree)).or_default().push(sum);
        }
    }

    /// The number of sets that have a component of this degree or more. They come first.
    pub fn sets_reaching(&mut self, sets: Collection, degree: Degree, bound: Degree) -> Result<Natural> {
        let table = self.table(sets.inner, false, degree.size())?;
        let rows = table.up_to(degree.size());
        match rows.partition_point(|row| row.0 < bound) {
            0 => Ok(self.count_collection(sets, false, degree)? - empty_sets(sets, degree)),
            lower => self.sets_in_top_rows(sets, degree, rows.len() - lower),
        }
    }

    /// The number of sets whose components all have less than this degree.
    pub fn sets_below(&mut self, sets: Collection, degree: Degree, bound: Degree) -> Result<Natural> {
        let most = u64::from(bound.size()).saturating_mul(sets.lengths.max);
        let is_least = self
            .table(sets.inner, false, bound.size())?
            .up_to(bound.size())
            .first()
            .is_none_or(|row| row.0 >= bound);
        if is_least || sets.lengths.is_empty() || most < u64::from(degree.size()) {
            return Ok(empty_sets(sets, degree));
        }
        Ok(self.count_collection(sets, false, degree)? - self.sets_reaching(sets, degree, bound)?)
    }

    /// The number of ways to complete a set whose largest components are `length` from this row.
    pub fn rests(&mut self, sets: Collection, degree: Degree, row: &Row, length: u64) -> Result<Natural> {
        self.sets_below(sets.lowered(length), degree - row.0.times(length as u32), row.0)
    }

    /// The runs of the set at a position, from the largest components down.
    pub fn runs(&mut self, mut sets: Collection, mut degree: Degree, mut rank: Natural) -> Result<Vec<Run>> {
        let table = self.table(sets.inner, false, degree.size())?;
        let mut runs = Vec::new();
        // The empty set comes last.
        while empty_sets(sets, degree) == 0u32 || rank < self.sets_reaching(sets, degree, Degree::ZERO)? {
            let rows = table.up_to(degree.size());
            let known = self.tops.get(&(sets, degree));
            let mut higher = known.map_or(0, |known| known.partition_point(|count| *count <= rank));
            while higher < rows.len() && self.sets_in_top_rows(sets, degree, higher + 1)? <= rank {
                higher += 1;
            }
            let row = rows.iter().nth_back(higher).ok_or_else(miscounted)?;
            rank -= self.sets_in_top_rows(sets, degree, higher)?;
            let mut found = None;
            for length in run_lengths(sets, degree, row) {
                let rests = self.rests(sets, degree, row, length)?;
                if rests != 0u32
                    && falls_in(&mut rank, &(choices(&row.1, length, sets.has_repeats()) * &rests))
                {
                    found = Some((length, pop_digit(&mut rank, &rests)));
                    break;
                }
            }
            let (length, rest_rank) = found.ok_or_else(miscounted)?;
            runs.push(Run { row: row.clone(), length, choice: rank });
            (sets, degree) = (sets.lowered(length), degree - row.0.times(length as u32));
            rank = rest_rank + self.sets_reaching(sets, degree, row.0)?;
        }
        Ok(runs)
    }
}

fn empty_sets(sets: Collection, degree: Degree) -> Natural {
    one_if(degree == Degree::ZERO && sets.lengths.contains(0))
}

/// How many components from this row a set may have, if it has any.
fn run_lengths(sets: Collection, degree: Degree, row: &Row) -> impl Iterator<Item = u64> + '_ {
    let fits = move |&length: &u64| degree.minus(row.0.times(length as u32)).is_some();
    let available = move |&length: &u64| sets.has_repeats() || row.1 >= length;
    (1..=sets.lengths.max.min(u32::MAX.into())).take_while(fits).take_while(available)
}
