//! The configurations of least energy, from one pass through the listing.

use std::collections::BinaryHeap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicI64, Ordering};

use malachite::Natural;

use super::Configurations;
use super::ewald::{Energies, Running};
use crate::coloring::listing::Word;
use crate::error::Result;
use crate::job::{Cost, Job, lock, parallel};
use crate::listing::{Piece, Sink};

/// The pieces that are cut ahead, and then shared among the threads.
const BATCH: usize = 1024;
/// About what it takes to list a configuration and to find its energy.
const CONFIGURATION_SECONDS: f64 = 2e-7;

/// The best so far, and the energy that another must not exceed.
struct Best {
    wanted: usize,
    heap: Mutex<BinaryHeap<(i64, Word)>>,
    bound: AtomicI64,
}

/// Offers the configurations of one piece.
struct Offering<'a> {
    best: &'a Best,
    energies: &'a Energies,
    running: Running,
    seen: u64,
    job: &'a Job,
}

impl Sink<Word> for Offering<'_> {
    fn take(&mut self, object: &Word, _: Option<Natural>) -> Result<()> {
        let (energy, Best { wanted, heap, bound }) =
            (self.energies.of(&object[1..], &mut self.running), self.best);
        self.seen += 1;
        if energy <= bound.load(Ordering::Relaxed) {
            let mut heap = lock(heap);
            if heap.len() < *wanted || heap.peek().is_some_and(|worst| (energy, object) < (worst.0, &worst.1))
            {
                heap.push((energy, object.clone()));
            }
            if heap.len() > *wanted {
                heap.pop();
            }
            if let Some(worst) = heap.peek().filter(|_| heap.len() == *wanted) {
                bound.store(worst.0, Ordering::Relaxed);
            }
        }
        Ok(())
    }

    fn check(&mut self) -> Result<()> {
        self.job.check()
    }

    fn wants_stabilizers(&self) -> bool {
        false
    }
}

impl Configurations {
    /// By increasing energy in µeV, and then in the listing's order.
    pub(super) fn find_lowest(&self, wanted: u64, job: &Job) -> Result<Vec<Word>> {
        let total = (self.total(job)? + Natural::from(1u32)).approx_ln().exp() - 1.0;
        let bytes = total.min(wanted as f64) * (4.0 * self.crystal.degree() as f64 + 80.0);
        let cost = Cost { seconds: total * CONFIGURATION_SECONDS, bytes };
        job.admit(
            "going through all these configurations",
            cost,
            "`sample --energy` gives the energies of some",
        )?;
        let best = Best {
            wanted: wanted.min(usize::MAX as u64) as usize,
            heap: Mutex::default(),
            bound: i64::MAX.into(),
        };
        let stage = job.stage("finding the lowest energies", total.round() as u64);
        let work = |pieces: &[Piece]| {
            job.run(|| {
                parallel::for_each(pieces.len(), &|piece| {
                    let energies = &self.energies[pieces[piece][0] as usize];
                    let mut offering =
                        Offering { best: &best, energies, running: Running::default(), seen: 0, job };
                    self.list_words(&pieces[piece], false, job, &mut offering)?;
                    stage.advance(offering.seen)
                })
            })
        };
        let mut pieces = Vec::new();
        self.cut(job, &mut |piece| {
            pieces.push(piece);
            if pieces.len() < BATCH { job.check() } else { work(&std::mem::take(&mut pieces)) }
        })?;
        work(&pieces)?;
        let heap = std::mem::take(&mut *lock(&best.heap));
        Ok(heap.into_sorted_vec().into_iter().map(|own| own.1).collect())
    }
}
