//! Nearly uniform elements of a group that has no stabilizer chain yet.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Perm;

/// The product replacement algorithm, with an accumulator. Its seed is fixed, so runs take the same time.
pub struct ProductReplacement {
    slots: Vec<Perm>,
    accumulator: Perm,
    rng: ChaCha8Rng,
}

impl ProductReplacement {
    pub fn new(degree: usize, generators: &[Perm]) -> ProductReplacement {
        let mut slots = generators.to_vec();
        slots.resize(generators.len() + 6, Perm::identity(degree));
        let mut random = ProductReplacement {
            slots,
            accumulator: Perm::identity(degree),
            rng: ChaCha8Rng::seed_from_u64(0),
        };
        for _ in 0..8 * random.slots.len() {
            random.replace();
        }
        random
    }

    pub fn next(&mut self) -> Perm {
        self.replace();
        self.accumulator.clone()
    }

    fn replace(&mut self) {
        let count = self.slots.len();
        let i = self.rng.random_range(0..count);
        let j = (i + self.rng.random_range(1..count)) % count;
        let (left, right) = if self.rng.random() { (i, j) } else { (j, i) };
        self.slots[i] = &self.slots[left] * &self.slots[right];
        self.accumulator.then(&self.slots[i]);
    }
}
