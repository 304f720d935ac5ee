//! A prefix test for short words under larger groups, which keeps every image of the prefix as one bit set.
//!
//! A letter c is stored as top − c, with the first position in the highest bits, and an open position
//! counts as the letter top. A least word then has the greatest bit set, and so has each of its prefixes. A
//! new letter is or-ed into all images at once, in SIMD registers.

use std::ops::BitOr;
use std::sync::Arc;

use super::walk::PrefixTest;
use super::watch::Elements;
use crate::arith::simd::Simd;
use crate::error::Result;
use crate::job::Job;

/// The images that are tried between two looks at the outcome.
const BLOCK: usize = 128;

/// A bit set that holds a whole word.
pub trait Key: Copy + Default + Ord + BitOr<Output = Self> + TryFrom<u64> + Send + Sync + 'static {}

impl Key for u32 {}
impl Key for u64 {}

/// The letter that stands for an open position. If no color moves, the last color will do.
fn top(colors: u32, recolors: bool) -> u32 {
    colors.saturating_sub(u32::from(!recolors))
}

/// The bits that a letter takes.
pub fn letter_bits(colors: u32, recolors: bool) -> usize {
    top(colors, recolors).max(1).ilog2() as usize + 1
}

/// What each letter at each position adds to every image.
pub struct Increments<K> {
    len: usize,
    top: usize,
    order: usize,
    /// The images in a row, a whole number of blocks. The first is the word itself.
    width: usize,
    rows: Vec<K>,
}

impl<K: Key> Increments<K> {
    /// The word's bits must fit a key.
    pub fn new(elements: &Elements, len: usize, colors: u32, recolors: bool) -> Increments<K> {
        let (top, bits) = (top(colors, recolors) as usize, letter_bits(colors, recolors));
        let width = (elements.count() + 1).next_multiple_of(BLOCK);
        let mut rows = vec![K::default(); len * top * width];
        let unmoved: Vec<u32> = (0..len as u32).collect();
        let others = elements.shuffled();
        for (column, (sources, recolor)) in [(&unmoved[..], &[][..])].into_iter().chain(others).enumerate() {
            for (position, &source) in sources.iter().enumerate() {
                for color in 0..top {
                    let letter = recolor.get(color).map_or(color, |&new| new as usize);
                    let key = ((top - letter) as u64) << (bits * (len - 1 - position));
                    rows[(source as usize * top + color) * width + column] =
                        key.try_into().unwrap_or_default();
                }
            }
        }
        Increments { len, top, order: elements.count() + 1, width, rows }
    }
}

#[derive(Clone)]
pub struct Packed<K> {
    increments: Arc<Increments<K>>,
    simd: Simd,
    /// Rows of images, and the row of each prefix. The letter top changes no image, and takes no new row.
    images: Vec<K>,
    row_of: Vec<usize>,
}

impl<K: Key> Packed<K> {
    pub fn new(increments: Increments<K>) -> Packed<K> {
        let rows = increments.len + 1;
        let images = vec![K::default(); rows * increments.width];
        Packed { increments: Arc::new(increments), simd: Simd::best(), images, row_of: vec![0; rows] }
    }
}

impl<K: Key> PrefixTest for Packed<K> {
    const QUICK_CALLS: u32 = 1 << 8;

    #[inline]
    fn accepts(&mut self, word: &[u32], _: &Job) -> Result<bool> {
        let Increments { top, width, ref rows, .. } = *self.increments;
        let position = word.len() - 1;
        let (letter, row) = (word[position] as usize, self.row_of[position]);
        self.row_of[position + 1] = row + usize::from(letter < top);
        if letter == top {
            return Ok(true);
        }
        let (old, new) = self.images[row * width..][..2 * width].split_at_mut(width);
        let added = &rows[(position * top + letter) * width..][..width];
        Ok(self.simd.enter(
            #[inline(always)]
            || first_is_greatest(old, added, new),
        ))
    }

    fn stabilizer(&self, word: &[u32]) -> Option<u64> {
        let images = &self.images[self.row_of[word.len()] * self.increments.width..][..self.increments.order];
        let ties = self.simd.enter(
            #[inline(always)]
            || images.iter().map(|&image| u32::from(image == images[0])).sum::<u32>(),
        );
        Some(ties.into())
    }
}

/// Sets `new` to `old | added`, and tells whether its first entry is a greatest. If not, `new` is unfinished.
#[inline(always)]
fn first_is_greatest<K: Key>(old: &[K], added: &[K], new: &mut [K]) -> bool {
    let own = old[0] | added[0];
    let blocks = old.as_chunks::<BLOCK>().0.iter().zip(added.as_chunks::<BLOCK>().0);
    for ((old, added), new) in blocks.zip(new.as_chunks_mut::<BLOCK>().0) {
        let mut greatest = own;
        for i in 0..BLOCK {
            new[i] = old[i] | added[i];
            greatest = greatest.max(new[i]);
        }
        if greatest > own {
            return false;
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::random::Random;

    fn check_kernels<K: Key + std::fmt::Debug>(bits: u32) {
        let mut random = Random::new(3, 0);
        for _ in 0..100 {
            let mut row = || -> Vec<K> {
                (0..2 * BLOCK)
                    .map(|_| (random.bits() >> (64 - bits)).try_into().unwrap_or_default())
                    .collect()
            };
            let (mut old, added) = (row(), row());
            let mut sorted: Vec<K> = old.iter().zip(&added).map(|(&a, &b)| a | b).collect();
            sorted.sort();
            old[0] = sorted[2 * BLOCK - 1 - random.index(3)];
            let expected: Vec<K> = old.iter().zip(&added).map(|(&a, &b)| a | b).collect();
            for kernel in Simd::available() {
                let mut new = vec![K::default(); 2 * BLOCK];
                let accepted = kernel.enter(
                    #[inline(always)]
                    || first_is_greatest(&old, &added, &mut new),
                );
                assert_eq!(accepted, expected.iter().all(|&key| key <= expected[0]), "{kernel:?}");
                assert!(!accepted || new == expected, "{kernel:?}");
            }
        }
    }

    #[test]
    fn every_kernel_agrees_with_the_definition() {
        check_kernels::<u32>(32);
        check_kernels::<u64>(64);
    }
}
