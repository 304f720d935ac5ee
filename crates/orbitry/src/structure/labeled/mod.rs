//! Structures on the points 0, 1, …, n − 1, held as explicit tables.

mod entries;
mod export;
mod fixed;
mod frame;
mod generate;
mod graph;
mod models;
mod text;
mod view;

pub use entries::Entries;
pub use frame::Frame;
pub(super) use generate::{Generation, Visitor};
pub(super) use models::ModelReader;
pub use text::{Bracket, Token};
pub(super) use text::{parse_edges, write_edges};
pub use view::PartTable;

use super::signature::Kind;
use crate::arith::weight::Monomial;
use crate::group::Perm;

/// The value of a cell whose tuple is not in the relation, or at which the operation is undefined.
pub(super) const EMPTY: u32 = u32::MAX;
/// The value of a cell whose tuple is in the relation.
pub(super) const HOLDS: u32 = u32::MAX - 1;

/// How many times a relation's cell holds its tuple. Each repeat lowers the value by one.
#[inline]
pub(super) fn multiplicity(value: u32) -> u32 {
    EMPTY - value
}

/// Whether a cell's value is a point, as that of an operation is.
#[inline]
pub(super) fn is_point(value: u32) -> bool {
    value < 1 << 31
}

/// A labeled structure of some [`Frame`]: the value of each cell. Where a structure is identified with its
/// opposite, this is the lesser of the two, so equal structures have equal tables. A catalog's canonical member
/// may be either, and is [`Frame::normalized`] for any other use than its line.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Table(pub(super) Vec<u32>);

impl AsRef<[u32]> for Table {
    fn as_ref(&self) -> &[u32] {
        &self.0
    }
}

/// A cell's value with the points renamed.
#[inline]
pub(super) fn renamed(value: u32, images: &[u32]) -> u32 {
    images.get(value as usize).copied().unwrap_or(value)
}

impl Frame {
    /// The structure in which each point x plays the part that its preimage has in `table`.
    pub fn relabel(&self, table: &Table, perm: &Perm) -> Table {
        self.table(self.moved(&table.0, perm.images(), false))
    }

    /// The product of the markers of the structure's tuples.
    pub fn weight(&self, table: &Table) -> Monomial {
        let marked = self.parts.iter().filter_map(|owner| {
            let tuples = owner.in_order.iter().map(|&cell| u64::from(multiplicity(table.0[cell as usize])));
            Some(Monomial::of(owner.part.mark()?, tuples.sum()))
        });
        marked.fold(Monomial::default(), |product, weight| product.times(&weight))
    }

    /// Whether a structure is the same when its arguments are read backwards.
    pub fn is_reversible(&self, table: &Table) -> bool {
        self.signature.opposite || self.opposite(&table.0) == table.0
    }

    pub fn normalized(&self, table: Table) -> Table {
        self.table(table.0)
    }

    /// The structure that a word of values stands for.
    pub(super) fn table(&self, word: Vec<u32>) -> Table {
        Table(if self.precedes_its_opposite(&word) { word } else { self.opposite(&word) })
    }

    /// The word with its points renamed, and if `reversed` its arguments read backwards.
    pub(super) fn moved(&self, word: &[u32], images: &[u32], reversed: bool) -> Vec<u32> {
        let mut moved = vec![EMPTY; word.len()];
        for (cell, &value) in word.iter().enumerate().filter(|(_, value)| **value != EMPTY) {
            let cell = if reversed { self.mirror(cell) } else { cell };
            moved[self.image(cell, images)] = renamed(value, images);
        }
        moved
    }

    pub(super) fn opposite(&self, word: &[u32]) -> Vec<u32> {
        (0..word.len()).map(|cell| word[self.mirror(cell)]).collect()
    }

    /// False if the word is identified with its opposite, and is the greater of the two.
    pub(super) fn precedes_its_opposite(&self, word: &[u32]) -> bool {
        !self.signature.opposite || word.iter().le((0..word.len()).map(|cell| &word[self.mirror(cell)]))
    }

    /// The value that an option prescribes for a cell. The word must hold the units.
    #[inline]
    pub(super) fn prescribed(&self, word: &[u32], cell: usize) -> Option<u32> {
        let owner = self.cells_of_part(cell);
        if let Some(unit) = owner.unit
            && let [x, y] = *self.arguments(cell)
            && (x == word[unit] || y == word[unit])
        {
            return Some(if x == word[unit] { y } else { x });
        }
        let diagonal = || self.arguments(cell).windows(2).all(|pair| pair[0] == pair[1]);
        match owner.part.kind {
            Kind::Operation { idempotent: true, .. } if diagonal() => Some(self.arguments(cell)[0]),
            Kind::Relation { loops: super::signature::Loops::All, .. } if diagonal() => Some(HOLDS),
            _ => None,
        }
    }
}
