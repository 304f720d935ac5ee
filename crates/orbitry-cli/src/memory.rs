//! The last resort when the system refuses memory, where Rust would abort.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout};

use crate::failure::{BAD_INPUT, note};

/// An allocator that calls a function when it fails, and tries again for as long as that says to.
pub struct Retrying<A>(pub A, pub fn() -> bool);

impl<A> Retrying<A> {
    #[inline(always)]
    fn persist(&self, attempt: impl Fn() -> *mut u8) -> *mut u8 {
        loop {
            let block = attempt();
            if !block.is_null() || !(self.1)() {
                return block;
            }
        }
    }
}

// SAFETY: each call is passed on unchanged, and a failed one leaves everything as it was.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Retrying<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.persist(|| unsafe { self.0.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        self.persist(|| unsafe { self.0.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        self.persist(|| unsafe { self.0.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { self.0.dealloc(block, layout) }
    }
}

/// What the refusal says.
pub const EXHAUSTED: &str =
    "this would need more memory than the system gives\nhelp: ask for a smaller size, or use fewer threads";

/// Ends the command with a refusal. It allocates nothing.
#[cold]
pub fn refuse() -> bool {
    // A second thread that fails waits here.
    let _alone = std::io::stderr().lock();
    note(format_args!("error: {EXHAUSTED}"));
    std::process::exit(BAD_INPUT.into())
}
