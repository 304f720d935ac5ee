//! Counts held against orbits found by brute force, and formulas against the plain sums.

use std::collections::{BTreeMap, BTreeSet};

use malachite::Natural;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::burnside::Ring;
use super::*;
use crate::arith::random::Random;
use crate::combinat::partitions::partitions;
use crate::group::GroupKind::*;
use crate::group::tests::{grid, group, random_perm, small_groups};

type Word = Vec<u32>;

pub(super) fn act(word: &Word, points: &Perm, colors: &Perm) -> Word {
    let mut image = word.clone();
    word.iter().zip(points.images()).for_each(|(&color, &point)| image[point as usize] = colors.image(color));
    image
}

fn all_words(coloring: &Coloring) -> Vec<Word> {
    let longer =
        |word: Word| (0..coloring.colors as u32).map(move |color| [word.as_slice(), &[color]].concat());
    (0..coloring.degree()).fold(vec![Word::new()], |words, _| words.into_iter().flat_map(longer).collect())
}

pub(super) fn content_of(word: &Word, colors: u64) -> Vec<u64> {
    (0..colors as u32).map(|color| word.iter().filter(|&&c| c == color).count() as u64).collect()
}

/// The classes, whatever their content.
pub(super) fn orbits(coloring: &Coloring) -> Vec<Vec<Word>> {
    let acting = coloring.acting_group().unwrap();
    let pairs: Vec<_> = acting
        .generators(&Job::new())
        .unwrap()
        .iter()
        .map(|g| g.split_at(coloring.degree() as usize))
        .collect();
    let mut unseen: BTreeSet<Word> = all_words(coloring).into_iter().collect();
    let mut orbits = Vec::new();
    while let Some(first) = unseen.pop_first() {
        let mut orbit = vec![first];
        let mut next = 0;
        while let Some(word) = orbit.get(next).cloned() {
            orbit.extend(pairs.iter().map(|(g, h)| act(&word, g, h)).filter(|image| unseen.remove(image)));
            next += 1;
        }
        orbits.push(orbit);
    }
    orbits
}

fn check(coloring: &Coloring) {
    let (job, orbits) = (Job::new(), orbits(coloring));
    for labeled in [false, true] {
        let weight = |orbit: &Vec<Word>| if labeled { orbit.len() } else { 1 };
        let total: usize = orbits.iter().map(weight).sum();
        assert_eq!(coloring.count(labeled, None, &job).unwrap(), total, "{coloring:?}");
        for modulus in [1usize, 12, 35] {
            assert_eq!(
                coloring.count(labeled, Some(&modulus.into()), &job).unwrap(),
                total % modulus,
                "{coloring:?}"
            );
        }
        let mut expected = BTreeMap::<Vec<u64>, usize>::new();
        for orbit in &orbits {
            let contents: BTreeSet<_> = orbit.iter().map(|word| content_of(word, coloring.colors)).collect();
            contents.into_iter().for_each(|content| *expected.entry(content).or_default() += weight(orbit));
        }
        let inventory = coloring.inventory(labeled, &job).unwrap();
        assert_eq!(inventory.terms().len(), expected.len(), "{coloring:?}");
        for (i, ((monomial, value), (content, count))) in inventory.terms().iter().zip(expected).enumerate() {
            assert!((0..content.len()).all(|color| monomial.exponent(color) == content[color]));
            assert_eq!(*value, count, "{content:?} {coloring:?}");
            if i % 3 == 0 {
                assert_eq!(
                    coloring.clone().with_content(content).unwrap().count(labeled, None, &job).unwrap(),
                    count
                );
            }
        }
    }
}

fn recolored(points: Arc<Group>, colors: GroupKind) -> Coloring {
    let colors = group(colors);
    Coloring::new(points, colors.degree()).unwrap().with_recolor(colors, &Job::new()).unwrap()
}

fn random_joint(most_points: usize, rng: &mut ChaCha8Rng) -> Coloring {
    let (n, k) = (rng.random_range(0..=most_points), rng.random_range(1..5));
    let pairs: Vec<_> =
        (0..rng.random_range(1..4)).map(|_| (random_perm(n, rng), random_perm(k, rng))).collect();
    Coloring::joint(n, k, &pairs).unwrap()
}

#[test]
fn slow_named_groups_match_brute_force() {
    let mut seen = BTreeSet::new();
    for points in small_groups().into_iter().filter(|group| group.degree() <= 6) {
        let kind = format!("{:?}", std::mem::discriminant(points.kind()));
        if !seen.insert((kind, points.degree(), points.order(&Job::new()).unwrap().clone())) {
            continue;
        }
        (0..4).for_each(|colors| check(&Coloring::new(points.clone(), colors).unwrap()));
        let mut color_groups = vec![Symmetric(0), Trivial(2), Symmetric(2), Cyclic(3), Symmetric(3)];
        if points.degree() <= 4 {
            color_groups.extend([Dihedral(4), Alternating(4), Symmetric(5)]);
        }
        color_groups.into_iter().for_each(|colors| check(&recolored(points.clone(), colors)));
    }
}

#[test]
fn joint_groups_match_brute_force() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for round in 0..120 {
        let coloring = random_joint(5, &mut rng);
        let extra = group(Cyclic(coloring.colors));
        check(&if round % 4 == 0 { coloring.with_recolor(extra, &Job::new()).unwrap() } else { coloring });
    }
}

#[test]
fn wagners_examples() {
    let board = || grid(&[2, 2], true);
    let swap = Generated { degree: 3, generators: vec![Perm::from_cycles(3, &[[0, 2]])] };
    let turn = Perm::from_cycles(3, &[[0, 1, 2]]);
    let mut colorings =
        Vec::from([Trivial(3), swap, Cyclic(3), Symmetric(3)].map(|colors| recolored(board(), colors)));
    colorings.push(Coloring::joint(3, 3, &[(turn.clone(), turn)]).unwrap());
    let counts: Vec<_> =
        colorings.iter().map(|coloring| coloring.count(false, None, &Job::new()).unwrap()).collect();
    assert_eq!(counts, [21u32, 13, 7, 6, 11]);
}

#[test]
fn the_sum_over_all_recolorings_matches_the_sum_by_type() {
    let (job, ring) = (Job::new(), Ring::default());
    for (n, k) in [(6, 1), (8, 5), (12, 7)] {
        let index = group(Symmetric(k)).cycle_index(&job).unwrap().clone();
        for shape in partitions(n) {
            let plain: Natural =
                index.terms().iter().map(|(h, count)| recolor::fixed(&shape, h, &ring) * count).sum();
            assert_eq!(set_partitions::fixed(&shape, k, &ring, &job).unwrap(), plain, "{shape:?}");
        }
    }
}

/// Acting on 1-tuples changes nothing, but hides the structure that the closed forms use.
#[test]
fn closed_forms_match_the_sums_over_classes() {
    let job = Job::new();
    let pair = |make: fn(Arc<Group>, Arc<Group>) -> GroupKind, g, h| make(group(g), group(h));
    for kind in [
        Symmetric(26),
        Alternating(26),
        pair(Sum, Symmetric(12), Alternating(11)),
        pair(Wreath, Symmetric(4), Symmetric(9)),
        pair(Wreath, Symmetric(6), Dihedral(6)),
    ] {
        let (open, hidden) = (group(kind.clone()), group(OnTuples(group(kind), 1)));
        assert!(substitute::may_be_shorter(&open, &job).unwrap(), "{open:?}");
        let n = open.degree();
        let counts = |points: &Arc<Group>| {
            let plain = Coloring::new(points.clone(), 3).unwrap();
            let colorings = [
                plain.clone().with_content(vec![3, n - 7, 4]).unwrap(),
                plain,
                recolored(points.clone(), Cyclic(4)),
                recolored(points.clone(), Symmetric(3)),
            ];
            colorings.map(|coloring| coloring.count(false, None, &job).unwrap())
        };
        assert_eq!(counts(&open), counts(&hidden), "{open:?}");
    }
}

#[test]
fn bare_generators_count_without_their_cycle_index() {
    let job = Job::new();
    let named = group(Wreath(group(Symmetric(6)), group(Alternating(7))));
    let bare = group(Generated { degree: 42, generators: named.generators(&job).unwrap().to_vec() });
    for colors in [Trivial(3), Cyclic(4), Symmetric(3)] {
        let count =
            |points: &Arc<Group>| recolored(points.clone(), colors.clone()).count(false, None, &job).unwrap();
        assert_eq!(count(&bare), count(&named));
    }
}

#[test]
fn large_cases() {
    let job = Job::new();
    let count = |coloring: Coloring, modulus: Option<u64>| {
        coloring.count(false, modulus.map(Natural::from).as_ref(), &job).unwrap().to_string()
    };
    let plain = |kind, colors| Coloring::new(group(kind), colors).unwrap();
    assert_eq!(count(plain(Dihedral(1_000_000), 2), Some(1_000_000_007)), "104672113");
    assert_eq!(count(plain(Symmetric(1000), 3), None), "501501");
    // The partitions of 100, the Bell number of 15, and six chords of a circle up to rotation.
    assert_eq!(count(recolored(group(Symmetric(100)), Symmetric(500)), None), "190569292");
    assert_eq!(count(recolored(group(Trivial(15)), Symmetric(99)), None), "1382958545");
    let chords = recolored(group(Cyclic(12)), Symmetric(6)).with_content(vec![2; 6]).unwrap();
    assert_eq!(count(chords, None), "902");
    let nested = || plain(Wreath(group(Cyclic(12_000)), group(Symmetric(4))), 2);
    assert_eq!(
        count(nested(), Some(720)),
        (nested().count(false, None, &job).unwrap() % Natural::from(720u32)).to_string()
    );
    let graphs = plain(OnSubsets(group(Symmetric(1000)), Some(2)), 2);
    assert_eq!(graphs.count(false, None, &job).unwrap_err().kind(), crate::ErrorKind::Refused);
}

/// Spreads each drawn symmetry evenly over the colorings that it fixes, which should favor no class.
#[test]
fn drawn_symmetries_give_uniform_classes() {
    const DRAWS: usize = 1500;
    let (job, mut rng) = (Job::new(), ChaCha8Rng::seed_from_u64(3));
    let mut colorings: Vec<_> = (0..12).map(|_| random_joint(4, &mut rng)).collect();
    colorings
        .extend([Trivial(2), Symmetric(3), Cyclic(3)].map(|colors| recolored(group(Dihedral(4)), colors)));
    colorings.push(Coloring::new(group(Dihedral(6)), 2).unwrap());
    let balanced = |coloring: &Coloring| {
        let word = (0..coloring.degree()).map(|point| (point % coloring.colors) as u32).collect();
        coloring.clone().with_content(content_of(&word, coloring.colors)).unwrap()
    };
    for coloring in colorings.iter().flat_map(|coloring| [coloring.clone(), balanced(coloring)]) {
        let mut orbits = orbits(&coloring);
        let counts = |word: &Word| {
            coloring.content().is_none_or(|content| content_of(word, coloring.colors) == content)
        };
        orbits.iter_mut().for_each(|orbit| orbit.retain(counts));
        orbits.retain(|orbit| !orbit.is_empty());
        let (sampler, mut random) = (SymmetrySampler::new(&coloring, &job).unwrap(), Random::new(1, 0));
        let mut drawn = BTreeMap::<_, f64>::new();
        (0..DRAWS).for_each(|_| *drawn.entry(sampler.sample(&mut random).unwrap()).or_default() += 1.0);
        let mut shares = vec![0.0; orbits.len()];
        for ((g, h), times) in drawn {
            let h = h.unwrap_or(Perm::identity(coloring.colors as usize));
            let fixed: Vec<_> = orbits
                .iter()
                .map(|orbit| orbit.iter().filter(|w| act(w, &g, &h) == **w).count() as f64)
                .collect();
            shares
                .iter_mut()
                .zip(&fixed)
                .for_each(|(share, own)| *share += times * own / fixed.iter().sum::<f64>());
        }
        let mean = DRAWS as f64 / orbits.len() as f64;
        assert!(
            shares.iter().all(|share| (share - mean).abs() <= 3.0 * mean.sqrt()),
            "{coloring:?} {shares:?}"
        );
    }
}

#[test]
fn multisets_of_rows_agree_with_the_sum_over_all_classes() {
    let job = Job::new();
    for columns in
        [Trivial(0), Trivial(2), Symmetric(1), Symmetric(7), Symmetric(9), Dihedral(12), Alternating(5)]
    {
        let matrices = group(Product(group(Symmetric(8)), group(columns)));
        let index = matrices.cycle_index(&job).unwrap();
        for colors in [2u32, 3] {
            let fixed = index
                .terms()
                .iter()
                .map(|(shape, count)| count * Ring::default().pow(&colors.into(), shape.cycles()));
            let expected = fixed.sum::<Natural>() / index.order();
            let coloring = Coloring::new(matrices.clone(), colors.into()).unwrap();
            assert_eq!(coloring.count(false, None, &job).unwrap(), expected, "{coloring:?}");
        }
    }
}
