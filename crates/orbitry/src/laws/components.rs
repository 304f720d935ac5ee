//! Counting the completions of a node without listing them: the open cells fall into components that no
//! constraint joins, and their counts multiply (Bayardo and Pehoushek, *Counting models using connected
//! components*). A component that comes up again is looked up.

use std::ops::Range;

use malachite::Natural;
use malachite::base::num::basic::traits::{One, Zero};
use rustc_hash::FxHashMap;

use super::board::Board;
use super::constraints::{Constraints, Instance, REGISTERS, Side};
use super::layout::{Cell, FAILS, FIRST_CELL, HOLDS, Layout};
use super::search::Search;
use crate::arith::random::Random;
use crate::combinat::subsets::members;
use crate::combinat::union_find::UnionFind;
use crate::error::Result;
use crate::stack::deeper;

/// The cache is emptied when its keys have so many words.
const CACHE_WORDS: usize = 1 << 24;

/// Finds the cells that a constraint may still read.
struct Reach<'a> {
    layout: &'a Layout,
    constraints: &'a Constraints,
    board: &'a Board,
    cells: &'a mut Vec<Cell>,
}

impl Constraints {
    /// They are numbered through: equations, choices, lines, cardinalities, instances.
    fn len(&self) -> usize {
        self.equations.len()
            + self.choices.len()
            + self.lines.len()
            + self.cardinalities.len()
            + self.instances.len()
    }

    /// Whether [`Reach`] can follow the instances' steps.
    pub fn have_short_lists(&self) -> bool {
        let steps = |instance: &Instance| &self.programs[instance.program as usize].steps;
        self.instances.iter().all(|instance| steps(instance).iter().all(|step| !step.is_partial_slot))
    }
}

impl Reach<'_> {
    #[inline]
    fn read(&mut self, cell: Cell) -> u64 {
        if cell >= FIRST_CELL {
            self.cells.push(cell);
        }
        self.board.domain[cell as usize]
    }

    fn side(&mut self, side: &Side) -> u64 {
        let (firsts, seconds, mut values) = (self.read(side.inner[0]), self.read(side.inner[1]), 0);
        for first in members(firsts) {
            for second in members(seconds) {
                values |= self.read(self.layout.cell_at[side.slot([first as u8, second as u8])]);
            }
        }
        values
    }

    /// Appends the cells, and tells whether every completion keeps the constraint.
    fn is_entailed(&mut self, mut number: usize) -> bool {
        let Constraints { equations, choices, lines, cardinalities, instances, .. } = self.constraints;
        if let Some([left, right]) = equations.get(number) {
            return (self.side(left) | self.side(right)).is_power_of_two();
        }
        number -= equations.len();
        if let Some(choice) = choices.get(number) {
            return choice.iter().any(|&(cell, values)| self.read(cell) & !values == 0);
        }
        number -= choices.len();
        if let Some(line) = lines.get(number) {
            // The domains of the open cells show what the others have taken.
            self.cells.extend(line.iter().filter(|&&cell| self.board.is_open(cell)));
            return false;
        }
        number -= lines.len();
        if let Some(cardinality) = cardinalities.get(number) {
            let (mut least, mut most) = (0, 0);
            for &(cell, tuples) in &cardinality.cells {
                let values = self.read(cell);
                least += u64::from(values == 1 << HOLDS) * u64::from(tuples);
                most += u64::from(values != 1 << FAILS) * u64::from(tuples);
            }
            return cardinality.range.contains(&least) && cardinality.range.contains(&most);
        }
        self.instance(instances[number - cardinalities.len()])
    }

    fn instance(&mut self, instance: Instance) -> bool {
        let (program, layout) = (&self.constraints.programs[instance.program as usize], self.layout);
        let mut sets = [0u64; REGISTERS];
        let variables = &self.constraints.instance_values[instance.values as usize..][..program.variables];
        sets.iter_mut().zip([0, 1].iter().chain(variables)).for_each(|(set, value)| *set = 1 << value);
        for (register, step) in (program.first_result()..).zip(&program.steps) {
            for left in members(sets[step.left as usize]) {
                for right in members(sets[step.right as usize]) {
                    sets[register] |= self
                        .read(layout.cell_at[step.base as usize + left * layout.radix() as usize + right]);
                }
            }
        }
        program.tests.iter().any(|test| {
            let [a, b] = [0, 1].map(|side| sets[test.terms[side].register as usize]);
            if test.equal { (a | b).is_power_of_two() } else { a & b == 0 }
        })
    }
}

/// Open cells that constraints join.
#[derive(Default)]
struct Component {
    open: Vec<Cell>,
    constraints: Vec<u32>,
    /// The constraints, and the cells that they read with their domains: all that the count depends on.
    key: Vec<u32>,
}

#[derive(Default)]
pub struct Components {
    cache: FxHashMap<Vec<u32>, Natural>,
    cached_words: usize,
    read: Vec<Cell>,
    /// By cell: its position among the open cells, and the last key that has it.
    positions: Vec<u32>,
    stamps: Vec<u64>,
    stamp: u64,
}

impl Components {
    /// The number of completions of the search's node. No values may be merged, and no law may be left as a
    /// formula. All calls must be for one problem.
    pub fn completions(&mut self, search: &mut Search) -> Result<Natural> {
        let whole = self.whole(search);
        self.product(search, &whole)
    }

    /// Does some of the work of [`Components::completions`], and estimates the steps of the rest. A component
    /// that takes more than about `limit` is judged by one random branch.
    pub fn steps_left(&mut self, search: &mut Search, limit: u64, random: &mut Random) -> Result<f64> {
        let whole = self.whole(search);
        self.dive(search, &whole, limit, random)
    }

    fn dive(
        &mut self,
        search: &mut Search,
        whole: &Component,
        limit: u64,
        random: &mut Random,
    ) -> Result<f64> {
        let (mark, mut left) = (search.board.mark(), 0.0);
        for component in self.split(search, whole) {
            if component.constraints.is_empty() || self.cache.contains_key(&component.key) {
                continue;
            }
            let cell = component.open[0];
            let enter = |search: &mut Search, value: usize| {
                search.board.undo(mark);
                search.board.set(cell, 1 << value);
                search.propagate()
            };
            let values: Vec<_> =
                members(search.board.domain[cell as usize]).filter(|&value| enter(search, value)).collect();
            let (before, mut below) = (search.board.work, 0.0);
            if !values.is_empty() && enter(search, values[random.index(values.len())]) {
                below = deeper(|| self.dive(search, &component, limit, random))?;
            }
            search.board.undo(mark);
            let (branch, outer_limit) = ((search.board.work - before) as f64 + below, search.work_limit);
            search.work_limit = outer_limit.min(search.board.work + limit);
            // The branch that is done is in the cache.
            if below > 0.0 || self.sum(search, component).is_err() {
                left += (below + branch * values.len().saturating_sub(1) as f64).max(1.0);
            }
            search.work_limit = outer_limit;
            search.board.undo(mark);
            search.check()?;
        }
        Ok(left)
    }

    fn whole(&mut self, search: &Search) -> Component {
        let (layout, constraints) = (&search.problem.layout, search.problem.constraints.len() as u32);
        self.positions.resize(layout.cells().end as usize, 0);
        self.stamps.resize(layout.cells().end as usize, 0);
        Component { open: layout.cells().collect(), constraints: (0..constraints).collect(), key: Vec::new() }
    }

    /// The count of what is left of a component.
    fn product(&mut self, search: &mut Search, whole: &Component) -> Result<Natural> {
        let mut product = Natural::ONE;
        for component in self.split(search, whole) {
            product *= match (&component.open[..], self.cache.get(&component.key)) {
                (&[cell], _) if component.constraints.is_empty() => {
                    search.board.domain[cell as usize].count_ones().into()
                }
                (_, Some(count)) => count.clone(),
                _ => deeper(|| self.sum(search, component))?,
            };
            if product == 0u32 {
                break;
            }
        }
        Ok(product)
    }

    /// Branches on a component's first cell.
    fn sum(&mut self, search: &mut Search, component: Component) -> Result<Natural> {
        search.check()?;
        let (cell, mark, mut sum) = (component.open[0], search.board.mark(), Natural::ZERO);
        for value in members(search.board.domain[cell as usize]) {
            search.board.work += 20;
            search.board.set(cell, 1 << value);
            if search.propagate() {
                let is_complete = component.open.iter().all(|&cell| !search.board.is_open(cell));
                sum += if is_complete { Natural::ONE } else { self.product(search, &component)? };
            }
            search.board.undo(mark);
        }
        self.cached_words += component.key.len() + 16;
        if self.cached_words > CACHE_WORDS {
            (self.cache, self.cached_words) = (FxHashMap::default(), 0);
        }
        self.cache.insert(component.key, sum.clone());
        Ok(sum)
    }

    /// The components of the cells that are still open, each with its most constrained cell first.
    fn split(&mut self, search: &mut Search, whole: &Component) -> Vec<Component> {
        let (problem, board) = (&*search.problem, &search.board);
        let open: Vec<Cell> = whole.open.iter().copied().filter(|&cell| board.is_open(cell)).collect();
        open.iter().zip(0..).for_each(|(&cell, position)| self.positions[cell as usize] = position);
        let (mut classes, mut degrees) = (UnionFind::new(open.len()), vec![0u32; open.len()]);
        let (mut active, mut work) = (Vec::<(u32, u32, Range<usize>)>::new(), 100);
        self.read.clear();
        for &number in &whole.constraints {
            let (start, layout, constraints) = (self.read.len(), &problem.layout, &problem.constraints);
            let is_entailed =
                Reach { layout, constraints, board, cells: &mut self.read }.is_entailed(number as usize);
            work += 4 + 2 * (self.read.len() - start) as u64;
            let mut positions = self.read[start..]
                .iter()
                .filter(|&&cell| board.is_open(cell))
                .map(|&cell| self.positions[cell as usize]);
            // Propagation has checked a constraint whose cells are all settled.
            match positions.next().filter(|_| !is_entailed) {
                None => self.read.truncate(start),
                Some(first) => {
                    degrees[first as usize] += 2;
                    for position in positions {
                        degrees[position as usize] += 1;
                        classes.union(first, position);
                    }
                    active.push((number, first, start..self.read.len()));
                }
            }
        }
        let (mut components, mut numbers) = (Vec::<Component>::new(), vec![0; open.len()]);
        for (position, &cell) in open.iter().enumerate() {
            let leader = classes.find(position as u32) as usize;
            numbers[position] = if leader == position { components.len() } else { numbers[leader] };
            components.extend((leader == position).then(Component::default));
            let cells = &mut components[numbers[position]].open;
            cells.push(cell);
            if degrees[position] > degrees[self.positions[cells[0] as usize] as usize] {
                let last = cells.len() - 1;
                cells.swap(0, last);
            }
        }
        active.sort_by_key(|constraint| numbers[constraint.1 as usize]);
        for run in active.chunk_by(|a, b| numbers[a.1 as usize] == numbers[b.1 as usize]) {
            let Component { constraints, key, .. } = &mut components[numbers[run[0].1 as usize]];
            constraints.extend(run.iter().map(|constraint| constraint.0));
            key.push(run.len() as u32);
            key.extend_from_slice(constraints);
            self.stamp += 1;
            for &cell in run.iter().flat_map(|constraint| &self.read[constraint.2.clone()]) {
                if std::mem::replace(&mut self.stamps[cell as usize], self.stamp) != self.stamp {
                    let domain = board.domain[cell as usize];
                    key.push(u32::from(cell) << 16 | u32::from(domain as u16));
                    if problem.layout.values > 16 {
                        key.extend([(domain >> 16) as u32, (domain >> 48) as u32]);
                    }
                }
            }
        }
        search.board.work += work;
        components
    }
}
