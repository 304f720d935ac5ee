//! The cycle indices of the primitives.

use malachite::base::num::arithmetic::traits::DivExact;
use malachite::{Integer, Natural, Rational};

use super::{FixCounter, WAY_ON};
use crate::arith::cycle_type::CycleType;
use crate::arith::number::log2_factorial;
use crate::arith::weight::Weight;
use crate::combinat::conjugacy::rotations;
use crate::error::Result;
use crate::job::{Cost, Job};
use crate::species::system::Primitive;

/// The terms of size n of a primitive that has few. A type may come twice.
pub fn primitive_index(primitive: Primitive, n: u64) -> Option<Vec<(CycleType, Rational)>> {
    let share = |numerator: u64, denominator: u64| Rational::from_unsigneds(numerator, denominator);
    let rotations = |scale: u64| {
        rotations(n).map(move |(shape, count)| (shape, Rational::from(count) * share(1, scale * n)))
    };
    let reflection = |fixed: u64| CycleType::involution(n, fixed);
    Some(match primitive {
        Primitive::Set | Primitive::PowerSet => return None,
        Primitive::Cyc | Primitive::Bracelet if n == 0 => Vec::new(),
        Primitive::Seq => vec![(CycleType::identity(n), share(1, 1))],
        Primitive::Chain => vec![(CycleType::identity(n), share(1, 2)), (reflection(n % 2), share(1, 2))],
        Primitive::Cyc => rotations(1).collect(),
        Primitive::Bracelet => {
            rotations(2).chain([n % 2, 2 - n % 2].map(|fixed| (reflection(fixed), share(1, 4)))).collect()
        }
    })
}

/// For k from 0 to `most`, the weight of the multisets of k of the `items`, or for `PowerSet` of the sets.
/// By Newton's identities, k·h_k = Σ ±ψ_j(items)·h_(k−j).
pub fn set_counts(primitive: Primitive, items: &Weight, most: u64, job: &Job) -> Result<Vec<Weight>> {
    let (k, kinds) = (most as f64, items.terms().len() as f64);
    let steps = if items.is_constant() { k } else { k.powf(kinds + 1.0).min(k * k * kinds.powf(k)) };
    let digits = (k * items.bits()).min(2f64.powf(items.bits()) * 64.0) / 8.0;
    let cost =
        Cost { seconds: steps * (1e-7 + digits * 1e-9), bytes: steps.min(k.powf(kinds)) * (100.0 + digits) };
    job.admit("sets of so many empty structures", cost, WAY_ON)?;
    let signed = primitive == Primitive::PowerSet;
    let mut counts = vec![Weight::one()];
    for k in 1..=most {
        job.check()?;
        let times_k = if items.is_constant() {
            let earlier = Weight::constant(k - 1);
            &counts[k as usize - 1] * &(items.clone() + if signed { -earlier } else { earlier })
        } else {
            let term = |j: u64| &items.adams(j) * &counts[(k - j) as usize];
            (1..=k).fold(Weight::zero(), |sum, j| {
                if signed && j.is_multiple_of(2) { sum - term(j) } else { sum + term(j) }
            })
        };
        counts.push(times_k.map(|c| c.div_exact(Integer::from(k))));
    }
    Ok(counts)
}

impl FixCounter<'_> {
    pub(super) fn centralizer_order(&self, shape: &CycleType) -> Result<Natural> {
        self.admit_value(log2_factorial(shape.cycles() as f64))?;
        Ok(shape.centralizer_order())
    }

    pub(super) fn primitive(&self, primitive: Primitive, shape: &CycleType) -> Result<Weight> {
        if primitive.is_set() {
            return Ok(Weight::constant(if primitive == Primitive::Set || shape.is_even() { 1 } else { -1 }));
        }
        if shape.parts().len() > 2 {
            return Ok(Weight::zero());
        }
        let terms = primitive_index(primitive, shape.size()).unwrap_or_default();
        let share: Rational = terms.into_iter().filter(|term| term.0 == *shape).map(|term| term.1).sum();
        if share == 0 {
            return Ok(Weight::zero());
        }
        Ok(Weight::constant(
            (self.centralizer_order(shape)? * share.numerator_ref()).div_exact(share.denominator_ref()),
        ))
    }
}
