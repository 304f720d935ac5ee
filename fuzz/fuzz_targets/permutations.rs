//! Any bytes are a file of permutations, or get an error that prints. The first byte picks the options.
#![no_main]

use orbitry::{Family, Regular};
use orbitry_fuzz::{printed, with_file};

const OPTIONS: [&str; 8] = [
    "",
    ", base=0",
    ", degree=12",
    ", format=\"images\"",
    ", format=\"columns\"",
    ", format=\"cycles\"",
    ", format=\"wrapped\"",
    ", format=\"lists\"",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, bytes)) = bytes.split_first() else { return };
    let Some(text) = printed(Family::decode(bytes)) else { return };
    match OPTIONS.get(usize::from(choice) % (OPTIONS.len() + 1)) {
        Some(options) => drop(with_file(&format!("Group(file=\"f\"{options})"), &text)),
        None => drop(printed(Regular::check_text(&text, None, None, None))),
    }
});
