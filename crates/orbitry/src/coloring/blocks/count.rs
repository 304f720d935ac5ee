//! Counting by Burnside's lemma. Möbius inversion over the translations leaves out the periodic words.

use std::collections::BTreeMap;
use std::sync::Mutex;

use malachite::base::num::arithmetic::traits::{DivExact, UnsignedAbs};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::{Integer, Natural};

use super::BlockColoring;
use super::rules::{Shape, by_content};
use crate::arith::cycle_type::CycleType;
use crate::error::Result;
use crate::group::periodic::Translations;
use crate::job::{Cost, Job, lock};

/// Counts by how often each of some kinds of letter is used.
pub type Inventory = BTreeMap<Vec<u64>, Natural>;

/// About what a point takes, in building an element and finding its orbits.
const POINT_SECONDS: f64 = 1.5e-8;

impl BlockColoring {
    /// The subgroups whose fixed words are added and taken away.
    pub(super) fn excluded_translations(&self) -> Vec<Translations> {
        match self.rules.aperiodic {
            true => self.group.translation_subgroups(),
            false => vec![Translations { generators: Vec::new(), moebius: 1 }],
        }
    }

    /// The classes of elements that Burnside's lemma goes through: a number and a size for each.
    pub(super) fn classes(&self, labeled: bool, job: &Job) -> Result<Vec<(usize, u64)>> {
        let classes = if labeled { vec![(0, 1)] } else { self.group.classes() };
        let shaped = classes.len() - if self.rules.aperiodic || labeled { 0 } else { self.group.cells() };
        let seconds = POINT_SECONDS * shaped as f64 * self.group.degree() as f64;
        job.admit("the classes of this group", Cost { seconds, bytes: 0.0 }, "").map(|()| classes)
    }

    /// The shape of the group that an element generates.
    pub(super) fn shape_of(&self, element: usize) -> Shape {
        match self.group.order_as_translation(element) {
            Some(order) => {
                let cycles = |len: usize| CycleType::from_iter([(order, len as u64 / order)]);
                self.rules.blocks().iter().map(|block| cycles(block.len)).collect()
            }
            None => self.rules.shape([&self.group.element(element)]),
        }
    }

    /// Shapes with weights, and a divisor. The weighted sum of their fixed words, so divided, is the count.
    fn terms(&self, labeled: bool, job: &Job) -> Result<(BTreeMap<Shape, i128>, Natural)> {
        let (mut terms, excluded) = (BTreeMap::<Shape, i128>::new(), self.excluded_translations());
        let classes = self.classes(labeled, job)?;
        let stage = job.stage("going through the symmetries", classes.len() as u64);
        for (number, size) in classes {
            stage.advance(1)?;
            *terms.entry(self.shape_of(number)).or_default() += i128::from(size);
            let element = (excluded.len() > 1).then(|| self.group.element(number));
            for Translations { generators, moebius } in &excluded[1..] {
                let shape = self.rules.shape(generators.iter().chain(&element));
                *terms.entry(shape).or_default() += i128::from(size) * i128::from(*moebius);
            }
        }
        Ok((terms, if labeled { Natural::ONE } else { self.group.order().into() }))
    }

    /// The number of classes, or of words, whatever their symmetry.
    pub fn count_of_any_symmetry(&self, labeled: bool, job: &Job) -> Result<Natural> {
        let (terms, divisor) = self.terms(labeled, job)?;
        let mut sum = Integer::ZERO;
        for (shape, weight) in terms {
            sum += Integer::from(self.rules.fixed(&shape, job)?) * Integer::from(weight);
        }
        Ok(sum.unsigned_abs().div_exact(divisor))
    }

    /// The number of classes, or of words.
    pub fn count(&self, labeled: bool, job: &Job) -> Result<Natural> {
        match self.rules.symmetry {
            None => self.count_of_any_symmetry(labeled, job),
            Some(_) => Ok(self.count_by_symmetry(labeled, job)?.into_values().sum()),
        }
    }

    /// The same by content. `kinds` says, for each block, which of `width` kinds each of its letters is.
    pub fn inventory(
        &self,
        kinds: &[Vec<usize>],
        width: usize,
        labeled: bool,
        job: &Job,
    ) -> Result<Inventory> {
        if self.rules.symmetry.is_some() {
            return self.inventory_by_listing(kinds, width, labeled, job);
        }
        let (terms, divisor) = self.terms(labeled, job)?;
        let mut sums = BTreeMap::<Vec<u64>, Integer>::new();
        for (shape, weight) in terms {
            let mut product = Inventory::from([(vec![0; width], Natural::ONE)]);
            for ((block, orbits), kinds) in self.rules.blocks().iter().zip(&shape).zip(kinds) {
                let pairs = product.len() as f64 * block.contents_bound();
                job.admit("this inventory", Cost { seconds: 1e-6 * pairs, bytes: 0.0 }, "narrow the ranges")?;
                let mut next = Inventory::new();
                for (content, count) in by_content(block, orbits, job)?.iter().filter(|row| row.1 != 0u32) {
                    job.check()?;
                    for (earlier, ways) in &product {
                        let mut total = earlier.clone();
                        kinds.iter().zip(content).for_each(|(&kind, amount)| total[kind] += amount);
                        *next.entry(total).or_default() += ways * count;
                    }
                }
                product = next;
            }
            for (content, count) in product {
                *sums.entry(content).or_default() += Integer::from(count) * Integer::from(weight);
            }
        }
        let nonzero = sums.into_iter().filter(|row| row.1 != 0);
        Ok(nonzero.map(|(content, sum)| (content, sum.unsigned_abs().div_exact(&divisor))).collect())
    }

    fn inventory_by_listing(
        &self,
        kinds: &[Vec<usize>],
        width: usize,
        labeled: bool,
        job: &Job,
    ) -> Result<Inventory> {
        let blocks = self.rules.blocks().iter().zip(kinds);
        let kinds: Vec<_> = blocks.flat_map(|(block, kinds)| std::iter::repeat_n(kinds, block.len)).collect();
        let found = Mutex::new(Inventory::new());
        self.for_each_class(job, &|word, stabilizer| {
            let mut content = vec![0; width];
            word.iter().zip(&kinds).for_each(|(&letter, kinds)| content[kinds[letter as usize]] += 1);
            let weight = if labeled { self.group.order() / stabilizer } else { 1 };
            *lock(&found).entry(content).or_default() += Natural::from(weight);
        })?;
        Ok(std::mem::take(&mut lock(&found)))
    }
}
