//! Any bytes are a shard or get an error that prints, also behind a right length and checksum.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut sealed = bytes[..bytes.len().saturating_sub(12)].to_vec();
    sealed.extend((sealed.len() as u64).to_le_bytes());
    sealed.extend(crc32fast::hash(&sealed).to_le_bytes());
    for bytes in [bytes, &sealed] {
        drop(orbitry::Shard::from_bytes(bytes).map_err(|error| error.to_string()));
    }
});
