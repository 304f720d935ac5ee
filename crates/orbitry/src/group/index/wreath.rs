//! The cycle index of a wreath product, by Pólya's substitution.

use std::collections::BTreeSet;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{AddMulAssign, Pow};
use malachite::base::num::basic::traits::One;
use rustc_hash::FxHashMap;

use super::induced::beside;
use super::{CycleIndex, Term};
use crate::arith::cycle_type::CycleType;
use crate::arith::partitions::partition_estimate;
use crate::error::Result;
use crate::job::Job;

/// The partitions of a degree up to this are counted exactly for the estimate.
const COUNTED_DEGREE: u64 = 20_000;

type Tally = FxHashMap<CycleType, Natural>;

/// A bound on the number of cycle types: by the choices for each cycle of `top`, and by the partitions
/// of the degree into the lengths that occur.
pub fn wreath_estimate(block: &CycleIndex, top: &CycleIndex) -> f64 {
    let kinds = block.terms.len() as u64;
    let multisets = |m: u64| {
        let few = m.min(kinds - 1);
        (1..=few.min(2000)).map(|i| (m + kinds - 1 - few + i) as f64 / i as f64).product::<f64>()
    };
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
    let lengths: BTreeSet<_> =
        inner.iter().flat_map(|l| outer.iter().map(move |m| (l * m) as usize)).collect();
    let mut partitions = vec![0.0; degree as usize + 1];
    partitions[0] = 1.0;
    for length in lengths {
        (length..partitions.len()).for_each(|size| partitions[size] += partitions[size - length]);
    }
    by_choices.min(partitions[degree as usize])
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

    fn power(&self, length: u64, cycles: u64) -> Result<Tally> {
        let stretched = |shape: &CycleType, times: u64| {
            shape.parts().iter().map(|&(l, m)| (l * length, m * times)).collect()
        };
        if let [(identity, _)] = &self.block.terms[..] {
            return Ok(Tally::from_iter([(stretched(identity, cycles), Natural::ONE)]));
        }
        let one: Tally =
            self.block.terms.iter().map(|term| (stretched(&term.0, 1), term.1.clone())).collect();
        let mut power =
            Tally::from_iter([(CycleType::default(), (&self.block.order).pow((length - 1) * cycles))]);
        for _ in 0..cycles {
            let mut next = Tally::default();
            self.add_product(&mut next, &one, &power)?;
            power = next;
        }
        Ok(power)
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
