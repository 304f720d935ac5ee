//! Operations as Cayley tables, relations as graphs, and regular families as arrays.

use super::beads::{self, CELL};
use super::figure::{Anchor, FAINT, Figure, INK, at, flow};
use super::graph::{self, Edge};
use super::palette::Paint;
use super::tree::{self, Look, Tree};
use crate::listing::Value;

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

fn children(value: &Value) -> &[Value] {
    match value {
        Value::List(children) | Value::Node(_, children) => children,
        _ => &[],
    }
}

fn point(value: &Value) -> Option<u32> {
    if let Value::Integer(point) = *value { u32::try_from(point).ok() } else { None }
}

/// How one part of a signature is drawn.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Role {
    Operation,
    Subset,
    Edges { directed: bool },
    Tuples { ordered: bool },
}

/// The structures of one signature on the same points.
pub struct Signed {
    size: usize,
    labeled: bool,
    roles: Vec<Role>,
}

impl Signed {
    /// A relation's arity shows in any of its tuples, and its symmetry in the braces of its line.
    pub fn new(size: usize, labeled: bool, items: &[(&str, &Value)]) -> Signed {
        let role = |(index, part): (usize, &Value)| {
            let example = |(line, value): &(&str, &Value)| {
                let arity = children(children(children(value).get(index)?).first()?).len();
                Some((arity, !line.split("; ").nth(index)?.starts_with("{{")))
            };
            match items.iter().find_map(example) {
                _ if matches!(part, Value::Node(tag, _) if tag == "Op") => Role::Operation,
                None => Role::Edges { directed: false },
                Some((1, _)) => Role::Subset,
                Some((2, directed)) => Role::Edges { directed },
                Some((_, ordered)) => Role::Tuples { ordered },
            }
        };
        let parts = items.first().map_or(&[][..], |(_, value)| children(value));
        Signed { size, labeled, roles: parts.iter().enumerate().map(role).collect() }
    }

    fn graph_parts(&self) -> impl Iterator<Item = usize> {
        (0..self.roles.len()).filter(|&part| matches!(self.roles[part], Role::Edges { .. }))
    }

    /// The subset that shows as the color of the graph's nodes.
    fn node_subset(&self) -> Option<usize> {
        self.roles
            .iter()
            .position(|&role| role == Role::Subset)
            .filter(|_| self.graph_parts().next().is_some())
    }

    /// The colors of the parts that share a graph.
    pub fn key(&self) -> Vec<(Paint, String)> {
        let shared: Vec<usize> = self.graph_parts().chain(self.node_subset()).collect();
        let entry = |&part: &usize| (Paint::numbered(part as u64, ""), format!("part {}", part + 1));
        shared.iter().filter(|_| shared.len() > 1).map(entry).collect()
    }

    pub fn draw(&self, value: &Value) -> Figure {
        let parts = children(value);
        if let ([Role::Operation], [part]) = (&self.roles[..], parts)
            && let Some(images) = children(part).iter().map(point).collect::<Option<Vec<u32>>>()
            && images.len() == self.size
            && self.size > 1
        {
            return self.mapping(&images);
        }
        let tuples = |part: usize| -> Vec<Vec<u32>> {
            children(&parts[part])
                .iter()
                .map(|tuple| children(tuple).iter().filter_map(point).collect())
                .collect()
        };
        let in_graph: Vec<usize> = self.graph_parts().chain(self.node_subset()).collect();
        let numbered = self.labeled || in_graph.len() < parts.len() && parts.len() > 1;
        let nodes = |subset: Option<usize>| {
            let label = |node: usize| if numbered { (node + 1).to_string() } else { String::new() };
            let mut nodes: Vec<Paint> = (0..self.size).map(|node| Paint::plain(label(node))).collect();
            for (part, member) in subset
                .into_iter()
                .flat_map(|part| tuples(part).concat().into_iter().map(move |member| (part, member)))
            {
                nodes[member as usize - 1] = Paint::numbered(part as u64, label(member as usize - 1));
            }
            nodes
        };
        let (mut figures, mut edges) = (Vec::new(), Vec::new());
        for (part, &role) in self.roles.iter().enumerate() {
            match role {
                Role::Operation => figures.push(self.operation(children(&parts[part]))),
                Role::Subset if in_graph.contains(&part) => {}
                Role::Subset => figures.push(beads::row(&nodes(Some(part)))),
                Role::Tuples { ordered: true } => figures.push(
                    Some(array(&tuples(part))).filter(|array| array.width() > 0.0).unwrap_or_else(nothing),
                ),
                Role::Tuples { ordered: false } => figures.push(self.incidence(&tuples(part))),
                Role::Edges { directed } => {
                    let color =
                        if in_graph.len() > 1 { Paint::numbered(part as u64, "").fill } else { INK.into() };
                    let edge = |pair: &Vec<u32>| Edge {
                        from: pair[0] as usize - 1,
                        to: pair[1] as usize - 1,
                        directed,
                        color: color.clone(),
                    };
                    edges.extend(tuples(part).iter().map(edge));
                }
            }
        }
        if !in_graph.is_empty() || parts.is_empty() {
            figures.insert(0, graph::draw(&nodes(self.node_subset()), &edges));
        }
        flow(&figures, PARTS_WIDTH, 12.0, true)
    }

    /// A table whose row is the last argument but one and whose column is the last. Earlier arguments
    /// choose among several tables.
    fn operation(&self, rows: &[Value]) -> Figure {
        let entry = |value: &Value| point(value).map_or(Paint::plain(""), |point| point_paint(point.into()));
        let is_list = |value: &Value| matches!(value, Value::List(_));
        let mut tables = vec![rows];
        while tables[0].first().and_then(|row| children(row).first()).is_some_and(is_list) {
            tables = tables.iter().flat_map(|table| table.iter().map(children)).collect();
        }
        let table = |rows: &&[Value]| {
            let is_square = rows.first().is_some_and(is_list);
            let cells: Vec<Paint> = if is_square {
                rows.iter().flat_map(children).map(entry).collect()
            } else {
                rows.iter().map(entry).collect()
            };
            let mut figure = beads::board(&cells, if is_square { self.size } else { cells.len().min(32) });
            for i in (0..self.size).filter(|_| is_square || cells.len() == self.size && self.size <= 32) {
                let (middle, label) = ((i as f64 + 0.5) * CELL, (i + 1).to_string());
                figure.text(at(middle, -7.0), &label, 9.0, Anchor::Middle, FAINT);
                if is_square {
                    figure.text(at(-4.0, middle), &label, 9.0, Anchor::End, FAINT);
                }
            }
            figure
        };
        flow(&tables.iter().map(table).collect::<Vec<_>>(), PARTS_WIDTH, 6.0, false)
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

    /// A unary operation as cycles with trees hanging on them. Its points are numbered from 1.
    fn mapping(&self, images: &[u32]) -> Figure {
        let image = |point: usize| images[point] as usize - 1;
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
