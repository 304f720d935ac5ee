//! What refinement has seen on the way to a node, held against the paths to the first and the best leaf.

use std::cmp::Ordering;

/// In place of a position: the two traces agree so far.
const AGREES: usize = usize::MAX;

/// A sequence of numbers that do not depend on labels. Leaves are ordered by their traces first, so a node
/// whose trace exceeds the best leaf's is of use only if it may hold an image of the first leaf.
#[derive(Default)]
pub struct Trace {
    own: Vec<u64>,
    first: Vec<u64>,
    best: Vec<u64>,
    /// Where this trace first differs from the other two. Until there is a leaf, both are 0.
    leaves_first: usize,
    leaves_best: usize,
    is_less: bool,
}

impl Trace {
    /// One for a refinement that is held against no other.
    pub(super) fn unbounded() -> Trace {
        Trace { is_less: true, ..Trace::default() }
    }

    /// Adds a number, and tells whether the node is still of use. If not, refinement may stop at once.
    #[inline]
    pub fn push(&mut self, value: u64) -> bool {
        let position = self.own.len();
        self.own.push(value);
        if self.leaves_first == AGREES && self.first.get(position) != Some(&value) {
            self.leaves_first = position;
        }
        if self.leaves_best == AGREES && self.best.get(position) != Some(&value) {
            self.leaves_best = position;
            self.is_less = self.best.get(position).is_some_and(|&best| value < best);
        }
        self.is_of_use()
    }

    #[inline]
    pub(super) fn is_of_use(&self) -> bool {
        self.is_less || self.leaves_first == AGREES || self.leaves_best == AGREES
    }

    pub(super) fn restart(&mut self) {
        self.own.clear();
        (self.leaves_first, self.leaves_best, self.is_less) = (0, 0, true);
    }

    pub(super) fn len(&self) -> usize {
        self.own.len()
    }

    /// Goes back to an ancestor. There must be a leaf by then.
    pub(super) fn truncate(&mut self, len: usize) {
        self.own.truncate(len);
        if self.leaves_first >= len {
            self.leaves_first = AGREES;
        }
        if self.leaves_best >= len {
            (self.leaves_best, self.is_less) = (AGREES, false);
        }
    }

    /// Whether every leaf below is better than the best so far.
    pub(super) fn is_less(&self) -> bool {
        self.is_less
    }

    pub(super) fn equals_first(&self) -> bool {
        self.leaves_first == AGREES && self.own.len() == self.first.len()
    }

    pub(super) fn against_best(&self) -> Ordering {
        match self.leaves_best {
            AGREES => self.own.len().cmp(&self.best.len()),
            _ if self.is_less => Ordering::Less,
            _ => Ordering::Greater,
        }
    }

    pub(super) fn keep_as_first(&mut self) {
        self.first.clone_from(&self.own);
        self.leaves_first = AGREES;
    }

    pub(super) fn keep_as_best(&mut self) {
        self.best.clone_from(&self.own);
        (self.leaves_best, self.is_less) = (AGREES, false);
    }

    /// Makes the next leaf the best, whatever is kept.
    pub(super) fn forget_best(&mut self) {
        (self.leaves_best, self.is_less) = (0, true);
    }
}
