//! Uniform unlabeled assemblies, by the method of Dixon and Wilf (*The random selection of unlabeled
//! graphs*): a cycle type for the slots, by its weight in Burnside's sum, then a skeleton that a permutation
//! of that type fixes, and one filler for each cycle.

use std::cmp::Reverse;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{DivExact, Factorial};

use super::collections::Repeats;
use super::fixed_counts::Cycles;
use super::{Options, Sampler};
use crate::arith::cycle_type::CycleType;
use crate::arith::number::divisors;
use crate::combinat::partitions::ascending_partitions;
use crate::combinat::ranking::{Degree, miscounted, one_if};
use crate::error::Result;
use crate::sort::SharedSort;
use crate::species::listing::counts::{Ground, Stratum};
use crate::species::listing::grammar::{Assembly, Rule, Skeleton, sequences};
use crate::species::listing::term::{Term, UNLABELED};
use crate::species::sizes::Sizes;
use crate::species::system::{Node, NodeId, Primitive};
use crate::stack::deeper;

type Types = Box<dyn Iterator<Item = CycleType>>;

/// A way to complete an assembly whose first slots are permuted in a given way.
#[derive(Debug, Clone)]
pub struct Completion {
    /// How the other slots are permuted.
    pub shape: CycleType,
    /// The markers that the skeleton takes.
    pub marks: Degree,
}

/// The first terms of Burnside's sum for a stratum, which are usually nearly all of it.
#[derive(Debug, Clone, Default)]
pub struct Burnside {
    /// Each with the sum of the weights up to it.
    terms: Options<Completion>,
    types_done: usize,
}

/// The cycle types of a polygon's symmetries, the identity first, and the others of order 2.
fn polygon_types(n: u64) -> impl Iterator<Item = CycleType> {
    let turns = if n == 0 { vec![1] } else { divisors(n) };
    let swaps = (1..n.div_ceil(2)).map(move |swaps| CycleType::from_iter([(1, n - 2 * swaps), (2, swaps)]));
    turns.into_iter().map(move |length| CycleType::from_iter([(length, n / length)])).chain(swaps)
}

fn is_polygon_type(shape: &CycleType) -> bool {
    matches!(shape.parts(), [] | [_] | [_, (2, _)])
}

fn repeats(assembly: Assembly, shape: &CycleType) -> Repeats {
    shape
        .parts()
        .iter()
        .map(|&(length, count)| (sequences(Sizes::exactly(count), assembly.inner), length as u32))
        .collect()
}

impl Sampler {
    /// The cycle types that may fix a skeleton of this size, if they are few.
    fn sparse_types(&mut self, id: NodeId, size: u64) -> Result<Option<Types>> {
        Ok(match (self.grammar().skeleton(id).0, self.grammar().rule(id)) {
            (Skeleton::Group(group), _) => {
                let terms = group.group().cycle_index(&self.job().inner())?.terms().iter();
                let mut types: Vec<_> =
                    terms.map(|term| term.0.clone()).filter(|shape| shape.size() == size).collect();
                types.shared_sort_by_key(|shape| Reverse(shape.cycles()));
                Some(Box::new(types.into_iter()))
            }
            (Skeleton::Both(left, right), _) => match deeper(|| self.sparse_types(left, size))? {
                None => deeper(|| self.sparse_types(right, size))?,
                few => few,
            },
            (_, Rule::Collection(c)) if c.inner == self.grammar().atom && !c.primitive.is_set() => {
                Some(Box::new(polygon_types(size)))
            }
            _ => None,
        })
    }

    /// Every cycle type that may fix a skeleton of this size, the likely ones first.
    fn types(&mut self, id: NodeId, size: u64) -> Result<Types> {
        let others = ascending_partitions(size).filter(|shape| !is_polygon_type(shape));
        Ok(self.sparse_types(id, size)?.unwrap_or_else(|| Box::new(polygon_types(size).chain(others))))
    }

    /// The completions under one type of all the slots. Their weights, over the factorial of the number of
    /// other slots, add up to the number of structures.
    fn completions_of_type(
        &mut self,
        assembly: Assembly,
        given: &CycleType,
        whole: &CycleType,
        degree: Degree,
    ) -> Result<Options<Completion>> {
        self.job().check()?;
        let mut completions = Vec::new();
        let Some(shape) = whole.without(given) else { return Ok(completions) };
        for marks in degree.marks().parts() {
            let fillings = match assembly.inner == self.grammar().atom {
                true => one_if(degree - marks == Degree::of_size(shape.size() as u32)),
                false => self.count_repeats(&repeats(assembly, &shape), degree - marks)?,
            };
            if fillings == 0u32 {
                continue;
            }
            let skeletons = self.count_fixed_skeletons(assembly.outer, whole, marks)?;
            if skeletons != 0u32 {
                let permutations = Natural::factorial(shape.size()).div_exact(shape.centralizer_order());
                completions
                    .push((Completion { shape: shape.clone(), marks }, skeletons * fillings * permutations));
            }
        }
        Ok(completions)
    }

    /// All the completions by so many more fillers.
    pub fn completions(
        &mut self,
        assembly: Assembly,
        given: &CycleType,
        fillers: u32,
        degree: Degree,
    ) -> Result<Options<Completion>> {
        if fillers == 0 {
            return self.completions_of_type(assembly, given, given, degree);
        }
        let mut completions = Vec::new();
        for whole in self.types(assembly.outer, given.size() + u64::from(fillers))? {
            completions.extend(self.completions_of_type(assembly, given, &whole, degree)?);
        }
        Ok(completions)
    }

    /// Adds the slots and the fillers of a completion to the given ones, and samples a skeleton for them all.
    pub fn complete(
        &mut self,
        assembly: Assembly,
        (mut slots, mut fillers): (Cycles, Vec<Term>),
        completion: &Completion,
        degree: Degree,
    ) -> Result<Term> {
        let repeats = repeats(assembly, &completion.shape);
        let sampled = match assembly.inner == self.grammar().atom {
            true => completion
                .shape
                .parts()
                .iter()
                .map(|part| vec![Term::atom(UNLABELED); part.1 as usize])
                .collect(),
            false => self.sample_repeats(&repeats, degree - completion.marks)?,
        };
        for (sequence, &(_, length)) in sampled.into_iter().zip(&repeats) {
            for filler in sequence {
                let first = assembly.holes + fillers.len() as u32;
                slots.push((first..first + length).collect());
                fillers.extend(std::iter::repeat_n(filler, length as usize));
            }
        }
        slots.extend((0..assembly.holes).map(|hole| vec![hole]));
        let skeleton = self.sample_fixed_skeleton(assembly.outer, slots, completion.marks)?;
        self.ranker.assemble(assembly, skeleton, fillers)
    }

    fn sample_completion(&mut self, stratum: Stratum, point: &Natural) -> Result<Completion> {
        let mut sum = self.burnside.remove(&stratum).unwrap_or_default();
        if sum.terms.last().is_none_or(|last| last.1 <= *point) {
            let given = CycleType::identity(stratum.assembly.holes.into());
            let types = self.types(stratum.assembly.outer, given.size() + u64::from(stratum.fillers))?;
            // Each extension skips the types that are done. Doubling their number keeps that cost linear.
            let enough = 2 * sum.types_done;
            for whole in types.skip(sum.types_done) {
                if sum.types_done >= enough && sum.terms.last().is_some_and(|last| last.1 > *point) {
                    break;
                }
                for (completion, weight) in
                    self.completions_of_type(stratum.assembly, &given, &whole, stratum.degree)?
                {
                    let total = sum.terms.last().map_or(weight.clone(), |last| &last.1 + &weight);
                    sum.terms.push((completion, total));
                }
                sum.types_done += 1;
            }
        }
        let found =
            sum.terms.get(sum.terms.partition_point(|term| term.1 <= *point)).map(|term| term.0.clone());
        self.burnside.insert(stratum, sum);
        found.ok_or_else(miscounted)
    }

    /// Whether the skeletons that a permutation fixes can be sampled. Where there are signs, the cycle index
    /// does not give their number.
    pub fn can_sample_fixed(&mut self, id: NodeId) -> bool {
        let bars = |node: &Node| {
            matches!(node, Node::Primitive(Primitive::PowerSet, _) | Node::ArithmeticProduct(..))
        };
        *self.samplable.entry(id).or_insert_with(|| !self.ranker.counts.grammar.uses(id, bars))
    }

    pub fn sample_assembly(&mut self, assembly: Assembly, degree: Degree, mut rank: Natural) -> Result<Term> {
        if !self.can_sample_fixed(assembly.outer) {
            return self.ranker.unrank_assembly(assembly, Ground::unlabeled(degree), rank);
        }
        // Tables of a fixed weight are better sampled by their own sampler than by rejection.
        if let (Skeleton::Structure(source), _) = self.grammar().skeleton(assembly.outer)
            && assembly.holes == 0
            && assembly.inner == self.grammar().atom
            && !self.grammar().fixed.0.is_empty()
        {
            let skeleton = self.sample_structure(&source, degree, false)?;
            return self.ranker.assemble(
                assembly,
                skeleton,
                vec![Term::atom(UNLABELED); degree.size() as usize],
            );
        }
        let stratum = self.counts().locate_stratum(assembly, false, degree, &mut rank)?;
        let permutations = Natural::factorial(stratum.fillers.into());
        let point = self.random.natural_below(&permutations) + rank * permutations;
        let completion = self.sample_completion(stratum, &point)?;
        self.complete(assembly, Default::default(), &completion, degree)
    }
}
