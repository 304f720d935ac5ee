//! A small number for each point, in vectors of sixteen.

use std::array;
use std::ops::{Add, Index, IndexMut, Mul};

use wide::i16x16;

/// Arithmetic wraps.
#[derive(Clone, Copy)]
pub struct Lanes<const V: usize>([i16x16; V]);

impl<const V: usize> Lanes<V> {
    pub const POINTS: usize = 16 * V;

    #[inline(always)]
    pub fn splat(number: i16) -> Self {
        Lanes([i16x16::splat(number); V])
    }

    #[inline(always)]
    fn zip(self, other: Self, operation: impl Fn(i16x16, i16x16) -> i16x16) -> Self {
        Lanes(array::from_fn(|i| operation(self.0[i], other.0[i])))
    }

    #[inline(always)]
    fn to_set(self) -> u64 {
        (0..V).fold(0, |set, i| set | u64::from(self.0[i].to_bitmask()) << (16 * i))
    }

    /// The points whose numbers are less than the other's, as a bit set.
    #[inline(always)]
    pub fn less(self, other: Self) -> u64 {
        self.zip(other, i16x16::simd_lt).to_set()
    }

    #[inline(always)]
    pub fn equal(self, other: Self) -> u64 {
        self.zip(other, i16x16::simd_eq).to_set()
    }

    #[inline(always)]
    pub fn least(self) -> i16 {
        self.0[1..].iter().fold(self.0[0], |least, &next| least.min(next)).reduce_min()
    }

    #[inline(always)]
    pub fn sum(self) -> i16 {
        self.0[1..].iter().fold(self.0[0], |sum, &next| sum + next).reduce_add()
    }

    /// A hash of each number.
    #[inline(always)]
    pub fn mixed(self) -> Self {
        Lanes(array::from_fn(|i| {
            let x = self.0[i] * i16x16::splat(0x5e3b) + i16x16::splat(0x3d4f);
            let high: i16x16 = x >> 7;
            let x = (x ^ high & i16x16::splat(0x1ff)) * i16x16::splat(0x6cb5);
            let high: i16x16 = x >> 9;
            x ^ high & i16x16::splat(0x7f)
        }))
    }
}

impl<const V: usize> Default for Lanes<V> {
    fn default() -> Self {
        Lanes::splat(0)
    }
}

impl<const V: usize> Add for Lanes<V> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, Add::add)
    }
}

impl<const V: usize> Mul for Lanes<V> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self.zip(other, Mul::mul)
    }
}

impl<const V: usize> Index<usize> for Lanes<V> {
    type Output = i16;

    #[inline(always)]
    fn index(&self, point: usize) -> &i16 {
        &self.0[point / 16 % V].as_array()[point % 16]
    }
}

impl<const V: usize> IndexMut<usize> for Lanes<V> {
    #[inline(always)]
    fn index_mut(&mut self, point: usize) -> &mut i16 {
        &mut self.0[point / 16 % V].as_mut_array()[point % 16]
    }
}
