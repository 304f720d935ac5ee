//! The lines of a plan's structures: as text, or as the graphs of trees.

use std::ops::Range;

use smallvec::SmallVec;

use super::endings::{Context, Endings};
use super::plan::{PartId, Plan};
use super::template::{CELL_BYTES, Cell, NO_LABEL, Numeral, render};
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
            let (mut ends, mut encoders, mut endings) =
                (vec![0], Vec::new(), std::mem::take(&mut self.endings));
            let (is_in_order, mut graph) = (!self.labeled, Graph { vertices, ..Graph::default() });
            self.walk(root, positions.clone(), &mut |batch| {
                is_done = match notation {
                    Notation::Text => texts(batch, &mut ends, &mut line, out)?,
                    Notation::Sparse6 if is_in_order => {
                        sparse_graphs(batch, vertices, &mut encoders, &mut endings, &mut line, out)?
                    }
                    _ => graphs(batch, notation, &mut graph, &mut line, out)?,
                };
                if batch.was_slow { out.check().map(|()| is_done) } else { Ok(is_done) }
            })?;
            self.endings = endings;
        }
        for position in if is_done { 0..0 } else { positions } {
            out.take(&self.term(root, position)?, None)?;
            out.check()?;
        }
        Ok(())
    }
}

/// Passes on the lines that `write` leaves at the start of `line`, given their positions. It returns their
/// lengths, and leaves room for a line end. Tells whether the sink takes lines.
#[inline(always)]
fn deliver(
    batch: &Batch<'_>,
    line: &mut Vec<u8>,
    out: &mut dyn Sink<Term>,
    mut write: impl FnMut(usize, &mut Vec<u8>) -> usize,
) -> Result<bool> {
    if let Some(lines) = out.lines() {
        for position in batch.positions.clone() {
            let end = write(position, line);
            line[end] = b'\n';
            lines.extend_from_slice(&line[..=end]);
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

/// `ends` has the length of the line's text for each number of cells that it begins with.
fn texts(
    batch: &Batch<'_>,
    ends: &mut Vec<usize>,
    line: &mut Vec<u8>,
    out: &mut dyn Sink<Term>,
) -> Result<bool> {
    let Batch { before, entries, after, .. } = *batch;
    // The text after the part is kept behind the room for the line.
    let room = CELL_BYTES * (before.len() + entries.longest + after.len() + 1);
    make_room(line, room + CELL_BYTES * (after.len() + 1));
    ends.truncate(batch.unchanged.min(before.len()) + 1);
    let mut start = ends[ends.len() - 1];
    for cell in before[ends.len() - 1..].chunks(1) {
        start = render(cell, Numeral::of, line, start);
        ends.push(start);
    }
    let suffix = room..render(after, Numeral::of, line, room);
    let numerals: SmallVec<[Numeral; 32]> = batch.labels.iter().map(|&label| Numeral::of(label)).collect();
    let numerals = numerals.as_slice();
    deliver(
        batch,
        line,
        out,
        #[inline(always)]
        |position, line| {
            let numeral = |label: u32| numerals.get(label as usize).copied().unwrap_or_default();
            let end = render(entries.get(position), numeral, line, start);
            // Short copies of a fixed length need no call.
            if suffix.len() <= CELL_BYTES {
                line.copy_within(suffix.start..suffix.start + CELL_BYTES, end);
            } else {
                line.copy_within(suffix.clone(), end);
            }
            end + suffix.len()
        },
    )
}

/// Visits the edges from some cells to their parents, each with the parent first.
#[inline(always)]
fn for_each_edge(cells: impl Iterator<Item = Cell>, mut visit: impl FnMut([u32; 2])) {
    for Cell { label, parent, .. } in cells {
        if parent != NO_LABEL && parent != label {
            visit([parent, label]);
        }
    }
}

/// The cells of the part that varies.
#[inline(always)]
fn own_cells<'a>(batch: &Batch<'a>, position: usize) -> impl Iterator<Item = Cell> + 'a {
    let Batch { entries, labels, parent, .. } = *batch;
    entries.get(position).iter().map(move |cell| cell.placed(labels, parent))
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
        for_each_edge(batch.before.iter().copied(), |edge| graph.edges.push(edge));
        for_each_edge(own_cells(batch, position), |edge| graph.edges.push(edge));
        for_each_edge(batch.after.iter().copied(), |edge| graph.edges.push(edge));
        line.clear();
        notation.write_graph(graph, line);
        line.push(0);
        line.len() - 1
    })
}

/// Vertices that are numbered in preorder give their edges in the order that sparse6 wants. `encoders` has
/// the state after each number of cells that the line begins with.
fn sparse_graphs(
    batch: &Batch<'_>,
    vertices: usize,
    encoders: &mut Vec<Sparse6>,
    endings: &mut Endings,
    line: &mut Vec<u8>,
    out: &mut dyn Sink<Term>,
) -> Result<bool> {
    if encoders.is_empty() {
        make_room(line, Sparse6::most_bytes(vertices));
        encoders.push(Sparse6::start(vertices, line));
    }
    encoders.truncate(batch.unchanged.min(batch.before.len()) + 1);
    let mut prefix = encoders[encoders.len() - 1];
    for &cell in &batch.before[encoders.len() - 1..] {
        for_each_edge([cell].into_iter(), |edge| prefix.add(edge, line));
        encoders.push(prefix);
    }
    let endings = match batch.labels.first().filter(|_| batch.after.is_empty()) {
        Some(&first_label) => endings.of(
            Context { part: batch.part, first_label, parent: batch.parent, encoder: prefix },
            batch.positions.end,
        ),
        None => &mut [],
    };
    deliver(batch, line, out, |position, line| {
        let (mut encoder, line, start) = (prefix, line.as_mut_slice(), prefix.written());
        if let Some(ending) = endings.get(position).filter(|ending| !ending.is_empty()) {
            line[start..start + ending.len()].copy_from_slice(ending);
            return start + ending.len();
        }
        for_each_edge(own_cells(batch, position), |edge| encoder.add(edge, line));
        for_each_edge(batch.after.iter().copied(), |edge| encoder.add(edge, line));
        let end = encoder.finish(line);
        if let Some(ending) = endings.get_mut(position) {
            ending.extend_from_slice(&line[start..end]);
        }
        end
    })
}
