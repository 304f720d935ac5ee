//! A group's elements in classes of one cycle type, streamed, so that a sum over them needs no memory.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{DivExact, Factorial};
use malachite::base::num::basic::traits::One;

use super::wreath::{wreath_estimate, wreath_steps, wreath_terms};
use super::{Term, Visit};
use crate::arith::cycle_type::CycleType;
use crate::arith::number::divisors;
use crate::combinat::conjugacy::{complete, rotations, short_cycles, symmetric_classes};
use crate::combinat::induced::{beside, on_all_subsets, on_pairs, on_register, on_subsets, on_tuples};
use crate::combinat::partitions::{partition_estimate, partitions};
use crate::error::{Error, Result};
use crate::group::{Census, Detail, Group, GroupKind, cached};
use crate::job::{Cost, Job};

/// A list is cut into units of this many classes.
const UNIT_TERMS: usize = 256;

type Unit<'a> = dyn Fn(usize, &mut Visit<'_>) -> Result<()> + Sync + 'a;

/// The classes, in numbered units. Several classes may have the same cycle type.
pub struct Classes<'a> {
    pub units: usize,
    unit: Box<Unit<'a>>,
}

impl<'a> Classes<'a> {
    fn new(units: usize, unit: impl Fn(usize, &mut Visit<'_>) -> Result<()> + Sync + 'a) -> Classes<'a> {
        Classes { units, unit: Box::new(unit) }
    }

    fn listed(terms: impl AsRef<[Term]> + Sync + 'a) -> Classes<'a> {
        Classes::new(terms.as_ref().len().div_ceil(UNIT_TERMS), move |unit, visit| {
            let mut terms = terms.as_ref()[unit * UNIT_TERMS..].iter().take(UNIT_TERMS);
            terms.try_for_each(|(shape, count)| visit(shape, count))
        })
    }

    /// Each class of `self` with each term of `others`.
    fn paired(self, others: &'a [Term], join: fn(&CycleType, &CycleType) -> CycleType) -> Classes<'a> {
        let chunks: Vec<&[Term]> = others.chunks(others.len().div_ceil(16)).collect();
        Classes::new(self.units * chunks.len(), move |unit, visit| {
            self.visit(unit / chunks.len(), &mut |a, m| {
                chunks[unit % chunks.len()].iter().try_for_each(|(b, n)| visit(&join(a, b), &(m * n)))
            })
        })
    }

    /// Calls `visit` with the cycle type and the size of each class of a unit.
    pub fn visit(&self, unit: usize, visit: &mut Visit<'_>) -> Result<()> {
        (self.unit)(unit, visit)
    }

    /// The types of a few classes from all over the list, for estimates.
    pub fn examples(&self) -> Vec<CycleType> {
        let step = self.units.div_ceil(16).max(1);
        let mut examples = Vec::new();
        for unit in (step / 2..self.units).step_by(step) {
            let enough = examples.len() + 4 * 16 / self.units.min(16);
            // The only failure is the one that stops the visit.
            let _ = self.visit(unit, &mut |shape, _| {
                examples.push(shape.clone());
                if examples.len() < enough { Ok(()) } else { Err(Error::cancelled()) }
            });
        }
        examples
    }
}

/// The action that a construction on one group induces on cycle types.
pub fn induced_type(kind: &GroupKind, shape: &CycleType) -> CycleType {
    match *kind {
        GroupKind::OnSubsets(_, None) => on_all_subsets(shape),
        GroupKind::OnSubsets(_, Some(k)) => on_subsets(shape, k),
        GroupKind::OnTuples(_, k) => on_tuples(shape, k),
        _ => shape.clone(),
    }
}

impl Group {
    /// About how many [`Group::classes`] there are. It does no more work than those need anyway.
    pub fn class_estimate(&self, job: &Job) -> Result<f64> {
        let group = self.recognized(job)?;
        cached(&group.class_estimate, || {
            Ok(match &group.kind {
                _ if group.degree < 2 => 1.0,
                GroupKind::Symmetric(n) | GroupKind::Alternating(n) => partition_estimate(*n),
                GroupKind::Hypercube(d) => {
                    (0..=*d).map(|i| partition_estimate(i) * partition_estimate(d - i)).sum()
                }
                GroupKind::Torus { rows, columns } => {
                    (divisors(*rows).len() * divisors(*columns).len()) as f64
                }
                GroupKind::Sum(g, h) | GroupKind::Product(g, h) => {
                    g.type_estimate(job)? * h.type_estimate(job)?
                }
                GroupKind::OnSubsets(g, _) | GroupKind::OnTuples(g, _) => g.class_estimate(job)?,
                GroupKind::Wreath(g, h) => {
                    let (block, top) = (g.type_estimate(job)?, h.type_estimate(job)?);
                    let least = if h.degree > 1 { top.max(block * block / 4.0) } else { block };
                    if least > super::QUICK_TERMS {
                        least
                    } else {
                        wreath_estimate(g.cycle_index(job)?, h.cycle_index(job)?)
                    }
                }
                _ => group.cycle_index(job)?.terms.len() as f64,
            })
        })
        .copied()
    }

    /// The classes as a [`Census`] finds them, with lengths only up to [`Detail::period`].
    pub fn census_classes(&self, period: u64, job: &Job) -> Result<Classes<'static>> {
        let census =
            Census::new(self.shared_chain(job)?.clone(), Detail { period, ..Detail::default() }, job)?;
        Ok(Classes::listed(census.terms()))
    }

    /// The classes. The caller has admitted the time for [`Group::class_estimate`] of them.
    pub fn classes<'a>(&'a self, job: &'a Job) -> Result<Classes<'a>> {
        let group = self.recognized(job)?;
        if let Some(index) = group.cycle_index.get() {
            return Ok(Classes::listed(index.terms()));
        }
        let n = group.degree;
        Ok(match &group.kind {
            _ if n < 2 => Classes::listed([(CycleType::identity(n), Natural::ONE)]),
            GroupKind::Trivial(_) => Classes::listed([(CycleType::identity(n), Natural::ONE)]),
            GroupKind::Cyclic(_) | GroupKind::Dihedral(2) => Classes::listed(Vec::from_iter(rotations(n))),
            GroupKind::Dihedral(_) => {
                let reflections = if n % 2 == 1 { vec![(1, n)] } else { vec![(0, n / 2), (2, n / 2)] };
                let reflections = reflections
                    .into_iter()
                    .map(|(fixed, count)| (CycleType::involution(n, fixed), count.into()));
                Classes::listed(rotations(n).chain(reflections).collect::<Vec<_>>())
            }
            GroupKind::Alternating(_) => symmetric(n, true, job)?,
            GroupKind::Symmetric(_) => symmetric(n, false, job)?,
            &GroupKind::Torus { rows, columns } => {
                let (down, across) = (Vec::from_iter(rotations(rows)), Vec::from_iter(rotations(columns)));
                Classes::new(down.len(), move |unit, visit| {
                    let (a, m) = &down[unit];
                    across.iter().try_for_each(|(b, n)| visit(&on_pairs(a, b), &(m * n)))
                })
            }
            &GroupKind::Hypercube(d) => hypercube(d, job)?,
            GroupKind::Generated { .. } => group.census_classes(0, job)?,
            GroupKind::Named(named) => match named.cycle_types(job)? {
                Some(terms) => Classes::listed(terms),
                None => group.census_classes(0, job)?,
            },
            GroupKind::Sum(g, h) | GroupKind::Product(g, h) => {
                let (many, few) =
                    if g.type_estimate(job)? >= h.type_estimate(job)? { (g, h) } else { (h, g) };
                // The factor with many types is streamed only if no merging of equal types would pay.
                let merges = many.type_estimate(job)? < many.class_estimate(job)?;
                let left =
                    if merges { Classes::listed(many.cycle_index(job)?.terms()) } else { many.classes(job)? };
                let join = if matches!(group.kind, GroupKind::Sum(..)) { beside } else { on_pairs };
                left.paired(few.cycle_index(job)?.terms(), join)
            }
            GroupKind::Wreath(g, h) => {
                let (block, top) = (g.cycle_index(job)?, h.cycle_index(job)?);
                let terms = wreath_estimate(block, top);
                let (bytes, steps) = (group.term_bytes(job)?, wreath_steps(block, h.degree));
                let cost = Cost { seconds: terms * steps * bytes * 1e-9, bytes: 3.0 * terms * bytes };
                job.admit("this wreath product's cycle index", cost, "")?;
                Classes::listed(wreath_terms(block, top, job)?)
            }
            GroupKind::OnSubsets(g, _) | GroupKind::OnTuples(g, _) => {
                let inner = g.classes(job)?;
                Classes::new(inner.units, move |unit, visit| {
                    inner.visit(unit, &mut |shape, count| visit(&induced_type(&group.kind, shape), count))
                })
            }
        })
    }
}

/// A unit is a choice of the short cycles.
fn symmetric(n: u64, only_even: bool, job: &Job) -> Result<Classes<'static>> {
    let longest = (n / 18).min(3);
    admit_units((n as f64).powi(3) / 36.0, job)?;
    let (shorts, order) = (short_cycles(n, longest), Natural::factorial(n));
    Ok(Classes::new(shorts.len(), move |unit, visit| {
        let short = &shorts[unit];
        let count = (&order).div_exact(short.centralizer_order());
        complete(short, &count, n - short.size(), longest + 1, &|_| true, &mut |shape, count| {
            if only_even && !shape.is_even() { Ok(()) } else { visit(shape, count) }
        })
    }))
}

/// A class is a pair of partitions: the cycles of axes that reverse an even, and an odd, number of them.
/// A unit is a choice of the odd ones.
fn hypercube(d: u64, job: &Job) -> Result<Classes<'static>> {
    admit_units((0..=d).map(partition_estimate).sum(), job)?;
    let twisted: Vec<CycleType> = (0..=d).flat_map(partitions).collect();
    Ok(Classes::new(twisted.len(), move |unit, visit| {
        let twisted = &twisted[unit];
        let registers = twisted.parts().iter().map(|&(l, m)| on_tuples(&on_register(l, 2, true), m));
        let on_twisted = registers.fold(CycleType::identity(1), |all, register| on_pairs(&all, &register));
        let rest = d - twisted.size();
        let ways = Natural::factorial(d).div_exact(Natural::factorial(rest) * twisted.centralizer_order());
        symmetric_classes(rest, &|_| true, &mut |plain, count| {
            let size = (count * &ways) << (d - twisted.cycles() - plain.cycles());
            visit(&on_pairs(&on_twisted, &on_all_subsets(plain)), &size)
        })
    }))
}

fn admit_units(units: f64, job: &Job) -> Result<()> {
    job.admit("this group's classes", Cost { seconds: 1e-6 * units, bytes: 300.0 * units }, "")
}
