//! Any text is a CIF or a POSCAR, or gets an error that prints.
#![no_main]

use orbitry::Family;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let read = Family::with_files([("f".into(), text.into())], || Family::parse("Crystal(file=\"f\")"));
    drop(read.map_err(|error| error.to_string()));
});
