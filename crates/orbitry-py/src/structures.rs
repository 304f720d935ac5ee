//! Listing, sampling and ranking.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, sync_channel};

use orbitry::{Integer, Item, Value};
use pyo3::prelude::*;

use crate::convert::{Int, SystemFailureError, exception, tree};
use crate::job::{Job, STACK_BYTES, lock, wait};
use crate::memory::Alarm;

/// The most structures that are found ahead of the reader.
const AHEAD: usize = 256;

/// The line, the tree and the orbit size of a structure, as far as they were asked for.
pub type Entry = (String, Option<Value>, Option<Integer>);
type Converted<'py> = (String, Option<Bound<'py, PyAny>>, Option<Int>);

fn entry(item: &Item, with_tree: bool, with_orbit_size: bool, job: &orbitry::Job) -> orbitry::Result<Entry> {
    let value = with_tree.then(|| item.value()).transpose()?;
    Ok((item.line().into(), value, with_orbit_size.then(|| item.orbit_size(job)).transpose()?))
}

fn convert<'py>((line, value, orbit_size): Entry, node: &Bound<'py, PyAny>) -> PyResult<Converted<'py>> {
    Ok((line, value.map(|value| tree(&value, node)).transpose()?, orbit_size.map(Int)))
}

/// Entries that a thread finds ahead of the reader. Dropping this stops the thread.
#[pyclass(frozen, module = "orbitry._native")]
pub struct Stream {
    /// None once it is closed, and while its one reader waits on it. The message None marks the proper end.
    entries: Mutex<Option<Receiver<Option<orbitry::Result<Entry>>>>>,
    job: orbitry::Job,
    alarm: Alarm,
}

impl Stream {
    pub fn start(
        job: orbitry::Job,
        entries: impl Iterator<Item = orbitry::Result<Entry>> + Send + 'static,
    ) -> PyResult<Stream> {
        let ((sender, receiver), alarm) = (sync_channel(AHEAD), Alarm::set());
        std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(move || drop(entries.map(Some).chain([None]).try_for_each(|entry| sender.send(entry))))
            .map_err(|error| SystemFailureError::new_err(format!("cannot start a thread: {error}")))?;
        Ok(Stream { entries: Mutex::new(Some(receiver)), job, alarm })
    }
}

#[pymethods]
impl Stream {
    /// The next entry, or None at the end, after which this must not be called.
    fn take<'py>(&self, node: &Bound<'py, PyAny>) -> PyResult<Option<Converted<'py>>> {
        let receiver = lock(&self.entries).take();
        let Some(mut receiver) = receiver else { return Ok(None) };
        let ready = receiver.try_recv();
        let message = ready.map(Some).or_else(|_| wait(node.py(), &mut receiver, &self.alarm, || Ok(())));
        *lock(&self.entries) = Some(receiver);
        let message =
            message?.ok_or_else(|| SystemFailureError::new_err("a thread of the listing failed"))?;
        // Only `close` cancels the job, perhaps from another thread.
        message
            .filter(|_| !self.job.is_cancelled())
            .map(|entry| convert(entry.map_err(exception)?, node))
            .transpose()
    }

    fn close(&self) {
        self.job.cancel();
        lock(&self.entries).take();
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.job.cancel();
    }
}

#[pyclass(frozen, module = "orbitry._native")]
pub struct Structures(pub orbitry::Structures);

#[pymethods]
impl Structures {
    /// The listing, or as many samples of a seed.
    fn stream(
        &self,
        job: &Job,
        sample: Option<(u64, u64)>,
        tree: bool,
        orbit_size: bool,
    ) -> PyResult<Stream> {
        let job = job.lasting()?;
        let items =
            sample.map_or_else(|| self.0.list(&job), |(count, seed)| self.0.sample(count, seed, &job));
        Stream::start(job.clone(), items.map(move |item| entry(&item?, tree, orbit_size, &job)))
    }

    fn canon<'py>(&self, job: &Job, line: String, node: &Bound<'py, PyAny>) -> PyResult<Converted<'py>> {
        let all = self.0.clone();
        convert(job.run(node.py(), move |job| entry(&all.canon(&line, job)?, true, false, job))?, node)
    }

    fn unrank<'py>(&self, job: &Job, rank: String, node: &Bound<'py, PyAny>) -> PyResult<Converted<'py>> {
        let all = self.0.clone();
        convert(
            job.run(node.py(), move |job| entry(&all.unrank(&rank.parse()?, job)?, true, false, job))?,
            node,
        )
    }

    fn rank(&self, py: Python<'_>, job: &Job, line: String) -> PyResult<Int> {
        let all = self.0.clone();
        job.run(py, move |job| all.rank(&line, job)).map(Int)
    }
}
