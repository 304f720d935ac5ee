//! Points in a ring, in a row or on a board.

use std::f64::consts::{PI, TAU};

use super::figure::{FAINT, Figure, Point, at, polyline};
use super::palette::Paint;

pub const BEAD_RADIUS: f64 = 8.0;
const BEAD_STEP: f64 = 2.0 * BEAD_RADIUS + 3.0;
/// A longer row goes on below.
const ROW_BEADS: usize = 48;
pub const CELL: f64 = 20.0;

/// Clockwise from the top.
pub fn ring(beads: &[Paint]) -> Figure {
    let count = beads.len().max(3) as f64;
    let radius = (BEAD_STEP / 2.0 / (PI / count).sin()).max(2.0 * BEAD_RADIUS + 2.0);
    let mut figure = Figure::default();
    figure.circle(Point::default(), radius, &[("stroke", FAINT)]);
    figure.cover(Point::default(), radius + BEAD_RADIUS);
    for (i, bead) in beads.iter().enumerate() {
        bead.bead(&mut figure, Point::polar(radius, TAU * i as f64 / beads.len() as f64), BEAD_RADIUS);
    }
    figure
}

pub fn row(beads: &[Paint]) -> Figure {
    let mut figure = Figure::default();
    let place = |i: usize| at((i % ROW_BEADS) as f64, (i / ROW_BEADS) as f64) * BEAD_STEP;
    let overhang = at(BEAD_STEP * 0.7, 0.0);
    for start in (0..beads.len().max(1)).step_by(ROW_BEADS) {
        let ends =
            [place(start) - overhang, place((start + ROW_BEADS).min(beads.len()).max(1) - 1) + overhang];
        ends.iter().for_each(|&end| figure.cover(end, 0.5));
        figure.path(&polyline(ends), &[("stroke", FAINT)]);
    }
    beads.iter().enumerate().for_each(|(i, bead)| bead.bead(&mut figure, place(i), BEAD_RADIUS));
    figure
}

/// Cells row by row, with the top left corner at the origin.
pub fn board(cells: &[Paint], columns: usize) -> Figure {
    let mut figure = Figure::default();
    for (i, cell) in cells.iter().enumerate() {
        let corner = at((i % columns) as f64, (i / columns) as f64) * CELL;
        figure.rectangle(corner, at(CELL, CELL), &[("fill", &cell.fill)]);
        cell.write(&mut figure, corner + at(CELL, CELL) * 0.5, CELL);
    }
    figure
}
