//! The search tree, whose leaves are one model of each class.

mod branch;
mod roulette;

use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Factorial;

pub use self::roulette::Roulette;
use super::board::{Board, Mark};
use super::dominance::Dominance;
use super::evaluate::Evaluator;
use super::ground::{Identified, Problem};
use super::latin::may_fill_corner;
use super::layout::{Cell, below};
use super::propagate::{Propagator, Registers};
use super::relabelings::{Context, Decision, Halt, Relabelings, Tally, WIDTH};
use super::strategy::Strategy;
use crate::error::{Error, Result};
use crate::job::Job;

/// How far the tables of a node are settled.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Open,
    /// Every cell has a class of interchangeable values, so only equalities between cells are left.
    Linked,
    Complete,
}

/// A node that a search can begin at.
#[derive(Debug, Clone)]
pub enum Start {
    /// That of the classes whose least words, in the strategy's order, begin with these values.
    Prefix(Vec<u32>),
    /// That which these decisions lead to. None of them merges values.
    Path(Vec<Decision>),
}

impl Default for Start {
    fn default() -> Start {
        Start::Path(Vec::new())
    }
}

/// On the way to a first model, an inner node is taken on trust where its test for dominance is long. That only
/// prunes less. The tests get longer as the way does, since there may be no model.
#[derive(Debug, Clone, Copy)]
pub struct Haste {
    steps: u64,
    /// Whether no model comes before this search, so that its first needs no test. That leaves its group unknown.
    is_at_start: bool,
}

impl Haste {
    const MORE_STEPS: u64 = 100;

    pub fn new(is_at_start: bool) -> Haste {
        Haste { steps: 50_000, is_at_start }
    }
}

/// What a node knows beside its tables.
#[derive(Debug, Clone, Copy, Default)]
struct Node {
    /// The cells before this position in the order are known as arguments.
    cursor: usize,
    /// The points that the decisions name. The others are all alike.
    mentioned: u64,
    /// The points that have been compared with each other as arguments.
    classified: u64,
    /// The points that have been chosen as values, and those of them whose cells are all known.
    produced: u64,
    followed: u64,
    /// The points that have been chosen for constants.
    constants: u64,
    /// Whether the relabelings are kept.
    is_tracked: bool,
    /// More of them are slower to keep than to find afresh at each node.
    most_relabelings: u32,
}

/// A node whose branches are being tried.
struct Fork {
    node: Node,
    board: Mark,
    relabelings: Tally,
    cell: Cell,
    /// The points of the cell's domain that are not mentioned, of which the first stands for all.
    fresh: u64,
    untried: u64,
    /// Those of them that constants stand for.
    constants: u64,
    decisions: usize,
    merges: bool,
    descending: bool,
}

pub struct Search {
    pub problem: Arc<Problem>,
    pub board: Board,
    pub registers: Registers,
    pub job: Job,
    /// Searches from scratch are called off at this much work, and the results are then worthless.
    pub work_limit: u64,
    /// It ends at the first leaf.
    pub haste: Option<Haste>,
    /// As many relabelings are kept as it took steps to find them afresh, within these bounds.
    pub kept_relabelings: (u64, u64),
    strategy: Strategy,
    order: Vec<Cell>,
    /// For each point, the cells that have it as an argument, in that order.
    cells_on: Vec<Vec<Cell>>,
    /// How many cells at the start of the order are constants, or on a diagonal that comes first.
    early: usize,
    root: (Mark, Tally),
    node: Node,
    forks: Vec<Fork>,
    decisions: Vec<Decision>,
    relabelings: Relabelings,
    /// The order of the group of the decisions, where the relabelings are not kept.
    surveyed_order: Natural,
}

impl Search {
    /// None if there is plainly no model. It has no node until [`Search::enter`] gives it one.
    pub fn new(problem: &Arc<Problem>, job: &Job) -> Option<Search> {
        let (layout, relabelings) = (&problem.layout, Relabelings::new());
        let board = problem.root.as_ref()?.fork(layout);
        let mut search = Search {
            problem: problem.clone(),
            root: (board.mark(), relabelings.mark()),
            board,
            registers: Registers::default(),
            job: job.clone(),
            work_limit: u64::MAX,
            haste: None,
            kept_relabelings: (1000, 1 << 20),
            strategy: Strategy::CONCENTRIC,
            order: Vec::new(),
            cells_on: Vec::new(),
            early: 0,
            node: Node::default(),
            forks: Vec::new(),
            decisions: Vec::new(),
            relabelings,
            surveyed_order: 1u32.into(),
        };
        search.set_strategy(Strategy::CONCENTRIC);
        Some(search)
    }

    /// Changes how the tree goes on below this node. Which classes lie there does not depend on that.
    pub fn set_strategy(&mut self, strategy: Strategy) {
        let layout = &self.problem.layout;
        if self.order.is_empty() || strategy.order_alone() != self.strategy.order_alone() {
            self.order = strategy.order(layout);
            let on = |point| {
                self.order.iter().copied().filter(move |&cell| layout.place(cell).points >> point & 1 == 1)
            };
            self.cells_on = (0..layout.n).map(|point| on(point).collect()).collect();
            let most = u32::from(strategy.diagonal_first);
            self.early =
                self.order.iter().take_while(|&&cell| layout.place(cell).points.count_ones() <= most).count();
        }
        (self.strategy, self.node.cursor) = (strategy, 0);
    }

    /// Moves to a node, and tells whether some class may lie there.
    pub fn enter(&mut self, strategy: Strategy, start: &Start) -> bool {
        self.board.undo(self.root.0);
        self.board.class = std::array::from_fn(|value| 1 << value);
        self.relabelings.undo(self.root.1);
        self.forks.clear();
        self.decisions.clear();
        self.node = Node::default();
        self.set_strategy(strategy);
        let problem = self.problem.clone();
        let (layout, all) = (&problem.layout, below(problem.layout.n));
        for &(cell, value) in &problem.given {
            self.note(Decision::new(layout, cell, 1 << value, 0));
        }
        self.node.produced = 0;
        if problem.identified == Identified::Never {
            self.node.mentioned = all;
        }
        let is_possible = match start {
            Start::Path(decisions) => decisions.iter().all(|&decision| self.repeat(decision)),
            Start::Prefix(values) => values.iter().enumerate().all(|(position, &value)| {
                let (cell, chosen) = (self.order[position], 1u64 << value);
                if !self.board.is_open(cell) {
                    return self.board.domain[cell as usize] == chosen;
                }
                let decision = Decision::new(layout, cell, chosen, chosen - 1);
                let fresh =
                    if decision.is_relation { 0 } else { all & !self.node.mentioned & !decision.points };
                (fresh & chosen == 0 || fresh & decision.earlier == 0) && self.repeat(decision)
            }),
        };
        is_possible && self.settle()
    }

    fn repeat(&mut self, decision: Decision) -> bool {
        self.note(decision);
        self.board.narrow(decision.cell, decision.chosen) && self.propagate()
    }

    /// The number of cells from the start of the order that are settled, unless values are merged.
    pub fn settled_cells(&self) -> usize {
        self.node.cursor
    }

    /// The number of choices since the search began.
    pub fn forks(&self) -> usize {
        self.forks.len()
    }

    pub fn path(&self) -> Start {
        Start::Path(self.decisions[self.problem.given.len()..].to_vec())
    }

    pub fn early_cells(&self) -> usize {
        self.early
    }

    /// Whether the constants are settled, and the diagonals if they come first.
    pub fn is_past_early_cells(&self) -> bool {
        self.node.cursor >= self.early
    }

    /// The values of the first so many cells of the order.
    pub fn prefix(&self, length: usize) -> Vec<u32> {
        self.order[..length].iter().map(|&cell| self.board.value[cell as usize].into()).collect()
    }

    /// Fails if the search was called off, so that it may have missed some nodes.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.board.work > self.work_limit {
            Err(Error::refused("this search takes too long"))
        } else {
            self.job.check()
        }
    }

    /// Visits this node and those below it, depth first. `visit` tells whether to go below a node. After an
    /// error the search has no node.
    pub fn walk(&mut self, visit: &mut dyn FnMut(&mut Search, Stage) -> Result<bool>) -> Result<()> {
        let top = self.forks.len();
        loop {
            let stage = self.stage();
            self.check()?;
            if stage == Stage::Complete {
                self.haste = None;
            }
            let goes_on = visit(self, stage)?;
            if goes_on && stage != Stage::Complete {
                self.fork(stage);
            }
            loop {
                if self.forks.len() == top {
                    return self.check();
                }
                self.retract();
                match self.next_branch() {
                    Some((chosen, earlier)) if self.decide(chosen, earlier) => break,
                    Some(_) => {}
                    None => self.leave(),
                }
            }
        }
    }

    /// The order of the group that acts on the completions of this node, whose orbits are its classes. The node
    /// must be closed: no relabeling may wait on an open cell, as at a leaf or right after the diagonals.
    #[inline]
    pub fn group_order(&self) -> Natural {
        match self.node.is_tracked {
            true => {
                Natural::factorial(self.unmentioned().into()) * Natural::from(self.relabelings.tally.agreeing)
            }
            false => self.surveyed_order.clone(),
        }
    }

    /// The elements of that group, if the node is known to be closed and they are at hand.
    #[inline]
    pub fn group(&self) -> Option<impl Iterator<Item = ([u8; WIDTH], bool)>> {
        let is_known = self.node.is_tracked && self.relabelings.tally.waiting == 0 && self.unmentioned() <= 1;
        is_known.then(|| self.relabelings.agreeing())
    }

    fn unmentioned(&self) -> u32 {
        (below(self.problem.layout.n) & !self.node.mentioned).count_ones()
    }

    pub fn propagate(&mut self) -> bool {
        let (Problem { layout, constraints, .. }, board) = (&*self.problem, &mut self.board);
        Propagator { layout, constraints, board, registers: &mut self.registers }.propagate()
    }

    #[inline]
    fn stage(&mut self) -> Stage {
        let is_known = |cell: &Cell| self.board.argument[*cell as usize] != self.board.unknown;
        self.node.cursor += self.order[self.node.cursor..].iter().take_while(|cell| is_known(cell)).count();
        if self.node.cursor < self.order.len() {
            Stage::Open
        } else if self.node.classified != 0 && self.order.iter().rev().any(|&cell| self.board.is_open(cell)) {
            Stage::Linked
        } else {
            Stage::Complete
        }
    }

    #[inline]
    fn note(&mut self, decision: Decision) {
        let points = if decision.is_relation { 0 } else { decision.chosen & below(self.problem.layout.n) };
        self.node.mentioned |= decision.points | points;
        self.node.produced |= points;
        self.node.constants |= if decision.points == 0 { points } else { 0 };
        self.decisions.push(decision);
    }

    /// Takes a branch of the last fork, and tells whether some class may lie there.
    fn decide(&mut self, chosen: u64, earlier: u64) -> bool {
        let cell = self.forks[self.forks.len() - 1].cell;
        let decision = Decision::new(&self.problem.layout, cell, chosen, earlier);
        let mut is_tracked = self.node.is_tracked;
        loop {
            self.board.work += 20;
            self.node.is_tracked = is_tracked;
            let first_event = self.board.events.len();
            self.note(decision);
            self.board.set(cell, chosen);
            if self.haste.is_some() && !self.may_fill_squares(decision.points) {
                return false;
            } else if !is_tracked {
                return self.settle();
            }
            match self.track(Some(first_event)) {
                Err(Halt::TooMany) => is_tracked = false,
                outcome => return outcome.is_ok() && self.may_keep_residue(),
            }
            self.retract();
        }
    }

    /// Propagates the laws and the relabelings in turn: from this event on, or with None from scratch.
    fn track(&mut self, first_event: Option<usize>) -> Result<(), Halt> {
        let (mut seen, mut is_new) = (first_event.unwrap_or(self.board.events.len()), true);
        self.relabelings.limit = if first_event.is_some() { self.node.most_relabelings } else { u32::MAX };
        loop {
            if !self.propagate() {
                return Err(Halt::Dominated);
            }
            let (end, changes) = (self.board.events.len(), self.board.changes.len());
            let context = &mut Context {
                layout: &self.problem.layout,
                decisions: &self.decisions,
                board: &mut self.board,
            };
            match (std::mem::take(&mut is_new), first_event) {
                (true, None) => {
                    self.relabelings.restart(self.problem.identified == Identified::WithOpposites, context)?
                }
                (true, Some(_)) => self.relabelings.extend(context)?,
                _ => {}
            }
            for event in seen..end {
                self.relabelings.wake(context.board.events[event].cell, context)?;
            }
            if self.board.changes.len() == changes {
                return Ok(());
            }
            seen = end;
        }
    }

    /// Propagates, and tests for dominance from scratch. It begins to keep the relabelings if they are few.
    fn settle(&mut self) -> bool {
        if !self.propagate() || !self.may_keep_residue() {
            return false;
        } else if self.problem.identified == Identified::Never {
            return true;
        }
        let is_leaf = self.stage() == Stage::Complete;
        let haste = if is_leaf { self.haste.take() } else { self.haste };
        if is_leaf && haste.is_some_and(|haste| haste.is_at_start) {
            return true;
        }
        self.haste.iter_mut().for_each(|haste| haste.steps += Haste::MORE_STEPS);
        let most_steps = self.haste.map_or(u64::MAX, |haste| haste.steps);
        let mut dominance = Dominance::new(&self.problem.layout, &self.board, &self.decisions, &self.job);
        dominance.limit = self.work_limit.saturating_sub(self.board.work).min(most_steps);
        let survey = dominance.survey(self.problem.identified == Identified::WithOpposites);
        let dominance_work = dominance.work;
        self.board.work += dominance_work;
        let Some(survey) = survey else { return dominance_work > most_steps };
        self.surveyed_order = survey.order;
        self.node.most_relabelings =
            dominance_work.clamp(self.kept_relabelings.0, self.kept_relabelings.1) as u32;
        let are_few = survey.relabelings < f64::from(self.node.most_relabelings / 4);
        self.node.is_tracked = are_few && self.problem.layout.values <= WIDTH && !is_leaf;
        !self.node.is_tracked || self.track(None).is_ok() && self.may_keep_residue()
    }

    /// A test that the first Latin squares need, as they would begin with subsquares that are too large.
    fn may_fill_squares(&mut self, points: u64) -> bool {
        let side = 64 - points.leading_zeros() as usize;
        self.problem.squares.is_empty()
            || self.propagate()
                && self
                    .problem
                    .squares
                    .iter()
                    .all(|&symbol| may_fill_corner(&self.problem.layout, &self.board, symbol, side))
    }

    #[inline]
    fn may_keep_residue(&mut self) -> bool {
        self.problem.residue.is_empty() || self.evaluate_residue()
    }

    fn evaluate_residue(&mut self) -> bool {
        let mut evaluator = Evaluator::new(&self.problem.layout, &self.board);
        let result = self.problem.residue.iter().all(|formula| evaluator.may_be(formula));
        self.board.work += 8 * evaluator.work;
        result
    }
}
