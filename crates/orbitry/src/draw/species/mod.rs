//! A species' structures as rings, trees, mappings or partitions where they are such, and else as their terms.
//!
//! A term alone does not tell whether `(1, (2, 3))` is a vertex with two children or a fork with a leaf, so
//! it is read alongside the equations that made it.

mod blocks;

use rustc_hash::FxHashMap;

use super::colorings::Layout;
use super::figure::{Figure, flow};
use super::layout::Layouts;
use super::palette::{Paint, Palette};
use super::tree::{self, Look, Tree};
use crate::error::Result;
use crate::group::GroupKind;
use crate::listing::Value;
use crate::species::listing::{Kind, Tag, Term, list_name};
use crate::species::system::{Node, NodeId, Primitive, System};
use crate::stack::deeper;

/// The width at which the components of one structure go on below.
const COMPONENTS_WIDTH: f64 = 820.0;

/// The figures of some structures of `root`, unless they have none that tell them apart.
pub fn figures(
    system: &System,
    root: NodeId,
    labeled: bool,
    terms: &[&Term],
    layouts: &Layouts,
) -> Result<Option<Vec<Figure>>> {
    let mut groups = FxHashMap::default();
    for (id, node) in system.nodes.iter().enumerate() {
        if let Node::Group(group) = node {
            // A structure may hold several pictures of the group.
            let each = |term: &&Term| 1 + term.size() as usize / group.degree().max(1) as usize;
            groups.insert(id, Layout::of(group, terms.iter().map(each).sum(), layouts)?);
        }
    }
    let mut reader = Reader {
        system,
        labeled,
        groups: &groups,
        recursive: FxHashMap::default(),
        extents: FxHashMap::default(),
    };
    let (is_partition, mut figures) = (reader.is_partition(root), Vec::new());
    for term in terms {
        layouts.job.check()?;
        let figure =
            if is_partition { reader.partition((Some(root), term)) } else { reader.figure(root, term) };
        let Some(figure) = figure else { return Ok(None) };
        figures.push(figure);
    }
    let mut seen = FxHashMap::default();
    let is_faithful =
        figures.iter().zip(terms).all(|(figure, term)| *seen.entry(figure.shapes()).or_insert(term) == term);
    Ok(is_faithful.then_some(figures))
}

/// A term's tree of values, with a box for each tag.
pub fn term_figure(term: &Term, value: &Value, labeled: bool) -> Figure {
    let numbered = labeled || repeats_atoms(term);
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
    tree.draw()
}

/// Whether a term may name an atom twice, so that its picture needs numbers.
fn repeats_atoms(term: &Term) -> bool {
    matches!(term.kind(), Kind::Both | Kind::Functor | Kind::Structure(_))
        || deeper(|| term.children().iter().any(repeats_atoms))
}

fn atom(label: u64, color: u64, labeled: bool) -> Look {
    if labeled { Look::Bead(Paint::numbered(color, label.to_string())) } else { Look::Dot(color) }
}

/// An atom's label as it is printed. That of an unlabeled one is never shown.
fn label_of(term: &Term) -> Option<u64> {
    if let Kind::Atom(label) = term.kind() { Some(u64::from(*label) + 1) } else { None }
}

/// A term without the choices that do not show in it.
fn shown(mut term: &Term) -> &Term {
    while let Kind::Choice(_, Tag::Hidden) = term.kind() {
        term = &term.children()[0];
    }
    term
}

/// An assembly's skeleton and what is in its slots. Any other term is its own skeleton, without slots.
fn skeleton(term: &Term) -> (&Term, &[Term]) {
    match term.kind() {
        Kind::Assembly { holes: 0, .. } => (shown(&term.children()[0]), &term.children()[1..]),
        _ => (shown(term), &[]),
    }
}

/// A term with the species that it belongs to, or with none if it is an atom of a bare `Set` or the like.
type Typed<'v> = (Option<NodeId>, &'v Term);

/// The top of a structure, past definitions, sums and factors of size 0.
enum Top<'v> {
    Atom(u64),
    Empty,
    /// The factors that hold atoms, or may: two or more.
    Product(Vec<Typed<'v>>),
    /// The components under a primitive, a power or a group, which is the given node.
    List(NodeId, Vec<Typed<'v>>),
    FreeTree(&'v Term),
    Cartesian([NodeId; 2], &'v Term),
}

struct Reader<'a> {
    system: &'a System,
    labeled: bool,
    /// The layout of each node that is a group.
    groups: &'a FxHashMap<NodeId, Layout>,
    recursive: FxHashMap<NodeId, bool>,
    extents: FxHashMap<NodeId, Option<blocks::Extent>>,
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

    /// The top of a term, and the color that its markers, numbers and alternatives give it.
    fn top<'v>(&self, (id, term): Typed<'v>) -> Option<(Top<'v>, u64)> {
        let Some(id) = id.map(|id| self.resolve(id)) else { return Some((Top::Atom(label_of(term)?), 0)) };
        let list = |outer: NodeId, inner: Option<NodeId>| {
            let (list, slots) = skeleton(term);
            let parts =
                list.children().iter().map(|part| (inner, slots.get(part.least() as usize).unwrap_or(part)));
            let is_list =
                matches!(self.system.nodes[outer], Node::Primitive(..) | Node::Group(_) | Node::Power(..));
            (is_list && matches!(list.kind(), Kind::List(_) | Kind::Group(_)))
                .then(|| (Top::List(outer, parts.collect()), 0))
        };
        let inside = |id: NodeId, term| deeper(|| self.top((Some(id), term)));
        match (&self.system.nodes[id], term.kind()) {
            (Node::EnrichedTree(_), _) => Some((Top::FreeTree(term), 0)),
            (Node::Atom, _) => Some((Top::Atom(label_of(term)?), 0)),
            (Node::Mark(_), _) => Some((Top::Empty, 1)),
            (Node::Number(_), Kind::Number(number)) => Some((Top::Empty, number.try_into().ok()?)),
            (Node::Number(_), _) => Some((Top::Empty, 0)),
            (Node::Sum(summands), &Kind::Choice(index, _)) => {
                let (top, color) = inside(summands[index as usize], &term.children()[0])?;
                let of_atoms = summands.iter().all(|&summand| matches!(self.node(summand), Node::Atom));
                Some((top, if of_atoms { index.into() } else { color }))
            }
            (Node::Product(factors), _) => {
                let (mut color, mut rest) = (0u64, Vec::new());
                for (&factor, part) in factors.iter().zip(term.children()) {
                    match self.node(factor) {
                        Node::Number(_) | Node::Mark(_) => {
                            color = color.saturating_add(inside(factor, part)?.1)
                        }
                        _ => rest.push((Some(factor), part)),
                    }
                }
                match rest[..] {
                    [] => Some((Top::Empty, color)),
                    [(only, part)] => inside(only?, part).map(|(top, own)| (top, own.saturating_add(color))),
                    _ => Some((Top::Product(rest), color)),
                }
            }
            (Node::Power(base, _), _) => list(id, Some(*base)),
            (Node::Compose(outer, inner), _) if !matches!(self.node(*outer), Node::Power(..)) => {
                list(self.resolve(*outer), Some(*inner))
            }
            (Node::Primitive(..) | Node::Group(_), _) => list(id, None),
            (&Node::Cartesian(a, b), _) => Some((Top::Cartesian([a, b], term), 0)),
            _ => None,
        }
    }

    fn figure(&mut self, id: NodeId, term: &Term) -> Option<Figure> {
        if self.is_recursive(id) {
            return Some(self.tree((Some(id), term))?.draw());
        }
        if let Node::Product(factors) = self.node(id) {
            let parts = factors.iter().zip(term.children());
            let unmarked = parts.filter(|(factor, _)| !matches!(self.node(**factor), Node::Mark(_)));
            if let [(&only, part)] = unmarked.collect::<Vec<_>>()[..] {
                return deeper(|| self.figure(only, part));
            }
        }
        let (outer, parts) = match self.top((Some(id), term))?.0 {
            Top::Cartesian(ids, both) => return (0..2).find_map(|side| self.colored(ids[side], both, side)),
            Top::List(outer, parts) => (outer, parts),
            _ => return None,
        };
        let (layout, directed) = match &self.system.nodes[outer] {
            Node::Primitive(Primitive::Cyc, _) => (&Layout::Ring, true),
            Node::Primitive(Primitive::Bracelet, _) => (&Layout::Ring, false),
            Node::Group(group) => (&self.groups[&outer], matches!(group.kind(), GroupKind::Cyclic(_))),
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
        let bead = |&part: &Typed| match self.top(part)? {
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

    /// A Cartesian product with atoms on a ring, a row or the points of a group on this `side`, colored by the sets
    /// that the other side divides them into.
    fn colored(&self, id: NodeId, product: &Term, side: usize) -> Option<Figure> {
        let (both, atoms) = skeleton(product);
        let [(order, order_slots), (blocks, block_slots)] =
            [side, 1 - side].map(|side| skeleton(&both.children()[side]));
        let layout = match (order.kind(), self.node(id)) {
            (Kind::List(Primitive::Cyc | Primitive::Bracelet), _) => &Layout::Ring,
            (Kind::List(Primitive::Seq | Primitive::Chain), _) => &Layout::Row,
            (Kind::Group(_), Node::Group(_)) => &self.groups[&self.resolve(id)],
            _ => return None,
        };
        // An atom may come with markers and numbers.
        let slot = |part: &Term, slots: &[Term]| {
            let part = shown(part);
            let factors =
                if let Kind::Product = part.kind() { part.children() } else { std::slice::from_ref(part) };
            let mut others = factors
                .iter()
                .map(shown)
                .filter(|factor| !matches!(factor.kind(), Kind::Number(_) | Kind::Mark(_)));
            let atom = others.next().filter(|_| others.next().is_none())?;
            Some(label_of(atom).and(label_of(slots.get(atom.least() as usize).unwrap_or(atom)))? - 1)
        };
        let is_set = |term: &Term| matches!(term.kind(), Kind::List(Primitive::Set | Primitive::PowerSet));
        if !is_set(blocks)
            && !matches!(blocks.kind(), Kind::Unit | Kind::Product | Kind::List(Primitive::Seq))
        {
            return None;
        }
        let mut colors = FxHashMap::default();
        for (color, block) in (0..).zip(blocks.children().iter().map(shown)) {
            for member in is_set(block).then(|| block.children())? {
                colors.insert(slot(member, block_slots)?, color);
            }
        }
        let bead =
            |part: &Term| {
                let slot = slot(part, order_slots)?;
                Some(self.bead(
                    atoms.get(slot as usize).and_then(label_of).unwrap_or(slot + 1),
                    *colors.get(&slot)?,
                ))
            };
        Some(layout.draw(&order.children().iter().map(bead).collect::<Option<Vec<_>>>()?))
    }

    fn tree(&self, typed: Typed) -> Option<Tree> {
        let (mut tree, mut pending) = (Tree::default(), vec![(None, typed)]);
        while let Some((parent, typed)) = pending.pop() {
            let (top, color) = self.top(typed)?;
            let (look, children) = match top {
                Top::Atom(label) => (atom(label, color, self.labeled), Vec::new()),
                Top::Empty => (Look::Joint, Vec::new()),
                Top::Product(factors) => self.vertex(factors, color)?,
                Top::List(outer, parts) => (self.fork(outer), parts),
                Top::FreeTree(term) if parent.is_none() => return self.free_tree(term),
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
        let [(_, root)] = atoms[..] else { return Some((Look::Joint, factors)) };
        let children = match others[..] {
            [only] if !matches!(node(&only), Some(Node::Sum(_))) => match self.top(only)?.0 {
                Top::List(outer, parts) if self.fork(outer) == Look::Joint => parts,
                _ => others,
            },
            _ => others,
        };
        Some((atom(label_of(root)?, color, self.labeled), children))
    }

    /// A tree hangs from its root, or from one end of its central edge. Branches are in the order of print.
    fn free_tree(&self, term: &Term) -> Option<Tree> {
        let mut tree = Tree::default();
        let mut pending: Vec<_> = [None, Some(0)].into_iter().zip(term.children()).rev().collect();
        while let Some((parent, rooted)) = pending.pop() {
            let node = Some(tree.add(parent, atom(label_of(&rooted.children()[0])?, 0, self.labeled)));
            let neighbors = rooted.neighborhood();
            let branches = match neighbors.kind() {
                Kind::Assembly { .. } => {
                    let slots = neighbors.children()[0].labels_in_order();
                    slots.into_iter().map(|slot| &neighbors.carriers()[slot as usize]).collect()
                }
                _ => Vec::from_iter(neighbors.children()),
            };
            // The hole that stands for the parent has no size.
            pending.extend(
                branches.into_iter().rev().filter(|branch| branch.size() > 0).map(|branch| (node, branch)),
            );
        }
        Some(tree)
    }
}
