//! The least words below a prefix, for short words with one content in each block.
//!
//! As in [`super::packed`], every image of the word is a bit set, and a least word has the greatest. Only guests,
//! the letters before a block's last, are placed. An element whose image stays smaller even with the best letters
//! in all open positions has no more say, so the table is narrowed to the others: once for the prefix, and again
//! near the word's end, where most of the words branch off.

use std::sync::Arc;

use super::blocks::Block;
use super::packed::Key;
use super::watch::Elements;
use crate::arith::simd::Simd;
use crate::error::Result;

/// The images that are tried between two looks at the outcome.
const RUN: usize = 32;
/// The table is narrowed again so many positions before the end. On 32 sites, 10 to 14 are about as quick.
const ENDING: usize = 12;

/// Takes a least word and the order of its stabilizer.
pub type Visit<'a> = dyn FnMut(&[u32], u64) -> Result<()> + 'a;

/// A search with any kind of key.
pub trait Completer: Send + Sync {
    /// Visits the least words that begin with a prefix, in order.
    fn complete(&mut self, prefix: &[u32], visit: &mut Visit<'_>) -> Result<()>;

    fn duplicate(&self) -> Box<dyn Completer>;
}

/// What each guest at each position adds to the images under some elements. The identity is first.
#[derive(Clone, Default)]
struct Table<K> {
    elements: usize,
    /// The entries of a row, a whole number of runs.
    width: usize,
    /// The rows of a position.
    guests: usize,
    rows: Vec<K>,
    /// The most that the positions of the ending can add.
    ending: Vec<K>,
}

/// A table that has been narrowed, and a row of images for each guest that is placed.
#[derive(Clone, Default)]
struct Level<K> {
    table: Table<K>,
    images: Vec<K>,
}

impl<K: Key> Table<K> {
    #[inline]
    fn row(&self, position: usize, letter: usize) -> &[K] {
        &self.rows[(position * self.guests + letter) * self.width..][..self.width]
    }

    fn add_row(&self, position: usize, letter: usize, images: &mut [K]) {
        images.iter_mut().zip(self.row(position, letter)).for_each(|(image, &added)| *image = *image | added);
    }

    /// The most that these positions can add.
    fn bound(&self, positions: std::ops::Range<usize>, bound: &mut Vec<K>) {
        bound.clear();
        bound.resize(self.width, K::default());
        positions.for_each(|position| self.add_row(position, 0, bound));
    }

    /// Copies the `kept` columns of the images, and of the rows of these positions.
    fn narrow(&self, images: &[K], kept: &[u32], positions: std::ops::Range<usize>, into: &mut Level<K>) {
        let (Level { table, images: narrowed }, width) = (into, kept.len().next_multiple_of(RUN));
        (table.elements, table.width, table.guests) = (kept.len(), width, self.guests);
        table.rows.resize(table.rows.len().max(positions.end * self.guests * width), K::default());
        narrowed.resize(narrowed.len().max((positions.len() + 1) * width), K::default());
        let copy = |from: &[K], to: &mut [K]| {
            to.iter_mut().zip(kept).for_each(|(to, &column)| *to = from[column as usize]);
            to[kept.len()..width].fill(K::default());
        };
        copy(images, narrowed);
        for row in positions.start * self.guests..positions.end * self.guests {
            copy(&self.rows[row * self.width..], &mut table.rows[row * width..]);
        }
    }
}

/// Sets `new` to `old | added`, and tells whether its first entry is a greatest. If not, `new` is unfinished.
#[inline(always)]
fn add_unless_beaten<K: Key>(old: &[K], added: &[K], new: &mut [K]) -> bool {
    let own = old[0] | added[0];
    let runs = old.as_chunks::<RUN>().0.iter().zip(added.as_chunks::<RUN>().0);
    for ((old, added), new) in runs.zip(new.as_chunks_mut::<RUN>().0) {
        // The compiler vectorizes so short a run only if it is a copy, which nothing can overlap.
        let mut run = *old;
        for i in 0..RUN {
            run[i] = run[i] | added[i];
        }
        *new = run;
        if run.iter().fold(false, |is_beaten, &image| is_beaten | (image > own)) {
            return false;
        }
    }
    true
}

/// A word in the making.
#[derive(Clone)]
struct Placing {
    simd: Simd,
    /// Open positions have their hosts.
    word: Vec<u32>,
    /// For each block: where it ends, and how many more it takes of each guest and of them all.
    blocks: Vec<(usize, Vec<usize>, usize)>,
    /// The columns that a narrowing keeps.
    kept: Vec<u32>,
}

impl Placing {
    /// Keeps the elements whose images may yet reach the word's own.
    fn select<K: Key>(&mut self, images: &[K], bound: &[K], elements: usize) {
        let (own, kept) = (images[0], &mut self.kept);
        kept.clear();
        self.simd.enter(
            #[inline(always)]
            || {
                for (run, (images, bound)) in
                    images.as_chunks::<RUN>().0.iter().zip(bound.as_chunks::<RUN>().0).enumerate()
                {
                    let mut bits =
                        (0..RUN).fold(0u32, |bits, i| bits | u32::from(images[i] | bound[i] >= own) << i);
                    while bits != 0 {
                        kept.push((run * RUN) as u32 + bits.trailing_zeros());
                        bits &= bits - 1;
                    }
                }
            },
        );
        while kept.pop_if(|column| *column as usize >= elements).is_some() {}
    }

    /// Places the next guest at `from` or later in every way. `images` begins with the row of the word so far.
    fn extend<K: Key>(
        &mut self,
        (table, images): (&Table<K>, &mut [K]),
        (mut block, mut from): (usize, usize),
        mut spare: Option<&mut Level<K>>,
        visit: &mut Visit<'_>,
    ) -> Result<()> {
        let (own, deeper) = images.split_at_mut(table.width);
        while let Some(&(end, _, 0)) = self.blocks.get(block) {
            (block, from) = (block + 1, from.max(end));
        }
        let Some(&(end, _, left)) = self.blocks.get(block) else {
            let own = &own[..table.elements];
            let ties = self.simd.enter(
                #[inline(always)]
                || own.iter().map(|&image| u32::from(image == own[0])).sum::<u32>(),
            );
            return visit(&self.word, ties.into());
        };
        for position in from..=end - left {
            // The last guest has too few places to repay it.
            let pays = position + ENDING >= self.word.len() && (left > 1 || block + 1 < self.blocks.len());
            if let Some(level) = spare.take_if(|_| pays) {
                self.select(own, &table.ending, table.elements);
                table.narrow(own, &self.kept, position..self.word.len(), level);
                return self.extend((&level.table, &mut level.images), (block, position), None, visit);
            }
            let host = self.blocks[block].1.len();
            for letter in 0..host {
                if self.blocks[block].1[letter] == 0 {
                    continue;
                }
                let (added, new) = (table.row(position, letter), &mut deeper[..table.width]);
                if self.simd.enter(
                    #[inline(always)]
                    || add_unless_beaten(own, added, new),
                ) {
                    self.word[position] = letter as u32;
                    self.blocks[block].1[letter] -= 1;
                    self.blocks[block].2 -= 1;
                    self.extend((table, deeper), (block, position + 1), spare.as_deref_mut(), visit)?;
                    self.blocks[block].1[letter] += 1;
                    self.blocks[block].2 += 1;
                    self.word[position] = host as u32;
                }
            }
        }
        Ok(())
    }
}

#[derive(Clone)]
pub struct Narrowing<K> {
    table: Arc<Table<K>>,
    /// The word without guests.
    start: Placing,
    images: Vec<K>,
    bound: Vec<K>,
    levels: [Level<K>; 2],
}

impl<K: Key> Narrowing<K> {
    /// Each block must have one content, and a key must hold so many `bits` for each position.
    pub fn new(blocks: &[Block], elements: &Elements, bits: usize) -> Narrowing<K> {
        let mut start =
            Placing { simd: Simd::best(), word: Vec::new(), blocks: Vec::new(), kept: Vec::new() };
        for Block { len, amounts } in blocks {
            let guests: Vec<usize> =
                amounts[..amounts.len() - 1].iter().map(|own| *own.end() as usize).collect();
            let total = guests.iter().sum();
            start.word.extend(std::iter::repeat_n(guests.len() as u32, *len));
            start.blocks.push((start.word.len(), guests, total));
        }
        let (len, guests) =
            (start.word.len(), start.word.iter().fold(1, |most, &host| most.max(host as usize)));
        let width = (elements.count() + 1).next_multiple_of(RUN);
        let (mut rows, unmoved) = (vec![K::default(); len * guests * width], Vec::from_iter(0..len as u32));
        for (column, sources) in
            [&unmoved[..]].into_iter().chain(elements.shuffled().map(|own| own.0)).enumerate()
        {
            for (position, (&source, &host)) in sources.iter().zip(&start.word).enumerate() {
                for letter in 0..host as usize {
                    let key = (u64::from(host) - letter as u64) << (bits * (len - 1 - position));
                    rows[(source as usize * guests + letter) * width + column] =
                        key.try_into().unwrap_or_default();
                }
            }
        }
        let table =
            Arc::new(Table { elements: elements.count() + 1, width, guests, rows, ending: Vec::new() });
        Narrowing { table, start, images: Vec::new(), bound: Vec::new(), levels: Default::default() }
    }
}

impl<K: Key> Completer for Narrowing<K> {
    fn complete(&mut self, prefix: &[u32], visit: &mut Visit<'_>) -> Result<()> {
        let Narrowing { table, start, images, bound, levels: [first, second] } = self;
        let (mut placing, len) = (start.clone(), start.word.len());
        table.bound(0..0, images);
        for (position, &letter) in prefix.iter().enumerate().filter(|&(at, &letter)| letter < start.word[at])
        {
            let block = start.blocks.partition_point(|block| block.0 <= position);
            placing.word[position] = letter;
            placing.blocks[block].1[letter as usize] -= 1;
            placing.blocks[block].2 -= 1;
            table.add_row(position, letter as usize, images);
        }
        // The walk that cut the prefix may have left this open.
        if images.iter().any(|&image| image > images[0]) {
            return Ok(());
        }
        table.bound(prefix.len()..len, bound);
        placing.select(images, bound, table.elements);
        table.narrow(images, &placing.kept, prefix.len()..len, first);
        first.table.bound(len.saturating_sub(ENDING).max(prefix.len())..len, bound);
        std::mem::swap(&mut first.table.ending, bound);
        placing.extend((&first.table, &mut first.images), (0, prefix.len()), Some(second), visit)
    }

    fn duplicate(&self) -> Box<dyn Completer> {
        Box::new(self.clone())
    }
}
