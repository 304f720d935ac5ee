//! One shard's pieces of a listing. How they are numbered and dealt is part of the file format.

use std::sync::{Mutex, PoisonError};

use crate::job::lock;

/// Numbers the pieces of one or more listings, and picks those of a shard.
pub struct ShardFilter {
    index: u64,
    count: u64,
    /// The number of pieces so far, those of the other shards included, and their checksum.
    cut: Mutex<(u64, crc32fast::Hasher)>,
}

impl ShardFilter {
    pub fn new(index: u64, count: u64) -> ShardFilter {
        ShardFilter { index, count, cut: Mutex::default() }
    }

    /// Takes in the next piece, and gives its number if it is this shard's.
    pub(super) fn number(&self, piece: &[u32]) -> Option<u64> {
        let (pieces, checksum) = &mut *lock(&self.cut);
        let number = std::mem::replace(pieces, *pieces + 1);
        let halves = [(number >> 32) as u32, number as u32];
        checksum.update(&piece.iter().chain(&halves).flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>());
        // Each round gives every shard a piece, from a scrambled start: the sizes of a search tree's pieces
        // have short periods, which a plain deal would fall in step with.
        let mixed = (number / self.count).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let start = (mixed ^ mixed >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        ((number + start) % self.count == self.index).then_some(number)
    }

    /// The number of pieces and their checksum, on which all the shards must agree.
    pub fn cut(self) -> [u64; 2] {
        let (pieces, checksum) = self.cut.into_inner().unwrap_or_else(PoisonError::into_inner);
        [pieces, checksum.finalize().into()]
    }
}
