//! The kernel for any processor: Montgomery's representation, with radix 2^64.

use std::array::from_fn;

use super::{Kernel, LANES, Lanes, inverse_mod_word};

#[derive(Clone, Copy)]
pub struct Portable {
    primes: [u64; LANES],
    inverses: [u64; LANES],
    radix_squared: Lanes,
}

impl Portable {
    pub fn new(primes: [u64; LANES]) -> Portable {
        let radix_squared = Lanes(primes.map(|p| ((u128::MAX % u128::from(p)) as u64 + 1) % p));
        Portable { primes, inverses: primes.map(inverse_mod_word), radix_squared }
    }

    /// `wide`/2^64 modulo a lane's prime p, for `wide` below p·2^64.
    #[inline(always)]
    fn reduce(&self, lane: usize, wide: u128) -> u64 {
        let multiple =
            u128::from((wide as u64).wrapping_mul(self.inverses[lane])) * u128::from(self.primes[lane]);
        self.corrected(lane, ((wide >> 64) as u64).wrapping_sub((multiple >> 64) as u64))
    }

    /// From a wrapped value between −p and p.
    #[inline(always)]
    fn corrected(&self, lane: usize, value: u64) -> u64 {
        value.min(value.wrapping_add(self.primes[lane]))
    }
}

impl Kernel for Portable {
    fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        work()
    }

    fn encode(&self, residues: [u64; LANES]) -> Lanes {
        self.mul(Lanes(residues), self.radix_squared)
    }

    fn decode(&self, a: Lanes) -> [u64; LANES] {
        from_fn(|i| self.reduce(i, a.0[i].into()))
    }

    #[inline]
    fn add(&self, a: Lanes, b: Lanes) -> Lanes {
        Lanes(from_fn(|i| self.corrected(i, (a.0[i] + b.0[i]).wrapping_sub(self.primes[i]))))
    }

    #[inline]
    fn sub(&self, a: Lanes, b: Lanes) -> Lanes {
        Lanes(from_fn(|i| self.corrected(i, a.0[i].wrapping_sub(b.0[i]))))
    }

    #[inline]
    fn mul(&self, a: Lanes, b: Lanes) -> Lanes {
        Lanes(from_fn(|i| self.reduce(i, u128::from(a.0[i]) * u128::from(b.0[i]))))
    }

    fn dot(&self, a: &[Lanes], b: &[Lanes]) -> Lanes {
        let products = |i: usize| {
            a.iter().zip(b.iter().rev()).map(move |(a, b)| u128::from(a.0[i]) * u128::from(b.0[i]))
        };
        Lanes(from_fn(|i| self.reduce(i, products(i).sum())))
    }
}
