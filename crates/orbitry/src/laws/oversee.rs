//! Admitting a count, and planning it anew if it takes far longer than was foreseen.

use std::sync::{Arc, Mutex};

use malachite::Natural;

use super::counter::{Counter, Measure};
use super::estimate::{self, Estimate};
use super::ground::{Problem, Scope};
use super::probe::{self, Forecast, Goal, STEP_SECONDS};
use super::search::Start;
use super::strategy::Strategy;
use super::theory::Theory;
use crate::error::{Error, Result};
use crate::job::{Cost, Job, lock};

/// A count is reviewed when it has taken this many times its forecast, and at least so many steps.
const OVERRUN: f64 = 4.0;
const LEAST_STEPS: f64 = 1e7;
/// It just goes on if a sample is sure that it ends within this many times what it has had.
const NEAR: f64 = 3.0;
/// Otherwise it is taken to need this many times what it has had.
const OUTLOOK: f64 = 10.0;
/// It is cut anew, for threads and progress, if it loses no more than this share by that.
const LOST_SHARE: f64 = 0.02;

impl Forecast {
    pub fn admit(self, n: usize, job: &Job) -> Result<Forecast> {
        let cost = Cost { seconds: self.steps * STEP_SECONDS, bytes: 0.0 };
        let way_on = "try a smaller size, or `list --limit 1` for one model";
        job.admit(&format!("the search for models on {n} points"), cost, way_on).map(|()| self)
    }
}

#[derive(Clone, Copy)]
struct State {
    forecast: Forecast,
    spent: u64,
    /// The steps at which the next review is due.
    due: u64,
    is_badly_cut: bool,
}

impl State {
    fn new(forecast: Forecast, spent: u64) -> State {
        let due = (OVERRUN * forecast.steps.max(spent as f64)).clamp(LEAST_STEPS, 1e18) as u64;
        State { forecast, spent, due, is_badly_cut: false }
    }
}

pub struct Overseer<'a> {
    theory: &'a Theory,
    scope: &'a Scope,
    job: &'a Job,
    state: Mutex<State>,
}

impl<'a> Overseer<'a> {
    /// Refuses a count that is hopeless from the start.
    pub fn new(
        theory: &'a Theory,
        scope: &'a Scope,
        forecast: Forecast,
        job: &'a Job,
    ) -> Result<Overseer<'a>> {
        let state = Mutex::new(State::new(forecast.admit(scope.n, job)?, 0));
        Ok(Overseer { theory, scope, job, state })
    }

    pub fn forecast(&self) -> Forecast {
        lock(&self.state).forecast
    }

    /// Runs the whole count, and again if a review shows that it should be cut into far more parts.
    pub fn run<T>(&self, count: &dyn Fn() -> Result<T>) -> Result<T> {
        loop {
            let result = count();
            if !std::mem::take(&mut lock(&self.state).is_badly_cut) {
                return result;
            }
            self.forecast().admit(self.scope.n, self.job)?;
        }
    }

    /// The totals of a subtree, as [`Counter::add`] gives them. They do not depend on the plan.
    pub fn count(
        &self,
        counter: &mut Counter,
        cut: Strategy,
        start: &Start,
        measure: Measure,
    ) -> Result<Vec<Natural>> {
        loop {
            let (before, mut totals) = (*lock(&self.state), Vec::new());
            before.forecast.admit(self.scope.n, self.job)?;
            if before.is_badly_cut {
                return Err(Error::cancelled());
            }
            let limit = before.due.saturating_sub(before.spent);
            (counter.search.board.work, counter.search.work_limit) = (0, limit);
            let outcome = counter.add(cut, start, before.forecast.plan, measure, &mut totals);
            counter.search.work_limit = u64::MAX;
            let mut state = lock(&self.state);
            state.spent += counter.search.board.work;
            if counter.search.board.work <= limit {
                return outcome.map(|()| totals);
            } else if state.due == before.due {
                *state = self.review(*state)?;
            }
        }
    }

    /// The method stays, since the subtrees are cut for it.
    fn review(&self, State { forecast, spent, .. }: State) -> Result<State> {
        let (theory, scope, job) = (self.theory, self.scope, self.job);
        let goal = if forecast.plan.by_components { Goal::CountByComponents } else { Goal::CountByPrefixes };
        let problem = Arc::new(Problem::new(theory, scope, theory.identified(), job)?);
        let (plan, near) = (forecast.plan, NEAR * spent as f64);
        if let Some(counter) = Counter::new(&problem, job) {
            let Estimate { steps, is_sure } = estimate::steps(counter, plan, near)?;
            if is_sure && (spent as f64..near).contains(&steps) {
                return Ok(State::new(Forecast { plan, steps }, spent));
            }
        }
        let new = probe::forecast(theory, scope, &problem, goal, OUTLOOK * spent as f64, job)?;
        let is_badly_cut = !job.is_recorded() && (spent as f64) < LOST_SHARE * new.steps;
        Ok(State { is_badly_cut, ..State::new(new, spent) })
    }
}
