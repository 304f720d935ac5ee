//! Products of many small factors.

use malachite::Natural;

/// A big number and a word, whose product takes small factors at one big multiplication for each word.
pub struct Running {
    big: Natural,
    word: u64,
}

impl Running {
    pub fn new(start: Natural) -> Running {
        Running { big: start, word: 1 }
    }

    #[inline]
    pub fn times(&mut self, factor: u64) {
        self.word = self.word.checked_mul(factor).unwrap_or_else(|| {
            self.big *= Natural::from(self.word);
            factor
        });
    }

    pub fn finish(self) -> Natural {
        self.big * Natural::from(self.word)
    }
}
