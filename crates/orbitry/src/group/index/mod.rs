//! Cycle indices.

use malachite::Natural;
use rustc_hash::FxHashMap;

use super::Group;
use crate::arith::cycle_type::CycleType;
use crate::error::Result;
use crate::job::Job;

/// How many elements of a permutation group have each cycle type.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CycleIndex {
    order: Natural,
    terms: Vec<(CycleType, Natural)>,
}

impl CycleIndex {
    /// The order of the group: the sum of the terms' numbers.
    pub fn order(&self) -> &Natural {
        &self.order
    }

    /// Each cycle type that occurs, with its number of elements, in a fixed order.
    pub fn terms(&self) -> &[(CycleType, Natural)] {
        &self.terms
    }
}

impl Group {
    pub fn cycle_index(&self, job: &Job) -> Result<&CycleIndex> {
        super::cached(&self.cycle_index, || {
            let mut tally = FxHashMap::<CycleType, u64>::default();
            for element in self.chain(job)?.elements() {
                job.check()?;
                *tally.entry(element.cycle_type()).or_default() += 1;
            }
            let mut terms: Vec<_> = tally.into_iter().map(|(shape, count)| (shape, count.into())).collect();
            terms.sort_unstable();
            Ok(CycleIndex { order: self.order(job)?.clone(), terms })
        })
    }
}
