//! Canonical labelings and automorphisms of skeletons, by McKay's individualization and refinement.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Factorial;
use malachite::base::num::basic::traits::One;

use super::Term;
use super::arrange::{Arranger, inverse};
use super::graph::{Graph, mix};
use crate::combinat::ranking::give_up;
use crate::error::Result;
use crate::group::{Perm, orbits};
use crate::job::Job;
use crate::stack::deeper;

/// A search that is not forced gives up after this many labelings. It takes a highly transitive group,
/// which refinement cannot see into, to come near.
const MAX_LABELINGS: u64 = 1_000_000;
/// A search goes on from here to the next choice.
const CARRY_ON: usize = usize::MAX;

pub struct Labeling {
    /// The relabeled skeleton, whose slots go by color.
    pub canonical: Term,
    /// The sign of the relabeling, as [`Arranger::odd`] has it.
    pub is_odd: bool,
    pub has_odd_automorphism: bool,
    /// These generate the automorphisms of the skeleton as it was given.
    pub generators: Vec<Perm>,
    pub automorphisms: Natural,
}

/// A labeling that the search has come to.
#[derive(Clone)]
struct Leaf {
    chosen: Vec<u32>,
    /// The slots in their new order.
    order: Vec<u32>,
    image: Term,
    is_odd: bool,
}

struct Search<'a> {
    skeleton: &'a Term,
    colors: &'a [u32],
    graph: Graph,
    job: &'a Job,
    /// The slots that have been singled out.
    chosen: Vec<u32>,
    /// The first leaf, and the one with the least image.
    leaves: Option<[Leaf; 2]>,
    labelings: u64,
    found: Labeling,
}

impl Labeling {
    pub fn search(skeleton: &Term, colors: &[u32], job: &Job) -> Result<Labeling> {
        let found = Labeling {
            canonical: skeleton.clone(),
            is_odd: false,
            has_odd_automorphism: false,
            generators: Vec::new(),
            automorphisms: Natural::ONE,
        };
        let graph = Graph::new(skeleton, colors, job)?;
        let seeds = graph.seeds.clone();
        let mut search =
            Search { skeleton, colors, graph, job, chosen: Vec::new(), leaves: None, labelings: 0, found };
        search.explore(seeds)?;
        if let Some([_, best]) = search.leaves {
            (search.found.canonical, search.found.is_odd) = (best.image, best.is_odd);
        }
        Ok(search.found)
    }
}

impl Search<'_> {
    /// Searches below the chosen slots. Returns how many of them to keep, where an automorphism has shown
    /// that the rest leads to nothing new.
    fn explore(&mut self, mut hashes: Vec<u64>) -> Result<usize> {
        let slots = self.colors.len();
        self.graph.refine(&mut hashes, slots, self.job)?;
        let key = |slot: &u32| (self.colors[*slot as usize], hashes[*slot as usize]);
        let mut order: Vec<_> = (0..slots as u32).collect();
        order.sort_by_key(key);
        let Some(cell) = order.chunk_by(|a, b| key(a) == key(b)).find(|cell| cell.len() > 1) else {
            return self.reach_leaf(order);
        };
        let (depth, is_first) = (self.chosen.len(), self.leaves.is_none());
        if cell.len() > 2 && self.are_interchangeable(cell, is_first)? {
            return self.single_out(cell, hashes);
        }
        let mut tried = Vec::new();
        let mut covered = Vec::new();
        for &slot in cell {
            if covered.binary_search(&slot).is_ok() {
                continue;
            }
            let keep = self.single_out(&[slot], hashes.clone())?;
            if keep < depth {
                return Ok(keep);
            }
            tried.push(slot);
            covered = self.orbit_of(&tried);
        }
        if is_first {
            let orbit = self.orbit_of(&cell[..1]).len();
            self.found.automorphisms *= Natural::from(orbit);
        }
        Ok(CARRY_ON)
    }

    fn single_out(&mut self, slots: &[u32], mut hashes: Vec<u64>) -> Result<usize> {
        let depth = self.chosen.len();
        for &slot in slots {
            self.chosen.push(slot);
            hashes[slot as usize] = mix(hashes[slot as usize], self.chosen.len() as u64);
        }
        let keep = deeper(|| self.explore(hashes));
        self.chosen.truncate(depth);
        keep
    }

    /// The images of these slots, in order, under the known automorphisms that fix the chosen ones.
    fn orbit_of(&self, slots: &[u32]) -> Vec<u32> {
        let fixes_chosen = |g: &&Perm| self.chosen.iter().all(|&slot| g.image(slot) == slot);
        let generators: Vec<_> = self.found.generators.iter().filter(fixes_chosen).cloned().collect();
        let meets = |orbit: &Vec<u32>| slots.iter().any(|slot| orbit.binary_search(slot).is_ok());
        let mut images: Vec<_> =
            orbits(self.colors.len(), &generators).into_iter().filter(meets).flatten().collect();
        images.sort_unstable();
        images
    }

    /// Whether every permutation of a cell is an automorphism, so that any order of it will do.
    fn are_interchangeable(&mut self, cell: &[u32], record: bool) -> Result<bool> {
        let generators = [&cell[..2], cell].map(|cycle| Perm::from_cycles(self.colors.len(), &[cycle]));
        for generator in &generators {
            let mut arranger = Arranger::new(self.job);
            if arranger.relabel(self.skeleton, generator.images())? != *self.skeleton {
                return Ok(false);
            }
            self.found.has_odd_automorphism |= arranger.odd;
        }
        if record {
            self.found.generators.extend(generators);
            self.found.automorphisms *= Natural::factorial(cell.len() as u64);
        }
        Ok(true)
    }

    fn reach_leaf(&mut self, order: Vec<u32>) -> Result<usize> {
        self.labelings += 1;
        if self.labelings == MAX_LABELINGS {
            give_up(self.job, format!("a canonical form was not found among {MAX_LABELINGS} labelings"))?;
        }
        let (mut arranger, labels) = (Arranger::new(self.job), inverse(&order));
        let image = arranger.relabel(self.skeleton, &labels)?;
        let leaf = Leaf { chosen: self.chosen.clone(), order, image, is_odd: arranger.odd };
        let Some(leaves) = &mut self.leaves else {
            self.leaves = Some([leaf.clone(), leaf]);
            return Ok(CARRY_ON);
        };
        if let Some(known) = leaves.iter().find(|known| known.image == leaf.image) {
            let automorphism =
                Perm::from_fn(labels.len(), |slot| known.order[labels[slot] as usize] as usize);
            self.found.generators.push(automorphism);
            self.found.has_odd_automorphism |= known.is_odd != leaf.is_odd;
            return Ok(known.chosen.iter().zip(&leaf.chosen).take_while(|(a, b)| a == b).count());
        }
        if leaf.image < leaves[1].image {
            leaves[1] = leaf;
        }
        Ok(CARRY_ON)
    }
}
