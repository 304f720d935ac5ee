//! A uniform labeled structure among those that a permutation fixes.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::fixed_counts::{Cycles, Share, Task, degree_of, polygon, shape_of};
use super::{Sampler, pick};
use crate::arith::cycle_type::CycleType;
use crate::combinat::ranking::{Degree, miscounted};
use crate::error::Result;
use crate::group::{Perm, TypeSampler};
use crate::listing::Random;
use crate::sort::SharedSort;
use crate::species::listing::counts::Ground;
use crate::species::listing::grammar::{Rule, Skeleton, factors};
use crate::species::listing::term::{Arranger, Kind, Term, functor, take_apart};
use crate::species::system::{NodeId, Primitive};
use crate::stack::deeper;

/// Takes out uniformly chosen cycles of a type, in a uniform order.
fn take_cycles(cycles: &mut Cycles, shape: &CycleType, random: &mut Random) -> Cycles {
    random.shuffle(cycles);
    let mut wanted: FxHashMap<u64, u64> = shape.parts().iter().copied().collect();
    let is_wanted = |cycle: &mut Vec<u32>| {
        wanted.get_mut(&(cycle.len() as u64)).filter(|count| **count > 0).map(|count| *count -= 1).is_some()
    };
    cycles.extract_if(.., is_wanted).collect()
}

impl Sampler {
    /// The labels must be 0, 1, 2, …, and some skeleton must be fixed.
    pub fn sample_fixed_skeleton(&mut self, id: NodeId, cycles: Cycles, marks: Degree) -> Result<Term> {
        let ((skeleton, node), shape) = (self.grammar().skeleton(id), shape_of(&cycles));
        match skeleton {
            Skeleton::Ordinary => self.sample_fixed(id, cycles, marks),
            Skeleton::Group(group) => {
                let sampler = match self.type_samplers.get(&node) {
                    Some(sampler) => sampler.clone(),
                    None => Arc::new(TypeSampler::new(group.group(), &self.job().inner())?),
                };
                let element =
                    self.type_samplers.entry(node).or_insert(sampler).draw(&shape, &mut self.random);
                self.ranker.arrange(Kind::Group(group), carry_over(&element, cycles, &mut self.random))
            }
            Skeleton::Both(left, right) => {
                let shares = pick(self.fixed_sides([left, right], &shape, marks)?, &mut self.random)?;
                let first = deeper(|| self.sample_fixed_skeleton(left, cycles.clone(), shares[0]))?;
                let second = deeper(|| self.sample_fixed_skeleton(right, cycles, shares[1]))?;
                Ok(Term::new(Kind::Both, vec![first, second]))
            }
            Skeleton::Functor(outer, inner) => {
                let (points, moved) = self.move_points(inner, &cycles)?;
                let skeleton = deeper(|| self.sample_fixed_skeleton(outer, moved.cycles(), marks))?;
                Ok(functor(skeleton, &points, shape.size() as u32))
            }
            Skeleton::Structure(source) => self.sample_fixed_structure(
                &source,
                &Perm::from_cycles(shape.size() as usize, &cycles),
                marks,
            ),
            // `can_sample_fixed` rules out every permutation but the identity.
            Skeleton::Grid(..) => {
                let rank = self.random_rank(node, true, degree_of(&shape, marks))?;
                self.ranker.unrank_skeleton(node, degree_of(&shape, marks), rank)
            }
        }
    }

    pub fn sample_fixed(&mut self, id: NodeId, cycles: Cycles, marks: Degree) -> Result<Term> {
        let shape = shape_of(&cycles);
        if shape.size() == 0 || (shape.is_identity() && !self.has_tables) {
            let mut labels = cycles.concat();
            labels.sort_unstable();
            let rank = self.random_rank(id, true, degree_of(&shape, marks))?;
            return self.ranker.unrank(id, Ground { degree: degree_of(&shape, marks), labels }, rank);
        }
        deeper(|| self.sample_fixed_rule(id, cycles, marks))
    }

    fn sample_fixed_rule(&mut self, id: NodeId, mut cycles: Cycles, mut marks: Degree) -> Result<Term> {
        let shape = shape_of(&cycles);
        Ok(match self.grammar().rule(id) {
            Rule::Atom => Term::atom(cycles[0][0]),
            Rule::Unary(unary, inner) => unary.wrap(self.sample_fixed(inner, cycles, marks)?),
            Rule::Sum { alternatives, .. } => {
                let option =
                    |(index, &alternative)| Ok((index, self.count_fixed(alternative, &shape, marks)?));
                let index: usize = pick(
                    alternatives.iter().enumerate().map(option).collect::<Result<_>>()?,
                    &mut self.random,
                )?;
                let term = self.sample_fixed(alternatives[index], cycles, marks)?;
                self.grammar().choice(id, index, term)
            }
            Rule::Product(steps) if factors(&steps).all(|factor| self.grammar().is_any_set(factor)) => {
                let mut sets = vec![Vec::new(); steps.len() + 1];
                cycles
                    .into_iter()
                    .for_each(|cycle| sets[self.random.index(steps.len() + 1)].extend(Term::atoms(cycle)));
                let sets =
                    sets.into_iter().map(|atoms| self.ranker.arrange(Kind::List(Primitive::Set), atoms));
                Term::new(Kind::Product, sets.collect::<Result<_>>()?)
            }
            Rule::Product(steps) => {
                let first = |&step| self.sample_first(step, &mut cycles, &mut marks);
                let mut children = steps.iter().map(first).collect::<Result<Vec<_>>>()?;
                children.push(self.sample_fixed(steps[steps.len() - 1].1, cycles, marks)?);
                Term::new(Kind::Product, children)
            }
            // A tree has a fixed vertex, or else one edge that is turned round.
            Rule::Tree(tree) if tree.vertex == self.grammar().atom => {
                let root =
                    cycles.iter().position(|cycle| cycle.len() == 1).map(|at| cycles.swap_remove(at)[0]);
                let forests = self.around_center(tree, root.is_some());
                let forest = self.sample_fixed(forests, cycles, marks)?;
                self.ranker.arrange(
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
                    (rest, c) = (self.grammar().rest(Primitive::Seq, c, 1), c.tail());
                    components.push(self.sample_first((c.inner, rest), &mut cycles, &mut marks)?);
                }
                components.extend_from_slice(self.sample_fixed(rest, cycles, marks)?.children());
                Term::new(Kind::List(Primitive::Seq), components)
            }
            Rule::Collection(c) if c.inner == self.grammar().atom => {
                let atoms = match polygon(c.primitive, shape.size())? {
                    Some(group) => {
                        let element = TypeSampler::new(&group, self.job())?.draw(&shape, &mut self.random);
                        carry_over(&element, cycles, &mut self.random)
                    }
                    None => Term::atoms(cycles.concat()),
                };
                self.ranker.arrange(Kind::List(c.primitive), atoms)?
            }
            composed => self.sample_composition(composed, cycles, marks)?,
        })
    }

    /// Samples the first of a pair, and takes its share out of the cycles and the markers.
    fn sample_first(
        &mut self,
        pair: (NodeId, NodeId),
        cycles: &mut Cycles,
        marks: &mut Degree,
    ) -> Result<Term> {
        let share = pick(self.pairs(pair, &shape_of(cycles), *marks)?, &mut self.random)?;
        *marks = *marks - share.marks;
        let taken = take_cycles(cycles, &share.cycles, &mut self.random);
        self.sample_fixed(pair.0, taken, share.marks)
    }

    fn sample_composition(&mut self, rule: Rule, mut cycles: Cycles, mut marks: Degree) -> Result<Term> {
        let is_tree = matches!(rule, Rule::Tree(_));
        let (mut task, inner) = self.composition(rule)?;
        let holes = if let Task::Assembly(assembly, _) = task { assembly.holes } else { 0 };
        let (mut slots, mut fillers) = (Cycles::new(), Vec::new());
        while let Some(longest) = (0..cycles.len()).max_by_key(|&i| cycles[i].len()) {
            let share = match inner == self.grammar().atom {
                true => Share {
                    cycles: CycleType::default(),
                    copies: cycles[longest].len() as u64,
                    marks: Degree::ZERO,
                },
                false => {
                    pick(self.component_cycles(&task, inner, &shape_of(&cycles), marks)?, &mut self.random)?
                }
            };
            let (first, copies) = (cycles.swap_remove(longest), share.copies as usize);
            let mut own = take_cycles(&mut cycles, &share.cycles, &mut self.random);
            own.iter_mut().for_each(|cycle| cycle.rotate_left(self.random.index(copies)));
            own.push(first);
            let within = own.iter().map(|cycle| cycle.iter().copied().step_by(copies).collect()).collect();
            let component = self.sample_fixed(inner, within, share.marks)?;
            let from: FxHashMap<_, _> =
                own.iter().flat_map(|cycle| cycle.chunks(copies)).map(|run| (run[0], run)).collect();
            slots.push((0..copies).map(|copy| holes + (fillers.len() + copy) as u32).collect());
            let copy = |copy: usize| {
                Arranger::new(self.job()).replace(&component, &mut |label| Term::atom(from[&label][copy]))
            };
            fillers.extend((0..copies).map(copy).collect::<Result<Vec<_>>>()?);
            (task, marks) = (task.after(share.copies), marks - share.marks.times(copies as u32));
        }
        match task {
            Task::Set(sets) => {
                let rank =
                    self.random.natural_below(&self.ranker.counts.count_collection(sets, true, marks)?);
                fillers.extend(self.ranker.unrank_set(sets, marks, rank)?);
                self.ranker.arrange(Kind::List(sets.primitive), fillers)
            }
            Task::Assembly(assembly, given) => {
                let more = pick(self.endings(assembly, &given, marks)?, &mut self.random)?;
                let completion = pick(self.completions(assembly, &given, more, marks)?, &mut self.random)?;
                let term = self.complete(assembly, (slots, fillers), &completion, marks)?;
                let (skeleton, fillers) = take_apart(&term);
                match is_tree {
                    true => Arranger::new(self.job())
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
    places.shared_sort_by_key(Vec::len);
    random.shuffle(&mut cycles);
    cycles.shared_sort_by_key(Vec::len);
    for (places, mut cycle) in places.into_iter().zip(cycles) {
        cycle.rotate_left(random.index(places.len()));
        places.into_iter().zip(cycle).for_each(|(place, label)| labels[place as usize] = label);
    }
    Term::atoms(labels)
}
