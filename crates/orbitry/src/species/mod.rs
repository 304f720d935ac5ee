//! Species.

pub mod listing;
pub mod sizes;
pub mod system;
