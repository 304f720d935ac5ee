//! Listing, sampling and ranking the structures of a species. Each layer uses only those before it.
//!
//! | Layer | Job |
//! | --- | --- |
//! | `term` | a structure as a tree: its normal form, its automorphisms and its text |
//! | `grammar` | the rules that build a species' structures |
//! | `counts` | how many structures each rule has |
//! | `rank` | between structures and their positions |
//! | `sample` | uniform structures |
//! | `boltzmann` | large uniform structures, without counts |
//! | `generate` | whole listings, by successors |
//!
//! The symbolic method builds terms straight from the counts. What it cannot take apart is an *assembly*: a
//! labeled skeleton with fillers in its slots. Its classes come from automorphism groups, and its samples
//! from Burnside's lemma.

mod boltzmann;
mod catalog;
mod counts;
mod generate;
mod grammar;
mod graphs;
mod rank;
mod read;
mod sample;
mod term;
#[cfg(test)]
mod tests;

pub use self::catalog::{SpeciesCatalog, catalog};
pub use self::term::parse::list_name;
pub use self::term::{Kind, Tag, Term};
