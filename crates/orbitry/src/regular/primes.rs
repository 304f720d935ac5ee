//! Primes that have the roots of unity of a Fourier sum, in fours, and the way back from their residues.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{ModInverse, ModPow};
use malachite::base::num::basic::traits::One;
use malachite::base::num::factorization::traits::IsPrime;

use crate::arith::number::{factor, gcd};
use crate::error::{Error, Result};

/// One number for each of four primes.
pub type Quad = [u32; 4];

/// The bits that four primes hold, for estimates of cost.
pub const QUAD_BITS: f64 = 123.9;

/// Four odd primes below 2³¹.
#[derive(Debug, Clone, Copy)]
pub struct Primes(pub Quad);

impl Primes {
    /// Different primes that are 1 modulo `order`, and whose product is over `bound`.
    pub fn exceeding(bound: &Natural, order: u32) -> Result<Vec<Primes>> {
        let candidates = (2..=(i32::MAX as u32 - 1) / order).rev().map(|i| i * order + 1);
        let mut primes = candidates.filter(|p| p.is_prime());
        let (mut quads, mut product) = (Vec::new(), Natural::ONE);
        while product <= *bound {
            let mut quad = [0; 4];
            for p in &mut quad {
                *p = primes.next().ok_or_else(|| {
                    Error::refused(format!("too few primes below 2^31 have a root of unity of order {order}"))
                })?;
                product *= Natural::from(*p);
            }
            quads.push(Primes(quad));
        }
        Ok(quads)
    }

    /// The powers ζ⁰, ζ¹, … of a root of unity ζ of this order.
    pub fn roots(&self, order: u32) -> Vec<Quad> {
        let factors = factor(order.into());
        let root = self.0.map(|p| {
            let is_primitive = |z: &u32| factors.iter().all(|(f, _)| z.mod_pow(u64::from(order) / f, p) != 1);
            let mut roots = (2..p).map(|x| x.mod_pow(u64::from((p - 1) / order), p));
            roots.find(is_primitive).expect("the order divides p - 1")
        });
        std::iter::successors(Some([1; 4]), |&power| Some(self.mul(power, root)))
            .take(order as usize)
            .collect()
    }

    pub fn residues(&self, values: [u64; 4]) -> Quad {
        std::array::from_fn(|i| (values[i] % u64::from(self.0[i])) as u32)
    }

    pub fn mul(&self, a: Quad, b: Quad) -> Quad {
        self.residues(std::array::from_fn(|i| u64::from(a[i]) * u64::from(b[i])))
    }
}

/// A Fourier sum's mean, from its `sums` modulo the primes in order. Each term has been through
/// `reductions` of Montgomery's reductions, and `divisor` is coprime to the primes.
pub fn lift(primes: &[Primes], sums: &[malachite::Integer], reductions: u64, divisor: &Natural) -> Natural {
    let moduli: Vec<Natural> = primes.iter().flat_map(|quad| quad.0).map(Natural::from).collect();
    let residue = |(p, sum): (&Natural, &malachite::Integer)| {
        let inverse = (divisor % p).mod_inverse(p).expect("the prime is large");
        sum.unsigned_abs_ref() * inverse * Natural::from(2u32).mod_pow(Natural::from(32 * reductions), p) % p
    };
    let residues: Vec<Natural> = moduli.iter().zip(sums).map(residue).collect();
    Natural::multi_crt(&moduli, &residues).expect("the primes differ")
}

/// The units modulo `modulus`, in increasing order.
pub fn units(modulus: usize) -> Vec<usize> {
    (1..modulus.max(2)).filter(|&k| gcd(k as u64, modulus as u64) == 1).collect()
}
