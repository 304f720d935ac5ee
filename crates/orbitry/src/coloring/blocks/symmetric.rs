//! The classes by their stabilizers: counted by Burnside's table of marks, and listed subgroup by subgroup.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};

use malachite::base::num::arithmetic::traits::{DivExact, UnsignedAbs};
use malachite::base::num::basic::traits::Zero;
use malachite::{Integer, Natural};

use super::BlockColoring;
use crate::coloring::burnside::{log2, portable_floor};
use crate::coloring::listing::Word;
use crate::error::Result;
use crate::group::{Lattice, Perm, orbits};
use crate::job::{Budget, Cost, Job, parallel, unless_refused};
use crate::stack::deeper;

/// The search for subgroups cannot tell how long it will take, so it gives up after about two minutes.
const MOST_STEPS: f64 = (1u64 << 30) as f64;

/// A conjugacy class of stabilizers.
struct Stabilizers {
    order: u64,
    generators: Vec<Perm>,
    /// The number of words that have one of these stabilizers.
    words: Natural,
}

impl BlockColoring {
    /// About the steps of a [`Budget`] that listing all the classes takes.
    pub(super) fn listing_steps(&self, job: &Job) -> Result<f64> {
        let classes = log2(&self.count_of_any_symmetry(false, job)?).max(0.0);
        Ok(portable_floor(classes + (1.0 + self.entries() as f64 / 2e4).log2()).exp2())
    }

    /// The stabilizers that the rules allow, unless finding them takes more steps than that.
    fn stabilizers(&self, steps: f64, job: &Job) -> Result<Option<Vec<Stabilizers>>> {
        let steps = if job.is_forced() { steps } else { steps.min(MOST_STEPS) };
        let (budget, excluded) = (Budget::new(steps, job), self.excluded_translations());
        let fixed = |generators: &[Perm]| {
            let mut sum = Integer::ZERO;
            for translations in &excluded {
                let shape = self.rules.shape(generators.iter().chain(&translations.generators));
                sum += Integer::from(self.rules.fixed(&shape, job)?) * Integer::from(translations.moebius);
            }
            Ok((sum != 0).then(|| sum.unsigned_abs()))
        };
        let group = &self.group.generated()?;
        let lattice = Lattice { group, action: None, only_primes: false, fixed: &fixed, budget: &budget };
        let Some(classes) = unless_refused(lattice.classes())? else { return Ok(None) };
        let (mut exact, mut wanted) = (Vec::<Natural>::new(), Vec::new());
        for class in classes {
            let larger: Natural =
                class.above.iter().map(|&(other, k)| &exact[other] * Natural::from(k)).sum();
            let own = class.fixed - larger;
            if own != 0u32 && self.rules.symmetry.as_ref().is_none_or(|orders| orders.contains(&class.order))
            {
                let words = &own * Natural::from(class.conjugates);
                wanted.push(Stabilizers { order: class.order, generators: class.generators, words });
            }
            exact.push(own);
        }
        Ok(Some(wanted))
    }

    /// For each order of a stabilizer, the number of classes that have it or, if `labeled`, of their words.
    pub fn count_by_symmetry(&self, labeled: bool, job: &Job) -> Result<BTreeMap<u64, Natural>> {
        let (order, mut words) = (self.group.order(), BTreeMap::<u64, Natural>::new());
        if let Some(stabilizers) = self.stabilizers(self.listing_steps(job)?, job)? {
            stabilizers.into_iter().for_each(|class| *words.entry(class.order).or_default() += class.words);
        } else {
            let classes: Vec<AtomicU64> = (0..=order).map(|_| AtomicU64::new(0)).collect();
            self.for_each_class(job, &|_, own| _ = classes[own as usize].fetch_add(1, Ordering::Relaxed))?;
            let found = (0..).zip(classes.into_iter().map(AtomicU64::into_inner)).filter(|row| row.1 > 0);
            words.extend(found.map(|(own, count)| (own, Natural::from(count) * Natural::from(order / own))));
        }
        let members = |own: u64| Natural::from(if labeled { 1 } else { order / own });
        Ok(words.into_iter().map(|(own, words)| (own, words.div_exact(members(own)))).collect())
    }

    /// The least words that the rules allow, in order, if the words that their stabilizers fix are quicker to go
    /// through than all the classes.
    pub(super) fn gather_symmetric(&self, job: &Job) -> Result<Option<Vec<Word>>> {
        if self.labeled || self.rules.allows_asymmetric() {
            return Ok(None);
        }
        let steps = self.listing_steps(job)?;
        let Some(stabilizers) = self.stabilizers(steps, job)? else { return Ok(None) };
        let (mut tried, mut classes) = (Natural::ZERO, Natural::ZERO);
        for class in &stabilizers {
            tried += self.rules.fixed(&self.rules.shape(&class.generators), job)?;
            classes += &class.words / Natural::from(self.group.order() / class.order);
        }
        let own_steps = portable_floor(log2(&tried) + (2.0 + self.group.order() as f64 / 20.0).log2()).exp2();
        if own_steps > steps {
            return Ok(None);
        }
        let bytes = log2(&classes).exp2() * (4.0 * self.group.degree() as f64 + 100.0);
        let cost = Cost { seconds: own_steps * Budget::STEP_SECONDS, bytes };
        job.admit("gathering the symmetric classes", cost, "ask for more symmetry")?;
        let of_class = |number: usize| {
            let (class, mut found) = (&stabilizers[number], std::collections::BTreeSet::new());
            self.for_each_fixed(&class.generators, &mut |word| {
                job.check()?;
                if self.stabilizer(word, job)? == class.order {
                    let mut least = word.to_vec();
                    self.minimize(&mut least, job)?;
                    found.insert(least);
                }
                Ok(())
            })?;
            Ok(found)
        };
        let mut words: Vec<Word> =
            parallel::map(stabilizers.len(), of_class)?.into_iter().flatten().collect();
        words.sort_unstable();
        Ok(Some(words))
    }

    /// Visits the words with the right amounts that these elements fix.
    fn for_each_fixed(&self, generators: &[Perm], visit: &mut dyn FnMut(&[u32]) -> Result<()>) -> Result<()> {
        let degree = self.group.degree();
        let mut filling =
            Filling { coloring: self, orbits: &orbits(degree, generators), word: vec![0; degree], visit };
        filling.begin_block(0, 0)
    }
}

/// Gives each orbit of a subgroup a letter, in turn.
struct Filling<'a> {
    coloring: &'a BlockColoring,
    orbits: &'a [Vec<u32>],
    word: Word,
    visit: &'a mut dyn FnMut(&[u32]) -> Result<()>,
}

impl Filling<'_> {
    fn begin_block(&mut self, block: usize, orbit: usize) -> Result<()> {
        match self.coloring.rules.blocks().get(block) {
            Some(own) => self.fill(block, orbit, own.len as u64, &mut vec![0; own.amounts.len()]),
            None => (self.visit)(&self.word),
        }
    }

    fn fill(&mut self, block: usize, orbit: usize, open: u64, used: &mut [u64]) -> Result<()> {
        let amounts = &self.coloring.rules.blocks()[block].amounts;
        if amounts.iter().zip(&*used).map(|(range, &used)| range.start().saturating_sub(used)).sum::<u64>()
            > open
        {
            return Ok(());
        } else if open == 0 {
            return self.begin_block(block + 1, orbit);
        }
        let points = &self.orbits[orbit];
        let length = points.len() as u64;
        for (letter, range) in amounts.iter().enumerate() {
            if used[letter] + length <= *range.end() {
                points.iter().for_each(|&point| self.word[point as usize] = letter as u32);
                used[letter] += length;
                deeper(|| self.fill(block, orbit + 1, open - length, used))?;
                used[letter] -= length;
            }
        }
        Ok(())
    }
}
