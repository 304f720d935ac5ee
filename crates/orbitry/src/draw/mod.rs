//! Pictures, as SVG.
//!
//! `colorings`, `species` and `tables` choose a picture for each structure, and `orders` recognizes orders. `beads`,
//! `solid`, `tree`, `partitions` and `graph` draw them, and know nothing of families. A graph's vertices get their
//! places from `layout`, and its edges their courses from `route`. `sheet` and `plot` make whole pages.

mod beads;
mod cells;
pub(crate) mod colorings;
pub(crate) mod crystal;
mod figure;
pub(crate) mod fit;
mod graph;
pub(crate) mod layout;
pub(crate) mod orders;
pub(crate) mod palette;
mod partitions;
pub(crate) mod plot;
mod point;
mod route;
pub(crate) mod sheet;
mod solid;
pub(crate) mod species;
pub(crate) mod tables;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use figure::Figure;

/// The most characters of a program that a caption shows.
const MAX_CAPTION: usize = 240;

/// A program on one line, without its comment lines.
pub(crate) fn caption(program: &str) -> String {
    let mut line = String::new();
    for part in program.lines().map(str::trim).filter(|part| !part.is_empty() && !part.starts_with('#')) {
        let continues =
            line.ends_with(|c| ";,([{+-*=^@<".contains(c)) || part.starts_with(|c| ")]}+-*@>".contains(c));
        line += if line.is_empty() {
            ""
        } else if continues {
            " "
        } else {
            "; "
        };
        line += part;
    }
    figure::shortened(&line, MAX_CAPTION)
}
