//! The readings of a species, held against each other on random programs.
//!
//! `ORBITRY_TEST_PROGRAMS=100000` runs that many programs.

mod brute_force;
pub(super) mod programs;

use std::sync::Arc;

use malachite::base::num::arithmetic::traits::Mod;
use malachite::{Integer, Natural};

use super::circuit::compile;
use super::series::Solver;
use super::{Species, Wanted, fix};
use crate::api::Instance;
use crate::arith::simd::Simd;
use crate::arith::weight::{Monomial, Weight};
use crate::{ErrorKind, Family, Job};

pub(super) fn read(text: &str) -> crate::Result<(Arc<Species>, usize)> {
    match Family::parse(text)?.instance(None)? {
        Instance::Group(group) => Instance::species_of(&group),
        Instance::Species(species, root) => Ok((species, root)),
        Instance::Coloring(_) | Instance::Crystal(_) => unreachable!(),
    }
}

/// The random programs that have a meaning. A program may be bad input, but never makes anything panic.
fn random_species(usual: u64, salt: u64, wild: bool) -> Vec<(String, Arc<Species>, usize)> {
    let count = std::env::var("ORBITRY_TEST_PROGRAMS").map_or(usual, |count| count.parse().unwrap());
    let texts = (0..count).map(|seed| programs::program(seed << 8 | salt, wild));
    let found: Vec<_> =
        texts.filter_map(|text| read(&text).ok().map(|(species, root)| (text, species, root))).collect();
    assert!(found.len() as u64 > count / 2, "most programs should be well-founded");
    found
}

fn by_series(species: &Species, root: usize, n: u64, labeled: bool, solver: Solver<'_>) -> Vec<Weight> {
    let job = Job::new();
    let circuit = compile(&species.algebra, &[root], n, labeled, &job).unwrap();
    solver.counts(&circuit, 0..=n as usize, &job).unwrap().expect("the circuit can be run").remove(0)
}

/// Each instruction set in turn, from the portable one.
fn kernel(turn: usize) -> Simd {
    let all = Simd::available();
    all[turn % all.len()]
}

fn solver(species: &Species, by_primes: bool, simd: Simd) -> Solver<'static> {
    Solver {
        markers: species.system.markers.len(),
        modulus: None,
        keeps_support: false,
        seed: 7,
        simd,
        by_primes: Some(by_primes),
    }
}

fn reduced(counts: &[Weight], modulus: u64) -> Vec<Weight> {
    counts.iter().map(|count| count.map(|c| c.mod_op(Integer::from(modulus)))).collect()
}

#[test]
fn slow_series_agree_with_cycle_indices() {
    let job = Job::new();
    for (i, (text, species, root)) in random_species(400, 1, true).into_iter().enumerate() {
        let n = if text.contains('@') { 4 } else { 7 };
        for labeled in [false, true] {
            let expected =
                match fix::counts(&species.algebra, root, &(0..=n).collect::<Vec<_>>(), labeled, &job) {
                    Err(error) if text.contains('@') && error.kind() != ErrorKind::System => continue,
                    counts => counts.unwrap_or_else(|error| panic!("{text}: {error}")),
                };
            assert_eq!(
                species.count(root, 0..=n, labeled, None, &job).unwrap(),
                expected,
                "{text} {labeled}"
            );
            assert_eq!(
                species.count(root, n..=n, labeled, None, &job).unwrap(),
                expected[n as usize..],
                "{text} {labeled}"
            );
            for by_primes in [false, true] {
                let solver = solver(&species, by_primes, kernel(i));
                assert_eq!(
                    by_series(&species, root, n, labeled, solver),
                    expected,
                    "{text} {labeled} {by_primes}"
                );
            }
            for marker in 0..species.system.markers.len() {
                let circuit = compile(&species.algebra, &[root], n, labeled, &job).unwrap();
                let solver = solver(&species, i % 2 == 0, kernel(i));
                let outputs = solver.counts(&circuit.coefficients(marker, 5), 0..=n as usize, &job).unwrap();
                for (power, counts) in (0..).zip(outputs.unwrap()) {
                    let factor = Weight::term(Monomial::of(marker, power), 1.into());
                    let part = |count: &Weight| {
                        count.terms().iter().filter(|t| t.0.exponent(marker) == power).cloned().collect()
                    };
                    let found: Vec<_> = counts.iter().map(|count| count * &factor).collect();
                    assert_eq!(
                        found,
                        expected.iter().map(part).collect::<Vec<Weight>>(),
                        "{text} {labeled} {power}"
                    );
                }
                let moment = |count: &Weight, k| {
                    count.terms().iter().map(|(m, c)| c * Integer::from(m.exponent(marker).pow(k))).sum()
                };
                let moments: Vec<[Integer; 3]> =
                    expected.iter().map(|count| [0, 1, 2].map(|k| moment(count, k))).collect();
                assert_eq!(
                    species.moments(root, 0..=n, labeled, marker, &job).unwrap(),
                    moments,
                    "{text} {labeled}"
                );
            }
        }
    }
}

#[test]
fn long_series_agree_in_every_ring() {
    let job = Job::new();
    for (i, (text, species, root)) in random_species(30, 2, false).into_iter().enumerate() {
        let (n, labeled) = ([170, 14, 8][species.system.markers.len()], i % 4 == 0);
        let expected = by_series(&species, root, n, labeled, solver(&species, false, kernel(0)));
        let simd = kernel(i);
        assert_eq!(by_series(&species, root, n, labeled, solver(&species, true, simd)), expected, "{text}");
        for modulus in [1, 2, 1000, 173, 179 * 181, 998_244_353, u64::MAX - 58] {
            let counts = species.count(root, 0..=n, labeled, Some(&Natural::from(modulus)), &job).unwrap();
            assert_eq!(reduced(&counts, modulus), reduced(&expected, modulus), "{text} modulo {modulus}");
            let number = Natural::from(modulus);
            let solver =
                Solver { modulus: Some(&number), keeps_support: true, ..solver(&species, true, simd) };
            let counts = by_series(&species, root, n, labeled, solver);
            assert_eq!(reduced(&counts, modulus), reduced(&expected, modulus), "{text} modulo {modulus}");
            let support = |counts: &[Weight]| {
                Vec::from_iter(counts.iter().map(|count| count.map(|_| Integer::from(1))))
            };
            assert_eq!(support(&counts), support(&expected), "{text} modulo {modulus}");
        }
    }
}

#[test]
fn sets_by_components_are_those_of_their_series() {
    let job = Job::new();
    for text in
        ["Set(Mark(u)*Cyc(RootedTree))", "Set(Mark(u)^2*Set[2..])", "Set(Mark(u)*Seq[odd] + Mark(u)^3*X^40)"]
    {
        let (species, root) = read(text).unwrap();
        let expected = by_series(&species, root, 90, false, solver(&species, true, kernel(0)));
        assert_eq!(
            species.count_sets_by_components(root, &(7..=90), &job).unwrap().expect(text),
            expected[7..],
            "{text}"
        );
    }
}

#[test]
fn some_exponents_are_those_of_the_whole_table() {
    let job = Job::new();
    let graphs = "G = Structure(Rel(2, symmetric, irreflexive, mark=u)); ";
    let tables =
        ["Connected(G)", "G*Set(Mark(v)*Cyc)", "Structure(Rel(2, antisymmetric, mark=u), Rel(1, mark=v))"];
    let series = [
        "Set(Mark(u)*Cyc(RootedTree))",
        "T = X*Mark(u) + X*Mark(v)*Set[1..](T)",
        "PowerSet(Mark(u)*Set[1..])",
    ];
    let cases = tables
        .map(|text| (graphs.to_owned() + text, 9))
        .into_iter()
        .chain(series.map(|text| (text.into(), 24)));
    for (text, n) in cases {
        let (species, root) = read(&text).unwrap();
        for (exponents, labeled) in
            [([3..=3, 0..=u64::MAX], false), ([1..=4, 0..=2], false), ([2..=2, 1..=1], true)]
        {
            let exponents = &exponents[..species.system.markers.len()];
            let bound =
                |name: &str| Some(*exponents[usize::from(name == "v")].end()).filter(|&end| end < u64::MAX);
            let bounded = species.bounded(&bound, true).unwrap();
            let wanted = Wanted { labeled, exponents, ..Wanted::default() };
            let found = bounded.as_ref().unwrap_or(&species).count_within(root, 0..=n, wanted, &job).unwrap();
            let is_wanted = |term: &(Monomial, _)| {
                (0..).zip(exponents).all(|(i, range)| range.contains(&term.0.exponent(i)))
            };
            let whole = species.count(root, 0..=n, labeled, None, &job).unwrap().into_iter();
            let expected: Vec<Weight> =
                whole.map(|count| count.into_terms().filter(is_wanted).collect()).collect();
            assert_eq!(found, expected, "{text} {exponents:?}");
        }
    }
}

#[test]
fn slow_counts_agree_with_brute_force() {
    let (job, mut compared) = (Job::new(), 0);
    for (text, species, root) in random_species(300, 3, true) {
        for n in 0..=4 {
            let Some([unlabeled, labeled]) = brute_force::counts(&species, root, n) else { break };
            let count = |labeled| species.count(root, n..=n, labeled, None, &job).unwrap().remove(0);
            assert_eq!((count(false), count(true)), (unlabeled, labeled), "{text} at size {n}");
            compared += u32::from(n >= 3 && !count(true).is_zero());
        }
    }
    assert!(compared > 50, "only {compared} comparisons");
}

#[test]
fn far_terms_of_rational_series_are_those_of_the_whole_series() {
    let job = Job::new();
    let modulus = Natural::from(1_000_000_007u32);
    let texts = [
        "Seq(X + X^2)",
        "Set[..6](Set[1..])",
        "Chain(X + 2*X^3)[odd] + Seq[even]",
        "Seq(X*Seq[2..] + Cyc[3](X + X^2))",
        "A = 1 + X*A + X^2*B; B = X*A + 2*X*B + Seq[..3]; A*B",
        "Pointed(Bracelet[5](Seq[1..]))",
        "Set(X + 2*X^5 + X^10)",
        "Seq((Seq*Seq)[2..4]) - Seq(X^2)",
    ];
    for text in texts {
        let (species, root) = read(text).unwrap();
        let count = |sizes, modulus| species.count(root, sizes, false, modulus, &job).expect(text);
        // Only a rational series has an answer this far.
        count(1 << 59..=1 << 59, Some(&modulus));
        let whole = reduced(&count(0..=8200, Some(&modulus)), 1_000_000_007);
        assert_eq!(reduced(&count(8199..=8200, None), 1_000_000_007), whole[8199..], "{text}");
        assert_eq!(count(4097..=4097, Some(&modulus)), whole[4097..=4097], "{text}");
        assert_eq!(reduced(&count(0..=300, None), 1_000_000_007), whole[..=300], "{text}");
    }
}

#[test]
fn products_of_sets_have_the_fixed_structures_of_their_series() {
    let (job, sizes) = (Job::new(), Vec::from_iter(0..=9));
    for text in ["Set[1..]^3", "X*Set[2..]^2*Subset", "(Set - 2*X)*(X^2 + Set[1..])"] {
        let (species, root) = read(text).unwrap();
        for labeled in [false, true] {
            let expected = by_series(&species, root, 9, labeled, solver(&species, false, kernel(0)));
            assert_eq!(
                fix::counts(&species.algebra, root, &sizes, labeled, &job).unwrap(),
                expected,
                "{text}"
            );
        }
    }
}

#[test]
fn an_exponent_past_a_word_gives_no_statistics() {
    let (job, mark) = (Job::new(), "Mark(u)^(2^61)");
    let moments = |text: String| {
        let (species, root) = read(&text).unwrap();
        species.moments(root, 9..=9, false, 0, &job)
    };
    for text in [format!("({mark})^16*X^9"), format!("Set({mark}*X) >< Graph")] {
        assert_eq!(moments(text).unwrap_err().kind(), ErrorKind::Refused);
    }
    // A series that is differentiated never holds the exponent of a whole structure.
    assert_eq!(moments(format!("Set({mark}*X)")).unwrap()[0][1], Integer::from(9u128 << 61));
    let (species, root) = read(&format!("Seq(({mark})^16*X + X)")).unwrap();
    let error = species.asymptotics(root, false, Some(0), 64, &job).unwrap_err();
    assert!(error.to_string().contains("exponent is too large"), "{error}");
}
