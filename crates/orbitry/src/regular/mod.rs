//! Regular families of permutations: sets in which exactly r members map x to y, for all points x and y.
//!
//! This file settles the trivial cases and picks an engine. The complement of an r-regular family is
//! (h − r)-regular, where h is the order of a point's stabilizer, so engines see only r ≤ h/2.

pub mod bound;
pub mod check;
mod cover;
pub mod estimate;
mod find;
mod fourier;
pub mod list;
mod memoized;
mod montgomery;
mod primes;
mod search;
mod symmetry;
#[cfg(test)]
mod tests;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Parity;
use malachite::base::num::basic::traits::{One, Zero};

use self::cover::{Cover, MAX_ENTRIES, require_listable};
use self::estimate::{Interval, Settings};
use self::list::Lister;
use crate::arith::simd::Simd;
use crate::error::{Error, Result};
use crate::group::{Group, GroupKind, Perm, orbits};
use crate::job::Job;

const TRY_ESTIMATE: &str = "try `regular estimate`";

/// A point that no element of the group maps 0 to, if there is one.
pub fn unreachable_point(group: &Group, job: &Job) -> Result<Option<u64>> {
    use GroupKind::*;
    match *group.kind() {
        Symmetric(_) | Cyclic(_) | Dihedral(_) | Torus { .. } | Hypercube(_) | Alternating(3..) => Ok(None),
        Trivial(n) => Ok((n > 1).then_some(1)),
        _ => {
            let orbits = orbits(group.explicit_degree()?, group.generators(job)?);
            Ok(orbits.get(1).map(|orbit| orbit[0].into()))
        }
    }
}

/// A transitive group on at least one point.
struct Transitive<'a> {
    group: &'a Group,
    degree: u64,
    order: &'a Natural,
    /// The order h of a point's stabilizer: the greatest r.
    stabilizer: Natural,
}

impl<'a> Transitive<'a> {
    fn new(group: &'a Group, job: &Job) -> Result<Option<Transitive<'a>>> {
        if unreachable_point(group, job)?.is_some() {
            return Ok(None);
        }
        let (degree, order) = (group.degree(), group.order(&job.inner())?);
        Ok(Some(Transitive { group, degree, order, stabilizer: order / Natural::from(degree) }))
    }

    /// The transitive group in which r is possible. In any other, only r = 0 has a family.
    fn holding(group: &'a Group, r: u64, job: &Job) -> Result<Option<Transitive<'a>>> {
        Ok(Transitive::new(group, job)?.filter(|group| r <= group.stabilizer))
    }

    /// The lesser of r and h − r.
    fn reduced(&self, r: u64) -> u64 {
        u64::try_from(&(&self.stabilizer - Natural::from(r))).map_or(r, |rest| rest.min(r))
    }

    /// Half of h, or as much as a word holds.
    fn middle(&self) -> u64 {
        u64::try_from(&(&self.stabilizer >> 1u32)).unwrap_or(u64::MAX)
    }

    fn cover(&self, job: &Job) -> Result<Cover> {
        require_listable(self.order, self.degree)?;
        Cover::new(self.group.chain(&job.inner())?, job)
    }

    /// The counts for each r from `least` ≥ 1 to `greatest` ≤ h/2.
    fn counts(&self, least: u64, greatest: u64, job: &Job) -> Result<Vec<Natural>> {
        let rs = || Vec::from_iter(least as usize..=greatest as usize);
        if least > greatest {
            return Ok(Vec::new());
        }
        if self.degree <= fourier::MAX_DEGREE as u64 && self.group.is_symmetric(job)? {
            return fourier::count(self.degree as usize, &rs(), Simd::best(), job);
        }
        // Listing a large group takes too long for a refusal to wait for it.
        if *self.order > MAX_ENTRIES / 25 / self.degree {
            let cost =
                memoized::least_cost(self.order.approx_ln().exp(), self.degree as f64, greatest as f64);
            job.admit("this count", cost, TRY_ESTIMATE)?;
        }
        memoized::count(self.cover(job)?, &rs(), job)
    }
}

/// The number of r-regular families in a group on at least one point.
pub fn count(group: &Group, r: u64, job: &Job) -> Result<Natural> {
    if r == 0 {
        return Ok(Natural::ONE);
    }
    let Some(group) = Transitive::holding(group, r, job)? else { return Ok(Natural::ZERO) };
    match group.reduced(r) {
        0 => Ok(Natural::ONE),
        r => Ok(group.counts(r, r, job)?.remove(0)),
    }
}

/// The number of families for each r from 0 to the greatest that has any.
pub fn row(group: &Group, job: &Job) -> Result<Vec<Natural>> {
    let mut row = vec![Natural::ONE];
    if let Some(group) = Transitive::new(group, job)? {
        row.extend(group.counts(1, group.middle(), job)?);
        let mirrored = row.iter().rev().skip(usize::from(group.stabilizer.even()));
        row.extend(mirrored.cloned().collect::<Vec<_>>());
    }
    Ok(row)
}

/// An estimate of the number of r-regular families, or of them all.
pub fn estimate(group: &Group, r: Option<u64>, settings: Settings, job: &Job) -> Result<Interval> {
    let Some(transitive) = Transitive::holding(group, r.unwrap_or(0), job)? else {
        return Ok(Interval::exact(u32::from(r.unwrap_or(0) == 0).into()));
    };
    let (least, greatest, known) = match r.map(|r| transitive.reduced(r)) {
        Some(0) => return Ok(Interval::exact(Natural::ONE)),
        Some(r) => (r, r, 0),
        None if transitive.stabilizer == 1u32 => return Ok(Interval::exact(2u32.into())),
        None => (1, transitive.middle(), 2),
    };
    let cover = transitive.cover(job)?;
    let copies = |k: usize| if r.is_some() || 2 * k == cover.cell_size { 1 } else { 2 };
    let terms: Vec<_> = (least as usize..=greatest as usize).map(|k| (k, copies(k))).collect();
    estimate::estimate(cover, &terms, known, settings, job)
}

/// The r-regular families.
pub fn list(group: &Group, r: u64, job: &Job) -> Result<Lister> {
    if r == 0 {
        return Ok(Lister::Last(Some(Vec::new())));
    }
    match Transitive::holding(group, r, job)? {
        Some(group) => Ok(Lister::new(group.cover(job)?, r as usize)),
        None => Ok(Lister::Last(None)),
    }
}

/// An r-regular family, or one of the least r ≥ 1, in increasing order.
pub fn find(group: &Group, r: Option<u64>, job: &Job) -> Result<Option<Vec<Perm>>> {
    if r == Some(0) {
        return Ok(Some(Vec::new()));
    }
    match Transitive::holding(group, r.unwrap_or(1), job)? {
        Some(group) => find::find(&group, r, job),
        None => Ok(None),
    }
}

/// The error for a group or a family on no points.
pub fn no_points() -> Error {
    Error::input("regular families need at least one point: on none, every r fits every set")
}
