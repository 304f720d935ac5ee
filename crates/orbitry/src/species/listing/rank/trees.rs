//! Positions of free trees.

use malachite::Natural;
use malachite::base::num::basic::traits::Zero;

use super::Ranker;
use crate::error::Result;
use crate::species::listing::counts::{Centroid, Ground};
use crate::species::listing::grammar::Tree;
use crate::species::listing::term::{Kind, Term};
use crate::species::system::NodeId;

impl Ranker {
    pub fn unrank_tree(&mut self, id: NodeId, tree: Tree, ground: Ground, rank: Natural) -> Result<Term> {
        let (degree, mut forests) = (ground.degree, self.counts.grammar.forests(tree));
        let [vertex, forest] = match ground.is_labeled() {
            true => self.counts.split_root(id, tree, ground)?.unrank(rank)?,
            false => match self.counts.locate_centroid(tree, degree, rank)? {
                Centroid::Vertex(vertex, rank, forest) => {
                    let first;
                    (forests, first) = self.counts.first_small_forest(tree, degree, vertex)?;
                    [(Ground::unlabeled(vertex), rank), (Ground::unlabeled(degree - vertex), first + forest)]
                }
                Centroid::Edge(rank) => {
                    let halves = self.counts.halves(tree, degree);
                    let halves = self.unrank_set(halves, degree, rank)?;
                    return self.arrange(Kind::Tree, halves);
                }
            },
        };
        Ok(Term::tree(
            self.unrank(tree.vertex, vertex.0, vertex.1)?,
            self.unrank(forests, forest.0, forest.1)?,
        ))
    }

    pub fn rank_tree(&mut self, id: NodeId, tree: Tree, term: &Term) -> Result<Natural> {
        let (ground, degree, root) = (Ground::of(term), term.degree(), term.children()[0].children());
        let (vertex, branches) = (&root[0], &root[1]);
        if ground.is_labeled() {
            let (start, _) =
                self.counts.split_root(id, tree, ground)?.rank(vertex, self.rank(tree.vertex, vertex)?);
            let forests = self.counts.grammar.forests(tree);
            return Ok(start + self.rank(forests, branches)?);
        }
        let mut rank = Natural::ZERO;
        for block in self.counts.centroids(tree, degree)? {
            if term.children().len() == 1 && block.degree == vertex.degree() {
                let (forests, first) = self.counts.first_small_forest(tree, degree, block.degree)?;
                return Ok(rank
                    + self.rank(tree.vertex, vertex)? * block.rests
                    + self.rank(forests, branches)?
                    - first);
            }
            rank += block.firsts * block.rests;
        }
        let halves = self.counts.halves(tree, degree);
        Ok(rank + self.rank_set(halves, degree, term.children())?)
    }
}
