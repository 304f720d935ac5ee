//! Cycle types packed into a few words, so that joining two is an addition.

use std::collections::BTreeSet;

use smallvec::SmallVec;

use super::TAG_SHIFT;
use crate::arith::cycle_type::CycleType;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Packed(SmallVec<[u64; 2]>);

impl Packed {
    pub fn plus(&self, other: &Packed) -> Packed {
        let mut sum = self.clone();
        sum.0.iter_mut().zip(&other.0).for_each(|(a, b)| *a += b);
        sum
    }

    /// Where `other` is no part of this type, the result is no type that `other` can be joined with.
    pub fn minus(&self, other: &Packed) -> Packed {
        Packed(self.0.iter().zip(&other.0).map(|(a, b)| a.wrapping_sub(*b)).collect())
    }
}

struct Field {
    length: u64,
    word: usize,
    shift: u32,
    bits: u32,
}

/// A bit field for each cycle length, wide enough for as many such cycles as the degree allows.
pub struct Layout(Vec<Field>);

impl Layout {
    pub fn new(lengths: BTreeSet<u64>, degree: u64) -> Layout {
        let (mut word, mut shift) = (0, 0);
        let field = |length: u64| {
            let bits = (degree / (length % (1 << TAG_SHIFT))).ilog2() + 1;
            if shift + bits > u64::BITS {
                (word, shift) = (word + 1, 0);
            }
            shift += bits;
            Field { length, word, shift: shift - bits, bits }
        };
        Layout(lengths.into_iter().map(field).collect())
    }

    /// The type must have only the layout's lengths.
    pub fn pack(&self, cycle_type: &CycleType) -> Packed {
        let mut words = SmallVec::from_elem(0, self.0.last().map_or(0, |field| field.word + 1));
        for &(length, count) in cycle_type.parts() {
            let field = &self.0[self.0.partition_point(|field| field.length < length)];
            words[field.word] += count << field.shift;
        }
        Packed(words)
    }

    pub fn unpack(&self, packed: &Packed) -> CycleType {
        self.0.iter().map(|f| (f.length, packed.0[f.word] >> f.shift & ((1 << f.bits) - 1))).collect()
    }
}
