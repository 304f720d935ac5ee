//! Listing, sampling and ranking the structures of a species.
//!
//! `grammar` turns the system into rules, and `tables` counts them. A structure is a `term`, which `arrange`
//! keeps in a normal form. The symbolic method (`rank`, `sample`) builds terms straight from the counts.
//! What it cannot take apart is a frame: a labeled skeleton with fillers in its slots, whose classes come from
//! automorphism groups (`canonical`, `classes`) and whose samples from Burnside's lemma (`symmetry`).

mod arrange;
mod automorphisms;
mod bracelets;
mod canonical;
mod catalog;
mod chain_rule;
mod choose;
mod classes;
mod collections;
mod cycles;
mod degree;
mod fillings;
mod fixed;
mod fixed_draws;
mod frames;
mod grammar;
mod multisets;
mod necklaces;
mod opening;
mod paths;
mod patterns;
mod print;
mod rank;
mod read;
mod refine;
mod sample;
mod skeletons;
mod split;
mod structures;
mod symmetry;
mod syntax;
mod tables;
mod term;
#[cfg(test)]
mod tests;
mod trees;
mod words;

pub use self::syntax::list_name;
use std::sync::Arc;

pub use catalog::catalog;
use malachite::Natural;
use rustc_hash::FxHashMap;

use self::degree::{Degree, FixedMarkers};
use self::term::Term;
use super::system::NodeId;
use crate::arith::cycle_type::CycleType;
use crate::error::{Error, Result};
use crate::group::TypeSampler;
use crate::job::{Cost, Job};

/// A search for one position that is not forced gives up after this many steps.
const MAX_STEPS: u64 = 1_000_000;
/// Memory is admitted each time the kept counts have grown by this many bytes.
const ADMITTED_STEP: u64 = 1 << 26;

/// A species' rules, and all that has been worked out about them. No result depends on what is kept here,
/// so each thread has its own copy.
#[derive(Clone, Default)]
struct Engine {
    grammar: grammar::Grammar,
    job: Job,
    /// The degree of the structures that are asked for.
    wanted: Degree,
    fixed: FixedMarkers,
    /// The markers' names as they are printed.
    markers: Arc<[String]>,
    /// Whether the species is built from operations or relations.
    has_tables: bool,
    /// With at most this many structures, a sample is the one at a random position.
    few: u32,
    /// The steps that the current search for a position has taken, or none during a listing.
    steps: Option<u64>,
    /// The memory that the counts below take, roughly, in bytes.
    stored: u64,

    /// By rule, unlabeled and labeled.
    tables: Vec<[Option<Arc<tables::Table>>; 2]>,
    largest_sizes: FxHashMap<NodeId, u64>,
    tags: FxHashMap<NodeId, term::Tag>,
    starts: FxHashMap<(NodeId, bool, Degree), Arc<[Natural]>>,
    kept: FxHashMap<(NodeId, Degree, u64, u16), Term>,
    tops: multisets::Tops,
    cyclic_words: FxHashMap<(grammar::Collection, Degree), cycles::CyclicWords>,

    blocks: FxHashMap<frames::Layer, frames::Blocks>,
    fillings: FxHashMap<fillings::Fillings, Natural>,
    scans: FxHashMap<patterns::Patterns, patterns::Scan>,
    points: FxHashMap<(NodeId, u32), Arc<[Term]>>,
    table_frames: FxHashMap<(NodeId, u32), Arc<crate::structure::Frame>>,
    windows: FxHashMap<(NodeId, Degree, bool), structures::Window>,

    repeats: FxHashMap<(sample::Repeats, Degree), Natural>,
    burnside: FxHashMap<frames::Layer, symmetry::Burnside>,
    drawable: FxHashMap<NodeId, bool>,
    fixed_counts: FxHashMap<(fixed::Task, CycleType, Degree), Natural>,
    type_samplers: FxHashMap<NodeId, Arc<TypeSampler>>,
}

impl Engine {
    /// Counts one step of a search by listing.
    fn take_step(&mut self) -> Result<()> {
        self.steps = self.steps.map(|steps| steps + 1);
        if self.steps == Some(MAX_STEPS) {
            self.run_out_of_steps()?;
        }
        self.job.check()
    }

    fn run_out_of_steps(&self) -> Result<()> {
        give_up(&self.job, "a part of this species is ranked by listing it, and the list is too long".into())
    }

    /// Notes one more count that is kept. How many will be needed is not known in advance.
    fn store_count(&mut self, count: &Natural, key_bytes: usize) -> Result<()> {
        let before = self.stored;
        self.stored += 2 * (key_bytes + size_of::<Natural>()) as u64 + 8 * count.limb_count();
        if before / ADMITTED_STEP == self.stored / ADMITTED_STEP {
            return Ok(());
        }
        // They would not stop growing just here.
        let cost = Cost { seconds: 0.0, bytes: 2.0 * self.stored as f64 };
        self.job.admit("the counts for these structures", cost, "try a smaller size")
    }
}

/// Refuses to go on with a search whose end is not in sight, unless the job is forced.
fn give_up(job: &Job, reason: String) -> Result<()> {
    let endless = job.admit("", Cost { seconds: f64::INFINITY, bytes: 0.0 }, "");
    endless
        .map_err(|_| Error::refused(reason).help("try a smaller size; --force goes on as long as it takes"))
}

/// The error for structures that do not add up to their count.
fn miscounted() -> Error {
    Error::system("the structures of this species do not match their count, which is a fault in orbitry")
}

/// Runs a step of a recursion that may be as deep as the structure is large.
#[inline]
fn deeper<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, step)
}
