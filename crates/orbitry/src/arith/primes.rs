//! The primes that series are computed modulo.

use malachite::base::num::factorization::traits::IsPrime;

/// Every prime is below 2 to this power, so that products fit the 52-bit multipliers and exact doubles.
pub const PRIME_BITS: u32 = 50;
/// Every prime is 1 modulo 2 to this power, which is the longest transform.
pub const TWO_ADICITY: u32 = 21;
/// Every prime is within 2 to this power of the limit, which makes reduction cheap.
pub const GAP_BITS: u32 = 43;
/// A lower bound on the number of these primes.
pub const SUPPLY: usize = 240_000;

/// Whether a number is one of the primes.
pub fn is_among_primes(number: u64) -> bool {
    ((1 << PRIME_BITS) - (1 << GAP_BITS)..1 << PRIME_BITS).contains(&number)
        && number % (1 << TWO_ADICITY) == 1
        && number.is_prime()
}

/// All the primes, each once, from a starting point that `seed` chooses.
pub fn primes(seed: u64) -> impl Iterator<Item = u64> {
    let candidates: u64 = 1 << (GAP_BITS - TWO_ADICITY);
    (0..candidates)
        .map(move |i| (1 << PRIME_BITS) - (((seed % candidates + i) % candidates + 1) << TWO_ADICITY) + 1)
        .filter(IsPrime::is_prime)
}
