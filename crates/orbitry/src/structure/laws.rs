//! Signatures with laws: what the parts' options mean as laws.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::signature::{Arrows, Kind, Loops};
use super::{Flag, Part, Signature};
use crate::error::{Error, Result};
use crate::laws::{Atom, Law, Literal, MAX_ARITY, Models, Scope, Sort, Symbol, Term, Theory};

impl Part {
    /// What laws know of this part.
    pub fn symbol(&self, name: &str, degree: Option<RangeInclusive<u64>>) -> Symbol {
        let sort = match self.kind {
            Kind::Operation { partial: false, .. } => Sort::Operation,
            Kind::Operation { partial: true, .. } => Sort::PartialOperation,
            Kind::Relation { .. } => Sort::Relation,
        };
        let symmetric = self.symmetric && self.arity > 1;
        Symbol { symmetric, degree, mark: self.mark(), ..Symbol::new(name, self.arity as usize, sort) }
    }

    /// The part for a symbol that only the laws name. A relation that they make a graph is written as one.
    fn inferred(theory: &Theory, symbol: usize) -> Result<Part> {
        let Symbol { arity, sort, .. } = theory.symbols[symbol];
        if sort != Sort::Relation {
            return Part::operation(arity as u64, &[]);
        }
        let mut flags = Vec::new();
        if theory.clauses.iter().any(|clause| clause.symmetric_symbol() == Some(symbol)) {
            flags.push(Flag::Symmetric);
            let has_no_loops =
                theory.clauses.iter().any(|clause| clause.irreflexive_symbol() == Some(symbol));
            flags.extend(has_no_loops.then_some(Flag::Irreflexive));
        }
        Part::relation(arity as u64, &flags, None)
    }

    /// The laws that the options stand for. A unit becomes a further symbol.
    fn laws(&self, symbol: usize, symbols: &mut Vec<Symbol>) -> Vec<Law> {
        let (arity, x, y) = (self.arity as usize, Term::Variable(0), Term::Variable(1));
        let equal = |arguments, value: &Term| {
            vec![Atom::Equal(Term::Apply(symbol, arguments), value.clone()).is(true)]
        };
        let pair = |a: &Term, b: &Term, holds| Atom::Holds(symbol, vec![a.clone(), b.clone()]).is(holds);
        let mut clauses = Vec::<(Flag, Vec<Literal>)>::new();
        match self.kind {
            Kind::Operation { idempotent, unital, .. } => {
                clauses.extend(idempotent.then(|| (Flag::Idempotent, equal(vec![x.clone(); arity], &x))));
                if unital {
                    let unit = Term::Apply(symbols.len(), Vec::new());
                    symbols.push(Symbol::new("", 0, Sort::Operation));
                    let sides = [vec![unit.clone(), x.clone()], vec![x.clone(), unit]];
                    clauses.extend(sides.map(|arguments| (Flag::Unital, equal(arguments, &x))));
                }
            }
            Kind::Relation { loops, arrows, .. } => {
                clauses.extend((loops == Loops::All).then(|| (Flag::Reflexive, vec![pair(&x, &x, true)])));
                for second in (0..arity).filter(|_| loops == Loops::None) {
                    for first in 0..second {
                        let arguments = (0..arity)
                            .map(|place| Term::Variable(if place == second { first } else { place }));
                        clauses.push((
                            Flag::Irreflexive,
                            vec![Atom::Holds(symbol, arguments.collect()).is(false)],
                        ));
                    }
                }
                let either = |holds| {
                    vec![pair(&x, &y, holds), pair(&y, &x, holds), Atom::Equal(x.clone(), y.clone()).is(true)]
                };
                clauses.extend((arrows != Arrows::Any).then(|| (Flag::Antisymmetric, either(false))));
                clauses.extend((arrows == Arrows::One).then(|| (Flag::Tournament, either(true))));
            }
        }
        clauses.into_iter().map(|(flag, literals)| Law::of_clause(flag.name(), literals)).collect()
    }
}

impl Signature {
    /// Gives the parts their symbols, where the first are the declared parts', and keeps only the models.
    pub fn with_laws(
        self,
        mut symbols: Vec<Symbol>,
        laws: Vec<Law>,
        opposite: bool,
        notes: Vec<String>,
    ) -> Result<Signature> {
        if self.parts.iter().any(|part| part.arity > MAX_ARITY as u64) {
            return Err(Error::refused(format!("too many arguments: with laws the limit is {MAX_ARITY}")));
        }
        if self.parts.iter().any(|part| part.multi) {
            return Err(Error::input("laws and `degree=` do not go with `multi`"));
        }
        let (written, mut parts) = (Theory::new(symbols.clone(), laws), self.parts);
        for symbol in parts.len()..symbols.len() {
            parts.push(Part::inferred(&written, symbol)?);
            symbols[symbol] = parts[symbol].symbol(&symbols[symbol].name, None);
        }
        let mut signature = Signature::new(parts, opposite).named(&symbols);
        if signature.opposite && !written.is_plainly_self_dual() {
            return Err(Error::input(
                "`opposite` needs laws that stay the same when all arguments are read backwards",
            )
            .help(
                "add the mirror image of each law; a law with `exists`, or a goal, cannot go with `opposite`",
            ));
        }
        let mut laws = written.laws;
        for (symbol, part) in signature.parts.iter().enumerate() {
            laws.extend(part.laws(symbol, &mut symbols));
        }
        let theory = Theory { opposite: signature.opposite, ..Theory::new(symbols, laws) };
        signature.laws = Some(Arc::new(Models::new(theory, notes)));
        Ok(signature)
    }

    pub fn named(self, symbols: &[Symbol]) -> Signature {
        Signature { names: symbols.iter().map(|symbol| symbol.name.clone()).collect(), ..self }
    }

    /// What a user should be told about how the laws were read.
    pub fn notes(&self) -> &[String] {
        self.laws.as_ref().map_or(&[], |models| &models.notes)
    }
}

/// The models whose markers have these exponents, by weight.
pub(super) fn weighted(n: u64, quotas: Vec<(usize, RangeInclusive<u64>)>) -> Scope {
    Scope { n: n as usize, quotas, weighted: true, connected: false }
}
