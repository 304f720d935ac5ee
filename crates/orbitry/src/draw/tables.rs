//! Operations as Cayley tables, relations as graphs, orders as Hasse diagrams, and regular families as arrays.

use super::beads::{self, CELL};
use super::figure::{Anchor, FAINT, Figure, INK, PAPER, at, flow};
use super::graph::Drawing;
use super::layout::{Layouts, Style};
use super::orders::{Hasse, Parts};
use super::palette::Paint;
use super::route::Edge;
use super::tree::{self, Look, Tree};
use crate::error::Result;
use crate::structure::PartTable;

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
    structure: &'a Parts<'a>,
    hasse: Option<&'a Hasse>,
    /// The binary relations that share one graph.
    in_graph: Vec<usize>,
    /// The subset that colors the nodes of the Hasse diagram and of that graph.
    subset: Option<usize>,
}

impl<'a> Tables<'a> {
    pub fn new(structure: &'a Parts<'a>, labeled: bool, hasse: Option<&'a Hasse>) -> Tables<'a> {
        let (size, parts) = structure;
        let relations =
            |arity| (0..parts.len()).filter(move |&i| !parts[i].is_operation() && parts[i].arity() == arity);
        let in_graph: Vec<usize> =
            relations(2).filter(|&i| !hasse.is_some_and(|hasse| hasse.shows(i))).collect();
        let subset = relations(1).next().filter(|_| !in_graph.is_empty() || hasse.is_some());
        Tables { size: *size, labeled, structure, hasse, in_graph, subset }
    }

    /// The parts that are told apart by color.
    fn colored(&self) -> Vec<usize> {
        let parts: Vec<usize> = self.in_graph.iter().copied().chain(self.subset).collect();
        if parts.len() > 1 || self.hasse.is_some() { parts } else { Vec::new() }
    }

    pub fn key(&self) -> Vec<(Paint, String)> {
        let entry = |&part: &usize| (Paint::numbered(part as u64, ""), format!("part {}", part + 1));
        self.colored().iter().map(entry).collect()
    }

    pub fn draw(&self, layouts: &Layouts) -> Result<Figure> {
        let parts = &self.structure.1;
        if let [part] = parts[..]
            && part.is_operation()
            && part.arity() == 1
            && self.size > 1
            && let Some(images) = part.entries().collect::<Option<Vec<u32>>>()
        {
            return Ok(self.mapping(&images));
        }
        let is_apart = |&i: &usize| {
            !self.in_graph.contains(&i)
                && self.subset != Some(i)
                && !self.hasse.is_some_and(|hasse| hasse.shows(i))
        };
        let apart: Vec<usize> = (0..parts.len()).filter(is_apart).collect();
        let has_graph = !self.in_graph.is_empty() || parts.is_empty();
        // Numbers tie the figures of one structure together.
        let numbered =
            self.labeled || apart.len() + usize::from(has_graph) + usize::from(self.hasse.is_some()) > 1;
        let mut figures = Vec::new();
        if let Some(hasse) = self.hasse {
            figures.push(self.diagram(hasse, &self.nodes(self.subset, numbered), layouts)?);
        }
        if has_graph {
            figures.push(self.graph(&self.nodes(self.subset, numbered), layouts)?);
        }
        for number in apart {
            let part = parts[number];
            let tuples = || -> Vec<Vec<u32>> {
                part.tuples().map(|tuple| tuple.iter().map(|point| point + 1).collect()).collect()
            };
            figures.push(match part.arity() {
                _ if part.is_operation() => self.operation(part),
                1 => beads::row(&self.nodes(Some(number), numbered)),
                3.. if !part.is_ordered() => self.incidence(&tuples()),
                _ => Some(array(&tuples())).filter(|array| array.width() > 0.0).unwrap_or_else(nothing),
            });
        }
        Ok(flow(&figures, PARTS_WIDTH, 12.0, true))
    }

    /// A bead for each point. The members of the part `subset` have its color.
    fn nodes(&self, subset: Option<usize>, numbered: bool) -> Vec<Paint> {
        let label = |node: u32| if numbered { (node + 1).to_string() } else { String::new() };
        let mut nodes: Vec<Paint> = (0..self.size as u32).map(|node| Paint::plain(label(node))).collect();
        if let Some(number) = subset {
            for &node in self.structure.1[number].tuples().flatten() {
                nodes[node as usize] = Paint::numbered(number as u64, label(node));
            }
        }
        nodes
    }

    fn graph(&self, nodes: &[Paint], layouts: &Layouts) -> Result<Figure> {
        let (mut edges, mut inks, is_colored) = (Vec::new(), Vec::new(), !self.colored().is_empty());
        for (color, &number) in self.in_graph.iter().enumerate() {
            let (part, directed) = (self.structure.1[number], self.structure.1[number].is_ordered());
            let edge = |pair: &[u32]| Edge { from: pair[0] as usize, to: pair[1] as usize, directed, color };
            edges.extend(part.tuples().map(edge));
            inks.push(if is_colored { Paint::numbered(number as u64, "").fill } else { INK.into() });
        }
        let colors: Vec<u32> = nodes.iter().map(|node| u32::from(node.fill != PAPER)).collect();
        let inks: Vec<&str> = inks.iter().map(String::as_str).collect();
        Ok(Drawing::new(&colors, &edges, Style::Free, layouts)?.with_beads(nodes, &inks))
    }

    fn diagram(&self, hasse: &Hasse, nodes: &[Paint], layouts: &Layouts) -> Result<Figure> {
        let order = hasse.order(self.structure);
        let bead = |class: &Vec<usize>| match class[..] {
            [point] => nodes[point].clone(),
            _ => Paint::plain(class.len().to_string()),
        };
        let beads: Vec<Paint> = order.classes().iter().map(bead).collect();
        let drawing = Drawing::new(&vec![0; beads.len()], &order.covers(), Style::Upward, layouts)?;
        Ok(drawing.with_beads(&beads, &[INK]))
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
