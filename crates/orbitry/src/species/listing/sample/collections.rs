//! Uniform unlabeled sets, sequences, cycles, bracelets and chains.

use malachite::Natural;
use malachite::base::num::basic::traits::{One, Zero};

use super::{Options, Sampler, pick};
use crate::arith::number::{divisors, totient};
use crate::combinat::ranking::{Degree, miscounted, one_if};
use crate::combinat::subsets::falls_in;
use crate::error::Result;
use crate::species::listing::counts::Ground;
use crate::species::listing::grammar::{Collection, sequences};
use crate::species::listing::term::Term;
use crate::species::sizes::Sizes;
use crate::species::system::Primitive;

/// Parts of a structure that are each a sequence, repeated so often.
pub type Repeats = Vec<(Collection, u32)>;

impl Sampler {
    pub fn sample_sequence(&mut self, mut c: Collection, mut degree: Degree) -> Result<Vec<Term>> {
        let mut components = Vec::new();
        loop {
            let mut rank = self.random.natural_below(&self.ranker.counts.count_collection(c, false, degree)?);
            if c.may_be_empty(degree) && falls_in(&mut rank, &Natural::ONE) {
                return Ok(components);
            }
            let (first, _) = self.counts().split_first(c, Ground::unlabeled(degree))?.locate(rank)?;
            components.push(self.sample(c.inner, first)?);
            (c, degree) = (c.tail(), degree - first);
        }
    }

    /// A set whose components have less than the degree `bound`, by the method of Nijenhuis and Wilf
    /// (*Combinatorial Algorithms*): a set with a chosen atom is so many copies of a component with a chosen
    /// atom, and a smaller set. The bound is met by rejection, before any component is sampled.
    pub fn sample_set(&mut self, sets: Collection, degree: Degree, bound: Degree) -> Result<Vec<Term>> {
        let (mut rest, mut left, mut plan) = (sets, degree, Vec::new());
        while left.size() > 0 {
            let (part, copies) = self.sample_copies(rest, left)?;
            if part < bound {
                plan.push((part, copies));
                (rest, left) = (rest.lowered(copies.into()), left - part.times(copies));
            } else {
                (rest, left, plan) = (sets, degree, Vec::new());
            }
        }
        let empties = self.random.natural_below(&self.ranker.counts.count_collection(rest, false, left)?);
        let mut components = self.ranker.unrank_set(rest, left, empties)?;
        for (part, copies) in plan {
            components.extend(std::iter::repeat_n(self.sample(sets.inner, part)?, copies as usize));
        }
        Ok(components)
    }

    fn sample_copies(&mut self, sets: Collection, degree: Degree) -> Result<(Degree, u32)> {
        let size = degree.size();
        let mut point = self.random.natural_below(
            &(self.ranker.counts.count_collection(sets, false, degree)? * Natural::from(size)),
        );
        let table = self.counts().table(sets.inner, false, size)?;
        for copies in 1..=size {
            self.job().check()?;
            let rest = self.grammar().rest(Primitive::Set, sets, copies.into());
            let rests = self.counts().table(rest, false, size)?;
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

    pub fn sample_power_set(&mut self, sets: Collection, degree: Degree, rank: Natural) -> Result<Vec<Term>> {
        let mut components = Vec::new();
        for run in self.counts().runs(sets, degree, rank)? {
            if run.row.1 < 2 * run.length {
                self.ranker.unrank_run(sets, run, &mut components)?;
                continue;
            }
            let mut different = Vec::new();
            while (different.len() as u64) < run.length {
                let component = self.sample(sets.inner, run.row.0)?;
                if let Err(at) = different.binary_search(&component) {
                    different.insert(at, component);
                }
            }
            components.extend(different);
        }
        Ok(components)
    }

    /// A cycle with a chosen atom is a period that begins with that atom's component, and a number of turns.
    pub fn sample_cycle(&mut self, c: Collection, degree: Degree) -> Result<Vec<Term>> {
        let size = degree.size();
        let mut point = self
            .random
            .natural_below(&(self.ranker.counts.count_collection(c, false, degree)? * Natural::from(size)));
        let table = self.counts().table(c.inner, false, size)?;
        for turns in divisors(size.into()) {
            let Some(period) = degree.over(turns as u32) else { continue };
            let others = sequences(c.lengths.divided(turns).lowered(1), c.inner);
            let others_id = self.grammar().node(others);
            let (rests, rotations) =
                (self.counts().table(others_id, false, period.size())?, Natural::from(totient(turns)));
            for (part, count) in table.up_to(period.size()).iter().rev() {
                if let Some(left) = period.minus(*part)
                    && falls_in(
                        &mut point,
                        &(count * rests.get(left) * Natural::from(part.size()) * &rotations),
                    )
                {
                    let mut word = self.sample_sequence(others, left)?;
                    word.push(self.sample(c.inner, *part)?);
                    return Ok(word.iter().cycle().take(word.len() * turns as usize).cloned().collect());
                }
            }
        }
        Err(miscounted())
    }

    /// A bracelet or a chain is any cycle or sequence, or else one that is its own mirror image. That has a
    /// half that comes twice, and up to two components on its axis.
    pub fn sample_reversible(&mut self, c: Collection, degree: Degree) -> Result<Vec<Term>> {
        let is_chain = c.primitive == Primitive::Chain;
        let directed = Collection { primitive: if is_chain { Primitive::Seq } else { Primitive::Cyc }, ..c };
        let mut point =
            self.random.natural_below(&(self.ranker.counts.count_collection(c, false, degree)? << 2u32));
        if falls_in(&mut point, &(self.counts().count_collection(directed, false, degree)? << 1u32)) {
            return match is_chain {
                true => self.sample_sequence(directed, degree),
                false => self.sample_cycle(directed, degree),
            };
        }
        let axes: &[(u64, u32)] = if is_chain { &[(0, 2), (1, 2)] } else { &[(0, 1), (1, 2), (2, 1)] };
        for &(on_axis, weight) in axes {
            let half = sequences(c.lengths.lowered(on_axis).divided(2), c.inner);
            let repeats = vec![(sequences(Sizes::exactly(on_axis), c.inner), 1), (half, 2)];
            if falls_in(&mut point, &(self.count_repeats(&repeats, degree)? * Natural::from(weight))) {
                let parts = self.sample_repeats(&repeats, degree)?;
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
    pub fn count_repeats(&mut self, repeats: &[(Collection, u32)], degree: Degree) -> Result<Natural> {
        match *repeats {
            [] => return Ok(one_if(degree == Degree::ZERO)),
            [(only, times)] => {
                return degree
                    .over(times)
                    .map_or(Ok(Natural::ZERO), |part| self.counts().count_collection(only, false, part));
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
    fn first_repeats(&mut self, repeats: &[(Collection, u32)], degree: Degree) -> Result<Options<Degree>> {
        self.job().check()?;
        let ((first, times), mut options) = (repeats[0], Vec::new());
        let id = self.grammar().node(first);
        for (part, count) in
            self.counts().table(id, false, degree.size() / times)?.up_to(degree.size() / times)
        {
            if let Some(left) = degree.minus(part.times(times)) {
                options.push((*part, count * self.count_repeats(&repeats[1..], left)?));
            }
        }
        Ok(options)
    }

    /// One copy of each sequence.
    pub fn sample_repeats(
        &mut self,
        repeats: &[(Collection, u32)],
        mut degree: Degree,
    ) -> Result<Vec<Vec<Term>>> {
        let mut parts = Vec::new();
        for (i, &(sequence, times)) in repeats.iter().enumerate() {
            let part = pick(self.first_repeats(&repeats[i..], degree)?, &mut self.random)?;
            parts.push(self.sample_sequence(sequence, part)?);
            degree = degree - part.times(times);
        }
        Ok(parts)
    }
}
