//! One try for a structure of the wanted size.
//!
//! For an exact size, the runs of one recursive state are cut out as *slots*. A structure is then an outer part with k
//! slots, and a forest of k trees whose nodes are independent *blocks*: one step of that state, with its own slots.
//! By the cycle lemma, just k rotations of a row of blocks with k slots too few are such a forest in prefix order.
//! So a try needs only the sums of the atoms and of the slots to come out right, which has a chance of about 1/√n.
//!
//! Each structure must come out equally often, though its number of blocks varies. So it is drawn with a marked atom.
//! If that lies in a block, the row begins with this one, and the outer part is weighted by k for the k rotations.

use super::build::Forest;
use super::run::{Limits, Mode, Run, Runner};
use super::{Cut, StateId};
use crate::arith::random::Random;
use crate::error::Result;
use crate::species::listing::term::{Arranger, Term};

/// A batch of blocks aims at this share of the missing atoms. One that overshoots has to be looked into.
const BATCH_SHARE: f64 = 0.8;

enum Batch {
    Summed(Run),
    /// Only so many of its blocks count.
    Dealt(Forest, usize),
}

impl Runner {
    /// A uniform structure of its size, or None.
    pub fn attempt(&mut self, random: &mut Random) -> Result<Option<Term>> {
        let plan = self.plan.clone();
        let row = match &plan.cut {
            None => self.whole(plan.top, random)?,
            Some(cut) => {
                let (choice, mut draws) = (self.site(cut.choice, 1, Mode::Closed), Vec::new());
                if cut.marked_outside.is_some() {
                    self.draw(choice, 1, 1, &mut draws, random)?;
                }
                match cut.marked_outside.filter(|_| draws[0].0 == 0) {
                    Some(outside) => self.whole(outside, random)?,
                    None => self.by_blocks(cut, random)?,
                }
            }
        };
        match row.and_then(|mut row| row.pop()) {
            Some(term) if plan.labeled => {
                let mut labels: Vec<u32> = (0..term.size()).collect();
                random.shuffle(&mut labels);
                let mut atom = |_| Term::atom(labels.pop().unwrap_or(0));
                Arranger::new(&self.oracle.job).replace(&term, &mut atom).map(Some)
            }
            unlabeled => Ok(unlabeled),
        }
    }

    fn whole(&mut self, state: StateId, random: &mut Random) -> Result<Option<Vec<Term>>> {
        let (site, sizes) = (self.site(state, 1, Mode::Closed), self.plan.sizes);
        let run = self.run(site, 1, Limits::of(sizes.max), random)?;
        if !sizes.contains(run.size) {
            return Ok(None);
        }
        let forest = self.realize(run, random);
        self.build(&forest, &[], random)
    }

    fn by_blocks(&mut self, cut: &Cut, random: &mut Random) -> Result<Option<Vec<Term>>> {
        let size = self.plan.sizes.max;
        let [outer, marked, plain] =
            [cut.outer, cut.marked_block, cut.block].map(|state| self.site(state, 1, Mode::Open));
        let outer = self.run(outer, 1, Limits::of(size), random)?;
        let Some(mut missing) = size.checked_sub(outer.size) else { return Ok(None) };
        let (mut open, mut batches) = (outer.slots as i64, Vec::new());
        // Blocks without atoms all open slots or all close them, so the sums are right for at most one row.
        while missing > 0 || open != 0 {
            let count = if batches.is_empty() {
                1
            } else {
                ((BATCH_SHARE * missing as f64 / cut.mean) as u64).max(1)
            };
            let limits = Limits { total: if count == 1 { missing } else { u64::MAX }, each: missing };
            let run = self.run(if batches.is_empty() { marked } else { plain }, count, limits, random)?;
            if run.size < missing || (count == 1 && run.size == missing) {
                (missing, open) = (missing - run.size, open + run.slots as i64 - count as i64);
                batches.push(Batch::Summed(run));
                continue;
            } else if count == 1 {
                return Ok(None);
            }
            let (forest, mut taken) = (self.realize(run, random), 0);
            for (atoms, slots) in self.measure(&forest) {
                let Some(left) = missing.checked_sub(atoms) else { return Ok(None) };
                (missing, open, taken) = (left, open + slots as i64 - 1, taken + 1);
                if (missing, open) == (0, 0) {
                    break;
                }
            }
            batches.push(Batch::Dealt(forest, taken));
        }
        let deal = |batch| match batch {
            Batch::Summed(run) => (run.roots as usize, self.realize(run, random)),
            Batch::Dealt(forest, taken) => (taken, forest),
        };
        let forests: Vec<_> = batches.into_iter().map(deal).collect();
        let (mut blocks, mut heights) = (Vec::new(), vec![0]);
        for (taken, forest) in &forests {
            for (root, (_, slots)) in (0..).zip(self.measure(forest)).take(*taken) {
                heights.push(heights[blocks.len()] + slots as i64 - 1);
                blocks.push((forest, root));
            }
        }
        // The good rotations begin where the walk first reaches one of its k lowest heights.
        let height = heights.iter().min().unwrap_or(&0) + random.below(outer.slots) as i64;
        blocks.rotate_left(heights.iter().position(|&reached| reached == height).unwrap_or(0));
        let outer = self.realize(outer, random);
        self.build(&outer, &blocks, random)
    }
}
