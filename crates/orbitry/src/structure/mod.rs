//! Sets that carry operations and relations, given by a signature.
//!
//! A part's table has a *cell* for each argument list, and a permutation fixes a structure when the values
//! agree along every orbit of cells. So the number that it fixes is a product with a factor for each orbit
//! (`orbits`, `fix`), and Burnside's lemma sums these products over the cycle types (`count`).
//! `labeled` holds the tables themselves, and `listing` picks one from each class.

mod count;
mod dense;
mod fix;
mod labeled;
mod laws;
mod listing;
mod orbits;
mod planes;
mod powers;
mod quadratic;
mod signature;
mod sweep;
#[cfg(test)]
mod tests;

pub use labeled::{Bracket, Entries, Frame, PartTable, Table, Token};
pub use listing::{GraphCatalog, StructureCatalog};
pub use signature::{Flag, Part, Signature};
