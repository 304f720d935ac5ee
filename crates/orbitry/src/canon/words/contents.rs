//! Which contents a word may have, and which letters can therefore come next.

use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Factorial;
use rustc_hash::FxHashSet;

use super::blocks::{Block, BlockCounts};
use super::branching::Branching;
use crate::arith::number::log2_factorial;
use crate::arith::random::Random;
use crate::error::Result;
use crate::group::Group;
use crate::job::{Cost, Job};

/// Up to this many contents are tried at every letter. Beyond, only whole words are looked up.
const SCANNED_CONTENTS: usize = 256;

/// The contents of the words in the wanted classes.
#[derive(Debug, Clone)]
pub enum Contents {
    Any,
    Exactly(Vec<u32>),
    /// Every rearrangement of this content, which is sorted.
    Rearranged(Vec<u32>),
    /// Some rearrangements of one content, in increasing order.
    OneOf(Vec<Vec<u32>>),
    /// Amounts for each block of positions. Only a walk can tell which words have them.
    Blocks(Arc<[Block]>),
}

impl Contents {
    /// The orbit of a content under a group on the colors.
    pub fn orbit(mut content: Vec<u32>, on_colors: &Group, job: &Job) -> Result<Contents> {
        let generators = on_colors.generators(job)?;
        let moved = |content: &[u32], by: &[u32]| by.iter().map(|&c| content[c as usize]).collect::<Vec<_>>();
        if generators.iter().all(|generator| moved(&content, generator.images()) == content) {
            return Ok(Contents::Exactly(content));
        }
        // The alternating group makes every rearrangement too, if two entries are equal.
        let has_equal_entries = content.iter().collect::<FxHashSet<_>>().len() < content.len();
        if on_colors.order(job)? << u32::from(has_equal_entries) >= Natural::factorial(content.len() as u64) {
            content.sort_unstable();
            return Ok(Contents::Rearranged(content));
        }
        let mut orbit = FxHashSet::from_iter([content.clone()]);
        let mut pending = vec![content];
        while let Some(content) = pending.pop() {
            job.check()?;
            for image in generators.iter().map(|generator| moved(&content, generator.images())) {
                if orbit.insert(image.clone()) {
                    if orbit.len().is_power_of_two() {
                        let bytes = orbit.len() as f64 * (16.0 * image.len() as f64 + 200.0);
                        job.admit("the recolorings of this content", Cost { seconds: 0.0, bytes }, "")?;
                    }
                    pending.push(image);
                }
            }
        }
        let mut orbit = Vec::from_iter(orbit);
        orbit.sort_unstable();
        Ok(Contents::OneOf(orbit))
    }

    /// One of the contents, unless all are allowed.
    pub fn first(&self) -> Option<&[u32]> {
        match self {
            Contents::Any | Contents::Blocks(_) => None,
            Contents::Exactly(content) | Contents::Rearranged(content) => Some(content),
            Contents::OneOf(contents) => Some(&contents[0]),
        }
    }

    /// A uniformly random one of the contents; nothing if all are allowed.
    pub fn sample(&self, random: &mut Random) -> Vec<u32> {
        let mut content = self.first().unwrap_or_default().to_vec();
        match self {
            Contents::Rearranged(_) => random.shuffle(&mut content),
            Contents::OneOf(contents) => content.clone_from(&contents[random.index(contents.len())]),
            Contents::Any | Contents::Exactly(_) | Contents::Blocks(_) => {}
        }
        content
    }

    pub fn contains(&self, content: &[u32]) -> bool {
        match self {
            Contents::Any | Contents::Blocks(_) => true,
            Contents::Exactly(own) => own == content,
            Contents::Rearranged(sorted) => {
                let mut content = content.to_vec();
                content.sort_unstable();
                *sorted == content
            }
            Contents::OneOf(contents) => contents.binary_search_by(|own| own[..].cmp(content)).is_ok(),
        }
    }
}

/// The letters that a prefix has used.
#[derive(Clone)]
pub struct LetterCounts {
    contents: Arc<Contents>,
    branching: Arc<Branching>,
    len: usize,
    used: Vec<u32>,
    /// With one content: for each letter, the open positions for which it is the least allowed.
    floored: Vec<u32>,
    /// With several contents: for each v, how many more colors may be used over v times.
    room_over: Vec<u32>,
    pub blocks: BlockCounts,
}

impl LetterCounts {
    pub fn new(contents: Arc<Contents>, branching: Arc<Branching>, len: usize) -> LetterCounts {
        let content = contents.first().unwrap_or_default();
        let (used, mut floored, mut room_over) = (vec![0; content.len()], vec![0; content.len()], Vec::new());
        if let Some(lowest) = floored.first_mut() {
            *lowest = len as u32;
        }
        if matches!(*contents, Contents::Rearranged(_) | Contents::OneOf(_)) {
            room_over.resize(len + 1, 0);
            content.iter().flat_map(|&count| 0..count).for_each(|v| room_over[v as usize] += 1);
        }
        let blocks =
            BlockCounts::new(if let Contents::Blocks(all) = &*contents { all.clone() } else { [].into() });
        LetterCounts { contents, branching, len, used, floored, room_over, blocks }
    }

    /// Takes the letter that follows `prefix`, unless no word can be completed with it.
    #[inline]
    pub fn take(&mut self, prefix: &[u32], letter: u32) -> bool {
        let color = letter as usize;
        let fits = match &*self.contents {
            Contents::Any => return true,
            Contents::Blocks(_) => return self.blocks.take(prefix.len(), color),
            Contents::Exactly(content) => {
                if self.used[color] == content[color] {
                    return false;
                }
                self.used[color] += 1;
                let Some(&below) = self.branching.descendants().get(prefix.len()) else { return true };
                self.floored[self.branching.least_after(prefix) as usize] -= below + 1;
                self.floored[color] += below;
                // Hall's condition: the letters up to each color need as many positions that allow them.
                let mut spare = 0;
                (0..content.len() - 1).all(|c| {
                    spare += i64::from(self.floored[c]) - i64::from(content[c] - self.used[c]);
                    spare >= 0
                })
            }
            contents => {
                let room = &mut self.room_over[self.used[color] as usize];
                if *room == 0 {
                    return false;
                }
                *room -= 1;
                self.used[color] += 1;
                match contents {
                    Contents::OneOf(all) if all.len() <= SCANNED_CONTENTS => {
                        all.iter().any(|content| content.iter().zip(&self.used).all(|(a, b)| a >= b))
                    }
                    Contents::OneOf(_) if prefix.len() + 1 == self.len => contents.contains(&self.used),
                    _ => true,
                }
            }
        };
        if !fits {
            self.put_back(prefix, letter);
        }
        fits
    }

    /// Undoes a [`LetterCounts::take`] that succeeded.
    #[inline]
    pub fn put_back(&mut self, prefix: &[u32], letter: u32) {
        let color = letter as usize;
        match &*self.contents {
            Contents::Any => return,
            Contents::Blocks(_) => return self.blocks.put_back(prefix.len(), color),
            Contents::Exactly(_) => {
                if let Some(&below) = self.branching.descendants().get(prefix.len()) {
                    self.floored[color] -= below;
                    self.floored[self.branching.least_after(prefix) as usize] += below + 1;
                }
            }
            _ => self.room_over[self.used[color] as usize - 1] += 1,
        }
        self.used[color] -= 1;
    }

    /// How often each color must still be used, if there is just one content.
    pub fn remaining(&self) -> Option<impl Iterator<Item = u32>> {
        let Contents::Exactly(content) = &*self.contents else { return None };
        Some(content.iter().zip(&self.used).map(|(all, used)| all - used))
    }

    /// About log₂ of the number of ways to fill the `open` positions, or more.
    pub fn log2_completions(&self, open: usize, colors: u32) -> f64 {
        match self.remaining() {
            Some(counts) => {
                log2_factorial(open as f64) - counts.map(|c| log2_factorial(c.into())).sum::<f64>()
            }
            None if matches!(*self.contents, Contents::Blocks(_)) => self.blocks.log2_completions(open),
            None => open as f64 * f64::from(colors).log2(),
        }
    }
}
