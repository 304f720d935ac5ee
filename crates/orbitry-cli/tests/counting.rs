//! The counting verbs, the language and its diagnostics, as users meet them.

use std::io::Write;
use std::process::{Command, Stdio};

/// The exit status, the output and the messages.
fn orbitry(arguments: &[&str], input: &[u8]) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_orbitry"));
    let mut child = command
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

fn terms(program: &str, options: &str) -> String {
    let arguments: Vec<&str> =
        ["count", "-f", "-", "--format", "terms"].into_iter().chain(options.split_whitespace()).collect();
    let (status, output, messages) = orbitry(&arguments, program.as_bytes());
    assert_eq!(status, 0, "{program:.200}: {messages}");
    output.trim().replace(", ", " ")
}

#[test]
fn known_sequences() {
    let blocks =
        "G = Subset @ (Set[2]*Set); K = Connected(G); R = X*K'; (K - R + R*Connected(K'))(Inverse(R))";
    for (program, options, expected) in [
        ("Mapping", "-n 0..9", "1 1 3 7 19 47 130 343 951 2615"),
        ("Mapping", "-n 10000 --mod 1000000007", "140132903"),
        ("Mapping", "-n 300 --mod 1000", "108"),
        ("Mapping", "-n 7 --labeled", "823543"),
        (blocks, "-n 1..9", "0 1 1 3 10 56 468 7123 194066"),
        ("B = Bracelet[2..]; R = X*Set(B'(R)); R + B(R) - R*B'(R)", "-n 1..9", "1 1 2 4 9 23 63 188 596"),
        ("Partition >< Partition", "-n 0..8", "1 1 4 10 33 91 298 910 3017"),
        ("Partition >< Subset", "-n 0..7", "1 2 6 14 33 70 149 298"),
        ("(Tree >< Subset) - Tree(2*X)", "-n 300", "0"),
        ("Graph", "-n 100000 --labeled --mod 1000000007", "298208567"),
        ("Structure(Op(2), opposite=true)", "-n 0..3 --labeled --mod 10", "1 1 2 6"),
        ("Connected(1 + X)", "-n 0..4", "0 1 -1 0 0"),
        ("Set[2](1 + X)", "-n 0..3", "1 1 1 0"),
        ("Dihedral(6)(Seq)", "-n 0..4", "1 1 4 7 16"),
        ("T = X + Set(T) - 1 - T", "-n 1..7", "1 1 2 5 12 33 90"),
        ("T = X + (Set - 1 - X)(T)", "-n 1..5 --labeled", "1 1 4 26 236"),
        ("T = X + T(X^2 + X^3)", "-n 1..12", "1 1 1 1 2 2 3 4 5 8 14 23"),
        ("A = 1 + X*A + X*Pointed(A)", "-n 0..5", "1 1 2 6 24 120"),
        ("A = X + X*(A >< Subset)", "-n 1..4", "1 2 8 64"),
        ("F = X + F^2; Inverse(F)", "-n 0..80 --mod 7", &format!("0 1 6{}", " 0".repeat(78))),
        ("ArithmeticProduct(Seq[1..], Seq[1..])", "-n 1..8", "1 2 2 3 2 4 2 4"),
        ("X^(10^17)", "-n 0..2", "0 0 0"),
        ("X", "-n 1000000000000000", "0"),
    ] {
        assert_eq!(terms(program, options), expected, "{program}");
    }
}

#[test]
fn pasted_notation() {
    for program in [
        "T = X·Set(T)",
        "T := Z * MSET(T);",
        "\u{feff}# trees\r\nT\u{a0}= X*\r\n  Set(T)\r\n",
        "T = X\n  * Set∘T",
        "T = X*(2 − 1 + Set[>=1](T)).",
        "T = X*(1 + T + E₂(T) + E[>2](T)) + T² - T**2",
    ] {
        assert_eq!(terms(program, "-n 0..6"), "0 1 1 2 4 9 20", "{program}");
    }
    let spec = "with(combstruct): spec := [S, {S = Set(A[1]), A[1] = Cycle(Z, 1 < card)}, labeled]:\nseq(count(spec, size=n), n=0..9);";
    assert_eq!(terms(spec, "-n 0..5 --syntax combstruct"), "1 0 1 2 9 44");
    assert_eq!(terms(spec, "-n 0..5 --syntax combstruct --start A[1] --unlabeled"), "0 0 1 1 1 1");
    assert_eq!(terms("{S = Subst(Union(Z, Z), Sequence(Z))}", "-n 0..3 --syntax combstruct"), "1 2 4 8");
}

#[test]
fn large_programs() {
    assert_eq!(terms(&["X"; 100_000].join("+"), "-n 1"), "100000");
    assert_eq!(terms(&["(1+X)"; 5_000].join("*"), "-n 2"), "12497500");
    let chain: String = (0..30_000).map(|i| format!("A{i} = X + A{}\n", i + 1)).collect();
    assert_eq!(terms(&format!("{chain}A30000 = X*A0; A0"), "-n 1..2"), "30000 30000");
    assert_eq!(terms(&format!("{}X{}", "Seq[1..2](".repeat(450), ")".repeat(450)), "-n 2"), "450");
}

#[test]
fn markers_keep_the_order_of_the_text() {
    let (_, table, _) = orbitry(&["count", "A = Mark(n)*X; Mark(b)^2*A", "--format", "csv"], b"");
    assert_eq!(table, "n,n_,b,value\n1,1,2,1\n");
}

#[test]
fn a_color_may_look_like_a_comment() {
    let program = r##"Colorings(Cyclic(2), [red, "#00f"])"##;
    assert_eq!(orbitry(&["canon", program], b"# words\n#00f red\n").1, "red #00f\n");
}

#[test]
fn diagnostics() {
    let deep = "(".repeat(5000);
    let mut transcript = String::new();
    for program in [
        "",
        "T = X*Set(T",
        "T = X*Sett(T)",
        "T = X; T = X*X",
        "T = X + T",
        "T = 1 + T*T",
        "A = X + X*A'",
        "A = B; B = A",
        "Set(1 + X)",
        "Seq(Seq)",
        "2X",
        "Set × Set",
        "X/2",
        "Set[5..2]",
        "Connected(Cyc)",
        "Inverse(2*X)",
        "Set @ (Mark(u)*X)",
        "Subset @ (X - Set)",
        "Magma(3)",
        "Magma(arty=3)",
        "Set(X, 2)",
        "Set(Colorings(Cyclic(3), 2))",
        "G = Sum(G, G)",
        "F(a=X) = F(a=a*a)",
        "2^(10^15)",
        "{S = Set(Z)}",
        &deep,
    ] {
        let (status, output, messages) = orbitry(&["count", program], b"");
        assert_eq!((status, output.as_str()), (2, ""), "{program:.80}: {messages}");
        transcript += &format!("$ {program:.60}\n{messages}\n");
    }
    insta::assert_snapshot!(transcript);
}

#[test]
fn the_impossible_is_refused() {
    for (program, size, reason) in [
        ("Mapping", "1000000000", "memory"),
        ("Mapping", "0..1000000000000", "memory"),
        ("Set(Mark(u)*Cyc(RootedTree))", "1000000", "memory"),
        ("Partition >< Partition", "500", "--force"),
        ("Subset @ Subset", "70", "too many|--force"),
        ("Set[100000](RootedTree)", "1000000", "too large"),
    ] {
        let (status, _, messages) = orbitry(&["count", program, "-n", size], b"");
        assert!(
            status == 2 && reason.split('|').any(|word| messages.contains(word)),
            "{program}: {messages}"
        );
    }
}

#[test]
fn every_name_in_the_catalog_has_a_working_example() {
    let (_, catalog, _) = orbitry(&["catalog"], b"");
    let names = catalog
        .lines()
        .filter_map(|line| line.strip_prefix("  ")?.split(['(', ' ']).next())
        .filter(|name| !name.starts_with('F') || name.len() > 8 || ["Faces", "Forest"].contains(name));
    let names: Vec<&str> =
        names.filter(|name| !name.contains('[')).chain(["+", "-", "*", "^", "()", "><", "@", "[]"]).collect();
    assert!(names.len() > 50);
    for name in names {
        let (status, help, messages) = orbitry(&["help", name], b"");
        assert!(status == 0 && !help.lines().last().unwrap().starts_with('$'), "{name}: {messages}");
    }
    assert!(orbitry(&["help", "regular", "count"], b"").1.contains("Usage: orbitry regular count"));
    assert!(orbitry(&["completions", "bash"], b"").1.contains("--labeled"));
}

#[test]
fn a_set_of_models_leaves_out_the_empty_one() {
    assert_eq!(terms("Set(Quandle)", "-n 0..5"), "1 1 2 5 13 38");
    assert_eq!(terms("Seq(Poset)", "-n 0..4"), terms("Seq(Poset[1..])", "-n 0..4"));
}

#[test]
fn a_stored_program_keeps_its_meaning() {
    assert_eq!(terms(include_str!("programs/version-1.orb"), "-n 0..6"), "4 13 36 129 596 2899 16958");
}

/// Above ten points a canonical line may be the greater of two opposites, while trees and terms hold the lesser.
#[test]
fn opposites_are_one_structure() {
    let arcs = "Structure(Rel(2, antisymmetric, irreflexive, mark=u), opposite=true)";
    let last_line = |program: &str, format| {
        let (_, output, _) =
            orbitry(&["list", program, "-n", "11", "--where", "u=2", "--format", format], b"");
        output.lines().last().unwrap().to_string()
    };
    let json = last_line(arcs, "json");
    assert!(json.contains("{(3,2),(4,1)}") && json.contains("[[1,4],[2,3]]"), "{json}");
    assert!(last_line(&format!("{arcs}*1"), "text").ends_with("{(2, 5), (3, 10)}), ())"));
}

#[test]
fn bad_conditions_and_groups_are_pointed_at() {
    for (program, reason, place) in [
        ("Colorings(Cyclic(4), 2, Differ([1, 5]))", "no point 5", "5"),
        ("Colorings(Cyclic(4), 2, Differ([1..3, 2]))", "stands twice", "2"),
        ("Colorings(Cyclic(4), [a, b], Avoid([1, 2], [a, c]))", "unknown color `c`", "c"),
        ("Colorings(Cyclic(4), 2, Avoid(Neighbors, [1, 2, 1]))", "has length 3", "[1, 2, 1]"),
        ("Colorings(Cyclic(4), 2, Uses(Points, 1, 3..2))", "is empty", "3..2"),
        ("Colorings(Symmetric(4), 2, Differ(Rows))", "no `Rows`", "Rows"),
        ("Colorings(Cyclic(4), 2, Ontoo)", "did you mean `Onto`", "Ontoo"),
        ("Colorings(Cyclic(4), 2, Chiral(Dihedral(4)))", "not a subgroup", "Chiral(Dihedral(4))"),
        ("Colorings(Symmetric(4), 2, Chiral(Cyclic(4)))", "not normal", "Chiral(Cyclic(4))"),
        ("Set(Onto)", "belongs in `Colorings", "Onto"),
        ("Edges([[1, 2], [2, 3, 4]])", "two vertices", "[2, 3, 4]"),
        ("PGL(2, 12)", "prime power", "12"),
    ] {
        let (status, _, message) = orbitry(&["count", program], b"");
        let underline = format!("| {}{}", " ".repeat(program.rfind(place).unwrap()), "^".repeat(place.len()));
        assert!(status == 2 && message.contains(reason), "{message}");
        assert!(message.lines().any(|line| line.ends_with(&underline)), "{message}");
    }
}
