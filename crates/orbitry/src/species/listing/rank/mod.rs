//! Between a rule's structures and their positions. Listing is `unrank` at 0, 1, 2, …, so there is one order.

mod assemblies;
mod classes;
mod collections;
mod cycles;
mod fillings;
mod multisets;
mod patterns;
mod skeletons;
mod structures;
mod trees;

use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::basic::traits::Zero;
use rustc_hash::FxHashMap;

use self::assemblies::Blocks;
pub use self::classes::{ClassPairs, Classes, place_twins};
use self::patterns::{Patterns, Scan};
use self::structures::Window;
use super::counts::{Counts, Ground, Stratum};
use super::grammar::{Collection, Rule, Unary};
use super::term::{Arranger, Kind, Term, UNLABELED};
use crate::combinat::ranking::{CyclicWords, Degree, MAX_STEPS, give_up, miscounted};
use crate::error::Result;
use crate::species::system::NodeId;
use crate::stack::deeper;

/// A part is kept for reuse if its position is below this, its size at most [`KEPT_SIZE`], and its labels
/// fit a word as bits.
const KEPT_RANK: u16 = 1 << 13;
const KEPT_SIZE: u32 = 32;
/// The most parts that are kept.
const KEPT_PARTS: usize = 1 << 15;

/// Ranks and unranks. No result depends on what is kept here, so each thread has its own.
#[derive(Clone, Default)]
pub struct Ranker {
    pub counts: Counts,
    /// The steps that the current search for a position has taken, or none during a listing.
    pub steps: Option<u64>,
    kept: FxHashMap<(NodeId, Degree, u64, u16), Term>,
    cyclic_words: FxHashMap<(Collection, Degree), CyclicWords>,
    blocks: FxHashMap<Stratum, Blocks>,
    scans: FxHashMap<Patterns, Scan>,
    points: FxHashMap<(NodeId, u32), Arc<[Term]>>,
    windows: FxHashMap<(NodeId, Degree, bool), Window>,
}

impl Ranker {
    pub fn new(counts: Counts) -> Ranker {
        Ranker { counts, ..Ranker::default() }
    }

    /// Counts one step of a search by listing.
    pub fn take_step(&mut self) -> Result<()> {
        self.steps = self.steps.map(|steps| steps + 1);
        if self.steps == Some(MAX_STEPS) {
            self.run_out_of_steps()?;
        }
        self.counts.job.check()
    }

    fn run_out_of_steps(&self) -> Result<()> {
        let reason = "a part of this species is ranked by listing it, and the list is too long";
        give_up(&self.counts.job, reason.into())
    }

    pub fn arrange(&self, kind: Kind, children: Vec<Term>) -> Result<Term> {
        Arranger::new(&self.counts.job).arrange(kind, children)
    }

    pub fn relabel(&self, term: &Term, images: &[u32]) -> Result<Term> {
        Arranger::new(&self.counts.job).relabel(term, images)
    }

    /// The structure at a position, which must be below the count.
    pub fn unrank(&mut self, id: NodeId, ground: Ground, rank: Natural) -> Result<Term> {
        let is_part = ground.degree.size() <= KEPT_SIZE && ground.degree != self.counts.wanted;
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
        Ok(match self.counts.grammar.rule(id) {
            Rule::Number(number) => Term::leaf(if number == 1u32 { Kind::Unit } else { Kind::Number(rank) }),
            Rule::Atom => Term::atom(ground.labels.first().copied().unwrap_or(UNLABELED)),
            Rule::Mark(marker, degree) => Term::with_degree(Kind::Mark(marker), degree, Vec::new()),
            Rule::Hole => Term::leaf(Kind::Hole),
            Rule::Unary(unary, inner) => unary.wrap(self.unrank(inner, ground, rank)?),
            Rule::Sum { alternatives, .. } => {
                let starts = self.counts.starts(id, &alternatives, ground.is_labeled(), ground.degree)?;
                let index = starts.partition_point(|start| *start <= rank) - 1;
                let term = self.unrank(alternatives[index], ground, rank - &starts[index])?;
                self.counts.grammar.choice(id, index, term)
            }
            Rule::Product(steps) => {
                let mut children = Vec::with_capacity(steps.len() + 1);
                let (mut whole, mut ground, mut rank) = (id, ground, rank);
                for &step in steps.iter() {
                    let total = self.counts.count(whole, ground.is_labeled(), ground.degree)?;
                    let [first, rest] = self.counts.split(step, ground, total)?.unrank(rank)?;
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
            Rule::Assembly(assembly) => self.unrank_assembly(assembly, ground, rank)?,
        })
    }

    /// The position of one of the rule's structures among those on its own ground.
    pub fn rank(&mut self, id: NodeId, term: &Term) -> Result<Natural> {
        let children = term.children();
        deeper(|| match self.counts.grammar.rule(id) {
            Rule::Number(_) | Rule::Atom | Rule::Mark(..) | Rule::Hole => {
                Ok(if let Kind::Number(rank) = term.kind() { rank.clone() } else { Natural::ZERO })
            }
            Rule::Unary(Unary::Restrict(_), inner) => self.rank(inner, term),
            Rule::Unary(_, inner) => self.rank(inner, &children[0]),
            Rule::Sum { alternatives, .. } => {
                let &Kind::Choice(index, _) = term.kind() else { return Err(miscounted()) };
                let starts =
                    self.counts.starts(id, &alternatives, term.least() != UNLABELED, term.degree())?;
                Ok(self.rank(alternatives[index as usize], &children[0])? + &starts[index as usize])
            }
            Rule::Product(steps) => {
                let (mut whole, mut ground, mut rank) = (id, Ground::of(term), Natural::ZERO);
                for (&step, child) in steps.iter().zip(children) {
                    let total = self.counts.count(whole, ground.is_labeled(), ground.degree)?;
                    let (start, rest) =
                        self.counts.split(step, ground, total)?.rank(child, self.rank(step.0, child)?);
                    (whole, ground, rank) = (step.1, rest, rank + start);
                }
                Ok(rank + self.rank(whole, &children[steps.len()])?)
            }
            Rule::Collection(collection) => self.rank_collection(collection, Ground::of(term), children),
            Rule::Tree(tree) => self.rank_tree(id, tree, term),
            Rule::Assembly(assembly) => self.rank_assembly(assembly, term),
        })
    }
}
