//! Unbiased estimates of the number of families, with intervals from independent runs.

mod backtrack;
mod sequential;

use std::f64::consts::LN_10;
use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Pow;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use self::sequential::BATCH;
use super::cover::Cover;
use super::find::QUICK_WORK;
use super::search::FamilySearch;
use crate::error::{Error, Result};
use crate::job::parallel;
use crate::job::{Cost, Job};

/// The least number of independent runs for each r.
const RUNS: usize = 32;
/// The 97.5% point of Student's distribution with `RUNS` − 1 degrees of freedom.
const STUDENT: f64 = 2.04;
/// The processor time that the default number of samples is chosen for.
const USUAL_SECONDS: f64 = 3.0;
const MOST_USUAL_SAMPLES: f64 = (1 << 20) as f64;
/// A run has no more needs than this, so that they stay in the cache. Further samples go into more runs.
const MAX_NEEDS_IN_RUN: usize = 1 << 19;
/// The paper's range for the branches that are let through at each depth.
const USUAL_BRANCHES: (f64, f64) = (20.0, 200.0);
/// Covers the rounding of the logarithms.
const LEAST_RELATIVE_ERROR: f64 = 1e-8;
const FEWER_SAMPLES: &str = "ask for one r, or for fewer samples";

#[derive(Clone, Copy)]
pub struct Settings {
    pub backtrack: bool,
    pub seed: u64,
    pub samples: Option<u64>,
}

/// An estimate and its 95% interval, rounded to the digits that matter.
#[derive(Debug, PartialEq)]
pub struct Interval {
    pub value: Natural,
    pub low: Natural,
    pub high: Natural,
}

impl Interval {
    pub fn exact(value: Natural) -> Interval {
        Interval { low: value.clone(), high: value.clone(), value }
    }
}

/// Estimates `known` plus, for each (r, copies), that many times the number of r-regular families. Each r
/// is from 1 to half the size of a cell.
pub fn estimate(
    cover: Cover,
    terms: &[(usize, u32)],
    known: u32,
    settings: Settings,
    job: &Job,
) -> Result<Interval> {
    let divisor = cover.divisor_of_r();
    let terms: Vec<(usize, u32)> = terms.iter().copied().filter(|(r, _)| r.is_multiple_of(divisor)).collect();
    let runs = match (terms.is_empty(), settings.backtrack) {
        (true, _) => Vec::new(),
        (false, true) => by_backtracking(&cover, &terms, settings, job)?,
        (false, false) => by_sampling(&cover, &terms, settings, job)?,
    };
    let top = runs.iter().flatten().copied().fold(f64::NEG_INFINITY, f64::max);
    if top == f64::NEG_INFINITY {
        // Runs that all die say nothing of how many families they missed.
        let cover = Arc::new(cover);
        for &(r, _) in &terms {
            if FamilySearch::new(cover.clone(), r).seek(QUICK_WORK, job)? != Some(false) {
                return Err(Error::refused("no sample reached a family, so there is no estimate")
                    .help("take more --samples, or ask `regular find` whether there is any"));
            }
        }
        return Ok(Interval::exact(known.into()));
    }
    // In units of e^top.
    let top = top.max(0.0);
    let (mut sum, mut variance) = (f64::from(known) * (-top).exp(), 0.0);
    for (runs, &(_, copies)) in runs.iter().zip(&terms) {
        let (count, values) =
            (runs.len() as f64, || runs.iter().map(|ln| f64::from(copies) * (ln - top).exp()));
        let mean = values().sum::<f64>() / count;
        sum += mean;
        variance += values().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0) / count;
    }
    // The interval is symmetric in the logarithm, since runs are skewed to the right.
    Ok(rounded(top + sum.ln(), (STUDENT * variance.sqrt() / sum).max(LEAST_RELATIVE_ERROR)))
}

/// e^ln and e^(ln ± radius), to one digit past the first that is uncertain.
fn rounded(ln: f64, radius: f64) -> Interval {
    let zeros = (((ln + radius.min(1.0).ln()) / LN_10).floor() - 1.0).max(0.0);
    let digits = |ln: f64| (ln - zeros * LN_10).exp();
    let whole = |digits: f64| Natural::from(digits as u64) * Natural::from(10u32).pow(zeros as u64);
    let (value, low, high) = (digits(ln).round(), digits(ln - radius), digits(ln + radius));
    // A count is whole, so where every digit is shown the interval may shrink to whole numbers.
    let (low, high) = if zeros == 0.0 { (low.ceil(), high.floor()) } else { (low.floor(), high.ceil()) };
    Interval { value: whole(value), low: whole(low.min(value)), high: whole(high.max(value)) }
}

/// The generator of one run. It depends on the seed alone, and not on the threads.
fn generator(seed: u64, r: usize, run: usize) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream((run as u64) << 24 ^ r as u64);
    rng
}

/// For each r, the logarithms of its runs' estimates.
fn by_sampling(
    cover: &Cover,
    terms: &[(usize, u32)],
    settings: Settings,
    job: &Job,
) -> Result<Vec<Vec<f64>>> {
    let each = sequential::Plan::seconds(cover);
    let samples =
        settings.samples.map_or((USUAL_SECONDS / each).min(MOST_USUAL_SAMPLES), |samples| samples as f64);
    let most_batches = (MAX_NEEDS_IN_RUN / (cover.cells() * BATCH)).max(1);
    let population = 8.0 * (most_batches * BATCH) as f64 * cover.cells() as f64;
    let cost = Cost {
        seconds: each * (samples + (terms.len() * RUNS * BATCH) as f64),
        bytes: population * rayon::current_num_threads() as f64 + samples / BATCH as f64,
    };
    job.admit("this estimate", cost, FEWER_SAMPLES)?;
    let plan = sequential::Plan::new(cover);

    // A pilot run, which is then thrown away, shares the samples out by the size of each term.
    let mut shares = vec![1.0; terms.len()];
    if terms.len() > 1 {
        let pilot = |r| plan.run(r, most_batches.min(2), &mut generator(settings.seed, r, 0), job);
        let lns = parallel::map(terms.len(), |term| pilot(terms[term].0))?;
        let top = lns.iter().copied().fold(f64::MIN, f64::max);
        shares =
            lns.iter().zip(terms).map(|(ln, term)| f64::from(term.1) * (ln - top).exp() + 1e-9).collect();
    }
    let whole: f64 = shares.iter().sum();
    let size = |share: &f64| {
        let batches = (samples * share / whole / BATCH as f64).ceil() as usize;
        let runs = batches.div_ceil(most_batches).max(RUNS);
        (runs, batches.div_ceil(runs).max(1))
    };
    let sizes: Vec<(usize, usize)> = shares.iter().map(size).collect();
    let stage =
        job.stage("sampling", sizes.iter().map(|&(runs, batches)| runs as u64 * batches as u64).sum());
    let runs = |(&(r, _), &(runs, batches)): (&(usize, u32), &(usize, usize))| {
        parallel::map(runs, |run| {
            let ln = plan.run(r, batches, &mut generator(settings.seed, r, run + 1), job)?;
            stage.advance(batches as u64).map(|()| ln)
        })
    };
    terms.iter().zip(&sizes).map(runs).collect()
}

fn by_backtracking(
    cover: &Cover,
    terms: &[(usize, u32)],
    settings: Settings,
    job: &Job,
) -> Result<Vec<Vec<f64>>> {
    let seconds = |r: usize| RUNS as f64 * backtrack::Plan::seconds(cover, r);
    let each: f64 = terms.iter().map(|&(r, _)| seconds(r)).sum();
    let usual = (USUAL_SECONDS / each).clamp(USUAL_BRANCHES.0, USUAL_BRANCHES.1);
    let branches = settings.samples.map_or(usual.floor(), |samples| samples as f64);
    let words = terms.iter().map(|&(r, _)| backtrack::Plan::words(cover, r)).max().unwrap_or(0);
    let kept = cover.elements.len() as f64 + 3.0 * branches * rayon::current_num_threads() as f64;
    let cost = Cost { seconds: each * branches, bytes: 8.0 * words as f64 * kept };
    job.admit("backtracking", cost, "the default method is far quicker")?;
    let steps = |r: usize| (1e4 * seconds(r) / each) as u64;
    let stage = job.stage("backtracking", terms.iter().map(|&(r, _)| RUNS as u64 * steps(r)).sum());
    let runs = |&(r, _): &(usize, u32)| {
        let plan = backtrack::Plan::new(cover, r);
        parallel::map(RUNS, |run| {
            let ln = plan.run(branches as usize, &mut generator(settings.seed, r, run + 1), job)?;
            stage.advance(steps(r)).map(|()| ln)
        })
    };
    terms.iter().map(runs).collect()
}
