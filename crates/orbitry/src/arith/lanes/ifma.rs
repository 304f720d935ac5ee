//! The kernel for AVX-512 IFMA: Montgomery's representation, with radix 2^52.
//!
//! Safety: an `Ifma` exists only where the processor has the instructions, and every method takes one.
//! `Lanes` and `__m512i` are both 64 plain bytes.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::{Kernel, LANES, Lanes, inverse_mod_word};
use crate::arith::primes::PRIME_BITS;
use crate::arith::simd;

const RADIX_BITS: u32 = 52;

#[derive(Clone, Copy)]
pub struct Ifma {
    proof: simd::Ifma,
    primes: __m512i,
    inverses: __m512i,
    /// 2^50 − p.
    gaps: __m512i,
    radix_squared: Lanes,
}

#[inline(always)]
fn vector(a: Lanes) -> __m512i {
    unsafe { transmute(a) }
}

#[inline(always)]
fn lanes(a: __m512i) -> Lanes {
    unsafe { transmute(a) }
}

impl Ifma {
    pub fn new(proof: simd::Ifma, primes: [u64; LANES]) -> Ifma {
        Ifma {
            proof,
            primes: vector(Lanes(primes)),
            inverses: vector(Lanes(primes.map(inverse_mod_word))),
            gaps: vector(Lanes(primes.map(|p| (1 << PRIME_BITS) - p))),
            radix_squared: Lanes(primes.map(|p| ((1u128 << (2 * RADIX_BITS)) % u128::from(p)) as u64)),
        }
    }

    /// From a value below 2p.
    #[inline(always)]
    fn lowered(&self, a: __m512i) -> Lanes {
        lanes(unsafe { _mm512_min_epu64(a, _mm512_sub_epi64(a, self.primes)) })
    }

    /// From a wrapped value between −p and p.
    #[inline(always)]
    fn raised(&self, a: __m512i) -> Lanes {
        lanes(unsafe { _mm512_min_epu64(a, _mm512_add_epi64(a, self.primes)) })
    }

    /// The high half of the multiple of p that agrees with `low` in its low 52 bits. It is below p.
    #[inline(always)]
    fn cancelling(&self, low: __m512i) -> __m512i {
        unsafe {
            let zero = _mm512_setzero_si512();
            _mm512_madd52hi_epu64(zero, _mm512_madd52lo_epu64(zero, low, self.inverses), self.primes)
        }
    }
}

impl Kernel for Ifma {
    #[inline(always)]
    fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        self.proof.enter(work)
    }

    #[inline(always)]
    fn encode(&self, residues: [u64; LANES]) -> Lanes {
        self.mul(Lanes(residues), self.radix_squared)
    }

    #[inline(always)]
    fn decode(&self, a: Lanes) -> [u64; LANES] {
        self.mul(a, Lanes([1; LANES])).0
    }

    #[inline(always)]
    fn add(&self, a: Lanes, b: Lanes) -> Lanes {
        self.lowered(unsafe { _mm512_add_epi64(vector(a), vector(b)) })
    }

    #[inline(always)]
    fn sub(&self, a: Lanes, b: Lanes) -> Lanes {
        self.raised(unsafe { _mm512_sub_epi64(vector(a), vector(b)) })
    }

    #[inline(always)]
    fn mul(&self, a: Lanes, b: Lanes) -> Lanes {
        unsafe {
            let (a, b, zero) = (vector(a), vector(b), _mm512_setzero_si512());
            let (low, high) = (_mm512_madd52lo_epu64(zero, a, b), _mm512_madd52hi_epu64(zero, a, b));
            self.raised(_mm512_sub_epi64(high, self.cancelling(low)))
        }
    }

    #[inline(always)]
    fn dot(&self, a: &[Lanes], b: &[Lanes]) -> Lanes {
        unsafe {
            let zero = _mm512_setzero_si512();
            // Two sums side by side hide the multipliers' latency.
            let (mut low, mut high) = ([zero; 2], [self.primes, zero]);
            let (pairs, last) = a.as_chunks::<2>();
            let (first, other_pairs) = b.as_rchunks::<2>();
            for (x, y) in pairs.iter().zip(other_pairs.iter().rev()) {
                for i in 0..2 {
                    low[i] = _mm512_madd52lo_epu64(low[i], vector(x[i]), vector(y[1 - i]));
                    high[i] = _mm512_madd52hi_epu64(high[i], vector(x[i]), vector(y[1 - i]));
                }
            }
            if let ([x], [y]) = (last, first) {
                low[0] = _mm512_madd52lo_epu64(low[0], vector(*x), vector(*y));
                high[0] = _mm512_madd52hi_epu64(high[0], vector(*x), vector(*y));
            }
            let low = _mm512_add_epi64(low[0], low[1]);
            let high =
                _mm512_add_epi64(_mm512_add_epi64(high[0], high[1]), _mm512_srli_epi64::<RADIX_BITS>(low));
            // The sum is below (MAX_DOT/4 + 2)·2^50. Folding its top by 2^50 ≡ gap < 2^43 leaves it below 2p.
            let sum = _mm512_sub_epi64(high, self.cancelling(low));
            let rest = _mm512_and_si512(sum, _mm512_set1_epi64((1 << PRIME_BITS) - 1));
            self.lowered(_mm512_madd52lo_epu64(rest, _mm512_srli_epi64::<PRIME_BITS>(sum), self.gaps))
        }
    }
}
