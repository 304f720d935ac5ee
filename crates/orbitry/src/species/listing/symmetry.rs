//! Uniform unlabeled frames, by the method of Dixon and Wilf: a cycle type for the slots, by its weight in
//! Burnside's sum, then a skeleton that a permutation of that type fixes, and one filler for each cycle.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{DivExact, Factorial};

use super::degree::Degree;
use super::fixed_draws::Cycles;
use super::frames::Layer;
use super::grammar::{Frame, Rule, Skeleton};
use super::sample::{Repeats, sequences};
use super::split::{Ground, one_if};
use super::term::{Term, UNLABELED};
use super::{Engine, deeper, miscounted};
use crate::arith::cycle_type::CycleType;
use crate::arith::number::divisors;
use crate::combinat::partitions::partitions;
use crate::error::Result;
use crate::listing::Random;
use crate::species::sizes::Sizes;
use crate::species::system::{Node, NodeId, Primitive};

type Types = Box<dyn Iterator<Item = CycleType>>;

/// A way to complete a frame whose first slots are permuted in a given way.
#[derive(Debug, Clone)]
pub struct Completion {
    /// How the other slots are permuted.
    pub shape: CycleType,
    /// The markers that the skeleton takes.
    pub marks: Degree,
}

/// The first terms of Burnside's sum for a layer, which are usually nearly all of it.
#[derive(Debug, Clone, Default)]
pub struct Burnside {
    /// Each with the sum of the weights up to it.
    terms: Vec<(Completion, Natural)>,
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

fn repeats(frame: Frame, shape: &CycleType) -> Repeats {
    shape
        .parts()
        .iter()
        .map(|&(length, count)| (sequences(Sizes::exactly(count), frame.inner), length as u32))
        .collect()
}

impl Engine {
    /// The cycle types that may fix a skeleton of this size, if they are few.
    fn sparse_types(&mut self, id: NodeId, size: u64) -> Result<Option<Types>> {
        Ok(match (self.grammar.skeleton(id).0, self.grammar.rule(id)) {
            (Skeleton::Group(group), _) => {
                let terms = group.cycle_index(&self.job.inner())?.terms().iter();
                let mut types: Vec<_> =
                    terms.map(|term| term.0.clone()).filter(|shape| shape.size() == size).collect();
                types.sort_by_key(|shape| std::cmp::Reverse(shape.cycles()));
                Some(Box::new(types.into_iter()))
            }
            (Skeleton::Both(left, right), _) => match deeper(|| self.sparse_types(left, size))? {
                None => deeper(|| self.sparse_types(right, size))?,
                few => few,
            },
            (_, Rule::Collection(c))
                if c.inner == self.grammar.atom
                    && !matches!(c.primitive, Primitive::Set | Primitive::PowerSet) =>
            {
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
        frame: Frame,
        given: &CycleType,
        whole: &CycleType,
        degree: Degree,
    ) -> Result<Vec<(Completion, Natural)>> {
        self.job.check()?;
        let mut completions = Vec::new();
        let Some(shape) = whole.without(given) else { return Ok(completions) };
        for marks in degree.marks().parts() {
            let fillings = match frame.inner == self.grammar.atom {
                true => one_if(degree - marks == Degree::of_size(shape.size() as u32)),
                false => self.count_repeats(&repeats(frame, &shape), degree - marks)?,
            };
            if fillings == 0u32 {
                continue;
            }
            let skeletons = self.count_fixed_skeletons(frame.outer, whole, marks)?;
            if skeletons != 0u32 {
                let permutations = Natural::factorial(shape.size()).div_exact(shape.centralizer_order());
                completions
                    .push((Completion { shape: shape.clone(), marks }, skeletons * fillings * permutations));
            }
        }
        Ok(completions)
    }

    /// All the completions by so many more fillers.
    pub(super) fn completions(
        &mut self,
        frame: Frame,
        given: &CycleType,
        fillers: u32,
        degree: Degree,
    ) -> Result<Vec<(Completion, Natural)>> {
        if fillers == 0 {
            return self.completions_of_type(frame, given, given, degree);
        }
        let mut completions = Vec::new();
        for whole in self.types(frame.outer, given.size() + u64::from(fillers))? {
            completions.extend(self.completions_of_type(frame, given, &whole, degree)?);
        }
        Ok(completions)
    }

    /// Adds the slots and the fillers of a completion to the given ones, and draws a skeleton for them all.
    pub(super) fn complete(
        &mut self,
        frame: Frame,
        (mut slots, mut fillers): (Cycles, Vec<Term>),
        completion: &Completion,
        degree: Degree,
        random: &mut Random,
    ) -> Result<Term> {
        let repeats = repeats(frame, &completion.shape);
        let drawn = match frame.inner == self.grammar.atom {
            true => completion
                .shape
                .parts()
                .iter()
                .map(|part| vec![Term::atom(UNLABELED); part.1 as usize])
                .collect(),
            false => self.sample_repeats(&repeats, degree - completion.marks, random)?,
        };
        for (sequence, &(_, length)) in drawn.into_iter().zip(&repeats) {
            for filler in sequence {
                let first = frame.holes + fillers.len() as u32;
                slots.push((first..first + length).collect());
                fillers.extend(std::iter::repeat_n(filler, length as usize));
            }
        }
        slots.extend((0..frame.holes).map(|hole| vec![hole]));
        let skeleton = self.draw_fixed_skeleton(frame.outer, slots, completion.marks, random)?;
        self.assemble(frame, skeleton, fillers)
    }

    fn draw_completion(&mut self, layer: Layer, point: &Natural) -> Result<Completion> {
        let mut sum = self.burnside.remove(&layer).unwrap_or_default();
        if sum.terms.last().is_none_or(|last| last.1 <= *point) {
            let given = CycleType::identity(layer.frame.holes.into());
            let types = self.types(layer.frame.outer, given.size() + u64::from(layer.fillers))?;
            // Skipping is cheap beside a weight, and going on to twice as far keeps it so.
            let enough = 2 * sum.types_done;
            for whole in types.skip(sum.types_done) {
                if sum.types_done >= enough && sum.terms.last().is_some_and(|last| last.1 > *point) {
                    break;
                }
                for (completion, weight) in
                    self.completions_of_type(layer.frame, &given, &whole, layer.degree)?
                {
                    let total = sum.terms.last().map_or(weight.clone(), |last| &last.1 + &weight);
                    sum.terms.push((completion, total));
                }
                sum.types_done += 1;
            }
        }
        let found =
            sum.terms.get(sum.terms.partition_point(|term| term.1 <= *point)).map(|term| term.0.clone());
        self.burnside.insert(layer, sum);
        found.ok_or_else(miscounted)
    }

    /// Whether the skeletons that a permutation fixes can be drawn. Signs make their number no count.
    pub(super) fn can_draw_fixed(&mut self, id: NodeId) -> bool {
        let bars = |node: &Node| {
            matches!(node, Node::Primitive(Primitive::PowerSet, _) | Node::ArithmeticProduct(..))
        };
        *self.drawable.entry(id).or_insert_with(|| !self.grammar.uses(id, bars))
    }

    pub(super) fn sample_frame(
        &mut self,
        frame: Frame,
        degree: Degree,
        mut rank: Natural,
        random: &mut Random,
    ) -> Result<Term> {
        if !self.can_draw_fixed(frame.outer) {
            return self.unrank_frame(frame, Ground::unlabeled(degree), rank);
        }
        // Tables of a fixed weight are better drawn by their own sampler than by rejection.
        if let (Skeleton::Structure(source), _) = self.grammar.skeleton(frame.outer)
            && frame.holes == 0
            && frame.inner == self.grammar.atom
            && !self.fixed.0.is_empty()
        {
            let skeleton = self.sample_structure(&source, degree, false, random)?;
            return self.assemble(frame, skeleton, vec![Term::atom(UNLABELED); degree.size() as usize]);
        }
        let layer = self.locate_layer(frame, false, degree, &mut rank)?;
        let permutations = Natural::factorial(layer.fillers.into());
        let point = random.natural_below(&permutations) + rank * permutations;
        let completion = self.draw_completion(layer, &point)?;
        self.complete(frame, Default::default(), &completion, degree, random)
    }
}

/// Every partition of n, from those with the most fixed points on.
fn ascending_partitions(n: u64) -> impl Iterator<Item = CycleType> {
    (0..=n).flat_map(move |moved| {
        partitions(moved).filter(|shape| shape.multiplicity(1) == 0).map(move |mut shape| {
            shape.add(1, n - moved);
            shape
        })
    })
}
