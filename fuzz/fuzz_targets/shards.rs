//! Any bytes are a shard that merges, or get an error that prints, also behind a right length and checksum.
#![no_main]

use orbitry::{ListingShard, Question, Shard};
use orbitry_fuzz::{brief_job, printed, written};

/// The bytes of the length and the checksum, which end a file.
const SEAL: usize = 12;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    printed(Shard::from_bytes(bytes));
    let mut sealed = bytes[..bytes.len().saturating_sub(SEAL)].to_vec();
    sealed.extend((sealed.len() as u64).to_le_bytes());
    sealed.extend(crc32fast::hash(&sealed).to_le_bytes());
    match printed(Shard::from_bytes(&sealed)) {
        // A job that names a file would read whatever the fuzzer spells.
        Some(shard) if ["file", "include", "\\"].iter().any(|word| shard.id().name().contains(word)) => {}
        Some(shard) => {
            let Some(question) = printed(Question::named(shard.id().name())) else { return };
            printed(Shard::merge(vec![shard], &brief_job(), |job| question.answer(job)));
        }
        None => {
            let Some(shard) = printed(ListingShard::read(written(&sealed))) else { return };
            printed(ListingShard::merge(&[shard], std::io::sink(), &brief_job()));
        }
    }
});
