//! A theory on n points: its constraints, and the tables that they force before any choice.

use std::ops::RangeInclusive;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Factorial;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::board::Board;
use super::constraints::{Cardinality, Constraints, Equation, Instance, Program, Side, Triggers};
use super::evaluate::Evaluator;
use super::layout::{Cell, FAILS, FIRST_CELL, HOLDS, Layout};
use super::propagate::{Propagator, Registers};
use super::theory::{Atom, Clause, Formula, Literal, Sort, Symbol, Term, Theory};
use crate::error::{Error, Result};
use crate::group::Perm;
use crate::job::{Cost, Job};

/// What one ground instance takes.
const INSTANCE_BYTES: f64 = 150.0;
const MAX_INSTANCES: f64 = 2e8;

/// Counts by markers have at most so many terms.
const MAX_WEIGHTS: usize = 1 << 20;

/// Which of a theory's models are wanted.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Scope {
    pub n: usize,
    /// Markers, and the exponents that they may have.
    pub quotas: Vec<(usize, RangeInclusive<u64>)>,
    pub connected: bool,
    /// Whether counts are split by the markers' exponents.
    pub weighted: bool,
}

/// The relabelings by which models are identified.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Identified {
    Never,
    ByPermutations,
    /// Also with their opposites, which must be models too.
    WithOpposites,
    /// Only the models are wanted that this permutation fixes, or if `reversed` sends to their opposites.
    ByCentralizer {
        images: Vec<u8>,
        reversed: bool,
    },
}

pub struct Problem {
    pub layout: Layout,
    pub constraints: Constraints,
    pub residue: Vec<Formula>,
    pub identified: Identified,
    /// None if the laws contradict each other at once.
    pub root: Option<Board>,
    /// Cells whose values were given, and which relabelings must keep.
    pub given: Vec<(Cell, u8)>,
    /// The first slot and the stride of each line along which an equation looks up an inner cell's value.
    /// None unless equations between points are all the constraints.
    pub lookups: Option<Vec<(u16, u16)>>,
    pub connected: bool,
    /// The number of the theory's own symbols.
    pub parts: usize,
    /// The cells of marked relations, with what each adds to the number of a weight.
    pub marked: Vec<(Cell, usize)>,
    /// A weight's number has a digit for each marker: here are the markers and their bases, the last digit first.
    pub digits: Vec<(usize, usize)>,
}

impl Problem {
    pub fn new(theory: &Theory, scope: &Scope, identified: Identified, job: &Job) -> Result<Problem> {
        let n = scope.n;
        let (mut symbols, mut clauses) = (theory.symbols.clone(), theory.clauses.clone());
        let mut cancelling = Vec::new();
        clauses.retain(|clause| {
            let is_total = !theory.has(Sort::PartialOperation);
            let cancellation = clause.cancellation().filter(|_| is_total);
            cancelling
                .extend(cancellation.into_iter().chain(clause.implied_cancellations()).filter(|_| is_total));
            clause.symmetric_symbol().inspect(|&symbol| symbols[symbol].symmetric = true).is_none()
                && cancellation.is_none()
        });
        if let Identified::ByCentralizer { reversed, .. } = identified {
            clauses.extend((0..symbols.len()).flat_map(|symbol| equivariance(&symbols, symbol, reversed)));
            symbols.push(Symbol::new("", 1, Sort::Operation));
        }
        let layout = Layout::new(&symbols, n)?;
        let instances: f64 = clauses.iter().map(|clause| (n as f64).powi(clause.variables as i32)).sum();
        let what = format!("the instances of these laws on {n} points");
        job.admit(&what, Cost { seconds: 0.0, bytes: INSTANCE_BYTES * instances }, "")?;
        if instances + theory.residue.iter().map(|formula| formula.cost(n)).sum::<f64>() > MAX_INSTANCES {
            return Err(Error::refused(format!("{what} are too many: the limit is {MAX_INSTANCES:e}")));
        }
        // A law of symmetry leaves one cell for two tuples.
        let marked_by = |marker: usize| -> Vec<(Cell, u32)> {
            let tuples = |cell| {
                let place = layout.place(cell);
                let own = theory.symbols.get(place.symbol).filter(|own| own.mark == Some(marker))?;
                Some((
                    cell,
                    if own.symmetric == symbols[place.symbol].symmetric {
                        1
                    } else {
                        place.points.count_ones()
                    },
                ))
            };
            layout.cells().filter_map(tuples).collect()
        };
        let (mut marked, mut digits, mut weights) = (Vec::new(), Vec::<(usize, usize)>::new(), 1);
        for marker in symbols.iter().filter_map(|symbol| symbol.mark).filter(|_| scope.weighted) {
            if digits.iter().all(|digit| digit.0 != marker) {
                let cells = marked_by(marker);
                let base = 1 + cells.iter().map(|cell| cell.1 as usize).sum::<usize>();
                marked.extend(cells.into_iter().map(|(cell, tuples)| (cell, tuples as usize * weights)));
                digits.push((marker, base));
                weights *= base;
                if weights > MAX_WEIGHTS {
                    return Err(Error::refused(
                        "these markers have too many exponents together: the limit is 2^20",
                    ));
                }
            }
        }
        let triggers = vec![Triggers::default(); layout.cells().end as usize];
        let mut grounder = Grounder {
            layout: &layout,
            symbols: &symbols,
            constraints: Constraints { triggers, ..Constraints::default() },
            board: Board::new(&layout),
            registers: Registers::default(),
            is_consistent: layout.cells().all(|cell| layout.range(cell) != 0),
            equations: FxHashSet::default(),
            choices: FxHashSet::default(),
        };
        cancelling.into_iter().for_each(|(symbol, place)| grounder.add_lines(symbol, place));
        let given = grounder.give(&identified);
        scope
            .quotas
            .iter()
            .for_each(|(marker, range)| grounder.add_cardinality(marked_by(*marker), range.clone()));
        // What the short clauses settle simplifies the instances of the long ones.
        clauses.sort_by_key(|clause| clause.variables);
        if n > 0 {
            clauses.iter().try_for_each(|clause| grounder.add_clause(clause, job))?;
        }
        (0..symbols.len()).for_each(|symbol| grounder.add_degrees(symbol));
        grounder.with_propagator(|propagator| propagator.propagate());
        let Grounder { constraints, board, is_consistent, .. } = grounder;
        let residue: Vec<_> = match n {
            0 => theory.laws.iter().map(|law| law.formula.clone()).collect(),
            _ => theory.residue.iter().filter(|formula| !formula.says_nonempty()).cloned().collect(),
        };
        let is_consistent =
            is_consistent && residue.iter().all(|formula| Evaluator::new(&layout, &board).may_be(formula));
        let is_equational = constraints.are_equations() && residue.is_empty() && !theory.has(Sort::Relation);
        let lookups = is_equational.then(|| lookups(&layout, &constraints));
        let (root, connected, parts) =
            (is_consistent.then_some(board), scope.connected, theory.symbols.len());
        Ok(Problem {
            layout,
            constraints,
            residue,
            identified,
            root,
            given,
            lookups,
            connected,
            parts,
            marked,
            digits,
        })
    }

    /// The order of the group of relabelings.
    pub fn group_order(&self) -> Natural {
        let permutations = Natural::factorial(self.layout.n as u64);
        match &self.identified {
            Identified::Never => 1u32.into(),
            Identified::ByPermutations => permutations,
            Identified::WithOpposites => permutations << 1u8,
            Identified::ByCentralizer { images, .. } => {
                Perm::from_fn(images.len(), |point| images[point].into()).cycle_type().centralizer_order()
            }
        }
    }
}

/// The clauses that make the symbol after the last an isomorphism, as far as one symbol goes.
fn equivariance(symbols: &[Symbol], symbol: usize, reversed: bool) -> Vec<Clause> {
    let moved = |term| Term::Apply(symbols.len(), vec![term]);
    let arguments: Vec<_> = (0..symbols[symbol].arity).map(Term::Variable).collect();
    let mut images: Vec<_> = arguments.iter().cloned().map(moved).collect();
    if reversed {
        images.reverse();
    }
    if symbols[symbol].sort == Sort::Relation {
        let implication = |positive: bool| {
            let atoms = [Atom::Holds(symbol, arguments.clone()), Atom::Holds(symbol, images.clone())];
            Clause::new(
                atoms.into_iter().zip([positive, !positive]).map(|(atom, sign)| atom.is(sign)).collect(),
            )
        };
        return vec![implication(false), implication(true)];
    }
    let inverse = Atom::Equal(moved(Term::Apply(symbol, arguments)), Term::Apply(symbol, images));
    vec![Clause::new(vec![inverse.is(true)])]
}

fn lookups(layout: &Layout, constraints: &Constraints) -> Vec<(u16, u16)> {
    let mut lines = FxHashSet::default();
    for Side { base, strides, .. } in constraints.equations.iter().flat_map(|equation| equation.sides) {
        match strides {
            [0, 0] => {}
            [stride, 0] => drop(lines.insert((base, stride))),
            [a, b] => {
                lines.extend((0..layout.values as u16).flat_map(|x| [(base + x * a, b), (base + x * b, a)]))
            }
        }
    }
    // The last lines are the likeliest to be open.
    let mut lines: Vec<_> = lines.into_iter().collect();
    lines.sort_unstable_by_key(|&(base, stride)| {
        std::cmp::Reverse((layout.cell_at[base as usize], base, stride))
    });
    lines
}

struct Grounder<'a> {
    layout: &'a Layout,
    symbols: &'a [Symbol],
    constraints: Constraints,
    board: Board,
    registers: Registers,
    is_consistent: bool,
    equations: FxHashSet<[Side; 2]>,
    choices: FxHashSet<Vec<(Cell, u64)>>,
}

impl Grounder<'_> {
    fn with_propagator(&mut self, step: impl FnOnce(&mut Propagator<'_>) -> bool) {
        let Grounder { layout, constraints, board, registers, is_consistent, .. } = self;
        *is_consistent = *is_consistent && step(&mut Propagator { layout, constraints, board, registers });
    }

    /// Settles the cells that need no choice: those of the permutation, or else the first constant.
    fn give(&mut self, identified: &Identified) -> Vec<(Cell, u8)> {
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

    fn add_lines(&mut self, symbol: usize, place: usize) {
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

    fn add_degrees(&mut self, symbol: usize) {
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

    fn add_cardinality(&mut self, cells: Vec<(Cell, u32)>, range: RangeInclusive<u64>) {
        let (cardinality, number) =
            (Cardinality { cells, range }, self.constraints.cardinalities.len() as u32);
        self.with_propagator(|propagator| propagator.cardinality(&cardinality));
        for &(cell, _) in &cardinality.cells {
            self.constraints.triggers[cell as usize].cardinalities.push(number);
        }
        self.constraints.cardinalities.push(cardinality);
    }

    fn add_clause(&mut self, clause: &Clause, job: &Job) -> Result<()> {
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

    fn add_equation(&mut self, sides: [Side; 2]) {
        if self.equations.insert(sides) {
            let equation = Equation { sides, number: self.constraints.equations.len() as u32 };
            self.constraints.equations.push(equation);
            for cell in sides.iter().flat_map(|side| side.inner).filter(|&cell| cell >= FIRST_CELL) {
                let triggered = &mut self.constraints.triggers[cell as usize].equations;
                if triggered.last().is_none_or(|last| last.number != equation.number) {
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
