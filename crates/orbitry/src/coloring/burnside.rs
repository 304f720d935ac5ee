//! Burnside's lemma: the number of classes is the mean number of colorings that a symmetry fixes.

use malachite::base::num::arithmetic::traits::{DivMod, ModPow, Pow, UnsignedAbs};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};

use crate::arith::cycle_type::CycleType;
use crate::error::Result;
use crate::group::{Classes, Group, GroupKind};
use crate::job::{Cost, Job, Units};

/// The time to produce one class of a group.
const CLASS_SECONDS: f64 = 5e-7;

pub const CLASSES_STAGE: &str = "summing over classes";

/// The integers, or the integers modulo a number.
#[derive(Clone, Default)]
pub struct Ring(Option<Natural>);

impl Ring {
    pub fn new(modulus: Option<&Natural>) -> Ring {
        Ring(modulus.cloned())
    }

    /// The ring in which to find a multiple of `divisor` whose quotient is wanted in this one. The
    /// modulus is multiplied by the divisor, so the two may share factors.
    pub fn before_dividing(&self, divisor: &Natural) -> Ring {
        Ring(self.0.as_ref().map(|modulus| modulus * divisor))
    }

    pub fn modulus(&self) -> Option<&Natural> {
        self.0.as_ref()
    }

    pub fn is_exact(&self) -> bool {
        self.0.is_none()
    }

    pub fn reduce(&self, value: Natural) -> Natural {
        match &self.0 {
            Some(modulus) => value % modulus,
            None => value,
        }
    }

    pub fn pow(&self, base: &Natural, exponent: u64) -> Natural {
        match &self.0 {
            Some(modulus) => (base % modulus).mod_pow(Natural::from(exponent), modulus),
            None => base.pow(exponent),
        }
    }

    /// The size of the numbers that stand for one of `exact` bits.
    pub fn bits(&self, exact: f64) -> f64 {
        self.0.as_ref().map_or(exact, |modulus| exact.min(modulus.significant_bits() as f64))
    }

    /// Refuses an answer of `exact` bits if it is too long to compute and print.
    pub fn admit(&self, exact: f64, job: &Job) -> Result<()> {
        let bits = self.bits(exact);
        let way_on = if self.is_exact() { "--mod M gives it modulo M" } else { "" };
        job.admit("a number this large", Cost { seconds: 2e-7 * bits, bytes: 2.0 * bits }, way_on)
    }
}

/// log₂ of a number, and 0 for 0.
pub fn log2(value: &Natural) -> f64 {
    if *value == 0u32 { 0.0 } else { value.approx_ln() / std::f64::consts::LN_2 }
}

/// A logarithm rounded down alike on every machine. The offset keeps whole ones, whose last digits may differ
/// between machines, away from the step.
pub fn portable_floor(logarithm: f64) -> f64 {
    (logarithm + 0.123).floor()
}

/// About how long a product with this many bits takes.
pub fn product_seconds(bits: f64) -> f64 {
    3e-8 + bits * (1e-12 * bits / 64.0).min(3e-9)
}

/// About how long a sum with this many bits takes.
pub fn sum_seconds(bits: f64) -> f64 {
    1e-8 + 1e-11 * bits
}

/// The sum of the fixed colorings divided by the number of symmetries.
pub fn mean(total: Natural, order: &Natural) -> Natural {
    let (classes, remainder) = total.div_mod(order);
    assert_eq!(remainder, 0u32, "Burnside's sum is a multiple of the order");
    classes
}

/// The classes of a group, once a sum over them that takes `seconds` for each type has been admitted.
pub fn admitted_classes<'a>(
    group: &'a Group,
    seconds: impl Fn(&CycleType) -> f64,
    inner: &'a Job,
) -> Result<Classes<'a>> {
    let count = group.class_estimate(inner)?;
    let admit = |each: f64| {
        let cost = Cost { seconds: count * (CLASS_SECONDS + each), bytes: 0.0 };
        inner.admit("the sum over this group's classes", cost, "--shard shares it among machines")
    };
    admit(0.0)?;
    let classes = group.classes(inner)?;
    let examples = classes.examples();
    admit(examples.iter().map(seconds).sum::<f64>() / examples.len().max(1) as f64)?;
    Ok(classes)
}

/// As [`admitted_classes`], for a sum that depends on each length only through its greatest common
/// divisor with `period`. The types of a generated group may then be too many to list.
pub fn coarse_classes<'a>(
    group: &'a Group,
    period: u64,
    seconds: impl Fn(&CycleType) -> f64,
    job: &'a Job,
) -> Result<Classes<'a>> {
    let group = group.recognized(job)?;
    match group.kind() {
        GroupKind::Generated { .. } if period > 0 => group.census_classes(period, job),
        _ => admitted_classes(group, seconds, job),
    }
}

/// The entrywise sum of `entries` numbers for each unit of the classes.
pub fn sum_units(
    classes: &Classes<'_>,
    entries: usize,
    job: &Job,
    unit: impl Fn(usize) -> Result<Vec<Natural>> + Sync,
) -> Result<Vec<Natural>> {
    let units = Units { stage: CLASSES_STAGE, count: classes.units };
    let mut sums = job.sum_units(units, |index| Ok(unit(index)?.into_iter().map(Integer::from).collect()))?;
    sums.resize(entries, Integer::default());
    Ok(sums.into_iter().map(Integer::unsigned_abs).collect())
}

/// The sum of `fixed` over all elements of the classes.
pub fn sum_classes(
    classes: &Classes<'_>,
    job: &Job,
    fixed: impl Fn(&CycleType) -> Result<Natural> + Sync,
) -> Result<Natural> {
    let sums = sum_units(classes, 1, job, |unit| {
        let mut sum = Natural::default();
        classes.visit(unit, &mut |shape, count| {
            sum += fixed(shape)? * count;
            job.check()
        })?;
        Ok(vec![sum])
    });
    Ok(sums?.swap_remove(0))
}
