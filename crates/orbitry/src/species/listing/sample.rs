//! Uniform unlabeled structures by the recursive method. Where there are symmetries, one of them is drawn
//! first, by the number of structures that it fixes, and then one of those: that is uniform over the classes,
//! by Burnside's lemma.

use malachite::Natural;
use malachite::base::num::basic::traits::{One, Zero};

use super::choose::falls_in;
use super::degree::Degree;
use super::grammar::{Collection, Rule};
use super::split::Ground;
use super::term::{Kind, Term};
use super::{Engine, deeper, miscounted};
use crate::arith::number::{divisors, totient};
use crate::error::Result;
use crate::listing::Random;
use crate::species::sizes::{Sizes, UNBOUNDED};
use crate::species::system::{NodeId, Primitive};

/// Parts of a structure that are each a sequence, repeated so often.
pub type Repeats = Vec<(Collection, u32)>;

/// The k for which k · `factor` is one of the lengths.
fn divided(lengths: Sizes, factor: u64) -> Sizes {
    let max = if lengths.is_bounded() { lengths.max / factor } else { UNBOUNDED };
    let range = Sizes::range(lengths.min.div_ceil(factor), max);
    match (lengths.alternate, factor % 2, lengths.min % 2) {
        (false, ..) | (true, 0, 0) => range,
        (true, 0, _) => Sizes::NONE,
        (true, _, 0) => range.and(Sizes::EVEN),
        (true, ..) => range.and(Sizes::ODD),
    }
}

pub fn sequences(lengths: Sizes, inner: NodeId) -> Collection {
    Collection { primitive: Primitive::Seq, lengths, inner }
}

impl Engine {
    /// There must be a structure of this degree.
    pub(super) fn sample(&mut self, id: NodeId, degree: Degree, random: &mut Random) -> Result<Term> {
        let total = self.count(id, false, degree)?;
        let rank = random.natural_below(&total);
        if total <= self.few || degree.size() == 0 {
            return self.unrank(id, Ground::unlabeled(degree), rank);
        }
        deeper(|| self.sample_rule(id, degree, rank, random))
    }

    /// `rank` is uniform below the count, and may serve for the first choice.
    fn sample_rule(
        &mut self,
        id: NodeId,
        degree: Degree,
        rank: Natural,
        random: &mut Random,
    ) -> Result<Term> {
        Ok(match self.grammar.rule(id) {
            Rule::Number(_) | Rule::Atom | Rule::Mark(..) | Rule::Hole => {
                self.unrank(id, Ground::unlabeled(degree), rank)?
            }
            Rule::Star(inner) => Term::new(Kind::Star, vec![self.sample(inner, degree, random)?]),
            Rule::Cut(primitive, body) => {
                Term::new(Kind::Cut(primitive), vec![self.sample(body, degree, random)?])
            }
            Rule::Restrict(inner, _) => self.sample(inner, degree, random)?,
            Rule::Sum { alternatives, .. } => {
                let index =
                    self.starts(id, &alternatives, false, degree)?.partition_point(|start| *start <= rank)
                        - 1;
                let term = self.sample(alternatives[index], degree, random)?;
                self.choice(id, index, term)
            }
            Rule::Product(steps) => {
                let (mut whole, mut degree, mut children) = (id, degree, Vec::new());
                for &step in steps.iter() {
                    let total = self.count(whole, false, degree)?;
                    let rank = random.natural_below(&total);
                    let (first, _) = self.split(step, Ground::unlabeled(degree), total)?.locate(rank)?;
                    children.push(self.sample(step.0, first, random)?);
                    (whole, degree) = (step.1, degree - first);
                }
                children.push(self.sample(whole, degree, random)?);
                Term::new(Kind::Product, children)
            }
            Rule::Collection(c) => {
                let components = match c.primitive {
                    _ if c.inner == self.grammar.atom => {
                        self.unrank_collection(c, Ground::unlabeled(degree), rank)?
                    }
                    Primitive::Set => self.sample_set(c, degree, Degree::of_size(u32::MAX), random)?,
                    Primitive::PowerSet => self.sample_power_set(c, degree, rank, random)?,
                    Primitive::Seq => self.sample_sequence(c, degree, random)?,
                    Primitive::Cyc => self.sample_cycle(c, degree, random)?,
                    Primitive::Bracelet | Primitive::Chain => self.sample_reversible(c, degree, random)?,
                };
                self.arrange(Kind::List(c.primitive), components)?
            }
            Rule::Tree(tree) => self.sample_tree(tree, degree, rank, random)?,
            Rule::Frame(frame) => self.sample_frame(frame, degree, rank, random)?,
        })
    }

    fn sample_sequence(
        &mut self,
        mut c: Collection,
        mut degree: Degree,
        random: &mut Random,
    ) -> Result<Vec<Term>> {
        let mut components = Vec::new();
        loop {
            let mut rank = random.natural_below(&self.count_collection(c, false, degree)?);
            if degree == Degree::ZERO && c.lengths.contains(0) && falls_in(&mut rank, &Natural::ONE) {
                return Ok(components);
            }
            let (first, _) = self.split_first(c, Ground::unlabeled(degree))?.locate(rank)?;
            components.push(self.sample(c.inner, first, random)?);
            (c, degree) = (c.tail(), degree - first);
        }
    }

    /// A set whose components have less than the degree `bound`, by the method of Nijenhuis and Wilf: a set
    /// with a chosen atom is so many copies of a component with a chosen atom, and a smaller set. The bound
    /// is met by rejection, before any component is drawn.
    pub(super) fn sample_set(
        &mut self,
        sets: Collection,
        degree: Degree,
        bound: Degree,
        random: &mut Random,
    ) -> Result<Vec<Term>> {
        let (mut rest, mut left, mut plan) = (sets, degree, Vec::new());
        while left.size() > 0 {
            let (part, copies) = self.sample_copies(rest, left, random)?;
            if part < bound {
                plan.push((part, copies));
                (rest, left) = (rest.lowered(copies.into()), left - part.times(copies));
            } else {
                (rest, left, plan) = (sets, degree, Vec::new());
            }
        }
        let empties = random.natural_below(&self.count_collection(rest, false, left)?);
        let mut components = self.unrank_set(rest, left, empties)?;
        for (part, copies) in plan {
            components.extend(std::iter::repeat_n(self.sample(sets.inner, part, random)?, copies as usize));
        }
        Ok(components)
    }

    fn sample_copies(
        &mut self,
        sets: Collection,
        degree: Degree,
        random: &mut Random,
    ) -> Result<(Degree, u32)> {
        let size = degree.size();
        let mut point =
            random.natural_below(&(self.count_collection(sets, false, degree)? * Natural::from(size)));
        let table = self.table(sets.inner, false, size)?;
        for copies in 1..=size {
            self.job.check()?;
            let rest = self.grammar.rest(Primitive::Set, sets, copies.into());
            let rests = self.table(rest, false, size)?;
            for (part, count) in table.up_to(size / copies).iter().rev() {
                if let Some(left) = degree.minus(part.times(copies))
                    && falls_in(&mut point, &(count * rests.get(left) * Natural::from(part.size())))
                {
                    return Ok((*part, copies));
                }
            }
        }
        Err(miscounted())
    }

    fn sample_power_set(
        &mut self,
        sets: Collection,
        degree: Degree,
        rank: Natural,
        random: &mut Random,
    ) -> Result<Vec<Term>> {
        let mut components = Vec::new();
        for run in self.runs(sets, degree, rank)? {
            if run.row.1 < 2 * run.length {
                self.unrank_run(sets, run, &mut components)?;
                continue;
            }
            let mut different = Vec::new();
            while (different.len() as u64) < run.length {
                let component = self.sample(sets.inner, run.row.0, random)?;
                if let Err(at) = different.binary_search(&component) {
                    different.insert(at, component);
                }
            }
            components.extend(different);
        }
        Ok(components)
    }

    /// A cycle with a chosen atom is a period that begins with that atom's component, and a number of turns.
    fn sample_cycle(&mut self, c: Collection, degree: Degree, random: &mut Random) -> Result<Vec<Term>> {
        let size = degree.size();
        let mut point =
            random.natural_below(&(self.count_collection(c, false, degree)? * Natural::from(size)));
        let table = self.table(c.inner, false, size)?;
        for turns in divisors(size.into()) {
            let Some(period) = degree.over(turns as u32) else { continue };
            let others = sequences(divided(c.lengths, turns).lowered(1), c.inner);
            let others_id = self.grammar.collection(Primitive::Seq, others.lengths, c.inner);
            let (rests, rotations) =
                (self.table(others_id, false, period.size())?, Natural::from(totient(turns)));
            for (part, count) in table.up_to(period.size()).iter().rev() {
                if let Some(left) = period.minus(*part)
                    && falls_in(
                        &mut point,
                        &(count * rests.get(left) * Natural::from(part.size()) * &rotations),
                    )
                {
                    let mut word = self.sample_sequence(others, left, random)?;
                    word.push(self.sample(c.inner, *part, random)?);
                    return Ok(word.iter().cycle().take(word.len() * turns as usize).cloned().collect());
                }
            }
        }
        Err(miscounted())
    }

    /// A bracelet or a chain is any cycle or sequence, or else one that is its own mirror image. That has a
    /// half that comes twice, and up to two components on its axis.
    fn sample_reversible(&mut self, c: Collection, degree: Degree, random: &mut Random) -> Result<Vec<Term>> {
        let is_chain = c.primitive == Primitive::Chain;
        let directed = Collection { primitive: if is_chain { Primitive::Seq } else { Primitive::Cyc }, ..c };
        let mut point = random.natural_below(&(self.count_collection(c, false, degree)? << 2u32));
        if falls_in(&mut point, &(self.count_collection(directed, false, degree)? << 1u32)) {
            return match is_chain {
                true => self.sample_sequence(directed, degree, random),
                false => self.sample_cycle(directed, degree, random),
            };
        }
        let axes: &[(u64, u32)] = if is_chain { &[(0, 2), (1, 2)] } else { &[(0, 1), (1, 2), (2, 1)] };
        for &(on_axis, weight) in axes {
            let half = sequences(divided(c.lengths.lowered(on_axis), 2), c.inner);
            let repeats = vec![(sequences(Sizes::exactly(on_axis), c.inner), 1), (half, 2)];
            if falls_in(&mut point, &(self.count_repeats(&repeats, degree)? * Natural::from(weight))) {
                let parts = self.sample_repeats(&repeats, degree, random)?;
                let (axis, half) = (&parts[0], &parts[1]);
                return Ok(half
                    .iter()
                    .chain(axis.first())
                    .chain(half.iter().rev())
                    .chain(axis.get(1))
                    .cloned()
                    .collect());
            }
        }
        Err(miscounted())
    }

    /// The number of ways to choose each of the sequences, with this degree in all.
    pub(super) fn count_repeats(&mut self, repeats: &[(Collection, u32)], degree: Degree) -> Result<Natural> {
        match *repeats {
            [] => return Ok(super::split::one_if(degree == Degree::ZERO)),
            [(only, times)] => {
                return degree
                    .over(times)
                    .map_or(Ok(Natural::ZERO), |part| self.count_collection(only, false, part));
            }
            _ => {}
        }
        let key = (repeats.to_vec(), degree);
        if let Some(count) = self.repeats.get(&key) {
            return Ok(count.clone());
        }
        let count: Natural = self.first_repeats(repeats, degree)?.into_iter().map(|option| option.1).sum();
        self.repeats.insert(key, count.clone());
        Ok(count)
    }

    /// The number of ways by the degree of the first sequence.
    fn first_repeats(
        &mut self,
        repeats: &[(Collection, u32)],
        degree: Degree,
    ) -> Result<Vec<(Degree, Natural)>> {
        self.job.check()?;
        let ((first, times), mut options) = (repeats[0], Vec::new());
        let id = self.grammar.collection(first.primitive, first.lengths, first.inner);
        for (part, count) in self.table(id, false, degree.size() / times)?.up_to(degree.size() / times) {
            if let Some(left) = degree.minus(part.times(times)) {
                options.push((*part, count * self.count_repeats(&repeats[1..], left)?));
            }
        }
        Ok(options)
    }

    /// One copy of each sequence.
    pub(super) fn sample_repeats(
        &mut self,
        repeats: &[(Collection, u32)],
        mut degree: Degree,
        random: &mut Random,
    ) -> Result<Vec<Vec<Term>>> {
        let mut parts = Vec::new();
        for (i, &(sequence, times)) in repeats.iter().enumerate() {
            let part = pick(self.first_repeats(&repeats[i..], degree)?, random)?;
            parts.push(self.sample_sequence(sequence, part, random)?);
            degree = degree - part.times(times);
        }
        Ok(parts)
    }
}

/// One of the options, each in proportion to its weight.
pub fn pick<T>(options: Vec<(T, Natural)>, random: &mut Random) -> Result<T> {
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
