//! Count, list, sample and draw combinatorial structures up to symmetry, exactly.

mod api;
mod arith;
mod coloring;
mod draw;
mod error;
mod files;
mod group;
mod job;
mod listing;
mod lookup;
mod regular;
mod species;
mod stack;
mod structure;
mod syntax;

pub use api::*;
pub use error::{Error, ErrorKind, Result};
pub use job::{Job, Progress};
