//! Free trees. A labeled one is rooted at its least label. An unlabeled one is rooted at its centroid: the
//! vertex whose branches all have under half the atoms, or else the edge that halves them.

use malachite::Natural;
use malachite::base::num::basic::traits::Zero;

use super::Counts;
use super::split::{Block, Ground, Split};
use crate::combinat::ranking::{Degree, pop_digit};
use crate::combinat::subsets::falls_in;
use crate::error::Result;
use crate::species::listing::grammar::{Collection, Rule, Tree, sets_of};
use crate::species::sizes::Sizes;
use crate::species::system::{NodeId, Primitive};

/// Where an unlabeled tree's centroid is.
pub enum Centroid {
    /// The vertex's degree, its position, and the position of its branches among the small forests.
    Vertex(Degree, Natural, Natural),
    Edge(Natural),
}

/// The branches that a centroid may have.
#[derive(Clone, Copy)]
pub enum SmallForests {
    /// Those among all sets, which come last. One table then serves the trees of all sizes.
    Sets(Collection),
    /// All the structures of a rule.
    All(NodeId),
}

/// The least degree that a branch at the centroid cannot have.
pub fn half(degree: Degree) -> Degree {
    Degree::of_size(degree.size().div_ceil(2))
}

impl Counts {
    pub fn split_root(&mut self, id: NodeId, tree: Tree, ground: Ground) -> Result<Split> {
        let (total, forests) = (self.count(id, true, ground.degree)?, self.grammar.forests(tree));
        Ok(self.split((tree.vertex, forests), ground, total)?.least_first())
    }

    pub fn halves(&mut self, tree: Tree, degree: Degree) -> Collection {
        let inner = self.grammar.restrict(tree.planted, Sizes::exactly(half(degree).size().into()));
        sets_of(Sizes::exactly(2), inner)
    }

    /// Those of the trees of a degree.
    pub fn small_forests(&mut self, tree: Tree, degree: Degree) -> SmallForests {
        let forests = self.grammar.forests(tree);
        match self.grammar.rule(forests) {
            Rule::Collection(sets) if sets.primitive == Primitive::Set => SmallForests::Sets(sets),
            _ => {
                let small = self
                    .grammar
                    .restrict(tree.planted, Sizes::range(1, degree.size().saturating_sub(1) as u64 / 2));
                SmallForests::All(self.grammar.branches(tree.enrichment, small, false))
            }
        }
    }

    /// The rule of the small forests beside a centroid of the degree `vertex`, and the position of the first.
    pub fn first_small_forest(
        &mut self,
        tree: Tree,
        degree: Degree,
        vertex: Degree,
    ) -> Result<(NodeId, Natural)> {
        Ok(match self.small_forests(tree, degree) {
            SmallForests::Sets(sets) => {
                (self.grammar.node(sets), self.sets_reaching(sets, degree - vertex, half(degree))?)
            }
            SmallForests::All(forests) => (forests, Natural::ZERO),
        })
    }

    /// The pairs of a centroid vertex and its forest.
    pub fn centroids(&mut self, tree: Tree, degree: Degree) -> Result<Vec<Block>> {
        let mut blocks = Vec::new();
        for (vertex, count) in self.table(tree.vertex, false, degree.size())?.up_to(degree.size()) {
            if let Some(rest) = degree.minus(*vertex) {
                let (forests, first) = self.first_small_forest(tree, degree, *vertex)?;
                blocks.push(Block {
                    degree: *vertex,
                    firsts: count.clone(),
                    rests: self.count(forests, false, rest)? - first,
                });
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
