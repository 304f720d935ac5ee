//! A prefix test that also asks a condition of the words.

use std::ops::Range;

use super::walk::PrefixTest;
use crate::error::Result;
use crate::job::Job;

/// A condition that the group keeps. It is shown the same prefixes as a [`PrefixTest`].
pub trait PrefixFilter: Send + Sync {
    /// True for every prefix of a wanted word, and for no other whole word.
    fn accepts(&mut self, word: &[u32]) -> bool;

    /// About log₂ of the number of extensions that it accepts of a prefix with this length.
    fn log2_work(&self, length: usize) -> f64;

    fn duplicate(&self) -> Box<dyn PrefixFilter>;
}

pub struct Filtered<T> {
    pub filter: Box<dyn PrefixFilter>,
    pub test: T,
}

impl<T: Clone> Clone for Filtered<T> {
    fn clone(&self) -> Self {
        Filtered { filter: self.filter.duplicate(), test: self.test.clone() }
    }
}

impl<T: PrefixTest> PrefixTest for Filtered<T> {
    const QUICK_CALLS: u32 = T::QUICK_CALLS;

    fn piece_bits(len: usize) -> u32 {
        T::piece_bits(len)
    }

    fn log2_work(&self, length: usize) -> f64 {
        self.filter.log2_work(length)
    }

    fn letters(&self, prefix: &[u32], colors: u32) -> Range<u32> {
        self.test.letters(prefix, colors)
    }

    fn accepts(&mut self, word: &[u32], job: &Job) -> Result<bool> {
        Ok(self.filter.accepts(word) && self.test.accepts(word, job)?)
    }

    fn recall(&mut self, word: &[u32], job: &Job) -> Result<()> {
        self.filter.accepts(word);
        self.test.recall(word, job)
    }

    fn stabilizer(&self, word: &[u32]) -> Option<u64> {
        self.test.stabilizer(word)
    }
}
