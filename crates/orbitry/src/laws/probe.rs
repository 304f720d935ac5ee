//! Choosing a plan, and estimating its cost, by trying many on smaller sizes.
//!
//! Work is counted in steps and never timed, so every machine makes the same choice.

use std::sync::Arc;

use super::counter::{Counter, Measure, Plan};
use super::ground::{Identified, Problem, Scope};
use super::strategy::{Shape, Strategy};
use super::theory::{Sort, Theory};
use crate::error::Result;
use crate::job::{Job, unless_refused};

/// What a step takes: from 4 to 6 ns on semigroups, quandles and lattices.
pub const STEP_SECONDS: f64 = 5e-9;
/// Probing may take this share of the estimated work, and always this many steps.
const SHARE: f64 = 0.06;
const LEAST_STEPS: f64 = 1e6;
/// Differences below this many steps say little.
const NOISE: u64 = 20_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    Count,
    /// A count that is split by prefixes, which rules out components.
    CountByPrefixes,
    /// Every leaf is visited, and the first should come soon.
    List,
}

/// The first is taken where nothing is known.
pub fn candidates(theory: &Theory, problem: &Problem, goal: Goal) -> Vec<Strategy> {
    let tables: Vec<_> =
        (0..theory.symbols.len()).filter(|&symbol| theory.symbols[symbol].arity > 0).collect();
    let leaders = tables.iter().take(if tables.len() > 1 { 3 } else { 0 }).map(|&symbol| Some(symbol));
    let (merges, has_values) = (problem.lookups.is_some() && goal != Goal::List, theory.has(Sort::Operation));
    let (mut strategies, mut orders) = (Vec::new(), Vec::new());
    for leader in [None].into_iter().chain(leaders) {
        for diagonal_first in [false, true] {
            for shape in [Shape::Hooks, Shape::Concentric, Shape::Rows, Shape::Columns] {
                let plain = Strategy { shape, diagonal_first, leader, merges, ..Strategy::CONCENTRIC };
                let mut order = plain.order(&problem.layout);
                order.retain(|&cell| problem.root.as_ref().is_some_and(|root| root.is_open(cell)));
                if orders.contains(&order) {
                    continue;
                }
                orders.push(order);
                for descending in [true, false] {
                    let plain = Strategy { descending, ..plain };
                    strategies.push(plain);
                    if has_values {
                        strategies.extend([
                            Strategy { fail_first: true, ..plain },
                            Strategy { follows_values: true, ..plain },
                        ]);
                    }
                }
            }
        }
    }
    strategies
}

/// The work `ahead` sizes after the last of those whose works these are.
fn extrapolate(works: &[u64], ahead: usize) -> f64 {
    // Some sizes are much easier than their neighbors, such as primes for groups.
    let logarithm = |back: usize| {
        let known = &works[..works.len().saturating_sub(back)];
        ((known.iter().copied().max().unwrap_or(0) + 500) as f64).ln()
    };
    let [a, b, c] = [2, 1, 0].map(|back| logarithm(back) - logarithm(back + 1));
    let (slope, bend) = if a < b && b < c { (c, (c - b).min(b - a)) } else { ((b + c) / 2.0, 0.0) };
    let ahead = ahead as f64;
    (logarithm(0) + slope * ahead + bend * ahead * (ahead + 1.0) / 2.0).exp()
}

/// The work of a plan, unless it is over the limit.
fn trial(counter: &mut Counter, plan: Plan, limit: u64, spent: &mut f64) -> Result<Option<u64>> {
    (counter.search.board.work, counter.search.work_limit) = (0, limit);
    let measure = if plan.by_components { Measure::Members } else { Measure::Classes };
    let outcome = counter.add(plan.strategy, &Default::default(), plan, measure, &mut Vec::new());
    *spent += counter.search.board.work as f64;
    counter.search.job.check()?;
    Ok(unless_refused(outcome)?.map(|()| counter.search.board.work))
}

/// The best plan for a problem, and an estimate of its steps.
pub fn plan(theory: &Theory, scope: &Scope, target: &Problem, goal: Goal, job: &Job) -> Result<(Plan, f64)> {
    // A refusal should come within seconds, and a listing begin at once.
    let most_steps = if goal == Goal::List { 3e7 } else { 4e8 };
    let direct = |strategy| Plan { strategy, by_components: false };
    let mut rivals: Vec<_> =
        candidates(theory, target, goal).into_iter().map(|strategy| (0, strategy)).collect();
    let by_components =
        Plan { strategy: Strategy { diagonal_first: true, ..Strategy::CONCENTRIC }, by_components: true };
    let mut may_split = goal == Goal::Count && target.is_plain() && target.constraints.have_short_lists();
    let (mut works, mut split_works, mut spent) = (Vec::new(), Vec::new(), 0.0);
    let mut estimate = 0.0;
    for n in (2..scope.n).take_while(|_| target.root.is_some()) {
        let allowed = (SHARE * estimate).clamp(LEAST_STEPS, most_steps);
        let expected = extrapolate(&works, 1);
        if spent + expected > allowed && works.last().is_some_and(|&last| last > NOISE) {
            break;
        }
        // Lower bounds on the tuples are for the real size.
        let quotas = scope.quotas.iter().map(|(marker, range)| (*marker, 0..=*range.end())).collect();
        let smaller = Scope { n, quotas, ..scope.clone() };
        let problem = Arc::new(Problem::new(theory, &smaller, target.identified.clone(), job)?);
        let Some(mut counter) = Counter::new(&problem, job) else {
            works.push(0);
            split_works.push(0);
            continue;
        };
        let (mut best, mut survivors) = (None::<(u64, u64)>, Vec::new());
        for &(score, strategy) in &rivals {
            let limit = match best {
                None => most_steps as u64,
                Some((_, work)) if spent + work as f64 > allowed && work > NOISE => break,
                Some((least, _)) => (least + least / 2 + NOISE).saturating_sub(score),
            };
            match trial(&mut counter, direct(strategy), limit, &mut spent)? {
                Some(work) => {
                    best = Some(best.map_or((score + work, work), |best| best.min((score + work, work))));
                    survivors.push((score + work, strategy));
                }
                None if best.is_none() => break,
                None => {}
            }
        }
        works.push(best.map_or(most_steps as u64, |best| best.1));
        if may_split {
            if theory.opposite && target.identified == Identified::WithOpposites {
                let problem = Arc::new(Problem::new(theory, &smaller, Identified::ByPermutations, job)?);
                counter = Counter::new(&problem, job).unwrap_or(counter);
            }
            let limit = (2 * works[works.len() - 1] + 4 * NOISE).min(most_steps as u64);
            let work = trial(&mut counter, by_components, limit, &mut spent)?;
            may_split = work.is_some();
            split_works.extend(work);
        }
        let ahead = scope.n - n;
        estimate = extrapolate(&works, ahead).min(if may_split {
            extrapolate(&split_works, ahead)
        } else {
            f64::INFINITY
        });
        if survivors.is_empty() {
            break;
        }
        survivors.sort_by_key(|rival| rival.0);
        rivals = survivors;
    }
    // The other cycle types add less than the identity takes.
    let ahead = scope.n.saturating_sub(works.len() + 1);
    let splits = may_split
        && works.iter().any(|&work| work > NOISE)
        && 2.0 * extrapolate(&split_works, ahead) < extrapolate(&works, ahead);
    Ok((if splits { by_components } else { direct(rivals[0].1) }, estimate))
}
