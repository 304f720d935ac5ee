//! The traces of G on five points, in floating point with a proven error.
//!
//! With ζ = e^(2πi/s), the factor 1 + ζ^a is e^(πia/s) · 2cos(πa/s). The exponents a of all the
//! permutations add up to a multiple of 2s, so G is the product of the cosines alone. Few products of 120
//! such numbers are large, and the others need only the precision of an `f64`.

use malachite::Integer;
use malachite::base::num::basic::traits::Zero;
use malachite::base::num::conversion::traits::ExactFrom;

use crate::combinat::arrangements::arrangements;
use crate::error::Result;
use crate::job::Job;

pub const DEGREE: usize = 5;
/// The ways to put two numbers of the set on a pair of exponents.
const PLACES: usize = DEGREE * (DEGREE - 1);
/// The multipliers that are worked on together.
const WIDTH: usize = 8;
/// The pairs between two looks at the job.
const PAIRS_IN_RUN: usize = 1 << 16;
/// The relative error of one value of G, in units of 2⁻⁵³: under 9 for each cosine, and 1 for each product.
const PRODUCT_ERROR: usize = 120 * 10;
/// No value is over 2¹²⁰, and no relative error is over 2⁻³⁶ for an s that fits in memory.
pub const ERROR_BITS: u64 = 84;
/// The mean error allowed in a value. Rounding a trace at most doubles its error, since it is an integer.
const TOLERANCE: f64 = 0.24;

/// One value for each multiplier: a cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Line([f64; WIDTH]);

impl Line {
    #[inline(always)]
    fn times(self, other: &Line) -> Line {
        Line(std::array::from_fn(|i| self.0[i] * other.0[i]))
    }
}

/// What all bases share.
pub struct Setting {
    s: usize,
    /// 2cos(πa/s) for a < 2s.
    cosines: Vec<f64>,
    /// For each two numbers of the set, the arrangements of the other three.
    others: Vec<Vec<[usize; 3]>>,
    /// By exponent and place, the place's first number times the exponent, modulo s; and its second.
    multiples: [Vec<[u32; PLACES]>; 2],
}

impl Setting {
    pub fn new(set: &[u64; DEGREE], s: usize) -> Setting {
        let set = set.map(|number| number as usize);
        let twos: Vec<[usize; 2]> = (0..DEGREE).flat_map(|c| (0..c).map(move |d| [c, d])).collect();
        let others = twos.iter().map(|two| {
            let rest: Vec<usize> = (0..DEGREE).filter(|c| !two.contains(c)).map(|c| set[c]).collect();
            arrangements(3).iter().map(|list| std::array::from_fn(|i| rest[list[i] as usize])).collect()
        });
        let multiples = [0, 1].map(|side| {
            let row = |x: usize| std::array::from_fn(|i| (set[twos[i / 2][(i + side) % 2]] * x % s) as u32);
            (0..s).map(row).collect()
        });
        Setting {
            s,
            cosines: (0..2 * s).map(|a| 2.0 * cosine(a, s)).collect(),
            others: others.collect(),
            multiples,
        }
    }
}

/// cos(πa/s) for a < 2s, by the sine's series on [−π/2, π/2], since no library promises its error. The
/// angle has a relative error under 3 · 2⁻⁵³, which the sine does not enlarge, and the series adds under 6.
fn cosine(a: usize, s: usize) -> f64 {
    let angle = std::f64::consts::PI * (s as f64 - 2.0 * a.min(2 * s - a) as f64) / (2 * s) as f64;
    angle * (1..=12).rev().fold(1.0, |rest, k| 1.0 - angle * angle / f64::from(2 * k * (2 * k + 1)) * rest)
}

/// The sums of the traces of a list of pairs, mirror images included.
#[derive(Clone, Default)]
pub struct Approximation {
    /// Over the pairs that were taken out. It errs by less than 1/2 for each value of G in the whole list.
    pub small: Integer,
    /// Over those that are left. It errs by less than 2^[`ERROR_BITS`] for each value of G.
    pub large: Integer,
}

/// Approximates the traces of each list of pairs, and takes out the pairs that need nothing better.
pub struct Approximate<'a> {
    pub setting: &'a Setting,
    pub base: &'a [usize],
    pub pairs: &'a mut [Vec<[u32; 2]>],
    pub multipliers: &'a [usize],
    pub job: &'a Job,
}

impl Approximate<'_> {
    /// The loops are plain ones, which the compiler vectorizes for the instructions at hand.
    #[inline(always)]
    pub fn run(self) -> Result<Vec<Approximation>> {
        let Setting { s, ref cosines, ref others, ref multiples } = *self.setting;
        // For each pair, the sum of G and the sum of |G|.
        let mut sums: Vec<Vec<[f64; 2]>> =
            self.pairs.iter().map(|pairs| vec![[0.0; 2]; pairs.len()]).collect();
        if sums.iter().all(Vec::is_empty) {
            return Ok(vec![Approximation::default(); sums.len()]);
        }
        let mut factors = vec![Line::default(); 3 * s];
        let mut tables = vec![Line::default(); others.len() * s];
        let starts: [u32; PLACES] = std::array::from_fn(|i| (i / 2 * s) as u32);
        for multipliers in self.multipliers.chunks(WIDTH) {
            let mut exponents = [0; WIDTH];
            for line in &mut factors {
                // Lanes that have no multiplier stay zero.
                *line = Line::default();
                for ((factor, exponent), k) in line.0.iter_mut().zip(&mut exponents).zip(multipliers) {
                    *factor = cosines[*exponent];
                    *exponent = (*exponent + k).min((*exponent + k).wrapping_sub(2 * s));
                }
            }
            // A cosine changes sign when a grows by s, but a product of six does not.
            for (table, others) in tables.chunks_mut(s).zip(others) {
                let shifted: [&[Line]; 6] = std::array::from_fn(|i| {
                    let shift: usize = others[i].iter().zip(self.base).map(|(c, b)| c * b).sum();
                    &factors[shift % (2 * s)..][..s]
                });
                for (t, line) in table.iter_mut().enumerate() {
                    *line =
                        shifted[1..].iter().fold(shifted[0][t], |product, lines| product.times(&lines[t]));
                }
            }
            for (pairs, sums) in self.pairs.iter().zip(&mut sums) {
                for (pairs, sums) in pairs.chunks(PAIRS_IN_RUN).zip(sums.chunks_mut(PAIRS_IN_RUN)) {
                    self.job.check()?;
                    for (&[x, y], sums) in pairs.iter().zip(sums) {
                        let (xs, ys) = (&multiples[0][x as usize], &multiples[1][y as usize]);
                        let places: [u32; PLACES] = std::array::from_fn(|i| {
                            let t = xs[i] + ys[i];
                            starts[i] + t.min(t.wrapping_sub(s as u32))
                        });
                        let (mut even, mut odd) = (tables[places[0] as usize], tables[places[1] as usize]);
                        for i in 1..PLACES / 2 {
                            even = even.times(&tables[places[2 * i] as usize]);
                            odd = odd.times(&tables[places[2 * i + 1] as usize]);
                        }
                        let values = even.times(&odd).0;
                        sums[0] += total(values);
                        sums[1] += total(values.map(f64::abs));
                    }
                }
            }
        }
        // Each value goes through three sums within its line, and one for each line; the rest is margin.
        let error = (PRODUCT_ERROR + self.multipliers.len() / WIDTH + 8) as f64 * f64::EPSILON / 2.0;
        let limit = TOLERANCE * self.multipliers.len() as f64 / error;
        Ok(self.pairs.iter_mut().zip(sums).map(|(pairs, sums)| take_small(pairs, &sums, limit)).collect())
    }
}

/// Takes out as many pairs as keep their sums of |G| within `limit` times the number of all the pairs.
fn take_small(pairs: &mut Vec<[u32; 2]>, sums: &[[f64; 2]], limit: f64) -> Approximation {
    let copies = |&[x, y]: &[u32; 2]| if x == y { 1.0 } else { 2.0 };
    let allowed = limit * pairs.iter().map(copies).sum::<f64>();
    let used = |cutoff: f64| -> f64 {
        pairs
            .iter()
            .zip(sums)
            .filter(|(_, sums)| sums[1] <= cutoff)
            .map(|(pair, sums)| copies(pair) * sums[1])
            .sum()
    };
    let mut cutoffs = (1..=12).rev().map(|bits| limit * f64::from(1 << bits));
    let cutoff = cutoffs.find(|&cutoff| used(cutoff) <= allowed).unwrap_or(limit);
    let (mut small, mut large, mut sums) = (0, Integer::ZERO, sums.iter());
    pairs.retain(|pair| {
        let &[trace, size] = sums.next().expect("one for each pair");
        let trace = trace.round() * copies(pair);
        if size <= cutoff {
            small += trace as i128;
        } else {
            large += Integer::exact_from(trace);
        }
        size > cutoff
    });
    Approximation { small: small.into(), large }
}

#[inline(always)]
fn total(values: [f64; WIDTH]) -> f64 {
    let halves: [f64; 4] = std::array::from_fn(|i| values[i] + values[i + 4]);
    (halves[0] + halves[2]) + (halves[1] + halves[3])
}

#[cfg(test)]
mod tests {
    use malachite::Rational;
    use malachite::base::num::arithmetic::traits::Abs;

    use super::*;

    #[test]
    fn cosines_keep_to_their_error_bound() {
        let pi = Rational::from_unsigneds(314159265358979323846264338327950288u128, 10u128.pow(35));
        for (a, s) in
            [(0, 7), (1, 1559), (779, 1559), (780, 1559), (5, 10), (19, 10), (100, 227), (4000, 2801)]
        {
            let angle = &pi * Rational::from_unsigneds(a, s);
            let term = |k: u32| &angle * &angle / Rational::from(2 * k * (2 * k - 1));
            let exact = (1..40).rev().fold(Rational::from(1), |rest, k| Rational::from(1) - term(k) * rest);
            let error = (Rational::try_from(cosine(a, s)).unwrap() - &exact).abs();
            assert!(
                error <= ((exact.abs() * Rational::from(9)) >> 53u32) + (Rational::from(1) >> 100u32),
                "{a}/{s}"
            );
        }
    }
}
