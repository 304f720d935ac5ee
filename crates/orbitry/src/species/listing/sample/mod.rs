//! Uniform unlabeled structures by the recursive method. Where there are symmetries, one of them is sampled
//! first, by the number of structures that it fixes, and then one of those: that is uniform over the classes,
//! by Burnside's lemma.

mod burnside;
mod collections;
mod fixed;
mod fixed_counts;
mod structures;

use std::sync::Arc;

use malachite::Natural;
use rustc_hash::FxHashMap;

use self::burnside::Burnside;
use self::collections::Repeats;
use self::fixed_counts::Task;
use super::counts::{Centroid, Counts, Ground, SmallForests, Stratum, half};
use super::grammar::{Grammar, Rule, Tree};
use super::rank::Ranker;
use super::term::{Kind, Term};
use crate::arith::cycle_type::CycleType;
use crate::combinat::ranking::{Degree, miscounted};
use crate::combinat::subsets::falls_in;
use crate::error::Result;
use crate::group::TypeSampler;
use crate::job::Job;
use crate::listing::Random;
use crate::species::system::{Node, NodeId, Primitive};
use crate::stack::deeper;

/// With at most this many structures, a sample is the one at a random position.
const FEW: u32 = 64;

/// Some options, each with its weight.
pub type Options<T> = Vec<(T, Natural)>;

/// Samples structures. No result depends on what is kept here, so each thread has its own.
#[derive(Clone)]
pub struct Sampler {
    pub ranker: Ranker,
    /// [`FEW`], except in tests.
    pub few: u32,
    /// Whether the species is built from operations or relations.
    has_tables: bool,
    /// The stream of the sample that is being made.
    random: Random,
    repeats: FxHashMap<(Repeats, Degree), Natural>,
    burnside: FxHashMap<Stratum, Burnside>,
    samplable: FxHashMap<NodeId, bool>,
    fixed_counts: FxHashMap<(Task, CycleType, Degree), Natural>,
    type_samplers: FxHashMap<NodeId, Arc<TypeSampler>>,
}

impl Sampler {
    pub fn new(ranker: Ranker, root: NodeId) -> Sampler {
        let has_tables = ranker.counts.grammar.uses(root, |node| matches!(node, Node::Structure(_)));
        let (repeats, burnside, samplable, fixed_counts, type_samplers) = Default::default();
        let (few, random) = (FEW, Random::new(0, 0));
        Sampler { ranker, few, has_tables, random, repeats, burnside, samplable, fixed_counts, type_samplers }
    }

    /// A uniform structure of the wanted degree, of which there must be one.
    pub fn uniform(&mut self, root: NodeId, labeled: bool, random: &mut Random) -> Result<Term> {
        let wanted = self.counts().wanted;
        std::mem::swap(&mut self.random, random);
        let identity = (0..wanted.size()).map(|label| vec![label]);
        let term = match labeled {
            true => self.sample_fixed(root, identity.collect(), wanted.marks()),
            false => self.sample(root, wanted),
        };
        std::mem::swap(&mut self.random, random);
        term
    }

    fn counts(&mut self) -> &mut Counts {
        &mut self.ranker.counts
    }

    fn grammar(&mut self) -> &mut Grammar {
        &mut self.ranker.counts.grammar
    }

    fn job(&self) -> &Job {
        &self.ranker.counts.job
    }

    /// A uniform position among a rule's structures.
    fn random_rank(&mut self, id: NodeId, labeled: bool, degree: Degree) -> Result<Natural> {
        Ok(self.random.natural_below(&self.ranker.counts.count(id, labeled, degree)?))
    }

    /// There must be a structure of this degree.
    fn sample(&mut self, id: NodeId, degree: Degree) -> Result<Term> {
        let total = self.counts().count(id, false, degree)?;
        let rank = self.random.natural_below(&total);
        if total <= self.few || degree.size() == 0 {
            return self.ranker.unrank(id, Ground::unlabeled(degree), rank);
        }
        deeper(|| self.sample_rule(id, degree, rank))
    }

    /// `rank` is uniform below the count, and may serve for the first choice.
    fn sample_rule(&mut self, id: NodeId, degree: Degree, rank: Natural) -> Result<Term> {
        Ok(match self.grammar().rule(id) {
            Rule::Number(_) | Rule::Atom | Rule::Mark(..) | Rule::Hole => {
                self.ranker.unrank(id, Ground::unlabeled(degree), rank)?
            }
            Rule::Unary(unary, inner) => unary.wrap(self.sample(inner, degree)?),
            Rule::Sum { alternatives, .. } => {
                let index = self
                    .counts()
                    .starts(id, &alternatives, false, degree)?
                    .partition_point(|start| *start <= rank)
                    - 1;
                let term = self.sample(alternatives[index], degree)?;
                self.grammar().choice(id, index, term)
            }
            Rule::Product(steps) => {
                let (mut whole, mut degree, mut children) = (id, degree, Vec::new());
                for &step in steps.iter() {
                    let total = self.counts().count(whole, false, degree)?;
                    let rank = self.random.natural_below(&total);
                    let (first, _) =
                        self.counts().split(step, Ground::unlabeled(degree), total)?.locate(rank)?;
                    children.push(self.sample(step.0, first)?);
                    (whole, degree) = (step.1, degree - first);
                }
                children.push(self.sample(whole, degree)?);
                Term::new(Kind::Product, children)
            }
            Rule::Collection(c) => {
                let components = match c.primitive {
                    _ if c.inner == self.grammar().atom => {
                        self.ranker.unrank_collection(c, Ground::unlabeled(degree), rank)?
                    }
                    Primitive::Set => self.sample_set(c, degree, Degree::of_size(u32::MAX))?,
                    Primitive::PowerSet => self.sample_power_set(c, degree, rank)?,
                    Primitive::Seq => self.sample_sequence(c, degree)?,
                    Primitive::Cyc => self.sample_cycle(c, degree)?,
                    Primitive::Bracelet | Primitive::Chain => self.sample_reversible(c, degree)?,
                };
                self.ranker.arrange(Kind::List(c.primitive), components)?
            }
            Rule::Tree(tree) => self.sample_tree(tree, degree, rank)?,
            Rule::Assembly(assembly) => self.sample_assembly(assembly, degree, rank)?,
        })
    }

    /// A uniform unlabeled tree.
    fn sample_tree(&mut self, tree: Tree, degree: Degree, rank: Natural) -> Result<Term> {
        let Centroid::Vertex(vertex, ..) = self.counts().locate_centroid(tree, degree, rank)? else {
            let halves = self.counts().halves(tree, degree);
            let halves = self.sample_set(halves, degree, Degree::of_size(u32::MAX))?;
            return self.ranker.arrange(Kind::Tree, halves);
        };
        let branches = match self.counts().small_forests(tree, degree) {
            SmallForests::Sets(sets) => {
                let branches = self.sample_set(sets, degree - vertex, half(degree))?;
                self.ranker.arrange(Kind::List(Primitive::Set), branches)?
            }
            SmallForests::All(forests) => self.sample(forests, degree - vertex)?,
        };
        Ok(Term::tree(self.sample(tree.vertex, vertex)?, branches))
    }
}

/// One of the options, each in proportion to its weight.
pub fn pick<T>(options: Options<T>, random: &mut Random) -> Result<T> {
    let total: Natural = options.iter().map(|option| &option.1).sum();
    if total == 0u32 {
        return Err(miscounted());
    }
    let mut point = random.natural_below(&total);
    options
        .into_iter()
        .find(|option| falls_in(&mut point, &option.1))
        .map(|option| option.0)
        .ok_or_else(miscounted)
}
