//! Equitable refinement of a [`LinkGraph`] by a queue of splitters, after Junttila and Kaski, *Engineering
//! an efficient canonical labeling tool for large and sparse graphs*.

use std::ops::Range;

use super::hashes::scramble;
use super::partition::Partition;
use super::{FACT, LinkGraph};
use crate::canon::{Refiner, Trace};
use crate::error::Result;

/// Small subgraphs are counted where the root has a cell this large.
const LARGE_CELL: usize = 12;

/// A link as one of its ends sees it. Different labels have different weights.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Arc {
    pub to: u32,
    weight: u32,
}

#[derive(Default)]
pub struct SparseRefiner {
    colors: Vec<u32>,
    /// Each vertex's arcs, and where they start.
    arcs: Vec<Arc>,
    starts: Vec<u32>,
    partition: Partition,
    /// The number of vertices that are no facts. They come first.
    preferred: usize,
    /// The partition's splits at each ancestor.
    marks: Vec<usize>,
    scratch: Vec<u32>,
    /// Those of [`SparseRefiner::subgraph_keys`], once they are found.
    keys: Option<Vec<u32>>,
}

impl SparseRefiner {
    pub fn load(&mut self, graph: &LinkGraph) {
        let (starts, n) = (&mut self.starts, graph.colors.len());
        self.keys = None;
        self.colors.clone_from(&graph.colors);
        starts.clear();
        starts.resize(n + 2, 0);
        graph.links.iter().flat_map(|link| link.ends).for_each(|end| starts[end as usize + 2] += 1);
        (2..n + 2).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
        self.arcs.resize(2 * graph.links.len(), Arc::default());
        for link in &graph.links {
            for side in 0..2 {
                let next = &mut starts[link.ends[side] as usize + 1];
                self.arcs[*next as usize] =
                    Arc { to: link.ends[1 - side], weight: scramble(link.labels[side]) };
                *next += 1;
            }
        }
    }

    #[inline]
    fn row(&self, vertex: u32) -> Range<usize> {
        self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize
    }

    pub fn arcs(&self, vertex: u32) -> &[Arc] {
        &self.arcs[self.row(vertex)]
    }

    /// Splits by the keys, and then until the partition is equitable or the node is of no use.
    fn refine(&mut self, trace: &mut Trace) {
        while trace.push(self.partition.split())
            && !self.partition.is_discrete()
            && let Some(splitter) = self.partition.next_splitter()
        {
            // Touching reorders cells, and the splitter may be one of them.
            self.scratch.clear();
            self.scratch.extend_from_slice(&self.partition.vertices()[splitter]);
            for &vertex in &self.scratch {
                self.arcs[self.row(vertex)].iter().for_each(|arc| self.partition.touch(arc.to, arc.weight));
            }
        }
        self.partition.drop_splitters();
    }

    /// The cell of each vertex, unless all are alone.
    pub fn cells(&self) -> Option<Vec<u32>> {
        (!self.partition.is_discrete()).then(|| self.partition.cells().collect())
    }

    /// Whether swapping two vertices is an automorphism.
    fn are_twins(&mut self, a: u32, b: u32) -> bool {
        for row in [self.row(a), self.row(b)] {
            self.arcs[row].sort_unstable();
        }
        let outward = |vertex| self.arcs(vertex).iter().filter(|arc| arc.to != a && arc.to != b);
        let weights = |from, to| self.arcs(from).iter().filter(move |arc| arc.to == to).map(|arc| arc.weight);
        outward(a).eq(outward(b)) && weights(a, b).eq(weights(b, a)) && weights(a, a).eq(weights(b, b))
    }
}

impl Refiner for SparseRefiner {
    /// For each vertex, its color and degree in the shape of an arc, and then its arcs in order.
    type Image = Vec<Arc>;

    fn degree(&self) -> usize {
        self.colors.len()
    }

    fn start(&mut self, trace: &mut Trace) -> Result<()> {
        let n = self.degree();
        self.marks.clear();
        self.partition.reset(n);
        let least = self.colors.iter().copied().min().unwrap_or(0);
        self.preferred = self.colors.iter().filter(|&&color| color < FACT).count();
        for (vertex, &color) in (0..).zip(&self.colors).filter(|(_, color)| **color != least) {
            self.partition.touch(vertex, color);
        }
        self.refine(trace);
        if self.partition.largest_cell(0..n).is_some_and(|cell| cell.len() >= LARGE_CELL) {
            if self.keys.is_none() {
                self.keys = self.subgraph_keys();
            }
            (0..)
                .zip(self.keys.iter().flatten())
                .for_each(|(vertex, &key)| self.partition.touch(vertex, key));
            self.refine(trace);
        }
        Ok(())
    }

    fn target_cell(&mut self, points: &mut Vec<u32>) {
        if !self.partition.is_discrete() {
            let mut cells = [0..self.preferred, self.preferred..self.degree()].into_iter();
            let cell = cells.find_map(|among| self.partition.largest_cell(among)).unwrap_or_default();
            points.extend_from_slice(&self.partition.vertices()[cell]);
        }
    }

    /// Every other vertex sees twins alike, so the partition stays equitable.
    fn split_twins(&mut self, cell: &[u32], _: &mut Trace) -> Result<bool> {
        let are_twins = cell.windows(2).all(|pair| self.are_twins(pair[0], pair[1]));
        if are_twins {
            cell.iter().zip(0..).for_each(|(&vertex, key)| self.partition.touch(vertex, key));
            self.partition.split();
            self.partition.drop_splitters();
        }
        Ok(are_twins)
    }

    fn individualize(&mut self, point: u32, trace: &mut Trace) -> Result<()> {
        self.marks.push(self.partition.splits());
        self.partition.touch(point, 0);
        self.refine(trace);
        Ok(())
    }

    fn undo(&mut self) {
        self.partition.undo(self.marks.pop().unwrap_or_default());
    }

    fn order(&self) -> &[u32] {
        self.partition.vertices()
    }

    fn image(&mut self, spare: Option<Vec<Arc>>) -> Result<Vec<Arc>> {
        let mut image = spare.unwrap_or_default();
        // A root that is a leaf is compared with no other.
        if self.marks.is_empty() {
            return Ok(image);
        }
        image.resize(self.arcs.len() + self.degree(), Arc::default());
        self.scratch.resize(self.colors.len(), 0);
        let mut next = 0;
        for &vertex in self.partition.vertices() {
            let len = self.row(vertex).len() as u32;
            image[next as usize] = Arc { to: u32::MAX - len, weight: self.colors[vertex as usize] };
            (self.scratch[vertex as usize], next) = (next + 1, next + 1 + len);
        }
        // Each arc is entered at its far end, so that the rows come out sorted apart from parallel arcs.
        for (&vertex, to) in self.partition.vertices().iter().zip(0..) {
            for arc in &self.arcs[self.row(vertex)] {
                let mut at = self.scratch[arc.to as usize] as usize;
                self.scratch[arc.to as usize] += 1;
                while image[at - 1].to == to && image[at - 1].weight > arc.weight {
                    (image[at], at) = (image[at - 1], at - 1);
                }
                image[at] = Arc { to, weight: arc.weight };
            }
        }
        Ok(image)
    }
}
