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
    pub fn source<const N: usize>(&self, layout: &Layout, point_of: &[u8; N], reversed: bool) -> Cell {
        let Some((base, [(x, a), (y, b)])) = self.short else {
            return layout.image(self.cell, point_of, reversed);
        };
        let (x, y) = if reversed { (y, x) } else { (x, y) };
        let slot = base + u16::from(point_of[x as usize % N]) * a + u16::from(point_of[y as usize % N]) * b;
        layout.cell_at[slot as usize]
    }
}

/// A partial bijection from the points of the tables to labels. "Undefined" is its own label.
#[derive(Debug, Clone, Copy)]
struct Relabeling {
    point_of: [u8; WIDTH],
    label_of: [u8; WIDTH],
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
        (self.point_of[label % WIDTH], self.label_of[point % WIDTH]) = (point as u8, label as u8);
        self.labels |= 1 << label;
        self.points |= 1 << point;
    }

    /// The points that have one of these labels, or may get one.
    #[inline(always)]
    fn preimage(&self, labels: u64, all: u64) -> u64 {
        let bound =
            members(labels & u64::from(self.labels)).fold(0, |set, l| set | 1 << self.point_of[l % WIDTH]);
        bound | if labels & all & !u64::from(self.labels) != 0 { all & !u64::from(self.points) } else { 0 }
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
        let none = Relabeling {
            point_of: [0; WIDTH],
            label_of: [0; WIDTH],
            labels: 0,
            points: 0,
            position: 0,
            reversed: false,
            next: 0,
        };
        Relabelings {
            pool: vec![none],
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
        let mut empty = self.pool[0];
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
            (relabeling.point_of, relabeling.reversed)
        })
    }

    #[inline]
    fn park(&mut self, mut relabeling: Relabeling, cell: Cell) -> Result<(), Halt> {
        relabeling.next = std::mem::replace(&mut self.first[cell as usize], self.pool.len() as u32);
        self.relinks.push((cell, relabeling.next));
        self.pool.push(relabeling);
        *if cell == AGREEING { &mut self.tally.agreeing } else { &mut self.tally.waiting } += 1;
        if self.tally.agreeing + self.tally.waiting > self.limit { Err(Halt::TooMany) } else { Ok(()) }
    }

    fn resume(&mut self, mut relabeling: Relabeling, context: &mut Context<'_>) -> Result<(), Halt> {
        let (layout, all) = (context.layout, below(context.layout.n));
        while let Some(decision) = context.decisions.get(relabeling.position as usize) {
            context.board.work += 3;
            let needed = decision.points & !u64::from(relabeling.labels);
            if needed != 0 {
                return members(all & !u64::from(relabeling.points)).try_for_each(|point| {
                    let mut longer = relabeling;
                    longer.bind(needed.trailing_zeros() as usize, point);
                    self.resume(longer, context)
                });
            }
            let source = decision.source(layout, &relabeling.point_of, relabeling.reversed);
            if context.board.is_open(source) {
                let [earlier, chosen] = [decision.earlier, decision.chosen].map(|labels| {
                    if decision.is_relation { labels } else { relabeling.preimage(labels, all) }
                });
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
                false => 1 << relabeling.label_of[value % WIDTH],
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
