//! The relaxed product of two series without constant terms: coefficient n is made from the factors'
//! coefficients below n alone, so that the factors may depend on the product.
//!
//! The pairs (i, j) are shared out by min(i, j). The smallest are multiplied directly. The others go to a
//! level that cuts both series into blocks, transforms each block once, and adds up the products of
//! transforms. The cost is O(n log² n), with few levels because each covers many blocks.

use super::lanes::{Kernel, Lanes, MAX_DOT};
use super::ntt::Transform;
use super::primes::TWO_ADICITY;

/// Pairs with an index below this are multiplied directly.
const DIRECT: usize = 16;
/// The ratio of one level's block to the previous level's.
const FAN: usize = 8;
/// A level is worth its transforms from this many blocks on.
const MIN_BLOCKS: usize = 10;
const LARGEST_BLOCK: usize = 1 << (TWO_ADICITY - 1);
/// The longest product, within every level's limits.
pub const MAX_LENGTH: usize = MAX_DOT * (LARGEST_BLOCK / 2);

/// A ring whose polynomials can be multiplied by transforms.
pub trait Transformable {
    type Kernel: Kernel;
    type Value: Copy;
    fn transform(&self) -> &Transform<Self::Kernel>;
    fn sum(&self, a: Self::Value, b: Self::Value) -> Self::Value;
    /// As [`Kernel::dot`].
    fn dot(&self, a: &[Self::Value], b: &[Self::Value]) -> Self::Value;
    fn lift(&self, a: Self::Value) -> Lanes;
    /// From a sum of products of lifted values.
    fn lower(&self, a: Lanes) -> Self::Value;
}

fn blocks(length: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(DIRECT), |block| Some(block * FAN))
        .take_while(move |&block| block * MIN_BLOCKS <= length && block <= LARGEST_BLOCK)
}

/// The longest transform that a product of this length makes.
pub fn longest_transform(length: usize) -> usize {
    2 * blocks(length).last().unwrap_or(0)
}

/// About the number of vectors that a product of this length holds.
pub fn workspace(length: usize) -> usize {
    blocks(length).map(|block| 4 * length.min(3 * FAN * block)).sum::<usize>()
        + 4 * length * usize::from(length > 2 * FAN * longest_transform(length))
}

/// About the time of a product of this length.
pub fn seconds(length: usize) -> f64 {
    length as f64 * (3e-8 + blocks(length).map(|block| 3e-8 + 6e-9 * f64::from(block.ilog2())).sum::<f64>())
}

pub struct Relaxed {
    /// Pairs with an index below this are multiplied directly.
    direct: usize,
    levels: Vec<Level>,
    scratch: Vec<Lanes>,
}

struct Level {
    block: usize,
    /// The level has the pairs of blocks, counted from 1, of which one is among the first so many.
    reach: usize,
    /// For each factor and each frequency, a row with the first `reach` blocks and then the latest ones.
    spectra: [Vec<Lanes>; 2],
    row: usize,
    filled: usize,
    /// The inverse of the transform's length.
    scale: Lanes,
}

impl Relaxed {
    /// For the coefficients below `length`.
    pub fn new<K: Kernel>(transform: &Transform<K>, length: usize) -> Relaxed {
        let top = longest_transform(length) / 2;
        let level = |block: usize| {
            let count = (length - 1) / block - 1;
            let reach = if block == top { count } else { FAN - 1 };
            // An odd row keeps the frequencies from sharing cache sets.
            let row = count.min(3 * reach) | 1;
            let scale = transform.kernel.encode(transform.primes.map(|p| p - (p - 1) / (2 * block as u64)));
            Level {
                block,
                reach,
                spectra: [0; 2].map(|_| vec![Lanes::default(); 2 * block * row]),
                row,
                filled: 0,
                scale,
            }
        };
        let direct = if top == 0 { length.max(1) } else { DIRECT };
        Relaxed {
            direct,
            levels: blocks(length).map(level).collect(),
            scratch: vec![Lanes::default(); 2 * top],
        }
    }

    /// Finishes `product[n]`, given `a` and `b` below n. It is called for each n from 2 on in turn, and keeps
    /// partial sums in the later entries of `product`, which begin as zeros.
    #[inline(always)]
    pub fn step<R: Transformable>(
        &mut self,
        ring: &R,
        [a, b]: [&[R::Value]; 2],
        product: &mut [R::Value],
        n: usize,
    ) {
        if n.is_multiple_of(DIRECT) {
            for level in &mut self.levels {
                if n & (level.block - 1) == 0 && n >= 2 * level.block {
                    level.advance(ring, [a, b], product, n, &mut self.scratch[..2 * level.block]);
                }
            }
        }
        let (first, second) = (self.direct.min(n) - 1, (self.direct - 1).min(n.saturating_sub(self.direct)));
        let direct =
            ring.sum(ring.dot(&a[1..=first], &b[n - first..n]), ring.dot(&b[1..=second], &a[n - second..n]));
        product[n] = ring.sum(product[n], direct);
    }
}

impl Level {
    /// Takes in the blocks that end at n, and adds the products of blocks that begin at n.
    #[inline(never)]
    fn advance<R: Transformable>(
        &mut self,
        ring: &R,
        factors: [&[R::Value]; 2],
        product: &mut [R::Value],
        n: usize,
        scratch: &mut [Lanes],
    ) {
        let Level { block, reach, row, scale, .. } = *self;
        let transform = ring.transform();
        if self.filled == row {
            let rows = self.spectra.iter_mut().flat_map(|spectra| spectra.chunks_exact_mut(row));
            rows.for_each(|values| values.copy_within(row - reach.., reach));
            self.filled = 2 * reach;
        }
        let (slot, blocks) = (self.filled, n / block - 1);
        self.filled += 1;
        transform.kernel.enter(
            #[inline(always)]
            || {
                let kernel = transform.kernel;
                for (side, spectra) in self.spectra.iter_mut().enumerate() {
                    for (value, &coefficient) in scratch.iter_mut().zip(&factors[side][n - block..n]) {
                        *value = if side == 0 {
                            kernel.mul(ring.lift(coefficient), scale)
                        } else {
                            ring.lift(coefficient)
                        };
                    }
                    transform.forward_padded(scratch);
                    for (values, &value) in spectra.chunks_exact_mut(row).zip(&*scratch) {
                        values[slot] = value;
                    }
                }
                let (first, second, end) =
                    (reach.min(blocks), reach.min(blocks.saturating_sub(reach)), slot + 1);
                let [a, b] = &self.spectra;
                for ((value, a), b) in scratch.iter_mut().zip(a.chunks_exact(row)).zip(b.chunks_exact(row)) {
                    *value = kernel.dot(&a[..first], &b[end - first..end]);
                    if second > 0 {
                        *value = kernel.add(*value, kernel.dot(&b[..second], &a[end - second..end]));
                    }
                }
                transform.inverse(scratch);
                for (sum, &value) in product[n..].iter_mut().zip(&*scratch) {
                    *sum = ring.sum(*sum, ring.lower(value));
                }
            },
        );
    }
}

impl<K: Kernel> Transformable for Transform<K> {
    type Kernel = K;
    type Value = Lanes;

    fn transform(&self) -> &Transform<K> {
        self
    }

    #[inline(always)]
    fn sum(&self, a: Lanes, b: Lanes) -> Lanes {
        self.kernel.add(a, b)
    }

    #[inline(always)]
    fn dot(&self, a: &[Lanes], b: &[Lanes]) -> Lanes {
        self.kernel.dot(a, b)
    }

    #[inline(always)]
    fn lift(&self, a: Lanes) -> Lanes {
        a
    }

    #[inline(always)]
    fn lower(&self, a: Lanes) -> Lanes {
        a
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::arith::lanes::{self, LANES, Task};
    use crate::arith::primes::primes;
    use crate::arith::simd::Simd;

    struct AgainstSchoolbook([u64; LANES], usize);

    impl Task for AgainstSchoolbook {
        type Output = ();

        fn run<K: Kernel>(self, kernel: K) {
            let AgainstSchoolbook(primes, length) = self;
            let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(length as u64);
            let transform = Transform::new(kernel, primes, longest_transform(length));
            let mut relaxed = Relaxed::new(&transform, length);
            let [mut a, mut b, mut product] = [0; 3].map(|_| vec![Lanes::default(); length]);
            for n in 2..length {
                [a[n - 1], b[n - 1]] = [0; 2].map(|_| kernel.encode(primes.map(|p| rng.random_range(0..p))));
                relaxed.step(&transform, [&a, &b], &mut product, n);
                if n < 200 || n + 3 > length || n % 509 < 2 {
                    let expected =
                        (1..n).fold(Lanes::default(), |sum, i| kernel.add(sum, kernel.mul(a[i], b[n - i])));
                    assert_eq!(kernel.decode(product[n]), kernel.decode(expected), "{n} of {length}");
                }
            }
        }
    }

    #[test]
    fn slow_every_level_agrees_with_the_schoolbook_product() {
        let mut primes = primes(5);
        let primes = [0; LANES].map(|_| primes.next().unwrap());
        for length in [3, 159, 160, 161, 1279, 1280, 1281, 2049, 10_300] {
            for simd in Simd::available() {
                lanes::run(simd, primes, AgainstSchoolbook(primes, length));
            }
        }
    }
}
