//! A prefix test for groups of any order: a prefix is accepted if it is least when padded with a letter that
//! no color exceeds. That holds for every prefix of a least word, as padding only raises images.

use std::sync::Arc;

use super::distinct::DistinctLetters;
use super::least::LeastImage;
use super::walk::PrefixTest;
use crate::error::Result;
use crate::job::Job;

#[derive(Clone)]
pub struct Padded {
    least: Arc<LeastImage>,
    /// Gives the same answers sooner, where no letter comes twice.
    pub distinct: Option<Arc<DistinctLetters>>,
    padding: u32,
    /// All permutations of the colors act, so that these first occur in order.
    renames: bool,
    word: Vec<u32>,
    /// The length of the last prefix that was tried.
    tried: usize,
    /// For each accepted prefix, the number of the first color that is greater than all of its letters.
    fresh: Vec<u32>,
    /// The length of the longest accepted prefix that is sorted.
    sorted: usize,
    recolors: bool,
}

impl Padded {
    pub fn new(least: Arc<LeastImage>, len: usize, colors: u32, recolors: bool, renames: bool) -> Padded {
        let padding = colors.saturating_sub(u32::from(!recolors));
        let (word, fresh) = (vec![padding; len], vec![0; len + 1]);
        Padded { least, distinct: None, padding, renames, word, tried: 0, fresh, sorted: 0, recolors }
    }
}

impl PrefixTest for Padded {
    const QUICK_CALLS: u32 = 16;

    fn piece_bits(_len: usize) -> u32 {
        11
    }

    fn letters(&self, prefix: &[u32], colors: u32) -> std::ops::Range<u32> {
        0..if self.renames { colors.min(self.fresh[prefix.len()] + 1) } else { colors }
    }

    fn accepts(&mut self, word: &[u32], job: &Job) -> Result<bool> {
        self.recall(word, job)?;
        if let Some(distinct) = &self.distinct {
            return Ok(distinct.is_least(word));
        }
        let is_sorted = self.sorted == word.len();
        let is_plain = is_sorted && (!self.recolors || self.fresh[word.len()] == 1);
        Ok(is_plain || word[word.len() - 1] == self.padding || self.least.is_least(&self.word, job)?)
    }

    fn recall(&mut self, word: &[u32], _: &Job) -> Result<()> {
        let (depth, letter) = (word.len(), word[word.len() - 1]);
        self.word[depth..self.tried.max(depth)].fill(self.padding);
        self.word[depth - 1] = letter;
        self.tried = depth;
        self.fresh[depth] = self.fresh[depth - 1].max(letter + 1);
        if self.sorted >= depth - 1 {
            self.sorted = depth - usize::from(self.fresh[depth] > letter + 1);
        }
        Ok(())
    }
}
