//! Montgomery's arithmetic modulo four primes at once: with AVX2 where the processor has it.

use super::primes::{Primes, Quad};
use crate::arith::lanes::inverse_mod_word;
use crate::arith::simd::Simd;

/// Arithmetic on four 64-bit lanes.
pub trait Quads: Copy {
    type Lanes: Copy;

    fn load(self, quad: &Quad) -> Self::Lanes;
    fn store(self, lanes: Self::Lanes) -> [u64; 4];
    fn add(self, a: Self::Lanes, b: Self::Lanes) -> Self::Lanes;
    /// The full products of the low halves.
    fn wide_mul(self, a: Self::Lanes, b: Self::Lanes) -> Self::Lanes;
    fn high_half(self, a: Self::Lanes) -> Self::Lanes;
    /// The residues below p of lanes that are below 2p.
    fn narrow(self, a: Self::Lanes, modulus: &Modulus<Self>) -> Quad;
    /// A hint that `quad` will soon be read.
    fn prefetch(self, quad: &Quad);

    #[inline(always)]
    fn modulus(self, primes: &Primes) -> Modulus<Self> {
        Modulus {
            primes: self.load(&primes.0),
            factors: self.load(&primes.0.map(|p| (inverse_mod_word(p.into()) as u32).wrapping_neg())),
        }
    }

    /// a / 2³² modulo p. It is below 2p if a is below 2³² p.
    #[inline(always)]
    fn reduce(self, a: Self::Lanes, modulus: &Modulus<Self>) -> Self::Lanes {
        self.high_half(self.add(a, self.wide_mul(self.wide_mul(a, modulus.factors), modulus.primes)))
    }

    /// ab / 2³² modulo p. It is below 2p if a is below 2³² and b is below p.
    #[inline(always)]
    fn mul(self, a: Self::Lanes, b: &Quad, modulus: &Modulus<Self>) -> Self::Lanes {
        self.reduce(self.wide_mul(a, self.load(b)), modulus)
    }
}

/// Four primes p, and −1/p modulo 2³².
#[derive(Clone, Copy)]
pub struct Modulus<S: Quads> {
    primes: S::Lanes,
    factors: S::Lanes,
}

/// A loop that is compiled once for each kind of [`Quads`]. `run`, and all that it calls with lanes, must
/// be `#[inline(always)]` and must keep lanes out of closures, or the vector instructions become calls.
pub trait Kernel {
    type Output;

    fn run<S: Quads>(self, simd: S) -> Self::Output;
}

pub fn run<K: Kernel>(simd: Simd, kernel: K) -> K::Output {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.avx2() {
        return avx2.enter(
            #[inline(always)]
            || kernel.run(avx2),
        );
    }
    kernel.run(Portable)
}

#[derive(Clone, Copy)]
struct Portable;

impl Quads for Portable {
    type Lanes = [u64; 4];

    #[inline(always)]
    fn load(self, quad: &Quad) -> [u64; 4] {
        quad.map(u64::from)
    }

    #[inline(always)]
    fn store(self, lanes: [u64; 4]) -> [u64; 4] {
        lanes
    }

    #[inline(always)]
    fn add(self, a: [u64; 4], b: [u64; 4]) -> [u64; 4] {
        std::array::from_fn(|i| a[i] + b[i])
    }

    #[inline(always)]
    fn wide_mul(self, a: [u64; 4], b: [u64; 4]) -> [u64; 4] {
        std::array::from_fn(|i| u64::from(a[i] as u32) * u64::from(b[i] as u32))
    }

    #[inline(always)]
    fn high_half(self, a: [u64; 4]) -> [u64; 4] {
        a.map(|lane| lane >> 32)
    }

    #[inline(always)]
    fn narrow(self, a: [u64; 4], modulus: &Modulus<Self>) -> Quad {
        std::array::from_fn(|i| a[i].min(a[i].wrapping_sub(modulus.primes[i])) as u32)
    }

    #[inline(always)]
    fn prefetch(self, _: &Quad) {}
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2 {
    use std::arch::asm;
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::{Modulus, Quad, Quads};
    use crate::arith::simd::Avx2;

    /// `_mm256_mul_epu32`, which the compiler would turn into a slow 64-bit product within a loop.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn multiply(a: __m256i, b: __m256i) -> __m256i {
        let product;
        // SAFETY: the instruction touches only these registers.
        unsafe {
            asm!(
                "vpmuludq {}, {}, {}",
                lateout(ymm_reg) product,
                in(ymm_reg) a,
                in(ymm_reg) b,
                options(pure, nomem, nostack, preserves_flags)
            );
        }
        product
    }

    // SAFETY, for each method: `self` proves that the instructions exist, none of them reads through a
    // pointer, and the transmuted types are plain integers of one size.
    impl Quads for Avx2 {
        type Lanes = __m256i;

        #[inline(always)]
        fn load(self, quad: &Quad) -> __m256i {
            unsafe { _mm256_cvtepu32_epi64(transmute::<Quad, __m128i>(*quad)) }
        }

        #[inline(always)]
        fn store(self, lanes: __m256i) -> [u64; 4] {
            unsafe { transmute(lanes) }
        }

        #[inline(always)]
        fn add(self, a: __m256i, b: __m256i) -> __m256i {
            unsafe { _mm256_add_epi64(a, b) }
        }

        #[inline(always)]
        fn wide_mul(self, a: __m256i, b: __m256i) -> __m256i {
            unsafe { multiply(a, b) }
        }

        #[inline(always)]
        fn high_half(self, a: __m256i) -> __m256i {
            unsafe { _mm256_srli_epi64::<32>(a) }
        }

        #[inline(always)]
        fn narrow(self, a: __m256i, modulus: &Modulus<Self>) -> Quad {
            unsafe {
                let least = _mm256_min_epu32(a, _mm256_sub_epi32(a, modulus.primes));
                let packed = _mm256_permutevar8x32_epi32(least, _mm256_setr_epi32(0, 2, 4, 6, 0, 2, 4, 6));
                transmute(_mm256_castsi256_si128(packed))
            }
        }

        #[inline(always)]
        fn prefetch(self, quad: &Quad) {
            unsafe { _mm_prefetch::<_MM_HINT_T0>(quad.as_ptr().cast()) }
        }
    }
}
