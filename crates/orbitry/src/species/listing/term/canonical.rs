//! Canonical labelings and automorphisms of skeletons: an adapter of the search in [`crate::canon`].

use super::graph::{TermGraph, mix};
use super::{Term, inverse};
use crate::canon::{Refiner, Search, Trace};
use crate::combinat::ranking::give_up;
use crate::error::Result;
use crate::group::Perm;
use crate::job::Job;

/// A search that is not forced gives up after this many labelings. It takes a highly transitive group, which
/// refinement cannot see into, to come near.
const MAX_LABELINGS: u64 = 1_000_000;

/// Searches the labelings of a skeleton with colored slots. `relabel` gives the skeleton's normal form under
/// some images of its slots. In the least image, the slots go by color. Comparing `traces` prunes much more,
/// but gives another image than the released one.
pub fn search(
    skeleton: &Term,
    colors: &[u32],
    relabel: &Relabel<'_>,
    traces: bool,
    job: &Job,
) -> Result<Search<Term>> {
    let graph = TermGraph::new(skeleton, colors, job)?;
    let path = vec![Partition { hashes: graph.seeds.clone(), order: Vec::new(), chosen: 0 }];
    Search::of(&mut Slots { skeleton, colors, relabel, graph, job, path, traces, labelings: 0 }, job)
}

pub type Relabel<'a> = dyn Fn(&[u32]) -> Result<Term> + 'a;

struct Slots<'a> {
    skeleton: &'a Term,
    colors: &'a [u32],
    relabel: &'a Relabel<'a>,
    graph: TermGraph,
    job: &'a Job,
    /// From the root to the current node.
    path: Vec<Partition>,
    traces: bool,
    labelings: u64,
}

#[derive(Clone)]
struct Partition {
    hashes: Vec<u64>,
    /// The slots by color and hash.
    order: Vec<u32>,
    /// How many slots have been singled out.
    chosen: u64,
}

impl Slots<'_> {
    /// Gives each of these slots a cell of its own in the current node, and refines.
    fn single_out(&mut self, slots: &[u32], trace: &mut Trace) -> Result<()> {
        let Partition { hashes, order, chosen } = self.path.last_mut().expect("the root stays");
        for &slot in slots {
            *chosen += 1;
            hashes[slot as usize] = mix(hashes[slot as usize], *chosen);
        }
        self.graph.refine(hashes, self.colors.len(), self.job)?;
        if self.traces {
            trace.push(hashes.iter().fold(0, |sum, &hash| hash.wrapping_add(sum)));
        }
        *order = (0..self.colors.len() as u32).collect();
        order.sort_by_key(|&slot| (self.colors[slot as usize], hashes[slot as usize]));
        Ok(())
    }
}

impl Refiner for Slots<'_> {
    type Image = Term;

    fn degree(&self) -> usize {
        self.colors.len()
    }

    fn start(&mut self, trace: &mut Trace) -> Result<()> {
        self.single_out(&[], trace)
    }

    fn target_cell(&mut self, points: &mut Vec<u32>) {
        let key =
            |slot: u32| (self.colors[slot as usize], self.path[self.path.len() - 1].hashes[slot as usize]);
        let cell = self.order().chunk_by(|&a, &b| key(a) == key(b)).find(|cell| cell.len() > 1);
        points.extend(cell.unwrap_or_default());
    }

    fn split_twins(&mut self, cell: &[u32], trace: &mut Trace) -> Result<bool> {
        for cycle in [&cell[..2], cell] {
            let perm = Perm::from_cycles(self.degree(), &[cycle]);
            if cell.len() == 2 || (self.relabel)(perm.images())? != *self.skeleton {
                return Ok(false);
            }
        }
        self.single_out(cell, trace).map(|()| true)
    }

    fn individualize(&mut self, point: u32, trace: &mut Trace) -> Result<()> {
        self.path.extend_from_within(self.path.len() - 1..);
        self.single_out(&[point], trace)
    }

    fn undo(&mut self) {
        self.path.pop();
    }

    fn order(&self) -> &[u32] {
        &self.path[self.path.len() - 1].order
    }

    fn image(&mut self, _: Option<Term>) -> Result<Term> {
        self.labelings += 1;
        if self.labelings == MAX_LABELINGS {
            give_up(self.job, format!("a canonical form was not found among {MAX_LABELINGS} labelings"))?;
        }
        (self.relabel)(&inverse(self.order()))
    }
}
