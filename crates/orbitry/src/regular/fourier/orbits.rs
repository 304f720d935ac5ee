//! Sets of character vectors, up to the symmetries that keep a part's factor G.
//!
//! With m = n − 1, a *facet* is m vectors, a *ridge* is m − 1, and a term of the sum is a simplex of
//! m + 1. The symmetries reorder the vectors, translate them all, permute the coordinates, and multiply
//! by a unit modulo q. The last of these turns G into a Galois conjugate, so lookups report the unit.

use std::cmp::Reverse;

use smallvec::SmallVec;

use crate::combinat::arrangements::arrangements;
use crate::combinat::binomials::checked_binomial;
use crate::error::Result;
use crate::job::Job;
use crate::regular::primes::units;
use crate::sort::SharedSort;

/// A vector of Z_q^m modulo the constants: its digits in base q, once the last is made zero.
pub type Vector = u16;
pub type Vectors = SmallVec<[Vector; 8]>;

/// A table's entry is a facet's number, followed by a unit's number in this many bits.
pub const UNIT_BITS: u32 = 4;
/// The largest q.
pub const MAX_MODULUS: usize = 1 << UNIT_BITS;
const UNSEEN: u32 = u32::MAX;

/// The vectors, with tables of their sums and of their images under the linear symmetries.
pub struct Space {
    pub q: usize,
    pub m: usize,
    pub size: usize,
    pub units: Vec<usize>,
    /// The number of the product of two numbered units.
    pub unit_product: [[u8; MAX_MODULUS]; MAX_MODULUS],
    sums: Vec<Vector>,
    negatives: Vec<Vector>,
    maps: Vec<Linear>,
}

/// A permutation of the coordinates, times a unit.
struct Linear {
    unit: u8,
    inverse_unit: u8,
    forward: Vec<Vector>,
    backward: Vec<Vector>,
}

impl Space {
    pub fn new(m: usize, q: usize) -> Space {
        let (size, units) = (q.pow(m as u32 - 1), units(q));
        let number = |unit: usize| units.iter().position(|&u| u == unit % q).expect("a unit") as u8;
        let mut unit_product = [[0; MAX_MODULUS]; MAX_MODULUS];
        for (row, a) in unit_product.iter_mut().zip(&units) {
            row.iter_mut().zip(&units).for_each(|(product, b)| *product = number(a * b));
        }
        // The lowest digits add modulo q, and the sum of the others is an earlier entry.
        let mut sums: Vec<Vector> = (0..size as Vector).collect();
        for a in 1..size {
            for high in 0..size / q {
                let above = sums[a / q * size + high] * q as Vector;
                sums.extend((a % q..q).chain(0..a % q).map(|low| above + low as Vector));
            }
        }
        let image = |v: usize, order: &[u8], unit: usize| {
            let digits = coordinates(v as Vector, q);
            let digit = |i: usize| (digits[order[i] as usize] + q - digits[order[m - 1] as usize]) * unit % q;
            (0..m - 1).rev().fold(0, |image, i| image * q + digit(i)) as Vector
        };
        let orders = arrangements(m);
        let negatives = (0..size).map(|v| image(v, &orders[0], q - 1)).collect();
        let mut maps = Vec::new();
        for order in &orders {
            for (&unit, products) in units.iter().zip(&unit_product) {
                let forward: Vec<Vector> = (0..size).map(|v| image(v, order, unit)).collect();
                let mut backward = vec![0; size];
                forward.iter().zip(0..).for_each(|(&image, v)| backward[image as usize] = v);
                let inverse_unit = products.iter().position(|&product| product == 0).expect("a unit") as u8;
                maps.push(Linear { unit: number(unit), inverse_unit, forward, backward });
            }
        }
        Space { q, m, size, units, unit_product, sums, negatives, maps }
    }

    /// v + `offset`, for every v.
    fn translation(&self, offset: Vector) -> &[Vector] {
        &self.sums[offset as usize * self.size..][..self.size]
    }

    fn difference(&self, a: Vector, b: Vector) -> Vector {
        self.translation(self.negatives[b as usize])[a as usize]
    }
}

/// A vector's coordinates, padded with zeros.
pub fn coordinates(vector: Vector, q: usize) -> [usize; 8] {
    let mut rest = u32::from(vector);
    std::array::from_fn(|_| {
        let digit = rest % q as u32;
        rest /= q as u32;
        digit as usize
    })
}

/// An orbit of ridges.
struct Ridge {
    vectors: Vectors,
    /// The ordered tuples in the orbit that begin with zero.
    weight: u64,
    /// The linear maps that keep the ridge, each with the vector that is first moved to zero.
    stabilizer: Vec<(u16, Vector)>,
}

/// How a ridge arises from its orbit's own: vector `origin` is moved to zero, and `map` is applied.
#[derive(Clone, Copy)]
struct Origin {
    ridge: u32,
    map: u16,
    origin: Vector,
}

/// An orbit of facets: a ridge's own vectors and one more.
#[derive(Clone, Copy)]
pub struct Facet {
    ridge: u32,
    apex: Vector,
    /// The ordered tuples in the orbit that begin with zero.
    pub weight: u64,
}

/// The orbits of facets, numbered so that those on one ridge are together.
pub struct Orbits {
    pub space: Space,
    pub facets: Vec<Facet>,
    ridges: Vec<Ridge>,
    /// `ranks[i][v]` is C(v + i, i + 1). Their sum numbers a sorted tuple.
    ranks: Vec<Vec<usize>>,
    origins: Vec<Origin>,
    /// For each orbit of ridges and each apex, the facet and the unit that it has been multiplied by.
    entries: Vec<u32>,
}

/// The facets on one ridge, by their apex.
pub struct Star<'a> {
    ridge: usize,
    backward: &'a [Vector],
    translation: &'a [Vector],
    /// A further unit by which the entries are to be multiplied.
    pub unit: u8,
    inverse_unit: u8,
}

impl Star<'_> {
    /// The apex that makes the same facet on the orbit's own ridge.
    #[inline(always)]
    pub fn carry(&self, apex: Vector) -> usize {
        self.translation[self.backward[apex as usize] as usize] as usize
    }
}

impl Orbits {
    pub fn new(m: usize, q: usize, job: &Job) -> Result<Orbits> {
        let space = Space::new(m, q);
        let choose =
            |v: usize, i: usize| checked_binomial((v + i) as u64, i as u64 + 1).expect("v is short") as usize;
        let ranks = (0..m - 2).map(|i| (0..=space.size).map(|v| choose(v, i)).collect()).collect();
        let mut orbits =
            Orbits { space, facets: vec![], ridges: vec![], ranks, origins: vec![], entries: vec![] };
        orbits.find_ridges(job)?;
        orbits.find_facets(job)?;
        Ok(orbits)
    }

    /// The number of a ridge that has been sorted, and so begins with zero.
    fn rank(&self, ridge: &[Vector]) -> usize {
        self.ranks.iter().zip(&ridge[1..]).map(|(ranks, &v)| ranks[v as usize]).sum()
    }

    fn find_ridges(&mut self, job: &Job) -> Result<()> {
        let space = &self.space;
        let count = self.ranks.last().map_or(1, |ranks| ranks[space.size]);
        let mut origins = vec![Origin { ridge: UNSEEN, map: 0, origin: 0 }; count];
        let mut vectors = Vectors::from_elem(0, space.m - 1);
        for rank in 0..count {
            if origins[rank].ridge == UNSEEN {
                job.check()?;
                let mut ridge = Ridge { vectors: vectors.clone(), weight: 0, stabilizer: Vec::new() };
                for &origin in &vectors {
                    let moved: Vectors = vectors.iter().map(|&v| space.difference(v, origin)).collect();
                    for (linear, map) in space.maps.iter().zip(0..) {
                        let mut image: Vectors = moved.iter().map(|&v| linear.forward[v as usize]).collect();
                        image.sort_unstable();
                        let image_rank = self.rank(&image);
                        if origins[image_rank].ridge == UNSEEN {
                            origins[image_rank] = Origin { ridge: self.ridges.len() as u32, map, origin };
                            ridge.weight += orderings(&image[1..]);
                        }
                        if image_rank == rank {
                            ridge.stabilizer.push((map, origin));
                        }
                    }
                }
                self.ridges.push(ridge);
            }
            // The next sorted tuple, with the last vector the most significant.
            if let Some(i) = (1..vectors.len()).find(|&i| vectors.get(i + 1) != Some(&vectors[i])) {
                vectors[i] += 1;
                vectors[1..i].fill(0);
            }
        }
        self.origins = origins;
        Ok(())
    }

    fn find_facets(&mut self, job: &Job) -> Result<()> {
        let space = &self.space;
        let mut entries = vec![UNSEEN; self.ridges.len() * space.size];
        // Early facets are in the most simplices, and a facet costs the same whatever its weight. So sort by falling weight.
        let mut order: Vec<usize> = (0..self.ridges.len()).collect();
        order.shared_sort_by_key(|&ridge| Reverse(self.ridges[ridge].weight));
        for ridge in order {
            job.check()?;
            for apex in 0..space.size {
                if entries[ridge * space.size + apex] != UNSEEN {
                    continue;
                }
                let mut facet = Facet { ridge: ridge as u32, apex: apex as Vector, weight: 0 };
                let vectors = self.vectors(&facet);
                for (i, &opposite) in vectors.iter().enumerate() {
                    let star = self.star(&vectors, i);
                    let (own, apex) = (&self.ridges[star.ridge], star.carry(opposite) as Vector);
                    for &(map, origin) in &own.stabilizer {
                        let linear = &space.maps[map as usize];
                        let image = linear.forward[space.difference(apex, origin) as usize];
                        let entry = &mut entries[star.ridge * space.size + image as usize];
                        if *entry == UNSEEN {
                            let unit = space.unit_product[linear.unit as usize][star.inverse_unit as usize];
                            *entry = (self.facets.len() as u32) << UNIT_BITS | u32::from(unit);
                            facet.weight += own.weight;
                        }
                    }
                }
                self.facets.push(facet);
            }
        }
        self.entries = entries;
        Ok(())
    }

    /// The facet's vectors, the apex last.
    pub fn vectors(&self, facet: &Facet) -> Vectors {
        let mut vectors = self.ridges[facet.ridge as usize].vectors.clone();
        vectors.push(facet.apex);
        vectors
    }

    /// The star of the ridge that lacks a facet's apex. It carries each apex to itself.
    pub fn own_star(&self, facet: &Facet) -> Star<'_> {
        let identity = self.space.translation(0);
        Star {
            ridge: facet.ridge as usize,
            backward: identity,
            translation: identity,
            unit: 0,
            inverse_unit: 0,
        }
    }

    /// The star of the ridge that lacks a facet's vector number `omitted`.
    pub fn star(&self, facet: &[Vector], omitted: usize) -> Star<'_> {
        let space = &self.space;
        let first = facet[usize::from(omitted == 0)];
        let kept = facet[..omitted].iter().chain(&facet[omitted + 1..]);
        let mut ridge: Vectors = kept.map(|&v| space.difference(v, first)).collect();
        ridge.sort_unstable();
        let origin = self.origins[self.rank(&ridge)];
        let linear = &space.maps[origin.map as usize];
        Star {
            ridge: origin.ridge as usize,
            backward: &linear.backward,
            translation: space.translation(space.difference(origin.origin, linear.backward[first as usize])),
            unit: linear.unit,
            inverse_unit: linear.inverse_unit,
        }
    }

    /// The entries of a star, by carried apex.
    pub fn entries(&self, star: &Star<'_>) -> &[u32] {
        &self.entries[star.ridge * self.space.size..][..self.space.size]
    }
}

/// The different orders of a sorted list.
fn orderings(sorted: &[Vector]) -> u64 {
    let factorial = |k: usize| (1..=k as u64).product::<u64>();
    sorted.chunk_by(|a, b| a == b).fold(factorial(sorted.len()), |count, run| count / factorial(run.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_orbits_hold_every_tuple_once() {
        for (m, q) in [(2, 3), (3, 2), (3, 4), (3, 10), (4, 3), (4, 5), (5, 2)] {
            let orbits = Orbits::new(m, q, &Job::new()).unwrap();
            let tuples = (orbits.space.size as u64).pow(m as u32 - 1);
            assert_eq!(
                orbits.facets.iter().map(|facet| facet.weight).sum::<u64>(),
                tuples,
                "m = {m}, q = {q}"
            );
        }
    }
}
