//! Runs the pieces of a listing on several threads, and writes their structures in order.
//!
//! There is no thread that only writes. Whoever works on the earliest unfinished piece writes its lines
//! directly, the others set theirs aside, and whoever finishes the earliest piece writes what was waiting.

use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::sink::Buffer;
use super::{Chunk, Piece};
use crate::error::{Error, Result};
use crate::job::{Job, lock};

/// A thread waits for its turn once this many bytes for each thread are set aside.
const WAITING_BYTES: usize = 4 << 20;
/// The pieces for each thread that may be cut ahead of the work, and finished ahead of the writing.
const PIECES_AHEAD: usize = 64;
const PIECES_UNWRITTEN: usize = 1024;
/// Engines recurse, so their threads get more than the usual stack.
pub const STACK_BYTES: usize = 16 << 20;

/// Takes a piece, with a tag that its chunks will have.
pub type Emit<'a> = dyn FnMut(u64, Piece) -> Result<()> + 'a;
/// Passes on the pieces in order.
type Cut<'a> = dyn Fn(&mut Emit<'_>) -> Result<()> + Sync + 'a;
/// Works through one piece.
type Fill<'a, C> = dyn Fn(&[u32], &mut Buffer<'_, C>) -> Result<()> + Sync + 'a;
/// Takes a piece's tag and one of its chunks, and tells whether more are wanted.
pub type Writer<'a, C> = dyn FnMut(u64, &mut C) -> Result<bool> + Send + 'a;

#[derive(Clone, Copy)]
pub struct Stream<'a> {
    pub job: &'a Job,
    /// Whoever sets this ends the stream.
    pub stopped: &'a AtomicBool,
}

/// A piece that is not yet written in full.
struct Slot<C> {
    tag: u64,
    chunks: Vec<C>,
    outcome: Option<Result<()>>,
}

struct State<'a, C> {
    /// The last pieces that were cut, which no thread has taken yet.
    untaken: VecDeque<Piece>,
    all_cut: bool,
    /// The number of the earliest unfinished piece, which has the first slot.
    head: u64,
    slots: VecDeque<Slot<C>>,
    waiting_bytes: usize,
    spare: Vec<C>,
    write: &'a mut Writer<'a, C>,
    /// Why the stream ended early.
    outcome: Option<Result<()>>,
    sleepers: usize,
}

impl<C: Chunk> State<'_, C> {
    fn take_piece(&mut self) -> Option<(u64, Piece)> {
        let number = self.head + (self.slots.len() - self.untaken.len()) as u64;
        self.untaken.pop_front().map(|piece| (number, piece))
    }

    /// Writes a chunk of the earliest piece.
    fn write(&mut self, chunk: &mut C) {
        if self.outcome.is_none() {
            match (self.write)(self.slots[0].tag, chunk) {
                Ok(true) => {}
                ended => self.outcome = Some(ended.map(drop)),
            }
        }
    }

    /// Writes all that is set aside and has no unfinished piece before it.
    fn catch_up(&mut self) {
        while let Some(slot) = self.slots.front_mut() {
            let outcome = slot.outcome.take();
            for mut chunk in std::mem::take(&mut slot.chunks) {
                self.waiting_bytes -= chunk.bytes();
                self.write(&mut chunk);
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

struct Shared<'a, C> {
    stream: Stream<'a>,
    fill: &'a Fill<'a, C>,
    threads: usize,
    state: Mutex<State<'a, C>>,
    changed: Condvar,
}

impl<'a, C: Chunk> Shared<'a, C> {
    fn lock(&self) -> MutexGuard<'_, State<'a, C>> {
        lock(&self.state)
    }

    /// The state once it is `ready`. Fails if the stream ends first.
    fn lock_when(&self, ready: impl Fn(&State<'a, C>) -> bool) -> Result<MutexGuard<'_, State<'a, C>>> {
        let mut state = self.lock();
        state.sleepers += 1;
        state = (self.changed.wait_while(state, |state| state.outcome.is_none() && !ready(state)))
            .unwrap_or_else(PoisonError::into_inner);
        state.sleepers -= 1;
        if state.outcome.is_some() { Err(Error::cancelled()) } else { Ok(state) }
    }

    /// Lets the other threads see a change. Fails if the stream has ended.
    fn announce(&self, state: MutexGuard<'_, State<'a, C>>) -> Result<()> {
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

    fn deliver(&self, number: u64, chunk: &mut C) -> Result<()> {
        let room = WAITING_BYTES * self.threads;
        let mut state = self.lock_when(|state| state.head == number || state.waiting_bytes < room)?;
        if state.head == number {
            state.write(chunk);
        } else {
            let chunk = std::mem::replace(chunk, state.spare.pop().unwrap_or_default());
            state.waiting_bytes += chunk.bytes();
            let slot = (number - state.head) as usize;
            state.slots[slot].chunks.push(chunk);
        }
        if state.outcome.is_some() { self.announce(state) } else { Ok(()) }
    }

    /// Calls `body` with this thread's way of working through one numbered piece.
    fn with_worker(&self, body: impl FnOnce(&mut dyn FnMut((u64, Piece)) -> Result<()>)) {
        let _guard = EndOnPanic(self);
        let current = Cell::new(0);
        let mut deliver = |chunk: &mut C| self.deliver(current.get(), chunk);
        let mut out = Buffer::new(self.stream.job, self.stream.stopped, &mut deliver);
        body(&mut |(number, piece)| {
            current.set(number);
            let listed = (self.fill)(&piece, &mut out);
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
    fn cut_pieces(&self, cut: &Cut<'_>, work: &mut dyn FnMut((u64, Piece)) -> Result<()>) {
        let cut = cut(&mut |tag, piece| {
            let mut state = self.lock_when(|state| state.slots.len() < PIECES_UNWRITTEN * self.threads)?;
            state.untaken.push_back(piece);
            state.slots.push_back(Slot { tag, chunks: Vec::new(), outcome: None });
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
struct EndOnPanic<'a, 'b, C: Chunk>(&'a Shared<'b, C>);

impl<C: Chunk> Drop for EndOnPanic<'_, '_, C> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let mut state = self.0.lock();
            state.outcome = Some(Err(Error::system("a thread of the listing failed")));
            let _ = self.0.announce(state);
        }
    }
}

impl Stream<'_> {
    /// Passes the pieces' chunks to `write` in order, from any of the threads. The threads are not
    /// rayon's, because a slow reader makes them wait.
    pub(super) fn run<C: Chunk>(
        self,
        cut: &Cut<'_>,
        fill: &Fill<'_, C>,
        write: &mut Writer<'_, C>,
    ) -> Result<()> {
        let threads = self.job.check().map(|()| self.job.thread_count())?;
        let mut write = |tag, chunk: &mut C| write(tag, chunk);
        let state = Mutex::new(State {
            untaken: VecDeque::new(),
            all_cut: false,
            head: 0,
            slots: VecDeque::new(),
            waiting_bytes: 0,
            spare: Vec::new(),
            write: &mut write,
            outcome: None,
            sleepers: 0,
        });
        let shared = Shared { stream: self, fill, threads, state, changed: Condvar::new() };
        std::thread::scope(|scope| {
            for _ in 1..threads {
                let helper = std::thread::Builder::new().stack_size(STACK_BYTES);
                // A thread that cannot start only makes the listing slower.
                let _ = helper.spawn_scoped(scope, || shared.with_worker(|work| shared.take_pieces(work)));
            }
            shared.with_worker(|work| shared.cut_pieces(cut, work));
        });
        shared.lock().outcome.take().unwrap_or(Ok(()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Streams the numbers from 0, in pieces of very uneven length, with a failure at one of them. Gives the
    /// number of lines, which must count up from 0, and whether the stream succeeded.
    fn run(pieces: u32, fails_at: u32, threads: usize, limit: usize) -> (usize, bool) {
        let (job, stopped, mut text) = (Job::new().threads(threads).unwrap(), AtomicBool::new(false), vec![]);
        let cut = |emit: &mut Emit<'_>| {
            let lengths = (0..pieces).map(|piece| if piece % 700 == 5 { 30_000 } else { piece % 4 });
            { lengths }
                .try_fold(0, |start, len| emit(0, vec![start, start + len]).map(|()| start + len))
                .map(drop)
        };
        let fill = |piece: &[u32], out: &mut Buffer<'_, Vec<u8>>| {
            (piece[0]..piece[1]).try_for_each(|number| {
                if number == fails_at {
                    return Err(Error::input("failed"));
                }
                out.chunk.extend(number.to_le_bytes());
                out.flush_if_full()
            })
        };
        let outcome = Stream { job: &job, stopped: &stopped }.run(&cut, &fill, &mut |_, chunk| {
            text.append(chunk);
            Ok(text.len() / 4 < limit)
        });
        assert!(text.as_chunks().0.iter().zip(0..).all(|(&bytes, i)| u32::from_le_bytes(bytes) == i));
        (text.len() / 4, outcome.is_ok())
    }

    #[test]
    fn lines_limits_and_failures_keep_their_order() {
        for threads in [1, 2, 5] {
            assert_eq!(run(0, 0, threads, usize::MAX), (0, true));
            assert_eq!(run(2000, u32::MAX, threads, usize::MAX), (92_997, true));
            assert_eq!(run(u32::MAX, 40_000, threads, usize::MAX), (40_000, false));
            assert_eq!(run(u32::MAX, 40_000, threads, 40_000), (40_000, true));
        }
    }
}
