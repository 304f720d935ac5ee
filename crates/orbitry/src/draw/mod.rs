//! Pictures, as SVG.

mod beads;
mod figure;
pub(crate) mod fit;
mod graph;
mod palette;
pub(crate) mod plot;
mod solid;
mod tree;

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
