//! Positions of unlabeled sets, with repeats or without.
//!
//! Sets are ordered by the degree of their largest components, from the largest down, then by how many have
//! that degree, then by which they are, and then by the rest. The counts that this needs are found from the
//! top and on demand, so a set with one giant component costs little.

use malachite::Natural;
use malachite::base::num::basic::traits::Zero;
use rustc_hash::FxHashMap;

use super::choose::{choices, falls_in, pop_digit, rank_choice, unrank_choice};
use super::degree::Degree;
use super::grammar::Collection;
use super::split::{Ground, one_if};
use super::tables::Row;
use super::term::Term;
use super::{Engine, deeper, miscounted};
use crate::error::Result;
use crate::species::system::Primitive;

/// For sets of some degree, entry i is the number that have a component in one of the i + 1 highest rows.
pub type Tops = FxHashMap<(Collection, Degree), Vec<Natural>>;

/// The components of one degree in a set.
pub struct Run {
    pub row: Row,
    pub length: u64,
    /// The position of the components among all choices of that many.
    pub choice: Natural,
}

impl Collection {
    pub fn has_repeats(self) -> bool {
        self.primitive == Primitive::Set
    }

    pub fn lowered(self, taken: u64) -> Collection {
        Collection { lengths: self.lengths.lowered(taken), ..self }
    }
}

impl Engine {
    pub(super) fn count_collection(
        &mut self,
        c: Collection,
        labeled: bool,
        degree: Degree,
    ) -> Result<Natural> {
        let id = self.grammar.collection(c.primitive, c.lengths, c.inner);
        self.count(id, labeled, degree)
    }

    /// The number of sets that have a component in one of the `top` highest rows.
    fn sets_in_top_rows(&mut self, sets: Collection, degree: Degree, top: usize) -> Result<Natural> {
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
    pub(super) fn sets_reaching(
        &mut self,
        sets: Collection,
        degree: Degree,
        bound: Degree,
    ) -> Result<Natural> {
        let table = self.table(sets.inner, false, degree.size())?;
        let rows = table.up_to(degree.size());
        match rows.partition_point(|row| row.0 < bound) {
            0 => Ok(self.count_collection(sets, false, degree)? - empty_sets(sets, degree)),
            lower => self.sets_in_top_rows(sets, degree, rows.len() - lower),
        }
    }

    /// The number of sets whose components all have less than this degree.
    pub(super) fn sets_below(&mut self, sets: Collection, degree: Degree, bound: Degree) -> Result<Natural> {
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
    fn rests(&mut self, sets: Collection, degree: Degree, row: &Row, length: u64) -> Result<Natural> {
        self.sets_below(sets.lowered(length), degree - row.0.times(length as u32), row.0)
    }

    /// The runs of the set at a position, from the largest components down.
    pub(super) fn runs(
        &mut self,
        mut sets: Collection,
        mut degree: Degree,
        mut rank: Natural,
    ) -> Result<Vec<Run>> {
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

    pub(super) fn unrank_run(
        &mut self,
        sets: Collection,
        run: Run,
        components: &mut Vec<Term>,
    ) -> Result<()> {
        let chosen = unrank_choice(&run.row.1, run.length, sets.has_repeats(), run.choice);
        for equal in chosen.chunk_by(PartialEq::eq) {
            let component = self.unrank(sets.inner, Ground::unlabeled(run.row.0), equal[0].clone())?;
            components.extend(std::iter::repeat_n(component, equal.len()));
        }
        Ok(())
    }

    /// The components of the set at a position, in any order.
    pub(super) fn unrank_set(
        &mut self,
        sets: Collection,
        degree: Degree,
        rank: Natural,
    ) -> Result<Vec<Term>> {
        let mut components = Vec::new();
        for run in self.runs(sets, degree, rank)? {
            self.unrank_run(sets, run, &mut components)?;
        }
        Ok(components)
    }

    /// The position of the set of these components, which are in order.
    pub(super) fn rank_set(
        &mut self,
        mut sets: Collection,
        mut degree: Degree,
        components: &[Term],
    ) -> Result<Natural> {
        let table = self.table(sets.inner, false, degree.size())?;
        let (mut rank, mut skipped) = (Natural::ZERO, Natural::ZERO);
        for run in components.chunk_by(|a, b| a.degree() == b.degree()) {
            let rows = table.up_to(degree.size());
            let at = rows.binary_search_by_key(&run[0].degree(), |row| row.0).map_err(|_| miscounted())?;
            let (row, length) = (&rows[at], run.len() as u64);
            rank += self.sets_in_top_rows(sets, degree, rows.len() - 1 - at)?;
            for shorter in 1..length {
                rank +=
                    choices(&row.1, shorter, sets.has_repeats()) * self.rests(sets, degree, row, shorter)?;
            }
            let mut chosen = Vec::with_capacity(run.len());
            for equal in run.chunk_by(PartialEq::eq) {
                chosen.extend(std::iter::repeat_n(self.rank(sets.inner, &equal[0])?, equal.len()));
            }
            chosen.sort_unstable();
            rank += rank_choice(&chosen, sets.has_repeats()) * self.rests(sets, degree, row, length)?;
            (sets, degree) = (sets.lowered(length), degree - row.0.times(length as u32));
            skipped += self.sets_reaching(sets, degree, row.0)?;
        }
        Ok(rank + self.sets_reaching(sets, degree, Degree::ZERO)? - skipped)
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
