//! Words whose positions fall into consecutive blocks, each with its own letters and amounts.

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::arith::number::log2_factorial;

/// Some positions, and how many of them each letter may take.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Block {
    pub len: usize,
    pub amounts: Vec<RangeInclusive<u64>>,
}

impl Block {
    /// The block with each range narrowed to the amounts that occur, if any word does.
    pub fn new(len: usize, amounts: &[RangeInclusive<u64>]) -> Option<Block> {
        let size = len as u64;
        let capped = |range: &RangeInclusive<u64>| size.min(*range.end());
        let least = amounts.iter().fold(0u64, |sum, range| sum.saturating_add(*range.start()));
        let most: u64 = amounts.iter().map(capped).sum();
        let narrowed = |range: &RangeInclusive<u64>| {
            size.saturating_sub(most - capped(range)).max(*range.start())
                ..=(size - (least - range.start())).min(*range.end())
        };
        let is_possible = (least..=most).contains(&size) && !amounts.iter().any(RangeInclusive::is_empty);
        is_possible.then(|| Block { len, amounts: amounts.iter().map(narrowed).collect() })
    }

    /// Whether its letters may come in any amounts.
    pub fn is_free(&self) -> bool {
        self.amounts.iter().all(|range| *range == (0..=self.len as u64))
    }

    /// The one content, if there is no other.
    pub fn content(&self) -> Option<Vec<u64>> {
        self.amounts.iter().map(|range| (range.start() == range.end()).then_some(*range.start())).collect()
    }

    /// At least the number of [`Block::contents`].
    pub fn contents_bound(&self) -> f64 {
        let widths = || self.amounts.iter().map(|range| (range.end() - range.start() + 1) as f64);
        widths().product::<f64>() / widths().fold(1.0, f64::max)
    }

    /// Every content, in increasing order.
    pub fn contents(&self) -> Vec<Vec<u64>> {
        let mut partial = vec![(Vec::new(), self.len as u64)];
        for (letter, range) in self.amounts.iter().enumerate() {
            let later = &self.amounts[letter + 1..];
            let (least, most) =
                later.iter().fold((0, 0), |sum, own| (sum.0 + own.start(), sum.1 + own.end()));
            let extend = |(content, open): (Vec<u64>, u64)| {
                let amounts =
                    open.saturating_sub(most).max(*range.start())..=(open - least).min(*range.end());
                amounts.map(move |amount| ([&content[..], &[amount]].concat(), open - amount))
            };
            partial = partial.into_iter().flat_map(extend).collect();
        }
        partial.into_iter().map(|(content, _)| content).collect()
    }

    /// About log₂ of the ways to fill the `open` positions, or more, once each letter has been `used` so often.
    fn log2_completions(&self, open: usize, used: &[u32]) -> f64 {
        let rooms =
            || self.amounts.iter().zip(used).map(|(range, &used)| (range.end() - u64::from(used)) as f64);
        let (open, letters) = (open as f64, rooms().filter(|&room| room > 0.0).count().max(1) as f64);
        // No content has more words than the most even one.
        let share = |room: f64, level: f64| room.min(level);
        let mut level = open / letters;
        for _ in 0..self.amounts.len() {
            let unfilled = open - rooms().map(|room| share(room, level)).sum::<f64>();
            level += unfilled / rooms().filter(|&room| room > level).count().max(1) as f64;
        }
        let even = log2_factorial(open) - rooms().map(|room| log2_factorial(share(room, level))).sum::<f64>();
        let slack = rooms().sum::<f64>() - open;
        (even + (letters - 1.0) * (slack.min(open) + 1.0).log2()).min(open * letters.log2())
    }
}

/// The letters that a prefix has used in each block.
#[derive(Clone)]
pub struct BlockCounts {
    blocks: Arc<[Block]>,
    /// For each position: its block, and how many positions of that come after it.
    places: Arc<[(u32, u32)]>,
    /// A row of `colors` for each block.
    used: Vec<u32>,
    colors: usize,
    /// For each block, the positions that letters below their least amounts still need.
    owed: Vec<u32>,
}

impl BlockCounts {
    pub fn new(blocks: Arc<[Block]>) -> BlockCounts {
        let colors = blocks.iter().map(|block| block.amounts.len()).max().unwrap_or(0);
        let places = (0..)
            .zip(blocks.iter())
            .flat_map(|(number, block)| (0..block.len as u32).rev().map(move |after| (number, after)));
        let owed = blocks
            .iter()
            .map(|block| block.amounts.iter().map(|range| *range.start() as u32).sum())
            .collect();
        BlockCounts { places: places.collect(), used: vec![0; colors * blocks.len()], colors, owed, blocks }
    }

    /// Takes a letter for a position, unless no word can be completed with it.
    // Out of line, so that it does not swell the walks of words without blocks.
    #[inline(never)]
    pub fn take(&mut self, position: usize, letter: usize) -> bool {
        let (block, after) = (self.places[position].0 as usize, self.places[position].1);
        let Some(range) = self.blocks[block].amounts.get(letter) else { return false };
        let used = &mut self.used[block * self.colors + letter];
        let owed = self.owed[block] - u32::from(u64::from(*used) < *range.start());
        let fits = u64::from(*used) < *range.end() && owed <= after;
        if fits {
            (*used, self.owed[block]) = (*used + 1, owed);
        }
        fits
    }

    #[inline(never)]
    pub fn put_back(&mut self, position: usize, letter: usize) {
        let block = self.places[position].0 as usize;
        let used = &mut self.used[block * self.colors + letter];
        *used -= 1;
        self.owed[block] += u32::from(u64::from(*used) < *self.blocks[block].amounts[letter].start());
    }

    /// The blocks that have open positions, if the last `open` are: each with their number, and its row of
    /// used letters.
    pub fn unfinished(&self, mut open: usize) -> impl Iterator<Item = (&Block, usize, &[u32])> {
        self.blocks.iter().zip(self.used.chunks(self.colors.max(1))).rev().map_while(move |(block, used)| {
            let own = open.min(block.len);
            open -= own;
            (own > 0).then_some((block, own, used))
        })
    }

    /// Whether these letters can follow the first so many.
    pub fn allows(&mut self, first: usize, letters: &[u32]) -> bool {
        let taken =
            (first..).zip(letters).take_while(|&(at, &letter)| self.take(at, letter as usize)).count();
        (first..).zip(&letters[..taken]).for_each(|(at, &letter)| self.put_back(at, letter as usize));
        taken == letters.len()
    }

    pub fn log2_completions(&self, open: usize) -> f64 {
        self.unfinished(open).map(|(block, open, used)| block.log2_completions(open, used)).sum()
    }
}
