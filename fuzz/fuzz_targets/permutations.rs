//! Any bytes are a file of permutations, or get an error that prints.
#![no_main]

use orbitry::{Family, Regular};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let checked = Family::decode(bytes).and_then(|text| Regular::check_text(&text, None, None, None));
    drop(checked.map_err(|error| error.to_string()));
});
