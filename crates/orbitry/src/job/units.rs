//! Long work as numbered, independent units: what threads, shards and checkpoints share out.

use malachite::Integer;
use rayon::prelude::*;

use super::Job;
use crate::error::Result;

/// A piece of work cut into `count` units.
///
/// The cut and each unit's result must follow from the question alone, never from the thread count or
/// the processor, because different machines may compute different units. Shard I of M takes the units
/// congruent to I modulo M, so neighbours should cost about the same.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Units<'a> {
    /// The stage's name in progress reports.
    pub stage: &'a str,
    pub count: usize,
}

impl Job {
    /// The entrywise sum of the units' results. A short result counts as padded with zeros.
    pub(crate) fn sum_units(
        &self,
        units: Units<'_>,
        unit: impl Fn(usize) -> Result<Vec<Integer>> + Sync,
    ) -> Result<Vec<Integer>> {
        let stage = self.stage(units.stage, units.count as u64);
        (0..units.count)
            .par_bridge()
            .map(|index| {
                let result = unit(index)?;
                stage.advance(1).map(|()| result)
            })
            .try_reduce(Vec::new, |sum, more| Ok(add_entrywise(sum, more)))
    }

    /// Every unit's result, in order.
    pub(crate) fn map_units(
        &self,
        units: Units<'_>,
        unit: impl Fn(usize) -> Result<Vec<u64>> + Sync,
    ) -> Result<Vec<Vec<u64>>> {
        let stage = self.stage(units.stage, units.count as u64);
        (0..units.count)
            .into_par_iter()
            .with_max_len(1)
            .map(|index| {
                let result = unit(index)?;
                stage.advance(1).map(|()| result)
            })
            .collect()
    }
}

fn add_entrywise(mut sum: Vec<Integer>, mut more: Vec<Integer>) -> Vec<Integer> {
    if sum.len() < more.len() {
        std::mem::swap(&mut sum, &mut more);
    }
    for (total, term) in sum.iter_mut().zip(more) {
        *total += term;
    }
    sum
}
