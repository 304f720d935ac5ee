//! Ordered partitions of a structure's points, refined by what can be told without labels.

use std::cmp::Reverse;
use std::ops::Range;

use crate::structure::labeled::{EMPTY, Frame, HOLDS, renamed};

/// The finalizer of SplitMix64. Canonical forms depend on it, so it must never change. A collision only
/// makes a search longer.
pub(super) fn mix(seed: u64) -> u64 {
    let x = seed.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}

/// The points in order, cut into blocks.
#[derive(Clone)]
pub(super) struct Partition {
    pub points: Vec<u32>,
    /// For each point, the position at which its block starts.
    pub starts: Vec<u32>,
}

impl Partition {
    pub fn whole(n: usize) -> Partition {
        Partition { points: (0..n as u32).collect(), starts: vec![0; n] }
    }

    fn block_at(&self, start: usize) -> Range<usize> {
        start..start + self.points[start..].partition_point(|&p| self.starts[p as usize] as usize == start)
    }

    /// The first of the largest blocks, unless all are single points.
    pub fn largest_block(&self) -> Option<Range<usize>> {
        let (mut largest, mut start) = (0..1, 0);
        while start + largest.len() < self.points.len() {
            let block = self.block_at(start);
            start = block.end;
            if block.len() > largest.len() {
                largest = block;
            }
        }
        (largest.len() > 1).then_some(largest)
    }

    /// Makes the point at this position of a block a block of its own, before the others.
    pub fn single_out(&mut self, block: Range<usize>, position: usize) {
        self.points[block.start..=position].rotate_right(1);
        for &point in &self.points[block.start + 1..block.end] {
            self.starts[point as usize] += 1;
        }
    }

    /// Makes each point of a block a block of its own.
    pub fn scatter(&mut self, block: Range<usize>) {
        block.for_each(|position| self.starts[self.points[position] as usize] = position as u32);
    }
}

/// A structure as a list of facts, one for each cell that is not empty.
pub(super) struct Facts<'a> {
    frame: &'a Frame,
    word: &'a [u32],
    /// The points of every fact, each with a hash of its role there.
    roles: Vec<(u32, u64)>,
    /// Where each fact's roles end.
    ends: Vec<usize>,
    /// For each point, the cells of the facts that mention it.
    mentions: Vec<Vec<u32>>,
}

impl<'a> Facts<'a> {
    pub fn new(frame: &'a Frame, word: &'a [u32]) -> Facts<'a> {
        let (mut roles, mut ends, mut mentions) = (Vec::new(), Vec::new(), vec![Vec::new(); frame.n]);
        let mut role_of = vec![0u64; frame.n];
        for (cell, &value) in word.iter().enumerate().filter(|(_, value)| **value != EMPTY) {
            let (part, ordered) = ((frame.part_number(cell) as u64) << 32, !frame.part(cell).symmetric);
            let arguments =
                frame.arguments(cell).iter().zip(1..).map(|(&p, i)| (p, if ordered { i } else { 1 }));
            let places = arguments.chain((value != HOLDS).then_some((value, 0)));
            for (point, place) in places.clone() {
                role_of[point as usize] = role_of[point as usize].wrapping_add(mix(part + place));
            }
            for (point, _) in places {
                if mentions[point as usize].last() != Some(&(cell as u32)) {
                    mentions[point as usize].push(cell as u32);
                    roles.push((point, mix(std::mem::take(&mut role_of[point as usize])) | 1));
                }
            }
            ends.push(roles.len());
        }
        Facts { frame, word, roles, ends, mentions }
    }

    /// Splits blocks by the facts that their points take part in, until none splits. The result is a hash
    /// of what was seen, which does not depend on labels. Points within a block keep their order.
    pub fn refine(&self, partition: &mut Partition) -> u64 {
        let n = self.frame.n;
        let (mut trace, mut views) = (0, vec![0u64; n]);
        loop {
            let colors: Vec<u64> = partition.starts.iter().map(|&start| mix(start.into())).collect();
            let mut start = 0;
            for &end in &self.ends {
                let fact = &self.roles[std::mem::replace(&mut start, end)..end];
                let terms = fact.iter().map(|&(point, role)| colors[point as usize].wrapping_mul(role));
                let hash = mix(terms.fold(0, u64::wrapping_add));
                for &(point, role) in fact {
                    views[point as usize] = views[point as usize].wrapping_add(hash.wrapping_mul(role));
                }
            }
            let (mut start, mut blocks, mut split) = (0, 0, false);
            while start < n {
                let block = partition.block_at(start);
                let points = &mut partition.points[block.clone()];
                // Points that no fact mentions go last.
                points.sort_by_key(|&point| Reverse(views[point as usize]));
                for alike in points.chunk_by(|&a, &b| views[a as usize] == views[b as usize]) {
                    alike.iter().for_each(|&point| partition.starts[point as usize] = start as u32);
                    trace = mix(trace ^ views[alike[0] as usize]).wrapping_add(start as u64);
                    split |= alike.len() < block.len();
                    (start, blocks) = (start + alike.len(), blocks + 1);
                }
            }
            if !split || blocks == n {
                return trace;
            }
        }
    }

    /// Whether every permutation of these two or more points is an automorphism.
    pub fn are_twins(&self, points: &[u32]) -> bool {
        let mut images: Vec<u32> = (0..self.frame.n as u32).collect();
        // A transposition and a long cycle generate them all.
        [&points[..2], points].into_iter().all(|cycle| {
            cycle.iter().zip(cycle.iter().cycle().skip(1)).for_each(|(&a, &b)| images[a as usize] = b);
            cycle.iter().flat_map(|&point| &self.mentions[point as usize]).all(|&cell| {
                self.word[self.frame.image(cell as usize, &images)]
                    == renamed(self.word[cell as usize], &images)
            })
        })
    }
}
