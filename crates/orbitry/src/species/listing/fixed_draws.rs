//! A uniform labeled structure among those that a permutation fixes.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::arrange::Arranger;
use super::degree::Degree;
use super::fixed::{Share, Task, degree_of, polygon, shape_of};
use super::grammar::{Rule, Skeleton, factors};
use super::sample::pick;
use super::skeletons::functor;
use super::split::Ground;
use super::term::{Kind, Term};
use super::{Engine, deeper, miscounted};
use crate::arith::cycle_type::CycleType;
use crate::error::Result;
use crate::group::{Perm, TypeSampler};
use crate::listing::Random;
use crate::species::sizes::Sizes;
use crate::species::system::{NodeId, Primitive};

/// A permutation of some labels. It takes each to the next in its cycle.
pub type Cycles = Vec<Vec<u32>>;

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
                let skeleton = deeper(|| self.draw_fixed_skeleton(outer, moved.cycles(), marks, random))?;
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
            let copy = |copy: usize| {
                Arranger::new(&self.job).replace(&component, &mut |label| Term::atom(from[&label][copy]))
            };
            fillers.extend((0..copies).map(copy).collect::<Result<Vec<_>>>()?);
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

/// The labels on a permutation's points, placed uniformly so that it becomes the given one, of its type.
fn carry_over(perm: &Perm, mut cycles: Cycles, random: &mut Random) -> Vec<Term> {
    let (mut places, mut labels) = (perm.cycles(), vec![0; perm.degree()]);
    places.sort_by_key(Vec::len);
    random.shuffle(&mut cycles);
    cycles.sort_by_key(Vec::len);
    for (places, mut cycle) in places.into_iter().zip(cycles) {
        cycle.rotate_left(random.index(places.len()));
        places.into_iter().zip(cycle).for_each(|(place, label)| labels[place as usize] = label);
    }
    Term::atoms(labels)
}
