//! Users' files: their bytes as text, and permutations as other systems write them.

mod text;

pub(crate) use text::{decode, read_text};
