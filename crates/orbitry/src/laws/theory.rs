//! A first-order theory: its symbols, and its laws both as they were written and as clauses.

use std::ops::RangeInclusive;

/// A law whose clauses would be more than this many stays a formula.
const MAX_CLAUSES: usize = 256;
/// And so does one with a longer clause.
const MAX_LITERALS: usize = 32;
/// Even on two points, a table with more arguments has too many slots.
pub const MAX_ARITY: usize = 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Operation,
    /// Where it has no value, neither has any term above it. Such terms equal each other, and no relation
    /// holds of them.
    PartialOperation,
    Relation,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Symbol {
    pub name: String,
    pub arity: usize,
    pub sort: Sort,
    /// Whether the table has one cell for all orders of the arguments. No clause repeats this.
    pub symmetric: bool,
    /// In how many tuples each point stands: at each place or, if the relation is symmetric, anywhere.
    pub degree: Option<RangeInclusive<u64>>,
    /// The marker that each tuple weighs.
    pub mark: Option<usize>,
}

impl Symbol {
    pub fn new(name: &str, arity: usize, sort: Sort) -> Symbol {
        Symbol { name: name.into(), arity, sort, symmetric: false, degree: None, mark: None }
    }

    pub fn is_relation(&self) -> bool {
        self.sort == Sort::Relation
    }
}

/// Variables and symbols go by their numbers.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Term {
    Variable(usize),
    Apply(usize, Vec<Term>),
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Atom {
    Equal(Term, Term),
    Holds(usize, Vec<Term>),
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Literal {
    pub positive: bool,
    pub atom: Atom,
}

/// For all values of the variables, which are numbered as they first occur, one of the literals is true.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Clause {
    pub variables: usize,
    pub literals: Vec<Literal>,
}

/// In negation normal form.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Formula {
    Literal(Literal),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    All(usize, Box<Formula>),
    Exists(usize, Box<Formula>),
}

/// A closed formula, with the words for an error.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Law {
    pub text: String,
    pub formula: Formula,
    /// The names of the variables. Quantifiers that are not within each other may share a number.
    pub variables: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Theory {
    /// The signature's parts in order, and then a constant for each unit.
    pub symbols: Vec<Symbol>,
    /// The laws that were written, and those that the parts' options stand for.
    pub laws: Vec<Law>,
    /// On a set that is not empty, the clauses and the residue together say what the laws say.
    pub clauses: Vec<Clause>,
    /// What has an existential quantifier, or too many clauses.
    pub residue: Vec<Formula>,
    /// Whether a model is identified with its opposite, which must be a model too.
    pub opposite: bool,
}

impl Term {
    /// Visits this term and then those within it, from the left.
    pub fn visit(&self, visit: &mut dyn FnMut(&Term)) {
        visit(self);
        if let Term::Apply(_, arguments) = self {
            arguments.iter().for_each(|argument| argument.visit(visit));
        }
    }

    /// Changes the terms within this one, and then this one.
    pub fn rewrite(&mut self, change: &mut dyn FnMut(&mut Term)) {
        if let Term::Apply(_, arguments) = self {
            arguments.iter_mut().for_each(|argument| argument.rewrite(change));
        }
        change(self);
    }

    /// The variables from the left, with repeats.
    pub fn variables(&self) -> Vec<usize> {
        let mut variables = Vec::new();
        self.visit(&mut |term| {
            if let Term::Variable(variable) = term {
                variables.push(*variable);
            }
        });
        variables
    }
}

impl Atom {
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Atom::Equal(left, right) => vec![left, right],
            Atom::Holds(_, arguments) => arguments.iter().collect(),
        }
    }

    pub fn rewrite(&mut self, change: &mut dyn FnMut(&mut Term)) {
        match self {
            Atom::Equal(left, right) => [left, right].into_iter().for_each(|term| term.rewrite(change)),
            Atom::Holds(_, arguments) => arguments.iter_mut().for_each(|term| term.rewrite(change)),
        }
    }

    pub fn is(self, positive: bool) -> Literal {
        Literal { positive, atom: self }
    }
}

impl Clause {
    pub fn new(mut literals: Vec<Literal>) -> Clause {
        let mut seen = Vec::new();
        for literal in &mut literals {
            literal.atom.rewrite(&mut |term| {
                if let Term::Variable(variable) = term {
                    *variable = seen.iter().position(|old| old == variable).unwrap_or_else(|| {
                        seen.push(*variable);
                        seen.len() - 1
                    });
                }
            });
        }
        Clause { variables: seen.len(), literals }
    }
}

impl Formula {
    pub fn negated(self) -> Formula {
        let each = |parts: Vec<Formula>| parts.into_iter().map(Formula::negated).collect();
        match self {
            Formula::Literal(Literal { positive, atom }) => Formula::Literal(atom.is(!positive)),
            Formula::And(parts) => Formula::Or(each(parts)),
            Formula::Or(parts) => Formula::And(each(parts)),
            Formula::All(variable, body) => Formula::Exists(variable, body.negated().into()),
            Formula::Exists(variable, body) => Formula::All(variable, body.negated().into()),
        }
    }

    pub fn rewrite(&mut self, change: &mut dyn FnMut(&mut Atom)) {
        match self {
            Formula::Literal(literal) => change(&mut literal.atom),
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter_mut().for_each(|part| part.rewrite(change))
            }
            Formula::All(_, body) | Formula::Exists(_, body) => body.rewrite(change),
        }
    }

    /// The conjunctive normal form, unless it is large or needs an existential quantifier. Each quantifier
    /// gets a variable of its own, counted by `fresh`.
    fn clauses(&self, fresh: &mut usize) -> Option<Vec<Vec<Literal>>> {
        let small = |clauses: Vec<Vec<Literal>>| (clauses.len() <= MAX_CLAUSES).then_some(clauses);
        match self {
            Formula::Literal(literal) => Some(vec![vec![literal.clone()]]),
            Formula::And(parts) => {
                parts.iter().try_fold(Vec::new(), |all, part| small([all, part.clauses(fresh)?].concat()))
            }
            Formula::Or(parts) => parts.iter().try_fold(vec![Vec::new()], |all, part| {
                let more = part.clauses(fresh)?;
                let pairs = all.iter().flat_map(|a| more.iter().map(move |b| [&a[..], b].concat()));
                let clauses: Vec<_> = pairs.take(MAX_CLAUSES + 1).collect();
                small(clauses).filter(|clauses| clauses.iter().all(|clause| clause.len() <= MAX_LITERALS))
            }),
            Formula::All(variable, body) => {
                let mut clauses = body.clauses(fresh)?;
                for literal in clauses.iter_mut().flatten() {
                    literal.atom.rewrite(&mut |term| {
                        if *term == Term::Variable(*variable) {
                            *term = Term::Variable(*fresh);
                        }
                    });
                }
                *fresh += 1;
                Some(clauses)
            }
            Formula::Exists(..) => None,
        }
    }

    /// Formulas whose conjunction this is.
    fn conjuncts(&self) -> Vec<Formula> {
        match self {
            Formula::And(parts) => parts.iter().flat_map(Formula::conjuncts).collect(),
            Formula::All(variable, body) => {
                body.conjuncts().into_iter().map(|part| Formula::All(*variable, part.into())).collect()
            }
            other => vec![other.clone()],
        }
    }
}

impl Law {
    /// The law that one of the literals is true, whatever the variables are.
    pub fn of_clause(text: &str, literals: Vec<Literal>) -> Law {
        let Clause { variables, literals } = Clause::new(literals);
        let body = Formula::Or(literals.into_iter().map(Formula::Literal).collect());
        Law {
            text: text.into(),
            formula: (0..variables).rev().fold(body, |body, variable| Formula::All(variable, body.into())),
            variables: (1..=variables).map(|number| format!("x{number}")).collect(),
        }
    }
}

impl Theory {
    pub fn new(symbols: Vec<Symbol>, laws: Vec<Law>) -> Theory {
        let (mut clauses, mut residue) = (Vec::new(), Vec::new());
        for law in &laws {
            for formula in law.formula.conjuncts() {
                match formula.clauses(&mut law.variables.len()) {
                    Some(found) => clauses.extend(found.into_iter().map(Clause::new)),
                    None => residue.push(formula),
                }
            }
        }
        Theory { symbols, laws, clauses, residue, opposite: false }
    }
}
