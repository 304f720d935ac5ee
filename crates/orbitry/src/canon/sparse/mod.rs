//! Canonical labelings of graphs with colored vertices and labeled links, in time that follows the links.
//! These may change between releases.

mod hashes;
mod partition;
mod refiner;
#[cfg(test)]
mod tests;

use std::cell::RefCell;

use malachite::Natural;
use malachite::base::num::basic::traits::One;

use self::hashes::Hashes;
use self::refiner::{Arc, SparseRefiner};
use super::{Automorphisms, Search};
use crate::combinat::graph::{Graph, GraphKind};
use crate::error::Result;
use crate::group::Perm;
use crate::job::Job;

/// A link has a label for each end. It is undirected if the two are equal.
#[derive(Debug, Clone, Copy)]
pub struct Link {
    pub ends: [u32; 2],
    pub labels: [u32; 2],
}

/// The search branches on vertices of the least color for as long as it can.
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
    /// fact apart. One on three or more points is a new vertex, of the greatest color.
    #[inline]
    pub fn add_fact(&mut self, roles: &[(u32, u32)]) {
        match *roles {
            [] => {}
            [(x, label)] => self.links.push(Link { ends: [x, x], labels: [label, label] }),
            [(x, a), (y, b)] => self.links.push(Link { ends: [x, y], labels: [a, b] }),
            _ => {
                let fact = self.colors.len() as u32;
                self.colors.push(u32::MAX);
                self.links
                    .extend(roles.iter().map(|&(x, label)| Link { ends: [x, fact], labels: [label, label] }));
            }
        }
    }
}

/// What is found out about a graph.
#[derive(Default)]
pub struct Labeling {
    /// The vertices in a canonical order.
    pub order: Vec<u32>,
    pub generators: Automorphisms,
    pub group_order: Natural,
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

/// A connected component, with its vertices in canonical order.
struct Component {
    image: Vec<Arc>,
    order: Vec<u32>,
}

impl Canonizer {
    /// The plain search, which suits small graphs. Its order goes by color first.
    pub fn search(&mut self, graph: &LinkGraph, job: &Job) -> Result<&mut SparseSearch> {
        self.refiner.load(graph);
        self.search.run(&mut self.refiner, job).map(|()| &mut self.search)
    }

    /// Searches each component on its own, since one search of k alike takes time of the order of k³.
    pub fn label(&mut self, graph: &LinkGraph, job: &Job) -> Result<&Labeling> {
        self.labeling.generators.clear();
        self.labeling.order.clear();
        self.labeling.group_order = Natural::ONE;
        if self.hashes.tell_apart(graph, &mut self.labeling.order) {
            return Ok(&self.labeling);
        }
        self.refiner.load(graph);
        let components = self.components(graph.colors.len());
        if let [whole] = &components[..] {
            self.labeling.order = self.label_loaded(&Vec::from_iter(0..whole.len() as u32), job)?;
            return Ok(&self.labeling);
        }
        let (mut parts, mut places) =
            (vec![LinkGraph::default(); components.len()], vec![(0, 0); graph.colors.len()]);
        for (number, vertices) in components.iter().enumerate() {
            parts[number].colors.extend(vertices.iter().map(|&vertex| graph.colors[vertex as usize]));
            vertices.iter().zip(0..).for_each(|(&vertex, local)| places[vertex as usize] = (number, local));
        }
        for link in &graph.links {
            let [(number, x), (_, y)] = link.ends.map(|end| places[end as usize]);
            parts[number].links.push(Link { ends: [x, y], ..*link });
        }
        let mut labeled = Vec::with_capacity(parts.len());
        for (part, vertices) in parts.iter().zip(&components) {
            self.refiner.load(part);
            self.refiner.needs_image = true;
            let order = self.label_loaded(vertices, job);
            self.refiner.needs_image = false;
            labeled.push(Component { order: order?, image: self.search.image().clone() });
        }
        // The larger components come first, and so isolated points last.
        labeled.sort_by(|a, b| (b.order.len(), &a.image).cmp(&(a.order.len(), &b.image)));
        for alike in labeled.chunk_by(|a, b| a.image == b.image) {
            self.labeling.order.extend(alike.iter().flat_map(|component| &component.order));
            self.labeling.group_order *= (2..=alike.len()).map(Natural::from).product::<Natural>();
            for cycle in [&alike[..2.min(alike.len())], alike].into_iter().take(alike.len() - 1) {
                let points = cycle.iter().flat_map(|component| component.order.iter().copied());
                self.labeling.generators.add(points.clone().zip(points.cycle().skip(alike[0].order.len())));
            }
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
            Ok((labels, found.group_order.clone()))
        })
    }

    /// Takes in the automorphisms of the refiner's graph, whose vertices stand for these, and gives their order.
    fn label_loaded(&mut self, vertices: &[u32], job: &Job) -> Result<Vec<u32>> {
        self.search.run(&mut self.refiner, job)?;
        self.labeling.group_order *= self.search.group_order();
        for moves in self.search.generators().moves() {
            self.labeling
                .generators
                .add(moves.iter().map(|&(x, y)| (vertices[x as usize], vertices[y as usize])));
        }
        Ok(self.search.order().iter().map(|&local| vertices[local as usize]).collect())
    }

    /// Those of the refiner's graph, by a breadth-first search that stops once it has seen every vertex.
    fn components(&self, vertices: usize) -> Vec<Vec<u32>> {
        let (mut components, mut is_seen, mut unseen) = (Vec::new(), vec![false; vertices], vertices);
        for root in 0..vertices {
            if !std::mem::replace(&mut is_seen[root], true) {
                let (mut members, mut next) = (vec![root as u32], 0);
                while next < members.len() && members.len() < unseen {
                    let neighbors = self.refiner.arcs(members[next]).iter().map(|arc| arc.to);
                    members
                        .extend(neighbors.filter(|&to| !std::mem::replace(&mut is_seen[to as usize], true)));
                    next += 1;
                }
                unseen -= members.len();
                components.push(members);
            }
        }
        components
    }
}

/// Generators of a graph's automorphisms, and their number.
pub fn graph_automorphisms(graph: &Graph, job: &Job) -> Result<(Vec<Perm>, Natural)> {
    let (mut links, mut canonizer) = (LinkGraph::default(), Canonizer::default());
    links.load(graph);
    let found = canonizer.label(&links, job)?;
    Ok((found.generators.perms(graph.vertices).collect(), found.group_order.clone()))
}
