//! Cycle indices.

mod classes;
mod wreath;

pub use crate::combinat::conjugacy::symmetric_classes;
pub use classes::Classes;
pub(super) use classes::induced_type;
use malachite::Natural;

use super::{Group, GroupKind};
use crate::arith::cycle_type::CycleType;
use crate::combinat::partitions::partition_estimate;
use crate::error::Result;
use crate::job::{Cost, Job, parallel};

/// An index of this many terms is computed so quickly that an estimate may ask for it.
const QUICK_TERMS: f64 = 5e4;
/// This many units are computed side by side before their terms are merged with the earlier ones.
const BATCH_UNITS: usize = 64;

/// A cycle type, and a number of elements that have it.
pub type Term = (CycleType, Natural);
pub type Visit<'a> = dyn FnMut(&CycleType, &Natural) -> Result<()> + 'a;

/// How many elements of a permutation group have each cycle type.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CycleIndex {
    order: Natural,
    terms: Vec<Term>,
}

impl CycleIndex {
    /// The order of the group: the sum of the terms' numbers.
    pub fn order(&self) -> &Natural {
        &self.order
    }

    /// Each cycle type that occurs, with its number of elements, in increasing order.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }
}

impl Group {
    pub fn cycle_index(&self, job: &Job) -> Result<&CycleIndex> {
        if let Some(model) = self.model(job)? {
            return model.group.cycle_index(job);
        }
        super::cached(&self.cycle_index, || {
            if self.may_have_many_types() {
                let (classes, bytes) = (self.class_estimate(job)?, self.term_bytes(job)?);
                let types = classes.min(partition_estimate(self.degree));
                let cost = Cost { seconds: 4e-9 * bytes * classes, bytes: 2.0 * bytes * types };
                job.admit("this group's cycle index", cost, "")?;
            }
            let classes = self.classes(job)?;
            let stage = job.stage("listing cycle types", classes.units as u64);
            let collect = |unit: usize| {
                let mut terms = Vec::new();
                classes.visit(unit, &mut |shape, count| {
                    terms.push((shape.clone(), count.clone()));
                    job.check()
                })?;
                stage.advance(1).map(|()| terms)
            };
            let (mut terms, mut merged) = (Vec::new(), 0);
            for first in (0..classes.units).step_by(BATCH_UNITS) {
                let batch =
                    parallel::map(BATCH_UNITS.min(classes.units - first), |unit| collect(first + unit))?;
                terms.extend(batch.into_iter().flatten());
                if terms.len() > 2 * merged + QUICK_TERMS as usize {
                    merge(&mut terms);
                    merged = terms.len();
                }
            }
            merge(&mut terms);
            terms.shrink_to_fit();
            Ok(CycleIndex { order: terms.iter().map(|term| &term.1).sum(), terms })
        })
    }

    /// The other kinds are estimated by computing their index.
    fn may_have_many_types(&self) -> bool {
        use GroupKind::*;
        !matches!(self.kind, Generated { .. } | Trivial(_) | Cyclic(_) | Dihedral(_) | Named(_))
    }

    /// About how many terms the cycle index has, from above.
    pub fn type_estimate(&self, job: &Job) -> Result<f64> {
        let classes = self.class_estimate(job)?;
        if classes <= QUICK_TERMS {
            return Ok(self.cycle_index(&job.inner())?.terms.len() as f64);
        }
        Ok(classes.min(partition_estimate(self.degree)))
    }

    /// About how much memory a term takes.
    fn term_bytes(&self, job: &Job) -> Result<f64> {
        Ok(200.0 + self.order_bits(job)? / 8.0)
    }
}

/// Sorts the terms, and adds up those of one type.
fn merge(terms: &mut Vec<Term>) {
    terms.sort_by(|a, b| a.0.cmp(&b.0));
    terms.dedup_by(|later, kept| {
        let same = later.0 == kept.0;
        if same {
            kept.1 += std::mem::take(&mut later.1);
        }
        same
    });
}
