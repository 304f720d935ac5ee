//! Whether a word is the least of its class, by a search for a labeling that makes it less.

use super::by_masks::MaskSearch;
use super::by_points::PointSearch;
use super::by_rows::RowSearch;
use crate::error::Result;
use crate::job::Job;
use crate::stack::deeper;
use crate::structure::labeled::{EMPTY, Frame};

/// The stack is looked at once in so many levels.
const STACK_STRIDE: usize = 64;

pub(super) enum Outcome {
    /// The labels given so far lead to a lesser word.
    Less,
    /// A labeling gave the same word, so nothing new lies in this branch off the identity.
    Same,
    NothingLess,
    Cancelled,
}

pub(super) trait Relabeling {
    /// Looks for labels that make `source` less than `target`. With `identity` the two are one word. Without
    /// it, the source is the opposite of the target of the call before.
    fn search(&mut self, source: &[u32], target: &[u32], identity: bool) -> Outcome;

    /// The label of each point, after a search has found a lesser word.
    fn labels(&mut self) -> Vec<u32>;

    /// The number of automorphisms, after a search of a word against itself has found nothing less. It
    /// saturates.
    fn group_order(&self) -> u64;
}

/// The number of permutations that keep blocks of these lengths. It saturates.
pub(super) fn permutations(blocks: impl Iterator<Item = usize>) -> u64 {
    blocks.flat_map(|len| 2..=len as u64).fold(1, u64::saturating_mul)
}

/// The position from which a word is empty.
pub(super) fn filled_end(word: &[u32]) -> usize {
    word.iter().rposition(|&value| value != EMPTY).map_or(0, |last| last + 1)
}

#[inline]
pub(super) fn descend(level: usize, rest: impl FnOnce() -> Outcome) -> Outcome {
    if level % STACK_STRIDE == STACK_STRIDE - 1 { deeper(rest) } else { rest() }
}

pub(super) struct LeastTable<'a> {
    frame: &'a Frame,
    job: &'a Job,
    relabeling: Box<dyn Relabeling + 'a>,
    /// Whether the last word is isomorphic to its opposite, but not equal to it.
    is_paired: bool,
}

impl<'a> LeastTable<'a> {
    pub fn new(frame: &'a Frame, job: &'a Job) -> LeastTable<'a> {
        let relabeling: Box<dyn Relabeling> = if !frame.signature.is_relational() {
            Box::new(PointSearch::new(frame, job))
        } else if MaskSearch::suits(frame) {
            Box::new(MaskSearch::new(frame, job))
        } else if (0..frame.n).all(|m| frame.level(m + 1).len() <= 64 * (frame.n - m)) {
            Box::new(RowSearch::<u64>::new(frame, job))
        } else {
            Box::new(RowSearch::<Vec<bool>>::new(frame, job))
        };
        LeastTable { frame, job, relabeling, is_paired: false }
    }

    pub fn is_least(&mut self, word: &[u32]) -> Result<bool> {
        Ok(self.beat(word)?.is_none())
    }

    /// The order of the stabilizer of the last word that was least, if it fits.
    pub fn stabilizer(&self) -> Option<u64> {
        Some(self.relabeling.group_order().saturating_mul(1 + u64::from(self.is_paired)))
            .filter(|&order| order < u64::MAX)
    }

    /// The least word of the class.
    pub fn least(&mut self, mut word: Vec<u32>) -> Result<Vec<u32>> {
        while let Some(reversed) = self.beat(&word)? {
            word = self.frame.moved(&word, &self.relabeling.labels(), reversed);
        }
        Ok(word)
    }

    /// Looks for labels that give a lesser word, and tells whether they are for the opposite.
    fn beat(&mut self, word: &[u32]) -> Result<Option<bool>> {
        for &reversed in self.frame.signature.reversals() {
            let source = if reversed { &self.frame.opposite(word) } else { word };
            match self.relabeling.search(source, word, !reversed) {
                Outcome::Less => return Ok(Some(reversed)),
                Outcome::Cancelled => self.job.check()?,
                outcome => self.is_paired = reversed && matches!(outcome, Outcome::Same) && source != word,
            }
        }
        Ok(None)
    }
}
