//! Canonical labelings and automorphisms of skeletons: an adapter of the search in [`crate::canon`].

use smallvec::SmallVec;

use super::flat::FlatSkeleton;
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
) -> Result<Search<Image>> {
    let graph = TermGraph::new(skeleton, colors, job)?;
    let path = vec![Partition { hashes: graph.seeds.clone(), order: Vec::new(), chosen: 0 }];
    let (flat, scratch) = (FlatSkeleton::of(skeleton), Vec::new());
    let mut slots =
        Slots { skeleton, flat, colors, relabel, graph, job, path, depth: 0, scratch, traces, labelings: 0 };
    Search::of(&mut slots, job)
}

/// A relabeled skeleton. Those of one search are all of one kind.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Image {
    Flat(Vec<u64>),
    Term(Term),
}

pub type Relabel<'a> = dyn Fn(&[u32]) -> Result<Term> + 'a;

struct Slots<'a> {
    skeleton: &'a Term,
    flat: Option<FlatSkeleton>,
    colors: &'a [u32],
    relabel: &'a Relabel<'a>,
    graph: TermGraph,
    job: &'a Job,
    /// From the root to the current node, which is at `depth`. The later ones only keep their storage.
    path: Vec<Partition>,
    depth: usize,
    scratch: Vec<u64>,
    traces: bool,
    labelings: u64,
}

#[derive(Default)]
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
        let Partition { hashes, order, chosen } = &mut self.path[self.depth];
        for &slot in slots {
            *chosen += 1;
            hashes[slot as usize] = mix(hashes[slot as usize], *chosen);
        }
        self.graph.refine(hashes, self.colors.len(), &mut self.scratch, self.job)?;
        if self.traces {
            trace.push(hashes.iter().fold(0, |sum, &hash| hash.wrapping_add(sum)));
        }
        let key =
            |slot: usize| u128::from(self.colors[slot]) << 96 | u128::from(hashes[slot]) << 32 | slot as u128;
        let mut keys: SmallVec<[u128; 32]> = (0..self.colors.len()).map(key).collect();
        keys.sort_unstable();
        order.clear();
        order.extend(keys.iter().map(|&key| key as u32));
        Ok(())
    }

    fn relabeled(&mut self, images: &[u32], spare: Option<Image>) -> Result<Image> {
        let Some(flat) = &mut self.flat else { return (self.relabel)(images).map(Image::Term) };
        let mut numbers =
            if let Some(Image::Flat(numbers)) = spare { numbers } else { Vec::with_capacity(64) };
        flat.relabel(images, &mut numbers);
        Ok(Image::Flat(numbers))
    }
}

impl Refiner for Slots<'_> {
    type Image = Image;

    fn degree(&self) -> usize {
        self.colors.len()
    }

    fn start(&mut self, trace: &mut Trace) -> Result<()> {
        self.single_out(&[], trace)
    }

    fn target_cell(&mut self, points: &mut Vec<u32>) {
        let key = |slot: u32| (self.colors[slot as usize], self.path[self.depth].hashes[slot as usize]);
        let cell = self.order().chunk_by(|&a, &b| key(a) == key(b)).find(|cell| cell.len() > 1);
        points.extend(cell.unwrap_or_default());
    }

    fn split_twins(&mut self, cell: &[u32], trace: &mut Trace) -> Result<bool> {
        if cell.len() == 2 {
            return Ok(false);
        }
        let unmoved = match self.flat {
            Some(_) => self.relabeled(Perm::identity(self.degree()).images(), None)?,
            None => Image::Term(self.skeleton.clone()),
        };
        for cycle in [&cell[..2], cell] {
            if self.relabeled(Perm::from_cycles(self.degree(), &[cycle]).images(), None)? != unmoved {
                return Ok(false);
            }
        }
        self.single_out(cell, trace).map(|()| true)
    }

    fn individualize(&mut self, point: u32, trace: &mut Trace) -> Result<()> {
        self.depth += 1;
        if self.path.len() == self.depth {
            self.path.push(Partition::default());
        }
        let (above, below) = self.path.split_at_mut(self.depth);
        below[0].hashes.clone_from(&above[self.depth - 1].hashes);
        below[0].chosen = above[self.depth - 1].chosen;
        self.single_out(&[point], trace)
    }

    fn undo(&mut self) {
        self.depth -= 1;
    }

    fn order(&self) -> &[u32] {
        &self.path[self.depth].order
    }

    fn image(&mut self, spare: Option<Image>) -> Result<Image> {
        self.labelings += 1;
        if self.labelings == MAX_LABELINGS {
            give_up(self.job, format!("a canonical form was not found among {MAX_LABELINGS} labelings"))?;
        }
        self.relabeled(&inverse(self.order()), spare)
    }
}
