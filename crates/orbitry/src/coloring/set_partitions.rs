//! Colors that are all interchangeable: the fixed colorings summed over the whole of Sym(k), without
//! going through its cycle types.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::DivExactAssign;
use malachite::base::num::basic::traits::{One, Zero};
use rustc_hash::FxHashMap;

use super::burnside::{Ring, product_seconds, sum_seconds};
use crate::arith::cycle_type::CycleType;
use crate::arith::number::{divisors, log2_factorial};
use crate::combinat::partitions::partition_estimate;
use crate::error::Result;
use crate::job::{Cost, Job};

/// A bound on the number of states in [`fixed`].
fn states(on_points: &CycleType, k: u64) -> f64 {
    let lengths = on_points.parts().iter().filter(|part| part.0 > 1).count() as i32;
    let by_sums = (k as f64).powi(if lengths > 1 { lengths + 1 } else { 1 });
    let by_cycles: f64 = relevant_lengths(on_points, k).iter().map(|d| (k / d + 1) as f64).product();
    by_sums.min(by_cycles).min(partition_estimate(k) * (k as f64).sqrt())
}

/// About how long [`fixed`] takes, on numbers of this size.
pub fn seconds(on_points: &CycleType, k: u64, bits: f64) -> f64 {
    let states = states(on_points, k);
    (states + k as f64) * k as f64 * 4.0 * sum_seconds(bits) + states * product_seconds(bits)
}

/// The lengths of the color cycles that matter: those that divide the length of a cycle of points.
fn relevant_lengths(on_points: &CycleType, k: u64) -> Vec<u64> {
    let mut lengths: Vec<u64> =
        on_points.parts().iter().flat_map(|part| divisors(part.0)).filter(|&d| d <= k).collect();
    lengths.sort_unstable();
    lengths.dedup();
    lengths
}

/// The number of pairs of a permutation of k colors and a coloring that it fixes together with a
/// permutation of this type on the points.
///
/// The color cycles are chosen length by length. A state holds, for each length of point cycle, how many
/// colors can start it so far, and last the number of colors left.
pub fn fixed(on_points: &CycleType, k: u64, ring: &Ring, job: &Job) -> Result<Natural> {
    let parts = on_points.parts();
    let bits = log2_factorial(k as f64) + ring.bits(on_points.cycles() as f64 * (k as f64).log2());
    job.admit(
        "this count",
        Cost { seconds: 0.0, bytes: (states(on_points, k) + k as f64) * (100.0 + bits / 4.0) },
        "",
    )?;
    let lengths = relevant_lengths(on_points, k);
    let mut start = vec![0; parts.len()];
    start.push(k);
    let mut states = FxHashMap::from_iter([(start, Natural::ONE)]);
    for (index, &d) in lengths.iter().enumerate() {
        let mut chosen = FxHashMap::<Vec<u64>, Natural>::default();
        for (mut state, mut ways) in states {
            for cycles in 1.. {
                job.check()?;
                *chosen.entry(state.clone()).or_default() += &ways;
                let left = state[parts.len()];
                if left < d {
                    break;
                }
                ways *= (left - d + 1..=left).map(Natural::from).product::<Natural>();
                ways.div_exact_assign(Natural::from(d * cycles));
                state[parts.len()] -= d;
                (0..parts.len()).filter(|&i| parts[i].0.is_multiple_of(d)).for_each(|i| state[i] += d);
            }
        }
        // Point cycles that no later length divides have all their choices now, and leave the state.
        let is_complete = |&i: &usize| {
            parts[i].0.is_multiple_of(d)
                && lengths[index + 1..].iter().all(|&e| !parts[i].0.is_multiple_of(e))
        };
        let complete: Vec<usize> = (0..parts.len()).filter(is_complete).collect();
        states = FxHashMap::default();
        for (mut state, mut ways) in chosen {
            job.check()?;
            for &i in &complete {
                ways *= ring.pow(&std::mem::take(&mut state[i]).into(), parts[i].1);
            }
            if ways != 0u32 {
                *states.entry(state).or_default() += ways;
            }
        }
    }
    let others = permutations_avoiding(&lengths, k, job)?;
    Ok(states.into_iter().map(|(state, ways)| ways * &others[state[parts.len()] as usize]).sum())
}

/// For each size up to k, the number of permutations with no cycle of these lengths.
fn permutations_avoiding(lengths: &[u64], k: u64, job: &Job) -> Result<Vec<Natural>> {
    let mut counts = vec![Natural::ONE];
    for size in 1..=k {
        job.check()?;
        // The first point's cycle of length d can be chosen in (size − 1)! / (size − d)! ways.
        let mut sum = Natural::ZERO;
        for (rest, count) in (0..).zip(&counts) {
            sum *= Natural::from(rest);
            if lengths.binary_search(&(size - rest)).is_err() {
                sum += count;
            }
        }
        counts.push(sum);
    }
    Ok(counts)
}
