//! Polynomials in the markers as flat arrays. A count by markers has no gaps, so nothing is wasted.

use malachite::base::num::arithmetic::traits::DivExactAssign;
use malachite::base::num::basic::traits::{One, Zero};
use malachite::{Integer, Natural};

use super::Signature;
use crate::arith::weight::{Monomial, Weight};
use crate::error::Result;
use crate::job::Job;

/// Where the coefficient of each monomial lies, for the structures of one size.
#[derive(Debug, Clone)]
pub(super) struct Layout {
    /// The monomial at position 0.
    least: Monomial,
    /// How many exponents each marker can have.
    extents: Vec<f64>,
    /// Whether a bound cuts each marker's exponents short.
    is_cut: Vec<bool>,
    /// Coefficients from this position on are not wanted.
    pub limit: usize,
}

impl Layout {
    pub fn new(signature: &Signature, n: u64) -> Layout {
        let mut extents = Vec::new();
        for part in &signature.parts {
            if let Some(marker) = part.mark() {
                extents.resize(extents.len().max(marker + 1), 1.0);
                extents[marker] += part.tuples(n).1;
            }
        }
        let mut is_cut = vec![false; extents.len()];
        for part in &signature.parts {
            if let (Some(marker), Some(bound)) = (part.mark(), part.bound) {
                is_cut[marker] |= part.multi || extents[marker] > bound as f64 + 1.0;
                extents[marker] = extents[marker].min(bound as f64 + 1.0);
            }
        }
        Layout { least: signature.least_weight(n), extents, is_cut, limit: usize::MAX }
    }

    /// The number of coefficients. The other methods need it to have been admitted.
    pub fn len(&self) -> f64 {
        self.extents.iter().product::<f64>().min(self.limit as f64)
    }

    /// How far a factor of this marker moves a coefficient.
    pub fn stride(&self, marker: usize) -> usize {
        self.extents[marker + 1..].iter().product::<f64>() as usize
    }

    /// The [`Binomial::period`] of this marker's factors.
    pub fn period(&self, marker: usize) -> usize {
        if self.is_cut[marker] { self.stride(marker) * self.extents[marker] as usize } else { usize::MAX }
    }

    pub fn weight(&self, coefficients: impl IntoIterator<Item = Integer>) -> Weight {
        let strides: Vec<_> = (0..self.extents.len()).map(|marker| self.stride(marker)).collect();
        let monomial = |position: usize| {
            let exponents = strides.iter().zip(&self.extents).map(|(s, &e)| (position / s) as u64 % e as u64);
            Monomial::new(exponents).times(&self.least)
        };
        coefficients.into_iter().enumerate().map(|(position, c)| (monomial(position), c)).collect()
    }
}

/// The polynomial 1 + `ways`·x^`step`: an orbit is left out, or put in, in one of so many ways.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Binomial {
    pub step: usize,
    pub ways: u64,
    /// Instead 1/(1 − x^`step`): the orbit is put in any number of times.
    pub repeats: bool,
    /// Terms that would pass a multiple of this are dropped, as their marker is then over its bound.
    pub period: usize,
}

impl Binomial {
    /// The coefficients of x^0, x^step, x^(2·step), … in this binomial's power.
    pub fn expansion(self, exponent: u64) -> impl Iterator<Item = Natural> {
        (0..=if self.repeats { u64::MAX } else { exponent }).scan(Natural::ONE, move |next, i| {
            let current = next.clone();
            *next *= Natural::from(if self.repeats { exponent + i } else { (exponent - i) * self.ways });
            next.div_exact_assign(Natural::from(i + 1));
            Some(current)
        })
    }

    /// Multiplies `polynomial` by this binomial's power, and keeps at most `limit` coefficients.
    pub fn multiply(
        self,
        polynomial: &mut Vec<Natural>,
        exponent: u64,
        limit: usize,
        job: &Job,
    ) -> Result<()> {
        if self.step >= limit.min(self.period) {
            return Ok(());
        }
        let fits =
            |at: usize, shift: usize| self.period == usize::MAX || at % self.period + shift < self.period;
        let (mut len, times) = (polynomial.len(), exponent as usize);
        let reach = if self.repeats { usize::MAX } else { self.step.saturating_mul(times) };
        let full_len = limit.min(len.next_multiple_of(self.period)).min(len.saturating_add(reach));
        if full_len <= self.step {
            return Ok(());
        }
        let terms = polynomial.iter().filter(|c| **c != 0u32).count();
        let rows = full_len.min(self.period).div_ceil(self.step).min((reach / self.step).saturating_add(1));
        // A pass for each factor needs only additions, and wins unless the polynomial is sparse.
        if 16.0 * terms as f64 * (rows as f64) < times as f64 * (len + full_len) as f64 {
            let mut product = vec![Natural::ZERO; full_len];
            let sparse: Vec<_> = polynomial.iter().enumerate().filter(|(_, c)| **c != 0u32).collect();
            for (shift, factor) in
                (0..full_len.min(self.period)).step_by(self.step).zip(self.expansion(exponent))
            {
                job.check()?;
                let kept = sparse.iter().take_while(|(at, _)| at + shift < full_len);
                kept.filter(|(at, _)| fits(*at, shift))
                    .for_each(|&(at, c)| product[at + shift] += c * &factor);
            }
            *polynomial = product;
            return Ok(());
        }
        polynomial.resize(full_len, Natural::ZERO);
        for _ in 0..times {
            job.check()?;
            let mut push_up = |i: usize| {
                let (low, high) = polynomial.split_at_mut(i + self.step);
                if low[i] != 0u32 && fits(i, self.step) {
                    (0..self.ways).for_each(|_| high[0] += &low[i]);
                }
            };
            match self.repeats {
                true => (0..full_len - self.step).for_each(push_up),
                false => (0..len.min(full_len - self.step)).rev().for_each(&mut push_up),
            }
            len += self.step;
        }
        Ok(())
    }
}

/// A polynomial that is built by sums, and by products with binomials.
pub(super) trait Sums: Default {
    fn constant(value: Natural) -> Self;
    fn add(&mut self, other: Self);
    /// As [`Binomial::multiply`].
    fn multiply(&mut self, binomial: Binomial, exponent: u64, limit: usize, job: &Job) -> Result<()>;
    fn into_coefficients(self) -> Vec<Natural>;
}

impl Sums for Vec<Natural> {
    fn constant(value: Natural) -> Self {
        vec![value]
    }

    fn add(&mut self, other: Self) {
        add(self, other)
    }

    fn multiply(&mut self, binomial: Binomial, exponent: u64, limit: usize, job: &Job) -> Result<()> {
        binomial.multiply(self, exponent, limit, job)
    }

    fn into_coefficients(self) -> Vec<Natural> {
        self
    }
}

pub(super) fn add(sum: &mut Vec<Natural>, mut more: Vec<Natural>) {
    if sum.len() < more.len() {
        std::mem::swap(sum, &mut more);
    }
    sum.iter_mut().zip(more).for_each(|(total, term)| *total += term);
}
