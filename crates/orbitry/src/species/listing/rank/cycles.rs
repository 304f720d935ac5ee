//! Unlabeled cycles and bracelets, as words whose letters are the positions of their components.

use malachite::Natural;
use malachite::base::num::basic::traits::Zero;

use super::Ranker;
use crate::combinat::ranking::{CyclicWords, Degree, miscounted};
use crate::combinat::subsets::falls_in;
use crate::error::Result;
use crate::species::listing::counts::Ground;
use crate::species::listing::grammar::Collection;
use crate::species::listing::term::Term;
use crate::species::sizes::Sizes;
use crate::species::system::Primitive;

impl Ranker {
    /// Cycles go by length only where that is restricted. Ruling out length 1 just skips the first ones.
    fn cycle_lengths(
        &mut self,
        c: Collection,
        degree: Degree,
    ) -> Result<Option<impl Iterator<Item = u64> + use<>>> {
        if c.lengths.min <= 2 && c.lengths == Sizes::at_least(c.lengths.min) {
            return Ok(None);
        }
        let possible = self.counts.possible_lengths(c.inner, false, degree.size())?;
        Ok(Some(c.lengths.and(Sizes::at_least(*possible.start())).up_to(*possible.end())))
    }

    fn cycles_of_length(&mut self, c: Collection, degree: Degree, length: u64) -> Result<Natural> {
        self.counts.count_collection(Collection { lengths: Sizes::exactly(length), ..c }, false, degree)
    }

    fn skipped_cycles(&mut self, c: Collection, degree: Degree, length: u32) -> Result<Natural> {
        if length == 0 && c.lengths.min == 2 {
            self.counts.count(c.inner, false, degree)
        } else {
            Ok(Natural::ZERO)
        }
    }

    /// The words of a degree and, unless it is 0, a length.
    fn cyclic_words(&mut self, c: Collection, degree: Degree, length: u32) -> Result<&mut CyclicWords> {
        let table = self.counts.table(c.inner, false, degree.size())?;
        let rows =
            table.up_to(degree.size()).iter().map(|row| (row.0.with_length(length.min(1)), row.1.clone()));
        let total = degree.with_length(length);
        let words = || CyclicWords::new(rows, total, c.primitive == Primitive::Bracelet);
        Ok(self.cyclic_words.entry((c, total)).or_insert_with(words))
    }

    pub fn unrank_cycle(&mut self, c: Collection, degree: Degree, mut rank: Natural) -> Result<Vec<Term>> {
        let mut length = 0;
        if let Some(mut lengths) = self.cycle_lengths(c, degree)? {
            while length == 0 || !falls_in(&mut rank, &self.cycles_of_length(c, degree, length)?) {
                length = lengths.next().ok_or_else(miscounted)?;
            }
        }
        rank += self.skipped_cycles(c, degree, length as u32)?;
        let job = self.counts.job.clone();
        let word = self.cyclic_words(c, degree, length as u32)?.unrank(rank, &job)?;
        word.into_iter()
            .map(|(part, rank)| self.unrank(c.inner, Ground::unlabeled(part.with_length(0)), rank))
            .collect()
    }

    pub fn rank_cycle(&mut self, c: Collection, degree: Degree, components: &[Term]) -> Result<Natural> {
        let (mut length, mut rank) = (0, Natural::ZERO);
        if let Some(lengths) = self.cycle_lengths(c, degree)? {
            length = components.len() as u32;
            for shorter in lengths.take_while(|&shorter| shorter < u64::from(length)) {
                rank += self.cycles_of_length(c, degree, shorter)?;
            }
        }
        let letter = |term: &Term| Ok((term.degree().with_length(length.min(1)), self.rank(c.inner, term)?));
        let word = components.iter().map(letter).collect::<Result<_>>()?;
        let job = self.counts.job.clone();
        rank += self.cyclic_words(c, degree, length)?.rank(word, &job)?;
        Ok(rank - self.skipped_cycles(c, degree, length)?)
    }
}
