//! The public API: thin fronts over the engines. All that is `pub` here is kept for good.

mod asymptotics;
mod count;
mod crystal;
mod draw;
mod family;
mod group;
mod index;
mod listing;
mod lookup;
mod number;
mod query;
mod question;
mod regular;
mod session;
mod shard;
mod stats;
mod symmetry;

pub use asymptotics::*;
pub use count::*;
pub use crystal::*;
pub use draw::*;
pub use family::*;
pub use group::*;
pub use index::*;
pub use listing::*;
pub use lookup::*;
pub use number::*;
pub use query::*;
pub use question::*;
pub use regular::*;
pub use session::*;
pub use shard::*;
pub use stats::*;
pub use symmetry::*;

pub use crate::syntax::lower::Builtin;

/// The exponent of each marker. One that has saturated is refused here, before users see it.
fn exponents(monomial: &crate::arith::weight::Monomial, markers: usize) -> crate::Result<Vec<u64>> {
    (0..markers).map(|marker| crate::arith::weight::unsaturated(monomial.exponent(marker))).collect()
}
