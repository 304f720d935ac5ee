//! Free trees. A labeled one is rooted at its least label. An unlabeled one is rooted at its centroid: the
//! vertex whose branches all have under half the atoms, or else the edge that halves them.

use malachite::Natural;

use super::Counts;
use super::split::{Block, Ground, Split};
use crate::combinat::ranking::{Degree, pop_digit};
use crate::combinat::subsets::falls_in;
use crate::error::Result;
use crate::species::listing::grammar::{Collection, Tree, sets_of};
use crate::species::sizes::Sizes;
use crate::species::system::{NodeId, Primitive};

/// Where an unlabeled tree's centroid is.
pub enum Centroid {
    /// The vertex's degree, its position, and the position of its branches among the small forests.
    Vertex(Degree, Natural, Natural),
    Edge(Natural),
}

/// The least degree that a branch at the centroid cannot have.
pub fn half(degree: Degree) -> Degree {
    Degree::of_size(degree.size().div_ceil(2))
}

impl Counts {
    pub fn split_root(&mut self, id: NodeId, tree: Tree, ground: Ground) -> Result<Split> {
        let total = self.count(id, true, ground.degree)?;
        let forests = self.grammar.collection(Primitive::Set, Sizes::ALL, tree.rooted);
        Ok(self.split((tree.vertex, forests), ground, total)?.least_first())
    }

    pub fn halves(&mut self, tree: Tree, degree: Degree) -> Collection {
        let inner = self.grammar.restrict(tree.rooted, Sizes::exactly(half(degree).size().into()));
        sets_of(Sizes::exactly(2), inner)
    }

    /// The pairs of a centroid vertex and its forest.
    pub fn centroids(&mut self, tree: Tree, degree: Degree) -> Result<Vec<Block>> {
        let mut blocks = Vec::new();
        for (vertex, count) in self.table(tree.vertex, false, degree.size())?.up_to(degree.size()) {
            if let Some(rest) = degree.minus(*vertex) {
                let rests = self.sets_below(tree.forests(), rest, half(degree))?;
                blocks.push(Block { degree: *vertex, firsts: count.clone(), rests });
            }
        }
        Ok(blocks)
    }

    pub fn locate_centroid(&mut self, tree: Tree, degree: Degree, mut rank: Natural) -> Result<Centroid> {
        for Block { degree: vertex, firsts: vertices, rests: forests } in self.centroids(tree, degree)? {
            if falls_in(&mut rank, &(vertices * &forests)) {
                let forest = pop_digit(&mut rank, &forests);
                return Ok(Centroid::Vertex(vertex, rank, forest));
            }
        }
        Ok(Centroid::Edge(rank))
    }
}
