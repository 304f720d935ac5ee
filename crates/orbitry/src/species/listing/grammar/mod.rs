//! A system of species as the rules that build its structures.
//!
//! A rule is worked out when it is first asked for, by pushing compositions and derivatives inward. That
//! adds nodes to the system, so every rule is also a species that the counting engine can count. The rules
//! of `F = X + F(X^2)` never end, but each size needs only a few.

mod chain_rule;
mod connected;
mod opening;
mod rule;
mod trees;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::opening::opening;
pub use self::rule::{
    Assembly, Collection, FixedMarkers, Rule, Skeleton, Source, Tree, Unary, factors, sequences, sets_of,
    sides,
};
use super::term::{Kind, Tag, Term};
use crate::canon::words::WordGroup;
use crate::error::{Result, Span};
use crate::group::{Group, GroupKind};
use crate::job::Job;
use crate::sort::SharedSort;
use crate::species::Species;
use crate::species::sizes::{Sizes, UNBOUNDED};
use crate::species::system::{Node, NodeId, Primitive, System};
use crate::stack::deeper;
use crate::structure::Frame;

/// What names a node that was added.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key {
    Collection(Collection),
    Assembly(Assembly),
    Compose(NodeId, NodeId),
    Product(NodeId, NodeId),
    Restrict(NodeId, Sizes),
    Derivative(NodeId),
    Pointed(NodeId),
    Connected(NodeId),
    /// An enrichment, its components, and whether one neighbor is left out.
    Branches(NodeId, NodeId, bool),
}

#[derive(Debug, Clone, Default)]
pub struct Grammar {
    /// Markers that are not fixed count as 1 here.
    pub system: System,
    pub atom: NodeId,
    pub fixed: FixedMarkers,
    /// The markers' names as they are printed.
    pub markers: Arc<[String]>,
    zero: NodeId,
    tags: FxHashMap<NodeId, Tag>,
    groups: FxHashMap<NodeId, Arc<WordGroup>>,
    frames: FxHashMap<(NodeId, u32), Arc<Frame>>,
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
        // A name of underscores alone would read as a hole.
        let prefix = |name: &str| if name.bytes().all(|byte| byte == b'_') { "u" } else { "" };
        let markers = system.markers.iter().map(|name| prefix(name).to_string() + name).collect();
        let mut grammar =
            Grammar { system, fixed: fixed.clone(), markers, rules, written, ..Grammar::default() };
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
        grammar
    }

    pub fn add(&mut self, node: Node, rule: Option<Rule>) -> NodeId {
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
                Node::Named(_, body) => id = body,
                Node::Atom => return self.atom,
                _ => return id,
            }
        }
        self.zero
    }

    pub fn collection(&mut self, primitive: Primitive, lengths: Sizes, inner: NodeId) -> NodeId {
        let lengths = lengths.and(primitive.sizes());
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

    pub fn node(&mut self, c: Collection) -> NodeId {
        self.collection(c.primitive, c.lengths, c.inner)
    }

    /// What remains of a collection once `taken` components are chosen, arranged as `primitive`.
    pub fn rest(&mut self, primitive: Primitive, of: Collection, taken: u64) -> NodeId {
        self.collection(primitive, of.lengths.lowered(taken), of.inner)
    }

    pub fn assembly(&mut self, assembly: Assembly) -> NodeId {
        self.intern(Key::Assembly(assembly), |grammar| {
            let outer = (0..assembly.holes).fold(assembly.outer, |outer, _| grammar.derivative(outer));
            let node = match assembly.inner == grammar.atom {
                true => Node::Restrict(outer, Sizes::ALL),
                false => Node::Compose(outer, assembly.inner),
            };
            grammar.add(node, Some(Rule::Assembly(assembly)))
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
    pub fn product(&mut self, factors: &[NodeId]) -> Rule {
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
        let on_atoms = Rule::Assembly(Assembly { outer: id, holes: 0, inner: self.atom });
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
                return Rule::Sum { alternatives, tag: None };
            }
            Node::Product(factors) => return self.product(&factors),
            Node::Power(_, 0) => return Rule::Number(1u32.into()),
            Node::Power(base, k) => self.collection(Primitive::Seq, Sizes::exactly(k), self.resolve(base)),
            Node::Compose(outer, inner) => return self.substitute(self.resolve(outer), self.resolve(inner)),
            Node::Restrict(inner, sizes) => match self.rule(inner) {
                Rule::Collection(c) if c.inner == self.atom => {
                    self.collection(c.primitive, c.lengths.and(sizes), c.inner)
                }
                _ => return Rule::Unary(Unary::Restrict(sizes), self.resolve(inner)),
            },
            Node::Derivative(inner) => return self.differentiate(self.resolve(inner), false),
            Node::Pointed(inner) => return self.differentiate(self.resolve(inner), true),
            Node::Connected(whole) => match self.components(whole) {
                Some(components) => components,
                None => return on_atoms,
            },
            Node::EnrichedTree(enrichment) => return Rule::Tree(self.tree(id, self.resolve(enrichment))),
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
            Rule::Unary(Unary::Restrict(_), _) => Rule::Assembly(Assembly { outer, holes: 0, inner }),
            Rule::Unary(unary, body) => Rule::Unary(unary, self.compose(body, inner)),
            Rule::Sum { alternatives, tag } => Rule::Sum {
                alternatives: alternatives.iter().map(|&a| self.compose(a, inner)).collect(),
                tag,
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
            Rule::Tree(tree) => Rule::Tree(Tree {
                vertex: self.compose(tree.vertex, inner),
                planted: self.compose(tree.planted, inner),
                ..tree
            }),
            Rule::Assembly(assembly) => {
                Rule::Assembly(Assembly { inner: self.compose(assembly.inner, inner), ..assembly })
            }
        }
    }

    /// How to make the skeletons of a species, and the node that it comes down to.
    pub fn skeleton(&mut self, id: NodeId) -> (Skeleton, NodeId) {
        let outer = match self.rule(id) {
            Rule::Assembly(Assembly { outer, holes: 0, inner }) if inner == self.atom => outer,
            _ => return (Skeleton::Ordinary, id),
        };
        let skeleton = match &self.system.nodes[outer] {
            Node::Group(group) => Skeleton::Group(
                self.groups.entry(outer).or_insert_with(|| WordGroup::new(group.clone()).into()).clone(),
            ),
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

    /// A collection as an assembly.
    pub fn as_assembly(&mut self, collection: Collection) -> Assembly {
        let outer = self.collection(collection.primitive, collection.lengths, self.atom);
        Assembly { outer, holes: 0, inner: collection.inner }
    }

    /// Whether an assembly's fillers stand right in the places of its slots, as a cycle's components do.
    pub fn is_spliced(&mut self, assembly: Assembly) -> bool {
        assembly.holes == 0
            && (matches!(self.rule(assembly.outer), Rule::Collection(_))
                || matches!(self.skeleton(assembly.outer).0, Skeleton::Group(_)))
    }

    pub fn assembly_kind(&self, assembly: Assembly) -> Kind {
        Kind::Assembly { holes: assembly.holes, wrapped: assembly.inner != self.atom }
    }

    /// The kind and the children of an assembly's term, before they are arranged.
    pub fn fill_slots(
        &mut self,
        assembly: Assembly,
        skeleton: Term,
        fillers: Vec<Term>,
    ) -> (Kind, Vec<Term>) {
        if self.is_spliced(assembly) {
            let children = skeleton.children().iter().map(|atom| fillers[atom.least() as usize].clone());
            return (skeleton.kind().clone(), children.collect());
        }
        let holes = std::iter::repeat_n(Term::leaf(Kind::Hole), assembly.holes as usize);
        (self.assembly_kind(assembly), [skeleton].into_iter().chain(holes).chain(fillers).collect())
    }

    /// The assembly of an arithmetic product's rows, or columns.
    pub fn lines(&mut self, outer: NodeId) -> Assembly {
        let inner = self.collection(Primitive::Set, Sizes::at_least(1), self.atom);
        Assembly { outer, holes: 0, inner }
    }

    pub fn is_any_set(&mut self, id: NodeId) -> bool {
        let any = sets_of(Sizes::ALL, self.atom);
        matches!(self.rule(id), Rule::Collection(c) if c == any)
    }

    /// The cells of the tables of a species of operations and relations.
    pub fn frame(&mut self, source: &Source, size: u32, job: &Job) -> Result<Arc<Frame>> {
        if let Some(frame) = self.frames.get(&(source.node, size)) {
            return Ok(frame.clone());
        }
        let frame = Frame::new(&source.signature, size.into(), job)?;
        Ok(self.frames.entry((source.node, size)).or_insert(frame.into()).clone())
    }

    /// The nodes that these depend on, themselves included, each once. It looks only into those that pass a
    /// test.
    pub fn reach_through(&self, roots: &[NodeId], is_open: impl Fn(&Node) -> bool) -> Vec<NodeId> {
        let mut seen = FxHashSet::default();
        let mut found: Vec<_> = roots.iter().copied().filter(|&root| seen.insert(root)).collect();
        let mut next = 0;
        while let Some(&id) = found.get(next) {
            if is_open(&self.system.nodes[id]) {
                with_children(&self.system.nodes[id], |child| {
                    found.extend(seen.insert(child).then_some(child));
                    child
                });
            }
            next += 1;
        }
        found
    }

    pub fn reach(&self, roots: &[NodeId]) -> Vec<NodeId> {
        self.reach_through(roots, |_| true)
    }

    /// Whether a species is built from a node that passes the test.
    pub fn uses(&self, id: NodeId, test: impl Fn(&Node) -> bool) -> bool {
        self.reach(&[id]).into_iter().any(|part| test(&self.system.nodes[part]))
    }

    /// Whether the cycle index has signs, so that some classes of structures do not count.
    pub fn is_signed(&self, id: NodeId) -> bool {
        self.uses(id, |node| matches!(node, Node::Primitive(Primitive::PowerSet, _)))
    }

    /// The part of the system that these nodes need, and their positions in it.
    pub fn excerpt(&self, roots: &[NodeId]) -> (System, Vec<NodeId>) {
        let mut kept = self.reach(roots);
        kept.shared_sort();
        let position = |id| kept.partition_point(|&other| other < id);
        let mut system = System { markers: self.system.markers.clone(), ..System::default() };
        for &id in &kept {
            system.add(with_children(&self.system.nodes[id], position), self.system.spans[id]);
        }
        (system, roots.iter().map(|&root| position(root)).collect())
    }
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
        | Node::EnrichedTree(a)
        | Node::Inverse(a) => *a = f(*a),
        Node::Difference(a, b)
        | Node::Compose(a, b)
        | Node::Cartesian(a, b)
        | Node::Functorial(a, b)
        | Node::ArithmeticProduct(a, b) => (*a, *b) = (f(*a), f(*b)),
    }
    node
}
