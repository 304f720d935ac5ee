//! A job's part in a sharded run: computing one share of each stage, or putting the shares together.
//!
//! A stage may need all the results of the one before, so a shard stops after its first long stage. It gets
//! past short ones by computing them whole. Which are short is a matter of timing, but the answer is not:
//! the merge computes the share of every shard that stopped earlier.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::tally::{Results, Share, Tally};
use super::units::{Unit, probe};
use super::{Job, MAX_THREADS, lock};
use crate::error::{Error, Result};

/// A stage is short if its own share suggests less processor time than this for the whole,
const SHORT_SECONDS: f64 = 0.25;
/// and the rest is then done within this time.
const PATIENCE: Duration = Duration::from_millis(500);

pub enum Sharing {
    Shard {
        index: u64,
        count: u64,
        tallies: Mutex<Vec<Tally>>,
    },
    /// The shards in order, each with what errors call it, and its stages that are still to come.
    Merge(Mutex<Vec<(String, VecDeque<Tally>)>>),
}

impl Job {
    /// Runs `verb` as far as a shard goes, and gives the shard's tally of each stage.
    pub(crate) fn run_shard<T, E>(
        &self,
        index: u64,
        count: u64,
        verb: impl FnOnce(&Job) -> Result<T, E>,
    ) -> Result<Vec<Tally>, E> {
        let sharing = Arc::new(Sharing::Shard { index, count, tallies: Mutex::default() });
        let job = Job { stopped: Some(Arc::default()), ..self.with_sharing(sharing.clone(), count) };
        match (verb(&job), &*sharing) {
            (Err(error), _) if !job.is_stopped() => Err(error),
            (_, Sharing::Shard { tallies, .. }) => Ok(std::mem::take(&mut *lock(tallies))),
            (_, Sharing::Merge(_)) => unreachable!("it was made above"),
        }
    }

    /// This job with the tallies of all the shards, in order and each with its label, at hand.
    pub(crate) fn merging(&self, shards: Vec<(String, VecDeque<Tally>)>) -> Job {
        // What the shards were admitted to, on any number of threads, must not be refused here.
        let machines = (shards.len() * MAX_THREADS) as u64;
        self.with_sharing(Arc::new(Sharing::Merge(Mutex::new(shards))), machines)
    }

    /// Whether the next stage in the shards that are merged, or in the checkpoint, has this name. A method that
    /// has been replaced goes on with its own files.
    pub(crate) fn resumes(&self, stage: &str) -> bool {
        self.stored_stages().iter().any(|stored| stored == stage)
    }

    /// Whether they go on with another stage, as those do that were written before this one had units.
    pub(crate) fn skips(&self, stage: &str) -> bool {
        self.stored_stages().iter().any(|stored| stored != stage)
    }

    /// The name of that stage, for a method whose names say how the work was cut.
    pub(crate) fn stored_stage(&self) -> Option<String> {
        self.stored_stages().into_iter().next()
    }

    /// The name of the next stage in each shard that is merged, and in the checkpoint.
    fn stored_stages(&self) -> Vec<String> {
        let mut names = Vec::new();
        if let Some(Sharing::Merge(shards)) = self.sharing.as_deref() {
            names.extend(lock(shards).iter().filter_map(|shard| Some(shard.1.front()?.stage.clone())));
        }
        names.extend(self.checkpoint.as_ref().and_then(|checkpoint| checkpoint.next_stage()));
        names
    }

    fn with_sharing(&self, sharing: Arc<Sharing>, machines: u64) -> Job {
        Job { sharing: Some(sharing), machines: Some(machines), in_stage: Arc::default(), ..self.clone() }
    }

    /// Ends a shard's verb, which sees a cancellation.
    fn stop(&self) {
        self.stopped.iter().for_each(|stopped| stopped.store(true, Ordering::Relaxed));
    }

    #[inline]
    pub(super) fn is_stopped(&self) -> bool {
        self.stopped.as_deref().is_some_and(|stopped: &AtomicBool| stopped.load(Ordering::Relaxed))
    }

    /// Does `work`, but stops the shard if that takes too long.
    fn with_time_limit<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let (working, watch) = channel::<()>();
        std::thread::scope(|scope| {
            let watcher = std::thread::Builder::new().spawn_scoped(scope, move || {
                if watch.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                    self.stop();
                }
            });
            watcher.map_err(|error| Error::system(format!("cannot start a thread: {error}")))?;
            let outcome = work();
            drop(working);
            outcome
        })
    }
}

impl Sharing {
    /// The results of all the units of a stage, of which `empty` has the cut.
    pub fn complete(&self, job: &Job, empty: Tally, unit: &Unit<'_>) -> Result<Results> {
        match self {
            &Sharing::Shard { index, count, ref tallies } => {
                let share = Share { modulus: count, remainders: vec![index] };
                let (started, own_units) = (Instant::now(), share.len(empty.units) as f64);
                let own = job.work_through(empty.clone(), share, unit)?;
                let busy_threads = own_units.min(rayon::current_num_threads() as f64);
                let seconds_each = started.elapsed().as_secs_f64() * busy_threads / own_units.max(1.0);
                if seconds_each * empty.units as f64 > SHORT_SECONDS {
                    lock(tallies).push(own);
                    job.stop();
                    return Err(Error::cancelled());
                }
                lock(tallies).push(own.clone());
                let remainders = (0..count.min(empty.units)).filter(|&other| other != index).collect();
                let rest = Share { modulus: count, remainders };
                Ok(job.with_time_limit(|| job.inner().work_through(own, rest, unit))?.results)
            }
            Sharing::Merge(shards) => {
                let next = |(label, stages): &mut (String, VecDeque<Tally>)| {
                    stages.pop_front().map(|tally| (label.clone(), tally))
                };
                let stored: Vec<_> = lock(shards).iter_mut().map(next).collect();
                let mut missing = Share { modulus: stored.len() as u64, remainders: Vec::new() };
                let (mut results, mut probing) = (empty.results.clone(), Duration::ZERO);
                for (index, shard) in (0..).zip(stored) {
                    let Some((label, tally)) = shard else {
                        missing.remainders.push(index);
                        continue;
                    };
                    tally.require_cut_of(&empty).map_err(|error| error.within(&label))?;
                    if probing.as_secs_f64() < SHORT_SECONDS {
                        let started = Instant::now();
                        probe(&tally, &label, unit)?;
                        probing += started.elapsed();
                    }
                    results.absorb(tally.results);
                }
                results.absorb(job.work_through(empty, missing, unit)?.results);
                Ok(results)
            }
        }
    }
}
