//! The colorings that meet the constraints and that a subgroup fixes: how many there are, and a uniform one.
//!
//! Where the constraints only give some sets of points a content each, there are formulas. The rest is left
//! to the [`super::frontier`].

use std::collections::BTreeMap;

use malachite::Natural;
use malachite::base::num::basic::traits::{One, Zero};

use super::constraints::Constraints;
use super::frontier::Frontier;
pub use super::frontier::Solutions;
pub use super::quotient::Amounts;
use super::quotient::{Quotient, Sum};
use crate::arith::cycle_type::CycleType;
use crate::arith::random::Random;
use crate::coloring::bins;
use crate::coloring::burnside::Ring;
use crate::coloring::listing::fixed_word_of_content;
use crate::error::Result;
use crate::group::Perm;
use crate::job::{Budget, Job};

/// Variables whose weights are shared out among some values in given amounts.
struct Block {
    /// Each variable with its weight.
    variables: Vec<(u32, u32)>,
    values: Vec<u64>,
    amounts: Vec<u64>,
}

impl Block {
    /// The block that these sums over the same variables make, if they fix the amounts of all values but one.
    fn new(variables: Vec<(u32, u32)>, sums: &[&Sum], quotient: &Quotient) -> Option<Block> {
        let (allowed, named) = (&quotient.variables[variables[0].0 as usize].allowed, quotient.named.len());
        let mut amounts = BTreeMap::new();
        for sum in sums {
            let (value, amount) = (sum.terms[0].color, u64::from(sum.min));
            (*amounts.entry(u64::from(value)).or_insert(amount) == amount
                && (allowed[value as usize] || amount == 0))
                .then_some(())?;
        }
        let total: u64 = variables.iter().map(|&(_, weight)| u64::from(weight)).sum();
        let rest = total.checked_sub(amounts.values().sum())?;
        let values =
            (0..named as u64 + quotient.free.min(2)).filter(|&value| allowed[named.min(value as usize)]);
        match values.filter(|value| !amounts.contains_key(value)).collect::<Vec<_>>()[..] {
            _ if variables
                .iter()
                .any(|&(variable, _)| quotient.variables[variable as usize].allowed != *allowed) =>
            {
                return None;
            }
            _ if rest == 0 => {}
            [last] => drop(amounts.insert(last, rest)),
            _ => return None,
        }
        Some(Block {
            variables,
            values: amounts.keys().copied().collect(),
            amounts: amounts.into_values().collect(),
        })
    }

    fn count(&self, budget: &Budget<'_>) -> Result<Natural> {
        let shape: CycleType = self.variables.iter().map(|&(_, weight)| (weight.into(), 1)).collect();
        let bins = bins::plain_bins(&self.amounts);
        budget.admit("this count", bins::seconds(&shape, &bins) / Budget::STEP_SECONDS, 0.0)?;
        bins::fixed(&shape, &bins, budget.job)
    }

    fn sample(&self, quotient: &Quotient, word: &mut [u32], random: &mut Random, job: &Job) -> Result<()> {
        let (mut cycles, mut points) = (Vec::new(), 0);
        for &(_, weight) in &self.variables {
            cycles.push(Vec::from_iter(points..points + weight));
            points += weight;
        }
        let drawn = fixed_word_of_content(
            &Perm::from_cycles(points as usize, &cycles),
            None,
            &self.amounts,
            random,
            job,
        )?;
        for (&(variable, _), cycle) in self.variables.iter().zip(&cycles) {
            quotient.paint(variable as usize, self.values[drawn[cycle[0] as usize] as usize], word);
        }
        Ok(())
    }
}

/// A quotient that falls apart into blocks, and variables that nothing ties to others.
pub struct Independent {
    quotient: Quotient,
    blocks: Vec<Block>,
    loose: Vec<usize>,
}

impl Independent {
    fn parts(quotient: &Quotient) -> Option<(Vec<Block>, Vec<usize>)> {
        let is_amount =
            |sum: &Sum| sum.min == sum.max && sum.terms.iter().all(|term| term.color == sum.terms[0].color);
        let has_conflicts = quotient.variables.iter().any(|variable| !variable.conflicts.is_empty());
        if has_conflicts
            || quotient.uses_all_free
            || !quotient.counters.is_empty()
            || !quotient.sums.iter().all(is_amount)
        {
            return None;
        }
        let mut scopes = BTreeMap::<Vec<(u32, u32)>, Vec<&Sum>>::new();
        for sum in &quotient.sums {
            scopes
                .entry(sum.terms.iter().map(|term| (term.variable, term.weight)).collect())
                .or_default()
                .push(sum);
        }
        let mut is_loose = vec![true; quotient.variables.len()];
        scopes
            .keys()
            .flatten()
            .all(|&(variable, _)| std::mem::take(&mut is_loose[variable as usize]))
            .then_some(())?;
        let blocks = scopes.into_iter().map(|(variables, sums)| Block::new(variables, &sums, quotient));
        Some((
            blocks.collect::<Option<_>>()?,
            (0..is_loose.len()).filter(|&variable| is_loose[variable]).collect(),
        ))
    }

    /// The number of values that a variable may take.
    fn values(&self, variable: usize) -> u64 {
        let (&takes_free, named) =
            self.quotient.variables[variable].allowed.split_last().expect("the last is for free colors");
        named.iter().filter(|&&allowed| allowed).count() as u64 + u64::from(takes_free) * self.quotient.free
    }

    fn count(&self, ring: &Ring, budget: &Budget<'_>) -> Result<Natural> {
        let mut powers = BTreeMap::<u64, u64>::new();
        self.loose.iter().for_each(|&variable| *powers.entry(self.values(variable)).or_default() += 1);
        let loose = powers
            .into_iter()
            .fold(Natural::ONE, |all, (base, exponent)| all * ring.pow(&base.into(), exponent));
        self.blocks.iter().try_fold(loose, |all, block| Ok(ring.reduce(all * block.count(budget)?)))
    }

    fn sample(&self, random: &mut Random, job: &Job) -> Result<Vec<u32>> {
        let (mut word, named) = (vec![0; self.quotient.points], self.quotient.named.len());
        for &variable in &self.loose {
            let (allowed, position) =
                (&self.quotient.variables[variable].allowed, random.below(self.values(variable)));
            let value = (0..named)
                .fold(position, |value, color| value + u64::from(!allowed[color] && color as u64 <= value));
            self.quotient.paint(variable, value, &mut word);
        }
        self.blocks.iter().try_for_each(|block| block.sample(&self.quotient, &mut word, random, job))?;
        Ok(word)
    }
}

/// The fixed colorings, ready to be drawn.
pub enum FixedSampler {
    Independent(Independent, Natural),
    Numbered(Solutions),
}

impl FixedSampler {
    pub fn count(&self) -> &Natural {
        match self {
            FixedSampler::Independent(_, count) | FixedSampler::Numbered(Solutions { count, .. }) => count,
        }
    }

    /// There must be one.
    pub fn sample(&self, random: &mut Random, job: &Job) -> Result<Vec<u32>> {
        match self {
            FixedSampler::Independent(independent, _) => independent.sample(random, job),
            FixedSampler::Numbered(solutions) => Ok(solutions.word(random.natural_below(&solutions.count))),
        }
    }
}

/// The colorings of one question. The generators that its methods take must keep a fixed content.
#[derive(Clone, Copy)]
pub struct Fixed<'a> {
    pub constraints: &'a Constraints,
    pub amounts: Amounts<'a>,
}

impl Fixed<'_> {
    /// One count, or one for each content.
    pub fn count(self, generators: &[Perm], ring: &Ring, budget: &Budget<'_>) -> Result<Vec<Natural>> {
        let mut counts = vec![Natural::ZERO; self.amounts.width()];
        if self.constraints.is_impossible {
            return Ok(counts);
        }
        let quotient = Quotient::new(self.constraints, self.amounts, generators, budget)?;
        if let Some((blocks, loose)) = Independent::parts(&quotient) {
            return Ok(vec![Independent { quotient, blocks, loose }.count(ring, budget)?]);
        }
        for (content, count) in Frontier::new(quotient).count(ring, budget)? {
            let position = if let Amounts::Each(all) = self.amounts {
                all.partition_point(|other| *other < content)
            } else {
                0
            };
            counts[position] += count;
        }
        Ok(counts)
    }

    /// The constraints must not be plainly impossible.
    pub fn numbered(self, generators: &[Perm], budget: &Budget<'_>) -> Result<Solutions> {
        Frontier::new(Quotient::new(self.constraints, self.amounts, generators, budget)?).numbered(budget)
    }

    /// The constraints must not be plainly impossible.
    pub fn sampler(self, generators: &[Perm], budget: &Budget<'_>) -> Result<FixedSampler> {
        let quotient = Quotient::new(self.constraints, self.amounts, generators, budget)?;
        let Some((blocks, loose)) = Independent::parts(&quotient) else {
            return Frontier::new(quotient).numbered(budget).map(FixedSampler::Numbered);
        };
        let independent = Independent { quotient, blocks, loose };
        let count = independent.count(&Ring::default(), budget)?;
        Ok(FixedSampler::Independent(independent, count))
    }
}
