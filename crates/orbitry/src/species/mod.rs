//! Species: a checked system of equations, and one module for each way of reading it.

pub mod listing;
pub mod sizes;
pub mod system;

use malachite::{Natural, Rational};

use self::system::{NodeId, System};
use crate::arith::cycle_type::CycleType;
use crate::arith::weight::{Polynomial, Weight};
use crate::error::{Error, Result};
use crate::job::Job;

/// A well-founded system.
#[derive(Debug)]
pub struct Species {
    system: System,
}

pub struct FixCounter<'a>(&'a Species, &'a Job);

impl FixCounter<'_> {
    pub fn fix(&mut self, node: NodeId, shape: &CycleType) -> Result<Weight> {
        self.0.fix(node, shape, self.1)
    }
}

fn pending<T>() -> Result<T> {
    Err(Error::refused("species cannot be counted yet"))
}

impl Species {
    pub fn new(system: System) -> Result<Species> {
        Ok(Species { system })
    }

    pub fn system(&self) -> &System {
        &self.system
    }

    /// A lower bound on the sizes of the node's structures; `UNBOUNDED` if it has none.
    pub fn least_size(&self, _node: NodeId) -> u64 {
        0
    }

    /// An upper bound on the sizes of the node's structures.
    pub fn largest_size(&self, _node: NodeId) -> u64 {
        sizes::UNBOUNDED
    }

    /// For each node, its counts of the sizes 0 to n.
    pub fn series(&self, _nodes: &[NodeId], _n: u64, _labeled: bool, _job: &Job) -> Result<Vec<Vec<Weight>>> {
        pending()
    }

    /// The labeled structures that a permutation of this type fixes.
    pub fn fix(&self, _node: NodeId, _shape: &CycleType, _job: &Job) -> Result<Weight> {
        pending()
    }

    /// For many calls of `fix`, which then share their work.
    pub fn fix_counter<'a>(&'a self, job: &'a Job) -> FixCounter<'a> {
        FixCounter(self, job)
    }

    /// The node's counts of the given sizes.
    pub fn count(
        &self,
        node: NodeId,
        sizes: std::ops::RangeInclusive<u64>,
        labeled: bool,
        _modulus: Option<&Natural>,
        job: &Job,
    ) -> Result<Vec<Weight>> {
        let mut node = node;
        while let system::Node::Named(_, target) = self.system.nodes[node] {
            node = target;
        }
        match &self.system.nodes[node] {
            system::Node::Structure(s) if labeled => {
                sizes.map(|n| s.fix(&CycleType::identity(n), job)).collect()
            }
            system::Node::Structure(s) => s.count(&sizes.collect::<Vec<_>>(), job),
            _ => pending(),
        }
    }

    pub fn moments(
        &self,
        _node: NodeId,
        _sizes: std::ops::RangeInclusive<u64>,
        _labeled: bool,
        _marker: usize,
        _job: &Job,
    ) -> Result<Vec<[malachite::Integer; 3]>> {
        pending()
    }

    pub fn index(
        &self,
        _node: NodeId,
        _n: u64,
        _job: &Job,
    ) -> Result<Vec<(CycleType, Polynomial<Rational>)>> {
        pending()
    }
}
