//! Any text is a CIF or a POSCAR that can be counted, or gets an error that prints.
#![no_main]

use orbitry_fuzz::{count, with_file};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(family) = with_file("Crystal(file=\"f\")", text) {
        count(&family, 1);
    }
});
