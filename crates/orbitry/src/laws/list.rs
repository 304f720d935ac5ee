//! One model of each class, in pieces.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use malachite::Natural;

use super::cut::Cutter;
use super::ground::{Identified, Problem, Scope};
use super::layout::Model;
use super::probe::{self, Goal};
use super::search::{Haste, Search, Stage, Start};
use super::strategy::Strategy;
use super::theory::Theory;
use crate::error::{Error, Result};
use crate::group::cached;
use crate::job::{Job, lock};

/// Threads share about so many pieces, which are found in so many steps, before the first line comes.
const PIECES: usize = 1024;
const CUTTING_STEPS: u64 = 4_000_000;
/// Stored files depend on this: shards take the shortest prefixes of which the least words have so many.
const STORED_PIECES: usize = 1024;
/// A listing that finds nothing is heard from once in so many nodes.
const PATIENCE: u32 = 256;
/// Models are rare if they have taken five seconds, and at a pace at which ten million would take a day.
const RARE_STEPS: u64 = 1_000_000_000;
const RARE_STEPS_EACH: u64 = 2_000_000;

/// Takes a model and the order of its group, if that was asked for; or None, while the search goes on.
pub type Visit<'a> = dyn FnMut(Option<(Model<'_>, Option<Natural>)>) -> Result<()> + 'a;

pub struct Listing {
    problem: Arc<Problem>,
    strategy: Strategy,
    /// Without it the models are the least words of their classes, in increasing order, and a piece is a prefix.
    quick: bool,
    /// In a quick listing, a piece begins with the number of one of these.
    subtrees: OnceLock<Vec<Start>>,
    idle: Mutex<Vec<Search>>,
    /// The work so far, and the models that it has found.
    steps: AtomicU64,
    models: AtomicU64,
}

impl Listing {
    pub fn new(theory: &Theory, scope: &Scope, labeled: bool, quick: bool, job: &Job) -> Result<Listing> {
        let identified = if labeled { Identified::Never } else { theory.identified() };
        let problem = Arc::new(Problem::new(theory, scope, identified, job)?);
        let strategy = match quick {
            true => probe::forecast(theory, scope, &problem, Goal::List, 0.0, job)?.plan.strategy,
            false => Strategy::canonical(theory),
        };
        let (subtrees, idle, steps, models) = Default::default();
        Ok(Listing { problem, strategy, quick, subtrees, idle, steps, models })
    }

    pub fn has_rare_models(&self) -> bool {
        self.steps.load(Ordering::Relaxed)
            > RARE_STEPS.max(RARE_STEPS_EACH * self.models.load(Ordering::Relaxed))
    }

    fn subtrees(&self, job: &Job) -> Result<&[Start]> {
        let cutter = Cutter {
            strategy: self.strategy,
            prefix: (!self.quick).then_some(&[]),
            stops_early: false,
            is_hasty: true,
        };
        let cut = || match Search::new(&self.problem, job) {
            Some(mut search) => Ok(cutter.cut(&mut search, PIECES, CUTTING_STEPS)?.starts),
            None => Ok(Vec::new()),
        };
        Ok(cached(&self.subtrees, cut)?)
    }

    pub fn pieces(&self, job: &Job, emit: &mut dyn FnMut(Vec<u32>) -> Result<()>) -> Result<()> {
        self.subtrees(job)?.iter().zip(0..).try_for_each(|(start, number)| match start {
            Start::Prefix(prefix) => emit(prefix.clone()),
            // Shards that were cut otherwise then differ in their checksums.
            Start::Path(decisions) => {
                let words = decisions.iter().flat_map(|own| [own.cell.into(), own.chosen.trailing_zeros()]);
                emit([number].into_iter().chain(words).collect())
            }
        })
    }

    /// Pieces that depend on the models alone, and not on how well the search prunes.
    pub fn stored_pieces(&self, job: &Job, emit: &mut dyn FnMut(Vec<u32>) -> Result<()>) -> Result<()> {
        let Some(mut search) = Search::new(&self.problem, job).filter(|_| !self.quick) else {
            return self.pieces(job, emit);
        };
        let cells = self.problem.layout.cells().len();
        // The first word with each prefix of the current length.
        let mut words = Vec::from_iter(self.first_word(&mut search, Vec::new())?);
        let mut length = 0;
        while words.len() < STORED_PIECES && length < cells {
            for first in std::mem::take(&mut words) {
                let later = first[length] + 1..self.problem.layout.values.max(2) as u32;
                let prefixes: Vec<_> = later.map(|letter| [&first[..length], &[letter]].concat()).collect();
                words.push(first);
                for prefix in prefixes {
                    words.extend(self.first_word(&mut search, prefix)?);
                }
            }
            length += 1;
        }
        words.into_iter().try_for_each(|word| emit(word[..length].to_vec()))
    }

    fn first_word(&self, search: &mut Search, prefix: Vec<u32>) -> Result<Option<Vec<u32>>> {
        if !search.enter(self.strategy, &Start::Prefix(prefix)) {
            return search.check().map(|()| None);
        }
        let mut word = None;
        let walked = search.walk(&mut |search, stage| {
            word = (stage == Stage::Complete && search.is_wanted())
                .then(|| search.prefix(search.settled_cells()));
            if word.is_some() { Err(Error::cancelled()) } else { Ok(true) }
        });
        if word.is_some() { Ok(word) } else { walked.map(|()| None) }
    }

    pub fn list(&self, piece: &[u32], wants_orders: bool, job: &Job, visit: &mut Visit<'_>) -> Result<()> {
        let prefix = Start::Prefix(piece.to_vec());
        let start = if self.quick { &self.subtrees(job)?[piece[0] as usize] } else { &prefix };
        let idle = lock(&self.idle).pop();
        let Some(mut search) = idle.or_else(|| Search::new(&self.problem, job)) else { return Ok(()) };
        search.job = job.clone();
        let is_first = match self.subtrees.get().and_then(|subtrees| subtrees.first()) {
            Some(Start::Prefix(first)) => first == piece,
            first => first.is_some() && piece[0] == 0,
        };
        search.haste = Some(Haste::new(is_first && !wants_orders));
        let (mut nodes, mut models) = (0u32, 0);
        let report = |search: &mut Search, models: &mut u64| {
            self.steps.fetch_add(std::mem::take(&mut search.board.work), Ordering::Relaxed);
            self.models.fetch_add(std::mem::take(models), Ordering::Relaxed);
        };
        if search.enter(self.strategy, start) {
            search.walk(&mut |search, stage| {
                nodes = nodes.wrapping_add(1);
                if stage == Stage::Complete && search.is_wanted() {
                    let model = Model { layout: &search.problem.layout, values: &search.board.value[..] };
                    models += 1;
                    visit(Some((model, wants_orders.then(|| search.group_order()))))?;
                } else if nodes.is_multiple_of(PATIENCE) {
                    report(search, &mut models);
                    visit(None)?;
                }
                Ok(true)
            })?;
        }
        search.check()?;
        report(&mut search, &mut models);
        search.job = Job::new();
        lock(&self.idle).push(search);
        Ok(())
    }
}
