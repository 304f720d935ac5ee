//! The kernel for AVX2 with FMA: residues are whole numbers held in doubles, and every step is exact.
//!
//! For a, b < p < 2^50, let h be the rounded product, so that l = ab − h is a double of at most 2^46. The
//! rounded quotient q = round(h·(1/p)) has three relative errors of 2^-53 on a value below 2^50, and so is
//! within 1/2 + 3/8 of ab/p. Then h − qp is whole and below 2^53, hence exact, and adding l gives ab − qp,
//! which lies strictly between −p and p.
//!
//! A dot product reduces once for eight products. Their sum starts from B = 2^103 and stays below 2^104, where
//! doubles are multiples of 2^51. So each fused step h' = ab + h drops at most 2^50, which ab + (h − h') gives
//! exactly, and the eight of these add up exactly, to at most 2^53. The sum less B is below 8p² + 2^53, so its rounded
//! quotient is off by under 1/2 + 3, and its remainder, below 2^52, is exact. So is that plus two residues.
//!
//! Safety: an `Avx2` exists only where the processor has the instructions, and every method takes one.
//! `Lanes` and `[__m256d; 2]` are both 64 plain bytes.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::{Kernel, LANES, Lanes};
use crate::arith::simd;

const LAZY_TERMS: usize = 8;
const BIAS: f64 = (1u128 << 103) as f64;
const NEAREST: i32 = _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC;

#[derive(Clone, Copy)]
pub struct Avx2 {
    proof: simd::Avx2,
    primes: [__m256d; 2],
    inverses: [__m256d; 2],
}

#[inline(always)]
fn halves(a: Lanes) -> [__m256d; 2] {
    unsafe { transmute(a) }
}

#[inline(always)]
fn lanes(a: [__m256d; 2]) -> Lanes {
    unsafe { transmute(a) }
}

impl Avx2 {
    pub fn new(proof: simd::Avx2, primes: [u64; LANES]) -> Avx2 {
        let doubles = |f: fn(f64) -> f64| halves(Lanes(primes.map(|p| f(p as f64).to_bits())));
        Avx2 { proof, primes: doubles(|p| p), inverses: doubles(f64::recip) }
    }

    /// From a value between −p and p. Its sign bit decides, since no step here gives −0.
    #[inline(always)]
    fn raised(&self, half: usize, a: __m256d) -> __m256d {
        unsafe { _mm256_blendv_pd(a, _mm256_add_pd(a, self.primes[half]), a) }
    }

    /// `a` minus about the nearest multiple of p.
    #[inline(always)]
    fn centered(&self, half: usize, a: __m256d) -> __m256d {
        unsafe {
            _mm256_fnmadd_pd(
                _mm256_round_pd::<NEAREST>(_mm256_mul_pd(a, self.inverses[half])),
                self.primes[half],
                a,
            )
        }
    }

    /// The product, between −p and p.
    #[inline(always)]
    fn product(&self, half: usize, a: Lanes, b: Lanes) -> __m256d {
        unsafe {
            let (a, b) = (halves(a)[half], halves(b)[half]);
            let rounded = _mm256_mul_pd(a, b);
            _mm256_add_pd(self.centered(half, rounded), _mm256_fmsub_pd(a, b, rounded))
        }
    }

    /// `sum` plus the dot product of up to `LAZY_TERMS` terms. Both it and the result are between −p and p.
    #[inline(always)]
    fn add_products(&self, mut sum: [__m256d; 2], a: &[Lanes], b: &[Lanes]) -> [__m256d; 2] {
        unsafe {
            let bias = _mm256_set1_pd(BIAS);
            let (mut high, mut low) = ([bias; 2], [_mm256_setzero_pd(); 2]);
            for (&a, &b) in a.iter().zip(b.iter().rev()) {
                for i in 0..2 {
                    let (a, b) = (halves(a)[i], halves(b)[i]);
                    let next = _mm256_fmadd_pd(a, b, high[i]);
                    low[i] = _mm256_add_pd(low[i], _mm256_fmadd_pd(a, b, _mm256_sub_pd(high[i], next)));
                    high[i] = next;
                }
            }
            for i in 0..2 {
                let whole =
                    _mm256_add_pd(self.centered(i, _mm256_sub_pd(high[i], bias)), self.centered(i, low[i]));
                sum[i] = self.centered(i, _mm256_add_pd(whole, sum[i]));
            }
            sum
        }
    }
}

impl Kernel for Avx2 {
    #[inline(always)]
    fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        self.proof.enter(work)
    }

    #[inline(always)]
    fn encode(&self, residues: [u64; LANES]) -> Lanes {
        Lanes(residues.map(|residue| (residue as i64 as f64).to_bits()))
    }

    #[inline(always)]
    fn decode(&self, a: Lanes) -> [u64; LANES] {
        a.0.map(|bits| f64::from_bits(bits) as i64 as u64)
    }

    #[inline(always)]
    fn add(&self, a: Lanes, b: Lanes) -> Lanes {
        let (mut a, b) = (halves(a), halves(b));
        for i in 0..2 {
            a[i] = unsafe {
                let sum = _mm256_add_pd(a[i], b[i]);
                let lowered = _mm256_sub_pd(sum, self.primes[i]);
                _mm256_blendv_pd(lowered, sum, lowered)
            };
        }
        lanes(a)
    }

    #[inline(always)]
    fn sub(&self, a: Lanes, b: Lanes) -> Lanes {
        let (mut a, b) = (halves(a), halves(b));
        for i in 0..2 {
            a[i] = self.raised(i, unsafe { _mm256_sub_pd(a[i], b[i]) });
        }
        lanes(a)
    }

    #[inline(always)]
    fn mul(&self, a: Lanes, b: Lanes) -> Lanes {
        lanes([self.raised(0, self.product(0, a, b)), self.raised(1, self.product(1, a, b))])
    }

    #[inline(always)]
    fn dot(&self, a: &[Lanes], b: &[Lanes]) -> Lanes {
        let ((a_chunks, a_rest), (b_rest, b_chunks)) =
            (a.as_chunks::<LAZY_TERMS>(), b.as_rchunks::<LAZY_TERMS>());
        let mut sum = halves(Lanes::default());
        for (a, b) in a_chunks.iter().zip(b_chunks.iter().rev()) {
            sum = self.add_products(sum, a, b);
        }
        if !a_rest.is_empty() {
            sum = self.add_products(sum, a_rest, b_rest);
        }
        lanes([self.raised(0, sum[0]), self.raised(1, sum[1])])
    }
}
