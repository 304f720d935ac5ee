//! Expansions in powers of a small s and of L = log 1/s, with an error term.
//!
//! Near a singularity ρ, s is 1 − x/ρ. For the coefficients of a series it is 1/n. A plain number is an expansion
//! with one term and no error.

use std::cmp::Reverse;
use std::ops::{Add, Mul, Sub};

use malachite::Rational;

use super::real::{Function, Real};
use super::{Failure, Outcome};

/// An exponent of s, in units of 1/[`WHOLE`].
pub type Power = i64;
pub const WHOLE: Power = 20160;
/// The error of what has none.
const EXACT: Power = Power::MAX / 4;
/// The most terms of a Taylor series into which an expansion is put.
const MAX_TAYLOR_TERMS: i64 = 256;

/// `coefficient`·s^`power`·L^`logs`.
#[derive(Debug, Clone)]
pub struct Term {
    pub power: Power,
    pub logs: u32,
    pub coefficient: Real,
}

impl Term {
    /// Larger terms come first.
    fn rank(&self) -> (Power, Reverse<u32>) {
        (self.power, Reverse(self.logs))
    }

    pub fn is_infinite(&self) -> bool {
        self.rank() < (0, Reverse(0))
    }
}

#[derive(Debug, Clone)]
pub struct Expansion {
    /// From the largest down. A coefficient may be 0 without showing it.
    pub terms: Vec<Term>,
    /// The rest is O(s^`error`), times some power of L.
    pub error: Power,
}

impl From<Real> for Expansion {
    fn from(value: Real) -> Expansion {
        Expansion::term(value, 0, 0)
    }
}

impl Expansion {
    pub fn whole(value: i64) -> Expansion {
        Real::whole(value).into()
    }

    pub fn term(coefficient: Real, power: Power, logs: u32) -> Expansion {
        let terms = if coefficient.is_zero() { Vec::new() } else { vec![Term { power, logs, coefficient }] };
        Expansion { terms, error: EXACT }
    }

    /// The Taylor series that begins with these coefficients.
    pub fn taylor(coefficients: Vec<Real>) -> Expansion {
        let error = coefficients.len() as Power * WHOLE;
        let terms =
            (0..).zip(coefficients).map(|(i, coefficient)| Term { power: i * WHOLE, logs: 0, coefficient });
        Expansion { terms: terms.filter(|term| !term.coefficient.is_zero()).collect(), error }
    }

    pub fn is_exact(&self) -> bool {
        self.error == EXACT
    }

    /// A lower bound on the powers.
    pub fn valuation(&self) -> Power {
        self.terms.first().map_or(self.error, |term| term.power)
    }

    pub fn coefficient(&self, power: Power) -> Real {
        let found = self.terms.iter().find(|term| term.power == power && term.logs == 0);
        found.map_or(Real::whole(0), |term| term.coefficient.clone())
    }

    pub fn constant(&self) -> Real {
        self.coefficient(0)
    }

    /// Without the terms below a power, which must be known to be 0.
    pub fn starting_at(mut self, power: Power) -> Expansion {
        self.terms.retain(|term| term.power >= power);
        self
    }

    pub fn truncated(mut self, error: Power) -> Expansion {
        self.error = self.error.min(error);
        self.terms.retain(|term| term.power < error);
        self
    }

    pub fn scaled(&self, factor: &Real) -> Expansion {
        if factor.is_zero() {
            return Expansion::whole(0);
        }
        let terms = self.terms.iter().map(|term| Term { coefficient: &term.coefficient * factor, ..*term });
        Expansion { terms: terms.collect(), error: self.error }
    }

    /// The product with s^`power`.
    pub fn shifted(mut self, power: Power) -> Expansion {
        self.terms.iter_mut().for_each(|term| term.power += power);
        self.error = plus(self.error, power);
        self
    }

    /// With each coefficient as a new variable for formulas.
    pub fn named(self) -> Expansion {
        let terms = self.terms.into_iter().map(|term| Term { coefficient: term.coefficient.named(), ..term });
        Expansion { terms: terms.collect(), error: self.error }
    }

    fn push(&mut self, term: Term) {
        match self.terms.binary_search_by_key(&term.rank(), Term::rank) {
            _ if term.power >= self.error => {}
            Err(place) => self.terms.insert(place, term),
            Ok(place) => match &self.terms[place].coefficient + &term.coefficient {
                sum if sum.is_zero() => _ = self.terms.remove(place),
                sum => self.terms[place].coefficient = sum,
            },
        }
    }

    pub fn accumulate(&mut self, other: Expansion) {
        self.error = self.error.min(other.error);
        self.terms.retain(|term| term.power < other.error);
        other.terms.into_iter().for_each(|term| self.push(term));
    }

    /// Σ c_j·self^j over j ≥ 1, where self tends to 0 and c_j = c_(j−1)·`ratio`(j).
    fn substituted(&self, ratio: fn(i64) -> Real) -> Outcome<Expansion> {
        let (mut sum, mut term) = (self.scaled(&ratio(1)), self.scaled(&ratio(1)));
        for index in 2..MAX_TAYLOR_TERMS {
            if plus(term.valuation(), self.valuation()) >= self.error {
                return Ok(sum);
            }
            term = (&term * self).truncated(self.error).scaled(&ratio(index));
            sum.accumulate(term.clone());
        }
        Err(Failure::Unsupported("the exponents at its singularity lie too close together"))
    }

    /// The c and p of the first term c·s^p, 1/c, and the h for which the whole is c·s^p·(1 + h).
    fn factored(&self, bits: u32) -> Outcome<(&Term, Real, Expansion)> {
        let (first, rest) = self.terms.split_first().ok_or(Failure::Shallow)?;
        if first.logs > 0 || rest.first().is_some_and(|next| next.power == first.power) {
            return Err(Failure::Unsupported("a logarithm is divided by at its singularity"));
        }
        let inverse = first.coefficient.apply(Function::Inverse, bits).ok_or(Failure::Undecided)?;
        let rest =
            Expansion { terms: rest.to_vec(), error: self.error }.scaled(&inverse).shifted(-first.power);
        Ok((first, inverse, rest))
    }

    /// The first coefficient must be seen not to be 0.
    pub fn inverse(&self, bits: u32) -> Outcome<Expansion> {
        let (first, inverse, rest) = self.factored(bits)?;
        let series = &Expansion::whole(1) + &rest.substituted(|_| Real::whole(-1))?;
        Ok(series.scaled(&inverse).shifted(-first.power))
    }

    /// The first coefficient must be seen to be positive.
    pub fn log(&self, bits: u32) -> Outcome<Expansion> {
        let (first, _, rest) = self.factored(bits)?;
        let mut sum = rest.substituted(|j| if j == 1 { Real::whole(1) } else { Real::ratio(1 - j, j) })?;
        sum.accumulate(first.coefficient.apply(Function::Log, bits).ok_or(Failure::Undecided)?.into());
        sum.accumulate(Expansion::term(Real::ratio(-first.power, WHOLE), 0, 1));
        Ok(sum)
    }

    /// There must be no infinite term.
    pub fn exp(&self, bits: u32) -> Outcome<Expansion> {
        if self.error <= 0 {
            return Err(Failure::Shallow);
        }
        let series =
            &Expansion::whole(1) + &self.clone().starting_at(1).substituted(|j| Real::ratio(1, j))?;
        Ok(series.scaled(&self.constant().apply(Function::Exp, bits).ok_or(Failure::Undecided)?))
    }
}

pub fn fraction(power: Power) -> Rational {
    Rational::from_signeds(power, WHOLE)
}

fn plus(a: Power, b: Power) -> Power {
    if a.max(b) == EXACT { EXACT } else { (a + b).clamp(-EXACT, EXACT - 1) }
}

impl Add for &Expansion {
    type Output = Expansion;

    fn add(self, other: &Expansion) -> Expansion {
        let mut sum = self.clone();
        sum.accumulate(other.clone());
        sum
    }
}

impl Sub for &Expansion {
    type Output = Expansion;

    fn sub(self, other: &Expansion) -> Expansion {
        let mut difference = self.clone();
        let terms = other.terms.iter().map(|term| Term { coefficient: -&term.coefficient, ..*term });
        difference.accumulate(Expansion { terms: terms.collect(), error: other.error });
        difference
    }
}

impl Mul for &Expansion {
    type Output = Expansion;

    fn mul(self, other: &Expansion) -> Expansion {
        let error = plus(self.error, other.valuation()).min(plus(other.error, self.valuation()));
        let mut product = Expansion { terms: Vec::new(), error };
        for a in &self.terms {
            for b in other.terms.iter().take_while(|b| plus(a.power, b.power) < error) {
                let coefficient = &a.coefficient * &b.coefficient;
                product.push(Term { power: plus(a.power, b.power), logs: a.logs + b.logs, coefficient });
            }
        }
        product
    }
}
