//! Colorings in any amounts when symmetries also permute the colors: de Bruijn's theorem, and Wagner's
//! extension to joint groups.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Factorial;
use malachite::base::num::basic::traits::{One, Zero};

use super::burnside::{
    Ring, admitted_classes, coarse_classes, log2, mean, product_seconds, sum_classes, sum_seconds,
};
use super::series::Shape;
use super::{count, set_partitions, substitute};
use crate::arith::cycle_type::CycleType;
use crate::arith::number::{lcm, log2_factorial};
use crate::error::Result;
use crate::group::{Census, Detail, Group, GroupKind, split_by_tag};
use crate::job::{Cost, Job};

/// The symmetric group on more colors than this is averaged over without listing its types.
const LISTED_COLORS: u64 = 10;

/// The colors that a cycle of this length can start with: those that come back after that many steps.
fn returning(length: u64, on_colors: &CycleType) -> u64 {
    on_colors.parts().iter().filter(|part| length.is_multiple_of(part.0)).map(|(d, count)| d * count).sum()
}

/// A multiple of the length of every cycle of colors; 0 where no other fits.
fn period(colors: u64) -> u64 {
    (1..=colors).try_fold(1, lcm).unwrap_or(0)
}

/// The number of colorings that a symmetry with these cycle types fixes.
pub fn fixed(on_points: &CycleType, on_colors: &CycleType, ring: &Ring) -> Natural {
    let mut powers = CycleType::default();
    for &(length, count) in on_points.parts() {
        match returning(length, on_colors) {
            0 => return Natural::ZERO,
            choices => powers.add(choices, count),
        }
    }
    powers
        .parts()
        .iter()
        .fold(Natural::ONE, |all, &(base, count)| ring.reduce(all * ring.pow(&base.into(), count)))
}

/// The classes under a group on `degree` points followed by the colors.
pub fn joint_classes(joint: &Group, degree: u64, ring: &Ring, job: &Job) -> Result<Natural> {
    let tags: Vec<u32> = (0..joint.degree()).map(|point| u32::from(point >= degree)).collect();
    let order = joint.order(job)?;
    let wide = ring.before_dividing(order);
    let mut total = Natural::ZERO;
    let detail = Detail { tags: &tags, period: period(joint.degree() - degree), for_sampling: false };
    for (tagged, count) in Census::new(joint.shared_chain(job)?.clone(), detail, job)?.terms() {
        job.check()?;
        let types = split_by_tag(&tagged, 2);
        total += fixed(&types[0], &types[1], &wide) * count;
    }
    Ok(mean(total, order))
}

/// The classes under the direct product of a group on the points and one on the colors.
pub fn product_classes(group: &Group, on_colors: &Group, ring: &Ring, job: &Job) -> Result<Natural> {
    let (group, on_colors, inner) = (group.recognized(job)?, on_colors.recognized(job)?, job.inner());
    let n = group.degree();
    let symmetric_points = matches!(group.kind(), GroupKind::Symmetric(_));
    let usable;
    let on_colors = match *on_colors.kind() {
        GroupKind::Trivial(k) => return count::classes(group, &k.into(), ring, job),
        GroupKind::Symmetric(k) if symmetric_points => {
            admit_multisets(n, k.min(n), 1, job)?;
            return invariant_multisets(n, 1..=k.min(n), job);
        }
        GroupKind::Symmetric(k) => {
            // No coloring uses more colors than there are points.
            usable = Group::new(GroupKind::Symmetric(k.min(n)))?;
            &usable
        }
        _ => on_colors,
    };
    let k = on_colors.degree();
    let exact_bits = n as f64 * log2(&k.into());

    if symmetric_points && k <= n {
        let index = on_colors.cycle_index(&inner)?;
        admit_multisets(n, k, index.terms().len(), job)?;
        let each = index
            .terms()
            .iter()
            .map(|(shape, count)| Ok(invariant_multisets(n, shape.lengths(), job)? * count));
        return Ok(mean(each.sum::<Result<Natural>>()?, index.order()));
    }
    let constants = Shape::new(Vec::new(), 0.0, job)?;
    if let Some(steps) = substitute::steps_if_shorter(group, &constants, 1.0, &inner)? {
        let seconds = steps * product_seconds(exact_bits / 16.0);
        let classes = admitted_classes(on_colors, |_| seconds, &inner)?;
        let total = sum_classes(&classes, job, |shape| {
            let figure = |length| Ok(constants.constant(returning(length, shape).into()));
            Ok(substitute::evaluate(group, &figure, &constants, &inner)?.into_coefficient(0))
        })?;
        return Ok(mean(total, on_colors.order(job)?));
    }

    ring.admit(exact_bits, job)?;
    if k > LISTED_COLORS && matches!(on_colors.kind(), GroupKind::Symmetric(_)) {
        let bits = ring.bits(exact_bits) + log2_factorial(k as f64);
        let classes = admitted_classes(group, |shape| set_partitions::seconds(shape, k, bits), &inner)?;
        let order = group.order(job)? * Natural::factorial(k);
        let wide = ring.before_dividing(&order);
        return Ok(mean(
            sum_classes(&classes, job, |shape| set_partitions::fixed(shape, k, &wide, job))?,
            &order,
        ));
    }
    let terms = on_colors.cycle_index(&inner)?.terms();
    let seconds = terms.len() as f64 * (2e-7 + product_seconds(ring.bits(exact_bits)));
    let classes = coarse_classes(group, period(k), |_| seconds, &inner)?;
    let order = group.order(job)? * on_colors.order(job)?;
    let wide = ring.before_dividing(&order);
    let total = sum_classes(&classes, job, |shape| {
        terms.iter().map(|(colors, count)| job.check().map(|()| fixed(shape, colors, &wide) * count)).sum()
    })?;
    Ok(mean(total, &order))
}

fn admit_multisets(n: u64, cycles: u64, times: usize, job: &Job) -> Result<()> {
    let bits = (cycles as f64 * (n as f64).log2()).min(4.0 * (n as f64).sqrt() + cycles as f64);
    let seconds = times as f64 * n as f64 * cycles as f64 * sum_seconds(bits);
    job.admit("this count", Cost { seconds, bytes: n as f64 * (24.0 + bits / 8.0) }, "")
}

/// The number of ways to write n as a sum of multiples of the given lengths, one of each.
fn invariant_multisets(n: u64, lengths: impl Iterator<Item = u64>, job: &Job) -> Result<Natural> {
    let mut ways = vec![Natural::ZERO; n as usize + 1];
    ways[0] = Natural::ONE;
    for length in lengths {
        for size in length as usize..ways.len() {
            job.check()?;
            let (smaller, rest) = ways.split_at_mut(size);
            rest[0] += &smaller[size - length as usize];
        }
    }
    Ok(ways.swap_remove(n as usize))
}
