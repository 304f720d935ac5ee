//! Counting with conditions, by the cheapest of formulas, Burnside's lemma, Möbius inversion and listing.

use std::collections::BTreeMap;

use malachite::base::num::arithmetic::traits::{DivExact, Mod, UnsignedAbs};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::{Integer, Natural};

use super::constraints::Constraints;
use super::fixed::{Amounts, Fixed};
use super::{Condition, Rule, stabilizer};
use crate::arith::number::factor;
use crate::coloring::burnside::{Ring, mean};
use crate::coloring::listing::Conditioned;
use crate::coloring::{Coloring, Recolor};
use crate::combinat::binomials::binomial;
use crate::error::{Error, Result};
use crate::group::{Group, GroupKind, Lattice, Likeness, Perm};
use crate::job::{Budget, Cost, Job, Units, unless_refused};

/// A count that takes fewer steps than this is not worth an estimate of the listing.
const QUICK_STEPS: f64 = 3e5;
/// A listing of more steps than this, about ten seconds, is run to its end, with progress and shards.
const LONG_STEPS: f64 = 1e8;

/// One question about the classes of a coloring.
#[derive(Clone, Copy)]
pub(super) struct Counter<'a> {
    pub coloring: &'a Coloring,
    /// All the contents, if each is to have its own count. No symmetry may then move a color.
    pub contents: Option<&'a [Vec<u64>]>,
    pub labeled: bool,
    pub job: &'a Job,
}

/// The counts for each order of the stabilizer.
pub type BySymmetry = BTreeMap<Natural, Vec<Natural>>;

impl Coloring {
    /// As [`Coloring::count`], but the result may not be reduced.
    pub(in crate::coloring) fn count_with_conditions(
        &self,
        labeled: bool,
        ring: &Ring,
        job: &Job,
    ) -> Result<Natural> {
        Ok(Counter { coloring: self, contents: None, labeled, job }.count(ring)?.swap_remove(0))
    }

    /// The count for each of all the contents, which are in increasing order.
    pub(in crate::coloring) fn inventory_with_conditions(
        &self,
        contents: &[Vec<u64>],
        labeled: bool,
        job: &Job,
    ) -> Result<Vec<Natural>> {
        if self.keeps_colors() && self.content.is_none() && self.colors > 0 {
            return Counter { coloring: self, contents: Some(contents), labeled, job }
                .count(&Ring::default());
        }
        let (stage, inner) = (job.stage("counting contents", contents.len() as u64), job.inner());
        let count = |content: &Vec<u64>| {
            let count = self.clone().with_content(content.clone())?.count(labeled, None, &inner)?;
            stage.advance(1).map(|()| count)
        };
        contents.iter().map(count).collect()
    }

    /// For each order of a stabilizer, the number of classes that have it or, if `labeled`, of colorings in them.
    pub fn count_by_symmetry(&self, labeled: bool, job: &Job) -> Result<BTreeMap<Natural, Natural>> {
        let counter = Counter { coloring: self, contents: None, labeled, job };
        let constraints = Constraints::new(self, job)?;
        let found = counter.cheapest(
            |budget| counter.by_marks(&constraints, budget),
            |listing, budget| listing.count_by_symmetry(labeled, budget),
        );
        Ok(found?
            .into_iter()
            .map(|(order, mut counts)| (order, counts.swap_remove(0)))
            .filter(|row| row.1 != 0u32)
            .collect())
    }
}

impl<'a> Counter<'a> {
    fn amounts(&self) -> Amounts<'a> {
        match (self.contents, self.coloring.content()) {
            (Some(contents), _) => Amounts::Each(contents),
            (_, content) => content.map_or(Amounts::Any, Amounts::Exactly),
        }
    }

    fn count(&self, ring: &Ring) -> Result<Vec<Natural>> {
        let constraints = std::cell::OnceCell::new();
        let constraints = || match constraints.get() {
            Some(known) => Ok(known),
            None => Constraints::new(self.coloring, self.job).map(|new| constraints.get_or_init(|| new)),
        };
        self.cheapest(
            |budget| self.without_listing(&constraints, ring, budget),
            |listing, budget| listing.count(self.contents, self.labeled, budget),
        )
    }

    /// Gives the other method as many steps as a listing is estimated to take, and lists if they run out. A
    /// short listing is held to its estimate too, and if it proves longer both get more steps.
    fn cheapest<T>(
        &self,
        method: impl Fn(&Budget<'_>) -> Result<T>,
        list: impl Fn(&Conditioned, &Budget<'_>) -> Result<T>,
    ) -> Result<T> {
        let inner = self.job.inner();
        if let Some(found) = unless_refused(method(&Budget::new(QUICK_STEPS, &inner)))? {
            return Ok(found);
        }
        let listing = unless_refused(Conditioned::for_counting(self.coloring, &inner))?;
        let Some(listing) = listing else { return method(&Budget::unlimited(&inner)) };
        let mut steps = listing.allowance(&inner)?;
        loop {
            if let Some(found) = unless_refused(method(&Budget::new(steps, &inner)))? {
                return Ok(found);
            } else if steps > LONG_STEPS {
                return list(&listing, &Budget::unlimited(self.job));
            } else if let Some(found) = unless_refused(list(&listing, &Budget::new(8.0 * steps, &inner)))? {
                return Ok(found);
            }
            steps *= 16.0;
        }
    }

    pub(super) fn without_listing<'c>(
        &self,
        constraints: &dyn Fn() -> Result<&'c Constraints>,
        ring: &Ring,
        budget: &Budget<'_>,
    ) -> Result<Vec<Natural>> {
        let on_stabilizer: Vec<&Condition> =
            self.coloring.conditions.iter().filter(|own| own.is_on_stabilizer()).collect();
        match on_stabilizer[..] {
            [] => return self.orbits(self.coloring, constraints, ring, budget),
            [Condition { rule: rule @ (Rule::Chiral(subgroup) | Rule::Achiral(subgroup)), .. }]
                if !self.labeled =>
            {
                let index = self.coloring.symmetries_of_content(budget.job)?.order(budget.job)?
                    / subgroup.order(budget.job)?;
                if let Some(index) =
                    u64::try_from(&index).ok().filter(|&index| index == 1 || factor(index) == [(index, 1)])
                {
                    let mut smaller = self.coloring.clone();
                    (smaller.group, smaller.recolor) = (subgroup.clone(), Recolor::None);
                    let wide = ring.before_dividing(&(index - 1).max(1).into());
                    let all = self.orbits(self.coloring, constraints, &wide, budget)?;
                    let finer = self.orbits(&smaller, constraints, &wide, budget)?;
                    let split = |(all, finer)| {
                        of_prime_index(all, finer, index, matches!(rule, Rule::Chiral(_)), &wide)
                    };
                    return Ok(all.into_iter().zip(finer).map(split).collect());
                }
            }
            _ => {}
        }
        let mut total = vec![Natural::ZERO; self.amounts().width()];
        for counts in self.by_marks(constraints()?, budget)?.into_values() {
            total.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        }
        Ok(total)
    }

    /// The classes under the group of `acting`, whatever their stabilizers.
    fn orbits<'c>(
        &self,
        acting: &Coloring,
        constraints: &dyn Fn() -> Result<&'c Constraints>,
        ring: &Ring,
        budget: &Budget<'_>,
    ) -> Result<Vec<Natural>> {
        if let Some(counts) = self.by_formulas(acting, ring)? {
            return Ok(counts);
        }
        let fixed = Fixed { constraints: constraints()?, amounts: self.amounts() };
        if self.labeled || fixed.constraints.is_impossible {
            let recolorings = self.recolorings()?;
            return Ok(fixed
                .count(&[], ring, budget)?
                .into_iter()
                .map(|words| words * &recolorings)
                .collect());
        }
        let group = acting.symmetries_of_content(budget.job)?;
        let order = group.order(budget.job)?;
        let wide = ring.before_dividing(order);
        // The identity leaves the most variables, so it shows what the others cost at most.
        let words = fixed.count(&[], &wide, budget)?;
        if ring.is_exact() && words.iter().all(|count| *count == 0u32) {
            return Ok(words);
        }
        let classes = group.representatives(Likeness::Rational, budget)?;
        let literals: usize = fixed.constraints.cardinalities.iter().map(|own| own.literals.len()).sum();
        budget.admit(
            "the sum over this group's classes",
            classes.len() as f64 * (fixed.constraints.points + literals) as f64,
            0.0,
        )?;
        let sums = self.job.sum_units(
            Units { stage: "summing over classes with conditions", count: classes.len() },
            |unit| {
                let class = &classes[unit];
                let counts = match class.element.is_identity() {
                    true => words.clone(),
                    false => fixed.count(
                        std::slice::from_ref(&class.element),
                        &wide,
                        &Budget::unlimited(&self.job.inner()),
                    )?,
                };
                Ok(counts.into_iter().map(|count| (count * &class.size).into()).collect())
            },
        )?;
        let sums = sums.into_iter().map(Integer::unsigned_abs).chain(std::iter::repeat(Natural::ZERO));
        Ok(sums.take(words.len()).map(|sum| mean(sum, order)).collect())
    }

    /// The number of contents that the symmetries make of the given one.
    fn recolorings(&self) -> Result<Natural> {
        if self.coloring.content.is_none() || self.coloring.keeps_colors() {
            return Ok(Natural::ONE);
        }
        Ok(self.coloring.symmetries()?.order(self.job)?
            / self.coloring.symmetries_of_content(self.job)?.order(self.job)?)
    }

    /// The counts by the engines that know no conditions, if there is at most `Onto` to allow for.
    fn by_formulas(&self, acting: &Coloring, ring: &Ring) -> Result<Option<Vec<Natural>>> {
        if !acting.is_free_of_tuples() {
            return Ok(None);
        }
        let (plain, Counter { labeled, job, .. }) = (acting.without_conditions(), *self);
        let is_onto = acting.conditions.iter().any(|condition| matches!(condition.rule, Rule::Onto));
        if let Some(contents) = self.contents.or(acting.content.as_ref().map(std::slice::from_ref)) {
            let counts = plain.content_counts(contents, labeled, job)?.into_iter().zip(contents);
            return Ok(Some(
                counts
                    .map(
                        |(count, content)| {
                            if is_onto && content.contains(&0) { Natural::ZERO } else { count }
                        },
                    )
                    .collect(),
            ));
        }
        let k = plain.colors;
        let count = |colors, recolor| {
            Coloring { colors, recolor, ..plain.clone() }
                .count(labeled, ring.modulus(), job)
                .map(Integer::from)
        };
        let total = if !is_onto || k == 0 {
            count(k, plain.recolor.clone())?
        } else if k > plain.degree() {
            Integer::ZERO
        } else if labeled || plain.keeps_colors() {
            job.admit(
                "this count",
                Cost { seconds: 1e-6 * k as f64 + 1e-10 * (k as f64).powi(2), bytes: 0.0 },
                "",
            )?;
            // Inclusion and exclusion over the colors that are left out.
            (0..=k).rev().try_fold(Integer::ZERO, |sum, used| {
                let term = count(used, Recolor::None)? * Integer::from(binomial(k, used));
                job.check().map(|()| if (k - used) % 2 == 0 { sum + term } else { sum - term })
            })?
        } else if plain.interchanges_colors(job)? {
            let interchanged =
                |colors| count(colors, Recolor::Group(Group::new(GroupKind::Symmetric(colors))?));
            interchanged(k)? - interchanged(k - 1)?
        } else {
            return Ok(None);
        };
        Ok(Some(vec![residue(total, ring)]))
    }

    /// Finds how many colorings have each stabilizer, by taking from those that a subgroup fixes the ones that
    /// have a larger stabilizer.
    pub(super) fn by_marks(&self, constraints: &Constraints, budget: &Budget<'_>) -> Result<BySymmetry> {
        let (coloring, job) = (self.coloring, budget.job);
        let (group, fixed) =
            (coloring.symmetries_of_content(job)?, Fixed { constraints, amounts: self.amounts() });
        let (points, colors) = (constraints.points, coloring.colors as usize);
        let on_literals = |g: &Perm| {
            let (on_points, on_colors) = g.split_at(points);
            crate::group::on_pairs(&on_points, &on_colors)
        };
        if !coloring.keeps_colors() && points as f64 * colors as f64 > 1e9 {
            return Err(Error::refused("there are too many points and colors to find the stabilizers"));
        }
        let lattice = Lattice {
            group: &group,
            action: (!coloring.keeps_colors()).then_some(&on_literals),
            only_primes: coloring
                .conditions
                .iter()
                .any(|condition| matches!(condition.rule, Rule::Asymmetric)),
            fixed: &|generators| {
                let counts = fixed.count(generators, &Ring::default(), budget)?;
                Ok(counts.iter().any(|count| *count != 0u32).then_some(counts))
            },
            budget,
        };
        let (order, recolorings) = (group.order(job)?, self.recolorings()?);
        let (mut exact, mut found) = (Vec::<Vec<Natural>>::new(), BySymmetry::new());
        for mut class in lattice.classes()? {
            for &(larger, times) in &class.above {
                class
                    .fixed
                    .iter_mut()
                    .zip(&exact[larger])
                    .for_each(|(count, others)| *count -= others * Natural::from(times));
            }
            if stabilizer::meets(&coloring.conditions, class.order, &class.generators, job)? {
                let sums =
                    found.entry(class.order.into()).or_insert_with(|| vec![Natural::ZERO; class.fixed.len()]);
                for (sum, count) in sums.iter_mut().zip(&class.fixed) {
                    let words = count * Natural::from(class.conjugates);
                    *sum += if self.labeled {
                        words * &recolorings
                    } else {
                        mean(words * Natural::from(class.order), order)
                    };
                }
            }
            exact.push(class.fixed);
        }
        Ok(found)
    }
}

fn residue(value: Integer, ring: &Ring) -> Natural {
    match ring.modulus() {
        Some(modulus) => value.mod_op(Integer::from(modulus)).unsigned_abs(),
        None => value.unsigned_abs(),
    }
}

/// Under a normal subgroup of prime index p, a chiral class falls into p classes, and any other stays whole.
/// The numbers of classes under the group and the subgroup are known in a ring that allows division by p − 1.
fn of_prime_index(all: Natural, finer: Natural, index: u64, wants_chiral: bool, wide: &Ring) -> Natural {
    if index == 1 {
        return if wants_chiral { all } else { Natural::ZERO };
    }
    let (all, finer) = (Integer::from(all), Integer::from(finer));
    let multiple = if wants_chiral { finer - all } else { all * Integer::from(index) - finer };
    residue(multiple, wide).div_exact(Natural::from(index - 1))
}
