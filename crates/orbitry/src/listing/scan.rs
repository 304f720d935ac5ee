//! Going through a listing on one thread, and `rank` and `unrank` by that means.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use malachite::Natural;
use rustc_hash::FxHashMap;

use super::{Catalog, Sink, sink};
use crate::error::{Error, Result};
use crate::job::{Cost, Job};

/// A scan that is not forced gives up after this many lines.
const SCAN_LIMIT: u64 = 10_000_000;
/// What a [`Memo`] may hold, and what it needs for a line besides the text.
const MEMO_BYTES: usize = 256 << 20;
const MEMO_BYTES_PER_LINE: usize = 96;

/// Visits the listing's lines in order, until `visit` breaks off with a result.
pub fn for_each_line<C: Catalog + ?Sized, T>(
    catalog: &C,
    job: &Job,
    mut visit: impl FnMut(&str) -> Result<ControlFlow<T>>,
) -> Result<Option<T>> {
    let mut found = None;
    let mut deliver = |chunk: &mut Vec<u8>| {
        for line in sink::text(chunk)?.split_terminator('\n') {
            if let ControlFlow::Break(result) = visit(line)? {
                found = Some(result);
                return Err(Error::cancelled());
            }
        }
        Ok(())
    };
    let stopped = AtomicBool::new(false);
    let mut out = Sink::new(job, &stopped, &mut deliver);
    let listed = catalog.pieces(job, &mut |piece| catalog.list(&piece, job, &mut out));
    let listed = listed.and_then(|()| out.flush());
    if found.is_some() { Ok(found) } else { listed.map(|()| None) }
}

/// The first lines of a listing.
#[derive(Default)]
pub struct Memo(Mutex<Known>);

#[derive(Default)]
struct Known {
    lines: Vec<Arc<str>>,
    positions: FxHashMap<Arc<str>, u64>,
    bytes: usize,
}

/// The first line that is `wanted`, with its position; or else the listing's length.
fn find<C: Catalog + ?Sized>(
    catalog: &C,
    job: &Job,
    recall: impl Fn(&Known) -> Option<u64>,
    wanted: impl Fn(u64, &str) -> bool,
) -> Result<Result<(u64, String), u64>> {
    let lock = || catalog.memo().map(|memo| memo.0.lock().unwrap_or_else(PoisonError::into_inner));
    // Going on to twice the known lines keeps the sum of all scans linear.
    let mut enough = 0;
    if let Some(known) = lock() {
        if let Some(position) = recall(&known) {
            return Ok(Ok((position, known.lines[position as usize].to_string())));
        }
        enough = if known.bytes < MEMO_BYTES { 2 * known.lines.len() as u64 } else { 0 };
    }
    let (mut position, mut found, mut has_room) = (0, None, true);
    for_each_line(catalog, job, |line| {
        if has_room && let Some(mut known) = lock() {
            has_room = known.bytes < MEMO_BYTES;
            if has_room && known.lines.len() as u64 == position {
                let line = Arc::<str>::from(line);
                known.bytes += line.len() + MEMO_BYTES_PER_LINE;
                known.positions.insert(line.clone(), position);
                known.lines.push(line);
            }
        }
        if wanted(position, line) {
            found = Some((position, line.to_string()));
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

/// The position of a structure's class, found by listing up to it.
pub fn rank<C: Catalog + ?Sized>(catalog: &C, line: &str, job: &Job) -> Result<Natural> {
    let wanted = catalog.canon(line, job)?;
    let found = find(catalog, job, |known| known.positions.get(&*wanted).copied(), |_, line| line == wanted)?;
    found.map(|(position, _)| position.into()).map_err(|_| Error::input("this structure is not in the list"))
}

/// The line at a position, found by listing up to it.
pub fn unrank<C: Catalog + ?Sized>(catalog: &C, rank: &Natural, job: &Job) -> Result<String> {
    if *rank >= SCAN_LIMIT {
        admit_long_scan(job)?;
    }
    let recall = |known: &Known| u64::try_from(rank).ok().filter(|&rank| rank < known.lines.len() as u64);
    let found = find(catalog, job, recall, |position, _| *rank == position)?;
    found.map(|(_, line)| line).map_err(|count| past_the_end(rank, &count.into()))
}

/// The error for a position that a list of `count` lines does not have.
pub fn past_the_end(rank: &Natural, count: &Natural) -> Error {
    Error::input(format!(
        "there is no position {rank}: positions start at 0, and the list's length is {count}"
    ))
}

fn admit_long_scan(job: &Job) -> Result<()> {
    // Only a forced job is admitted to work without end.
    job.admit("", Cost { seconds: f64::INFINITY, bytes: 0.0 }, "").map_err(|_| {
        Error::refused(format!(
            "this family's positions are found by listing it, and this one is not among the first {SCAN_LIMIT}"
        ))
        .help("`sample` draws structures without listing; --force lists as far as it takes")
    })
}
