//! Going through a listing on one thread, and `rank` and `unrank` by that means.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use malachite::Natural;
use rustc_hash::FxHashMap;

use super::{Catalog, Sink};
use crate::error::{Error, Result};
use crate::job::{Job, lock};

/// A scan that is not forced gives up after this many lines.
const SCAN_LIMIT: u64 = 10_000_000;
/// What a [`Memo`] may hold, and what it needs for a structure besides its cells.
const MEMO_BYTES: usize = 256 << 20;
const MEMO_OVERHEAD: usize = 96;

struct Visitor<'a, F> {
    visit: F,
    job: &'a Job,
}

impl<O, F: FnMut(&O, Option<Natural>) -> Result<()>> Sink<O> for Visitor<'_, F> {
    fn take(&mut self, object: &O, stabilizer: Option<Natural>) -> Result<()> {
        self.job.check()?;
        (self.visit)(object, stabilizer)
    }

    fn check(&mut self) -> Result<()> {
        self.job.check()
    }

    /// Only the tests look at them, and hold each against one that is found afresh.
    fn wants_stabilizers(&self) -> bool {
        cfg!(test)
    }

    fn is_scan(&self) -> bool {
        true
    }
}

/// Visits the listing's structures in order, until `visitor` breaks off with a result.
pub fn for_each<C: Catalog + ?Sized, T>(
    catalog: &C,
    job: &Job,
    visitor: impl FnMut(&C::Object, Option<Natural>) -> Result<ControlFlow<T>>,
) -> Result<Option<T>> {
    visit(job, visitor, |out| catalog.pieces(job, &mut |piece| catalog.list(&piece, job, out)))
}

/// The same for the structures that `list` yields.
pub fn visit<O, T>(
    job: &Job,
    mut visit: impl FnMut(&O, Option<Natural>) -> Result<ControlFlow<T>>,
    list: impl FnOnce(&mut dyn Sink<O>) -> Result<()>,
) -> Result<Option<T>> {
    let mut found = None;
    let visit = |object: &O, stabilizer| {
        found = visit(object, stabilizer)?.break_value();
        if found.is_some() { Err(Error::cancelled()) } else { Ok(()) }
    };
    let listed = list(&mut Visitor { visit, job });
    if found.is_some() { Ok(found) } else { listed.map(|()| None) }
}

/// The first structures of a listing of words or tables, so that many calls of `rank` and `unrank` cost one
/// listing.
#[derive(Default)]
pub struct Memo(Mutex<Known>);

#[derive(Default)]
struct Known {
    words: Vec<Arc<[u32]>>,
    positions: FxHashMap<Arc<[u32]>, u64>,
    bytes: usize,
}

impl Memo {
    /// The position of a canonical structure, found by listing up to it.
    pub fn rank(
        &self,
        catalog: &impl Catalog<Object: AsRef<[u32]>>,
        wanted: &[u32],
        job: &Job,
    ) -> Result<Natural> {
        let found =
            self.find(catalog, job, |known| known.positions.get(wanted).copied(), |_, word| word == wanted)?;
        found
            .map(|(position, _)| position.into())
            .map_err(|_| Error::input("this structure is not in the list"))
    }

    /// The structure at a position, found by listing up to it.
    pub fn unrank(
        &self,
        catalog: &impl Catalog<Object: AsRef<[u32]>>,
        rank: &Natural,
        job: &Job,
    ) -> Result<Vec<u32>> {
        if *rank >= SCAN_LIMIT {
            admit_long_scan(job)?;
        }
        let recall = |known: &Known| u64::try_from(rank).ok().filter(|&rank| rank < known.words.len() as u64);
        let found = self.find(catalog, job, recall, |position, _| *rank == position)?;
        found.map(|(_, word)| word).map_err(|count| past_the_end(rank, &count.into()))
    }

    /// The first structure that is `wanted`, with its position; or else the listing's length.
    fn find(
        &self,
        catalog: &impl Catalog<Object: AsRef<[u32]>>,
        job: &Job,
        recall: impl Fn(&Known) -> Option<u64>,
        wanted: impl Fn(u64, &[u32]) -> bool,
    ) -> Result<Result<(u64, Vec<u32>), u64>> {
        let known = lock(&self.0);
        if let Some(position) = recall(&known) {
            return Ok(Ok((position, known.words[position as usize].to_vec())));
        }
        // Going on to twice the known structures keeps the sum of all scans linear.
        let enough = if known.bytes < MEMO_BYTES { 2 * known.words.len() as u64 } else { 0 };
        drop(known);
        let (mut position, mut found) = (0, None);
        for_each(catalog, job, |object, _| {
            let (word, mut known) = (object.as_ref(), lock(&self.0));
            if known.bytes < MEMO_BYTES && known.words.len() as u64 == position {
                let word = Arc::<[u32]>::from(word);
                known.bytes += size_of_val(&*word) + MEMO_OVERHEAD;
                known.positions.insert(word.clone(), position);
                known.words.push(word);
            }
            if wanted(position, word) {
                found = Some((position, word.to_vec()));
            }
            position += 1;
            if position == SCAN_LIMIT && found.is_none() {
                admit_long_scan(job)?;
            }
            Ok(if found.is_some() && position >= enough {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        })?;
        Ok(found.ok_or(position))
    }
}

/// The error for a position that a list of `count` lines does not have.
pub fn past_the_end(rank: &Natural, count: &Natural) -> Error {
    Error::input(format!(
        "there is no position {rank}: positions start at 0, and the list's length is {count}"
    ))
}

fn admit_long_scan(job: &Job) -> Result<()> {
    if job.is_forced() {
        return Ok(());
    }
    Err(Error::refused(format!(
        "this family's positions are found by listing it, and this one is not among the first {SCAN_LIMIT}"
    ))
    .help("`sample` draws structures without listing; --force lists as far as it takes"))
}
