//! The refiner of tables that `list`, `sample` and `canon` print by. Its hashes and its choice of cells
//! decide the canonical forms, so they must never change.

use std::cmp::Reverse;
use std::ops::Range;

use malachite::Natural;

use crate::canon::{Refiner, Search, Trace};
use crate::error::Result;
use crate::job::Job;
use crate::structure::labeled::{EMPTY, Frame, is_point, multiplicity, renamed};

/// The canonical word under relabeling alone, and the number of automorphisms.
pub(super) fn canonical(frame: &Frame, word: &[u32], job: &Job) -> Result<(Vec<u32>, Natural)> {
    let search = Search::of(&mut TableRefiner { facts: Facts::new(frame, word), path: Vec::new() }, job)?;
    Ok((search.image().clone(), search.group_order()))
}

struct TableRefiner<'a> {
    facts: Facts<'a>,
    /// The partitions of the current node and its ancestors.
    path: Vec<Partition>,
}

impl TableRefiner<'_> {
    fn node(&self) -> &Partition {
        &self.path[self.path.len() - 1]
    }

    fn enter(&mut self, mut partition: Partition, trace: &mut Trace) -> Result<()> {
        trace.push(self.facts.refine(&mut partition));
        self.path.push(partition);
        Ok(())
    }
}

impl Refiner for TableRefiner<'_> {
    type Image = Vec<u32>;

    fn degree(&self) -> usize {
        self.facts.frame.n
    }

    fn start(&mut self, trace: &mut Trace) -> Result<()> {
        self.enter(
            Partition { points: (0..self.degree() as u32).collect(), starts: vec![0; self.degree()] },
            trace,
        )
    }

    fn target_cell(&mut self, points: &mut Vec<u32>) {
        points.extend(&self.node().points[self.node().largest_block().unwrap_or_default()]);
    }

    fn split_twins(&mut self, cell: &[u32], _: &mut Trace) -> Result<bool> {
        let Some(node) = self.path.last_mut().filter(|_| self.facts.are_twins(cell)) else {
            return Ok(false);
        };
        for position in node.block_of(cell[0]) {
            node.starts[node.points[position] as usize] = position as u32;
        }
        Ok(true)
    }

    fn individualize(&mut self, point: u32, trace: &mut Trace) -> Result<()> {
        let (mut child, block) = (self.node().clone(), self.node().block_of(point));
        let Partition { points, starts } = &mut child;
        points[block.clone()].sort_by_key(|&other| other != point);
        points[block][1..].iter().for_each(|&other| starts[other as usize] += 1);
        self.enter(child, trace)
    }

    fn undo(&mut self) {
        self.path.pop();
    }

    fn order(&self) -> &[u32] {
        &self.node().points
    }

    fn image(&mut self, _: Option<Vec<u32>>) -> Result<Vec<u32>> {
        Ok(self.facts.frame.moved(self.facts.word, &self.node().starts, false))
    }
}

/// The finalizer of SplitMix64. A collision only makes a search longer.
fn mix(seed: u64) -> u64 {
    let x = seed.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}

/// The points in order, cut into blocks.
#[derive(Clone)]
struct Partition {
    points: Vec<u32>,
    /// For each point, the position at which its block starts.
    starts: Vec<u32>,
}

impl Partition {
    fn block_of(&self, point: u32) -> Range<usize> {
        self.block_at(self.starts[point as usize] as usize)
    }

    fn block_at(&self, start: usize) -> Range<usize> {
        start..start + self.points[start..].partition_point(|&p| self.starts[p as usize] as usize == start)
    }

    /// The first of the largest blocks, unless all are single points.
    fn largest_block(&self) -> Option<Range<usize>> {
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
}

/// A structure as a list of facts, one for each cell that is not empty.
struct Facts<'a> {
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
    fn new(frame: &'a Frame, word: &'a [u32]) -> Facts<'a> {
        let (mut roles, mut ends, mut mentions) = (Vec::new(), Vec::new(), vec![Vec::new(); frame.n]);
        let mut role_of = vec![0u64; frame.n];
        for (cell, &value) in word.iter().enumerate().filter(|(_, value)| **value != EMPTY) {
            let repeats = if is_point(value) { 0 } else { u64::from(multiplicity(value) - 1) };
            let part = ((frame.part_number(cell) as u64) << 32) ^ (repeats << 40);
            let ordered = !frame.part(cell).symmetric;
            let arguments =
                frame.arguments(cell).iter().zip(1..).map(|(&p, i)| (p, if ordered { i } else { 1 }));
            let places = arguments.chain(is_point(value).then_some((value, 0)));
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
    fn refine(&self, partition: &mut Partition) -> u64 {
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
    fn are_twins(&self, points: &[u32]) -> bool {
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
