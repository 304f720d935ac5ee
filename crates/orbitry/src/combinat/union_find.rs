//! Disjoint sets, with path halving.

use smallvec::SmallVec;

/// A partition of 0, 1, …, n − 1, in which each class is named by its least member.
#[derive(Debug, Clone, Default)]
pub struct UnionFind(SmallVec<[u32; 16]>);

impl UnionFind {
    /// Each number in a class of its own.
    pub fn new(n: usize) -> UnionFind {
        UnionFind((0..n as u32).collect())
    }

    /// The least member of a number's class.
    #[inline]
    pub fn find(&mut self, mut member: u32) -> u32 {
        let parents = &mut self.0[..];
        while parents[member as usize] != member {
            parents[member as usize] = parents[parents[member as usize] as usize];
            member = parents[member as usize];
        }
        member
    }

    /// Unites two classes, and tells whether they were apart.
    #[inline]
    pub fn union(&mut self, a: u32, b: u32) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b) as usize] = a.min(b);
        a != b
    }
}
