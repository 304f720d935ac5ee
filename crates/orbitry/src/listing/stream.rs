//! Runs the pieces of a listing on several threads, and writes their lines in order.
//!
//! There is no thread that only writes. Whoever works on the earliest unfinished piece writes its lines
//! directly, the others set theirs aside, and whoever finishes the earliest piece writes what was waiting.

use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::{Piece, Sink};
use crate::error::{Error, Result};
use crate::job::Job;

/// A thread waits for its turn once this many bytes for each thread are set aside.
const WAITING_BYTES: usize = 4 << 20;
/// The pieces for each thread that may be cut ahead of the work, and finished ahead of the writing.
const PIECES_AHEAD: usize = 64;
const PIECES_UNWRITTEN: usize = 1024;
/// Engines recurse, so their threads get more than the usual stack.
pub const STACK_BYTES: usize = 16 << 20;

/// Lines that come in independent pieces. The methods are those of [`super::Catalog`].
pub trait Source: Sync {
    fn pieces(&self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()>;
    fn list(&self, piece: &[u32], job: &Job, out: &mut Sink<'_>) -> Result<()>;
}

/// Takes whole lines.
pub type Writer<'a> = dyn FnMut(&[u8]) -> Result<()> + Send + 'a;
/// Gives what is printed in place of a line.
pub type Rewrite<'a> = dyn Fn(&str) -> Result<String> + Sync + 'a;

/// How a source's lines are printed.
#[derive(Clone, Copy)]
pub struct Stream<'a> {
    pub job: &'a Job,
    /// Whoever sets this ends the stream.
    pub stopped: &'a AtomicBool,
    pub limit: Option<u64>,
    pub rewrite: Option<&'a Rewrite<'a>>,
}

/// A piece that is not yet written in full.
#[derive(Default)]
struct Slot {
    chunks: Vec<Vec<u8>>,
    outcome: Option<Result<()>>,
}

struct State<'a> {
    /// The last pieces that were cut, which no thread has taken yet.
    untaken: VecDeque<Piece>,
    all_cut: bool,
    /// The number of the earliest unfinished piece, which has the first slot.
    head: u64,
    slots: VecDeque<Slot>,
    waiting_bytes: usize,
    spare: Vec<Vec<u8>>,
    lines_left: Option<u64>,
    write: &'a mut Writer<'a>,
    /// Why the stream ended early.
    outcome: Option<Result<()>>,
    sleepers: usize,
}

impl State<'_> {
    fn take_piece(&mut self) -> Option<(u64, Piece)> {
        let number = self.head + (self.slots.len() - self.untaken.len()) as u64;
        self.untaken.pop_front().map(|piece| (number, piece))
    }

    fn write(&mut self, mut chunk: &[u8]) {
        if self.outcome.is_some() {
            return;
        }
        if let Some(left) = &mut self.lines_left {
            let is_end = |byte: &u8| *byte == b'\n';
            let count = chunk.iter().filter(|byte| is_end(byte)).count() as u64;
            if count > *left {
                chunk = &chunk[..chunk.split_inclusive(is_end).take(*left as usize).map(<[u8]>::len).sum()];
            }
            *left = left.saturating_sub(count);
        }
        let written = (self.write)(chunk);
        if written.is_err() || self.lines_left == Some(0) {
            self.outcome = Some(written);
        }
    }

    /// Writes all that is set aside and has no unfinished piece before it.
    fn catch_up(&mut self) {
        while let Some(slot) = self.slots.front_mut() {
            let Slot { chunks, outcome } = std::mem::take(slot);
            for mut chunk in chunks {
                self.write(&chunk);
                self.waiting_bytes -= chunk.capacity();
                chunk.clear();
                self.spare.push(chunk);
            }
            let Some(outcome) = outcome else { return };
            if outcome.is_err() {
                self.outcome.get_or_insert(outcome);
            }
            self.slots.pop_front();
            self.head += 1;
        }
    }
}

struct Shared<'a> {
    stream: Stream<'a>,
    source: &'a dyn Source,
    threads: usize,
    state: Mutex<State<'a>>,
    changed: Condvar,
}

impl<'a> Shared<'a> {
    fn lock(&self) -> MutexGuard<'_, State<'a>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The state once it is `ready`. Fails if the stream ends first.
    fn lock_when(&self, ready: impl Fn(&State<'a>) -> bool) -> Result<MutexGuard<'_, State<'a>>> {
        let mut state = self.lock();
        state.sleepers += 1;
        state = (self.changed.wait_while(state, |state| state.outcome.is_none() && !ready(state)))
            .unwrap_or_else(PoisonError::into_inner);
        state.sleepers -= 1;
        if state.outcome.is_some() { Err(Error::cancelled()) } else { Ok(state) }
    }

    /// Lets the other threads see a change. Fails if the stream has ended.
    fn announce(&self, state: MutexGuard<'_, State<'a>>) -> Result<()> {
        let (ended, sleepers) = (state.outcome.is_some(), state.sleepers);
        drop(state);
        if sleepers > 0 {
            self.changed.notify_all();
        }
        if ended {
            self.stream.stopped.store(true, Ordering::Relaxed);
            return Err(Error::cancelled());
        }
        Ok(())
    }

    fn deliver(&self, number: u64, chunk: &mut Vec<u8>) -> Result<()> {
        let room = WAITING_BYTES * self.threads;
        let mut state = self.lock_when(|state| state.head == number || state.waiting_bytes < room)?;
        if state.head == number {
            state.write(chunk);
        } else {
            let chunk = std::mem::replace(chunk, state.spare.pop().unwrap_or_default());
            state.waiting_bytes += chunk.capacity();
            let slot = (number - state.head) as usize;
            state.slots[slot].chunks.push(chunk);
        }
        if state.outcome.is_some() { self.announce(state) } else { Ok(()) }
    }

    /// Calls `body` with this thread's way of working through one numbered piece.
    fn with_worker(&self, body: impl FnOnce(&mut dyn FnMut((u64, Piece)) -> Result<()>)) {
        let _guard = EndOnPanic(self);
        let Stream { job, stopped, rewrite, .. } = self.stream;
        let current = Cell::new(0);
        let mut rewritten = Vec::new();
        let mut deliver = |chunk: &mut Vec<u8>| {
            let Some(rewrite) = rewrite else { return self.deliver(current.get(), chunk) };
            rewritten.clear();
            for line in super::sink::text(chunk)?.split_terminator('\n') {
                rewritten.extend_from_slice(rewrite(line)?.as_bytes());
                rewritten.push(b'\n');
            }
            self.deliver(current.get(), &mut rewritten)
        };
        let mut out = Sink::new(job, stopped, &mut deliver);
        body(&mut |(number, piece)| {
            current.set(number);
            let listed = self.source.list(&piece, job, &mut out);
            let outcome = out.flush().and(listed);
            let mut state = self.lock();
            let slot = (number - state.head) as usize;
            state.slots[slot].outcome = Some(outcome);
            state.catch_up();
            self.announce(state)
        });
    }

    fn take_pieces(&self, work: &mut dyn FnMut((u64, Piece)) -> Result<()>) {
        let next = || self.lock_when(|state| state.all_cut || !state.untaken.is_empty()).ok()?.take_piece();
        while next().is_some_and(|piece| work(piece).is_ok()) {}
    }

    /// Cuts the pieces, and works on one whenever enough are in hand for the other threads.
    fn cut_pieces(&self, work: &mut dyn FnMut((u64, Piece)) -> Result<()>) {
        let cut = self.source.pieces(self.stream.job, &mut |piece| {
            let mut state = self.lock_when(|state| state.slots.len() < PIECES_UNWRITTEN * self.threads)?;
            state.untaken.push_back(piece);
            state.slots.push_back(Slot::default());
            let in_hand = state.untaken.len() > PIECES_AHEAD * (self.threads - 1);
            let own = if in_hand { state.take_piece() } else { None };
            self.announce(state)?;
            own.map_or(Ok(()), &mut *work)
        });
        let mut state = self.lock();
        state.all_cut = true;

        let _ = self.announce(state);
        self.take_pieces(work);
        // A failure to cut takes its turn after the pieces that were cut.
        if let Ok(mut state) = self.lock_when(|state| state.slots.is_empty()) {
            state.outcome = Some(cut);
        }
    }
}

/// Keeps the other threads from waiting for ever on one that has panicked.
struct EndOnPanic<'a, 'b>(&'a Shared<'b>);

impl Drop for EndOnPanic<'_, '_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let mut state = self.0.lock();
            state.outcome = Some(Err(Error::system("a thread of the listing failed")));
            let _ = self.0.announce(state);
        }
    }
}

impl Stream<'_> {
    /// Passes the source's lines to `write` in order, from any of the threads. The threads are not
    /// rayon's, because a slow reader makes them wait.
    pub fn run(self, source: &dyn Source, write: &mut Writer<'_>) -> Result<()> {
        let threads = self.job.run(|| Ok(rayon::current_num_threads()))?;
        if self.limit == Some(0) {
            return Ok(());
        }
        let mut write = |chunk: &[u8]| write(chunk);
        let state = Mutex::new(State {
            untaken: VecDeque::new(),
            all_cut: false,
            head: 0,
            slots: VecDeque::new(),
            waiting_bytes: 0,
            spare: Vec::new(),
            lines_left: self.limit,
            write: &mut write,
            outcome: None,
            sleepers: 0,
        });
        let shared = Shared { stream: self, source, threads, state, changed: Condvar::new() };
        std::thread::scope(|scope| {
            for _ in 1..threads {
                let helper = std::thread::Builder::new().stack_size(STACK_BYTES);
                // A thread that cannot start only makes the listing slower.
                let _ = helper.spawn_scoped(scope, || shared.with_worker(|work| shared.take_pieces(work)));
            }
            shared.with_worker(|work| shared.cut_pieces(work));
        });
        shared.lock().outcome.take().unwrap_or(Ok(()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The numbers from 0, in pieces of very uneven length, with a failure at one of them.
    struct Numbers {
        pieces: u32,
        fails_at: u32,
    }

    impl Source for Numbers {
        fn pieces(&self, _: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
            let mut start = 0;
            for piece in 0..self.pieces {
                let len = if piece % 700 == 5 { 30_000 } else { piece % 4 };
                emit(vec![start, start + len])?;
                start += len;
            }
            Ok(())
        }

        fn list(&self, piece: &[u32], _: &Job, out: &mut Sink<'_>) -> Result<()> {
            (piece[0]..piece[1]).try_for_each(|number| {
                if number == self.fails_at {
                    Err(Error::input("failed"))
                } else {
                    out.line(number.to_string())
                }
            })
        }
    }

    /// The number of lines, which must count up from 0, and whether the stream succeeded.
    fn run(source: &Numbers, threads: usize, limit: Option<u64>) -> (usize, bool) {
        let (job, stopped, mut text) = (Job::new().threads(threads).unwrap(), AtomicBool::new(false), vec![]);
        let outcome =
            Stream { job: &job, stopped: &stopped, limit, rewrite: None }.run(source, &mut |chunk| {
                text.extend_from_slice(chunk);
                Ok(())
            });
        let text = String::from_utf8(text).unwrap();
        assert!(text.lines().enumerate().all(|(i, line)| line.parse() == Ok(i)));
        (text.lines().count(), outcome.is_ok())
    }

    #[test]
    fn lines_limits_and_failures_keep_their_order() {
        for threads in [1, 2, 5] {
            assert_eq!(run(&Numbers { pieces: 0, fails_at: 0 }, threads, None), (0, true));
            assert_eq!(run(&Numbers { pieces: 2000, fails_at: u32::MAX }, threads, None), (92_997, true));
            let endless = Numbers { pieces: u32::MAX, fails_at: 40_000 };
            assert_eq!(run(&endless, threads, None), (40_000, false));
            assert_eq!(run(&endless, threads, Some(40_000)), (40_000, true));
            assert_eq!(run(&endless, threads, Some(0)), (0, true));
        }
    }
}
