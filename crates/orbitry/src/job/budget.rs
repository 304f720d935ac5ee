//! An allowance of work, for a method whose cost shows only as it runs.

use std::sync::atomic::{AtomicU64, Ordering};

use super::{Cost, Job};
use crate::error::{Error, ErrorKind, Result};

/// Counts steps of about 100 ns. It reads no clock, so that every machine gives up on the same methods.
pub(crate) struct Budget<'a> {
    pub job: &'a Job,
    allowed: f64,
    spent: AtomicU64,
}

impl<'a> Budget<'a> {
    pub const STEP_SECONDS: f64 = 1e-7;

    pub fn new(steps: f64, job: &'a Job) -> Budget<'a> {
        Budget { job, allowed: steps, spent: AtomicU64::new(0) }
    }

    pub fn unlimited(job: &'a Job) -> Budget<'a> {
        Budget::new(f64::INFINITY, job)
    }

    /// Refuses steps past the allowance, and fails if the job is cancelled.
    pub fn spend(&self, steps: f64) -> Result<()> {
        let spent = self.spent.fetch_add(steps.min(1e15) as u64, Ordering::Relaxed) as f64 + steps;
        if spent > self.allowed {
            return Err(Error::refused("this method takes too long"));
        }
        self.job.check()
    }

    /// As [`Budget::spend`], for a table that the job must also have the time and the memory for.
    pub fn admit(&self, what: &str, steps: f64, bytes: f64) -> Result<()> {
        self.spend(steps)?;
        self.job.admit(what, Cost { seconds: steps * Budget::STEP_SECONDS, bytes }, "")
    }
}

/// The result of a method, or None if it was refused and another should be tried.
pub(crate) fn unless_refused<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Refused => Ok(None),
        result => result.map(Some),
    }
}
