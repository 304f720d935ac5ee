//! Species: a checked system of equations, and one module for each way of reading it.

mod algebra;
pub mod analytic;
mod circuit;
mod connected;
mod count;
mod fix;
pub mod listing;
mod series;
pub mod sizes;
mod small_components;
pub mod system;
#[cfg(test)]
mod tests;

use self::algebra::Algebra;
pub use self::count::Wanted;
pub use self::fix::FixCounter;
use self::system::{Node, NodeId, System};
use crate::arith::cycle_type::CycleType;
use crate::arith::weight::Weight;
use crate::error::{Error, Result};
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

    /// The species with only so many tuples of each marker that has a bound, if that is another one. It has the
    /// same counts up to those exponents. Relations that repeat tuples need bounds, and unless `counts_only` no
    /// others get them.
    pub fn bounded(&self, bound: &dyn Fn(&str) -> Option<u64>, counts_only: bool) -> Result<Option<Species>> {
        let (mut changed, markers) = (None, &self.system.markers);
        let bounds: Vec<_> = markers.iter().map(|name| bound(name)).collect();
        for (id, node) in self.system.nodes.iter().enumerate() {
            let Node::Structure(signature) = node else { continue };
            let span = self.system.spans[id];
            if let Some(marker) = signature.repeated_markers().find(|&marker| bounds[marker].is_none()) {
                let name = &markers[marker];
                let help = format!(
                    "choose the number of tuples with `--where {name}=…`, in `count` or a listing verb"
                );
                return Err(Error::input("a relation with `multi` has infinitely many structures")
                    .at(span)
                    .help(help));
            }
            let bounded = signature.bounded(&bounds).map_err(|error| error.at(span))?;
            if bounded != **signature && (counts_only || signature.repeated_markers().next().is_some()) {
                changed.get_or_insert_with(|| self.system.clone()).nodes[id] =
                    Node::Structure(bounded.into());
            }
        }
        changed.map(Species::new).transpose()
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
