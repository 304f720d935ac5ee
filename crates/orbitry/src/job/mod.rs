//! The one interface of long work: threads, progress, cancellation, cost, shards and checkpoints.

mod budget;
mod checkpoint;
mod cost;
pub(crate) mod memory;
pub(crate) mod parallel;
pub(crate) mod record;
mod sharing;
mod tally;
#[cfg(test)]
mod tests;
mod units;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

pub(crate) use budget::{Budget, unless_refused};
pub(crate) use cost::Cost;
pub(crate) use parallel::lock;
pub(crate) use tally::Tally;
pub(crate) use units::Units;

use crate::error::{Error, Result};

/// More threads than this are a slip of the hand.
const MAX_THREADS: usize = 4096;

type Observer = dyn Fn(&Progress<'_>) + Send + Sync;

/// How a computation runs. Clones share their cancellation, so one thread can stop another's work.
///
/// ```
/// use orbitry::Job;
///
/// let job = Job::new().threads(2)?.on_progress(|p| eprintln!("{}: {}/{}", p.stage, p.done, p.total));
/// job.clone().cancel();
/// assert!(job.is_cancelled());
/// # Ok::<(), orbitry::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Job {
    cancelled: Arc<AtomicBool>,
    pool: Option<Arc<rayon::ThreadPool>>,
    observer: Option<Arc<Observer>>,
    forced: bool,
    /// In a sharded run, what estimates of time are divided by.
    machines: Option<u64>,
    sharing: Option<Arc<sharing::Sharing>>,
    checkpoint: Option<Arc<checkpoint::Checkpoint>>,
    /// Whether a stage of units is being recorded.
    in_stage: Arc<AtomicBool>,
    /// Set once a shard has done its part.
    stopped: Option<Arc<AtomicBool>>,
}

/// How far a stage of a job has come. A stage reports `done == total` when it ends.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What is being done, in a few words meant for people.
    pub stage: &'a str,
    /// The steps done so far.
    pub done: u64,
    /// The steps of the whole stage, which take about the same time each.
    pub total: u64,
}

impl Job {
    /// A job that uses every core, reports nothing, and refuses work beyond the machine's means.
    pub fn new() -> Job {
        Job::default()
    }

    /// Uses this many threads.
    pub fn threads(mut self, threads: usize) -> Result<Job> {
        if !(1..=MAX_THREADS).contains(&threads) {
            return Err(Error::input(format!("the number of threads must be from 1 to {MAX_THREADS}")));
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        self.pool = Some(Arc::new(pool.map_err(|e| Error::system(format!("cannot start threads: {e}")))?));
        Ok(self)
    }

    /// Starts work even where its estimate is over a day or over the machine's memory.
    pub fn force(mut self, force: bool) -> Job {
        self.forced = force;
        self
    }

    /// Calls `observer` as the work advances, from any of the job's threads.
    pub fn on_progress(mut self, observer: impl Fn(&Progress<'_>) + Send + Sync + 'static) -> Job {
        self.observer = Some(Arc::new(observer));
        self
    }

    /// Makes the work of this job and its clones end soon, with [`crate::ErrorKind::Cancelled`].
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`Job::cancel`] was called.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed) || self.is_stopped()
    }

    /// Fails once the job is cancelled, or memory runs out. Engines call it at least every few milliseconds.
    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() {
            Err(Error::cancelled())
        } else if memory::is_short() && !self.forced {
            Err(cost::out_of_memory())
        } else {
            Ok(())
        }
    }

    /// Runs `work` on the job's threads. Every public verb goes through here.
    pub(crate) fn run<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let (mut work, mut result) = (Some(work), None);
        self.run_once(&mut || result = work.take().map(|work| work()))?;
        result.expect("the work has run")
    }

    /// This is not generic, so that the pool's code is compiled once.
    fn run_once(&self, work: &mut (dyn FnMut() + Send)) -> Result<()> {
        self.check()?;
        let _watch = memory::Watch::start();
        match &self.pool {
            Some(pool) => pool.install(work),
            None => work(),
        }
        Ok(())
    }

    /// The number of its threads. It needs none of them, since all may be waiting for the one that asks.
    pub(crate) fn thread_count(&self) -> usize {
        self.pool.as_ref().map_or_else(rayon::current_num_threads, |pool| pool.current_num_threads())
    }

    /// Begins a stage of `total` steps, which ends when the result is dropped.
    pub(crate) fn stage<'a>(&'a self, name: &'a str, total: u64) -> Stage<'a> {
        let stage = Stage { job: self, name, total, done: AtomicU64::new(0), paced: None };
        stage.report(0);
        stage
    }

    /// As [`Job::stage`], for work that is refused if its pace shows that its estimate was far too low.
    /// `done` of its steps were taken in an earlier run.
    pub(crate) fn paced_stage<'a>(&'a self, name: &'a str, done: u64, total: u64) -> Stage<'a> {
        let stage = Stage { job: self, name, total, done: done.into(), paced: Some((Instant::now(), done)) };
        stage.report(done);
        stage
    }

    /// This job for a small computation within a larger one: the same threads and cancellation, but no
    /// progress, and no part in shards or checkpoints.
    pub(crate) fn inner(&self) -> Job {
        Job { observer: None, sharing: None, checkpoint: None, ..self.clone() }
    }

    /// Whether work may go on whose end is not in sight.
    pub(crate) fn is_forced(&self) -> bool {
        self.forced
    }
}

/// A job's name, which may hold a whole program, on part of one line.
pub(crate) fn excerpt(name: &str) -> String {
    const LONGEST: usize = 200;
    let mut shown: String =
        name.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    shown.extend(name.chars().nth(LONGEST).map(|_| '…'));
    shown
}

impl std::fmt::Debug for Job {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Job").field("cancelled", &self.is_cancelled()).finish_non_exhaustive()
    }
}

/// A stage in progress, which threads share.
pub(crate) struct Stage<'a> {
    job: &'a Job,
    name: &'a str,
    total: u64,
    done: AtomicU64,
    /// When it began, and with how many steps done.
    paced: Option<(Instant, u64)>,
}

impl Stage<'_> {
    /// Records `steps` more steps, and fails if the job is cancelled.
    pub fn advance(&self, steps: u64) -> Result<()> {
        let done = self.done.fetch_add(steps, Ordering::Relaxed).saturating_add(steps);
        self.report(done);
        if let Some((started, before)) = self.paced {
            self.job.admit_pace(self.name, started, done - before, self.total.saturating_sub(done))?;
        }
        self.job.check()
    }

    fn report(&self, done: u64) {
        if let Some(observer) = &self.job.observer {
            observer(&Progress { stage: self.name, done: done.min(self.total), total: self.total });
        }
    }
}

impl Drop for Stage<'_> {
    fn drop(&mut self) {
        self.report(self.total);
    }
}
