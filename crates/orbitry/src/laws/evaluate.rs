//! Formulas on tables, which may be partial.

use super::board::Board;
use super::layout::{Cell, FAILS, HOLDS, Layout, UNRESOLVED};
use super::theory::{Atom, Formula, Term};

pub struct Evaluator<'a> {
    layout: &'a Layout,
    board: &'a Board,
    variables: Vec<u8>,
    /// The atoms that were looked at.
    pub work: u64,
}

impl<'a> Evaluator<'a> {
    pub fn new(layout: &'a Layout, board: &'a Board) -> Evaluator<'a> {
        Evaluator { layout, board, variables: Vec::new(), work: 0 }
    }

    fn apply(&self, symbol: usize, arguments: &[Term]) -> Cell {
        self.layout.find(symbol, arguments.iter().map(|term| self.board.value[self.term(term) as usize]))
    }

    fn term(&self, term: &Term) -> Cell {
        match term {
            Term::Variable(variable) => self.variables[*variable].into(),
            Term::Apply(symbol, arguments) => self.apply(*symbol, arguments),
        }
    }

    fn assign(&mut self, variable: usize, point: usize) {
        if self.variables.len() <= variable {
            self.variables.resize(variable + 1, 0);
        }
        self.variables[variable] = point as u8;
    }

    /// False only if the formula fails in every completion of the tables. On whole tables it is exact.
    pub fn may_be(&mut self, formula: &Formula) -> bool {
        let needs_one = matches!(formula, Formula::Or(_) | Formula::Exists(..));
        match formula {
            Formula::Literal(literal) => {
                self.work += 1;
                self.atom_may_be(&literal.atom, literal.positive)
            }
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter().any(|part| self.may_be(part) == needs_one) == needs_one
            }
            Formula::All(variable, body) | Formula::Exists(variable, body) => {
                let points = 0..self.layout.n;
                let is_decisive = |point| {
                    self.assign(*variable, point);
                    self.may_be(body) == needs_one
                };
                points.into_iter().any(is_decisive) == needs_one
            }
        }
    }

    fn atom_may_be(&self, atom: &Atom, truth: bool) -> bool {
        let domain = |cell: Cell| self.board.domain[cell as usize];
        match atom {
            Atom::Holds(symbol, arguments) => {
                domain(self.apply(*symbol, arguments)) >> if truth { HOLDS } else { FAILS } & 1 == 1
            }
            Atom::Equal(left, right) => match (self.term(left), self.term(right)) {
                (a, b) if truth => domain(a) & domain(b) != 0,
                (a, b) => !(domain(a) | domain(b)).is_power_of_two() && (a != b || a == UNRESOLVED),
            },
        }
    }
}
