//! Any text is a program or gets an error that prints.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    // A program that names a file would read whatever the fuzzer spells.
    if !text.contains("file") {
        drop(orbitry::Family::parse(text).map_err(|error| error.to_string()));
    }
});
