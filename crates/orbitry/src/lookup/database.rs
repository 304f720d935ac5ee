//! The OEIS's files `stripped`, with lines `A000045 ,0,1,1,2,`, and `names`, with `A000045 Fibonacci numbers`.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::{Hit, Query, printable};
use crate::error::{Error, Result};
use crate::files::read_text;
use crate::job::Job;

/// The hits in the order of the files. A path is either file, or a folder that holds them.
pub(crate) fn search(paths: &[PathBuf], query: &Query, job: &Job) -> Result<Vec<Hit>> {
    let files = with_names(paths)?;
    let texts =
        files.iter().map(|path| job.check().and_then(|()| read_text(path))).collect::<Result<Vec<_>>>()?;
    let entries = || texts.iter().flat_map(|text| text.lines()).filter_map(entry);
    let mut hits = Vec::new();
    let mut places = FxHashMap::default();
    let mut has_terms = false;
    for (number, data) in entries().filter(|(_, rest)| is_data(rest)) {
        job.check()?;
        has_terms = true;
        if let Some(alignment) = query.align(data).filter(|_| !places.contains_key(&number)) {
            places.insert(number, hits.len());
            hits.push(Hit { number, name: None, offset: None, alignment });
        }
    }
    if !has_terms {
        let names: Vec<_> = files.iter().map(|path| path.display().to_string()).collect();
        return Err(Error::input(format!("there are no sequences in {}", names.join(" or ")))
            .help("the terms are in the OEIS's file `stripped`, whose lines look like `A000045 ,0,1,1,2,`"));
    }
    for (number, name) in entries().filter(|(_, rest)| !is_data(rest)) {
        if let Some(&place) = places.get(&number) {
            hits[place].name = Some(printable(name));
        }
    }
    Ok(hits)
}

/// The files to read: those given, and the names beside a lone `stripped`.
fn with_names(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let beside = |folder: &Path, stem: &str| {
        ["", ".gz", ".txt"]
            .iter()
            .map(|ending| folder.join(format!("{stem}{ending}")))
            .find(|path| path.is_file())
    };
    let mut files = Vec::new();
    for path in paths {
        if path.is_dir() {
            let missing =
                || Error::input(format!("there is no `stripped` or `stripped.gz` in {}", path.display()));
            files.push(beside(path, "stripped").ok_or_else(missing)?);
        } else {
            files.push(path.clone());
        }
    }
    if let [only] = &files[..] {
        files.extend(only.parent().and_then(|folder| beside(folder, "names")).filter(|names| names != only));
    }
    Ok(files)
}

/// The number of a line's entry, and the rest of the line.
fn entry(line: &str) -> Option<(u64, &str)> {
    let line = line.trim_start().strip_prefix('A')?;
    let (digits, rest) = line.split_at(line.find(|c: char| !c.is_ascii_digit())?);
    Some((digits.parse().ok().filter(|_| digits.len() >= 6)?, rest.trim_start()))
}

fn is_data(rest: &str) -> bool {
    rest.starts_with(',')
}
