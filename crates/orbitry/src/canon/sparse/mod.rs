//! Canonical labelings of graphs with colored vertices and labeled links, in time that follows the links.
//! These may change between releases.

mod components;
mod hashes;
mod invariants;
mod partition;
mod refiner;
#[cfg(test)]
mod tests;

use std::cell::RefCell;

use malachite::Natural;

use self::hashes::Hashes;
use self::refiner::{Arc, SparseRefiner};
use super::{Automorphisms, Search};
use crate::combinat::graph::{Graph, GraphKind};
use crate::error::Result;
use crate::group::Perm;
use crate::job::Job;

/// Marks the color of a vertex that stands for a fact. The search branches on the others while it can.
const FACT: u32 = 1 << 31;

/// A link has a label for each end. It is undirected if the two are equal.
#[derive(Debug, Clone, Copy)]
pub struct Link {
    pub ends: [u32; 2],
    pub labels: [u32; 2],
}

/// No two links are the same.
#[derive(Debug, Clone, Default)]
pub struct LinkGraph {
    pub colors: Vec<u32>,
    pub links: Vec<Link>,
}

impl LinkGraph {
    /// Becomes so many points of color 0, and keeps its storage.
    pub fn reset(&mut self, points: usize) {
        self.colors.clear();
        self.colors.resize(points, 0);
        self.links.clear();
    }

    pub fn load(&mut self, graph: &Graph) {
        self.reset(graph.vertices);
        let labels = [0, u32::from(graph.kind == GraphKind::Directed)];
        self.links.extend(graph.edges.iter().map(|&ends| Link { ends, labels }));
    }

    /// Adds a fact about some points, each with the label of its role there. Labels must tell the kinds of
    /// fact apart. One on three or more points is a new vertex. Equal roles must be neighbors.
    #[inline]
    pub fn add_fact(&mut self, roles: &[(u32, u32)]) {
        match *roles {
            [] => {}
            [(x, label)] => self.links.push(Link { ends: [x, x], labels: [label, label] }),
            [(x, a), (y, b)] => self.links.push(Link { ends: [x, y], labels: [a, b] }),
            _ => self.add_repeated_fact(roles, 1),
        }
    }

    /// Adds a fact that holds so many times, as a new vertex whose color says that.
    pub fn add_repeated_fact(&mut self, roles: &[(u32, u32)], times: u32) {
        let fact = self.colors.len() as u32;
        self.colors.push(FACT + (times - 1));
        for equal in roles.chunk_by(PartialEq::eq) {
            let (x, label) = equal[0];
            let link = |repeat: u32| Link { ends: [x, fact], labels: [label, label + (repeat << 8)] };
            self.links.extend((0..equal.len() as u32).map(link));
        }
    }
}

/// What is found out about a graph.
#[derive(Default)]
pub struct Labeling {
    /// The vertices in a canonical order.
    pub order: Vec<u32>,
    pub generators: Automorphisms,
    factors: Vec<Natural>,
}

impl Labeling {
    pub fn group_order(&self) -> Natural {
        self.factors.iter().product()
    }
}

pub type SparseSearch = Search<Vec<Arc>>;

/// Searches one graph after another, in the same storage.
#[derive(Default)]
pub struct Canonizer {
    refiner: SparseRefiner,
    search: SparseSearch,
    labeling: Labeling,
    hashes: Hashes,
}

impl Canonizer {
    /// The plain search, which suits small graphs. Its order goes by color first.
    pub fn search(&mut self, graph: &LinkGraph, job: &Job) -> Result<&mut SparseSearch> {
        self.refiner.load(graph);
        self.search.run(&mut self.refiner, job).map(|()| &mut self.search)
    }

    /// The quickest way for a graph of any size.
    pub fn label(&mut self, graph: &LinkGraph, job: &Job) -> Result<&Labeling> {
        self.labeling.generators.clear();
        self.labeling.order.clear();
        self.labeling.factors.clear();
        if !self.hashes.tell_apart(graph, &mut self.labeling.order) {
            self.labeling.order =
                self.label_part(graph, &Vec::from_iter(0..graph.colors.len() as u32), job)?;
        }
        Ok(&self.labeling)
    }

    /// Canonical labels for the first `points` vertices of the graph that `load` sets, and the number of its
    /// automorphisms. Labels go by color, and those vertices' colors must be sorted.
    pub fn canonical_labels(
        points: usize,
        load: impl FnOnce(&mut LinkGraph),
        job: &Job,
    ) -> Result<(Vec<u32>, Natural)> {
        thread_local!(static STORAGE: RefCell<(Canonizer, LinkGraph)> = RefCell::default());
        STORAGE.with_borrow_mut(|(canonizer, graph)| {
            load(graph);
            let (found, mut labels) = (canonizer.label(graph, job)?, vec![0; points]);
            let mut order: Vec<_> =
                found.order.iter().map(|&vertex| vertex as usize).filter(|&vertex| vertex < points).collect();
            order.sort_by_key(|&vertex| graph.colors[vertex]);
            order.into_iter().zip(0..).for_each(|(vertex, label)| labels[vertex] = label);
            Ok((labels, found.group_order()))
        })
    }
}

/// Generators of a graph's automorphisms, and their number. Seeded samples under a graph's group depend on which
/// generators these are, so they must stay, even where the labelings change.
pub fn graph_automorphisms(graph: &Graph, job: &Job) -> Result<(Vec<Perm>, Natural)> {
    let (mut links, mut canonizer) = (LinkGraph::default(), Canonizer::default());
    links.load(graph);
    let found = canonizer.label(&links, job)?;
    Ok((found.generators.perms(graph.vertices).collect(), found.group_order()))
}
