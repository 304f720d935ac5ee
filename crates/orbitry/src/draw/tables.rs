//! Operations as Cayley tables, relations as graphs, and regular families as arrays.

use super::beads::{self, CELL};
use super::figure::{Anchor, FAINT, Figure, INK, at, flow};
use super::graph::{self, Edge};
use super::palette::Paint;
use super::tree::{self, Look, Tree};
use crate::structure::{Frame, PartTable, Table};

/// The width at which the parts of one structure go on below.
const PARTS_WIDTH: f64 = 640.0;

/// A point, numbered from 1, in its own color.
fn point_paint(point: u64) -> Paint {
    Paint::numbered(point.saturating_sub(1), point.to_string())
}

/// One row for each list of points.
pub fn array<R: AsRef<[u32]>>(rows: &[R]) -> Figure {
    let cells: Vec<Paint> =
        rows.iter().flat_map(AsRef::as_ref).map(|&point| point_paint(point.into())).collect();
    beads::board(&cells, rows.first().map_or(1, |row| row.as_ref().len()))
}

/// A structure of operations and relations.
pub struct Tables<'a> {
    size: usize,
    labeled: bool,
    parts: Vec<PartTable<'a>>,
    /// The binary relations, which share one graph, and then a subset that colors its nodes.
    in_graph: Vec<usize>,
}

impl<'a> Tables<'a> {
    pub fn new(frame: &'a Frame, table: &'a Table, labeled: bool) -> Tables<'a> {
        let parts: Vec<_> = frame.part_tables(table).collect();
        let relations = |arity| {
            (0..)
                .zip(&parts)
                .filter(move |(_, part)| !part.is_operation() && part.arity() == arity)
                .map(|(number, _)| number)
        };
        let mut in_graph: Vec<usize> = relations(2).collect();
        in_graph.extend(relations(1).next().filter(|_| !in_graph.is_empty()));
        Tables { size: frame.size(), labeled, parts, in_graph }
    }

    /// The colors of the parts that share a graph.
    pub fn key(&self) -> Vec<(Paint, String)> {
        let entry = |&part: &usize| (Paint::numbered(part as u64, ""), format!("part {}", part + 1));
        self.in_graph.iter().filter(|_| self.in_graph.len() > 1).map(entry).collect()
    }

    pub fn draw(&self) -> Figure {
        let Tables { parts, in_graph, .. } = self;
        if let [part] = parts[..]
            && part.is_operation()
            && part.arity() == 1
            && self.size > 1
            && let Some(images) = part.entries().collect::<Option<Vec<u32>>>()
        {
            return self.mapping(&images);
        }
        let numbered = self.labeled || in_graph.len() < parts.len() && parts.len() > 1;
        let label = |node: u32| if numbered { (node + 1).to_string() } else { String::new() };
        let blank: Vec<Paint> = (0..self.size as u32).map(|node| Paint::plain(label(node))).collect();
        let (mut figures, mut nodes, mut edges) = (Vec::new(), blank.clone(), Vec::new());
        for (number, &part) in parts.iter().enumerate() {
            let paint = |label: String| Paint::numbered(number as u64, label);
            let show_members = |nodes: &mut [Paint]| {
                part.tuples().flatten().for_each(|&node| nodes[node as usize] = paint(label(node)))
            };
            let tuples = || {
                part.tuples()
                    .map(|tuple| tuple.iter().map(|point| point + 1).collect())
                    .collect::<Vec<Vec<_>>>()
            };
            match part.arity() {
                _ if part.is_operation() => figures.push(self.operation(part)),
                1 if in_graph.contains(&number) => show_members(&mut nodes),
                1 => {
                    let mut row = blank.clone();
                    show_members(&mut row);
                    figures.push(beads::row(&row));
                }
                2 => {
                    let color = if in_graph.len() > 1 { paint(String::new()).fill } else { INK.into() };
                    let edge = |pair: &[u32]| Edge {
                        from: pair[0] as usize,
                        to: pair[1] as usize,
                        directed: part.is_ordered(),
                        color: color.clone(),
                    };
                    edges.extend(part.tuples().map(edge));
                }
                3.. if !part.is_ordered() => figures.push(self.incidence(&tuples())),
                _ => figures
                    .push(Some(array(&tuples())).filter(|array| array.width() > 0.0).unwrap_or_else(nothing)),
            }
        }
        if !in_graph.is_empty() || parts.is_empty() {
            figures.insert(0, graph::draw(&nodes, &edges));
        }
        flow(&figures, PARTS_WIDTH, 12.0, true)
    }

    /// A table whose row is the last argument but one and whose column is the last. Earlier arguments
    /// choose among several tables.
    fn operation(&self, part: PartTable<'_>) -> Figure {
        let entry =
            |entry: Option<u32>| entry.map_or(Paint::plain(""), |point| point_paint(u64::from(point) + 1));
        let (cells, is_square): (Vec<Paint>, _) = (part.entries().map(entry).collect(), part.depth() > 1);
        let table = |cells: &[Paint]| {
            let mut figure = beads::board(cells, if is_square { self.size } else { cells.len().min(32) });
            for i in (0..self.size).filter(|_| is_square || cells.len() == self.size && self.size <= 32) {
                let (middle, label) = ((i as f64 + 0.5) * CELL, (i + 1).to_string());
                figure.text(at(middle, -7.0), &label, 9.0, Anchor::Middle, FAINT);
                if is_square {
                    figure.text(at(-4.0, middle), &label, 9.0, Anchor::End, FAINT);
                }
            }
            figure
        };
        let tables = if is_square {
            cells.chunks(self.size * self.size).map(table).collect()
        } else {
            vec![table(&cells)]
        };
        flow(&tables, PARTS_WIDTH, 6.0, false)
    }

    /// A row for each set, and a column for each point.
    fn incidence(&self, sets: &[Vec<u32>]) -> Figure {
        let cell = |set: &[u32], point: u32| {
            if set.contains(&point) { point_paint(point.into()) } else { Paint::plain("") }
        };
        let cells: Vec<Paint> =
            sets.iter().flat_map(|set| (1..=self.size as u32).map(|point| cell(set, point))).collect();
        if cells.is_empty() { nothing() } else { beads::board(&cells, self.size) }
    }

    /// A unary operation as cycles with trees hanging on them.
    fn mapping(&self, images: &[u32]) -> Figure {
        let image = |point: usize| images[point] as usize;
        let mut preimages = vec![Vec::new(); self.size];
        (0..self.size).for_each(|point| preimages[image(point)].push(point));
        let look = |point: usize| {
            if self.labeled { Look::Bead(Paint::plain((point + 1).to_string())) } else { Look::Dot(0) }
        };
        let (mut seen, mut components) = (vec![false; self.size], Vec::new());
        for mut point in 0..self.size {
            if seen[point] {
                continue;
            }
            // A walk from any point first repeats itself on the cycle.
            while !std::mem::replace(&mut seen[point], true) {
                point = image(point);
            }
            let (mut trees, mut before) = (Vec::new(), point);
            while trees.is_empty() || before != point {
                let (mut tree, mut pending) = (Tree::default(), vec![(None, image(before))]);
                while let Some((parent, next)) = pending.pop() {
                    seen[next] = true;
                    let node = Some(tree.add(parent, look(next)));
                    pending.extend(
                        preimages[next]
                            .iter()
                            .rev()
                            .filter(|&&child| child != before)
                            .map(|&child| (node, child)),
                    );
                }
                trees.push(tree);
                before = image(before);
            }
            components.push(tree::cycle(&trees, true));
        }
        flow(&components, PARTS_WIDTH, 10.0, true)
    }
}

/// The empty relation.
fn nothing() -> Figure {
    let mut figure = Figure::default();
    figure.text(at(0.0, 0.0), "∅", 14.0, Anchor::Middle, FAINT);
    figure
}
