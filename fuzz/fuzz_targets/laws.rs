//! Any text is a file of Mace4 or TPTP whose models can be counted, or gets an error that prints.
#![no_main]

use orbitry_fuzz::{count, with_file};

libfuzzer_sys::fuzz_target!(|text: &str| {
    // An `include` would read whatever file the fuzzer spells. Here a file may include only itself.
    if !text.replace("include('f'", "").contains("include")
        && let Some(family) = with_file("Structure(file=\"f\")", text)
    {
        count(&family, 2);
    }
});
