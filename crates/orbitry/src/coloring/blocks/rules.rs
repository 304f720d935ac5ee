//! Which words are wanted, and how many of them are constant on the orbits of a subgroup.

use std::ops::RangeInclusive;
use std::sync::Mutex;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Pow;
use malachite::base::num::basic::traits::{One, Zero};
use rustc_hash::FxHashMap;

use crate::arith::cycle_type::CycleType;
use crate::canon::words::{Block, BlockWords};
use crate::coloring::bins;
use crate::combinat::union_find::UnionFind;
use crate::error::Result;
use crate::group::Perm;
use crate::job::{Cost, Job, lock};

/// For each block, the lengths of a subgroup's orbits on it.
pub type Shape = Vec<CycleType>;

/// The rules are the same for all supercells of one volume, which share what has been counted.
pub struct Rules {
    pub(super) words: BlockWords,
    /// Whether the words that a translation fixes are left out.
    pub(super) aperiodic: bool,
    /// The orders of the stabilizers that are kept, unless all are.
    pub(super) symmetry: Option<RangeInclusive<u64>>,
    known: Mutex<FxHashMap<(usize, CycleType), Natural>>,
}

impl Rules {
    pub fn new(blocks: Vec<Block>, aperiodic: bool, symmetry: Option<RangeInclusive<u64>>) -> Rules {
        Rules { words: BlockWords::new(blocks.into()), aperiodic, symmetry, known: Mutex::default() }
    }

    pub fn blocks(&self) -> &[Block] {
        self.words.blocks()
    }

    /// Whether a word may have no symmetry at all.
    pub fn allows_asymmetric(&self) -> bool {
        self.symmetry.as_ref().is_none_or(|orders| orders.contains(&1))
    }

    /// The shape of the subgroup that these elements generate.
    pub(super) fn shape<'p>(&self, generators: impl IntoIterator<Item = &'p Perm>) -> Shape {
        let degree = self.blocks().iter().map(|block| block.len).sum();
        let (mut orbits, mut lengths) = (UnionFind::new(degree), vec![0; degree]);
        for generator in generators {
            for (point, &image) in (0..).zip(generator.images()) {
                orbits.union(point, image);
            }
        }
        (0..degree as u32).for_each(|point| lengths[orbits.find(point) as usize] += 1);
        let mut lengths = lengths.into_iter();
        let of_block = |block: &Block| {
            let mut own = CycleType::default();
            lengths
                .by_ref()
                .take(block.len)
                .filter(|&length| length > 0)
                .for_each(|length| own.add(length, 1));
            own
        };
        self.blocks().iter().map(of_block).collect()
    }

    /// The number of words that are constant on orbits of this shape.
    pub(super) fn fixed(&self, shape: &Shape, job: &Job) -> Result<Natural> {
        let mut all = Natural::ONE;
        for (number, (block, orbits)) in self.blocks().iter().zip(shape).enumerate() {
            let key = (number, orbits.clone());
            let known = lock(&self.known).get(&key).cloned();
            let own = match known {
                Some(own) => own,
                None if block.is_free() => Natural::from(block.amounts.len()).pow(orbits.cycles()),
                None => {
                    let sum: Natural = by_content(block, orbits, job)?.into_iter().map(|row| row.1).sum();
                    lock(&self.known).entry(key).or_insert(sum).clone()
                }
            };
            if own == 0u32 {
                return Ok(Natural::ZERO);
            }
            all *= own;
        }
        Ok(all)
    }
}

/// Each content of a block, with the number of its words that are constant on orbits of these lengths.
pub(super) fn by_content(block: &Block, orbits: &CycleType, job: &Job) -> Result<Vec<(Vec<u64>, Natural)>> {
    let (contents, len) = (block.contents_bound(), block.len as f64);
    let cost = Cost { seconds: contents * 1e-7 * len, bytes: contents * (200.0 + len / 4.0) };
    job.admit("going through these amounts", cost, "narrow their ranges")?;
    let count = |content: Vec<u64>| {
        job.check()?;
        bins::fixed(orbits, &bins::plain_bins(&content), job).map(|count| (content, count))
    };
    block.contents().into_iter().map(count).collect()
}
