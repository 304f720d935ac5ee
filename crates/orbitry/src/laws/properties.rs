//! What can be read off the clauses of any theory.

use super::theory::{Atom, Clause, Formula, Literal, Sort, Term, Theory};
use crate::combinat::union_find::UnionFind;

/// The variables that are the arguments, if they all differ.
fn distinct_variables(arguments: &[Term]) -> Option<Vec<usize>> {
    let mut variables = Vec::new();
    for argument in arguments {
        match argument {
            Term::Variable(variable) if !variables.contains(variable) => variables.push(*variable),
            _ => return None,
        }
    }
    Some(variables)
}

impl Clause {
    /// The binary symbol of which this says f(x, y) = f(y, x), or R(x, y) → R(y, x).
    pub fn symmetric_symbol(&self) -> Option<usize> {
        let (f, a, g, b) = match &self.literals[..] {
            [Literal { positive: true, atom: Atom::Equal(Term::Apply(f, a), Term::Apply(g, b)) }] => {
                (f, a, g, b)
            }
            [
                Literal { positive: p, atom: Atom::Holds(f, a) },
                Literal { positive: q, atom: Atom::Holds(g, b) },
            ] if p != q => (f, a, g, b),
            _ => return None,
        };
        (f == g && distinct_variables(a)? == [0, 1] && distinct_variables(b)? == [1, 0]).then_some(*f)
    }

    /// The binary relation of which this says that it has no loops.
    pub fn irreflexive_symbol(&self) -> Option<usize> {
        match &self.literals[..] {
            [Literal { positive: false, atom: Atom::Holds(symbol, arguments) }] => {
                (arguments[..] == [Term::Variable(0), Term::Variable(0)]).then_some(*symbol)
            }
            _ => None,
        }
    }

    /// The operation and the place of which this says f(…, x, …) = f(…, y, …) → x = y.
    pub fn cancellation(&self) -> Option<(usize, usize)> {
        let [first, second] = &self.literals[..] else { return None };
        let (premise, conclusion) = if first.positive { (second, first) } else { (first, second) };
        let (Atom::Equal(Term::Apply(f, a), Term::Apply(g, b)), Atom::Equal(x, y)) =
            (&premise.atom, &conclusion.atom)
        else {
            return None;
        };
        distinct_variables(a)
            .and(distinct_variables(b))
            .filter(|_| f == g && !premise.positive && conclusion.positive)?;
        let mut differing = (0..a.len()).filter(|&place| a[place] != b[place]);
        let place = differing.next().filter(|_| differing.next().is_none())?;
        [(x, y), (y, x)].contains(&(&a[place], &b[place])).then_some((*f, place))
    }

    /// Operations and places that cancel because this says x = t, where t has x once. A composition of maps of
    /// a finite set is the identity only if each is a bijection.
    pub fn implied_cancellations(&self) -> Vec<(usize, usize)> {
        let [Literal { positive: true, atom: Atom::Equal(left, right) }] = &self.literals[..] else {
            return Vec::new();
        };
        let ((Term::Variable(x), mut term) | (mut term, Term::Variable(x))) = (left, right) else {
            return Vec::new();
        };
        let mut found = Vec::new();
        if term.variables().iter().filter(|variable| *variable == x).count() == 1 {
            while let Term::Apply(symbol, arguments) = term {
                let place =
                    arguments.iter().position(|argument| argument.variables().contains(x)).unwrap_or(0);
                let others = [&arguments[..place], &arguments[place + 1..]].concat();
                found.extend(distinct_variables(&others).map(|_| (*symbol, place)));
                term = &arguments[place];
            }
        }
        found
    }

    /// Whether the negative literals join all the variables. Then it holds of points that lie in different
    /// components.
    fn is_local(&self) -> bool {
        let (mut classes, mut count) = (UnionFind::new(self.variables), self.variables);
        for literal in self.literals.iter().filter(|literal| !literal.positive) {
            let variables: Vec<_> = literal.atom.terms().into_iter().flat_map(Term::variables).collect();
            count -=
                variables.windows(2).filter(|pair| classes.union(pair[0] as u32, pair[1] as u32)).count();
        }
        count == 1
    }

    /// Whether the two differ only in the names of variables and the order of literals and of sides.
    fn is_variant_of(&self, other: &Clause) -> bool {
        fn extend(done: Vec<Literal>, rest: &[Literal], target: &[Literal]) -> bool {
            Clause::new(done.clone()).literals == target[..done.len()]
                && (rest.is_empty()
                    || (0..rest.len()).any(|i| {
                        let mut forms = vec![rest[i].clone()];
                        if let Atom::Equal(left, right) = &rest[i].atom {
                            forms.push(Atom::Equal(right.clone(), left.clone()).is(rest[i].positive));
                        }
                        let others = [&rest[..i], &rest[i + 1..]].concat();
                        forms.into_iter().any(|form| extend([&done[..], &[form]].concat(), &others, target))
                    }))
        }
        let size = self.literals.len();
        size == other.literals.len() && size <= 6 && extend(Vec::new(), &self.literals, &other.literals)
    }
}

impl Formula {
    /// Whether this is `exists x x = x`, which only rules out the empty set.
    pub fn says_nonempty(&self) -> bool {
        let Formula::Exists(_, body) = self else { return false };
        matches!(&**body, Formula::Literal(Literal { positive: true, atom: Atom::Equal(a, b) }) if a == b)
    }
}

impl Theory {
    /// Whether a disjoint union is a model just if its components are, given that the signature has unions.
    pub fn has_components(&self) -> bool {
        self.residue.is_empty()
            && !self.has(Sort::PartialOperation)
            && self.clauses.iter().all(Clause::is_local)
    }

    /// Whether the clauses show that the opposite of a model is a model.
    pub fn is_plainly_self_dual(&self) -> bool {
        let is_symmetric = |symbol: usize| {
            self.symbols[symbol].symmetric
                || self.clauses.iter().any(|c| c.symmetric_symbol() == Some(symbol))
        };
        let has_dual = |clause: &Clause| {
            let mut literals = clause.literals.clone();
            for literal in &mut literals {
                literal.atom.rewrite(&mut |term| match term {
                    Term::Apply(symbol, arguments) if !is_symmetric(*symbol) => arguments.reverse(),
                    _ => {}
                });
                match &mut literal.atom {
                    Atom::Holds(symbol, arguments) if !is_symmetric(*symbol) => arguments.reverse(),
                    _ => {}
                }
            }
            let dual = Clause::new(literals);
            self.clauses.iter().any(|other| dual.is_variant_of(other))
        };
        self.residue.is_empty() && self.clauses.iter().all(has_dual)
    }

    pub(super) fn has(&self, sort: Sort) -> bool {
        self.symbols.iter().any(|symbol| symbol.sort == sort)
    }
}
