//! Sparse polynomials in the markers: the total weight of a set of structures.

use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub};

use malachite::base::num::arithmetic::traits::Pow;
use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::num::conversion::traits::PowerOf2Digits;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural, Rational};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::number::binary_power;
use crate::error::{Error, Result};

/// Refuses an exponent that has saturated. Whatever users see of an exponent passes through here.
pub fn unsaturated(exponent: u64) -> Result<u64> {
    if exponent == u64::MAX {
        return Err(Error::refused("a marker's exponent is too large: the limit is 2^64 - 2"));
    }
    Ok(exponent)
}

/// The exponent of each marker, without trailing zeros, so that its order is the lexicographic one.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Monomial(SmallVec<[u64; 2]>);

impl Monomial {
    pub fn new(exponents: impl IntoIterator<Item = u64>) -> Monomial {
        let mut exponents: SmallVec<_> = exponents.into_iter().collect();
        while exponents.last() == Some(&0) {
            exponents.pop();
        }
        Monomial(exponents)
    }

    /// The given power of one marker.
    pub fn of(marker: usize, exponent: u64) -> Monomial {
        Monomial::new(std::iter::repeat_n(0, marker).chain([exponent]))
    }

    pub fn exponent(&self, marker: usize) -> u64 {
        self.0.get(marker).copied().unwrap_or(0)
    }

    pub fn exponents(&self) -> &[u64] {
        &self.0
    }

    pub fn is_one(&self) -> bool {
        self.0.is_empty()
    }

    /// Exponents saturate; see [`unsaturated`].
    pub fn times(&self, other: &Monomial) -> Monomial {
        let markers = self.0.len().max(other.0.len());
        Monomial((0..markers).map(|i| self.exponent(i).saturating_add(other.exponent(i))).collect())
    }

    pub fn pow(&self, k: u64) -> Monomial {
        Monomial::new(self.0.iter().map(|exponent| exponent.saturating_mul(k)))
    }
}

/// What a [`Polynomial`] may have as coefficients.
pub trait Coefficient:
    Clone
    + PartialEq
    + Zero
    + One
    + Neg<Output = Self>
    + Pow<u64, Output = Self>
    + AddAssign
    + for<'a> MulAssign<&'a Self>
{
    fn times(&self, other: &Self) -> Self;
}

impl Coefficient for Integer {
    fn times(&self, other: &Integer) -> Integer {
        self * other
    }
}

impl Coefficient for Rational {
    fn times(&self, other: &Rational) -> Rational {
        self * other
    }
}

/// Nonzero terms by increasing monomial. A constant needs no allocation of its own.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Polynomial<C>(SmallVec<[(Monomial, C); 1]>);

/// A count refined by the markers. Without markers it is a constant.
pub type Weight = Polynomial<Integer>;

impl<C: Coefficient> Polynomial<C> {
    pub fn zero() -> Self {
        Polynomial(SmallVec::new())
    }

    pub fn one() -> Self {
        Self::constant(C::ONE)
    }

    pub fn constant(value: impl Into<C>) -> Self {
        Self::term(Monomial::default(), value.into())
    }

    pub fn term(monomial: Monomial, coefficient: C) -> Self {
        if coefficient == C::ZERO { Self::zero() } else { Polynomial([(monomial, coefficient)].into()) }
    }

    pub fn terms(&self) -> &[(Monomial, C)] {
        &self.0
    }

    pub fn into_terms(self) -> impl Iterator<Item = (Monomial, C)> {
        self.0.into_iter()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_constant(&self) -> bool {
        self.0.iter().all(|(monomial, _)| monomial.is_one())
    }

    /// The value with every marker set to 1.
    pub fn total(&self) -> C {
        self.0.iter().fold(C::ZERO, |mut sum, (_, coefficient)| {
            sum += coefficient.clone();
            sum
        })
    }

    /// The Adams operation ψ_k, for k ≥ 1: each marker is replaced by its k-th power.
    pub fn adams(&self, k: u64) -> Self {
        Polynomial(self.0.iter().map(|(monomial, c)| (monomial.pow(k), c.clone())).collect())
    }

    pub fn map<D: Coefficient>(&self, f: impl Fn(&C) -> D) -> Polynomial<D> {
        let terms = self.0.iter().map(|(monomial, c)| (monomial.clone(), f(c)));
        Polynomial(terms.filter(|(_, c)| *c != D::ZERO).collect())
    }

    pub fn scaled(mut self, factor: &C) -> Self {
        if *factor == C::ZERO {
            return Self::zero();
        }
        self.0.iter_mut().for_each(|(_, c)| *c *= factor);
        self
    }

    pub fn pow(&self, k: u64) -> Self {
        match (self.terms(), k) {
            (_, 0) => Self::one(),
            ([(monomial, c)], _) => Self::term(monomial.pow(k), c.clone().pow(k)),
            _ => binary_power(self, k, |a, b| a * b),
        }
    }
}

impl Weight {
    /// The bits of the largest coefficient.
    pub fn bits(&self) -> f64 {
        self.0.iter().map(|(_, c)| c.significant_bits()).max().unwrap_or(0) as f64
    }

    /// Appends the number of terms, and for each its exponents, its sign and its digits, with their numbers first.
    /// Shards and checkpoints store these words.
    pub fn write_words(&self, words: &mut Vec<u64>) {
        words.push(self.0.len() as u64);
        for (monomial, c) in &self.0 {
            let digits: Vec<u64> = c.unsigned_abs_ref().to_power_of_2_digits_asc(64);
            words.push(monomial.0.len() as u64);
            words.extend_from_slice(&monomial.0);
            words.extend([u64::from(*c < 0), digits.len() as u64]);
            words.extend(digits);
        }
    }

    pub fn read_words(words: &mut dyn Iterator<Item = u64>) -> Option<Weight> {
        let list = |words: &mut dyn Iterator<Item = u64>| {
            (0..words.next()?).map(|_| words.next()).collect::<Option<Vec<_>>>()
        };
        let terms = 0..words.next()?;
        let term = |_| {
            let (monomial, is_positive) = (Monomial::new(list(words)?), words.next()? == 0);
            let size = Natural::from_power_of_2_digits_asc(64, list(words)?.into_iter())?;
            Some((monomial, Integer::from_sign_and_abs(is_positive, size)))
        };
        terms.map(term).collect()
    }

    pub fn to_rational(&self) -> Polynomial<Rational> {
        self.map(|c| c.into())
    }
}

impl Polynomial<Rational> {
    /// The bits of the largest numerator.
    pub fn bits(&self) -> f64 {
        self.0.iter().map(|(_, c)| c.numerator_ref().significant_bits()).max().unwrap_or(0) as f64
    }

    /// The same polynomial, where the mathematics says that its coefficients are whole.
    pub fn to_whole(&self) -> Weight {
        self.map(|c| Integer::try_from(c).expect("a count is whole"))
    }
}

impl<C: Coefficient> Default for Polynomial<C> {
    fn default() -> Self {
        Self::zero()
    }
}

impl<C: Coefficient> FromIterator<(Monomial, C)> for Polynomial<C> {
    /// The sum of terms in any order.
    fn from_iter<I: IntoIterator<Item = (Monomial, C)>>(terms: I) -> Self {
        let mut terms: SmallVec<[_; 2]> = terms.into_iter().collect();
        terms.sort_by(|a, b| a.0.cmp(&b.0));
        let mut sum: SmallVec<[(Monomial, C); 1]> = SmallVec::with_capacity(terms.len());
        for (monomial, c) in terms {
            match sum.last_mut() {
                Some(last) if last.0 == monomial => last.1 += c,
                _ => sum.push((monomial, c)),
            }
        }
        sum.retain(|(_, c)| *c != C::ZERO);
        Polynomial(sum)
    }
}

impl<C: Coefficient> AddAssign for Polynomial<C> {
    fn add_assign(&mut self, mut other: Self) {
        match (&mut self.0[..], &mut other.0[..]) {
            (_, []) => {}
            ([], _) => *self = other,
            ([a], [b]) if a.0 == b.0 => {
                a.1 += std::mem::replace(&mut b.1, C::ZERO);
                if a.1 == C::ZERO {
                    self.0.clear();
                }
            }
            _ => *self = std::mem::take(self).into_terms().chain(other.into_terms()).collect(),
        }
    }
}

impl<C: Coefficient> Add for Polynomial<C> {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self += other;
        self
    }
}

impl<C: Coefficient> Neg for Polynomial<C> {
    type Output = Self;

    fn neg(self) -> Self {
        Polynomial(self.into_terms().map(|(monomial, c)| (monomial, -c)).collect())
    }
}

impl<C: Coefficient> Sub for Polynomial<C> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<C: Coefficient> Mul for &Polynomial<C> {
    type Output = Polynomial<C>;

    fn mul(self, other: Self) -> Polynomial<C> {
        let times = |(m, c): &(Monomial, C), (n, d): &(Monomial, C)| (m.times(n), c.times(d));
        match (self.terms(), other.terms()) {
            ([a], many) | (many, [a]) => Polynomial(many.iter().map(|b| times(a, b)).collect()),
            (left, right) => {
                let mut sums = FxHashMap::<Monomial, C>::default();
                for (monomial, c) in left.iter().flat_map(|a| right.iter().map(|b| times(a, b))) {
                    sums.entry(monomial).or_insert(C::ZERO).add_assign(c);
                }
                sums.into_iter().collect()
            }
        }
    }
}
