//! Ball arithmetic: a real number as a midpoint and a radius. The result of each operation holds every value
//! that numbers from its operands could give.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use malachite::base::num::arithmetic::traits::{FloorSqrt, Sign, UnsignedAbs};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural, Rational};

use super::number::binary_power;

/// A ball whose exponent reaches this stands for the whole line. Below its negative, balls grow to include 0.
const FAR: i64 = 1 << 52;
/// A radius keeps this many bits. The midpoint's bits below those mean nothing.
const RADIUS_BITS: i64 = 30;

/// The numbers (`mid` ± `radius`)·2^`exponent`.
#[derive(Debug, Clone)]
pub struct Ball {
    mid: Integer,
    radius: Natural,
    exponent: i64,
    /// The working precision. A result has the least of its operands'.
    bits: u32,
}

impl Ball {
    fn new(mid: Integer, radius: Natural, exponent: i64, bits: u32) -> Ball {
        let mut ball = Ball { mid, radius, exponent, bits };
        let excess = (ball.mid.significant_bits() as i64 - i64::from(bits))
            .max(ball.radius.significant_bits() as i64 - RADIUS_BITS)
            .max(-FAR - exponent);
        if ball.is_zero() {
            ball.exponent = 0;
        } else if exponent + excess.max(0) >= FAR {
            return Ball::everything(bits);
        } else if excess > 0 {
            ball.exponent += excess;
            (ball.mid, ball.radius) = shifted(&ball.mid, &ball.radius, -excess);
        }
        ball
    }

    fn everything(bits: u32) -> Ball {
        Ball { mid: Integer::ZERO, radius: Natural::ONE, exponent: FAR, bits }
    }

    pub fn integer(value: impl Into<Integer>, bits: u32) -> Ball {
        Ball::new(value.into(), Natural::ZERO, 0, bits)
    }

    pub fn fraction(value: &Rational, bits: u32) -> Ball {
        let (numerator, denominator) = (value.numerator_ref(), value.denominator_ref());
        let signed = |magnitude| Integer::from_sign_and_abs(*value >= 0u32, magnitude);
        if denominator.trailing_zeros() == Some(denominator.significant_bits() - 1) {
            let exponent = 1 - denominator.significant_bits() as i64;
            return Ball::new(signed(numerator.clone()), Natural::ZERO, exponent, bits);
        }
        let shift = u64::from(bits) + denominator.significant_bits();
        Ball::new(signed((numerator << shift) / denominator), Natural::ONE, -(shift as i64), bits)
    }

    /// Some number close to 2^`power`, the same on every machine.
    pub fn near_power_of_two(power: f64, bits: u32) -> Ball {
        let mantissa = libm::exp2(power - power.floor() + 52.0) as u64;
        Ball::new(mantissa.into(), Natural::ZERO, power.floor() as i64 - 52, bits)
    }

    /// The numbers within 2^`exponent` of 0.
    pub fn error(exponent: i64, bits: u32) -> Ball {
        Ball::new(Integer::ZERO, Natural::ONE, exponent.clamp(-FAR, FAR), bits)
    }

    pub fn bits(&self) -> u32 {
        self.bits
    }

    pub fn with_bits(&self, bits: u32) -> Ball {
        Ball::new(self.mid.clone(), self.radius.clone(), self.exponent, bits)
    }

    /// Whether it holds 0 and nothing else.
    pub fn is_zero(&self) -> bool {
        self.mid == 0u32 && self.radius == 0u32
    }

    /// The sign of all its numbers, unless it holds 0.
    pub fn sign(&self) -> Option<Ordering> {
        (*self.mid.unsigned_abs_ref() > self.radius).then(|| self.mid.sign())
    }

    pub fn is_positive(&self) -> bool {
        self.sign() == Some(Ordering::Greater)
    }

    pub fn midpoint(&self) -> Ball {
        Ball::new(self.mid.clone(), Natural::ZERO, self.exponent, self.bits)
    }

    /// An e such that all its numbers lie below 2^e in absolute value.
    pub fn top(&self) -> i64 {
        let bits = (self.mid.unsigned_abs_ref() + &self.radius).significant_bits();
        if bits == 0 { -FAR } else { self.exponent + bits as i64 }
    }

    /// An e such that the radius lies below 2^e.
    pub fn radius_top(&self) -> i64 {
        if self.radius == 0u32 { -FAR } else { self.exponent + self.radius.significant_bits() as i64 }
    }

    /// The least and the largest integers between which it lies, once it is multiplied by 2^`shift`. It must be
    /// of a size that can be written out.
    pub fn integer_bounds(&self, shift: i64) -> (Integer, Integer) {
        let (radius, by) = (Integer::from(&self.radius), self.exponent + shift);
        ((&self.mid - &radius) << by, -((-&self.mid - radius) << by))
    }

    pub fn bounds(&self) -> (Rational, Rational) {
        let (low, high) = self.integer_bounds(-self.exponent);
        (Rational::from(low) << self.exponent, Rational::from(high) << self.exponent)
    }

    /// The base-2 logarithm of the midpoint's absolute value, to about 15 digits.
    pub fn log2(&self) -> f64 {
        let extra = self.mid.significant_bits() as i64 - 53;
        let leading = u64::try_from(&(self.mid.unsigned_abs_ref() >> extra)).unwrap_or(0);
        libm::log2(leading as f64 / (1u64 << 52) as f64) + (self.exponent + extra + 52) as f64
    }

    /// The product with 2^`power`.
    pub fn doubled(&self, power: i64) -> Ball {
        if self.exponent >= FAR {
            return self.clone();
        }
        Ball::new(self.mid.clone(), self.radius.clone(), self.exponent + power, self.bits)
    }

    pub fn pow(&self, power: u64) -> Ball {
        if power == 0 { Ball::integer(1, self.bits) } else { binary_power(self, power, |a, b| a * b) }
    }

    /// The quotient by a positive number.
    pub fn over(&self, divisor: u64) -> Ball {
        if self.exponent >= FAR {
            return self.clone();
        }
        let shift = u64::from(self.bits).saturating_sub(self.mid.significant_bits()) + 64;
        let radius = (&self.radius << shift) / Natural::from(divisor) + Natural::from(2u32);
        Ball::new(
            (&self.mid << shift) / Integer::from(divisor),
            radius,
            self.exponent - shift as i64,
            self.bits,
        )
    }

    /// None if it holds 0.
    pub fn inverse(&self) -> Option<Ball> {
        let positive = self.sign()? == Ordering::Greater;
        let magnitude = self.mid.unsigned_abs_ref();
        let shift = u64::from(self.bits) + magnitude.significant_bits();
        let quotient = (Natural::ONE << shift) / magnitude;
        // 1/(m − r) − 1/m = (1/m)·r/(m − r).
        let radius =
            (&quotient + Natural::ONE) * &self.radius / (magnitude - &self.radius) + Natural::from(2u32);
        let mid = Integer::from_sign_and_abs(positive, quotient);
        Some(Ball::new(mid, radius, -self.exponent - shift as i64, self.bits))
    }

    /// None unless it is positive.
    pub fn sqrt(&self) -> Option<Ball> {
        self.is_positive().then(|| {
            let shift = 2 * i64::from(self.bits) + (self.exponent & 1);
            let root = (self.mid.unsigned_abs_ref() << shift).floor_sqrt();
            // √m − √(m − r) ≤ r/√m.
            let radius = (&self.radius << shift) / &root + Natural::from(2u32);
            Ball::new(root.into(), radius, (self.exponent - shift) / 2, self.bits)
        })
    }

    /// By Taylor's series for a small fraction of the argument, and squaring.
    pub fn exp(&self) -> Ball {
        if self.top() > 48 {
            return Ball::everything(self.bits);
        }
        let halvings = (self.top() + 1 + i64::from(self.bits.isqrt() / 2)).max(0);
        let bits = self.bits + halvings as u32 + 8;
        let small = self.with_bits(bits).doubled(-halvings);
        let (mut sum, mut term, mut index) = (Ball::integer(1, bits), small.clone(), 1);
        while term.top() > -i64::from(bits) {
            index += 1;
            sum = &sum + &term;
            term = (&term * &small).over(index);
        }
        // Each further term is at most half the one before.
        sum = &sum + &Ball::error(term.top() + 1, bits);
        (0..halvings).fold(sum, |power, _| &power * &power).with_bits(self.bits)
    }

    /// None unless it is positive, and narrow. If z = x·e^(−y) − 1 is at most 1/2, then log x is within z² of y + z.
    pub fn log(&self) -> Option<Ball> {
        if !self.is_positive() {
            return None;
        }
        let bits = self.bits + 64;
        let start = (self.log2() * std::f64::consts::LN_2 * (1u64 << 52) as f64) as i128;
        let mut guess = Ball::integer(start, bits).doubled(-52);
        for _ in 0..32 {
            let excess = &(&self.with_bits(bits) * &(-&guess).exp()) - &Ball::integer(1, bits);
            if excess.top() >= 0 {
                break;
            }
            let better = &guess + &excess;
            if 2 * excess.top() <= better.radius_top() || excess.sign().is_none() {
                return Some((&better + &Ball::error(2 * excess.top(), bits)).with_bits(self.bits));
            }
            guess = better.midpoint();
        }
        None
    }
}

/// A midpoint and a radius times 2^`by`, rounded so that they hold what they held.
fn shifted(mid: &Integer, radius: &Natural, by: i64) -> (Integer, Natural) {
    if by >= 0 {
        return (mid << by, radius << by);
    }
    let is_cut = |number: &Natural| number.trailing_zeros().is_some_and(|zeros| zeros < by.unsigned_abs());
    let rounding = u32::from(is_cut(mid.unsigned_abs_ref())) + u32::from(is_cut(radius));
    (mid >> by.unsigned_abs(), (radius >> by.unsigned_abs()) + Natural::from(rounding))
}

impl Add for &Ball {
    type Output = Ball;

    fn add(self, other: &Ball) -> Ball {
        let bits = self.bits.min(other.bits);
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self }.with_bits(bits);
        }
        if self.exponent.max(other.exponent) >= FAR {
            return Ball::everything(bits);
        }
        let length = |ball: &Ball| ball.mid.significant_bits().max(ball.radius.significant_bits()) as i64;
        let top = (self.exponent + length(self)).max(other.exponent + length(other));
        let exponent = self.exponent.min(other.exponent).max(top - i64::from(bits) - 4);
        let [a, b] = [self, other].map(|ball| shifted(&ball.mid, &ball.radius, ball.exponent - exponent));
        Ball::new(a.0 + b.0, a.1 + b.1, exponent, bits)
    }
}

impl Neg for &Ball {
    type Output = Ball;

    fn neg(self) -> Ball {
        Ball { mid: -&self.mid, radius: self.radius.clone(), ..*self }
    }
}

impl Sub for &Ball {
    type Output = Ball;

    fn sub(self, other: &Ball) -> Ball {
        self + &-other
    }
}

impl Mul for &Ball {
    type Output = Ball;

    fn mul(self, other: &Ball) -> Ball {
        let bits = self.bits.min(other.bits);
        if self.exponent.max(other.exponent) >= FAR {
            return Ball::everything(bits);
        }
        let radius = ((&self.mid).unsigned_abs() + &self.radius) * &other.radius
            + other.mid.unsigned_abs_ref() * &self.radius;
        Ball::new(&self.mid * &other.mid, radius, self.exponent + other.exponent, bits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::random::Random;

    fn holds(ball: &Ball, value: &Rational) -> bool {
        let (low, high) = ball.bounds();
        low <= *value && *value <= high
    }

    #[test]
    fn results_hold_the_exact_ones_at_any_precision() {
        let mut random = Random::new(1, 0);
        for _ in 0..3000 {
            let bits = 2 + random.below(90) as u32;
            let [a, b] = [(); 2].map(|()| {
                let fraction =
                    Rational::from_signeds(random.below(2001) as i64 - 1000, 1 + random.below(40) as i64);
                fraction << (random.below(200) as i64 - 100)
            });
            let (x, y) = (Ball::fraction(&a, bits), Ball::fraction(&b, bits));
            assert!(holds(&(&x + &y), &(&a + &b)) && holds(&(&x - &y), &(&a - &b)));
            assert!(holds(&(&x * &y), &(&a * &b)) && holds(&x.pow(3), &(&a * &a * &a)));
            assert!(holds(&x.over(7), &(&a / Rational::from(7))));
            assert!(x.inverse().is_none_or(|inverse| holds(&inverse, &(Rational::ONE / &a))));
            let root = Ball::fraction(&(&a * &a), bits).sqrt();
            assert!(root.is_none_or(|root| holds(&root, &a.clone().max(-&a))));
            if bits > 30 && a > 0u32 {
                assert!(holds(&x.log().unwrap().exp(), &a));
            }
        }
    }

    #[test]
    fn e_and_log_two_have_their_digits() {
        let digits = |ball: Ball| {
            let (low, high) = (&ball * &Ball::integer(10u128.pow(38), 200)).integer_bounds(0);
            assert_eq!(&low + Integer::ONE, high);
            low.to_string()
        };
        assert_eq!(digits(Ball::integer(1, 200).exp()), "271828182845904523536028747135266249775");
        assert_eq!(digits(Ball::integer(2, 200).log().unwrap()), "69314718055994530941723212145817656807");
    }

    #[test]
    fn extreme_exponents_lose_precision_but_not_the_value() {
        let half = Ball::integer(1, 64).doubled(-1);
        assert!(half.pow(u64::MAX).sign().is_none() && half.pow(u64::MAX).top() < -1000);
        assert!((&Ball::integer(2, 64).pow(u64::MAX) * &half.pow(u64::MAX)).top() > 1000);
    }
}
