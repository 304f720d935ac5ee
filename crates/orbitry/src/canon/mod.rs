//! Canonical forms and automorphisms.
//!
//! [`Search`] finds them for any object on labeled points, given a [`Refiner`] that can look into it.
//! [`sparse`] has the quickest refiner. [`words`] finds least words under a given permutation group.

mod automorphisms;
mod search;
pub mod sparse;
mod trace;
pub mod words;

pub use automorphisms::{Automorphisms, Orbits};
pub use search::{Refiner, Search};
pub use sparse::graph_automorphisms;
pub use trace::Trace;
