//! A structure as a tree. Parts are shared, and kept in a normal form by `arrange`. Nothing here knows which
//! species a term belongs to.

mod arrange;
mod automorphisms;
mod canonical;
mod flat;
mod graph;
pub mod parse;
mod print;
mod table;
mod tree;

use std::cmp::Ordering;
use std::sync::Arc;

use malachite::Natural;

pub use self::arrange::Arranger;
pub use self::automorphisms::{automorphisms, symmetries};
pub use self::print::{Writer, value, write_terms};
pub use self::table::{Structure, UNDEFINED};
use crate::canon::words::WordGroup;
use crate::combinat::ranking::Degree;
use crate::species::system::Primitive;
use crate::stack::deeper;

/// The label of every atom of an unlabeled structure.
pub const UNLABELED: u32 = u32::MAX;

#[derive(Debug, Clone)]
pub enum Kind {
    Atom(u32),
    /// The one structure of `1`.
    Unit,
    /// One of the structures of a larger number. Also a color that stands in for a component.
    Number(Natural),
    Mark(usize),
    Hole,
    Star,
    /// The position of an alternative of a sum.
    Choice(u32, Tag),
    Product,
    List(Primitive),
    /// The components on the group's points.
    Group(Arc<WordGroup>),
    /// Holds the body of a derivative of a collection.
    Cut(Primitive),
    /// A free tree: one rooted tree, or two planted ones with an edge between their roots.
    Tree,
    /// A skeleton, then what is in each slot: the holes, then the fillers. These are `wrapped` unless the
    /// assembly is on atoms.
    Assembly {
        holes: u32,
        wrapped: bool,
    },
    /// Two skeletons on the same atoms.
    Both,
    /// A skeleton, then the inner structure in each of its slots, and last the set of the atoms.
    Functor,
    /// Operations and relations on a skeleton's slots, which the one child lists in order.
    Structure(Arc<Structure>),
}

/// How a sum's alternative shows in print.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tag {
    /// The alternatives begin differently.
    Hidden,
    Letter,
    /// It is the position of the factor that has the hole or the star.
    Derived,
}

/// Terms of one species are equal just if they are the same structure. They are ordered by least label, and
/// then with the larger first.
#[derive(Debug, Clone)]
pub struct Term(Arc<Node>);

#[derive(Debug)]
struct Node {
    kind: Kind,
    degree: Degree,
    least: u32,
    has_hole_or_star: bool,
    is_signed: bool,
    children: Vec<Term>,
}

impl Term {
    /// A term whose children are in normal form and order already.
    pub fn new(kind: Kind, children: Vec<Term>) -> Term {
        let sum = |terms: &[Term]| terms.iter().fold(Degree::ZERO, |sum, term| sum + term.degree());
        let degree = match kind {
            Kind::Atom(_) => Degree::of_size(1),
            Kind::Assembly { .. } => children[0].degree().marks() + sum(&children[1..]),
            Kind::Both => children[0].degree() + children[1].degree().marks(),
            Kind::Functor => children[0].degree().marks() + children[children.len() - 1].degree(),
            _ => sum(&children),
        };
        Term::with_degree(kind, degree, children)
    }

    /// For a term whose degree does not follow from its children.
    pub fn with_degree(kind: Kind, degree: Degree, children: Vec<Term>) -> Term {
        let least = match kind {
            Kind::Atom(label) => Some(label),
            Kind::Assembly { .. } | Kind::Functor => children[1..].iter().map(Term::least).min(),
            _ => children.iter().map(Term::least).min(),
        };
        let has_hole_or_star =
            matches!(kind, Kind::Hole | Kind::Star) || children.iter().any(Term::has_hole_or_star);
        let is_signed =
            matches!(kind, Kind::List(Primitive::PowerSet)) || children.iter().any(Term::is_signed);
        let least = least.unwrap_or(UNLABELED);
        Term(Arc::new(Node { kind, degree, least, has_hole_or_star, is_signed, children }))
    }

    pub fn leaf(kind: Kind) -> Term {
        Term::new(kind, Vec::new())
    }

    pub fn atom(label: u32) -> Term {
        Term::leaf(Kind::Atom(label))
    }

    pub fn atoms(labels: impl IntoIterator<Item = u32>) -> Vec<Term> {
        labels.into_iter().map(Term::atom).collect()
    }

    /// The free tree with this root and these branches.
    pub fn tree(vertex: Term, branches: Term) -> Term {
        Term::new(Kind::Tree, vec![Term::new(Kind::Product, vec![vertex, branches])])
    }

    pub fn color(color: u32) -> Term {
        Term::leaf(Kind::Number(color.into()))
    }

    /// The inverse of [`Term::color`].
    pub fn as_color(&self) -> usize {
        match self.kind() {
            Kind::Number(color) => usize::try_from(color).unwrap_or(0),
            _ => 0,
        }
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub fn children(&self) -> &[Term] {
        &self.0.children
    }

    pub fn degree(&self) -> Degree {
        self.0.degree
    }

    pub fn size(&self) -> u32 {
        self.0.degree.size()
    }

    /// The least label, or [`UNLABELED`] if there is none.
    pub fn least(&self) -> u32 {
        self.0.least
    }

    pub fn has_hole_or_star(&self) -> bool {
        self.0.has_hole_or_star
    }

    /// Whether some part is a power set, whose relabelings have signs.
    pub fn is_signed(&self) -> bool {
        self.0.is_signed
    }

    /// The children among which the atoms are shared out.
    pub fn carriers(&self) -> &[Term] {
        let children = self.children();
        match self.kind() {
            Kind::Assembly { .. } => &children[1..],
            Kind::Both => &children[..1],
            Kind::Functor => &children[children.len() - 1..],
            _ => children,
        }
    }

    /// The list or the assembly that holds the branches of a rooted or planted tree.
    pub fn neighborhood(&self) -> &Term {
        let branches = &self.children()[1];
        if let Kind::Choice(..) = branches.kind() { &branches.children()[0] } else { branches }
    }

    /// Those branches, in the order of their slots.
    pub fn branches(&self) -> &[Term] {
        match self.neighborhood() {
            planted if matches!(planted.kind(), Kind::Assembly { holes: 1, .. }) => &planted.carriers()[1..],
            branches => branches.carriers(),
        }
    }

    /// The labels in the order in which they are printed first, apart from an assembly's, which go by slot.
    pub fn labels_in_order(&self) -> Vec<u32> {
        let mut labels = Vec::new();
        let mut pending = vec![self];
        while let Some(term) = pending.pop() {
            match term.kind() {
                _ if term.least() == UNLABELED => {}
                Kind::Atom(label) => labels.push(*label),
                _ => pending.extend(term.carriers().iter().rev()),
            }
        }
        labels
    }

    /// The labels in increasing order.
    pub fn labels(&self) -> Vec<u32> {
        let mut labels = self.labels_in_order();
        labels.sort_unstable();
        labels
    }
}

impl Ord for Term {
    fn cmp(&self, other: &Term) -> Ordering {
        if Arc::ptr_eq(&self.0, &other.0) {
            return Ordering::Equal;
        }
        let (a, b) = (&*self.0, &*other.0);
        // Terms of one species differ in kind only below a choice.
        let by_kind = || match (&a.kind, &b.kind) {
            (Kind::Number(a), Kind::Number(b)) => a.cmp(b),
            (Kind::Choice(a, _), Kind::Choice(b, _)) => a.cmp(b),
            (Kind::Structure(a), Kind::Structure(b)) => a.table.cmp(&b.table),
            _ => Ordering::Equal,
        };
        let by_children = || deeper(|| a.children.cmp(&b.children));
        a.least.cmp(&b.least).then_with(|| b.degree.cmp(&a.degree)).then_with(by_kind).then_with(by_children)
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Term) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Term {}

impl Drop for Node {
    /// Takes the tree apart without recursion, since it may be as deep as the structure is large.
    fn drop(&mut self) {
        while let Some(child) = self.children.pop() {
            if let Some(mut node) = Arc::into_inner(child.0) {
                self.children.append(&mut node.children);
            }
        }
    }
}

/// Numbers the different terms from 0, in increasing order. Returns each term's number, and the different
/// terms.
pub fn colors<T: Ord + Clone>(terms: &[T]) -> (Vec<u32>, Vec<T>) {
    let mut order: Vec<_> = (0..terms.len()).collect();
    order.sort_by_key(|&i| &terms[i]);
    let (mut colors, mut palette) = (vec![0; terms.len()], Vec::<T>::new());
    for i in order {
        if palette.last() != Some(&terms[i]) {
            palette.push(terms[i].clone());
        }
        colors[i] = palette.len() as u32 - 1;
    }
    (colors, palette)
}

/// An assembly's skeleton and fillers.
pub fn take_apart(term: &Term) -> (Term, &[Term]) {
    let children = term.children();
    match term.kind() {
        Kind::Assembly { holes, .. } => (children[0].clone(), &children[1 + *holes as usize..]),
        kind => (Term::new(kind.clone(), Term::atoms(0..children.len() as u32)), children),
    }
}

/// A structure of a functorial composition on the labels below `size`.
pub fn functor(skeleton: Term, points: &[Term], size: u32) -> Term {
    let ground = Term::new(Kind::List(Primitive::Set), Term::atoms(0..size));
    Term::new(Kind::Functor, [&[skeleton], points, &[ground]].concat())
}

/// The position of each number in a list of 0, 1, 2, ….
pub fn inverse(order: &[u32]) -> Vec<u32> {
    let mut positions = vec![0; order.len()];
    order.iter().zip(0..).for_each(|(&number, position)| positions[number as usize] = position);
    positions
}
