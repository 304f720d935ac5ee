//! Component recursion, after Junttila and Kaski, *Conflict propagation and component recursion for canonical
//! labeling*. One search of k parts that are alike takes time of the order of k³, so each has its own.
//!
//! Links that join all of one cell to all of another say nothing that the cells do not. Without them a
//! graph often falls apart, and a tree always does.

use malachite::Natural;
use rustc_hash::FxHashMap;

use super::{Canonizer, FACT, Link, LinkGraph};
use crate::canon::{Refiner, Trace};
use crate::combinat::union_find::UnionFind;
use crate::error::Result;
use crate::job::Job;
use crate::sort::SharedSort;
use crate::stack::deeper;

/// Up to this many vertices, taking a graph apart costs more than a search.
const SMALL: usize = 16;

/// A graph, and the vertex of the whole that each of its own stands for.
#[derive(Clone, Default)]
struct Part {
    graph: LinkGraph,
    names: Vec<u32>,
}

/// A part with canonical labels. Parts are isomorphic just if their forms are equal.
struct Component {
    form: (Vec<u32>, Vec<[u32; 4]>),
    /// Its vertices in the graph that it is a part of, and in the whole.
    order: Vec<u32>,
    names: Vec<u32>,
}

impl Link {
    /// With its ends renamed, and the lesser end first.
    fn oriented(&self, rename: impl Fn(u32) -> u32) -> [u32; 4] {
        let ([x, y], [a, b]) = (self.ends.map(rename), self.labels);
        [x, y, a, b].min([y, x, b, a])
    }
}

impl LinkGraph {
    /// The colors and the links, with the vertices in this order.
    pub(super) fn form(&self, order: &[u32]) -> (Vec<u32>, Vec<[u32; 4]>) {
        let mut labels = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&vertex, label)| labels[vertex as usize] = label);
        let mut links: Vec<_> =
            self.links.iter().map(|link| link.oriented(|end| labels[end as usize])).collect();
        links.sort_unstable();
        (order.iter().map(|&vertex| self.colors[vertex as usize]).collect(), links)
    }

    /// The components that are left without the links which the cells imply, colored by their cells.
    fn components(&self, cells: &[u32]) -> Vec<Part> {
        let mut sizes = vec![0u64; cells.len()];
        cells.iter().for_each(|&cell| sizes[cell as usize] += 1);
        let bundle = |link: &Link| (link.oriented(|end| cells[end as usize]), link.ends[0] == link.ends[1]);
        let mut counts = FxHashMap::<_, u64>::default();
        self.links.iter().for_each(|link| *counts.entry(bundle(link)).or_default() += 1);
        let is_telling = |link: &&Link| {
            let ([x, y, a, b], is_loop) = bundle(link);
            let (from, to) = (sizes[x as usize], sizes[y as usize]);
            let possible = match (is_loop, x == y) {
                (true, _) => from,
                (false, true) => (from * (from - 1)) >> u8::from(a == b),
                (false, false) => from * to,
            };
            counts[&bundle(link)] < possible
        };
        let (links, mut classes) =
            (Vec::from_iter(self.links.iter().filter(is_telling)), UnionFind::new(cells.len()));
        for link in &links {
            classes.union(link.ends[0], link.ends[1]);
        }
        let (mut parts, mut places) = (Vec::<Part>::new(), Vec::<(usize, u32)>::with_capacity(cells.len()));
        for (vertex, (&cell, &color)) in (0..).zip(cells.iter().zip(&self.colors)) {
            let number = places.get(classes.find(vertex) as usize).map_or(parts.len(), |place| place.0);
            parts.resize(parts.len().max(number + 1), Part::default());
            places.push((number, parts[number].names.len() as u32));
            parts[number].names.push(vertex);
            parts[number].graph.colors.push(cell | color & FACT);
        }
        for link in links {
            let [(number, x), (_, y)] = link.ends.map(|end| places[end as usize]);
            parts[number].graph.links.push(Link { ends: [x, y], ..*link });
        }
        parts
    }
}

impl Canonizer {
    /// A canonical order of a graph's vertices, which stand for `names`. Takes in its automorphisms.
    pub(super) fn label_part(&mut self, graph: &LinkGraph, names: &[u32], job: &Job) -> Result<Vec<u32>> {
        job.check()?;
        self.refiner.load(graph);
        if names.len() > SMALL {
            self.refiner.start(&mut Trace::unbounded())?;
            let Some(cells) = self.refiner.cells() else { return Ok(self.refiner.order().to_vec()) };
            let parts = graph.components(&cells);
            if parts.len() > 1 {
                return deeper(|| self.label_components(parts, names, job));
            }
        }
        self.search.run(&mut self.refiner, job)?;
        self.labeling.factors.push(self.search.group_order());
        for moves in self.search.generators().moves() {
            self.labeling.generators.add(moves.iter().map(|&(x, y)| (names[x as usize], names[y as usize])));
        }
        Ok(self.search.order().to_vec())
    }

    fn label_components(&mut self, parts: Vec<Part>, names: &[u32], job: &Job) -> Result<Vec<u32>> {
        let named = |vertices: &[u32], names: &[u32]| {
            Vec::from_iter(vertices.iter().map(|&vertex| names[vertex as usize]))
        };
        let mut components = Vec::with_capacity(parts.len());
        for part in parts {
            let own = named(&part.names, names);
            let order = if own.len() == 1 { vec![0] } else { self.label_part(&part.graph, &own, job)? };
            components.push(Component {
                form: part.graph.form(&order),
                names: named(&order, &own),
                order: named(&order, &part.names),
            });
        }
        components.shared_sort_by(|a, b| a.form.cmp(&b.form));
        for alike in components.chunk_by(|a, b| a.form == b.form).filter(|alike| alike.len() > 1) {
            self.labeling.factors.extend((2..=alike.len()).map(Natural::from));
            // A transposition and a long cycle generate the symmetric group.
            for cycle in [&alike[..2], alike].into_iter().take(alike.len() - 1) {
                let points = cycle.iter().flat_map(|component| component.names.iter().copied());
                self.labeling.generators.add(points.clone().zip(points.cycle().skip(alike[0].names.len())));
            }
        }
        Ok(components.into_iter().flat_map(|component| component.order).collect())
    }
}
