//! The cycle index of a wreath product, by Pólya's substitution.

use std::collections::BTreeSet;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{AddMulAssign, DivExact, Pow};
use rustc_hash::FxHashMap;

use super::{CycleIndex, Term};
use crate::arith::cycle_type::CycleType;
use crate::combinat::binomials::binomial_estimate;
use crate::combinat::induced::beside;
use crate::combinat::partitions::{partition_estimate, restricted_partitions};
use crate::error::Result;
use crate::job::Job;

/// The partitions of a degree up to this are counted exactly for the estimate.
const COUNTED_DEGREE: u64 = 20_000;

/// The powers of a sum of this few terms are expanded directly, since few of their terms coincide.
const EXPANDED_TERMS: usize = 4;

type Tally = FxHashMap<CycleType, Natural>;

/// A bound on the number of cycle types: by the choices for each cycle of `top`, and by the partitions
/// of the degree into the lengths that occur.
pub fn wreath_estimate(block: &CycleIndex, top: &CycleIndex) -> f64 {
    let kinds = block.terms.len() as u64;
    let multisets = |m: u64| binomial_estimate(m, kinds - 1);
    let choices = |term: &Term| term.0.parts().iter().map(|part| multisets(part.1)).product::<f64>();
    let by_choices: f64 = top.terms.iter().map(choices).sum();

    let degree = block.terms[0].0.size() * top.terms[0].0.size();
    if degree > COUNTED_DEGREE {
        return by_choices.min(partition_estimate(degree));
    }
    let lengths = |index: &CycleIndex| -> BTreeSet<u64> {
        index.terms.iter().flat_map(|term| term.0.parts()).map(|part| part.0).collect()
    };
    let (inner, outer) = (lengths(block), lengths(top));
    let lengths: BTreeSet<_> = inner.iter().flat_map(|l| outer.iter().map(move |m| l * m)).collect();
    by_choices.min(restricted_partitions(degree, &Vec::from_iter(lengths)))
}

/// About how many operations [`wreath_terms`] takes for each term of its result.
pub fn wreath_steps(block: &CycleIndex, blocks: u64) -> f64 {
    let kinds = block.terms.len();
    if kinds <= EXPANDED_TERMS { 10.0 } else { 10.0 + kinds as f64 * blocks as f64 / 10.0 }
}

/// Over a cycle of l blocks, the product of the l elements decides the type: each of its cycles becomes
/// l times as long, and each product arises |block|^(l−1) times.
pub fn wreath_terms(block: &CycleIndex, top: &CycleIndex, job: &Job) -> Result<Vec<Term>> {
    let mut substitution = Substitution { block, powers: FxHashMap::default(), job };
    let mut terms: Vec<Term> = substitution.sum(&top.terms, 0)?.into_iter().collect();
    terms.sort_unstable();
    Ok(terms)
}

struct Substitution<'a> {
    block: &'a CycleIndex,
    /// The types over m cycles of l blocks, for each pair (l, m) met so far.
    powers: FxHashMap<(u64, u64), Tally>,
    job: &'a Job,
}

impl Substitution<'_> {
    /// By Horner's rule, for sorted terms that agree in their first `depth` parts, which are left out.
    fn sum(&mut self, terms: &[Term], depth: usize) -> Result<Tally> {
        let mut total = Tally::default();
        for run in terms.chunk_by(|a, b| a.0.parts().get(depth) == b.0.parts().get(depth)) {
            let Some(&part) = run[0].0.parts().get(depth) else {
                return Ok(Tally::from_iter([(CycleType::default(), run[0].1.clone())]));
            };
            let rest = self.sum(run, depth + 1)?;
            if !self.powers.contains_key(&part) {
                let power = self.power(part.0, part.1)?;
                self.powers.insert(part, power);
            }
            self.add_product(&mut total, &self.powers[&part], &rest)?;
        }
        Ok(total)
    }

    /// The types over this many cycles of `length` blocks.
    fn power(&self, length: u64, cycles: u64) -> Result<Tally> {
        let stretched = |shape: &CycleType| shape.parts().iter().map(|&(l, m)| (l * length, m)).collect();
        let one: Vec<Term> =
            self.block.terms.iter().map(|term| (stretched(&term.0), term.1.clone())).collect();
        let start = (CycleType::default(), (&self.block.order).pow((length - 1) * cycles));
        let mut power = Tally::default();
        if one.len() <= EXPANDED_TERMS {
            self.expand(&one, cycles, start, &mut power)?;
            return Ok(power);
        }
        power.extend([start]);
        let one = Tally::from_iter(one);
        for _ in 0..cycles {
            let mut next = Tally::default();
            self.add_product(&mut next, &one, &power)?;
            power = next;
        }
        Ok(power)
    }

    /// Adds `factor` times a power of the sum of `terms`, by the multinomial theorem.
    fn expand(&self, terms: &[Term], exponent: u64, factor: Term, total: &mut Tally) -> Result<()> {
        let ((shape, count), others) = (&terms[0], &terms[1..]);
        let with =
            |times: u64| beside(&factor.0, &shape.parts().iter().map(|&(l, m)| (l, m * times)).collect());
        if others.is_empty() {
            *total.entry(with(exponent)).or_default() += &factor.1 * count.pow(exponent);
            return self.job.check();
        }
        let mut ways = factor.1.clone();
        for times in 0..=exponent {
            self.expand(others, exponent - times, (with(times), ways.clone()), total)?;
            ways = (ways * count * Natural::from(exponent - times)).div_exact(Natural::from(times + 1));
        }
        Ok(())
    }

    fn add_product(&self, total: &mut Tally, left: &Tally, right: &Tally) -> Result<()> {
        for (a, m) in left {
            for (b, n) in right {
                self.job.check()?;
                total.entry(beside(a, b)).or_default().add_mul_assign(m, n);
            }
        }
        Ok(())
    }
}
