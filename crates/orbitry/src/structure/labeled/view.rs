//! The parts of a structure, as tuples and as entries.

use super::frame::PartCells;
use super::{EMPTY, Frame, Table, multiplicity};
use crate::listing::Value;
use crate::structure::signature::Kind;

/// One operation or relation of a structure.
#[derive(Clone, Copy)]
pub struct PartTable<'a> {
    pub(super) frame: &'a Frame,
    pub(super) cells: &'a PartCells,
    pub(super) word: &'a [u32],
}

impl Frame {
    /// The parts of the signature, without the units.
    pub fn part_tables<'a>(&'a self, table: &'a Table) -> impl ExactSizeIterator<Item = PartTable<'a>> {
        self.written_parts().iter().map(|cells| PartTable { frame: self, cells, word: &table.0 })
    }

    pub fn has_laws(&self) -> bool {
        self.signature.has_laws()
    }

    pub(super) fn written_parts(&self) -> &[PartCells] {
        &self.parts[..self.signature.parts.len()]
    }

    /// The structure as a tree: under `Structure`, an `Op` with its rows or a `Rel` with its tuples for each
    /// part.
    pub fn value(&self, table: &Table) -> Value {
        let point = |point: u32| Value::Integer(u64::from(point) + 1);
        let part = |part: PartTable<'_>| {
            if !part.is_operation() {
                let tuple = |tuple: &[u32]| Value::List(tuple.iter().copied().map(point).collect());
                return Value::Node("Rel".into(), part.tuples().map(tuple).collect());
            }
            let mut rows: Vec<_> =
                part.entries().map(|entry| entry.map_or(Value::Text("_".into()), point)).collect();
            for _ in 1..part.depth() {
                let (count, mut items) = (rows.len() / self.n, rows.into_iter());
                rows = (0..count).map(|_| Value::List(items.by_ref().take(self.n).collect())).collect();
            }
            Value::Node("Op".into(), rows)
        };
        Value::Node("Structure".into(), self.part_tables(table).map(part).collect())
    }
}

impl<'a> PartTable<'a> {
    /// Its symbol, or nothing.
    pub fn name(self) -> &'a str {
        let number = self.frame.parts.iter().position(|cells| std::ptr::eq(cells, self.cells));
        number.and_then(|number| self.frame.signature.names.get(number)).map_or("", String::as_str)
    }

    pub fn is_operation(self) -> bool {
        matches!(self.cells.part.kind, Kind::Operation { .. })
    }

    pub fn arity(self) -> usize {
        self.cells.part.arity as usize
    }

    /// Whether the order of the arguments matters.
    pub fn is_ordered(self) -> bool {
        !self.cells.part.symmetric
    }

    /// A relation's tuples, in lexicographic order and with their repeats.
    pub fn tuples(self) -> impl Iterator<Item = &'a [u32]> {
        let held = self
            .cells
            .in_order
            .iter()
            .map(|&cell| cell as usize)
            .filter(move |&cell| self.word[cell] != EMPTY);
        held.flat_map(move |cell| {
            std::iter::repeat_n(self.frame.arguments(cell), multiplicity(self.word[cell]) as usize)
        })
    }

    /// The cells of an operation's Cayley table, row by row. Above arity 2, a commutative operation has one
    /// row, with an entry for each sorted list of arguments.
    pub(super) fn entry_cells(self) -> impl Iterator<Item = usize> {
        let (n, is_square) = (self.frame.n, !self.is_ordered() && self.arity() == 2);
        (0..if is_square { n * n } else { self.cells.in_order.len() }).map(move |entry| {
            let mirrored =
                is_square.then(|| self.frame.find(self.cells, &[(entry / n) as u32, (entry % n) as u32]));
            mirrored.flatten().unwrap_or_else(|| self.cells.in_order[entry] as usize)
        })
    }

    /// The values in those cells, where they are defined.
    pub fn entries(self) -> impl Iterator<Item = Option<u32>> {
        self.entry_cells().map(move |cell| Some(self.word[cell]).filter(|&value| value != EMPTY))
    }

    /// How deeply the rows of a Cayley table nest.
    pub fn depth(self) -> usize {
        let is_flat = self.frame.n == 0 || (!self.is_ordered() && self.arity() > 2);
        if is_flat { self.arity().min(1) } else { self.arity() }
    }
}
