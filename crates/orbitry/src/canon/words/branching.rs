//! The branching of a stabilizer chain, after Jerrum, *A compact representation for permutation groups*.

use crate::group::StabChain;

pub const NO_PARENT: u32 = u32::MAX;

/// A forest on the positions: in a least word, no letter is smaller than the one at its parent. A word of
/// different letters is least just if that holds.
#[derive(Debug, Default)]
pub struct Branching {
    /// An earlier position, or [`NO_PARENT`]. May be empty if no position has a parent.
    parents: Vec<u32>,
    descendants: Vec<u32>,
}

/// A position's parent is the last base point that can be moved there. The chain's base must have any
/// colors first, and then the `len` positions in order.
pub fn parents(chain: &StabChain, len: usize) -> Vec<u32> {
    let mut parents = vec![NO_PARENT; len];
    for level in chain.levels().iter().filter(|level| level.base() < len as u32) {
        level.orbit()[1..].iter().for_each(|&position| parents[position as usize] = level.base());
    }
    parents
}

impl Branching {
    /// That of a chain whose base is 0, 1, 2, ….
    pub fn of(chain: &StabChain) -> Branching {
        Branching::new(parents(chain, chain.degree()))
    }

    pub(super) fn new(parents: Vec<u32>) -> Branching {
        let mut descendants = vec![0; parents.len()];
        for (position, &parent) in parents.iter().enumerate().rev().filter(|(_, p)| **p != NO_PARENT) {
            descendants[parent as usize] += 1 + descendants[position];
        }
        Branching { parents, descendants }
    }

    #[inline]
    pub fn parent(&self, position: usize) -> Option<usize> {
        self.parents.get(position).filter(|&&parent| parent != NO_PARENT).map(|&parent| parent as usize)
    }

    /// The number of positions strictly below each.
    pub fn descendants(&self) -> &[u32] {
        &self.descendants
    }

    /// The least letter that may follow a prefix.
    #[inline]
    pub(super) fn least_after(&self, prefix: &[u32]) -> u32 {
        self.parent(prefix.len()).map_or(0, |parent| prefix[parent])
    }
}
