//! The orders in which a search may take the cells and their values.

use std::cmp::Reverse;

use super::layout::{Cell, Layout};
use super::theory::{Sort, Theory};
use crate::combinat::subsets::members;
use crate::sort::SharedSort;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// By the greatest argument.
    Concentric,
    /// By the second greatest point: the first point's row and column, and then the next point's.
    Hooks,
    Rows,
    Columns,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Strategy {
    pub shape: Shape,
    /// Whether the cells on one point come before all others.
    pub diagonal_first: bool,
    /// A symbol whose table comes before the others'.
    pub leader: Option<usize>,
    /// Whether the values are tried from the greatest, which is a new point, after those of the constants.
    pub descending: bool,
    /// Whether a cell with fewer values may go ahead of its turn.
    pub fail_first: bool,
    /// Whether values that no law tells apart as arguments share a branch.
    pub merges: bool,
    /// Whether the cells on a point go ahead of their turn once it has been chosen as a value.
    pub follows_values: bool,
}

impl Strategy {
    pub const CONCENTRIC: Strategy = Strategy {
        shape: Shape::Concentric,
        diagonal_first: false,
        leader: None,
        descending: false,
        fail_first: false,
        merges: false,
        follows_values: false,
    };

    /// Meets the least word of each class, in increasing order. Listings and samples rest on it for good.
    pub fn canonical(theory: &Theory) -> Strategy {
        match theory.symbols.iter().all(|symbol| symbol.sort == Sort::Relation) {
            true => Strategy { shape: Shape::Hooks, diagonal_first: true, ..Strategy::CONCENTRIC },
            false => Strategy::CONCENTRIC,
        }
    }

    /// This order of the cells, strictly kept, with the values one by one from the least.
    pub fn order_alone(self) -> Strategy {
        Strategy {
            shape: self.shape,
            diagonal_first: self.diagonal_first,
            leader: self.leader,
            ..Strategy::CONCENTRIC
        }
    }

    pub fn order(&self, layout: &Layout) -> Vec<Cell> {
        let mut cells: Vec<_> = layout.cells().collect();
        cells.shared_sort_by_key(|&cell| {
            let place = layout.place(cell);
            let line = match self.shape {
                Shape::Concentric => None,
                Shape::Hooks => {
                    members(place.points).take(place.points.count_ones().max(2) as usize - 1).last()
                }
                Shape::Rows => place.arguments.first().map(|&point| point.into()),
                Shape::Columns => place.arguments.last().map(|&point| point.into()),
            };
            let is_early = self.diagonal_first && place.points.count_ones() == 1;
            (place.points != 0, Reverse(self.leader == Some(place.symbol)), Reverse(is_early), line)
        });
        cells
    }
}
