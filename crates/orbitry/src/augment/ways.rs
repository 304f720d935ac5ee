//! Ways to add a point, with what each adds to the invariants.

use std::ops::Add;

use rustc_hash::FxHashMap;

use super::lanes::Lanes;

/// A set of one level's facts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Extension {
    /// The new point's score, and the number of its facts that have a quota.
    pub score: i16,
    pub degree: u8,
    pub facts: u64,
    /// The points that it joins.
    pub neighbors: u64,
}

/// The weights of an extension from the new point to each, itself included, and from each earlier one to it.
#[derive(Clone, Copy)]
pub struct Border<const V: usize> {
    pub outward: Lanes<V>,
    pub inward: Lanes<V>,
}

impl<const V: usize> Border<V> {
    pub fn zero() -> Self {
        Border { outward: Lanes::splat(0), inward: Lanes::splat(0) }
    }
}

impl<const V: usize> Add for Border<V> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Border { outward: self.outward + other.outward, inward: self.inward + other.inward }
    }
}

#[derive(Clone, Copy)]
pub struct Way<'a, const V: usize> {
    pub extension: &'a Extension,
    /// What it adds to the scores.
    pub gain: &'a Lanes<V>,
    pub border: &'a Border<V>,
}

/// Numbered extensions: all of a level's, or those that a search found for one node.
#[derive(Clone, Default)]
pub struct Ways<const V: usize> {
    pub extensions: Vec<Extension>,
    pub gains: Vec<Lanes<V>>,
    borders: Vec<Border<V>>,
    /// The number of each by its facts, once [`Ways::index`] has run.
    pub numbers: FxHashMap<u64, u32>,
}

impl<const V: usize> Ways<V> {
    #[inline(always)]
    pub fn get(&self, number: u32) -> Way<'_, V> {
        let at = number as usize;
        Way { extension: &self.extensions[at], gain: &self.gains[at], border: &self.borders[at] }
    }

    #[inline(always)]
    pub fn push(&mut self, extension: Extension, gain: Lanes<V>, border: Border<V>) {
        self.extensions.push(extension);
        self.gains.push(gain);
        self.borders.push(border);
    }

    pub fn clear(&mut self) {
        self.extensions.clear();
        self.gains.clear();
        self.borders.clear();
        self.numbers.clear();
    }

    pub fn index(&mut self) {
        self.numbers.extend(self.extensions.iter().map(|extension| extension.facts).zip(0..));
    }
}
