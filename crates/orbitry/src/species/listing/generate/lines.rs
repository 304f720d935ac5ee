//! The lines of a plan's structures: as text, or as the graphs of trees.

use std::ops::Range;

use smallvec::SmallVec;

use super::plan::{PartId, Plan};
use super::template::{CELL_BYTES, Cell, NO_LABEL, Text, render};
use super::walk::Batch;
use crate::combinat::graph::Graph;
use crate::error::Result;
use crate::files::nauty::Sparse6;
use crate::listing::{Notation, Sink};
use crate::species::listing::term::Term;

impl Plan {
    /// Yields the structures at some positions of a part, as lines if the sink takes those. There is no
    /// `notation` where a line needs the term.
    pub fn list(
        &mut self,
        root: PartId,
        positions: Range<u64>,
        notation: Option<Notation>,
        out: &mut dyn Sink<Term>,
    ) -> Result<()> {
        let mut is_done = positions.is_empty();
        if let Some(notation) = notation.filter(|_| !is_done) {
            self.want_automorphisms(out.wants_stabilizers());
            let (vertices, mut line) = (self.parts[root].size as usize, Vec::new());
            let (is_in_order, mut graph) = (!self.labeled, Graph { vertices, ..Graph::default() });
            self.walk(root, positions.clone(), &mut |batch| {
                is_done = match notation {
                    Notation::Text => texts(batch, &mut line, out)?,
                    Notation::Sparse6 if is_in_order => sparse_graphs(batch, vertices, &mut line, out)?,
                    _ => graphs(batch, notation, &mut graph, &mut line, out)?,
                };
                if batch.was_slow { out.check().map(|()| is_done) } else { Ok(is_done) }
            })?;
        }
        for position in if is_done { 0..0 } else { positions } {
            out.take(&self.term(root, position)?, None)?;
            out.check()?;
        }
        Ok(())
    }
}

/// Passes on the lines that `write` leaves at the start of `line`, given their positions. It returns their
/// lengths. Tells whether the sink takes lines.
#[inline]
fn deliver(
    batch: &Batch<'_>,
    line: &mut Vec<u8>,
    out: &mut dyn Sink<Term>,
    mut write: impl FnMut(usize, &mut Vec<u8>) -> usize,
) -> Result<bool> {
    if let Some(lines) = out.lines() {
        for position in batch.positions.clone() {
            let end = write(position, line);
            lines.extend_from_slice(&line[..end]);
            lines.push(b'\n');
        }
        return out.wrote().map(|()| true);
    }
    for position in batch.positions.clone() {
        let end = write(position, line);
        if !out.take_line(&line[..end], &batch.automorphisms_at(position))? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn make_room(line: &mut Vec<u8>, bytes: usize) {
    line.resize(line.len().max(bytes), 0);
}

fn texts(batch: &Batch<'_>, line: &mut Vec<u8>, out: &mut dyn Sink<Term>) -> Result<bool> {
    let Batch { before, entries, after, .. } = *batch;
    // The text after the part is kept behind the room for the line.
    let room = CELL_BYTES * (before.len() + entries.longest + after.len() + 1);
    make_room(line, room + CELL_BYTES * (after.len() + 1));
    let start = render(before, Text::of_label, line, 0);
    let suffix = room..render(after, Text::of_label, line, room);
    let names: SmallVec<[Text; 32]> = batch.labels.iter().map(|&label| Text::of_label(label)).collect();
    let names = names.as_slice();
    deliver(batch, line, out, |position, line| {
        let name = |label: u32| names.get(label as usize).copied().unwrap_or_default();
        let end = render(entries.get(position), name, line, start);
        // Short copies of a fixed length need no call.
        if suffix.len() <= CELL_BYTES {
            line.copy_within(suffix.start..suffix.start + CELL_BYTES, end);
        } else {
            line.copy_within(suffix.clone(), end);
        }
        end + suffix.len()
    })
}

/// The edges that some cells have to their parents, each with the parent first.
#[inline]
fn edges(cells: impl Iterator<Item = Cell>) -> impl Iterator<Item = [u32; 2]> {
    let is_edge =
        |cell: &Cell| cell.parent != NO_LABEL && cell.label != NO_LABEL && cell.parent != cell.label;
    cells.filter(is_edge).map(|cell| [cell.parent, cell.label])
}

/// The cells of a structure from the part that varies on.
#[inline]
fn later_cells<'a>(batch: &'a Batch<'_>, position: usize) -> impl Iterator<Item = Cell> + 'a {
    let own = batch.entries.get(position).iter().map(|cell| cell.placed(batch.labels, batch.parent));
    own.chain(batch.after.iter().copied())
}

fn graphs(
    batch: &Batch<'_>,
    notation: Notation,
    graph: &mut Graph,
    line: &mut Vec<u8>,
    out: &mut dyn Sink<Term>,
) -> Result<bool> {
    deliver(batch, line, out, |position, line| {
        graph.edges.clear();
        edges(batch.before.iter().copied().chain(later_cells(batch, position)))
            .for_each(|edge| graph.edges.push(edge));
        line.clear();
        notation.write_graph(graph, line);
        line.len()
    })
}

/// Vertices that are numbered in preorder give their edges in the order that sparse6 wants.
fn sparse_graphs(
    batch: &Batch<'_>,
    vertices: usize,
    line: &mut Vec<u8>,
    out: &mut dyn Sink<Term>,
) -> Result<bool> {
    make_room(line, Sparse6::most_bytes(vertices));
    let mut prefix = Sparse6::start(vertices, line);
    edges(batch.before.iter().copied()).for_each(|edge| prefix.add(edge, line));
    deliver(batch, line, out, |position, line| {
        let (mut encoder, line) = (prefix, line.as_mut_slice());
        edges(later_cells(batch, position)).for_each(|edge| encoder.add(edge, line));
        encoder.finish(line)
    })
}
