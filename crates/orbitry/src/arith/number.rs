//! Elementary number theory on machine words.

use malachite::base::num::arithmetic::traits::{Gcd, ModInverse, ModMul, ModNeg};
use malachite::base::num::factorization::traits::Factor;
use malachite::{Natural, Rational};

/// Numbers below this, such as most lengths of cycles, have their arithmetic in tables.
const SHORT: usize = 128;

static GCDS: [[u8; SHORT]; SHORT] = {
    let mut table = [[0; SHORT]; SHORT];
    let mut a = 0;
    while a < SHORT {
        let mut b = 0;
        while b <= a {
            table[a][b] = if b == 0 { a as u8 } else { table[b][a % b] };
            table[b][a] = table[a][b];
            b += 1;
        }
        a += 1;
    }
    table
};

/// ⌊(2^64 − 1)/d⌋ for each d.
static RECIPROCALS: [u64; SHORT] = {
    let mut table = [0; SHORT];
    let mut d = 1;
    while d < SHORT {
        table[d] = u64::MAX / d as u64;
        d += 1;
    }
    table
};

#[inline]
pub fn gcd(a: u64, b: u64) -> u64 {
    if (a | b) < SHORT as u64 { GCDS[a as usize][b as usize].into() } else { a.gcd(b) }
}

/// A small number that tells its multiples by one multiplication.
#[derive(Clone, Copy, Default)]
pub struct ShortDivisor(u64);

impl ShortDivisor {
    #[inline]
    pub fn new(d: u64) -> Option<ShortDivisor> {
        (1..SHORT as u64).contains(&d).then(|| ShortDivisor(RECIPROCALS[d as usize].wrapping_add(1)))
    }

    /// It divides m when m/d in fixed point has almost no fraction.
    #[inline]
    pub fn divides(self, m: u32) -> bool {
        u64::from(m).wrapping_mul(self.0) <= self.0.wrapping_sub(1)
    }
}

/// The least common multiple of two positive numbers, if it fits.
pub fn lcm(a: u64, b: u64) -> Option<u64> {
    (a / gcd(a, b)).checked_mul(b)
}

/// The primes that divide n ≥ 1, in increasing order, with their exponents.
pub fn factor(n: u64) -> Vec<(u64, u32)> {
    if n == 1 {
        return Vec::new();
    }
    let mut factors: Vec<_> = n.factor().into_iter().map(|(p, e)| (p, u32::from(e))).collect();
    factors.sort_unstable();
    factors
}

/// The divisors of n ≥ 1, in increasing order.
pub fn divisors(n: u64) -> Vec<u64> {
    let mut divisors = vec![1];
    for (p, exponent) in factor(n) {
        for i in 0..divisors.len() * exponent as usize {
            divisors.push(divisors[i] * p);
        }
    }
    divisors.sort_unstable();
    divisors
}

/// Euler's φ(n), for n ≥ 1.
pub fn totient(n: u64) -> u64 {
    factor(n).into_iter().fold(n, |phi, (p, _)| phi / p * (p - 1))
}

pub fn natural_modulo(value: &Natural, modulus: u64) -> u64 {
    u64::try_from(&(value % Natural::from(modulus))).unwrap_or_default()
}

/// A fraction modulo a number that is coprime to its denominator.
pub fn fraction_modulo(value: &Rational, modulus: u64) -> u64 {
    let numerator = natural_modulo(value.numerator_ref(), modulus);
    let size = match natural_modulo(value.denominator_ref(), modulus) {
        0 | 1 => numerator,
        denominator => numerator.mod_mul(denominator.mod_inverse(modulus).unwrap_or(0), modulus),
    };
    if *value < 0 { size.mod_neg(modulus) } else { size }
}

/// The k-th power under any associative product, for k ≥ 1, by repeated squaring.
pub fn binary_power<T: Clone>(base: &T, k: u64, mut times: impl FnMut(&T, &T) -> T) -> T {
    (0..k.ilog2()).rev().fold(base.clone(), |power, bit| {
        let square = times(&power, &power);
        if k >> bit & 1 == 1 { times(&square, base) } else { square }
    })
}

/// An estimate of log₂ n!, by Stirling's formula.
pub fn log2_factorial(n: f64) -> f64 {
    if n < 2.0 {
        0.0
    } else {
        n * (n / std::f64::consts::E).log2() + (std::f64::consts::TAU * n).log2() / 2.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_divisors_know_their_multiples() {
        for d in 1..SHORT as u32 {
            let divisor = ShortDivisor::new(d.into()).unwrap();
            assert!(
                (0..500).chain(u32::MAX - 500..=u32::MAX).all(|m| divisor.divides(m) == m.is_multiple_of(d))
            );
        }
    }

    #[test]
    fn divisor_sums() {
        for n in 1..300 {
            assert_eq!(divisors(n), (1..=n).filter(|d| n % d == 0).collect::<Vec<_>>());
            assert_eq!(divisors(n).into_iter().map(totient).sum::<u64>(), n);
        }
    }
}
