//! The fixed structures of a composition F(G), by the chain rule.
//!
//! Take one cycle of the permutation. The G-structure that it meets lies in an orbit of k such structures,
//! on cycles μ whose lengths are all multiples of k. There are k^(cycles of μ − 1) ways to share the points
//! out, and the k-th power fixes each structure with type μ/k. What is left is a structure of D_k F composed
//! with G, where (D_ν F) has the values fix(F, ν + ρ).

use std::sync::Arc;

use malachite::base::num::arithmetic::traits::Pow;
use malachite::{Integer, Rational};

use super::splits::Splits;
use super::{FixCounter, Share, set_counts};
use crate::arith::cycle_type::CycleType;
use crate::arith::number::divisors;
use crate::arith::weight::Weight;
use crate::error::Result;
use crate::species::algebra::{Id, Symmetry, Term};
use crate::species::sizes::Sizes;
use crate::species::system::Primitive;

#[derive(Clone, Copy)]
struct Composition {
    id: Id,
    outer: Id,
    inner: Id,
}

impl FixCounter<'_> {
    pub(super) fn compose(&mut self, id: Id, outer: Id, inner: Id, shape: &CycleType) -> Result<Weight> {
        if self.algebra.facts[inner].is_atomic() {
            let structures = self.value(outer, shape)?;
            if structures.is_zero() || shape.parts().is_empty() {
                return Ok(Arc::unwrap_or_clone(structures));
            }
            let colors = self.value(inner, &CycleType::identity(1))?;
            return Ok(&*structures * &self.colorings(&colors, shape)?);
        }
        self.chain_rule(
            Composition { id, outer: self.algebra.resolve(outer), inner },
            &CycleType::default(),
            shape,
        )
    }

    /// The value of (D_ν F)(G), where ν is `placed`.
    fn chain_rule(
        &mut self,
        composition: Composition,
        placed: &CycleType,
        shape: &CycleType,
    ) -> Result<Weight> {
        let Some(&(length, _)) = shape.parts().last() else { return self.empty_slots(composition, placed) };
        let others = shape.without(&CycleType::from_iter([(length, 1)])).unwrap_or_default();
        let (outer, inner) = (&self.algebra.facts[composition.outer], &self.algebra.facts[composition.inner]);
        let mut sum = Weight::zero();
        for k in if inner.symmetry == Symmetry::Rigid { vec![length] } else { divisors(length) } {
            let Some((key, now_placed, sign)) = self.derivative_of_outer(composition, placed, k) else {
                continue;
            };
            // The outer structure's other components need room too, which is what ends a recursion.
            let missing = outer.least_positive.saturating_sub(placed.size() + k);
            let Some(room) = shape.size().checked_sub(missing.saturating_mul(inner.least())) else {
                continue;
            };
            let spare = outer.largest.saturating_sub(placed.size() + k).saturating_mul(inner.largest);
            let fewest = inner.least_positive.saturating_mul(k).max(shape.size().saturating_sub(spare));
            let Some(most) = room.min(inner.largest.saturating_mul(k)).checked_sub(length) else { continue };
            let usable = |other: u64| {
                if inner.symmetry <= Symmetry::Rotation { other == length } else { other.is_multiple_of(k) }
            };
            let nested = outer.largest > placed.size() + 2 * k && inner.symmetry != Symmetry::Sparse;
            let mut orbits = Weight::zero();
            Splits::new(&others, fewest.saturating_sub(length)..=most, usable).nested(nested).for_each(
                self,
                |this, taken, left, ways| {
                    let mut own: CycleType =
                        taken.parts().iter().map(|&(other, count)| (other / k, count)).collect();
                    own.add(length / k, 1);
                    let component = this.value(composition.inner, &own)?;
                    if !component.is_zero() {
                        let rest = this
                            .remembered(key, left, |this| this.chain_rule(composition, &now_placed, left))?;
                        orbits += match k {
                            1 => (&*component * &*rest).scaled(ways),
                            _ => (&component.adams(k) * &*rest)
                                .scaled(&(ways * Integer::from(k).pow(taken.cycles()))),
                        };
                    }
                    Ok(())
                },
            )?;
            sum += if sign { -orbits } else { orbits };
        }
        Ok(sum)
    }

    /// D_(ν+k) F, unless it is plainly zero: the key of its values, the simplest ν that gives it up to sign,
    /// and whether that sign is negative.
    fn derivative_of_outer(
        &mut self,
        composition: Composition,
        placed: &CycleType,
        k: u64,
    ) -> Option<(Id, CycleType, bool)> {
        let outer = &self.algebra.facts[composition.outer];
        let (mut placed, mut negative) = (placed.with(k, 1), false);
        let size = placed.size();
        let reflection =
            placed.parts().iter().all(|&(length, count)| length == 2 || (length == 1 && count <= 2));
        let possible = match (&self.algebra.terms[composition.outer], outer.symmetry) {
            (_, Symmetry::Rigid) => placed.is_identity(),
            (_, Symmetry::Rotation) => placed.parts().len() == 1,
            (Term::Primitive(Primitive::Bracelet | Primitive::Chain, _), _) => {
                placed.parts().len() == 1 || reflection
            }
            _ => true,
        };
        if !possible || size > outer.largest {
            return None;
        }
        if let Term::Primitive(primitive @ (Primitive::Set | Primitive::PowerSet), sizes) =
            self.algebra.terms[composition.outer]
        {
            negative = primitive == Primitive::PowerSet && k.is_multiple_of(2);
            let past = if sizes.is_bounded() { 0 } else { size.saturating_sub(sizes.min) };
            placed = CycleType::identity(size - if sizes.alternate { past - past % 2 } else { past });
        }
        let fresh = usize::MAX - self.derived.len();
        Some((*self.derived.entry((composition.id, placed.clone())).or_insert(fresh), placed, negative))
    }

    /// The value of (D_ν F)(G) on no points: the outer structure's other slots hold structures of size 0.
    fn empty_slots(&mut self, composition: Composition, placed: &CycleType) -> Result<Weight> {
        let Composition { outer, inner, .. } = composition;
        let fillers = self.value(inner, &CycleType::default())?;
        if fillers.is_zero() {
            return self.fix(outer, placed);
        }
        let facts = &self.algebra.facts[outer];
        let mut sizes = Sizes::range(facts.least().max(placed.size()), facts.largest);
        if let Term::Primitive(primitive, own) = self.algebra.terms[outer] {
            sizes = sizes.and(own);
            if primitive.is_set() {
                let slots = sizes.lowered(placed.size());
                let counts = set_counts(primitive, &fillers, slots.max, self.job)?;
                return Ok(slots
                    .up_to(slots.max)
                    .fold(Weight::zero(), |sum, k| sum + counts[k as usize].clone()));
            }
        }
        let mut sum = Share::zero();
        for size in sizes.up_to(sizes.max) {
            for (shape, share) in self.index(outer, size)?.iter() {
                self.step()?;
                let Some(rest) = shape.without(placed) else { continue };
                // D_ν takes the monomial of type λ to z_λ/z_(λ−ν) times that of type λ − ν.
                let factor = |&(length, count): &(u64, u64)| {
                    let all = shape.multiplicity(length);
                    (all - count + 1..=all).map(move |m| Integer::from(m) * Integer::from(length))
                };
                let factor = Rational::from(placed.parts().iter().flat_map(factor).product::<Integer>());
                sum += (share * &self.colorings(&fillers, &rest)?.to_rational()).scaled(&factor);
            }
            self.step()?;
        }
        Ok(sum.to_whole())
    }
}
