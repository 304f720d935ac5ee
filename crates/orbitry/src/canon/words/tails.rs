//! Deciding on all the endings of a prefix at once.
//!
//! Each possible tail is one bit of a wide bit set, in increasing order. Comparing the word with its image
//! under a symmetry then takes a few operations on bit sets for each position, whatever the number of tails.

use std::array;
use std::cmp::Ordering;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::blocks::BlockCounts;
use crate::error::Result;

const WORDS: usize = 8;
const LANES: usize = 64 * WORDS;
/// With longer words the time goes into printing, and periodic prefixes leave too much undecided.
const LONGEST_WORD: usize = 256;
/// The bytes at the end of a line that are written in one move. They hold the tail and the line end.
const ENDING: usize = 16;

/// A set of tails.
#[derive(Clone, Copy, Default)]
struct Lanes([u64; WORDS]);

impl Lanes {
    #[inline]
    fn zip(self, other: Lanes, op: impl Fn(u64, u64) -> u64) -> Lanes {
        Lanes(array::from_fn(|i| op(self.0[i], other.0[i])))
    }

    #[inline]
    fn and(self, other: Lanes) -> Lanes {
        self.zip(other, |a, b| a & b)
    }

    #[inline]
    fn is_empty(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline]
    fn for_each(self, mut visit: impl FnMut(usize)) {
        for (index, mut word) in self.0.into_iter().enumerate() {
            while word != 0 {
                visit(64 * index + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }
}

/// The tails for which one symbol is less than another, and those for which they are equal.
#[derive(Clone, Copy, Default)]
struct Comparison {
    less: Lanes,
    equal: Lanes,
}

/// The tails that complete the blocks, by the letters that the unfinished ones have used.
#[derive(Clone, Default)]
pub struct Completions(FxHashMap<SmallVec<[u32; 8]>, Lanes>);

/// Tables about all words of one short length. A symbol is a color c, or `colors + j` for the tail's letter j.
pub struct Tails {
    len: usize,
    colors: usize,
    all: Lanes,
    letters: Vec<Vec<u32>>,
    /// Each tail in digits with its line end, at the end of zero bytes.
    endings: Vec<u128>,
    comparisons: Vec<Comparison>,
    /// By color and count, the tails that use the color so often.
    by_count: Vec<Vec<Lanes>>,
}

impl Tails {
    /// The longest tails that fit, if they serve words of this length.
    pub fn new(colors: u32, word_len: usize) -> Option<Tails> {
        let colors = colors as usize;
        let len = (LANES.checked_ilog(colors)? as usize).min(word_len.checked_sub(1)?);
        if len < 2 || word_len > LONGEST_WORD {
            return None;
        }
        let tail =
            |lane: usize| (0..len as u32).rev().map(|j| (lane / colors.pow(j) % colors) as u32).collect();
        let letters: Vec<Vec<u32>> = (0..colors.pow(len as u32)).map(tail).collect();
        let select = |wanted: &dyn Fn(&[u32]) -> bool| {
            let mut lanes = Lanes::default();
            for (lane, tail) in letters.iter().enumerate() {
                lanes.0[lane / 64] |= u64::from(wanted(tail)) << (lane % 64);
            }
            lanes
        };
        let letter =
            |tail: &[u32], symbol: usize| symbol.checked_sub(colors).map_or(symbol as u32, |j| tail[j]);
        let symbols = colors + len;
        let compare = |pair: usize| Comparison {
            less: select(&|tail| letter(tail, pair / symbols) < letter(tail, pair % symbols)),
            equal: select(&|tail| letter(tail, pair / symbols) == letter(tail, pair % symbols)),
        };
        let using = |color, count| select(&|tail| tail.iter().filter(|&&c| c == color).count() == count);
        let ending = |tail: &Vec<u32>| {
            let bytes = tail.iter().map(|&color| b'0' + color as u8).chain([b'\n']);
            bytes.fold(0, |ending: u128, byte| ending >> 8 | u128::from(byte) << 120)
        };
        Some(Tails {
            len,
            colors,
            all: select(&|_| true),
            endings: letters.iter().map(ending).collect(),
            comparisons: (0..symbols * symbols).map(compare).collect(),
            by_count: (0..colors as u32).map(|c| (0..=len).map(|count| using(c, count)).collect()).collect(),
            letters,
        })
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The tails of a prefix, perhaps only those of one content.
    pub fn after<'a>(&'a self, prefix: &'a [u32], content: Option<impl Iterator<Item = u32>>) -> Sieve<'a> {
        let counts = content.into_iter().flatten().zip(&self.by_count);
        let alive = counts.fold(self.all, |alive, (count, by_count)| alive.and(by_count[count as usize]));
        Sieve { tails: self, prefix, alive, fixed: Lanes::default() }
    }

    /// The tails that give each block its amounts.
    pub fn after_blocks<'a>(
        &'a self,
        prefix: &'a [u32],
        counts: &mut BlockCounts,
        known: &mut Completions,
    ) -> Sieve<'a> {
        let used = counts.unfinished(self.len).flat_map(|block| block.2).copied().collect();
        let alive = *known.0.entry(used).or_insert_with(|| {
            let mut lanes = Lanes::default();
            for (lane, tail) in self.letters.iter().enumerate() {
                lanes.0[lane / 64] |= u64::from(counts.allows(prefix.len(), tail)) << (lane % 64);
            }
            lanes
        });
        Sieve { tails: self, prefix, alive, fixed: Lanes::default() }
    }

    #[inline]
    fn compare(&self, a: usize, b: usize) -> &Comparison {
        &self.comparisons[a * (self.colors + self.len) + b]
    }
}

/// A prefix, with the tails that no symmetry has ruled out so far.
pub struct Sieve<'a> {
    tails: &'a Tails,
    pub prefix: &'a [u32],
    alive: Lanes,
    /// Those whose words may be fixed by another symmetry than the identity.
    fixed: Lanes,
}

impl Sieve<'_> {
    pub fn is_empty(&self) -> bool {
        self.alive.is_empty()
    }

    #[inline]
    fn symbol(&self, position: usize) -> usize {
        self.prefix
            .get(position)
            .map_or_else(|| self.tails.colors + position - self.prefix.len(), |&c| c as usize)
    }

    /// Rules out the words that are greater than their image, whose letter i is the word's letter
    /// `source(i)`, recolored unless `recolor` is empty. The two must agree before position `from`.
    #[inline]
    pub fn apply(&mut self, from: usize, source: impl Fn(usize) -> usize, recolor: &[u32]) {
        let Tails { colors, len, .. } = *self.tails;
        let (mut alive, mut tied) = (self.alive, self.alive);
        for position in from..self.prefix.len() + len {
            let (mut image, own) = (self.symbol(source(position)), self.symbol(position));
            image = recolor.get(image).map_or(image, |&color| color as usize);
            if image < colors && own < colors {
                match image.cmp(&own) {
                    Ordering::Equal => continue,
                    Ordering::Less => alive = alive.zip(tied, |alive, tied| alive & !tied),
                    Ordering::Greater => {}
                }
                self.alive = alive;
                return;
            }
            let recolored;
            let comparison = if recolor.is_empty() || image < colors {
                self.tails.compare(image, own)
            } else {
                recolored = self.compare_recolored(image, own, recolor);
                &recolored
            };
            alive = alive.zip(tied.and(comparison.less), |alive, beaten| alive & !beaten);
            tied = tied.and(comparison.equal);
            if tied.is_empty() {
                self.alive = alive;
                return;
            }
        }
        (self.alive, self.fixed) = (alive, self.fixed.zip(tied, |fixed, tied| fixed | tied));
    }

    fn compare_recolored(&self, image: usize, own: usize, recolor: &[u32]) -> Comparison {
        recolor.iter().enumerate().fold(Comparison::default(), |sum, (color, &new)| {
            let (case, then) =
                (self.tails.compare(image, color).equal, self.tails.compare(new as usize, own));
            Comparison {
                less: sum.less.zip(case.and(then.less), |a, b| a | b),
                equal: sum.equal.zip(case.and(then.equal), |a, b| a | b),
            }
        })
    }

    /// Visits the tails that are left, in order.
    pub fn for_each_tail(&self, mut visit: impl FnMut(&[u32])) {
        self.alive.for_each(|lane| visit(&self.tails.letters[lane]));
    }

    /// Every tail, whether it is left or not, in order.
    pub fn all_tails(&self) -> &[Vec<u32>] {
        &self.tails.letters
    }

    /// Visits the positions among [`Sieve::all_tails`] of those that are left, each with whether it is known
    /// that only the identity fixes its word.
    #[inline]
    pub fn try_for_each_position(&self, mut visit: impl FnMut(usize, bool) -> Result<()>) -> Result<()> {
        let mut outcome = Ok(());
        self.alive.for_each(|lane| {
            if outcome.is_ok() {
                outcome = visit(lane, self.fixed.0[lane / 64] >> (lane % 64) & 1 == 0);
            }
        });
        outcome
    }

    /// Notes a symmetry that fixes every word.
    pub(super) fn fix_all(&mut self) {
        self.fixed = self.alive;
    }

    /// As [`Sieve::for_each_tail`], with whether it is known that only the identity fixes the word.
    pub fn try_for_each_tail(&self, mut visit: impl FnMut(&[u32], bool) -> Result<()>) -> Result<()> {
        self.try_for_each_position(|lane, is_asymmetric| visit(&self.tails.letters[lane], is_asymmetric))
    }

    /// Whether the words are long enough for [`Sieve::write_digits`].
    pub fn is_long(&self) -> bool {
        self.prefix.len() + self.tails.len + 1 >= ENDING
    }

    /// Appends a line for each word that is left, with a digit for each letter. There must be one.
    pub fn write_digits(&self, lines: &mut Vec<u8>) {
        let start = lines.len();
        lines.extend(self.prefix.iter().map(|&letter| b'0' + letter as u8));
        self.complete(start, self.tails.len + 1, |ending| ending, lines);
    }

    /// Appends each word that is left, with a byte for each letter. There must be one.
    pub fn write_letters(&self, out: &mut Vec<u8>) {
        let (start, zeros) = (out.len(), self.tails.endings[0]);
        if self.prefix.len() + self.tails.len >= ENDING {
            out.extend(self.prefix.iter().map(|&letter| letter as u8));
            // The first tail is all zeros, so its ending is what digits add to letters. The line end is shifted out.
            return self.complete(start, self.tails.len, |ending| (ending - zeros) << 8, out);
        }
        self.for_each_tail(|tail| out.extend(self.prefix.iter().chain(tail).map(|&letter| letter as u8)));
    }

    /// Makes all the words of a prefix that `out` has from `start` on. Each takes `added` more bytes.
    #[inline]
    fn complete(&self, start: usize, added: usize, ending: impl Fn(u128) -> u128, out: &mut Vec<u8>) {
        // Copy the prefix to every word by doubling, and then write each word's ending over it.
        let width = self.prefix.len() + added;
        out.resize(start + width, 0);
        let shared = out.last_chunk().map_or(0, |bytes| u128::from_le_bytes(*bytes));
        let total = width * self.alive.0.iter().map(|word| word.count_ones() as usize).sum::<usize>();
        while out.len() - start < total {
            let written = out.len() - start;
            out.extend_from_within(start..start + written.min(total - written));
        }
        let (words, mut end) = (&mut out[start..], 0);
        self.alive.for_each(|lane| {
            end += width;
            let bytes = (shared | ending(self.tails.endings[lane])).to_le_bytes();
            words[end - ENDING..end].copy_from_slice(&bytes);
        });
    }
}
