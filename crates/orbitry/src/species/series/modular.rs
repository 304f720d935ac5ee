//! Exact counts from runs modulo many primes. Primes are added until spare ones confirm every count.

use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashSet;

use super::layout::Layout;
use super::residues::Batch;
use super::{Solver, WAY_ON};
use crate::arith::crt::{Lifter, primes_for};
use crate::arith::lanes::{self, LANES};
use crate::arith::primes::{SUPPLY, is_among_primes, primes};
use crate::arith::relaxed::MAX_LENGTH;
use crate::arith::weight::Weight;
use crate::error::{Error, Result};
use crate::job::record::damaged;
use crate::job::{Cost, Job, Units, parallel};
use crate::species::circuit::{Circuit, Plan};

pub const STAGE: &str = "solving the series modulo primes";
/// What a count takes beside its digits, on its way to the user.
const BYTES_PER_ENTRY: f64 = 250.0;
/// Consecutive counts have similar sizes, so they are lifted in runs of up to this many rows.
const ROWS_IN_A_RUN: usize = 32;
/// After so many rounds with too few primes, the stored batches are computed again.
const SUSPECT_ROUNDS: usize = 6;

/// The cost of counts of so many bits, at so many points, with so many entries in all.
pub fn cost(circuit: &Circuit, plan: &Plan, bits: f64, points: f64, rows: f64, entries: f64) -> Cost {
    let batches = (primes_for(bits) / LANES as f64).ceil();
    let digits: f64 = circuit
        .gates
        .iter()
        .flat_map(|gate| gate.scalars())
        .map(|scalar| 4e-7 * scalar.terms().len() as f64 + 2e-10 * scalar.bits())
        .sum();
    let run = 1e-4 + digits + plan.seconds(circuit, false) + points * plan.seconds(circuit, true);
    let (coefficients, vectors) = plan.peak(circuit);
    let at_once = rayon::current_num_threads() as f64;
    Cost {
        seconds: batches * run + entries * (3e-7 + 2e-10 * bits.powf(1.3)),
        bytes: 64.0
            * (at_once * (coefficients + vectors) + at_once.min(batches) * rows * points + batches * entries)
            + entries * (BYTES_PER_ENTRY + bits / 16.0),
    }
}

impl Solver<'_> {
    /// For each output, its counts in the layout. `bits` is a guess of the size of the largest.
    pub(super) fn modulo_primes(
        &self,
        circuit: &Circuit,
        plan: &Plan,
        layout: &Layout,
        mut bits: f64,
        job: &Job,
    ) -> Result<Vec<Vec<Weight>>> {
        let rows = (layout.sizes.end() - layout.sizes.start() + 1) as f64 * circuit.outputs.len() as f64;
        let entries = match layout.points {
            1 => rows,
            _ => {
                layout.sizes.clone().map(|n| layout.entries(n) as f64).sum::<f64>()
                    * circuit.outputs.len() as f64
            }
        };
        let (mut supply, mut batches) = (primes(self.seed), Vec::<Vec<u64>>::new());
        let solve = |primes: [u64; LANES]| {
            lanes::run(self.simd, primes, Batch { circuit, plan, layout, primes, job })
        };
        let mut rounds = 0;
        loop {
            job.admit("this series", cost(circuit, plan, bits, layout.points as f64, rows, entries), WAY_ON)?;
            if primes_for(bits) > (SUPPLY - LANES) as f64 || plan.order >= MAX_LENGTH {
                let message = format!(
                    "this series is too large: the limits are {MAX_LENGTH} terms, and 11 million bits in each"
                );
                return Err(Error::refused(message).help(WAY_ON));
            }
            let wanted = (primes_for(bits) as usize).div_ceil(LANES).max(batches.len() + 1);
            let known: Vec<u64> = batches.iter().flat_map(|batch| &batch[..LANES]).copied().collect();
            let fresh: Vec<u64> = supply
                .by_ref()
                .filter(|p| !known.contains(p))
                .take(LANES * (wanted - batches.len()))
                .collect();
            let (fresh, _) = fresh.as_chunks::<LANES>();
            let units = Units { stage: STAGE, count: fresh.len() };
            batches.extend(job.map_units(units, |unit| solve(fresh[unit]))?);
            if let Some(counts) = lift(circuit, layout, &batches, job)? {
                return Ok(counts);
            }
            rounds += 1;
            // No number of primes confirms a count from a wrong residue, as a stored batch might hold.
            if rounds == SUSPECT_ROUNDS && job.is_recorded() {
                parallel::for_each(batches.len(), &|i| {
                    let is_right = solve(std::array::from_fn(|lane| batches[i][lane]))? == batches[i];
                    if is_right { Ok(()) } else { Err(damaged().within("a stored state")) }
                })?;
            }
            bits = (50 * LANES * batches.len()) as f64 * if batches.len() < 8 { 2.0 } else { 1.25 };
        }
    }
}

/// The counts, unless the primes are too few for one of them.
fn lift(
    circuit: &Circuit,
    layout: &Layout,
    batches: &[Vec<u64>],
    job: &Job,
) -> Result<Option<Vec<Vec<Weight>>>> {
    let mut start = 1;
    let mut rows: Vec<(usize, usize)> = Vec::new();
    for (_, n) in layout.rows(circuit) {
        rows.push((n, start));
        start += layout.entries(n);
    }
    // Batches may come from stored files.
    let primes: Vec<u64> = batches.iter().flat_map(|batch| batch.iter().take(LANES)).copied().collect();
    if job.is_recorded()
        && (batches.iter().any(|batch| batch.len() != LANES * start)
            || !primes.iter().all(|&prime| is_among_primes(prime))
            || FxHashSet::from_iter(&primes).len() < primes.len())
    {
        return Err(damaged().within("a stored state"));
    }
    let lifter = Lifter::new(&primes);
    let stage = job.stage("joining the primes", rows.len() as u64);
    // The last rows are the likeliest to need more primes, so they go first.
    let (runs, too_few) = (rows.rchunks(ROWS_IN_A_RUN).collect::<Vec<_>>(), AtomicBool::new(false));
    let lifted = parallel::map(runs.len(), |run| {
        let (mut bits, mut weights) = (u64::MAX >> 8, Vec::new());
        for &(n, start) in runs[run].iter().rev().take_while(|_| !too_few.load(Ordering::Relaxed)) {
            let term = |entry: usize| {
                let value =
                    lifter.lift(|i| batches[i / LANES][(start + entry) * LANES + i % LANES], &mut bits)?;
                Some((layout.monomial(n, entry), value))
            };
            match (0..layout.entries(n)).map(term).collect::<Option<Weight>>() {
                Some(weight) => weights.push(weight),
                None => too_few.store(true, Ordering::Relaxed),
            }
            stage.advance(1)?;
        }
        Ok(weights)
    })?;
    if too_few.into_inner() {
        return Ok(None);
    }
    let mut weights: Vec<Weight> = lifted.into_iter().flatten().collect();
    let per_output = layout.sizes.clone().count();
    Ok(Some(
        circuit.outputs.iter().map(|_| weights.drain(weights.len() - per_output..).rev().collect()).collect(),
    ))
}
