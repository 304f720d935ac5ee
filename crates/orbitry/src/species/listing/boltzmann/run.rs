//! Running a process in bulk: all the waiting copies of a state make their choices in one multinomial draw. That gives
//! the size of an outcome for a small part of what it costs to build, which is done only once it is accepted.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Plan;
use super::attempt::Thinning;
use super::laws::{Law, Oracle, Tally};
use super::process::{Filter, Leaf, State, StateId, Wrapper};
use crate::arith::random::Random;
use crate::error::Result;
use crate::job::Job;
use crate::species::listing::sample::Sampler;
use crate::species::listing::term::Term;
use crate::species::sizes::Sizes;
use crate::species::system::NodeId;
use crate::stack::deeper;

/// The outcome of a draw that is too large to follow.
pub const OVERSIZE: u64 = u64::MAX;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Mode {
    /// The plan's cut state is left as a slot.
    Open,
    Closed,
    /// Within a power set, whose size is known only once its term is built.
    Unsized,
}

/// A state at a level and in a mode.
pub struct Site {
    pub state: StateId,
    pub level: u64,
    mode: Mode,
    pub action: Action,
    /// The sites of its parts, as far as they were needed.
    parts: Vec<u32>,
    law: Option<Box<Law>>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Action {
    /// Yields this many atoms.
    Leaf(u64),
    Slot,
    /// Runs all its parts.
    All,
    /// Runs the part that is its outcome.
    One,
    /// Runs its part `min` + `stride`·outcome times.
    Many {
        min: u64,
        stride: u64,
    },
    /// Its outcome is a position among the run's finished rows.
    Filter(Filter),
}

/// All that is needed to build some outcomes of one site, but for who made which choice.
#[derive(Default)]
pub struct Run {
    pub roots: u64,
    /// The sites in the order in which they ran, each with the end of its draws.
    pub visits: Vec<(u32, u32)>,
    /// An outcome, and how many times it came.
    pub draws: Vec<(u64, u64)>,
    pub rows: Vec<Vec<Term>>,
    pub size: u64,
    pub slots: u64,
}

/// What a run is after.
#[derive(Clone, Copy)]
pub struct Limits {
    /// The run stops once it has more atoms.
    pub total: u64,
    /// An outcome with more atoms may be left unfinished.
    pub each: u64,
}

impl Limits {
    pub fn of(size: u64) -> Limits {
        Limits { total: size, each: size }
    }
}

/// No result depends on what is kept here, so each thread has its own.
pub struct Runner {
    pub plan: Arc<Plan>,
    pub oracle: Oracle,
    pub sites: Vec<Site>,
    known: FxHashMap<(StateId, u64, Mode), u32>,
    /// For runs to come: the waiting copies of each site, all 0, and an empty queue.
    spare: Vec<(Vec<u64>, VecDeque<u32>)>,
    /// The same for dealing out a run, with the copies themselves.
    pub waiting: Vec<Vec<u32>>,
    pub small_samplers: FxHashMap<(NodeId, u32), Sampler>,
}

impl Runner {
    pub fn new(plan: Arc<Plan>, job: &Job) -> Runner {
        let (sites, known, spare, waiting, small_samplers) = Default::default();
        Runner { oracle: Oracle::new(plan.clone(), job), plan, sites, known, spare, waiting, small_samplers }
    }

    pub fn site(&mut self, state: StateId, level: u64, mode: Mode) -> u32 {
        *self.known.entry((state, level, mode)).or_insert_with(|| {
            let action = match self.plan.states[state] {
                _ if mode == Mode::Open && self.plan.cut.as_ref().is_some_and(|cut| cut.slot == state) => {
                    Action::Slot
                }
                State::Leaf(Leaf::Atom) => Action::Leaf(level),
                State::Leaf(Leaf::Counted(_, size)) => Action::Leaf(level.saturating_mul(size.into())),
                State::Leaf(_) => Action::Leaf(0),
                State::Sum(ref terms) if terms.len() > 1 => Action::One,
                State::Repeats(..) => Action::One,
                State::Many(_, lengths, _) => Action::Many { min: lengths.min, stride: lengths.stride() },
                State::Filtered(Filter::Distinct { lengths: Sizes::ALL, .. }, _) if mode == Mode::Unsized => {
                    Action::All
                }
                State::Filtered(filter, _) => Action::Filter(filter),
                _ => Action::All,
            };
            self.sites.push(Site { state, level, mode, action, parts: Vec::new(), law: None });
            self.sites.len() as u32 - 1
        })
    }

    /// The site of a part, if there is one at this position.
    #[inline]
    pub fn part(&mut self, site: u32, position: usize) -> Option<u32> {
        match self.sites[site as usize].parts.get(position) {
            Some(&known) => (known != u32::MAX).then_some(known),
            None => self.find_parts(site, position),
        }
    }

    fn find_parts(&mut self, site: u32, wanted: usize) -> Option<u32> {
        let (plan, Site { state, level, mode, .. }) = (self.plan.clone(), &self.sites[site as usize]);
        let (state, level, mode) = (&plan.states[*state], *level, *mode);
        let closed = if mode == Mode::Open { Mode::Closed } else { mode };
        for position in self.sites[site as usize].parts.len()..=wanted {
            let part = match *state {
                State::Sum(ref terms) => terms.get(position).map(|term| (term.0, 1, mode)),
                State::Product(ref factors) => factors.get(position).map(|&factor| (factor, 1, mode)),
                State::Repeats(weights, item) => Some((item, weights.from + position as u64, closed)),
                _ if position > 0 => None,
                State::Repeat(copies, item) => Some((item, copies, closed)),
                State::Filtered(Filter::Distinct { .. }, body) => Some((body, 1, Mode::Unsized)),
                State::Filtered(_, body) | State::Wrap(Wrapper::Closed, body) => Some((body, 1, closed)),
                State::Wrap(_, part) | State::Many(_, _, part) | State::Named(Some(part)) => {
                    Some((part, 1, mode))
                }
                State::Leaf(_) | State::Named(None) => None,
            };
            let part = part.map(|(state, copies, mode)| self.site(state, level.saturating_mul(copies), mode));
            self.sites[site as usize].parts.push(part.unwrap_or(u32::MAX));
        }
        self.part(site, wanted)
    }

    /// Appends `count` draws from a site's law. Those past the `last` become [`OVERSIZE`].
    pub fn draw(
        &mut self,
        site: u32,
        count: u64,
        last: u64,
        draws: &mut Vec<(u64, u64)>,
        random: &mut Random,
    ) -> Result<()> {
        let (Site { state, level, law, .. }, oracle, first) =
            (&mut self.sites[site as usize], &mut self.oracle, draws.len());
        let law = match law {
            Some(law) => law,
            None => law.insert(Law::new(*state, *level, oracle)?.into()),
        };
        law.draw(count, &mut Tally { draws, last, oracle, random })?;
        draws[first..].iter_mut().filter(|draw| draw.0 > last).for_each(|draw| draw.0 = OVERSIZE);
        Ok(())
    }

    /// `roots` independent outcomes of a site.
    pub fn run(&mut self, root: u32, roots: u64, limits: Limits, random: &mut Random) -> Result<Run> {
        let (mut waiting, mut queue) = self.spare.pop().unwrap_or_default();
        let mut run = Run { roots, ..Run::default() };
        let wake = |waiting: &mut Vec<u64>, queue: &mut VecDeque<u32>, site: u32, count: u64| {
            if waiting.len() <= site as usize {
                waiting.resize(site as usize + 1, 0);
            }
            if waiting[site as usize] == 0 && count > 0 {
                queue.push_back(site);
            }
            waiting[site as usize] = waiting[site as usize].saturating_add(count);
        };
        wake(&mut waiting, &mut queue, root, roots);
        while let Some(site) = queue.pop_front() {
            let count = std::mem::take(&mut waiting[site as usize]);
            if run.size > limits.total {
                continue;
            }
            let (Site { state, level, mode, action, .. }, first) =
                (&self.sites[site as usize], run.draws.len());
            let (level, action) = (*level, *action);
            // Past this outcome, there are too many atoms.
            let last = match self.plan.states[*state] {
                _ if *mode == Mode::Unsized => OVERSIZE - 2,
                State::Repeats(..) => (limits.each / level).min(OVERSIZE - 2),
                State::Many(_, lengths, _) if !lengths.is_bounded() => {
                    (limits.each / level).min(OVERSIZE - 2)
                }
                _ => OVERSIZE - 2,
            };
            match action {
                Action::Leaf(size) => run.size = run.size.saturating_add(size.saturating_mul(count)),
                Action::Slot => run.slots += count,
                Action::All => {
                    let mut position = 0;
                    while let Some(part) = self.part(site, position) {
                        wake(&mut waiting, &mut queue, part, count);
                        position += 1;
                    }
                }
                Action::One | Action::Many { .. } => self.draw(site, count, last, &mut run.draws, random)?,
                Action::Filter(filter) => {
                    for _ in 0..count {
                        let row = deeper(|| self.filtered(site, filter, limits.each, random))?;
                        run.size = run.size.saturating_add(row.as_deref().map_or(0, |row| atoms(row, level)));
                        run.draws.push((row.as_ref().map_or(OVERSIZE, |_| run.rows.len() as u64), 1));
                        run.rows.extend(row);
                    }
                }
            }
            for index in first..run.draws.len() {
                let (position, copies) = match (run.draws[index], action) {
                    ((OVERSIZE, _), _) => {
                        run.size = u64::MAX;
                        continue;
                    }
                    ((outcome, count), Action::One) => (outcome as usize, count),
                    ((outcome, count), Action::Many { min, stride }) => {
                        (0, count.saturating_mul(min + stride * outcome))
                    }
                    _ => continue,
                };
                if let Some(part) = self.part(site, position) {
                    wake(&mut waiting, &mut queue, part, copies);
                }
            }
            run.visits.push((site, run.draws.len() as u32));
            if run.visits.len() % 1024 == 1 {
                self.oracle.job.check()?;
            }
        }
        self.spare.push((waiting, queue));
        Ok(run)
    }

    /// The first outcome of a site's body that passes its test. None if that has more atoms than `largest`.
    fn filtered(
        &mut self,
        site: u32,
        filter: Filter,
        largest: u64,
        random: &mut Random,
    ) -> Result<Option<Vec<Term>>> {
        let Site { level, mode, .. } = self.sites[site as usize];
        let largest = if mode == Mode::Unsized { u64::MAX } else { largest };
        let Some(body) = self.part(site, 0) else { return Ok(None) };
        loop {
            let thinning = Thinning::new(1, random);
            // An outcome that is cut short must have its verdict already.
            let limit = match filter {
                Filter::Unrooted => thinning.limit.saturating_mul(level),
                Filter::AtLeast(least) => largest.max(least.saturating_mul(level)),
                Filter::Distinct { .. } => u64::MAX,
            };
            let run = self.run(body, 1, Limits::of(limit), random)?;
            if run.size > limit {
                match filter {
                    Filter::Unrooted => continue,
                    _ => return Ok(None),
                }
            }
            if filter == Filter::Unrooted && !thinning.keeps(run.size / level, random) {
                continue;
            }
            let forest = self.realize(run, random);
            let mut row = self.build(&forest, &[], random)?.unwrap_or_default();
            let passes = match filter {
                Filter::Unrooted => true,
                Filter::AtLeast(least) => atoms(&row, 1) >= least,
                Filter::Distinct { lengths, .. } => {
                    let drawn = row.len();
                    cancel_pairs(&mut row, 0);
                    lengths.contains(row.len() as u64) && (row.len() == drawn || !lengths.is_bounded())
                }
            };
            if passes {
                return Ok(Some(row));
            }
        }
    }
}

pub fn atoms(row: &[Term], level: u64) -> u64 {
    row.iter().map(|term| u64::from(term.size())).sum::<u64>().saturating_mul(level)
}

/// Keeps one of each term that is there an odd number of times, from a position on.
pub fn cancel_pairs(row: &mut Vec<Term>, from: usize) {
    row[from..].sort_unstable();
    let mut kept = from;
    for next in from..row.len() {
        if kept > from && row[kept - 1] == row[next] {
            kept -= 1;
        } else {
            row.swap(kept, next);
            kept += 1;
        }
    }
    row.truncate(kept);
}
