//! Long work as numbered, independent units: what threads, shards and checkpoints share out.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use malachite::Integer;

use super::tally::{Results, Share, Tally, Work, add_entrywise, other_cut};
use super::{Job, lock, parallel};
use crate::error::Result;

/// Only a unit that is quicker than this becomes a [`Tally::probe`].
const LONGEST_PROBE: Duration = Duration::from_secs(2);

pub(super) type Unit<'a> = dyn Fn(u64) -> Result<Results> + Sync + 'a;

/// A piece of work cut into `count` units.
///
/// The cut and each unit's result must follow from the question alone, never from the thread count or
/// the processor, because different machines may compute different units. Shard I of M takes the units
/// congruent to I modulo M, so neighbours should cost about the same. Stages are told apart by their
/// order, so one that runs in a parallel loop must be given [`Job::inner`].
///
/// Stored files hold the stage's name, its count and its results, so a change to any of them breaks those files.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Units<'a> {
    /// The stage's name in progress reports.
    pub stage: &'a str,
    pub count: usize,
}

impl Work {
    /// Takes the first position that has not been begun.
    fn begin(&mut self) -> u64 {
        self.unfinished.push(self.begun);
        self.begun += 1;
        self.begun - 1
    }
}

impl Job {
    /// The entrywise sum of the units' results. A short result counts as padded with zeros.
    pub(crate) fn sum_units(
        &self,
        units: Units<'_>,
        unit: impl Fn(usize) -> Result<Vec<Integer>> + Sync,
    ) -> Result<Vec<Integer>> {
        let as_results = |index: u64| unit(index as usize).map(Results::Sum);
        if let Some(Results::Sum(sum)) = self.recorded(units, Results::Sum(Vec::new()), &as_results)? {
            return Ok(sum);
        }
        let stage = self.paced_stage(units.stage, 0, units.count as u64);
        let sum = Mutex::new(Vec::new());
        parallel::for_each(units.count, &|index| {
            let result = unit(index)?;
            let mut sum = lock(&sum);
            *sum = add_entrywise(std::mem::take(&mut sum), result);
            drop(sum);
            stage.advance(1)
        })?;
        Ok(std::mem::take(&mut lock(&sum)))
    }

    /// Every unit's result, in order.
    pub(crate) fn map_units(
        &self,
        units: Units<'_>,
        unit: impl Fn(usize) -> Result<Vec<u64>> + Sync,
    ) -> Result<Vec<Vec<u64>>> {
        let as_results = |index: u64| Ok(Results::Each([(index, unit(index as usize)?)].into()));
        if let Some(Results::Each(each)) =
            self.recorded(units, Results::Each(BTreeMap::new()), &as_results)?
        {
            if !each.keys().copied().eq(0..units.count as u64) {
                return Err(other_cut("some units are not there").within("a stored state"));
            }
            return Ok(each.into_values().collect());
        }
        let stage = self.paced_stage(units.stage, 0, units.count as u64);
        parallel::map(units.count, |index| unit(index).and_then(|result| stage.advance(1).map(|()| result)))
    }

    /// Whether shards or a checkpoint take part in the job's stages.
    pub(crate) fn is_recorded(&self) -> bool {
        self.sharing.is_some() || self.checkpoint.is_some()
    }

    /// The results of a stage that shards or a checkpoint take part in, or None if it is not such a one.
    fn recorded(&self, units: Units<'_>, nothing: Results, unit: &Unit<'_>) -> Result<Option<Results>> {
        // A stage within a unit belongs to that unit.
        if !self.is_recorded() || self.in_stage.swap(true, Ordering::AcqRel) {
            return Ok(None);
        }
        let empty =
            Tally { stage: units.stage.into(), units: units.count as u64, probe: None, results: nothing };
        let results = self.check().and_then(|()| match &self.sharing {
            Some(sharing) => sharing.complete(self, empty, unit),
            None => self.work_through(empty, Share::all(), unit).map(|tally| tally.results),
        });
        self.in_stage.store(false, Ordering::Release);
        results.map(Some)
    }

    /// Adds the units of `share` to `tally`, by way of the checkpoint if there is one.
    pub(super) fn work_through(&self, tally: Tally, share: Share, unit: &Unit<'_>) -> Result<Tally> {
        let total = share.len(tally.units);
        let mut work = Work { share: share.clone(), begun: 0, unfinished: Vec::new(), tally };
        if let Some(checkpoint) = &self.checkpoint {
            work = checkpoint.resume(work, |stored| probe(&stored.tally, &checkpoint.label(), unit))?;
        }
        let name = work.tally.stage.clone();
        let stage = self.paced_stage(&name, work.begun - work.unfinished.len() as u64, total);
        let count = work.unfinished.len() + (total - work.begun) as usize;
        let (resumed, work) = (work.unfinished.clone(), Mutex::new(work));
        let outcome = parallel::for_each(count, &|task| {
            self.check()?;
            let position = resumed.get(task).copied().unwrap_or_else(|| lock(&work).begin());
            let (started, number) = (Instant::now(), share.unit(position));
            let results = unit(number)?;
            let is_probe = started.elapsed() < LONGEST_PROBE && !results.is_zero();
            let mut work = lock(&work);
            if is_probe && work.tally.probe.is_none() {
                work.tally.probe = Some((number, results.checksum()));
            }
            work.tally.results.absorb(results);
            work.unfinished.retain(|&other| other != position);
            self.checkpoint.iter().try_for_each(|checkpoint| checkpoint.save_if_due(&work))?;
            drop(work);
            stage.advance(1)
        });
        let work = work.into_inner().expect("a panic in a unit does not come this far");
        self.checkpoint.iter().try_for_each(|checkpoint| checkpoint.leave(&work))?;
        outcome.map(|()| work.tally)
    }
}

/// Fails if the probe of a stored tally, which errors call `label`, has another result here.
pub(super) fn probe(tally: &Tally, label: &str, unit: &Unit<'_>) -> Result<()> {
    match tally.probe {
        Some((number, checksum)) if unit(number)?.checksum() != checksum => {
            Err(other_cut(&format!("unit {number} has another result here")).within(label))
        }
        _ => Ok(()),
    }
}
