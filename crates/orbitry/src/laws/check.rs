//! Whether given tables are a model, straight from the laws. It shares nothing with the search.

use smallvec::SmallVec;

use super::theory::{Atom, Formula, Law, Term, Theory};
use crate::error::{Error, Result};

/// The most atoms that a law may be evaluated at, which takes some seconds.
const MAX_ATOMS: f64 = 1e9;

/// A symbol's value at some points: None where an operation is undefined, or a relation fails.
pub type Tables<'a> = dyn Fn(usize, &[u32]) -> Option<u32> + 'a;

struct Assignment<'a> {
    n: u32,
    tables: &'a Tables<'a>,
    variables: Vec<u32>,
}

impl Assignment<'_> {
    fn apply(&self, symbol: usize, arguments: &[Term]) -> Option<u32> {
        let points: Option<SmallVec<[u32; 4]>> = arguments.iter().map(|term| self.term(term)).collect();
        (self.tables)(symbol, &points?)
    }

    fn term(&self, term: &Term) -> Option<u32> {
        match term {
            Term::Variable(variable) => Some(self.variables[*variable]),
            Term::Apply(symbol, arguments) => self.apply(*symbol, arguments),
        }
    }

    fn holds(&mut self, formula: &Formula) -> bool {
        match formula {
            Formula::Literal(literal) => {
                literal.positive
                    == match &literal.atom {
                        Atom::Equal(left, right) => self.term(left) == self.term(right),
                        Atom::Holds(symbol, arguments) => self.apply(*symbol, arguments).is_some(),
                    }
            }
            Formula::And(parts) => parts.iter().all(|part| self.holds(part)),
            Formula::Or(parts) => parts.iter().any(|part| self.holds(part)),
            Formula::All(variable, body) => self.find(*variable, body, false).is_none(),
            Formula::Exists(variable, body) => self.find(*variable, body, true).is_some(),
        }
    }

    /// The first point for a variable that gives a formula this truth value. The variable keeps it.
    fn find(&mut self, variable: usize, body: &Formula, truth: bool) -> Option<u32> {
        (0..self.n).find(|&point| {
            self.variables[variable] = point;
            self.holds(body) == truth
        })
    }
}

impl Formula {
    /// The most atoms that an evaluation on n points looks at.
    pub(super) fn cost(&self, n: usize) -> f64 {
        match self {
            Formula::Literal(_) => 1.0,
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter().map(|part| part.cost(n)).sum::<f64>().max(1.0)
            }
            Formula::All(_, body) | Formula::Exists(_, body) => n.max(1) as f64 * body.cost(n),
        }
    }
}

impl Law {
    fn check(&self, n: usize, tables: &Tables<'_>) -> Result<()> {
        let text = || crate::job::excerpt(&self.text);
        if self.formula.cost(n) > MAX_ATOMS {
            return Err(Error::refused(format!("the law `{}` has too many instances on {n} points", text())));
        }
        let mut assignment = Assignment { n: n as u32, tables, variables: vec![0; self.variables.len()] };
        if assignment.holds(&self.formula) {
            return Ok(());
        }
        let (mut formula, mut witnesses) = (&self.formula, Vec::new());
        while let Formula::All(variable, body) = formula {
            witnesses.push(format!(
                "{} = {}",
                self.variables[*variable],
                assignment.variables[*variable] + 1
            ));
            formula = body;
        }
        let place =
            if witnesses.is_empty() { String::new() } else { format!(" at {}", witnesses.join(", ")) };
        Err(Error::input(format!("the law `{}` fails{place}", text())))
    }
}

impl Theory {
    /// Fails with the first law that the tables break, and the points at which they do. Degrees are no laws.
    pub fn check(&self, n: usize, tables: &Tables<'_>) -> Result<()> {
        self.laws.iter().try_for_each(|law| law.check(n, tables))
    }
}
