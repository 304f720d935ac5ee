use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::ErrorKind;

/// The degree, then each permutation's images from 1.
fn show(found: &Generators) -> String {
    let word = |images: &Vec<u32>| images.iter().map(|image| (image + 1).to_string()).collect::<String>();
    format!("{}: {}", found.degree, found.images.iter().map(word).collect::<Vec<_>>().join(" "))
}

fn read_with(text: &str, options: ReadOptions) -> String {
    parse_generators(text, options).map_or_else(|error| error.to_string(), |found| show(&found))
}

fn read(text: &str) -> String {
    read_with(text, ReadOptions::default())
}

fn read_as(text: &str, format: &str) -> String {
    read_with(text, ReadOptions { format: Some(format.parse().unwrap()), ..ReadOptions::default() })
}

/// Reports every case that fails, not only the first.
fn check<'a>(cases: impl IntoIterator<Item = (&'a str, &'a str)>, holds: fn(&str, &str) -> bool) {
    let failures: Vec<String> = cases
        .into_iter()
        .filter(|(text, expected)| !holds(&read(text), expected))
        .map(|(text, expected)| format!("{text:?} gave {:?}, not {expected:?}", read(text)))
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// The pentagon's rotation and reflection, as each system writes them.
const PENTAGON: &[&str] = &[
    "(1,2,3,4,5)\n(2,5)(3,4)",
    "(1 2 3 4 5)\n(2 5) (3 4)",
    "(1,2,3,4,5), (2,5)(3,4)",
    "(1,2,3,4,5),\n(2,5)(3,4).",
    "<(1,2,3,4,5), (2,5)(3,4)>",
    "(12345)\n(25)(34)",
    "(1,2,3,4,5)\n(1)(2,5)(3,4)",
    "1. (1,2,3,4,5)\n2. (2,5)(3,4)",
    "1) (1,2,3,4,5)\n2) (2,5)(3,4)",
    "2 5\n(1,2,3,4,5)\n(2,5)(3,4)",
    "name,cycles\nr,\"(1,2,3,4,5)\"\ns,\"(2,5)(3,4)\"",
    "1\t(1 2 3 4 5)\n2\t(2 5)(3 4)",
    "Generator: (1,2,3,4,5)\nGenerator: (2,5)(3,4)\nNodes: 6\n|Aut|: 10",
    "Generator #1: (1,2,3,4,5)\nGenerator #2: (2,5)(3,4)",
    "Group([ (1,2,3,4,5), (2,5)\n  (3,4) ])",
    "Group( [ ( 1, 2, 3,\n 4, 5), ( 2, 5)( 3, 4) ] );",
    "G := Gro\\\nup((1,2,3,4,5),(2,5)\\\n(3,4));;",
    "gap> G := Group((1,2,3,4,5),\n> (2,5)(3,4));\nGroup([ (1,2,3,4,5), (2,5)(3,4) ])\ngap> Size(G);\n10",
    "b11 := (1,2,3,4,5);\nb21 :=\n(2,5)\n(3,4)\n;",
    "a := (1,2,3,4,5);; c := (1,2);; b := (2,5)*(3,4);;\nG := Group(a, b);\nn := Size(G);",
    "a := (1,2,3,4,5); b := (2,5)(3,4); gens := [a, b]; G := Group(gens);",
    "b11 := PermList([2,3,4,\n5,1]);\nb21 := PermList([1,5,4,3,2]);",
    "return rec(generators := [(1,2,3,4,5), (2,5)(3,4)], size := 10);",
    "/* D5 (1,2) */\nG<x,y>:=PermutationGroup<5|\\[\n2,3,4,5,1]\n,\\[\n1,5,4,3,2]\n>;\nprint \"Group G is D5\";",
    "Permutation group G acting on a set of cardinality 5\nOrder = 10 = 2 * 5\n    (1, 2, 3, 4, 5)\n    (2, 5)(3, 4)",
    "PermutationGroup([[(1, 2, 3, 4, 5)], [(2, 5), (3, 4)]])",
    "sage: G = PermutationGroup(['(1,2,3,4,5)', '(2,5)(3,4)'])",
    "Permutation Group with generators [(1,2,3,4,5), (2,5)(3,4)]",
    "((1,2,3,4,5), (2,5)(3,4))",
    "(* D5 *) PermutationGroup[{Cycles[{{1, 2, 3, 4, 5}}],\n Cycles[{{2, 5}, {3, 4}}]}]",
    "Out[3]= {{2, 3, 4, 5, 1}, {1, 5, 4, 3, 2}}",
    "PermutationGroup([\n    (0 1 2 3 4),\n    (1 4)(2 3)])",
    "from sympy.combinatorics import Permutation, PermutationGroup\nr = Permutation([1, 2, 3, 4, 0])\ns = Permutation([[1, 4], [2, 3]], size=5)\nG = PermutationGroup(r, s)\nprint(G.order())",
    "PermutationGroup(Permutation(0, 1, 2, 3, 4), Permutation(1, 4)(2, 3))",
    "(0 1 2 3 4)\nlevel 2:  3 orbits; 1 fixed; index 2\n(1 4)\n   (2 3)\nlevel 1:  1 orbit; 0 fixed; index 5\n1 orbit; grpsize=10; 2 gens; 6 nodes; maxlev=3\ncpu time = 0.00 seconds\n 0 1 4 2 3",
    " 1 2 3\n    4 0\n 0 4 3\n    2 1\nlevel 1:  1 orbit; 0 fixed; index 5\n1 orbit; grpsize=10; 2 gens; 6 nodes; maxlev=3",
    "[[1, 2, 3, 4, 0], [0, 4, 3, 2, 1]]",
    "[[[1,2,3,4,5]], [[2,5],[3,4]]]",
    "{\"name\": \"D(5) #1\", \"order\": 10, \"orbits\": [[1,2,3,4,5]],\n \"generators\": [[2,3,4,5,1],[1,5,4,3,2]]}",
    "{\"r\": [2,3,4,5,1], \"s\": [1,5,4,3,2]}",
    "array([[1, 2, 3, 4, 0],\n       [0, 4, 3, 2, 1]])",
    "[[1 2 3 4 0]\n [0 4 3 2 1]]",
    "[2,3,4,5,1]\n[1,5,4,3,2]",
    "2 3 4 5 1\n1 5 4 3 2",
    "23451\n15432",
    "2E+00 3 4 5 1\n1 5 4 3 2",
    "\x1B[1;34mgap>\x1B[0m Group((1,2,3,4,5), (2,5)(3,4));",
    "2 5\n2 3 4 5 1\n1 5 4 3 2",
    "5\n2\n2 3 4 5 1\n1 5 4 3 2",
    "2 3 4\n5 1\n1 5 4\n3 2",
    "2.0,3.0,4.0,5.0,1.0\n1.000e+00,5.0,4.0,3.0,2.0",
    "2,0;3,0;4,0;5,0;1,0\n1,0;5,0;4,0;3,0;2,0",
    "\"2\",\"3\",\"4\",\"5\",\"1\",,\n,,,,,,\n\"1\",\"5\",\"4\",\"3\",\"2\",,",
    "1,2,3,4,5,1\n2,1,5,4,3,2",
    ",0,1,2,3,4\n0,1,2,3,4,0\n1,0,4,3,2,1",
    "name;p1;p2;p3;p4;p5\nr;2;3;4;5;1\ns;1;5;4;3;2",
    "gen 1: 2 3 4 5 1\ngen 2: 1 5 4 3 2",
    "r,s\n2,1\n3,5\n4,4\n5,3\n1,2",
    "12 1 5 2\n2\n3\n4\n5\n1\n1\n5\n4\n3\n2",
    "12 1 5 1\n2 3 4 5 1\n12 1 5 1\n1 5 4 3 2",
    "Generator: (1,2,3,4,5)\nLevel 1: orbits=3, index=2/2\nGenerator: (2,5)(3,4)\nCanonical labeling: (1,5,3)\nGenerators: 2",
    "{\"name\": \"five, with (some) \\\"flips\\\" [sic\", \"my notes\": [\"a, b\"], \"gens\": [[2,3,4,5,1],[1,5,4,3,2]]}",
    "turn\t(1,2,3,4,5)\nflip no. 2\t(2,5)(3,4)",
    "r:=(1,2,3,4,5);\ns:=(2,5)(3,4);\nGen:=[\nr,s\n];\nip:=[[1],[3]];",
    "gens := [(1,2,3,4,5), (2,5)(3,4)];\nbase := [1,2];\nblocks := [[2,5],[3,4]];",
    "r := (1,2,3,4,5); s := (1,2); t := (2,5)(3,4);\ns := t;\nG := Group(r, s);",
    "gens := [(1,2,3,4,5), (2,5)(3,4)];\nG := Group(gens);\nList(gens, Order);",
    "gap> GeneratorsOfGroup(G);\n[ (1,2,3,4,5), (2,5)(3,4) ]\ngap> Orbits(G);\n[ [ 1, 2, 3, 5, 4 ] ]",
    "permutation degree=5\n2\n3\n4\n5\n1\npermutation degree=5\n1\n5\n4\n3\n2",
];

#[test]
fn every_notation_gives_the_same_permutations() {
    check(PENTAGON.iter().map(|&text| (text, "5: 23451 15432")), |found, expected| found == expected);
}

#[test]
fn titles_comments_and_blank_lines_change_nothing() {
    let titles = [
        "Symmetries of a pentagon",
        "Table 2",
        "Pólya's group of order 10 on 5 points",
        "D5 = PSL(2,4) stabilizer (order 10), exported 2024-01-31 12:30",
        "Pentagon (2024)",
        "Pentagon;;;;",
        "sep=;",
        "# (1,2) 2 1 \\",
        "==========",
    ];
    let titled =
        titles.iter().flat_map(|title| PENTAGON.iter().map(move |text| format!("{title}\n\n{text}\n\n")));
    let spaced = PENTAGON.iter().map(|text| text.replace('\n', " \n\n"));
    let texts: Vec<String> = titled.chain(spaced).collect();
    check(texts.iter().map(|text| (&**text, "5: 23451 15432")), |found, expected| found == expected);
}

#[test]
fn the_numbering_and_the_degree_hold_for_the_whole_file() {
    let cases = [
        ("(1,2)\n(0,1)", "3: 132 213"),
        ("(2,3)", "3: 132"),
        ("(4)(1 2)", "5: 13245"),
        ("Permutation(1, 2)", "3: 132"),
        ("Permutation(3)", "4: 1234"),
        ("PermutationGroup([\n    (1 2)])", "3: 132"),
        ("PermutationGroup([(1,2), (3,4)])", "4: 2134 1243"),
        ("PermutationGroup([[(1,2), (3,4)]], domain=[1,2,3,4,5])", "5: 21435"),
        ("PermutationGroup<4 | (1,2)>", "4: 2134"),
        ("degree: 3\n(1,2)", "3: 213"),
        (
            "(1 2)\nlevel 1:  3 orbits; 1 fixed; index 2\n3 orbits; grpsize=2; 1 gen; 3 nodes; maxlev=2",
            "4: 1324",
        ),
        ("(3 4)\n3 orbits; grpsize=2; 1 gen; 3 nodes; maxlev=2", "4: 1243"),
        ("3 orbits; grpsize=1; 0 gens; 1 node; maxlev=1", "3: "),
        ("[[2,1], [2,3,1], []]", "3: 213 231 123"),
        ("(1,2)\n(3,4)\n()\n(1,2)", "4: 2134 1243 1234 2134"),
        ("(1,2)(2,3)", "3: 312"),
        ("1 2\n2 1", "2: 12 21"),
        ("Group(())", "0: "),
        ("[ [ 1 .. 3 ], [ 3, 2 .. 1 ] ]", "3: 123 321"),
        (
            "gap> G := SymmetricGroup(4);\nSym( [ 1 .. 4 ] )\ngap> GeneratorsOfGroup(G);\n[ (1,2,3,4), (1,2) ]",
            "4: 2341 2134",
        ),
        ("AlternatingGroup( [ 1 .. 4 ] )", "4: 2314 1342"),
        ("Alt( [ 2, 4, 5 ] )", "5: 14352"),
        ("Subgroup(Sym( [ 1 .. 3 ] ), [ (1,2) ])", "3: 213"),
        ("Generator: (1,2)\nCanonical labeling: (1,3)", "3: 213"),
        ("Canonical labeling: (1,3)\nGenerators: 0", "3: "),
        ("g := [];\ng[1] := (1,2,3);\ng[2] := (1,2);", "3: 123 231 213"),
    ];
    check(cases, |found, expected| found == expected);
    let options = ReadOptions { base: Some(0), degree: Some(4), format: None };
    assert_eq!(read_with("(1,2)", options), "4: 1324");
    assert!(read_with("2 1", options).contains("base=0"));
    assert!(read_with("(1,4)", options).contains("too small"));
}

#[test]
fn two_readings_name_the_option_that_settles_them() {
    let cases = [
        ("(1,2)\n  (3,4)", "cycles", "4: 2134 1243", "wrapped", "4: 2143"),
        ("(1,2)(3,4) (1,3)", "cycles", "4: 2143 3214", "wrapped", "4: 2341"),
        ("(1,3),\n(1,2)\n(3,4)", "cycles", "4: 3214 2134 1243", "wrapped", "4: 3214 2143"),
        ("[(1,2)\n(2,3)]", "cycles", "3: 213 132", "wrapped", "3: 312"),
        ("(0, 1, 2)\n(0, 2, 1)", "cycles", "3: 231 312", "images", "3: 123 132"),
        ("[(1,2), (3,4)]\n[(1,3)]", "cycles", "4: 2134 1243 3214", "lists", "4: 2143 3214"),
        ("[[1,2,3], [1,2]]", "cycles", "3: 231 213", "images", "3: 123 123"),
        ("1 2 3\n1 2", "cycles", "3: 231 213", "images", "3: 123 123"),
        ("1 2\n3 4\n2 1\n4 3", "images", "4: 1234 2143", "columns", "4: 1324 2413"),
    ];
    for (text, one, first, other, second) in cases {
        let message = read(text);
        assert!(
            [one, other].iter().all(|name| message.contains(&format!("format=\"{name}\""))),
            "{text}: {message}"
        );
        assert_eq!([read_as(text, one), read_as(text, other)], [first, second], "{text}");
    }
    assert!(read("(3)(1 2)").contains("base=0"));
}

#[test]
fn a_wrapped_line_is_told_by_its_length_and_its_indent() {
    let pairs =
        |range: std::ops::Range<u32>| range.map(|i| format!("({},{})", 2 * i, 2 * i + 1)).collect::<String>();
    let (head, tail) = (pairs(5..16), pairs(16..18));
    assert_eq!(read(&format!("{head}\n  {tail}")), read(&format!("{head}{tail}")));
    assert!(read(&format!("{head}\n{tail}")).contains("format="));
    assert_eq!(read(&format!("{tail}\n{head}")), read(&format!("{tail}, {head}")));
    assert_eq!(read("(1,1\\\n2)"), read("(1,12)"));
}

#[test]
fn nothing_that_may_be_a_permutation_is_passed_over() {
    let cases = [
        ("", "no permutations"),
        ("Only a title", "no permutations"),
        ("3 4 0 1", "line 1"),
        ("(1,2)\n(1,2,x)", "line 2"),
        ("(1,2)\n(a,b)", "line 2"),
        ("(1,2)\n(1,-2)", "line 2"),
        ("(1,2)\n(1,,3)", "line 2"),
        ("(1,2)\n(1,3,1)", "line 2: a point appears twice"),
        ("(1,2)\n(1,3", "line 2: this `(` is never closed"),
        ("(1,2)\n1,3)", "line 2"),
        ("(1,2)\n(1,2,3)^2", "line 2"),
        ("(1,2)\n(1,3) squared", "line 2"),
        ("(1,2)\nthen also (1,3)", "line 2"),
        ("(1,2)\n2 3 1", "line 2"),
        ("(1,2,3)\n(12)", "line 2"),
        ("a = (1,2) b = (3,4)", "line 1"),
        ("a := (1,2); b := (2,3);\nG := Group(a*b);", "line 2"),
        ("a := (1,2); b := (2,3);\nGroup(a, c);", "line 2"),
        ("a := (1,2); b := (2,3);\nb := a*b;", "line 2"),
        ("G := Group((1,2));\nG := ClosureGroup(G, (2,3));", "line 2"),
        ("Group((1,2))\nGroup((2,3))", "second group"),
        ("Group((1,2))\n(2,3)", "line 2"),
        ("8\n(1,2)\n(2,3)", "degree="),
        ("1 2 3\n0 2 1", "from 0"),
        ("2 3 1\n1 3 3", "line 2: this list of images is not a permutation: 3 appears twice"),
        ("2 3 4 1\n1 x 3 2", "line 2: `x` is not a point"),
        ("2 3 4 1\n1 2 3 x", "line 2"),
        ("2 3 4 1\n2 1 3", "line 2"),
        ("NaN;3;4;1\n2;1;3;4", "line 1"),
        ("#DIV/0!;3;4;1\n2;1;3;4", "line 1"),
        ("2 1 3\nNaN 3 1", "line 2"),
        ("a,2,1,3\nb,,3,1", "line 2"),
        ("2;1;3;4\n2;x;y;4", "line 2"),
        ("2 3 4 1\n-1 2 3 4", "line 2"),
        ("3 4\n2 3 4 1\n2 1 3 4", "header"),
        ("12 1 3 2\n2\n3\n1\n2\n1", "fewer images"),
        ("12 1 3 1\n2\n3\n1\n2", "more images"),
        ("(0 1)\n(2 3)\n2 orbits; grpsize=2; 1 gen; 3 nodes; maxlev=2", "1 generators"),
    ];
    check(cases, |found, expected| found.contains(expected));
}

#[test]
fn a_statement_that_may_change_the_generators_is_refused() {
    let changes = [
        "Add(gens, (1,2));",
        "Add(gens, b);",
        "Append(~gens, b);",
        "Remove(gens);",
        "gens[2] := (1,2);",
        "gens.append(Permutation([1,0,2]))",
        "gens.pop()",
        "del gens[0]",
        "gens += [b]",
        "gens += more",
        "gens cat:= [b];",
        "push!(gens, b)",
        "for i in [1..2] do Add(gens, (i,4)); od;",
        "if large: gens = [(1,4)]",
        "if large then\tx := 1; gens := [(1,4)]; fi;",
        "same := gens; Add(same, b);",
    ];
    for ending in ["", "\nG := Group(gens);"] {
        let texts = changes.map(|change| format!("gens := [(1,2,3)]; b := (1,2);\n{change}{ending}"));
        check(texts.iter().map(|text| (&**text, "line 2")), |found, expected| found.starts_with(expected));
    }
    let cases = [
        ("gens := [];\ngens[1] := (1,2,3);\nG := Group(gens);", "line 2: this may change `gens`"),
        (
            "gens := [(1,2)]; G := Group(gens);\nAdd(gens, (2,3));\nG := Group(gens);",
            "line 2: this may change",
        ),
        ("G := Group((1,2));\nG := SymmetricGroup(5);", "line 2: this is a second group"),
        ("[Group((1,2)), Group((2,3))]", "second group"),
        ("{\"a\": {\"gens\": [[2,1,3]]}, \"b\": {\"gens\": [[1,3,2]]}}", "second group"),
        ("gens = [[2,1,3]]\norbits = [[1,2,3]]", "line 2"),
        ("a := (1,2);\nb := [[1],[3]];", "line 2"),
        ("[[0, 1, 2, 3]]\n[[0, 1]]", "may be cycles"),
        ("{\"r\": \"turn (1,2,3)\", \"s\": \"(1,2)\"}", "line 1"),
        ("Generator: (1,2)\nMapping: (1,3)", "line 2"),
        ("Generator: (1,2)\nGenerators: 2", "line 2: this says 2 generators"),
        ("(1,2)(3,4)\nOrbits: (1,2) (3,4)", "line 2"),
        ("Permutation Group with generators [('01','10')]", "names, not numbers"),
        ("Permutation Group with generators [((0,1),(1,0))]", "names, not numbers"),
        ("matrix field=3 rows=3 cols=3\n012\n102\n021", "line 1: this is a MeatAxe matrix"),
        ("1 3 3 3\n012\n102\n021", "line 1: this is a MeatAxe matrix"),
        (",2,3\n2,3,1\n3,1,2", "line 1: this row has an empty cell"),
        ("2,3,\n2,3,1\n3,1,2", "line 1: this row has an empty cell"),
        ("a,2,1,3\nb,,,1", "line 2"),
        ("2,1,3\nx,2,y\n1,3,2", "line 2"),
        ("#WERT!;1;3\n2;1;3", "line 1: `#WERT!`"),
        ("2,1,3\n#N/A,#N/A,#N/A", "line 2: `#N/A`"),
        ("2,1,3\n###,3,1", "line 2"),
        ("a,\"(1,2)\"\nb,#REF!", "line 2: `#REF!`"),
    ];
    check(cases, |found, expected| found.contains(expected));
}

#[test]
fn slow_the_huge_is_refused_before_it_is_allocated() {
    let doubling: String = (0..60).map(|i| format!("a{} := [a{i}, a{i}];\n", i + 1)).collect();
    let texts = [
        "(1,99999999999)".to_string(),
        format!("(1,{})", "9".repeat(40)),
        "1 99999999999".to_string(),
        "[1..99999999999]".to_string(),
        "12 1 99999999999 1\n1".to_string(),
        "Permutation(0, 1, size=99999999999)".to_string(),
        "(1,9999999)\n".repeat(100),
        format!("a0 := (1,2);\n{doubling}"),
    ];
    for text in texts {
        let error = parse_generators(&text, ReadOptions::default()).unwrap_err();
        assert!(error.kind() == ErrorKind::Refused && error.to_string().contains("too large"), "{error}");
    }
    assert!(read(&"[".repeat(100_000)).contains("limit"));
}

#[test]
fn lines_are_those_of_the_file() {
    let found = parse_generators("title\n\n[(1,2),\n (2,3)\n (4,5), (1,2)]", ReadOptions::default()).unwrap();
    assert_eq!(found.lines, [3, 4, 5]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(9), ..ProptestConfig::default() })]

    #[test]
    fn damaged_files_give_permutations_or_an_error(
        which in 0..PENTAGON.len(),
        edits in prop::collection::vec((any::<prop::sample::Index>(), "[-0-9()\\[\\]{}<>,;:=!*#\\\\ \né|.a\"]{0,2}"), 1..4),
    ) {
        let mut pieces: Vec<String> = PENTAGON[which].chars().map(String::from).collect();
        for (place, text) in edits {
            *place.get_mut(&mut pieces) = text;
        }
        if let Ok(found) = parse_generators(&pieces.concat(), ReadOptions::default()) {
            for mut images in found.images {
                images.sort_unstable();
                prop_assert!(images.into_iter().eq(0..found.degree as u32));
            }
        }
    }
}
