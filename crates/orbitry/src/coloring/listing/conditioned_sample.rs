//! An exactly uniform class among those that meet the conditions, in one of three ways.

use malachite::Natural;
use malachite::base::num::basic::traits::One;

use super::conditioned::{Conditioned, LEAST_ALLOWANCE};
use super::{Word, Words};
use crate::arith::random::{Random, Weighted};
use crate::error::{Error, Result};
use crate::group::{Perm, Representative};
use crate::job::{Budget, Job, parallel, unless_refused};
use crate::listing::Sampler;

/// A way that rejects is used if it succeeds twice in this many trials, with a seed of their own.
const TRIALS: u64 = 300;

/// Gives each wanted class with the same probability, and otherwise nothing.
type Trial<'a> = Box<dyn Fn(&mut Random, &Job) -> Result<Option<Word>> + Send + Sync + 'a>;

fn none_to_draw() -> Error {
    Error::input("there is no coloring to draw, as none meets the conditions")
}

impl Conditioned {
    pub(super) fn best_sampler(&self, job: &Job) -> Result<Box<Sampler<'_, Word>>> {
        if self.fixed(job)?.constraints.is_impossible {
            return Err(none_to_draw());
        }
        let attempts: [&dyn Fn() -> _; 3] =
            [&|| self.by_symmetries(&Budget::new(LEAST_ALLOWANCE, job)), &|| self.by_rejection(job), &|| {
                self.by_symmetries(&Budget::new(
                    unless_refused(self.allowance(job))?.unwrap_or(f64::INFINITY),
                    job,
                ))
            }];
        for attempt in attempts {
            if let Some(trial) = unless_refused(attempt())?
                && succeeds(&trial, job)?
            {
                return Ok(self.repeated(trial));
            }
        }
        self.by_listing(job)
    }

    pub fn repeated<'a>(&'a self, trial: Trial<'a>) -> Box<Sampler<'a, Word>> {
        Box::new(move |random, job| {
            loop {
                if let Some(mut word) = trial(random, job)? {
                    if !self.words.quick {
                        self.words.group.minimize(&mut word, job)?;
                    }
                    return Ok(word);
                }
                job.check()?;
            }
        })
    }

    /// Dixon and Wilf's way: a symmetry in proportion to the colorings that it fixes, and then one of those. Every
    /// class is then as likely as the part of its stabilizer that can be drawn.
    pub fn by_symmetries(&self, budget: &Budget<'_>) -> Result<Trial<'_>> {
        let Words { labeled, len, .. } = self.words;
        let (fixed, is_plain) = (self.fixed(budget.job)?, labeled || self.stabilizers.is_asymmetric());
        let identity = || vec![Representative { element: Perm::identity(len), size: Natural::ONE }];
        let (mut samplers, mut weights) = (Vec::new(), Vec::new());
        for class in if is_plain { identity() } else { self.candidate_symmetries(budget)? } {
            let sampler = fixed.sampler(&[class.element], budget)?;
            if *sampler.count() != 0u32 {
                weights.push(sampler.count() * class.size);
                samplers.push(sampler);
            }
        }
        let weights: Weighted = weights.into_iter().collect();
        // A labeled word may have any recoloring of the content.
        let recolors = labeled && self.given().content().is_some() && !self.given().keeps_colors();
        let group = self.given().symmetries()?;
        Ok(Box::new(move |random, job| {
            let mut word = samplers[weights.choose(random).ok_or_else(none_to_draw)?].sample(random, job)?;
            if recolors {
                let mut symmetry = Perm::identity(group.degree() as usize);
                for level in group.chain(job)?.levels() {
                    symmetry.then(&level.inverse_transversal()[random.index(level.orbit().len())]);
                }
                for (&point, color) in symmetry.images().iter().zip(word.clone()) {
                    word[point as usize] = symmetry.image(len as u32 + color) - len as u32;
                }
            }
            if self.stabilizers.is_empty() {
                return Ok(Some(word));
            }
            let order = self.stabilizers.order(&word, job)?;
            let mut is_kept = self.stabilizers.accepts(&word, &order, job)?;
            if let Some(subgroup) = self.stabilizers.achiral().filter(|_| is_kept && !is_plain) {
                // The part of the stabilizer outside the subgroup is 1 − 1/m, and this brings it down to a half.
                let m = order / subgroup.stabilizer(&word, job)?;
                is_kept = random.natural_below(&((&m - Natural::ONE) << 1u32)) < m;
            }
            Ok(is_kept.then_some(word))
        }))
    }

    /// Draws any class, and keeps it if it meets the conditions.
    pub fn by_rejection(&self, job: &Job) -> Result<Trial<'_>> {
        let (sampler, constraints) = (self.words.member_sampler(job)?, self.fixed(job)?.constraints);
        Ok(Box::new(move |random, job| {
            let mut word = Vec::with_capacity(self.words.len);
            sampler.sample(&mut word, random, job)?;
            let meets = constraints.broken_by(&word, self.given()).is_none()
                && (self.stabilizers.is_empty()
                    || self.stabilizers.accepts(&word, &self.stabilizers.order(&word, job)?, job)?);
            Ok(meets.then_some(word))
        }))
    }

    /// Counts the words of each piece, and lists one piece again for each draw.
    pub fn by_listing(&self, job: &Job) -> Result<Box<Sampler<'_, Word>>> {
        let pieces = self.all_pieces("sampling these colorings", &Budget::unlimited(job))?;
        let words = |piece: &[u32], job: &Job| {
            let mut words = Vec::new();
            self.visit(piece, false, job, &mut |found| {
                words.extend(found.map(|(word, _)| word.clone()));
                job.check()
            })?;
            Ok(words)
        };
        let counts: Vec<usize> = parallel::map(pieces.len(), |piece| Ok(words(&pieces[piece], job)?.len()))?;
        if counts.iter().all(|&count| count == 0) {
            return Err(none_to_draw());
        }
        let weights: Weighted = counts.into_iter().map(Natural::from).collect();
        Ok(Box::new(move |random, job| {
            let mut words = words(&pieces[weights.choose(random).ok_or_else(none_to_draw)?], job)?;
            Ok(words.swap_remove(random.index(words.len())))
        }))
    }
}

fn succeeds(trial: &Trial<'_>, job: &Job) -> Result<bool> {
    let mut successes = 0;
    for stream in 0..TRIALS {
        successes += u32::from(trial(&mut Random::new(0, stream), job)?.is_some());
        if successes == 2 {
            return Ok(true);
        }
    }
    Ok(false)
}
