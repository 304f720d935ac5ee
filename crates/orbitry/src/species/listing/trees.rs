//! Free trees. A labeled one is rooted at its least label. An unlabeled one is rooted at its centroid: the
//! vertex whose branches all have under half the atoms, or else the edge that halves them.

use malachite::Natural;
use malachite::base::num::basic::traits::Zero;

use super::Engine;
use super::arrange::{rooted, unrooted};
use super::choose::{falls_in, pop_digit};
use super::degree::Degree;
use super::grammar::{Collection, Tree};
use super::split::{Ground, Split};
use super::term::{Kind, Term};
use crate::error::Result;
use crate::listing::Random;
use crate::species::sizes::Sizes;
use crate::species::system::{NodeId, Primitive};

/// Where an unlabeled tree's centroid is.
enum Centroid {
    /// The vertex's degree, its position, and the position of its branches among the small forests.
    Vertex(Degree, Natural, Natural),
    Edge(Natural),
}

impl Tree {
    fn forests(self) -> Collection {
        Collection { primitive: Primitive::Set, lengths: Sizes::ALL, inner: self.rooted }
    }
}

/// The least degree that a branch at the centroid cannot have.
fn half(degree: Degree) -> Degree {
    Degree::of_size(degree.size().div_ceil(2))
}

impl Engine {
    fn split_root(&mut self, id: NodeId, tree: Tree, ground: Ground) -> Result<Split> {
        let total = self.count(id, true, ground.degree)?;
        let forests = self.grammar.collection(Primitive::Set, Sizes::ALL, tree.rooted);
        Ok(self.split((tree.vertex, forests), ground, total)?.least_first())
    }

    fn halves(&mut self, tree: Tree, degree: Degree) -> Collection {
        let inner = self.grammar.restrict(tree.rooted, Sizes::exactly(half(degree).size().into()));
        Collection { primitive: Primitive::Set, lengths: Sizes::exactly(2), inner }
    }

    /// For each degree of a centroid vertex: that, the number of such vertices, and of their forests.
    fn centroids(&mut self, tree: Tree, degree: Degree) -> Result<Vec<(Degree, Natural, Natural)>> {
        let mut blocks = Vec::new();
        for (vertex, count) in self.table(tree.vertex, false, degree.size())?.up_to(degree.size()) {
            if let Some(rest) = degree.minus(*vertex) {
                blocks.push((*vertex, count.clone(), self.sets_below(tree.forests(), rest, half(degree))?));
            }
        }
        Ok(blocks)
    }

    fn locate_centroid(&mut self, tree: Tree, degree: Degree, mut rank: Natural) -> Result<Centroid> {
        for (vertex, vertices, forests) in self.centroids(tree, degree)? {
            if falls_in(&mut rank, &(vertices * &forests)) {
                let forest = pop_digit(&mut rank, &forests);
                return Ok(Centroid::Vertex(vertex, rank, forest));
            }
        }
        Ok(Centroid::Edge(rank))
    }

    pub(super) fn unrank_tree(
        &mut self,
        id: NodeId,
        tree: Tree,
        ground: Ground,
        rank: Natural,
    ) -> Result<Term> {
        let degree = ground.degree;
        let [vertex, forest] = match ground.is_labeled() {
            true => self.split_root(id, tree, ground)?.unrank(rank)?,
            false => match self.locate_centroid(tree, degree, rank)? {
                Centroid::Vertex(vertex, rank, forest) => {
                    let skipped = self.sets_reaching(tree.forests(), degree - vertex, half(degree))?;
                    [
                        (Ground::unlabeled(vertex), rank),
                        (Ground::unlabeled(degree - vertex), forest + skipped),
                    ]
                }
                Centroid::Edge(rank) => {
                    let halves = self.halves(tree, degree);
                    let halves = self.unrank_set(halves, degree, rank)?;
                    return self.arrange(Kind::Tree, halves);
                }
            },
        };
        let branches = self.unrank_collection(tree.forests(), forest.0, forest.1)?;
        Ok(Term::new(Kind::Tree, vec![rooted(&self.unrank(tree.vertex, vertex.0, vertex.1)?, branches)]))
    }

    pub(super) fn rank_tree(&mut self, id: NodeId, tree: Tree, term: &Term) -> Result<Natural> {
        let (ground, degree) = (Ground::of(term), term.degree());
        let (vertex, branches) = unrooted(&term.children()[0]);
        if ground.is_labeled() {
            let (start, rest) =
                self.split_root(id, tree, ground)?.rank(vertex, self.rank(tree.vertex, vertex)?);
            return Ok(start + self.rank_collection(tree.forests(), rest, branches)?);
        }
        let mut rank = Natural::ZERO;
        for (centroid, vertices, forests) in self.centroids(tree, degree)? {
            if term.children().len() == 1 && centroid == vertex.degree() {
                rank += self.rank(tree.vertex, vertex)? * forests;
                rank += self.rank_set(tree.forests(), degree - centroid, branches)?;
                return Ok(rank - self.sets_reaching(tree.forests(), degree - centroid, half(degree))?);
            }
            rank += vertices * forests;
        }
        let halves = self.halves(tree, degree);
        Ok(rank + self.rank_set(halves, degree, term.children())?)
    }

    /// A uniform unlabeled tree.
    pub(super) fn sample_tree(
        &mut self,
        tree: Tree,
        degree: Degree,
        rank: Natural,
        random: &mut Random,
    ) -> Result<Term> {
        let Centroid::Vertex(vertex, ..) = self.locate_centroid(tree, degree, rank)? else {
            let halves = self.halves(tree, degree);
            let halves = self.sample_set(halves, degree, Degree::of_size(u32::MAX), random)?;
            return self.arrange(Kind::Tree, halves);
        };
        let branches = self.sample_set(tree.forests(), degree - vertex, half(degree), random)?;
        Ok(Term::new(Kind::Tree, vec![rooted(&self.sample(tree.vertex, vertex, random)?, branches)]))
    }
}
