//! Any text is a grammar that can be counted, or gets an error that prints.
#![no_main]

use orbitry::{Family, Job, Query};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let count = |family: Family| family.count(&Query::new().sizes(0..=5), &Job::new());
    drop(Family::parse_combstruct(text, None).and_then(count).map_err(|error| error.to_string()));
});
