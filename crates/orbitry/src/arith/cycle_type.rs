//! The cycle type of a permutation: a partition, kept as lengths with multiplicities.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{Factorial, Pow};
use smallvec::SmallVec;

use super::number::{gcd, lcm};

/// Pairs (length, multiplicity) by increasing length, with no multiplicity zero.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CycleType(SmallVec<[(u64, u64); 6]>);

impl CycleType {
    /// The type of the identity on n points.
    pub fn identity(n: u64) -> CycleType {
        CycleType::from_iter([(1, n)])
    }

    /// The type of an involution of n points that fixes so many.
    pub fn involution(n: u64, fixed: u64) -> CycleType {
        CycleType::from_iter([(1, fixed), (2, (n - fixed) / 2)])
    }

    pub fn parts(&self) -> &[(u64, u64)] {
        &self.0
    }

    /// The length of each cycle, in increasing order.
    pub fn lengths(&self) -> impl Iterator<Item = u64> {
        self.0.iter().flat_map(|&(length, count)| std::iter::repeat_n(length, count as usize))
    }

    /// The number of points.
    pub fn size(&self) -> u64 {
        self.0.iter().map(|(length, count)| length * count).sum()
    }

    /// The number of cycles.
    pub fn cycles(&self) -> u64 {
        self.0.iter().map(|(_, count)| count).sum()
    }

    pub fn is_identity(&self) -> bool {
        self.0.iter().all(|part| part.0 == 1)
    }

    /// The number of cycles of this length.
    pub fn multiplicity(&self, length: u64) -> u64 {
        self.0.iter().find(|part| part.0 == length).map_or(0, |part| part.1)
    }

    /// Adds `count` cycles of this length.
    pub fn add(&mut self, length: u64, count: u64) {
        if count == 0 {
            return;
        }
        if self.0.last().is_none_or(|last| last.0 < length) {
            return self.0.push((length, count));
        }
        match self.0.binary_search_by_key(&length, |part| part.0) {
            Ok(i) => self.0[i].1 += count,
            Err(i) => self.0.insert(i, (length, count)),
        }
    }

    /// The type with `count` more cycles of this length.
    pub fn with(&self, length: u64, count: u64) -> CycleType {
        let mut more = self.clone();
        more.add(length, count);
        more
    }

    /// Keeps the cycles of the shortest `lengths` lengths.
    pub fn truncate(&mut self, lengths: usize) {
        self.0.truncate(lengths);
    }

    /// The type without the cycles of `other`, if it has them all.
    pub fn without(&self, other: &CycleType) -> Option<CycleType> {
        let has_all = other.0.iter().all(|&(length, count)| self.multiplicity(length) >= count);
        has_all.then(|| {
            self.0.iter().map(|&(length, count)| (length, count - other.multiplicity(length))).collect()
        })
    }

    /// The type of the k-th power.
    pub fn power(&self, k: u64) -> CycleType {
        let split = |&(length, count): &(u64, u64)| (length / gcd(length, k), count * gcd(length, k));
        self.0.iter().map(split).collect()
    }

    /// The order of a permutation of this type, if it fits.
    pub fn order(&self) -> Option<u64> {
        self.0.iter().try_fold(1, |order, part| lcm(order, part.0))
    }

    /// z = Π length^m · m!, the order of the centralizer in the symmetric group.
    pub fn centralizer_order(&self) -> Natural {
        self.0.iter().map(|&(length, m)| Natural::from(length).pow(m) * Natural::factorial(m)).product()
    }

    pub fn is_even(&self) -> bool {
        (self.size() - self.cycles()).is_multiple_of(2)
    }
}

impl FromIterator<(u64, u64)> for CycleType {
    /// From pairs (length, multiplicity) in any order, with repeats and zeros allowed.
    fn from_iter<I: IntoIterator<Item = (u64, u64)>>(parts: I) -> CycleType {
        let mut cycle_type = CycleType::default();
        for (length, count) in parts {
            cycle_type.add(length, count);
        }
        cycle_type
    }
}
