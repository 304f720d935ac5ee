//! A system of equations between species, as a graph with a cycle for each recursion.

use std::sync::Arc;

use malachite::Natural;

use super::sizes::Sizes;
use crate::error::Span;
use crate::group::Group;
use crate::structure::Signature;

/// The most names that are followed from one to the next.
const MAX_ALIASES: usize = 64;

/// A node's position in its [`System`].
pub type NodeId = usize;

/// The built-in species that have structures of every size.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Primitive {
    Set,
    /// `Set` with signs, so that its components are pairwise non-isomorphic.
    PowerSet,
    Seq,
    Cyc,
    Bracelet,
    Chain,
}

impl Primitive {
    /// Whether its components are in no order.
    pub fn is_set(self) -> bool {
        matches!(self, Primitive::Set | Primitive::PowerSet)
    }

    /// The sizes at which it has structures.
    pub fn sizes(self) -> Sizes {
        Sizes::at_least(matches!(self, Primitive::Cyc | Primitive::Bracelet).into())
    }

    /// What the other components form once the first is taken out.
    pub fn without_first(self) -> Primitive {
        match self {
            Primitive::Cyc => Primitive::Seq,
            Primitive::Bracelet => Primitive::Chain,
            same => same,
        }
    }
}

#[derive(Debug, Clone)]
pub enum Node {
    /// This many structures of size 0.
    Number(Natural),
    Atom,
    /// One structure of size 0, whose weight is the marker at this position of [`System::markers`].
    Mark(usize),
    /// A primitive on atoms, of the given sizes only. `Set[2..](T)` is a composition with one of these.
    Primitive(Primitive, Sizes),
    /// The species X^n/G.
    Group(Arc<Group>),
    Structure(Arc<Signature>),
    /// A definition. Every cycle of the graph passes through one.
    Named(String, NodeId),
    /// Two or more terms, in the order written.
    Sum(Vec<NodeId>),
    Difference(NodeId, NodeId),
    /// Two or more factors, in the order written.
    Product(Vec<NodeId>),
    Power(NodeId, u64),
    /// The outer species, then the inner one.
    Compose(NodeId, NodeId),
    Cartesian(NodeId, NodeId),
    /// The outer species, then the inner one.
    Functorial(NodeId, NodeId),
    Restrict(NodeId, Sizes),
    Derivative(NodeId),
    Pointed(NodeId),
    Connected(NodeId),
    Inverse(NodeId),
    ArithmeticProduct(NodeId, NodeId),
    /// Free trees with a structure of this species on the neighbors of each vertex.
    EnrichedTree(NodeId),
}

/// A program's species with its names resolved, but neither simplified nor checked.
#[derive(Debug, Clone, Default)]
pub struct System {
    pub nodes: Vec<Node>,
    /// Where each node was written.
    pub spans: Vec<Span>,
    /// The markers' names, in order of first appearance.
    pub markers: Vec<String>,
}

impl System {
    pub fn add(&mut self, node: Node, span: Span) -> NodeId {
        self.nodes.push(node);
        self.spans.push(span);
        self.nodes.len() - 1
    }

    /// Lets a primitive that takes any number of components take a theory's models, as in `Set(Quandle)`. Logic has
    /// no empty models, and with one there would be infinitely many structures.
    pub fn leave_out_empty_models(&mut self) {
        for id in 0..self.nodes.len() {
            let Node::Compose(outer, inner) = self.nodes[id] else { continue };
            let body =
                |&node: &NodeId| if let Node::Named(_, body) = self.nodes[node] { Some(body) } else { None };
            // Names may go round in a circle, which is refused later.
            let meaning = |node| {
                &self.nodes[std::iter::successors(Some(node), body).take(MAX_ALIASES).last().unwrap_or(node)]
            };
            if matches!(meaning(outer), Node::Primitive(_, sizes) if !sizes.is_bounded())
                && matches!(meaning(inner), Node::Structure(signature) if signature.has_laws())
            {
                let models = self.add(Node::Restrict(inner, Sizes::at_least(1)), self.spans[inner]);
                self.nodes[id] = Node::Compose(outer, models);
            }
        }
    }
}
