//! Counting the models below a node of the search.

use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::DivExact;

use super::components::Components;
use super::ground::Problem;
use super::layout::{HOLDS, below, join};
use super::linked::Links;
use super::search::{Roulette, Search, Stage, Start};
use super::strategy::Strategy;
use super::theory::Sort;
use crate::combinat::subsets::members;
use crate::error::Result;
use crate::job::Job;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Measure {
    Classes,
    /// Each class counts as its members.
    Members,
}

/// How models are counted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Plan {
    pub strategy: Strategy,
    /// Whether symmetry is used on the diagonals alone, and the rest counted by components. That measures members.
    pub by_components: bool,
}

impl Plan {
    pub const BY_COMPONENTS: Plan =
        Plan { strategy: Strategy { diagonal_first: true, ..Strategy::CONCENTRIC }, by_components: true };

    pub fn direct(strategy: Strategy) -> Plan {
        Plan { strategy, by_components: false }
    }
}

pub struct Counter {
    pub search: Search,
    links: Links,
    components: Components,
    group_order: Natural,
}

impl Problem {
    /// Whether every completion counts, and all alike.
    pub fn is_plain(&self) -> bool {
        !self.connected && self.marked.is_empty() && self.residue.is_empty()
    }

    /// Whether it can be counted by components.
    pub fn can_split(&self) -> bool {
        self.is_plain() && self.constraints.have_short_lists()
    }
}

impl Search {
    /// Whether the model at a leaf is wanted.
    #[inline]
    pub fn is_wanted(&self) -> bool {
        !self.problem.connected || self.is_connected()
    }

    fn is_connected(&self) -> bool {
        let layout = &self.problem.layout;
        let mut classes = std::array::from_fn(|point| 1 << point);
        for cell in layout.cells() {
            let (place, value) = (layout.place(cell), self.board.value[cell as usize]);
            let joined = match place.sort {
                Sort::Relation if value == HOLDS => place.points,
                Sort::Operation | Sort::PartialOperation
                    if usize::from(value) < layout.n && place.symbol < self.problem.parts =>
                {
                    place.points | 1 << value
                }
                _ => continue,
            };
            members(joined).for_each(|point| join(&mut classes, point, joined.trailing_zeros() as usize));
        }
        classes[0] == below(layout.n)
    }
}

/// The completions of a linked node and the order of its group, if it can be counted at once.
#[inline]
fn linked(search: &mut Search, links: &mut Links) -> Option<(u128, usize)> {
    let (order, layout) = (search.group()?.count(), &search.problem.layout);
    let completions = links.completions(layout, &search.board)?;
    search.board.work += 30 + (order * layout.cells().len()) as u64 / 2;
    Some((completions, order))
}

impl Counter {
    pub fn new(problem: &Arc<Problem>, job: &Job) -> Option<Counter> {
        let (search, group_order) = (Search::new(problem, job)?, problem.group_order());
        Some(Counter { search, links: Links::default(), components: Components::default(), group_order })
    }

    /// Adds the models of a subtree, which the strategy `cut` led to, to the totals of their weights.
    pub fn add(
        &mut self,
        cut: Strategy,
        start: &Start,
        plan: Plan,
        measure: Measure,
        totals: &mut Vec<Natural>,
    ) -> Result<()> {
        let Counter { search, links, components, group_order } = self;
        if !search.enter(cut, start) {
            return search.check();
        }
        search.set_strategy(plan.strategy);
        let (is_plain, mut leaves) = (search.problem.is_plain(), 0u64);
        let mut add = |weight: usize, count: Natural| {
            if totals.len() <= weight {
                totals.resize(weight + 1, Natural::default());
            }
            totals[weight] += count;
        };
        let members = |search: &Search| (&*group_order).div_exact(search.group_order());
        search.walk(&mut |search, stage| {
            match stage {
                Stage::Complete if is_plain && measure == Measure::Classes => leaves += 1,
                Stage::Complete if search.is_wanted() => {
                    let held = search
                        .problem
                        .marked
                        .iter()
                        .filter(|(cell, _)| search.board.value[*cell as usize] == HOLDS);
                    add(
                        held.map(|marked| marked.1).sum(),
                        if measure == Measure::Classes { 1u32.into() } else { members(search) },
                    );
                }
                Stage::Open if plan.by_components && search.is_past_early_cells() => {
                    add(0, members(search) * components.completions(search)?);
                }
                Stage::Linked if is_plain => {
                    let Some((completions, order)) = linked(search, links) else { return Ok(true) };
                    let layout = &search.problem.layout;
                    add(
                        0,
                        match measure {
                            Measure::Members => members(search) * Natural::from(completions),
                            Measure::Classes if order == 1 || completions == 0 => completions.into(),
                            Measure::Classes => {
                                let fixed = |(images, reversed)| links.fixed(layout, &images, reversed);
                                (search.group().into_iter().flatten().map(fixed).sum::<u128>()
                                    / order as u128)
                                    .into()
                            }
                        },
                    );
                }
                _ => return Ok(true),
            }
            Ok(false)
        })?;
        add(0, leaves.into());
        Ok(())
    }

    /// Estimates the steps of a whole count. Components that take about `limit` or fewer are counted in full.
    pub fn estimate(&mut self, plan: Plan, limit: u64, roulette: &mut Roulette) -> Result<()> {
        let Counter { search, links, components, .. } = self;
        *components = Components::default();
        if !search.enter(plan.strategy, &Start::default()) {
            return search.check();
        }
        search.play(roulette, 1.0, &mut |search, stage, random| match stage {
            Stage::Open if plan.by_components && search.is_past_early_cells() => {
                components.steps_left(search, limit, random).map(Some)
            }
            Stage::Linked if search.problem.is_plain() => Ok(linked(search, links).map(|_| 0.0)),
            _ => Ok(None),
        })
    }
}
