//! The colorings of one content that a symmetry fixes: the ways to share out its cycles among the colors.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Pow;
use malachite::base::num::basic::traits::{One, Zero};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::burnside::{product_seconds, sum_seconds};
use super::series::{Series, Shape};
use crate::arith::cycle_type::CycleType;
use crate::combinat::binomials::binomial;
use crate::error::Result;
use crate::job::{Cost, Job};

/// Up to this many points, the cost of filling bins is estimated by counting its steps.
const COUNTED_POINTS: u64 = 4096;

/// The number of cycles of each length.
type Counts = SmallVec<[u64; 8]>;

/// A cycle of `period` colors, each used `amount` times. It takes cycles of points whose lengths are
/// multiples of the period, each in `period` ways, until they have amount · period points.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bin {
    pub amount: u64,
    pub period: u64,
}

impl Bin {
    pub fn points(self) -> u64 {
        self.amount * self.period
    }

    pub fn takes(self, length: u64) -> bool {
        length.is_multiple_of(self.period) && length <= self.points()
    }
}

/// The bins of colors that stay as they are, from the fullest.
pub fn plain_bins(content: &[u64]) -> Vec<Bin> {
    sorted(content.iter().map(|&amount| Bin { amount, period: 1 }))
}

/// The bins of the colors with one amount, which a permutation of this type permutes.
pub fn cycle_bins(amount: u64, on_colors: &CycleType) -> impl Iterator<Item = Bin> + '_ {
    on_colors.lengths().map(move |period| Bin { amount, period })
}

/// The order that this module expects: no empty bin, and first the fullest, which takes what is left.
pub fn sorted(bins: impl Iterator<Item = Bin>) -> Vec<Bin> {
    let mut bins: Vec<Bin> = bins.filter(|bin| bin.amount > 0).collect();
    bins.sort_unstable_by(|a, b| b.cmp(a));
    bins
}

/// About log₂ of the number of ways: the entropy of the bins for each cycle.
pub fn bits(shape: &CycleType, bins: &[Bin]) -> f64 {
    let n = shape.size() as f64;
    let entropy = bins.iter().map(|bin| bin.points() as f64 / n * (n / bin.amount as f64).log2());
    shape.cycles() as f64 * entropy.sum::<f64>()
}

/// About how long [`fixed`] takes.
pub fn seconds(shape: &CycleType, bins: &[Bin]) -> f64 {
    by_bins_cost(shape, bins).seconds.min(by_cycles_seconds(shape, &limits(bins), bits(shape, bins)))
}

/// The number of ways to fill the bins, which are [`sorted`] and hold as many points as there are.
pub fn fixed(shape: &CycleType, bins: &[Bin], job: &Job) -> Result<Natural> {
    if !shape.parts().iter().all(|part| bins.iter().any(|bin| bin.takes(part.0))) {
        return Ok(Natural::ZERO);
    }
    if bins.is_empty() {
        return Ok(Natural::ONE);
    }
    let (cost, limits, bits) = (by_bins_cost(shape, bins), limits(bins), bits(shape, bins));
    if cost.seconds <= by_cycles_seconds(shape, &limits, bits) {
        job.admit("this count", cost, "")?;
        return by_bins(shape, bins, job);
    }
    let table = Shape::new(limits, bits / 8.0, job)?;
    let periods: Vec<u64> = bins.iter().map(|bin| bin.period).collect();
    Ok(by_cycles(shape, &periods, &table, job)?.into_coefficient(table.index(table.limits())))
}

fn limits(bins: &[Bin]) -> Vec<u64> {
    bins.iter().skip(1).map(|bin| bin.amount).collect()
}

pub fn by_cycles_seconds(shape: &CycleType, limits: &[u64], bits: f64) -> f64 {
    shape.cycles() as f64 * Shape::size_of(limits) * limits.len().max(1) as f64 * sum_seconds(bits)
}

/// The ways for every amount in each bin but the first, adding one cycle at a time. The table has a
/// variable for each of those bins.
pub fn by_cycles(shape: &CycleType, periods: &[u64], table: &Shape, job: &Job) -> Result<Series> {
    let mut ways = table.constant(1.into());
    for &(length, count) in shape.parts() {
        let first = if length % periods[0] == 0 { periods[0] } else { 0 };
        let others = periods[1..].iter().enumerate().filter(|(_, period)| length % *period == 0);
        let terms: Vec<_> = others.map(|(variable, &period)| (variable, length / period, period)).collect();
        (0..count).try_for_each(|_| table.multiply(&mut ways, first, &terms, job))?;
    }
    Ok(ways)
}

/// The parts with the most numerous last: how many of those a bin takes follows from the others.
fn parts_by_count(shape: &CycleType) -> Vec<(u64, u64)> {
    let mut parts = shape.parts().to_vec();
    parts.sort_unstable_by_key(|part| part.1);
    parts
}

/// For each size up to `most`, the number of ways to choose how many cycles of each length make it up.
fn selections(parts: &[(u64, u64)], most: u64) -> Vec<f64> {
    let mut ways = vec![0.0; most as usize + 1];
    ways[0] = 1.0;
    for &(length, count) in parts {
        let (length, too_many) = (length as usize, (length * (count + 1)) as usize);
        (too_many..ways.len()).rev().for_each(|size| ways[size] -= ways[size - too_many]);
        (length..ways.len()).for_each(|size| ways[size] += ways[size - length]);
    }
    ways
}

fn by_bins_cost(shape: &CycleType, bins: &[Bin]) -> Cost {
    let all = parts_by_count(shape);
    let parts = &all[..all.len().saturating_sub(1)];
    let bound = |points: u64| parts.iter().map(|&(l, m)| (m.min(points / l) + 1) as f64).product::<f64>();
    let most = bins.iter().skip(1).map(|bin| bin.points()).sum::<u64>();
    // The counts of selections are sharper than the bound, while they are small enough to be exact.
    let counted = (parts.len() > 1 && most <= COUNTED_POINTS && bound(most) < 1e12)
        .then(|| (selections(parts, most), selections(&all, most)));
    let (mut steps, mut states, mut peak, mut filled) = (1.0, 1.0, 1.0, 0);
    for bin in bins.iter().skip(1).rev() {
        filled += bin.points();
        let (tries, reached) = match &counted {
            Some((tried, whole)) => (tried[..=bin.points() as usize].iter().sum(), whole[filled as usize]),
            None => (bound(bin.points()), bound(filled)),
        };
        steps += states * tries;
        states = reached.min(states * tries);
        peak = states.max(peak);
    }
    let bits = bits(shape, bins);
    // With one length, the product of the binomials is taken as a tree.
    let binomials = (bits / 64.0).clamp(2.0, 50.0);
    let each = binomials * product_seconds(if parts.is_empty() { bits / steps } else { bits });
    Cost { seconds: steps * each, bytes: peak * (100.0 + bits / 4.0) + 2.0 * bits }
}

/// Fills one bin at a time. A state is the number of cycles of each length that are left.
fn by_bins(shape: &CycleType, bins: &[Bin], job: &Job) -> Result<Natural> {
    let (lengths, counts): (Counts, Counts) = parts_by_count(shape).into_iter().unzip();
    if let (&[length], &[mut left]) = (&lengths[..], &counts[..]) {
        if bins.iter().any(|bin| !bin.takes(length) || bin.points() % length != 0) {
            return Ok(Natural::ZERO);
        }
        let factors = bins.iter().map(|&bin| {
            let taken = bin.points() / length;
            left -= taken;
            job.check().map(|()| ways(left + taken, taken, bin))
        });
        return factors.product();
    }
    let mut states = FxHashMap::from_iter([(counts, Natural::ONE)]);
    for &bin in bins[1..].iter().rev() {
        let mut filling = Filling { lengths: &lengths, bin, next: FxHashMap::default(), job };
        for (left, count) in states {
            filling.take(&left, &mut Vec::new(), bin.points(), &count)?;
        }
        states = filling.next;
    }
    states.retain(|left, _| {
        left.iter().zip(&lengths).all(|(&count, &length)| count == 0 || bins[0].takes(length))
    });
    Ok(states
        .into_iter()
        .map(|(left, count)| count * Natural::from(bins[0].period).pow(left.iter().sum()))
        .sum())
}

/// The ways for a bin to take some of the cycles of one length.
fn ways(left: u64, taken: u64, bin: Bin) -> Natural {
    let chosen = binomial(left, taken);
    if bin.period == 1 { chosen } else { chosen * Natural::from(bin.period).pow(taken) }
}

struct Filling<'a> {
    lengths: &'a [u64],
    bin: Bin,
    next: FxHashMap<Counts, Natural>,
    job: &'a Job,
}

impl Filling<'_> {
    /// Tries every way to fill the `room` that is left, after `taken` cycles of the first lengths.
    fn take(&mut self, left: &[u64], taken: &mut Vec<u64>, room: u64, count: &Natural) -> Result<()> {
        if room == 0 {
            let factors = left.iter().zip(&*taken).filter(|pair| *pair.1 > 0);
            let count =
                factors.fold(count.clone(), |count, (&left, &taken)| count * ways(left, taken, self.bin));
            let state = left.iter().enumerate().map(|(i, left)| left - taken.get(i).unwrap_or(&0)).collect();
            *self.next.entry(state).or_default() += count;
            return Ok(());
        }
        self.job.check()?;
        let Some(&length) = self.lengths.get(taken.len()) else { return Ok(()) };
        let most = if self.bin.takes(length) { left[taken.len()].min(room / length) } else { 0 };
        let least = if taken.len() + 1 == self.lengths.len() { most } else { 0 };
        for cycles in least..=most {
            taken.push(cycles);
            self.take(left, taken, room - cycles * length, count)?;
            taken.pop();
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::combinat::partitions::partitions;

    #[test]
    fn both_ways_of_filling_agree() {
        let job = Job::new();
        for amounts in [[(4, 1), (2, 2), (1, 4)], [(3, 2), (3, 1), (1, 3)], [(5, 1), (4, 1), (3, 1)]] {
            let bins = amounts.map(|(amount, period)| Bin { amount, period });
            let table = Shape::new(limits(&bins), 0.0, &job).unwrap();
            for shape in partitions(12) {
                let all = by_cycles(&shape, &bins.map(|bin| bin.period), &table, &job).unwrap();
                assert_eq!(
                    by_bins(&shape, &bins, &job).unwrap(),
                    all.coefficient(table.index(table.limits()))
                );
            }
        }
    }
}
