//! Orderly generation, after Read, *Every one a winner*: a walk through the prefixes of least words, in
//! increasing order.

use std::ops::Range;
use std::sync::Arc;

use super::branching::Branching;
use super::contents::{Contents, LetterCounts};
use super::tails::{Completions, Sieve, Tails};
use crate::error::Result;
use crate::job::Job;

/// A prefix of no word. It is cut now and then during a long search, which lets a listing stop.
pub const EMPTY_PIECE: [u32; 1] = [u32::MAX];

/// Tells the prefixes of least words from others.
///
/// A test keeps its knowledge by the length of the prefix, so going back needs no call: the word that it
/// is shown is always a prefix of the last one that it accepted, and one more letter.
pub trait PrefixTest: Clone + Send + Sync + 'static {
    /// About how many calls of [`PrefixTest::accepts`] take a millisecond or less.
    const QUICK_CALLS: u32;

    /// A piece has at most 2 to this power words to decide on. Its lines should stay within a few megabytes.
    fn piece_bits(len: usize) -> u32 {
        21u32.saturating_sub(len.max(1).ilog2()).clamp(1, 16)
    }

    /// About log₂ of the number of prefixes below one of this length, if it knows of fewer than the content leaves.
    fn log2_work(&self, _length: usize) -> f64 {
        f64::INFINITY
    }

    /// The letters that are worth trying after a prefix.
    fn letters(&self, _prefix: &[u32], colors: u32) -> Range<u32> {
        0..colors
    }

    /// True for every prefix of a least word, and for no whole word that is not least.
    fn accepts(&mut self, word: &[u32], job: &Job) -> Result<bool>;

    /// Takes in a word that another test of this kind has accepted.
    fn recall(&mut self, word: &[u32], job: &Job) -> Result<()> {
        self.accepts(word, job).map(drop)
    }

    /// The order of the stabilizer of the whole word that was accepted last, if the test has seen it.
    fn stabilizer(&self, _word: &[u32]) -> Option<u64> {
        None
    }

    /// Sifts the tails by every symmetry that an accepted prefix leaves undecided. Only tests that are
    /// given [`Tails`] need this.
    fn sift(&mut self, _sieve: &mut Sieve<'_>) {}
}

/// The words that a walk goes through.
#[derive(Clone)]
pub struct WordSpace {
    pub len: usize,
    pub colors: u32,
    pub contents: Arc<Contents>,
    pub branching: Arc<Branching>,
    /// If present, the last letters can be decided all at once.
    pub tails: Option<Arc<Tails>>,
}

/// What a walk has come to.
pub enum Step<'a> {
    /// A least word, which [`Walker::word`] has.
    Word,
    /// All the least words with one prefix.
    Words(Sieve<'a>),
    /// Time to see whether the walk should stop.
    Pause,
    End,
}

/// A [`Walk`] with any test. After an error it is of no more use.
pub trait Walker: Send + Sync {
    /// Passes on prefixes that cut the words into pieces of bounded work, in order.
    fn cut(&mut self, job: &Job, emit: &mut dyn FnMut(Vec<u32>) -> Result<()>) -> Result<()>;

    /// Begins the words below a prefix of the cut. `in_bulk` allows [`Step::Words`].
    fn seek(&mut self, prefix: &[u32], in_bulk: bool, job: &Job) -> Result<()>;

    fn next(&mut self, job: &Job) -> Result<Step<'_>>;

    fn word(&self) -> &Vec<u32>;

    /// The order of the word's stabilizer, if the walk has seen it.
    fn stabilizer(&self) -> Option<u64>;

    fn duplicate(&self) -> Box<dyn Walker>;
}

/// A place in the tree of prefixes.
#[derive(Clone)]
pub struct Walk<T> {
    space: WordSpace,
    test: T,
    counts: LetterCounts,
    completions: Completions,
    word: Vec<u32>,
    /// The lengths of the prefix that stays, and of the leaves.
    root: usize,
    depth: usize,
    /// The least letter to try after the word, or none if the word is a leaf that has been visited.
    from: Option<u32>,
    calls: u32,
}

enum Arrival {
    Leaf,
    Pause,
    End,
}

impl<T: PrefixTest> Walk<T> {
    pub fn new(space: WordSpace, test: T) -> Walk<T> {
        let counts = LetterCounts::new(space.contents.clone(), space.branching.clone(), space.len);
        let (word, depth) = (Vec::with_capacity(space.len), space.len);
        Walk {
            space,
            test,
            counts,
            completions: Completions::default(),
            word,
            root: 0,
            depth,
            from: Some(0),
            calls: 0,
        }
    }

    fn bulk_depth(&self) -> usize {
        self.space.len - self.space.tails.as_ref().map_or(0, |tails| tails.len())
    }

    /// Removes the last letter, unless it belongs to the root, and gives the one to try in its place.
    #[inline]
    fn retreat(&mut self) -> Option<u32> {
        let letter = (self.word.len() > self.root).then(|| self.word.pop())??;
        self.counts.put_back(&self.word, letter);
        Some(letter + 1)
    }

    /// Goes on to the next of the shortest accepted words for which `is_leaf` holds.
    #[inline]
    fn advance(&mut self, job: &Job, is_leaf: impl Fn(&Self) -> bool) -> Result<Arrival> {
        let Some(mut from) = self.from.take().or_else(|| self.retreat()) else { return Ok(Arrival::End) };
        loop {
            if from == 0 && is_leaf(self) {
                return Ok(Arrival::Leaf);
            }
            let letters = self.test.letters(&self.word, self.space.colors);
            let first = letters.start.max(from).max(self.space.branching.least_after(&self.word));
            if let Some(letter) = (first..letters.end).find(|&letter| self.counts.take(&self.word, letter)) {
                self.calls = self.calls.wrapping_add(1);
                if self.calls == T::QUICK_CALLS {
                    self.counts.put_back(&self.word, letter);
                    (self.from, self.calls) = (Some(from), u32::MAX);
                    return Ok(Arrival::Pause);
                }
                self.word.push(letter);
                if self.test.accepts(&self.word, job)? {
                    from = 0;
                    continue;
                }
            }
            let Some(next) = self.retreat() else { return Ok(Arrival::End) };
            from = next;
        }
    }
}

impl<T: PrefixTest> Walker for Walk<T> {
    fn cut(&mut self, job: &Job, emit: &mut dyn FnMut(Vec<u32>) -> Result<()>) -> Result<()> {
        let WordSpace { len, colors, .. } = self.space;
        let (bits, deepest) = (f64::from(T::piece_bits(len)), self.bulk_depth().min(len.saturating_sub(1)));
        let is_leaf = |walk: &Self| {
            let depth = walk.word.len();
            // The margin keeps rounding from moving the cut where the count is a power of 2.
            depth >= deepest
                || walk.counts.log2_completions(len - depth, colors).min(walk.test.log2_work(depth))
                    < bits + 1e-6
        };
        let mut is_idle = false;
        loop {
            match self.advance(job, is_leaf)? {
                Arrival::Leaf => {
                    is_idle = false;
                    emit(self.word.clone())?
                }
                Arrival::Pause if std::mem::replace(&mut is_idle, true) => emit(EMPTY_PIECE.to_vec())?,
                Arrival::Pause => job.check()?,
                Arrival::End => return Ok(()),
            }
        }
    }

    fn seek(&mut self, prefix: &[u32], in_bulk: bool, job: &Job) -> Result<()> {
        self.root = self.word.iter().zip(prefix).take_while(|(a, b)| a == b).count();
        while self.retreat().is_some() {}
        for &letter in &prefix[self.root..] {
            self.counts.take(&self.word, letter);
            self.word.push(letter);
            self.test.recall(&self.word, job)?;
        }
        self.depth = if in_bulk { self.bulk_depth() } else { self.space.len };
        (self.root, self.from) = (prefix.len(), Some(0));
        Ok(())
    }

    fn next(&mut self, job: &Job) -> Result<Step<'_>> {
        Ok(match (self.advance(job, |walk| walk.word.len() == walk.depth)?, &self.space.tails) {
            (Arrival::Leaf, Some(tails)) if self.depth < self.space.len => {
                let mut sieve = match *self.space.contents {
                    Contents::Blocks(_) => {
                        tails.after_blocks(&self.word, &mut self.counts.blocks, &mut self.completions)
                    }
                    _ => tails.after(&self.word, self.counts.remaining()),
                };
                self.test.sift(&mut sieve);
                Step::Words(sieve)
            }
            (Arrival::Leaf, _) => Step::Word,
            (Arrival::Pause, _) => Step::Pause,
            (Arrival::End, _) => Step::End,
        })
    }

    fn word(&self) -> &Vec<u32> {
        &self.word
    }

    fn stabilizer(&self) -> Option<u64> {
        if self.word.is_empty() { None } else { self.test.stabilizer(&self.word) }
    }

    fn duplicate(&self) -> Box<dyn Walker> {
        Box::new(self.clone())
    }
}
