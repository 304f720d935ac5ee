//! Any bytes are a shard or get an error that prints.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    drop(orbitry::Shard::from_bytes(bytes).map_err(|error| error.to_string()));
});
