//! VASP's POSCAR and CONTCAR.

use std::array::from_fn;

use super::{Description, at_line, checked_position, number, shown, whole_cell};
use crate::crystal::geometry::{Metric, Real, along, inverse, volume};
use crate::crystal::species::{Species, element};
use crate::error::{Error, Result};

/// The words of a line before any comment.
fn words(line: &str) -> impl Iterator<Item = &str> {
    line[..line.find(['!', '#']).unwrap_or(line.len())].split_whitespace()
}

/// The numbers that a line begins with.
fn numbers(line: &str) -> Vec<f64> {
    words(line).map_while(number).collect()
}

/// Whether the lines begin with a scale and three vectors.
fn has_cell<'a>(mut lines: impl Iterator<Item = &'a str>) -> bool {
    lines.next().is_some_and(|scale| matches!(numbers(scale).len(), 1 | 3))
        && lines.take(3).filter(|line| numbers(line).len() == 3).count() == 3
}

/// Whether a file's own beginning is here, rather than a run of coordinates.
pub fn begins_with_comment(text: &str) -> bool {
    let mut lines = text.lines().skip(1);
    lines.clone().next().is_some_and(|scale| numbers(scale).len() == 1)
        && has_cell(lines.clone())
        && lines.nth(4).is_some_and(|names| numbers(names).is_empty())
}

/// The number of lines before the scale. An empty comment is easily lost, and lines are easily added.
fn preamble(text: &str) -> usize {
    let has_names = |skipped: &usize| {
        has_cell(text.lines().skip(*skipped))
            && text
                .lines()
                .nth(skipped + 4)
                .is_some_and(|own| own.trim_start().starts_with(char::is_alphabetic))
    };
    [1, 0, 2, 3].into_iter().find(has_names).unwrap_or(1)
}

pub fn begins(text: &str) -> bool {
    has_cell(text.lines().skip(preamble(text)))
}

struct Lines<'a> {
    rest: std::str::Lines<'a>,
    /// That of the last one taken.
    number: usize,
}

impl<'a> Lines<'a> {
    fn take(&mut self, what: &str) -> Result<&'a str> {
        self.number += 1;
        self.rest.next().ok_or_else(|| at_line(self.number, format!("expected {what}, but the file ends")))
    }

    fn wrong(&self, what: &str, line: &str) -> Error {
        let found = if line.trim().is_empty() { "an empty line".into() } else { shown(line) };
        at_line(self.number, format!("expected {what}, but found {found}"))
    }

    fn vector(&mut self, what: &str) -> Result<Real> {
        let line = self.take(what)?;
        numbers(line).first_chunk().copied().ok_or_else(|| self.wrong(what, line))
    }

    /// The first letter, in lower case.
    fn initial(&mut self, what: &str) -> Result<(&'a str, char)> {
        self.take(what)
            .map(|line| (line, line.trim_start().chars().next().unwrap_or(' ').to_ascii_lowercase()))
    }
}

pub fn read(text: &str) -> Result<Description> {
    let mut lines = Lines { rest: text.lines(), number: 0 };
    let mut comment = "";
    for _ in 0..preamble(text) {
        comment = lines.take("a CIF or a POSCAR")?;
    }
    let (metric, scales) = cell(&mut lines)?;
    let kinds = kinds(&mut lines, comment)?;
    let what = "`Direct` or `Cartesian`";
    let mut mode = lines.initial(what)?;
    if mode.1 == 's' {
        mode = lines.initial(what)?;
    }
    let to_coordinates = match mode.1 {
        'c' | 'k' => Some(inverse(&metric.basis)),
        'd' | 'f' => None,
        _ => return Err(lines.wrong(what, mode.0)),
    };
    let mut atoms = Vec::new();
    for (species, count) in kinds {
        let what = format!("the coordinates of one of {count} atoms of {}", species.name);
        for _ in 0..count {
            let own = lines.vector(&what)?;
            let position =
                to_coordinates.map_or(own, |matrix| along(from_fn(|i| own[i] * scales[i]), &matrix));
            atoms.push((species.clone(), checked_position(position, lines.number)?, lines.number));
        }
    }
    // Velocities come after an empty line, or after a word.
    let after = lines.rest.clone().next().unwrap_or("");
    if numbers(after).len() >= 3 {
        return Err(at_line(
            lines.number + 1,
            format!("there are more atoms than the {} that are counted", atoms.len()),
        ));
    } else if super::split(text).len() > 1 {
        return Err(Error::input("this file has several POSCARs").help("keep one in each file"));
    }
    Ok(whole_cell(metric, atoms))
}

/// The cell, and what each Cartesian coordinate is multiplied by.
fn cell(lines: &mut Lines<'_>) -> Result<(Metric, Real)> {
    let what = "a POSCAR's scale";
    let line = lines.take(what)?;
    let (factors, wrong) = (
        numbers(line),
        lines
            .wrong(what, line)
            .help("a crystal is read from a CIF, a POSCAR, or extended XYZ with `Lattice=`"),
    );
    if factors.is_empty() {
        return Err(wrong);
    }
    let what = "the three numbers of a lattice vector";
    let basis = [lines.vector(what)?, lines.vector(what)?, lines.vector(what)?];
    let scales = match factors[..] {
        [wanted] if wanted < 0.0 => [libm::cbrt(-wanted / volume(&basis).abs()); 3],
        [all] if all > 0.0 => [all; 3],
        [x, y, z] if x.min(y).min(z) > 0.0 => [x, y, z],
        _ => return Err(wrong),
    };
    let metric = Metric::checked(basis.map(|vector| from_fn(|i| vector[i] * scales[i])));
    Ok((metric.map_err(|error| error.within(format!("line {}", lines.number)))?, scales))
}

/// Each species with its number of atoms. VASP 4 has no line of names, and keeps them in the comment.
fn kinds(lines: &mut Lines<'_>, comment: &str) -> Result<Vec<(Species, usize)>> {
    let is_names = |line: &str| line.trim_start().starts_with(char::is_alphabetic);
    let mut names = Vec::new();
    let mut line = lines.take("the names of the species")?;
    // VASP wraps both lines after 20 species.
    while is_names(line) && names.len() % 20 == 0 {
        names.extend(words(line));
        line = lines.take("the numbers of atoms")?;
    }
    let mut counts: Vec<usize> = words(line).map_while(|word| word.parse().ok()).collect();
    while !counts.is_empty() && counts.len() < names.len() && counts.len().is_multiple_of(20) {
        line = lines.take("the numbers of atoms")?;
        counts.push(
            words(line)
                .next()
                .and_then(|word| word.parse().ok())
                .ok_or_else(|| lines.wrong("a number", line))?,
        );
        counts.extend(words(line).skip(1).map_while(|word| word.parse::<usize>().ok()));
    }
    if names.is_empty() && !counts.is_empty() {
        names.extend(words(comment).filter(|word| element(word).is_some()));
        if names.len() != counts.len() || words(comment).count() != names.len() {
            let error = at_line(lines.number, "the species have no names");
            return Err(error.help("put a line with their elements, such as `Mg Al O`, before this one"));
        }
    }
    if counts.len() != names.len() || counts.iter().all(|&count| count == 0) {
        return Err(lines.wrong(&format!("the numbers of atoms of {} species", names.len()), line));
    } else if let Some(name) = names.iter().find(|name| !name.starts_with(char::is_alphabetic)) {
        return Err(at_line(lines.number - 1, format!("{} names no kind of atom", shown(name))));
    }
    // A potential's name, such as `Fe_pv/2a9f`, begins with its element.
    let species =
        |name: &str| Species::of_symbol(name.split(['_', '/']).next().and_then(element).unwrap_or(name));
    Ok(names.into_iter().map(species).zip(counts).collect())
}
