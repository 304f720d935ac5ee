//! Permutation groups.

mod action;
mod census;
mod chain;
mod decompose;
mod derived;
mod elements;
mod generators;
mod geometry;
mod index;
mod lattice;
pub mod named;
mod orbits;
mod order;
pub mod periodic;
mod perm;
mod random;
mod recognize;
mod representatives;
mod sampler;
mod subgroup;
#[cfg(test)]
pub mod tests;

use std::sync::{Arc, OnceLock};

pub use action::on_pairs;
pub use census::{Census, Detail, split_by_tag};
pub use chain::{Level, StabChain};
pub use geometry::{Direction, OfGraph, Tuples};
pub use index::{Classes, CycleIndex, symmetric_classes};
pub use lattice::Lattice;
use malachite::Natural;
use named::NamedGroup;
pub use named::solid::{Mesh, Part, Solid};
pub use orbits::orbits;
pub use perm::Perm;
pub use random::ProductReplacement;
pub use representatives::{Likeness, Representative};
pub use sampler::TypeSampler;

use crate::combinat::binomials::checked_binomial;
use crate::error::{Error, Result};
use crate::job::Job;

/// The largest degree of any group, so that sums of a few degrees fit a machine word.
pub const MAX_DEGREE: u64 = 1 << 60;
/// How deeply constructions may nest.
const MAX_DEPTH: usize = 200;
/// How many groups a construction may name, once its definitions are written out.
const MAX_SIZE: usize = 1_000_000;

/// How a group was built. This also fixes the numbering of its points, here from 0.
#[derive(Debug, Clone)]
pub enum GroupKind {
    /// Every generator has the given degree.
    Generated {
        degree: usize,
        generators: Vec<Perm>,
    },
    Trivial(u64),
    Cyclic(u64),
    Dihedral(u64),
    Alternating(u64),
    Symmetric(u64),
    /// Cells row by row.
    Torus {
        rows: u64,
        columns: u64,
    },
    /// A vertex's coordinates are the bits of its number.
    Hypercube(u64),
    Named(Arc<dyn NamedGroup>),
    /// The first group's points, then the second's.
    Sum(Arc<Group>, Arc<Group>),
    /// Pairs in lexicographic order.
    Product(Arc<Group>, Arc<Group>),
    /// Copies of the first group, one after another, permuted by the second.
    Wreath(Arc<Group>, Arc<Group>),
    /// The subsets of one size in lexicographic order, or all subsets as bit masks.
    OnSubsets(Arc<Group>, Option<u64>),
    /// Tuples, repeats allowed, in lexicographic order.
    OnTuples(Arc<Group>, u64),
}

impl GroupKind {
    /// The number of points, if it fits.
    fn degree(&self) -> Option<u64> {
        let power = |base: u64, exponent: u64| base.checked_pow(exponent.min(64) as u32);
        match *self {
            GroupKind::Generated { degree, .. } => Some(degree as u64),
            GroupKind::Trivial(n)
            | GroupKind::Cyclic(n)
            | GroupKind::Dihedral(n)
            | GroupKind::Alternating(n)
            | GroupKind::Symmetric(n) => Some(n),
            GroupKind::Torus { rows, columns } => rows.checked_mul(columns),
            GroupKind::Hypercube(d) => power(2, d),
            GroupKind::Named(ref named) => named.degree(),
            GroupKind::Sum(ref g, ref h) => g.degree.checked_add(h.degree),
            GroupKind::Product(ref g, ref h) | GroupKind::Wreath(ref g, ref h) => {
                g.degree.checked_mul(h.degree)
            }
            GroupKind::OnSubsets(ref g, None) => power(2, g.degree),
            GroupKind::OnSubsets(ref g, Some(k)) => checked_binomial(g.degree, k),
            GroupKind::OnTuples(ref g, k) => power(g.degree, k),
        }
    }

    /// The groups that a construction is made of.
    fn parts(&self) -> Vec<&Group> {
        match self {
            GroupKind::Sum(g, h) | GroupKind::Product(g, h) | GroupKind::Wreath(g, h) => vec![g, h],
            GroupKind::OnSubsets(g, _) | GroupKind::OnTuples(g, _) => vec![g],
            _ => Vec::new(),
        }
    }
}

/// A permutation group. Making one costs nothing: each fact about it is computed when first asked for.
///
/// A construction acts faithfully unless it has fewer than two points, and then the group is trivial.
pub struct Group {
    kind: GroupKind,
    graph: Option<geometry::OfGraph>,
    degree: u64,
    depth: usize,
    size: usize,
    generators: OnceLock<Vec<Perm>>,
    order: OnceLock<Natural>,
    order_bits: OnceLock<f64>,
    class_estimate: OnceLock<f64>,
    chain: OnceLock<Arc<StabChain>>,
    model: OnceLock<Option<recognize::Model>>,
    cycle_index: OnceLock<CycleIndex>,
}

impl Group {
    /// Fails only past the limits on degree and nesting.
    pub fn new(kind: GroupKind) -> Result<Arc<Group>> {
        Group::with_graph(kind, None)
    }

    fn with_graph(kind: GroupKind, graph: Option<geometry::OfGraph>) -> Result<Arc<Group>> {
        let Some(degree) = kind.degree().filter(|&degree| degree <= MAX_DEGREE) else {
            return Err(Error::refused("this group is too large: the limit is 2^60 points"));
        };
        let depth = kind.parts().iter().map(|part| part.depth + 1).max().unwrap_or(0);
        let size = 1 + kind.parts().iter().map(|part| part.size).sum::<usize>();
        if size > MAX_SIZE {
            return Err(Error::refused(format!("this group has too many parts: the limit is {MAX_SIZE}")));
        }
        if depth > MAX_DEPTH {
            return Err(Error::refused(format!("groups nest too deeply: the limit is {MAX_DEPTH} levels")));
        }
        Ok(Arc::new(Group {
            kind,
            graph,
            degree,
            depth,
            size,
            generators: OnceLock::new(),
            order: OnceLock::new(),
            order_bits: OnceLock::new(),
            class_estimate: OnceLock::new(),
            chain: OnceLock::new(),
            model: OnceLock::new(),
            cycle_index: OnceLock::new(),
        }))
    }

    pub fn kind(&self) -> &GroupKind {
        &self.kind
    }

    /// The number of points.
    pub fn degree(&self) -> u64 {
        self.degree
    }

    /// The stabilizer chain for the base 0, 1, 2, ….
    pub fn chain(&self, job: &Job) -> Result<&StabChain> {
        self.shared_chain(job).map(Arc::as_ref)
    }

    pub fn shared_chain(&self, job: &Job) -> Result<&Arc<StabChain>> {
        cached(&self.chain, || {
            let (degree, generators) = (self.explicit_degree()?, self.generators(job)?);
            let chain = match self.recognized(job)?.kind {
                GroupKind::Generated { .. } => StabChain::new(degree, generators, &[], job),
                _ => StabChain::with_order(degree, generators, &[], self.order(job)?, job),
            };
            chain.map(Arc::new)
        })
    }
}

impl std::fmt::Debug for Group {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.kind.fmt(f)
    }
}

/// The cell's value, computed if need be. No lock is held meanwhile, as the work may be parallel.
pub fn cached<T>(cell: &OnceLock<T>, compute: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => compute().map(|value| cell.get_or_init(|| value)),
    }
}
