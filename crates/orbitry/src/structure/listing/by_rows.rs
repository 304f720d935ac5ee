//! The search for a lesser word where there are only relations.
//!
//! Once the first m labels are given, the best order of the other points for the next level is found by
//! sorting them, within the blocks that earlier levels could not tell apart. Only the next label is a choice.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::least::{Outcome, Relabeling, descend, filled_end, permutations};
use crate::canon::{Automorphisms, Orbits};
use crate::job::Job;
use crate::structure::labeled::{EMPTY, Frame};

/// The values of the cells that one point has in one level.
pub(super) trait Key: Ord {
    fn of(values: impl Iterator<Item = u32>) -> Self;
}

impl Key for u64 {
    #[inline]
    fn of(values: impl Iterator<Item = u32>) -> u64 {
        values.fold(0, |key, value| key << 1 | u64::from(value == EMPTY))
    }
}

impl Key for Vec<bool> {
    fn of(values: impl Iterator<Item = u32>) -> Vec<bool> {
        values.map(|value| value == EMPTY).collect()
    }
}

pub(super) struct RowSearch<'a, K> {
    frame: &'a Frame,
    job: &'a Job,
    /// The point that has each label. Those past the chosen ones are settled up to their blocks.
    points: Vec<u32>,
    is_chosen: Vec<bool>,
    /// For each label, the number of chosen points from which on a block starts there.
    cuts: Vec<usize>,
    /// For each number of chosen points, how many cells each other point has in the level.
    widths: Vec<usize>,
    keys: Vec<(K, u32)>,
    group: Automorphisms,
    order: u64,
    /// The cells from here on are empty in the word to beat.
    end: usize,
}

impl<'a, K: Key> RowSearch<'a, K> {
    pub fn new(frame: &'a Frame, job: &'a Job) -> Self {
        let n = frame.n;
        RowSearch {
            frame,
            job,
            points: vec![0; n],
            is_chosen: vec![false; n],
            cuts: vec![0; n],
            widths: (0..n).map(|chosen| frame.level(chosen + 1).len() / (n - chosen)).collect(),
            keys: Vec::new(),
            group: Automorphisms::default(),
            order: 1,
            end: 0,
        }
    }

    /// Where the block that starts at a label ends, before the level of so many chosen points splits it.
    #[inline]
    fn block_end(&self, start: usize, chosen: usize) -> usize {
        start + 1 + self.cuts[start + 1..].iter().take_while(|&&cut| cut > chosen).count()
    }

    /// Sorts the blocks by one level of `source`, and compares it with that of `target`.
    fn compare(&mut self, source: &[u32], target: &[u32], chosen: usize) -> Ordering {
        let (frame, width) = (self.frame, self.widths[chosen]);
        let first = frame.level(chosen + 1).start;
        let cells = |label: usize| first + (label - chosen) * width..first + (label - chosen + 1) * width;
        let mut start = if width == 0 { frame.n } else { chosen };
        while start < frame.n {
            let block = start..self.block_end(start, chosen);
            self.keys.clear();
            for label in block.clone() {
                let values = cells(label).map(|cell| source[frame.image(cell, &self.points)]);
                self.keys.push((K::of(values), self.points[label]));
            }
            self.keys.sort_unstable();
            let mut order = Ordering::Equal;
            for (i, (key, point)) in self.keys.iter().enumerate() {
                self.points[start + i] = *point;
                order = order.then_with(|| key.cmp(&K::of(target[cells(start + i)].iter().copied())));
                if order.is_eq() && i > 0 && self.keys[i - 1].0 != *key {
                    self.cuts[start + i] = chosen + 1;
                }
            }
            if order.is_ne() {
                return order;
            }
            start = block.end;
        }
        Ordering::Equal
    }

    /// `identity` is true while source and target are one word, and every point is its own label.
    fn explore(&mut self, source: &[u32], target: &[u32], chosen: usize, identity: bool) -> Outcome {
        match self.compare(source, target, chosen) {
            Ordering::Less => return Outcome::Less,
            Ordering::Greater => return Outcome::NothingLess,
            Ordering::Equal => {}
        }
        // Both words have as many cells filled, so the rest is empty in both.
        if self.frame.level(chosen + 1).end >= self.end {
            if identity {
                let blocks = self.cuts[chosen..].chunk_by(|_, &cut| cut > chosen + 1);
                self.order = permutations(blocks.map(<[usize]>::len));
            } else {
                // A labeling of the opposite is no automorphism, but it ends the search.
                self.group.add(self.points.iter().copied().zip(0..));
            }
            return Outcome::Same;
        }
        if self.job.is_cancelled() {
            return Outcome::Cancelled;
        }
        let block = chosen..self.block_end(chosen, chosen + 1);
        let mut candidates = SmallVec::<[u32; 16]>::from_slice(&self.points[block.clone()]);
        let mut orbits = Orbits::default();
        for i in 0..candidates.len() {
            candidates.swap(0, i);
            let (point, n) = (candidates[0], self.frame.n);
            if i > 0 && orbits.least(point, &self.group, n, |point| self.is_chosen[point as usize]) < point {
                continue;
            }
            self.points[block.clone()].copy_from_slice(&candidates);
            self.is_chosen[point as usize] = true;
            let outcome = descend(chosen, || self.explore(source, target, chosen + 1, identity && i == 0));
            self.is_chosen[point as usize] = false;
            match outcome {
                Outcome::NothingLess => {}
                Outcome::Same if identity => {}
                _ => return outcome,
            }
        }
        if identity && !self.group.is_empty() {
            let mut least = |point| {
                orbits.least(point, &self.group, self.frame.n, |point| self.is_chosen[point as usize])
            };
            let orbit = candidates.iter().filter(|&&point| least(point) == chosen as u32);
            self.order = self.order.saturating_mul(orbit.count() as u64);
        }
        Outcome::NothingLess
    }
}

impl<K: Key> Relabeling for RowSearch<'_, K> {
    fn search(&mut self, source: &[u32], target: &[u32], identity: bool) -> Outcome {
        if identity {
            self.group.clear();
            self.cuts.fill(usize::MAX);
            self.end = filled_end(target);
        }
        self.points.iter_mut().zip(0..).for_each(|(point, label)| *point = label);
        if self.points.is_empty() { Outcome::Same } else { self.explore(source, target, 0, identity) }
    }

    fn labels(&mut self) -> Vec<u32> {
        let mut labels = vec![0; self.frame.n];
        self.points.iter().zip(0..).for_each(|(&point, label)| labels[point as usize] = label);
        labels
    }

    fn group_order(&self) -> u64 {
        self.order
    }
}
