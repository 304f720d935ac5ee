//! Which cell a node branches on, and how its values are grouped and ordered.

use super::{Fork, Search, Stage};
use crate::combinat::subsets::members;
use crate::laws::layout::{Cell, below, join};
use crate::laws::theory::Sort;

impl Search {
    fn pick(&mut self, stage: Stage) -> Cell {
        let (layout, board) = (&self.problem.layout, &self.board);
        if stage == Stage::Linked {
            // Cells that tell relabelings apart go first, since the rest can be counted once all are gone.
            let open = || self.order.iter().copied().filter(|&cell| board.is_open(cell));
            let is_tracked = self.node.is_tracked;
            let awaited = open().find(|&cell| is_tracked && self.relabelings.is_awaited(cell));
            return awaited.or_else(|| open().next()).unwrap_or(0);
        }
        if self.strategy.follows_values && self.is_past_early_cells() {
            for point in members(self.node.produced & !self.node.followed) {
                match self.cells_on[point]
                    .iter()
                    .find(|&&cell| board.argument[cell as usize] == board.unknown)
                {
                    Some(&cell) => return cell,
                    None => self.node.followed |= 1 << point,
                }
            }
        }
        let mut best = self.order[self.node.cursor];
        if self.strategy.fail_first && self.is_past_early_cells() {
            let (named, mut fewest) = (self.node.mentioned, board.domain[best as usize].count_ones());
            let rest = &self.order[self.node.cursor..];
            for &cell in rest {
                let count = board.domain[cell as usize].count_ones();
                if count < fewest
                    && board.argument[cell as usize] == board.unknown
                    && layout.place(cell).points & !named == 0
                {
                    (best, fewest) = (cell, count);
                }
            }
            self.board.work += rest.len() as u64 / 2;
        }
        best
    }

    pub(super) fn fork(&mut self, stage: Stage) {
        let (node, cell) = (self.node, self.pick(stage));
        let merges = self.strategy.merges && stage == Stage::Open;
        let (layout, mut untried) = (&self.problem.layout, self.board.domain[cell as usize]);
        let place = layout.place(cell);
        let fresh =
            if place.sort == Sort::Relation { 0 } else { below(layout.n) & !node.mentioned & !place.points };
        let constants = if place.sort == Sort::Relation { 0 } else { node.constants };
        if fresh & !untried != 0 {
            untried &= !fresh;
        }
        if merges {
            self.classify(untried & node.mentioned);
        }
        let (board, relabelings, descending) =
            (self.board.mark(), self.relabelings.mark(), self.strategy.descending);
        self.forks.push(Fork {
            node: self.node,
            board,
            relabelings,
            cell,
            fresh,
            untried,
            constants,
            decisions: self.decisions.len(),
            merges,
            descending,
        });
    }

    /// Joins those of the `points` whose lines are complete to the points with the same lines (Freuder,
    /// *Eliminating interchangeable values in constraint satisfaction problems*).
    fn classify(&mut self, points: u64) {
        let (layout, board) = (&self.problem.layout, &mut self.board);
        let Some(lookups) = &self.problem.lookups else { return };
        for point in members(points & !self.node.classified) {
            let value = |&(base, stride): &(u16, u16), point: usize| {
                board.value[layout.cell_at[(base + stride * point as u16) as usize] as usize]
            };
            if lookups.iter().any(|line| value(line, point) == board.unknown) {
                continue;
            }
            let is_alike =
                |&other: &usize| lookups.iter().all(|line| value(line, point) == value(line, other));
            if let Some(other) = members(self.node.classified).find(is_alike) {
                join(&mut board.class, other, point);
            }
            self.node.classified |= 1 << point;
            board.work += lookups.len() as u64;
        }
    }

    /// The values of the next branch of the last fork, and those that come before them.
    #[inline]
    pub(super) fn next_branch(&mut self) -> Option<(u64, u64)> {
        let fork = self.forks.last_mut().filter(|fork| fork.untried != 0)?;
        // The last value is forced by symmetry wherever it is left, which names no point. So a common one should be last.
        let value = match (fork.descending, fork.untried & fork.constants) {
            (false, _) => fork.untried.trailing_zeros(),
            (true, 0) => fork.untried.ilog2(),
            (true, constants) => constants.ilog2(),
        };
        let (chosen, covered) = match fork.fresh >> value & 1 == 1 {
            true => (1 << fork.fresh.trailing_zeros(), fork.fresh),
            false if fork.merges => (self.board.class[value as usize] & fork.untried, 0),
            false => (1 << value, 0),
        };
        let earlier = !fork.untried;
        fork.untried &= !(chosen | covered);
        Some((chosen, earlier))
    }

    /// Goes back to the node of the last fork.
    #[inline]
    pub(super) fn retract(&mut self) {
        let Some(fork) = self.forks.last() else { return };
        self.board.undo(fork.board);
        self.relabelings.undo(fork.relabelings);
        self.decisions.truncate(fork.decisions);
        let forgotten = self.node.classified & !fork.node.classified;
        if forgotten != 0 {
            for point in members(self.node.classified) {
                self.board.class[point] = if forgotten >> point & 1 == 1 {
                    1 << point
                } else {
                    self.board.class[point] & !forgotten
                };
            }
        }
        self.node = fork.node;
    }

    pub(super) fn leave(&mut self) {
        self.retract();
        self.forks.pop();
        self.node.cursor = 0;
    }
}
