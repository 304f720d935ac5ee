//! Colorings up to a group.

pub mod listing;
