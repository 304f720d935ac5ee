//! Any text is a program that can be counted, or gets an error that prints.
#![no_main]

use orbitry::Family;
use orbitry_fuzz::{count, printed};

libfuzzer_sys::fuzz_target!(|text: &str| {
    // A program that names a file would read whatever the fuzzer spells.
    if !text.contains("file")
        && !text.contains("include")
        && let Some(family) = printed(Family::parse(text))
    {
        count(&family, 3);
    }
});
