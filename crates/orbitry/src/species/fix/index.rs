//! The part of one size of a cycle index series, as a list of terms.
//!
//! Where few types have fixed structures, the terms are made directly, without factorials and without a
//! look at the other types.

use std::collections::BTreeMap;
use std::sync::Arc;

use malachite::base::num::arithmetic::traits::Factorial;
use malachite::{Integer, Natural, Rational};

use super::{FixCounter, primitive_index};
use crate::arith::cycle_type::CycleType;
use crate::arith::number::divisors;
use crate::arith::weight::{Polynomial, Weight};
use crate::combinat::conjugacy::rotations;
use crate::combinat::induced::{beside, on_pairs};
use crate::combinat::partitions::partitions;
use crate::error::Result;
use crate::species::algebra::{Id, Symmetry, Term};
use crate::stack::deeper;

/// A coefficient of a cycle index: fix(λ)/z_λ.
pub type Share = Polynomial<Rational>;
/// The nonzero terms, by increasing type.
pub type IndexTerms = Vec<(CycleType, Share)>;

impl FixCounter<'_> {
    /// The terms of size n.
    pub(in crate::species) fn index(&mut self, id: Id, n: u64) -> Result<Arc<IndexTerms>> {
        if !self.algebra.facts[id].allows(n) {
            return Ok(Arc::default());
        }
        if let Some(terms) = self.indices.get(&(id, n)) {
            return Ok(terms.clone());
        }
        let mut sum = BTreeMap::<CycleType, Share>::new();
        deeper(|| self.index_terms(id, n, &mut |shape, share| *sum.entry(shape).or_default() += share))?;
        let terms: Arc<IndexTerms> = Arc::new(sum.into_iter().filter(|term| !term.1.is_zero()).collect());
        self.bytes += terms.len() as f64 * super::BYTES_PER_VALUE;
        self.indices.insert((id, n), terms.clone());
        Ok(terms)
    }

    pub(in crate::species) fn share(&mut self, id: Id, shape: &CycleType) -> Result<Share> {
        self.step()?;
        let fixed = self.value(id, shape)?;
        if fixed.is_zero() {
            return Ok(Share::zero());
        }
        let z = Integer::from(self.centralizer_order(shape)?);
        Ok(fixed.map(|c| Rational::from_integers_ref(c, &z)))
    }

    fn index_terms(&mut self, id: Id, n: u64, emit: &mut dyn FnMut(CycleType, Share)) -> Result<()> {
        let algebra = self.algebra;
        let facts = |id: Id| &algebra.facts[id];
        let direct = facts(id).symmetry < Symmetry::Any && !facts(id).recursive && n > 0;
        match algebra.terms[id] {
            Term::Primitive(_, sizes) | Term::Restrict(_, sizes) if !sizes.contains(n) => {}
            Term::Primitive(primitive, _) if let Some(terms) = primitive_index(primitive, n) => {
                terms.into_iter().for_each(|(shape, share)| emit(shape, Share::constant(share)));
            }
            Term::Group(ref group) => {
                let index = group.cycle_index(&self.job.inner())?;
                for (shape, elements) in index.terms() {
                    emit(
                        shape.clone(),
                        Share::constant(Rational::from_naturals_ref(elements, index.order())),
                    );
                }
            }
            Term::Arithmetic(a, b) if n > 0 => {
                for rows in
                    divisors(n).into_iter().filter(|&rows| facts(a).allows(rows) && facts(b).allows(n / rows))
                {
                    self.pair_terms((a, rows), (b, n / rows), on_pairs, emit)?;
                }
            }
            Term::Restrict(inner, _) if direct => {
                self.index(inner, n)?.iter().cloned().for_each(|term| emit(term.0, term.1))
            }
            Term::Linear(_, ref terms) if direct => {
                for (factor, term) in terms {
                    let factor = factor.to_rational();
                    self.index(*term, n)?
                        .iter()
                        .for_each(|(shape, share)| emit(shape.clone(), share * &factor));
                }
            }
            Term::Product(a, b) if direct => {
                let last = n.saturating_sub(facts(b).least()).min(facts(a).largest);
                for size in facts(a).least().max(n.saturating_sub(facts(b).largest))..=last {
                    self.pair_terms((a, size), (b, n - size), beside, emit)?;
                }
            }
            Term::Cartesian(a, b) if direct => {
                let (sparse, other) = if facts(a).symmetry <= facts(b).symmetry { (a, b) } else { (b, a) };
                for (shape, share) in self.index(sparse, n)?.iter() {
                    self.step()?;
                    emit(shape.clone(), share * &self.value(other, shape)?.to_rational());
                }
            }
            Term::Compose(outer, inner) if direct && facts(inner).is_atomic() => {
                let colors = self.value(inner, &CycleType::identity(1))?;
                for (shape, share) in self.index(outer, n)?.iter() {
                    emit(shape.clone(), share * &self.colorings(&colors, shape)?.to_rational());
                }
            }
            Term::Derivative(inner, _) if direct => {
                for (shape, share) in self.index(inner, n + 1)?.iter() {
                    if let Some(rest) = shape.without(&CycleType::identity(1)) {
                        emit(rest, share.clone().scaled(&shape.multiplicity(1).into()));
                    }
                }
            }
            _ => {
                let shapes: Box<dyn Iterator<Item = CycleType>> = match facts(id).symmetry {
                    Symmetry::Rigid => Box::new([CycleType::identity(n)].into_iter()),
                    Symmetry::Rotation if n > 0 => Box::new(rotations(n).map(|class| class.0)),
                    _ => {
                        self.job.admit(
                            "this cycle index",
                            super::sum::dense_cost(algebra, id, n, true),
                            super::WAY_ON,
                        )?;
                        Box::new(partitions(n))
                    }
                };
                for shape in shapes {
                    let share = self.share(id, &shape)?;
                    emit(shape, share);
                }
            }
        }
        Ok(())
    }

    /// The products of two parts' terms, whose types `join` combines.
    fn pair_terms(
        &mut self,
        (a, a_size): (Id, u64),
        (b, b_size): (Id, u64),
        join: impl Fn(&CycleType, &CycleType) -> CycleType,
        emit: &mut dyn FnMut(CycleType, Share),
    ) -> Result<()> {
        self.step()?;
        let (left, right) = (self.index(a, a_size)?, self.index(b, b_size)?);
        for (a, b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
            self.step()?;
            emit(join(&a.0, &b.0), &a.1 * &b.1);
        }
        Ok(())
    }

    /// The labeled count of an arithmetic product: n points make n!/(r!·c!) rectangles of r rows and c columns.
    pub(super) fn rectangles(&mut self, a: Id, b: Id, n: u64) -> Result<Weight> {
        let facts = |id: Id| &self.algebra.facts[id];
        let (mut sum, orders) = (Weight::zero(), self.centralizer_order(&CycleType::identity(n))?);
        for rows in divisors(n.max(1))
            .into_iter()
            .filter(|&rows| n > 0 && facts(a).allows(rows) && facts(b).allows(n / rows))
        {
            let rectangles = &orders / (Natural::factorial(rows) * Natural::factorial(n / rows));
            let [a, b] =
                [(a, rows), (b, n / rows)].map(|(id, size)| self.value(id, &CycleType::identity(size)));
            sum += (&*a? * &*b?).scaled(&rectangles.into());
        }
        Ok(sum)
    }
}
