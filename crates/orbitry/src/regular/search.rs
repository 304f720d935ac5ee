//! The search tree that counting, listing and finding share.
//!
//! Each step takes or leaves one element, and draws the consequences: a cell that has its r elements
//! leaves the rest, and one that has none to spare takes them all. The search stays in one cell until it is
//! settled, and then moves to the cell with the fewest choices.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::cover::Cover;
use crate::error::Result;
use crate::group::Perm;
use crate::job::Job;

/// The time for one unit of [`FamilySearch::work`].
pub const SECONDS_PER_WORK: f64 = 5e-9;
/// The work between two looks at the job.
const WORK_IN_RUN: u64 = 1 << 18;

/// Among no more elements than this, guidance costs more than it saves.
const MAX_UNGUIDED: i32 = 3;

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Open,
    Taken,
    Left,
}

/// How many of a cell's open elements are still to be taken, and how many to be left.
#[derive(Clone, Copy)]
struct Quota {
    take: i32,
    leave: i32,
}

/// A choice on the path from the root.
#[derive(Clone, Copy)]
struct Choice {
    cell: u32,
    position: u32,
    /// The length of the trail before it.
    mark: u32,
    taken: bool,
}

#[derive(Clone)]
pub struct FamilySearch {
    cover: Arc<Cover>,
    quotas: Vec<Quota>,
    status: Vec<Status>,
    /// The elements that are decided, in order.
    trail: Vec<u32>,
    /// Cells whose open elements all go one way.
    forced: Vec<u32>,
    path: Vec<Choice>,
    log_factorials: Arc<[f32]>,
    guided: bool,
    /// The cells that have been looked at or changed: a measure of time that is the same on every machine.
    pub work: u64,
    checked: u64,
}

impl FamilySearch {
    /// The root, for 0 < r < the size of a cell.
    pub fn new(cover: Arc<Cover>, r: usize) -> FamilySearch {
        // The position of a float's bits is close to its logarithm, and needs no library that could vary.
        let log = |k: usize| (k.max(1) as f32).to_bits() as f32 / (1 << 23) as f32 - 127.0;
        let log_factorials = (0..=cover.cell_size).scan(0.0, |sum, k| {
            *sum += f64::from(log(k));
            Some(*sum as f32)
        });
        FamilySearch {
            quotas: vec![Quota { take: r as i32, leave: (cover.cell_size - r) as i32 }; cover.cells()],
            status: vec![Status::Open; cover.elements.len()],
            trail: Vec::new(),
            forced: Vec::new(),
            path: Vec::new(),
            log_factorials: log_factorials.collect(),
            guided: false,
            work: 0,
            checked: 0,
            cover,
        }
    }

    /// Tries the elements that are most needed first. The tree is about as large, but for r far from 0 it
    /// is the difference between meeting a family at once and never.
    pub fn guided(self, guided: bool) -> FamilySearch {
        FamilySearch { guided, ..self }
    }

    /// Fails if the job is cancelled, and is cheap enough for every step.
    #[inline]
    pub fn check(&mut self, job: &Job) -> Result<()> {
        if self.work - self.checked < WORK_IN_RUN {
            return Ok(());
        }
        self.checked = self.work;
        job.check()
    }

    /// Takes these elements for good. False means that no family has them.
    pub fn require(&mut self, elements: &[u32]) -> bool {
        elements.iter().all(|&element| match self.status[element as usize] {
            Status::Open => self.decide(element, true),
            status => status == Status::Taken,
        })
    }

    /// Decides an open element, with all that follows. False means a contradiction.
    fn decide(&mut self, element: u32, take: bool) -> bool {
        let FamilySearch { cover, quotas, status, trail, forced, work, .. } = self;
        let before = trail.len();
        let mut set =
            |element: u32, take: bool, quotas: &mut [Quota], status: &mut [Status], forced: &mut Vec<u32>| {
                status[element as usize] = if take { Status::Taken } else { Status::Left };
                trail.push(element);
                let mut signs = 0;
                for &cell in cover.cells_of(element) {
                    let quota = &mut quotas[cell as usize];
                    let (spent, other) =
                        if take { (&mut quota.take, quota.leave) } else { (&mut quota.leave, quota.take) };
                    *spent -= 1;
                    signs |= *spent;
                    if *spent == 0 && other > 0 {
                        forced.push(cell);
                    }
                }
                signs >= 0
            };
        forced.clear();
        let mut alive = set(element, take, quotas, status, forced);
        while alive && let Some(cell) = forced.pop() {
            let take = quotas[cell as usize].take > 0;
            for &member in cover.members(cell) {
                if status[member as usize] == Status::Open && !set(member, take, quotas, status, forced) {
                    alive = false;
                    break;
                }
            }
            *work += cover.cell_size as u64 / 4;
        }
        *work += ((trail.len() - before) * (cover.width + 2)) as u64;
        alive
    }

    fn undo(&mut self, mark: u32) {
        for element in self.trail.drain(mark as usize..) {
            let taken = std::mem::replace(&mut self.status[element as usize], Status::Open) == Status::Taken;
            for &cell in self.cover.cells_of(element) {
                let quota = &mut self.quotas[cell as usize];
                quota.take += i32::from(taken);
                quota.leave += i32::from(!taken);
            }
        }
    }

    pub fn depth(&self) -> usize {
        self.path.len()
    }

    /// Whether every element is decided, so that those taken are a family.
    pub fn is_complete(&self) -> bool {
        self.trail.len() == self.status.len()
    }

    /// Whether no cell is half settled. The open elements are then those whose cells all need more, so
    /// that the needs alone decide what follows.
    pub fn is_between_cells(&self) -> bool {
        self.path.last().is_none_or(|choice| self.quotas[choice.cell as usize].take == 0)
    }

    /// How many more elements each cell needs.
    pub fn needs(&self) -> impl Iterator<Item = u32> {
        self.quotas.iter().map(|quota| quota.take as u32)
    }

    pub fn family(&self) -> Vec<Perm> {
        let taken =
            self.cover.elements.iter().zip(&self.status).filter(|&(_, &status)| status == Status::Taken);
        taken.map(|(element, _)| element.clone()).collect()
    }

    /// The next choice of an incomplete search.
    fn next_choice(&mut self) -> Choice {
        let (cell, start) = match self.path.last() {
            Some(last) if !self.is_between_cells() => (last.cell, last.position + 1),
            _ => {
                let log = |k: i32| self.log_factorials[k as usize];
                let mut best = (f32::INFINITY, 0);
                for (quota, cell) in self.quotas.iter().zip(0..).filter(|(quota, _)| quota.take > 0) {
                    let choices = log(quota.take + quota.leave) - log(quota.take) - log(quota.leave);
                    if choices < best.0 {
                        best = (choices, cell);
                    }
                }
                self.work += self.quotas.len() as u64;
                (best.1, 0)
            }
        };
        let members =
            self.cover.members(cell).iter().zip(0..).skip(if self.guided { 0 } else { start as usize });
        let mut open = members.filter(|&(&member, _)| self.status[member as usize] == Status::Open);
        let odds = |member: u32| -> f64 {
            let quotas = self.cover.cells_of(member).iter().map(|&cell| self.quotas[cell as usize]);
            quotas.map(|quota| f64::from(quota.take) / f64::from(quota.leave)).product()
        };
        let Quota { take, leave } = self.quotas[cell as usize];
        let position = if self.guided && take + leave > MAX_UNGUIDED {
            self.work += (take + leave) as u64 * self.cover.width as u64;
            let scores = open.map(|(&member, position)| (odds(member), position));
            scores.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|best| best.1)
        } else {
            open.next().map(|first| first.1)
        };
        Choice {
            cell,
            position: position.expect("the cell is open"),
            mark: self.trail.len() as u32,
            taken: true,
        }
    }

    fn follow(&mut self, choice: Choice) -> bool {
        self.path.push(choice);
        self.decide(self.cover.members(choice.cell)[choice.position as usize], choice.taken)
    }

    /// The share of the next cell's choices that take the next element.
    pub fn share_taking(&mut self) -> f64 {
        let cell = self.next_choice().cell;
        let Quota { take, leave } = self.quotas[cell as usize];
        f64::from(take) / f64::from(take + leave)
    }

    /// Goes down one branch of an incomplete search. False means a dead end.
    pub fn descend(&mut self, taken: bool) -> bool {
        let choice = self.next_choice();
        self.follow(Choice { taken, ..choice })
    }

    /// Takes back the choices below `depth`.
    pub fn ascend(&mut self, depth: usize) {
        if let Some(choice) = self.path.get(depth) {
            self.undo(choice.mark);
            self.path.truncate(depth);
        }
    }

    /// Moves on from a subtree that is done to the next live one below `depth`, if there is one.
    pub fn backtrack(&mut self, depth: usize) -> bool {
        while self.path.len() > depth {
            let choice = self.path[self.path.len() - 1];
            self.ascend(self.path.len() - 1);
            if choice.taken && self.follow(Choice { taken: false, ..choice }) {
                return true;
            }
        }
        false
    }

    /// From a live node, goes on to the first family that is left. None means that `work` reached `limit` first.
    pub fn seek(&mut self, limit: u64, job: &Job) -> Result<Option<bool>> {
        while !self.is_complete() {
            self.check(job)?;
            if self.work >= limit {
                return Ok(None);
            }
            if !self.descend(true) && !self.backtrack(0) {
                return Ok(Some(false));
            }
        }
        Ok(Some(true))
    }

    /// Knuth's estimate of the seconds that this whole subtree takes, from random paths that cost about
    /// `budget` in all ("Estimating the efficiency of backtrack programs", 1975).
    pub fn probe(&mut self, budget: u64, job: &Job) -> Result<f64> {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let (depth, start) = (self.depth(), self.work);
        let (mut total, mut paths) = (0.0, 0.0);
        // A tree that is smaller than the budget needs few paths.
        while paths == 0.0
            || (self.work - start < budget && ((self.work - start) as f64) < total / paths / 16.0)
        {
            let (mut weight, mut alive) = (1.0, true);
            while alive && !self.is_complete() {
                self.check(job)?;
                let before = self.work;
                let choice = self.next_choice();
                let Quota { take, leave } = self.quotas[choice.cell as usize];
                let taken = rng.random_range(0..take + leave) < take;
                weight *= f64::from(take + leave) / f64::from(if taken { take } else { leave });
                alive = self.follow(Choice { taken, ..choice });
                total += weight * (self.work - before) as f64;
            }
            self.ascend(depth);
            paths += 1.0;
        }
        Ok(total / paths * SECONDS_PER_WORK)
    }
}
