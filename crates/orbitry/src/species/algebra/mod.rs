//! A system reduced to the few operations that counting needs, and what is known of each term.
//!
//! The terms below `System::nodes.len()` are the system's own nodes; the later ones are their parts.

mod cancel;
mod check;
mod derive;
mod facts;
mod founded;
mod translate;

use std::sync::Arc;

pub use facts::{Facts, Symmetry};

use super::sizes::Sizes;
use super::system::{Primitive, System};
use crate::arith::weight::Weight;
use crate::error::{Result, Span};
use crate::group::Group;
use crate::structure::Signature;

pub type Id = usize;

#[derive(Debug, Clone)]
pub enum Term {
    /// A constant plus multiples of terms: numbers, markers, names, sums and differences.
    Linear(Weight, Vec<(Weight, Id)>),
    Atom,
    /// The sizes hold only those that the primitive has.
    Primitive(Primitive, Sizes),
    Group(Arc<Group>),
    Structure(Arc<Signature>),
    Product(Id, Id),
    Compose(Id, Id),
    Restrict(Id, Sizes),
    /// The operand, and a term equal to its derivative by the rules of calculus, where those apply.
    Derivative(Id, Option<Id>),
    Cartesian(Id, Id),
    Functorial(Id, Id),
    Arithmetic(Id, Id),
}

impl Term {
    fn alias(id: Id) -> Term {
        Term::Linear(Weight::zero(), vec![(Weight::one(), id)])
    }

    fn constant(weight: Weight) -> Term {
        Term::Linear(weight, Vec::new())
    }

    fn primitive(primitive: Primitive, sizes: Sizes) -> Term {
        Term::Primitive(primitive, sizes.and(primitive.sizes()))
    }

    pub fn operands(&self) -> Vec<Id> {
        match *self {
            Term::Linear(_, ref terms) => terms.iter().map(|term| term.1).collect(),
            Term::Atom | Term::Primitive(..) | Term::Group(_) | Term::Structure(_) => Vec::new(),
            Term::Restrict(a, _) | Term::Derivative(a, _) => vec![a],
            Term::Product(a, b)
            | Term::Compose(a, b)
            | Term::Cartesian(a, b)
            | Term::Functorial(a, b)
            | Term::Arithmetic(a, b) => vec![a, b],
        }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Algebra {
    pub terms: Vec<Term>,
    pub spans: Vec<Span>,
    pub facts: Vec<Facts>,
}

impl Algebra {
    /// Fails unless every node of the system has a meaning.
    pub fn new(system: &System) -> Result<Algebra> {
        let mut algebra = translate::translate(system);
        algebra.analyze(0, system)?;
        algebra.check_operands(system)?;
        algebra.expand_derivatives(system);
        Ok(algebra)
    }

    fn add(&mut self, term: Term, span: Span) -> Id {
        self.terms.push(term);
        self.spans.push(span);
        self.facts.push(Facts::default());
        self.terms.len() - 1
    }

    /// The F and c of a term F >< Set(c·X), which is F(c·X), where that spares a sum over cycle types.
    pub fn colored(&self, id: Id) -> Option<(Id, &Weight)> {
        let Term::Cartesian(a, b) = self.terms[id] else { return None };
        let is_series = |id: Id| !self.facts[id].costly && self.facts[id].symmetry == Symmetry::Any;
        [(a, b), (b, a)].into_iter().find_map(|(species, sets)| {
            Some((species, self.facts[sets].colors.as_ref().filter(|_| is_series(species))?))
        })
    }

    /// The term that a chain of plain names ends at.
    pub fn resolve(&self, mut id: Id) -> Id {
        while let Term::Linear(constant, terms) = &self.terms[id]
            && let [(factor, next)] = &terms[..]
            && constant.is_zero()
            && *factor == Weight::one()
        {
            id = *next;
        }
        id
    }
}
