//! Elementary combinatorics that every engine shares.
//!
//! The order in which a walker visits its objects is part of the released listings and of stored shards.

pub mod arrangements;
pub mod binomials;
pub mod conjugacy;
pub mod graph;
pub mod induced;
pub mod pair_orbits;
pub mod partition_walk;
pub mod partitions;
pub mod ranking;
pub mod subsets;
pub mod union_find;
