//! Sums over cycle types, in parallel: Burnside's lemma for any term.

use std::sync::Mutex;

use malachite::base::num::arithmetic::traits::{DivExact, Factorial};
use malachite::{Integer, Natural};

use super::{BYTES_PER_VALUE, FixCounter, IndexTerms, SECONDS_PER_SPLIT, Share, WAY_ON};
use crate::arith::cycle_type::CycleType;
use crate::arith::number::log2_factorial;
use crate::arith::weight::Weight;
use crate::combinat::partitions::{partition_estimate, partitions_up_to};
use crate::error::Result;
use crate::job::record::damaged;
use crate::job::{Cost, Job, Units, lock, parallel};
use crate::species::algebra::{Algebra, Id, Symmetry, Term};
use crate::species::system::Primitive;

const STAGE: &str = "summing over cycle types";
const MARKED_STAGE: &str = "summing over cycle types, by markers";
/// Each of its units keeps a polynomial for each size until the end, so they are few.
const MARKED_UNITS: usize = 128;
const SECONDS_PER_TYPE: f64 = 5e-6;
/// A counter that has no use for its old values forgets them when they take this many bytes.
const FORGET_AT: f64 = 3e8;

/// The cost of a term's values on all the types of size n. `kept` tells whether they are all held.
pub(super) fn dense_cost(algebra: &Algebra, id: Id, n: u64, kept: bool) -> Cost {
    let (types, size) = (partition_estimate(n), n.max(1) as f64);
    let mut cost =
        Cost { seconds: types * SECONDS_PER_TYPE, bytes: if kept { types * BYTES_PER_VALUE } else { 0.0 } };
    if algebra.facts[id].splits {
        // The pairs of partitions of total size at most n, and the partitions of size at most n.
        let pairs = (std::f64::consts::PI * (4.0 * size / 3.0).sqrt()).exp() / (16.0 * size.powf(0.75));
        cost.seconds += pairs * SECONDS_PER_SPLIT;
        cost.bytes += types * size.sqrt() * BYTES_PER_VALUE * rayon::current_num_threads() as f64;
    }
    cost
}

/// Counters that threads borrow in turn, so that their values outlast a unit of work.
struct Counters<'a> {
    algebra: &'a Algebra,
    job: &'a Job,
    idle: Mutex<Vec<FixCounter<'a>>>,
}

impl<'a> Counters<'a> {
    fn new(algebra: &'a Algebra, job: &'a Job) -> Self {
        Counters { algebra, job, idle: Mutex::default() }
    }

    fn with<T>(&self, id: Id, work: impl FnOnce(&mut FixCounter<'a>) -> Result<T>) -> Result<T> {
        let taken = lock(&self.idle).pop();
        let mut counter = taken.unwrap_or_else(|| FixCounter::new(self.algebra, self.job));
        let result = work(&mut counter);
        let facts = &self.algebra.facts[id];
        if facts.splits || facts.recursive || counter.bytes < FORGET_AT {
            lock(&self.idle).push(counter);
        }
        result
    }
}

/// The types of one size that share their two longest cycles, of which the second may be 0.
#[derive(Clone, Copy)]
struct Block {
    size: u64,
    longest: [u64; 2],
}

impl Block {
    fn all(size: u64) -> impl Iterator<Item = Block> {
        let seconds = move |first: u64| u64::from(first < size)..=first.min(size - first);
        (size.min(1)..=size)
            .flat_map(move |first| seconds(first).map(move |second| Block { size, longest: [first, second] }))
    }

    fn shapes(self) -> impl Iterator<Item = CycleType> {
        let [first, second] = self.longest;
        partitions_up_to(self.size - first - second, second).map(move |mut shape| {
            shape.add(second, second.min(1));
            shape.add(first, first.min(1));
            shape
        })
    }
}

/// The counts of these sizes, which increase.
pub fn counts(algebra: &Algebra, id: Id, sizes: &[u64], labeled: bool, job: &Job) -> Result<Vec<Weight>> {
    let one_class =
        |has: &dyn Fn(u64) -> bool| Ok(sizes.iter().map(|&n| Weight::constant(u32::from(has(n)))).collect());
    match algebra.terms[algebra.resolve(id)] {
        _ if labeled => labeled_counts(algebra, id, sizes, job),
        Term::Structure(ref signature) => signature.count(sizes, job),
        Term::Group(ref group) => one_class(&|n| n == group.degree()),
        Term::Primitive(primitive, own) => {
            one_class(&|n| own.contains(n) && (primitive != Primitive::PowerSet || n <= 1))
        }
        _ => unlabeled_counts(algebra, id, sizes, job),
    }
}

fn labeled_counts(algebra: &Algebra, id: Id, sizes: &[u64], job: &Job) -> Result<Vec<Weight>> {
    let (mut counter, stage) = (FixCounter::new(algebra, job), job.stage("counting", sizes.len() as u64));
    // The largest goes first, so that a refusal comes at once.
    let count = |&n: &u64| {
        let count = counter.fix(id, &CycleType::identity(n))?;
        let bytes = (count.bits() / 8.0 + 64.0) * count.terms().len() as f64 * sizes.len() as f64 / 3.0;
        job.admit("these counts", Cost { seconds: bytes * 1e-7, bytes }, WAY_ON)?;
        stage.advance(1).map(|()| count)
    };
    let mut counts = sizes.iter().rev().map(count).collect::<Result<Vec<_>>>()?;
    counts.reverse();
    Ok(counts)
}

/// The numbers of isomorphism classes of these sizes: Σ fix(λ)/z_λ.
fn unlabeled_counts(algebra: &Algebra, id: Id, sizes: &[u64], job: &Job) -> Result<Vec<Weight>> {
    let facts = &algebra.facts[id];
    let inner = job.inner();
    let counters = Counters::new(algebra, &inner);
    let largest = sizes.iter().copied().filter(|&n| facts.allows(n)).max().unwrap_or(0);
    if facts.symmetry < Symmetry::Any {
        let digits =
            if facts.splits || facts.recursive { log2_factorial(largest as f64) } else { largest as f64 }
                / 8.0;
        let bytes = digits * if facts.recursive { largest as f64 } else { sizes.len() as f64 };
        job.admit("these counts", Cost { seconds: bytes * 1e-8, bytes }, WAY_ON)?;
        let stage = job.stage(STAGE, sizes.len() as u64);
        let count = |&n: &u64| {
            let terms = counters.with(id, |counter| counter.index(id, n))?;
            stage.advance(1)?;
            Ok(terms.iter().fold(Share::zero(), |sum, term| sum + term.1.clone()).to_whole())
        };
        return if facts.recursive {
            sizes.iter().map(count).collect()
        } else {
            parallel::map(sizes.len(), |i| count(&sizes[i]))
        };
    }
    job.admit("this sum over cycle types", dense_cost(algebra, id, largest, false), WAY_ON)?;
    let possible = sizes.iter().enumerate().filter(|&(_, &n)| facts.allows(n));
    let blocks: Vec<(usize, Block)> =
        possible.flat_map(|(i, &n)| Block::all(n).map(move |block| (i, block))).collect();
    // Σ fix(λ)·n!/z_λ, which stays in the integers.
    let block_sum = |block: Block| {
        let order = Natural::factorial(block.size);
        counters.with(id, |counter| {
            block.shapes().try_fold(Weight::zero(), |sum, shape| {
                counter.step()?;
                let fixed = counter.fix(id, &shape)?;
                Ok(if fixed.is_zero() {
                    sum
                } else {
                    sum + fixed.scaled(&(&order).div_exact(shape.centralizer_order()).into())
                })
            })
        })
    };
    let mut sums = vec![Weight::zero(); sizes.len()];
    if facts.marked {
        let (count, job) =
            (blocks.len().min(MARKED_UNITS), if job.skips(MARKED_STAGE) { &inner } else { job });
        let parts = job.map_units(Units { stage: MARKED_STAGE, count }, |unit| {
            let mut words = Vec::new();
            let mut own = vec![Weight::zero(); sizes.len()];
            for &(i, block) in blocks[unit..].iter().step_by(count) {
                own[i] += block_sum(block)?;
            }
            own.iter().for_each(|sum| sum.write_words(&mut words));
            Ok(words)
        })?;
        for mut words in parts.into_iter().map(Vec::into_iter) {
            for sum in &mut sums {
                *sum += Weight::read_words(&mut words).ok_or_else(damaged)?;
            }
        }
    } else {
        let totals = job.sum_units(Units { stage: STAGE, count: blocks.len() }, |unit| {
            let (i, block) = blocks[unit];
            Ok(std::iter::repeat_n(Integer::from(0), i).chain([block_sum(block)?.total()]).collect())
        })?;
        sums.iter_mut().zip(totals).for_each(|(sum, total)| *sum = Weight::constant(total));
    }
    let mean = |(sum, &n): (Weight, &u64)| {
        let order = Integer::from(if sum.is_zero() { 1u32.into() } else { Natural::factorial(n) });
        sum.map(|c| c.div_exact(&order))
    };
    Ok(sums.into_iter().zip(sizes).map(mean).collect())
}

/// The terms of the cycle index of size n, in no particular order.
pub fn index(algebra: &Algebra, id: Id, n: u64, job: &Job) -> Result<IndexTerms> {
    let inner = job.inner();
    let (facts, counters) = (&algebra.facts[id], Counters::new(algebra, &inner));
    if facts.symmetry < Symmetry::Any || !facts.allows(n) {
        return counters.with(id, |counter| Ok(counter.index(id, n)?.to_vec()));
    }
    job.admit("this cycle index", dense_cost(algebra, id, n, true), WAY_ON)?;
    let blocks: Vec<Block> = Block::all(n).collect();
    let stage = job.paced_stage("making the cycle index", 0, blocks.len() as u64);
    let terms = |block: Block| {
        let terms = counters.with(id, |counter| {
            block
                .shapes()
                .map(|shape| counter.share(id, &shape).map(|share| (shape, share)))
                .collect::<Result<IndexTerms>>()
        })?;
        stage.advance(1).map(|()| terms)
    };
    let parts = parallel::map(blocks.len(), |i| terms(blocks[i]))?;
    Ok(parts.into_iter().flatten().filter(|term| !term.1.is_zero()).collect())
}
