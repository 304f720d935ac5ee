//! Species: a checked system of equations, and one module for each way of reading it.

mod algebra;
mod fix;
pub mod listing;
pub mod sizes;
pub mod system;

use std::ops::RangeInclusive;

use malachite::{Integer, Natural};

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

    /// For each node, its counts of the sizes 0 to n.
    pub fn series(&self, nodes: &[NodeId], n: u64, labeled: bool, job: &Job) -> Result<Vec<Vec<Weight>>> {
        nodes.iter().map(|&node| self.count(node, 0..=n, labeled, None, job)).collect()
    }

    /// The labeled structures that a permutation of this type fixes.
    pub fn fix(&self, node: NodeId, shape: &CycleType, job: &Job) -> Result<Weight> {
        self.fix_counter(job).fix(node, shape)
    }

    /// For many calls of `fix`, which then share their work.
    pub fn fix_counter<'a>(&'a self, job: &'a Job) -> FixCounter<'a> {
        FixCounter::new(&self.algebra, job)
    }

    /// The node's counts of the given sizes. With a modulus they need only be congruent to the true ones.
    pub fn count(
        &self,
        node: NodeId,
        sizes: RangeInclusive<u64>,
        labeled: bool,
        _modulus: Option<&Natural>,
        job: &Job,
    ) -> Result<Vec<Weight>> {
        let sizes: Vec<u64> = sizes.collect();
        match &self.algebra.terms[self.algebra.resolve(node)] {
            _ if labeled => fix::labeled_counts(&self.algebra, node, &sizes, job),
            algebra::Term::Structure(signature) => signature.count(&sizes, job),
            _ => fix::unlabeled_counts(&self.algebra, node, &sizes, job),
        }
    }

    /// For each size, the sums over the node's structures of a marker's exponent to the powers 0, 1 and 2.
    pub fn moments(
        &self,
        node: NodeId,
        sizes: RangeInclusive<u64>,
        labeled: bool,
        marker: usize,
        job: &Job,
    ) -> Result<Vec<[Integer; 3]>> {
        let moment = |weight: &Weight, power| {
            weight
                .terms()
                .iter()
                .map(|(m, c)| c * Integer::from(u128::from(m.exponent(marker)).pow(power)))
                .sum()
        };
        Ok(self
            .count(node, sizes, labeled, None, job)?
            .iter()
            .map(|weight| [0, 1, 2].map(|power| moment(weight, power)))
            .collect())
    }

    /// The part of size n of the node's cycle index series.
    pub fn index(&self, node: NodeId, n: u64, job: &Job) -> Result<fix::IndexTerms> {
        fix::index(&self.algebra, node, n, job)
    }
}
