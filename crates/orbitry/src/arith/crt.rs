//! Integers from their residues, by the Chinese remainder theorem, each from no more primes than it needs.

use std::sync::OnceLock;

use malachite::base::num::arithmetic::traits::{DivExact, ModInverse, ModMul};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};

use super::number::natural_modulo;
use super::primes::PRIME_BITS;

/// A value counts as found when it is this many bits shorter than the product of the primes. One that is
/// too large for them passes about once in 2^96 times.
pub const SPARE_BITS: u64 = 96;
/// Up to this many primes are combined by one product of a matrix and a vector. Its sums fit 128 bits.
const LEAF: usize = 256;

/// About the number of primes that a value of so many bits needs.
pub fn primes_for(bits: f64) -> f64 {
    ((bits + SPARE_BITS as f64 + 2.0) / (f64::from(PRIME_BITS) - 0.02)).ceil()
}

pub struct Lifter<'a> {
    primes: &'a [u64],
    /// Growing numbers of primes, each with its tables once they have been needed.
    bases: Vec<(usize, OnceLock<Basis>)>,
}

impl<'a> Lifter<'a> {
    /// For distinct primes, at least three.
    pub fn new(primes: &'a [u64]) -> Self {
        let fewer = |&count: &usize| (count > 3).then(|| count - (count / 10).max(1));
        let mut bases: Vec<_> =
            std::iter::successors(Some(primes.len()), fewer).map(|count| (count, OnceLock::new())).collect();
        bases.reverse();
        Lifter { primes, bases }
    }

    /// The integer, of either sign, that has `residue(i)` modulo prime i, unless the primes are too few to
    /// confirm it. `bits` is a guess of its size, and becomes the true one for a value that is not zero.
    pub fn lift(&self, residue: impl Fn(usize) -> u64, bits: &mut u64) -> Option<Integer> {
        if (0..3).all(|i| residue(i) == 0) {
            return Some(Integer::from(0));
        }
        let wanted = primes_for(*bits as f64 + 16.0) as usize;
        let (mut level, mut stride) = (self.bases.partition_point(|basis| basis.0 < wanted), 1);
        loop {
            let (count, basis) = &self.bases[level.min(self.bases.len() - 1)];
            if let Some(value) =
                basis.get_or_init(|| Basis::new(&self.primes[..*count])).lift(self.primes, &residue)
            {
                *bits = value.significant_bits();
                return Some(value);
            }
            if *count == self.primes.len() {
                return None;
            }
            (level, stride) = (level + stride, 2 * stride);
        }
    }
}

/// With M the product of the primes, a value is Σ y_i·M/p_i modulo M, where y_i = residue_i/(M/p_i) mod p_i.
struct Basis {
    tree: Tree,
    /// For each prime, the inverse of M/p, and that times 2^64/p.
    inverses: Vec<(u64, u64)>,
}

struct Tree {
    product: Natural,
    primes: usize,
    parts: Parts,
}

enum Parts {
    /// For each limb, that limb of product/p for each prime.
    Leaf(Vec<u64>),
    Halves(Box<[Tree; 2]>),
}

impl Tree {
    fn new(primes: &[u64]) -> Tree {
        if primes.len() > LEAF {
            let (left, right) = primes.split_at(primes.len() / 2);
            let halves = [Tree::new(left), Tree::new(right)];
            return Tree {
                product: &halves[0].product * &halves[1].product,
                primes: primes.len(),
                parts: Parts::Halves(Box::new(halves)),
            };
        }
        let product: Natural = primes.iter().map(|&p| Natural::from(p)).product();
        let mut matrix = vec![0; product.limb_count() as usize * primes.len()];
        for (i, &p) in primes.iter().enumerate() {
            for (row, limb) in (&product).div_exact(Natural::from(p)).limbs().enumerate() {
                matrix[row * primes.len() + i] = limb;
            }
        }
        Tree { product, primes: primes.len(), parts: Parts::Leaf(matrix) }
    }

    /// Appends the inverses, given the product of the primes outside this tree, modulo those inside.
    fn inverses(&self, primes: &[u64], outside: &Natural, inverses: &mut Vec<(u64, u64)>) {
        if let Parts::Halves(halves) = &self.parts {
            let (left, right) = primes.split_at(halves[0].primes);
            for (own, other, primes) in [(&halves[0], &halves[1], left), (&halves[1], &halves[0], right)] {
                own.inverses(primes, &(outside * &other.product % &own.product), inverses);
            }
            return;
        }
        for &p in primes {
            let inside = natural_modulo(&(&self.product).div_exact(Natural::from(p)), p);
            let cofactor = inside.mod_mul(natural_modulo(outside, p), p);
            let inverse = cofactor.mod_inverse(p).expect("the primes are distinct");
            inverses.push((inverse, ((u128::from(inverse) << 64) / u128::from(p)) as u64));
        }
    }

    /// Σ y_i·product/p_i.
    fn combine(&self, ys: &[u64]) -> Natural {
        match &self.parts {
            Parts::Halves(halves) => {
                let (left, right) = ys.split_at(halves[0].primes);
                halves[0].combine(left) * &halves[1].product + halves[1].combine(right) * &halves[0].product
            }
            Parts::Leaf(matrix) => {
                let (mut limbs, mut carry) = (Vec::with_capacity(matrix.len() / ys.len() + 1), 0u128);
                for row in matrix.chunks_exact(ys.len()) {
                    carry +=
                        row.iter().zip(ys).map(|(&limb, &y)| u128::from(limb) * u128::from(y)).sum::<u128>();
                    limbs.push(carry as u64);
                    carry >>= 64;
                }
                limbs.push(carry as u64);
                Natural::from_owned_limbs_asc(limbs)
            }
        }
    }
}

impl Basis {
    fn new(primes: &[u64]) -> Basis {
        let (tree, mut inverses) = (Tree::new(primes), Vec::with_capacity(primes.len()));
        tree.inverses(primes, &Natural::from(1u32), &mut inverses);
        Basis { tree, inverses }
    }

    fn lift(&self, primes: &[u64], residue: impl Fn(usize) -> u64) -> Option<Integer> {
        // Shoup's product, left below 2p, which changes the sum only by multiples of M.
        let scale = |(i, (&(inverse, quotient), &p)): (usize, (&(u64, u64), &u64))| {
            let residue = residue(i);
            let multiple = ((u128::from(residue) * u128::from(quotient)) >> 64) as u64;
            residue.wrapping_mul(inverse).wrapping_sub(multiple.wrapping_mul(p))
        };
        let ys: Vec<u64> = self.inverses.iter().zip(primes).enumerate().map(scale).collect();
        let modulus = &self.tree.product;
        let is_short = |value: &Natural| value.significant_bits() + SPARE_BITS < modulus.significant_bits();
        let value = self.tree.combine(&ys) % modulus;
        if is_short(&value) {
            Some(value.into())
        } else {
            Some(modulus - value).filter(is_short).map(|value| -value)
        }
    }
}

#[cfg(test)]
mod tests {
    use malachite::base::num::arithmetic::traits::{Mod, Pow};

    use super::*;
    use crate::arith::primes::primes;

    #[test]
    fn values_of_every_size_come_back_or_are_declined() {
        let primes: Vec<u64> = primes(9).take(600).collect();
        let (lifter, mut bits) = (Lifter::new(&primes), 0);
        for exponent in [0, 1, 30, 18_000, 31, 500, 8_001, 18_850, 18_901, 25_000] {
            let value = Integer::from(-3).pow(exponent);
            let residue = |i: usize| u64::try_from(&(&value).mod_op(Integer::from(primes[i]))).unwrap();
            assert_eq!(
                lifter.lift(residue, &mut bits),
                (exponent < 18_900).then(|| value.clone()),
                "{exponent}"
            );
        }
    }
}
