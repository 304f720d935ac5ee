//! Sequential importance sampling with resampling.
//!
//! A population of partial families goes through the elements in order. Each takes the next one at random,
//! with odds from a guess ψ at its number of completions, and divides its weight by the probability used.
//! Now and then they are resampled in proportion to weight times ψ. The mean weight at the end is an
//! unbiased estimate, however poor the guess and however rough the arithmetic behind the odds.
//!
//! The guess: of the C(N, K) ways to take the K elements still needed from the N that are left, the share
//! that suits one point is hypergeometric. ψ is C(N, K) times the product of those shares, raised to the
//! fraction α of the cells' constraints that are independent.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::arith::simd::Simd;
use crate::error::Result;
use crate::job::Job;
use crate::regular::cover::{Cover, Relation};

/// The modulus of the linear relations.
const PRIME: u64 = (1 << 31) - 1;
/// Probabilities are whole multiples of 1 / `GRAINS`, so that they are met exactly.
const GRAINS: f32 = (1 << 23) as f32;
/// The most elements between two chances to resample, which keeps weights far from overflow.
const MAX_GAP: usize = 32;
/// The population is resampled when its effective size falls below this share.
const LEAST_EFFECTIVE: f64 = 0.8;
/// The partial families that are advanced together.
pub const BATCH: usize = 64;

type Batch<T> = [T; BATCH];

/// What all runs in one group share.
pub struct Plan<'a> {
    cover: &'a Cover,
    /// The elements whose fate follows from the needs, by a linear relation.
    pivots: Vec<(usize, Relation)>,
    ln_factorials: Vec<f64>,
}

/// The population at one element.
struct Population {
    /// By batch and cell, how many more elements are needed. One more entry has the family's own need K.
    needs: Vec<Batch<f32>>,
    /// A weight of zero marks a dead end, whose needs mean nothing.
    weights: Vec<Batch<f64>>,
    /// By cell, and then in all, the elements that are left.
    left: Vec<usize>,
}

impl<'a> Plan<'a> {
    pub fn new(cover: &'a Cover) -> Plan<'a> {
        let ln_factorials = (0..=cover.elements.len()).scan(0.0, |sum, k| {
            *sum += (k.max(1) as f64).ln();
            Some(*sum)
        });
        let pivots = cover.relations(PRIME).map_or_else(Vec::new, |relations| relations.pivots);
        Plan { cover, pivots, ln_factorials: ln_factorials.collect() }
    }

    /// The time for one sample.
    pub fn seconds(cover: &Cover) -> f64 {
        let (elements, cells) = (cover.elements.len() as f64, cover.cells() as f64);
        let resamplings = elements / MAX_GAP as f64 + cells.min(elements);
        1e-9 * (elements * (3.0 + 0.3 * cover.width as f64) + resamplings * (cells + 15.0))
    }

    /// The logarithm of one unbiased estimate, from this many batches of samples.
    pub fn run(&self, r: usize, batches: usize, rng: &mut ChaCha8Rng, job: &Job) -> Result<f64> {
        let (cover, simd) = (self.cover, Simd::best());
        let (order, cells) = (cover.elements.len(), cover.cells());
        let mut needs = vec![[r as f32; BATCH]; cells];
        needs.push([(r * order / cover.cell_size) as f32; BATCH]);
        let mut left = vec![cover.cell_size; cells];
        left.push(order);
        let mut population =
            Population { needs: needs.repeat(batches), weights: vec![[1.0; BATCH]; batches], left };
        let (mut pivots, mut open, mut gap, mut ln_scale) = (&self.pivots[..], cells, 0, 0.0);
        let mut spare = Vec::new();
        for element in 0..order {
            job.check()?;
            let rank = if self.pivots.is_empty() { open.min(order - element) } else { pivots.len() };
            let alpha = ((rank as f64 - 1.0) / (open - cover.width).max(1) as f64).clamp(0.0, 1.0);
            if gap >= MAX_GAP {
                gap = 0;
                match self.resample(&mut population, &mut spare, alpha, rng) {
                    Some(ln_factor) => ln_scale += ln_factor,
                    None => return Ok(f64::NEG_INFINITY),
                }
            }
            let own = cover.cells_of(element as u32);
            let relation = pivots.first().filter(|pivot| pivot.0 == element).map(|pivot| &pivot.1);
            let step = Step { population: &mut population, own, relation, alpha: alpha as f32, rng };
            simd.enter(
                #[inline(always)]
                || step.run(),
            );
            gap += if relation.is_some() { MAX_GAP / 2 } else { 1 };
            pivots = &pivots[usize::from(relation.is_some())..];
            population.left[cells] -= 1;
            for &cell in own {
                population.left[cell as usize] -= 1;
                open -= usize::from(population.left[cell as usize] == 0);
            }
        }
        Ok(ln_scale + (population.weights.as_flattened().iter().sum::<f64>() / (batches * BATCH) as f64).ln())
    }

    /// Resamples the population if it has grown uneven, and takes a common factor out of the weights. Gives that
    /// factor's logarithm, unless all are dead.
    fn resample(
        &self,
        population: &mut Population,
        spare: &mut Vec<Batch<f32>>,
        alpha: f64,
        rng: &mut ChaCha8Rng,
    ) -> Option<f64> {
        let rows = population.left.len();
        let open: Vec<usize> = (0..rows).filter(|&row| population.left[row] > 0).collect();
        let mut ln_guesses = vec![[0.0; BATCH]; population.weights.len()];
        for &row in &open {
            let left = population.left[row];
            let power = if row + 1 < rows { alpha } else { 1.0 - alpha * self.cover.width as f64 };
            let ln_factorials = &self.ln_factorials[..=left];
            for (ln_guesses, needs) in ln_guesses.iter_mut().zip(population.needs.chunks(rows)) {
                for (ln_guess, &need) in ln_guesses.iter_mut().zip(&needs[row]) {
                    let need = (need as u32 as usize).min(left);
                    *ln_guess -= power * (ln_factorials[need] + ln_factorials[left - need]);
                }
            }
        }
        let (weights, ln_guesses) = (population.weights.as_flattened_mut(), ln_guesses.as_flattened());
        let live = ln_guesses.iter().zip(&*weights).filter(|&(_, &weight)| weight > 0.0);
        let best = live.map(|(&ln_guess, _)| ln_guess).reduce(f64::max)?;
        let guesses: Vec<f64> =
            ln_guesses.iter().map(|ln_guess| (ln_guess - best).clamp(-100.0, 0.0).exp()).collect();
        let scores = || weights.iter().zip(&guesses).map(|(weight, guess)| weight * guess);
        let mean = scores().sum::<f64>() / weights.len() as f64;
        let mean_square = scores().map(|score| (score / mean).powi(2)).sum::<f64>() / weights.len() as f64;
        if mean_square * LEAST_EFFECTIVE <= 1.0 {
            weights.iter_mut().for_each(|weight| *weight /= mean);
            return Some(mean.ln());
        }
        // Systematic resampling: each has score / mean offspring on average.
        let (mut parents, mut credit) = (Vec::with_capacity(weights.len() + 1), rng.random::<f64>());
        for (parent, score) in scores().enumerate() {
            credit += score / mean;
            while credit >= 1.0 {
                parents.push(parent);
                credit -= 1.0;
            }
        }
        // Rounding may leave one too few or too many.
        parents.resize(weights.len(), *parents.last()?);
        weights.iter_mut().zip(&parents).for_each(|(weight, &parent)| *weight = 1.0 / guesses[parent]);
        spare.resize(population.needs.len(), [0.0; BATCH]);
        let old = population.needs.as_flattened();
        for (needs, parents) in spare.chunks_mut(rows).zip(parents.chunks(BATCH)) {
            let starts: Batch<usize> =
                std::array::from_fn(|i| parents[i] / BATCH * rows * BATCH + parents[i] % BATCH);
            for (row, needs) in needs.iter_mut().enumerate() {
                *needs = if population.left[row] > 0 {
                    starts.map(|start| old[start + row * BATCH])
                } else {
                    [0.0; BATCH]
                };
            }
        }
        std::mem::swap(&mut population.needs, spare);
        Some(mean.ln())
    }
}

/// Decides one element, which lies in the cells `own`, for the whole population.
struct Step<'a> {
    population: &'a mut Population,
    own: &'a [u32],
    relation: Option<&'a Relation>,
    alpha: f32,
    rng: &'a mut ChaCha8Rng,
}

impl Step<'_> {
    /// The loops are plain ones, which the compiler vectorizes for the instructions at hand.
    #[inline(always)]
    fn run(self) {
        let Step { population: Population { needs, weights, left }, own, relation, alpha, rng } = self;
        let (all, rest) = (left.len() - 1, 1.0 - alpha * own.len() as f32);
        for (needs, weights) in needs.chunks_mut(left.len()).zip(weights) {
            let mut log_odds = [0.0; BATCH];
            for (log_odds, &need) in log_odds.iter_mut().zip(&needs[all]) {
                *log_odds = rest * log2(need / (left[all] as f32 - need));
            }
            // Zero where the element cannot be taken, and where it cannot be left.
            let (mut to_take, mut to_leave) = ([1.0; BATCH], [1.0; BATCH]);
            // Four factors below 2²⁴ fit a float.
            for cells in own.chunks(4) {
                let (mut takes, mut leaves) = ([1.0; BATCH], [1.0; BATCH]);
                for &cell in cells {
                    let (needs, left) = (&needs[cell as usize], left[cell as usize] as f32);
                    for i in 0..BATCH {
                        takes[i] *= needs[i];
                        leaves[i] *= left - needs[i];
                    }
                }
                for i in 0..BATCH {
                    log_odds[i] += alpha * log2(takes[i] / leaves[i]);
                    to_take[i] = if takes[i] > 0.0 { to_take[i] } else { 0.0 };
                    to_leave[i] = if leaves[i] > 0.0 { to_leave[i] } else { 0.0 };
                }
            }
            if let Some(relation) = relation {
                let mut counts = [0u64; BATCH];
                for &(cell, coefficient) in relation {
                    for (count, &need) in counts.iter_mut().zip(&needs[cell as usize]) {
                        // The bits of need + 2²³ end in the need itself, and 2³¹ ≡ 1.
                        *count +=
                            u64::from(coefficient as u32) * u64::from((need + GRAINS).to_bits() & 0x7f_ffff);
                        *count = (*count & PRIME) + (*count >> 31);
                    }
                }
                for i in 0..BATCH {
                    to_take[i] = if counts[i] % PRIME == 1 { to_take[i] } else { 0.0 };
                    to_leave[i] = if counts[i] % PRIME == 0 { to_leave[i] } else { 0.0 };
                }
            }
            let mut random = [0u32; BATCH];
            rng.fill(&mut random[..]);
            let mut taken = [0.0; BATCH];
            for i in 0..BATCH {
                let grains = (GRAINS - 2.0) / (1.0 + exp2(-log_odds[i])) + 1.0;
                let grains = to_take[i] * if to_leave[i] > 0.0 { grains.floor() } else { GRAINS };
                let take = (((random[i] >> 9) as i32) as f32) < grains;
                taken[i] = if take { 1.0 } else { 0.0 };
                let (allowed, grains) =
                    if take { (to_take[i], grains) } else { (to_leave[i], GRAINS - grains) };
                weights[i] *= f64::from(allowed * GRAINS) / f64::from(grains);
            }
            for row in own.iter().map(|&cell| cell as usize).chain([all]) {
                needs[row].iter_mut().zip(taken).for_each(|(need, taken)| *need -= taken);
            }
        }
    }
}

/// log₂ |x| to within 0.01, and finite for any bits at all.
#[inline(always)]
fn log2(x: f32) -> f32 {
    let bits = (x.to_bits() & 0x7fff_ffff) as i32;
    let fraction = (bits & 0x7f_ffff) as f32 / GRAINS;
    ((bits >> 23) - 127) as f32 + fraction * (1.3466 - 0.3466 * fraction)
}

/// 2^x to within 0.3%, for a finite x that is first brought within ±60.
#[inline(always)]
fn exp2(x: f32) -> f32 {
    let x = x.clamp(-60.0, 60.0);
    let fraction = x - x.floor();
    let power = f32::from_bits((x.floor() + (127.0 + GRAINS)).to_bits() << 23);
    power * (1.0 + fraction * (0.6602 + 0.3398 * fraction))
}
