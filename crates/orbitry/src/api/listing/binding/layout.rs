//! What the structures look like as arrays, and the line that such arrays stand for.

use std::fmt::Write;

use super::super::{Engine, Structures};
use crate::combinat::graph::{Graph, GraphKind};
use crate::crystal::{Cells, Crystal};
use crate::error::{Error, Result};
use crate::files::nauty;
use crate::listing::Catalog;
use crate::listing::format::write_number;

/// What the entries of an array are.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Content {
    /// The numbers of colors, from 0.
    Colors,
    /// Positions among [`Layout::names`].
    Species,
    /// The rows of a crystal's supercell.
    Supercell,
    /// Points, or −1 for none.
    Operation,
    /// How often each tuple holds.
    Relation,
}

/// One part of a structure, with `side` entries along each of its `depth` axes.
#[derive(Debug, Clone, Copy)]
pub struct Array {
    /// What it holds.
    pub content: Content,
    /// The length of an axis.
    pub side: usize,
    /// The number of axes.
    pub depth: usize,
    /// Whether an entry is the same for every order of its indices.
    pub symmetric: bool,
    /// No entry is greater.
    pub largest: u64,
}

/// What kind of graph every structure is.
#[derive(Debug, Clone, Copy)]
pub struct GraphForm {
    /// Whether its edges are arrows.
    pub directed: bool,
    /// Whether an edge may be repeated.
    pub multi: bool,
    /// Whether every vertex has a loop.
    pub reflexive: bool,
}

/// The shape of all the structures that a selection picks.
#[derive(Debug, Clone)]
pub struct Layout {
    /// None if they are terms that are no graphs.
    pub arrays: Option<Vec<Array>>,
    /// The colors, if they have names; or the species of a crystal's variable sites.
    pub names: Vec<String>,
    /// None unless they are graphs.
    pub graph: Option<GraphForm>,
    /// Whether their lines are terms.
    pub has_terms: bool,
}

/// The species that the variable sublattices name, each once.
fn species_names(crystal: &Crystal) -> Vec<String> {
    let mut names = Vec::new();
    for (species, _) in crystal.sublattices.iter().filter(|own| own.is_variable()).flat_map(|own| &own.named)
    {
        names.extend((!names.contains(&species.name)).then(|| species.name.clone()));
    }
    names
}

impl Layout {
    /// This takes no time by the size of the arrays.
    pub fn of(among: &Structures) -> Layout {
        let (side, mut names, mut reflexive) = (among.size() as usize, Vec::new(), false);
        let word = |content, largest| Array { content, side, depth: 1, symmetric: false, largest };
        let kind = with_catalog!(among, catalog => catalog.graph_kind());
        let arrays = match (among.engine(), &among.0.coloring) {
            (_, Some(coloring)) => {
                names = coloring.names().unwrap_or_default().to_vec();
                Some(vec![word(Content::Colors, coloring.colors().saturating_sub(1))])
            }
            (Engine::Crystal(catalog), _) => {
                names = species_names(&catalog.crystal);
                let mut arrays = vec![word(Content::Species, names.len() as u64)];
                if let Cells::Volume(volume) = catalog.crystal.cells {
                    arrays.insert(0, Array { side: 3, depth: 2, ..word(Content::Supercell, volume) });
                }
                Some(arrays)
            }
            (Engine::Tables(catalog), _) => {
                let signature = catalog.frame().signature();
                reflexive = signature.is_reflexive();
                let arrays = signature.shapes().map(|part| Array {
                    content: if part.is_operation { Content::Operation } else { Content::Relation },
                    side,
                    depth: part.arity,
                    symmetric: part.symmetric,
                    largest: if part.is_operation { side as u64 } else { part.repeats },
                });
                Some(arrays.collect())
            }
            _ => kind.map(|kind| {
                let largest = if kind == GraphKind::Multi { MOST_PARALLEL_EDGES } else { 1 };
                let symmetric = kind != GraphKind::Directed;
                vec![Array { content: Content::Relation, side, depth: 2, symmetric, largest }]
            }),
        };
        let graph = kind.map(|kind| GraphForm {
            directed: kind == GraphKind::Directed,
            multi: kind == GraphKind::Multi,
            reflexive,
        });
        Layout { arrays, names, graph, has_terms: matches!(among.engine(), Engine::Terms(_)) }
    }

    /// A graph's line in one of nauty's formats, from its edges on the vertices from 0.
    pub fn graph_line(&self, vertices: usize, edges: Vec<[u32; 2]>) -> Result<String> {
        if edges.iter().flatten().any(|&end| end as usize >= vertices) {
            return Err(Error::input(format!("an edge ends outside the {vertices} vertices")));
        }
        let (mut graph, mut line) = (Graph { kind: GraphKind::Multi, vertices, edges }, Vec::new());
        if self.graph.is_some_and(|own| own.directed) {
            // A line has one bit for an arrow, however often that is given.
            graph.kind = GraphKind::Directed;
            graph.edges.sort_unstable();
            graph.edges.dedup();
            nauty::write_graph6(&graph, &mut line);
        } else {
            nauty::write_sparse6(&mut graph, &mut line);
        }
        Ok(String::from_utf8(line).expect("nauty's formats are ASCII"))
    }

    /// The text of one array, whose entries come in lexicographic order. Its points are numbered from `base`.
    pub fn text(&self, array: &Array, entries: &[i32], base: u32) -> Result<String> {
        if Some(entries.len()) != array.len() {
            return Err(Error::input(format!("{} entries do not fill this array", entries.len())));
        }
        let mut text = String::new();
        // Writing to a string cannot fail.
        match array.content {
            Content::Colors => {
                let mut line = vec![b'['];
                for &color in entries {
                    line.extend((color < 0).then_some(b'-'));
                    write_number(color.unsigned_abs().into(), &mut line);
                    line.push(b',');
                }
                line.push(b']');
                text = String::from_utf8(line).expect("digits are ASCII");
            }
            Content::Species => {
                for &number in entries {
                    let name = usize::try_from(number).ok().and_then(|own| self.names.get(own));
                    let known = || format!("they are {}, from 0", self.names.join(", "));
                    let wrong = || Error::input(format!("{number} is the number of no species: {}", known()));
                    let _ = write!(text, "{} ", name.ok_or_else(wrong)?);
                }
            }
            Content::Supercell => _ = write!(text, "{:?}", entries.as_chunks::<3>().0),
            Content::Operation => {
                text.push('[');
                array.visit(entries, base, &mut |_, entry, is_sorted| {
                    let point = i64::from(entry) - i64::from(base);
                    if entry != -1 && !(0..array.side as i64).contains(&point) {
                        return Err(no_point(entry, array.side, base));
                    } else if is_sorted || array.depth <= 2 {
                        let _ = if entry == -1 { write!(text, "_,") } else { write!(text, "{},", point + 1) };
                    }
                    Ok(())
                })?;
                text.push(']');
            }
            Content::Relation => return self.relation_text(array, entries, base),
        }
        Ok(text)
    }

    fn relation_text(&self, array: &Array, entries: &[i32], base: u32) -> Result<String> {
        let (mut text, mut edges) = (vec![b'{'], Vec::new());
        array.visit(entries, base, &mut |tuple, entry, is_sorted| {
            if !u64::try_from(entry).is_ok_and(|times| times <= array.largest) {
                let wanted = if array.largest == 1 { "0 or 1" } else { "a number of times" };
                let place = place(tuple, base);
                return Err(Error::input(format!("the entry at {place} is {entry}, and not {wanted}")));
            }
            for _ in 0..if is_sorted { entry } else { 0 } {
                if self.has_terms {
                    edges.push([tuple[0], tuple[1]]);
                    continue;
                }
                text.push(b'(');
                for &point in tuple {
                    write_number(u64::from(point) + 1, &mut text);
                    text.push(b',');
                }
                text.push(b')');
            }
            Ok(())
        })?;
        if self.has_terms {
            return self.graph_line(array.side, edges);
        }
        text.push(b'}');
        Ok(String::from_utf8(text).expect("digits are ASCII"))
    }

    /// The line of a structure, from the entries of all its arrays in turn.
    pub(super) fn line(&self, mut entries: &[i32], base: u32) -> Result<String> {
        let mut line = String::new();
        for (number, array) in self.arrays.iter().flatten().enumerate() {
            let own;
            (own, entries) = entries.split_at(array.len().unwrap_or_default().min(entries.len()));
            let text = self.text(array, own, base)?;
            match (number, array.content) {
                (0, _) => line = text,
                (_, Content::Species) => line += &text,
                _ => line.extend([";", &text]),
            }
        }
        Ok(line)
    }
}

/// A term holds no more edges than this.
const MOST_PARALLEL_EDGES: u64 = 10_000_000;

fn no_point(entry: i32, side: usize, base: u32) -> Error {
    let last = (side as i64 + i64::from(base)) - 1;
    let error = Error::input(format!("{entry} is not a point: the points are {base} to {last}"));
    if entry == 0 && base == 1 { error.help("if they are numbered from 0, add base=0") } else { error }
}

fn place(tuple: &[u32], base: u32) -> String {
    format!("({})", tuple.iter().map(|point| (point + base).to_string()).collect::<Vec<_>>().join(","))
}

/// Takes a list of indices, its entry, and whether that list stands for all its orders.
type Visit<'a> = dyn FnMut(&[u32], i32, bool) -> Result<()> + 'a;

impl Array {
    /// The number of entries, unless that overflows.
    pub(super) fn len(&self) -> Option<usize> {
        self.side.checked_pow(self.depth.try_into().ok()?)
    }

    /// Goes through the entries, and refuses an array that should be symmetric and is not.
    fn visit(&self, entries: &[i32], base: u32, visit: &mut Visit<'_>) -> Result<()> {
        let (mut tuple, mut sorted) = (vec![0u32; self.depth], Vec::new());
        for &entry in entries {
            let is_sorted = !self.symmetric || tuple.is_sorted();
            if !is_sorted {
                sorted.clone_from(&tuple);
                sorted.sort_unstable();
                if entries[sorted.iter().fold(0, |code, &point| code * self.side + point as usize)] != entry {
                    let (own, other) = (place(&tuple, base), place(&sorted, base));
                    let law = if self.content == Content::Operation { "commutative" } else { "symmetric" };
                    let message = format!("the table is not {law}: its entries at {other} and {own} differ");
                    return Err(Error::input(message));
                }
            }
            visit(&tuple, entry, is_sorted)?;
            if let Some(last) = tuple.iter().rposition(|&point| point as usize + 1 < self.side) {
                tuple[last] += 1;
                tuple[last + 1..].fill(0);
            }
        }
        Ok(())
    }
}
