//! The labeled structures that a permutation fixes: their number, as a sum over the choices that `fixed`
//! makes at random.

use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{DivExact, Factorial, Pow};
use malachite::base::num::basic::traits::{One, Zero};

use super::{Options, Sampler};
use crate::arith::cycle_type::CycleType;
use crate::arith::number::divisors;
use crate::combinat::binomials::binomial;
use crate::combinat::partitions::sharings;
use crate::combinat::ranking::{Degree, miscounted, one_if};
use crate::error::Result;
use crate::group::{Group, GroupKind, Perm};
use crate::species::listing::grammar::{Assembly, Collection, Rule, Skeleton, Tree, factors, sets_of, sides};
use crate::species::listing::term::Term;
use crate::species::sizes::Sizes;
use crate::species::system::{NodeId, Primitive};
use crate::stack::deeper;

/// A permutation of some labels. It takes each to the next in its cycle.
pub type Cycles = Vec<Vec<u32>>;

/// What is still to be built, on the labels that are left.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Task {
    Rule(NodeId),
    Set(Collection),
    /// An assembly whose slots so far are permuted in this way.
    Assembly(Assembly, CycleType),
}

/// A part of a structure: the cycles that it takes, and the markers of each of its `copies`, which the
/// permutation moves round in one cycle.
pub struct Share {
    pub cycles: CycleType,
    pub copies: u64,
    pub marks: Degree,
}

impl Task {
    /// The task after one more cycle of components.
    pub fn after(&self, copies: u64) -> Task {
        match self {
            Task::Set(sets) => Task::Set(sets.lowered(copies)),
            Task::Assembly(assembly, slots) => Task::Assembly(*assembly, slots.with(copies, 1)),
            Task::Rule(_) => self.clone(),
        }
    }
}

pub fn shape_of(cycles: &Cycles) -> CycleType {
    cycles.iter().map(|cycle| (cycle.len() as u64, 1)).collect()
}

pub fn degree_of(shape: &CycleType, marks: Degree) -> Degree {
    marks.with_size(shape.size() as u32)
}

/// The number of ways to take cycles of one type out of those of another.
fn selections(whole: &CycleType, taken: &CycleType) -> Natural {
    taken.parts().iter().map(|&(length, count)| binomial(whole.multiplicity(length), count)).product()
}

impl Sampler {
    pub fn count_fixed(&mut self, id: NodeId, shape: &CycleType, marks: Degree) -> Result<Natural> {
        let labeled = self.counts().count(id, true, degree_of(shape, marks))?;
        if labeled == 0u32 || shape.is_identity() {
            return Ok(labeled);
        }
        self.count_task(&Task::Rule(id), shape, marks)
    }

    fn count_task(&mut self, task: &Task, shape: &CycleType, marks: Degree) -> Result<Natural> {
        let key = (task.clone(), shape.clone(), marks);
        if let Some(count) = self.fixed_counts.get(&key) {
            return Ok(count.clone());
        }
        self.job().check()?;
        let count = deeper(|| match *task {
            Task::Rule(id) => self.count_rule(id, shape, marks),
            Task::Set(sets) if sets.lengths.is_empty() => Ok(Natural::ZERO),
            Task::Set(sets) if shape.size() == 0 => self.counts().count_collection(sets, true, marks),
            Task::Assembly(assembly, ref slots) if shape.size() == 0 => {
                Ok(total(self.endings(assembly, slots, marks)?))
            }
            Task::Set(Collection { inner, .. }) | Task::Assembly(Assembly { inner, .. }, _) => {
                Ok(total(self.component_cycles(task, inner, shape, marks)?))
            }
        })?;
        self.counts().store_count(&count, size_of_val(&key))?;
        self.fixed_counts.insert(key, count.clone());
        Ok(count)
    }

    fn count_rule(&mut self, id: NodeId, shape: &CycleType, marks: Degree) -> Result<Natural> {
        match self.grammar().rule(id) {
            Rule::Number(_) | Rule::Atom | Rule::Mark(..) | Rule::Hole => Ok(Natural::ZERO),
            Rule::Unary(_, inner) => self.count_fixed(inner, shape, marks),
            Rule::Sum { alternatives, .. } => {
                alternatives.iter().map(|&a| self.count_fixed(a, shape, marks)).sum()
            }
            Rule::Product(steps) if factors(&steps).all(|factor| self.grammar().is_any_set(factor)) => {
                Ok(Natural::from(steps.len() + 1).pow(shape.cycles()))
            }
            Rule::Product(steps) => Ok(total(self.pairs(steps[0], shape, marks)?)),
            Rule::Tree(tree) if tree.vertex == self.grammar().atom => {
                let others = shape.without(&CycleType::identity(1));
                let forests = self.around_center(tree, others.is_some());
                self.count_fixed(forests, others.as_ref().unwrap_or(shape), marks)
            }
            Rule::Collection(c) if c.primitive == Primitive::Seq => {
                let rest = self.grammar().rest(Primitive::Seq, c, 1);
                Ok(total(self.pairs((c.inner, rest), shape, marks)?))
            }
            Rule::Collection(c) if c.inner == self.grammar().atom => {
                match polygon(c.primitive, shape.size())? {
                    Some(group) => self.count_cosets(&group, shape),
                    None => Ok(Natural::ONE),
                }
            }
            Rule::Assembly(assembly) if assembly.inner == self.grammar().atom => {
                self.count_fixed_skeletons(assembly.outer, &shape.with(1, assembly.holes.into()), marks)
            }
            composed => {
                let task = self.composition(composed)?.0;
                self.count_task(&task, shape, marks)
            }
        }
    }

    /// The branches at a tree's fixed vertex, or else the two halves at the edge that is turned round.
    pub fn around_center(&mut self, tree: Tree, has_fixed_vertex: bool) -> NodeId {
        let grammar = self.grammar();
        if has_fixed_vertex {
            grammar.forests(tree)
        } else {
            grammar.node(sets_of(Sizes::exactly(2), tree.planted))
        }
    }

    /// The task of a rule whose components a permutation may move, and their species.
    pub fn composition(&mut self, rule: Rule) -> Result<(Task, NodeId)> {
        let assembly = match rule {
            Rule::Collection(c) if c.primitive.is_set() => {
                return Ok((Task::Set(c), c.inner));
            }
            Rule::Collection(c) => self.grammar().as_assembly(c),
            Rule::Tree(tree) => Assembly { outer: tree.on_atoms, holes: 0, inner: tree.vertex },
            Rule::Assembly(assembly) => assembly,
            _ => return Err(miscounted()),
        };
        Ok((Task::Assembly(assembly, CycleType::identity(assembly.holes.into())), assembly.inner))
    }

    /// The fixed pairs, by the share of the first part.
    pub fn pairs(
        &mut self,
        (first, rest): (NodeId, NodeId),
        shape: &CycleType,
        marks: Degree,
    ) -> Result<Options<Share>> {
        let mut options = Vec::new();
        for (cycles, others) in sharings(shape) {
            self.job().check()?;
            for part in marks.parts() {
                // The rest is tested first: a first part as large as the whole could recurse without end.
                if self.counts().count(rest, true, degree_of(&others, marks - part))? == 0u32 {
                    continue;
                }
                let firsts = self.count_fixed(first, &cycles, part)?;
                if firsts != 0u32 {
                    let count =
                        firsts * self.count_fixed(rest, &others, marks - part)? * selections(shape, &cycles);
                    options.push((Share { cycles: cycles.clone(), copies: 1, marks: part }, count));
                }
            }
        }
        Ok(options)
    }

    /// The fixed structures, by the cycle of components that has one of the longest cycles of labels. The
    /// share leaves that one out.
    pub fn component_cycles(
        &mut self,
        task: &Task,
        inner: NodeId,
        shape: &CycleType,
        marks: Degree,
    ) -> Result<Options<Share>> {
        let longest = shape.parts().last().ok_or_else(miscounted)?.0;
        let others = shape.without(&CycleType::from_iter([(longest, 1)])).ok_or_else(miscounted)?;
        let mut options = Vec::new();
        for copies in divisors(longest) {
            let next = task.after(copies);
            let usable: CycleType =
                others.parts().iter().copied().filter(|part| part.0 % copies == 0).collect();
            for (cycles, _) in sharings(&usable) {
                self.job().check()?;
                let own: CycleType = cycles
                    .parts()
                    .iter()
                    .chain(&[(longest, 1)])
                    .map(|part| (part.0 / copies, part.1))
                    .collect();
                let left = others.without(&cycles).ok_or_else(miscounted)?;
                for part in marks.parts() {
                    let Some(rest) = marks.minus(part.times(copies as u32)) else { continue };
                    if self.counts().count(inner, true, degree_of(&own, part))? == 0u32 {
                        continue;
                    }
                    let rests = self.count_task(&next, &left, rest)?;
                    if rests != 0u32 {
                        let ways = selections(&others, &cycles) * Natural::from(copies).pow(cycles.cycles());
                        let count = rests * ways * self.count_fixed(inner, &own, part)?;
                        options.push((Share { cycles: cycles.clone(), copies, marks: part }, count));
                    }
                }
            }
        }
        Ok(options)
    }

    /// The ways to finish an assembly once the labels are used up, by the number of fillers without atoms.
    pub fn endings(&mut self, assembly: Assembly, slots: &CycleType, marks: Degree) -> Result<Options<u32>> {
        let spare = if self.counts().has_empties(assembly.inner)? {
            self.counts().largest_size(assembly.outer)?.saturating_sub(slots.size())
        } else {
            0
        };
        let ending = |fillers| {
            let weight = total(self.completions(assembly, slots, fillers as u32, marks)?);
            Ok((fillers as u32, weight.div_exact(Natural::factorial(fillers))))
        };
        (0..=spare).map(ending).collect()
    }

    /// The number of a group's cosets that a permutation of this type fixes.
    fn count_cosets(&self, group: &Group, shape: &CycleType) -> Result<Natural> {
        let index = group.cycle_index(&self.job().inner())?;
        let elements = index.terms().iter().find(|term| term.0 == *shape);
        Ok(elements
            .map_or(Natural::ZERO, |term| (&term.1 * shape.centralizer_order()).div_exact(index.order())))
    }

    pub fn count_fixed_skeletons(&mut self, id: NodeId, shape: &CycleType, marks: Degree) -> Result<Natural> {
        let (skeleton, node) = self.grammar().skeleton(id);
        match skeleton {
            Skeleton::Ordinary => self.count_fixed(id, shape, marks),
            Skeleton::Group(group) => {
                Ok(one_if(marks == Degree::ZERO) * self.count_cosets(group.group(), shape)?)
            }
            Skeleton::Both(left, right) => Ok(total(self.fixed_sides([left, right], shape, marks)?)),
            Skeleton::Functor(outer, inner) => {
                let mut labels = 0..;
                let cycles =
                    shape.lengths().map(|length| labels.by_ref().take(length as usize).collect()).collect();
                let moved = self.move_points(inner, &cycles)?.1.cycle_type();
                deeper(|| self.count_fixed_skeletons(outer, &moved, marks))
            }
            Skeleton::Structure(source) => self.count_fixed_structures(&source, shape, marks),
            Skeleton::Grid(..) => self.counts().count(node, true, degree_of(shape, marks)),
        }
    }

    pub fn fixed_sides(
        &mut self,
        ids: [NodeId; 2],
        shape: &CycleType,
        marks: Degree,
    ) -> Result<Options<[Degree; 2]>> {
        let mut options = Vec::new();
        for shares in sides(marks, false) {
            let lefts = deeper(|| self.count_fixed_skeletons(ids[0], shape, shares[0]))?;
            if lefts != 0u32 {
                options
                    .push((shares, lefts * deeper(|| self.count_fixed_skeletons(ids[1], shape, shares[1]))?));
            }
        }
        Ok(options)
    }

    pub fn move_points(&mut self, inner: NodeId, cycles: &Cycles) -> Result<(Arc<[Term]>, Perm)> {
        let size = shape_of(cycles).size();
        let points = self.ranker.points(inner, size as u32)?;
        let induced = self.ranker.induced(&points, &Perm::from_cycles(size as usize, cycles))?;
        Ok((points, induced))
    }
}

fn total<T>(options: Options<T>) -> Natural {
    options.into_iter().map(|option| option.1).sum()
}

/// The symmetries of a primitive's structure on so many atoms, unless they are all permutations.
pub fn polygon(primitive: Primitive, n: u64) -> Result<Option<Arc<Group>>> {
    let kind = match primitive {
        _ if n < 3 => return Ok(None),
        Primitive::Cyc => GroupKind::Cyclic(n),
        Primitive::Bracelet => GroupKind::Dihedral(n),
        Primitive::Chain => {
            let degree = n as usize;
            GroupKind::Generated { degree, generators: vec![Perm::from_fn(degree, |i| degree - 1 - i)] }
        }
        _ => return Ok(None),
    };
    Group::new(kind).map(Some)
}
