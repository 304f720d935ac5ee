mod generation;
mod graphs;

use std::collections::BTreeSet;

use malachite::Natural;

use super::catalog::Terms;
use crate::api::Instance;
use crate::error::Result;
use crate::job::Job;
use crate::listing::testing::Lines;
use crate::listing::{Catalog, Random, Request};
use crate::{ErrorKind, Family};

/// A program at a size, with the exponent of its first marker perhaps fixed.
#[derive(Debug, Clone, Copy)]
struct Case<'a> {
    program: &'a str,
    size: u64,
    labeled: bool,
    marks: Option<u64>,
}

fn unlabeled(program: &str, size: u64) -> Case<'_> {
    Case { program, size, labeled: false, marks: None }
}

impl Case<'_> {
    fn labeled(self) -> Self {
        Case { labeled: true, ..self }
    }

    fn marked(self, exponent: u64) -> Self {
        Case { marks: Some(exponent), ..self }
    }

    fn species(self) -> Result<(std::sync::Arc<crate::species::Species>, usize)> {
        match Family::parse(self.program)?.instance(None)? {
            Instance::Species(species, root) => Ok((species, root)),
            Instance::Group(group) => Instance::species_of(&group),
            Instance::Coloring(_) | Instance::Crystal(_) => unreachable!("no test has a coloring"),
        }
    }

    /// The samplers get no help from `unrank`, however few the structures.
    fn catalog(self) -> Result<Terms> {
        let (species, root) = self.species()?;
        let fixed = self.marks.map(|exponent| (0, exponent)).into_iter().collect();
        let request = Request { size: self.size, labeled: self.labeled, fixed, ..Request::default() };
        let terms = Terms::new(&species, root, &request, &Job::new())?;
        terms.prototype.lock().unwrap().few = 0;
        Ok(terms)
    }

    fn count(self) -> Result<Natural> {
        let (species, root) = self.species()?;
        let weight = species.count(root, self.size..=self.size, self.labeled, None, &Job::new())?.remove(0);
        let wanted =
            weight.into_terms().filter(|term| self.marks.is_none_or(|marks| term.0.exponent(0) == marks));
        Ok(wanted.map(|term| Natural::try_from(term.1).unwrap()).sum())
    }

    /// Holds every verb against the count and the list.
    fn check(self) {
        let (job, catalog) = (Job::new(), self.catalog().unwrap());
        let lines = catalog.all_lines().unwrap_or_else(|error| panic!("{self:?}: {error}"));
        let listed: BTreeSet<_> = lines.iter().collect();
        assert_eq!((self.count().unwrap(), listed.len()), (lines.len().into(), lines.len()), "{self:?}");
        assert_eq!(catalog.printed_lines(), lines, "{self:?}");
        self.check_quick(&lines);
        let mut random = Random::new(7, 0);
        let mut orbits = Natural::from(0u32);
        for (rank, line) in lines.iter().enumerate() {
            orbits += if self.labeled { Ok(1u32.into()) } else { catalog.orbit_size(line) }
                .unwrap_or_else(|error| panic!("{self:?}, {line}: {error}"));
            if random.index(lines.len()) > 40 {
                continue;
            }
            let moved = relabeled(line, self.size, &mut random);
            let canon =
                catalog.canon_line(&moved).unwrap_or_else(|error| panic!("{self:?}, {moved}: {error}"));
            assert!(
                if self.labeled { listed.contains(&canon) } else { canon == *line },
                "{self:?}: {line}, {moved}, {canon}"
            );
            assert_eq!(catalog.rank_line(line).unwrap(), rank, "{self:?}: {line}");
            assert_eq!(catalog.unrank_line(rank).unwrap(), *line, "{self:?}");
        }
        // The labeled count takes in the classes that a power set cancels.
        if !self.program.contains("PowerSet") {
            assert_eq!(orbits, self.labeled().count().unwrap(), "{self:?}");
        }
        if let Ok(sampler) = catalog.sampler(&job) {
            for _ in 0..8 {
                let line = sampler(&mut random, &job)
                    .map(|term| catalog.line(&term))
                    .unwrap_or_else(|error| panic!("{self:?}: {error}"));
                assert!(listed.contains(&line), "{self:?}: {line}");
            }
        }
    }
}

/// The line with its labels shuffled. They are its only digits.
fn relabeled(line: &str, size: u64, random: &mut Random) -> String {
    let mut labels: Vec<_> = (1..=size).collect();
    random.shuffle(&mut labels);
    let runs = line.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let runs = runs.map(|run| std::str::from_utf8(run).unwrap());
    runs.map(|run| run.parse().map_or(run.to_string(), |label: usize| labels[label - 1].to_string()))
        .collect()
}

/// Each operation at least once, with a size at which it has a few dozen classes.
const PROGRAMS: &[(&str, u64)] = &[
    ("Mapping", 5),
    ("Forest", 7),
    ("Tree", 8),
    ("Tree(X + Set[2])", 5),
    ("EnrichedTree(Set[..3])", 9),
    ("EnrichedTree(X + Set[3..])", 10),
    ("EnrichedTree(1 + Cyc)", 7),
    ("EnrichedTree(Bracelet)(X + X^2)", 6),
    ("EnrichedTree(Set[..2] + Cyclic(3) + Alternating(4))", 9),
    ("EnrichedTree(Seq)", 5),
    ("EnrichedTree(Set[1..] + Graph[2..3])", 4),
    ("Pointed(Set(EnrichedTree(Chain)))", 4),
    ("EnrichedTree(Cyc) >< Subset", 4),
    ("EnrichedTree(Subset)(2*X) >< Cyc", 2),
    ("Connected(Graph(2*X))", 4),
    ("Connected(Subset >< Mapping)", 3),
    ("Partition", 8),
    ("Connected(Permutation)*Subset", 5),
    ("T = 1 + X*T^2", 4),
    ("A = X*PowerSet(A)", 8),
    ("PowerSet[2..3](2 + Set[1..])", 5),
    ("Set[3](Seq)", 6),
    ("M = X + Cyc[2..](M)", 5),
    ("Cyc(3*X)", 4),
    ("Cyc(2*X + X^2)", 6),
    ("Cyc[even](Set[1..])", 8),
    ("Cyc[4](2 + X)", 2),
    ("Bracelet(RootedTree)", 5),
    ("Bracelet(2*X)", 8),
    ("Bracelet(3*X + X^2)", 4),
    ("Bracelet[2..](Set[1..])", 9),
    ("Bracelet[odd](Set[1..])", 8),
    ("Chain(Set[1..])", 6),
    ("Chain[..4](1 + 2*X)", 2),
    ("Dihedral(6)(Set)", 4),
    ("Alternating(4)(Set)", 6),
    ("Faces(Cube)(1 + 2*X)", 3),
    ("Grid(2, 3)(2*X)", 6),
    ("Mapping'", 3),
    ("Tree''", 4),
    ("Pointed(Pointed(Partition))", 4),
    ("Pointed(Chain(Set[1..]))", 4),
    ("Chain[3..]'(Set[1..])", 5),
    ("Seq[odd](Set[1..])'", 4),
    ("Faces(Cube)'(2*X)", 5),
    ("B = Bracelet[2..]; R = X*Set(B'(R))", 5),
    ("F = X + X*F(X + X^2)", 5),
    ("F = X + X^2*F'", 4),
    ("RootedTree[3](Set[1..])", 6),
    ("Bracelet >< (Set*Set)", 7),
    ("Partition >< Partition", 4),
    ("Permutation >< Permutation", 4),
    ("Tree >< Subset >< Subset", 3),
    ("Chain(Set[1..]) >< Cyc", 4),
    ("Tree(Set[1..]) >< Subset", 4),
    ("Cyc[4](1 + X) >< Subset", 2),
    ("Grid(2, 3) >< Partition", 6),
    ("(Cyc >< Subset)'(Set[1..])", 3),
    ("Set((Cyc >< Cyc)[2..])", 6),
    ("A = X*PowerSet(A); A >< Subset", 4),
    ("Subset @ (Set[2]*Set)", 5),
    ("Partition @ (Set[2]*Set)", 4),
    ("(Subset @ (X^2*Set))'", 2),
    ("ArithmeticProduct(Cyc, RootedTree)", 6),
    ("Set(Connected(Graph))", 5),
    ("Tournament'", 3),
    ("Graph(Set[1..])", 4),
    ("Digraph >< Subset", 2),
    ("X*Structure(Op(2, partial), opposite=true)", 3),
    ("Structure(Op(3, commutative), Op(0), Rel(0))'", 1),
    ("Structure(Rel(2, irreflexive), opposite=true) >< (X*Set)", 3),
];

#[test]
fn slow_every_operation_agrees_with_its_count() {
    for &(program, size) in PROGRAMS {
        for size in 0..=size {
            unlabeled(program, size).check();
            if unlabeled(program, size).labeled().count().unwrap() < 1000u32 {
                unlabeled(program, size).labeled().check();
            }
        }
    }
}

#[test]
fn slow_samples_are_uniform() {
    for &(program, size) in PROGRAMS {
        println!("{program}");
        unlabeled(program, size).catalog().unwrap().assert_uniform(25);
    }
    for program in ["Mapping", "Forest", "Cyc[4](1 + X) >< Subset"] {
        unlabeled(program, 3).labeled().catalog().unwrap().assert_uniform(25);
    }
}

#[test]
fn slow_fixed_markers_select_structures() {
    let programs = [
        ("Set(Mark(u)*Cyc(RootedTree))", 5),
        ("Cyc(X + Mark(u)*X + Mark(v)*X^2)", 6),
        ("Bracelet(X + Mark(u)*X)", 7),
        ("Set[..4](Mark(u) + Seq[1..])", 4),
        ("Tree(X + Mark(u)*X)", 5),
        ("EnrichedTree(Mark(u)*X + Cyc[2..])", 7),
        ("Connected(Graph >< Set(X + Mark(u)*X))", 4),
        ("Set(Mark(u)*Set[1..]) >< Set(Mark(u)*Cyc)", 4),
        ("Set(Connected(Structure(Rel(2, symmetric, irreflexive, mark=u))))", 5),
        ("Structure(Rel(2, irreflexive, mark=u))'", 3),
        ("Set(X + Mark(u)*X) @ (Set[2]*Set)", 4),
    ];
    for (program, size) in programs {
        for marks in 0..=4 {
            unlabeled(program, size).marked(marks).check();
            unlabeled(program, 3).marked(marks).labeled().check();
        }
        unlabeled(program, size).marked(3).catalog().unwrap().assert_uniform(25);
    }
}

/// A random expression, in which `A` may stand for the whole. Many are not well-founded.
fn random_expression(depth: u32, random: &mut Random) -> String {
    const LEAVES: &[&str] = &[
        "X",
        "X",
        "X",
        "1",
        "2",
        "X*A",
        "X*A",
        "Mark(u)",
        "Mark(u)*X",
        "Set",
        "Set[1..]",
        "Seq[1..]",
        "Cyc",
        "Bracelet",
        "Chain",
        "Tree",
        "Subset",
        "Graph",
        "Tournament[1..]",
        "(1 + X)",
        "(2*X)",
    ];
    const OUTER: &[&str] = &["Set", "PowerSet", "Seq", "Cyc", "Bracelet", "Chain"];
    const GROUPS: &[&str] = &[
        "Dihedral(4)",
        "Alternating(3)",
        "Sum(Symmetric(2), Trivial(1))",
        "Grid(2, 2)",
        "Tree",
        "EnrichedTree",
    ];
    const SIZES: &[&str] = &["", "", "[1..]", "[2..]", "[3..]", "[..2]", "[2]", "[2..3]", "[odd]", "[even]"];
    let choose = |options: &[&'static str], random: &mut Random| options[random.index(options.len())];
    if depth == 0 {
        return format!("({})", choose(LEAVES, random));
    }
    let (a, b) =
        (random_expression(depth - 1, random), random_expression(random.below(depth.into()) as u32, random));
    match random.below(17) {
        0..=2 => format!("({a} + {b})"),
        3..=5 => format!("({a}*{b})"),
        6..=8 => format!("{}{}({a})", choose(OUTER, random), choose(SIZES, random)),
        9 => format!("{}({a})", choose(GROUPS, random)),
        10 => format!("{a}({b})"),
        11 => format!("{a}{}", choose(SIZES, random)),
        12 => format!("{a}'"),
        13 => format!("Pointed({a})"),
        14 => format!("({a} >< {b})"),
        15 => format!("({a} @ {})", choose(&["(X*Set)", "(Set[2]*Set)", "Cyc", "Set"], random)),
        _ => format!("({a}^2)"),
    }
}

fn check_random_programs(seeds: std::ops::Range<u64>, most_lines: u32) {
    let mut checked = 0;
    for seed in seeds.clone() {
        let mut random = Random::new(seed, 0);
        let program = format!("A = {}", random_expression(1 + random.below(3) as u32, &mut random));
        let size = random.below(if program.contains('@') { 4 } else { 6 });
        let marks = program.contains("Mark").then(|| random.below(3)).filter(|_| random.below(3) > 0);
        for labeled in [false, true] {
            let case = Case { program: &program, size, labeled, marks };
            let is_small = |case: Case| {
                case.count()
                    .is_ok_and(|count| count <= most_lines * if case.labeled == labeled { 1 } else { 100 })
            };
            if is_small(case.labeled()) && is_small(case) && case.catalog().is_ok() {
                case.check();
                let count = case.count().unwrap();
                checked += u64::from(count > 1u32);
                if count > 1u32 && count < most_lines / 10 {
                    println!("{case:?}");
                    case.catalog().unwrap().assert_uniform(25);
                }
            }
        }
    }
    assert!(checked > (seeds.end - seeds.start) / 4, "only {checked} programs had structures to tell apart");
}

#[test]
fn slow_random_programs_agree_with_their_counts() {
    check_random_programs(0..400, 200);
}

#[test]
#[ignore = "takes minutes"]
fn many_random_programs_agree_with_their_counts() {
    check_random_programs(400..10_000, 1000);
}

#[test]
fn long_cyclic_words_keep_their_positions() {
    for program in ["Cyc(2*X)", "Bracelet(2*X)", "Bracelet(Set[1..])"] {
        let case = unlabeled(program, 14);
        let catalog = case.catalog().unwrap();
        let lines = catalog.all_lines().unwrap();
        assert_eq!(case.count().unwrap(), lines.len());
        assert!(
            lines.iter().enumerate().all(|(rank, line)| catalog.rank_line(line).unwrap() == rank),
            "{program}"
        );
    }
}

#[test]
fn highly_transitive_groups_are_species_too() {
    let m12 = "Group((1,2,3,4,5,6,7,8,9,10,11), (3,7,11,8)(4,10,5,6), (1,12)(2,11)(3,6)(4,8)(5,9)(7,10))";
    unlabeled(&format!("{m12}(2*X)"), 12).check();
    unlabeled(&format!("{m12} >< Subset"), 12).check();
}

#[test]
fn far_positions_of_a_cartesian_product_are_refused() {
    let catalog = unlabeled("Permutation >< Permutation", 16).catalog().unwrap();
    let error = catalog.unrank(&Natural::from(1u64 << 40), &Job::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Refused, "{error}");
}

#[test]
fn positions_need_no_listing() {
    let programs = [
        ("Mapping", 150),
        ("Forest", 100),
        ("Partition", 200),
        ("A = X*PowerSet(A)", 100),
        ("M = X + Cyc[2..](M)", 60),
        ("Cyc(2*X)", 120),
        ("Cyc[even](Set[1..])", 40),
        ("Bracelet(2*X)", 100),
        ("Bracelet(RootedTree)", 80),
        ("Bracelet[3..](RootedTree)", 40),
        ("Faces(Cube)(RootedTree)", 40),
        ("Chain(RootedTree)", 80),
        ("Dihedral(6)(RootedTree)", 60),
        ("Pointed(Mapping)'", 50),
    ];
    let (job, mut random) = (Job::new(), Random::new(3, 0));
    for (program, size) in programs {
        for case in [unlabeled(program, size), unlabeled(program, size).labeled()] {
            let (catalog, count) = (case.catalog().unwrap(), case.count().unwrap());
            for rank in [
                0u32.into(),
                random.natural_below(&count),
                random.natural_below(&count),
                count - Natural::from(1u32),
            ] {
                let line = catalog.unrank_line(rank.clone()).unwrap();
                let line = if case.labeled { line } else { relabeled(&line, size, &mut random) };
                assert_eq!(catalog.rank_line(&line).unwrap(), rank, "{case:?}");
            }
            let line = catalog.line(&catalog.sampler(&job).unwrap()(&mut random, &job).unwrap());
            assert_eq!(catalog.unrank_line(catalog.rank_line(&line).unwrap()).unwrap(), line, "{case:?}");
        }
    }
}

#[test]
fn deep_terms_need_no_stack() {
    let catalog = unlabeled("L = 1 + X*L", 10_000).catalog().unwrap();
    let line = catalog.all_lines().unwrap().remove(0);
    assert_eq!(catalog.canon_line(&line).unwrap(), line);
    assert_eq!(catalog.rank_line(&line).unwrap(), 0u32);
    assert!(catalog.canon_line(&"(".repeat(200_000)).is_err());
}

#[test]
fn bad_lines_are_refused_with_the_reason() {
    let cases = [
        (unlabeled("Partition", 3), "{{1, 2}, {3}", "`,` or `}` in column 13"),
        (unlabeled("Partition", 3), "{{1, 2}, {2}}", "twice"),
        (unlabeled("Tree", 4), "Tree(5, {(1, {}), (6, {(1, {})})})", "twice"),
        (unlabeled("Partition", 3), "{{1, 2}}", "size 3"),
        (unlabeled("Partition", 3), "{{1, 2, 3}, {}}", "at least 1"),
        (unlabeled("Partition", 3), "{[1, 2, 3]}", "expected a set"),
        (unlabeled("Set", 2).labeled(), "{1, 3}", "1 to 2"),
        (unlabeled("Set", 1), "{0}", "from 1"),
        (unlabeled("PowerSet(Set[1..])", 2), "{{1}, {2}}", "isomorphic"),
        (unlabeled("X + X", 1), "c:1", "from `a` to `b`"),
        (unlabeled("Cyc >< Set", 2), "Both(Cyc(1, 2), {1, 3})", "same labels"),
        (unlabeled("Set(Mark(u)*Cyc)", 1).marked(2), "{(u, Cyc(1))}", "u = 2"),
        (unlabeled("Subset @ (X*Set)", 2), "On({1, 2}, ({@(1, {2})}, {}))", "all 2"),
        (unlabeled("Set'", 1), "{1}", "hole"),
    ];
    for (case, line, reason) in cases {
        let error = case.catalog().unwrap().canon_line(line).unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(reason), "{line}: {error}");
    }
}

#[test]
fn damaged_lines_are_refused_or_are_structures() {
    let mut random = Random::new(11, 0);
    for &(program, size) in PROGRAMS {
        let catalog = unlabeled(program, size).catalog().unwrap();
        let lines = catalog.all_lines().unwrap();
        for _ in 0..100 {
            let mut line = lines[random.index(lines.len())].clone();
            let donor = &lines[random.index(lines.len())];
            let (at, from) = (random.index(line.len()), random.index(donor.len()));
            let (end, to) =
                ((at + random.index(6)).min(line.len()), (from + random.index(6)).min(donor.len()));
            line.replace_range(at..end, &donor[from..to]);
            match catalog.canon_line(&line) {
                Ok(canon) => assert!(lines.contains(&canon), "{program}: {line}"),
                Err(error) => assert_eq!(error.kind(), ErrorKind::Input, "{program}: {line}"),
            }
        }
    }
}

#[test]
fn virtual_species_say_why_they_have_no_list() {
    for (program, reason) in
        [("Set(Set - 1)", "difference"), ("Inverse(X + X^2)", "inverse"), ("Connected(Seq)", "logarithm")]
    {
        let error = unlabeled(program, 3).catalog().err().unwrap();
        assert!(error.to_string().contains(reason), "{program}: {error}");
    }
}
