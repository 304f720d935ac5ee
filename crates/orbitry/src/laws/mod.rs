//! The finite models of a first-order theory, up to isomorphism.
//!
//! The laws become constraints on the cells of the tables (`ground`). A search fills the cells, propagates the
//! constraints, and keeps one branch of each class (`search`, `relabelings`, `dominance`). Counts skip the leaves
//! where they can (`linked`, `components`), and smaller sizes show which order of the cells is best (`probe`).

mod board;
mod check;
mod components;
mod constraints;
mod count;
mod counter;
mod cut;
mod dominance;
mod evaluate;
mod ground;
mod layout;
mod linked;
mod list;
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

use self::counter::{Measure, Plan};
use self::ground::Identified;
pub use self::ground::Scope;
pub use self::layout::{MAX_VALUES as MAX_POINTS, Model};
pub use self::list::Listing;
use self::sample::Index;
pub use self::theory::{Atom, Clause, Formula, Law, Literal, MAX_ARITY, Sort, Symbol, Term, Theory};
use crate::arith::cycle_type::CycleType;
use crate::arith::weight::Weight;
use crate::error::Result;
use crate::job::Job;

/// A theory, and what has been worked out about it. Species ask the same questions many times.
pub struct Models {
    pub theory: Theory,
    /// What a user should be told about how the laws were read.
    pub notes: Vec<String>,
    plans: Mutex<FxHashMap<Scope, (Plan, f64)>>,
    fixed: Mutex<FxHashMap<(Scope, CycleType), Weight>>,
    indexes: Mutex<FxHashMap<(Scope, Identified, Measure), Arc<Index>>>,
}

impl Models {
    pub fn new(theory: Theory, notes: Vec<String>) -> Models {
        Models { theory, notes, plans: Mutex::default(), fixed: Mutex::default(), indexes: Mutex::default() }
    }

    /// An estimate of the time that [`Models::count`] takes.
    pub fn seconds_to_count(&self, scope: &Scope, job: &Job) -> Result<f64> {
        let problem = ground::Problem::new(&self.theory, scope, self.theory.identified(), job)?;
        Ok(probe::plan(&self.theory, scope, &problem, probe::Goal::Count, job)?.1 * probe::STEP_SECONDS)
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
