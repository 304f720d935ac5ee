//! The Fourier sum for one modulus q: the table of G, and the loop over simplices.

use std::ops::Range;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Pow;

use super::orbits::{MAX_MODULUS, Orbits, UNIT_BITS, Vector, coordinates};
use crate::arith::simd::Simd;
use crate::combinat::arrangements::arrangements;
use crate::combinat::subsets::members;
use crate::error::Result;
use crate::job::Job;
use crate::job::parallel;
use crate::regular::montgomery::{self, Kernel, Modulus, Quads};
use crate::regular::primes::{Primes, Quad, lift};

/// Facets that are summed together. They mostly share a ridge, whose factors then stay in the cache.
const FACETS_IN_RUN: usize = 128;
/// How many terms ahead the table is fetched from memory.
const LOOKAHEAD: usize = 3;
/// The quads in a cache line.
const LINE: usize = 4;
/// The quads that a byte can index. The table is padded by as many, which spares the bounds checks.
const WINDOW: usize = 256;
/// A multiple of every number of facets that can tie.
const TIES_MULTIPLE: u64 = 60;

/// One r, modulo four primes.
struct Block {
    r: usize,
    primes: Primes,
    /// Entry [t][a] is ζ^(ka), for the unit k of number t.
    powers: Vec<Vec<Quad>>,
}

/// The sums for several r < q.
pub struct Sum {
    orbits: Orbits,
    blocks: Vec<Block>,
    /// G by facet, block and Galois conjugate, from `start` on: that is where a cache line begins.
    factors: Vec<Quad>,
    start: usize,
    /// For each unit, where a facet's quads go when the facet is multiplied by it.
    turns: [Vec<[u8; LINE]>; MAX_MODULUS],
    instructions: Simd,
}

impl Sum {
    /// Builds the tables. `bounds` holds each r, in increasing order, with a bound on its count.
    pub fn new(
        n: usize,
        q: usize,
        bounds: &[(usize, Natural)],
        instructions: Simd,
        job: &Job,
    ) -> Result<Sum> {
        let orbits = Orbits::new(n - 1, q, job)?;
        let mut blocks = Vec::new();
        for (r, bound) in bounds {
            for primes in Primes::exceeding(bound, q as u32)? {
                let roots = primes.roots(q as u32);
                let powers = orbits.space.units.iter().map(|k| (0..q).map(|a| roots[k * a % q]).collect());
                blocks.push(Block { r: *r, primes, powers: powers.collect() });
            }
        }
        let conjugates = orbits.space.units.len();
        let turns = orbits.space.unit_product.map(|products| {
            let turn = |i: usize| (i - i % conjugates) as u8 + products[i % conjugates];
            let lines = (blocks.len() * conjugates).div_ceil(LINE);
            (0..lines).map(|line| std::array::from_fn(|i| turn(LINE * line + i))).collect()
        });
        let mut sum = Sum { orbits, blocks, factors: Vec::new(), start: 0, turns, instructions };
        let length = sum.orbits.facets.len() * sum.stride();
        let mut factors = vec![[0; 4]; length + LINE + WINDOW];
        sum.start = factors.as_ptr().align_offset(LINE * size_of::<Quad>()) % LINE;
        let bijections = arrangements(n - 1);
        let runs = factors[sum.start..][..length].chunks_mut(FACETS_IN_RUN * sum.stride());
        parallel::consume(runs.enumerate().collect(), |(run, factors)| {
            montgomery::run(
                instructions,
                Tabulate { sum: &sum, bijections: &bijections, first: run * FACETS_IN_RUN, factors },
            );
            job.check()
        })?;
        Ok(Sum { factors, ..sum })
    }

    /// The table's quads for each facet, rounded up to whole lines.
    fn stride(&self) -> usize {
        LINE * self.turns[0].len()
    }

    /// The number of residues in a share.
    pub fn width(&self) -> usize {
        4 * self.blocks.len()
    }

    /// Share number `share` of `shares`: a residue for each block and prime.
    pub fn share(&self, share: usize, shares: usize, job: &Job) -> Result<Vec<malachite::Integer>> {
        let count = self.orbits.facets.len();
        let mut totals = vec![[0; 4]; self.blocks.len()];
        for first in (share * FACETS_IN_RUN..count).step_by(shares * FACETS_IN_RUN) {
            job.check()?;
            let facets = first..count.min(first + FACETS_IN_RUN);
            let totals = &mut totals;
            match self.orbits.space.m {
                2 => montgomery::run(self.instructions, Simplices::<2> { sum: self, facets, totals }),
                3 => montgomery::run(self.instructions, Simplices::<3> { sum: self, facets, totals }),
                4 => montgomery::run(self.instructions, Simplices::<4> { sum: self, facets, totals }),
                5 => montgomery::run(self.instructions, Simplices::<5> { sum: self, facets, totals }),
                m => unreachable!("the degree {} is past the limit", m + 1),
            }
        }
        Ok(totals.into_iter().flatten().map(Into::into).collect())
    }

    /// Each r with its count, from the sum of all the shares.
    pub fn counts(&self, mut totals: &[malachite::Integer]) -> Vec<(usize, Natural)> {
        let space = &self.orbits.space;
        let n = space.m as u64 + 1;
        let terms = Natural::from(space.size).pow(n - 1);
        let divisor = terms * Natural::from(space.units.len() as u64 * TIES_MULTIPLE / n);
        let count = |blocks: &[Block]| {
            let primes: Vec<Primes> = blocks.iter().map(|block| block.primes).collect();
            let own;
            (own, totals) = totals.split_at(4 * blocks.len());
            // One reduction for each factor, one for each product, and one for the sum.
            (blocks[0].r, lift(&primes, own, 2 * n, &divisor))
        };
        self.blocks.chunk_by(|a, b| a.r == b.r).map(count).collect()
    }
}

/// Fills in the table for some facets.
struct Tabulate<'a> {
    sum: &'a Sum,
    bijections: &'a [Vec<u8>],
    first: usize,
    factors: &'a mut [Quad],
}

impl Kernel for Tabulate<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Quads>(self, simd: S) {
        let Sum { orbits, blocks, .. } = self.sum;
        let (q, m) = (orbits.space.q, orbits.space.m);
        let (least, greatest) = (blocks[0].r, blocks[blocks.len() - 1].r);
        let minus_inverse = (1..q).find(|k| (k * m + 1) % q == 0).expect("q is coprime to m");
        for (factors, facet) in self.factors.chunks_mut(self.sum.stride()).zip(&orbits.facets[self.first..]) {
            let matrix: Vec<_> = orbits.vectors(facet).iter().map(|&v| coordinates(v, q)).collect();
            // `subsets[k][a]` counts the k-subsets of bijections whose exponents add up to a. The counts are
            // written twice in a row, so that a rotation is a slice. Entries past those two copies are junk.
            let mut subsets = [[0u32; 2 * MAX_MODULUS]; MAX_MODULUS];
            (subsets[0][0], subsets[0][q]) = (1, 1);
            for (i, bijection) in self.bijections.iter().enumerate() {
                let exponent: usize = matrix.iter().zip(bijection).map(|(v, &row)| v[row as usize]).sum();
                let from = q - exponent % q;
                let needed = (least + i + 1).saturating_sub(self.bijections.len()).max(1);
                for k in (needed..=greatest.min(i + 1)).rev() {
                    let smaller = &subsets[k - 1][from..from + MAX_MODULUS];
                    let counts: [u32; MAX_MODULUS] =
                        std::array::from_fn(|a| subsets[k][a].wrapping_add(smaller[a]));
                    subsets[k][..MAX_MODULUS].copy_from_slice(&counts);
                    subsets[k][q..q + MAX_MODULUS].copy_from_slice(&counts);
                }
            }
            let entries: usize = matrix.iter().flatten().sum();
            for (factors, block) in factors.chunks_mut(orbits.space.units.len()).zip(blocks) {
                let modulus = simd.modulus(&block.primes);
                let counts = &subsets[block.r][q - block.r * entries * minus_inverse % q..];
                for (factor, powers) in factors.iter_mut().zip(&block.powers) {
                    let mut value = simd.load(&[0; 4]);
                    for (power, &count) in powers.iter().zip(counts) {
                        value = simd.add(value, simd.wide_mul(simd.load(power), simd.load(&[count; 4])));
                    }
                    *factor = simd.narrow(simd.reduce(value, &modulus), &modulus);
                }
            }
        }
    }
}

/// Adds up the simplices whose facet of least number is one of `facets`. M is n − 1.
struct Simplices<'a, const M: usize> {
    sum: &'a Sum,
    facets: Range<usize>,
    totals: &'a mut [[u64; 4]],
}

impl<const M: usize> Kernel for Simplices<'_, M> {
    type Output = ();

    #[inline(always)]
    fn run<S: Quads>(self, simd: S) {
        let sum = self.sum;
        let (stride, conjugates) = (sum.stride(), sum.orbits.space.units.len());
        let factors = &sum.factors[sum.start..];
        let mut moduli = Vec::new();
        for i in 0..stride {
            moduli.push(simd.modulus(&sum.blocks[i / conjugates % sum.blocks.len()].primes));
        }
        let mut by_ties: Vec<Vec<[u32; M]>> = vec![Vec::new(); M + 1];
        let mut partial = vec![simd.load(&[0; 4]); stride];
        for facet in self.facets {
            sum.gather(facet, &mut by_ties);
            for (ties, terms) in (1..).zip(&by_ties) {
                if terms.is_empty() {
                    continue;
                }
                partial.fill(simd.load(&[0; 4]));
                sum.add_products(simd, terms, &moduli, &mut partial);
                let weight = sum.orbits.facets[facet].weight * (TIES_MULTIPLE / ties);
                for (b, block) in sum.blocks.iter().enumerate() {
                    let modulus = &moduli[b * conjugates];
                    let mut trace = simd.load(&[0; 4]);
                    for i in b * conjugates..(b + 1) * conjugates {
                        let others = simd.reduce(partial[i], modulus);
                        trace = simd.add(trace, simd.mul(others, &factors[facet * stride + i], modulus));
                    }
                    let primes = &block.primes;
                    let term = primes.mul(primes.residues(simd.store(trace)), primes.residues([weight; 4]));
                    self.totals[b].iter_mut().zip(term).for_each(|(total, term)| *total += u64::from(term));
                }
            }
        }
    }
}

impl Sum {
    /// Finds the simplices on a facet that have no facet of a lower number. Each is given by the entries of
    /// its other facets, and filed by how many of those are in this facet's orbit.
    fn gather<const M: usize>(&self, facet: usize, by_ties: &mut [Vec<[u32; M]>]) {
        let orbits = &self.orbits;
        let vectors = orbits.vectors(&orbits.facets[facet]);
        let stars = std::array::from_fn::<_, M, _>(|i| match i {
            0 => orbits.own_star(&orbits.facets[facet]),
            _ => orbits.star(&vectors, i - 1),
        });
        let entries = stars.each_ref().map(|star| orbits.entries(star));
        let least = (facet as u32) << UNIT_BITS;
        let products = stars.each_ref().map(|star| &orbits.space.unit_product[star.unit as usize]);
        by_ties.iter_mut().for_each(Vec::clear);
        let (untied, tied) = by_ties.split_at_mut(1);
        // The first star is on the orbit's own ridge, so its apexes need no carrying.
        for (first, own) in (0..).step_by(64).zip(entries[0].chunks(64)) {
            // Bit masks take the place of branches that no predictor could guess.
            let mut kept = own.iter().rev().fold(0, |mask, &entry| mask << 1 | u64::from(entry >= least));
            for (star, entries) in stars.iter().zip(entries).skip(1) {
                kept = members(kept).fold(0, |mask, i| {
                    mask | u64::from(entries[star.carry(first + i as Vector)] >= least) << i
                });
            }
            for i in members(kept) {
                let term: [u32; M] = std::array::from_fn(|j| {
                    let entry = entries[j][stars[j].carry(first + i as Vector)];
                    entry >> UNIT_BITS << UNIT_BITS | u32::from(products[j][entry as usize % MAX_MODULUS])
                });
                match term.iter().filter(|&&entry| entry >> UNIT_BITS == facet as u32).count() {
                    0 => untied[0].push(term),
                    ties => tied[ties - 1].push(term),
                }
            }
        }
    }

    /// Adds each term's product to `partial`, for every block and conjugate.
    #[inline(always)]
    fn add_products<S: Quads, const M: usize>(
        &self,
        simd: S,
        terms: &[[u32; M]],
        moduli: &[Modulus<S>],
        partial: &mut [S::Lanes],
    ) {
        let (stride, factors) = (self.stride(), &self.factors[self.start..]);
        let row = |entry: u32| -> &[Quad; WINDOW] {
            factors[(entry >> UNIT_BITS) as usize * stride..].first_chunk().expect("the table is padded")
        };
        let (partial, moduli) = (partial.as_chunks_mut::<LINE>().0, moduli.as_chunks::<LINE>().0);
        let lines = partial.len();
        for (i, term) in terms.iter().enumerate() {
            let (rows, ahead) = (term.map(row), terms.get(i + LOOKAHEAD).unwrap_or(term).map(row));
            let turns = term.map(|entry| &self.turns[entry as usize % MAX_MODULUS][..lines]);
            for (line, (partial, moduli)) in partial.iter_mut().zip(moduli).enumerate() {
                for row in ahead {
                    simd.prefetch(&row[LINE * line % WINDOW]);
                }
                let mut products = *partial;
                for (product, turn) in products.iter_mut().zip(turns[0][line]) {
                    *product = simd.load(&rows[0][turn as usize]);
                }
                for j in 1..M {
                    for k in 0..LINE {
                        products[k] = simd.mul(products[k], &rows[j][turns[j][line][k] as usize], &moduli[k]);
                    }
                }
                for (partial, product) in partial.iter_mut().zip(products) {
                    *partial = simd.add(*partial, product);
                }
            }
        }
    }
}
