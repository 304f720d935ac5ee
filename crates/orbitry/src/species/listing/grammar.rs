//! A system of species as the rules that build its structures.
//!
//! A rule is worked out when it is first asked for, by pushing compositions and derivatives inward. That
//! adds nodes to the system, so every rule is also a species that the counting engine can count. The rules
//! of `F = X + F(X^2)` never end, but each size needs only a few.

use std::sync::Arc;

use malachite::Natural;
use rustc_hash::{FxHashMap, FxHashSet};

use super::deeper;
use super::degree::{Degree, FixedMarkers};
use super::structures::Source;
use crate::error::Span;
use crate::group::{Group, GroupKind};
use crate::species::Species;
use crate::species::sizes::{Sizes, UNBOUNDED};
use crate::species::system::{Node, NodeId, Primitive, System};

#[derive(Debug, Clone)]
pub enum Rule {
    Number(Natural),
    Atom,
    Mark(usize, Degree),
    /// The missing atom of a derivative.
    Hole,
    /// The chosen atom of a pointing, or what a composition has put in its place.
    Star(NodeId),
    /// If `derived`, alternative i is a product whose factor i holds the hole or the star.
    Sum {
        alternatives: Arc<[NodeId]>,
        derived: bool,
    },
    /// Each factor but the last, with the product of the factors after it.
    Product(Arc<[(NodeId, NodeId)]>),
    Collection(Collection),
    /// The derivative of a collection, counted by `body`: the component with the hole, beside the others.
    Cut(Primitive, NodeId),
    Restrict(NodeId, Sizes),
    Tree(Tree),
    Frame(Frame),
}

/// A primitive species composed with `inner`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Collection {
    pub primitive: Primitive,
    pub lengths: Sizes,
    pub inner: NodeId,
}

/// Free trees whose vertices are `vertex` structures.
#[derive(Debug, Clone, Copy)]
pub struct Tree {
    pub vertex: NodeId,
    /// The species R = vertex · Set(R).
    pub rooted: NodeId,
}

/// A composition that the symbolic method cannot take apart. Its structure is a labeled `outer` structure,
/// the *skeleton*, whose atoms are *slots*: the first `holes` stay empty, and `inner` fills the others.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Frame {
    pub outer: NodeId,
    pub holes: u32,
    pub inner: NodeId,
}

/// How the skeletons of a species are made.
#[derive(Debug, Clone)]
pub enum Skeleton {
    /// By its rule.
    Ordinary,
    Group(Arc<Group>),
    Both(NodeId, NodeId),
    Functor(NodeId, NodeId),
    Grid(NodeId, NodeId),
    Structure(Source),
}

/// What names a node that was added.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Collection(Collection),
    Frame(Frame),
    Compose(NodeId, NodeId),
    Product(NodeId, NodeId),
    Restrict(NodeId, Sizes),
    Derivative(NodeId),
    Pointed(NodeId),
}

#[derive(Debug, Clone, Default)]
pub struct Grammar {
    /// Markers that are not fixed count as 1 here.
    pub system: System,
    pub atom: NodeId,
    pub(super) zero: NodeId,
    rules: Vec<Option<Rule>>,
    added: FxHashMap<Key, NodeId>,
    /// The nodes from this one on were added.
    written: usize,
}

impl Grammar {
    pub fn new(species: &Species, fixed: &FixedMarkers) -> Grammar {
        let system = species.system().clone();
        let written = system.nodes.len();
        let rules = vec![None; written];
        let mut grammar = Grammar { system, atom: 0, zero: 0, rules, added: FxHashMap::default(), written };
        for id in 0..written {
            if let Node::Mark(marker) = grammar.system.nodes[id] {
                grammar.rules[id] = Some(Rule::Mark(marker, fixed.degree(marker, 1)));
                if !fixed.0.contains(&marker) {
                    grammar.system.nodes[id] = Node::Number(1u32.into());
                }
            } else if species.least_size(id) == UNBOUNDED {
                grammar.rules[id] = Some(Rule::Number(0u32.into()));
            }
        }
        grammar.atom = grammar.add(Node::Atom, None);
        grammar.zero = grammar.add(Node::Number(0u32.into()), None);
        if let Some(trees) = grammar.system.free_trees {
            let rooted = grammar.add(Node::Atom, None);
            let forest = grammar.collection(Primitive::Set, Sizes::ALL, rooted);
            let body = grammar.add(Node::Product(vec![grammar.atom, forest]), None);
            grammar.system.nodes[rooted] = Node::Named("RootedTree".into(), body);
            grammar.rules[trees] = Some(Rule::Tree(Tree { vertex: grammar.atom, rooted }));
        }
        grammar
    }

    pub(super) fn add(&mut self, node: Node, rule: Option<Rule>) -> NodeId {
        self.rules.push(rule);
        self.system.add(node, Span::NONE)
    }

    fn intern(&mut self, key: Key, make: impl FnOnce(&mut Grammar) -> NodeId) -> NodeId {
        if let Some(&id) = self.added.get(&key) {
            return id;
        }
        let id = make(self);
        self.added.insert(key, id);
        id
    }

    /// Whether this node comes from pushing an operation inward, which may go on for ever.
    pub fn is_pushed(&self, id: NodeId) -> bool {
        id >= self.written
            && matches!(self.system.nodes[id], Node::Compose(..) | Node::Derivative(_) | Node::Pointed(_))
    }

    /// The node that this one is merely a name for. All atoms are [`Grammar::atom`].
    pub fn resolve(&self, mut id: NodeId) -> NodeId {
        for _ in 0..self.system.nodes.len() {
            match self.system.nodes[id] {
                Node::Named(_, body) if Some(id) != self.system.free_trees => id = body,
                Node::Atom => return self.atom,
                _ => return id,
            }
        }
        self.zero
    }

    pub fn collection(&mut self, primitive: Primitive, lengths: Sizes, inner: NodeId) -> NodeId {
        let nonempty = matches!(primitive, Primitive::Cyc | Primitive::Bracelet);
        let lengths = lengths.and(Sizes::at_least(nonempty.into()));
        let inner = if lengths.max == 0 { self.atom } else { inner };
        let collection = Collection { primitive, lengths, inner };
        self.intern(Key::Collection(collection), |grammar| {
            let rule = Some(Rule::Collection(collection));
            if lengths.is_empty() {
                grammar.add(Node::Number(0u32.into()), rule)
            } else if inner == grammar.atom {
                grammar.add(Node::Primitive(primitive, lengths), rule)
            } else {
                let outer = grammar.collection(primitive, lengths, grammar.atom);
                grammar.add(Node::Compose(outer, inner), rule)
            }
        })
    }

    /// What remains of a collection once `taken` components are chosen, arranged as `primitive`.
    pub fn rest(&mut self, primitive: Primitive, of: Collection, taken: u64) -> NodeId {
        self.collection(primitive, of.lengths.lowered(taken), of.inner)
    }

    pub fn frame(&mut self, frame: Frame) -> NodeId {
        self.intern(Key::Frame(frame), |grammar| {
            let outer = (0..frame.holes).fold(frame.outer, |outer, _| grammar.derivative(outer));
            let node = match frame.inner == grammar.atom {
                true => Node::Restrict(outer, Sizes::ALL),
                false => Node::Compose(outer, frame.inner),
            };
            grammar.add(node, Some(Rule::Frame(frame)))
        })
    }

    pub fn compose(&mut self, outer: NodeId, inner: NodeId) -> NodeId {
        match (self.resolve(outer), self.resolve(inner)) {
            (only, atom) | (atom, only) if atom == self.atom => only,
            (outer, inner) => {
                self.intern(Key::Compose(outer, inner), |g| g.add(Node::Compose(outer, inner), None))
            }
        }
    }

    pub fn restrict(&mut self, id: NodeId, sizes: Sizes) -> NodeId {
        if sizes.is_empty() {
            return self.zero;
        }
        self.intern(Key::Restrict(id, sizes), |grammar| grammar.add(Node::Restrict(id, sizes), None))
    }

    pub fn derivative(&mut self, id: NodeId) -> NodeId {
        let id = self.resolve(id);
        self.intern(Key::Derivative(id), |grammar| grammar.add(Node::Derivative(id), None))
    }

    pub fn pointed(&mut self, id: NodeId) -> NodeId {
        let id = self.resolve(id);
        self.intern(Key::Pointed(id), |grammar| grammar.add(Node::Pointed(id), None))
    }

    /// The rule of a product of two or more factors.
    pub(super) fn product(&mut self, factors: &[NodeId]) -> Rule {
        let mut rest = self.resolve(factors[factors.len() - 1]);
        let mut steps = Vec::with_capacity(factors.len() - 1);
        for (i, &factor) in factors[..factors.len() - 1].iter().enumerate().rev() {
            let factor = self.resolve(factor);
            steps.push((factor, rest));
            if i > 0 {
                let node = Node::Product(vec![factor, rest]);
                rest = self.intern(Key::Product(factor, rest), |grammar| grammar.add(node, None));
            }
        }
        steps.reverse();
        Rule::Product(steps.into())
    }

    #[inline]
    pub fn rule(&mut self, id: NodeId) -> Rule {
        if let Some(rule) = &self.rules[id] {
            return rule.clone();
        }
        // A rule that is needed to work out itself, as in `F = F[2..]`, has no structure.
        self.rules[id] = Some(Rule::Number(0u32.into()));
        let rule = deeper(|| self.expand(id));
        self.rules[id] = Some(rule.clone());
        rule
    }

    fn expand(&mut self, id: NodeId) -> Rule {
        let on_atoms = Rule::Frame(Frame { outer: id, holes: 0, inner: self.atom });
        let same_as = match self.system.nodes[id].clone() {
            Node::Number(number) => return Rule::Number(number),
            Node::Atom => return Rule::Atom,
            Node::Primitive(primitive, sizes) => self.collection(primitive, sizes, self.atom),
            Node::Group(group) => match named_collection(&group) {
                Some(primitive) => self.collection(primitive, Sizes::exactly(group.degree()), self.atom),
                None => return on_atoms,
            },
            Node::Named(_, body) => body,
            Node::Sum(terms) => {
                let alternatives = terms.iter().map(|&term| self.resolve(term)).collect();
                return Rule::Sum { alternatives, derived: false };
            }
            Node::Product(factors) => return self.product(&factors),
            Node::Power(_, 0) => return Rule::Number(1u32.into()),
            Node::Power(base, k) => self.collection(Primitive::Seq, Sizes::exactly(k), self.resolve(base)),
            Node::Compose(outer, inner) => return self.substitute(self.resolve(outer), self.resolve(inner)),
            Node::Restrict(inner, sizes) => match self.rule(inner) {
                Rule::Collection(c) if c.inner == self.atom => {
                    self.collection(c.primitive, c.lengths.and(sizes), c.inner)
                }
                _ => return Rule::Restrict(self.resolve(inner), sizes),
            },
            Node::Derivative(inner) => return self.differentiate(self.resolve(inner), false),
            Node::Pointed(inner) => return self.differentiate(self.resolve(inner), true),
            Node::Connected(whole) => match self.rule(whole) {
                Rule::Collection(Collection { primitive: Primitive::Set, lengths: Sizes::ALL, inner }) => {
                    inner
                }
                _ => return on_atoms,
            },
            Node::Structure(_) | Node::Cartesian(..) | Node::Functorial(..) | Node::ArithmeticProduct(..) => {
                return on_atoms;
            }
            // Marks have their rules from the start, and the others are refused before any is needed.
            Node::Mark(_) | Node::Difference(..) | Node::Inverse(_) => self.zero,
        };
        self.rule(same_as)
    }

    /// The rule of `outer` with `inner` in the place of each atom.
    fn substitute(&mut self, outer: NodeId, inner: NodeId) -> Rule {
        if inner == self.atom {
            return self.rule(outer);
        }
        match self.rule(outer) {
            constant @ (Rule::Number(_) | Rule::Mark(..) | Rule::Hole) => constant,
            Rule::Atom => self.rule(inner),
            Rule::Star(starred) => Rule::Star(self.compose(starred, inner)),
            Rule::Sum { alternatives, derived } => Rule::Sum {
                alternatives: alternatives.iter().map(|&a| self.compose(a, inner)).collect(),
                derived,
            },
            Rule::Product(steps) => {
                let factors: Vec<_> = factors(&steps).map(|factor| self.compose(factor, inner)).collect();
                self.product(&factors)
            }
            Rule::Collection(c) => {
                let inner = self.compose(c.inner, inner);
                let composed = self.collection(c.primitive, c.lengths, inner);
                self.rule(composed)
            }
            Rule::Cut(primitive, body) => Rule::Cut(primitive, self.compose(body, inner)),
            Rule::Restrict(..) => Rule::Frame(Frame { outer, holes: 0, inner }),
            Rule::Tree(tree) => Rule::Tree(Tree {
                vertex: self.compose(tree.vertex, inner),
                rooted: self.compose(tree.rooted, inner),
            }),
            Rule::Frame(frame) => Rule::Frame(Frame { inner: self.compose(frame.inner, inner), ..frame }),
        }
    }

    /// How to make the skeletons of a species, and the node that it comes down to.
    pub fn skeleton(&mut self, id: NodeId) -> (Skeleton, NodeId) {
        let outer = match self.rule(id) {
            Rule::Frame(Frame { outer, holes: 0, inner }) if inner == self.atom => outer,
            _ => return (Skeleton::Ordinary, id),
        };
        let skeleton = match &self.system.nodes[outer] {
            Node::Group(group) => Skeleton::Group(group.clone()),
            &Node::Cartesian(left, right) => Skeleton::Both(left, right),
            &Node::Functorial(outer, inner) => Skeleton::Functor(outer, inner),
            &Node::ArithmeticProduct(rows, columns) => Skeleton::Grid(rows, columns),
            Node::Structure(signature) => {
                Skeleton::Structure(Source { node: outer, signature: signature.clone(), connected: false })
            }
            &Node::Connected(whole) => match self.skeleton(whole).0 {
                Skeleton::Structure(source) if !source.connected => {
                    Skeleton::Structure(Source { node: outer, connected: true, ..source })
                }
                _ => Skeleton::Ordinary,
            },
            _ => Skeleton::Ordinary,
        };
        (skeleton, outer)
    }

    /// A collection as a frame.
    pub fn as_frame(&mut self, collection: Collection) -> Frame {
        let outer = self.collection(collection.primitive, collection.lengths, self.atom);
        Frame { outer, holes: 0, inner: collection.inner }
    }

    /// Whether a frame's fillers stand right in the places of its slots, as a cycle's components do.
    pub fn is_spliced(&mut self, frame: Frame) -> bool {
        frame.holes == 0
            && (matches!(self.rule(frame.outer), Rule::Collection(_))
                || matches!(self.skeleton(frame.outer).0, Skeleton::Group(_)))
    }

    /// The nodes that these depend on, themselves included, each once. Free trees depend on nothing, unless
    /// `counting`.
    pub fn reach(&self, roots: &[NodeId], counting: bool) -> Vec<NodeId> {
        let mut seen = FxHashSet::default();
        let mut found: Vec<_> = roots.iter().copied().filter(|&root| seen.insert(root)).collect();
        let mut next = 0;
        while let Some(&id) = found.get(next) {
            if counting || Some(id) != self.system.free_trees {
                with_children(&self.system.nodes[id], |child| {
                    found.extend(seen.insert(child).then_some(child));
                    child
                });
            }
            next += 1;
        }
        found
    }

    /// Whether a species is built from a node that passes the test.
    pub fn uses(&self, id: NodeId, test: impl Fn(&Node) -> bool) -> bool {
        self.reach(&[id], false).into_iter().any(|part| test(&self.system.nodes[part]))
    }

    /// Whether the cycle index has signs, so that some classes of structures do not count.
    pub fn is_signed(&self, id: NodeId) -> bool {
        self.uses(id, |node| matches!(node, Node::Primitive(Primitive::PowerSet, _)))
    }

    /// The part of the system that these nodes need, and their positions in it.
    pub fn excerpt(&self, roots: &[NodeId]) -> (System, Vec<NodeId>) {
        let mut kept = self.reach(roots, true);
        kept.sort_unstable();
        let position = |id| kept.partition_point(|&other| other < id);
        let mut system = System { markers: self.system.markers.clone(), ..System::default() };
        for &id in &kept {
            system.add(with_children(&self.system.nodes[id], position), self.system.spans[id]);
        }
        (system, roots.iter().map(|&root| position(root)).collect())
    }
}

/// All the factors of a [`Rule::Product`].
pub fn factors(steps: &[(NodeId, NodeId)]) -> impl Iterator<Item = NodeId> + '_ {
    steps.iter().map(|step| step.0).chain(steps.last().map(|step| step.1))
}

/// The primitive whose structures on the group's points have this group as their symmetries.
fn named_collection(group: &Group) -> Option<Primitive> {
    match group.kind() {
        GroupKind::Trivial(_) => Some(Primitive::Seq),
        GroupKind::Symmetric(_) => Some(Primitive::Set),
        GroupKind::Cyclic(1..) => Some(Primitive::Cyc),
        GroupKind::Dihedral(3..) => Some(Primitive::Bracelet),
        _ => None,
    }
}

/// A copy of a node with `f` applied to each node that it refers to.
fn with_children(node: &Node, mut f: impl FnMut(NodeId) -> NodeId) -> Node {
    let mut node = node.clone();
    match &mut node {
        Node::Number(_) | Node::Atom | Node::Mark(_) => {}
        Node::Primitive(..) | Node::Group(_) | Node::Structure(_) => {}
        Node::Sum(children) | Node::Product(children) => children.iter_mut().for_each(|c| *c = f(*c)),
        Node::Named(_, a)
        | Node::Power(a, _)
        | Node::Restrict(a, _)
        | Node::Derivative(a)
        | Node::Pointed(a)
        | Node::Connected(a)
        | Node::Inverse(a) => *a = f(*a),
        Node::Difference(a, b)
        | Node::Compose(a, b)
        | Node::Cartesian(a, b)
        | Node::Functorial(a, b)
        | Node::ArithmeticProduct(a, b) => (*a, *b) = (f(*a), f(*b)),
    }
    node
}
