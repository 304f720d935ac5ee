//! All symmetries of a wrapped board: a dihedral group on each axis, and the transposition of a square.

use malachite::Natural;

use super::{Board, NamedGroup};
use crate::arith::cycle_type::CycleType;
use crate::combinat::induced::{from_fixed_points, on_pairs};
use crate::error::Result;
use crate::group::index::Term;
use crate::group::{Group, GroupKind, Perm, action};
use crate::job::Job;

#[derive(Debug, Clone, Copy)]
pub struct MirroredTorus {
    pub rows: u64,
    pub columns: u64,
}

/// The order of the dihedral group on n points.
fn dihedral_order(n: u64) -> Natural {
    (if n > 2 { 2 * n } else { n }).into()
}

/// The type of (x, y) ↦ (a(y), b(x)), from that of ab. Its square acts on each axis as a conjugate of ab.
fn transposing(product: &CycleType) -> CycleType {
    let order = product.order().expect("it divides 2n");
    let fixed = |power| product.power(power).multiplicity(1);
    from_fixed_points(2 * order, |power| if power % 2 == 1 { fixed(power) } else { fixed(power / 2).pow(2) })
}

impl NamedGroup for MirroredTorus {
    fn degree(&self) -> Option<u64> {
        self.rows.checked_mul(self.columns)
    }

    fn order(&self) -> Natural {
        (dihedral_order(self.rows) * dihedral_order(self.columns)) << u32::from(self.rows == self.columns)
    }

    fn generators(&self, job: &Job) -> Result<Vec<Perm>> {
        let (rows, columns) = (self.rows as usize, self.columns as usize);
        let (down, across) =
            (Group::new(GroupKind::Dihedral(self.rows))?, Group::new(GroupKind::Dihedral(self.columns))?);
        let mut generators = Vec::new();
        generators
            .extend(down.generators(job)?.iter().map(|g| action::on_pairs(g, &Perm::identity(columns))));
        generators.extend(across.generators(job)?.iter().map(|g| action::on_pairs(&Perm::identity(rows), g)));
        if rows == columns {
            generators.push(Perm::from_fn(rows * rows, |cell| cell % rows * rows + cell / rows));
        }
        Ok(generators)
    }

    fn cycle_types(&self, job: &Job) -> Result<Option<Vec<Term>>> {
        let (down, across) =
            (Group::new(GroupKind::Dihedral(self.rows))?, Group::new(GroupKind::Dihedral(self.columns))?);
        let (across, mut terms) = (across.cycle_index(job)?, Vec::new());
        for (a, m) in down.cycle_index(job)?.terms() {
            job.check()?;
            terms.extend(across.terms().iter().map(|(b, n)| (on_pairs(a, b), m * n)));
            if self.rows == self.columns {
                terms.push((transposing(a), m * across.order()));
            }
        }
        Ok(Some(terms))
    }

    fn board(&self) -> Option<Board> {
        Some(Board { sides: vec![self.rows, self.columns], wraps: true })
    }
}
