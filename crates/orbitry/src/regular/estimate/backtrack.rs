//! The probabilistic backtracking of Kollár and Mačaj (their Algorithm 3), which here tunes itself.
//!
//! At depth d, every r-subset of the elements that map the first point to d is tried on every branch that
//! was let through. Of the branches that reach the next depth, a fixed number is let through, drawn
//! uniformly: so each depth's probability is that number over the branches reached. The families found,
//! times each depth's ratio of reached to let through, are an unbiased estimate.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::combinat::binomials::ln_binomial;
use crate::error::Result;
use crate::job::Job;
use crate::regular::cover::Cover;

/// The subsets between two looks at the job.
const TRIES_IN_RUN: u64 = 1 << 18;

/// The cells' needs side by side in words, each under a guard bit that an overflow clears.
pub struct Plan<'a> {
    cover: &'a Cover,
    r: usize,
    guards: u64,
    root: Vec<u64>,
    /// What each element takes away.
    elements: Vec<u64>,
}

fn field_bits(r: usize) -> usize {
    r.ilog2() as usize + 2
}

impl<'a> Plan<'a> {
    /// The words of one branch.
    pub fn words(cover: &Cover, r: usize) -> usize {
        cover.cells().div_ceil(64 / field_bits(r))
    }

    /// The time for one branch at every depth.
    pub fn seconds(cover: &Cover, r: usize) -> f64 {
        let depths = (cover.elements.len() / cover.cell_size) as f64;
        ln_binomial(cover.cell_size as f64, r as f64).exp()
            * depths
            * (4 + Plan::words(cover, r)) as f64
            * 1e-9
    }

    pub fn new(cover: &'a Cover, r: usize) -> Plan<'a> {
        let (bits, words) = (field_bits(r), Plan::words(cover, r));
        let fields = 64 / bits;
        let ones: u64 = (0..fields).map(|field| 1 << (field * bits)).sum();
        let mut elements = vec![0; cover.elements.len() * words];
        for (packed, element) in elements.chunks_mut(words).zip(0..) {
            for &cell in cover.cells_of(element) {
                packed[cell as usize / fields] |= 1 << (cell as usize % fields * bits);
            }
        }
        let guards = ones << (bits - 1);
        Plan { cover, r, guards, root: vec![guards | (ones * r as u64); words], elements }
    }

    /// The logarithm of one unbiased estimate, with `branches` let through at each depth.
    pub fn run(&self, branches: usize, rng: &mut ChaCha8Rng, job: &Job) -> Result<f64> {
        let words = self.root.len();
        let (mut level, mut ln_estimate) = (self.root.clone(), 0.0);
        for part in self.elements.chunks(self.cover.cell_size * words) {
            let mut next = Reservoir::new(branches, words);
            for branch in level.chunks(words) {
                self.extend(branch, part, job, |child| next.offer(child, rng))?;
            }
            if next.offered == 0 {
                return Ok(f64::NEG_INFINITY);
            }
            ln_estimate += (next.offered as f64 / (level.len() / words) as f64).ln();
            level = next.kept;
        }
        Ok(ln_estimate)
    }

    /// Visits `branch` less each r-subset of `part` that makes no cell overflow.
    fn extend(&self, branch: &[u64], part: &[u64], job: &Job, mut visit: impl FnMut(&[u64])) -> Result<()> {
        let (words, spare) = (branch.len(), self.cover.cell_size - self.r);
        let mut needs = branch.repeat(self.r + 1);
        let (mut chosen, mut candidate, mut tries) = (Vec::with_capacity(self.r), 0, 0u64);
        loop {
            if candidate > spare + chosen.len() {
                let Some(last) = chosen.pop() else { return Ok(()) };
                candidate = last + 1;
                continue;
            }
            if tries.is_multiple_of(TRIES_IN_RUN) {
                job.check()?;
            }
            tries += 1;
            let (before, after) = needs[chosen.len() * words..][..2 * words].split_at_mut(words);
            let mut guards = self.guards;
            for ((after, before), taken) in after.iter_mut().zip(&*before).zip(&part[candidate * words..]) {
                *after = before - taken;
                guards &= *after;
            }
            if guards == self.guards {
                if chosen.len() + 1 == self.r { visit(after) } else { chosen.push(candidate) }
            }
            candidate += 1;
        }
    }
}

/// A uniform sample of a stream, which skips ahead to the next item that is kept: Algorithm L of Li,
/// "Reservoir-sampling algorithms of time complexity O(n(1 + log(N/n)))", 1994.
struct Reservoir {
    kept: Vec<u64>,
    capacity: usize,
    words: usize,
    offered: u64,
    next: u64,
    /// The chance that a new item has of being kept.
    chance: f64,
}

impl Reservoir {
    fn new(capacity: usize, words: usize) -> Reservoir {
        Reservoir { kept: Vec::new(), capacity, words, offered: 0, next: 1, chance: 1.0 }
    }

    #[inline]
    fn offer(&mut self, item: &[u64], rng: &mut ChaCha8Rng) {
        self.offered += 1;
        if self.offered == self.next {
            self.keep(item, rng);
        }
    }

    fn keep(&mut self, item: &[u64], rng: &mut ChaCha8Rng) {
        if self.offered <= self.capacity as u64 {
            self.kept.extend(item);
        } else {
            self.kept[rng.random_range(0..self.capacity) * self.words..][..self.words].copy_from_slice(item);
        }
        self.next += 1;
        if self.offered >= self.capacity as u64 {
            let mut ln_uniform = || (1.0 - rng.random::<f64>()).ln();
            self.chance *= (ln_uniform() / self.capacity as f64).exp();
            self.next = self.next.saturating_add((ln_uniform() / (-self.chance).ln_1p()) as u64);
        }
    }
}
