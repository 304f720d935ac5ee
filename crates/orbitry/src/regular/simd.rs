//! Montgomery's arithmetic modulo four primes at once: with AVX2 where the processor has it.

use super::primes::{Primes, Quad};

/// Arithmetic on four 64-bit lanes.
pub trait Simd: Copy {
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
        // Each step of Newton's iteration doubles the correct bits, and p² ≡ 1 modulo 8.
        let inverse = |p: u32| (0..4).fold(p, |x, _| x.wrapping_mul(2u32.wrapping_sub(p.wrapping_mul(x))));
        Modulus {
            primes: self.load(&primes.0),
            factors: self.load(&primes.0.map(|p| inverse(p).wrapping_neg())),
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
pub struct Modulus<S: Simd> {
    primes: S::Lanes,
    factors: S::Lanes,
}

/// A loop that is compiled once for each kind of [`Simd`]. `run`, and all that it calls with lanes, must
/// be `#[inline(always)]` and must keep lanes out of closures, or the vector instructions become calls.
pub trait Kernel {
    type Output;

    fn run<S: Simd>(self, simd: S) -> Self::Output;
}

/// The instructions that kernels run on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Instructions {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
}

impl Instructions {
    pub fn best() -> Instructions {
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = avx2::Avx2::detect() {
            return Instructions::Avx2(simd);
        }
        Instructions::Portable
    }

    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self {
            Instructions::Portable => kernel.run(Portable),
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2(simd) => simd.run(kernel),
        }
    }
}

#[derive(Clone, Copy)]
struct Portable;

impl Simd for Portable {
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

    use super::{Kernel, Modulus, Quad, Simd};

    /// The proof that the processor has AVX2: only `detect` makes one.
    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    pub struct Avx2(());

    impl Avx2 {
        pub fn detect() -> Option<Avx2> {
            is_x86_feature_detected!("avx2").then_some(Avx2(()))
        }

        pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
            #[target_feature(enable = "avx2")]
            fn with_avx2<K: Kernel>(simd: Avx2, kernel: K) -> K::Output {
                kernel.run(simd)
            }
            // SAFETY: `self` proves that the instructions exist.
            unsafe { with_avx2(self, kernel) }
        }
    }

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
    impl Simd for Avx2 {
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
