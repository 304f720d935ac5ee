//! The search for a lesser word where there are operations: points get their labels one at a time, and the
//! cells among the labeled points are compared.

use std::cmp::Ordering;

use super::least::{Outcome, Relabeling, descend, filled_end, permutations};
use crate::canon::{Automorphisms, Orbits};
use crate::job::Job;
use crate::structure::labeled::Frame;

const UNLABELED: u32 = u32::MAX;

pub(super) struct PointSearch<'a> {
    frame: &'a Frame,
    job: &'a Job,
    /// The point that has each label given so far.
    points: Vec<u32>,
    /// The label of each point.
    labels: Vec<u32>,
    group: Automorphisms,
    order: u64,
    /// The cells from here on are empty in the word to beat.
    end: usize,
}

impl<'a> PointSearch<'a> {
    pub fn new(frame: &'a Frame, job: &'a Job) -> PointSearch<'a> {
        let labels = vec![UNLABELED; frame.n];
        PointSearch {
            frame,
            job,
            points: Vec::new(),
            labels,
            group: Automorphisms::default(),
            order: 1,
            end: 0,
        }
    }

    /// Compares the relabeled `source` with `target` from a level whose points have their labels.
    /// `identity` is true while the two are one word, and every point is its own label.
    #[inline]
    fn compare(&mut self, source: &[u32], target: &[u32], level: usize, identity: bool) -> Outcome {
        for cell in self.frame.level(level) {
            let mut value = source[self.frame.image(cell, &self.points)];
            if let Some(&label) = self.labels.get(value as usize) {
                // A point that first occurs as a value does best with the least free label.
                value = if label == UNLABELED { self.give_label(value) } else { label };
            }
            match value.cmp(&target[cell]) {
                Ordering::Less => return Outcome::Less,
                Ordering::Greater => return Outcome::NothingLess,
                Ordering::Equal => {}
            }
        }
        descend(level, || self.extend(source, target, level, identity))
    }

    /// Tries each point for the label `next`, where the words agree on the cells of the lower labels.
    fn extend(&mut self, source: &[u32], target: &[u32], next: usize, identity: bool) -> Outcome {
        // Both words have as many cells filled, so the rest is empty in both.
        if self.frame.level(next).end >= self.end {
            if identity {
                self.order = permutations([self.frame.n - self.points.len()].into_iter());
            } else {
                self.label_the_rest();
                // A labeling of the opposite is no automorphism, but it ends the search.
                self.group.add(self.points.iter().copied().zip(0..));
            }
            return Outcome::Same;
        }
        if self.job.is_cancelled() {
            return Outcome::Cancelled;
        }
        if next < self.points.len() {
            return self.compare(source, target, next + 1, identity);
        }
        let mut orbits = Orbits::default();
        for point in if identity { next as u32 } else { 0 }..self.frame.n as u32 {
            let is_labeled = |point: u32| self.labels[point as usize] != UNLABELED;
            let first_choice = identity && point as usize == next;
            if is_labeled(point)
                || !first_choice && orbits.least(point, &self.group, self.frame.n, is_labeled) < point
            {
                continue;
            }
            self.give_label(point);
            match self.compare(source, target, next + 1, first_choice) {
                Outcome::NothingLess => {}
                Outcome::Same if identity => {}
                outcome => return outcome,
            }
            self.keep_labels(next);
        }
        if identity && !self.group.is_empty() {
            let (n, is_labeled) = (self.frame.n, |point: u32| self.labels[point as usize] != UNLABELED);
            let orbit = (next..n)
                .filter(|&point| orbits.least(point as u32, &self.group, n, is_labeled) == next as u32);
            self.order = self.order.saturating_mul(orbit.count() as u64);
        }
        Outcome::NothingLess
    }

    #[inline]
    fn give_label(&mut self, point: u32) -> u32 {
        let label = self.points.len() as u32;
        self.labels[point as usize] = label;
        self.points.push(point);
        label
    }

    #[inline]
    fn keep_labels(&mut self, count: usize) {
        for &point in &self.points[count..] {
            self.labels[point as usize] = UNLABELED;
        }
        self.points.truncate(count);
    }

    fn label_the_rest(&mut self) {
        for point in 0..self.frame.n as u32 {
            if self.labels[point as usize] == UNLABELED {
                self.give_label(point);
            }
        }
    }
}

impl Relabeling for PointSearch<'_> {
    fn search(&mut self, source: &[u32], target: &[u32], identity: bool) -> Outcome {
        if identity {
            self.group.clear();
            self.end = filled_end(target);
        }
        self.keep_labels(0);
        self.compare(source, target, 0, identity)
    }

    fn labels(&mut self) -> Vec<u32> {
        self.label_the_rest();
        self.labels.clone()
    }

    fn group_order(&self) -> u64 {
        self.order
    }
}
