//! The number of structures up to isomorphism, by the quickest method that applies.

use std::ops::RangeInclusive;

use super::laws::weighted;
use super::quadratic::Quadratic;
use super::signature::{Arrows, Kind};
use super::{Part, Signature, sweep};
use crate::arith::cycle_type::CycleType;
use crate::arith::weight::{Monomial, Weight};
use crate::error::{Error, Result};
use crate::job::Job;

pub(super) const WHAT: &str = "counting these structures up to isomorphism";

impl Signature {
    /// The weighted numbers of unlabeled structures of these sizes, which increase.
    pub fn count(&self, sizes: &[u64], job: &Job) -> Result<Vec<Weight>> {
        if let Some(models) = &self.laws {
            // The largest sizes, down to the first that the general search should count.
            let mut counts = Vec::new();
            for &n in sizes.iter().rev().take_while(|_| !self.is_marked()) {
                let Some(count) = self.count_by_augmentation(n, Vec::new(), job)? else { break };
                counts.push(Weight::constant(count));
            }
            let smaller =
                models.count(&weighted(0, Vec::new()), &sizes[..sizes.len() - counts.len()], job)?;
            return Ok(smaller.into_iter().chain(counts.into_iter().rev()).collect());
        }
        let largest = sizes.last().copied().unwrap_or(0);
        // Where no relation has two cells, every permutation fixes every structure.
        let is_trivial =
            |part: &Part| part.is_relation() && part.arity > 2 && part.cells().estimate(largest) <= 1.0;
        if !self.is_empty() && self.parts.iter().all(is_trivial) {
            return sizes.iter().map(|&n| self.fix(&CycleType::identity(n), job)).collect();
        }
        if let Some(enough) = self.points_of_bounded_tuples().filter(|&enough| enough < largest) {
            let mut fewer: Vec<_> = sizes.iter().map(|&n| n.min(enough)).collect();
            fewer.dedup();
            let counts = self.count(&fewer, job)?;
            return Ok((0..sizes.len()).map(|i| counts[i.min(counts.len() - 1)].clone()).collect());
        }
        match Quadratic::new(self, largest) {
            Some(method) => method.count(sizes, job),
            None => sweep::count(self, sizes, usize::MAX, job),
        }
    }

    /// How many points the tuples can touch, if every part has a bound and may be empty. Further points are all
    /// alike, and add no class.
    fn points_of_bounded_tuples(&self) -> Option<u64> {
        let touched =
            |part: &Part| Some(part.bound.filter(|_| part.tuples(2).0 == 0.0)?.saturating_mul(part.arity));
        let points = self.parts.iter().try_fold(0u64, |sum, part| Some(sum.saturating_add(touched(part)?)));
        points.filter(|_| !self.is_empty())
    }

    /// The count on n points by marker 0, which is the only one. It is right for these exponents at least.
    pub fn count_between(
        &self,
        n: u64,
        exponents: &RangeInclusive<u64>,
        labeled: bool,
        job: &Job,
    ) -> Result<Weight> {
        if let Some(models) = &self.laws {
            let (scope, k) = (weighted(n, vec![(0, exponents.clone())]), *exponents.start());
            if !labeled
                && k == *exponents.end()
                && let Some(count) = self.count_by_augmentation(n, vec![(0, k)], job)?
            {
                return Ok(Weight::term(Monomial::of(0, k), count.into()));
            }
            return match labeled {
                true => models.fix(&scope, &CycleType::identity(n), job),
                false => Ok(models.count(&scope, &[n], job)?.swap_remove(0)),
            };
        }
        let marked = || self.parts.iter().filter(|part| part.mark().is_some());
        let (least, room) =
            marked().map(|part| part.tuples(n)).fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
        let is_exact = least + room < (1u64 << 53) as f64;
        if least > 0.0 && !is_exact {
            return Err(Error::refused("these structures have too many tuples: the limit is 2^53"));
        }
        let (least, room) = (least as u64, room as u64);
        let (first, Some(last)) =
            (exponents.start().saturating_sub(least), exponents.end().checked_sub(least))
        else {
            return Ok(Weight::zero());
        };
        if first > room {
            return Ok(Weight::zero());
        }
        // Complements pair the structures that hold k optional tuples with those that lack k.
        let has_complements = marked()
            .all(|part| !part.multi && matches!(part.kind, Kind::Relation { arrows: Arrows::Any, .. }));
        let mirrored = is_exact && has_complements && room - first < last.min(room);
        let most = if mirrored { room - first } else { last.min(room) };
        // Those k tuples touch few points, and the other points are all alike. This cut is sharper than
        // `points_of_bounded_tuples`, and stored sums depend on each, so neither can take the other's place.
        let is_sparse = |part: &Part| {
            part.mark().is_some() && !matches!(part.kind, Kind::Relation { arrows: Arrows::One, .. })
        };
        let arity = self.parts.iter().map(|part| part.arity).max().unwrap_or(0);
        let points =
            if !labeled && self.parts.iter().all(is_sparse) { n.min(arity.saturating_mul(most)) } else { n };
        let limit = (most as usize).saturating_add(1);
        let counts = match labeled {
            true => self.fix_up_to(&CycleType::identity(n), limit, job)?,
            false => sweep::count(self, &[points], limit, job)?.swap_remove(0),
        };
        let offset = self.least_weight(points).exponent(0);
        let moved = |(monomial, count): (Monomial, _)| {
            let held = monomial.exponent(0) - offset;
            (Monomial::of(0, least + if mirrored { room - held } else { held }), count)
        };
        Ok(counts.into_terms().map(moved).collect())
    }

    /// What to try when the count is refused.
    pub(super) fn way_on(&self) -> &'static str {
        if Part::operation(1, &[]).is_ok_and(|mapping| self.parts == [mapping]) {
            "`Mapping` has the same structures, and is quick at any size"
        } else {
            "try a smaller size, --labeled, or --shard on many machines"
        }
    }
}
