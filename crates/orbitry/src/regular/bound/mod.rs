//! The upper bounds of Kollár and Mačaj on the number of regular families in S_n, for all r together.
//!
//! Write each permutation as an arrangement of a set of n numbers with sum s. In a regular family, every
//! position adds up to a multiple of s. Both bounds count the subsets of S_n that meet such a congruence.

mod bases;
mod coefficients;
mod floating;
mod modular;
mod multivariate;

use malachite::Natural;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::arith::simd::Simd;
use crate::combinat::arrangements::arrangements;
use crate::error::{Error, Result};
use crate::job::Job;

/// Up to this degree, the subsets of half the group are few enough to list, whatever the modulus.
const MAX_DEGREE_BY_HALVES: usize = 4;

/// The number of subsets of S_n in which every position adds up to a multiple of the set's sum.
pub fn multivariate(set: &[u64], job: &Job) -> Result<Natural> {
    let sum = checked_set(set)?;
    if set.len() <= MAX_DEGREE_BY_HALVES {
        let lists = arrangements(set.len());
        let vectors = lists.iter().map(|list| list.iter().map(|&i| set[i as usize].into()).collect());
        return Ok(by_halves(&vectors.collect::<Vec<_>>(), sum.into()));
    }
    multivariate::bound(set, sum, Simd::best(), job)
}

/// The number of subsets of S_n whose weight is a multiple of the set's sum times the weights' sum.
pub fn one_variable(set: &[u64], weights: &[u64], job: &Job) -> Result<Natural> {
    let sum = checked_set(set)?;
    if weights.len() != set.len() {
        let message = format!("the set has {} numbers, but the weights are {}", set.len(), weights.len());
        return Err(Error::input(message).help("give one weight for each number of the set"));
    }
    let modulus = u128::from(sum) * u128::from(checked_sum(weights, "the weights")?);
    if set.len() <= MAX_DEGREE_BY_HALVES {
        let vectors: Vec<_> = exponents(set, weights).into_iter().map(|exponent| vec![exponent]).collect();
        return Ok(by_halves(&vectors, modulus));
    }
    coefficients::bound(set, weights, modulus, job)
}

/// The sum of a set that has no repeats.
fn checked_set(set: &[u64]) -> Result<u64> {
    let mut seen = FxHashSet::default();
    match set.iter().find(|&&number| !seen.insert(number)) {
        Some(number) => {
            Err(Error::input(format!("the set repeats {number}")).help("its numbers must all differ"))
        }
        None => checked_sum(set, "the set"),
    }
}

fn checked_sum(numbers: &[u64], name: &str) -> Result<u64> {
    match numbers.iter().try_fold(0u64, |sum, &number| sum.checked_add(number)).filter(|&sum| sum < 1 << 63) {
        Some(0) => Err(Error::input(format!("{name} must have a positive sum"))),
        Some(sum) => Ok(sum),
        None => Err(Error::refused(format!("{name} must have a sum below 2^63"))),
    }
}

/// The weight of each permutation.
fn exponents(set: &[u64], weights: &[u64]) -> Vec<u128> {
    let term = |(&i, &weight): (&u8, &u64)| u128::from(set[i as usize]) * u128::from(weight);
    arrangements(set.len()).iter().map(|list| list.iter().zip(weights).map(term).sum()).collect()
}

/// The number of subsets of `vectors` that add up to zero, by matching the sums of the two halves.
fn by_halves(vectors: &[Vec<u128>], modulus: u128) -> Natural {
    let subset_sums = |half: &[Vec<u128>]| {
        let mut sums = vec![vec![0; vectors[0].len()]];
        for vector in half {
            for i in 0..sums.len() {
                sums.push(sums[i].iter().zip(vector).map(|(a, b)| (a + b) % modulus).collect());
            }
        }
        sums
    };
    let (left, right) = vectors.split_at(vectors.len() / 2);
    let mut wanted: FxHashMap<Vec<u128>, u64> = FxHashMap::default();
    for sum in subset_sums(left) {
        *wanted.entry(sum.iter().map(|a| (modulus - a) % modulus).collect()).or_default() += 1;
    }
    subset_sums(right).iter().filter_map(|sum| wanted.get(sum)).sum::<u64>().into()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn text(bound: Result<Natural>) -> String {
        bound.map_or_else(|error| error.to_string(), |bound| bound.to_string())
    }

    /// The definition: a table of the subsets by the sums of their positions. The last follows from the rest.
    fn by_table(set: &[u64; 5]) -> Natural {
        let s = set.iter().sum::<u64>() as usize;
        let mut table = vec![0u128; s.pow(4)];
        table[0] = 1;
        for list in arrangements(5) {
            let mut moved = table.clone();
            for (position, &i) in list[..4].iter().enumerate() {
                let step = s.pow(position as u32);
                moved
                    .chunks_mut(s * step)
                    .for_each(|chunk| chunk.rotate_right(set[i as usize] as usize * step));
            }
            table.iter_mut().zip(moved).for_each(|(count, more)| *count += more);
        }
        table[0].into()
    }

    #[test]
    fn the_published_tables() {
        let job = Job::new();
        for (set, bound) in [
            (&[1, 2, 4, 8][..], "5112"),
            (&[1, 4, 16, 64], "1200"),
            (&[1, 8, 64, 512], "1200"),
            (&[1, 2, 4, 8, 16], "1439304569993444516046531000316"),
            (&[1, 2, 5, 11, 24], "388799463844737009990155623596"),
            (&[1, 3, 9, 27, 87], "5109628694684595790776607756"),
        ] {
            assert_eq!(text(multivariate(set, &job)), bound);
        }
        assert_eq!(text(one_variable(&[1, 2, 3, 4], &[1, 2, 5, 15], &job)), "73142");
        let bound = one_variable(&[1, 2, 4, 8, 16], &[1, 3, 9, 27, 81], &job);
        assert_eq!(text(bound), "354366324777036964259099317446430");
    }

    #[test]
    fn slow_composite_sums_agree_with_the_definition() {
        for set in [[0, 1, 2, 3, 4], [1, 2, 3, 4, 5], [1, 2, 3, 4, 6], [5, 1, 7, 2, 3]] {
            let expected = by_table(&set);
            for instructions in Simd::available() {
                let bound = multivariate::bound(&set, set.iter().sum(), instructions, &Job::new());
                assert_eq!(bound.unwrap(), expected, "{set:?}");
            }
        }
    }

    #[test]
    fn six_points_keep_their_bound_under_a_unit() {
        // Modulo 23, twice the first set is the second; but for the congruence only residues matter.
        let bound = |set: &[u64]| multivariate::bound(set, 23, Simd::best(), &Job::new()).unwrap();
        let first = bound(&[1, 2, 3, 4, 5, 8]);
        assert_eq!(first, bound(&[16, 2, 4, 6, 8, 10]));
        // The sums of 720 random vectors are very nearly uniform on 23⁵ values.
        let ratio = (first * Natural::from(23u32.pow(5)) * Natural::from(1_000_000_000u32)) >> 720u32;
        assert!(ratio == 999_999_999u32 || ratio == 1_000_000_000u32, "{ratio}");
    }

    #[test]
    fn bad_input_is_named() {
        let job = Job::new();
        assert!(text(multivariate(&[1, 2, 2, 4], &job)).contains("repeats 2"));
        assert!(text(multivariate(&[], &job)).contains("positive sum"));
        assert!(text(multivariate(&[u64::MAX, 1], &job)).contains("below 2^63"));
        assert!(text(multivariate(&[1, 25, 625, 15625, 390625], &job)).contains("would need"));
        assert!(text(multivariate(&(1..300).collect::<Vec<_>>(), &job)).contains("would need"));
        assert!(text(one_variable(&[1, 2, 3], &[1, 2], &job)).contains("weights are 2"));
        assert!(text(one_variable(&[1, 2], &[0, 0], &job)).contains("weights must have"));
        assert!(text(one_variable(&[1, 2, 3, 4, 1 << 60], &[1 << 60; 5], &job)).contains("would need"));
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn slow_the_general_methods_agree_with_listing(
            set in prop::collection::btree_set(1..30u64, 3..=4),
            weights in prop::collection::vec(1..20u64, 4),
        ) {
            let (job, set) = (Job::new(), Vec::from_iter(set));
            let (weights, sum) = (&weights[..set.len()], set.iter().sum::<u64>());
            for instructions in Simd::available() {
                prop_assert_eq!(text(multivariate::bound(&set, sum, instructions, &job)), text(multivariate(&set, &job)));
            }
            let modulus = u128::from(sum * weights.iter().sum::<u64>());
            prop_assert_eq!(text(coefficients::bound(&set, weights, modulus, &job)), text(one_variable(&set, weights, &job)));
        }
    }
}
