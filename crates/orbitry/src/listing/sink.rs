//! Where an engine writes its lines.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::job::Job;

/// Lines are handed on in chunks of about this many bytes.
const CHUNK_BYTES: usize = 1 << 16;
/// Lines that are found slowly are handed on after about this long.
const PATIENCE: Duration = Duration::from_millis(50);

/// Takes a chunk of whole lines. It may keep the vector, and leave an empty one.
type Deliver<'a> = dyn FnMut(&mut Vec<u8>) -> Result<()> + 'a;

/// Gathers lines into chunks. Its methods fail once the job is cancelled or the reader has had enough.
pub struct Sink<'a> {
    buffer: Vec<u8>,
    /// Starts at nothing and doubles, so that the first lines come at once.
    threshold: usize,
    delivered: Instant,
    deliver: &'a mut Deliver<'a>,
    job: &'a Job,
    stopped: &'a AtomicBool,
}

impl<'a> Sink<'a> {
    pub(super) fn new(job: &'a Job, stopped: &'a AtomicBool, deliver: &'a mut Deliver<'a>) -> Sink<'a> {
        Sink { buffer: Vec::new(), threshold: 0, delivered: Instant::now(), deliver, job, stopped }
    }

    /// Adds a line.
    #[inline]
    pub fn line(&mut self, line: impl AsRef<[u8]>) -> Result<()> {
        self.line_with(|buffer| buffer.extend_from_slice(line.as_ref()))
    }

    /// Adds the line that `write` appends to the buffer, which may hold earlier lines.
    #[inline]
    pub fn line_with(&mut self, write: impl FnOnce(&mut Vec<u8>)) -> Result<()> {
        self.lines_with(|buffer| {
            write(buffer);
            buffer.push(b'\n');
        })
    }

    /// Adds any number of lines, which `write` appends with their line ends.
    #[inline]
    pub fn lines_with(&mut self, write: impl FnOnce(&mut Vec<u8>)) -> Result<()> {
        write(&mut self.buffer);
        if self.buffer.len() >= self.threshold { self.flush() } else { Ok(()) }
    }

    /// Takes the place of `Job::check` in a search that may go on for milliseconds between lines. It
    /// reads the clock, which takes some 30 ns, and hands on lines that have waited.
    pub fn check(&mut self) -> Result<()> {
        if !self.buffer.is_empty() && self.delivered.elapsed() > PATIENCE {
            self.flush()
        } else {
            self.check_stopped()
        }
    }

    fn check_stopped(&self) -> Result<()> {
        if self.stopped.load(Ordering::Relaxed) { Err(Error::cancelled()) } else { self.job.check() }
    }

    #[cold]
    pub(super) fn flush(&mut self) -> Result<()> {
        self.check_stopped()?;
        if self.buffer.is_empty() {
            return Ok(());
        }
        // Slow lines keep the chunks small.
        let slow = self.delivered.elapsed() > PATIENCE;
        self.threshold = if slow { self.buffer.len() / 2 } else { 2 * self.buffer.len().max(self.threshold) };
        self.threshold = self.threshold.min(CHUNK_BYTES);
        let result = (self.deliver)(&mut self.buffer);
        self.buffer.clear();
        self.delivered = Instant::now();
        result
    }
}

/// A chunk as text.
pub(super) fn text(chunk: &[u8]) -> Result<&str> {
    std::str::from_utf8(chunk).map_err(|error| Error::system(format!("a line is not text: {error}")))
}
