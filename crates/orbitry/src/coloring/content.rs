//! The classes that hold a coloring of a given content.
//!
//! They are the orbits, on the colorings of that content, of the symmetries that keep the content.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{AddMulAssign, Factorial};
use malachite::base::num::basic::traits::{One, Zero};
use rustc_hash::FxHashMap;

use super::bins::{self, Bin, cycle_bins, plain_bins};
use super::burnside::{Ring, admitted_classes, mean, sum_classes, sum_seconds, sum_units};
use super::series::Shape;
use super::{Coloring, Recolor, substitute};
use crate::arith::cycle_type::CycleType;
use crate::arith::number::gcd;
use crate::combinat::partitions::restricted_partitions;
use crate::error::Result;
use crate::group::{Census, Detail, Group, GroupKind, split_by_tag, symmetric_classes};
use crate::job::{Cost, Job};
use crate::sort::SharedSort;
use crate::stack::deeper;

/// A content as the colors that share an amount, and those amounts.
pub(super) struct Pattern {
    /// For each color, a number from 1 for its amount, in order of first appearance.
    pub tags: Vec<u32>,
    /// The amount for each tag, after a 0 for the tag 0, which the points have.
    pub amounts: Vec<u64>,
}

impl Pattern {
    pub fn new(content: &[u64]) -> Pattern {
        let (mut amounts, mut known) = (vec![0], FxHashMap::default());
        let tag = |&amount: &u64| {
            *known.entry(amount).or_insert_with(|| {
                amounts.push(amount);
                amounts.len() as u32 - 1
            })
        };
        Pattern { tags: content.iter().map(tag).collect(), amounts }
    }

    /// The number of colors with each tag.
    fn sizes(&self) -> Vec<u64> {
        let mut sizes = vec![0; self.amounts.len()];
        self.tags.iter().for_each(|&tag| sizes[tag as usize] += 1);
        sizes
    }

    /// The bins for a symmetry with these types on the colors of each tag.
    pub fn bins(&self, types: &[CycleType]) -> Vec<Bin> {
        bins::sorted(
            self.amounts.iter().zip(types).skip(1).flat_map(|(&amount, shape)| cycle_bins(amount, shape)),
        )
    }

    /// The elements of a group whose last points are the colors that keep the content.
    pub fn stabilizer(&self, group: &Arc<Group>, job: &Job) -> Result<Arc<Group>> {
        if self.amounts.len() <= 2 { Ok(group.clone()) } else { group.preserving(&self.tags, job) }
    }

    /// The census of such a stabilizer, by tag.
    pub fn census(&self, stabilizer: &Group, for_sampling: bool, job: &Job) -> Result<Census> {
        let mut tags = vec![0; stabilizer.explicit_degree()? - self.tags.len()];
        tags.extend(&self.tags);
        Census::new(
            stabilizer.shared_chain(job)?.clone(),
            Detail { tags: &tags, period: 0, for_sampling },
            job,
        )
    }
}

/// The symmetries that keep the contents of one pattern: their types by tag, with their numbers.
type Keeping = Vec<(Vec<CycleType>, Natural)>;

impl Coloring {
    /// For each content, the number of classes that hold it or, if `labeled`, of colorings in them.
    pub(super) fn content_counts(
        &self,
        contents: &[Vec<u64>],
        labeled: bool,
        job: &Job,
    ) -> Result<Vec<Natural>> {
        let identity = CycleType::identity(self.degree());
        let words = |content: &[u64]| {
            let bins = plain_bins(content);
            Ring::new(None)
                .admit(bins::bits(&identity, &bins), job)
                .map_err(|e| e.help("use fewer points"))?;
            bins::fixed(&identity, &bins, job)
        };
        let acting = match &self.recolor {
            Recolor::Group(group) | Recolor::Joint(group) if self.degree() > 0 && !self.keeps_colors() => {
                group
            }
            _ if labeled => return contents.iter().map(|content| words(content)).collect(),
            _ => return with_fixed_colors(&self.group, contents, job),
        };
        // Only a single count is a job's main loop. Each of several is admitted as if all were like it.
        let inner = job.inner();
        let each = if contents.len() == 1 { job } else { &inner };
        let repeats = contents.len() as f64;
        let mut known = FxHashMap::<Vec<u32>, Keeping>::default();
        let mut count = |content: &Vec<u64>| {
            let pattern = Pattern::new(content);
            if self.interchanges_colors(job)? {
                let kept: Natural = pattern.sizes().into_iter().map(Natural::factorial).product();
                return match labeled {
                    true => Ok(words(content)? * (Natural::factorial(self.colors) / kept)),
                    false => with_interchangeable_colors(&self.group, &pattern, repeats, each),
                };
            }
            if labeled {
                return Ok(words(content)?
                    * (acting.order(job)? / pattern.stabilizer(acting, &inner)?.order(job)?));
            }
            let keeping = match known.entry(pattern.tags.clone()) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => entry.insert(keeping(acting, &pattern, &inner)?),
            };
            match self.recolor {
                Recolor::Joint(_) => with_joint_group(&pattern, keeping, repeats, each),
                _ => with_color_group(&self.group, &pattern, keeping, repeats, each),
            }
        };
        // The most even content costs most, so it goes first and a refusal comes at once.
        let mut order: Vec<usize> = (0..contents.len()).collect();
        order.shared_sort_by_cached_key(|&i| contents[i].iter().max());
        let stage = job.stage("counting contents", contents.len() as u64);
        let mut counts = vec![Natural::ZERO; contents.len()];
        for i in order {
            counts[i] = count(&contents[i])?;
            stage.advance(1)?;
        }
        Ok(counts)
    }

    /// Whether no symmetry is known to move a color.
    pub(super) fn keeps_colors(&self) -> bool {
        match &self.recolor {
            Recolor::None => true,
            Recolor::Group(group) => matches!(group.kind(), GroupKind::Trivial(_)),
            Recolor::Joint(_) => false,
        }
    }

    /// Whether every permutation of the colors is known to be a symmetry.
    pub(super) fn interchanges_colors(&self, job: &Job) -> Result<bool> {
        let Recolor::Group(group) = &self.recolor else { return Ok(false) };
        Ok(matches!(group.recognized(job)?.kind(), GroupKind::Symmetric(_)))
    }
}

fn keeping(acting: &Arc<Group>, pattern: &Pattern, job: &Job) -> Result<Keeping> {
    if pattern.amounts.len() == 2 && acting.degree() == pattern.tags.len() as u64 {
        let terms = acting.cycle_index(job)?.terms().iter();
        return Ok(terms
            .map(|(shape, count)| (vec![CycleType::default(), shape.clone()], count.clone()))
            .collect());
    }
    let terms = pattern.census(&*pattern.stabilizer(acting, job)?, false, job)?.terms();
    Ok(terms
        .into_iter()
        .map(|(tagged, count)| (split_by_tag(&tagged, pattern.amounts.len()), count))
        .collect())
}

/// The answer where the points are all interchangeable. `odd` tells whether a symmetry that keeps the
/// content is odd on the colors that are used.
fn on_giant(
    group: &Group,
    amounts: &[u64],
    odd: impl FnOnce() -> bool,
    job: &Job,
) -> Result<Option<Natural>> {
    Ok(match group.recognized(job)?.kind() {
        GroupKind::Alternating(2..) if amounts.iter().all(|&amount| amount < 2) && !odd() => {
            Some(2u32.into())
        }
        GroupKind::Alternating(_) | GroupKind::Symmetric(_) => Some(Natural::ONE),
        _ if amounts.contains(&group.degree()) || group.degree() == 0 => Some(Natural::ONE),
        _ => None,
    })
}

fn with_fixed_colors(group: &Group, contents: &[Vec<u64>], job: &Job) -> Result<Vec<Natural>> {
    let closed = contents.iter().map(|content| on_giant(group, content, || false, job));
    if let Some(counts) = closed.collect::<Result<Option<Vec<_>>>>()? {
        return Ok(counts);
    }
    let (inner, identity) = (job.inner(), CycleType::identity(group.degree()));
    let targets: Vec<Vec<Bin>> = contents.iter().map(|content| plain_bins(content)).collect();
    // One table, with the fullest color set to 1, can hold the counts for all the contents.
    let exponents = |bins: &[Bin]| bins[1..].iter().map(|bin| bin.amount).collect::<Vec<_>>();
    let mut limits = vec![0; targets.iter().map(|bins| bins.len() - 1).max().unwrap_or(0)];
    for bins in &targets {
        limits.iter_mut().zip(exponents(bins)).for_each(|(limit, amount)| *limit = amount.max(*limit));
    }
    let bits = targets.iter().map(|bins| bins::bits(&identity, bins)).fold(0.0, f64::max);
    Ring::new(None).admit(bits, job).map_err(|error| error.help("use fewer points"))?;

    if substitute::may_be_shorter(group, &inner)?
        && let Ok(table) = Shape::new(limits.clone(), bits / 8.0, job)
        && let Some(steps) = substitute::steps_if_shorter(group, &table, limits.len() as f64 + 1.0, &inner)?
    {
        job.admit("this count", Cost { seconds: steps * sum_seconds(bits) / 4.0, bytes: 0.0 }, "")?;
        let series = substitute::evaluate(group, &|length| Ok(table.power_sum(length)), &table, &inner)?;
        return Ok(targets.iter().map(|bins| series.coefficient(table.index(&exponents(bins)))).collect());
    }

    let step = targets.len().div_ceil(8);
    let separately = |shape: &CycleType| {
        targets.iter().step_by(step).map(|bins| bins::seconds(shape, bins)).sum::<f64>() * step as f64
    };
    let together = |shape: &CycleType| bins::by_cycles_seconds(shape, &limits, bits);
    let classes = admitted_classes(group, |shape| separately(shape).min(together(shape)), &inner)?;
    let sums = sum_units(&classes, targets.len(), job, |unit| {
        let mut sums = vec![Natural::ZERO; targets.len()];
        classes.visit(unit, &mut |shape, count| {
            let mut pairs = sums.iter_mut().zip(&targets);
            if targets.len() > 1 && together(shape) < separately(shape) {
                let table = Shape::new(limits.clone(), bits / 8.0, job)?;
                let series = bins::by_cycles(shape, &vec![1; limits.len() + 1], &table, job)?;
                pairs.for_each(|(sum, bins)| {
                    sum.add_mul_assign(series.coefficient(table.index(&exponents(bins))), count)
                });
                return Ok(());
            }
            job.check()?;
            pairs.try_for_each(|(sum, bins)| {
                bins::fixed(shape, bins, job).map(|ways| sum.add_mul_assign(ways, count))
            })
        })?;
        Ok(sums)
    })?;
    let order = group.order(job)?;
    Ok(sums.into_iter().map(|sum| mean(sum, order)).collect())
}

fn with_joint_group(pattern: &Pattern, keeping: &Keeping, repeats: f64, job: &Job) -> Result<Natural> {
    let seconds =
        keeping.iter().map(|(types, _)| bins::seconds(&types[0], &pattern.bins(types)) * repeats).sum();
    job.admit("this count", Cost { seconds, bytes: 0.0 }, "")?;
    let fixed =
        keeping.iter().map(|(types, count)| Ok(bins::fixed(&types[0], &pattern.bins(types), job)? * count));
    Ok(mean(fixed.sum::<Result<Natural>>()?, &keeping.iter().map(|term| &term.1).sum()))
}

fn with_color_group(
    group: &Group,
    pattern: &Pattern,
    keeping: &Keeping,
    repeats: f64,
    job: &Job,
) -> Result<Natural> {
    let used = |types: &[CycleType]| pattern.bins(types);
    let odd = || {
        keeping.iter().any(|(types, _)| used(types).iter().filter(|bin| bin.period % 2 == 0).count() % 2 == 1)
    };
    if let Some(count) = on_giant(group, &pattern.amounts, odd, job)? {
        return Ok(count);
    }
    let (inner, step) = (job.inner(), keeping.len().div_ceil(8));
    let seconds = |shape: &CycleType| {
        keeping.iter().step_by(step).map(|term| bins::seconds(shape, &used(&term.0))).sum::<f64>()
    };
    let classes = admitted_classes(group, |shape| seconds(shape) * step as f64 * repeats, &inner)?;
    let total = sum_classes(&classes, job, |shape| {
        keeping.iter().map(|(types, count)| Ok(bins::fixed(shape, &used(types), job)? * count)).sum()
    })?;
    Ok(mean(total, &(group.order(job)? * keeping.iter().map(|term| &term.1).sum::<Natural>())))
}

/// The colors of each amount are permuted in every way. Only color cycles that can take some cycle of
/// points are tried, which for a cyclic or dihedral group leaves few.
fn with_interchangeable_colors(group: &Group, pattern: &Pattern, repeats: f64, job: &Job) -> Result<Natural> {
    let blocks: Vec<(u64, u64)> =
        pattern.amounts.iter().copied().zip(pattern.sizes()).filter(|block| block.0 > 0).collect();
    if let Some(count) = on_giant(group, &pattern.amounts, || true, job)? {
        return Ok(count);
    }
    let inner = job.inner();
    let plain = bins::sorted(
        blocks
            .iter()
            .flat_map(|&(amount, size)| std::iter::repeat_n(Bin { amount, period: 1 }, size as usize)),
    );
    let seconds = |shape: &CycleType| {
        let types: f64 = blocks
            .iter()
            .map(|&(amount, size)| restricted_partitions(size, &periods(shape, amount, size)))
            .product();
        types * bins::seconds(shape, &plain) * repeats
    };
    let classes = admitted_classes(group, seconds, &inner)?;
    let total = sum_classes(&classes, job, |shape| permute_blocks(shape, &blocks, &[], job))?;
    Ok(mean(
        total,
        &(group.order(job)? * blocks.iter().map(|block| Natural::factorial(block.1)).product::<Natural>()),
    ))
}

/// The periods up to `most` of the bins with this amount that the cycles of `shape` might fill.
fn periods(shape: &CycleType, amount: u64, most: u64) -> Vec<u64> {
    let fills = |&period: &u64| {
        let bin = Bin { amount, period };
        let lengths = shape.parts().iter().map(|part| part.0).filter(|&length| bin.takes(length));
        bin.points().is_multiple_of(lengths.fold(0, gcd))
    };
    (1..=most).filter(fills).collect()
}

/// Sums over the permutations of the blocks (amount, number of colors), after those that gave `chosen`.
fn permute_blocks(shape: &CycleType, blocks: &[(u64, u64)], chosen: &[Bin], job: &Job) -> Result<Natural> {
    let Some((&(amount, size), rest)) = blocks.split_first() else {
        job.check()?;
        return bins::fixed(shape, &bins::sorted(chosen.iter().copied()), job);
    };
    let (periods, mut sum) = (periods(shape, amount, size), Natural::ZERO);
    symmetric_classes(size, &|period| periods.binary_search(&period).is_ok(), &mut |on_colors, count| {
        let chosen: Vec<Bin> = chosen.iter().copied().chain(cycle_bins(amount, on_colors)).collect();
        sum += deeper(|| permute_blocks(shape, rest, &chosen, job))? * count;
        Ok(())
    })?;
    Ok(sum)
}
