//! The exponent vectors of the multivariate bound, once each up to symmetry.
//!
//! A vector of n exponents is a *base* of n − 2 and a pair. Bases are numbered by their orbit under
//! permutations, translations and units, and a vector is counted at its bases of the least number.

use std::cmp::Reverse;

use smallvec::SmallVec;

use crate::error::Result;
use crate::job::Job;
use crate::sort::SharedSort;

type Exponents = SmallVec<[usize; 8]>;

const UNSEEN: u32 = u32::MAX;

/// An orbit of bases.
pub struct Base {
    /// The first is zero.
    pub exponents: Exponents,
    /// The ordered tuples in the orbit that begin with zero.
    pub weight: u64,
}

pub struct Bases {
    s: usize,
    pub orbits: Vec<Base>,
    /// The orbit of each tuple that begins with zero, by its digits in base s.
    numbers: Vec<u32>,
}

impl Bases {
    /// The orbits of `length` ≥ 1 exponents modulo s.
    pub fn new(length: usize, s: usize, units: &[usize], job: &Job) -> Result<Bases> {
        let multipliers = generators(s, units);
        let mut bases = Bases { s, orbits: Vec::new(), numbers: vec![UNSEEN; s.pow(length as u32 - 1)] };
        let tuple = |index: usize| {
            let mut rest = index;
            let mut tuple = Exponents::from_elem(0, length);
            tuple[1..].iter_mut().rev().for_each(|digit| (*digit, rest) = (rest % s, rest / s));
            tuple
        };
        let mut pending = Vec::new();
        for first in 0..bases.numbers.len() {
            if bases.numbers[first] != UNSEEN {
                continue;
            }
            job.check()?;
            let (number, mut weight) = (bases.orbits.len() as u32, 0);
            bases.numbers[first] = number;
            pending.push(first);
            while let Some(index) = pending.pop() {
                weight += 1;
                let mut tuple = tuple(index);
                let mut images: Exponents = multipliers
                    .iter()
                    .map(|k| tuple.iter().fold(0, |index, i| index * s + i * k % s))
                    .collect();
                tuple.rotate_left(1);
                images.push(bases.index(&tuple));
                tuple.swap(0, 1.min(length - 1));
                images.push(bases.index(&tuple));
                for image in images {
                    if std::mem::replace(&mut bases.numbers[image], number) == UNSEEN {
                        pending.push(image);
                    }
                }
            }
            bases.orbits.push(Base { exponents: tuple(first), weight });
        }
        // Early bases are in the most pairs, and a base costs the same whatever its weight. So sort by falling weight.
        let mut orbits: Vec<(usize, Base)> = bases.orbits.drain(..).enumerate().collect();
        orbits.shared_sort_by_key(|(_, base)| Reverse(base.weight));
        let mut renumbered = vec![0; orbits.len()];
        for (new, (old, base)) in (0..).zip(orbits) {
            renumbered[old] = new;
            bases.orbits.push(base);
        }
        bases.numbers.iter_mut().for_each(|number| *number = renumbered[*number as usize]);
        Ok(bases)
    }

    fn difference(&self, a: usize, b: usize) -> usize {
        if a >= b { a - b } else { a + self.s - b }
    }

    fn index(&self, tuple: &[usize]) -> usize {
        tuple.iter().fold(0, |index, &i| index * self.s + self.difference(i, tuple[0]))
    }

    /// The pairs x ≤ y that make no base of a lower number together with base `number`. A pair is in list
    /// t if it makes t other bases in the same orbit. Only every `slices`-th x is taken, from the `slice`-th.
    pub fn pairs(&self, number: usize, slice: usize, slices: usize) -> Vec<Vec<[u32; 2]>> {
        let base = &self.orbits[number].exponents;
        let length = base.len();
        let without = |i: usize, j: usize| -> Exponents {
            (0..length).filter(|&k| k != i && k != j).map(|k| base[k]).collect()
        };
        // Each new exponent alone may take the place of one in the base.
        let lacking_one: Vec<Exponents> = (0..length).map(|i| without(i, i)).collect();
        let extended = |rest: &[usize], x: usize| self.index(&[rest, &[x]].concat());
        let singles: Vec<(usize, usize)> = (0..self.s)
            .filter_map(|x| {
                Some((x, ties(number, lacking_one.iter().map(|rest| self.numbers[extended(rest, x)]))?))
            })
            .collect();
        // Both together may take the place of two.
        let lacking_two: Vec<Exponents> =
            (0..length).flat_map(|i| (0..i).map(move |j| without(i, j))).collect();
        let mut pairs = vec![Vec::new(); (length + 2) * (length + 1) / 2];
        for (i, &(x, x_ties)) in singles.iter().enumerate().skip(slice).step_by(slices) {
            let row = |rest: &Exponents| (extended(rest, x) * self.s, rest.first().copied().unwrap_or(x));
            let rows: Vec<(usize, usize)> = lacking_two.iter().map(row).collect();
            for &(y, y_ties) in &singles[i..] {
                let orbits = rows.iter().map(|&(row, origin)| self.numbers[row + self.difference(y, origin)]);
                if let Some(ties) = ties(number, orbits) {
                    pairs[x_ties + y_ties + ties].push([x as u32, y as u32]);
                }
            }
        }
        pairs
    }
}

/// How many of `orbits` are `number`, unless one is less.
fn ties(number: usize, mut orbits: impl Iterator<Item = u32>) -> Option<usize> {
    let number = number as u32;
    orbits.try_fold(0, |ties, orbit| (orbit >= number).then(|| ties + usize::from(orbit == number)))
}

/// A few units that generate them all.
fn generators(s: usize, units: &[usize]) -> Vec<usize> {
    let mut is_reached = vec![false; s];
    let (mut generators, mut reached) = (Vec::new(), vec![1]);
    is_reached[1] = true;
    for &unit in units {
        if is_reached[unit] {
            continue;
        }
        generators.push(unit);
        let mut next = 0;
        while let Some(&known) = reached.get(next) {
            if !std::mem::replace(&mut is_reached[known * unit % s], true) {
                reached.push(known * unit % s);
            }
            next += 1;
        }
    }
    generators
}
