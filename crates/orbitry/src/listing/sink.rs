//! Where an engine puts its structures.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use malachite::Natural;

use crate::error::{Error, Result};
use crate::job::Job;

/// Structures are handed on in chunks of about this many bytes.
const CHUNK_BYTES: usize = 1 << 16;
/// Those that are found slowly are handed on after about this long.
const PATIENCE: Duration = Duration::from_millis(50);

/// Takes structures. Its methods fail once the job is cancelled or the reader has had enough.
pub trait Sink<O> {
    /// Takes a structure, with the order of its stabilizer if the engine has seen that.
    fn take(&mut self, object: &O, stabilizer: Option<Natural>) -> Result<()>;

    /// Takes the place of `Job::check` in a search that may go on for milliseconds between structures. It
    /// reads the clock, which takes some 30 ns, and hands on those that have waited.
    fn check(&mut self) -> Result<()>;

    /// Whether stabilizers are of use, so that an engine should give those that it can get cheaply.
    fn wants_stabilizers(&self) -> bool;

    /// Whether the listing is a means to one answer, such as a rank, so that it may be refused as hopeless.
    fn is_scan(&self) -> bool {
        false
    }

    /// Where bare lines in the request's notation are all that is wanted: the text so far. An engine that
    /// prints faster than by [`Sink::take`] may append whole lines, and then calls [`Sink::wrote`].
    fn lines(&mut self) -> Option<&mut Vec<u8>> {
        None
    }

    /// The same where bare words are wanted, with a byte for each letter and nothing between them.
    fn letters(&mut self) -> Option<&mut Vec<u8>> {
        None
    }

    fn wrote(&mut self) -> Result<()> {
        Ok(())
    }

    /// Takes a structure as its bare line, if text is all that is wanted, with or without the orbit size.
    /// Tells whether it did: if not, the structure is for [`Sink::take`].
    fn take_line(&mut self, _line: &[u8], _stabilizer: &Natural) -> Result<bool> {
        Ok(false)
    }
}

/// Consecutive structures, in the form that the reader wants.
pub trait Chunk: Default + Send {
    /// About the memory that they take, which is 0 if there are none.
    fn bytes(&self) -> usize;
    fn clear(&mut self);
    fn text(&mut self) -> Option<&mut Vec<u8>>;
}

impl Chunk for Vec<u8> {
    fn bytes(&self) -> usize {
        self.len()
    }

    fn clear(&mut self) {
        self.clear();
    }

    fn text(&mut self) -> Option<&mut Vec<u8>> {
        Some(self)
    }
}

/// Takes a chunk. It may keep it, and leave an empty one.
type Deliver<'a, C> = dyn FnMut(&mut C) -> Result<()> + 'a;

/// Gathers structures into chunks.
pub struct Buffer<'a, C> {
    pub chunk: C,
    /// Starts at nothing and doubles, so that the first lines come at once.
    threshold: usize,
    delivered: Instant,
    deliver: &'a mut Deliver<'a, C>,
    job: &'a Job,
    stopped: &'a AtomicBool,
}

impl<'a, C: Chunk> Buffer<'a, C> {
    pub fn new(job: &'a Job, stopped: &'a AtomicBool, deliver: &'a mut Deliver<'a, C>) -> Self {
        Buffer { chunk: C::default(), threshold: 0, delivered: Instant::now(), deliver, job, stopped }
    }

    #[inline]
    pub fn flush_if_full(&mut self) -> Result<()> {
        if self.chunk.bytes() >= self.threshold { self.flush() } else { Ok(()) }
    }

    pub fn check(&mut self) -> Result<()> {
        if self.chunk.bytes() > 0 && self.delivered.elapsed() > PATIENCE {
            self.flush()
        } else {
            self.check_stopped()
        }
    }

    fn check_stopped(&self) -> Result<()> {
        if self.stopped.load(Ordering::Relaxed) { Err(Error::cancelled()) } else { self.job.check() }
    }

    #[cold]
    pub fn flush(&mut self) -> Result<()> {
        self.check_stopped()?;
        let bytes = self.chunk.bytes();
        if bytes == 0 {
            return Ok(());
        }
        // Slow lines keep the chunks small.
        let slow = self.delivered.elapsed() > PATIENCE;
        self.threshold = CHUNK_BYTES.min(if slow { bytes / 2 } else { 2 * bytes.max(self.threshold) });
        let result = (self.deliver)(&mut self.chunk);
        self.chunk.clear();
        self.delivered = Instant::now();
        result
    }
}
