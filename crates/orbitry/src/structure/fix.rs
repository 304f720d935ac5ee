//! The number of labeled structures that one permutation fixes.

use malachite::base::num::arithmetic::traits::ModPow;
use malachite::{Integer, Natural};

use super::dense::{self, Binomial, Layout};
use super::laws::weighted;
use super::orbits::{Census, fixed_points, fixed_points_of_powers};
use super::powers::{gather, product};
use super::signature::{Arrows, Kind, Loops};
use super::{Part, Signature};
use crate::arith::cycle_type::CycleType;
use crate::arith::weight::Weight;
use crate::combinat::pair_orbits::for_each_pair_orbit;
use crate::error::Result;
use crate::job::{Cost, Job};

/// `orbits` orbits of cells of one length, each of which can be filled in `choices` ways. With a marker u,
/// one of the ways weighs 1 and the others u^length.
#[derive(Debug, Clone, Copy)]
pub(super) struct Factor {
    pub length: u64,
    pub orbits: u64,
    pub choices: u64,
    pub mark: Option<usize>,
    /// Whether an orbit may be put in several times.
    pub repeats: bool,
}

impl Part {
    /// Appends the factors of the number of tables that a permutation with these cycles fixes, or if
    /// `reversed` maps to their opposites.
    pub(super) fn factors(&self, cycles: &[(u64, u64)], reversed: bool, factors: &mut Vec<Factor>) {
        let mut push = |length, orbits, choices, mark| {
            if orbits > 0 && choices != 1 {
                factors.push(Factor { length, orbits, choices, mark, repeats: self.multi });
            }
        };
        match self.kind {
            Kind::Operation { idempotent, partial, unital } => {
                // The unit is a fixed point, and its row and column are prescribed.
                let mut others = Census::new();
                if unital {
                    let units = fixed_points(cycles, 1);
                    push(1, 1, units, None);
                    if units == 0 {
                        return;
                    }
                    others.extend_from_slice(cycles);
                    others[0].1 -= 1;
                }
                let cycles_of_others = if unital { &others[..] } else { cycles };
                let fixed_by_power = fixed_points_of_powers(cycles);
                self.cells().for_each_orbit(cycles_of_others, reversed, !idempotent, |length, orbits| {
                    // The values along an orbit close up if the first has a period that divides its length.
                    push(length, orbits, fixed_by_power(length) + u64::from(partial), None);
                });
            }
            Kind::Relation { arrows: Arrows::Any, mark, .. } => {
                let visit = |length, orbits| push(length, orbits, 2, mark);
                self.cells().for_each_orbit(cycles, reversed, true, visit);
            }
            // An edge that comes back flipped can hold no arrow.
            Kind::Relation { arrows: Arrows::AtMostOne, loops, mark } => {
                for_each_pair_orbit(cycles, reversed, |pairs| {
                    push(pairs.length, pairs.straight, 3, mark);
                    push(pairs.length, if loops == Loops::Any { pairs.loops } else { 0 }, 2, mark);
                });
            }
            Kind::Relation { arrows: Arrows::One, .. } => for_each_pair_orbit(cycles, reversed, |pairs| {
                push(pairs.length, pairs.straight, 2, None);
                push(pairs.length, pairs.flipped, 0, None);
            }),
        }
    }
}

/// A product of factors: a number, times powers of distinct binomials in increasing order.
#[derive(Debug, Clone)]
pub(super) struct Product {
    pub number: Natural,
    pub binomials: Vec<(Binomial, u64)>,
}

impl Product {
    /// The product of the factors, unless it is zero.
    pub fn new(factors: &[Factor], layout: &Layout) -> Option<Product> {
        if factors.iter().any(|factor| factor.choices == 0) {
            return None;
        }
        let (mut powers, mut binomials) = (Vec::new(), Vec::new());
        for &Factor { length, orbits, choices, mark, repeats } in factors {
            match mark {
                None => powers.push((choices, orbits)),
                Some(marker) => {
                    let (step, period) = (length as usize * layout.stride(marker), layout.period(marker));
                    binomials.push((Binomial { step, ways: choices - 1, repeats, period }, orbits));
                }
            }
        }
        gather(&mut binomials);
        Some(Product { number: product(&powers), binomials })
    }

    pub fn coefficient(self, position: usize, job: &Job) -> Result<Natural> {
        Ok(self.expand(position + 1, job)?.into_iter().nth(position).unwrap_or_default())
    }

    pub fn expand(self, limit: usize, job: &Job) -> Result<Vec<Natural>> {
        let mut polynomial = vec![self.number];
        for (binomial, exponent) in self.binomials {
            binomial.multiply(&mut polynomial, exponent, limit, job)?;
        }
        Ok(polynomial)
    }
}

impl Signature {
    /// Replaces `factors` by those of all the parts.
    pub(super) fn factors(&self, cycles: &[(u64, u64)], reversed: bool, factors: &mut Vec<Factor>) {
        factors.clear();
        self.parts.iter().for_each(|part| part.factors(cycles, reversed, factors));
    }

    /// The memory needed to work with the labeled count on n points. Once it is admitted, every part has
    /// fewer than 2^53 cells.
    pub(super) fn bytes(&self, n: u64, limit: usize) -> f64 {
        let repeated = self.parts.iter().filter(|part| part.multi).map(|part| part.cells().estimate(n));
        let too_many_cells = if repeated.sum::<f64>() >= (1u64 << 53) as f64 { f64::INFINITY } else { 0.0 };
        Layout::new(self, n).len().min(limit as f64) * (self.bits(n) + 128.0) + too_many_cells
    }

    /// The labeled count on n points modulo a number, unless it has markers or over 2^50 bits.
    pub fn labeled_modulo(&self, n: u64, modulus: &Natural) -> Option<Natural> {
        if self.is_marked() || self.laws.is_some() || self.bits(n) > (1u64 << 50) as f64 {
            return None;
        }
        // Twice the modulus lets the sum be halved.
        let (doubled, mut factors) = (modulus << 1u8, Vec::new());
        let fixed = |&reversed: &bool| {
            self.factors(CycleType::identity(n).parts(), reversed, &mut factors);
            let power = |factor: &Factor| {
                (Natural::from(factor.choices) % &doubled).mod_pow(Natural::from(factor.orbits), &doubled)
            };
            factors.iter().map(power).product::<Natural>()
        };
        Some((self.reversals().iter().map(fixed).sum::<Natural>() >> u8::from(self.opposite)) % modulus)
    }

    /// The weighted number of labeled structures that a permutation of this type fixes.
    pub fn fix(&self, shape: &CycleType, job: &Job) -> Result<Weight> {
        match &self.laws {
            Some(models) => models.fix(&weighted(shape.size(), Vec::new()), shape, job),
            None => self.fix_up_to(shape, usize::MAX, job),
        }
    }

    /// The same, with at most `limit` coefficients.
    pub(super) fn fix_up_to(&self, shape: &CycleType, limit: usize, job: &Job) -> Result<Weight> {
        let n = shape.size();
        let cost = Cost { seconds: 0.0, bytes: self.bytes(n, limit) };
        job.admit("the number of structures of this size", cost, "")?;
        let mut layout = Layout::new(self, n);
        layout.limit = limit;
        let (mut factors, mut sum) = (Vec::new(), Vec::new());
        for &reversed in self.reversals() {
            self.factors(shape.parts(), reversed, &mut factors);
            if let Some(product) = Product::new(&factors, &layout) {
                dense::add(&mut sum, product.expand(layout.limit, job)?);
            }
        }
        // The fixed pairs {s, opposite of s} number the mean of the two counts.
        Ok(layout.weight(sum.into_iter().map(|c| Integer::from(c >> u8::from(self.opposite)))))
    }
}
