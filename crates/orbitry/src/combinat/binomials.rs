//! Binomial coefficients: exact, in a word, and estimated.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{BinomialCoefficient, DivExact, Factorial};
use malachite::base::num::basic::traits::{One, Zero};

/// C(n, k), if it fits a word.
pub fn checked_binomial(n: u64, k: u64) -> Option<u64> {
    let Some(rest) = n.checked_sub(k) else { return Some(0) };
    (0..k.min(rest)).try_fold(1u64, |value, i| match value.checked_mul(n - i) {
        Some(product) => Some(product / (i + 1)),
        None => u64::try_from(u128::from(value) * u128::from(n - i) / u128::from(i + 1)).ok(),
    })
}

/// C(n, k), which is 0 for k > n.
pub fn binomial(n: u64, k: u64) -> Natural {
    checked_binomial(n, k).map_or_else(|| big_binomial(&n.into(), k.min(n - k)), Natural::from)
}

/// C(n, k) for any n.
pub fn big_binomial(n: &Natural, k: u64) -> Natural {
    match k {
        0 => Natural::ONE,
        1 => n.clone(),
        _ if *n < k => Natural::ZERO,
        _ => Natural::binomial_coefficient(n, &Natural::from(k)),
    }
}

/// The number of ways to choose k out of n things, with or without repeats.
pub fn choices(n: &Natural, k: u64, repeats: bool) -> Natural {
    match repeats && k > 1 {
        true if *n <= 1u32 => n.clone(),
        true => big_binomial(&(n + Natural::from(k - 1)), k),
        false => big_binomial(n, k),
    }
}

/// The number of words with a content.
pub fn multinomial(content: &[u32]) -> Natural {
    let factorial = |count: u32| Natural::factorial(count.into());
    factorial(content.iter().sum()).div_exact(content.iter().copied().map(factorial).product::<Natural>())
}

/// C(a + b, a): exact below 2^53, and perhaps infinite.
pub fn binomial_estimate(a: u64, b: u64) -> f64 {
    // After 1100 factors, each at least 2, the product has overflowed.
    let product = || (1..=a.min(b).min(1100)).map(|i| 1.0 + a.max(b) as f64 / i as f64).product();
    a.checked_add(b).and_then(|n| checked_binomial(n, a)).map_or_else(product, |count| count as f64)
}

/// An estimate of ln C(n, k) for k ≤ n by Stirling's formula, in a form that is stable for n ≫ k.
pub fn ln_binomial(n: f64, k: f64) -> f64 {
    let k = k.min(n - k);
    if k < 1.0 {
        return 0.0;
    }
    k * (n / k).ln() - (n - k) * (-k / n).ln_1p() - (std::f64::consts::TAU * k * (1.0 - k / n)).ln() / 2.0
}
