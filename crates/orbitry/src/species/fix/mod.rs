//! Species read as cycle indices: fix(λ), the weight of the labeled structures that a permutation of cycle
//! type λ fixes.
//!
//! Each value is found on demand from smaller ones and remembered, in exact integers. This follows every
//! operation and every well-founded recursion, and touches only the cycle types that the question needs.

mod cartesian;
mod compose;
mod index;
mod primitive;
mod splits;
mod sum;
mod words;

use std::sync::Arc;

use malachite::{Integer, Natural};
use rustc_hash::FxHashMap;

use self::cartesian::Growth;
pub use self::index::{IndexTerms, Share};
pub use self::primitive::{primitive_index, set_counts};
use self::splits::Splits;
pub use self::sum::{counts, index};
use super::algebra::{Algebra, Id, Symmetry, Term};
use crate::arith::cycle_type::CycleType;
use crate::arith::number::{divisors, factor};
use crate::arith::weight::Weight;
use crate::combinat::binomials::binomial_estimate;
use crate::error::{Error, Result};
use crate::job::{Cost, Job, Stage};
use crate::stack::deeper;

/// The steps allowed while a program is only being read, which nothing can cancel.
const READING_STEPS: u64 = 3_000_000;
const STEPS_BETWEEN_CHECKS: u64 = 256;
/// What a remembered value takes beside its digits, with the slack of a hash table.
const BYTES_PER_VALUE: f64 = 450.0;
/// Values smaller than this, in bytes, are computed without a look at the machine's memory.
const SMALL_VALUE: f64 = 1e6;
/// Up to this many cycles, a product goes over their subsets even if it has a closed form.
const FEW_CYCLES: u64 = 3;
const SECONDS_PER_SPLIT: f64 = 2e-7;
const WAY_ON: &str = "ask for a smaller size";

/// Counts fixed structures, and keeps what it has counted. A failure leaves no wrong value behind.
pub struct FixCounter<'a> {
    algebra: &'a Algebra,
    job: &'a Job,
    /// For each term that remembers: its values, with None for one that is being computed.
    values: FxHashMap<Id, FxHashMap<CycleType, Option<Arc<Weight>>>>,
    /// For each composition and each derivative of its outer species: the values of that composition.
    derived: FxHashMap<(Id, CycleType), Id>,
    /// The parts of cycle indices that were made whole, by term and size.
    indices: FxHashMap<(Id, u64), Arc<IndexTerms>>,
    /// For the terms that have been looked at: the polynomial in X and Set that each is, if any.
    polynomials: FxHashMap<Id, Option<Arc<Weight>>>,
    zero: Arc<Weight>,
    steps: u64,
    /// The progress of the outermost long sum.
    stage: Option<Stage<'a>>,
    /// For each Cartesian product of recursive terms, how its values grow.
    growth: FxHashMap<Id, Growth>,
    /// The Cartesian product that waits for the values of all the others.
    outermost_cartesian: Option<Id>,
    reading: bool,
    bytes: f64,
}

impl<'a> FixCounter<'a> {
    pub(super) fn new(algebra: &'a Algebra, job: &'a Job) -> Self {
        let (values, derived, indices) = Default::default();
        FixCounter {
            algebra,
            job,
            values,
            derived,
            indices,
            polynomials: FxHashMap::default(),
            zero: Arc::default(),
            steps: 0,
            stage: None,
            outermost_cartesian: None,
            growth: FxHashMap::default(),
            reading: false,
            bytes: 0.0,
        }
    }

    pub(super) fn while_reading(algebra: &'a Algebra, job: &'a Job) -> Self {
        FixCounter { reading: true, ..FixCounter::new(algebra, job) }
    }

    /// The weight of the term's labeled structures that a permutation of this type fixes.
    pub fn fix(&mut self, id: Id, shape: &CycleType) -> Result<Weight> {
        self.value(id, shape).map(Arc::unwrap_or_clone)
    }

    fn step(&mut self) -> Result<()> {
        self.steps += 1;
        if !self.steps.is_multiple_of(STEPS_BETWEEN_CHECKS) {
            return Ok(());
        }
        if self.reading && self.steps > READING_STEPS {
            return Err(Error::refused("counting the smallest structures of this species takes too long"));
        }
        let bytes = self.bytes * rayon::current_num_threads() as f64;
        self.job.admit("the cycle index of this species", Cost { seconds: 0.0, bytes }, WAY_ON)?;
        self.stage.as_ref().map_or_else(|| self.job.check(), |stage| stage.advance(STEPS_BETWEEN_CHECKS))
    }

    /// Refuses a value of so many bits if it could not be held, with the room that making it takes.
    fn admit_value(&self, bits: f64) -> Result<()> {
        if bits / 8.0 < SMALL_VALUE {
            return Ok(());
        }
        if self.reading && bits > 100.0 * SMALL_VALUE {
            return Err(Error::refused("the number of the smallest structures of this species is too large"));
        }
        self.job.admit("one count of this species", Cost { seconds: bits * 1e-8, bytes: bits }, WAY_ON)
    }

    fn value(&mut self, id: Id, shape: &CycleType) -> Result<Arc<Weight>> {
        let facts = &self.algebra.facts[id];
        let possible = match facts.symmetry {
            Symmetry::Rigid => shape.is_identity(),
            Symmetry::Rotation => shape.parts().len() <= 1,
            _ => true,
        };
        if !possible || !facts.allows(shape.size()) {
            return Ok(self.zero.clone());
        }
        if let (Some(constant), []) = (&facts.constant, shape.parts()) {
            return Ok(Arc::new(constant.clone()));
        }
        if let Some(colors) = &facts.colors {
            return self.colorings(colors, shape).map(Arc::new);
        }
        match self.algebra.terms[id] {
            Term::Atom | Term::Primitive(..) | Term::Group(_) | Term::Structure(_) | Term::Functorial(..)
                if !facts.recursive =>
            {
                deeper(|| self.fix_by_rule(id, shape)).map(Arc::new)
            }
            Term::Linear(..) if self.algebra.resolve(id) != id => {
                deeper(|| self.value(self.algebra.resolve(id), shape))
            }
            _ => self
                .remembered(id, shape, |this| this.fix_by_rule(id, shape))
                .map_err(|error| error.at(self.algebra.spans[id])),
        }
    }

    fn remembered(
        &mut self,
        key: Id,
        shape: &CycleType,
        compute: impl FnOnce(&mut Self) -> Result<Weight>,
    ) -> Result<Arc<Weight>> {
        let values = self.values.entry(key).or_default();
        match values.get(shape) {
            Some(Some(value)) => return Ok(value.clone()),
            Some(None) => {
                return Err(Error::input("this recursion is not well-founded: a count depends on itself"));
            }
            None => values.insert(shape.clone(), None),
        };
        let value = self.step().and_then(|()| deeper(|| compute(self))).map(Arc::new);
        let values = self.values.entry(key).or_default();
        match &value {
            Ok(value) => {
                self.bytes += BYTES_PER_VALUE + value.terms().len() as f64 * (value.bits() / 8.0 + 64.0);
                values.insert(shape.clone(), Some(value.clone()))
            }
            Err(_) => values.remove(shape),
        };
        value
    }

    /// The value by the rule of the term's operation, whatever its facts say.
    pub(super) fn fix_by_rule(&mut self, id: Id, shape: &CycleType) -> Result<Weight> {
        match self.algebra.terms[id] {
            Term::Linear(ref constant, ref terms) => {
                let mut sum = if shape.parts().is_empty() { constant.clone() } else { Weight::zero() };
                for (factor, term) in terms {
                    sum += factor * &*self.value(*term, shape)?;
                }
                Ok(sum)
            }
            Term::Atom => Ok(Weight::constant(u32::from(shape.size() == 1))),
            Term::Primitive(primitive, sizes) if sizes.contains(shape.size()) => {
                self.primitive(primitive, shape)
            }
            Term::Restrict(inner, sizes) if sizes.contains(shape.size()) => self.fix(inner, shape),
            Term::Primitive(..) | Term::Restrict(..) => Ok(Weight::zero()),
            Term::Group(ref group) if shape.is_identity() => {
                Ok(Weight::constant(self.centralizer_order(shape)? / group.order(&self.job.inner())?))
            }
            Term::Arithmetic(a, b) if shape.is_identity() => self.rectangles(a, b, shape.size()),
            Term::Group(_) | Term::Arithmetic(..) => {
                let terms = self.index(id, shape.size())?;
                let Ok(found) = terms.binary_search_by(|term| term.0.cmp(shape)) else {
                    return Ok(Weight::zero());
                };
                Ok(terms[found].1.clone().scaled(&self.centralizer_order(shape)?.into()).to_whole())
            }
            Term::Structure(ref signature) => signature.fix(shape, self.job),
            Term::Product(..)
                if shape.cycles() > FEW_CYCLES
                    && let Some(polynomial) = self.in_sets(id) =>
            {
                self.fixed_in_sets(&polynomial, shape)
            }
            Term::Product(a, b) => self.product(a, b, shape),
            Term::Compose(outer, inner) => self.compose(id, outer, inner, shape),
            Term::Derivative(inner, _) => self.fix(inner, &shape.with(1, 1)),
            Term::Cartesian(a, b) => self.cartesian(id, a, b, shape),
            Term::Functorial(outer, inner) => {
                let induced =
                    self.induced_type(inner, shape).map_err(|error| error.at(self.algebra.spans[inner]))?;
                self.fix(outer, &induced).map_err(|error| error.at(self.algebra.spans[id]))
            }
        }
    }

    /// Π ψ_ℓ(c) over the cycles, of lengths ℓ: the ways to give each cycle one of the colors c.
    fn colorings(&self, colors: &Weight, shape: &CycleType) -> Result<Weight> {
        let total: Natural = colors.terms().iter().map(|(_, c)| c.unsigned_abs_ref()).sum();
        if total > 1 {
            let (cycles, kinds) = (shape.cycles() as f64, colors.terms().len() as f64);
            let monomials = binomial_estimate(shape.size(), colors.terms().len() as u64 - 1);
            self.admit_value(
                cycles * total.approx_ln() * std::f64::consts::LOG2_E * monomials.min(kinds.powf(cycles)),
            )?;
        }
        if colors.is_constant() {
            return Ok(colors.pow(shape.cycles()));
        }
        shape.parts().iter().try_fold(Weight::one(), |product, &(length, count)| {
            self.job.check()?;
            Ok(&product * &colors.pow(count).adams(length))
        })
    }

    /// The sum over the ways to give each cycle to one of the factors.
    fn product(&mut self, a: Id, b: Id, shape: &CycleType) -> Result<Weight> {
        let facts = |id: Id| &self.algebra.facts[id];
        let (a, b) = if (facts(a).symmetry, facts(a).largest) <= (facts(b).symmetry, facts(b).largest) {
            (a, b)
        } else {
            (b, a)
        };
        let size = shape.size();
        let Some(room) = size.checked_sub(facts(b).least()) else { return Ok(Weight::zero()) };
        let sizes = facts(a).least().max(size.saturating_sub(facts(b).largest))..=room.min(facts(a).largest);
        let rigid = facts(a).symmetry == Symmetry::Rigid;
        let splits = Splits::new(shape, sizes, |length| !rigid || length == 1)
            .nested(facts(a).recursive || facts(b).recursive);
        let mut sum = Weight::zero();
        splits.for_each(self, |this, taken, left, ways| {
            let first = this.value(a, taken)?;
            if !first.is_zero() {
                sum += (&*first * &*this.value(b, left)?).scaled(ways);
            }
            Ok(())
        })?;
        Ok(sum)
    }

    /// The cycle type of the permutation that one of type `shape` induces on the structures of `id`. Its
    /// d-th power fixes the points of the cycles whose lengths divide d.
    fn induced_type(&mut self, id: Id, shape: &CycleType) -> Result<CycleType> {
        let too_many =
            || Error::refused("the right side of `@` has too many structures: the limit is 2^62 of one size");
        let virtual_species =
            || Error::input("the right side of `@` is a difference that no set of structures has");
        let order = shape.order().ok_or_else(too_many)?;
        let lengths = divisors(order);
        let mut points: Vec<i128> = Vec::with_capacity(lengths.len());
        for &d in &lengths {
            let fixed: Integer = self.value(id, &shape.power(d))?.total();
            points.push(
                i64::try_from(&fixed)
                    .ok()
                    .filter(|fixed| fixed.unsigned_abs() >> 62 == 0)
                    .ok_or_else(too_many)?
                    .into(),
            );
        }
        // Möbius inversion, one prime at a time.
        for (p, _) in factor(order) {
            for i in (0..lengths.len()).rev().filter(|&i| lengths[i].is_multiple_of(p)) {
                points[i] -= lengths.binary_search(&(lengths[i] / p)).map_or(0, |j| points[j]);
            }
        }
        let cycles = |(&length, points): (&u64, i128)| match u64::try_from(points) {
            Ok(points) if points.is_multiple_of(length) => Ok((length, points / length)),
            _ => Err(virtual_species()),
        };
        lengths.iter().zip(points).map(cycles).collect()
    }
}
