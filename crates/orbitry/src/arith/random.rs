//! Exactly uniform draws. They use only ChaCha's raw output, so a seed means the same in every version
//! and on every machine.

use malachite::Natural;
use malachite::base::num::logic::traits::SignificantBits;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha12Rng;

/// One stream of random bits.
#[derive(Debug, Clone)]
pub struct Random(ChaCha12Rng);

impl Random {
    /// The streams of a seed are independent. Sample k is drawn from stream k.
    pub fn new(seed: u64, stream: u64) -> Random {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        let mut generator = ChaCha12Rng::from_seed(key);
        generator.set_stream(stream);
        Random(generator)
    }

    /// 64 random bits.
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// A number below a positive bound, by Lemire's multiplication with rejection.
    pub fn below(&mut self, bound: u64) -> u64 {
        loop {
            let product = u128::from(self.bits()) * u128::from(bound);
            if product as u64 >= bound || product as u64 >= bound.wrapping_neg() % bound {
                return (product >> 64) as u64;
            }
        }
    }

    /// A position in a slice of positive length.
    pub fn index(&mut self, len: usize) -> usize {
        self.below(len as u64) as usize
    }

    /// A number below a positive bound of any size.
    pub fn natural_below(&mut self, bound: &Natural) -> Natural {
        if let Ok(small) = u64::try_from(bound) {
            return self.below(small).into();
        }
        let bits = bound.significant_bits();
        let words = bits.div_ceil(64);
        loop {
            let limbs = (0..words).map(|_| self.bits()).collect();
            let candidate = Natural::from_owned_limbs_asc(limbs) >> (64 * words - bits);
            if candidate < *bound {
                return candidate;
            }
        }
    }

    /// Puts the items in a uniformly random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.index(last + 1));
        }
    }
}

/// A choice among positions, each in proportion to its weight.
#[derive(Debug, Clone, Default)]
pub struct Weighted {
    /// The sums of the first 1, 2, … weights.
    sums: Vec<Natural>,
}

impl Weighted {
    /// A position, or `None` if every weight is 0.
    pub fn choose(&self, random: &mut Random) -> Option<usize> {
        let point = random.natural_below(self.sums.last().filter(|total| **total != 0u32)?);
        Some(self.sums.partition_point(|sum| *sum <= point))
    }
}

impl FromIterator<Natural> for Weighted {
    fn from_iter<I: IntoIterator<Item = Natural>>(weights: I) -> Weighted {
        let sums = weights.into_iter().scan(Natural::default(), |sum, weight| {
            *sum += weight;
            Some(sum.clone())
        });
        Weighted { sums: sums.collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn choices_follow_weights_of_any_size() {
        for shift in [0u32, 62, 200] {
            let weights: Weighted = [1u32, 0, 2, 3].map(|w| Natural::from(w) << shift).into_iter().collect();
            let (mut random, mut seen) = (Random::new(5, 0), [0i32; 4]);
            (0..6000).for_each(|_| seen[weights.choose(&mut random).unwrap()] += 1);
            assert_eq!(seen[1], 0);
            assert!(seen.iter().zip([1000, 0, 2000, 3000]).all(|(a, b)| (a - b).abs() < 150), "{seen:?}");
        }
        assert_eq!(Weighted::default().choose(&mut Random::new(0, 0)), None);
    }
}
