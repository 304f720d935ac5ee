//! Which coefficients of a series with markers are wanted, and where interpolation leaves each.
//!
//! Every marker becomes a power of one variable t, by Kronecker's substitution.

use std::ops::RangeInclusive;

use crate::arith::weight::Monomial;
use crate::species::circuit::{Circuit, GateId};

#[derive(Debug)]
pub struct Layout {
    pub sizes: RangeInclusive<usize>,
    /// For each marker and each size from 0, a bound on its exponent.
    degrees: Vec<Vec<usize>>,
    /// For each marker, the power of t that it becomes.
    strides: Vec<usize>,
    /// The number of values of t, a power of two.
    pub points: usize,
}

impl Layout {
    /// None if it would take more than `most_points` points.
    pub fn new(sizes: RangeInclusive<usize>, degrees: Vec<Vec<usize>>, most_points: usize) -> Option<Layout> {
        let (mut strides, mut span) = (vec![0; degrees.len()], 1usize);
        for (stride, degrees) in strides.iter_mut().zip(&degrees).rev() {
            *stride = span;
            span = span
                .checked_mul(degrees[sizes.clone()].iter().max()? + 1)
                .filter(|&span| span <= most_points)?;
        }
        Some(Layout { sizes, degrees, strides, points: span.next_power_of_two() })
    }

    /// Each output with each size.
    pub fn rows(&self, circuit: &Circuit) -> Vec<(GateId, usize)> {
        circuit.outputs.iter().flat_map(|&output| self.sizes.clone().map(move |n| (output, n))).collect()
    }

    /// The number of monomials that size n may have.
    pub fn entries(&self, n: usize) -> usize {
        self.degrees.iter().map(|degrees| degrees[n] + 1).product()
    }

    /// The number of powers of t that size n may have.
    pub fn span(&self, n: usize) -> usize {
        self.position_of_entry(n, self.entries(n) - 1) + 1
    }

    pub fn longest_span(&self) -> usize {
        self.sizes.clone().map(|n| self.span(n)).max().unwrap_or(1)
    }

    /// The exponents of one of its monomials, last marker first. Entries go by increasing monomial.
    fn exponents(&self, n: usize, mut entry: usize) -> impl Iterator<Item = usize> {
        self.degrees.iter().rev().map(move |degrees| {
            let exponent = entry % (degrees[n] + 1);
            entry /= degrees[n] + 1;
            exponent
        })
    }

    pub fn monomial(&self, n: usize, entry: usize) -> Monomial {
        let exponents: smallvec::SmallVec<[usize; 4]> = self.exponents(n, entry).collect();
        Monomial::new(exponents.into_iter().rev().map(|exponent| exponent as u64))
    }

    pub fn position_of_entry(&self, n: usize, entry: usize) -> usize {
        self.exponents(n, entry)
            .zip(self.strides.iter().rev())
            .map(|(exponent, stride)| exponent * stride)
            .sum()
    }

    /// The power of t that each marker becomes.
    pub fn strides(&self) -> &[usize] {
        &self.strides
    }

    /// The power of t that a monomial becomes, modulo 2^64.
    pub fn position(&self, monomial: &Monomial) -> u64 {
        let powers = monomial
            .exponents()
            .iter()
            .zip(&self.strides)
            .map(|(exponent, &stride)| exponent.wrapping_mul(stride as u64));
        powers.fold(0, u64::wrapping_add)
    }
}
