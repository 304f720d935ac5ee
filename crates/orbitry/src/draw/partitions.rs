//! Partitions: of a number as a Young diagram, and of a set as its blocks.

use super::beads::BEAD_RADIUS;
use super::figure::{FAINT, Figure, INK, PAPER, at, flow, polyline, stack};
use super::palette::Paint;

const CELL: f64 = 14.0;
const BLOCK: &str = "#d9e8f2";
const BEAD_STEP: f64 = 2.0 * BEAD_RADIUS + 5.0;
/// A longer block goes on below, within its frame.
const BLOCK_BEADS: usize = 32;
/// The width at which the blocks of one partition go on below.
const BLOCKS_WIDTH: f64 = 640.0;

/// A row of cells for each part, from the top. An empty part is a dash.
pub fn young_diagram(rows: &[Vec<Paint>]) -> Figure {
    let mut figure = Figure::default();
    for (i, row) in rows.iter().enumerate() {
        let start = at(0.0, CELL * i as f64);
        if row.is_empty() {
            figure.cover(start + at(CELL, CELL) * 0.5, CELL / 2.0);
            figure.path(&polyline([3.0, CELL - 3.0].map(|x| start + at(x, CELL / 2.0))), &[]);
        }
        for (j, cell) in row.iter().enumerate() {
            let corner = start + at(CELL * j as f64, 0.0);
            figure.rectangle(corner, at(CELL, CELL), &[("fill", &cell.fill), ("stroke", PAPER)]);
            cell.write(&mut figure, corner + at(CELL, CELL) * 0.5, CELL);
        }
    }
    figure
}

/// Points in a frame. A thread joins them if their order matters.
pub fn block(beads: &[Paint], ordered: bool) -> Figure {
    let place = |i: usize| at((i % BLOCK_BEADS) as f64, (i / BLOCK_BEADS) as f64) * BEAD_STEP;
    let (mut figure, margin) = (Figure::default(), at(1.0, 1.0) * (BEAD_RADIUS + 4.0));
    let last = beads.len().max(1) - 1;
    let size = at(place(last.min(BLOCK_BEADS - 1)).x, place(last).y) + margin * 2.0;
    figure.rectangle(margin * -1.0, size, &[("fill", BLOCK), ("stroke", FAINT), ("rx", "12")]);
    for start in (0..last).step_by(BLOCK_BEADS).filter(|_| ordered) {
        let thread = polyline([place(start), place(last.min(start + BLOCK_BEADS - 1))]);
        figure.path(&thread, &[("stroke", INK), ("stroke-width", "3")]);
    }
    beads.iter().enumerate().for_each(|(i, bead)| bead.bead(&mut figure, place(i), BEAD_RADIUS));
    figure
}

/// Side by side, or from the top if their order matters.
pub fn blocks(blocks: &[Figure], ordered: bool) -> Figure {
    if ordered { stack(blocks, 3.0) } else { flow(blocks, BLOCKS_WIDTH, 6.0, false) }
}
