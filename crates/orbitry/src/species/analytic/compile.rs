//! From terms to a network. A composition F(G) is F compiled with the gate of G in place of x.

use malachite::base::num::arithmetic::traits::Factorial;
use malachite::{Natural, Rational};
use rustc_hash::FxHashMap;

use super::network::{Gate, GateId, Network, X, ZERO};
use super::operators::Filling;
use super::refusal;
use crate::arith::weight::{Polynomial, Weight, unsaturated};
use crate::error::Result;
use crate::job::Job;
use crate::species::Species;
use crate::species::algebra::{Id, Term};
use crate::species::sizes::{Sizes, UNBOUNDED};
use crate::species::system::{Node, Primitive};
use crate::stack::deeper;

/// The largest size up to which a term is counted, where it has no formula.
const MAX_COUNTED: u64 = 2000;

/// The generating function of a term. All markers but one are set to 1.
pub fn compile(
    species: &Species,
    root: Id,
    labeled: bool,
    marker: Option<usize>,
    job: &Job,
) -> Result<(Network, GateId)> {
    let (gates, atoms) = Default::default();
    let mut compiler = Compiler { species, labeled, marker, job, network: Network::new(), gates, atoms };
    let root = compiler.gate(root, X)?;
    for gate in &compiler.network.gates {
        if let Gate::Monomial { marks, .. } = *gate {
            unsaturated(marks)?;
        }
    }
    Ok(compiler.network.without_twins(root))
}

struct Compiler<'a> {
    species: &'a Species,
    labeled: bool,
    marker: Option<usize>,
    job: &'a Job,
    network: Network,
    /// For a term and its atom. While it is being compiled: the unknown, once a recursion has come back to it.
    gates: FxHashMap<(Id, GateId), Option<GateId>>,
    /// The atoms of the terms that are being compiled.
    atoms: FxHashMap<Id, GateId>,
}

impl Compiler<'_> {
    fn scalar(&mut self, weight: &Polynomial<Rational>) -> GateId {
        let terms = weight.terms().iter().map(|(monomial, coefficient)| {
            let marks = self.marker.map_or(0, |marker| monomial.exponent(marker));
            (self.network.monomial(0, marks), coefficient.clone())
        });
        let terms = terms.collect();
        self.network.linear(terms)
    }

    fn multiple(&mut self, weight: &Polynomial<Rational>, gate: GateId) -> GateId {
        let scalar = self.scalar(weight);
        self.network.product(scalar, gate)
    }

    fn constant(&mut self, id: Id) -> GateId {
        self.scalar(&self.species.algebra.facts[id].constant.clone().unwrap_or_default().to_rational())
    }

    fn gate(&mut self, id: Id, atom: GateId) -> Result<GateId> {
        let algebra = &self.species.algebra;
        if algebra.facts[id].least_positive == UNBOUNDED || atom == ZERO {
            return Ok(self.constant(id));
        }
        if let Some(known) = self.gates.get_mut(&(id, atom)) {
            return Ok(*known.get_or_insert_with(|| self.network.unknown()));
        }
        if let Some(&outer) = self.atoms.get(&id) {
            let is_unmarked = self.marker.is_none() || !algebra.facts[id].marked;
            let (Gate::Monomial { size: k @ 2.., marks: 0 }, X, true) =
                (&self.network.gates[atom], outer, is_unmarked)
            else {
                return Err(refusal(
                    "it recurs through the outer side of a composition, where the growth may oscillate",
                ));
            };
            let (k, plain) = (*k, self.gate(id, X)?);
            return Ok(self.network.adams(k, plain));
        }
        self.job.check()?;
        self.network.make_room(1)?;
        self.gates.insert((id, atom), None);
        self.atoms.insert(id, atom);
        let gate = deeper(|| self.by_rule(id, atom)).map_err(|error| error.at(algebra.spans[id]))?;
        self.atoms.remove(&id);
        let known = *self.gates.entry((id, atom)).or_default().get_or_insert(gate);
        if known != gate {
            self.network.define(known, gate);
        }
        Ok(known)
    }

    fn by_rule(&mut self, id: Id, atom: GateId) -> Result<GateId> {
        let (algebra, node) = (&self.species.algebra, self.species.system.nodes.get(id));
        if let Some(&Node::Connected(whole)) = node
            && let Term::Compose(outer, components) = algebra.terms[algebra.resolve(whole)]
            && let Term::Primitive(Primitive::Set, Sizes::ALL) = algebra.terms[algebra.resolve(outer)]
        {
            return self.gate(components, atom);
        }
        let filling = Filling::new(atom, self.labeled);
        match algebra.terms[id] {
            Term::Linear(ref constant, ref terms) => {
                let mut sum = vec![self.scalar(&constant.to_rational())];
                for (factor, term) in terms {
                    let term = self.gate(*term, atom)?;
                    sum.push(self.multiple(&factor.to_rational(), term));
                }
                let value = self.network.sum(&sum);
                // The first term of the dissymmetry theorem is the rooted trees.
                let is_tree = matches!(node, Some(Node::EnrichedTree(_)));
                Ok(if is_tree { self.network.count(value, sum[1], false) } else { value })
            }
            Term::Atom => Ok(atom),
            Term::Primitive(primitive, lengths) => self.network.collection(primitive, lengths, filling),
            Term::Product(a, b) => {
                let (a, b) = (self.gate(a, atom)?, self.gate(b, atom)?);
                Ok(self.network.product(a, b))
            }
            Term::Compose(outer, inner) => {
                let gate = self.gate(inner, atom)?;
                if !algebra.facts[inner].has_empty() {
                    return self.gate(outer, gate);
                }
                let filling =
                    Filling { gate, repeated: if self.labeled { self.constant(inner) } else { gate } };
                match algebra.terms[algebra.resolve(outer)] {
                    Term::Primitive(primitive, lengths) => {
                        self.network.collection(primitive, lengths, filling)
                    }
                    _ => self.counted(outer, Sizes::ALL, filling),
                }
            }
            Term::Restrict(inner, sizes) => self.restrict(inner, sizes, filling),
            Term::Derivative(_, Some(expansion)) => self.gate(expansion, atom),
            Term::Cartesian(..) if let Some((species, colors)) = algebra.colored(id) => {
                let colored = self.multiple(&colors.to_rational(), atom);
                self.gate(species, colored)
            }
            _ => self.counted(id, Sizes::ALL, filling),
        }
    }

    fn restrict(&mut self, inner: Id, sizes: Sizes, filling: Filling) -> Result<GateId> {
        let algebra = &self.species.algebra;
        if let Term::Primitive(primitive, lengths) = algebra.terms[algebra.resolve(inner)] {
            return self.network.collection(primitive, lengths.and(sizes), filling);
        }
        if sizes.is_bounded() || algebra.facts[inner].largest != UNBOUNDED {
            return self.counted(inner, sizes, filling);
        }
        if sizes.alternate {
            return Err(refusal(
                "a part keeps only its odd or its even sizes, which gives it a second singularity of the same modulus",
            ));
        }
        let whole = self.gate(inner, filling.gate)?;
        let too_small = self.counted(inner, Sizes::below(sizes.min), filling)?;
        let value = self.network.difference(whole, too_small);
        Ok(self.network.count(value, whole, true))
    }

    /// Some sizes of a term, from its counts or its cycle index.
    fn counted(&mut self, id: Id, sizes: Sizes, filling: Filling) -> Result<GateId> {
        let (facts, job) = (&self.species.algebra.facts[id], self.job.inner());
        let sizes = sizes.and(Sizes::range(facts.least(), facts.largest));
        if sizes.is_empty() {
            return Ok(ZERO);
        } else if !sizes.is_bounded() {
            return Err(refusal(
                "this part has no equation whose singularity could be found, and may grow faster than any exponential",
            ));
        } else if sizes.max > MAX_COUNTED {
            return Err(refusal(format!("this part would have to be counted past size {MAX_COUNTED}")));
        }
        let mut sum = Vec::new();
        if filling.repeated == ZERO || filling.gate == X {
            let counts: Vec<Weight> =
                self.species.count(id, sizes.min..=sizes.max, self.labeled, None, &job)?;
            for size in sizes.up_to(sizes.max) {
                let orders = Rational::from(Natural::factorial(if self.labeled { size } else { 0 }));
                let share = counts[(size - sizes.min) as usize].map(|count| Rational::from(count) / &orders);
                let power = self.network.power(filling.gate, size);
                sum.push(self.multiple(&share, power));
            }
            return Ok(self.network.sum(&sum));
        }
        // The largest goes first, so that a refusal comes at once.
        for size in (sizes.min..=sizes.max).rev().filter(|&size| sizes.contains(size)) {
            for (shape, share) in self.species.index(id, size, &job)? {
                self.network.make_room(1)?;
                let term = self.network.substituted(&shape, filling);
                sum.push(self.multiple(&share, term));
            }
        }
        Ok(self.network.sum(&sum))
    }
}
