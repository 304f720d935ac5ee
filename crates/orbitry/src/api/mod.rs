//! The public API: thin fronts over the engines. All that is `pub` here is kept for good.

mod draw;
mod group;
mod listing;
mod lookup;
mod number;
mod regular;

pub use draw::*;
pub use group::*;
pub use listing::*;
pub use lookup::*;
pub use number::*;
pub use regular::*;
