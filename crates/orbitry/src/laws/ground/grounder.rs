//! Turning clauses into constraints, each simplified by the cells that the earlier ones settle.

use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Identified;
use crate::error::{Error, Result};
use crate::job::Job;
use crate::laws::board::Board;
use crate::laws::constraints::{Cardinality, Constraints, Equation, Instance, Program, Side, Triggers};
use crate::laws::layout::{Cell, FAILS, FIRST_CELL, HOLDS, Layout};
use crate::laws::propagate::{Propagator, Registers};
use crate::laws::theory::{Atom, Clause, Literal, Sort, Symbol, Term};

pub struct Grounder<'a> {
    layout: &'a Layout,
    symbols: &'a [Symbol],
    pub constraints: Constraints,
    pub board: Board,
    registers: Registers,
    pub is_consistent: bool,
    equations: FxHashSet<Equation>,
    choices: FxHashSet<Vec<(Cell, u64)>>,
}

impl<'a> Grounder<'a> {
    pub fn new(layout: &'a Layout, symbols: &'a [Symbol]) -> Grounder<'a> {
        let triggers = vec![Triggers::default(); layout.cells().end as usize];
        Grounder {
            layout,
            symbols,
            constraints: Constraints { triggers, ..Constraints::default() },
            board: Board::new(layout),
            registers: Registers::default(),
            is_consistent: layout.cells().all(|cell| layout.range(cell) != 0),
            equations: FxHashSet::default(),
            choices: FxHashSet::default(),
        }
    }

    pub fn with_propagator(&mut self, step: impl FnOnce(&mut Propagator<'_>) -> bool) {
        let Grounder { layout, constraints, board, registers, is_consistent, .. } = self;
        *is_consistent = *is_consistent && step(&mut Propagator { layout, constraints, board, registers });
    }

    /// Settles the cells that need no choice: those of the permutation, or else the first constant.
    pub fn give(&mut self, identified: &Identified) -> Vec<(Cell, u8)> {
        let layout = self.layout;
        let mut given: Vec<_> = match identified {
            Identified::Never => Vec::new(),
            Identified::ByCentralizer { images, .. } => (0..)
                .zip(images)
                .map(|(x, &y)| (layout.find(self.symbols.len() - 1, [x].into_iter()), y))
                .collect(),
            _ => {
                let constants = layout.cells().take_while(|&cell| layout.place(cell).points == 0);
                let first = { constants }.find(|&cell| layout.place(cell).sort != Sort::Relation);
                first
                    .filter(|&cell| layout.place(cell).sort == Sort::Operation)
                    .map(|cell| (cell, 0))
                    .into_iter()
                    .collect()
            }
        };
        self.with_propagator(|propagator| {
            given.iter().all(|&(cell, value)| propagator.board.narrow(cell, 1 << value))
        });
        // A relabeling that keeps the points that move keeps the others.
        given.retain(|&(cell, value)| layout.place(cell).points != 1 << value);
        given
    }

    pub fn add_lines(&mut self, symbol: usize, place: usize) {
        let layout = self.layout;
        let stride = layout.radix().pow((self.symbols[symbol].arity - 1 - place) as u32);
        let end =
            layout.bases[symbol] as usize + (layout.radix() as usize).pow(self.symbols[symbol].arity as u32);
        for slot in (layout.bases[symbol] as usize..end).map(|slot| slot as u16) {
            let is_start = ((slot - layout.bases[symbol]) / stride).is_multiple_of(layout.radix());
            if !is_start || layout.cell_at[slot as usize] < FIRST_CELL {
                continue;
            }
            let line: Vec<_> =
                (0..layout.n as u16).map(|x| layout.cell_at[(slot + x * stride) as usize]).collect();
            let Constraints { lines, triggers, .. } = &mut self.constraints;
            if triggers[line[0] as usize].lines.iter().all(|&old| lines[old as usize] != line) {
                line.iter().for_each(|&cell| triggers[cell as usize].lines.push(lines.len() as u32));
                lines.push(line);
            }
        }
    }

    pub fn add_degrees(&mut self, symbol: usize) {
        let (layout, Symbol { degree, symmetric, arity, .. }) = (self.layout, &self.symbols[symbol]);
        let Some(range) = degree else { return };
        let places = if *symmetric { 1 } else { *arity };
        // Where each tuple has as many points as the arity, the degrees add up to a multiple of it.
        let is_uniform = |cell| {
            layout.place(cell).symbol != symbol
                || self.board.value[cell as usize] == FAILS
                || layout.place(cell).points.count_ones() as usize == *arity
        };
        if *symmetric && range.start() == range.end() && layout.cells().all(is_uniform) {
            self.is_consistent &=
                (range.start() % *arity as u64 * layout.n as u64).is_multiple_of(*arity as u64);
        }
        for (place, point) in
            (0..places).flat_map(|place| (0..layout.n as u8).map(move |point| (place, point)))
        {
            let cells = layout.cells().filter(|&cell| {
                let own = layout.place(cell);
                own.symbol == symbol
                    && if *symmetric { own.points >> point & 1 == 1 } else { own.arguments[place] == point }
            });
            self.add_cardinality(cells.map(|cell| (cell, 1)).collect(), range.clone());
        }
    }

    pub fn add_cardinality(&mut self, cells: Vec<(Cell, u32)>, range: RangeInclusive<u64>) {
        let (cardinality, number) =
            (Cardinality { cells, range }, self.constraints.cardinalities.len() as u32);
        self.with_propagator(|propagator| propagator.cardinality(&cardinality));
        for &(cell, _) in &cardinality.cells {
            self.constraints.triggers[cell as usize].cardinalities.push(number);
        }
        self.constraints.cardinalities.push(cardinality);
    }

    pub fn add_clause(&mut self, clause: &Clause, job: &Job) -> Result<()> {
        let program = Program::new(clause, self.layout)
            .ok_or_else(|| Error::refused("a law is too long: the limit is about 250 symbols in a clause"))?;
        self.constraints.programs.push(program);
        let mut values = vec![0; clause.variables];
        while self.is_consistent {
            self.add_instance(clause, &values);
            let Some(last) = values.iter().rposition(|&value| value as usize + 1 < self.layout.n) else {
                break;
            };
            values[last] += 1;
            values[last + 1..].fill(0);
            job.check()?;
        }
        self.with_propagator(|propagator| propagator.propagate());
        Ok(())
    }

    fn add_instance(&mut self, clause: &Clause, values: &[u8]) {
        let (mut open, mut is_shallow) = (SmallVec::<[([Side; 2], bool); 8]>::new(), true);
        for literal in &clause.literals {
            match self.literal(literal, values) {
                None => is_shallow = false,
                Some((sides, equal)) => match self.equality(sides) {
                    Some(truth) if truth == equal => return,
                    Some(_) => {}
                    None => open.push((sides, equal)),
                },
            }
        }
        let as_choice = |&(sides, equal): &([Side; 2], bool)| {
            let (value, cell) =
                (self.cell(sides[0]).filter(|&cell| cell < FIRST_CELL)?, self.cell(sides[1])?);
            Some((cell, if equal { 1 << value } else { !(1u64 << value) }))
        };
        match (is_shallow, open.iter().map(as_choice).collect::<Option<Vec<_>>>(), &open[..]) {
            (true, Some(choice), _) => self.add_choice(choice),
            (true, None, &[(sides, true)]) => self.add_equation(sides),
            _ => {
                let Constraints { programs, instances, instance_values, .. } = &mut self.constraints;
                let number = instances.len() as u32;
                instances.push(Instance {
                    program: programs.len() as u32 - 1,
                    values: instance_values.len() as u32,
                });
                instance_values.extend_from_slice(values);
                self.with_propagator(|propagator| propagator.instance(number, None));
            }
        }
    }

    fn add_choice(&mut self, mut literals: Vec<(Cell, u64)>) {
        literals.sort_unstable();
        literals.dedup_by(|next, kept| {
            kept.1 |= if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
        self.with_propagator(|propagator| propagator.choice(&literals));
        let is_true = |&(cell, values): &(Cell, u64)| self.board.domain[cell as usize] & !values == 0;
        if !literals.iter().any(is_true) && self.choices.insert(literals.clone()) {
            let number = self.constraints.choices.len() as u32;
            for &(cell, values) in &literals {
                self.constraints.triggers[cell as usize].choices.push((values, number));
            }
            self.constraints.choices.push(literals);
        }
    }

    fn add_equation(&mut self, equation: Equation) {
        if self.equations.insert(equation) {
            self.constraints.equations.push(equation);
            self.constraints.has_pairs |= equation.iter().any(|side| side.strides[1] != 0);
            for cell in equation.iter().flat_map(|side| side.inner).filter(|&cell| cell >= FIRST_CELL) {
                let triggered = &mut self.constraints.triggers[cell as usize].equations;
                if triggered.last() != Some(&equation) {
                    triggered.push(equation);
                }
            }
            self.with_propagator(|propagator| propagator.equation(&equation));
        }
    }

    fn cell(&self, side: Side) -> Option<Cell> {
        (side.strides[0] == 0).then(|| self.layout.cell_at[side.base as usize])
    }

    /// Whether two sides are equal, if that is plain.
    fn equality(&self, sides: [Side; 2]) -> Option<bool> {
        let domain = |side| self.cell(side).map_or(u64::MAX, |cell| self.board.domain[cell as usize]);
        (sides[0] == sides[1] || domain(sides[0]) & domain(sides[1]) == 0).then_some(sides[0] == sides[1])
    }

    /// The sides in order, and whether they are to be equal. None if one is too deep.
    fn literal(&self, literal: &Literal, values: &[u8]) -> Option<([Side; 2], bool)> {
        let (left, right, equal) = match &literal.atom {
            Atom::Equal(left, right) => {
                (self.term(left, values)?, self.term(right, values)?, literal.positive)
            }
            Atom::Holds(symbol, arguments) => {
                let truth = if literal.positive { HOLDS } else { FAILS };
                (self.apply(*symbol, arguments, values)?, Side::plain(truth.into()), true)
            }
        };
        Some(([left.min(right), left.max(right)], equal))
    }

    fn term(&self, term: &Term, values: &[u8]) -> Option<Side> {
        match term {
            Term::Variable(variable) => Some(Side::plain(values[*variable].into())),
            Term::Apply(symbol, arguments) => self.apply(*symbol, arguments, values),
        }
    }

    /// A cell as a side, or its value if it has one.
    fn settled(&self, cell: Cell) -> Side {
        let value = self.board.value[cell as usize];
        Side::plain(if self.board.is_open(cell) { self.layout.slot(cell) } else { value.into() })
    }

    fn apply(&self, symbol: usize, arguments: &[Term], values: &[u8]) -> Option<Side> {
        let layout = self.layout;
        let cells = arguments.iter().map(|term| self.cell(self.term(term, values)?));
        let mut cells = cells.collect::<Option<SmallVec<[Cell; 4]>>>()?;
        if self.symbols[symbol].symmetric {
            cells.sort_unstable();
        }
        let (mut side, mut inner) = (Side::plain(layout.bases[symbol]), 0);
        for (place, &cell) in cells.iter().rev().enumerate() {
            let stride = layout.radix().pow(place as u32);
            if cell < FIRST_CELL {
                side.base += cell * stride;
            } else if let Some(same) = side.inner[..inner].iter().position(|&other| other == cell) {
                side.strides[same] += stride;
            } else {
                (*side.inner.get_mut(inner)?, side.strides[inner]) = (cell, stride);
                inner += 1;
            }
        }
        let along = |x: usize| self.settled(layout.cell_at[side.slot([x as u8, 0])]);
        Some(match inner {
            0 => along(0),
            // The row of a unit, and that of a zero.
            1 if (0..layout.values).all(|x| along(x) == Side::plain(x as u16)) => self.settled(side.inner[0]),
            1 if (1..layout.values).all(|x| along(x) == along(0)) => along(0),
            _ => side,
        })
    }
}
