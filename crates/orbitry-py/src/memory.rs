//! What happens when the system refuses memory, where Rust would abort the interpreter.
//!
//! The caller is told, and cancels its job. A reserve is given up so that the job can get to its next check. A
//! thread for which that is too little waits until there is memory, since an allocation cannot be unwound.

use std::alloc::System;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use orbitry_cli::memory::{Retrying, refuse};

/// Address space, which is never touched.
const RESERVE_BYTES: usize = 48 << 20;
const PAUSE: Duration = Duration::from_millis(100);

#[global_allocator]
static ALLOCATOR: Retrying<System> = Retrying(System, recover);

static RESERVE: Mutex<Vec<u8>> = Mutex::new(Vec::new());
static FAILURES: AtomicU64 = AtomicU64::new(0);
/// Set where the process is the `orbitry` command, which may simply end.
pub static IS_COMMAND: AtomicBool = AtomicBool::new(false);

thread_local! {
    static IS_WAITING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
    static IS_CALLER: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
    static IS_RESERVING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Notices allocations that fail while it lives.
pub struct Alarm(u64);

impl Alarm {
    /// For a thread of Python's, before it starts work on others.
    pub fn set() -> Alarm {
        IS_CALLER.set(true);
        if let Ok(mut reserve) = RESERVE.try_lock() {
            IS_RESERVING.set(true);
            let _ = reserve.try_reserve_exact(RESERVE_BYTES);
            IS_RESERVING.set(false);
        }
        Alarm(FAILURES.load(Ordering::Relaxed))
    }

    pub fn has_rung(&self) -> bool {
        FAILURES.load(Ordering::Relaxed) != self.0
    }
}

/// Whether a failed allocation is to be tried again.
#[cold]
fn recover() -> bool {
    if IS_RESERVING.get() {
        return false;
    } else if IS_COMMAND.load(Ordering::Relaxed) {
        return refuse();
    }
    // A thread that is left waiting must not take the reserves of later jobs, nor alarm them.
    let release = || RESERVE.try_lock().is_ok_and(|mut reserve| std::mem::take(&mut *reserve).capacity() > 0);
    if !IS_WAITING.get() && release() {
        FAILURES.fetch_add(1, Ordering::Relaxed);
        return true;
    }
    if !IS_WAITING.replace(true) {
        FAILURES.fetch_add(1, Ordering::Relaxed);
    }
    std::thread::sleep(PAUSE);
    !IS_CALLER.get()
}
