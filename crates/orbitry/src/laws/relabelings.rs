//! Isomorph rejection, step by step.
//!
//! The decisions on the way to a node order all models: one comes before the node if it agrees with some of
//! them and then has an `earlier` value. A class belongs to the first node that holds a member. So each partial
//! relabeling under which the tables agree with the first decisions forbids some values of one cell, and waits
//! there. This is symmetry breaking during search (Gent and Smith, *Symmetry breaking in constraint
//! programming*), with relabelings that grow only when a decision names a new point.

use super::board::Board;
use super::layout::{Cell, Layout, PerCell, below, per_cell};
use super::theory::Sort;
use crate::combinat::subsets::members;

/// The most values for which relabelings are kept.
pub const WIDTH: usize = 16;
/// The list of those that agree with all the decisions.
const AGREEING: Cell = 0;

/// A cell was given one of the `chosen` values, which are all mentioned if they are several.
#[derive(Debug, Clone, Copy)]
pub struct Decision {
    pub cell: Cell,
    pub chosen: u64,
    pub earlier: u64,
    /// The cell's arguments.
    pub points: u64,
    pub is_relation: bool,
    /// For at most two arguments: the base, and the arguments with their strides.
    short: Option<(u16, [(u8, u16); 2])>,
}

impl Decision {
    #[inline]
    pub fn new(layout: &Layout, cell: Cell, chosen: u64, earlier: u64) -> Decision {
        let place = layout.place(cell);
        let arguments = match place.arguments[..] {
            [] => Some([(0, 0), (0, 0)]),
            [x] => Some([(x, 0), (x, 1)]),
            [x, y] => Some([(x, layout.radix()), (y, 1)]),
            _ => None,
        };
        let short = arguments.map(|arguments| (layout.bases[place.symbol], arguments));
        Decision {
            cell,
            chosen,
            earlier,
            points: place.points,
            is_relation: place.sort == Sort::Relation,
            short,
        }
    }

    /// The cell that a relabeling moves to this one.
    #[inline(always)]
    pub fn source(&self, layout: &Layout, point_of: impl Fn(u8) -> u8, reversed: bool) -> Cell {
        let Some((base, [(x, a), (y, b)])) = self.short else {
            return layout.image_by(self.cell, point_of, reversed);
        };
        let (x, y) = if reversed { (y, x) } else { (x, y) };
        let slot = base + u16::from(point_of(x)) * a + u16::from(point_of(y)) * b;
        layout.cell_at[slot as usize]
    }
}

/// A partial bijection from the points of the tables to labels. "Undefined" is its own label.
#[derive(Debug, Clone, Copy, Default)]
struct Relabeling {
    /// Four bits for each, so that it stays in registers.
    point_of: u64,
    label_of: u64,
    labels: u16,
    points: u16,
    /// The number of decisions that it agrees with.
    position: u16,
    reversed: bool,
    next: u32,
}

impl Relabeling {
    #[inline(always)]
    fn bind(&mut self, label: usize, point: usize) {
        self.point_of |= (point as u64) << (4 * label);
        self.label_of |= (label as u64) << (4 * point);
        self.labels |= 1 << label;
        self.points |= 1 << point;
    }

    #[inline(always)]
    fn point(&self, label: u8) -> u8 {
        (self.point_of >> (4 * label) & 15) as u8
    }

    #[inline(always)]
    fn label(&self, point: usize) -> u64 {
        self.label_of >> (4 * point) & 15
    }

    /// Those of the `points` that have, or may get, an earlier label than a decision's; and a chosen one.
    #[inline(always)]
    fn preimages(&self, decision: &Decision, points: u64, all: u64) -> [u64; 2] {
        let labels = [decision.earlier, decision.chosen];
        let (free_points, free_labels) = (points & !u64::from(self.points), all & !u64::from(self.labels));
        let free = labels.map(|labels| if labels & free_labels != 0 { free_points } else { 0 });
        members(points & u64::from(self.points))
            .fold(free, |sets, point| [0, 1].map(|i| sets[i] | (labels[i] >> self.label(point) & 1) << point))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Halt {
    /// All classes below the node belong to earlier ones.
    Dominated,
    TooMany,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Tally {
    pub waiting: u32,
    pub agreeing: u32,
    /// Entries of the pool before this one are from a start that was given up.
    floor: u32,
    pool: u32,
    relinks: u32,
}

pub struct Relabelings {
    pool: Vec<Relabeling>,
    /// By cell, the latest that waits on it.
    first: PerCell<u32>,
    relinks: Vec<(Cell, u32)>,
    pub tally: Tally,
    pub limit: u32,
}

/// What a relabeling is compared with.
pub struct Context<'a> {
    pub layout: &'a Layout,
    pub decisions: &'a [Decision],
    pub board: &'a mut Board,
}

impl Relabelings {
    pub fn new() -> Relabelings {
        Relabelings {
            pool: vec![Relabeling::default()],
            first: per_cell(),
            relinks: Vec::new(),
            tally: Tally::default(),
            limit: 0,
        }
    }

    #[inline]
    pub fn mark(&self) -> Tally {
        Tally { pool: self.pool.len() as u32, relinks: self.relinks.len() as u32, ..self.tally }
    }

    #[inline]
    pub fn undo(&mut self, mark: Tally) {
        for &(cell, first) in self.relinks[mark.relinks as usize..].iter().rev() {
            self.first[cell as usize] = first;
        }
        self.relinks.truncate(mark.relinks as usize);
        self.pool.truncate(mark.pool as usize);
        self.tally = mark;
    }

    /// Forgets those that there are, and finds all afresh.
    pub fn restart(&mut self, reversals: bool, context: &mut Context<'_>) -> Result<(), Halt> {
        self.tally = Tally { floor: self.pool.len() as u32, ..Tally::default() };
        let mut empty = Relabeling::default();
        (context.layout.n..context.layout.values).for_each(|undefined| empty.bind(undefined, undefined));
        self.resume(empty, context)?;
        if reversals { self.resume(Relabeling { reversed: true, ..empty }, context) } else { Ok(()) }
    }

    /// Compares those that agreed with all decisions with the one that was just made.
    #[inline]
    pub fn extend(&mut self, context: &mut Context<'_>) -> Result<(), Halt> {
        self.wake(AGREEING, context)
    }

    #[inline]
    pub fn is_awaited(&self, cell: Cell) -> bool {
        self.first[cell as usize] >= self.tally.floor
    }

    /// Goes on with those that wait on a cell.
    #[inline]
    pub fn wake(&mut self, cell: Cell, context: &mut Context<'_>) -> Result<(), Halt> {
        let mut next = self.first[cell as usize];
        if next >= self.tally.floor {
            self.relinks.push((cell, std::mem::take(&mut self.first[cell as usize])));
        }
        while next >= self.tally.floor {
            let relabeling = self.pool[next as usize];
            *if cell == AGREEING { &mut self.tally.agreeing } else { &mut self.tally.waiting } -= 1;
            self.resume(relabeling, context)?;
            next = relabeling.next;
        }
        Ok(())
    }

    /// Those that agree with all decisions, as permutations, and whether each reverses. At most one point
    /// may be without a label.
    pub fn agreeing(&self) -> impl Iterator<Item = ([u8; WIDTH], bool)> {
        let next = |&at: &u32| Some(self.pool[at as usize].next);
        let positions = std::iter::successors(Some(self.first[AGREEING as usize]), next);
        positions.take_while(|&at| at >= self.tally.floor).map(|at| {
            let mut relabeling = self.pool[at as usize];
            if relabeling.labels != u16::MAX {
                relabeling.bind(
                    relabeling.labels.trailing_ones() as usize,
                    relabeling.points.trailing_ones() as usize,
                );
            }
            (std::array::from_fn(|label| relabeling.point(label as u8)), relabeling.reversed)
        })
    }

    #[inline(always)]
    fn park(&mut self, mut relabeling: Relabeling, cell: Cell) -> Result<(), Halt> {
        relabeling.next = std::mem::replace(&mut self.first[cell as usize], self.pool.len() as u32);
        self.relinks.push((cell, relabeling.next));
        self.pool.push(relabeling);
        *if cell == AGREEING { &mut self.tally.agreeing } else { &mut self.tally.waiting } += 1;
        if self.tally.agreeing + self.tally.waiting > self.limit { Err(Halt::TooMany) } else { Ok(()) }
    }

    /// Resumes a relabeling with each free point for one more label.
    fn branch(
        &mut self,
        relabeling: Relabeling,
        label: usize,
        context: &mut Context<'_>,
    ) -> Result<(), Halt> {
        for point in members(below(context.layout.n) & !u64::from(relabeling.points)) {
            let mut longer = relabeling;
            longer.bind(label, point);
            self.resume(longer, context)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn resume(&mut self, mut relabeling: Relabeling, context: &mut Context<'_>) -> Result<(), Halt> {
        let (layout, all) = (context.layout, below(context.layout.n));
        while let Some(decision) = context.decisions.get(relabeling.position as usize) {
            context.board.work += 3;
            let needed = decision.points & !u64::from(relabeling.labels);
            if needed != 0 {
                return self.branch(relabeling, needed.trailing_zeros() as usize, context);
            }
            let source = decision.source(layout, |label| relabeling.point(label), relabeling.reversed);
            if context.board.is_open(source) {
                let [earlier, chosen] = match decision.is_relation {
                    true => [decision.earlier, decision.chosen],
                    false => relabeling.preimages(decision, context.board.domain[source as usize], all),
                };
                if !context.board.narrow(source, !earlier) {
                    return Err(Halt::Dominated);
                }
                let domain = context.board.domain[source as usize];
                if domain & chosen == 0 {
                    return Ok(());
                }
                if domain & !chosen == 0 && !decision.chosen.is_power_of_two() {
                    relabeling.position += 1;
                    continue;
                }
                if context.board.is_open(source) {
                    return self.park(relabeling, source);
                }
            }
            let value = context.board.value[source as usize] as usize;
            let is_new = !decision.is_relation && relabeling.points >> value & 1 == 0;
            let labels = match decision.is_relation {
                true => 1 << value,
                false if is_new => all & !u64::from(relabeling.labels),
                false => 1 << relabeling.label(value),
            };
            if labels & decision.earlier != 0 {
                return Err(Halt::Dominated);
            } else if labels & decision.chosen == 0 {
                return Ok(());
            } else if is_new {
                relabeling.bind(decision.chosen.trailing_zeros() as usize, value);
            }
            relabeling.position += 1;
        }
        self.park(relabeling, AGREEING)
    }
}
