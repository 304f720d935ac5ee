//! Listing against counting, and canonical forms against relabeling.

use std::collections::{BTreeMap, BTreeSet};

use malachite::Integer;
use malachite::base::num::arithmetic::traits::Pow;

use super::*;
use crate::arith::cycle_type::CycleType;
use crate::arith::weight::Weight;
use crate::group::Perm;
use crate::listing::Random;
use crate::listing::testing::Lines;
use crate::structure::Flag::*;
use crate::structure::labeled::HOLDS;
use crate::structure::tests::{
    all_permutations, every_part, graphs, operation, random_parts, relation, signature,
};

fn catalog(signature: &Signature, request: Request) -> StructureCatalog {
    StructureCatalog::new(signature, false, &request, &Job::new()).unwrap()
}

fn sized(size: u64) -> Request {
    Request { size, ..Request::default() }
}

fn random_perm(n: usize, random: &mut Random) -> Perm {
    let mut images: Vec<u32> = (0..n as u32).collect();
    random.shuffle(&mut images);
    Perm::from_images(images).unwrap()
}

fn selected(weight: &Weight, fixed: &[(usize, u64)]) -> Integer {
    let terms =
        weight.terms().iter().filter(|term| fixed.iter().all(|&(marker, k)| term.0.exponent(marker) == k));
    terms.map(|term| &term.1).sum()
}

/// The list's length is the count, its lines differ, each is the canonical form of its relabelings, and the
/// orbit sizes add up to the labeled count.
fn check_listing(signature: &Signature, request: Request, random: &mut Random) {
    let (job, n) = (Job::new(), request.size);
    let labeled = selected(&signature.fix(&CycleType::identity(n), &job).unwrap(), &request.fixed);
    let classes = selected(&signature.count(&[n], &job).unwrap()[0], &request.fixed);
    let (catalog, context) = (catalog(signature, request.clone()), format!("{signature:?} {request:?}"));
    let (lines, frame) = (catalog.all_lines().unwrap(), &catalog.frame);
    assert_eq!(lines.len(), if request.labeled { labeled.clone() } else { classes }, "{context}");
    assert_eq!(lines.iter().collect::<BTreeSet<_>>().len(), lines.len(), "{context}");
    let mut labelings = Natural::default();
    for line in &lines {
        labelings += if request.labeled { 1u32.into() } else { catalog.orbit_size(line).unwrap() };
        let perm = if request.labeled { Perm::identity(frame.n) } else { random_perm(frame.n, random) };
        let reversed = signature.opposite && random.below(2) == 1;
        let moved = Table(frame.moved(&frame.parse(line).unwrap().0, perm.images(), reversed));
        assert_eq!(&catalog.canon_line(&catalog.line(&moved)).unwrap(), line, "{context}");
    }
    assert_eq!(labelings, labeled, "{context}");
    assert_eq!(catalog.sampler(&job).is_ok(), !lines.is_empty(), "{context}");
    check_quick(&catalog, &lines, random);
}

/// A quick listing has the same classes, and quick canonical forms tell just these apart.
fn check_quick(plain: &StructureCatalog, lines: &[String], random: &mut Random) {
    let (job, frame, request) = (Job::new(), &plain.frame, Request { quick: true, ..plain.request.clone() });
    let quick = StructureCatalog::new(&frame.signature, plain.connected, &request, &job).unwrap();
    let (members, context) = (quick.all_lines().unwrap(), format!("{:?} {request:?}", frame.signature));
    let forms =
        |lines: &[String]| lines.iter().map(|line| quick.canon_line(line).unwrap()).collect::<BTreeSet<_>>();
    assert_eq!((members.len(), forms(&members).len()), (lines.len(), lines.len()), "{context}");
    assert_eq!(forms(&members), forms(lines), "{context}");
    let Some(graphs) =
        GraphCatalog::new(&frame.signature, &request, &job).unwrap().filter(|_| !plain.connected)
    else {
        return;
    };
    assert_eq!(
        (graphs.all_lines().unwrap(), graphs.printed_lines()),
        (members.clone(), members),
        "{context}"
    );
    for line in lines.iter().take(200) {
        let (table, form) = (frame.parse(line).unwrap(), graphs.canon_line(line).unwrap());
        let moved = frame.relabel(&table, &random_perm(frame.n, random));
        assert_eq!(graphs.canon_line(&plain.line(&moved)).unwrap(), form, "{context}");
        assert_eq!(plain.canon_line(&form).unwrap(), *line, "{context}");
        assert_eq!(graphs.value(&graphs.read(line, &job).unwrap()), plain.value(&table), "{context}");
    }
}

/// The largest size up to 6 that has at most 2^bits labeled structures.
fn largest_size(signature: &Signature, bits: f64) -> u64 {
    (1..=6).take_while(|&n| signature.bits(n) <= bits).last().unwrap_or(0)
}

#[test]
fn every_option_lists_what_it_counts() {
    let mut random = Random::new(5, 0);
    for (part, opposite) in every_part(3).into_iter().flat_map(|part| [(part.clone(), false), (part, true)]) {
        let signature = signature(&[part], opposite);
        if signature.opposite == opposite {
            (0..=largest_size(&signature, 16.0))
                .for_each(|n| check_listing(&signature, sized(n), &mut random));
            check_listing(
                &signature,
                Request { labeled: true, ..sized(largest_size(&signature, 10.0)) },
                &mut random,
            );
        }
    }
}

#[test]
fn mixed_signatures_list_what_they_count() {
    let mut random = Random::new(5, 1);
    for round in 0..150 {
        let signature = signature(&random_parts(3, &mut random), round % 3 == 0);
        let mut fixed = vec![(0, random.below(5)), (1, random.below(5))];
        fixed.retain(|_| random.below(2) == 0);
        let labeled = round % 4 == 0;
        let size = largest_size(&signature, if labeled { 10.0 } else { 13.0 });
        check_listing(&signature, Request { labeled, fixed, ..sized(size) }, &mut random);
    }
}

#[test]
fn repeated_tuples_list_what_they_count() {
    let mut random = Random::new(5, 9);
    for round in 0..60 {
        let flags =
            [&[Multi][..], &[Multi, Symmetric], &[Multi, Irreflexive], &[Multi, Symmetric, Irreflexive]]
                [round % 4];
        let mut parts = vec![relation(1 + random.below(3), flags, Some(round % 2))];
        parts.extend(match round % 5 {
            0 => Some(relation(2, &[Antisymmetric, Reflexive], Some(random.index(2)))),
            1 => Some(relation(1, &[Multi], Some(random.index(2)))),
            2 => Some(operation(1, &[])),
            _ => None,
        });
        let fixed = vec![(0, random.below(4)), (1, random.below(4))];
        let bounded = Signature::new(parts.iter().map(|one| one.parts[0]).collect(), round % 3 == 0);
        let bounded = bounded.bounded(&[Some(3), Some(3)]).unwrap();
        let size = random.below(4).min(5 - bounded.parts[0].arity);
        let request = Request { labeled: round % 7 == 0, fixed, ..sized(size) };
        check_listing(&bounded, request.clone(), &mut random);
        let catalog = catalog(&bounded, request);
        if (2..100).contains(&catalog.all_lines().unwrap().len()) {
            catalog.assert_uniform(30);
        }
    }
    let multigraphs = relation(2, &[Multi, Symmetric, Irreflexive], Some(0)).bounded(&[Some(6)]).unwrap();
    for (size, edges, classes) in [(5, 6, 76), (4, 6, 32), (12, 5, 66)] {
        let request = Request { fixed: vec![(0, edges)], ..sized(size) };
        assert_eq!(catalog(&multigraphs, request.clone()).all_lines().unwrap().len(), classes);
        check_listing(&multigraphs, request, &mut random);
    }
}

#[test]
fn larger_sizes_list_what_they_count() {
    let mut random = Random::new(5, 2);
    let with = |size, tuples| Request { fixed: vec![(0, tuples)], ..sized(size) };
    let by_edges = relation(2, &[Symmetric, Irreflexive], Some(0));
    check_listing(&by_edges, with(12, 7), &mut random);
    check_listing(&by_edges, with(11, 50), &mut random);
    check_listing(&by_edges, with(20, 5), &mut random);
    check_listing(&by_edges, with(24, 7), &mut random);
    check_listing(&relation(2, &[], Some(0)), with(18, 4), &mut random);
    check_listing(&relation(1, &[], None), sized(70), &mut random);
    check_listing(
        &Signature::new(relation(2, &[Antisymmetric], Some(0)).parts, true),
        with(11, 4),
        &mut random,
    );
    check_listing(&relation(4, &[Symmetric, Irreflexive], Some(0)), with(11, 3), &mut random);
    check_listing(&relation(2, &[Tournament], None), sized(7), &mut random);
    check_listing(&relation(4, &[], Some(0)), with(5, 2), &mut random);
    check_listing(&operation(1, &[]), sized(8), &mut random);
    check_listing(&operation(13, &[Commutative, Idempotent]), sized(2), &mut random);
    check_listing(&Signature::new(vec![], false), sized(12), &mut random);
}

#[test]
fn complements_come_in_the_order_of_orderly_generation() {
    let (job, by_arcs) = (Job::new(), relation(2, &[Reflexive], Some(0)));
    for (signature, size, tuples) in [
        (relation(2, &[Symmetric, Irreflexive], Some(0)), 11, 51),
        (Signature::new(by_arcs.parts, true), 10, 98),
    ] {
        let request = Request { fixed: vec![(0, tuples)], ..sized(size) };
        let (sorted, orderly) = (catalog(&signature, request.clone()), catalog(&signature, request));
        orderly.dense_words.set(None).unwrap();
        assert!(sorted.sorted_dense_words(&job).unwrap().is_some());
        assert_eq!(sorted.all_lines().unwrap(), orderly.all_lines().unwrap());
    }
}

#[test]
fn quick_samples_are_uniform() {
    let unary = [0, 1, 1].map(|arity| relation(arity, &[], None).parts[0]);
    for (signature, size) in [(Signature::new(unary.into(), false), 3), (graphs(), 5)] {
        catalog(&signature, Request { quick: true, ..sized(size) }).assert_uniform_classes(40);
    }
}

#[test]
fn connected_structures() {
    let connected =
        |signature: &Signature, request| StructureCatalog::new(signature, true, &request, &Job::new());
    let length = |signature: &Signature, request| {
        let catalog = connected(signature, request).unwrap();
        let lines = catalog.all_lines().unwrap();
        check_quick(&catalog, &lines, &mut Random::new(5, 6));
        lines.len()
    };
    assert_eq!([0, 1, 2, 3, 7].map(|n| length(&graphs(), sized(n))), [0, 1, 1, 2, 853]);
    assert_eq!(length(&graphs(), Request { labeled: true, ..sized(5) }), 728);
    assert_eq!(length(&relation(2, &[Irreflexive], None), sized(4)), 199);
    assert_eq!(length(&operation(1, &[]), sized(6)), 51);
    let by_edges = relation(2, &[Symmetric, Irreflexive], Some(0));
    let with = |size, edges| Request { fixed: vec![(0, edges)], ..sized(size) };
    assert_eq!(
        [(12, 11), (8, 9), (7, 15)].map(|(n, edges)| length(&by_edges, with(n, edges))),
        [551, 236, 40]
    );
    assert_eq!(length(&relation(3, &[Symmetric, Irreflexive], Some(0)), with(9, 4)), 4);
    connected(&by_edges, with(6, 6)).unwrap().assert_uniform(60);
    assert!(connected(&by_edges, with(6, 4)).unwrap().sampler(&Job::new()).is_err());
    assert!(connected(&relation(1, &[], None), sized(2)).unwrap().sampler(&Job::new()).is_err());
    assert!(connected(&relation(2, &[Tournament], None), sized(3)).is_err());
    assert!(connected(&graphs(), sized(3)).unwrap().canon_line("{{1,2}}").is_err());
}

#[test]
fn samples_are_uniform() {
    let (mut random, mut tested) = (Random::new(5, 3), 0);
    let singles = every_part(3).into_iter().map(|part| vec![part]);
    let mixed: Vec<_> = (0..60).map(|_| random_parts(2, &mut random)).collect();
    for (round, parts) in singles.chain(mixed).enumerate() {
        let signature = signature(&parts, round % 2 == 0);
        let fixed = if round % 3 == 0 && signature.is_marked() { vec![(0, 3)] } else { vec![] };
        let request = Request { labeled: round % 5 == 0, fixed, ..sized(largest_size(&signature, 10.0)) };
        let catalog = catalog(&signature, request);
        if (2..150).contains(&catalog.all_lines().unwrap().len()) {
            catalog.assert_uniform(40);
            tested += 1;
        }
    }
    assert!(tested > 60, "{tested}");
}

#[test]
fn the_bound_on_the_weights_holds_and_is_tight() {
    let job = Job::new();
    let with_opposite = |signature: Signature| Signature::new(signature.parts, true);
    let tournaments = with_opposite(relation(2, &[Tournament], None));
    for signature in [graphs(), tournaments, operation(2, &[Commutative, Unital, Idempotent])] {
        let classes = signature.count(&[40], &job).unwrap()[0].total();
        let exact = (classes * Integer::from(Natural::factorial(40))) << u8::from(signature.opposite);
        let bound = Integer::from(Symmetries::new(&signature, 40, &[], false, &job).unwrap().bound);
        assert!(bound >= exact && bound - &exact <= exact >> 59u32);
    }
}

#[test]
fn labeled_structures_that_a_permutation_fixes() {
    let (job, mut random) = (Job::new(), Random::new(5, 4));
    for round in 0..60 {
        let signature = signature(&random_parts(2, &mut random), round % 2 == 0);
        let n = largest_size(&signature, 9.0).min(4);
        let (frame, perms) = (Frame::new(&signature, n, &job).unwrap(), all_permutations(n as usize));
        let (perm, mut fixed) = (&perms[random.index(perms.len())], BTreeMap::new());
        for line in catalog(&signature, Request { labeled: true, ..sized(n) }).all_lines().unwrap() {
            let table = frame.parse(&line).unwrap();
            fixed.extend((frame.relabel(&table, perm) == table).then_some((table, 0u32)));
        }
        let weight: Weight = fixed.keys().map(|table| (frame.weight(table), Integer::from(1))).collect();
        assert_eq!(weight, signature.fix(&perm.cycle_type(), &job).unwrap(), "{signature:?} {perm}");
        assert_eq!(
            frame.random_fixed(perm, &Default::default(), &mut random, &job).unwrap().is_none(),
            fixed.is_empty()
        );
        for _ in 0..100 * fixed.len() {
            *fixed
                .get_mut(&frame.random_fixed(perm, &Default::default(), &mut random, &job).unwrap().unwrap())
                .unwrap() += 1;
        }
        assert!(fixed.values().all(|draws| (55..=150).contains(draws)), "{signature:?} {perm}");
    }
}

/// The canonical word survives relabeling, and the structure has so many automorphisms.
fn check_symmetric(signature: &Signature, n: u32, value: impl Fn(u32, u32) -> u32, automorphisms: Natural) {
    let (job, mut random) = (Job::new(), Random::new(5, 5));
    let frame = Frame::new(signature, n.into(), &job).unwrap();
    let word: Vec<_> =
        (0..frame.len()).map(|c| value(frame.arguments(c)[0], frame.arguments(c)[1])).collect();
    for search in [canonical, Frame::sparse_canonical] as [CanonicalSearch; 2] {
        let expected = (search(&frame, &word, &job).unwrap().0, automorphisms.clone());
        for _ in 0..2 {
            let moved = frame.moved(&word, random_perm(frame.n, &mut random).images(), false);
            assert_eq!(search(&frame, &moved, &job).unwrap(), expected);
        }
    }
}

#[test]
fn highly_symmetric_structures() {
    let graph = |n, joined: &dyn Fn(u32, u32) -> bool, automorphisms: Natural| {
        check_symmetric(&graphs(), n, |x, y| if joined(x, y) { HOLDS } else { EMPTY }, automorphisms);
    };
    let (factorial, number) = (Natural::factorial, |value: u64| Natural::from(value));
    graph(200, &|_, _| true, factorial(200));
    graph(50, &|x, y| x / 2 != y / 2, factorial(25) << 25u32);
    graph(64, &|x, y| (x ^ y).is_power_of_two(), factorial(6) << 6u32);
    graph(49, &|x, y| x / 7 == y / 7 || x % 7 == y % 7, factorial(7).pow(2) << 1u32);
    graph(53, &|x, y| (1..53).any(|r| r * r % 53 == y - x), number(53 * 26));
    // Refinement cannot tell cycles of different lengths apart: four triangles, three squares, four hexagons.
    let ring = |x: u32| [(12, 3), (24, 4), (48, 6)].into_iter().find(|&(end, _)| x < end).unwrap().1;
    let rings = |x: u32, y: u32| {
        ring(x) == ring(y) && x / ring(x) == y / ring(x) && [1, ring(x) - 1].contains(&(y - x))
    };
    graph(48, &rings, number(6u64.pow(4) * 24 * 8u64.pow(3) * 6 * 12u64.pow(4) * 24));
    // The points and lines of the projective plane of order 5, from a difference set.
    graph(62, &|x, y| x < 31 && y >= 31 && [0, 1, 3, 8, 12, 18].contains(&((y - x) % 31)), number(744_000));
    check_symmetric(&operation(2, &[]), 32, |x, y| x ^ y, number(9_999_360));
    check_symmetric(&operation(2, &[]), 12, |x, y| (x + y) % 12, number(4));
    check_symmetric(&operation(2, &[]), 30, |x, _| x, factorial(30));
}

#[test]
fn lines_and_trees() {
    let job = Job::new();
    let shown = |signature: &Signature, n, line: &str| {
        let catalog = catalog(signature, sized(n));
        let table = catalog.read(line, &job).unwrap();
        (catalog.line(&table), catalog.value(&table).to_json())
    };
    let parts = [operation(2, &[Partial]), operation(0, &[]), relation(1, &[], None), graphs()];
    let mixed = Signature::new(parts.iter().map(|signature| signature.parts[0]).collect(), false);
    let (text, json) = shown(&mixed, 2, "1 2 _ 1;2; [2, 1]; [(2, 1)]");
    assert_eq!(text, "[[1,2],[_,1]]; 2; {1,2}; {{1,2}}");
    assert!(
        json.contains(r#"{"tag":"Op","children":[[1,2],["_",1]]},{"tag":"Op","children":[2]}"#),
        "{json}"
    );
    assert_eq!(shown(&operation(3, &[]), 2, "[1,1,1,2,2,1,2,2]").0, "[[[1,1],[1,2]],[[2,1],[2,2]]]");
    assert_eq!(shown(&operation(3, &[Commutative]), 2, "1 1 2 2").0, "[1,1,2,2]");

    let labeled = |signature: &Signature, n| catalog(signature, Request { labeled: true, ..sized(n) });
    for line in ["DQc", ">>graph6<<DQc", ":DgH_~"] {
        assert_eq!(labeled(&graphs(), 5).canon_line(line).unwrap(), "{{1,3},{1,5},{2,4},{4,5}}");
    }
    assert_eq!(
        labeled(&relation(2, &[], None), 5).canon_line("&DI?AO?").unwrap(),
        "{(1,3),(1,5),(4,2),(4,5)}"
    );
}

#[test]
fn a_wrong_line_gets_its_reason() {
    let cases = [
        (operation(2, &[]), "[[1,2],[1,3]]", "3 is not a point"),
        (operation(2, &[]), "[[0,1],[1,1]]", "0 is not a point"),
        (operation(2, &[]), "[[1,2],[1]]", "has 3 entries"),
        (operation(2, &[]), "[[1,2,1],[1]]", "rows"),
        (operation(2, &[]), "[[1,2],[1,1]", "not closed"),
        (operation(2, &[]), "[[1,2],[1,1]]]", "unexpected `]`"),
        (operation(2, &[]), "[[1,2],[1,é]]", "unexpected `é`"),
        (operation(2, &[]), "[[1,2],[1,_]]", "undefined at (2,2)"),
        (operation(2, &[]), "[[1,2],[1,1]]; 1", "has 2 parts"),
        (operation(2, &[Commutative]), "[[1,2],[1,1]]", "not commutative"),
        (operation(2, &[Idempotent]), "[[1,2],[1,1]]", "not idempotent at (2,2)"),
        (operation(2, &[Unital]), "[[1,1],[1,1]]", "no unit"),
        (graphs(), "{{1,1}}", "irreflexive"),
        (graphs(), "{{1,2,1}}", "arity 2"),
        (graphs(), "1 2", "set of tuples"),
        (graphs(), "DQc", "graph6"),
        (relation(2, &[Reflexive], None), "{(1,1)}", "lacks (2,2)"),
        (relation(2, &[Antisymmetric], None), "{(1,2),(2,1)}", "one direction"),
        (relation(2, &[Tournament], None), "{}", "no direction"),
    ];
    for (signature, line, reason) in cases {
        let message = catalog(&signature, sized(2)).canon_line(line).unwrap_err().to_string();
        assert!(message.contains(reason), "{line}: {message}");
    }
}
