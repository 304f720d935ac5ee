//! Samples against listings, by Pearson's test.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Boltzmann, Plan};
use crate::arith::random::Random;
use crate::job::Job;
use crate::listing::testing::Lines;
use crate::listing::{Catalog, Request};
use crate::species::listing::catalog::Terms;
use crate::species::listing::grammar::{FixedMarkers, Grammar};
use crate::species::tests::{programs, read};
use crate::{Family, Printing, Selection};

/// Holds the samples of each size against its listing. Tells whether there was a sampler to test.
fn check(
    program: &str,
    labeled: bool,
    (size, spread): (u64, u64),
    draws: u64,
    change: &dyn Fn(&mut Plan),
) -> bool {
    let (job, Ok((species, root))) = (Job::new(), read(program)) else { return false };
    let catalog = |size| Terms::new(&species, root, &Request { size, labeled, ..Request::default() }, &job);
    let Ok(terms) = catalog(size) else { return false };
    let count = species.count(root, size..=size, labeled, None, &job).unwrap()[0].total();
    let Some(count) = u64::try_from(&count).ok().filter(|count| (2..=130).contains(count)) else {
        return false;
    };
    let grammar = Grammar::new(&species, &FixedMarkers::default());
    let Ok(mut plan) = Plan::new(&grammar, root, labeled, size, spread, &job) else { return false };
    change(&mut plan);
    let sampler = Boltzmann { plan: Arc::new(plan), idle: Default::default() };
    let mut seen: BTreeMap<u64, BTreeMap<String, f64>> = BTreeMap::new();
    for index in 0..draws * count {
        let term = sampler.sample(&mut Random::new(3, index), &job).unwrap().expect(program);
        let mut line = Vec::new();
        terms.write(&term, &mut line);
        *seen.entry(term.size().into()).or_default().entry(String::from_utf8(line).unwrap()).or_default() +=
            1.0;
    }
    for (drawn, seen) in seen {
        let lines = catalog(drawn).unwrap().all_lines().unwrap();
        assert!(
            drawn.abs_diff(size) <= spread && seen.keys().all(|line| lines.contains(line)),
            "{program}: {seen:?}"
        );
        let (classes, mean) = (lines.len() as f64, seen.values().sum::<f64>() / lines.len() as f64);
        let excess: f64 =
            lines.iter().map(|line| (seen.get(line).unwrap_or(&0.0) - mean).powi(2) / mean).sum();
        assert!(
            excess < classes + 5.0 * (2.0 * classes).sqrt(),
            "{program} at {drawn}: {excess} for {classes} classes"
        );
    }
    true
}

/// `ORBITRY_TEST_DRAWS=1000` makes the tests sharper.
fn draws() -> u64 {
    std::env::var("ORBITRY_TEST_DRAWS").map_or(25, |draws| draws.parse().unwrap())
}

const UNLABELED: &[(&str, u64)] = &[
    ("Tree", 8),
    ("Forest", 6),
    ("Mapping", 4),
    ("B = 1 + X*B*B", 4),
    ("Partition", 8),
    ("A = X*PowerSet(A)", 8),
    ("A = X*PowerSet[..2](A)", 8),
    ("A = X + X*PowerSet[1..](A)", 7),
    ("PowerSet[2..](Set[1..])", 10),
    ("PowerSet[3](RootedTree)", 8),
    ("S = X + Seq[2..](P); P = X + Set[2..](S); S", 5),
    ("EnrichedTree(Bracelet)(X + X^2)", 5),
    ("EnrichedTree(Set[..4])", 8),
    ("Set[3..][odd](X + Seq[2..])", 9),
    ("Cyc[3..][even](X + X^2)", 10),
    ("Bracelet(2*X)", 6),
    ("Chain[2..5](Set[1..])", 6),
    ("Set(RootedTree[3..] + Tree[..2])", 6),
    ("Bracelet[4](Seq)", 4),
    ("Grid(2, 2)(RootedTree)", 7),
    ("Set(X*Seq(X + X^2))", 6),
    ("X^4 + Seq(2*X)*Seq(X)", 4),
    ("T = X*Seq(T + X*T)", 5),
    ("Seq(X + X^2)*Set[1..](X + X^3)", 5),
    ("Pointed(RootedTree)", 4),
];

const LABELED: &[(&str, u64)] = &[
    ("Mapping", 3),
    ("Forest", 4),
    ("Partition", 4),
    ("Alternating(4)(Set[1..])", 5),
    ("Set(Bracelet)", 4),
    ("Seq(Chain[1..])", 3),
    ("Set(Graph[1..2])", 3),
];

#[test]
fn exact_sizes_are_uniform() {
    for (cases, labeled) in [(UNLABELED, false), (LABELED, true)] {
        for &(program, size) in cases {
            assert!(check(program, labeled, (size, 0), draws(), &|_| {}), "{program}");
        }
    }
}

#[test]
fn a_block_may_have_more_slots_than_atoms_are_missing() {
    assert!(check("A = X + Cyc[2..](A)", true, (3, 0), 16 * draws(), &|_| {}));
}

#[test]
fn each_size_of_a_window_is_uniform() {
    for (program, labeled, size) in
        [("Tree", false, 7), ("A = X*PowerSet(A)", false, 7), ("Mapping", true, 3)]
    {
        assert!(check(program, labeled, (size, 1), 4 * draws(), &|_| {}), "{program}");
    }
}

#[test]
fn draws_that_need_more_precision_are_uniform() {
    // The first weights then have errors of some percent.
    let coarse = |plan: &mut Plan| plan.x = plan.x.with_bits(7).midpoint();
    assert!(check("Permutation", true, (3, 0), 8 * draws(), &coarse));
}

#[test]
fn slow_random_programs_are_uniform() {
    let count = std::env::var("ORBITRY_TEST_PROGRAMS").map_or(60, |count| count.parse().unwrap());
    let is_checked = |&seed: &u64| {
        let (program, labeled) = (programs::program(seed, seed % 5 == 0), seed % 3 == 0);
        check(&program, labeled, (if labeled { 3 } else { 3 + seed % 4 }, 0), draws() / 2, &|_| {})
    };
    assert!((0..count).filter(is_checked).count() as u64 > count / 10);
}

#[test]
fn deep_samples_have_their_size_at_any_number_of_threads() {
    let family = Family::parse("L = X + X*L + X^2*L").unwrap();
    let lines = [1, 3].map(|threads| {
        let (job, mut text) = (Job::new().threads(threads).unwrap(), Vec::new());
        let structures = family.structures(&Selection::new().size(40_000).quick(true), &job).unwrap();
        structures.write_samples(3, 1, &Printing::new(), &mut text, &job).unwrap();
        String::from_utf8(text).unwrap()
    });
    assert_eq!(lines[0], lines[1]);
    assert_eq!((lines[0].matches("40000").count(), lines[0].matches("40001").count()), (3, 0));
}

#[test]
fn a_window_finds_the_sizes_that_have_structures() {
    let job = Job::new();
    for program in ["B = X + X*B*B", "Cyc[3](Seq(X^2)*X) >< Set"] {
        let all =
            Family::parse(program).unwrap().structures(&Selection::new().size(10).within(0.1), &job).unwrap();
        for item in all.sample(5, 1, &job) {
            let line = item.unwrap().to_string();
            assert!(line.contains('9') && line.contains("10") == line.contains("11"), "{line}");
        }
    }
    let odd = Family::parse("B = X + X*B*B").unwrap();
    let even = odd.structures(&Selection::new().size(1_000_000).quick(true), &job).unwrap();
    assert!(even.sample(1, 1, &job).next().unwrap().unwrap_err().to_string().contains("nothing to draw"));
}

#[test]
fn a_window_may_hold_only_the_empty_structure() {
    let (job, selection) = (Job::new(), Selection::new().size(3).within(1.0));
    let window = Family::parse("Seq(X^7)").unwrap().structures(&selection, &job).unwrap();
    assert_eq!(window.sample(1, 1, &job).next().unwrap().unwrap().to_string(), "[]");
}

#[test]
fn a_filter_that_passes_hardly_anything_is_left_to_the_recursive_method() {
    let job = Job::new();
    let cases = [
        ("PowerSet[30](Set[1..])", 470, false),
        ("Seq(2*X)[300..]*Seq(10*X)", 400, false),
        // Here it is hardly ever met.
        ("RootedTree + Seq(2*X)[30..]", 400, true),
    ];
    for (program, size, is_drawn) in cases {
        let (species, root) = read(program).unwrap();
        let grammar = Grammar::new(&species, &FixedMarkers::default());
        let sampler = Boltzmann::new(&grammar, root, false, size, 0, &job).unwrap();
        assert_eq!(sampler.is_some(), is_drawn, "{program}");
    }
}
