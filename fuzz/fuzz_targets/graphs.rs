//! Any text is a graph's file, or gets an error that prints. The first character picks the options.
#![no_main]

use orbitry_fuzz::with_file;

const OPTIONS: [&str; 6] =
    ["", ", base=1", ", vertices=9", ", format=\"edges\"", ", format=\"counted\"", ", format=\"matrix\""];

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut characters = text.chars();
    let options = OPTIONS[characters.next().map_or(0, |first| first as usize % OPTIONS.len())];
    with_file(&format!("Edges(file=\"f\"{options})"), characters.as_str());
});
