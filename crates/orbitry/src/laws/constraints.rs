//! The ground instances of the laws, each in the quickest form that can hold it.

use std::ops::{Range, RangeInclusive};

use super::board::Board;
use super::layout::{Cell, FAILS, HOLDS, Layout};
use super::theory::{Atom, Clause, Term};

/// A ground term of depth at most 2: the cell at `base` plus the inner cells' values times their strides.
/// An inner cell that is not needed has the stride 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Side {
    pub base: u16,
    pub inner: [Cell; 2],
    pub strides: [u16; 2],
}

impl Side {
    pub fn plain(slot: u16) -> Side {
        Side { base: slot, inner: [0; 2], strides: [0; 2] }
    }

    #[inline(always)]
    pub fn slot(&self, arguments: [u8; 2]) -> usize {
        let term = |i: usize| u16::from(arguments[i]).wrapping_mul(self.strides[i]);
        self.base.wrapping_add(term(0)).wrapping_add(term(1)) as usize
    }

    #[inline(always)]
    pub fn arguments(&self, board: &Board) -> [u8; 2] {
        [board.argument[self.inner[0] as usize], board.argument[self.inner[1] as usize]]
    }
}

pub type Equation = [Side; 2];

/// The registers of a [`Program`].
pub const REGISTERS: usize = 256;

/// Puts `base + left · radix + right` in the next register: the value at that slot, or with `is_partial_slot`
/// the number itself, which is the first arguments of a longer list.
#[derive(Debug, Clone, Copy)]
pub struct Step {
    pub base: u16,
    pub left: u8,
    pub right: u8,
    pub is_partial_slot: bool,
}

/// A term's register, and the steps that fill it.
#[derive(Debug, Clone)]
pub struct Output {
    pub register: u8,
    pub steps: Range<u8>,
}

/// Two terms that are equal or not. A relation's atom is compared with a constant.
#[derive(Debug, Clone)]
pub struct Test {
    pub terms: [Output; 2],
    pub equal: bool,
}

/// A clause as straight-line code. The registers hold 0, 1, the variables, and then the steps' results.
#[derive(Debug, Clone)]
pub struct Program {
    pub variables: usize,
    pub steps: Vec<Step>,
    pub tests: Vec<Test>,
}

impl Program {
    /// None if the clause needs too many registers.
    pub fn new(clause: &Clause, layout: &Layout) -> Option<Program> {
        let mut program = Program { variables: clause.variables, steps: Vec::new(), tests: Vec::new() };
        for literal in &clause.literals {
            let test = match &literal.atom {
                Atom::Equal(left, right) => {
                    let terms = [program.term(left, layout)?, program.term(right, layout)?];
                    Test { terms, equal: literal.positive }
                }
                Atom::Holds(symbol, arguments) => {
                    let truth =
                        Output { register: if literal.positive { HOLDS } else { FAILS }, steps: 0..0 };
                    Test { terms: [program.apply(*symbol, arguments, layout)?, truth], equal: true }
                }
            };
            program.tests.push(test);
        }
        Some(program)
    }

    /// The register of the first step.
    #[inline]
    pub fn first_result(&self) -> usize {
        2 + self.variables
    }

    fn next_register(&self) -> Option<u8> {
        u8::try_from(self.first_result() + self.steps.len()).ok()
    }

    fn term(&mut self, term: &Term, layout: &Layout) -> Option<Output> {
        match term {
            Term::Variable(variable) => {
                Some(Output { register: u8::try_from(2 + variable).ok()?, steps: 0..0 })
            }
            Term::Apply(symbol, arguments) => self.apply(*symbol, arguments, layout),
        }
    }

    fn apply(&mut self, symbol: usize, arguments: &[Term], layout: &Layout) -> Option<Output> {
        let (first, mut left, mut right) = (self.next_register()?, 0, 0);
        for (place, argument) in arguments.iter().enumerate() {
            if place >= 2 {
                let register = self.next_register()?;
                self.steps.push(Step { base: 0, left, right, is_partial_slot: true });
                right = register;
            }
            (left, right) = (right, self.term(argument, layout)?.register);
        }
        let register = self.next_register()?;
        self.steps.push(Step { base: layout.bases[symbol], left, right, is_partial_slot: false });
        Some(Output { register, steps: first..self.next_register()? })
    }
}

/// A program, and where the values of its variables begin.
#[derive(Debug, Clone, Copy)]
pub struct Instance {
    pub program: u32,
    pub values: u32,
}

/// The number of tuples that hold among some cells, each of which stands for so many.
#[derive(Debug, Clone)]
pub struct Cardinality {
    pub cells: Vec<(Cell, u32)>,
    pub range: RangeInclusive<u64>,
}

/// What the settling of one cell calls for, whatever else is settled.
#[derive(Debug, Clone, Default)]
pub struct Triggers {
    /// Those in which it is an inner cell.
    pub equations: Vec<Equation>,
    /// Each with the values that satisfy it.
    pub choices: Vec<(u64, u32)>,
    pub lines: Vec<u32>,
    pub cardinalities: Vec<u32>,
}

#[derive(Debug, Default)]
pub struct Constraints {
    pub equations: Vec<Equation>,
    /// Whether a side of those has two inner cells.
    pub has_pairs: bool,
    /// In each, some cell has one of the values beside it.
    pub choices: Vec<Vec<(Cell, u64)>>,
    /// Each holds every point once.
    pub lines: Vec<Vec<Cell>>,
    pub cardinalities: Vec<Cardinality>,
    pub programs: Vec<Program>,
    pub instances: Vec<Instance>,
    pub instance_values: Vec<u8>,
    /// By cell.
    pub triggers: Vec<Triggers>,
}

impl Constraints {
    pub fn are_equations(&self) -> bool {
        self.choices.is_empty()
            && self.lines.is_empty()
            && self.cardinalities.is_empty()
            && self.instances.is_empty()
    }
}
