//! Polynomials in several variables, each cut off above some exponent, as dense arrays.

use malachite::base::num::arithmetic::traits::{AddMulAssign, DivExactAssign, UnsignedAbs};
use malachite::base::num::basic::traits::Zero;
use malachite::{Integer, Natural};

use crate::error::Result;
use crate::job::{Cost, Job};

/// The largest exponent of each variable. The first variable varies fastest in the array.
pub struct Shape {
    limits: Vec<u64>,
    /// The step in the array for each variable, and last the array's length.
    strides: Vec<usize>,
}

#[derive(Clone)]
pub struct Series(Vec<Integer>);

impl Series {
    /// A coefficient that is known to be a count.
    pub fn coefficient(&self, index: usize) -> Natural {
        self.0[index].unsigned_abs_ref().clone()
    }

    pub fn into_coefficient(mut self, index: usize) -> Natural {
        self.0.swap_remove(index).unsigned_abs()
    }

    pub fn add_multiple(&mut self, other: &Series, factor: &Integer) {
        self.0.iter_mut().zip(&other.0).for_each(|(sum, term)| sum.add_mul_assign(term, factor));
    }

    pub fn divide_exactly(&mut self, divisor: &Integer) {
        self.0.iter_mut().for_each(|coefficient| coefficient.div_exact_assign(divisor));
    }

    fn support(&self) -> impl Iterator<Item = (usize, &Integer)> {
        self.0.iter().enumerate().filter(|term| *term.1 != 0)
    }
}

impl Shape {
    /// The number of coefficients that these limits allow.
    pub fn size_of(limits: &[u64]) -> f64 {
        limits.iter().map(|&limit| limit as f64 + 1.0).product()
    }

    /// Admits `bytes` of memory for each coefficient.
    pub fn new(limits: Vec<u64>, bytes: f64, job: &Job) -> Result<Shape> {
        job.admit("this count", Cost { seconds: 0.0, bytes: Shape::size_of(&limits) * (bytes + 24.0) }, "")?;
        let mut strides = vec![1];
        limits.iter().for_each(|&limit| strides.push(strides[strides.len() - 1] * (limit as usize + 1)));
        Ok(Shape { limits, strides })
    }

    pub fn limits(&self) -> &[u64] {
        &self.limits
    }

    /// The position of a monomial. Missing exponents are 0.
    pub fn index(&self, exponents: &[u64]) -> usize {
        exponents.iter().zip(&self.strides).map(|(&exponent, stride)| exponent as usize * stride).sum()
    }

    fn exponent(&self, index: usize, variable: usize) -> u64 {
        (index % self.strides[variable + 1] / self.strides[variable]) as u64
    }

    pub fn constant(&self, value: Integer) -> Series {
        let mut coefficients = vec![Integer::ZERO; self.strides[self.limits.len()]];
        coefficients[0] = value;
        Series(coefficients)
    }

    /// 1 plus this power of each variable.
    pub fn power_sum(&self, exponent: u64) -> Series {
        let mut sum = self.constant(1.into());
        for (&limit, stride) in self.limits.iter().zip(&self.strides) {
            if exponent <= limit {
                sum.0[exponent as usize * stride] = 1.into();
            }
        }
        sum
    }

    /// Multiplies in place by `constant` plus the terms (variable, exponent, coefficient).
    pub fn multiply(
        &self,
        series: &mut Series,
        constant: u64,
        terms: &[(usize, u64, u64)],
        job: &Job,
    ) -> Result<()> {
        let mut exponents = self.limits.clone();
        for index in (0..series.0.len()).rev() {
            job.check()?;
            let (lower, rest) = series.0.split_at_mut(index);
            if constant != 1 {
                rest[0] *= Integer::from(constant);
            }
            for &(variable, exponent, coefficient) in terms.iter().filter(|term| term.1 <= exponents[term.0])
            {
                let source = &lower[index - exponent as usize * self.strides[variable]];
                if coefficient == 1 {
                    rest[0] += source;
                } else {
                    rest[0].add_mul_assign(source, Integer::from(coefficient));
                }
            }
            if let Some(variable) = exponents.iter().position(|&exponent| exponent > 0) {
                exponents[variable] -= 1;
                exponents[..variable].copy_from_slice(&self.limits[..variable]);
            }
        }
        Ok(())
    }

    /// Adds the product of `sparse` and `other` to `sum`, in time proportional to the terms of `sparse`.
    pub fn add_product(&self, sum: &mut Series, sparse: &Series, other: &Series, job: &Job) -> Result<()> {
        let row = self.strides.get(1).copied().unwrap_or(1);
        for (shift, factor) in sparse.support() {
            job.check()?;
            let fits = |&start: &usize| {
                (1..self.limits.len())
                    .all(|v| self.exponent(start, v) + self.exponent(shift, v) <= self.limits[v])
            };
            for start in (0..other.0.len()).step_by(row).filter(fits) {
                let terms = other.0[start..start + row - shift % row].iter().zip(&mut sum.0[start + shift..]);
                terms.filter(|pair| *pair.0 != 0).for_each(|(term, sum)| sum.add_mul_assign(term, factor));
            }
        }
        Ok(())
    }

    pub fn product(&self, sparse: &Series, other: &Series, job: &Job) -> Result<Series> {
        let mut product = self.constant(Integer::ZERO);
        self.add_product(&mut product, sparse, other, job)?;
        Ok(product)
    }
}
