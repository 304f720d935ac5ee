//! The engines, held against each other and against the definition.

use std::collections::BTreeSet;
use std::sync::Arc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::check::{Flaw, regularity};
use super::*;
use crate::combinat::arrangements::arrangements;
use crate::group::GroupKind::*;
use crate::group::tests::{closure, group, random_perm, small_groups};

/// The counts for n = 5 and r = 1 to 12.
const FIVE: [u128; 12] = [
    1344,
    11073216,
    33648210304,
    35556627992136,
    13815567990351264,
    2121177246689913216,
    136932176689787399184,
    3903784273465526580471,
    51019631577464573870464,
    314118933424557725296656,
    928113383751510852881424,
    1330229485060897649952876,
];
/// The counts for n = 6 and r = 1 to 3.
const SIX: [u128; 3] = [1128960, 147571440595200, 14777299404103656620800];

fn on_pairs(kind: GroupKind) -> Arc<Group> {
    group(OnSubsets(group(kind), Some(2)))
}

/// The same group, without its name.
fn generated(named: &Group) -> Arc<Group> {
    let generators = named.generators(&Job::new()).unwrap().to_vec();
    group(Generated { degree: named.degree() as usize, generators })
}

fn cover_of(group: &Group) -> Cover {
    Cover::new(group.chain(&Job::new()).unwrap(), &Job::new()).unwrap()
}

fn r_of(family: &[Perm], degree: u64) -> std::result::Result<usize, Flaw> {
    regularity(&family.iter().map(|g| g.images().to_vec()).collect::<Vec<_>>(), degree as usize)
}

fn listed(group: &Group, r: u64) -> Vec<Vec<Perm>> {
    let mut lister = list(group, r, &Job::new()).unwrap();
    std::iter::from_fn(|| lister.next(&Job::new()).unwrap()).collect()
}

/// Named and random groups on at least one point, of at most this order.
fn groups_up_to(order: u32) -> Vec<Arc<Group>> {
    let mut rng = ChaCha8Rng::seed_from_u64(6);
    let random = (0..300).map(|i| {
        let degree = 4 + i % 5;
        group(Generated { degree, generators: (0..3).map(|_| random_perm(degree, &mut rng)).collect() })
    });
    let groups = small_groups().into_iter().chain(random).filter(|g| (1..=16).contains(&g.degree()));
    groups.filter(|g| *g.order(&Job::new()).unwrap() <= order).collect()
}

/// The definition: the number of subsets with each table of counts, one element at a time.
fn row_by_definition(group: &Group) -> Vec<Natural> {
    let degree = group.degree() as usize;
    let elements = closure(degree, group.generators(&Job::new()).unwrap());
    let mut tables = FxHashMap::from_iter([(vec![0u8; degree * degree], 1u64)]);
    for element in elements {
        for (mut table, count) in tables.clone() {
            element.images().iter().enumerate().for_each(|(x, &y)| table[x * degree + y as usize] += 1);
            *tables.entry(table).or_default() += count;
        }
    }
    let mut row: Vec<u64> =
        (0..20).map(|r| tables.get(&vec![r; degree * degree]).copied().unwrap_or(0)).collect();
    while row.pop_if(|count| *count == 0).is_some() {}
    row.into_iter().map(Natural::from).collect()
}

#[test]
fn rows_agree_with_the_definition() {
    for group in groups_up_to(12) {
        assert_eq!(row(&group, &Job::new()).unwrap(), row_by_definition(&group), "{group:?}");
    }
}

#[test]
fn slow_listing_counting_and_finding_agree() {
    let job = Job::new();
    for group in groups_up_to(32) {
        let row = row(&group, &job).unwrap();
        for r in 0..=row.len() {
            let expected = row.get(r).cloned().unwrap_or_default();
            let families = listed(&group, r as u64);
            assert_eq!(families.iter().collect::<BTreeSet<_>>().len(), expected, "{group:?}, r = {r}");
            assert_eq!(count(&group, r as u64, &job).unwrap(), families.len(), "{group:?}, r = {r}");
            assert!(families.iter().take(20).all(|family| r_of(family, group.degree()) == Ok(r)));
            let found = find(&group, Some(r as u64), &job).unwrap();
            assert!(
                found.map_or(families.is_empty(), |family| families.contains(&family)),
                "{group:?}, r = {r}"
            );
        }
        let least = find(&group, None, &job).unwrap().map(|family| r_of(&family, group.degree()).unwrap());
        assert_eq!(least, (1..row.len()).find(|&r| row[r] > 0), "{group:?}");
    }
}

#[test]
fn known_counts_in_other_groups() {
    let job = Job::new();
    assert_eq!(row(&on_pairs(Symmetric(4)), &job).unwrap(), [1u32, 0, 82, 0, 1]);
    assert_eq!(count(&group(Alternating(5)), 2, &job).unwrap(), 11916);
    assert_eq!(listed(&group(Alternating(5)), 10).len(), 11916);
    assert_eq!(count(&on_pairs(Symmetric(5)), 1, &job).unwrap(), 144);
    assert_eq!(count(&on_pairs(Alternating(5)), 1, &job).unwrap(), 0);
    assert_eq!(row(&group(Cyclic(1 << 50)), &job).unwrap(), [1u32, 1]);
    // Each of the 8 rotations of the blocks has two complementary elements, out of 2⁸.
    let wreath = group(Wreath(group(Cyclic(2)), group(Cyclic(8))));
    assert_eq!(count(&wreath, 1, &job).unwrap(), 1u64 << 56);
}

#[test]
fn slow_the_fourier_sum_agrees_with_the_search() {
    let job = Job::new();
    for (n, rs) in [(3, &[1][..]), (4, &[1, 2, 3]), (5, &[1, 2]), (6, &[1])] {
        let searched = memoized::count(cover_of(&group(Symmetric(n))), rs, &job).unwrap();
        for instructions in Simd::available() {
            assert_eq!(fourier::count(n as usize, rs, instructions, &job).unwrap(), searched, "n = {n}");
        }
    }
}

#[test]
fn slow_the_fourier_sum_holds_past_the_middle_and_for_larger_moduli() {
    let job = Job::new();
    let four = fourier::count(4, &Vec::from_iter(1..=6), Simd::best(), &job).unwrap();
    assert_eq!(four, [24u32, 255, 640, 255, 24, 1]);
    assert_eq!(fourier::count(5, &[3, 4, 5, 6], Simd::best(), &job).unwrap(), FIVE[2..6]);
    assert_eq!(count(&group(Symmetric(6)), 118, &job).unwrap(), SIX[1]);
}

/// Meets in the middle, with no characters and no primes. Cell (x, y) has five bits, the top one a guard.
#[test]
fn slow_three_regular_families_on_five_points_by_another_method() {
    let ones: u128 = (0..25).map(|cell| 1 << (5 * cell)).sum();
    let (guards, full) = (ones << 4, ones * 19);
    let matrices: Vec<u128> =
        arrangements(5).iter().map(|g| (0..5).map(|x| 1 << (5 * (5 * x + g[x] as usize))).sum()).collect();
    let triples = |part: usize| -> Vec<u128> {
        let part = &matrices[24 * part..];
        (0..24)
            .flat_map(|i| (0..i).flat_map(move |j| (0..j).map(move |k| part[i] + part[j] + part[k])))
            .collect()
    };
    let parts: Vec<Vec<u128>> = (0..5).map(triples).collect();
    let fits = |sum: &u128| (full - sum) & guards == guards;
    let mut last_two: FxHashMap<u128, u64> = FxHashMap::default();
    for a in &parts[3] {
        parts[4].iter().map(|b| a + b).filter(fits).for_each(|sum| *last_two.entry(sum).or_default() += 1);
    }
    let mut total = 0;
    for (first, weight) in symmetry::first_choices(&cover_of(&group(Symmetric(5))), 3, &Job::new()).unwrap() {
        let first: u128 = first.iter().map(|&g| matrices[g as usize]).sum();
        for two in parts[1].iter().map(|b| first + b).filter(fits) {
            let rests = parts[2].iter().map(|c| two + c).filter(fits).map(|three| 3 * ones - three);
            total += weight * rests.filter_map(|rest| last_two.get(&rest)).sum::<u64>();
        }
    }
    assert_eq!(count(&group(Symmetric(5)), 3, &Job::new()).unwrap(), total);
}

#[test]
#[ignore = "takes minutes"]
fn the_long_counts() {
    let job = Job::new();
    assert_eq!(row(&group(Symmetric(5)), &job).unwrap()[1..=FIVE.len()], FIVE);
    assert_eq!(count(&group(Symmetric(6)), 3, &job).unwrap(), SIX[2]);
    // The Latin squares of order 7, over 7!.
    assert_eq!(count(&group(Symmetric(7)), 1, &job).unwrap(), 12198297600u64);
}

fn sampled(group: &Group, r: Option<u64>, backtrack: bool, seed: u64, samples: u64) -> Interval {
    estimate(group, r, Settings { backtrack, seed, samples: Some(samples) }, &Job::new()).unwrap()
}

#[test]
fn slow_every_count_agrees_with_the_estimator() {
    for (n, counts) in [(5, &FIVE[..]), (6, &SIX)] {
        for (&count, r) in counts.iter().zip(1..) {
            let Interval { value, low, high } = sampled(&group(Symmetric(n)), Some(r), false, 1, 4096);
            let (count, width) = (Natural::from(count), high - low);
            assert!(value <= &count + &width && count <= &value + &width, "n = {n}, r = {r}: {value}");
            assert!(width << 2u32 < count, "n = {n}, r = {r}");
        }
    }
}

#[test]
fn slow_intervals_cover_about_95_percent() {
    for (kind, r, backtrack, samples, count) in
        [(Alternating(5), 3, false, 1, 818060u32), (Alternating(5), 2, true, 20, 11916)]
    {
        let group = group(kind);
        let covers = |&seed: &u64| {
            let Interval { low, high, .. } = sampled(&group, Some(r), backtrack, seed, samples);
            low <= count && count <= high
        };
        let covered = (0..150).filter(covers).count();
        assert!((134..=149).contains(&covered), "{covered} of 150, backtrack = {backtrack}");
    }
}

#[test]
fn slow_estimates_of_totals_are_near_in_every_small_group() {
    for group in groups_up_to(24).iter().step_by(3) {
        let total: Natural = row(group, &Job::new()).unwrap().into_iter().sum();
        for (backtrack, samples) in [(false, 4000), (true, 100)] {
            let Interval { value, low, high } = sampled(group, None, backtrack, 2, samples);
            let width = high - low;
            assert!(value <= &total + &width && total <= value + width, "{group:?}, backtrack = {backtrack}");
        }
    }
}

#[test]
fn a_seed_gives_one_estimate_on_any_threads() {
    let on = |threads| {
        let job = Job::new().threads(threads).unwrap();
        let settings = Settings { backtrack: false, seed: 3, samples: Some(5000) };
        job.run(|| estimate(&group(Symmetric(4)), None, settings, &job)).unwrap()
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn families_are_found_in_large_groups() {
    let job = Job::new();
    for (group, r) in [
        (group(Symmetric(40)), 3),
        (group(Alternating(12)), 1),
        (group(Alternating(11)), 5),
        (group(Alternating(6)), 1),
        (group(Hypercube(7)), 2),
        (generated(&group(Hypercube(7))), 1),
        (on_pairs(Symmetric(5)), 5),
        (on_pairs(Symmetric(7)), 1),
    ] {
        let family = find(&group, Some(r), &job).unwrap().unwrap();
        assert_eq!(r_of(&family, group.degree()), Ok(r as usize), "{group:?}");
        assert!(family.iter().all(|g| group.chain(&job).unwrap().contains(g)), "{group:?}");
    }
}

#[test]
fn listing_starts_at_once_for_a_middle_r() {
    for (n, r) in [(5, 12), (6, 50)] {
        let mut lister = list(&group(Symmetric(n)), r, &Job::new()).unwrap();
        for _ in 0..20 {
            assert_eq!(r_of(&lister.next(&Job::new()).unwrap().unwrap(), n), Ok(r as usize));
        }
    }
}

#[test]
fn slow_counts_out_of_reach_are_refused() {
    for (n, r) in
        [(6, Some(20)), (6, None), (7, Some(3)), (7, None), (12, Some(1)), (200, None), (1000, Some(5))]
    {
        let (group, job) = (group(Symmetric(n)), Job::new());
        let refusal = r.map_or_else(|| row(&group, &job).map(drop), |r| count(&group, r, &job).map(drop));
        let message = refusal.unwrap_err().to_string();
        assert!(message.contains("would need") && message.contains("estimate"), "{message}");
    }
}

#[test]
fn flaws_are_named() {
    let lists = |lists: &[[u32; 3]]| lists.iter().map(|list| list.to_vec()).collect::<Vec<_>>();
    assert_eq!(regularity(&lists(&[[0, 1, 2], [1, 2, 0], [0, 1, 2]]), 3), Err(Flaw::Repeat(0, 2)));
    let flaw = Flaw::Pair { from: 1, to: 0, count: 0 };
    assert_eq!(regularity(&lists(&[[0, 1, 2], [1, 2, 0], [2, 1, 0]]), 3), Err(flaw));
}
