//! The search through all words, which fills one cell after another.
//!
//! A word whose later cells are still empty is a node of the search. Empty is the greatest value and every
//! symmetry keeps it, so if a word is the least of its class, so are all its ancestors. A visitor that
//! accepts only such words therefore meets each class once: this is Read's orderly generation.

use std::ops::Range;

use super::{EMPTY, Frame, HOLDS, Table, multiplicity};
use crate::error::Result;
use crate::structure::signature::{Arrows, Kind};

pub trait Visitor {
    /// Whether to go on from a word. It is not asked about words that are plainly the least of their class.
    fn accepts(&mut self, word: &[u32]) -> Result<bool>;

    /// Takes a word whose cells are settled as far as the search goes.
    fn visit(&mut self, table: &Table) -> Result<()>;
}

/// A fixed number of tuples among those that have one marker and are free to choose.
struct Quota {
    marker: usize,
    missing: u64,
    /// How many tuples the cells from each one on can hold.
    room: Vec<u32>,
}

pub struct Generation<'a> {
    frame: &'a Frame,
    table: Table,
    start: usize,
    quotas: Vec<Quota>,
}

impl Frame {
    /// The marker of a cell that a structure may hold or not, where that changes the weight.
    #[inline]
    pub(in crate::structure) fn free_mark(&self, cell: usize) -> Option<usize> {
        match self.part(cell).kind {
            Kind::Relation { arrows: Arrows::Any | Arrows::AtMostOne, mark: Some(marker), .. } => {
                self.prescribed(&[], cell).is_none().then_some(marker)
            }
            _ => None,
        }
    }

    /// The number of such tuples with this marker, in a word or its beginning.
    pub(in crate::structure) fn free_tuples(&self, word: &[u32], marker: usize) -> u64 {
        let cells =
            (0..word.len()).filter(|&cell| word[cell] != EMPTY && self.free_mark(cell) == Some(marker));
        cells.map(|cell| u64::from(multiplicity(word[cell]))).sum()
    }

    /// Whether a cell excludes its mirror image.
    #[inline]
    pub(in crate::structure) fn is_one_way(&self, cell: usize) -> bool {
        let one_way =
            matches!(self.part(cell).kind, Kind::Relation { arrows: Arrows::AtMostOne | Arrows::One, .. });
        one_way && self.mirror(cell) != cell
    }
}

impl<'a> Generation<'a> {
    /// The words that begin with `prefix`, and have so many free tuples of each marker in `quotas`.
    pub fn new(frame: &'a Frame, quotas: &[(usize, u64)], prefix: &[u32]) -> Generation<'a> {
        let quota = |&(marker, wanted): &(usize, u64)| {
            let counts = |cell| frame.free_mark(cell) == Some(marker);
            let mut room = vec![0u32; frame.len() + 1];
            for cell in (prefix.len()..frame.len()).rev() {
                let shares = frame.is_one_way(cell) && frame.mirror(cell) > cell;
                let most = if frame.part(cell).multi { wanted as u32 } else { u32::from(!shares) };
                room[cell] = room[cell + 1].saturating_add(if counts(cell) { most } else { 0 });
            }
            Quota { marker, missing: wanted - frame.free_tuples(prefix, marker), room }
        };
        let mut word = prefix.to_vec();
        word.resize(frame.len(), EMPTY);
        Generation {
            frame,
            table: Table(word),
            start: prefix.len(),
            quotas: quotas.iter().map(quota).collect(),
        }
    }

    /// Settles the cells before `end` in every way.
    pub fn run(mut self, end: usize, visitor: &mut impl Visitor) -> Result<()> {
        let (mut cell, mut least, mut filled) = (self.start, 0, Vec::new());
        // Until the search first turns back, every cell has the least value that it can have.
        let mut plainly_least = self.start == 0;
        self.arrive(cell, end, visitor)?;
        loop {
            if cell < end && self.has_room(cell) {
                let (values, may_stay_empty) = self.choices(cell);
                let value = values.start.max(least);
                if value < values.end && self.fill(cell, value) {
                    if plainly_least || visitor.accepts(&self.table.0)? {
                        filled.push(cell);
                        (cell, least) = (cell + 1, 0);
                        self.arrive(cell, end, visitor)?;
                    } else {
                        least = self.clear(cell) + 1;
                    }
                    continue;
                }
                if may_stay_empty {
                    (cell, least) = (cell + 1, 0);
                    continue;
                }
            }
            let Some(last) = filled.pop() else { return Ok(()) };
            (cell, least, plainly_least) = (last, self.clear(last) + 1, false);
        }
    }

    /// Visits the word if the cells from `next` to `end` may all stay empty.
    fn arrive(&self, next: usize, end: usize, visitor: &mut impl Visitor) -> Result<()> {
        if self.has_room(end) && (next..end).all(|cell| self.choices(cell).1) {
            visitor.visit(&self.table)?;
        }
        Ok(())
    }

    fn has_room(&self, from: usize) -> bool {
        self.quotas.iter().all(|quota| quota.missing <= u64::from(quota.room[from]))
    }

    /// The values that a cell can have after those before it, and whether it may stay empty.
    #[inline]
    fn choices(&self, cell: usize) -> (Range<u32>, bool) {
        if let Some(value) = self.frame.prescribed(&self.table.0, cell) {
            return (value..value + 1, false);
        }
        let mirror = self.frame.mirror(cell);
        match self.frame.part(cell).kind {
            Kind::Operation { partial, .. } => (0..self.frame.n as u32, partial),
            Kind::Relation { mark, .. } if self.frame.part(cell).multi => {
                let Some(quota) = self.quotas.iter().find(|quota| mark == Some(quota.marker)) else {
                    return (0..0, true);
                };
                let least = quota.missing.saturating_sub(quota.room[cell + 1].into()).max(1);
                (EMPTY - quota.missing as u32..EMPTY - least as u32 + 1, true)
            }
            Kind::Relation { arrows, .. } if arrows == Arrows::Any || mirror >= cell => (HOLDS..EMPTY, true),
            Kind::Relation { .. } if self.table.0[mirror] == HOLDS => (0..0, true),
            Kind::Relation { arrows, .. } => (HOLDS..EMPTY, arrows == Arrows::AtMostOne),
        }
    }

    fn quota(&mut self, cell: usize) -> Option<&mut Quota> {
        self.quotas.iter_mut().find(|quota| self.frame.free_mark(cell) == Some(quota.marker))
    }

    /// Gives a cell a value, unless its marker's quota is full.
    fn fill(&mut self, cell: usize, value: u32) -> bool {
        match self.quota(cell) {
            Some(Quota { missing: 0, .. }) => return false,
            Some(quota) => quota.missing -= u64::from(multiplicity(value)),
            None => {}
        }
        self.table.0[cell] = value;
        true
    }

    /// Empties a cell, and returns the value that it had.
    fn clear(&mut self, cell: usize) -> u32 {
        let value = std::mem::replace(&mut self.table.0[cell], EMPTY);
        if let Some(quota) = self.quota(cell) {
            quota.missing += u64::from(multiplicity(value));
        }
        value
    }
}
