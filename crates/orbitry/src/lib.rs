//! Count, list, sample and draw combinatorial structures up to symmetry, exactly.
//!
//! A [`Family`] is read from a program in orbitry's language. Its methods are the verbs, and each takes a
//! [`Job`], which sets the threads and can report progress or cancel the work.
//!
//! ```
//! use orbitry::{Family, Job, Query, Selection};
//!
//! let job = Job::new();
//! let mappings = Family::parse("T = X*Set(T); Set(Cyc(T))")?;
//! let counts = mappings.count(&Query::new().sizes(0..=5), &job)?;
//! let values: Vec<String> = counts.rows.iter().map(|row| row.value.to_string()).collect();
//! assert_eq!(values, ["1", "1", "3", "7", "19", "47"]);
//!
//! let dice = Family::parse("Colorings(Faces(Cube), 3)")?.structures(&Selection::new(), &job)?;
//! assert_eq!(dice.list(&job).count(), 57);
//! # Ok::<(), orbitry::Error>(())
//! ```
//!
//! | For | See |
//! | --- | --- |
//! | counts, statistics, cycle indices | [`Family::count`], [`Family::stats`], [`Family::index`] |
//! | growth, and a marker's mean for large sizes | [`Family::asymptotics`] |
//! | groups | [`Family::group`] |
//! | listing, sampling, ranking | [`Family::structures`] |
//! | crystals | [`Family::crystal`], [`Folder`] |
//! | pictures | [`Family::draw`], [`Picture`] |
//! | r-regular families | [`Regular`] |
//! | the OEIS | [`Oeis`] |
//! | shards and checkpoints | [`Question`], [`Shard`] |
//! | a prompt and its help | [`Session`], [`Builtin`] |

mod api;
mod arith;
mod augment;
mod canon;
mod coloring;
mod combinat;
mod crystal;
mod draw;
mod error;
mod files;
mod group;
mod job;
mod laws;
mod listing;
mod lookup;
mod regular;
mod sort;
mod species;
mod stack;
mod structure;
mod syntax;

pub use api::*;
pub use error::{Error, ErrorKind, Result};
pub use job::{Job, Progress};
