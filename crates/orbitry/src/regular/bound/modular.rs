//! Sums of G modulo primes, for any n.

use crate::error::Result;
use crate::job::Job;
use crate::regular::montgomery::{Kernel, Modulus, Quads};
use crate::regular::primes::{Primes, Quad};

/// The multipliers that are worked on together.
const WIDTH: usize = 4;
/// The pairs between two looks at the job.
const PAIRS_IN_RUN: usize = 1 << 14;

/// One value for each multiplier and prime: a cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Line([Quad; WIDTH]);

/// For each subset of the set, as a bit mask, and each t: the product of 1 + ζ^(k(t + b·φ)) over the
/// arrangements φ of the subset on the first exponents b of a base.
pub struct Tables<'a> {
    n: usize,
    s: usize,
    /// Entry nx + c is x times number c of the set, modulo s.
    multiples: &'a [usize],
    by_subset: Vec<Vec<Line>>,
}

impl<'a> Tables<'a> {
    pub fn new(n: usize, multiples: &'a [usize]) -> Tables<'a> {
        Tables { n, s: multiples.len() / n, multiples, by_subset: vec![Vec::new(); 1 << n] }
    }

    #[inline(always)]
    fn fill<S: Quads>(&mut self, simd: S, modulus: &Modulus<S>, base: &[usize]) {
        let (n, s) = (self.n, self.s);
        for subset in 1..1usize << n {
            // The first exponent is zero, so a single number shares the table of the empty set.
            let Some(&exponent) = base.get(subset.count_ones() as usize - 1) else { continue };
            if subset.is_power_of_two() {
                continue;
            }
            let (smaller, own) = self.by_subset.split_at_mut(subset);
            let table = &mut own[0];
            table.clear();
            for c in (0..n).filter(|c| subset >> c & 1 == 1) {
                let (head, tail) =
                    smaller[table_of(subset ^ 1 << c)].split_at(self.multiples[n * exponent + c]);
                if table.is_empty() {
                    table.extend_from_slice(tail);
                    table.extend_from_slice(head);
                    continue;
                }
                let (low, high) = table.split_at_mut(s - head.len());
                for (lines, factors) in [(low, tail), (high, head)] {
                    for (line, factor) in lines.iter_mut().zip(factors) {
                        for (quad, factor) in line.0.iter_mut().zip(&factor.0) {
                            *quad = simd.narrow(simd.mul(simd.load(quad), factor, modulus), modulus);
                        }
                    }
                }
            }
        }
    }

    /// The sum of G over these pairs and their mirror images, for each multiplier.
    #[inline(always)]
    fn sum<S: Quads>(&self, simd: S, modulus: &Modulus<S>, pairs: &[[u32; 2]]) -> [[u64; 4]; WIDTH] {
        let (n, s) = (self.n, self.s);
        let rest = |c: usize, d: usize| &self.by_subset[table_of(((1 << n) - 1) ^ 1 << c ^ 1 << d)][..s];
        let places: Vec<_> = (0..n).flat_map(|c| (0..c).map(move |d| (c, d, rest(c, d)))).collect();
        let wrap = |t: usize| t.min(t.wrapping_sub(s));
        let mut sums = [simd.load(&[0; 4]); WIDTH];
        for &[x, y] in pairs {
            let (xs, ys) = (&self.multiples[n * x as usize..][..n], &self.multiples[n * y as usize..][..n]);
            let lines = |i: usize| {
                let (c, d, table): (usize, usize, &[Line]) = places[i];
                [&table[wrap(xs[c] + ys[d])], &table[wrap(xs[d] + ys[c])]]
            };
            // Two chains of products for each multiplier hide the latency of one.
            let mut products = [sums; 2];
            for (products, line) in products.iter_mut().zip(lines(0)) {
                for (product, quad) in products.iter_mut().zip(&line.0) {
                    *product = simd.load(quad);
                }
            }
            for i in 1..places.len() {
                for (products, line) in products.iter_mut().zip(lines(i)) {
                    for (product, quad) in products.iter_mut().zip(&line.0) {
                        *product = simd.mul(*product, quad, modulus);
                    }
                }
            }
            for (i, sum) in sums.iter_mut().enumerate() {
                let value = simd.mul(products[0][i], &simd.narrow(products[1][i], modulus), modulus);
                *sum = simd.add(*sum, if x == y { value } else { simd.add(value, value) });
            }
        }
        let mut stored = [[0; 4]; WIDTH];
        for (stored, sum) in stored.iter_mut().zip(sums) {
            *stored = simd.store(sum);
        }
        stored
    }
}

fn table_of(subset: usize) -> usize {
    if subset.is_power_of_two() { 0 } else { subset }
}

/// The sum of G over the multiples of a base and its pairs, for each list of pairs.
pub struct Traces<'a, 'b> {
    pub tables: &'a mut Tables<'b>,
    pub base: &'a [usize],
    pub pairs: &'a [Vec<[u32; 2]>],
    pub multipliers: &'a [usize],
    pub primes: &'a Primes,
    pub roots: &'a [Quad],
    pub job: &'a Job,
}

impl Kernel for Traces<'_, '_> {
    type Output = Result<Vec<Quad>>;

    #[inline(always)]
    fn run<S: Quads>(self, simd: S) -> Result<Vec<Quad>> {
        let Traces { tables, primes, .. } = self;
        let (s, modulus) = (tables.s, simd.modulus(primes));
        let factors: Vec<Quad> =
            self.roots.iter().map(|root| primes.residues(root.map(|z| u64::from(z) + 1))).collect();
        let mut totals = vec![[0; 4]; self.pairs.len()];
        for multipliers in self.multipliers.chunks(WIDTH) {
            // Lanes that have no multiplier stay zero.
            tables.by_subset[0] = vec![Line::default(); s];
            for (i, &k) in multipliers.iter().enumerate() {
                let mut exponent = 0;
                for line in &mut tables.by_subset[0] {
                    line.0[i] = factors[exponent];
                    exponent = if exponent + k < s { exponent + k } else { exponent + k - s };
                }
            }
            self.job.check()?;
            tables.fill(simd, &modulus, self.base);
            for (total, pairs) in totals.iter_mut().zip(self.pairs) {
                for pairs in pairs.chunks(PAIRS_IN_RUN) {
                    self.job.check()?;
                    let sums = tables.sum(simd, &modulus, pairs);
                    let lane = |i: usize| sums.iter().map(|sum| sum[i]).sum::<u64>() + u64::from(total[i]);
                    *total = primes.residues(std::array::from_fn(lane));
                }
            }
        }
        Ok(totals)
    }
}
