//! The numbers of classes, and of the models that a permutation fixes.

use std::sync::{Arc, Mutex};

use malachite::base::num::arithmetic::traits::{DivExact, Factorial};
use malachite::{Integer, Natural};

use super::Models;
use super::counter::{Counter, Measure, Plan};
use super::cut::Cutter;
use super::ground::{Identified, Problem, Scope};
use super::probe::{self, Goal, STEP_SECONDS};
use super::search::Start;
use crate::arith::cycle_type::CycleType;
use crate::arith::weight::{Monomial, Weight};
use crate::combinat::partitions::partitions;
use crate::error::Result;
use crate::job::{Cost, Job, Units, lock};

const STAGE: &str = "counting models";
/// The subtrees that threads share, and the share of the estimated work that finding them may take.
const SUBTREES: usize = 512;
const CUTTING_SHARE: f64 = 0.01;
const LEAST_CUTTING_STEPS: f64 = 1e5;
const MOST_CUTTING_STEPS: f64 = 2e9;
/// Shards and checkpoints deal more subtrees out to this many units. Stored files depend on the second number.
const STORED_SUBTREES: usize = 16_384;
const STORED_UNITS: usize = 4096;

/// A problem whose count, times a factor, goes into one of the results.
struct Summand {
    problem: Arc<Problem>,
    result: usize,
    factor: Natural,
}

pub(super) fn admit(n: usize, steps: f64, job: &Job) -> Result<()> {
    let what = format!("the search for models on {n} points");
    job.admit(
        &what,
        Cost { seconds: steps * STEP_SECONDS, bytes: 0.0 },
        "try a smaller size, or `list --limit 1` for one model",
    )
}

/// The unit of the classes whose least words begin so. Stored files depend on it.
fn stored_unit(summand: usize, prefix: &[u32]) -> usize {
    let letters = [summand as u32].into_iter().chain(prefix.iter().copied());
    let hash = letters.fold(0u64, |hash, letter| {
        (hash.rotate_left(23) ^ u64::from(letter + 1)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    });
    (hash >> 32) as usize % STORED_UNITS
}

impl Models {
    /// The weighted numbers of classes of these sizes, which increase. They stand in for the scope's own.
    pub fn count(&self, scope: &Scope, sizes: &[u64], job: &Job) -> Result<Vec<Weight>> {
        let (theory, sized) = (&self.theory, |n: u64| Scope { n: n as usize, ..scope.clone() });
        let mut summands = Vec::new();
        for (result, &n) in sizes.iter().enumerate().rev() {
            let problem = Arc::new(Problem::new(theory, &sized(n), theory.identified(), job)?);
            summands.push(Summand { problem, result, factor: 1u32.into() });
        }
        let Some(largest) = summands.iter().find(|summand| summand.problem.root.is_some()) else {
            return Ok(vec![Weight::zero(); sizes.len()]);
        };
        let (plan, steps) =
            probe::plan(theory, &sized(sizes[largest.result]), &largest.problem, Goal::Count, job)?;
        admit(largest.problem.layout.n, steps, job)?;
        if !plan.by_components {
            return sum(&summands, plan, Measure::Classes, steps, &vec![1u32.into(); sizes.len()], job);
        }
        // Burnside's lemma.
        let (mut by_types, mut orders) = (Vec::new(), vec![Natural::from(1u32); sizes.len()]);
        for &Summand { ref problem, result, .. } in
            summands.iter().filter(|summand| summand.problem.root.is_some())
        {
            let n = sizes[result];
            orders[result] = problem.group_order();
            for shape in partitions(n) {
                let factor = Natural::factorial(n).div_exact(shape.centralizer_order());
                for problem in self.fixed_by(&sized(n), &shape, job)? {
                    by_types.push(Summand { problem, result, factor: factor.clone() });
                }
            }
        }
        sum(&by_types, plan, Measure::Members, steps, &orders, job)
    }

    /// The models that a permutation of this type fixes and, if opposites are identified, those that it reverses.
    fn fixed_by(&self, scope: &Scope, shape: &CycleType, job: &Job) -> Result<Vec<Arc<Problem>>> {
        let problem = |&reversed: &bool| {
            Problem::new(&self.theory, scope, Identified::by_centralizer(shape, reversed), job)
        };
        self.theory.reversals().iter().map(problem).map(|problem| problem.map(Arc::new)).collect()
    }

    /// The weighted number of labeled models that a permutation of the scope's points fixes.
    pub fn fix(&self, scope: &Scope, shape: &CycleType, job: &Job) -> Result<Weight> {
        let key = (scope.clone(), shape.clone());
        // Stored stages go by their order, so none may be left out.
        if let Some(known) = lock(&self.fixed).get(&key).filter(|_| !job.is_recorded()) {
            return Ok(known.clone());
        }
        let known = lock(&self.plans).get(scope).copied();
        let (plan, steps) = match known {
            Some(known) => known,
            None => {
                let all = Problem::new(&self.theory, scope, Identified::ByPermutations, job)?;
                probe::plan(&self.theory, scope, &all, Goal::Count, job)?
            }
        };
        lock(&self.plans).insert(scope.clone(), (plan, steps));
        admit(scope.n, steps, job)?;
        let summand = |problem| Summand { problem, result: 0, factor: 1u32.into() };
        let summands: Vec<_> = self.fixed_by(scope, shape, job)?.into_iter().map(summand).collect();
        // The fixed pairs of opposites number the mean of the two counts.
        let weight =
            sum(&summands, plan, Measure::Members, steps, &[summands.len().into()], job)?.swap_remove(0);
        lock(&self.fixed).insert(key, weight.clone());
        Ok(weight)
    }
}

/// The results, each divided by its own number.
///
/// For shards and checkpoints, the stage's name gives an order of the cells and a length for each summand. A class
/// belongs to the unit of that many letters of its least word, however the search finds it.
fn sum(
    summands: &[Summand],
    plan: Plan,
    measure: Measure,
    steps: f64,
    divisors: &[Natural],
    job: &Job,
) -> Result<Vec<Weight>> {
    let is_stored = job.is_recorded();
    let cutter =
        Cutter { strategy: plan.strategy, prefix: is_stored.then_some(&[]), stops_early: plan.by_components };
    let cut_order = if is_stored { plan.strategy.order_alone() } else { plan.strategy };
    let (mut units, mut depths) = (vec![Vec::new(); if is_stored { STORED_UNITS } else { 0 }], Vec::new());
    for (number, summand) in summands.iter().enumerate() {
        let Some(mut search) = super::search::Search::new(&summand.problem, job) else {
            depths.push("0".to_string());
            continue;
        };
        // The smaller sizes are far quicker than the first.
        let share = if summand.result == summands[0].result { CUTTING_SHARE } else { CUTTING_SHARE / 16.0 };
        let work = (share * steps).clamp(LEAST_CUTTING_STEPS, MOST_CUTTING_STEPS) as u64;
        let cut = cutter.cut(&mut search, if is_stored { STORED_SUBTREES } else { SUBTREES }, work)?;
        depths.push(cut.depth.to_string());
        for start in cut.starts {
            match &start {
                Start::Prefix(prefix) => units[stored_unit(number, prefix)].push((number, start)),
                Start::Path(_) => units.push(vec![(number, start)]),
            }
        }
    }
    let method = if plan.by_components { "by cycle types" } else { "by classes" };
    let stored_name = format!("{STAGE} {method} ({}; {})", cut_order.name(), depths.join(" "));
    let stage = Units { stage: if is_stored { &stored_name } else { STAGE }, count: units.len() };
    let idle = Mutex::new(Vec::<(usize, Counter)>::new());
    let totals = job.sum_units(stage, |unit| {
        let mut results = Vec::<Integer>::new();
        for (number, start) in &units[unit] {
            let Summand { problem, result, factor } = &summands[*number];
            let kept = lock(&idle).pop().filter(|kept| kept.0 == *number).map(|kept| kept.1);
            let Some(mut counter) = kept.or_else(|| Counter::new(problem, job)) else { continue };
            let mut totals = Vec::new();
            counter.add(cut_order, start, plan, measure, &mut totals)?;
            lock(&idle).push((*number, counter));
            for (weight, total) in totals.into_iter().enumerate().filter(|(_, total)| *total != 0u32) {
                let position = weight * divisors.len() + result;
                results.resize(results.len().max(position + 1), Integer::default());
                results[position] += Integer::from(total * factor);
            }
        }
        Ok(results)
    })?;
    let weight = |(result, divisor): (usize, &Natural)| {
        let digits = summands
            .iter()
            .find(|summand| summand.result == result)
            .map_or(&[][..], |summand| &summand.problem.digits);
        let term = |(mut number, total): (usize, &Integer)| {
            let mut monomial = Monomial::default();
            for &(marker, base) in digits {
                (monomial, number) =
                    (monomial.times(&Monomial::of(marker, (number % base) as u64)), number / base);
            }
            (monomial, total / Integer::from(divisor))
        };
        totals
            .iter()
            .skip(result)
            .step_by(divisors.len())
            .enumerate()
            .filter(|(_, total)| **total != 0)
            .map(term)
            .collect()
    };
    Ok(divisors.iter().enumerate().map(weight).collect())
}
