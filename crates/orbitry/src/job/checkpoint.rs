//! A file that holds how far each stage has come.

use std::fs::File;
use std::io::{BufReader, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::record::{Format, Reader, replace, unreadable, unwritable, without_included};
use super::tally::{Work, other_cut};
use super::{Job, excerpt, lock};
use crate::error::{Error, Result};

/// The wait between two saves starts at the first of these, and doubles up to the second. Units take up
/// to some 20 seconds, so less than a minute is lost.
const FIRST_INTERVAL: Duration = Duration::from_millis(50);
const LONGEST_INTERVAL: Duration = Duration::from_secs(20);

pub struct Checkpoint {
    path: PathBuf,
    name: String,
    state: Mutex<State>,
}

struct State {
    /// The stages that this run has been through.
    passed: Vec<Work>,
    /// Those that the file had and this run has not come to, the last first.
    ahead: Vec<Work>,
    saved: Instant,
    interval: Duration,
}

impl Job {
    /// Runs `verb` with a job that saves its progress in a file, and resumes from what the file holds.
    /// `name` must tell this question from any other: a file with another name is refused. The file stays
    /// when the work is done.
    ///
    /// ```
    /// use orbitry::{Family, Job, Query};
    ///
    /// let folder = tempfile::tempdir().unwrap();
    /// let (path, magmas) = (folder.path().join("magmas"), Family::parse("Magma")?);
    /// let count = |job: &Job| magmas.count(&Query::new().size(12), job);
    /// let first = Job::new().with_checkpoint(&path, "magmas of order 12", count)?;
    /// assert_eq!(Job::new().with_checkpoint(&path, "magmas of order 12", count)?, first);
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn with_checkpoint<T, E: From<Error>>(
        &self,
        path: impl AsRef<Path>,
        name: &str,
        verb: impl FnOnce(&Job) -> Result<T, E>,
    ) -> Result<T, E> {
        let checkpoint = Some(Arc::new(Checkpoint::open(path.as_ref(), name)?));
        verb(&Job { checkpoint, in_stage: Arc::default(), ..self.clone() })
    }
}

impl Checkpoint {
    fn open(path: &Path, name: &str) -> Result<Checkpoint> {
        // An empty file, as `mktemp` makes one, holds nothing to lose.
        let mut ahead = match std::fs::metadata(path) {
            Ok(found) if found.is_file() && found.len() > 0 => {
                read(path, name).map_err(|error| error.within(path.display()))?
            }
            Err(cause) if cause.kind() != ErrorKind::NotFound => return Err(unwritable(path, cause)),
            _ => Vec::new(),
        };
        ahead.reverse();
        let state = State { passed: Vec::new(), ahead, saved: Instant::now(), interval: FIRST_INTERVAL };
        let checkpoint = Checkpoint { path: path.into(), name: name.into(), state: Mutex::new(state) };
        // A file that cannot be written is better found before the work.
        checkpoint.save(None)?;
        Ok(checkpoint)
    }

    /// The stored state of the next stage, which is `fresh` if there is none.
    pub fn resume(&self, fresh: Work, probe: impl FnOnce(&Work) -> Result<()>) -> Result<Work> {
        let Some(stored) = lock(&self.state).ahead.last().cloned() else { return Ok(fresh) };
        let same_share = || match stored.share == fresh.share {
            true => Ok(()),
            false => Err(other_cut("it is that of another shard")),
        };
        let checked = stored.tally.require_cut_of(&fresh.tally).and_then(|()| same_share());
        checked.map_err(|error| error.within(self.path.display()))?;
        probe(&stored)?;
        lock(&self.state).ahead.pop();
        Ok(stored)
    }

    pub fn next_stage(&self) -> Option<String> {
        lock(&self.state).ahead.last().map(|work| work.tally.stage.clone())
    }

    pub fn label(&self) -> String {
        self.path.display().to_string()
    }

    pub fn save_if_due(&self, current: &Work) -> Result<()> {
        let state = lock(&self.state);
        let is_due = state.saved.elapsed() >= state.interval;
        drop(state);
        if is_due { self.save(Some(current)) } else { Ok(()) }
    }

    /// Saves a stage that has ended, whether or not it is complete.
    pub fn leave(&self, work: &Work) -> Result<()> {
        lock(&self.state).passed.push(work.clone());
        self.save(None)
    }

    fn save(&self, current: Option<&Work>) -> Result<()> {
        let mut state = lock(&self.state);
        let stages: Vec<&Work> = state.passed.iter().chain(current).chain(state.ahead.iter().rev()).collect();
        let saved = replace(&self.path, Format::Checkpoint, |out| {
            out.bytes(self.name.as_bytes())
                .and_then(|()| out.number(stages.len() as u64))
                .and_then(|()| stages.iter().try_for_each(|work| work.write(out)))
                .map_err(|cause| unwritable(&self.path, cause))
        });
        (state.saved, state.interval) = (Instant::now(), LONGEST_INTERVAL.min(2 * state.interval));
        saved.map_err(|error| error.help("any state that was saved before is unharmed"))
    }
}

fn read(path: &Path, name: &str) -> Result<Vec<Work>> {
    let file = BufReader::new(File::open(path).map_err(unreadable)?);
    let mut input = Reader::open(file, Format::Checkpoint)?;
    let stored = input.text()?;
    // Some files have the modulus as it was typed, with leading zeros.
    let plain = |name: &str| match name.split_once(" --mod=") {
        Some((before, after)) if !before.contains(" -- ") => {
            format!("{before} --mod={}", after.trim_start_matches('0'))
        }
        _ => name.into(),
    };
    if ![name, without_included(name)].map(plain).contains(&plain(&stored)) {
        let message = format!("it is the checkpoint of another job, `{}`", excerpt(&stored));
        return Err(Error::input(message).help("name another file, or remove this one"));
    }
    let stages = input.list(Work::read)?;
    input.end().map(|()| stages)
}
