//! Any bytes are the OEIS's terms and names, or get an error that prints.
#![no_main]

use orbitry::{Integer, Job, Oeis};
use orbitry_fuzz::{printed, written};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for counts in [[1, 1, 2, 4, 8, 16, 32], [0, 1, 0, 2, 0, 5, 0]] {
        let matches =
            printed(Oeis::files([written(bytes)]).lookup(0, &counts.map(Integer::from), &Job::new()));
        matches.iter().flatten().for_each(|found| assert!(found.to_string().starts_with(&found.id())));
    }
});
