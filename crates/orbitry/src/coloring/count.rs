//! The number of colorings: the front function, and the case of fixed colors in any amounts.

use std::collections::BTreeMap;

use malachite::Natural;
use malachite::base::num::basic::traits::{One, Zero};

use super::burnside::{CLASSES_STAGE, Ring, coarse_classes, log2, mean, sum_seconds, sum_units};
use super::{Coloring, Recolor, recolor};
use crate::combinat::binomials::big_binomial;
use crate::error::Result;
use crate::group::{Group, GroupKind};
use crate::job::Job;

/// Below this size, the colorings of a wreath product's block are counted exactly even under a modulus.
const SHORT_BITS: f64 = 1e4;

impl Coloring {
    /// The number of classes or, if `labeled`, of the colorings in them. The modulus is positive.
    pub fn count(&self, labeled: bool, modulus: Option<&Natural>, job: &Job) -> Result<Natural> {
        let ring = Ring::new(modulus);
        let colors = Natural::from(self.colors);
        let count = match (&self.content, &self.recolor) {
            _ if self.has_conditions() => self.count_with_conditions(labeled, &ring, job)?,
            (Some(content), _) => {
                self.content_counts(std::slice::from_ref(content), labeled, job)?.swap_remove(0)
            }
            _ if labeled || self.colors < 2 || self.degree() == 0 => {
                words(self.degree(), &colors, &ring, job)?
            }
            (None, Recolor::None) => classes(&self.group, &colors, &ring, job)?,
            (None, Recolor::Group(on_colors)) => {
                recolor::product_classes(&self.group, on_colors, &ring, job)?
            }
            (None, Recolor::Joint(joint)) => recolor::joint_classes(joint, self.degree(), &ring, job)?,
        };
        Ok(ring.reduce(count))
    }
}

fn words(points: u64, colors: &Natural, ring: &Ring, job: &Job) -> Result<Natural> {
    ring.admit(points as f64 * log2(colors), job)?;
    Ok(ring.pow(colors, points))
}

/// A number that equals, in the ring, the number of classes of colorings with this many colors.
pub(super) fn classes(group: &Group, colors: &Natural, ring: &Ring, job: &Job) -> Result<Natural> {
    let n = group.degree();
    if n < 2 || *colors < 2u32 {
        return words(n, colors, ring, job);
    }
    let inner = job.inner();
    let multisets = || binomial(colors + Natural::from(n - 1), n, job);
    let count = match group.recognized(job)?.kind() {
        GroupKind::Symmetric(_) => multisets()?,
        // A multiset splits in two exactly when all its colors differ.
        GroupKind::Alternating(_) => multisets()? + binomial(colors.clone(), n, job)?,
        GroupKind::Sum(g, h) => classes(g, colors, ring, &inner)? * classes(h, colors, ring, &inner)?,
        // The classes of a block are the colors of the blocks.
        GroupKind::Wreath(g, h) => {
            let block_ring = if ring.is_exact() || g.degree() as f64 * log2(colors) < SHORT_BITS {
                Ring::default()
            } else {
                ring.before_dividing(h.order(job)?)
            };
            classes(h, &classes(g, colors, &block_ring, &inner)?, ring, job)?
        }
        GroupKind::Product(g, h) if let Some(count) = super::rows::classes([g, h], colors, ring, job)? => {
            count
        }
        GroupKind::Generated { .. }
            if !job.resumes(CLASSES_STAGE)
                && let Some(parts) = group.recognized(job)?.decomposed(&inner)? =>
        {
            classes(&parts, colors, ring, job)?
        }
        _ => by_cycles(group, colors, ring, job)?,
    };
    Ok(ring.reduce(count))
}

pub(super) fn binomial(n: Natural, k: u64, job: &Job) -> Result<Natural> {
    if n < k {
        return Ok(Natural::ZERO);
    }
    let k = u64::try_from(&(&n - Natural::from(k))).map_or(k, |rest| rest.min(k));
    let bits = k as f64 * (log2(&n) - log2(&k.into()) + 1.5);
    // No modulus makes this cheaper, so none is offered.
    Ring::new(None).admit(bits, job).map_err(|error| error.help("use fewer points or fewer colors"))?;
    Ok(big_binomial(&n, k))
}

/// A symmetry with c cycles fixes colors^c colorings.
fn by_cycles(group: &Group, colors: &Natural, ring: &Ring, job: &Job) -> Result<Natural> {
    let exact_bits = group.degree() as f64 * log2(colors);
    ring.admit(exact_bits, job)?;
    let inner = job.inner();
    let classes = coarse_classes(group, 1, |_| sum_seconds(ring.bits(exact_bits)), &inner)?;
    let order = group.order(job)?;
    let wide = ring.before_dividing(order);
    let mut sums = sum_units(&classes, 1, job, |unit| {
        let mut by_cycles = BTreeMap::<u64, Natural>::from([(0, Natural::ZERO)]);
        classes.visit(unit, &mut |shape, count| {
            *by_cycles.entry(shape.cycles()).or_default() += count;
            job.check()
        })?;
        // Horner's rule, from the most cycles down.
        let (mut sum, mut previous) = (Natural::ZERO, None);
        for (cycles, count) in by_cycles.into_iter().rev() {
            job.check()?;
            let step = previous.replace(cycles).map_or(Natural::ONE, |more| wide.pow(colors, more - cycles));
            sum = wide.reduce(sum * step + count);
        }
        Ok(vec![sum])
    })?;
    Ok(mean(sums.swap_remove(0), order))
}
