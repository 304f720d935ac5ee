//! The search of [`super::by_rows`] on bit sets, where no relation has over two arguments and the points fit
//! a word. A block is a set of points, and sorting it by a row is one `and`.

use std::cmp::Ordering;

use super::least::{Outcome, Relabeling, filled_end, permutations};
use crate::arith::simd::Simd;
use crate::canon::{Automorphisms, Orbits};
use crate::combinat::subsets::members;
use crate::job::Job;
use crate::structure::labeled::{EMPTY, Frame};

/// A word, as the set of partners that each point has in each of the cells of a pair. The cells of single
/// points come first.
#[derive(Clone)]
struct Rows {
    word: Vec<u32>,
    masks: Vec<u64>,
}

/// The search below so many chosen points.
#[derive(Default)]
struct Node {
    /// The other points, in the order of their labels.
    blocks: Vec<u64>,
    len: usize,
    chosen: u64,
    untried: u64,
    /// The point that is being tried.
    point: u32,
    orbits: Orbits,
}

pub(super) struct MaskSearch<'a> {
    frame: &'a Frame,
    job: &'a Job,
    /// The cells of one point, and of one pair; or 1 where there is none.
    widths: [usize; 2],
    /// For each cell, the two masks that show it, and its bits there.
    bits: Vec<[(usize, u64); 2]>,
    /// The word to beat, and its opposite.
    rows: [Rows; 2],
    /// The first holds all points in one block.
    nodes: Vec<Node>,
    /// The node at which the last search ended.
    depth: usize,
    scratch: Vec<u64>,
    group: Automorphisms,
    order: u64,
    /// The number of chosen points from which on the word to beat is empty.
    last: usize,
}

impl<'a> MaskSearch<'a> {
    pub fn suits(frame: &Frame) -> bool {
        (2..64).contains(&frame.n) && frame.signature.parts.iter().all(|part| part.arity <= 2)
    }

    pub fn new(frame: &'a Frame, job: &'a Job) -> MaskSearch<'a> {
        let n = frame.n;
        let counts = [frame.level(1).len() / n, frame.level(2).len() / (n - 1)];
        let (widths, mut bits) = (counts.map(|count| count.max(1)), vec![[(0, 0); 2]; frame.len()]);
        for (offset, cell) in frame.level(1).enumerate() {
            bits[cell][0] = (offset % counts[0], 1 << (offset / counts[0]));
        }
        for low in 0..n - 1 {
            let level = frame.level(low + 2);
            for (offset, cell) in level.clone().enumerate() {
                let bit = |from, to, cell| {
                    (widths[0] + from * widths[1] + (cell - level.start) % counts[1], 1u64 << to)
                };
                let high = low + 1 + offset / counts[1];
                bits[cell] = [bit(low, high, cell), bit(high, low, frame.mirror(cell))];
            }
        }
        let rows = Rows { word: vec![EMPTY; frame.len()], masks: vec![0; widths[0] + n * widths[1]] };
        let mut nodes: Vec<Node> =
            (0..n + 2).map(|_| Node { blocks: vec![0; n + 2], ..Node::default() }).collect();
        (nodes[0].blocks[0], nodes[0].len) = ((1 << n) - 1, 1);
        let (rows, scratch, group) = ([rows.clone(), rows], vec![0; n + 2], Automorphisms::default());
        MaskSearch { frame, job, widths, bits, rows, nodes, depth: 0, scratch, group, order: 1, last: 0 }
    }

    /// Makes a node's blocks from its parent's, and compares one level of the word with the target's.
    #[inline(always)]
    fn compare(&mut self, source: usize, depth: usize) -> Ordering {
        let ([singles, pairs], labeled) = (self.widths, depth - 1);
        let [parent, node] = &mut self.nodes[labeled..=depth] else { return Ordering::Greater };
        let (own, wanted, width) = match labeled {
            0 => (0, 0, singles),
            _ => (singles + parent.point as usize * pairs, singles + (labeled - 1) * pairs, pairs),
        };
        let (mut first_difference, mut order) = (u64::BITS, Ordering::Equal);
        for cell in 0..width {
            if cell > 0 {
                std::mem::swap(&mut node.blocks, &mut self.scratch);
            }
            let blocks = if cell == 0 { &parent.blocks[..parent.len] } else { &self.scratch[..node.len] };
            let (row, mut image, mut label, mut len) =
                (self.rows[source].masks[own + cell], 0u64, 1u64 << labeled, 0);
            for block in blocks.iter().map(|block| block & !node.chosen) {
                image |= (label << (block & row).count_ones()) - label;
                label <<= block.count_ones();
                for piece in [block & row, block & !row] {
                    node.blocks[len] = piece;
                    len += usize::from(piece != 0);
                }
            }
            node.len = len;
            let difference =
                (image ^ self.rows[0].masks[wanted + cell] >> labeled << labeled).trailing_zeros();
            if difference < first_difference {
                first_difference = difference;
                order = if image >> difference & 1 == 1 { Ordering::Less } else { Ordering::Greater };
            }
        }
        order
    }

    /// The points in the order of their labels at a node.
    fn points(nodes: &[Node], depth: usize) -> impl Iterator<Item = u32> {
        let rest = nodes[depth].blocks[..nodes[depth].len]
            .iter()
            .flat_map(|&block| members(block).map(|point| point as u32));
        nodes[1..depth].iter().map(|node| node.point).chain(rest)
    }

    /// The node at `depth` has one chosen point fewer. Those down to `on_identity` keep their labels.
    #[inline(always)]
    fn explore(&mut self, source: usize) -> Outcome {
        let (mut depth, mut on_identity, n) = (1, usize::from(source == 0), self.frame.n);
        loop {
            match self.compare(source, depth) {
                Ordering::Less => {
                    self.depth = depth;
                    return Outcome::Less;
                }
                Ordering::Greater => depth -= 1,
                Ordering::Equal if depth <= self.last => {
                    let node = &mut self.nodes[depth];
                    (node.untried, node.orbits) = (node.blocks[0], Orbits::default());
                }
                Ordering::Equal if source == 1 => return Outcome::Same,
                Ordering::Equal if depth == on_identity => {
                    let Node { blocks, len, .. } = &self.nodes[depth];
                    self.order = permutations(blocks[..*len].iter().map(|block| block.count_ones() as usize));
                    (depth, on_identity) = (depth - 1, depth - 1);
                }
                Ordering::Equal => {
                    self.group.add(Self::points(&self.nodes, depth).zip(0..));
                    depth = on_identity;
                }
            }
            let point = loop {
                if depth == 0 {
                    return Outcome::NothingLess;
                }
                let Node { blocks, chosen, untried, orbits, .. } = &mut self.nodes[depth];
                let mut least =
                    |point| orbits.least(point, &self.group, n, |point| *chosen >> point & 1 == 1);
                let (point, first) = (untried.trailing_zeros(), blocks[0].trailing_zeros());
                if *untried != 0 {
                    *untried &= *untried - 1;
                    if point == first || self.group.is_empty() || least(point) == point {
                        on_identity += usize::from(depth == on_identity && point == first);
                        break point;
                    }
                    continue;
                }
                if depth == on_identity {
                    if !self.group.is_empty() {
                        let orbit = members(blocks[0]).filter(|&point| least(point as u32) == first);
                        self.order = self.order.saturating_mul(orbit.count() as u64);
                    }
                    on_identity -= 1;
                } else if n > 16 && self.job.is_cancelled() {
                    return Outcome::Cancelled;
                }
                depth -= 1;
            };
            self.nodes[depth].point = point;
            self.nodes[depth + 1].chosen = self.nodes[depth].chosen | 1 << point;
            depth += 1;
        }
    }
}

impl Relabeling for MaskSearch<'_> {
    fn search(&mut self, source: &[u32], target: &[u32], identity: bool) -> Outcome {
        if identity {
            let end = filled_end(target);
            self.group.clear();
            self.last =
                (0..self.frame.n).take_while(|&chosen| self.frame.level(chosen + 1).end < end).count();
        }
        let side = usize::from(!identity);
        Simd::best().enter(
            #[inline(always)]
            || {
                // One word differs from the one before in few cells.
                let Rows { word, masks } = &mut self.rows[side];
                for ((old, new), bits) in word.chunks_mut(64).zip(source.chunks(64)).zip(self.bits.chunks(64))
                {
                    let changed = old
                        .iter()
                        .zip(new)
                        .zip(0..)
                        .fold(0, |set, ((old, new), cell)| set | u64::from(old != new) << cell);
                    for cell in members(changed) {
                        old[cell] = new[cell];
                        bits[cell].iter().for_each(|&(mask, bit)| masks[mask] ^= bit);
                    }
                }
                self.explore(side)
            },
        )
    }

    fn labels(&mut self) -> Vec<u32> {
        let mut labels = vec![0; self.frame.n];
        Self::points(&self.nodes, self.depth)
            .zip(0..)
            .for_each(|(point, label)| labels[point as usize] = label);
        labels
    }

    fn group_order(&self) -> u64 {
        self.order
    }
}
