//! CIF, POSCAR and extended XYZ.

mod cif;
mod extxyz;
mod operations;
mod poscar;
mod symbols;
#[cfg(test)]
mod tests;
mod tokens;
pub mod write;

use std::fmt::Display;

use rustc_hash::FxHashMap;

use super::geometry::{Metric, Motion, Real};
use super::species::Species;
use crate::error::{Error, Result};

/// A coordinate beyond this is a slip, and would lose digits.
const FARTHEST: f64 = 1e4;

/// What a file says.
pub struct Description {
    pub metric: Metric,
    /// A group, up to lattice vectors, which makes the cell's atoms from `atoms`.
    pub motions: Vec<Motion>,
    pub atoms: Vec<Atom>,
    pub notes: Vec<String>,
}

pub struct Atom {
    pub label: String,
    pub species: Species,
    pub position: Real,
    pub occupancy: f64,
    pub line: usize,
}

/// What settles the doubts that a CIF can leave.
#[derive(Default)]
pub struct Choices {
    pub block: Option<String>,
    pub origin: Option<u64>,
}

/// Reads a CIF, a POSCAR or a frame of extended XYZ, which their contents tell apart.
pub fn read(text: &str, choices: &Choices) -> Result<Description> {
    if !poscar::begins(text) && is_cif(text) {
        cif::read(text, choices)
    } else if choices.block.is_some() || choices.origin.is_some() {
        Err(Error::input("`block=` and `origin=` are for CIF files, and this is none"))
    } else if let Some(header) = extxyz::header(text) {
        extxyz::read(text, header)
    } else {
        poscar::read(text)
    }
}

/// A cell whose atoms are all listed, each with its coordinates and its line. They are labeled `Cu1`, `Cu2`, ….
fn whole_cell(metric: Metric, listed: Vec<(Species, Real, usize)>) -> Description {
    let (mut atoms, mut numbered) = (Vec::new(), FxHashMap::<String, usize>::default());
    for (species, position, line) in listed {
        let number = numbered.entry(species.name.clone()).and_modify(|number| *number += 1).or_insert(1);
        let label = format!("{}{number}", species.name);
        atoms.push(Atom { label, species, position, occupancy: 1.0, line });
    }
    Description { metric, motions: vec![Motion::IDENTITY], atoms, notes: Vec::new() }
}

fn begins_with(line: &str, start: &str) -> bool {
    line.trim_start().get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start))
}

fn is_cif(text: &str) -> bool {
    text.lines().any(|line| begins_with(line, "data_") || begins_with(line, "_cell"))
}

/// The structures of a text that holds CIF blocks, POSCARs or frames one after another. Any other text has none.
pub fn split(text: &str) -> Vec<&str> {
    let mut starts = Vec::new();
    let lines = std::iter::once(0).chain(text.match_indices('\n').map(|found| found.0 + 1));
    if extxyz::header(text).is_some() {
        starts.extend(lines.filter(|&start| extxyz::header(&text[start..]).is_some()));
    } else if poscar::begins(text) {
        starts.extend(lines.filter(|&start| start == 0 || poscar::begins_with_comment(&text[start..])));
    } else if is_cif(text) {
        starts = cif::starts(text);
    }
    let ends = starts.iter().skip(1).copied().chain([text.len()]);
    starts.iter().zip(ends).map(|(&start, end)| &text[start..end]).collect()
}

fn at_line(line: usize, message: impl Display) -> Error {
    Error::input(format!("line {line}: {message}"))
}

/// A piece of a file, for a message.
fn shown(text: &str) -> String {
    format!("`{}`", crate::job::excerpt(text.trim()))
}

/// A finite number, which may have an uncertainty, Fortran's exponent, or be a fraction.
fn number(text: &str) -> Option<f64> {
    let is_digits =
        |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    let text = match text.strip_suffix(')').and_then(|rest| rest.split_once('(')) {
        Some((value, uncertainty)) => is_digits(uncertainty).then_some(value)?,
        None => text,
    };
    let decimal = |text: &str| match text.parse::<f64>() {
        Ok(value) => Some(value),
        Err(_) => text.replace(['d', 'D'], "e").replace(['−', '–'], "-").parse().ok(),
    };
    let value = match text.split_once('/') {
        Some((above, below)) => decimal(above)? / decimal(below)?,
        None => decimal(text)?,
    };
    value.is_finite().then_some(value)
}

fn checked_position(position: Real, line: usize) -> Result<Real> {
    match position.iter().all(|x| x.abs() <= FARTHEST) {
        true => Ok(position),
        false => Err(at_line(line, format!("this atom lies over {FARTHEST} cells away"))),
    }
}
