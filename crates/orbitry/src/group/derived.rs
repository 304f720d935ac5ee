//! Groups whose generators are carried over from another action: on the images of a tuple, and on the parts
//! of a graph.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::geometry::OfGraph;
use super::{Group, GroupKind, Perm};
use crate::combinat::graph::{Graph, GraphKind};
use crate::error::{Error, Result};
use crate::job::Job;

/// The most entries of all the images of a tuple.
const MAX_ORBIT_ENTRIES: usize = 10_000_000;

/// The action on a sorted list of objects that the generators permute.
fn on_sorted<T: Ord>(objects: &[T], generators: &[Perm], image: impl Fn(&T, &Perm) -> T) -> GroupKind {
    let action = |generator| {
        Perm::from_fn(objects.len(), |i| {
            objects.binary_search(&image(&objects[i], generator)).expect("the objects are permuted")
        })
    };
    GroupKind::Generated { degree: objects.len(), generators: generators.iter().map(action).collect() }
}

impl Group {
    /// This group on the images of a tuple, in lexicographic order.
    pub fn on_orbit(&self, tuple: Vec<u32>, job: &Job) -> Result<Arc<Group>> {
        let image =
            |tuple: &Vec<u32>, g: &Perm| tuple.iter().map(|&point| g.image(point)).collect::<Vec<_>>();
        let (generators, mut seen) = (self.generators(job)?, FxHashSet::from_iter([tuple.clone()]));
        let (mut orbit, mut next) = (vec![tuple], 0);
        while next < orbit.len() {
            if orbit.len() * orbit[0].len() > MAX_ORBIT_ENTRIES {
                let message =
                    format!("this orbit is too large: the limit is {MAX_ORBIT_ENTRIES} entries in all");
                return Err(Error::refused(message).help("`OnTuples` and `OnSubsets` have formulas"));
            }
            let images: Vec<_> = generators.iter().map(|g| image(&orbit[next], g)).collect();
            orbit.extend(images.into_iter().filter(|image| seen.insert(image.clone())));
            next += 1;
        }
        orbit.sort_unstable();
        Group::new(on_sorted(&orbit, generators, image))
    }

    /// The group that these automorphisms of a graph generate, on its vertices.
    pub fn on_vertices(graph: Graph, generators: Vec<Perm>) -> Result<Arc<Group>> {
        Group::with_graph(
            GroupKind::Generated { degree: graph.vertices, generators },
            Some(OfGraph::Vertices(graph)),
        )
    }

    /// The same on its edges, in lexicographic order. An undirected edge has its lesser end first.
    pub fn on_edges(mut graph: Graph, generators: Vec<Perm>) -> Result<Arc<Group>> {
        let is_directed = graph.kind == GraphKind::Directed;
        let ordered = |[x, y]: [u32; 2]| if is_directed { [x, y] } else { [x.min(y), x.max(y)] };
        graph.edges.iter_mut().for_each(|edge| *edge = ordered(*edge));
        graph.edges.sort_unstable();
        let kind = on_sorted(&graph.edges, &generators, |edge, g| ordered(edge.map(|end| g.image(end))));
        Group::with_graph(kind, Some(OfGraph::Edges(graph)))
    }
}
