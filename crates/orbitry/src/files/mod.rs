//! Users' files: their bytes as text, and permutations as other systems write them.

mod generators;
pub mod graph;
pub mod nauty;
pub(crate) mod output;
mod snapshot;
mod text;

pub(crate) use generators::{ReadOptions, parse_generators, read_generators};
pub(crate) use snapshot::Snapshot;
pub(crate) use text::{decode, read_text};
