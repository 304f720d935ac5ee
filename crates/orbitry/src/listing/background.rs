//! Lines that are pushed by a thread of their own, as an iterator.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};

use super::stream::{STACK_BYTES, Writer};
use crate::error::{Error, Result};

/// The chunks that may wait for the reader.
const CHUNKS_AHEAD: usize = 2;

enum Message {
    Lines(String),
    End(Result<()>),
}

/// Dropping this stops the thread.
#[derive(Debug)]
pub struct Background {
    /// None once the end has come. The mutex only makes the iterator `Sync`, and is never locked.
    messages: Option<Mutex<Receiver<Message>>>,
    stopped: Arc<AtomicBool>,
    chunk: String,
    read: usize,
}

impl Background {
    /// Starts `work`, which is given the flag that tells it to stop, and the way to write.
    pub fn start(
        work: impl FnOnce(&AtomicBool, &mut Writer<'_>) -> Result<()> + Send + 'static,
    ) -> Background {
        let (sender, receiver) = sync_channel(CHUNKS_AHEAD);
        let stopped = Arc::new(AtomicBool::new(false));
        let (own_sender, flag) = (sender.clone(), stopped.clone());
        let started = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let outcome = work(&flag, &mut |lines| {
                let lines = Message::Lines(super::sink::text(lines)?.to_string());
                own_sender.send(lines).map_err(|_| Error::cancelled())
            });
            let _ = own_sender.send(Message::End(outcome));
        });
        if let Err(error) = started {
            let _ = sender.send(Message::End(Err(Error::system(format!("cannot start a thread: {error}")))));
        }
        Background { messages: Some(Mutex::new(receiver)), stopped, chunk: String::new(), read: 0 }
    }
}

impl Iterator for Background {
    type Item = Result<String>;

    fn next(&mut self) -> Option<Result<String>> {
        loop {
            if let Some((line, _)) = self.chunk[self.read..].split_once('\n') {
                self.read += line.len() + 1;
                return Some(Ok(line.to_string()));
            }
            let outcome =
                match self.messages.as_mut()?.get_mut().unwrap_or_else(PoisonError::into_inner).recv() {
                    Ok(Message::Lines(chunk)) => {
                        (self.chunk, self.read) = (chunk, 0);
                        continue;
                    }
                    Ok(Message::End(outcome)) => outcome,
                    Err(_) => Err(Error::system("a thread of the listing failed")),
                };
            self.messages = None;
            return outcome.err().map(Err);
        }
    }
}

impl Drop for Background {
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
        let mut lines = Background::start(move |stopped, write| {
            write(b"a\nb\n")?;
            while !stopped.load(Ordering::Relaxed) {
                std::thread::yield_now();
            }
            ended.send(()).map_err(|_| Error::cancelled())
        });
        assert_eq!(lines.nth(1).unwrap().unwrap(), "b");
        drop(lines);
        assert!(has_ended.recv().is_ok());
    }

    #[test]
    fn an_error_is_the_last_item() {
        let lines = Background::start(|_, write| write(b"\n").and(Err(Error::input("no"))));
        let items: Vec<_> = lines.map(|line| line.map_err(|error| error.to_string())).collect();
        assert_eq!(items, [Ok(String::new()), Err("no".to_string())]);
    }
}
