//! The exact numbers that results are made of.

use std::fmt;
use std::str::FromStr;

use malachite::base::num::conversion::traits::{PowerOf2Digits, RoundingFrom};
use malachite::base::rounding_modes::RoundingMode;
use malachite::{Natural, Rational};

use crate::arith::decimal::decimal;
use crate::error::Error;

/// An integer of any size. It prints and parses in decimal.
#[derive(Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Integer(pub(crate) malachite::Integer);

impl Integer {
    pub(crate) fn new(value: impl Into<malachite::Integer>) -> Integer {
        Integer(value.into())
    }

    /// The value, if it fits.
    pub fn to_u64(&self) -> Option<u64> {
        u64::try_from(&self.0).ok()
    }

    /// The base-2 logarithm of the absolute value, approximately; minus infinity for zero.
    pub fn log2(&self) -> f64 {
        let limbs = self.0.unsigned_abs_ref().as_limbs_asc();
        let (lower, top) = limbs.split_at(limbs.len().saturating_sub(2));
        top.iter().rfold(0.0, |value, &limb| value * 2f64.powi(64) + limb as f64).log2()
            + 64.0 * lower.len() as f64
    }

    /// Whether the value is below zero.
    pub fn is_negative(&self) -> bool {
        self.0 < 0
    }

    /// The absolute value in base 256, least digit first: the quick way into another big-integer type.
    pub fn to_le_bytes(&self) -> Vec<u8> {
        self.0.unsigned_abs_ref().to_power_of_2_digits_asc(8)
    }

    /// The nonnegative integer with these digits in base 256, least digit first.
    pub fn from_le_bytes(bytes: &[u8]) -> Integer {
        Integer::new(Natural::from_power_of_2_digits_asc(8, bytes.iter().copied()).unwrap_or_default())
    }
}

impl From<u64> for Integer {
    fn from(value: u64) -> Integer {
        Integer::new(value)
    }
}

impl FromStr for Integer {
    type Err = Error;

    fn from_str(text: &str) -> Result<Integer, Error> {
        let digits = text.strip_prefix('-').unwrap_or(text);
        let value = digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok()).flatten();
        value.map(Integer).ok_or_else(|| Error::input(format!("`{text}` is not an integer")))
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A width or a sign is left to malachite, which has always decided how they apply.
        match (f.width().is_none() && !f.sign_plus()).then(|| decimal(self.0.unsigned_abs_ref())).flatten() {
            Some(digits) => f.pad_integral(!self.is_negative(), "", &digits),
            None => fmt::Display::fmt(&self.0, f),
        }
    }
}

impl fmt::Debug for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

/// A fraction in lowest terms. It prints as `2/3`, or as `2` where it is whole.
#[derive(Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Fraction(pub(crate) Rational);

impl Fraction {
    /// The numerator, which carries the sign.
    pub fn numerator(&self) -> Integer {
        Integer(malachite::Integer::from_sign_and_abs(self.0 >= 0, self.0.to_numerator()))
    }

    /// The denominator, which is positive.
    pub fn denominator(&self) -> Integer {
        Integer::new(self.0.to_denominator())
    }

    /// The nearest floating-point number.
    pub fn to_f64(&self) -> f64 {
        f64::rounding_from(&self.0, RoundingMode::Nearest).0
    }
}

impl fmt::Display for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::Debug for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}
