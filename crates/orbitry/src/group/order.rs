//! The order of a group.

use std::f64::consts::LN_2;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{Factorial, Pow};
use malachite::base::num::basic::traits::One;

use super::{Group, GroupKind, cached};
use crate::arith::number::log2_factorial;
use crate::error::Result;
use crate::job::{Cost, Job};

impl Group {
    /// The number of different permutations.
    pub fn order(&self, job: &Job) -> Result<&Natural> {
        cached(&self.order, || {
            let n = self.degree;
            if n < 2 {
                return Ok(Natural::ONE);
            }
            if let Some(bits) = self.formula_bits(job)? {
                job.admit("this group's order", Cost { seconds: 1e-7 * bits, bytes: bits }, "")?;
            }
            Ok(match &self.kind {
                GroupKind::Generated { .. } => match self.model(job)? {
                    Some(model) => model.group.order(job)?.clone(),
                    None if self.degree > 64
                        && let Some(parts) = self.decomposed(job)? =>
                    {
                        parts.order(job)?.clone()
                    }
                    None => self.chain(job)?.order(),
                },
                GroupKind::Trivial(_) => Natural::ONE,
                GroupKind::Cyclic(_) | GroupKind::Torus { .. } | GroupKind::Dihedral(2) => n.into(),
                GroupKind::Dihedral(_) => (2 * n).into(),
                GroupKind::Alternating(_) => Natural::factorial(n) >> 1u32,
                GroupKind::Symmetric(_) => Natural::factorial(n),
                &GroupKind::Hypercube(d) => Natural::factorial(d) << d,
                GroupKind::Named(named) => named.order(),
                GroupKind::Sum(g, h) | GroupKind::Product(g, h) => g.order(job)? * h.order(job)?,
                GroupKind::Wreath(g, h) => g.order(job)?.pow(h.degree) * h.order(job)?,
                GroupKind::OnSubsets(g, _) | GroupKind::OnTuples(g, _) => g.order(job)?.clone(),
            })
        })
    }

    /// Whether it has every permutation of its points.
    pub fn is_symmetric(&self, job: &Job) -> Result<bool> {
        if matches!(self.kind, GroupKind::Symmetric(_)) {
            return Ok(true);
        }
        let order = self.order(job)?;
        let is_near = (order.approx_ln() / LN_2 - log2_factorial(self.degree as f64)).abs() < 0.5;
        Ok(is_near && *order == Natural::factorial(self.degree))
    }

    /// About log₂ of the order, which may be too large to compute.
    pub fn order_bits(&self, job: &Job) -> Result<f64> {
        let bits = || match self.formula_bits(job)? {
            Some(bits) => Ok(bits),
            None => Ok(self.order(job)?.approx_ln() / LN_2),
        };
        cached(&self.order_bits, bits).copied()
    }

    /// The same, for the kinds of group whose order can be vast.
    fn formula_bits(&self, job: &Job) -> Result<Option<f64>> {
        Ok(Some(match &self.kind {
            _ if self.degree < 2 => 0.0,
            GroupKind::Symmetric(n) | GroupKind::Alternating(n) => log2_factorial(*n as f64),
            GroupKind::Sum(g, h) | GroupKind::Product(g, h) => g.order_bits(job)? + h.order_bits(job)?,
            GroupKind::Wreath(g, h) => g.order_bits(job)? * h.degree as f64 + h.order_bits(job)?,
            GroupKind::OnSubsets(g, _) | GroupKind::OnTuples(g, _) => g.order_bits(job)?,
            _ => return Ok(None),
        }))
    }
}
