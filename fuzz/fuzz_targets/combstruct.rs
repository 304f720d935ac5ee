//! Any text is a grammar that can be counted, or gets an error that prints.
#![no_main]

use orbitry::Family;
use orbitry_fuzz::{count, printed};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(family) = printed(Family::parse_combstruct(text, None)) {
        count(&family, 5);
    }
});
