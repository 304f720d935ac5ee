//! Listings and canonical forms against nauty, whose programs Debian installs with the prefix `nauty-`.
#![cfg(unix)]

use std::collections::HashSet;
use std::process::{Command, Stdio};

#[track_caller]
fn lines(script: &str) -> Vec<String> {
    let run = Command::new("bash")
        .args(["-eo", "pipefail", "-c", script])
        .env("O", env!("CARGO_BIN_EXE_orbitry"))
        .stdin(Stdio::null())
        .output()
        .unwrap();
    assert!(run.status.success(), "{script}: {}", String::from_utf8_lossy(&run.stderr));
    String::from_utf8(run.stdout).unwrap().lines().map(String::from).collect()
}

const BY_EDGES: &str = "Structure(Rel(2, symmetric, irreflexive, mark=e))";

#[test]
fn the_same_classes_as_the_generators() {
    for (ours, theirs) in [
        ("Graph -n 8".into(), "nauty-geng -q 8"),
        ("'Connected(Graph)' -n 7".into(), "nauty-geng -qc 7"),
        (format!("'{BY_EDGES}' -n 10 --where e=37"), "nauty-geng -q 10 37:37"),
        (format!("'Connected({BY_EDGES})' -n 10 --where e=11"), "nauty-geng -qc 10 11:11"),
        ("Tournament -n 7".into(), "nauty-gentourng -qz 7"),
        ("Digraph -n 5".into(), "nauty-geng -q 5 | nauty-directg -q"),
        (
            "'Structure(Rel(2, antisymmetric, irreflexive))' -n 5".into(),
            "nauty-geng -q 5 | nauty-directg -qo",
        ),
        ("Tree -n 12".into(), "nauty-gentreeg -q 12 | nauty-copyg -qg"),
        ("'EnrichedTree(Set[..4])' -n 12".into(), "nauty-gentreeg -q -D4 12 | nauty-copyg -qg"),
    ] {
        let forms = |script: &str| lines(&format!("{script} | nauty-labelg -q | sort"));
        let expected = forms(theirs);
        assert!(expected.len() > 100, "{theirs}");
        for method in ["", "--quick"] {
            assert!(
                forms(&format!("$O list {ours} --format graph6 {method}")) == expected,
                "{ours} {method}"
            );
        }
    }
}

#[test]
fn the_same_matrices_as_genbg() {
    // A line of graph6 for 4 + 5 vertices has the matrix in the bits of the later five.
    let matrix = |line: &String| -> String {
        let bit = |at: usize| char::from(b'0' + ((line.as_bytes()[1 + at / 6] - 63) >> (5 - at % 6) & 1));
        (0..20).map(|cell| (cell / 5, 4 + cell % 5)).map(|(x, y)| bit(y * (y - 1) / 2 + x)).collect()
    };
    let family = "'Colorings(Product(Symmetric(4), Symmetric(5)), 2)'";
    let theirs: Vec<_> = lines("nauty-genbg -q 4 5").iter().map(matrix).collect();
    let forms = |script: &str| lines(&format!("{script} | $O canon {family} | sort"));
    assert_eq!(theirs.len(), 1053);
    assert!(
        forms(&format!("$O list {family} --quick")) == forms(&format!("printf '%s\\n' {}", theirs.join(" ")))
    );
}

#[test]
fn sparse6_is_written_as_nauty_writes_it() {
    for n in [1, 2, 4, 7] {
        let list = format!("$O list Graph -n {n} --format");
        assert_eq!(lines(&format!("{list} sparse6")), lines(&format!("{list} graph6 | nauty-copyg -qs")));
    }
    let (graphs, canon) =
        ("nauty-genrang -q -S1 -e3 16 200", "$O canon Graph -n 16 --labeled --format sparse6");
    assert_eq!(lines(&format!("{graphs} | {canon}")), lines(graphs));
}

#[test]
fn the_same_verdicts_on_isomorphism_as_labelg() {
    for (family, n, graphs) in [
        ("Graph", 12, "nauty-geng -q -d3 -D3 12"),
        ("Graph", 10, "nauty-geng -q -d4 -D4 10"),
        ("Graph", 40, "nauty-genrang -q -S1 -r2 40 100"),
        ("Graph", 30, "nauty-genrang -q -S1 -r2 30 60 | nauty-complg -q"),
        ("Graph", 60, "nauty-genrang -q -S1 -r3 60 40"),
        ("Graph", 80, "nauty-genrang -q -S1 -t 80 40"),
        (
            "Graph",
            64,
            "nauty-genspecialg -qs -Q6 -G8,8 -G4,16 -G4,4,4 -G-8,-8 -P32,5 -P32,13 -P32,7 -C64,1,9,17 -b32,32",
        ),
        // These are strongly regular.
        (
            "Graph",
            36,
            "{ nauty-genspecialg -qs -b6,6 -k9 | nauty-linegraphg -q; nauty-genspecialg -qs -J9,2; }",
        ),
        ("Digraph", 7, "nauty-gentourng -qz 7"),
        ("Digraph", 20, "nauty-genrang -qz -S1 -e14 20 100"),
    ] {
        let shuffled = format!("{graphs} | nauty-ranlabg -q -S2 -m3");
        let theirs = lines(&format!("{shuffled} | nauty-labelg -q"));
        for method in ["", "--quick"] {
            let ours = lines(&format!("{shuffled} | $O canon {family} -n {n} --format graph6 {method}"));
            let pairs: HashSet<_> = ours.iter().zip(&theirs).collect();
            assert_eq!(ours.len(), theirs.len(), "{graphs}");
            for forms in [&ours, &theirs] {
                assert_eq!(forms.iter().collect::<HashSet<_>>().len(), pairs.len(), "{graphs} {method}");
            }
        }
    }
}

#[test]
fn quick_listings_do_not_depend_on_threads_or_shards() {
    let folder = tempfile::tempdir().unwrap();
    for family in ["Graph -n 8 --orbit-size", "'Colorings(Product(Symmetric(5), Symmetric(5)), 2)'"] {
        let (list, folder) = (format!("$O list {family} --quick"), folder.path().display());
        let whole = lines(&format!("{list} --threads 1"));
        assert!(lines(&format!("{list} --threads 3")) == whole, "{family}");
        let shards = format!(
            "cd {folder}; for i in 0 1 2; do {list} --shard $i/3 -o $i; done; $O merge 0 1 2; rm 0 1 2"
        );
        assert!(lines(&shards) == whole, "{family}");
    }
}
