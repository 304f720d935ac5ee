//! The orbits of a permutation on the cells of a table, counted without visiting a cell.
//!
//! A closed formula gives the number of cells that each power of the permutation fixes, and Möbius
//! inversion over the few possible orbit lengths does the rest.

use smallvec::{SmallVec, smallvec};

use crate::arith::number::{ShortDivisor, gcd};
use crate::combinat::binomials::binomial_estimate;
use crate::combinat::pair_orbits::for_each_pair_orbit;

/// Pairs (length, multiplicity) by increasing length: a cycle type, or the orbits on cells.
pub(super) type Census = SmallVec<[(u64, u64); 24]>;

/// The lists of `arity` points: tuples, multisets, tuples of distinct points, or sets.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cells {
    pub arity: u64,
    pub ordered: bool,
    pub distinct: bool,
}

/// The number of points that the d-th power of a permutation fixes.
pub(super) fn fixed_points(cycles: &[(u64, u64)], d: u64) -> u64 {
    let divides = |length| match (ShortDivisor::new(length), u32::try_from(d)) {
        (Some(length), Ok(d)) => length.divides(d),
        _ => d.is_multiple_of(length),
    };
    cycles.iter().map(|&(length, count)| u64::from(divides(length)) * length * count).sum()
}

/// [`fixed_points`] for many powers of one permutation.
#[inline]
pub(super) fn fixed_points_of_powers(cycles: &[(u64, u64)]) -> impl Fn(u64) -> u64 {
    let short = |&(length, count): &(u64, u64)| Some((ShortDivisor::new(length)?, length * count));
    let (mut terms, mut len) = ([(ShortDivisor::default(), 0); 16], 0);
    for (term, own) in terms.iter_mut().zip(cycles.iter().map_while(short)) {
        (*term, len) = (own, len + 1);
    }
    move |d| match u32::try_from(d) {
        Ok(d) if len == cycles.len() => {
            terms[..len].iter().map(|&(length, points)| u64::from(length.divides(d)) * points).sum()
        }
        _ => fixed_points(cycles, d),
    }
}

impl Cells {
    /// The number of cells on n points: exact below 2^53, and perhaps infinite.
    pub fn estimate(self, n: u64) -> f64 {
        let k = self.arity;
        match (self.ordered, self.distinct) {
            (_, true) if k > n => 0.0,
            (true, false) => (n as f64).powi(k as i32),
            (true, true) => (0..k.min(200)).map(|i| (n - i) as f64).product(),
            (false, _) if n == 0 => f64::from(k == 0),
            (false, true) => binomial_estimate(n - k, k),
            (false, false) => binomial_estimate(n - 1, k),
        }
    }

    /// Visits a length and a number of orbits, as [`Cells::orbits`] has them, but a length may come several
    /// times. Without `diagonal`, the cells (x, …, x) are left out.
    #[inline]
    pub fn for_each_orbit(
        self,
        cycles: &[(u64, u64)],
        reversed: bool,
        diagonal: bool,
        mut visit: impl FnMut(u64, u64),
    ) {
        if self.arity == 2 {
            return for_each_pair_orbit(cycles, reversed, |pairs| {
                let loops = if diagonal && !self.distinct { pairs.loops } else { 0 };
                if !self.ordered {
                    return visit(pairs.length, pairs.straight + pairs.flipped + loops);
                }
                visit(pairs.length, 2 * pairs.straight + loops);
                if pairs.flipped > 0 {
                    visit(2 * pairs.length, pairs.flipped);
                }
            });
        }
        let census = if self.arity == 1 { Census::from_slice(cycles) } else { self.orbits(cycles, reversed) };
        for (length, orbits) in census {
            let left_out = cycles.iter().find(|cycle| !diagonal && cycle.0 == length);
            visit(length, orbits - left_out.map_or(0, |cycle| cycle.1));
        }
    }

    /// The orbits on cells of a permutation with these cycles, which if `reversed` also reverses each list.
    /// The number of cells must be below 2^53.
    pub fn orbits(mut self, cycles: &[(u64, u64)], reversed: bool) -> Census {
        let n = cycles.iter().map(|(length, count)| length * count).sum();
        let total = self.estimate(n) as u64;
        if total == 0 {
            return Census::new();
        }
        if self.distinct && !self.ordered {
            self.arity = self.arity.min(n - self.arity);
        }
        let reversed = reversed && self.ordered;
        let mut census = Census::new();
        for d in self.possible_lengths(cycles, reversed, total) {
            let fixed = self.fixed(cycles, d, reversed && d % 2 == 1);
            if fixed > 0 {
                let on_longer_orbits = fixed - fixed_points(&census, d);
                if on_longer_orbits > 0 {
                    census.push((d, on_longer_orbits / d));
                }
            }
        }
        census
    }

    /// Increasing numbers among which is the length of every orbit.
    fn possible_lengths(self, cycles: &[(u64, u64)], reversed: bool, total: u64) -> SmallVec<[u64; 32]> {
        // An orbit's length is the lcm of a period for each entry. Where t entries lie evenly spaced on a
        // cycle and may trade places, their period is a t-th of its length.
        let traded = if self.ordered { 1 + u64::from(reversed) } else { self.arity };
        let mut periods: SmallVec<[u64; 32]> = if reversed { smallvec![2] } else { smallvec![] };
        for &(length, _) in cycles {
            periods.extend((1..=traded.min(length)).filter(|t| length % t == 0).map(|t| length / t));
        }
        periods.sort_unstable();
        periods.dedup();
        let mut lengths: SmallVec<[u64; 32]> = smallvec![1];
        let mut newest = lengths.clone();
        for _ in 0..self.arity + u64::from(reversed) {
            for length in std::mem::take(&mut newest) {
                for multiple in periods
                    .iter()
                    .filter_map(|&p| length.checked_mul(p / gcd(length, p)))
                    .filter(|&m| m <= total)
                {
                    if let Err(place) = lengths.binary_search(&multiple) {
                        lengths.insert(place, multiple);
                        newest.push(multiple);
                    }
                }
            }
            if newest.is_empty() {
                break;
            }
        }
        lengths
    }

    /// The number of cells that the d-th power fixes, or if `reversed` maps to their reverses.
    fn fixed(self, cycles: &[(u64, u64)], d: u64, reversed: bool) -> u64 {
        if !self.ordered {
            return self.fixed_unordered(cycles, d);
        }
        let (k, fixed) = (self.arity, fixed_points(cycles, d));
        let falling = |from: u64, step: u64, factors: u64| -> u64 {
            if from < step * factors { 0 } else { (0..factors).map(|i| from - step * i).product() }
        };
        if !reversed {
            return if self.distinct { falling(fixed, 1, k) } else { fixed.pow(k as u32) };
        }
        // The first half of the list is fixed by the square and determines the second half.
        let by_square = fixed_points(cycles, 2 * d);
        let halves =
            if self.distinct { falling(by_square - fixed, 2, k / 2) } else { by_square.pow(k as u32 / 2) };
        halves * fixed.pow(k as u32 % 2)
    }

    /// A fixed set or multiset is made of whole cycles, so this is the coefficient of x^k in the product
    /// of 1 + x^length, or of 1/(1 − x^length), over the cycles of the power.
    fn fixed_unordered(self, cycles: &[(u64, u64)], d: u64) -> u64 {
        let k = self.arity as usize;
        let mut series: SmallVec<[u64; 8]> = smallvec![0; k + 1];
        series[0] = 1;
        for &(length, count) in cycles {
            let pieces = gcd(length, d);
            let (length, count) = (length / pieces, count * pieces);
            if length > self.arity {
                continue;
            }
            let step = length as usize;
            if !self.distinct && count < self.arity {
                for _ in 0..count {
                    (step..=k).for_each(|i| series[i] += series[i - step]);
                }
                continue;
            }
            for i in (step..=k).rev() {
                let mut ways = 1;
                for taken in 1..=i / step {
                    let before = taken as u64 - 1;
                    let factor = if self.distinct { count.saturating_sub(before) } else { count + before };
                    ways = ways * factor / taken as u64;
                    series[i] += ways * series[i - taken * step];
                }
            }
        }
        series[k]
    }
}
