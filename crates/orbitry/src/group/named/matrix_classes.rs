//! The cycle indices of GL, AGL and PGL from the classes of matrices, after Fripertinger, *Cycle indices of
//! linear, affine, and projective groups*.
//!
//! A class has a partition for each irreducible polynomial: the sizes of its Jordan blocks. Its share of the
//! group is a product of one factor for each polynomial, and its cycles follow from those on the summands. So
//! the cycle index is a coefficient in a product of series, in which equal cycle types merge early.

use std::collections::BTreeMap;

use malachite::base::num::arithmetic::traits::{Pow, Reciprocal};
use malachite::base::num::basic::traits::One;
use malachite::{Natural, Rational};

use super::NamedGroup;
use super::linear::{Geometry, MatrixGroup};
use crate::arith::cycle_type::CycleType;
use crate::arith::number::{divisors, gcd, totient};
use crate::combinat::induced::on_pairs;
use crate::combinat::partitions::partitions;
use crate::error::{Error, Result};
use crate::group::index::Term;
use crate::job::{Cost, Job};
use crate::sort::SharedSort;

/// A cycle of lines. After `length` steps, a vector on one has been multiplied by the scalar with this logarithm.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Cycle {
    length: u64,
    scalar: u64,
}

/// The number of lines in the cycles of each kind, in order.
type Lines = Vec<(Cycle, u64)>;

/// For each dimension, the share of the matrices that act on the lines in each way.
type Series = Vec<BTreeMap<Lines, Rational>>;

struct Space<'a> {
    group: &'a MatrixGroup,
    /// The vectors of a line: q − 1 in projective space. Elsewhere it is 1, and a line is a nonzero vector.
    scalars: u64,
    job: &'a Job,
}

pub fn cycle_types(group: &MatrixGroup, job: &Job) -> Result<Vec<Term>> {
    let &MatrixGroup { geometry, dimension, q, .. } = group;
    if geometry == Geometry::Projective && dimension == 2 {
        return Ok(projective_line(group));
    }
    let vectors =
        q.checked_pow(dimension as u32).ok_or_else(|| Error::refused("this space has too many vectors"))?;
    let space = Space { group, scalars: if geometry == Geometry::Projective { q - 1 } else { 1 }, job };
    let kinds: Vec<_> = (1..=dimension).map(|degree| space.polynomials(degree)).collect::<Result<_>>()?;
    // There are about as many classes as vectors, and no more types than choices of the polynomials' kinds.
    let choices = (kinds[0].len() as f64 + 1.0).powi(dimension as i32) * divisors(vectors - 1).len() as f64;
    let types = choices.min(vectors as f64);
    job.admit("this group's classes", Cost { seconds: 2e-5 * types, bytes: 50.0 * types }, "")?;

    let mut series = space.one();
    for (kinds, degree) in kinds.iter().rev().zip((1..=dimension).rev()) {
        for (&root, &count) in kinds {
            // The translations go with x − 1, so that polynomial is left for later.
            let count = count - u64::from(geometry == Geometry::Affine && root.length == 1);
            series = space.times(&series, &space.power(space.primary(degree, root), count)?)?;
        }
    }
    let (order, mut terms) = (Rational::from(group.order()), BTreeMap::<CycleType, Rational>::new());
    let shape =
        |lines: &Lines| lines.iter().map(|(cycle, count)| (cycle.length, count / cycle.length)).collect();
    if geometry == Geometry::Affine {
        for (own, rest) in (0..=dimension).rev().zip(&series) {
            for (unipotent, share) in partitions(own).flat_map(|blocks| space.unipotent_maps(&blocks)) {
                job.check()?;
                for (lines, other) in rest {
                    let mut on_vectors: CycleType = shape(lines);
                    on_vectors.add(1, 1);
                    *terms.entry(on_pairs(&unipotent, &on_vectors)).or_default() += &share * other;
                }
            }
        }
    } else {
        series[dimension as usize]
            .iter()
            .for_each(|(lines, share)| *terms.entry(shape(lines)).or_default() += share);
    }
    let elements = |share| Natural::try_from(share * &order).expect("the classes have whole sizes");
    Ok(terms.into_iter().map(|(shape, share)| (shape, elements(share))).collect())
}

/// An element of PGL(2, q) other than 1 fixes one point, or lies in one cyclic group of order q − 1 or q + 1.
fn projective_line(&MatrixGroup { q, p, .. }: &MatrixGroup) -> Vec<Term> {
    let parabolic = (CycleType::from_iter([(1, 1), (p, q / p)]), Natural::from(q - 1) * Natural::from(q + 1));
    let mut terms = vec![(CycleType::identity(q + 1), Natural::ONE), parabolic];
    for (moved, others) in [(q - 1, q + 1), (q + 1, q - 1)] {
        let subgroups = (Natural::from(q) * Natural::from(others)) >> 1u32;
        terms.extend(divisors(moved).into_iter().skip(1).map(|order| {
            let shape = CycleType::from_iter([(1, q + 1 - moved), (order, moved / order)]);
            (shape, &subgroups * Natural::from(totient(order)))
        }));
    }
    terms
}

/// The dimension, over the polynomial's field, of the kernel of its i-th power.
fn nullity(blocks: &CycleType, i: u64) -> u64 {
    blocks.parts().iter().map(|&(size, count)| size.min(i) * count).sum()
}

/// The share of a class among the matrices: 1 over the order of its centralizer, for a field of this size.
fn share(blocks: &CycleType, field: u64) -> Rational {
    let power = |exponent| Rational::from(field).pow(exponent);
    let endomorphisms =
        blocks.parts().iter().map(|&(size, count)| nullity(blocks, size) * count).sum::<u64>();
    let invertible =
        blocks.parts().iter().flat_map(|part| 1..=part.1).map(|j| Rational::ONE - power(j).reciprocal());
    (power(endomorphisms) * invertible.product::<Rational>()).reciprocal()
}

impl Space<'_> {
    fn one(&self) -> Series {
        let mut series = vec![BTreeMap::new(); self.group.dimension as usize + 1];
        series[0].insert(Lines::new(), Rational::ONE);
        series
    }

    /// The irreducible polynomials of one degree other than x, counted by the cycle that a root makes.
    fn polynomials(&self, degree: u64) -> Result<BTreeMap<Cycle, u64>> {
        let units = |degree| self.group.q.pow(degree as u32) - 1;
        let subfields: Vec<u64> = divisors(degree).into_iter().filter(|&d| d < degree).map(units).collect();
        let is_new = |order: u64| subfields.iter().all(|units| units % order != 0);
        let (units, mut roots) = (units(degree), BTreeMap::new());
        if self.scalars == 1 {
            let orders = divisors(units).into_iter().filter(|&order| is_new(order));
            roots.extend(orders.map(|length| (Cycle { length, scalar: 0 }, totient(length))));
        } else {
            self.job.admit("this group's classes", Cost { seconds: 2e-7 * units as f64, bytes: 0.0 }, "")?;
            // The scalars are the powers of the generator whose exponents are multiples of `lines`.
            let lines = units / self.scalars;
            for exponent in (0..units).filter(|&exponent| is_new(units / gcd(units, exponent))) {
                self.job.check()?;
                let common = gcd(lines, exponent);
                *roots
                    .entry(Cycle { length: lines / common, scalar: exponent / common % self.scalars })
                    .or_default() += 1;
            }
        }
        Ok(roots.into_iter().map(|(cycle, roots)| (cycle, roots / degree)).collect())
    }

    /// The same cycle, gone round this many times.
    fn repeated(&self, cycle: Cycle, times: u64) -> Cycle {
        let scalar = u128::from(cycle.scalar) * u128::from(times) % u128::from(self.scalars);
        Cycle { length: cycle.length * times, scalar: scalar as u64 }
    }

    /// The least power of the characteristic from `height` up: the order of a Jordan block of that size.
    fn unipotent_order(&self, height: u64) -> u64 {
        std::iter::successors(Some(1), |power| Some(power * self.group.p))
            .find(|&power| power >= height)
            .unwrap_or(1)
    }

    /// The matrices whose characteristic polynomial is a power of one with this degree and root.
    fn primary(&self, degree: u64, root: Cycle) -> Series {
        let (field, mut series) = (self.group.q.pow(degree as u32), self.one());
        for blocks in (1..=self.group.dimension / degree).flat_map(partitions) {
            let kernel = |i| field.pow(nullity(&blocks, i) as u32);
            let heights = 1..=blocks.parts().last().map_or(0, |part| part.0);
            let lines = heights.map(|i| {
                (self.repeated(root, self.unipotent_order(i)), (kernel(i) - kernel(i - 1)) / self.scalars)
            });
            *series[(degree * blocks.size()) as usize].entry(merged(lines.collect())).or_default() +=
                share(&blocks, field);
        }
        series
    }

    /// The types and shares of the maps v ↦ Av + b, for unipotent A with these blocks. Such a map is a linear
    /// one in a space of one more dimension, where it lengthens the largest block in which b is not an image.
    fn unipotent_maps(&self, blocks: &CycleType) -> Vec<(CycleType, Rational)> {
        let (q, tallest) = (self.group.q, blocks.parts().last().map_or(0, |part| part.0));
        let (mut maps, mut taken) = (Vec::new(), 0);
        let each = share(blocks, q) / Rational::from(q.pow(blocks.cycles() as u32));
        let mut choices = 1;
        for &(lengthened, count) in [(0, 0)].iter().chain(blocks.parts()) {
            let (mut shape, mut lower) = (CycleType::default(), 0);
            for height in lengthened + 1..=tallest + 1 {
                let (points, length) = (q.pow(nullity(blocks, height) as u32), self.unipotent_order(height));
                // The points of one period are counted together, at the greatest height that has it.
                if height == length || height == tallest + 1 {
                    shape.add(length, (points - std::mem::replace(&mut lower, points)) / length);
                }
            }
            choices *= q.pow(count as u32);
            maps.push((shape, &each * Rational::from(choices - std::mem::replace(&mut taken, choices))));
        }
        maps
    }

    /// The lines of a direct sum: those of each summand, and those that lie in neither.
    fn direct_sum(&self, left: &Lines, right: &Lines) -> Lines {
        let mut lines = [&left[..], right].concat();
        for &(a, m) in left {
            for &(b, n) in right {
                let common = gcd(a.length, b.length);
                let (a, b) = (self.repeated(a, b.length / common), self.repeated(b, a.length / common));
                let turns = self.scalars / gcd(self.scalars, a.scalar.abs_diff(b.scalar));
                lines.push((self.repeated(a, turns), m * n * self.scalars));
            }
        }
        merged(lines)
    }

    fn times(&self, left: &Series, right: &Series) -> Result<Series> {
        let mut product = vec![BTreeMap::new(); left.len()];
        for (i, terms) in left.iter().enumerate() {
            for (sums, others) in product[i..].iter_mut().zip(right).filter(|(_, others)| !others.is_empty())
            {
                for (a, x) in terms {
                    self.job.check()?;
                    others.iter().for_each(|(b, y)| *sums.entry(self.direct_sum(a, b)).or_default() += x * y);
                }
            }
        }
        Ok(product)
    }

    /// By the binomial theorem, which needs few terms, as the series less 1 begins in dimension 1 or more.
    fn power(&self, mut series: Series, exponent: u64) -> Result<Series> {
        series[0].clear();
        let (mut sum, mut term) = (self.one(), self.one());
        for k in 1..=exponent.min(self.group.dimension) {
            term = self.times(&term, &series)?;
            for (sums, terms) in sum.iter_mut().zip(&mut term) {
                for (lines, share) in terms {
                    *share *= Rational::from_unsigneds(exponent - k + 1, k);
                    *sums.entry(lines.clone()).or_default() += &*share;
                }
            }
        }
        Ok(sum)
    }
}

fn merged(mut lines: Lines) -> Lines {
    lines.shared_sort();
    lines.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run.iter().map(|part| part.1).sum())).collect()
}
