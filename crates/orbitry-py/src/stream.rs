//! Results that a thread finds ahead of their reader.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, sync_channel};

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::arrays::Buffer;
use crate::convert::{SystemFailureError, exception};
use crate::job::{STACK_BYTES, lock, wait};
use crate::memory::Alarm;
use crate::structures::Entry;

/// The most single structures that are found ahead.
const ENTRIES_AHEAD: usize = 256;

pub enum Message {
    Entry(Entry),
    Buffer(Buffer),
}

/// Dropping this stops the thread.
#[pyclass(frozen, module = "orbitry._native")]
pub struct Stream {
    /// None once it is closed, and while its one reader waits on it. The message None marks the proper end.
    messages: Mutex<Option<Receiver<orbitry::Result<Option<Message>>>>>,
    job: orbitry::Job,
    alarm: Alarm,
}

impl Stream {
    /// `work` is given the way to send, which tells whether there is still a reader.
    pub fn start(
        job: orbitry::Job,
        ahead: usize,
        work: impl FnOnce(&(dyn Fn(Message) -> bool + Sync)) -> orbitry::Result<()> + Send + 'static,
    ) -> PyResult<Stream> {
        let ((sender, receiver), alarm) = (sync_channel(ahead), Alarm::set());
        let run = move || {
            let outcome = work(&|message| sender.send(Ok(Some(message))).is_ok());
            let _ = sender.send(outcome.map(|()| None));
        };
        std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(run)
            .map_err(|error| SystemFailureError::new_err(format!("cannot start a thread: {error}")))?;
        Ok(Stream { messages: Mutex::new(Some(receiver)), job, alarm })
    }

    pub fn of_entries(
        job: orbitry::Job,
        entries: impl Iterator<Item = orbitry::Result<Entry>> + Send + 'static,
    ) -> PyResult<Stream> {
        Stream::start(job, ENTRIES_AHEAD, move |send| {
            for entry in entries {
                if !send(Message::Entry(entry?)) {
                    break;
                }
            }
            Ok(())
        })
    }
}

#[pymethods]
impl Stream {
    /// The next entry or buffer, or None at the end, after which this must not be called.
    fn take<'py>(&self, node: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let receiver = lock(&self.messages).take();
        let Some(mut receiver) = receiver else { return Ok(None) };
        let ready = receiver.try_recv();
        let message = ready.map(Some).or_else(|_| wait(node.py(), &mut receiver, &self.alarm, || Ok(())));
        *lock(&self.messages) = Some(receiver);
        let message =
            message?.ok_or_else(|| SystemFailureError::new_err("a thread of the listing failed"))?;
        // Only `close` cancels the job, perhaps from another thread.
        if self.job.is_cancelled() {
            return Ok(None);
        }
        let converted = message.map_err(exception)?.map(|message| match message {
            Message::Entry(entry) => entry.convert(node),
            Message::Buffer(buffer) => buffer.into_bound_py_any(node.py()),
        });
        converted.transpose()
    }

    fn close(&self) {
        self.job.cancel();
        lock(&self.messages).take();
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.job.cancel();
    }
}
