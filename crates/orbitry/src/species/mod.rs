//! Species: a checked system of equations, and one module for each way of reading it.

mod algebra;
mod circuit;
mod connected;
mod count;
mod fix;
pub mod listing;
mod series;
pub mod sizes;
pub mod system;
#[cfg(test)]
mod tests;

use self::algebra::Algebra;
pub use self::fix::FixCounter;
use self::system::{NodeId, System};
use crate::arith::cycle_type::CycleType;
use crate::arith::weight::Weight;
use crate::error::Result;
use crate::job::Job;

/// A well-founded system.
#[derive(Debug)]
pub struct Species {
    system: System,
    algebra: Algebra,
}

impl Species {
    pub fn new(system: System) -> Result<Species> {
        Ok(Species { algebra: Algebra::new(&system)?, system })
    }

    pub fn system(&self) -> &System {
        &self.system
    }

    /// A lower bound on the sizes of the node's structures; `UNBOUNDED` if it has none.
    pub fn least_size(&self, node: NodeId) -> u64 {
        self.algebra.facts[node].least()
    }

    /// An upper bound on the sizes of the node's structures.
    pub fn largest_size(&self, node: NodeId) -> u64 {
        self.algebra.facts[node].largest
    }

    /// The labeled structures that a permutation of this type fixes.
    pub fn fix(&self, node: NodeId, shape: &CycleType, job: &Job) -> Result<Weight> {
        self.fix_counter(job).fix(node, shape)
    }

    /// For many calls of `fix`, which then share their work.
    pub fn fix_counter<'a>(&'a self, job: &'a Job) -> FixCounter<'a> {
        FixCounter::new(&self.algebra, job)
    }

    /// The part of size n of the node's cycle index series.
    pub fn index(&self, node: NodeId, n: u64, job: &Job) -> Result<fix::IndexTerms> {
        fix::index(&self.algebra, node, n, job)
    }
}
