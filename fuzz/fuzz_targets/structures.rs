//! Any line is refused, or has a canonical form that is its own. The first character picks the family.
#![no_main]

use std::sync::LazyLock;

use orbitry::{Family, Job, Selection, Structures};

const FAMILIES: [(&str, u64); 8] = [
    ("Mapping", 5),
    ("Forest", 5),
    ("Bracelet >< Subset", 4),
    ("Pointed(Partition)", 4),
    ("Magma", 3),
    ("Graph", 5),
    ("Structure(Op(1, partial), Rel(3))", 2),
    ("Colorings(Dihedral(n), [red, green, blue])", 5),
];

static STRUCTURES: LazyLock<[Structures; 8]> = LazyLock::new(|| {
    FAMILIES.map(|(text, n)| {
        Family::parse(text).unwrap().structures(&Selection::new().size(n), &Job::new()).unwrap()
    })
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut characters = text.chars();
    let structures = &STRUCTURES[characters.next().map_or(0, |first| first as usize % FAMILIES.len())];
    if let Ok(item) = structures.canon(characters.as_str(), &Job::new()) {
        assert_eq!(structures.canon(item.line(), &Job::new()).unwrap().line(), item.line());
    }
});
