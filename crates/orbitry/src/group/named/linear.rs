//! The general linear group over a finite field, and its affine and projective versions.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{DivExact, Pow};

use super::field::Field;
use super::{NamedGroup, matrix_classes};
use crate::arith::number::factor;
use crate::error::{Error, Result};
use crate::group::Perm;
use crate::group::index::Term;
use crate::job::Job;

/// What the points are. They are numbered in the lexicographic order of their coordinates.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Geometry {
    /// The nonzero vectors.
    Linear,
    /// All vectors, with the translations.
    Affine,
    /// The lines through 0, each as its vector whose first nonzero coordinate is 1.
    Projective,
}

#[derive(Debug, Clone, Copy)]
pub struct MatrixGroup {
    pub(super) geometry: Geometry,
    pub(super) dimension: u64,
    /// The size of the field, and its characteristic.
    pub(super) q: u64,
    pub(super) p: u64,
}

impl MatrixGroup {
    pub fn new(geometry: Geometry, dimension: u64, q: u64) -> Result<MatrixGroup> {
        match factor(q.max(1))[..] {
            [(p, _)] => Ok(MatrixGroup { geometry, dimension, q, p }),
            _ => Err(Error::input(format!("there is no field of {q} elements, as {q} is not a prime power"))),
        }
    }

    /// The point of a vector.
    fn point(&self, coordinates: &[usize], field: &Field) -> usize {
        let q = self.q as usize;
        let number = |divisor| coordinates.iter().fold(0, |number, &x| number * q + field.divide(x, divisor));
        match (self.geometry, coordinates.iter().position(|&x| x != 0)) {
            (Geometry::Linear, _) => number(1) - 1,
            (Geometry::Projective, Some(first)) => {
                // The lines whose first nonzero coordinate comes later are (place − 1) / (q − 1).
                let place = q.pow((coordinates.len() - 1 - first) as u32);
                number(coordinates[first]) - place + (place - 1) / (q - 1)
            }
            _ => number(1),
        }
    }

    /// The coordinates of a point.
    fn vector(&self, point: usize, coordinates: &mut [usize]) {
        let q = self.q as usize;
        let mut number = point + usize::from(self.geometry == Geometry::Linear);
        if self.geometry == Geometry::Projective {
            let mut place = 1;
            while number >= place {
                (number, place) = (number - place, place * q);
            }
            number += place;
        }
        for x in coordinates.iter_mut().rev() {
            (*x, number) = (number % q, number / q);
        }
    }
}

impl NamedGroup for MatrixGroup {
    fn degree(&self) -> Option<u64> {
        let vectors = u128::from(self.q).checked_pow(self.dimension.try_into().ok()?)?;
        match self.geometry {
            Geometry::Linear => (vectors - 1).try_into().ok(),
            Geometry::Affine => vectors.try_into().ok(),
            Geometry::Projective => ((vectors - 1) / u128::from(self.q - 1)).try_into().ok(),
        }
    }

    fn order(&self) -> Natural {
        let power = |exponent| Natural::from(self.q).pow(exponent);
        let matrices: Natural = (0..self.dimension).map(|i| power(self.dimension) - power(i)).product();
        match self.geometry {
            Geometry::Linear => matrices,
            Geometry::Affine => matrices * power(self.dimension),
            Geometry::Projective => matrices.div_exact(Natural::from(self.q - 1)),
        }
    }

    /// A dilation, a transvection and a cycle of the coordinates have every elementary matrix as a product.
    fn generators(&self, job: &Job) -> Result<Vec<Perm>> {
        let field = Field::new(self.p as usize, self.q as usize, job)?;
        let moving = |change: &dyn Fn(&mut [usize])| {
            let mut coordinates = vec![0; self.dimension as usize];
            job.check()?;
            Ok(Perm::from_fn(self.degree().unwrap_or_default() as usize, |point| {
                self.vector(point, &mut coordinates);
                change(&mut coordinates);
                self.point(&coordinates, &field)
            }))
        };
        let mut generators = vec![moving(&|x| x[0] = field.divide(x[0], field.primitive()))?];
        if self.dimension > 1 {
            generators.push(moving(&|x| x[0] = field.add(x[0], x[1]))?);
            generators.push(moving(&|x| x.rotate_left(1))?);
        }
        if self.geometry == Geometry::Affine {
            generators.push(moving(&|x| x[0] = field.add(x[0], 1))?);
        }
        Ok(generators)
    }

    fn cycle_types(&self, job: &Job) -> Result<Option<Vec<Term>>> {
        matrix_classes::cycle_types(self, job).map(Some)
    }
}
