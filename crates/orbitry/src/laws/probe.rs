//! Choosing a plan, and estimating its cost, by trying many on smaller sizes.
//!
//! Work is counted in steps and never timed, so every machine makes the same choice.

use std::sync::Arc;

use super::counter::{Counter, Measure, Plan};
use super::estimate::{self, Estimate};
use super::ground::{Identified, Problem, Scope};
use super::strategy::{Shape, Strategy};
use super::theory::{Sort, Theory};
use crate::error::Result;
use crate::job::{Job, unless_refused};
use crate::sort::SharedSort;

/// What a step takes: from 3 to 6 ns on semigroups, quandles and lattices.
pub const STEP_SECONDS: f64 = 5e-9;
/// Probing may take this share of the estimated work, and so many steps in any case.
const SHARE: f64 = 0.05;
const LEAST_STEPS: f64 = 2e6;
/// The real tree is sampled from this estimate on. A smaller one that is wrong soon shows as the search runs.
const SAMPLED_STEPS: f64 = 1e9;
/// Samples tell plans apart only by this factor.
const FAR_AHEAD: f64 = 10.0;
/// It ends at about this many, so that a refusal comes within seconds. A listing should begin sooner.
const MOST_STEPS: u64 = 400_000_000;
/// Differences below this many steps say little.
const NOISE: u64 = 20_000;
/// A leader that takes this many times its expected work has stumbled.
const STUMBLE: u64 = 20;
/// Work that goes up and down is extrapolated from so many sizes.
const WINDOW: usize = 8;
/// Below this many, only the first rival runs.
const TRIVIAL: u64 = 8000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Goal {
    Count,
    /// A count that is split by prefixes, which rules out components.
    CountByPrefixes,
    /// One that has begun by components.
    CountByComponents,
    /// Every leaf is visited, and the first should come soon.
    List,
}

/// A plan, and the steps that it is expected to take.
#[derive(Debug, Clone, Copy)]
pub struct Forecast {
    pub plan: Plan,
    pub steps: f64,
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
    let recent = &works[works.len().saturating_sub(WINDOW + 1)..];
    let (slope, bend) = if recent.windows(2).any(|pair| pair[1] < pair[0] && pair[0] > NOISE) {
        ((logarithm(0) - logarithm(recent.len() - 1)) / (recent.len() - 1) as f64, 0.0)
    } else if a < b && b < c {
        (c, (c - b).min(b - a))
    } else {
        ((b + c) / 2.0, 0.0)
    };
    let ahead = ahead as f64;
    (logarithm(0) + slope * ahead + bend * ahead * (ahead + 1.0) / 2.0).exp()
}

/// Whether a strategy finishes one substructure after another. Others can be far slower at some sizes.
fn is_safe(strategy: Strategy) -> bool {
    matches!(
        strategy,
        Strategy {
            shape: Shape::Concentric,
            diagonal_first: false,
            follows_values: false,
            leader: None,
            descending: true,
            ..
        }
    )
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
    /// What is known of the target's steps from elsewhere.
    known: f64,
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

    /// The steps that probing may take for a target of so many.
    fn budget(&self, steps: f64) -> f64 {
        (SHARE * steps.max(self.known)).clamp(LEAST_STEPS, self.most_steps as f64)
    }

    /// The steps that it may still take.
    fn allowance(&self) -> f64 {
        self.budget(self.estimate().0) - self.spent as f64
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

    /// Runs the best rival on the next size. It gets little time where components are ahead of it, and gives way
    /// to a safe one if it takes far longer than expected.
    fn run_leader(&mut self, counter: &mut Counter) -> Result<()> {
        let ((steps, splits), leader) = (self.estimate(), self.rivals[0].1);
        let safest =
            self.rivals.iter().position(|rival| is_safe(rival.1)).filter(|&place| place > 0 && !splits);
        let expected = extrapolate(&self.works, 1).min(1e15) as u64;
        let limit = match safest {
            Some(_) => LEAST_STEPS as u64 + STUMBLE * expected,
            None if splits => 2 * self.budget(steps) as u64,
            None => self.most_steps,
        };
        match (self.trial(counter, Plan::direct(leader), limit)?, safest) {
            (None, Some(place)) if limit < self.most_steps => {
                self.rivals[0].0 += 2 * limit;
                self.rivals.swap(0, place);
                return self.run_leader(counter);
            }
            (Some(work), _) => self.works.push(work),
            (None, _) => self.works.push((2 * limit.min(self.most_steps)).max(expected)),
        }
        Ok(())
    }

    /// Runs the others on that size, as far as there is time. One that is far behind gets spare time alone.
    fn run_rivals(&mut self, counter: &mut Counter) -> Result<()> {
        let (mut rivals, last, spent_before) = (self.rivals.clone(), self.works.len() - 1, self.spent);
        if self.works[last] < TRIVIAL {
            return Ok(());
        }
        if let Some(safest) = rivals.iter().position(|rival| is_safe(rival.1)).filter(|&place| place > 0) {
            rivals[1..=safest].rotate_right(1);
        }
        let (count, lead) = (rivals.len() as u64, rivals[0].0);
        rivals[0].0 += handicapped(rivals[0].1, self.works[last]);
        let mut least = rivals[0].0;
        for (place, (score, strategy)) in rivals.iter_mut().enumerate().skip(1) {
            let (work, allowance, spent_here) =
                (self.works[last], self.allowance(), self.spent - spent_before);
            // Some is kept for the next size, which tells more, unless that is out of reach.
            let has_next = self.ahead > 1 && 4.0 * extrapolate(&self.works, 1) < allowance;
            let leaves =
                |times: u64| (work + if has_next { times * spent_here } else { 0 }) as f64 <= allowance;
            let runs = match *score <= lead + lead / 2 || place == 1 {
                true => work < NOISE || leaves(1),
                false => leaves(4) && (16 * count * work) as f64 > allowance,
            };
            if place == 1 && !runs {
                return Ok(());
            }
            let limit = (least + least / 2).saturating_sub(*score).max(work);
            match if runs { self.trial(counter, Plan::direct(*strategy), limit)? } else { None } {
                Some(own) => {
                    *score += handicapped(*strategy, own);
                    (least, self.works[last]) = (least.min(*score), work.min(own));
                }
                None => *score = (*score + 2 * work).max(least + least / 2 + *score / 8),
            }
        }
        rivals.shared_sort_by_key(|rival| rival.0);
        self.rivals = rivals;
        Ok(())
    }

    fn safest(&self) -> Option<(u64, Strategy)> {
        self.rivals.iter().copied().find(|rival| is_safe(rival.1))
    }

    /// The best rival, unless a safe one is near it and the target is far.
    fn winner(&self) -> Strategy {
        let (least, best) = self.rivals[0];
        let margin = (2..self.ahead).fold(1.04, |margin, _| margin * 1.15);
        self.safest().filter(|rival| rival.0 as f64 <= margin * least as f64).map_or(best, |rival| rival.1)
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

fn race(theory: &Theory, scope: &Scope, target: &Problem, goal: Goal, known: f64, job: &Job) -> Result<Race> {
    let may_split = matches!(goal, Goal::Count | Goal::CountByComponents) && target.can_split();
    let mut race = Race {
        rivals: candidates(theory, target, goal).into_iter().map(|strategy| (0, strategy)).collect(),
        works: Vec::new(),
        split_works: may_split.then(Vec::new),
        ahead: 0,
        spent: 0,
        most_steps: if goal == Goal::List { MOST_STEPS / 10 } else { MOST_STEPS },
        known,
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
        race.run_leader(&mut direct)?;
        if race.split_works.is_some() {
            let has_opposites = target.identified == Identified::WithOpposites;
            let mut own = if has_opposites { counter(Identified::ByPermutations)? } else { None };
            race.run_components(own.as_mut().unwrap_or(&mut direct))?;
        }
        race.run_rivals(&mut direct)?;
    }
    Ok(race)
}

/// The steps of a count, from smaller sizes alone.
pub fn guess(theory: &Theory, scope: &Scope, target: &Problem, job: &Job) -> Result<f64> {
    Ok(race(theory, scope, target, Goal::Count, 0.0, job)?.estimate().0)
}

/// The best plan for a problem. A search that is under way may have shown that its steps are about `known`.
pub fn forecast(
    theory: &Theory,
    scope: &Scope,
    target: &Arc<Problem>,
    goal: Goal,
    known: f64,
    job: &Job,
) -> Result<Forecast> {
    let race = race(theory, scope, target, goal, known, job)?;
    let (guess, splits) = race.estimate();
    let splits = splits || goal == Goal::CountByComponents && target.can_split();
    let plan = if splits { Plan::BY_COMPONENTS } else { Plan::direct(race.winner()) };
    if goal == Goal::List || known == 0.0 && guess < SAMPLED_STEPS {
        return Ok(Forecast { plan, steps: guess });
    }
    let sample = |plan| -> Result<(Forecast, bool)> {
        let counter = Counter::new(target, job);
        let estimate = counter.map(|counter| estimate::steps(counter, plan, guess.max(known))).transpose()?;
        let Estimate { steps, is_sure } = estimate.unwrap_or(Estimate { steps: 0.0, is_sure: true });
        Ok((Forecast { plan, steps }, is_sure))
    };
    let (chosen, leader) = (sample(plan)?.0, race.rivals[0].1);
    let Some(safest) = race.safest().filter(|&safest| !splits && safest.1 != leader) else {
        return Ok(chosen);
    };
    Ok(if plan.strategy == leader && known > 0.0 {
        // Smaller sizes have misled once already.
        let safe = sample(Plan::direct(safest.1))?.0;
        if safe.steps <= chosen.steps { safe } else { chosen }
    } else if plan.strategy != leader && chosen.steps > FAR_AHEAD * guess.max(known) {
        // Caution may have passed over the only plan that can end. But a sample may just have missed the work.
        let (bold, is_sure) = sample(Plan::direct(leader))?;
        if is_sure && FAR_AHEAD * bold.steps < chosen.steps { bold } else { chosen }
    } else {
        chosen
    })
}
