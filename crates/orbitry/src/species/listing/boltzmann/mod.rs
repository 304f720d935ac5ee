//! Large uniform structures by Boltzmann sampling, of a size within a window or of an exact one.
//!
//! | Module | Job |
//! | --- | --- |
//! | `process`, `translate`, `pointing` | a grammar as a branching process, with the gates of its weights |
//! | `tune`, `rejection` | the choice of x, and whether the filters pass enough there |
//! | `laws`, `run`, `build` | exact choices, the sizes that they come to, and the terms |
//! | `attempt` | rejection, and the cycle lemma for an exact size |

mod attempt;
mod build;
mod laws;
mod pointing;
mod process;
mod rejection;
mod run;
#[cfg(test)]
mod tests;
mod translate;
mod tune;

use std::sync::{Arc, Mutex};

use self::pointing::{Mark, unfolded};
use self::process::{Filter, NEVER, State, StateId};
use self::rejection::Rejections;
use self::run::Runner;
use self::translate::Translator;
use super::counts::Counts;
use super::grammar::{Grammar, Rule, Unary};
use super::term::Term;
use crate::arith::ball::Ball;
use crate::arith::random::Random;
use crate::combinat::ranking::Degree;
use crate::error::{Error, ErrorKind, Result};
use crate::job::{Cost, Job, lock};
use crate::species::analytic::{Evaluator, Failure, GateId, Layout, Progression};
use crate::species::sizes::{Sizes, UNBOUNDED};
use crate::species::system::{NodeId, Primitive};

/// The most states that are compared for a cut.
const MAX_CUTS: usize = 8;
/// The choices are first made with this much more precision than the tuning had.
const CHOICE_BITS: u32 = 24;
/// A filter may make this many tests for one run, or else one for each atom that is wanted.
const FEW_TESTS: u64 = 64;
const BYTES_PER_ATOM: f64 = 600.0;

fn unsupported() -> Error {
    Error::refused("this species has no Boltzmann sampler")
}

/// The states of a cut. `attempt` says what they are for.
#[derive(Clone)]
struct Cut {
    top: StateId,
    slot: StateId,
    /// Whether the slot is a star whose items have no slots, and every structure has one.
    is_sequence: bool,
    /// Chooses between a mark outside the slots, and one in a block.
    choice: StateId,
    marked_outside: Option<StateId>,
    /// With a marked slot.
    outer: StateId,
    block: StateId,
    marked_block: StateId,
    /// The block with a marked slot, and its mean number of atoms.
    branching: StateId,
    mean: f64,
}

/// A process that is tuned for some sizes.
struct Plan {
    grammar: Grammar,
    labeled: bool,
    states: Vec<State>,
    gates: Vec<GateId>,
    layout: Arc<Layout>,
    x: Ball,
    sizes: Sizes,
    top: StateId,
    cut: Option<Cut>,
}

pub struct Boltzmann {
    plan: Arc<Plan>,
    idle: Mutex<Vec<Runner>>,
}

impl Boltzmann {
    /// For the sizes within `spread` of `size`. None if the species is of another kind.
    pub fn new(
        grammar: &Grammar,
        root: NodeId,
        labeled: bool,
        size: u64,
        spread: u64,
        job: &Job,
    ) -> Result<Option<Boltzmann>> {
        let cost = Cost { seconds: 0.0, bytes: BYTES_PER_ATOM * (size + spread) as f64 };
        job.admit("a sample of this size", cost, "")?;
        match Plan::new(grammar, root, labeled, size, spread, job) {
            Ok(plan) => Ok(Some(Boltzmann { plan: plan.into(), idle: Mutex::default() })),
            Err(error) if error.kind() == ErrorKind::Refused => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// A structure that is uniform among those of its size. None if far more tries failed than should, as they do where
    /// the wanted sizes have few structures for their neighborhood.
    pub fn sample(&self, random: &mut Random, job: &Job) -> Result<Option<Term>> {
        let idle = lock(&self.idle).pop();
        let mut runner = idle.unwrap_or_else(|| Runner::new(self.plan.clone(), job));
        runner.oracle.job = job.clone();
        let mut found = None;
        for _ in 0..20_000 + 500 * self.plan.sizes.max.isqrt() {
            found = runner.attempt(random)?;
            if found.is_some() {
                break;
            }
        }
        lock(&self.idle).push(runner);
        Ok(found)
    }
}

impl Plan {
    fn new(
        grammar: &Grammar,
        mut root: NodeId,
        labeled: bool,
        size: u64,
        spread: u64,
        job: &Job,
    ) -> Result<Plan> {
        let mut counts = Counts::new(grammar.clone(), Degree::ZERO, job);
        let mut sizes = Sizes::range(size.saturating_sub(spread).max(1), size + spread);
        while let Rule::Unary(Unary::Restrict(allowed), inner) = counts.grammar.rule(root) {
            (root, sizes) = (inner, sizes.and(allowed));
        }
        if counts.largest_size(root)? != UNBOUNDED {
            return Err(unsupported());
        }
        let mut translator = Translator::new(counts, labeled);
        let mut top = translator.root(root)?;
        let process = &translator.process;
        let possible = Progression::of(&process.network, process.gates[top], true).ok_or_else(unsupported)?;
        let mut candidates = (0..=spread).flat_map(|gap| [size.saturating_sub(gap), size + gap]);
        let Some(nearest) = candidates.find(|&size| sizes.contains(size) && possible.contains(size)) else {
            // No process is tuned for the size 0, so a window that reaches it is left to the recursive method.
            if size <= spread {
                return Err(unsupported());
            }
            let wanted = if spread == 0 {
                size.to_string()
            } else {
                format!("{} to {}", size - spread, size + spread)
            };
            return Err(Error::input(format!("there is nothing to draw: no structure has size {wanted}")));
        };
        // A narrow window is hit no sooner than one size by a cut.
        if spread < (2 * size.isqrt()).min(size / 20) {
            sizes = Sizes::exactly(nearest);
        }
        // Pointing opens up what hides the bulk of a structure from a cut, or makes large ones rare.
        let (plain, states) = (top, process.reach(top, true));
        let has = |test: fn(&State) -> bool| states.iter().any(|&id| test(&process.states[id]));
        let hides = has(|state| matches!(state, State::Filtered(..) | State::Many(Primitive::Cyc, ..)));
        // It also narrows the law of the size, which pays where each try has to be built.
        let is_built = has(|state| matches!(state, State::Filtered(Filter::Distinct { .. }, _)));
        let is_exact = sizes.min == sizes.max;
        for _ in 0..if is_built && !is_exact { 3 } else { hides.into() } {
            top = translator.pointed(top, Mark::Atom)?;
        }
        let pointed = translator.pointed(top, Mark::Atom)?;
        let mut cuts = Vec::new();
        for &root in [top, plain].iter().take(if is_exact { 1 + usize::from(hides) } else { 0 }) {
            let enough = cuts.len() + MAX_CUTS;
            for slot in translator.process.reach(root, true) {
                if cuts.len() < enough {
                    cuts.extend(Cut::new(&mut translator, root, slot)?);
                }
            }
        }
        let Translator { counts, mut process, .. } = translator;
        let rejections = Rejections::new(&mut process)?;
        let (layout, gates) = (Arc::new(Layout::plain(process.network.clone())?), &process.gates);
        let tuned = tune::tune(&layout, gates[top], nearest, !labeled, job)?;
        let x = tuned.x.with_bits(tuned.x.bits() + CHOICE_BITS);
        let mut evaluator = Evaluator::at_point(&layout, &tuned.x, job);
        let mut log2_of_gate =
            |gate: GateId| evaluator.number(gate, 1).map(|value| value.log2()).map_err(Failure::into_error);
        let mut log2 = |state: StateId| log2_of_gate(gates[state]);
        // The best cut is at the state that runs most often. Without a pointing, the outer part is much cheaper.
        let (mut cut, mut most) = (None, f64::NEG_INFINITY);
        for candidate in cuts {
            let whole = log2(candidate.slot)?;
            let dying = 1.0 - libm::exp2(log2(candidate.branching)? - whole);
            let runs = log2(candidate.outer)? - log2(candidate.top)? - libm::log2(dying.max(1e-12))
                + if candidate.top == plain { 4.0 } else { 0.0 };
            let mean = libm::exp2(log2(candidate.marked_block)? - whole);
            if runs > most && mean > 1e-6 {
                (cut, most) = (Some(Cut { mean, ..candidate }), runs);
            }
        }
        let top = if tuned.is_singular { pointed } else { top };
        log2(top)?;
        // A pointing turns some filters into rejections of the whole try, so the plain process is weighed too.
        for root in [plain, cut.as_ref().map_or(top, |cut: &Cut| cut.top)] {
            let tests = rejections.most_tests(&process, root, &mut log2_of_gate)?;
            if tests > libm::log2(nearest.max(FEW_TESTS) as f64) {
                return Err(unsupported());
            }
        }
        Ok(Plan {
            grammar: counts.grammar,
            labeled,
            states: process.states,
            gates: process.gates,
            layout,
            x,
            sizes,
            top,
            cut,
        })
    }
}

impl Cut {
    fn new(translator: &mut Translator, top: StateId, slot: StateId) -> Result<Option<Cut>> {
        let Some(block) = unfolded(&mut translator.process, slot) else { return Ok(None) };
        let (outside, outer) =
            (translator.pointed(top, Mark::Outside(slot))?, translator.pointed(top, Mark::Slot(slot))?);
        let marked_block = translator.pointed(block, Mark::Outside(slot))?;
        let branching = translator.pointed(block, Mark::Slot(slot))?;
        // With these odds, a structure comes out in proportion to its atoms outside the slots, plus those in them.
        let process = &mut translator.process;
        let odds = [process.product(&[outside, slot]), process.product(&[outer, marked_block])];
        let (choice, marked_outside) = (process.sum(&odds), (outside != NEVER).then_some(outside));
        let is_sequence = matches!(process.states[slot], State::Many(_, _, item) if !process.reach(item, true).contains(&slot))
            && process.always_runs(top, slot);
        let cut = Cut {
            top,
            is_sequence,
            slot,
            choice,
            marked_outside,
            outer,
            block,
            marked_block,
            branching,
            mean: 0.0,
        };
        Ok((odds[1] != NEVER).then_some(cut))
    }
}
