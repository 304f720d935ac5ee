//! The hash table in which the [`super::frontier`] merges its states.

use std::hash::BuildHasher;

use malachite::Natural;
use malachite::base::num::basic::traits::Zero;
use malachite::base::num::logic::traits::SignificantBits;
use rustc_hash::FxBuildHasher;

/// The states between two steps, each with a number.
pub struct Layer {
    pub width: usize,
    states: Vec<u64>,
    pub values: Vec<Natural>,
    /// An open-addressed index of positions, from 1.
    index: Vec<u32>,
}

impl Layer {
    pub fn new(width: usize, expected: usize) -> Layer {
        Layer {
            width,
            states: Vec::new(),
            values: Vec::new(),
            index: vec![0; (2 * expected + 2).next_power_of_two()],
        }
    }

    pub fn state(&self, position: usize) -> &[u64] {
        &self.states[position * self.width..][..self.width]
    }

    /// The cell of the index that has a state, or where it would go.
    fn cell(&self, state: &[u64]) -> usize {
        let mask = self.index.len() - 1;
        let mut cell = FxBuildHasher.hash_one(state) as usize & mask;
        while self.index[cell] != 0 && self.state(self.index[cell] as usize - 1) != state {
            cell = (cell + 1) & mask;
        }
        cell
    }

    /// The number of a state that is there.
    pub fn value(&self, state: &[u64]) -> &Natural {
        &self.values[self.index[self.cell(state)] as usize - 1]
    }

    pub fn entry(&mut self, state: &[u64]) -> &mut Natural {
        if 2 * self.values.len() >= self.index.len() {
            self.index = vec![0; 2 * self.index.len()];
            for position in 0..self.values.len() {
                let cell = self.cell(self.state(position));
                self.index[cell] = position as u32 + 1;
            }
        }
        let cell = self.cell(state);
        if self.index[cell] == 0 {
            self.states.extend_from_slice(state);
            self.values.push(Natural::ZERO);
            self.index[cell] = self.values.len() as u32;
        }
        &mut self.values[self.index[cell] as usize - 1]
    }

    pub fn bytes(&self) -> usize {
        let digits = self.values.first().map_or(0, |value| value.significant_bits() as usize / 8);
        self.values.len() * (8 * self.width + 40 + digits)
    }
}
