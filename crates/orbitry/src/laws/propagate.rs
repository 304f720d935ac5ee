//! What the constraints make of a settled cell. Every function returns false at a contradiction.

use super::board::{Board, Event, Lookup, Watcher};
use super::constraints::{Cardinality, Constraints, Equation, Program, REGISTERS, Side};
use super::layout::{Cell, FAILS, HOLDS, Layout, UNRESOLVED, below};
use crate::combinat::subsets::members;

/// The values of an instance's terms, and the cells that they were read from.
pub struct Registers {
    values: [u16; REGISTERS],
    cells: [Cell; REGISTERS],
    /// The lines whose cells have lost values.
    dirty: Vec<u32>,
    is_dirty: Vec<bool>,
}

impl Default for Registers {
    fn default() -> Registers {
        let numbers = std::array::from_fn(|register| register as u16);
        Registers { values: numbers, cells: numbers, dirty: Vec::new(), is_dirty: Vec::new() }
    }
}

pub struct Propagator<'a> {
    pub layout: &'a Layout,
    pub constraints: &'a Constraints,
    pub board: &'a mut Board,
    pub registers: &'a mut Registers,
}

impl Propagator<'_> {
    pub fn propagate(&mut self) -> bool {
        loop {
            while let Some(&event) = self.board.events.get(self.board.seen_events) {
                self.board.seen_events += 1;
                if !self.settle(event) {
                    return false;
                }
            }
            if self.constraints.lines.is_empty() || self.board.seen_changes == self.board.changes.len() {
                return true;
            }
            if !self.place_points() {
                return false;
            }
        }
    }

    #[inline]
    fn settle(&mut self, Event { cell, is_new_argument }: Event) -> bool {
        let (constraints, domain) = (self.constraints, self.board.domain[cell as usize]);
        let triggers = &constraints.triggers[cell as usize];
        for &line in &triggers.lines {
            self.board.work += self.layout.n as u64;
            let mut others = constraints.lines[line as usize].iter().filter(|&&other| other != cell);
            if !others.all(|&other| self.board.narrow(other, !domain)) {
                return false;
            }
        }
        let mut position = self.board.first_watch[cell as usize];
        while position != 0 {
            let watch = self.board.watches[position as usize];
            self.board.work += 2;
            let is_consistent = match watch.watcher {
                Watcher::Link(other) => self.board.narrow(other, domain),
                Watcher::Term { instance, term } => self.instance(instance, Some(term)),
            };
            if !is_consistent {
                return false;
            }
            position = watch.next;
        }
        if !self.follow_lookups(cell, domain) {
            return false;
        } else if !is_new_argument {
            return true;
        }
        self.board.work += 4 + 2 * (triggers.equations.len() + triggers.choices.len()) as u64;
        let equations = &triggers.equations;
        (if constraints.has_pairs { self.equations::<2>(equations) } else { self.equations::<1>(equations) })
            && triggers.choices.iter().all(|&(satisfying, choice)| {
                domain & satisfying != 0 || self.choice(&constraints.choices[choice as usize])
            })
            && triggers
                .cardinalities
                .iter()
                .all(|&i| self.cardinality(&constraints.cardinalities[i as usize]))
    }

    /// The cell that a side leads to, if it has at most so many inner cells.
    #[inline(always)]
    fn resolve<const INNER: usize>(&self, side: &Side) -> Cell {
        let [first, second] = side.arguments(self.board);
        self.layout.cell_at[side.slot([first, if INNER > 1 { second } else { 0 }])]
    }

    /// Most equations hold already. Telling which takes no branch, as the processor could not predict it.
    #[inline(always)]
    fn equations<const INNER: usize>(&mut self, equations: &[Equation]) -> bool {
        equations.chunks(64).all(|chunk| {
            let pending = chunk.iter().rev().fold(0, |pending, [left, right]| {
                let (left, right) = (self.resolve::<INNER>(left), self.resolve::<INNER>(right));
                let both = self.board.domain[left as usize] | self.board.domain[right as usize];
                2 * pending + u64::from((both & both.wrapping_sub(1) != 0) & (left != right))
            });
            members(pending).all(|position| self.equation(&chunk[position]))
        })
    }

    #[inline(always)]
    pub fn equation(&mut self, sides: &Equation) -> bool {
        let (left, right) = (self.resolve::<2>(&sides[0]), self.resolve::<2>(&sides[1]));
        let common = self.board.domain[left as usize] & self.board.domain[right as usize];
        if left == right {
            return true;
        }
        if (left != UNRESOLVED) & (right != UNRESOLVED) {
            if common & common.wrapping_sub(1) != 0 {
                self.board.watch(left, Watcher::Link(right));
                self.board.watch(right, Watcher::Link(left));
            }
            return self.board.narrow(left, common) && self.board.narrow(right, common);
        }
        let (known, blocked) = (left ^ right ^ UNRESOLVED, &sides[usize::from(right == UNRESOLVED)]);
        let mut arguments = blocked.arguments(self.board);
        let is_open = arguments.map(|argument| argument == self.board.unknown);
        if is_open[0] & is_open[1] {
            return true;
        }
        let open = usize::from(is_open[1]);
        arguments = if is_open[1] { [arguments[0], 0] } else { [0, arguments[1]] };
        let lookup = Lookup {
            inner: blocked.inner[open],
            base: blocked.slot(arguments) as u16,
            stride: blocked.strides[open],
        };
        if self.board.argument[known as usize] == self.board.unknown {
            self.board.add_lookup(known, lookup);
            return true;
        }
        self.restrict(lookup, common)
    }

    #[inline(always)]
    fn follow_lookups(&mut self, cell: Cell, domain: u64) -> bool {
        let count = self.board.lookups[cell as usize].len();
        self.board.work += count as u64;
        let mut start = 0;
        while start < count {
            let chunk = &self.board.lookups[cell as usize][start..count.min(start + 64)];
            let pending = chunk.iter().rev().fold(0, |pending, lookup| {
                2 * pending + u64::from(self.board.argument[lookup.inner as usize] == self.board.unknown)
            });
            for position in members(pending) {
                if !self.restrict(self.board.lookups[cell as usize][start + position], domain) {
                    return false;
                }
            }
            start += 64;
        }
        true
    }

    /// Keeps the values of the inner cell that can give an `allowed` one.
    #[inline(always)]
    fn restrict(&mut self, lookup: Lookup, allowed: u64) -> bool {
        let kept = self.supported(lookup, allowed);
        self.board.narrow(lookup.inner, kept)
    }

    /// The values of `inner` that lead along a line of slots to a cell that may have an `allowed` value.
    #[inline(always)]
    fn supported(&mut self, Lookup { inner, base, stride }: Lookup, allowed: u64) -> u64 {
        self.board.work += 4;
        members(self.board.domain[inner as usize] & below(self.layout.values)).fold(0, |kept, value| {
            let outer = self.layout.cell_at[base.wrapping_add(stride.wrapping_mul(value as u16)) as usize];
            kept | u64::from(self.board.domain[outer as usize] & allowed != 0) << value
        })
    }

    pub fn choice(&mut self, literals: &[(Cell, u64)]) -> bool {
        let mut possible =
            literals.iter().filter(|(cell, values)| self.board.domain[*cell as usize] & values != 0);
        match (possible.next(), possible.next()) {
            (Some(&(cell, values)), None) => self.board.narrow(cell, values),
            (first, _) => first.is_some(),
        }
    }

    pub fn cardinality(&mut self, Cardinality { cells, range }: &Cardinality) -> bool {
        self.board.work += cells.len() as u64;
        let (mut least, mut most) = (0, 0);
        for &(cell, tuples) in cells {
            least += u64::from(self.board.value[cell as usize] == HOLDS) * u64::from(tuples);
            most += u64::from(self.board.value[cell as usize] != FAILS) * u64::from(tuples);
        }
        if least > *range.end() || most < *range.start() {
            return false;
        }
        if least < most && (least == *range.end() || most == *range.start()) {
            let value = if least == *range.end() { FAILS } else { HOLDS };
            for &(cell, _) in cells {
                if self.board.is_open(cell) {
                    self.board.set(cell, 1 << value);
                }
            }
        }
        true
    }

    /// In each line that has changed, gives a point to the only cell that can still take it.
    fn place_points(&mut self) -> bool {
        let Registers { dirty, is_dirty, .. } = &mut *self.registers;
        let (board, constraints) = (&mut *self.board, self.constraints);
        is_dirty.resize(constraints.lines.len(), false);
        dirty.clear();
        for change in &board.changes[board.seen_changes..] {
            for &line in &constraints.triggers[change.cell as usize].lines {
                if !std::mem::replace(&mut is_dirty[line as usize], true) {
                    dirty.push(line);
                }
            }
        }
        board.seen_changes = board.changes.len();
        board.work += (dirty.len() * self.layout.n) as u64 / 2;
        dirty.iter().for_each(|&line| is_dirty[line as usize] = false);
        dirty.iter().all(|&line| {
            let (cells, mut once, mut twice, mut placed) = (&constraints.lines[line as usize], 0, 0, 0);
            for &cell in cells {
                let domain = board.domain[cell as usize];
                (once, twice) = (once | domain, twice | once & domain);
                placed |= if board.is_open(cell) { 0 } else { domain };
            }
            let lonely = once & !twice & !placed;
            once == below(cells.len())
                && (lonely == 0
                    || cells.iter().all(|&cell| match board.domain[cell as usize] & lonely {
                        0 => true,
                        points => points.is_power_of_two() && board.narrow(cell, points),
                    }))
        })
    }

    /// Looks at an instance because the cell that held up a term is settled, or with None for the first time.
    pub fn instance(&mut self, number: u32, woken: Option<u16>) -> bool {
        let constraints = self.constraints;
        let instance = constraints.instances[number as usize];
        let program = &constraints.programs[instance.program as usize];
        self.evaluate(program, &constraints.instance_values[instance.values as usize..]);
        let (mut open_tests, mut last_open) = (0, 0);
        for (position, test) in program.tests.iter().enumerate() {
            let [a, b] = [0, 1].map(|side| self.registers.cells[test.terms[side].register as usize]);
            let (left, right) = (self.board.domain[a as usize], self.board.domain[b as usize]);
            let is_same = (left | right).is_power_of_two() || a == b && a != UNRESOLVED;
            if !is_same && left & right != 0 {
                (open_tests, last_open) = (open_tests + 1, position);
            } else if is_same == test.equal {
                return true;
            }
        }
        if open_tests == 0 {
            return false;
        }
        if open_tests == 1 {
            let test = &program.tests[last_open];
            for side in 0..2 {
                let (known, other) = (test.terms[side].register, test.terms[1 - side].register);
                let cell = self.registers.cells[known as usize];
                if !self.board.is_open(cell) {
                    let domain = self.board.domain[cell as usize];
                    let is_resolved = self.registers.cells[other as usize] != UNRESOLVED;
                    if !self.force(program, other, if test.equal { domain } else { !domain }) {
                        return false;
                    } else if is_resolved {
                        return true;
                    }
                    break;
                }
            }
        }
        for term in woken.map_or(0..2 * program.tests.len() as u16, |term| term..term + 1) {
            let steps = program.tests[term as usize / 2].terms[term as usize % 2].steps.clone();
            let is_blocking = |&register: &u8| {
                self.registers.cells[register as usize] != UNRESOLVED
                    && self.registers.values[register as usize] == u16::from(self.board.unknown)
            };
            if let Some(register) = steps.into_iter().find(is_blocking) {
                self.board
                    .watch(self.registers.cells[register as usize], Watcher::Term { instance: number, term });
            }
        }
        true
    }

    #[inline]
    fn evaluate(&mut self, program: &Program, variables: &[u8]) {
        let (Registers { values, cells, .. }, radix) = (&mut *self.registers, self.layout.radix());
        let mut register = 2u8;
        for &value in &variables[..program.variables] {
            (values[register as usize], cells[register as usize]) = (value.into(), value.into());
            register += 1;
        }
        for step in &program.steps {
            let slot = step.base + values[step.left as usize] * radix + values[step.right as usize];
            let cell = if step.is_partial_slot { UNRESOLVED } else { self.layout.cell_at[slot as usize] };
            cells[register as usize] = cell;
            values[register as usize] =
                if step.is_partial_slot { slot } else { self.board.value[cell as usize].into() };
            register += 1;
        }
        self.board.work += 4 + program.steps.len() as u64;
    }

    /// Makes a term take an `allowed` value, by narrowing the one cell that holds it up, if there is just one.
    fn force(&mut self, program: &Program, mut register: u8, mut allowed: u64) -> bool {
        let (radix, unknown) = (self.layout.radix(), u16::from(self.board.unknown));
        while self.registers.cells[register as usize] == UNRESOLVED {
            let step = program.steps[register as usize - program.first_result()];
            let [left, right] =
                [step.left, step.right].map(|operand| self.registers.values[operand as usize]);
            let is_list = (step.left as usize).checked_sub(program.first_result());
            let is_list = is_list.is_some_and(|left| program.steps[left].is_partial_slot);
            let (inner, base, stride) = match (left == unknown && !is_list, right == unknown) {
                (true, false) => (step.left, step.base + right, radix),
                (false, true) => (step.right, step.base + left * radix, 1),
                _ => return true,
            };
            allowed =
                self.supported(Lookup { inner: self.registers.cells[inner as usize], base, stride }, allowed);
            if allowed == 0 {
                return false;
            }
            register = inner;
        }
        self.board.narrow(self.registers.cells[register as usize], allowed)
    }
}
