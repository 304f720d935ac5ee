//! Arithmetic modulo eight primes at once, one in each lane of a vector.
//!
//! With a prime to a lane, every loop of the series engine is vectorized as it stands, without shuffles.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod ifma;
mod portable;

use super::simd::Simd;

pub const LANES: usize = 8;

/// Residues in a kernel's own representation, in which zero is all zero bits.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct Lanes([u64; LANES]);

/// The longest dot product that a kernel takes.
pub const MAX_DOT: usize = 400;

/// The operations modulo eight primes from [`super::primes`]. They are fast only within [`Kernel::enter`].
pub trait Kernel: Copy + Send + Sync {
    /// Runs `work` with the instructions enabled. It must be inlined, with all that it calls.
    fn enter<T>(&self, work: impl FnOnce() -> T) -> T;
    /// From residues below the primes.
    fn encode(&self, residues: [u64; LANES]) -> Lanes;
    fn decode(&self, a: Lanes) -> [u64; LANES];
    fn add(&self, a: Lanes, b: Lanes) -> Lanes;
    fn sub(&self, a: Lanes, b: Lanes) -> Lanes;
    fn mul(&self, a: Lanes, b: Lanes) -> Lanes;
    /// Σ `a[i]·b[len − 1 − i]`, for slices of one length up to [`MAX_DOT`].
    fn dot(&self, a: &[Lanes], b: &[Lanes]) -> Lanes;
}

/// Work that any kernel can do.
pub trait Task {
    type Output;
    fn run<K: Kernel>(self, kernel: K) -> Self::Output;
}

/// Runs the task on the fastest kernel within an instruction set.
pub fn run<T: Task>(simd: Simd, primes: [u64; LANES], task: T) -> T::Output {
    #[cfg(target_arch = "x86_64")]
    if let Some(proof) = simd.ifma() {
        return task.run(ifma::Ifma::new(proof, primes));
    } else if let Some(proof) = simd.avx2() {
        return task.run(avx2::Avx2::new(proof, primes));
    }
    task.run(portable::Portable::new(primes))
}

/// The inverse of an odd number modulo 2^64, by Newton's iteration.
pub fn inverse_mod_word(odd: u64) -> u64 {
    (0..5).fold(odd, |inverse, _| inverse.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(inverse))))
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::arith::primes::primes;

    struct AgainstIntegers([u64; LANES]);

    impl Task for AgainstIntegers {
        type Output = ();

        fn run<K: Kernel>(self, kernel: K) {
            let (primes, mut rng) = (self.0, rand_chacha::ChaCha8Rng::seed_from_u64(1));
            for round in 0..600 {
                let mut draw = |p: u64| match (round % 3, rng.random_range(0..4)) {
                    (0, _) | (1, 0) => p - 1 - rng.random_range(0..3),
                    (1, 1) => rng.random_range(0..3),
                    _ => rng.random_range(0..p),
                };
                let len = if round < 6 { MAX_DOT } else { 1 + round % 40 };
                let [a, b] = [0; 2].map(|_| (0..len).map(|_| primes.map(&mut draw)).collect::<Vec<_>>());
                let [x, y] = [&a, &b].map(|side| side.iter().map(|&r| kernel.encode(r)).collect::<Vec<_>>());
                let expect = |f: &dyn Fn(usize) -> u128| {
                    std::array::from_fn(|i| (f(i) % u128::from(primes[i])) as u64)
                };
                let product = |j: usize, k: usize, i: usize| u128::from(a[j][i]) * u128::from(b[k][i]);
                assert_eq!(kernel.decode(kernel.add(x[0], y[0])), expect(&|i| (a[0][i] + b[0][i]).into()));
                assert_eq!(
                    kernel.decode(kernel.sub(x[0], y[0])),
                    expect(&|i| (a[0][i] + primes[i] - b[0][i]).into())
                );
                assert_eq!(kernel.decode(kernel.mul(x[0], y[0])), expect(&|i| product(0, 0, i)));
                assert_eq!(
                    kernel.decode(kernel.dot(&x, &y)),
                    expect(&|i| (0..len).map(|j| product(j, len - 1 - j, i)).sum())
                );
                // The largest representation, whatever it stands for, times the sum's length.
                let top = vec![x[0]; len];
                let repeated =
                    (0..len).fold(Lanes::default(), |sum, _| kernel.add(sum, kernel.mul(x[0], x[0])));
                assert_eq!(kernel.decode(kernel.dot(&top, &top)), kernel.decode(repeated));
            }
        }
    }

    #[test]
    fn every_kernel_agrees_with_integer_arithmetic() {
        // The second seed gives the smallest primes, and then the largest.
        for seed in [0, (1 << 22) - 80] {
            let mut primes = primes(seed);
            let primes = [0; LANES].map(|_| primes.next().unwrap());
            for simd in Simd::available() {
                run(simd, primes, AgainstIntegers(primes));
            }
        }
    }
}
