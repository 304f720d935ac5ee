//! Random groups with random conditions, held against brute force by every method and for every verb.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use malachite::Natural;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::constraints::Constraints;
use super::count::Counter;
use super::fixed::{Amounts, Fixed};
use super::*;
use crate::arith::random::Random;
use crate::coloring::burnside::Ring;
use crate::coloring::listing::{Conditioned, Word};
use crate::coloring::tests::{act, content_of, orbits};
use crate::group::GroupKind::*;
use crate::group::Perm;
use crate::group::tests::{closure, group, random_perm, small_groups};
use crate::job::Budget;
use crate::listing::testing::Lines;
use crate::listing::{Catalog, Request, Sampler};

/// A class that meets the conditions.
struct Class {
    /// In increasing order.
    words: Vec<Word>,
    stabilizer: usize,
}

fn elements(group: &Group) -> BTreeSet<Perm> {
    closure(group.degree() as usize, group.generators(&Job::new()).unwrap())
}

/// A class meets a condition on tuples if each of its words meets the condition as it is stated.
fn brute_force(coloring: &Coloring) -> Vec<Class> {
    let symmetries: Vec<_> = elements(&coloring.acting_group().unwrap())
        .iter()
        .map(|g| g.split_at(coloring.degree() as usize))
        .collect();
    let mut classes = Vec::new();
    for mut words in orbits(coloring) {
        words.sort();
        let stabilizer: Vec<_> =
            symmetries.iter().filter(|(g, h)| act(&words[0], g, h) == words[0]).collect();
        let is_within = |subgroup: &Group| {
            stabilizer
                .iter()
                .all(|(g, h)| h.is_identity() && subgroup.chain(&Job::new()).unwrap().contains(g))
        };
        let each = |tuples: &Tuples, holds: &dyn Fn(Word) -> bool| {
            words.iter().all(|word| {
                tuples.iter().all(|tuple| holds(tuple.iter().map(|&point| word[point as usize]).collect()))
            })
        };
        let meets = |condition: &Condition| match &condition.rule {
            Rule::Differ(tuples) => {
                each(tuples, &|colors| BTreeSet::from_iter(&colors).len() == colors.len())
            }
            Rule::Avoid(tuples, pattern) => each(tuples, &|colors| colors != *pattern),
            Rule::Uses(tuples, color, times) => each(tuples, &|colors| {
                times.contains(&(colors.iter().filter(|own| *own == color).count() as u64))
            }),
            Rule::Only(tuples, allowed) => {
                each(tuples, &|colors| colors.iter().all(|color| allowed.contains(color)))
            }
            Rule::Onto => !content_of(&words[0], coloring.colors).contains(&0),
            Rule::Asymmetric => stabilizer.len() == 1,
            Rule::Chiral(subgroup) => is_within(subgroup),
            Rule::Achiral(subgroup) => !is_within(subgroup),
        };
        let has_content = coloring
            .content()
            .is_none_or(|content| words.iter().any(|word| content_of(word, coloring.colors) == content));
        if has_content && coloring.conditions.iter().all(meets) {
            classes.push(Class { stabilizer: stabilizer.len(), words });
        }
    }
    classes
}

/// The normal closure of an element that moves no color.
fn random_normal_subgroup(coloring: &Coloring, rng: &mut ChaCha8Rng) -> Arc<Group> {
    let degree = coloring.degree() as usize;
    let all: Vec<_> =
        elements(&coloring.acting_group().unwrap()).iter().map(|g| g.split_at(degree)).collect();
    let plain: Vec<&Perm> =
        all.iter().filter(|(_, colors)| colors.is_identity()).map(|(points, _)| points).collect();
    let element = plain.choose(rng).unwrap();
    let conjugates: BTreeSet<Perm> = all.iter().map(|(by, _)| element.conjugate(by)).collect();
    group(Generated { degree, generators: conjugates.into_iter().collect() })
}

fn random_rule(coloring: &Coloring, rng: &mut ChaCha8Rng) -> Rule {
    let (degree, colors) = (coloring.degree() as usize, coloring.colors as u32);
    let mut tuple: Vec<u32> = (0..degree as u32).collect();
    tuple.shuffle(rng);
    let first = |length: usize| vec![tuple[..length.min(degree)].to_vec()];
    match rng.random_range(0..11) {
        0 | 1 => Rule::Differ(first(rng.random_range(2..4))),
        2 | 3 => {
            let tuples = first(rng.random_range(2..4));
            let pattern = tuples[0].iter().map(|_| rng.random_range(0..colors)).collect();
            Rule::Avoid(tuples, pattern)
        }
        4 | 5 => {
            let least = rng.random_range(0..3);
            Rule::Uses(
                first(rng.random_range(2..9)),
                rng.random_range(0..colors),
                least..=least + rng.random_range(0..3u64).saturating_sub(1),
            )
        }
        6 => Rule::Only(first(1), (0..2).map(|_| rng.random_range(0..colors)).collect()),
        7 => Rule::Onto,
        8 => Rule::Asymmetric,
        9 => Rule::Chiral(random_normal_subgroup(coloring, rng)),
        _ => Rule::Achiral(random_normal_subgroup(coloring, rng)),
    }
}

fn random_colorings(seed: u64, count: usize) -> Vec<Coloring> {
    let (mut rng, job, mut found) = (ChaCha8Rng::seed_from_u64(seed), Job::new(), Vec::new());
    let named: Vec<_> = small_groups().into_iter().filter(|group| (3..9).contains(&group.degree())).collect();
    while found.len() < count {
        let (rng, kind) = (&mut rng, found.len() % 5);
        let (degree, colors) = (rng.random_range(0..8), [1, 2, 2, 2, 3, 3, 3, 4, 5][rng.random_range(0..9)]);
        let mut pair = |_| {
            (
                random_perm(degree, rng),
                if kind == 0 { random_perm(colors, rng) } else { Perm::identity(colors) },
            )
        };
        let mut coloring = match kind {
            0..3 => {
                Coloring::joint(degree, colors, &(0..1 + found.len() % 2).map(&mut pair).collect::<Vec<_>>())
            }
            _ => Coloring::new(named.choose(rng).unwrap().clone(), colors as u64),
        }
        .unwrap();
        if rng.random_bool(0.3) {
            let generated = Generated { degree: colors, generators: vec![random_perm(colors, rng)] };
            coloring = coloring
                .with_recolor(
                    group(if rng.random_bool(0.4) { Symmetric(colors as u64) } else { generated }),
                    &job,
                )
                .unwrap();
        }
        if colors.pow(coloring.degree() as u32) > 1100
            || *coloring.acting_group().unwrap().order(&job).unwrap() > 200u32
        {
            continue;
        }
        if rng.random_bool(0.25) {
            let word = (0..coloring.degree()).map(|_| rng.random_range(0..colors as u32)).collect();
            coloring = coloring.with_content(content_of(&word, colors as u64)).unwrap();
        }
        for _ in 0..[1, 1, 1, 2, 2, 3][rng.random_range(0..6)] {
            let rule = random_rule(&coloring, rng);
            coloring = coloring.with_condition(Condition { rule, span: Span::NONE }, &job).unwrap();
        }
        found.push(coloring);
    }
    found
}

/// `ORBITRY_TEST_PROGRAMS` asks for more.
fn cases(usual: usize) -> usize {
    std::env::var("ORBITRY_TEST_PROGRAMS").map_or(usual, |count| count.parse().unwrap())
}

#[test]
fn every_method_counts_as_brute_force_does() {
    let job = &Job::new();
    for coloring in random_colorings(1, cases(300)) {
        let (classes, constraints) = (brute_force(&coloring), Constraints::new(&coloring, job).unwrap());
        let (listing, budget) = (Conditioned::for_counting(&coloring, job).unwrap(), Budget::unlimited(job));
        for labeled in [false, true] {
            let weight = |class: &Class| Natural::from(if labeled { class.words.len() } else { 1 });
            let total: Natural = classes.iter().map(weight).sum();
            let counter = Counter { coloring: &coloring, contents: None, labeled, job };
            assert_eq!(
                counter.without_listing(&|| Ok(&constraints), &Ring::default(), &budget).unwrap()[0],
                total,
                "{coloring:?}"
            );
            assert_eq!(listing.count(None, labeled, &budget).unwrap()[0], total, "{coloring:?}");
            let modulus = Natural::from(6u32);
            assert_eq!(
                coloring.count(labeled, Some(&modulus), job).unwrap(),
                total % &modulus,
                "{coloring:?}"
            );

            let mut by_symmetry = BTreeMap::<Natural, Vec<Natural>>::new();
            classes.iter().for_each(|class| {
                by_symmetry.entry(class.stabilizer.into()).or_insert(vec![0u32.into()])[0] += weight(class)
            });
            let mut by_marks = counter.by_marks(&constraints, &budget).unwrap();
            by_marks.retain(|_, counts| counts[0] != 0u32);
            assert_eq!(by_marks, by_symmetry, "{coloring:?}");
            assert_eq!(listing.count_by_symmetry(labeled, &budget).unwrap(), by_symmetry, "{coloring:?}");

            let mut inventory = BTreeMap::<Vec<u64>, Natural>::new();
            for class in &classes {
                let contents: BTreeSet<_> =
                    class.words.iter().map(|word| content_of(word, coloring.colors)).collect();
                for content in
                    contents.into_iter().filter(|own| coloring.content().is_none_or(|content| own == content))
                {
                    *inventory.entry(content).or_default() += weight(class);
                }
            }
            let terms = coloring.inventory(labeled, job).unwrap().into_terms();
            let found = terms.map(|(powers, count)| {
                (
                    (0..coloring.colors as usize).map(|i| powers.exponent(i)).collect(),
                    count.try_into().unwrap(),
                )
            });
            assert_eq!(found.collect::<BTreeMap<_, _>>(), inventory, "{coloring:?}");
        }
    }
}

#[test]
fn listings_ranks_and_canonical_forms_are_those_of_brute_force() {
    let job = &Job::new();
    for coloring in random_colorings(2, cases(300)) {
        let classes = brute_force(&coloring);
        let catalog =
            |labeled| Conditioned::new(&coloring, &Request { labeled, ..Request::default() }).unwrap();
        let (unlabeled, labeled) = (catalog(false), catalog(true));
        let least: Vec<String> = classes.iter().map(|class| unlabeled.line(&class.words[0])).collect();
        assert_eq!(unlabeled.all_lines().unwrap(), least, "{coloring:?}");
        let members: BTreeSet<&Word> = classes.iter().flat_map(|class| &class.words).collect();
        assert_eq!(
            labeled.all_lines().unwrap(),
            Vec::from_iter(members.iter().map(|word| labeled.line(word))),
            "{coloring:?}"
        );
        for (rank, class) in classes.iter().enumerate().step_by(1 + classes.len() / 4) {
            let last = unlabeled.line(&class.words[class.words.len() - 1]);
            assert_eq!(unlabeled.rank_line(&last).unwrap(), rank, "{coloring:?}");
            assert_eq!(unlabeled.unrank_line(rank).unwrap(), least[rank], "{coloring:?}");
            assert_eq!(unlabeled.orbit_size(&last).unwrap(), class.words.len(), "{coloring:?}");
        }
        for word in orbits(&coloring).iter().map(|words| &words[words.len() - 1]) {
            assert_eq!(
                unlabeled.read(&unlabeled.line(word), job).is_ok(),
                members.contains(word),
                "{coloring:?}"
            );
        }
    }
}

#[test]
fn the_numbered_solutions_are_the_fixed_words() {
    let job = &Job::new();
    for mut coloring in random_colorings(3, cases(200)) {
        coloring.conditions.retain(|condition| !condition.is_on_stabilizer());
        coloring.content = None;
        let constraints = Constraints::new(&coloring, job).unwrap();
        let words: BTreeSet<Word> =
            brute_force(&coloring).into_iter().flat_map(|class| class.words).collect();
        for symmetry in elements(&coloring.acting_group().unwrap())
            .into_iter()
            .take(3)
            .filter(|_| !constraints.is_impossible)
        {
            let (g, h) = symmetry.split_at(coloring.degree() as usize);
            let fixed = Fixed { constraints: &constraints, amounts: Amounts::Any };
            let solutions = fixed.numbered(&[symmetry], &Budget::unlimited(job)).unwrap();
            let mut found: Vec<Word> =
                (0..u64::try_from(&solutions.count).unwrap()).map(|i| solutions.word(i.into())).collect();
            found.sort();
            assert!(found.iter().eq(words.iter().filter(|word| act(word, &g, &h) == **word)), "{coloring:?}");
        }
    }
}

fn assert_uniform(sampler: &Sampler<'_, Word>, words: &[&Word], coloring: &Coloring) {
    const EACH: usize = 25;
    let mut seen: HashMap<&Word, f64> = words.iter().map(|&word| (word, 0.0)).collect();
    for stream in 0..(EACH * words.len()) as u64 {
        let word = sampler(&mut Random::new(1, stream), &Job::new()).unwrap();
        *seen.get_mut(&word).unwrap_or_else(|| panic!("{word:?} was drawn from {coloring:?}")) += 1.0;
    }
    let (chi_squared, freedom) = (
        seen.values().map(|count| (count - EACH as f64).powi(2) / EACH as f64).sum::<f64>(),
        words.len() as f64 - 1.0,
    );
    assert!(
        chi_squared < freedom + 6.0 * (2.0 * freedom).sqrt() + 10.0,
        "chi-squared is {chi_squared} for {coloring:?}"
    );
}

#[test]
fn every_sampler_is_uniform() {
    let job = &Job::new();
    for (number, coloring) in random_colorings(4, cases(150)).iter().enumerate() {
        let (classes, labeled) = (brute_force(coloring), number % 3 == 0);
        let words: Vec<&Word> = classes
            .iter()
            .flat_map(|class| &class.words[..if labeled { class.words.len() } else { 1 }])
            .collect();
        let catalog = Conditioned::new(coloring, &Request { labeled, ..Request::default() }).unwrap();
        assert_eq!(catalog.sampler(job).is_err(), words.is_empty(), "{coloring:?}");
        if (1..40).contains(&words.len()) {
            assert_uniform(
                &catalog.repeated(catalog.by_symmetries(&Budget::unlimited(job)).unwrap()),
                &words,
                coloring,
            );
            assert_uniform(&catalog.repeated(catalog.by_rejection(job).unwrap()), &words, coloring);
            assert_uniform(&catalog.by_listing(job).unwrap(), &words, coloring);
        }
    }
}
