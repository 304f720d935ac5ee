//! Number-theoretic transforms, modulo eight primes at once.

use malachite::base::num::arithmetic::traits::{ModInverse, ModPow};

use super::lanes::{Kernel, LANES, Lanes};
use super::primes::TWO_ADICITY;

/// A block of this many values fits the first-level cache, and is finished before the next is begun.
const CACHED: usize = 256;

/// Transforms of every power of two up to a length.
pub struct Transform<K> {
    pub kernel: K,
    pub primes: [u64; LANES],
    /// Roots of unity in bit-reversed order, so that one table serves every length.
    roots: Vec<Lanes>,
    inverse_roots: Vec<Lanes>,
}

impl<K: Kernel> Transform<K> {
    pub fn new(kernel: K, primes: [u64; LANES], longest: usize) -> Self {
        assert!(longest <= 1 << TWO_ADICITY, "a transform is longer than the primes allow");
        let mut transform = Transform { kernel, primes, roots: Vec::new(), inverse_roots: Vec::new() };
        if longest > 1 {
            let generators = primes.map(|p| {
                let candidates = (3..p).map(|base| base.mod_pow(p >> TWO_ADICITY, p));
                candidates.into_iter().find(|root| root.mod_pow(1 << (TWO_ADICITY - 1), p) != 1).unwrap_or(1)
            });
            transform.roots = transform.table(kernel.encode(generators), longest);
            transform.inverse_roots = transform.table(transform.invert(generators), longest);
        }
        transform
    }

    fn table(&self, generator: Lanes, longest: usize) -> Vec<Lanes> {
        let kernel = self.kernel;
        // The roots of order 2^21, 2^20, …, 4.
        let square = |&root: &Lanes| Some(kernel.mul(root, root));
        let mut steps: Vec<Lanes> =
            std::iter::successors(Some(generator), square).take(TWO_ADICITY as usize - 1).collect();
        let mut table = vec![kernel.encode([1; LANES])];
        while let Some(step) = steps.pop().filter(|_| 2 * table.len() < longest) {
            kernel.enter(
                #[inline(always)]
                || {
                    for i in 0..table.len() {
                        table.push(kernel.mul(table[i], step));
                    }
                },
            );
        }
        table
    }

    /// The inverses of residues that are not zero.
    pub fn invert(&self, residues: [u64; LANES]) -> Lanes {
        self.kernel.encode(std::array::from_fn(|i| residues[i].mod_inverse(self.primes[i]).unwrap_or(0)))
    }

    /// The powers of a root of unity ω of order `length`. Position i of a transform of that length holds the
    /// value at ω to the power of i with its bits reversed.
    pub fn powers(&self, length: usize) -> Vec<Lanes> {
        let at = |position: usize| match position {
            0 => self.kernel.encode([1; LANES]),
            _ if position.is_multiple_of(2) => self.roots[position / 2],
            _ => self.kernel.sub(Lanes::default(), self.roots[position / 2]),
        };
        (0..length).map(|exponent| at(bit_reversed(exponent, length))).collect()
    }

    /// From the coefficients of a polynomial of degree below half the length, to its values. The upper half
    /// of `values` is ignored.
    pub fn forward_padded(&self, values: &mut [Lanes]) {
        let (kernel, length) = (self.kernel, values.len());
        values.copy_within(..length / 2, length / 2);
        kernel.enter(
            #[inline(always)]
            || {
                let (kernel, cached) = (kernel, CACHED.min(length / 2));
                let mut block = length / 2;
                while block > cached {
                    forward_layer(kernel, values, block, &self.roots);
                    block /= 2;
                }
                for (i, values) in values.chunks_exact_mut(cached).enumerate() {
                    let mut block = cached;
                    while block > 1 {
                        forward_layer(kernel, values, block, &self.roots[i * (cached / block)..]);
                        block /= 2;
                    }
                }
            },
        );
    }

    /// From values to coefficients, times the length.
    pub fn inverse(&self, values: &mut [Lanes]) {
        let (kernel, length) = (self.kernel, values.len());
        kernel.enter(
            #[inline(always)]
            || {
                let (kernel, cached) = (kernel, CACHED.min(length));
                for (i, values) in values.chunks_exact_mut(cached).enumerate() {
                    let mut block = 2;
                    while block <= cached {
                        inverse_layer(kernel, values, block, &self.inverse_roots[i * (cached / block)..]);
                        block *= 2;
                    }
                }
                let mut block = 2 * cached;
                while block <= length {
                    inverse_layer(kernel, values, block, &self.inverse_roots);
                    block *= 2;
                }
            },
        );
    }
}

/// `index` with its bits reversed, among the positions of a power of two.
pub fn bit_reversed(index: usize, length: usize) -> usize {
    index.reverse_bits().checked_shr(usize::BITS - length.ilog2()).unwrap_or(0)
}

/// Splits each block, a remainder modulo x^block − w², into remainders modulo x^(block/2) ∓ w.
#[inline(always)]
fn forward_layer<K: Kernel>(kernel: K, values: &mut [Lanes], block: usize, roots: &[Lanes]) {
    for (values, &root) in values.chunks_exact_mut(block).zip(roots) {
        let (low, high) = values.split_at_mut(block / 2);
        for (x, y) in low.iter_mut().zip(high) {
            let turned = kernel.mul(*y, root);
            (*x, *y) = (kernel.add(*x, turned), kernel.sub(*x, turned));
        }
    }
}

#[inline(always)]
fn inverse_layer<K: Kernel>(kernel: K, values: &mut [Lanes], block: usize, roots: &[Lanes]) {
    for (values, &root) in values.chunks_exact_mut(block).zip(roots) {
        let (low, high) = values.split_at_mut(block / 2);
        for (x, y) in low.iter_mut().zip(high) {
            (*x, *y) = (kernel.add(*x, *y), kernel.mul(kernel.sub(*x, *y), root));
        }
    }
}
