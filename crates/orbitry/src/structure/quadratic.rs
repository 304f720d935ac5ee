//! Burnside's sum where no relation has over two arguments and the only operations are constants.
//!
//! The fixed structures then number Π own(r) over the cycles, times cross^gcd(r, s) over the pairs of
//! cycles. As gcd(r, s) = Σ φ(d) over the common divisors, the cycles chosen so far affect the others only
//! through N_d, the number of them whose length d divides. So partial cycle types that agree in their size
//! and in every N_d that still matters are merged into one *state*. Lengths are taken by decreasing largest
//! prime factor, which lets N_d be forgotten early: the 4 million types of size 70 need 7,176 states at once.

use malachite::base::num::arithmetic::traits::{DivExactAssign, Factorial};
use malachite::{Integer, Natural};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Signature;
use super::count::WHAT;
use super::powers::product;
use super::signature::{Kind, Part};
use crate::arith::number::{factor, log2_factorial, totient};
use crate::arith::weight::Weight;
use crate::error::Result;
use crate::job::parallel;
use crate::job::{Cost, Job, Units};
use crate::sort::SharedSort;

/// A table with more states is cut into parts that go on separately, which bounds the memory.
const MAX_STATES: usize = 1 << 18;
/// The same for the cut into units that are stored, and the names of the stage after either cut.
const EARLY_STATES: usize = 1 << 13;
const EARLY_STAGE: &str = "summing over partial cycle types";
const LATE_STAGE: &str = "summing over cycle types";
/// Up to this size N_d fits a byte, since fixed points come last.
const MAX_SIZE: u64 = 500;
/// A smaller table is not worth sharing among threads.
const PARALLEL_STATES: usize = 1500;

/// N_d for the lengths d that are still to come and would fit, by increasing d.
type Key = SmallVec<[u8; 16]>;
/// For each number of points used, the states with their sums of n!·(fixed structures)/(centralizer order).
type Table = Vec<Vec<(Key, Natural)>>;

/// The number 2^twos · 3^threes.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
struct Smooth {
    twos: u64,
    threes: u64,
}

pub(super) struct Quadratic {
    n: u64,
    relations: Signature,
    /// The parts of arity 0, which depend on the fixed points alone.
    constants: Signature,
    cross: Smooth,
    max_states: usize,
}

impl Quadratic {
    /// The method for sizes up to n, if it applies.
    pub fn new(signature: &Signature, n: u64) -> Option<Quadratic> {
        let fits = |part: &Part| match part.kind {
            Kind::Relation { mark, .. } => {
                mark.is_none() && (part.arity < 2 || part.arity == 2 && n <= MAX_SIZE)
            }
            Kind::Operation { .. } => part.arity == 0,
        };
        if signature.opposite || !signature.parts.iter().all(fits) {
            return None;
        }
        let (constants, relations) = signature.parts.iter().partition(|part| part.arity == 0);
        let (constants, relations) = (Signature::new(constants, false), Signature::new(relations, false));
        let (one, two) = (fixed(&relations, 1, 1)?, fixed(&relations, 1, 2)?);
        let cross = Smooth { twos: two.twos - 2 * one.twos, threes: two.threes - 2 * one.threes };
        Some(Quadratic { n, relations, constants, cross, max_states: MAX_STATES })
    }

    #[cfg(test)]
    pub fn with_max_states(self, max_states: usize) -> Quadratic {
        Quadratic { max_states, ..self }
    }

    fn cost(&self) -> Cost {
        let n = self.n as f64;
        let value_bytes = (log2_factorial(n) + self.relations.bits(self.n)) / 8.0 + 64.0;
        if self.cross == Smooth::default() {
            let seconds = n * n * n.max(1.0).ln() * value_bytes * 2e-10;
            return Cost { seconds, bytes: 3.0 * n * value_bytes };
        }
        // Fitted to runs. Past the bound on the states, fewer of them merge.
        let states = (1.167 * n.sqrt() - 1.0).exp();
        let excess = (states / MAX_STATES as f64).max(1.0);
        let tables = excess.min(rayon::current_num_threads() as f64) + 1.0;
        let bytes = tables * states.min(MAX_STATES as f64) * (200.0 + value_bytes / 5.0);
        Cost { seconds: 1e-8 * states * value_bytes * excess.powf(0.8), bytes }
    }

    pub fn count(&self, sizes: &[u64], job: &Job) -> Result<Vec<Weight>> {
        job.admit(WHAT, self.cost(), self.relations.way_on())?;
        let mut lengths: Vec<u64> = (2..=self.n).collect();
        lengths.shared_sort_by_cached_key(|&length| {
            std::cmp::Reverse((factor(length).last().copied().map(|f| f.0), length))
        });
        lengths.push(1);
        let mut table = vec![Vec::new(); self.n as usize + 1];
        table[0].push((Key::from_elem(0, self.tracked(&lengths).len()), Natural::factorial(self.n)));

        // States in different parts cannot merge, so the parts are few: their number grows little faster than the
        // states. Eight parts take 1.7 times the steps at size 120, however early the cut. So one machine goes on
        // with one table while that fits, and shards and checkpoints cut it while it is small.
        let is_early = job.is_recorded() && !job.resumes(LATE_STAGE);
        let (table, lengths) =
            self.advance(table, &lengths, if is_early { EARLY_STATES } else { self.max_states }, job)?;
        let stage = if is_early && lengths.len() > 1 { EARLY_STAGE } else { LATE_STAGE };
        let parts = if lengths.len() == 1 { 1 } else { 4 << (self.n.saturating_sub(135) / 12).min(12) };
        let parts = cut(table, if stage == EARLY_STAGE { parts.max(8) } else { parts }, |used| {
            (self.n - used + 8).pow(3)
        });
        let sums = job.sum_units(Units { stage, count: parts.len() }, |unit| {
            let mut table = vec![Vec::new(); self.n as usize + 1];
            parts[unit].iter().for_each(|(used, state)| table[*used].push(state.clone()));
            let mut sums = vec![Natural::default(); sizes.len()];
            self.finish(table, lengths, sizes, &mut sums, job)?;
            Ok(sums.into_iter().map(Integer::from).collect())
        })?;
        let order = Integer::from(Natural::factorial(self.n));
        let count = |i| sums.get(i).map_or_else(Weight::zero, |sum| Weight::constant(sum / &order));
        Ok((0..sizes.len()).map(count).collect())
    }

    /// The lengths whose N_d is in a key, while these lengths are to come.
    fn tracked(&self, lengths: &[u64]) -> Vec<u64> {
        let matters = |d: &u64| self.cross != Smooth::default() && *d <= self.n;
        let mut tracked: Vec<_> = lengths.iter().copied().filter(matters).collect();
        tracked.shared_sort();
        tracked
    }

    /// Takes lengths until only the fixed points are left or the table is too large.
    fn advance<'a>(
        &self,
        mut table: Table,
        mut lengths: &'a [u64],
        max_states: usize,
        job: &Job,
    ) -> Result<(Table, &'a [u64])> {
        while lengths.len() > 1 {
            table = self.step(table, lengths, job)?;
            lengths = &lengths[1..];
            if table.iter().map(Vec::len).sum::<usize>() > max_states {
                break;
            }
        }
        Ok((table, lengths))
    }

    /// Adds to the sum for each size every completion of these states.
    fn finish(
        &self,
        table: Table,
        lengths: &[u64],
        sizes: &[u64],
        sums: &mut [Natural],
        job: &Job,
    ) -> Result<()> {
        let (table, lengths) = self.advance(table, lengths, self.max_states, job)?;
        if lengths.len() == 1 {
            return self.add_fixed_points(table, sizes, sums, job);
        }
        for part in cut(table, 2, |_| 1).into_iter().rev() {
            let mut table = vec![Vec::new(); self.n as usize + 1];
            part.into_iter().for_each(|(used, state)| table[used].push(state));
            self.finish(table, lengths, sizes, sums, job)?;
        }
        Ok(())
    }

    /// Adds any number of cycles of the first length to each state.
    fn step(&self, mut table: Table, lengths: &[u64], job: &Job) -> Result<Table> {
        let (r, before, after) = (lengths[0], self.tracked(lengths), self.tracked(&lengths[1..]));
        let own = fixed(&self.relations, r, 1);
        let divisors = |tracked: &[u64]| -> Vec<(usize, u64)> {
            (0..).zip(tracked).filter(|&(_, d)| r % d == 0).map(|(i, &d)| (i, totient(d))).collect()
        };
        let (read, raised) = (divisors(&before), divisors(&after));
        let dropped = before.partition_point(|&d| d < r);
        let is_large = table.iter().map(Vec::len).sum::<usize>() > PARALLEL_STATES;

        // Layers whose sizes differ modulo r have nothing to do with each other.
        let mut chains: Vec<Vec<_>> = (0..r).map(|_| Vec::new()).collect();
        (0..).zip(&mut table).for_each(|(used, layer)| chains[(used % r) as usize].push((used, layer)));
        let follow = |chain: Vec<(u64, &mut Vec<(Key, Natural)>)>| {
            // The states that got a cycle in the last round: key, sum, Σ gcd with r, and cycles of length r.
            let mut growing: Vec<(Key, Natural, u64, u64)> = Vec::new();
            for (used, layer) in chain {
                job.check()?;
                let width = after.partition_point(|&d| d <= self.n - used);
                let room = own.filter(|_| used + r <= self.n);
                if growing.is_empty() && room.is_none() && layer.iter().all(|state| state.0.len() == width) {
                    continue;
                }
                for (mut key, sum) in layer.drain(..) {
                    let mut meetings = 0;
                    if dropped < key.len() {
                        meetings = read.iter().map(|&(i, phi)| u64::from(key[i]) * phi).sum();
                        key.remove(dropped);
                    }
                    growing.push((key, sum, meetings, 0));
                }
                let mut merged = FxHashMap::<Key, Natural>::default();
                merged.reserve(growing.len());
                for (key, sum, meetings, cycles) in &mut growing {
                    let total = merged.entry(Key::from_slice(&key[..width])).or_default();
                    let Some(own) = room else {
                        *total += std::mem::take(sum);
                        continue;
                    };
                    *total += &*sum;
                    *cycles += 1;
                    self.add_cycle(sum, own, *meetings, r * *cycles);
                    *meetings += r;
                    raised.iter().take_while(|divisor| divisor.0 < width).for_each(|&(i, _)| key[i] += 1);
                }
                if room.is_none() {
                    growing.clear();
                }
                *layer = merged.into_iter().collect();
            }
            Ok(())
        };
        if is_large {
            parallel::consume(chains, follow)?;
        } else {
            chains.into_iter().try_for_each(follow)?;
        }
        Ok(table)
    }

    /// Multiplies by what one more cycle brings: own · cross^meetings / symmetries.
    fn add_cycle(&self, sum: &mut Natural, own: Smooth, meetings: u64, symmetries: u64) {
        sum.div_exact_assign(Natural::from(symmetries));
        let threes = own.threes + self.cross.threes * meetings;
        if threes > 0 {
            *sum *= product(&[(3, threes)]);
        }
        *sum <<= own.twos + self.cross.twos * meetings;
    }

    fn add_fixed_points(&self, table: Table, sizes: &[u64], sums: &mut [Natural], job: &Job) -> Result<()> {
        let own = fixed(&self.relations, 1, 1).expect("the identity fixes everything");
        let mut factors = Vec::new();
        let with_constants: Vec<Natural> = (0..=self.n)
            .map(|points| {
                self.constants.factors(&[(1, points)], false, &mut factors);
                factors.iter().map(|factor| Natural::from(factor.choices)).product()
            })
            .collect();
        for (used, layer) in (0..).zip(table) {
            for (key, mut sum) in layer {
                job.check()?;
                let (cycles, mut points) = (key.first().map_or(0, |&count| u64::from(count)), 0);
                for (&size, total) in sizes.iter().zip(&mut *sums).filter(|(size, _)| **size >= used) {
                    while used + points < size {
                        self.add_cycle(&mut sum, own, cycles + points, points + 1);
                        points += 1;
                    }
                    *total += &sum * &with_constants[points as usize];
                }
            }
        }
        Ok(())
    }
}

/// The number of relations that `count` cycles of one length fix, unless it is zero.
fn fixed(relations: &Signature, length: u64, count: u64) -> Option<Smooth> {
    let mut factors = Vec::new();
    relations.factors(&[(length, count)], false, &mut factors);
    let exponent = |base| factors.iter().filter(|factor| factor.choices == base).map(|f| f.orbits).sum();
    (exponent(0) == 0).then(|| Smooth { twos: exponent(2), threes: exponent(3) })
}

/// The states in sorted order with their sizes, in at most `parts` runs of about equal weight.
fn cut(table: Table, parts: u64, weight: impl Fn(u64) -> u64) -> Vec<Vec<(usize, (Key, Natural))>> {
    let total: u64 = (0..).zip(&table).map(|(used, layer)| weight(used) * layer.len() as u64).sum();
    let (mut runs, mut before) = (vec![Vec::new(); parts as usize], 0);
    for (used, mut layer) in table.into_iter().enumerate() {
        layer.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        for state in layer {
            runs[(u128::from(before) * u128::from(parts) / u128::from(total)) as usize].push((used, state));
            before += weight(used as u64);
        }
    }
    runs.retain(|run| !run.is_empty());
    runs
}
