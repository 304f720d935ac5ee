//! The symmetries of a box of cells in any dimension: the signed permutations of its axes that keep the sides.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{DivExact, Factorial};
use malachite::base::num::basic::traits::One;

use super::{Board, NamedGroup};
use crate::arith::cycle_type::CycleType;
use crate::combinat::induced::{on_pairs, on_register, on_tuples};
use crate::combinat::partitions::{partition_estimate, partitions};
use crate::error::Result;
use crate::group::Perm;
use crate::group::index::Term;
use crate::job::{Cost, Job};

#[derive(Debug, Clone)]
pub struct Grid {
    pub sides: Vec<u64>,
    /// Without them, only the symmetries of determinant 1.
    pub reflections: bool,
}

/// Signed permutations of some axes that have one cycle type on the cells, and one determinant.
struct Class {
    shape: CycleType,
    is_rotation: bool,
    size: Natural,
}

impl Grid {
    /// Each side of two or more cells, with its number of axes.
    fn long_axes(&self) -> CycleType {
        self.sides.iter().filter(|&&side| side > 1).map(|&side| (side, 1)).collect()
    }

    /// Reversing a side of one cell moves nothing, and makes any reflection a rotation.
    fn has_every_symmetry(&self) -> bool {
        self.reflections || self.sides.contains(&1)
    }

    /// The permutation of the cells that changes their coordinates in this way.
    fn moving(&self, change: impl Fn(&mut [u64])) -> Perm {
        let mut cell = vec![0; self.sides.len()];
        Perm::from_fn(self.sides.iter().product::<u64>() as usize, |number| {
            let mut rest = number as u64;
            for (coordinate, side) in cell.iter_mut().zip(&self.sides).rev() {
                (*coordinate, rest) = (rest % side, rest / side);
            }
            change(&mut cell);
            cell.iter().zip(&self.sides).fold(0, |number, (coordinate, side)| number * side + coordinate)
                as usize
        })
    }
}

/// The classes of the signed permutations of equal axes. A class is a pair of partitions: the cycles of axes
/// that reverse an even, and an odd, number of them.
fn signed_classes(side: u64, axes: u64) -> Vec<Class> {
    let on_cells = |cycles: &CycleType, twisted| {
        let registers = cycles.parts().iter().map(|&(l, m)| on_tuples(&on_register(l, side, twisted), m));
        registers.fold(CycleType::identity(1), |all, register| on_pairs(&all, &register))
    };
    let mut classes = Vec::new();
    for twisted in (0..=axes).flat_map(partitions) {
        for plain in partitions(axes - twisted.size()) {
            let (cycles, centralizer) =
                (twisted.cycles() + plain.cycles(), twisted.centralizer_order() * plain.centralizer_order());
            classes.push(Class {
                shape: on_pairs(&on_cells(&twisted, true), &on_cells(&plain, false)),
                is_rotation: (axes - plain.cycles()).is_multiple_of(2),
                size: Natural::factorial(axes).div_exact(centralizer) << (axes - cycles),
            });
        }
    }
    classes
}

impl NamedGroup for Grid {
    fn degree(&self) -> Option<u64> {
        let product = self.sides.iter().try_fold(1u64, |cells, &side| cells.checked_mul(side));
        if self.sides.contains(&0) { Some(0) } else { product }
    }

    fn order(&self) -> Natural {
        let axes = self.long_axes();
        let all: Natural =
            axes.parts().iter().map(|&(_, count)| Natural::factorial(count) << count).product();
        all >> u32::from(!self.has_every_symmetry())
    }

    /// For each axis a quarter turn with the next equal one, and a half turn with the next one if that differs.
    fn generators(&self, job: &Job) -> Result<Vec<Perm>> {
        let (sides, mut generators) = (&self.sides, Vec::new());
        for (i, &side) in sides.iter().enumerate() {
            job.check()?;
            if let Some(j) = (i + 1..sides.len()).find(|&j| sides[j] == side && side > 1) {
                generators.push(self.moving(|cell| (cell[i], cell[j]) = (cell[j], side - 1 - cell[i])));
            }
            if sides.get(i + 1).is_some_and(|&next| next != side) {
                generators
                    .push(self.moving(|cell| (i..i + 2).for_each(|k| cell[k] = sides[k] - 1 - cell[k])));
            }
        }
        if let Some(last) = sides.len().checked_sub(1).filter(|_| self.reflections) {
            generators.push(self.moving(|cell| cell[last] = sides[last] - 1 - cell[last]));
        }
        Ok(generators)
    }

    fn cycle_types(&self, job: &Job) -> Result<Option<Vec<Term>>> {
        let axes = self.long_axes();
        let pairs =
            |axes: u64| (0..=axes).map(|i| partition_estimate(i) * partition_estimate(axes - i)).sum::<f64>();
        let count: f64 = axes.parts().iter().map(|part| pairs(part.1)).product();
        job.admit("this group's classes", Cost { seconds: 1e-5 * count, bytes: 1e3 * count }, "")?;
        let mut classes =
            vec![Class { shape: CycleType::identity(1), is_rotation: true, size: Natural::ONE }];
        for &(side, count) in axes.parts() {
            let (earlier, own) = (std::mem::take(&mut classes), signed_classes(side, count));
            for a in &earlier {
                job.check()?;
                classes.extend(own.iter().map(|b| Class {
                    shape: on_pairs(&a.shape, &b.shape),
                    is_rotation: a.is_rotation == b.is_rotation,
                    size: &a.size * &b.size,
                }));
            }
        }
        classes.retain(|class| class.is_rotation || self.has_every_symmetry());
        Ok(Some(classes.into_iter().map(|class| (class.shape, class.size)).collect()))
    }

    fn board(&self) -> Option<Board> {
        Some(Board { sides: self.sides.clone(), wraps: false })
    }
}
