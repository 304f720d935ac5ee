//! From a run to terms. The copies of a site that drew together are exchangeable, so their outcomes are dealt out to
//! them in a random order.

use super::process::{Filter, Leaf, State, Wrapper};
use super::run::{Action, OVERSIZE, Run, Runner, atoms, cancel_pairs};
use crate::arith::random::Random;
use crate::combinat::ranking::Degree;
use crate::error::Result;
use crate::species::listing::counts::Counts;
use crate::species::listing::rank::Ranker;
use crate::species::listing::sample::Sampler;
use crate::species::listing::term::{Arranger, Kind, Term, UNLABELED};
use crate::species::system::NodeId;

/// One copy of a site.
#[derive(Clone, Copy)]
struct Step {
    site: u32,
    /// [`u32::MAX`] if it is too large.
    outcome: u32,
    /// The steps of its parts.
    first: u32,
    count: u32,
}

/// The outcomes of a run, step by step. The roots come first, and each step before its parts.
pub struct Forest {
    roots: usize,
    steps: Vec<Step>,
    rows: Vec<Vec<Term>>,
}

impl Runner {
    /// The run must not have been stopped.
    pub fn realize(&mut self, run: Run, random: &mut Random) -> Forest {
        let new = |site| Step { site, outcome: 0, first: 0, count: 0 };
        let root = run.visits.first().map_or(0, |visit| visit.0);
        let (mut steps, mut waiting) =
            (vec![new(root); run.roots as usize], std::mem::take(&mut self.waiting));
        waiting.resize(self.sites.len(), Vec::new());
        waiting[root as usize].extend(0..run.roots as u32);
        let (mut start, mut copies) = (0, Vec::new());
        for (site, end) in run.visits {
            std::mem::swap(&mut copies, &mut waiting[site as usize]);
            let draws = &run.draws[std::mem::replace(&mut start, end as usize)..end as usize];
            if draws.len() > 1 {
                random.shuffle(&mut copies);
            }
            let mut outcomes =
                draws.iter().flat_map(|&(outcome, count)| std::iter::repeat_n(outcome, count as usize));
            for copy in copies.drain(..) {
                let (outcome, first) = (outcomes.next().unwrap_or(0), steps.len());
                let (positions, times) = match self.sites[site as usize].action {
                    _ if outcome == OVERSIZE => (0..0, 0),
                    Action::All => (0..usize::MAX, 1),
                    Action::One => (outcome as usize..outcome as usize + 1, 1),
                    Action::Many { min, stride } => (0..1, min + stride * outcome),
                    _ => (0..0, 0),
                };
                for part in positions.map_while(|position| self.part(site, position)) {
                    waiting[part as usize].extend(steps.len() as u32..(steps.len() as u64 + times) as u32);
                    steps.resize(steps.len() + times as usize, new(part));
                }
                let count = (steps.len() - first) as u32;
                steps[copy as usize] = Step { site, outcome: outcome as u32, first: first as u32, count };
            }
        }
        self.waiting = waiting;
        Forest { roots: run.roots as usize, steps, rows: run.rows }
    }

    /// The atoms and the slots of each root.
    pub fn measure(&self, forest: &Forest) -> Vec<(u64, u64)> {
        let (mut totals, mut owners) =
            (vec![(0u64, 0); forest.roots], Vec::from_iter(0..forest.steps.len() as u32));
        for (index, step) in forest.steps.iter().enumerate() {
            let (site, owner) = (&self.sites[step.site as usize], owners[index]);
            owners[step.first as usize..][..step.count as usize].fill(owner);
            let (size, slots) = &mut totals[owner as usize];
            *slots += u64::from(site.action == Action::Slot);
            *size = size.saturating_add(match site.action {
                _ if step.outcome == u32::MAX => u64::MAX,
                Action::Leaf(size) => size,
                Action::Filter(_) => atoms(&forest.rows[step.outcome as usize], site.level),
                _ => 0,
            });
        }
        totals
    }

    /// The row of a forest's first root, with unlabeled atoms. Its slots, and theirs, take the `fillers` in turn, and
    /// are empty after those. None if it is one of the outcomes that a pointing took in wrongly.
    pub fn build(
        &mut self,
        forest: &Forest,
        fillers: &[(&Forest, u32)],
        random: &mut Random,
    ) -> Result<Option<Vec<Term>>> {
        let (plan, job, atom) = (self.plan.clone(), self.oracle.job.clone(), Term::atom(UNLABELED));
        let (mut arranger, mut fillers) = (Arranger::new(&job), fillers.iter());
        // A step whose parts are done comes with the place where their terms begin.
        let (mut row, mut pending) = (Vec::new(), vec![(forest, 0, None)]);
        while let Some((forest, index, done)) = pending.pop() {
            let step = forest.steps[index as usize];
            let (site, end) = (&self.sites[step.site as usize], row.len());
            if index % 1024 == 1023 {
                job.check()?;
            }
            match (&plan.states[site.state], site.action, done) {
                (_, Action::Slot, _) => {
                    pending.extend(fillers.next().map(|&(forest, root)| (forest, root, None)))
                }
                (_, Action::Filter(_), _) => row.extend_from_slice(&forest.rows[step.outcome as usize]),
                (State::Leaf(leaf), ..) => row.push(match *leaf {
                    Leaf::Atom => atom.clone(),
                    Leaf::Term(ref term) => term.clone(),
                    Leaf::Number(ref count) => Term::leaf(Kind::Number(random.natural_below(count))),
                    Leaf::Counted(id, size) => self.counted(id, size, random)?,
                }),
                (state, _, None) => {
                    if matches!(
                        state,
                        State::Wrap(..) | State::Repeat(..) | State::Repeats(..) | State::Filtered(..)
                    ) {
                        pending.push((forest, index, Some(end)));
                    }
                    pending
                        .extend((step.first..step.first + step.count).rev().map(|part| (forest, part, None)));
                }
                (State::Wrap(Wrapper::Node(kind), _), _, Some(start)) => {
                    let (kind, children) = (kind.clone(), row.drain(start..).collect());
                    // Labeled terms are arranged once they have their labels.
                    row.push(if plan.labeled {
                        Term::new(kind, children)
                    } else {
                        arranger.arrange(kind, children)?
                    });
                }
                (&State::Wrap(Wrapper::Mirror(fixed), _), _, Some(start)) => {
                    let middle = end - (end - start - fixed) / 2;
                    row[middle..].reverse();
                    row[(start + fixed).saturating_sub(1).max(start)..middle].rotate_left(fixed.min(1));
                }
                (State::Wrap(Wrapper::Shuffle(sources), _), _, Some(start)) => {
                    let drawn = row.split_off(start);
                    row.extend(sources.iter().map(|&source| drawn[source as usize].clone()));
                }
                (&State::Wrap(Wrapper::AtLeast(least), _), _, Some(start))
                    if atoms(&row[start..], 1) < least =>
                {
                    return Ok(None);
                }
                (&State::Repeat(copies, _), _, Some(start)) => {
                    (1..copies).for_each(|_| row.extend_from_within(start..end))
                }
                (State::Repeats(weights, _), _, Some(start)) => {
                    (1..weights.from + u64::from(step.outcome))
                        .for_each(|_| row.extend_from_within(start..end));
                }
                (State::Filtered(Filter::Distinct { .. }, _), _, Some(start)) => {
                    cancel_pairs(&mut row, start)
                }
                _ => {}
            }
        }
        Ok((!arranger.vanishes).then_some(row))
    }

    fn counted(&mut self, id: NodeId, size: u32, random: &mut Random) -> Result<Term> {
        let (plan, job) = (&self.plan, &self.oracle.job);
        let sampler = self.small_samplers.entry((id, size)).or_insert_with(|| {
            Sampler::new(Ranker::new(Counts::new(plan.grammar.clone(), Degree::of_size(size), job)), id)
        });
        (sampler.ranker.counts.job, sampler.ranker.steps) = (job.clone(), Some(0));
        sampler.uniform(id, plan.labeled, random)
    }
}
