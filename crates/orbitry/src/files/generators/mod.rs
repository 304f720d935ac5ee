//! Permutations from a file, in the notation of whichever system wrote it.
//!
//! `lines` takes off comments and prompts. `notation` and `statements` then read whatever stands in brackets,
//! and a file without such is a `table` of numbers. Either gives a `Draft`, with points as they were written, and
//! `draft` settles the numbering and the degree once for the whole file. Nothing that could be a
//! permutation is passed over in silence.

mod draft;
mod dreadnaut;
mod lines;
mod notation;
mod statements;
mod table;
#[cfg(test)]
mod tests;
mod tree;
mod values;

use std::path::Path;
use std::str::FromStr;

use crate::error::{Error, Result};

/// The largest number of points.
const MAX_POINTS: u32 = 10_000_000;
/// The most permutations times points.
const MAX_ENTRIES: usize = 250_000_000;

/// The permutations of a file, in its order and with its repeats.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Generators {
    pub degree: usize,
    /// For each permutation, the images of `0..degree`.
    pub images: Vec<Vec<u32>>,
    /// For each permutation, the line on which it starts, from 1.
    pub lines: Vec<usize>,
}

/// What the user says about a file that does not speak for itself.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct ReadOptions {
    /// The number of the first point: 0 or 1.
    pub base: Option<u64>,
    pub format: Option<Format>,
    /// The number of points, where that is more than the file shows.
    pub degree: Option<u64>,
}

/// Settles a file that can be read in two ways. It parses from its name in lower case.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    /// Every row or innermost bracket is a list of images.
    Images,
    /// Every column of a table is a list of images.
    Columns,
    /// Cycles, where a line end or a gap that could end a permutation does.
    Cycles,
    /// Cycles, where a line end or a gap that could lie within a permutation does.
    Wrapped,
    /// Every list of cycles is one permutation.
    Lists,
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Format> {
        match name.to_ascii_lowercase().as_str() {
            "images" => Ok(Format::Images),
            "columns" => Ok(Format::Columns),
            "cycles" => Ok(Format::Cycles),
            "wrapped" => Ok(Format::Wrapped),
            "lists" => Ok(Format::Lists),
            _ => Err(Error::input(format!("unknown format `{name}`"))
                .help("the formats are images, columns, cycles, wrapped and lists; most files need none")),
        }
    }
}

/// The permutations in a file. Errors name the file and the line.
pub(crate) fn read_generators(path: &Path, options: ReadOptions) -> Result<Generators> {
    parse_generators(&super::read_text(path)?, options).map_err(|error| error.within(path.display()))
}

/// The permutations in text that [`super::decode`] gave. Errors name the line.
pub(crate) fn parse_generators(text: &str, options: ReadOptions) -> Result<Generators> {
    if options.base.is_some_and(|base| base > 1) {
        return Err(Error::input("base must be 0 or 1"));
    }
    let text = &*lines::without_terminal_colors(text);
    let read = |lines: &[lines::Line], format| {
        let found = notation::read(lines, format)?;
        if found.draft.is_empty() {
            let table = table::read(lines, format)?;
            if !table.is_empty() {
                return Ok(table);
            }
        }
        found.doubt.map_or(Ok(found.draft), Err)
    };
    let draft = match dreadnaut::Run::find(text)? {
        Some(run) => run.complete(read(&run.lines, None)?)?,
        None => read(&lines::clean(text), options.format)?,
    };
    if draft.is_empty() {
        return Err(Error::input("there are no permutations in it")
            .help("write one on each line, as cycles such as (1,2)(3,4) or as images such as 2 1 4 3"));
    }
    draft.finish(options)
}

fn fault(line: usize, message: impl Into<String>) -> Error {
    Error::input(message).within(format_args!("line {line}"))
}

fn too_large(what: impl std::fmt::Display) -> Error {
    Error::refused(format!("{what} is too large: the limit is {MAX_POINTS} points"))
}

/// A number as a point or a degree.
fn point(number: u64, line: usize) -> Result<u32> {
    u32::try_from(number).ok().filter(|&point| point <= MAX_POINTS).ok_or_else(|| {
        let what = if number == u64::MAX { "a number".to_string() } else { format!("the number {number}") };
        too_large(what).within(format_args!("line {line}"))
    })
}

/// The whole number that `text` spells, perhaps as `3.0` or `3.00e+00`. It saturates.
fn whole_number(text: &str) -> Option<u64> {
    if !text.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    if text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(text.parse().unwrap_or(u64::MAX));
    }
    let value: f64 = text.parse().ok()?;
    // `1.000` may be a thousand.
    let grouped = text.split_once('.').is_some_and(|(_, tail)| tail.len() == 3);
    (value.fract() == 0.0 && !grouped).then_some(value as u64)
}
