//! Positions of free trees.

use malachite::Natural;
use malachite::base::num::basic::traits::Zero;

use super::Ranker;
use crate::error::Result;
use crate::species::listing::counts::{Block, Centroid, Ground, half};
use crate::species::listing::grammar::Tree;
use crate::species::listing::term::{Kind, Term, rooted, unrooted};
use crate::species::system::NodeId;

impl Ranker {
    pub fn unrank_tree(&mut self, id: NodeId, tree: Tree, ground: Ground, rank: Natural) -> Result<Term> {
        let degree = ground.degree;
        let [vertex, forest] = match ground.is_labeled() {
            true => self.counts.split_root(id, tree, ground)?.unrank(rank)?,
            false => match self.counts.locate_centroid(tree, degree, rank)? {
                Centroid::Vertex(vertex, rank, forest) => {
                    let skipped = self.counts.sets_reaching(tree.forests(), degree - vertex, half(degree))?;
                    [
                        (Ground::unlabeled(vertex), rank),
                        (Ground::unlabeled(degree - vertex), forest + skipped),
                    ]
                }
                Centroid::Edge(rank) => {
                    let halves = self.counts.halves(tree, degree);
                    let halves = self.unrank_set(halves, degree, rank)?;
                    return self.arrange(Kind::Tree, halves);
                }
            },
        };
        let branches = self.unrank_collection(tree.forests(), forest.0, forest.1)?;
        Ok(Term::new(Kind::Tree, vec![rooted(&self.unrank(tree.vertex, vertex.0, vertex.1)?, branches)]))
    }

    pub fn rank_tree(&mut self, id: NodeId, tree: Tree, term: &Term) -> Result<Natural> {
        let (ground, degree) = (Ground::of(term), term.degree());
        let (vertex, branches) = unrooted(&term.children()[0]);
        if ground.is_labeled() {
            let (start, rest) =
                self.counts.split_root(id, tree, ground)?.rank(vertex, self.rank(tree.vertex, vertex)?);
            return Ok(start + self.rank_collection(tree.forests(), rest, branches)?);
        }
        let mut rank = Natural::ZERO;
        for Block { degree: centroid, firsts: vertices, rests: forests } in
            self.counts.centroids(tree, degree)?
        {
            if term.children().len() == 1 && centroid == vertex.degree() {
                rank += self.rank(tree.vertex, vertex)? * forests;
                rank += self.rank_set(tree.forests(), degree - centroid, branches)?;
                return Ok(rank - self.counts.sets_reaching(tree.forests(), degree - centroid, half(degree))?);
            }
            rank += vertices * forests;
        }
        let halves = self.counts.halves(tree, degree);
        Ok(rank + self.rank_set(halves, degree, term.children())?)
    }
}
