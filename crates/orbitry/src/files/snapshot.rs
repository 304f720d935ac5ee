//! The files that a program names, as they were first read, so that it keeps its meaning when they change.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use crate::error::Result;
use crate::job::lock;

/// The text of each file, by its path as it was written.
#[derive(Clone, Default)]
pub struct Snapshot(Arc<Mutex<BTreeMap<PathBuf, String>>>);

thread_local! {
    static CURRENT: RefCell<Option<Snapshot>> = const { RefCell::new(None) };
}

impl Snapshot {
    pub fn new(files: impl IntoIterator<Item = (PathBuf, String)>) -> Snapshot {
        Snapshot(Arc::new(Mutex::new(files.into_iter().collect())))
    }

    pub fn current() -> Option<Snapshot> {
        CURRENT.with_borrow(Clone::clone)
    }

    pub fn files(&self) -> Vec<(PathBuf, String)> {
        lock(&self.0).clone().into_iter().collect()
    }

    /// Runs `work`, in which [`super::read_text`] on this thread goes through this snapshot.
    pub fn serve<T>(&self, work: impl FnOnce() -> T) -> T {
        struct Restore(Option<Snapshot>);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(self.0.take());
            }
        }
        let _restore = Restore(CURRENT.replace(Some(self.clone())));
        work()
    }

    pub fn has(&self, path: &Path) -> bool {
        lock(&self.0).contains_key(path)
    }
}

/// The text that the current snapshot has for a path, or else what `read` gives, which it then keeps.
pub(super) fn remembered(path: &Path, read: impl FnOnce() -> Result<String>) -> Result<String> {
    let Some(Snapshot(files)) = Snapshot::current() else { return read() };
    let mut files = lock(&files);
    if !files.contains_key(path) {
        files.insert(path.into(), read()?);
    }
    Ok(files[path].clone())
}
