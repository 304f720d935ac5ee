//! Arithmetic that knows nothing of what is being counted.

pub mod components;
pub mod cycle_type;
pub mod number;
pub mod partitions;
pub mod weight;
