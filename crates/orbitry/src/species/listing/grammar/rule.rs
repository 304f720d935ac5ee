//! The rules by which structures are built from the structures of other species.

use std::ops::Add;
use std::sync::Arc;

use malachite::Natural;

use crate::arith::number::divisors;
use crate::canon::words::WordGroup;
use crate::combinat::ranking::Degree;
use crate::species::listing::term::{Kind, Tag, Term};
use crate::species::sizes::Sizes;
use crate::species::system::{NodeId, Primitive};
use crate::structure::Signature;

#[derive(Debug, Clone)]
pub enum Rule {
    Number(Natural),
    Atom,
    Mark(usize, Degree),
    /// The missing atom of a derivative.
    Hole,
    /// The structures of one other rule.
    Unary(Unary, NodeId),
    /// Without a `tag`, it depends on how the alternatives begin. If that is [`Tag::Derived`], alternative i
    /// is a product whose factor i holds the hole or the star.
    Sum {
        alternatives: Arc<[NodeId]>,
        tag: Option<Tag>,
    },
    /// Each factor but the last, with the product of the factors after it.
    Product(Arc<[(NodeId, NodeId)]>),
    Collection(Collection),
    Tree(Tree),
    Assembly(Assembly),
}

#[derive(Debug, Clone, Copy)]
pub enum Unary {
    /// The chosen atom of a pointing, or what a composition has put in its place.
    Star,
    /// The derivative of a collection, as the product of the component with the hole and the others.
    Cut(Primitive),
    Restrict(Sizes),
}

impl Unary {
    pub fn wrap(self, term: Term) -> Term {
        match self {
            Unary::Star => Term::new(Kind::Star, vec![term]),
            Unary::Cut(primitive) => Term::new(Kind::Cut(primitive), vec![term]),
            Unary::Restrict(_) => term,
        }
    }
}

/// A primitive species composed with `inner`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Collection {
    pub primitive: Primitive,
    pub lengths: Sizes,
    pub inner: NodeId,
}

impl Collection {
    /// The components after the first, which in a labeled structure is the one with the least label.
    pub fn tail(self) -> Collection {
        Collection { primitive: self.primitive.without_first(), ..self.lowered(1) }
    }

    pub fn may_be_empty(self, degree: Degree) -> bool {
        degree == Degree::ZERO && self.lengths.contains(0)
    }

    pub fn has_repeats(self) -> bool {
        self.primitive == Primitive::Set
    }

    pub fn lowered(self, taken: u64) -> Collection {
        Collection { lengths: self.lengths.lowered(taken), ..self }
    }
}

/// Free trees whose vertices are `vertex` structures, with an `enrichment` on the neighbors of each.
#[derive(Debug, Clone, Copy)]
pub struct Tree {
    pub vertex: NodeId,
    pub enrichment: NodeId,
    /// The species A = vertex · enrichment′(A), of what lies on one side of an edge.
    pub planted: NodeId,
    /// The same trees with atoms for vertices.
    pub on_atoms: NodeId,
}

/// A composition that the symbolic method cannot take apart: an `outer`-assembly of `inner` structures, in
/// the words of Joyal. That is a labeled `outer` structure, the *skeleton*, whose atoms are *slots*: the
/// first `holes` stay empty, and `inner` fills the others.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Assembly {
    pub outer: NodeId,
    pub holes: u32,
    pub inner: NodeId,
}

/// How the skeletons of a species are made.
#[derive(Debug, Clone)]
pub enum Skeleton {
    /// By its rule.
    Ordinary,
    Group(Arc<WordGroup>),
    Both(NodeId, NodeId),
    Functor(NodeId, NodeId),
    Grid(NodeId, NodeId),
    Structure(Source),
}

/// A species of tables.
#[derive(Debug, Clone)]
pub struct Source {
    pub node: NodeId,
    pub signature: Arc<Signature>,
    pub connected: bool,
}

/// All the factors of a [`Rule::Product`].
pub fn factors(steps: &[(NodeId, NodeId)]) -> impl Iterator<Item = NodeId> + '_ {
    steps.iter().map(|step| step.0).chain(steps.last().map(|step| step.1))
}

pub fn sets_of(lengths: Sizes, inner: NodeId) -> Collection {
    Collection { primitive: Primitive::Set, lengths, inner }
}

pub fn sequences(lengths: Sizes, inner: NodeId) -> Collection {
    Collection { primitive: Primitive::Seq, lengths, inner }
}

/// The degrees of the two sides of a Cartesian or an arithmetic product.
pub fn sides(degree: Degree, is_grid: bool) -> Vec<[Degree; 2]> {
    let n = degree.size();
    let sizes = match (is_grid, n) {
        (false, _) => vec![(n, n)],
        (true, 0) => Vec::new(),
        (true, _) => divisors(n.into()).into_iter().map(|rows| (rows as u32, n / rows as u32)).collect(),
    };
    let marks = degree.marks();
    let share = |(left, right)| {
        marks.parts().map(move |part| [part.with_size(left), (marks - part).with_size(right)])
    };
    sizes.into_iter().flat_map(share).collect()
}

/// The markers whose exponents are fixed, by their positions among all the markers.
#[derive(Debug, Clone, Default)]
pub struct FixedMarkers(pub Vec<usize>);

impl FixedMarkers {
    /// The degree of a power of a marker: nothing, unless the marker is fixed.
    pub fn degree(&self, marker: usize, exponent: u64) -> Degree {
        let position = self.0.iter().position(|&fixed| fixed == marker);
        position.map_or(Degree::ZERO, |at| Degree::of_marker(at, exponent.try_into().unwrap_or(u32::MAX)))
    }

    /// The degree of a monomial with these exponents.
    pub fn project(&self, exponents: &[u64]) -> Degree {
        let degrees = exponents.iter().enumerate().map(|(marker, &exponent)| self.degree(marker, exponent));
        degrees.fold(Degree::ZERO, Add::add)
    }
}
