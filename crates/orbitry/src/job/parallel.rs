//! Parallel loops. They share one body that is not generic, which keeps the build short.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::error::Result;

/// Locks a mutex even if a thread has panicked with it, since that panic is on its way to the caller.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs the tasks below `count` on the current threads, beginning them in order, until one fails.
pub fn for_each(count: usize, task: &(dyn Fn(usize) -> Result<()> + Sync)) -> Result<()> {
    // A single task is not worth starting threads for.
    if count <= 1 {
        return (0..count).try_for_each(task);
    }
    let (next, outcome) = (AtomicUsize::new(0), Mutex::new(Ok(())));
    let work = |_: &rayon::Scope<'_>| {
        let mut tasks =
            std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&i| i < count);
        if let Err(error) = tasks.try_for_each(task) {
            next.store(count, Ordering::Relaxed);
            let mut outcome = lock(&outcome);
            if outcome.is_ok() {
                *outcome = Err(error);
            }
        }
    };
    rayon::scope(|scope| (0..count.min(rayon::current_num_threads())).for_each(|_| scope.spawn(work)));
    lock(&outcome).clone()
}

/// As [`for_each`], with the tasks' results in order.
pub fn map<T: Send>(count: usize, task: impl Fn(usize) -> Result<T> + Sync) -> Result<Vec<T>> {
    let results = Mutex::new((0..count).map(|_| None).collect::<Vec<_>>());
    for_each(count, &|i| task(i).map(|result| lock(&results)[i] = Some(result)))?;
    Ok(lock(&results).drain(..).flatten().collect())
}

/// As [`for_each`], with a task for each item.
pub fn consume<T: Send>(items: Vec<T>, task: impl Fn(T) -> Result<()> + Sync) -> Result<()> {
    let (count, items) = (items.len(), Mutex::new(items.into_iter()));
    let next = || lock(&items).next();
    for_each(count, &|_| next().map_or(Ok(()), &task))
}
