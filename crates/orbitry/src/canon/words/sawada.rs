//! Necklaces and bracelets, with or without a content, by Sawada's algorithms.
//!
//! A prefix of a least rotation repeats its longest Lyndon prefix, so the next letter is at least the one a
//! period back. A reversal can only be smaller where the prefix ends in as long a run of its first letter as
//! it starts with, which is rare enough for constant amortized time. A reversal that ties makes the prefix
//! a palindrome, and only the longest such prefix has to be followed to the end of the word.

use std::cmp::Ordering;
use std::ops::Range;

use super::tails::Sieve;
use super::walk::PrefixTest;
use crate::error::Result;
use crate::job::Job;

/// What is known of one prefix.
#[derive(Clone, Copy, Default)]
struct State {
    period: u32,
    palindrome: u32,
    /// The runs of the first letter at the start and at the end, and all its occurrences.
    first_run: u32,
    last_run: u32,
    firsts: u32,
}

#[derive(Clone)]
pub struct Sawada {
    len: usize,
    reflect: bool,
    /// With a content: the least color that occurs, and how often.
    lowest: Option<(u32, u32)>,
    states: Vec<State>,
}

impl Sawada {
    pub fn new(len: usize, reflect: bool, content: Option<&[u32]>) -> Sawada {
        let lowest =
            content.and_then(|content| (0..).zip(content.iter().copied()).find(|(_, count)| *count > 0));
        Sawada { len, reflect, lowest, states: vec![State::default(); len + 1] }
    }
}

/// How a word compares with its reversal.
#[inline]
fn against_reversal(word: &[u32]) -> Ordering {
    word[..word.len() / 2].iter().cmp(word[word.len().div_ceil(2)..].iter().rev())
}

impl PrefixTest for Sawada {
    const QUICK_CALLS: u32 = 1 << 12;

    #[inline]
    fn letters(&self, prefix: &[u32], colors: u32) -> Range<u32> {
        match (prefix.len(), self.lowest) {
            (0, Some((color, _))) => color..color + 1,
            (0, None) => 0..colors,
            (depth, _) => prefix[depth - self.states[depth].period as usize]..colors,
        }
    }

    #[inline]
    fn accepts(&mut self, word: &[u32], _: &Job) -> Result<bool> {
        let depth = word.len();
        let (mut state, letter) = (self.states[depth - 1], word[depth - 1]);
        if depth == 1 || letter != word[depth - 1 - state.period as usize] {
            state.period = depth as u32;
        }
        if letter == word[0] {
            state.last_run += 1;
            state.firsts += 1;
            state.first_run = state.first_run.max(state.last_run);
        } else {
            state.last_run = 0;
        }
        let run = state.first_run as usize;
        if let Some((_, count)) = self.lowest.filter(|_| run < depth) {
            // Every run of the first letter is at most as long as the first, and ends before another letter.
            let firsts_left = u64::from(count - state.firsts);
            let others_left = (self.len - depth) as u64 - firsts_left;
            if firsts_left + u64::from(state.last_run) > others_left * run as u64 {
                return Ok(false);
            }
        }
        if self.reflect && state.last_run == state.first_run {
            match against_reversal(word.get(run..depth - run).unwrap_or_default()) {
                Ordering::Greater => return Ok(false),
                Ordering::Equal => state.palindrome = depth as u32,
                Ordering::Less => {}
            }
        }
        self.states[depth] = state;
        Ok(depth < self.len
            || (depth as u32).is_multiple_of(state.period)
                && (!self.reflect || against_reversal(&word[state.palindrome as usize..]).is_le()))
    }

    fn stabilizer(&self, word: &[u32]) -> Option<u64> {
        let State { period, palindrome, .. } = self.states[self.len];
        // On two beads a reflection is also a rotation.
        let is_achiral =
            self.reflect && self.len > 2 && against_reversal(&word[palindrome as usize..]).is_eq();
        Some((self.len as u64 / u64::from(period)) << u8::from(is_achiral))
    }

    fn sift(&mut self, sieve: &mut Sieve<'_>) {
        let (len, depth) = (self.len, sieve.prefix.len());
        let State { period, palindrome, .. } = self.states[depth];
        let wrap = |position: usize| if position >= len { position - len } else { position };
        for start in (period as usize..len).rev() {
            sieve.apply(0, |i| wrap(start + i), &[]);
        }
        if self.reflect {
            sieve.apply(palindrome as usize, |i| palindrome as usize + len - 1 - i, &[]);
            for start in depth..len {
                sieve.apply(0, |i| wrap(start + len - i), &[]);
            }
        }
    }
}
