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
/// Probing may take this share of the estimated work. A poor choice can be a hundred times slower than its
/// estimate, so it may also take as much as the estimate, between these numbers of steps.
const SHARE: f64 = 0.06;
const LEAST_STEPS: f64 = 3e6;
const CHEAP_STEPS: f64 = 1e7;
/// It ends at about this many, so that a refusal comes within seconds. A listing should begin sooner.
const MOST_STEPS: u64 = 400_000_000;
/// Differences below this many steps say little.
const NOISE: u64 = 20_000;
/// Below this many, only the first rival runs.
const TRIVIAL: u64 = 8000;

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

/// Work as a score, corrected for what only shows at larger sizes.
fn handicapped(strategy: Strategy, work: u64) -> u64 {
    match strategy {
        // Old values first keep the tables symmetric for long, which costs up to n! at a node.
        Strategy { descending: false, .. } => work + work / 4,
        // Only after the diagonal can merged cells be counted at once.
        Strategy { merges: true, diagonal_first: true, follows_values: true, .. } => work - work / 5,
        _ => work,
    }
}

/// Plans that compete on growing sizes.
struct Race {
    /// The strategies that are still in it, with their scores so far, the best first.
    rivals: Vec<(u64, Strategy)>,
    /// The best rival's work at each size.
    works: Vec<u64>,
    /// The same for counting by components, while that is in the race.
    split_works: Option<Vec<u64>>,
    /// The sizes between the last one that was run and the target.
    ahead: usize,
    spent: u64,
    most_steps: u64,
}

impl Race {
    /// The estimate for the target, and whether it is that of components. There the other cycle types add less
    /// than the identity takes.
    fn estimate(&self) -> (f64, bool) {
        let direct = extrapolate(&self.works, self.ahead);
        let split = |works: &Vec<u64>| 2.0 * extrapolate(works, self.ahead + self.works.len() - works.len());
        match self.split_works.as_ref().map(split) {
            Some(split) if split < direct && self.works.iter().any(|&work| work > NOISE) => (split, true),
            _ => (direct, false),
        }
    }

    /// The steps that probing may still take.
    fn allowance(&self) -> f64 {
        let estimate = self.estimate().0;
        let allowed = (SHARE * estimate).max(estimate.clamp(LEAST_STEPS, CHEAP_STEPS));
        allowed.min(self.most_steps as f64) - self.spent as f64
    }

    /// The work of a plan, unless it is over the limit.
    fn trial(&mut self, counter: &mut Counter, plan: Plan, limit: u64) -> Result<Option<u64>> {
        (counter.search.board.work, counter.search.work_limit) = (0, limit.min(self.most_steps));
        let measure = if plan.by_components { Measure::Members } else { Measure::Classes };
        let outcome = counter.add(plan.strategy, &Default::default(), plan, measure, &mut Vec::new());
        self.spent += counter.search.board.work;
        counter.search.job.check()?;
        Ok(unless_refused(outcome)?.map(|()| counter.search.board.work))
    }

    /// Runs the rivals on one size, and drops those that fall far behind or that there is no time for.
    fn run_rivals(&mut self, counter: &mut Counter) -> Result<()> {
        let (rivals, mut least) = (std::mem::take(&mut self.rivals), u64::MAX / 2);
        self.works.push(self.most_steps);
        let (last, spent_before) = (self.works.len() - 1, self.spent);
        for &(score, strategy) in &rivals {
            let work = self.works[last];
            if !self.rivals.is_empty() && work < TRIVIAL && least < TRIVIAL && self.rivals.len() == 1 {
                self.rivals = rivals;
                return Ok(());
            }
            // Half is kept for the next size, which tells more, unless that is out of reach.
            let has_next = self.ahead > 1 && 4.0 * extrapolate(&self.works, 1) < self.allowance();
            let spent_here = if has_next && work > NOISE { self.spent - spent_before } else { 0 };
            if !self.rivals.is_empty() && (work + spent_here) as f64 > self.allowance() && work > NOISE {
                break;
            }
            let limit = (least + least / 2 + NOISE / 4).saturating_sub(score);
            match self.trial(counter, Plan::direct(strategy), limit)? {
                Some(work) => {
                    let score = score + handicapped(strategy, work);
                    (least, self.works[last]) = (least.min(score), self.works[last].min(work));
                    self.rivals.push((score, strategy));
                }
                None if self.rivals.is_empty() => self.rivals.push((score, strategy)),
                None => {}
            }
        }
        self.rivals.sort_by_key(|rival| rival.0);
        Ok(())
    }

    /// Components have an overhead, so they stay while they gain on the best rival.
    fn run_components(&mut self, counter: &mut Counter) -> Result<()> {
        let (Some(mut split), [.., last]) = (self.split_works.take(), &self.works[..]) else { return Ok(()) };
        let before =
            split.last().zip(self.works.iter().nth_back(1)).filter(|(_, direct)| **direct > NOISE / 10);
        let ratio = before.map_or(8.0, |(&split, &direct)| (split as f64 / direct as f64).clamp(1.0, 8.0));
        if let Some(work) =
            self.trial(counter, Plan::BY_COMPONENTS, (*last as f64 * ratio) as u64 + 2 * NOISE)?
        {
            split.push(work);
            self.split_works = Some(split);
        }
        Ok(())
    }
}

/// The best plan for a problem, and an estimate of its steps.
pub fn plan(theory: &Theory, scope: &Scope, target: &Problem, goal: Goal, job: &Job) -> Result<(Plan, f64)> {
    let may_split = goal == Goal::Count && target.can_split();
    let mut race = Race {
        rivals: candidates(theory, target, goal).into_iter().map(|strategy| (0, strategy)).collect(),
        works: Vec::new(),
        split_works: may_split.then(Vec::new),
        ahead: 0,
        spent: 0,
        most_steps: if goal == Goal::List { MOST_STEPS / 10 } else { MOST_STEPS },
    };
    for n in (2..scope.n).take_while(|_| target.root.is_some()) {
        if race.works.iter().any(|&work| work > NOISE) && extrapolate(&race.works, 1) > race.allowance() {
            break;
        }
        race.ahead = scope.n - n;
        // Lower bounds on the tuples are for the real size.
        let quotas = scope.quotas.iter().map(|(marker, range)| (*marker, 0..=*range.end())).collect();
        let smaller = Scope { n, quotas, ..scope.clone() };
        let counter =
            |identified| Ok(Counter::new(&Arc::new(Problem::new(theory, &smaller, identified, job)?), job));
        let Some(mut direct): Option<Counter> = counter(target.identified.clone())? else {
            race.works.push(0);
            race.split_works.iter_mut().for_each(|works| works.push(0));
            continue;
        };
        race.run_rivals(&mut direct)?;
        if race.split_works.is_some() {
            let has_opposites = target.identified == Identified::WithOpposites;
            let own = if has_opposites { counter(Identified::ByPermutations)? } else { None };
            race.run_components(&mut own.unwrap_or(direct))?;
        }
    }
    let (steps, splits) = race.estimate();
    Ok((if splits { Plan::BY_COMPONENTS } else { Plan::direct(race.rivals[0].1) }, steps))
}
