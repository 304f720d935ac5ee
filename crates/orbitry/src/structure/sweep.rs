//! Burnside's sum for any signature, with a term for each cycle type.

use std::ops::Range;

use malachite::base::num::arithmetic::traits::{DivExact, Factorial};
use malachite::{Integer, Natural};

use super::Signature;
use super::count::WHAT;
use super::dense::{self, Layout, Sums};
use super::fix::{Factor, Product};
use super::planes::Planes;
use super::powers::{self, Horner};
use crate::arith::weight::Weight;
use crate::combinat::partition_walk::{MAX_WALKED_SIZE, Positions};
use crate::combinat::partitions::partition_estimate;
use crate::error::{Error, Result};
use crate::job::{Cost, Job, Units};

/// The least time that a term takes.
const TERM_SECONDS: f64 = 3e-7;
/// The number of terms from which the cost of a size is estimated.
const SAMPLES: u64 = 16;
/// A size is cut into this many units, unless that would make them shorter or longer than these bounds.
const USUAL_UNITS: f64 = 2048.0;
const SHORTEST_UNIT: f64 = 2e-3;
const LONGEST_UNIT: f64 = 10.0;
/// With markers, terms share more of their work the more of them are summed at once.
const SHORTEST_MARKED_UNIT: f64 = 0.1;
const MARKED_BATCH: usize = 4096;
const FEW_PRODUCTS: usize = 8;
const PASSES_PER_COEFFICIENT: usize = 16;

/// The work for one size.
struct Size {
    n: u64,
    order: Natural,
    layout: Layout,
    /// Where its coefficients start among those of all the sizes.
    offset: usize,
    units: Range<usize>,
}

/// The counts for these sizes, with at most `limit` coefficients of each.
pub(super) fn count(signature: &Signature, sizes: &[u64], limit: usize, job: &Job) -> Result<Vec<Weight>> {
    let largest = sizes.last().copied().unwrap_or(0);
    let bytes = signature.bytes(largest, limit) * rayon::current_num_threads().min(8) as f64;
    job.admit(WHAT, Cost { seconds: 0.0, bytes }, "")?;
    if largest > MAX_WALKED_SIZE {
        job.admit(
            WHAT,
            Cost { seconds: partition_estimate(largest) * TERM_SECONDS, bytes },
            signature.way_on(),
        )?;
        return Err(Error::refused(format!(
            "the size {largest} is too large: the limit is {MAX_WALKED_SIZE}"
        )));
    }
    let positions = Positions::up_to(largest);
    let shortest = if signature.is_marked() { SHORTEST_MARKED_UNIT } else { SHORTEST_UNIT };
    let (mut plan, mut offset, mut units, mut seconds) = (Vec::new(), 0, 0, 0.0);
    // The largest size goes first, so that the threads end together, and a refusal comes early.
    for &n in sizes.iter().rev() {
        let mut layout = Layout::new(signature, n);
        layout.limit = limit;
        let cost = estimate(signature, &positions, n, &layout);
        seconds += cost;
        job.admit(WHAT, Cost { seconds, bytes }, signature.way_on())?;
        let wanted = USUAL_UNITS.clamp(cost / LONGEST_UNIT, cost / shortest) as u64;
        let (first, len) = (units, layout.len() as usize);
        units += wanted.clamp(1, positions.count(n).min(1 << 32)) as usize;
        plan.push(Size { n, order: Natural::factorial(n), layout, offset, units: first..units });
        offset += len;
    }
    let mut sums = job.sum_units(Units { stage: "summing over cycle types", count: units }, |unit| {
        let size = &plan[plan.partition_point(|size| size.units.end <= unit)];
        let bound = |unit: usize| {
            let scaled = u128::from(positions.count(size.n)) * (unit - size.units.start) as u128;
            (scaled / size.units.len() as u128) as u64
        };
        let sum = size.sum(signature, &positions, bound(unit)..bound(unit + 1), job)?;
        Ok(std::iter::repeat_n(Natural::default(), size.offset).chain(sum).map(Integer::from).collect())
    })?;
    sums.resize(offset, Integer::default());
    let counts = plan.into_iter().rev().map(|size| {
        let order = Integer::from(size.order << u8::from(signature.opposite));
        size.layout.weight(sums.drain(size.offset..).map(|sum| sum / &order))
    });
    Ok(counts.collect())
}

impl Size {
    /// The sum, over the permutations whose types are at these positions, of the structures they fix.
    fn sum(
        &self,
        signature: &Signature,
        positions: &Positions,
        range: Range<u64>,
        job: &Job,
    ) -> Result<Vec<Natural>> {
        let marked = signature.is_marked();
        let (mut factors, mut powers) = (Vec::new(), Vec::new());
        let (mut horner, mut batch, mut polynomial) = (Horner::default(), Vec::new(), Vec::new());
        for &reversed in signature.reversals() {
            let mut walk = positions.at(self.n, range.start);
            for _ in range.clone() {
                job.check()?;
                signature.factors(walk.cycles(), reversed, &mut factors);
                let class_size = || (&self.order).div_exact(walk.centralizer_order());
                if marked {
                    if let Some(mut product) = Product::new(&factors, &self.layout) {
                        product.number *= class_size();
                        batch.push(product);
                    }
                    if batch.len() == MARKED_BATCH {
                        dense::add(&mut polynomial, sum_of_products(&mut batch, self.layout.limit, job)?);
                    }
                } else if factors.iter().all(|factor| factor.choices > 0) {
                    if signature.parts.len() > 1 {
                        factors.sort_by_key(|factor| factor.length);
                    }
                    powers.clear();
                    powers.extend(factors.iter().map(|factor| (factor.choices, factor.orbits)));
                    horner.add(class_size(), &powers);
                }
                walk.advance();
            }
        }
        dense::add(&mut polynomial, sum_of_products(&mut batch, self.layout.limit, job)?);
        dense::add(&mut polynomial, vec![horner.finish()]);
        Ok(polynomial)
    }
}

/// Empties the batch, and sums it by Horner's rule in one binomial after another.
fn sum_of_products(batch: &mut Vec<Product>, limit: usize, job: &Job) -> Result<Vec<Natural>> {
    fn from_depth<P: Sums>(sorted: &[Product], depth: usize, limit: usize, job: &Job) -> Result<P> {
        let power = |product: &Product| product.binomials.get(depth).copied();
        let mut sum = P::default();
        for family in sorted.chunk_by(|a, b| power(a).map(|p| p.0) == power(b).map(|p| p.0)) {
            let Some((binomial, _)) = power(&family[0]) else {
                sum.add(P::constant(family.iter().map(|product| &product.number).sum()));
                continue;
            };
            let exponent = |group: &[Product]| group[0].binomials[depth].1;
            let mut groups = family.chunk_by(|a, b| power(a) == power(b)).rev().peekable();
            let mut inner = P::default();
            while let Some(group) = groups.next() {
                inner.add(from_depth(group, depth + 1, limit, job)?);
                let next = groups.peek().map_or(0, |group| exponent(group));
                inner.multiply(binomial, exponent(group) - next, limit, job)?;
            }
            sum.add(inner);
        }
        Ok(sum)
    }
    let mut batch = std::mem::take(batch);
    batch.sort_unstable_by(|a, b| a.binomials.cmp(&b.binomials));
    let Some(first) = batch.first() else { return Ok(Vec::new()) };
    let binomials = || batch.iter().flat_map(|product| &product.binomials);
    let degree = |product: &Product| {
        product
            .binomials
            .iter()
            .fold(0usize, |sum, (b, exponent)| sum.saturating_add(b.step.saturating_mul(*exponent as usize)))
    };
    let (full, is_plain) = (degree(first), binomials().all(|(b, _)| b.period == usize::MAX));
    // Planes take a pass for each factor, which is a waste for a few powers, or for a few coefficients of each.
    if !is_plain || batch.len() < FEW_PRODUCTS || full / PASSES_PER_COEFFICIENT > limit {
        return from_depth(&batch, 0, limit, job);
    }
    // Products of factors 1 + x^s are palindromes.
    let is_palindrome =
        binomials().all(|(b, _)| b.ways == 1) && batch.iter().all(|product| degree(product) == full);
    let half = if is_palindrome { limit.min(full / 2 + 1) } else { limit };
    let mut sum = from_depth::<Planes>(&batch, 0, half, job)?.into_coefficients();
    if is_palindrome {
        sum.resize(half, Natural::default());
        (half..limit.min(full + 1)).for_each(|position| sum.push(sum[full - position].clone()));
    }
    Ok(sum)
}

/// The seconds that one size takes. The cut into units depends on it, so it keeps to the operations that
/// every machine rounds alike.
fn estimate(signature: &Signature, positions: &Positions, n: u64, layout: &Layout) -> f64 {
    let types = positions.count(n);
    let samples = types.min(SAMPLES);
    let mut factors = Vec::new();
    let mut term = |position| {
        signature.factors(positions.at(n, position).cycles(), false, &mut factors);
        term_seconds(signature, &factors, layout)
    };
    let stride = types / samples;
    let typical = (0..samples).map(|i| term(i * stride + stride / 2)).sum::<f64>() / samples as f64;
    (term(0) + typical * types as f64) * signature.reversals().len() as f64
}

fn term_seconds(signature: &Signature, factors: &[Factor], layout: &Layout) -> f64 {
    let per_factor = signature.parts.iter().map(|part| match part.arity {
        0..=2 => 2e-8,
        arity => 4e-8 * arity.min(1000) as f64,
    });
    let census = TERM_SECONDS + per_factor.fold(0.0, f64::max) * factors.len() as f64;
    let powers: Vec<_> = factors.iter().map(|factor| (factor.choices.max(1), factor.orbits)).collect();
    let words = powers::bits(&powers) as f64 / 64.0;
    if signature.is_marked() {
        let passes: u64 = factors.iter().filter(|factor| factor.mark.is_some()).map(|f| f.orbits).sum();
        census + layout.len() * passes as f64 * (6e-10 + 2e-11 * words)
    } else if factors.iter().all(|factor| factor.choices == 2) {
        census + 5e-10 * words
    } else {
        census + 5e-10 * words * words.sqrt().min(250.0)
    }
}
