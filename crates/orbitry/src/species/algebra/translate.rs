//! From the nodes that were written to terms.

use super::{Algebra, Id, Term};
use crate::arith::number::binary_power;
use crate::arith::weight::{Monomial, Weight};
use crate::error::Span;
use crate::group::GroupKind;
use crate::species::sizes::Sizes;
use crate::species::system::{Node, Primitive, System};

pub fn translate(system: &System) -> Algebra {
    let mut algebra = Algebra::default();
    for &span in &system.spans {
        algebra.add(Term::Atom, span);
    }
    for id in 0..system.nodes.len() {
        algebra.terms[id] = Translator { algebra: &mut algebra, span: system.spans[id] }.node(system, id);
    }
    algebra
}

struct Translator<'a> {
    algebra: &'a mut Algebra,
    span: Span,
}

fn difference(a: Id, b: Id) -> Term {
    Term::Linear(Weight::zero(), vec![(Weight::one(), a), (-Weight::one(), b)])
}

impl Translator<'_> {
    fn add(&mut self, term: Term) -> Id {
        self.algebra.add(term, self.span)
    }

    fn node(&mut self, system: &System, id: Id) -> Term {
        match system.nodes[id] {
            Node::Number(ref count) => Term::constant(Weight::constant(count)),
            Node::Atom => Term::Atom,
            Node::Mark(marker) => Term::constant(Weight::term(Monomial::of(marker, 1), 1.into())),
            Node::Primitive(primitive, sizes) => Term::primitive(primitive, sizes),
            Node::Group(ref group) => {
                let primitive = match group.kind() {
                    _ if group.degree() == 0 => Primitive::Set,
                    GroupKind::Symmetric(_) => Primitive::Set,
                    GroupKind::Trivial(_) => Primitive::Seq,
                    GroupKind::Cyclic(_) => Primitive::Cyc,
                    GroupKind::Dihedral(_) => Primitive::Bracelet,
                    _ => return Term::Group(group.clone()),
                };
                Term::primitive(primitive, Sizes::exactly(group.degree()))
            }
            Node::Structure(ref signature) => Term::Structure(signature.clone()),
            Node::Named(_, body) => Term::alias(body),
            Node::Sum(ref terms) => {
                Term::Linear(Weight::zero(), terms.iter().map(|&term| (Weight::one(), term)).collect())
            }
            Node::Difference(a, b) => difference(a, b),
            Node::Product(ref factors) => {
                // Plain sets go together, because their product has a closed form.
                let (mut sets, others): (Vec<_>, Vec<_>) = factors.iter().partition(|&&factor| {
                    matches!(system.nodes[factor], Node::Primitive(Primitive::Set, Sizes::ALL))
                });
                if !sets.is_empty() {
                    sets = vec![self.product(&sets)];
                }
                Term::alias(self.product(&[others, sets].concat()))
            }
            // F^0 is 1, but F must still have a meaning, as every node is checked.
            Node::Power(_, 0) => Term::constant(Weight::one()),
            Node::Power(base, exponent) => {
                Term::alias(binary_power(&base, exponent, |&a, &b| self.add(Term::Product(a, b))))
            }
            Node::Compose(outer, inner) => Term::Compose(outer, inner),
            Node::Cartesian(a, b) => Term::Cartesian(a, b),
            Node::Functorial(outer, inner) => Term::Functorial(outer, inner),
            Node::Restrict(inner, sizes) => Term::Restrict(inner, sizes),
            Node::Derivative(inner) => Term::Derivative(inner, None),
            Node::Pointed(inner) => {
                Term::Product(self.add(Term::Atom), self.add(Term::Derivative(inner, None)))
            }
            Node::ArithmeticProduct(a, b) => Term::Arithmetic(a, b),
            Node::EnrichedTree(enrichment) => self.trees(enrichment, &system.nodes[enrichment]),
            // F = Set(G) = 1 + G + Set[2..](G), solved for G.
            Node::Connected(whole) => {
                let several = self.add(Term::primitive(Primitive::Set, Sizes::at_least(2)));
                difference(
                    self.add(Term::Restrict(whole, Sizes::at_least(1))),
                    self.add(Term::Compose(several, id)),
                )
            }
            // X = F(G) = s·G + F[2..](G), solved for G. The coefficient s = ±1 is its own inverse.
            Node::Inverse(function) => {
                let slope = self.add(Term::Derivative(function, None));
                let sign = self.add(Term::Restrict(slope, Sizes::exactly(0)));
                let higher = self.add(Term::Restrict(function, Sizes::at_least(2)));
                let rest = difference(self.add(Term::Atom), self.add(Term::Compose(higher, id)));
                Term::Product(sign, self.add(rest))
            }
        }
    }

    /// The dissymmetry theorem (Bergeron, Labelle and Leroux, *Combinatorial Species and Tree-like Structures*,
    /// 4.1): the trees rooted at a vertex, plus those at an edge, minus those at a directed edge. Either side of
    /// an edge is a planted tree, A = X·R′(A).
    fn trees(&mut self, enrichment: Id, node: &Node) -> Term {
        let slope = match *node {
            Node::Primitive(Primitive::Set, Sizes::ALL) => enrichment,
            _ => self.add(Term::Derivative(enrichment, None)),
        };
        let (atom, planted) = (self.add(Term::Atom), self.add(Term::Atom));
        let mut rooted_with = |outer| {
            let branches = self.add(Term::Compose(outer, planted));
            self.add(Term::Product(atom, branches))
        };
        let body = rooted_with(slope);
        let rooted = if slope == enrichment { planted } else { rooted_with(enrichment) };
        self.algebra.terms[planted] = Term::alias(body);
        let two = self.add(Term::primitive(Primitive::Set, Sizes::exactly(2)));
        let (edge, arrow) =
            (self.add(Term::Compose(two, planted)), self.add(Term::Product(planted, planted)));
        Term::Linear(
            Weight::zero(),
            vec![(Weight::one(), rooted), (Weight::one(), edge), (-Weight::one(), arrow)],
        )
    }

    /// A balanced tree of products.
    fn product(&mut self, factors: &[Id]) -> Id {
        match factors {
            [] => self.add(Term::constant(Weight::one())),
            [only] => *only,
            _ => {
                let (left, right) = factors.split_at(factors.len().div_ceil(2));
                let product = Term::Product(self.product(left), self.product(right));
                self.add(product)
            }
        }
    }
}
