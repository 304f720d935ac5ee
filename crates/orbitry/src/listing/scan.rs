//! Going through a listing on one thread, and `rank` and `unrank` by that means.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;

use malachite::Natural;

use super::{Catalog, Sink, sink};
use crate::error::{Error, Result};
use crate::job::{Cost, Job};

/// A scan that is not forced gives up after this many lines.
const SCAN_LIMIT: u64 = 10_000_000;

/// Visits the listing's lines in order, until `visit` breaks off with a result.
pub fn for_each_line<C: Catalog + ?Sized, T>(
    catalog: &C,
    job: &Job,
    mut visit: impl FnMut(&str) -> Result<ControlFlow<T>>,
) -> Result<Option<T>> {
    let mut found = None;
    let mut deliver = |chunk: &mut Vec<u8>| {
        for line in sink::lines(chunk)? {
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

/// The position of a structure's class, found by listing up to it.
pub fn rank<C: Catalog + ?Sized>(catalog: &C, line: &str, job: &Job) -> Result<Natural> {
    let wanted = catalog.canon(line, job)?;
    let mut position = 0u64;
    let found = for_each_line(catalog, job, |line| {
        if line == wanted {
            return Ok(ControlFlow::Break(position));
        }
        position += 1;
        if position == SCAN_LIMIT {
            admit_long_scan(job)?;
        }
        Ok(ControlFlow::Continue(()))
    })?;
    found.map(Natural::from).ok_or_else(|| Error::input("this structure is not in the list"))
}

/// The line at a position, found by listing up to it.
pub fn unrank<C: Catalog + ?Sized>(catalog: &C, rank: &Natural, job: &Job) -> Result<String> {
    if *rank >= SCAN_LIMIT {
        admit_long_scan(job)?;
    }
    let mut position = 0u64;
    let found = for_each_line(catalog, job, |line| {
        position += 1;
        Ok(if *rank == position - 1 { ControlFlow::Break(line.into()) } else { ControlFlow::Continue(()) })
    })?;
    found.ok_or_else(|| past_the_end(rank, &Natural::from(position)))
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
