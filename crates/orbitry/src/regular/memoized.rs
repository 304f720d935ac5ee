//! The exact count in any transitive group, by a search that remembers its subtrees.

use std::sync::{Arc, Mutex};

use malachite::base::num::arithmetic::traits::Pow;
use malachite::base::num::basic::traits::Zero;
use malachite::{Integer, Natural};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::TRY_ESTIMATE;
use super::cover::Cover;
use super::search::{FamilySearch, SECONDS_PER_WORK};
use super::symmetry::{first_choices, symmetries};
use crate::combinat::binomials::ln_binomial;
use crate::error::{Error, Result};
use crate::job::{Cost, Job, Units, lock};

/// The work spent on estimating the cost.
const PROBE_WORK: u64 = 1 << 24;
const SECONDS_IN_UNIT: f64 = 0.05;
const MAX_UNITS_PER_R: f64 = 65536.0;
/// The memory that the threads' tables may take together. One that is full starts afresh.
const MEMO_BYTES: usize = 1 << 30;
/// A subtree that took less work than this is quicker to search again than to look up.
const WORTH_REMEMBERING: u64 = 200;

type Key = SmallVec<[u64; 3]>;
type Memo = FxHashMap<Key, u128>;

/// A subtree, which stands for `weight` equivalent ones.
#[derive(Clone)]
struct Subtree {
    /// Which of the r.
    slot: usize,
    /// Elements that are taken. They fill whole cells.
    first: Vec<u32>,
    weight: u64,
    path: Vec<bool>,
}

/// The number of families for each of `rs`, which increase, and lie from 1 to half the size of a cell.
pub fn count(cover: Cover, rs: &[usize], job: &Job) -> Result<Vec<Natural>> {
    let (cover, copies) = cover.component();
    let (divisor, cover) = (cover.divisor_of_r(), Arc::new(cover));
    let slots: Vec<usize> = (0..rs.len()).rev().filter(|&slot| rs[slot].is_multiple_of(divisor)).collect();
    // The greatest r goes first, since it is the likeliest to be refused.
    let (mut cost, mut seconds) = (Cost::default(), vec![0.0; rs.len()]);
    for (rank, &slot) in slots.iter().enumerate() {
        let whole = FamilySearch::new(cover.clone(), rs[slot]).probe(PROBE_WORK >> rank.min(8), job)?;
        seconds[slot] = whole / symmetries(&cover, rs[slot]);
        cost.seconds += seconds[slot];
        job.admit("this count", cost, TRY_ESTIMATE)?;
    }
    let mut subtrees = Vec::new();
    for &slot in &slots {
        let roots = first_choices(&cover, rs[slot], job)?.into_iter();
        let roots = roots.map(|(first, weight)| Subtree { slot, first, weight, path: Vec::new() });
        let wanted = (seconds[slot] / SECONDS_IN_UNIT).clamp(1.0, MAX_UNITS_PER_R) as usize;
        subtrees.extend(split(roots.collect(), &FamilySearch::new(cover.clone(), rs[slot]), wanted, job)?);
    }

    // The needs decide a subtree whatever r is, so one table serves all the units of a thread.
    let bits = rs.last().map_or(1, |r| r.ilog2() + 1);
    let memos = Mutex::new(Vec::new());
    let mut sums = job.sum_units(Units { stage: "searching", count: subtrees.len() }, |unit| {
        let subtree = &subtrees[unit];
        let mut sums = vec![Integer::ZERO; subtree.slot + 1];
        if let Some(mut search) = subtree.enter(FamilySearch::new(cover.clone(), rs[subtree.slot])) {
            let mut memo = lock(&memos).pop().unwrap_or_default();
            sums[subtree.slot] =
                Integer::from(leaves(&mut search, &mut memo, bits, job)?) * Integer::from(subtree.weight);
            lock(&memos).push(memo);
        }
        Ok(sums)
    })?;
    sums.resize(rs.len(), Integer::ZERO);
    Ok(sums.iter().map(|sum| sum.unsigned_abs_ref().pow(copies)).collect())
}

/// A low estimate for a group too large to probe quickly: the cost of the choices in two more cells.
pub fn least_cost(order: f64, degree: f64, r: f64) -> Cost {
    let cell_size = (order / degree).min(f64::MAX);
    let seconds = (2.0 * ln_binomial(cell_size, r.min(cell_size / 2.0))).exp() * order * SECONDS_PER_WORK;
    Cost { seconds, bytes: 16.0 * order * degree }
}

impl Subtree {
    /// The search at this subtree's top, unless that is dead.
    fn enter(&self, mut root: FamilySearch) -> Option<FamilySearch> {
        (root.require(&self.first) && self.path.iter().all(|&taken| root.descend(taken))).then_some(root)
    }
}

/// Cuts subtrees into about `wanted` of like size.
fn split(roots: Vec<Subtree>, root: &FamilySearch, wanted: usize, job: &Job) -> Result<Vec<Subtree>> {
    // Each branch gets the share of its parent's pieces that it has of the choices in the cell.
    let pieces = wanted as f64 / roots.len() as f64;
    if pieces <= 1.0 {
        return Ok(roots);
    }
    let mut done = Vec::new();
    for subtree in roots {
        let Some(mut search) = subtree.enter(root.clone()) else { continue };
        let mut pending = vec![(Vec::new(), pieces)];
        while let Some((path, pieces)) = pending.pop() {
            job.check()?;
            if let Some(&last) = path.last() {
                search.ascend(path.len() - 1);
                if !search.descend(last) {
                    continue;
                }
            }
            if pieces <= 1.0 || search.is_complete() {
                done.push(Subtree { path, ..subtree.clone() });
                continue;
            }
            let share = search.share_taking();
            pending.push(([&path[..], &[false]].concat(), pieces * (1.0 - share)));
            pending.push(([&path[..], &[true]].concat(), pieces * share));
        }
    }
    Ok(done)
}

/// The families below a live node. A key holds each need in `bits` bits.
fn leaves(search: &mut FamilySearch, memo: &mut Memo, bits: u32, job: &Job) -> Result<u128> {
    /// A subtree that is being searched.
    struct Open {
        key: Key,
        depth: usize,
        total: u128,
        work: u64,
    }
    let (top, mut total, mut open) = (search.depth(), 0u128, Vec::new());
    loop {
        search.check(job)?;
        let mut found = search.is_complete().then_some(1);
        if found.is_none() && search.is_between_cells() {
            let key = key(search, bits);
            found = memo.get(&key).copied();
            if found.is_none() {
                open.push(Open { key, depth: search.depth(), total, work: search.work });
            }
        }
        match found {
            None if search.descend(true) => continue,
            None => {}
            Some(count) => {
                total = total.checked_add(count).ok_or_else(|| {
                    Error::refused("one branch of the search has over 2^128 families").help(TRY_ESTIMATE)
                })?;
            }
        }
        let more = search.backtrack(top);
        while let Some(done) = open.pop_if(|open| open.depth >= search.depth()) {
            if search.work - done.work >= WORTH_REMEMBERING {
                if memo.len() * (96 + 8 * done.key.len()) > MEMO_BYTES / rayon::current_num_threads() {
                    memo.clear();
                }
                memo.insert(done.key, total - done.total);
            }
        }
        if !more {
            return Ok(total);
        }
    }
}

fn key(search: &FamilySearch, bits: u32) -> Key {
    let (mut key, mut word, mut filled) = (Key::new(), 0, 0);
    for need in search.needs() {
        if filled + bits > u64::BITS {
            key.push(std::mem::take(&mut word));
            filled = 0;
        }
        word |= u64::from(need) << filled;
        filled += bits;
    }
    key.push(word);
    key
}
