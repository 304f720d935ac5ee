//! The steps that a plan takes at the real size, from ever larger random parts of its tree.
//!
//! The seeds are fixed and the work is counted, so every machine comes to the same figure.

use super::counter::{Counter, Plan};
use super::search::Roulette;
use crate::error::Result;
use crate::job::unless_refused;

/// Sampling takes this share of the estimate, and about eight seconds at most.
const SHARE: f64 = 0.02;
const MOST_STEPS: f64 = 2e9;
/// It takes only a second if it is sure, or if the estimate is over a year, where a closer one changes nothing.
const HOPELESS_STEPS: f64 = 1e16;
const HASTY_STEPS: f64 = 2e8;
/// The components that the first pass counts in full.
const COMPONENT_STEPS: u64 = 20_000;
/// Three passes that are within this factor of each other are believed.
const SPREAD: f64 = 4.0;

pub struct Estimate {
    pub steps: f64,
    /// Whether the sample was whole, or its last passes agreed.
    pub is_sure: bool,
}

struct Sample {
    counter: Counter,
    plan: Plan,
    /// The estimates of the passes that have ended. Each takes about twice the work of the last.
    passes: Vec<f64>,
    /// That of the part of the tree which a pass saw before it was called off.
    unfinished: f64,
    is_exact: bool,
}

impl Sample {
    /// Makes one more pass, or as much of it as so many steps allow.
    fn pass(&mut self, limit: u64) -> Result<()> {
        let (size, search) = (1 << self.passes.len().min(30), &mut self.counter.search);
        (search.board.work, search.work_limit) = (0, limit);
        // Components are overrated where their cache has no time to fill, so they get the work and not the diagonals.
        let mut roulette = Roulette::new(if self.plan.by_components { 1 } else { size }, size);
        let outcome = self.counter.estimate(self.plan, COMPONENT_STEPS * size, &mut roulette);
        self.counter.search.job.check()?;
        match unless_refused(outcome)? {
            Some(()) => {
                self.passes.push(roulette.steps);
                self.is_exact = roulette.is_exact;
            }
            None => self.unfinished = roulette.steps,
        }
        Ok(())
    }

    fn is_sure(&self) -> bool {
        let agree = |passes: &[f64; 3]| passes.iter().all(|a| passes.iter().all(|b| *a <= SPREAD * b));
        self.is_exact || self.passes.last_chunk().is_some_and(agree)
    }

    /// The mean of the passes, each weighted by its work.
    fn steps(&self) -> f64 {
        let mean = |earlier: f64, later: f64| (earlier + later) / 2.0;
        let ended = match &self.passes[..] {
            [] => return self.unfinished,
            &[.., last] if self.is_exact || self.plan.by_components => return last,
            [first, later @ ..] => later.iter().copied().fold(*first, mean),
        };
        ended.max(mean(ended, self.unfinished))
    }
}

/// The steps of a count, given the guess from smaller sizes. Both ways miss more often than they exaggerate, so
/// the guess is given up only for a sample that is sure of itself.
pub fn steps(counter: Counter, plan: Plan, guess: f64) -> Result<Estimate> {
    let mut sample = Sample { counter, plan, passes: Vec::new(), unfinished: 0.0, is_exact: false };
    let (mut spent, mut steps) = (0, guess);
    loop {
        let is_disputed = !sample.passes.is_empty() && sample.steps() < HOPELESS_STEPS / 100.0;
        let most =
            if steps > HOPELESS_STEPS && !is_disputed || sample.is_sure() { HASTY_STEPS } else { MOST_STEPS };
        let left = (SHARE * steps.max(guess)).min(most) - spent as f64;
        if sample.is_exact || left <= sample.counter.search.board.work as f64 {
            return Ok(Estimate { steps, is_sure: sample.is_sure() });
        }
        sample.pass(left as u64)?;
        spent += sample.counter.search.board.work;
        steps = if sample.is_sure() { sample.steps() } else { sample.steps().max(guess) };
    }
}
