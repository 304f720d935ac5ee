//! One try for a structure of the wanted size.
//!
//! For an exact size, the runs of one recursive state are cut out as *slots*. A structure is then an outer part with k
//! slots, and a forest of k trees whose m nodes are independent *blocks*: one step of that state, with its own slots.
//! By the cycle lemma, just k rotations of a row of blocks with k slots too few are such a forest in prefix order.
//! So a try needs only the sums of the atoms and of the slots to come out right, which has a chance of about 1/√n.
//!
//! Each forest comes from m rows, and m varies. To keep a row with the chance k/m would lose most of them. So the
//! structure is drawn with a marked atom, and only where that lies in the outer part is this needed.

use super::build::Forest;
use super::run::{Limits, Mode, Run, Runner};
use super::{Cut, StateId};
use crate::arith::random::Random;
use crate::error::Result;
use crate::species::listing::term::{Arranger, Term};

/// A batch of blocks aims at this share of the missing atoms. One that overshoots has to be looked into.
const BATCH_SHARE: f64 = 0.8;

/// How a row of blocks is drawn.
#[derive(Clone, Copy, PartialEq)]
enum Row {
    /// It begins with the block of the marked atom, and the outer part is weighted by k for the k rotations.
    Marked,
    /// It is kept with the chance k/m.
    Thinned,
    /// The slots are sequences, which need no rotation, and there is at least one. The last is ended as soon as
    /// the size is right, as every structure would have had the same chance of that end.
    Sequences,
}

enum Batch {
    Summed(Run),
    /// Only so many of its blocks count.
    Dealt(Forest, usize),
}

/// A test that a number m ≥ k passes with the chance k/m. Most of its verdict is known before m is.
pub struct Thinning {
    k: u64,
    /// An m from k·2^i to below k·2^(i+1) is within this with the chance 2^−i.
    pub limit: u64,
}

impl Thinning {
    pub fn new(k: u64, random: &mut Random) -> Thinning {
        let doublings = random.bits().trailing_zeros() + 1;
        Thinning { k, limit: k.saturating_mul(2u64.saturating_pow(doublings)).saturating_sub(1) }
    }

    pub fn keeps(&self, m: u64, random: &mut Random) -> bool {
        (self.k..=self.limit).contains(&m) && random.below(m) < self.k << (m / self.k).ilog2()
    }
}

impl Runner {
    /// A uniform structure of its size, or None.
    pub fn attempt(&mut self, random: &mut Random) -> Result<Option<Term>> {
        let plan = self.plan.clone();
        let row = match &plan.cut {
            None => self.whole(random)?,
            Some(cut) if cut.is_sequence => self.by_blocks(cut, cut.top, Row::Sequences, random)?,
            Some(cut) => {
                let (choice, mut draws) = (self.site(cut.choice, 1, Mode::Closed), Vec::new());
                if cut.marked_outside.is_some() {
                    self.draw(choice, 1, 1, &mut draws, random)?;
                }
                match cut.marked_outside.filter(|_| draws[0].0 == 0) {
                    Some(outside) => self.by_blocks(cut, outside, Row::Thinned, random)?,
                    None => self.by_blocks(cut, cut.outer, Row::Marked, random)?,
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

    fn whole(&mut self, random: &mut Random) -> Result<Option<Vec<Term>>> {
        let (site, sizes) = (self.site(self.plan.top, 1, Mode::Closed), self.plan.sizes);
        let run = self.run(site, 1, Limits::of(sizes.max), random)?;
        if !sizes.contains(run.size) {
            return Ok(None);
        }
        let forest = self.realize(run, random);
        self.build(&forest, &[], random)
    }

    fn by_blocks(
        &mut self,
        cut: &Cut,
        outer: StateId,
        row: Row,
        random: &mut Random,
    ) -> Result<Option<Vec<Term>>> {
        let (size, outer) = (self.plan.sizes.max, self.site(outer, 1, Mode::Open));
        let outer = self.run(outer, 1, Limits::of(size), random)?;
        let Some(missing) = size.checked_sub(outer.size) else { return Ok(None) };
        let Some(batches) = self.batches(cut, row, missing, outer.slots, random)? else { return Ok(None) };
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
        if row != Row::Sequences && outer.slots > 0 {
            // The good rotations begin where the walk first reaches one of its k lowest heights.
            let height = heights.iter().min().unwrap_or(&0) + random.below(outer.slots) as i64;
            blocks.rotate_left(heights.iter().position(|&reached| reached == height).unwrap_or(0));
        }
        let outer = self.realize(outer, random);
        self.build(&outer, &blocks, random)
    }

    /// A row of blocks with so many atoms, which fills so many slots.
    fn batches(
        &mut self,
        cut: &Cut,
        row: Row,
        mut missing: u64,
        slots: u64,
        random: &mut Random,
    ) -> Result<Option<Vec<Batch>>> {
        let [marked, plain] = [cut.marked_block, cut.block].map(|state| self.site(state, 1, Mode::Open));
        if slots == 0 {
            return Ok((missing == 0).then(Vec::new));
        }
        let thinning = (row == Row::Thinned).then(|| Thinning::new(slots, random));
        let (mut open, goal) = (slots as i64, i64::from(row == Row::Sequences));
        let (mut batches, mut length) = (Vec::new(), 0);
        // Blocks without atoms all open slots or all close them, so the sums are right for at most one row.
        while (missing, open) != (0, goal) {
            let room = thinning.as_ref().map_or(u64::MAX, |thinning| thinning.limit - length);
            let (site, count) = match row {
                Row::Marked if length == 0 => (marked, 1),
                Row::Sequences if open < goal => return Ok(None),
                _ if room == 0 => return Ok(None),
                _ => (plain, ((BATCH_SHARE * missing as f64 / cut.mean) as u64).clamp(1, room)),
            };
            // A block may have more slots than atoms are missing, as their fillers can come before it in the row.
            let limits =
                Limits { total: if count == 1 { missing } else { u64::MAX }, each: self.plan.sizes.max };
            let run = self.run(site, count, limits, random)?;
            if run.size < missing || (count == 1 && run.size == missing) {
                (missing, open, length) =
                    (missing - run.size, open + run.slots as i64 - count as i64, length + count);
                batches.push(Batch::Summed(run));
                continue;
            } else if count == 1 {
                return Ok(None);
            }
            let (forest, mut taken) = (self.realize(run, random), 0);
            for (atoms, slots) in self.measure(&forest) {
                let Some(left) = missing.checked_sub(atoms) else { return Ok(None) };
                (missing, open, taken) = (left, open + slots as i64 - 1, taken + 1);
                if (missing, open) == (0, goal) {
                    break;
                }
            }
            length += taken as u64;
            batches.push(Batch::Dealt(forest, taken));
        }
        Ok(thinning.is_none_or(|thinning| thinning.keeps(length, random)).then_some(batches))
    }
}
