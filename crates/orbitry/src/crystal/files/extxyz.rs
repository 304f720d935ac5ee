//! One frame of extended XYZ: the number of atoms, a line of `key=value` pairs, and a line for each atom.

use std::array::from_fn;

use super::{Description, at_line, checked_position, number, shown, whole_cell};
use crate::crystal::geometry::{Metric, Real, along, inverse};
use crate::crystal::species::Species;
use crate::error::{Error, Result};

/// The columns of a frame that does not name them.
const USUAL_PROPERTIES: &str = "species:S:1:pos:R:3";

/// The number of atoms and the line of pairs, if a frame with a cell begins here.
pub fn header(text: &str) -> Option<(usize, &str)> {
    let mut lines = text.lines();
    let count = lines.next()?.trim().parse().ok()?;
    lines.next().filter(|pairs| value(pairs, "lattice").is_some()).map(|pairs| (count, pairs))
}

/// The value, without its quotes, of a key that is given in lower case.
fn value<'a>(pairs: &'a str, key: &str) -> Option<&'a str> {
    let lower = pairs.to_ascii_lowercase();
    let starts_word = |&at: &usize| at == 0 || pairs[..at].ends_with(char::is_whitespace);
    let mut starts = lower.match_indices(key).map(|found| found.0).filter(starts_word);
    let rest = starts.find_map(|at| pairs[at + key.len()..].trim_start().strip_prefix('='))?.trim_start();
    match rest.strip_prefix('"') {
        Some(quoted) => quoted.split('"').next(),
        None => rest.split_whitespace().next(),
    }
}

/// The first column of a property. Each is given as `name:type:width`.
fn column(properties: &str, wanted: &str) -> Option<usize> {
    let (fields, mut first) = (Vec::from_iter(properties.split(':')), 0usize);
    for &[name, _, width] in fields.as_chunks::<3>().0 {
        if name.eq_ignore_ascii_case(wanted) {
            return Some(first);
        }
        first = first.checked_add(width.parse().ok()?)?;
    }
    None
}

fn cell(pairs: &str) -> Result<Metric> {
    let words = value(pairs, "lattice").unwrap_or_default().split_whitespace();
    let entries: Option<Vec<f64>> = words.map(number).collect();
    let Some(entries) = entries.filter(|entries| entries.len() == 9) else {
        return Err(at_line(2, "`Lattice` must be nine numbers in quotes"));
    };
    Metric::checked(from_fn(|i| from_fn(|j| entries[3 * i + j]))).map_err(|error| error.within("line 2"))
}

/// The text begins with this [`header`].
pub fn read(text: &str, (count, pairs): (usize, &str)) -> Result<Description> {
    let (metric, properties) = (cell(pairs)?, value(pairs, "properties").unwrap_or(USUAL_PROPERTIES));
    let (Some(species), Some(pos)) = (column(properties, "species"), column(properties, "pos")) else {
        return Err(at_line(2, "`Properties` must have `species` and `pos`"));
    };
    if value(pairs, "occupancy").is_some() || column(properties, "occupancy").is_some() {
        let error = at_line(2, "occupancies are not read from extended XYZ");
        return Err(error.help("use a CIF, or remove them if every site is full"));
    }
    let to_coordinates = inverse(&metric.basis);
    let (mut lines, mut atoms) = (text.lines().zip(1usize..).skip(2), Vec::new());
    for (row, line) in lines.by_ref().take(count) {
        let name = row.split_whitespace().nth(species).filter(|name| name.starts_with(char::is_alphabetic));
        let numbers: Vec<f64> = row.split_whitespace().skip(pos).map_while(number).collect();
        let place: Option<Real> = numbers.first_chunk().copied();
        let (Some(name), Some(place)) = (name, place) else {
            return Err(at_line(
                line,
                format!("expected a species and a position, but found {}", shown(row)),
            ));
        };
        atoms.push((Species::of_symbol(name), checked_position(along(place, &to_coordinates), line)?, line));
    }
    if atoms.len() < count {
        return Err(at_line(atoms.len() + 3, format!("expected one of {count} atoms, but the file ends")));
    }
    match lines.find(|(row, _)| !row.trim().is_empty()) {
        None => Ok(whole_cell(metric, atoms)),
        Some(_) if super::split(text).len() > 1 => {
            Err(Error::input("this file has several frames").help("keep one in each file"))
        }
        Some((_, line)) => {
            Err(at_line(line, format!("there are more atoms than the {count} that are counted")))
        }
    }
}
