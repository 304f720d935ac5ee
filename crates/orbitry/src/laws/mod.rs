//! The finite models of a first-order theory, up to isomorphism.
//!
//! The laws become constraints on the cells of the tables (`ground`). A search fills the cells, propagates the
//! constraints, and keeps one branch of each class (`search`, `relabelings`, `dominance`). Counts skip the leaves
//! where they can (`linked`, `components`), and smaller sizes show which order of the cells is best (`probe`).
//! Random parts of the tree show what a count will take (`estimate`), and one that overruns is reviewed (`oversee`).

mod board;
mod check;
mod components;
mod constraints;
mod count;
mod counter;
mod cut;
mod dominance;
mod estimate;
mod evaluate;
mod ground;
mod latin;
mod layout;
mod linked;
mod list;
mod oversee;
mod probe;
mod propagate;
mod properties;
mod relabelings;
mod sample;
mod search;
mod stored;
mod strategy;
#[cfg(test)]
mod tests;
mod theory;

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use self::counter::Measure;
pub use self::ground::Scope;
use self::ground::{Identified, Problem};
pub use self::layout::{MAX_VALUES as MAX_POINTS, Model};
pub use self::list::Listing;
use self::probe::{Forecast, Goal};
use self::sample::Index;
pub use self::theory::{Atom, Clause, Formula, Law, Literal, MAX_ARITY, Sort, Symbol, Term, Theory};
use crate::arith::cycle_type::CycleType;
use crate::arith::weight::Weight;
use crate::error::Result;
use crate::job::{Job, lock};

/// A theory, and what has been worked out about it. Species ask the same questions many times.
pub struct Models {
    pub theory: Theory,
    /// What a user should be told about how the laws were read.
    pub notes: Vec<String>,
    forecasts: Mutex<FxHashMap<(Scope, Goal), Forecast>>,
    fixed: Mutex<FxHashMap<(Scope, CycleType), Weight>>,
    indexes: Mutex<FxHashMap<(Scope, Identified, Measure), Arc<Index>>>,
}

impl Models {
    pub fn new(theory: Theory, notes: Vec<String>) -> Models {
        Models {
            theory,
            notes,
            forecasts: Mutex::default(),
            fixed: Mutex::default(),
            indexes: Mutex::default(),
        }
    }

    /// A rough estimate of the time that [`Models::count`] takes.
    pub fn seconds_to_count(&self, scope: &Scope, job: &Job) -> Result<f64> {
        let problem = Problem::new(&self.theory, scope, self.theory.identified(), job)?;
        Ok(probe::guess(&self.theory, scope, &problem, job)? * probe::STEP_SECONDS)
    }

    /// Refuses a scope whose classes are hopeless to count.
    pub fn admit(&self, scope: &Scope, job: &Job) -> Result<()> {
        self.forecast(scope, Goal::CountByPrefixes, None, job)?.admit(scope.n, job).map(drop)
    }

    /// It follows from the question alone, since shards are cut by it. `problem` is that of the scope's classes.
    fn forecast(
        &self,
        scope: &Scope,
        goal: Goal,
        problem: Option<&Arc<Problem>>,
        job: &Job,
    ) -> Result<Forecast> {
        if let Some(&known) = lock(&self.forecasts).get(&(scope.clone(), goal)) {
            return Ok(known);
        }
        let ground = || Problem::new(&self.theory, scope, self.theory.identified(), job).map(Arc::new);
        let problem = problem.cloned().map_or_else(ground, Ok)?;
        let forecast = probe::forecast(&self.theory, scope, &problem, goal, 0.0, job)?;
        lock(&self.forecasts).insert((scope.clone(), goal), forecast);
        Ok(forecast)
    }
}

impl Theory {
    /// The relabelings whose orbits are the classes.
    fn identified(&self) -> Identified {
        if self.opposite { Identified::WithOpposites } else { Identified::ByPermutations }
    }

    /// Whether a relabeling reverses the arguments: `[false]` or `[false, true]`.
    fn reversals(&self) -> &'static [bool] {
        if self.opposite { &[false, true] } else { &[false] }
    }
}

impl Identified {
    /// For the permutation of this type whose cycles are runs of points, the shortest first.
    fn by_centralizer(shape: &CycleType, reversed: bool) -> Identified {
        if shape.cycles() == shape.size() && !reversed {
            return Identified::ByPermutations;
        }
        let mut images = Vec::new();
        for length in shape.lengths() {
            let start = images.len() as u64;
            images.extend((1..=length).map(|step| (start + step % length) as u8));
        }
        Identified::ByCentralizer { images, reversed }
    }
}

impl PartialEq for Models {
    fn eq(&self, other: &Models) -> bool {
        self.theory == other.theory
    }
}

impl Eq for Models {}

impl std::fmt::Debug for Models {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.theory.laws.iter().map(|law| &law.text)).finish()
    }
}
