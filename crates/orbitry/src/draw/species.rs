//! A species' structures as rings, trees or mappings where they are such, and else as their terms.
//!
//! A term alone does not tell whether `(1, (2, 3))` is a vertex with two children or a fork with a leaf, so
//! it is read alongside the equations that made it.

use rustc_hash::FxHashMap;

use super::colorings::Layout;
use super::figure::{Figure, flow};
use super::palette::{Paint, Palette};
use super::tree::{self, Look, Tree};
use crate::group::GroupKind;
use crate::listing::Value;
use crate::species::listing::{from_letters, list_name};
use crate::species::system::{Node, NodeId, Primitive, System};
use crate::stack::deeper;

/// The width at which the components of one structure go on below.
const COMPONENTS_WIDTH: f64 = 820.0;

/// The figures of `values`, which are structures of `root`.
pub fn figures(system: &System, root: NodeId, labeled: bool, values: &[Value]) -> Vec<Figure> {
    let mut reader = Reader { system, labeled, recursive: FxHashMap::default() };
    let figures: Option<Vec<Figure>> = values.iter().map(|value| reader.figure(root, value)).collect();
    // Where those leave out something that tells two structures apart, the terms are drawn instead.
    let is_faithful = |figures: &Vec<Figure>| {
        let mut seen = FxHashMap::default();
        figures.iter().zip(values).all(|(figure, value)| {
            let first: &Value = seen.entry(figure.shapes()).or_insert(value);
            preorder(first).map(outline).eq(preorder(value).map(outline))
        })
    };
    figures
        .filter(is_faithful)
        .unwrap_or_else(|| values.iter().map(|value| term_tree(value, labeled).draw()).collect())
}

fn children(value: &Value) -> &[Value] {
    if let Value::List(children) | Value::Node(_, children) = value { children } else { &[] }
}

/// A value and all its parts. This does not recurse, since a term may be as deep as it is large.
fn preorder(value: &Value) -> impl Iterator<Item = &Value> {
    let mut pending = vec![value];
    std::iter::from_fn(move || pending.pop().inspect(|value| pending.extend(children(value).iter().rev())))
}

/// A leaf, or a node's tag and number of children: in preorder, these determine a tree.
fn outline(value: &Value) -> Result<&Value, (&str, usize)> {
    if let Value::Node(tag, children) = value { Err((tag, children.len())) } else { Ok(value) }
}

fn term_tree(value: &Value, labeled: bool) -> Tree {
    // Numbers are needed where a term names an atom twice.
    let numbered =
        labeled || preorder(value).any(|part| tagged(part, "Both").or(tagged(part, "On")).is_some());
    let (mut tree, mut pending) = (Tree::default(), vec![(None, value)]);
    while let Some((parent, value)) = pending.pop() {
        let tag = |tag: &str| Look::Tag(super::figure::shortened(tag, 24));
        let (look, children) = match value {
            Value::Integer(label) => (atom(*label, 0, numbered), &[][..]),
            Value::Text(name) => (tag(name), &[][..]),
            Value::List(children) => (tag("Seq"), &children[..]),
            Value::Node(name, children) => match (name.as_str(), &children[..]) {
                ("Choice", [Value::Text(letter), chosen @ ..]) => (tag(letter), chosen),
                ("Product", []) => (tag("( )"), &[][..]),
                ("Product", factors) => (tag("×"), factors),
                (name, children) => (tag(name), children),
            },
        };
        let node = Some(tree.add(parent, look));
        pending.extend(children.iter().rev().map(|child| (node, child)));
    }
    tree
}

fn atom(label: u64, color: u64, labeled: bool) -> Look {
    if labeled { Look::Bead(Paint::numbered(color, label.to_string())) } else { Look::Dot(color) }
}

fn tagged<'v>(value: &'v Value, wanted: &str) -> Option<&'v [Value]> {
    match value {
        Value::Node(tag, children) if tag == wanted => Some(children),
        _ => None,
    }
}

/// The number from 0 that the letters a, b, …, z, aa, … stand for.
fn letter_number(letters: &str) -> Option<u64> {
    u64::try_from(&from_letters(letters, &u64::MAX.into())?).ok()
}

/// A value with the species that it belongs to, or with none if it is an atom of a bare `Set` or the like.
type Typed<'v> = (Option<NodeId>, &'v Value);

/// The top of a structure, past definitions, sums and factors of size 0.
enum Top<'v> {
    Atom(u64),
    Empty,
    /// The factors that hold atoms, or may: two or more.
    Product(Vec<Typed<'v>>),
    /// The components under a primitive, a power or a group, which is the given node.
    List(NodeId, Vec<Typed<'v>>),
    FreeTree(&'v Value),
    Cartesian([(NodeId, &'v Value); 2]),
}

struct Reader<'a> {
    system: &'a System,
    labeled: bool,
    recursive: FxHashMap<NodeId, bool>,
}

impl Reader<'_> {
    /// Past names and restrictions, which leave no trace in a term.
    fn resolve(&self, mut id: NodeId) -> NodeId {
        for _ in 0..self.system.nodes.len() {
            match self.system.nodes[id] {
                Node::Named(_, body) | Node::Restrict(body, _) => id = body,
                _ => break,
            }
        }
        id
    }

    fn node(&self, id: NodeId) -> &Node {
        &self.system.nodes[self.resolve(id)]
    }

    /// Whether structures of `id` can hold others of `id`.
    fn is_recursive(&mut self, id: NodeId) -> bool {
        let (id, nodes) = (self.resolve(id), &self.system.nodes);
        *self.recursive.entry(id).or_insert_with(|| {
            let (mut seen, mut pending) = (vec![false; nodes.len()], vec![id]);
            while let Some(next) = pending.pop() {
                let parts = match &nodes[next] {
                    Node::Sum(parts) | Node::Product(parts) => &parts[..],
                    Node::Named(_, part)
                    | Node::Restrict(part, _)
                    | Node::Power(part, _)
                    | Node::Compose(_, part) => std::slice::from_ref(part),
                    _ => &[],
                };
                pending.extend(parts.iter().filter(|&&part| !std::mem::replace(&mut seen[part], true)));
            }
            seen[id] || matches!(nodes[id], Node::EnrichedTree(_))
        })
    }

    /// The top of `value`, and the color that its markers, numbers and alternatives give it.
    fn top<'v>(&self, (id, value): Typed<'v>, depth: usize) -> Option<(Top<'v>, u64)> {
        let value = tagged(value, "Component").and_then(<[Value]>::first).unwrap_or(value);
        let as_atom = || if let Value::Integer(label) = value { Some((Top::Atom(*label), 0)) } else { None };
        let Some(id) = id.map(|id| self.resolve(id)) else { return as_atom() };
        let list = |outer: NodeId, inner: Option<NodeId>| {
            let tags: &[&str] = match &self.system.nodes[outer] {
                Node::Primitive(primitive, _) => &[list_name(*primitive)],
                // A named group is written as the primitive that it is a part of.
                Node::Group(_) => &["Group", "Cyc", "Bracelet", "Set", "Seq"],
                Node::Power(..) => &["Seq"],
                _ => return None,
            };
            let parts = tags.iter().find_map(|tag| tagged(value, tag))?;
            Some((Top::List(outer, parts.iter().map(|part| (inner, part)).collect()), 0))
        };
        // A sum may hold itself, as in `F = X + F[3..]`, without the value getting any smaller.
        let inside = |id: NodeId, value| deeper(|| self.top((Some(id), value), depth.checked_sub(1)?));
        match &self.system.nodes[id] {
            Node::EnrichedTree(_) => {
                tagged(value, "Tree").or(tagged(value, "Edge")).map(|_| (Top::FreeTree(value), 0))
            }
            Node::Atom => as_atom(),
            Node::Number(_) | Node::Mark(_) => match value {
                Value::Text(_) if matches!(self.system.nodes[id], Node::Mark(_)) => Some((Top::Empty, 1)),
                Value::Text(letters) => Some((Top::Empty, letter_number(letters)?)),
                _ => tagged(value, "Product").filter(|factors| factors.is_empty()).map(|_| (Top::Empty, 0)),
            },
            Node::Sum(terms) => match tagged(value, "Choice") {
                Some([Value::Text(letters), chosen]) => {
                    let index = letter_number(letters)?;
                    let (top, color) = inside(*terms.get(usize::try_from(index).ok()?)?, chosen)?;
                    let of_atoms = terms.iter().all(|&term| matches!(self.node(term), Node::Atom));
                    Some((top, if of_atoms { index } else { color }))
                }
                _ => terms.iter().find_map(|&term| inside(term, value)),
            },
            Node::Product(factors) => {
                let values = tagged(value, "Product").filter(|values| values.len() == factors.len())?;
                let (mut color, mut rest) = (0u64, Vec::new());
                for (&factor, value) in factors.iter().zip(values) {
                    match self.node(factor) {
                        Node::Number(_) | Node::Mark(_) => {
                            color = color.saturating_add(inside(factor, value)?.1)
                        }
                        _ => rest.push((Some(factor), value)),
                    }
                }
                match rest[..] {
                    [] => Some((Top::Empty, color)),
                    [(only, value)] => {
                        inside(only?, value).map(|(top, own)| (top, own.saturating_add(color)))
                    }
                    _ => Some((Top::Product(rest), color)),
                }
            }
            Node::Power(base, _) => list(id, Some(*base)),
            Node::Compose(outer, inner) if !matches!(self.node(*outer), Node::Power(..)) => {
                list(self.resolve(*outer), Some(*inner))
            }
            Node::Primitive(..) | Node::Group(_) => list(id, None),
            Node::Cartesian(a, b) => match tagged(value, "Both")? {
                [first, second] => Some((Top::Cartesian([(*a, first), (*b, second)]), 0)),
                _ => None,
            },
            _ => None,
        }
    }

    fn read<'v>(&self, typed: Typed<'v>) -> Option<(Top<'v>, u64)> {
        /// Sums and weights within each other, with no atom between them.
        const MAX_WRAPPERS: usize = 8;
        self.top(typed, MAX_WRAPPERS)
    }

    fn figure(&mut self, id: NodeId, value: &Value) -> Option<Figure> {
        if self.is_recursive(id) {
            return Some(self.tree((Some(id), value))?.draw());
        }
        if let (Node::Product(factors), Some(values)) = (self.node(id), tagged(value, "Product")) {
            let unmarked = factors
                .iter()
                .zip(values)
                .filter(|(factor, _)| !matches!(self.node(**factor), Node::Mark(_)));
            if let [(&only, value)] = unmarked.collect::<Vec<_>>()[..] {
                return deeper(|| self.figure(only, value));
            }
        }
        let (outer, parts) = match self.read((Some(id), value))?.0 {
            Top::Cartesian([a, b]) => return self.colored(a, b.1).or_else(|| self.colored(b, a.1)),
            Top::List(outer, parts) => (outer, parts),
            _ => return None,
        };
        let (layout, directed) = match &self.system.nodes[outer] {
            Node::Primitive(Primitive::Cyc, _) => (Layout::Ring, true),
            Node::Primitive(Primitive::Bracelet, _) => (Layout::Ring, false),
            Node::Group(group) => (Layout::of(group), matches!(group.kind(), GroupKind::Cyclic(_))),
            Node::Primitive(Primitive::Set | Primitive::PowerSet, _) => {
                let components = parts.iter().map(|&(id, part)| deeper(|| self.figure(id?, part)));
                return Some(flow(&components.collect::<Option<Vec<_>>>()?, COMPONENTS_WIDTH, 10.0, true));
            }
            _ => return None,
        };
        let of_trees = parts.first().and_then(|part| part.0).is_some_and(|inner| self.is_recursive(inner));
        if of_trees && matches!(layout, Layout::Ring) {
            let trees: Option<Vec<Tree>> = parts.iter().map(|&part| self.tree(part)).collect();
            return Some(tree::cycle(&trees?, directed));
        }
        let bead = |&part: &Typed| match self.read(part)? {
            (Top::Atom(label), color) => Some(self.bead(label, color)),
            (Top::Empty, 0) => Some(Paint::plain("")),
            _ => None,
        };
        Some(layout.draw(&parts.iter().map(bead).collect::<Option<Vec<_>>>()?))
    }

    fn bead(&self, label: u64, color: u64) -> Paint {
        if self.labeled {
            Paint::numbered(color, label.to_string())
        } else {
            Palette::new(color.saturating_add(1), None).paint(color)
        }
    }

    /// Atoms on a ring, a row or the points of a group, colored by the sets that `blocks` divides them into.
    fn colored(&self, (id, order): (NodeId, &Value), blocks: &Value) -> Option<Figure> {
        let Value::Node(tag, atoms) = order else { return None };
        let layout = match (tag.as_str(), self.node(id)) {
            ("Cyc" | "Bracelet", _) => Layout::Ring,
            ("Seq" | "Chain", _) => Layout::Row,
            ("Group", Node::Group(group)) => Layout::of(group),
            _ => return None,
        };
        // An atom may come with markers.
        let label = |value: &Value| {
            let factors = tagged(value, "Product").unwrap_or(std::slice::from_ref(value));
            match factors.iter().filter(|factor| !matches!(factor, Value::Text(_))).collect::<Vec<_>>()[..] {
                [Value::Integer(label)] => Some(*label),
                _ => None,
            }
        };
        let mut colors = FxHashMap::default();
        for (color, block) in (0..).zip(["Product", "Set", "Seq"].iter().find_map(|tag| tagged(blocks, tag))?)
        {
            for member in tagged(block, "Set")? {
                colors.insert(label(member)?, color);
            }
        }
        let bead = |atom: &Value| label(atom).and_then(|label| Some(self.bead(label, *colors.get(&label)?)));
        Some(layout.draw(&atoms.iter().map(bead).collect::<Option<Vec<_>>>()?))
    }

    fn tree(&self, typed: Typed) -> Option<Tree> {
        let (mut tree, mut pending) = (Tree::default(), vec![(None, typed)]);
        while let Some((parent, typed)) = pending.pop() {
            let (top, color) = self.read(typed)?;
            let (look, children) = match top {
                Top::Atom(label) => (atom(label, color, self.labeled), Vec::new()),
                Top::Empty => (Look::Joint, Vec::new()),
                Top::Product(factors) => self.vertex(factors, color)?,
                Top::List(outer, parts) => (self.fork(outer), parts),
                Top::FreeTree(value) if parent.is_none() => return self.free_tree(value),
                _ => return None,
            };
            let node = Some(tree.add(parent, look));
            pending.extend(children.into_iter().rev().map(|child| (node, child)));
        }
        Some(tree)
    }

    /// A fork whose branches can turn or flip says so.
    fn fork(&self, outer: NodeId) -> Look {
        match self.system.nodes[outer] {
            Node::Primitive(primitive @ (Primitive::Cyc | Primitive::Bracelet | Primitive::Chain), _) => {
                Look::Tag(list_name(primitive).into())
            }
            Node::Group(ref group)
                if !matches!(group.kind(), GroupKind::Symmetric(_) | GroupKind::Trivial(_)) =>
            {
                Look::Tag("Group".into())
            }
            _ => Look::Joint,
        }
    }

    /// A product with one factor X is a vertex, whose children are the other factors or, if there is only
    /// one and it is a list, its components.
    fn vertex<'v>(&self, factors: Vec<Typed<'v>>, color: u64) -> Option<(Look, Vec<Typed<'v>>)> {
        let node = |factor: &Typed| factor.0.map(|id| self.node(id));
        let (atoms, others): (Vec<Typed>, Vec<Typed>) =
            factors.iter().partition(|factor| matches!(node(factor), Some(Node::Atom)));
        let [(_, Value::Integer(label))] = atoms[..] else { return Some((Look::Joint, factors)) };
        let children = match others[..] {
            [only] if !matches!(node(&only), Some(Node::Sum(_))) => match self.read(only)?.0 {
                Top::List(outer, parts) if self.fork(outer) == Look::Joint => parts,
                _ => others,
            },
            _ => others,
        };
        Some((atom(*label, color, self.labeled), children))
    }

    /// `Tree(1, {…})` hangs from its center, and `Edge(…, …)` from one end of its central edge. Branches keep their order.
    fn free_tree(&self, value: &Value) -> Option<Tree> {
        let mut tree = Tree::default();
        let mut pending = match tagged(value, "Edge") {
            Some([first, second]) => vec![(Some(0), second), (None, first)],
            _ => vec![(None, value)],
        };
        while let Some((parent, value)) = pending.pop() {
            let [Value::Integer(label), branches] = tagged(value, "Tree").or(tagged(value, "Product"))?
            else {
                return None;
            };
            let node = Some(tree.add(parent, atom(*label, 0, self.labeled)));
            let branches = tagged(branches, "Choice").map_or(branches, |choice| &choice[1]);
            // A hole stands for the parent.
            for branch in children(branches).iter().rev().filter(|branch| !matches!(branch, Value::Text(_))) {
                pending.push((node, tagged(branch, "Component").map_or(branch, |component| &component[0])));
            }
        }
        Some(tree)
    }
}
