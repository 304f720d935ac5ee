//! Enriched trees against known counts, and species as graphs.

use std::collections::BTreeSet;

use super::generation::printed;
use super::unlabeled;
use crate::{ErrorKind, Family, Job, Notation, Printing, Selection};

#[test]
fn enriched_trees_have_their_known_counts() {
    let known: [(&str, [u32; 12]); 4] = [
        ("Set[..4]", [1, 1, 1, 2, 3, 5, 9, 18, 35, 75, 159, 355]),
        ("Set[..2] + Cyclic(3) + Alternating(4)", [1, 1, 1, 2, 3, 5, 11, 24, 55, 136, 345, 900]),
        ("1 + X + Set[3..]", [1, 1, 0, 1, 1, 2, 2, 4, 5, 10, 14, 26]),
        ("1 + Cyc", [1, 1, 1, 2, 3, 6, 14, 34, 95, 280, 854, 2694]),
    ];
    for (enrichment, counts) in known {
        let program = format!("EnrichedTree({enrichment})");
        for (count, size) in counts.into_iter().zip(1..) {
            assert_eq!(unlabeled(&program, size).count().unwrap(), count, "{program}, {size}");
        }
    }
}

#[test]
fn graphs_are_written_and_read_back() {
    let job = Job::new();
    let programs = [
        ("Tree", 10),
        ("Forest", 8),
        ("EnrichedTree(X + Set[3..4])", 14),
        ("Set(Connected(Graph))", 5),
        ("Set[2](Connected(Digraph))", 4),
    ];
    for (program, size) in programs {
        let is_directed = program.contains("Digraph");
        for case in [unlabeled(program, size), unlabeled(program, 4).labeled()] {
            let terms = case.structures(Selection::new());
            let lines = printed(&terms, Printing::new());
            for notation in
                [Notation::Graph6, Notation::Sparse6].into_iter().take(2 - usize::from(is_directed))
            {
                let graphs = case.structures(Selection::new().notation(notation));
                let written = printed(&graphs, Printing::new());
                let items: Vec<_> = graphs.list(&job).map(|item| item.unwrap().to_string()).collect();
                assert_eq!(items, written, "{case:?}");
                let read: Vec<_> =
                    written.iter().map(|line| terms.canon(line, &job).unwrap().to_string()).collect();
                assert_eq!(read, lines, "{case:?}");
                // The engine of relations must find them all different.
                let relations = Family::parse(if is_directed { "Digraph" } else { "Graph" }).unwrap();
                let relations = relations
                    .structures(&Selection::new().size(case.size).labeled(case.labeled), &job)
                    .unwrap();
                let classes: BTreeSet<_> =
                    written.iter().map(|line| relations.canon(line, &job).unwrap().to_string()).collect();
                assert_eq!(classes.len(), lines.len(), "{case:?}");
            }
        }
    }
}

/// Sizes at which the ends of lines come up again, and at which sparse6's fields straddle its bytes.
#[test]
fn quick_trees_in_sparse6_are_those_of_their_terms() {
    for case in [unlabeled("Tree", 15), unlabeled("Forest", 13), unlabeled("EnrichedTree(X + Set[3..])", 22)]
    {
        let graphs = case.structures(Selection::new().quick(true).notation(Notation::Sparse6));
        let items: Vec<_> = graphs.list(&Job::new()).map(|item| item.unwrap().to_string()).collect();
        assert_eq!(
            (printed(&graphs, Printing::new()), case.count().unwrap()),
            (items.clone(), items.len().into())
        );
    }
}

#[test]
fn graphs_of_another_kind_are_refused_with_the_reason() {
    let cases = [
        ("Tree", "Cl", "a cycle"),
        ("Tree", "C`", "not connected"),
        ("Forest", "Cw", "a cycle"),
        ("EnrichedTree(Set[..2])", "Cs", "vertex 1 has the degree 3"),
        ("Tree", "Bg", "3 points"),
    ];
    for (program, line, reason) in cases {
        let error = unlabeled(program, 4).structures(Selection::new()).canon(line, &Job::new()).unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(reason), "{line}: {error}");
    }
    let selection = Selection::new().size(4).notation(Notation::Graph6);
    assert!(Family::parse("EnrichedTree(Cyc)").unwrap().structures(&selection, &Job::new()).is_err());
}
