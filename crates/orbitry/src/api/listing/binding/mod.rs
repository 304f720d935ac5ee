//! Typed structures for the Python package. This is no part of the API, and may change in any release.

mod layout;
mod records;

pub use self::layout::{Array, Content, GraphForm, Layout};
pub use self::records::Records;
use super::{Engine, Item};
use crate::api::{Family, Query};
use crate::coloring::listing::Word;
use crate::combinat::graph::Graph;
use crate::error::Result;
use crate::job::Job;
use crate::listing::Catalog;

/// The number of vertices of a structure that is a graph, and its edges on the vertices from 0.
pub fn edges(item: &Item) -> (u64, Vec<[u32; 2]>) {
    let mut graph = Graph::default();
    let size = with_catalog!(item.among, catalog => {
        catalog.edges(item.object(), &mut graph);
        catalog.other_size(item.object())
    });
    (size.unwrap_or(item.among.size()), graph.edges)
}

/// The atoms of one species in a supercell.
pub struct Atoms {
    /// The species, as lines have it.
    pub name: String,
    /// Its element, if it has one.
    pub element: Option<&'static str>,
    /// Its charge, if that is known.
    pub charge: Option<f64>,
    /// In the supercell's coordinates.
    pub positions: Vec<[f64; 3]>,
}

/// A configuration's lattice vectors in Å, and its atoms in the order that its files have.
pub fn cell(item: &Item) -> Option<([[f64; 3]; 3], Vec<Atoms>)> {
    let Engine::Crystal(catalog) = item.among.engine() else { return None };
    let (lattice, word) = catalog.parts(item.object::<Word>());
    let ordered = catalog.crystal.ordered(lattice, word, String::new());
    let mut atoms = Vec::new();
    for (own, positions) in ordered.atoms {
        atoms.push(Atoms { name: own.name.clone(), element: own.element, charge: own.charge, positions });
    }
    Some((ordered.basis, atoms))
}

/// A size, the group's degree at it, and its generators as the images of the points from 0.
pub type Generators = (u64, u64, Vec<Vec<u32>>);

/// Those of a group, or of a crystal's, at each size.
pub fn generators(family: &Family, query: &Query, job: &Job) -> Result<Vec<Generators>> {
    family.for_each_group(query, job, |size, group, job| {
        Ok((size, group.degree(), group.generators(job)?.iter().map(|own| own.images().to_vec()).collect()))
    })
}
