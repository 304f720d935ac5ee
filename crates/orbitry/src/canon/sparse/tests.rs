//! Labelings against brute force, and on graphs that refinement cannot see into.

use malachite::base::num::arithmetic::traits::{Factorial, Pow};

use super::*;
use crate::arith::random::Random;
use crate::combinat::arrangements::arrangements;
use crate::group::StabChain;
use malachite::base::num::basic::traits::One;

/// The form survives relabeling, and the generators are automorphisms that make up a group of this order.
fn check(graph: &LinkGraph, group_order: &Natural, random: &mut Random) {
    let (job, n, mut canonizer) = (Job::new(), graph.colors.len(), Canonizer::default());
    let expected = graph.form(&canonizer.label(graph, &job).unwrap().order);
    let searched = graph.form(canonizer.search(graph, &job).unwrap().order());
    for _ in 0..2 {
        let mut order = Vec::from_iter(0..n as u32);
        random.shuffle(&mut order);
        let (colors, mut arcs) = graph.form(&order);
        random.shuffle(&mut arcs);
        let links = arcs.iter().map(|&[x, y, a, b]| Link { ends: [x, y], labels: [a, b] }).collect();
        let shuffled = LinkGraph { colors, links };
        let search = canonizer.search(&shuffled, &job).unwrap();
        assert_eq!((&shuffled.form(search.order()), &search.group_order()), (&searched, group_order));
        let found = canonizer.label(&shuffled, &job).unwrap();
        assert_eq!((&shuffled.form(&found.order), &found.group_order()), (&expected, group_order));
        let generators: Vec<_> = found.generators.perms(n).collect();
        let own = shuffled.form(Perm::identity(n).images());
        assert!(generators.iter().all(|generator| shuffled.form(generator.images()) == own));
        assert!(n > 40 || StabChain::new(n, &generators, &[], &job).unwrap().order() == *group_order);
    }
}

#[test]
fn small_graphs_match_brute_force() {
    let mut random = Random::new(14, 0);
    for round in 0..600 {
        let (n, kinds) = (random.index(7), 1 + round % 3);
        let mut graph =
            LinkGraph { colors: (0..n).map(|_| u32::from(random.below(8) == 0)).collect(), links: vec![] };
        let rarity = 2 + random.below(8);
        for (x, y) in (0..n as u32).flat_map(|x| (0..n as u32).map(move |y| (x, y))) {
            let wanted = [(x < y, [0, 0]), (kinds > 1, [1, 2]), (kinds > 2 && x == y, [3, 3])];
            let wanted =
                wanted.into_iter().filter(|&(is_allowed, _)| is_allowed && random.below(rarity * kinds) < 2);
            graph.links.extend(wanted.map(|(_, labels)| Link { ends: [x, y], labels }));
        }
        let forms: Vec<_> = arrangements(n)
            .iter()
            .map(|order| graph.form(&Vec::from_iter(order.iter().map(|&x| x.into()))))
            .collect();
        check(&graph, &forms.iter().filter(|form| **form == forms[0]).count().into(), &mut random);
    }
}

#[test]
fn dense_random_graphs_are_rigid() {
    let mut random = Random::new(14, 2);
    for n in 25..45 {
        let pairs = (0..n).flat_map(|y| (0..y).map(move |x| [x, y]));
        let links =
            pairs.filter(|_| random.below(2) == 0).map(|ends| Link { ends, labels: [0, n % 2] }).collect();
        check(
            &LinkGraph { colors: (0..n).map(|vertex| vertex % 3).collect(), links },
            &Natural::ONE,
            &mut random,
        );
    }
}

#[test]
fn components_agree_with_the_plain_search() {
    let (job, mut random) = (Job::new(), Random::new(14, 3));
    for round in 0..150 {
        // Copies of a few small graphs, each hanging from an earlier vertex or joined to all of them, or apart.
        let mut graph = LinkGraph { colors: vec![0], links: Vec::new() };
        for _ in 0..3 + random.below(3) {
            let (size, earlier, way) =
                (1 + random.below(5) as u32, graph.colors.len() as u32, random.below(4));
            let (hook, labels) = (random.below(earlier.into()) as u32, [0, round % 2]);
            let pairs = (0..size).flat_map(|y| (0..=y).map(move |x| [x, y]));
            let own: Vec<_> = pairs.filter(|[x, y]| random.below(if x == y { 9 } else { 2 }) == 0).collect();
            for _ in 0..=random.below(3) {
                let first = graph.colors.len() as u32;
                graph.colors.resize((first + size) as usize, 0);
                let hooks = [0..0, hook..hook + 1, hook..hook + 1, 0..earlier][way as usize].clone();
                let ends =
                    own.iter().map(|pair| pair.map(|end| first + end)).chain(hooks.map(|hook| [hook, first]));
                graph.links.extend(ends.map(|ends| Link { ends, labels }));
            }
        }
        check(&graph, &Canonizer::default().search(&graph, &job).unwrap().group_order(), &mut random);
    }
    let links = (1..1023).map(|vertex| Link { ends: [vertex, (vertex - 1) / 2], labels: [0, 0] }).collect();
    let binary_tree = LinkGraph { colors: vec![0; 1023], links };
    assert_eq!(Canonizer::default().label(&binary_tree, &job).unwrap().group_order(), Natural::ONE << 511u32);
}

#[test]
fn regular_graphs() {
    let mut random = Random::new(14, 1);
    let mut graph = |n: u32, is_edge: &dyn Fn(u32, u32) -> bool, group_order: Natural| {
        let edges =
            (0..n).flat_map(|y| (0..y).map(move |x| [x, y])).filter(|&[x, y]| is_edge(x, y)).collect();
        let mut links = LinkGraph::default();
        links.load(&Graph { kind: GraphKind::Simple, vertices: n as usize, edges });
        check(&links, &group_order, &mut random);
    };
    let (factorial, number) = (Natural::factorial, |value: u64| Natural::from(value));
    graph(100, &|_, _| true, factorial(100));
    graph(50, &|x, y| x / 2 != y / 2, factorial(25) << 25u32);
    graph(128, &|x, y| (x ^ y).is_power_of_two(), factorial(7) << 7u32);
    graph(49, &|x, y| x / 7 == y / 7 || x % 7 == y % 7, factorial(7).pow(2) << 1u32);
    graph(101, &|x, y| (1..101).any(|r| r * r % 101 == y - x), number(101 * 50));
    // Shrikhande's graph, beside the rook's graph, which is strongly regular with the same parameters.
    let step = |x: u32, y: u32| ((y / 4 + 4 - x / 4) % 4, (y + 4 - x % 4) % 4);
    let shrikhande = |x, y| matches!(step(x, y), (0, 1 | 3) | (1 | 3, 0) | (1, 1) | (3, 3));
    let rook = |x, y| matches!(step(x, y), (0, _) | (_, 0));
    graph(
        32,
        &|x, y| x / 16 == y / 16 && if x < 16 { shrikhande(x, y) } else { rook(x, y) },
        number(192 * 1152),
    );
    // The points and lines of the projective plane of order 5, from a difference set.
    graph(62, &|x, y| x < 31 && y >= 31 && [0, 1, 3, 8, 12, 18].contains(&((y - x) % 31)), number(744_000));
    // Three cycles of each length from 5 to 10, and their complement, which is connected.
    let starts: Vec<u32> = (0..=18).map(|cycles| (0..cycles).map(|i| 5 + i % 6).sum()).collect();
    let cycles = |x: u32, y: u32| {
        let next = starts.partition_point(|&start| start <= x);
        y < starts[next] && [1, starts[next] - starts[next - 1] - 1].contains(&(y - x))
    };
    let symmetries: Natural = (5..=10).map(|length| number(6 * (2 * length as u64).pow(3))).product();
    graph(135, &cycles, symmetries.clone());
    graph(135, &|x, y| !cycles(x, y), symmetries);
}

#[test]
fn seeded_samples_under_a_graphs_group_stay() {
    let petersen =
        "[1,2],[2,3],[3,4],[4,5],[5,1],[1,6],[2,7],[3,8],[4,9],[5,10],[6,8],[8,10],[10,7],[7,9],[9,6]";
    let tree = "[1,2],[1,3],[1,4],[2,5],[2,6],[3,7],[3,8],[4,9],[4,10],[5,11],[6,12],[7,13],[8,14],[9,15],[10,16],\
                [1,17],[1,18]";
    // They are found by the search, by components, and from twins.
    for (group, expected) in [
        (
            format!("Vertices([{petersen}])"),
            "1111111111 0000110011 0111111111 0101111100 0010111111 0001111100",
        ),
        (
            format!("Edges([{tree}])"),
            "00101010101001001 00100001101010001 01101110101110000 00100000011001100",
        ),
        (
            "Vertices([[1,2],[1,3],[1,4],[5,6],[6,7],[7,5]], vertices=9)".to_string(),
            "101100101 000100001 000011100 100100000 001111101 011100001",
        ),
    ] {
        let (family, job) = (crate::Family::parse(&format!("Colorings({group}, 2)")).unwrap(), Job::new());
        let all = family.structures(&crate::Selection::new(), &job).unwrap();
        let drawn = all.sample(expected.split(' ').count() as u64, 1, &job);
        let lines: Vec<String> = drawn.map(|item| item.unwrap().to_string()).collect();
        assert_eq!(lines.join(" "), expected, "{group}");
    }
}
