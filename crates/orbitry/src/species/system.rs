//! A system of equations between species, as a graph with a cycle for each recursion.

use std::sync::Arc;

use malachite::Natural;

use super::sizes::Sizes;
use crate::error::Span;
use crate::group::Group;
use crate::structure::Signature;

/// A node's position in its [`System`].
pub type NodeId = usize;

/// The built-in species that have structures of every size.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Primitive {
    Set,
    /// `Set` with signs, so that its components are pairwise non-isomorphic.
    PowerSet,
    Seq,
    /// Has no structure of size 0.
    Cyc,
    /// Has no structure of size 0.
    Bracelet,
    Chain,
}

impl Primitive {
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
}
