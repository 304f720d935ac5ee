//! Work on other threads, while the calling one lets go of the GIL and watches for Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use orbitry::ShardId;
use orbitry_cli::memory::EXHAUSTED;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::convert::{InputError, RefusedError, SystemFailureError, exception};
use crate::memory::Alarm;

/// The time between two looks for signals.
const TICK: Duration = Duration::from_millis(50);
/// How long interrupted work may take to stop and save its checkpoint, before it is left to end by itself.
const GRACE: Duration = Duration::from_millis(500);
pub const STACK_BYTES: usize = 16 << 20;
const MAX_IDLE_POOLS: usize = 8;

/// Each call has a pool to itself, and never rayon's global one. So a long call does not hold up another, and
/// a forked process, which has none of its parent's threads, starts its own.
struct Pool {
    process: u32,
    threads: usize,
    pool: ThreadPool,
}

static IDLE: Mutex<Vec<Pool>> = Mutex::new(Vec::new());

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Pool {
    /// 0 threads are one for each core.
    fn take(threads: usize) -> PyResult<Pool> {
        let (process, mut idle) = (std::process::id(), lock(&IDLE));
        idle.extract_if(.., |pool| pool.process != process).for_each(std::mem::forget);
        if let Some(found) = idle.iter().position(|pool| pool.threads == threads) {
            return Ok(idle.remove(found));
        }
        let pool = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
        let pool =
            pool.map_err(|error| SystemFailureError::new_err(format!("cannot start threads: {error}")))?;
        Ok(Pool { process, threads, pool })
    }

    fn put_back(self) {
        let mut idle = lock(&IDLE);
        if idle.len() == MAX_IDLE_POOLS {
            idle.remove(0);
        }
        idle.push(self);
    }
}

/// The next message, or None if the sender has gone. `tick` is called now and then, with the GIL.
pub fn wait<T: Send>(
    py: Python<'_>,
    receiver: &mut Receiver<T>,
    alarm: &Alarm,
    mut tick: impl FnMut() -> PyResult<()>,
) -> PyResult<Option<T>> {
    loop {
        let receiver = &mut *receiver;
        match py.detach(move || receiver.recv_timeout(TICK)) {
            Ok(message) => return Ok(Some(message)),
            Err(RecvTimeoutError::Disconnected) => return Ok(None),
            Err(RecvTimeoutError::Timeout) if alarm.has_rung() => {
                return Err(RefusedError::new_err(EXHAUSTED));
            }
            Err(RecvTimeoutError::Timeout) => py.check_signals().and_then(|()| tick())?,
        }
    }
}

#[pyclass(frozen, module = "orbitry._native")]
pub struct Shard {
    #[pyo3(get)]
    name: String,
    /// None once it has been merged.
    shard: Mutex<Option<orbitry::Shard>>,
}

impl Shard {
    fn new(shard: orbitry::Result<orbitry::Shard>) -> PyResult<Shard> {
        let shard = shard.map_err(exception)?;
        Ok(Shard { name: shard.id().name().into(), shard: Mutex::new(Some(shard)) })
    }
}

#[pymethods]
impl Shard {
    #[staticmethod]
    fn from_bytes(py: Python<'_>, bytes: &[u8]) -> PyResult<Shard> {
        Shard::new(py.detach(|| orbitry::Shard::from_bytes(bytes)))
    }

    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> PyResult<Shard> {
        Shard::new(py.detach(|| orbitry::Shard::read(path)))
    }
}

/// How one call runs.
#[pyclass(frozen, module = "orbitry._native")]
#[derive(Default)]
pub struct Job {
    threads: usize,
    force: bool,
    progress: Option<Py<PyAny>>,
    /// The path, and the job's name.
    checkpoint: Option<(PathBuf, String)>,
    shard: Option<ShardId>,
    merged: Option<Vec<Py<Shard>>>,
}

#[pymethods]
impl Job {
    #[new]
    #[pyo3(signature = (threads, force, progress, checkpoint=None, shard=None, merged=None))]
    fn new(
        threads: usize,
        force: bool,
        progress: Option<Py<PyAny>>,
        checkpoint: Option<(PathBuf, String)>,
        shard: Option<(String, u64, u64)>,
        merged: Option<Vec<Py<Shard>>>,
    ) -> PyResult<Job> {
        let shard = shard.map(|(name, index, count)| ShardId::new(name, index, count)).transpose();
        Ok(Job { threads, force, progress, checkpoint, shard: shard.map_err(exception)?, merged })
    }
}

enum Answer<T> {
    Whole(T),
    Shard(Vec<u8>),
}

impl Job {
    /// The library's job for work that goes on between calls, which has threads of its own.
    pub fn lasting(&self) -> PyResult<orbitry::Job> {
        let pool = Pool::take(self.threads)?;
        let threads = pool.pool.current_num_threads();
        pool.put_back();
        orbitry::Job::new().force(self.force).threads(threads).map_err(exception)
    }

    pub fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&orbitry::Job) -> orbitry::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (mut job, alarm) = (orbitry::Job::new().force(self.force), Alarm::set());
        let latest = Arc::new(Mutex::new(None));
        if self.progress.is_some() {
            let latest = latest.clone();
            job = job
                .on_progress(move |now| *lock(&latest) = Some((now.stage.to_string(), now.done, now.total)));
        }
        let (pool, (sender, mut receiver), handle) = (Pool::take(self.threads)?, channel(), job.clone());
        pool.pool.spawn(move || {
            if let Ok(outcome) = catch_unwind(AssertUnwindSafe(|| work(&job))) {
                let _ = sender.send(outcome);
            }
        });
        let report = || {
            let latest = lock(&latest).clone();
            self.progress.as_ref().zip(latest).map_or(Ok(()), |(tell, now)| tell.call1(py, now).map(drop))
        };
        match wait(py, &mut receiver, &alarm, report) {
            Ok(Some(outcome)) => {
                pool.put_back();
                let value = outcome.map_err(exception)?;
                report().map(|()| value)
            }
            Ok(None) => Err(SystemFailureError::new_err("orbitry failed, which is a bug in it")),
            Err(interruption) => {
                handle.cancel();
                py.detach(move || drop(receiver.recv_timeout(GRACE)));
                Err(interruption)
            }
        }
    }

    /// As [`Job::run`], with this job's checkpoint and shards. The result of a shard is its bytes.
    pub fn run_long<'py, T: IntoPyObject<'py> + Send + 'static>(
        &self,
        py: Python<'py>,
        verb: impl FnOnce(&orbitry::Job) -> orbitry::Result<T> + Send + 'static,
    ) -> PyResult<Bound<'py, PyAny>> {
        let take = |shard: &Py<Shard>| {
            lock(&shard.get().shard).take().ok_or_else(|| InputError::new_err("a shard is repeated"))
        };
        let merged = self.merged.as_ref().map(|all| all.iter().map(take).collect::<PyResult<Vec<_>>>());
        let (merged, shard, checkpoint) = (merged.transpose()?, self.shard.clone(), self.checkpoint.clone());
        let shared = move |job: &orbitry::Job| match (shard, merged) {
            (Some(id), _) => {
                orbitry::Shard::compute(id, job, verb).map(|shard| Answer::Shard(shard.to_bytes()))
            }
            (_, Some(shards)) => orbitry::Shard::merge(shards, job, verb).map(Answer::Whole),
            _ => verb(job).map(Answer::Whole),
        };
        let answer = self.run(py, move |job| match checkpoint {
            Some((path, name)) => job.with_checkpoint(path, &name, shared),
            None => shared(job),
        })?;
        match answer {
            Answer::Whole(value) => value.into_bound_py_any(py),
            Answer::Shard(bytes) => Ok(PyBytes::new(py, &bytes).into_any()),
        }
    }
}
