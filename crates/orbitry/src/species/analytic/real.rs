//! Real numbers that stay exact while they are fractions, and can remember how they were made.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::{CheckedSqrt, Reciprocal, Sign};
use malachite::base::num::logic::traits::SignificantBits;

use crate::arith::ball::Ball;
use crate::arith::number::binary_power;

/// A longer fraction becomes a ball of this precision.
const MAX_EXACT_BITS: u32 = 1 << 17;
/// A deeper formula is forgotten, which bounds the stack that it takes to read or drop one.
const MAX_DEPTH: u32 = 300;

#[derive(Debug, Clone)]
pub enum Real {
    Exact(Rational),
    /// With a formula, it can take part in a proof that some number is 0.
    Near(Ball, Option<Arc<Formula>>),
}

#[derive(Debug)]
pub struct Formula {
    depth: u32,
    pub operation: Operation,
}

#[derive(Debug)]
pub enum Operation {
    Number(Rational),
    /// A number of which nothing is known but this ball.
    Name(Ball),
    Sum(Arc<Formula>, Arc<Formula>),
    Product(Arc<Formula>, Arc<Formula>),
    /// A function, its argument and its value.
    Call(Function, Arc<Formula>, Ball),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Function {
    Inverse,
    Sqrt,
    Exp,
    Log,
}

impl Real {
    pub fn whole(value: i64) -> Real {
        Real::Exact(value.into())
    }

    pub fn ratio(numerator: i64, denominator: i64) -> Real {
        Real::Exact(Rational::from_signeds(numerator, denominator))
    }

    fn exact(value: Rational) -> Real {
        match value.significant_bits() > u64::from(MAX_EXACT_BITS) {
            true => Real::from(Ball::fraction(&value, MAX_EXACT_BITS)).named(),
            false => Real::Exact(value),
        }
    }

    fn made(ball: Ball, depth: u32, operation: Operation) -> Real {
        let formula = match depth > MAX_DEPTH {
            true => Formula { depth: 0, operation: Operation::Name(ball.clone()) },
            false => Formula { depth, operation },
        };
        Real::Near(ball, Some(formula.into()))
    }

    /// The same number, as a new variable for formulas.
    pub fn named(self) -> Real {
        match self {
            Real::Near(ball, _) => Real::made(ball.clone(), 0, Operation::Name(ball)),
            exact => exact,
        }
    }

    pub fn formula(&self) -> Option<Arc<Formula>> {
        match self {
            Real::Exact(value) => {
                Some(Formula { depth: 0, operation: Operation::Number(value.clone()) }.into())
            }
            Real::Near(_, formula) => formula.clone(),
        }
    }

    pub fn ball(&self, bits: u32) -> Ball {
        match self {
            Real::Exact(value) => Ball::fraction(value, bits),
            Real::Near(ball, _) => ball.clone(),
        }
    }

    /// Whether it is 0 for all to see.
    pub fn is_zero(&self) -> bool {
        match self {
            Real::Exact(value) => *value == 0u32,
            Real::Near(ball, _) => ball.is_zero(),
        }
    }

    pub fn is_one(&self) -> bool {
        matches!(self, Real::Exact(value) if *value == 1u32)
    }

    /// None if it may be 0.
    pub fn sign(&self) -> Option<Ordering> {
        match self {
            Real::Exact(value) => Some(value.sign()).filter(|sign| sign.is_ne()),
            Real::Near(ball, _) => ball.sign(),
        }
    }

    pub fn pow(&self, power: u64) -> Real {
        if power == 0 { Real::whole(1) } else { binary_power(self, power, |a, b| a * b) }
    }

    /// None if it may lie outside the function's domain.
    pub fn apply(&self, function: Function, bits: u32) -> Option<Real> {
        match (function, self) {
            (Function::Exp, _) if self.is_zero() => return Some(Real::whole(1)),
            (Function::Log, _) if self.is_one() => return Some(Real::whole(0)),
            (Function::Inverse, Real::Exact(value)) => {
                return self.sign().map(|_| Real::Exact(value.reciprocal()));
            }
            (Function::Sqrt, Real::Exact(value))
                if *value > 0u32
                    && let Some(root) = value.checked_sqrt() =>
            {
                return Some(Real::Exact(root));
            }
            _ => {}
        }
        let argument = self.ball(bits);
        let value = match function {
            Function::Inverse => argument.inverse()?,
            Function::Sqrt => argument.sqrt()?,
            Function::Exp => argument.exp(),
            Function::Log => argument.log()?,
        };
        Some(match self.formula() {
            Some(formula) => {
                Real::made(value.clone(), formula.depth + 1, Operation::Call(function, formula, value))
            }
            None => value.into(),
        })
    }

    /// A sum or a product, of which an operand is not exact.
    fn combined(
        &self,
        other: &Real,
        of_balls: fn(&Ball, &Ball) -> Ball,
        operation: fn(Arc<Formula>, Arc<Formula>) -> Operation,
    ) -> Real {
        let ball = match (self, other) {
            (Real::Near(a, _), Real::Near(b, _)) => of_balls(a, b),
            (Real::Near(ball, _), exact) | (exact, Real::Near(ball, _)) => {
                of_balls(ball, &exact.ball(ball.bits()))
            }
            _ => unreachable!("exact numbers stay exact"),
        };
        let is_plain = matches!(self, Real::Near(_, None)) || matches!(other, Real::Near(_, None));
        match (!is_plain).then(|| self.formula().zip(other.formula())).flatten() {
            Some((a, b)) => Real::made(ball, a.depth.max(b.depth) + 1, operation(a, b)),
            None => ball.into(),
        }
    }
}

impl From<Ball> for Real {
    fn from(ball: Ball) -> Real {
        Real::Near(ball, None)
    }
}

impl Add for &Real {
    type Output = Real;

    fn add(self, other: &Real) -> Real {
        match (self, other) {
            (Real::Exact(a), Real::Exact(b)) => Real::exact(a + b),
            (zero, only) | (only, zero) if zero.is_zero() => only.clone(),
            _ => self.combined(other, |a, b| a + b, Operation::Sum),
        }
    }
}

impl Mul for &Real {
    type Output = Real;

    fn mul(self, other: &Real) -> Real {
        match (self, other) {
            (Real::Exact(a), Real::Exact(b)) => Real::exact(a * b),
            _ if self.is_zero() || other.is_zero() => Real::whole(0),
            (one, only) | (only, one) if one.is_one() => only.clone(),
            _ => self.combined(other, |a, b| a * b, Operation::Product),
        }
    }
}

impl Neg for &Real {
    type Output = Real;

    fn neg(self) -> Real {
        match self {
            Real::Near(ball, None) => (-ball).into(),
            _ => self * &Real::whole(-1),
        }
    }
}

impl Sub for &Real {
    type Output = Real;

    fn sub(self, other: &Real) -> Real {
        self + &-other
    }
}
