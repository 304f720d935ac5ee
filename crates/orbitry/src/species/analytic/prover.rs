//! Proofs that a number is exactly 0, which no precision can show.
//!
//! A number's formula is a polynomial in some variables: the unknowns of the equations, and the values of
//! functions. The equations that are known to hold are kept as a triangular set (Ritt and Wu), and the polynomial
//! is reduced by them. Balls tell which factor of an equation is the one that vanishes. A proof that takes too
//! long is given up.

use std::sync::Arc;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Floor, Reciprocal};
use malachite::base::num::logic::traits::SignificantBits;
use rustc_hash::FxHashMap;

use super::expansion::Expansion;
use super::real::{Formula, Function, Operation, Real};
use super::{Failure, Outcome};
use crate::arith::ball::Ball;
use crate::arith::weight::{Monomial, Polynomial};

type Poly = Polynomial<Rational>;

/// The products of terms that one proof, or the use of one equation, may take.
const BUDGET: usize = 150_000;
/// How many proofs may run out of that before no more are tried.
const MAX_EXHAUSTED: u32 = 12;

#[derive(Default)]
pub struct Prover {
    bits: u32,
    /// The equations that are not yet in the triangular set.
    assumed: Vec<Arc<Formula>>,
    /// Each formula is kept alive, so that its address stays its own.
    polynomials: FxHashMap<usize, (Arc<Formula>, Poly)>,
    calls: FxHashMap<(Function, Poly), Poly>,
    values: Vec<Ball>,
    /// For each variable, a polynomial that vanishes, has no later variable, and whose leading coefficient does not.
    equations: Vec<Option<Poly>>,
    budget: usize,
    exhausted: u32,
}

impl Prover {
    pub fn new(bits: u32) -> Prover {
        Prover { bits, ..Prover::default() }
    }

    /// Takes note of a number that the mathematics shows to be 0.
    pub fn assume(&mut self, zero: &Real) {
        if let Real::Near(_, Some(formula)) = zero {
            self.assumed.push(formula.clone());
        }
    }

    /// Whether a number is proved to be 0.
    pub fn is_zero(&mut self, number: &Real) -> bool {
        let Real::Near(ball, Some(formula)) = number else { return number.is_zero() };
        if ball.sign().is_some() || self.exhausted >= MAX_EXHAUSTED {
            return false;
        }
        let proves = |this: &mut Prover| {
            this.budget = BUDGET;
            let answer = this.polynomial(formula).and_then(|polynomial| this.vanishes(polynomial));
            this.exhausted += u32::from(answer.is_none());
            answer == Some(true)
        };
        if proves(self) {
            return true;
        }
        let assumed = std::mem::take(&mut self.assumed);
        for equation in &assumed {
            self.budget = BUDGET;
            // An equation that is too large is left out, which loses only proofs.
            _ = self.polynomial(equation).and_then(|polynomial| self.insert(polynomial));
        }
        !assumed.is_empty() && proves(self)
    }

    /// The fraction that a number is proved to be.
    pub fn fraction(&mut self, number: &Real) -> Option<Rational> {
        match number {
            Real::Exact(value) => Some(value.clone()),
            Real::Near(ball, _) => {
                simple_fraction(ball).filter(|guess| self.is_zero(&(number - &Real::Exact(guess.clone()))))
            }
        }
    }

    /// The expansion from its first term that is not 0.
    pub fn settled(&mut self, mut expansion: Expansion) -> Outcome<Expansion> {
        while let Some(first) = expansion.terms.first().filter(|first| first.coefficient.sign().is_none()) {
            if !self.is_zero(&first.coefficient) {
                return Err(Failure::Undecided);
            }
            expansion.terms.remove(0);
        }
        Ok(expansion)
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        self.budget = self.budget.checked_sub(work)?;
        Some(())
    }

    fn times(&mut self, a: &Poly, b: &Poly) -> Option<Poly> {
        let weight = 1 + (a.bits() + b.bits()) as usize / 256;
        self.spend(a.terms().len() * b.terms().len() * weight + 1)?;
        Some(a * b)
    }

    fn variable(&mut self, value: &Ball) -> Poly {
        self.values.push(value.clone());
        self.equations.push(None);
        power_of(self.values.len() - 1, 1)
    }

    fn polynomial(&mut self, formula: &Arc<Formula>) -> Option<Poly> {
        let address = Arc::as_ptr(formula) as usize;
        if let Some((_, known)) = self.polynomials.get(&address) {
            return Some(known.clone());
        }
        let polynomial = match &formula.operation {
            Operation::Number(value) => return Some(Poly::constant(value.clone())),
            Operation::Name(value) => self.variable(value),
            Operation::Sum(a, b) => self.polynomial(a)? + self.polynomial(b)?,
            Operation::Product(a, b) => {
                let (a, b) = (self.polynomial(a)?, self.polynomial(b)?);
                self.times(&a, &b)?
            }
            Operation::Call(function, argument, value) => {
                let argument = self.polynomial(argument)?;
                self.call(*function, argument, value)
            }
        };
        self.spend(polynomial.terms().len() / 4)?;
        self.polynomials.insert(address, (formula.clone(), polynomial.clone()));
        Some(polynomial)
    }

    fn call(&mut self, function: Function, argument: Poly, value: &Ball) -> Poly {
        let key = (function, argument);
        if let Some(known) = self.calls.get(&key) {
            return known.clone();
        }
        let variable = self.variable(value);
        self.equations[self.values.len() - 1] = match function {
            Function::Inverse => Some(&variable * &key.1 - Poly::one()),
            Function::Sqrt => Some(&variable * &variable - key.1.clone()),
            Function::Exp | Function::Log => None,
        };
        self.calls.insert(key, variable.clone());
        variable
    }

    fn may_vanish(&self, polynomial: &Poly) -> bool {
        let term = |(monomial, coefficient): &(Monomial, Rational)| {
            let factors = monomial.exponents().iter().zip(&self.values).filter(|factor| *factor.0 > 0);
            factors
                .fold(Ball::fraction(coefficient, self.bits), |product, (&k, value)| &product * &value.pow(k))
        };
        polynomial.terms().iter().fold(Ball::integer(0, self.bits), |sum, t| &sum + &term(t)).sign().is_none()
    }

    /// The q and r of a pseudo-division: c^k·`dividend` = q·`divisor` + r, where c leads the divisor.
    fn divide(&mut self, mut dividend: Poly, divisor: &Poly, variable: usize) -> Option<(Poly, Poly)> {
        let (degree, leading, rest) = split(divisor, variable);
        let mut quotient = Poly::zero();
        loop {
            let (top, factor, lower) = split(&dividend, variable);
            if top < degree {
                return Some((quotient, dividend));
            }
            let factor = &factor * &power_of(variable, top - degree);
            dividend = self.times(&lower, &leading)? - self.times(&factor, &rest)?;
            quotient = self.times(&quotient, &leading)? + factor;
        }
    }

    /// A polynomial that vanishes just if this one does. Its degrees are below those of the equations.
    fn reduced(&mut self, mut polynomial: Poly) -> Option<Poly> {
        for variable in (0..variables(&polynomial)).rev() {
            if let Some(equation) = self.equations[variable].clone() {
                let remainder = self.divide(polynomial, &equation, variable)?.1;
                polynomial = self.primitive(remainder);
            }
        }
        Some(self.primitive(polynomial))
    }

    /// Without the factors of all its terms that are seen not to be 0.
    fn primitive(&self, polynomial: Poly) -> Poly {
        let Some((first, unit)) = polynomial.terms().first() else { return polynomial };
        let shared = |(variable, &exponent): (usize, &u64)| match self.values[variable].sign() {
            Some(_) => polynomial.terms().iter().fold(exponent, |least, t| least.min(t.0.exponent(variable))),
            None => 0,
        };
        let common = Monomial::new(first.exponents().iter().enumerate().map(shared));
        let lowered = |monomial: &Monomial| {
            Monomial::new(monomial.exponents().iter().enumerate().map(|(i, k)| k - common.exponent(i)))
        };
        polynomial.terms().iter().map(|(monomial, c)| (lowered(monomial), c / unit)).collect()
    }

    /// Adds a polynomial that vanishes. Where its last variable has an equation, this is Euclid's algorithm.
    fn insert(&mut self, polynomial: Poly) -> Option<()> {
        let polynomial = self.reduced(polynomial)?;
        let Some(variable) = variables(&polynomial).checked_sub(1) else { return Some(()) };
        let (_, leading, rest) = split(&polynomial, variable);
        if self.may_vanish(&leading) {
            return if self.vanishes(leading)? { self.insert(rest) } else { None };
        }
        self.equations[variable].replace(polynomial).map_or(Some(()), |longer| self.insert(longer))
    }

    /// Whether a polynomial is proved to vanish; None if the budget ran out.
    fn vanishes(&mut self, polynomial: Poly) -> Option<bool> {
        let polynomial = self.reduced(polynomial)?;
        self.spend(4 * polynomial.terms().len())?;
        if polynomial.is_constant() || !self.may_vanish(&polynomial) {
            return Some(polynomial.is_zero());
        }
        let variable = variables(&polynomial) - 1;
        let (_, leading, rest) = split(&polynomial, variable);
        if self.may_vanish(&leading) {
            return Some(self.vanishes(leading)? && self.vanishes(rest)?);
        }
        let Some(equation) = self.equations[variable].clone() else { return Some(false) };
        let (quotient, remainder) = self.divide(equation, &polynomial, variable)?;
        Some(!self.may_vanish(&quotient) && self.vanishes(remainder)?)
    }
}

fn power_of(variable: usize, exponent: u64) -> Poly {
    Poly::term(Monomial::of(variable, exponent), 1.into())
}

/// One more than the last variable.
fn variables(polynomial: &Poly) -> usize {
    polynomial.terms().iter().map(|term| term.0.exponents().len()).max().unwrap_or(0)
}

/// The degree in a variable, the coefficient of that power, and the lower terms.
fn split(polynomial: &Poly, variable: usize) -> (u64, Poly, Poly) {
    let degree = polynomial.terms().iter().map(|term| term.0.exponent(variable)).max().unwrap_or(0);
    let (mut leading, mut rest) = (Vec::new(), Vec::new());
    for (monomial, c) in polynomial.terms() {
        if monomial.exponent(variable) < degree {
            rest.push((monomial.clone(), c.clone()));
        } else {
            let others =
                monomial.exponents().iter().enumerate().map(|(i, &k)| if i == variable { 0 } else { k });
            leading.push((Monomial::new(others), c.clone()));
        }
    }
    (degree, leading.into_iter().collect(), rest.into_iter().collect())
}

/// The simplest fraction in a ball, by continued fractions, if it is much simpler than chance would have it.
pub fn simple_fraction(ball: &Ball) -> Option<Rational> {
    if ball.sign().is_none() || ball.top().abs() > 1 << 16 {
        return (ball.top() < 0).then(|| 0.into());
    }
    let (low, high) = ball.bounds();
    let mut rest = (&low + &high) >> 1u32;
    let (mut numerators, mut denominators) = ([0, 1].map(Rational::from), [1, 0].map(Rational::from));
    loop {
        let whole = Rational::from((&rest).floor());
        for [before, last] in [&mut numerators, &mut denominators] {
            *before += &whole * &*last;
            std::mem::swap(before, last);
        }
        let convergent = &numerators[1] / &denominators[1];
        if 3 * convergent.denominator_ref().significant_bits() as i64 > -ball.radius_top() {
            return None;
        }
        if low <= convergent && convergent <= high {
            return Some(convergent);
        }
        rest = (rest - whole).reciprocal();
    }
}
