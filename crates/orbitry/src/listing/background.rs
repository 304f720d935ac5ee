//! Items that are pushed by a thread of their own, as an iterator.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};

use super::Chunk;
use super::stream::{STACK_BYTES, Writer};
use crate::error::{Error, Result};

/// The batches that may wait for the reader.
const BATCHES_AHEAD: usize = 2;

#[derive(Debug)]
pub struct Batch<T> {
    pub items: VecDeque<T>,
    pub bytes: usize,
}

impl<T> Default for Batch<T> {
    fn default() -> Self {
        Batch { items: VecDeque::new(), bytes: 0 }
    }
}

impl<T: Send> Chunk for Batch<T> {
    fn bytes(&self) -> usize {
        self.bytes
    }

    fn clear(&mut self) {
        *self = Batch::default();
    }

    fn text(&mut self) -> Option<&mut Vec<u8>> {
        None
    }
}

/// A batch, or how the work ended.
type Message<T> = Result<Option<Batch<T>>>;

/// Dropping this stops the thread.
#[derive(Debug)]
pub struct Background<T> {
    /// None once the end has come. The mutex only makes the iterator `Sync`, and is never locked.
    messages: Option<Mutex<Receiver<Message<T>>>>,
    stopped: Arc<AtomicBool>,
    batch: Batch<T>,
}

impl<T: Send + 'static> Background<T> {
    /// Starts `work`, which is given the flag that tells it to stop, and the way to write.
    pub fn start(
        work: impl FnOnce(&AtomicBool, &mut Writer<'_, Batch<T>>) -> Result<()> + Send + 'static,
    ) -> Self {
        let (sender, receiver) = sync_channel(BATCHES_AHEAD);
        let stopped = Arc::new(AtomicBool::new(false));
        let (own_sender, flag) = (sender.clone(), stopped.clone());
        let started = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let outcome =
                work(&flag, &mut |_, batch| Ok(own_sender.send(Ok(Some(std::mem::take(batch)))).is_ok()));
            let _ = own_sender.send(outcome.map(|()| None));
        });
        if let Err(error) = started {
            let _ = sender.send(Err(Error::system(format!("cannot start a thread: {error}"))));
        }
        Background { messages: Some(Mutex::new(receiver)), stopped, batch: Batch::default() }
    }
}

impl<T> Iterator for Background<T> {
    type Item = Result<T>;

    fn next(&mut self) -> Option<Result<T>> {
        while self.batch.items.is_empty() {
            let message = self.messages.as_mut()?.get_mut().unwrap_or_else(PoisonError::into_inner).recv();
            match message.unwrap_or_else(|_| Err(Error::system("a thread of the listing failed"))) {
                Ok(Some(batch)) => self.batch = batch,
                end => {
                    self.messages = None;
                    return end.err().map(Err);
                }
            }
        }
        self.batch.items.pop_front().map(Ok)
    }
}

impl<T> Drop for Background<T> {
    fn drop(&mut self) {
        self.stopped.store(true, Ordering::Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dropping_the_iterator_stops_the_work() {
        let (ended, has_ended) = sync_channel(1);
        let mut items = Background::start(move |stopped, write| {
            write(0, &mut Batch { items: ['a', 'b'].into(), bytes: 2 })?;
            while !stopped.load(Ordering::Relaxed) {
                std::thread::yield_now();
            }
            ended.send(()).map_err(|_| Error::cancelled())
        });
        assert_eq!(items.nth(1).unwrap().unwrap(), 'b');
        drop(items);
        assert!(has_ended.recv().is_ok());
    }

    #[test]
    fn an_error_is_the_last_item() {
        let work = Background::start(|_, write| {
            write(0, &mut Batch { items: [7].into(), bytes: 1 }).and(Err(Error::input("no")))
        });
        let items: Vec<_> = work.map(|item| item.map_err(|error| error.to_string())).collect();
        assert_eq!(items, [Ok(7), Err("no".to_string())]);
    }
}
