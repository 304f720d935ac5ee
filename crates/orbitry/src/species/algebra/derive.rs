//! Derivatives by the rules of calculus, which keep them within reach of ordinary series.

use rustc_hash::FxHashMap;

use super::{Algebra, Id, Term};
use crate::arith::weight::Weight;
use crate::error::Span;
use crate::species::sizes::Sizes;
use crate::species::system::{Primitive, System};
use crate::stack::deeper;

/// High derivatives grow quickly. Past this many new terms, cycle indices take over.
const MAX_NEW_TERMS: usize = 100_000;

impl Algebra {
    /// Gives each derivative its expansion, where it has one.
    pub(super) fn expand_derivatives(&mut self, system: &System) {
        let known = self.terms.len();
        let derivatives: Vec<Id> =
            (0..known).filter(|&id| matches!(self.terms[id], Term::Derivative(..))).collect();
        if derivatives.is_empty() {
            return;
        }
        let mut deriver = Deriver {
            algebra: self.clone(),
            known,
            derivatives: FxHashMap::default(),
            products: FxHashMap::default(),
        };
        for id in derivatives {
            deriver.expansion(id);
        }
        // The bounds on sizes may be too weak to prove the expansions well-founded. They are optional.
        if deriver.algebra.analyze(known, system).is_ok() {
            *self = deriver.algebra;
        }
    }
}

struct Deriver {
    algebra: Algebra,
    /// The number of terms that have facts.
    known: usize,
    derivatives: FxHashMap<Id, Id>,
    /// Equal products are made once, which keeps Leibniz's rule polynomial in the order.
    products: FxHashMap<(Id, Id), Id>,
}

impl Deriver {
    fn expansion(&mut self, id: Id) -> Option<Id> {
        let Term::Derivative(operand, None) = self.algebra.terms[id] else {
            return if let Term::Derivative(_, expansion) = self.algebra.terms[id] {
                expansion
            } else {
                None
            };
        };
        if id >= self.known || self.algebra.facts[id].tangled {
            return None;
        }
        let derivative = self.derive(operand);
        let expansion =
            (!matches!(self.algebra.terms[derivative], Term::Derivative(..))).then_some(derivative);
        self.algebra.terms[id] = Term::Derivative(operand, expansion);
        expansion
    }

    fn product(&mut self, a: Id, b: Id, span: Span) -> Id {
        *self
            .products
            .entry((a.min(b), a.max(b)))
            .or_insert_with(|| self.algebra.add(Term::Product(a, b), span))
    }

    fn derive(&mut self, id: Id) -> Id {
        if let Some(&derivative) = self.derivatives.get(&id) {
            return derivative;
        }
        let derivative = self.algebra.add(Term::Derivative(id, None), self.algebra.spans[id]);
        self.derivatives.insert(id, derivative);
        if !self.algebra.facts[id].tangled
            && derivative < self.known + MAX_NEW_TERMS
            && let Some(term) = deeper(|| self.rule(id))
        {
            self.algebra.terms[derivative] = term;
        }
        derivative
    }

    fn rule(&mut self, id: Id) -> Option<Term> {
        let span = self.algebra.spans[id];
        let sum = |terms| Term::Linear(Weight::zero(), terms);
        if id < self.known && self.algebra.facts[id].largest == 0 {
            return Some(sum(Vec::new()));
        }
        Some(match self.algebra.terms[id].clone() {
            Term::Linear(_, terms) => {
                sum(terms.into_iter().map(|(factor, term)| (factor, self.derive(term))).collect())
            }
            Term::Atom => Term::constant(Weight::one()),
            Term::Primitive(primitive, sizes) => self.primitive(primitive, sizes.lowered(1), span),
            Term::Product(a, b) => {
                let (da, db) = (self.derive(a), self.derive(b));
                sum(vec![
                    (Weight::one(), self.product(da, b, span)),
                    (Weight::one(), self.product(a, db, span)),
                ])
            }
            Term::Compose(outer, inner) => {
                let slope = Term::Compose(self.derive(outer), inner);
                Term::Product(self.algebra.add(slope, span), self.derive(inner))
            }
            Term::Restrict(inner, sizes) => Term::Restrict(self.derive(inner), sizes.lowered(1)),
            Term::Cartesian(a, b) => Term::Cartesian(self.derive(a), self.derive(b)),
            Term::Derivative(..) => {
                let expansion = self.expansion(id)?;
                Term::alias(self.derive(expansion))
            }
            Term::Group(_) | Term::Structure(_) | Term::Functorial(..) | Term::Arithmetic(..) => return None,
        })
    }

    /// What is left of a primitive, on these sizes, when an atom is taken out.
    fn primitive(&mut self, primitive: Primitive, sizes: Sizes, span: Span) -> Term {
        let mut add = |term| self.algebra.add(term, span);
        let two_arms = match primitive {
            Primitive::Set | Primitive::PowerSet => return Term::primitive(primitive, sizes),
            Primitive::Cyc => return Term::primitive(Primitive::Seq, sizes),
            Primitive::Bracelet => return Term::primitive(Primitive::Chain, sizes),
            Primitive::Seq => Primitive::Seq,
            Primitive::Chain => Primitive::Set,
        };
        let pair = add(Term::primitive(two_arms, Sizes::exactly(2)));
        let arm = add(Term::primitive(Primitive::Seq, Sizes::ALL));
        Term::Restrict(add(Term::Compose(pair, arm)), sizes)
    }
}
