//! The order of a group.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{Factorial, Pow};
use malachite::base::num::basic::traits::One;

use super::{Group, GroupKind, Part};
use crate::arith::number::log2_factorial;
use crate::error::Result;
use crate::job::{Cost, Job};

impl Group {
    /// The number of different permutations.
    pub fn order(&self, job: &Job) -> Result<&Natural> {
        super::cached(&self.order, || {
            let n = self.degree;
            if n < 2 {
                return Ok(Natural::ONE);
            }
            let admit =
                |bits: f64| job.admit("this group's order", Cost { seconds: 1e-7 * bits, bytes: bits }, "");
            let factorial = || admit(log2_factorial(n as f64)).map(|()| Natural::factorial(n));
            Ok(match &self.kind {
                GroupKind::Generated { .. } => self.chain(job)?.order(),
                GroupKind::Trivial(_) => Natural::ONE,
                GroupKind::Cyclic(_) | GroupKind::Torus { .. } | GroupKind::Dihedral(2) => n.into(),
                GroupKind::Dihedral(_) => (2 * n).into(),
                GroupKind::Alternating(_) => factorial()? >> 1u32,
                GroupKind::Symmetric(_) => factorial()?,
                &GroupKind::Grid { rows, columns, reflections } => {
                    let turns: u32 = if rows == columns { 4 } else { 2 };
                    (turns << u32::from(reflections && rows.min(columns) > 1)).into()
                }
                &GroupKind::Hypercube(d) => Natural::factorial(d) << d,
                &GroupKind::Solid { solid, reflections, .. } => {
                    ((2 * solid.count(Part::Edges)) << u32::from(reflections)).into()
                }
                GroupKind::Sum(g, h) | GroupKind::Product(g, h) => g.order(job)? * h.order(job)?,
                GroupKind::Wreath(g, h) => {
                    let block = g.order(job)?;
                    admit(block.approx_ln() / 2f64.ln() * h.degree as f64)?;
                    block.pow(h.degree) * h.order(job)?
                }
                GroupKind::OnSubsets(g, _) | GroupKind::OnTuples(g, _) => g.order(job)?.clone(),
            })
        })
    }
}
