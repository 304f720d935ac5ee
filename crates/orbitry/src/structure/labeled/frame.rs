//! The cells of a signature's tables on n points, in one sequence.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::text::TupleText;
use crate::combinat::arrangements::next_arrangement;
use crate::combinat::subsets::next_choice;
use crate::error::{Error, Result};
use crate::job::{Cost, Job};
use crate::structure::orbits::Cells;
use crate::structure::signature::{Kind, Loops};
use crate::structure::{Part, Signature};

/// The most points, and the most arguments in all the cells together.
const MAX_ENTRIES: f64 = (1u64 << 30) as f64;
/// In a dense index: these arguments are no cell.
const NO_CELL: u32 = u32::MAX;

/// The labeled structures of one signature and size.
///
/// A structure is a *word* with a value for each cell. A unit is held as one more constant. Cells come by
/// *level*, first those without arguments. Where there are operations, level m + 1 has the cells whose greatest
/// argument is m. Otherwise it has, for each point from m on in turn, the cells on that point and points
/// below m, m − 1 among them: for a graph, a row of its matrix.
#[derive(Debug)]
pub struct Frame {
    pub(in crate::structure) signature: Signature,
    pub(in crate::structure) n: usize,
    /// The signature's parts, and then the units.
    pub(super) parts: Vec<PartCells>,
    cells: Vec<Cell>,
    arguments: Vec<u32>,
    /// Where each level starts, and where the last one ends.
    levels: Vec<usize>,
}

/// The cells of one part.
#[derive(Debug)]
pub(super) struct PartCells {
    pub part: Part,
    /// The cell that holds this operation's unit.
    pub unit: Option<usize>,
    /// The cells in lexicographic order of their arguments.
    pub in_order: Vec<u32>,
    index: Index,
    /// For a small relation, the text of each cell in that order.
    pub texts: OnceLock<Vec<TupleText>>,
}

#[derive(Debug)]
enum Index {
    /// By the number whose digits in base n are the arguments.
    Dense(Vec<u32>),
    /// By the arguments, which are sorted if their order is immaterial.
    Sparse(FxHashMap<Box<[u32]>, u32>),
}

#[derive(Debug, Clone, Copy)]
struct Cell {
    part: u32,
    /// The range of its arguments.
    start: u32,
    end: u32,
    /// The cell with the arguments read backwards.
    mirror: u32,
}

/// A table also has cells for the loops that it must hold.
fn cells_of(part: &Part) -> Cells {
    Cells { distinct: matches!(part.kind, Kind::Relation { loops: Loops::None, .. }), ..part.cells() }
}

impl Frame {
    /// Takes time and memory in proportion to one structure's tables, and refuses those too large.
    pub fn new(signature: &Signature, n: u64, job: &Job) -> Result<Frame> {
        let size = |part: &Part| cells_of(part).estimate(n) * (part.arity + 1) as f64;
        let entries = signature.parts.iter().map(size).sum::<f64>() + n as f64;
        let what = format!("the tables of one structure on {n} points");
        job.admit(&what, Cost { seconds: 0.0, bytes: 64.0 * entries }, "")?;
        if entries > MAX_ENTRIES {
            return Err(Error::refused(format!("{what} are too large: the limit is 2^30 entries")));
        }
        let is_unital = |part: &Part| matches!(part.kind, Kind::Operation { unital: true, .. });
        let mut parts = signature.parts.clone();
        let units = parts.iter().filter(|part| is_unital(part)).count();
        parts.extend(std::iter::repeat_n(Part::operation(0, &[])?, units));

        // Within a level, cells on few points come first, since they tell points apart soonest.
        let (mut bags, by_rows) = (Vec::new(), signature.is_relational());
        for (part, number) in parts.iter().zip(0u32..) {
            for_each_sorted_list(cells_of(part), n as u32, |list| {
                let points = list.chunk_by(|a, b| a == b).count();
                let backwards: SmallVec<[u32; 4]> = list.iter().rev().copied().collect();
                let level = match (list.last(), by_rows) {
                    (None, _) => 0,
                    (Some(&last), false) => last as usize + 1,
                    (Some(last), true) => {
                        list.iter().rfind(|point| *point < last).map_or(1, |&p| p as usize + 2)
                    }
                };
                bags.push(((level, list.last().copied()), points, backwards, number));
                job.check()
            })?;
        }
        bags.sort_unstable();
        let (mut cells, mut arguments, mut levels) = (Vec::new(), Vec::new(), Vec::new());
        let mut members = vec![Vec::new(); parts.len()];
        for ((level, _), _, mut list, part) in bags {
            job.check()?;
            levels.resize(level + 1, cells.len());
            list.reverse();
            loop {
                let (start, number) = (arguments.len() as u32, cells.len() as u32);
                arguments.extend_from_slice(&list);
                members[part as usize].push(number);
                cells.push(Cell { part, start, end: arguments.len() as u32, mirror: number });
                if parts[part as usize].symmetric || !next_arrangement(&mut list) {
                    break;
                }
            }
        }
        levels.resize(n as usize + 2, cells.len());

        let (signature, n) = (signature.clone(), n as usize);
        let mut unit_cells = members.split_at(signature.parts.len()).1.concat().into_iter();
        let mut frame = Frame { signature, n, parts: Vec::new(), cells, arguments, levels };
        for (part, mut in_order) in parts.into_iter().zip(members) {
            job.check()?;
            in_order.sort_unstable_by_key(|&cell| frame.arguments(cell as usize));
            let unit = if is_unital(&part) { unit_cells.next().map(|cell| cell as usize) } else { None };
            let index = frame.index(&part, &in_order);
            frame.parts.push(PartCells { part, unit, in_order, index, texts: OnceLock::new() });
        }
        for cell in (0..frame.len()).filter(|&cell| !frame.part(cell).symmetric).collect::<Vec<_>>() {
            let backwards = frame.arguments(cell).iter().rev().copied();
            frame.cells[cell].mirror = frame.look_up(frame.cells_of_part(cell), backwards);
        }
        Ok(frame)
    }

    fn index(&self, part: &Part, cells: &[u32]) -> Index {
        let all_lists = Cells { arity: part.arity, ordered: true, distinct: false }.estimate(self.n as u64);
        if all_lists > 4096.0 + 8.0 * cells.len() as f64 {
            return Index::Sparse(cells.iter().map(|&c| (self.arguments(c as usize).into(), c)).collect());
        }
        let mut slots = vec![NO_CELL; all_lists as usize];
        for &cell in cells {
            let mut list = SmallVec::<[u32; 8]>::from_slice(self.arguments(cell as usize));
            loop {
                slots[self.code(list.iter().copied())] = cell;
                if !part.symmetric || !next_arrangement(&mut list) {
                    break;
                }
            }
        }
        Index::Dense(slots)
    }

    #[inline]
    fn code(&self, list: impl Iterator<Item = u32>) -> usize {
        list.fold(0, |code, point| code * self.n + point as usize)
    }

    #[inline]
    fn look_up(&self, owner: &PartCells, list: impl Iterator<Item = u32>) -> u32 {
        match &owner.index {
            Index::Dense(slots) => slots[self.code(list)],
            Index::Sparse(cells) => look_up_sparse(cells, list.collect(), owner.part.symmetric),
        }
    }

    /// The cell of a part that has these arguments, which are as many points as its arity.
    #[inline]
    pub(super) fn find(&self, owner: &PartCells, arguments: &[u32]) -> Option<usize> {
        let cell = self.look_up(owner, arguments.iter().copied());
        (cell != NO_CELL).then_some(cell as usize)
    }

    /// The same for a part that goes by its number.
    pub(in crate::structure) fn cell(&self, part: usize, arguments: &[u32]) -> Option<usize> {
        self.find(&self.parts[part], arguments)
    }

    /// The cell whose arguments are the images of this one's.
    #[inline]
    pub(in crate::structure) fn image(&self, cell: usize, images: &[u32]) -> usize {
        let owner = self.cells_of_part(cell);
        match (self.arguments(cell), &owner.index) {
            (&[x, y], Index::Dense(slots)) => {
                slots[images[x as usize] as usize * self.n + images[y as usize] as usize] as usize
            }
            (arguments, _) => self.look_up(owner, arguments.iter().map(|&x| images[x as usize])) as usize,
        }
    }

    /// The number of points.
    pub fn size(&self) -> usize {
        self.n
    }

    /// The signature's parts, and then the units.
    pub(in crate::structure) fn all_parts(&self) -> impl Iterator<Item = Part> {
        self.parts.iter().map(|cells| cells.part)
    }

    /// The number of cells.
    pub(in crate::structure) fn len(&self) -> usize {
        self.cells.len()
    }

    pub(in crate::structure) fn level(&self, level: usize) -> std::ops::Range<usize> {
        self.levels[level]..self.levels[level + 1]
    }

    #[inline]
    pub(in crate::structure) fn arguments(&self, cell: usize) -> &[u32] {
        let Cell { start, end, .. } = self.cells[cell];
        &self.arguments[start as usize..end as usize]
    }

    #[inline]
    pub(in crate::structure) fn mirror(&self, cell: usize) -> usize {
        self.cells[cell].mirror as usize
    }

    pub(in crate::structure) fn part_number(&self, cell: usize) -> usize {
        self.cells[cell].part as usize
    }

    #[inline]
    pub(in crate::structure) fn part(&self, cell: usize) -> &Part {
        &self.cells_of_part(cell).part
    }

    #[inline]
    pub(super) fn cells_of_part(&self, cell: usize) -> &PartCells {
        &self.parts[self.part_number(cell)]
    }
}

fn look_up_sparse(cells: &FxHashMap<Box<[u32]>, u32>, mut list: SmallVec<[u32; 8]>, symmetric: bool) -> u32 {
    if symmetric {
        list.sort_unstable();
    }
    cells.get(&list[..]).copied().unwrap_or(NO_CELL)
}

/// Visits the sets or multisets of points, as sorted lists.
fn for_each_sorted_list(cells: Cells, n: u32, mut visit: impl FnMut(&[u32]) -> Result<()>) -> Result<()> {
    let (k, gap) = (cells.arity as u32, u32::from(cells.distinct));
    let mut list: Vec<u32> = (0..k).map(|i| i * gap).collect();
    if list.last().is_some_and(|&last| last >= n) {
        return Ok(());
    }
    loop {
        visit(&list)?;
        if !next_choice(&mut list, n, !cells.distinct) {
            return Ok(());
        }
    }
}
