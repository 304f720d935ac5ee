//! The numbers of classes, and of the models that a permutation fixes.

use std::sync::{Arc, Mutex};

use malachite::base::num::arithmetic::traits::{DivExact, Factorial};
use malachite::{Integer, Natural};

use super::Models;
use super::counter::{Counter, Measure};
use super::cut::Cutter;
use super::ground::{Identified, Problem, Scope};
use super::oversee::Overseer;
use super::probe::{Forecast, Goal};
use super::search::{Search, Start};
use super::stored::{self, STAGE, StoredCut};
use super::strategy::Strategy;
use crate::arith::cycle_type::CycleType;
use crate::arith::random::Random;
use crate::arith::weight::{Monomial, Weight};
use crate::combinat::partitions::partitions;
use crate::error::Result;
use crate::job::{Job, Units, lock};

/// The subtrees that threads share, and the share of the estimated work that finding them may take.
const SUBTREES: usize = 512;
const CUTTING_SHARE: f64 = 0.01;
const LEAST_CUTTING_STEPS: f64 = 1e5;
const MOST_CUTTING_STEPS: f64 = 2e9;
/// A long count has one for so many steps, up to the number that shards and checkpoints deal out.
const SUBTREE_STEPS: f64 = 1e8;
const STORED_SUBTREES: usize = 16_384;

/// A problem whose count, times a factor, goes into one of the results.
struct Summand {
    problem: Arc<Problem>,
    result: usize,
    factor: Natural,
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
        let Some(largest) =
            summands.iter().find(|summand| summand.problem.root.is_some()).or(summands.first())
        else {
            return Ok(Vec::new());
        };
        let scope = sized(sizes[largest.result]);
        let overseer = self.overseer(&scope, Some(&largest.problem), job)?;
        if !overseer.forecast().plan.by_components {
            return overseer
                .run(&|| sum(&summands, &overseer, Measure::Classes, &vec![1u32.into(); sizes.len()], job));
        }
        // Burnside's lemma.
        let (mut by_types, mut orders) = (Vec::new(), vec![Natural::from(1u32); sizes.len()]);
        for &Summand { ref problem, result, .. } in &summands {
            let n = sizes[result];
            orders[result] = problem.group_order();
            for shape in partitions(n) {
                let factor = Natural::factorial(n).div_exact(shape.centralizer_order());
                for problem in self.fixed_by(&sized(n), &shape, job)? {
                    by_types.push(Summand { problem, result, factor: factor.clone() });
                }
            }
        }
        overseer.run(&|| sum(&by_types, &overseer, Measure::Members, &orders, job))
    }

    /// Admits the best plan, among those of the method of a stored count that goes on.
    fn overseer<'a>(
        &'a self,
        scope: &'a Scope,
        problem: Option<&Arc<Problem>>,
        job: &'a Job,
    ) -> Result<Overseer<'a>> {
        let goal = match StoredCut::resumed(job) {
            Some(cut) if cut.by_components => Goal::CountByComponents,
            Some(_) => Goal::CountByPrefixes,
            None => Goal::Count,
        };
        Overseer::new(&self.theory, scope, self.forecast(scope, goal, problem, job)?, job)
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
        let overseer = self.overseer(scope, None, job)?;
        let summand = |problem| Summand { problem, result: 0, factor: 1u32.into() };
        let summands: Vec<_> = self.fixed_by(scope, shape, job)?.into_iter().map(summand).collect();
        // The fixed pairs of opposites number the mean of the two counts.
        let weight = overseer
            .run(&|| sum(&summands, &overseer, Measure::Members, &[summands.len().into()], job))?
            .swap_remove(0);
        lock(&self.fixed).insert(key, weight.clone());
        Ok(weight)
    }
}

/// Subtrees that are counted together, each with the number of its summand.
type Unit = Vec<(usize, Start)>;

/// The name of the stage, the strategy that leads to its subtrees, and its units.
fn cut(
    summands: &[Summand],
    Forecast { plan, steps }: Forecast,
    job: &Job,
) -> Result<(String, Strategy, Vec<Unit>)> {
    let is_stored = job.is_recorded();
    let resumed = StoredCut::resumed(job)
        .filter(|cut| cut.lengths.len() == summands.len() && cut.by_components == plan.by_components);
    let strategy = match &resumed {
        Some(cut) => cut.order,
        None if is_stored => plan.strategy.order_alone(),
        None => plan.strategy,
    };
    let cutter = Cutter {
        strategy,
        prefix: is_stored.then_some(&[]),
        stops_early: plan.by_components,
        is_hasty: false,
    };
    let mut units = vec![Vec::new(); if is_stored { stored::UNITS } else { 0 }];
    let mut lengths = resumed.as_ref().map_or_else(|| vec![0; summands.len()], |cut| cut.lengths.clone());
    for (number, summand) in summands.iter().enumerate() {
        let Some(mut search) = Search::new(&summand.problem, job) else { continue };
        // The smaller sizes are far quicker than the first.
        let share = if summand.result == summands[0].result { CUTTING_SHARE } else { CUTTING_SHARE / 16.0 };
        let work = (share * steps).clamp(LEAST_CUTTING_STEPS, MOST_CUTTING_STEPS) as u64;
        let wanted = if is_stored {
            STORED_SUBTREES
        } else {
            (share / CUTTING_SHARE * steps / SUBTREE_STEPS) as usize
        };
        let mut cut = match resumed {
            Some(_) => cutter.at(
                &mut search,
                lengths[number].min(summand.problem.layout.cells().len()),
                usize::MAX,
            )?,
            None => cutter.cut(&mut search, wanted.clamp(SUBTREES, STORED_SUBTREES), work)?,
        };
        lengths[number] = cut.depth;
        // The first subtrees are by far the largest. In a random order, the share that is done tells the time.
        if steps > SUBTREES as f64 * SUBTREE_STEPS / 16.0 {
            Random::new(0, 0).shuffle(&mut cut.starts);
        }
        for start in cut.starts {
            match &start {
                Start::Prefix(prefix) => units[stored::unit(number, prefix)].push((number, start)),
                Start::Path(_) => units.push(vec![(number, start)]),
            }
        }
    }
    let stored = StoredCut { by_components: plan.by_components, order: strategy, lengths };
    Ok((if is_stored { stored.name() } else { STAGE.into() }, strategy, units))
}

/// The results, each divided by its own number.
fn sum(
    summands: &[Summand],
    overseer: &Overseer<'_>,
    measure: Measure,
    divisors: &[Natural],
    job: &Job,
) -> Result<Vec<Weight>> {
    let (name, cut_order, units) = cut(summands, overseer.forecast(), job)?;
    let stage = Units { stage: &name, count: units.len() };
    let idle = Mutex::new(Vec::<(usize, Counter)>::new());
    let totals = job.sum_units(stage, |unit| {
        let mut results = Vec::<Integer>::new();
        for (number, start) in &units[unit] {
            let Summand { problem, result, factor } = &summands[*number];
            let kept = lock(&idle).pop().filter(|kept| kept.0 == *number).map(|kept| kept.1);
            let Some(mut counter) = kept.or_else(|| Counter::new(problem, job)) else { continue };
            let totals = overseer.count(&mut counter, cut_order, start, measure)?;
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
