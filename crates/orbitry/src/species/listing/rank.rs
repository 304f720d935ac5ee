//! Between a rule's structures and their positions. Listing is `unrank` at 0, 1, 2, …, so there is one order.

use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::basic::traits::Zero;

use super::arrange::Arranger;
use super::degree::Degree;
use super::grammar::Rule;
use super::split::Ground;
use super::term::{Kind, Term, UNLABELED};
use super::{Engine, deeper, miscounted};
use crate::error::Result;
use crate::species::system::NodeId;

/// A part is kept for reuse if its position is below this, its size at most [`KEPT_SIZE`], and its labels
/// fit a word as bits.
const KEPT_RANK: u16 = 1 << 13;
const KEPT_SIZE: u32 = 32;
/// The most parts that are kept.
const KEPT_PARTS: usize = 1 << 15;

impl Engine {
    pub(super) fn arrange(&self, kind: Kind, children: Vec<Term>) -> Result<Term> {
        Arranger::new(&self.job).arrange(kind, children)
    }

    pub(super) fn relabel(&self, term: &Term, images: &[u32]) -> Result<Term> {
        Arranger::new(&self.job).relabel(term, images)
    }

    /// The structure at a position, which must be below the count.
    pub(super) fn unrank(&mut self, id: NodeId, ground: Ground, rank: Natural) -> Result<Term> {
        let is_part = ground.degree.size() <= KEPT_SIZE && ground.degree != self.wanted;
        let small = u16::try_from(&rank).ok().filter(|&rank| is_part && rank < KEPT_RANK);
        let label_set =
            || ground.labels.iter().try_fold(0, |set, &label| Some(set | 1u64.checked_shl(label)?));
        let key = small.and_then(|rank| Some((id, ground.degree, label_set()?, rank)));
        if let Some(kept) = key.and_then(|key| self.kept.get(&key)) {
            return Ok(kept.clone());
        }
        let term = deeper(|| self.build(id, ground, rank))?;
        if let Some(key) = key {
            if self.kept.len() == KEPT_PARTS {
                self.kept.clear();
            }
            self.kept.insert(key, term.clone());
        }
        Ok(term)
    }

    fn build(&mut self, id: NodeId, ground: Ground, rank: Natural) -> Result<Term> {
        Ok(match self.grammar.rule(id) {
            Rule::Number(number) => Term::leaf(if number == 1u32 { Kind::Unit } else { Kind::Number(rank) }),
            Rule::Atom => Term::atom(ground.labels.first().copied().unwrap_or(UNLABELED)),
            Rule::Mark(marker, degree) => Term::with_degree(Kind::Mark(marker), degree, Vec::new()),
            Rule::Hole => Term::leaf(Kind::Hole),
            Rule::Star(inner) => Term::new(Kind::Star, vec![self.unrank(inner, ground, rank)?]),
            Rule::Cut(primitive, body) => {
                Term::new(Kind::Cut(primitive), vec![self.unrank(body, ground, rank)?])
            }
            Rule::Restrict(inner, _) => self.unrank(inner, ground, rank)?,
            Rule::Sum { alternatives, .. } => {
                let starts = self.starts(id, &alternatives, ground.is_labeled(), ground.degree)?;
                let index = starts.partition_point(|start| *start <= rank) - 1;
                let term = self.unrank(alternatives[index], ground, rank - &starts[index])?;
                self.choice(id, index, term)
            }
            Rule::Product(steps) => {
                let mut children = Vec::with_capacity(steps.len() + 1);
                let (mut whole, mut ground, mut rank) = (id, ground, rank);
                for &step in steps.iter() {
                    let total = self.count(whole, ground.is_labeled(), ground.degree)?;
                    let [first, rest] = self.split(step, ground, total)?.unrank(rank)?;
                    children.push(self.unrank(step.0, first.0, first.1)?);
                    (whole, (ground, rank)) = (step.1, rest);
                }
                children.push(self.unrank(whole, ground, rank)?);
                Term::new(Kind::Product, children)
            }
            Rule::Collection(collection) => {
                let components = self.unrank_collection(collection, ground, rank)?;
                self.arrange(Kind::List(collection.primitive), components)?
            }
            Rule::Tree(tree) => self.unrank_tree(id, tree, ground, rank)?,
            Rule::Frame(frame) => self.unrank_frame(frame, ground, rank)?,
        })
    }

    /// The position of one of the rule's structures among those on its own ground.
    pub(super) fn rank(&mut self, id: NodeId, term: &Term) -> Result<Natural> {
        let children = term.children();
        deeper(|| match self.grammar.rule(id) {
            Rule::Number(_) | Rule::Atom | Rule::Mark(..) | Rule::Hole => {
                Ok(if let Kind::Number(rank) = term.kind() { rank.clone() } else { Natural::ZERO })
            }
            Rule::Star(inner) | Rule::Cut(_, inner) => self.rank(inner, &children[0]),
            Rule::Restrict(inner, _) => self.rank(inner, term),
            Rule::Sum { alternatives, .. } => {
                let &Kind::Choice(index, _) = term.kind() else { return Err(miscounted()) };
                let starts = self.starts(id, &alternatives, term.least() != UNLABELED, term.degree())?;
                Ok(self.rank(alternatives[index as usize], &children[0])? + &starts[index as usize])
            }
            Rule::Product(steps) => {
                let (mut whole, mut ground, mut rank) = (id, Ground::of(term), Natural::ZERO);
                for (&step, child) in steps.iter().zip(children) {
                    let total = self.count(whole, ground.is_labeled(), ground.degree)?;
                    let (start, rest) =
                        self.split(step, ground, total)?.rank(child, self.rank(step.0, child)?);
                    (whole, ground, rank) = (step.1, rest, rank + start);
                }
                Ok(rank + self.rank(whole, &children[steps.len()])?)
            }
            Rule::Collection(collection) => self.rank_collection(collection, Ground::of(term), children),
            Rule::Tree(tree) => self.rank_tree(id, tree, term),
            Rule::Frame(frame) => self.rank_frame(frame, term),
        })
    }

    pub(super) fn choice(&mut self, sum: NodeId, index: usize, term: Term) -> Term {
        Term::new(Kind::Choice(index as u32, self.tag(sum)), vec![term])
    }

    /// The position at which each alternative of a sum begins.
    pub(super) fn starts(
        &mut self,
        sum: NodeId,
        alternatives: &[NodeId],
        labeled: bool,
        degree: Degree,
    ) -> Result<Arc<[Natural]>> {
        if let Some(starts) = self.starts.get(&(sum, labeled, degree)) {
            return Ok(starts.clone());
        }
        self.tabulate(alternatives, labeled, degree.size())?;
        let mut starts = vec![Natural::ZERO];
        for &alternative in &alternatives[..alternatives.len() - 1] {
            starts.push(self.count(alternative, labeled, degree)? + &starts[starts.len() - 1]);
        }
        Ok(self.starts.entry((sum, labeled, degree)).or_insert(starts.into()).clone())
    }
}
