//! The labeled structures that a permutation fixes: counted, and drawn uniformly, by the same steps.

use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{DivExact, Factorial, Pow};
use malachite::base::num::basic::traits::{One, Zero};
use rustc_hash::FxHashMap;

use super::arrange::Arranger;
use super::choose::{sharings, small_binomial, without};
use super::degree::Degree;
use super::grammar::{Collection, Frame, Rule, Skeleton, factors};
use super::sample::pick;
use super::skeletons::{functor, sides};
use super::split::{Ground, one_if};
use super::term::{Kind, Term};
use super::{Engine, deeper, miscounted};
use crate::arith::cycle_type::CycleType;
use crate::arith::number::divisors;
use crate::error::Result;
use crate::group::{Group, GroupKind, Perm, TypeSampler};
use crate::listing::Random;
use crate::species::sizes::Sizes;
use crate::species::system::{NodeId, Primitive};

/// A permutation of some labels. It takes each to the next in its cycle.
pub type Cycles = Vec<Vec<u32>>;

/// What is still to be built, on the labels that are left.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Task {
    Rule(NodeId),
    Set(Collection),
    /// A frame whose slots so far are permuted in this way.
    Frame(Frame, CycleType),
}

/// A part of a structure: the cycles that it takes, and the markers of each of its `copies`, which the
/// permutation moves round in one cycle.
struct Share {
    cycles: CycleType,
    copies: u64,
    marks: Degree,
}

impl Task {
    /// The task after one more cycle of components.
    fn after(&self, copies: u64) -> Task {
        match self {
            Task::Set(sets) => Task::Set(sets.lowered(copies)),
            Task::Frame(frame, slots) => {
                Task::Frame(*frame, slots.parts().iter().copied().chain([(copies, 1)]).collect())
            }
            Task::Rule(_) => self.clone(),
        }
    }
}

fn shape_of(cycles: &Cycles) -> CycleType {
    cycles.iter().map(|cycle| (cycle.len() as u64, 1)).collect()
}

fn degree_of(shape: &CycleType, marks: Degree) -> Degree {
    marks.with_size(shape.size() as u32)
}

/// The number of ways to take cycles of one type out of those of another.
fn selections(whole: &CycleType, taken: &CycleType) -> Natural {
    taken
        .parts()
        .iter()
        .map(|&(length, count)| small_binomial(whole.multiplicity(length) as usize, count as usize))
        .product()
}

/// Takes out uniformly chosen cycles of a type, in a uniform order.
fn take_cycles(cycles: &mut Cycles, shape: &CycleType, random: &mut Random) -> Cycles {
    random.shuffle(cycles);
    let mut wanted: FxHashMap<u64, u64> = shape.parts().iter().copied().collect();
    let is_wanted = |cycle: &mut Vec<u32>| {
        wanted.get_mut(&(cycle.len() as u64)).filter(|count| **count > 0).map(|count| *count -= 1).is_some()
    };
    cycles.extract_if(.., is_wanted).collect()
}

impl Engine {
    fn count_fixed(&mut self, id: NodeId, shape: &CycleType, marks: Degree) -> Result<Natural> {
        let labeled = self.count(id, true, degree_of(shape, marks))?;
        if labeled == 0u32 || shape.cycles() == shape.size() {
            return Ok(labeled);
        }
        self.count_task(&Task::Rule(id), shape, marks)
    }

    fn count_task(&mut self, task: &Task, shape: &CycleType, marks: Degree) -> Result<Natural> {
        let key = (task.clone(), shape.clone(), marks);
        if let Some(count) = self.fixed_counts.get(&key) {
            return Ok(count.clone());
        }
        self.job.check()?;
        let count = deeper(|| match *task {
            Task::Rule(id) => self.count_rule(id, shape, marks),
            Task::Set(sets) if sets.lengths.is_empty() => Ok(Natural::ZERO),
            Task::Set(sets) if shape.size() == 0 => self.count_collection(sets, true, marks),
            Task::Frame(frame, ref slots) if shape.size() == 0 => {
                Ok(total(self.endings(frame, slots, marks)?))
            }
            Task::Set(Collection { inner, .. }) | Task::Frame(Frame { inner, .. }, _) => {
                Ok(total(self.component_cycles(task, inner, shape, marks)?))
            }
        })?;
        self.fixed_counts.insert(key, count.clone());
        Ok(count)
    }

    fn count_rule(&mut self, id: NodeId, shape: &CycleType, marks: Degree) -> Result<Natural> {
        match self.grammar.rule(id) {
            Rule::Number(_) | Rule::Atom | Rule::Mark(..) | Rule::Hole => Ok(Natural::ZERO),
            Rule::Star(inner) | Rule::Cut(_, inner) | Rule::Restrict(inner, _) => {
                self.count_fixed(inner, shape, marks)
            }
            Rule::Sum { alternatives, .. } => {
                alternatives.iter().map(|&a| self.count_fixed(a, shape, marks)).sum()
            }
            Rule::Product(steps) if factors(&steps).all(|factor| self.is_any_set(factor)) => {
                Ok(Natural::from(steps.len() + 1).pow(shape.cycles()))
            }
            Rule::Product(steps) => Ok(total(self.pairs(steps[0], shape, marks)?)),
            Rule::Tree(tree) if tree.vertex == self.grammar.atom => {
                let (rule, shape) = match without(shape, &CycleType::identity(1)) {
                    Some(rest) => (Sizes::ALL, rest),
                    None => (Sizes::exactly(2), shape.clone()),
                };
                let forests = self.grammar.collection(Primitive::Set, rule, tree.rooted);
                self.count_fixed(forests, &shape, marks)
            }
            Rule::Collection(c) if c.primitive == Primitive::Seq => {
                let rest = self.grammar.rest(Primitive::Seq, c, 1);
                Ok(total(self.pairs((c.inner, rest), shape, marks)?))
            }
            Rule::Collection(c) if c.inner == self.grammar.atom => {
                match polygon(c.primitive, shape.size())? {
                    Some(group) => self.count_cosets(&group, shape),
                    None => Ok(Natural::ONE),
                }
            }
            Rule::Frame(frame) if frame.inner == self.grammar.atom => {
                let slots = shape.parts().iter().copied().chain([(1, frame.holes.into())]).collect();
                self.count_fixed_skeletons(frame.outer, &slots, marks)
            }
            composed => {
                let task = self.composition(composed)?.0;
                self.count_task(&task, shape, marks)
            }
        }
    }

    fn is_any_set(&mut self, id: NodeId) -> bool {
        let any = Collection { primitive: Primitive::Set, lengths: Sizes::ALL, inner: self.grammar.atom };
        matches!(self.grammar.rule(id), Rule::Collection(c) if c == any)
    }

    /// The task of a rule whose components a permutation may move, and their species.
    fn composition(&mut self, rule: Rule) -> Result<(Task, NodeId)> {
        let frame = match rule {
            Rule::Collection(c) if matches!(c.primitive, Primitive::Set | Primitive::PowerSet) => {
                return Ok((Task::Set(c), c.inner));
            }
            Rule::Collection(c) => self.grammar.as_frame(c),
            Rule::Tree(tree) => Frame {
                outer: self.grammar.system.free_trees.ok_or_else(miscounted)?,
                holes: 0,
                inner: tree.vertex,
            },
            Rule::Frame(frame) => frame,
            _ => return Err(miscounted()),
        };
        Ok((Task::Frame(frame, CycleType::identity(frame.holes.into())), frame.inner))
    }

    /// The fixed pairs, by the share of the first part.
    fn pairs(
        &mut self,
        (first, rest): (NodeId, NodeId),
        shape: &CycleType,
        marks: Degree,
    ) -> Result<Vec<(Share, Natural)>> {
        let mut options = Vec::new();
        for (cycles, others) in sharings(shape) {
            self.job.check()?;
            for part in marks.parts() {
                // A part that is as large as the whole is looked at only if the other exists.
                if self.count(rest, true, degree_of(&others, marks - part))? == 0u32 {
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
    fn component_cycles(
        &mut self,
        task: &Task,
        inner: NodeId,
        shape: &CycleType,
        marks: Degree,
    ) -> Result<Vec<(Share, Natural)>> {
        let longest = shape.parts().last().ok_or_else(miscounted)?.0;
        let others = without(shape, &CycleType::from_iter([(longest, 1)])).ok_or_else(miscounted)?;
        let mut options = Vec::new();
        for copies in divisors(longest) {
            let next = task.after(copies);
            let usable: CycleType =
                others.parts().iter().copied().filter(|part| part.0 % copies == 0).collect();
            for (cycles, _) in sharings(&usable) {
                self.job.check()?;
                let own: CycleType = cycles
                    .parts()
                    .iter()
                    .chain(&[(longest, 1)])
                    .map(|part| (part.0 / copies, part.1))
                    .collect();
                let left = without(&others, &cycles).ok_or_else(miscounted)?;
                for part in marks.parts() {
                    let Some(rest) = marks.minus(part.times(copies as u32)) else { continue };
                    if self.count(inner, true, degree_of(&own, part))? == 0u32 {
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

    /// The ways to finish a frame once the labels are used up, by the number of fillers without atoms.
    fn endings(&mut self, frame: Frame, slots: &CycleType, marks: Degree) -> Result<Vec<(u32, Natural)>> {
        let spare = if self.has_empties(frame.inner)? {
            self.largest_size(frame.outer)?.saturating_sub(slots.size())
        } else {
            0
        };
        let ending = |fillers| {
            let weight = total(self.completions(frame, slots, fillers as u32, marks)?);
            Ok((fillers as u32, weight.div_exact(Natural::factorial(fillers))))
        };
        (0..=spare).map(ending).collect()
    }

    /// The number of a group's cosets that a permutation of this type fixes.
    fn count_cosets(&self, group: &Group, shape: &CycleType) -> Result<Natural> {
        let index = group.cycle_index(&self.job.inner())?;
        let elements = index.terms().iter().find(|term| term.0 == *shape);
        Ok(elements
            .map_or(Natural::ZERO, |term| (&term.1 * shape.centralizer_order()).div_exact(index.order())))
    }

    pub(super) fn count_fixed_skeletons(
        &mut self,
        id: NodeId,
        shape: &CycleType,
        marks: Degree,
    ) -> Result<Natural> {
        let (skeleton, node) = self.grammar.skeleton(id);
        match skeleton {
            Skeleton::Ordinary => self.count_fixed(id, shape, marks),
            Skeleton::Group(group) => Ok(one_if(marks == Degree::ZERO) * self.count_cosets(&group, shape)?),
            Skeleton::Both(left, right) => Ok(total(self.fixed_sides([left, right], shape, marks)?)),
            Skeleton::Functor(outer, inner) => {
                let mut labels = 0..;
                let lengths = shape
                    .parts()
                    .iter()
                    .flat_map(|&(length, count)| std::iter::repeat_n(length, count as usize));
                let cycles = lengths.map(|length| labels.by_ref().take(length as usize).collect()).collect();
                let moved = self.move_points(inner, &cycles)?.1.cycle_type();
                deeper(|| self.count_fixed_skeletons(outer, &moved, marks))
            }
            Skeleton::Structure(source) => self.count_fixed_structures(&source, shape, marks),
            Skeleton::Grid(..) => self.count(node, true, degree_of(shape, marks)),
        }
    }

    fn fixed_sides(
        &mut self,
        ids: [NodeId; 2],
        shape: &CycleType,
        marks: Degree,
    ) -> Result<Vec<([Degree; 2], Natural)>> {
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

    fn move_points(&mut self, inner: NodeId, cycles: &Cycles) -> Result<(Arc<[Term]>, Perm)> {
        let size = shape_of(cycles).size();
        let points = self.points(inner, size as u32)?;
        let induced = self.induced(&points, &Perm::from_cycles(size as usize, cycles))?;
        Ok((points, induced))
    }

    /// The labels must be 0, 1, 2, …, and some skeleton must be fixed.
    pub(super) fn draw_fixed_skeleton(
        &mut self,
        id: NodeId,
        cycles: Cycles,
        marks: Degree,
        random: &mut Random,
    ) -> Result<Term> {
        let ((skeleton, node), shape) = (self.grammar.skeleton(id), shape_of(&cycles));
        match skeleton {
            Skeleton::Ordinary => self.draw_fixed(id, cycles, marks, random),
            Skeleton::Group(group) => {
                let sampler = match self.type_samplers.get(&node) {
                    Some(sampler) => sampler.clone(),
                    None => Arc::new(TypeSampler::new(&group, &self.job.inner())?),
                };
                let element = self.type_samplers.entry(node).or_insert(sampler).draw(&shape, random);
                self.arrange(Kind::Group(group), carry_over(&element, cycles, random))
            }
            Skeleton::Both(left, right) => {
                let shares = pick(self.fixed_sides([left, right], &shape, marks)?, random)?;
                let first = deeper(|| self.draw_fixed_skeleton(left, cycles.clone(), shares[0], random))?;
                let second = deeper(|| self.draw_fixed_skeleton(right, cycles, shares[1], random))?;
                Ok(Term::new(Kind::Both, vec![first, second]))
            }
            Skeleton::Functor(outer, inner) => {
                let (points, moved) = self.move_points(inner, &cycles)?;
                let skeleton = deeper(|| self.draw_fixed_skeleton(outer, all_cycles(&moved), marks, random))?;
                Ok(functor(skeleton, &points, shape.size() as u32))
            }
            Skeleton::Structure(source) => self.draw_fixed_structure(
                &source,
                &Perm::from_cycles(shape.size() as usize, &cycles),
                marks,
                random,
            ),
            // Only the identity comes here.
            Skeleton::Grid(..) => {
                let rank = random.natural_below(&self.count(node, true, degree_of(&shape, marks))?);
                self.unrank_skeleton(node, degree_of(&shape, marks), rank)
            }
        }
    }

    pub(super) fn draw_fixed(
        &mut self,
        id: NodeId,
        cycles: Cycles,
        marks: Degree,
        random: &mut Random,
    ) -> Result<Term> {
        let shape = shape_of(&cycles);
        if shape.size() == 0 || (shape.cycles() == shape.size() && !self.has_tables) {
            let mut labels = cycles.concat();
            labels.sort_unstable();
            let rank = random.natural_below(&self.count(id, true, degree_of(&shape, marks))?);
            return self.unrank(id, Ground { degree: degree_of(&shape, marks), labels }, rank);
        }
        deeper(|| self.draw_rule(id, cycles, marks, random))
    }

    fn draw_rule(
        &mut self,
        id: NodeId,
        mut cycles: Cycles,
        mut marks: Degree,
        random: &mut Random,
    ) -> Result<Term> {
        let shape = shape_of(&cycles);
        Ok(match self.grammar.rule(id) {
            Rule::Atom => Term::atom(cycles[0][0]),
            Rule::Star(inner) => Term::new(Kind::Star, vec![self.draw_fixed(inner, cycles, marks, random)?]),
            Rule::Cut(primitive, body) => {
                Term::new(Kind::Cut(primitive), vec![self.draw_fixed(body, cycles, marks, random)?])
            }
            Rule::Restrict(inner, _) => self.draw_fixed(inner, cycles, marks, random)?,
            Rule::Sum { alternatives, .. } => {
                let option =
                    |(index, &alternative)| Ok((index, self.count_fixed(alternative, &shape, marks)?));
                let index: usize =
                    pick(alternatives.iter().enumerate().map(option).collect::<Result<_>>()?, random)?;
                let term = self.draw_fixed(alternatives[index], cycles, marks, random)?;
                self.choice(id, index, term)
            }
            Rule::Product(steps) if factors(&steps).all(|factor| self.is_any_set(factor)) => {
                let mut sets = vec![Vec::new(); steps.len() + 1];
                cycles
                    .into_iter()
                    .for_each(|cycle| sets[random.index(steps.len() + 1)].extend(Term::atoms(cycle)));
                let sets = sets.into_iter().map(|atoms| self.arrange(Kind::List(Primitive::Set), atoms));
                Term::new(Kind::Product, sets.collect::<Result<_>>()?)
            }
            Rule::Product(steps) => {
                let first = |&step| self.draw_first(step, &mut cycles, &mut marks, random);
                let mut children = steps.iter().map(first).collect::<Result<Vec<_>>>()?;
                children.push(self.draw_fixed(steps[steps.len() - 1].1, cycles, marks, random)?);
                Term::new(Kind::Product, children)
            }
            // A tree has a fixed vertex, or else one edge that is turned round.
            Rule::Tree(tree) if tree.vertex == self.grammar.atom => {
                let root =
                    cycles.iter().position(|cycle| cycle.len() == 1).map(|at| cycles.swap_remove(at)[0]);
                let lengths = if root.is_some() { Sizes::ALL } else { Sizes::exactly(2) };
                let forests = self.grammar.collection(Primitive::Set, lengths, tree.rooted);
                let forest = self.draw_fixed(forests, cycles, marks, random)?;
                self.arrange(
                    Kind::Tree,
                    match root {
                        Some(root) => vec![Term::new(Kind::Product, vec![Term::atom(root), forest])],
                        None => forest.children().to_vec(),
                    },
                )?
            }
            Rule::Collection(mut c) if c.primitive == Primitive::Seq => {
                let (mut rest, mut components) = (id, Vec::new());
                while !cycles.is_empty() {
                    (rest, c) = (self.grammar.rest(Primitive::Seq, c, 1), c.tail());
                    components.push(self.draw_first((c.inner, rest), &mut cycles, &mut marks, random)?);
                }
                components.extend_from_slice(self.draw_fixed(rest, cycles, marks, random)?.children());
                Term::new(Kind::List(Primitive::Seq), components)
            }
            Rule::Collection(c) if c.inner == self.grammar.atom => {
                let atoms = match polygon(c.primitive, shape.size())? {
                    Some(group) => {
                        carry_over(&TypeSampler::new(&group, &self.job)?.draw(&shape, random), cycles, random)
                    }
                    None => Term::atoms(cycles.concat()),
                };
                self.arrange(Kind::List(c.primitive), atoms)?
            }
            composed => self.draw_composition(composed, cycles, marks, random)?,
        })
    }

    /// Draws the first of a pair, and takes its share out of the cycles and the markers.
    fn draw_first(
        &mut self,
        pair: (NodeId, NodeId),
        cycles: &mut Cycles,
        marks: &mut Degree,
        random: &mut Random,
    ) -> Result<Term> {
        let share = pick(self.pairs(pair, &shape_of(cycles), *marks)?, random)?;
        *marks = *marks - share.marks;
        self.draw_fixed(pair.0, take_cycles(cycles, &share.cycles, random), share.marks, random)
    }

    fn draw_composition(
        &mut self,
        rule: Rule,
        mut cycles: Cycles,
        mut marks: Degree,
        random: &mut Random,
    ) -> Result<Term> {
        let is_tree = matches!(rule, Rule::Tree(_));
        let (mut task, inner) = self.composition(rule)?;
        let holes = if let Task::Frame(frame, _) = task { frame.holes } else { 0 };
        let (mut slots, mut fillers) = (Cycles::new(), Vec::new());
        while let Some(longest) = (0..cycles.len()).max_by_key(|&i| cycles[i].len()) {
            let share = match inner == self.grammar.atom {
                true => Share {
                    cycles: CycleType::default(),
                    copies: cycles[longest].len() as u64,
                    marks: Degree::ZERO,
                },
                false => pick(self.component_cycles(&task, inner, &shape_of(&cycles), marks)?, random)?,
            };
            let (first, copies) = (cycles.swap_remove(longest), share.copies as usize);
            let mut own = take_cycles(&mut cycles, &share.cycles, random);
            own.iter_mut().for_each(|cycle| cycle.rotate_left(random.index(copies)));
            own.push(first);
            let within = own.iter().map(|cycle| cycle.iter().copied().step_by(copies).collect()).collect();
            let component = self.draw_fixed(inner, within, share.marks, random)?;
            let from: FxHashMap<_, _> =
                own.iter().flat_map(|cycle| cycle.chunks(copies)).map(|run| (run[0], run)).collect();
            slots.push((0..copies).map(|copy| holes + (fillers.len() + copy) as u32).collect());
            for copy in 0..copies {
                fillers.push(
                    Arranger::new(&self.job)
                        .replace(&component, &mut |label| Term::atom(from[&label][copy]))?,
                );
            }
            (task, marks) = (task.after(share.copies), marks - share.marks.times(copies as u32));
        }
        match task {
            Task::Set(sets) => {
                let rank = random.natural_below(&self.count_collection(sets, true, marks)?);
                fillers.extend(self.unrank_set(sets, marks, rank)?);
                self.arrange(Kind::List(sets.primitive), fillers)
            }
            Task::Frame(frame, given) => {
                let more = pick(self.endings(frame, &given, marks)?, random)?;
                let completion = pick(self.completions(frame, &given, more, marks)?, random)?;
                let term = self.complete(frame, (slots, fillers), &completion, marks, random)?;
                let (skeleton, fillers) = super::frames::take_apart(&term);
                match is_tree {
                    true => Arranger::new(&self.job)
                        .replace(&skeleton, &mut |slot| fillers[slot as usize].clone()),
                    false => Ok(term),
                }
            }
            Task::Rule(_) => Err(miscounted()),
        }
    }
}

fn total<T>(options: Vec<(T, Natural)>) -> Natural {
    options.into_iter().map(|option| option.1).sum()
}

/// The symmetries of a primitive's structure on so many atoms, unless they are all permutations.
fn polygon(primitive: Primitive, n: u64) -> Result<Option<Arc<Group>>> {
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

fn all_cycles(perm: &Perm) -> Cycles {
    let mut cycles = Vec::new();
    perm.for_each_cycle(|cycle| cycles.push(cycle.to_vec()));
    cycles
}

/// The labels on a permutation's points, placed uniformly so that it becomes the given one, of its type.
fn carry_over(perm: &Perm, mut cycles: Cycles, random: &mut Random) -> Vec<Term> {
    let (mut places, mut labels) = (all_cycles(perm), vec![0; perm.degree()]);
    places.sort_by_key(Vec::len);
    random.shuffle(&mut cycles);
    cycles.sort_by_key(Vec::len);
    for (places, mut cycle) in places.into_iter().zip(cycles) {
        cycle.rotate_left(random.index(places.len()));
        places.into_iter().zip(cycle).for_each(|(place, label)| labels[place as usize] = label);
    }
    Term::atoms(labels)
}
