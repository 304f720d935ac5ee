//! Any line is refused, or has a canonical form that is its own. The first character picks the family.
#![no_main]

use std::sync::LazyLock;

use orbitry::{Family, Job, Selection, Structures};
use orbitry_fuzz::printed;

const FAMILIES: [(&str, u64); 13] = [
    ("Mapping", 5),
    ("Forest", 5),
    ("Bracelet >< Subset", 4),
    ("Pointed(Partition)", 4),
    ("Magma", 3),
    ("Graph", 5),
    ("Structure(Op(1, partial), Rel(3))", 2),
    ("Colorings(Dihedral(n), [red, green, blue])", 5),
    ("Colorings(Grid(2, n), 3, Differ(Neighbors))", 3),
    ("Digraph", 4),
    ("Lattice", 4),
    ("Set(Quandle) * Seq'", 4),
    ("Tree", 6),
];

/// Each family, without and with `quick`.
static STRUCTURES: LazyLock<Vec<Structures>> = LazyLock::new(|| {
    let both = FAMILIES.iter().flat_map(|&(text, n)| {
        let family = Family::parse(text).unwrap();
        [false, true]
            .map(|quick| family.structures(&Selection::new().size(n).quick(quick), &Job::new()).unwrap())
    });
    both.collect()
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut characters = text.chars();
    let structures = &STRUCTURES[characters.next().map_or(0, |first| first as usize % STRUCTURES.len())];
    if let Some(item) = printed(structures.canon(characters.as_str(), &Job::new())) {
        assert_eq!(structures.canon(item.line(), &Job::new()).unwrap().line(), item.line());
    }
});
