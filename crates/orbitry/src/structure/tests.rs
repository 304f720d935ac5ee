//! The counts against published values, against brute force, and against each other.

use std::collections::BTreeMap;

use malachite::base::num::arithmetic::traits::{Factorial, Pow};
use malachite::{Integer, Natural};

use super::Flag::*;
use super::orbits::Cells;
use super::quadratic::Quadratic;
use super::{Flag, Part, Signature, sweep};
use crate::arith::cycle_type::CycleType;
use crate::arith::weight::{Monomial, Weight};
use crate::combinat::partition_walk::Positions;
use crate::combinat::partitions::partitions;
use crate::group::Perm;
use crate::job::Job;
use crate::listing::Random;

pub fn operation(arity: u64, flags: &[Flag]) -> Signature {
    Signature::new(vec![Part::operation(arity, flags).unwrap()], false)
}

pub fn relation(arity: u64, flags: &[Flag], mark: Option<usize>) -> Signature {
    Signature::new(vec![Part::relation(arity, flags, mark).unwrap()], false)
}

pub fn graphs() -> Signature {
    relation(2, &[Symmetric, Irreflexive], None)
}

/// A part as it is written. Relations have a marker or not.
#[derive(Debug, Clone)]
pub struct Written {
    is_operation: bool,
    arity: u64,
    flags: Vec<Flag>,
    mark: Option<usize>,
}

impl Written {
    fn part(&self) -> Option<Part> {
        let Written { arity, flags, mark, .. } = self;
        if self.is_operation { Part::operation(*arity, flags) } else { Part::relation(*arity, flags, *mark) }
            .ok()
    }
}

pub fn signature(parts: &[Written], opposite: bool) -> Signature {
    Signature::new(parts.iter().filter_map(Written::part).collect(), opposite)
}

/// Every valid choice of options, for each arity up to `max_arity`.
pub fn every_part(max_arity: u64) -> Vec<Written> {
    let mut parts = Vec::new();
    let without_multi = Flag::OF_RELATIONS.strip_suffix(&[Flag::Multi]).unwrap();
    for (known, is_operation) in [(&Flag::OF_OPERATIONS[..], true), (without_multi, false)] {
        for (arity, bits) in (0..=max_arity).flat_map(|k| (0..1 << known.len()).map(move |bits| (k, bits))) {
            let flags = known.iter().zip(0..).filter(|(_, i)| bits >> i & 1 == 1).map(|(f, _)| *f).collect();
            parts.push(Written { is_operation, arity, flags, mark: (!is_operation).then_some(0) });
        }
    }
    parts.retain(|part| part.part().is_some());
    parts
}

/// Up to three parts, with any of two markers.
pub fn random_parts(max_arity: u64, random: &mut Random) -> Vec<Written> {
    let all = every_part(max_arity);
    let part = |_| Written {
        mark: [None, Some(0), Some(1)][random.index(3)],
        ..all[random.index(all.len())].clone()
    };
    let mut parts: Vec<_> = (0..3).map(part).collect();
    parts.truncate(1 + random.index(3));
    parts
}

pub fn all_permutations(n: usize) -> Vec<Perm> {
    let images = |code: usize| (0..n).map(|i| (code / n.pow(i as u32) % n) as u32).collect();
    (0..n.pow(n as u32)).filter_map(|code| Perm::from_images(images(code))).collect()
}

/// A value for every tuple: for an operation a point, or n for undefined; for a relation 0 or 1.
type Naive = BTreeMap<Vec<u32>, u32>;

/// Every table of a part, straight from the definitions, with its weight, if there are few enough to try.
fn naive_tables(part: &Written, n: u32) -> Option<Vec<(Naive, Monomial)>> {
    let has = |flag| part.flags.contains(&flag);
    let digits = |code: u32, base: u32, count: u32| (0..count).map(move |i| code / base.pow(i) % base);
    let k = part.arity as u32;
    let tuples: Vec<Vec<u32>> = (0..n.pow(k)).map(|code| digits(code, n, k).collect()).collect();
    let sorted = |tuple: &[u32]| {
        let mut tuple = tuple.to_vec();
        tuple.sort_unstable();
        tuple
    };
    let symmetric = has(Commutative) || has(Symmetric);
    let repeats = |tuple: &[u32]| sorted(tuple).windows(2).any(|pair| pair[0] == pair[1]);
    let loopless = has(Irreflexive) || (has(Tournament) && !has(Reflexive));
    let free: Vec<_> =
        tuples.iter().filter(|t| (!symmetric || t.is_sorted()) && !(loopless && repeats(t))).collect();
    let values = if part.is_operation { n + u32::from(has(Partial)) } else { 2 };
    let count = values.checked_pow(free.len() as u32).filter(|&count| count <= 4096)?;
    let tables = (0..count).filter_map(|code| {
        let chosen: BTreeMap<_, _> =
            free.iter().copied().zip(digits(code, values, free.len() as u32)).collect();
        let value = |t: &Vec<u32>| chosen.get(&if symmetric { sorted(t) } else { t.clone() }).copied();
        let table: Naive = tuples.iter().map(|t| (t.clone(), value(t).unwrap_or(0))).collect();
        let at = |x, y| table[&vec![x, y]];
        let pairs = || (0..n).flat_map(|x| (0..x).map(move |y| at(x, y) + at(y, x)));
        let valid = (!has(Idempotent) || (0..n).all(|x| table[&vec![x; k as usize]] == x))
            && (!has(Unital) || (0..n).any(|e| (0..n).all(|x| at(e, x) == x && at(x, e) == x)))
            && (!has(Reflexive) || (0..n).all(|x| at(x, x) == 1))
            && (!has(Antisymmetric) || pairs().all(|arrows| arrows <= 1))
            && (!has(Tournament) || pairs().all(|arrows| arrows == 1));
        let held = chosen.values().map(|&value| u64::from(value)).sum();
        let mark = part.mark.filter(|_| !part.is_operation);
        valid.then(|| (table.clone(), mark.map_or(Monomial::default(), |marker| Monomial::of(marker, held))))
    });
    Some(tables.collect())
}

/// Holds `fix` against the definitions on every cycle type of size n, and tells whether that was feasible.
fn check_by_brute_force(parts: &[Written], n: u32) -> bool {
    let Some(tables) = parts.iter().map(|part| naive_tables(part, n)).collect::<Option<Vec<_>>>() else {
        return false;
    };
    let types: BTreeMap<_, _> =
        all_permutations(n as usize).into_iter().map(|p| (p.cycle_type(), p)).collect();
    for (shape, perm) in types {
        // The weight of the structures that are sent to themselves or their opposites as demanded.
        let weight = |to_itself: bool, to_opposite: bool| {
            let of_part = |(part, tables): (&Written, &Vec<(Naive, Monomial)>)| -> Weight {
                let agrees = |table: &Naive, reversed: bool| {
                    table.iter().all(|(tuple, &value)| {
                        let mut image: Vec<_> = tuple.iter().map(|&x| perm.image(x)).collect();
                        if reversed {
                            image.reverse();
                        }
                        table[&image]
                            == if part.is_operation && value < n { perm.image(value) } else { value }
                    })
                };
                let kept =
                    |table| (!to_itself || agrees(table, false)) && (!to_opposite || agrees(table, true));
                tables.iter().filter(|t| kept(&t.0)).map(|t| (t.1.clone(), Integer::from(1))).collect()
            };
            parts.iter().zip(&tables).map(of_part).fold(Weight::one(), |product, weight| &product * &weight)
        };
        let fix = |opposite| signature(parts, opposite).fix(&shape, &Job::new()).unwrap();
        assert_eq!(fix(false), weight(true, false), "{parts:?} {shape:?}");
        // A structure that is its own opposite is a pair by itself, and the others come in twos.
        let single = weight(true, true);
        let double = weight(true, false) + weight(false, true) - single.clone().scaled(&2.into());
        assert_eq!(fix(true), single + double.map(|c| c >> 1u32), "{parts:?} {shape:?} with opposites");
    }
    true
}

#[test]
fn slow_every_option_agrees_with_brute_force() {
    for part in every_part(4) {
        let sizes = (0..6).take_while(|&n| check_by_brute_force(std::slice::from_ref(&part), n)).count();
        assert!(sizes >= 2, "{part:?}");
    }
}

#[test]
fn mixed_signatures_agree_with_brute_force() {
    let mut random = Random::new(4, 0);
    let checked = (0..60).filter(|i| check_by_brute_force(&random_parts(2, &mut random), 2 + i % 2));
    assert!(checked.count() > 30);
}

#[test]
fn orbits_on_cells_agree_with_following_each_cell() {
    for (n, arity, bits) in (0..=7u64).flat_map(|n| (0..=4).flat_map(move |k| (0..8).map(move |b| (n, k, b))))
    {
        let (cells, reversed) =
            (Cells { arity, ordered: bits & 1 > 0, distinct: bits & 2 > 0 }, bits & 4 > 0);
        let normal = |mut list: Vec<u64>| {
            if !cells.ordered {
                list.sort_unstable();
            }
            list
        };
        let lists: Vec<Vec<u64>> = (0..n.pow(arity as u32))
            .map(|code| (0..arity as u32).map(|i| code / n.pow(i) % n).collect::<Vec<_>>())
            .filter(|list| normal(list.clone()) == *list)
            .filter(|list| !cells.distinct || (0..list.len()).all(|i| !list[..i].contains(&list[i])))
            .collect();
        for shape in partitions(n) {
            let mut images = Vec::new();
            for length in shape.parts().iter().flat_map(|&(r, count)| std::iter::repeat_n(r, count as usize))
            {
                let start = images.len() as u64;
                images.extend((1..=length).map(|i| start + i % length));
            }
            let step = |list: &Vec<u64>| {
                let moved = list.iter().map(|&x| images[x as usize]);
                Some(normal(if reversed { moved.rev().collect() } else { moved.collect() }))
            };
            let period = |list| 1 + std::iter::successors(step(list), step).take_while(|l| l != list).count();
            let points: CycleType = lists.iter().map(|list| (period(list) as u64, 1)).collect();
            let expected: CycleType =
                points.parts().iter().map(|&(length, count)| (length, count / length)).collect();
            let mut visited = CycleType::default();
            cells.for_each_orbit(shape.parts(), reversed, true, |length, count| visited.add(length, count));
            assert_eq!(visited, expected, "{cells:?} {shape:?} {reversed}");
            assert_eq!(&cells.orbits(shape.parts(), reversed)[..], expected.parts(), "{cells:?} {shape:?}");
        }
    }
}

fn count_by_definition(signature: &Signature, n: u64) -> Weight {
    let (order, mut sum) = (Natural::factorial(n), Weight::zero());
    for shape in partitions(n) {
        sum +=
            signature.fix(&shape, &Job::new()).unwrap().scaled(&(&order / shape.centralizer_order()).into());
    }
    sum.map(|c| c / Integer::from(&order))
}

#[test]
fn counts_agree_with_burnsides_lemma() {
    let mut random = Random::new(4, 1);
    for round in 0..150 {
        let signature = signature(&random_parts(3, &mut random), round % 3 == 0);
        let signature = if round % 2 == 0 { signature.with_marks(&[]) } else { signature };
        let sizes: Vec<u64> =
            (0..14).filter(|&n| signature.bytes(n, usize::MAX) < 1e5 && random.below(3) > 0).collect();
        let expected: Vec<_> = sizes.iter().map(|&n| count_by_definition(&signature, n)).collect();
        assert_eq!(signature.count(&sizes, &Job::new()).unwrap(), expected, "{signature:?} {sizes:?}");
    }
}

#[test]
fn merged_states_agree_with_the_sweep() {
    let (job, mut random, mut tried) = (Job::new(), Random::new(4, 2), 0);
    while tried < 40 {
        let signature = signature(&random_parts(2, &mut random), false).with_marks(&[]);
        let sizes = [0, 1, 5, 12, 15 + random.below(12)];
        let Some(method) = Quadratic::new(&signature, sizes[4]) else { continue };
        tried += 1;
        let method = method.with_max_states([3, 20, 1 << 20][tried % 3]);
        let expected = sweep::count(&signature, &sizes, usize::MAX, &job).unwrap();
        assert_eq!(method.count(&sizes, &job).unwrap(), expected, "{signature:?}");
    }
}

#[test]
fn the_walk_meets_every_type_and_starts_anywhere() {
    let positions = Positions::up_to(18);
    for n in 0..=18 {
        let (mut walk, mut seen) = (positions.at(n, 0), Vec::new());
        for position in 0..positions.count(n) {
            assert_eq!(walk.cycles(), positions.at(n, position).cycles());
            seen.push(walk.cycles().iter().copied().collect::<CycleType>());
            assert_eq!(walk.advance(), position + 1 < positions.count(n));
        }
        let mut expected: Vec<_> = partitions(n).collect();
        expected.sort();
        seen.sort();
        assert_eq!(seen, expected);
    }
}

#[test]
fn published_counts() {
    let count = |signature: &Signature, n| signature.count(&[n], &Job::new()).unwrap()[0].total();
    assert_eq!(count(&operation(2, &[]), 5), 2_483_527_537_094_825u64);
    assert_eq!(count(&operation(2, &[]), 50) % Integer::from(1_000_000_007), 682_266_992);
    assert_eq!(count(&operation(3, &[]), 3), 1_270_933_717_887u64);
    assert_eq!(count(&operation(2, &[Unital]), 5), 6_358_196_250u64);
    assert_eq!(count(&Signature::new(operation(2, &[]).parts, true), 4), 89_521_056);
    assert_eq!(count(&graphs(), 14), 29_054_155_657_235_488u64);
    assert_eq!(count(&relation(2, &[Tournament], None), 12), 154_108_311_168u64);
    assert_eq!(count(&relation(3, &[Symmetric, Irreflexive], None), 8), 1_788_782_616_656u64);
}

#[test]
fn high_arities_and_large_sparse_types_are_quick() {
    let job = Job::new();
    let fix =
        |signature: Signature, shape: &[(u64, u64)]| signature.fix(&shape.iter().copied().collect(), &job);
    let power = |base: u32, exponent: u64| Weight::constant(Natural::from(base).pow(exponent));
    assert_eq!(operation(1_000_000, &[]).count(&[0, 1], &job).unwrap(), [Weight::one(), Weight::one()]);
    assert_eq!(fix(operation(100_000, &[Commutative]), &[(1, 2)]).unwrap(), power(2, 100_001));
    assert_eq!(fix(operation(20, &[]), &[(2, 1)]).unwrap(), power(2, 1 << 19));
    assert_eq!(fix(graphs(), &[(1, 1000)]).unwrap(), power(2, 499_500));
    assert_eq!(fix(graphs(), &[(1001, 1)]).unwrap(), power(2, 500));
    assert_eq!(
        fix(relation(999, &[Symmetric, Irreflexive], None), &[(1, 1), (333, 3)]).unwrap(),
        power(2, 4)
    );
    assert_eq!(fix(relation(500, &[Irreflexive], None), &[(1, 499)]).unwrap(), Weight::one());
    assert_eq!(fix(operation(0, &[]), &[(1, 1 << 40)]).unwrap(), Weight::constant(1u64 << 40));
}

#[test]
fn the_impossible_is_refused() {
    let refusal = |signature: Signature, n| signature.count(&[n], &Job::new()).unwrap_err().to_string();
    assert!(refusal(operation(64, &[]), 3).contains("memory"));
    assert!(refusal(operation(2, &[]), 1000).contains("--force"));
    assert!(refusal(operation(2, &[]), 300).contains("--force"));
    assert!(refusal(graphs(), 500).contains("--force"));
    assert!(refusal(graphs(), u64::MAX / 2).contains("memory"));
    assert!(refusal(relation(1, &[], None), 1 << 60).contains("memory"));
    assert!(graphs().fix(&CycleType::identity(1 << 40), &Job::new().force(true)).is_err());
    let message = |part: crate::Result<Part>| part.unwrap_err().to_string();
    assert!(message(Part::operation(3, &[Unital])).contains("`unital` needs arity 2"));
    assert!(message(Part::operation(0, &[Idempotent])).contains("`idempotent`"));
    assert!(message(Part::relation(2, &[Tournament, Symmetric], None)).contains("`symmetric` contradicts"));
}

#[test]
fn a_few_exponents_are_counted_as_in_the_whole_table() {
    let job = Job::new();
    let marked = |arity, flags: &[Flag]| Part::relation(arity, flags, Some(0)).unwrap();
    let signatures = [
        (vec![marked(2, &[Symmetric, Irreflexive])], false),
        (vec![marked(2, &[Reflexive])], true),
        (vec![marked(2, &[Antisymmetric])], false),
        (vec![marked(2, &[Tournament]), marked(1, &[])], false),
        (vec![marked(3, &[Symmetric, Irreflexive]), marked(0, &[])], false),
        (vec![marked(1, &[]), Part::operation(1, &[]).unwrap()], false),
    ];
    for (parts, opposite) in signatures {
        let signature = Signature::new(parts, opposite);
        for (n, labeled) in [(0, false), (2, false), (5, false), (4, true)] {
            let whole = match labeled {
                true => signature.fix(&CycleType::identity(n), &job).unwrap(),
                false => signature.count(&[n], &job).unwrap().remove(0),
            };
            for range in (0..=26).flat_map(|first| [first..=first, first..=first + 2]) {
                let kept = |all: Weight| {
                    all.into_terms().filter(|term| range.contains(&term.0.exponent(0))).collect::<Weight>()
                };
                let found = signature.count_between(n, &range, labeled, &job).unwrap();
                assert_eq!(kept(found), kept(whole.clone()), "{signature:?} {n} {range:?}");
            }
        }
    }
}
