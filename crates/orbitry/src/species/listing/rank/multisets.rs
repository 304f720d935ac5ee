//! Positions of unlabeled sets, in the order that `counts::multisets` gives them.

use malachite::Natural;
use malachite::base::num::basic::traits::Zero;

use super::Ranker;
use crate::combinat::binomials::choices;
use crate::combinat::ranking::{Degree, miscounted};
use crate::combinat::subsets::{rank_choice, unrank_choice};
use crate::error::Result;
use crate::sort::SharedSort;
use crate::species::listing::counts::{Ground, Run};
use crate::species::listing::grammar::Collection;
use crate::species::listing::term::Term;

impl Ranker {
    pub fn unrank_run(&mut self, sets: Collection, run: Run, components: &mut Vec<Term>) -> Result<()> {
        let chosen = unrank_choice(&run.row.1, run.length, sets.has_repeats(), run.choice);
        for equal in chosen.chunk_by(PartialEq::eq) {
            let component = self.unrank(sets.inner, Ground::unlabeled(run.row.0), equal[0].clone())?;
            components.extend(std::iter::repeat_n(component, equal.len()));
        }
        Ok(())
    }

    /// The components of the set at a position, in any order.
    pub fn unrank_set(&mut self, sets: Collection, degree: Degree, rank: Natural) -> Result<Vec<Term>> {
        let mut components = Vec::new();
        for run in self.counts.runs(sets, degree, rank)? {
            self.unrank_run(sets, run, &mut components)?;
        }
        Ok(components)
    }

    /// The position of the set of these components, which are in order.
    pub fn rank_set(
        &mut self,
        mut sets: Collection,
        mut degree: Degree,
        components: &[Term],
    ) -> Result<Natural> {
        let table = self.counts.table(sets.inner, false, degree.size())?;
        let (mut rank, mut skipped) = (Natural::ZERO, Natural::ZERO);
        for run in components.chunk_by(|a, b| a.degree() == b.degree()) {
            let rows = table.up_to(degree.size());
            let at = rows.binary_search_by_key(&run[0].degree(), |row| row.0).map_err(|_| miscounted())?;
            let (row, length) = (&rows[at], run.len() as u64);
            rank += self.counts.sets_in_top_rows(sets, degree, rows.len() - 1 - at)?;
            for shorter in 1..length {
                rank += choices(&row.1, shorter, sets.has_repeats())
                    * self.counts.rests(sets, degree, row, shorter)?;
            }
            let mut chosen = Vec::with_capacity(run.len());
            for equal in run.chunk_by(PartialEq::eq) {
                chosen.extend(std::iter::repeat_n(self.rank(sets.inner, &equal[0])?, equal.len()));
            }
            chosen.shared_sort();
            rank +=
                rank_choice(&chosen, sets.has_repeats()) * self.counts.rests(sets, degree, row, length)?;
            (sets, degree) = (sets.lowered(length), degree - row.0.times(length as u32));
            skipped += self.counts.sets_reaching(sets, degree, row.0)?;
        }
        Ok(rank + self.counts.sets_reaching(sets, degree, Degree::ZERO)? - skipped)
    }
}
