mod plans;

use std::collections::BTreeMap;

use super::ground::Scope;
use super::{Models, Theory};
use crate::arith::random::Random;
use crate::syntax::laws::Reader;
use crate::{ErrorKind, Family, Job, Notation, Query, Selection};

const ASSOCIATIVE: &str = "(x * y) * z = x * (y * z)";

/// `ORBITRY_TEST_THEORIES` asks for more.
fn theories(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("ORBITRY_TEST_THEORIES").map_or(usual, |count| count.parse().unwrap())
}

/// Names and arities.
struct Language<'a> {
    operations: &'a [(&'a str, usize)],
    relations: &'a [(&'a str, usize)],
}

impl Language<'_> {
    fn apply(&self, (name, arity): (&str, usize), depth: usize, random: &mut Random) -> String {
        let arguments: Vec<_> = (0..arity).map(|_| self.term(depth, random)).collect();
        if arity == 0 { name.into() } else { format!("{name}({})", arguments.join(",")) }
    }

    fn term(&self, depth: usize, random: &mut Random) -> String {
        if depth == 0 || self.operations.is_empty() || random.below(3) == 0 {
            return ["x", "y", "z", "x"][random.index(4)].into();
        }
        self.apply(self.operations[random.index(self.operations.len())], depth - 1, random)
    }

    fn atom(&self, random: &mut Random) -> String {
        let depth = [1, 2, 2, 3][random.index(4)];
        match self.relations.get(random.index(3 * self.relations.len() / 2 + 1)) {
            Some(&relation) => self.apply(relation, depth - 1, random),
            None => format!("{} = {}", self.term(depth, random), self.term(depth, random)),
        }
    }

    fn law(&self, random: &mut Random) -> String {
        let [a, b, c] = [(); 3].map(|()| self.atom(random));
        match random.below(10) {
            0..4 if self.relations.is_empty() => a,
            0..5 => format!("{a} -> {b}"),
            5 => format!("{a} & {b} -> {c}"),
            6 => format!("{a} <-> {b}"),
            7 => format!("exists y ({a} & -({b}))"),
            8 => format!("(all x {a}) | -({b})"),
            _ => format!("exists x all z ({a} | {b})"),
        }
    }
}

fn count(program: &str, n: u64, labeled: bool) -> Vec<(Vec<u64>, u64)> {
    let counts = Family::parse(program).unwrap().count(&Query::new().size(n).labeled(labeled), &Job::new());
    let rows = counts.unwrap().rows.into_iter().map(|row| (row.exponents, row.value.to_u64().unwrap()));
    rows.filter(|row| row.1 > 0).collect()
}

fn total(program: &str, n: u64, labeled: bool) -> u64 {
    count(program, n, labeled).iter().map(|row| row.1).sum()
}

/// The lines, with their orbit sizes.
fn listing(program: &str, selection: Selection, job: &Job) -> Vec<(String, u64)> {
    let structures = Family::parse(program).unwrap().structures(&selection, job).unwrap();
    let line = |item: crate::Item| (item.to_string(), item.orbit_size(job).unwrap().to_u64().unwrap());
    structures.list(job).map(|item| line(item.unwrap())).collect()
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort();
    items
}

/// Holds every verb against the lines of the structure without laws that `canon` accepts, which evaluates the
/// laws and searches nothing.
fn check_verbs(parts: &str, laws: &str, n: u64, everything: &[(String, u64)], job: &Job) {
    let (program, sized) = (format!("Structure({parts}, {laws})"), || Selection::new().size(n));
    let family = Family::parse(&program).unwrap();
    let structures = family.structures(&sized(), job).unwrap();
    let lines: Vec<_> = everything.iter().map(|line| line.0.as_str()).collect();
    let verdicts = structures.canon_lines(&lines, &Default::default(), job).unwrap();
    let expected = sorted(
        everything.iter().zip(verdicts).filter(|pair| pair.1.is_ok()).map(|pair| pair.0.clone()).collect(),
    );
    let (listed, members) =
        (listing(&program, sized(), job), expected.iter().map(|line| line.1).sum::<u64>());
    assert_eq!(sorted(listed.clone()), expected, "{program} {n}");
    assert_eq!(
        (total(&program, n, false), total(&program, n, true)),
        (expected.len() as u64, members),
        "{program} {n}"
    );
    let canon = |line: &str| structures.canon(line, job).unwrap().to_string();
    let quick =
        listing(&program, sized().quick(true), job).into_iter().map(|(line, size)| (canon(&line), size));
    assert_eq!(sorted(quick.collect()), expected, "{program} {n}");
    if members < 500 {
        let mut classes = BTreeMap::new();
        listing(&program, sized().labeled(true), job)
            .iter()
            .for_each(|line| *classes.entry(canon(&line.0)).or_default() += 1);
        assert_eq!(Vec::from_iter(classes), expected, "{program} {n}");
    }
    // This takes the models that each permutation fixes.
    if !laws.contains("opposite") {
        let colored = count(&format!("Structure({parts}, Rel(1), {laws})"), n, false);
        assert_eq!(count(&format!("{program} >< Subset"), n, false), colored, "{program} {n}");
    }
    for (exponents, classes) in count(&program, n, false).into_iter().filter(|row| !row.0.is_empty()).take(3)
    {
        assert_eq!(
            listing(&program, sized().marker("u", exponents[0]), job).len() as u64,
            classes,
            "{program} {n}"
        );
    }
    for (seed, draw) in (0..).zip(structures.sample(3, 7, job)).filter(|_| !listed.is_empty()) {
        let position = Random::new(7, seed).below(listed.len() as u64);
        let line = &listed[position as usize].0;
        assert_eq!(&draw.unwrap().to_string(), line, "{program} {n}");
        assert_eq!(structures.rank(line, job).unwrap().to_u64(), Some(position));
        assert_eq!(&structures.unrank(&position.into(), job).unwrap().to_string(), line);
    }
}

#[test]
fn every_verb_agrees_with_brute_force_on_random_theories() {
    type Case<'a> = (&'a str, &'a [(&'a str, usize)], &'a [(&'a str, usize)], u64);
    let cases: [Case<'_>; 12] = [
        ("Op(2, name=f)", &[("f", 2)], &[], 3),
        ("Op(2, commutative, name=f), Op(0, name=c)", &[("f", 2), ("c", 0)], &[], 3),
        ("Op(2, unital, partial, name=f)", &[("f", 2)], &[], 3),
        ("Op(2, commutative, idempotent, name=f)", &[("f", 2)], &[], 4),
        ("Op(1, name=f), Op(1, partial, name=g)", &[("f", 1), ("g", 1)], &[], 3),
        ("Op(1, name=f), Rel(1, name=P, mark=u), Rel(0, name=Q)", &[("f", 1)], &[("P", 1), ("Q", 0)], 4),
        ("Op(3, name=f), Op(0, partial, name=c)", &[("f", 3), ("c", 0)], &[], 2),
        ("Rel(2, name=R, mark=u)", &[], &[("R", 2)], 4),
        ("Rel(2, symmetric, irreflexive, name=R)", &[], &[("R", 2)], 6),
        ("Rel(2, tournament, name=R), Op(0, name=c)", &[("c", 0)], &[("R", 2)], 5),
        ("Rel(3, symmetric, irreflexive, name=R), Rel(1, name=P)", &[], &[("R", 3), ("P", 1)], 5),
        ("Rel(2, antisymmetric, reflexive, name=R), Op(1, name=f)", &[("f", 1)], &[("R", 2)], 3),
    ];
    let job = Job::new().threads(1).unwrap();
    for (number, (parts, operations, relations, largest)) in (0..).zip(cases) {
        let lines = |n| listing(&format!("Structure({parts})"), Selection::new().size(n), &job);
        let everything: Vec<_> = (0..=largest).map(lines).collect();
        for seed in theories(6) {
            let (language, random) = (Language { operations, relations }, &mut Random::new(seed, number));
            let laws: Vec<_> = (0..1 + random.below(2)).map(|_| language.law(random)).collect();
            let n = if seed % 6 == 5 { random.below(largest) } else { largest };
            check_verbs(parts, &format!("laws=\"{}\"", laws.join(". ")), n, &everything[n as usize], &job);
        }
    }
}

#[test]
fn recognized_laws_degrees_and_opposites_agree_with_brute_force() {
    let cases = [
        ("Op(2, name=\"*\")", "laws=\"x * y = x * z -> y = z\"", 3),
        ("Op(2, name=\"*\")", "laws=\"x = y * (x * y)\"", 3),
        ("Op(2, name=\"*\")", "laws=\"x * y = y * x. x * (x * y) = y\"", 3),
        ("Op(2, name=\"*\"), opposite", "laws=\"(x * y) * z = x * (y * z)\", opposite=true", 3),
        ("Rel(2, name=R), opposite", "laws=\"R(x,y) & R(y,z) -> R(x,z)\", opposite=true", 4),
        ("Rel(2, name=R, mark=u)", "laws=\"R(x,y) -> R(y,x)\"", 4),
    ];
    let job = Job::new().threads(1).unwrap();
    for (parts, laws, n) in cases {
        check_verbs(
            parts,
            laws,
            n,
            &listing(&format!("Structure({parts})"), Selection::new().size(n), &job),
            &job,
        );
    }
    for (part, degree, n) in [
        ("2, symmetric, irreflexive", "2..3", 6),
        ("2, symmetric", "2", 5),
        ("2", "1..2", 4),
        ("3, symmetric, irreflexive", "3", 5),
    ] {
        let everything = listing(&format!("Structure(Rel({part}))"), Selection::new().size(n), &job);
        check_verbs(&format!("Rel({part}, degree={degree})"), "laws=\"x = x\"", n, &everything, &job);
    }
}

fn theory(laws: &str) -> Theory {
    let mut reader = Reader::new(Vec::new());
    reader.read(laws, None).unwrap();
    let reading = reader.finish();
    Theory::new(reading.symbols, reading.laws)
}

#[test]
fn the_prelude_has_the_known_counts() {
    let known = [
        ("Semigroup", 6, 28_634),
        ("Monoid", 6, 2237),
        ("FiniteGroup", 12, 5),
        ("Quasigroup", 5, 1411),
        ("Loop", 6, 109),
        ("Rack", 6, 353),
        ("Quandle", 7, 298),
        ("Semilattice", 7, 222),
        ("Lattice", 8, 222),
        ("Semiring", 4, 2341),
        ("Ring", 8, 52),
        ("Preorder", 6, 718),
        ("Poset", 7, 2045),
        ("Poset(Set[1..])", 5, 139),
        ("Connected(Poset)", 6, 238),
        ("Structure(laws=\"(x * x) * y = x * (x * y)\")", 5, 165_974_649),
        // More points than relabelings are kept for: the partitions of 20 into parts of 1 and 3.
        ("Structure(laws=\"f(f(f(x))) = x\")", 20, 7),
    ];
    for (program, n, classes) in known {
        assert_eq!(total(program, n, false), classes, "{program}");
    }
    assert_eq!(listing("Connected(Poset)", Selection::new().size(6), &Job::new()).len(), 238);
    assert_eq!(
        listing("Set(Quandle[1..])", Selection::new().size(4), &Job::new()).len() as u64,
        total("Set(Quandle[1..])", 4, false)
    );
}

#[test]
fn labeled_samples_and_those_within_species_are_uniform() {
    let dual = "Structure(laws=\"x <= x. x <= y & y <= z -> x <= z\", opposite)";
    let job = Job::new();
    for (program, labeled) in [
        ("Poset", true),
        (dual, true),
        ("Poset(X + X)", false),
        ("Quandle >< Subset", false),
        ("Connected(Poset)", false),
    ] {
        let selection = Selection::new().size(3).labeled(labeled);
        let mut seen: BTreeMap<_, _> =
            listing(program, selection.clone(), &job).into_iter().map(|line| (line.0, 0.0)).collect();
        let structures = Family::parse(program).unwrap().structures(&selection, &job).unwrap();
        for draw in structures.sample(60 * seen.len() as u64, 1, &job) {
            *seen.get_mut(draw.unwrap().line()).unwrap() += 1.0;
        }
        let (chi_squared, classes) =
            (seen.values().map(|k| (k - 60.0) * (k - 60.0) / 60.0).sum::<f64>(), seen.len() as f64);
        assert!(chi_squared < classes + 5.0 * (2.0 * classes).sqrt(), "{program}: {seen:?}");
    }
}

#[test]
fn the_shards_of_a_listing_are_cut_by_the_models_alone() {
    let (theory, job) = (theory(ASSOCIATIVE), Job::new());
    let listing =
        super::Listing::new(&theory, &Scope { n: 5, ..Scope::default() }, false, false, &job).unwrap();
    let (mut pieces, mut words) = (Vec::new(), Vec::new());
    let mut emit = |piece| {
        pieces.push(piece);
        Ok(())
    };
    listing.stored_pieces(&job, &mut emit).unwrap();
    let word = |model: super::Model<'_>| {
        model.layout.cells().map(|cell| model.point(cell).unwrap()).collect::<Vec<_>>()
    };
    let listed = listing.list(&[], false, &job, &mut |found| {
        words.extend(found.map(|found| word(found.0)));
        Ok(())
    });
    listed.unwrap();
    assert!(words.is_sorted());
    let prefixes = |length: usize| {
        Vec::from_iter(words.chunk_by(|a, b| a[..length] == b[..length]).map(|run| run[0][..length].to_vec()))
    };
    assert_eq!(Some(pieces), (0..=25).map(prefixes).find(|prefixes| prefixes.len() >= 1024));
}

#[test]
fn other_systems_get_their_own_notations() {
    let line = |program: &str, notation| {
        let selection = Selection::new().size(2).notation(notation);
        Family::parse(program)
            .unwrap()
            .structures(&selection, &Job::new())
            .map(|all| all.unrank(&0.into(), &Job::new()).unwrap().to_string())
    };
    let program = "Structure(laws=\"x * e = x. x * x = e. x < y <-> x = e & y != e\")";
    assert_eq!(line(program, Notation::Gap).unwrap(), "[[[1,1],[2,1]],1,[[1,2]]]");
    let interpretation = "interpretation(2, [], [function(*(_,_), [0,0,1,0]), function(e, [0]), relation(<(_,_), [0,1,0,0])]).";
    assert_eq!(line(program, Notation::Mace4).unwrap(), interpretation);
    assert_eq!(line("Structure(Op(1, partial))", Notation::Gap).unwrap(), "[fail,fail]");
    assert!(
        line("Structure(Op(1, partial))", Notation::Mace4).is_err()
            && line("Set(Poset[1..])", Notation::Gap).is_err()
    );
}

#[test]
fn a_cancelled_count_is_not_remembered() {
    let (models, job) = (Models::new(theory(ASSOCIATIVE), Vec::new()), Job::new());
    let (scope, shape) =
        (Scope { n: 3, ..Scope::default() }, crate::arith::cycle_type::CycleType::identity(3));
    job.cancel();
    assert_eq!(models.fix(&scope, &shape, &job).unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(models.fix(&scope, &shape, &Job::new()).unwrap().total(), 113);
}

#[test]
fn a_stored_cut_is_read_from_its_name() {
    let name = "counting models by classes (rows, diagonal first, part 2 first; 12 0 9)";
    let cut = super::stored::StoredCut::parse(name).unwrap();
    assert_eq!((cut.order.leader, &cut.lengths[..], &cut.name()[..]), (Some(1), &[12, 0, 9][..], name));
    assert_eq!(super::stored::StoredCut::parse("counting models by cycle types (rows; 1)"), None);
}

#[test]
fn the_first_model_of_a_hopeless_size_comes_soon_and_one_thread_counts_by_symmetry() {
    let job = Job::new().threads(1).unwrap();
    let large = Family::parse("Semigroup").unwrap().structures(&Selection::new().size(24), &job).unwrap();
    let mut line = Vec::new();
    large.write_list(&crate::Printing::new().limit(1), &mut line, &job).unwrap();
    assert!(large.canon(std::str::from_utf8(&line).unwrap(), &job).is_ok());
    let rows = Family::parse("FiniteGroup").unwrap().count_by_symmetry(&Query::new().size(8), &job).unwrap();
    assert_eq!(Vec::from_iter(rows.iter().map(|row| row.order.to_u64().unwrap())), [4, 8, 24, 168]);
}
