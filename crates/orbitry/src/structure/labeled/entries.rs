//! The parts of a structure as full arrays, with an entry for every list of arguments.

use super::{EMPTY, Frame, Table, multiplicity};
use crate::laws::{Atom, Clause, Literal, Term};
use crate::structure::Signature;
use crate::structure::signature::{Kind, Loops, MAX_REPEATS};

/// What a part's array looks like.
pub struct PartShape {
    pub is_operation: bool,
    pub arity: usize,
    pub symmetric: bool,
    /// How often a relation may hold one tuple.
    pub repeats: u64,
}

impl Signature {
    pub fn shapes(&self) -> impl Iterator<Item = PartShape> {
        self.parts.iter().map(|part| PartShape {
            is_operation: !part.is_relation(),
            arity: part.arity as usize,
            symmetric: part.symmetric,
            repeats: if part.multi { MAX_REPEATS } else { 1 },
        })
    }

    /// Whether an option or a law says that the first part holds every (x, x).
    pub fn is_reflexive(&self) -> bool {
        let says_so = |clause: &Clause| {
            matches!(&clause.literals[..], [Literal { positive: true, atom: Atom::Holds(0, pair) }]
                if matches!(pair[..], [Term::Variable(x), Term::Variable(y)] if x == y))
        };
        self.parts.first().is_some_and(|part| matches!(part.kind, Kind::Relation { loops: Loops::All, .. }))
            || self.laws.iter().any(|models| models.theory.clauses.iter().any(says_so))
    }
}

/// For each part, whether it is an operation, and the cell of each list of arguments in lexicographic order.
#[derive(Default)]
pub struct Entries(Vec<(bool, Vec<u32>)>);

impl Frame {
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// The caller sees to it that n^arity is not too large.
    pub fn entries(&self) -> Entries {
        let mut parts = Vec::new();
        for owner in self.written_parts() {
            let mut arguments = vec![0; owner.part.arity as usize];
            let mut cells = Vec::new();
            for _ in 0..self.n.pow(arguments.len() as u32) {
                cells.push(self.find(owner, &arguments).map_or(u32::MAX, |cell| cell as u32));
                if let Some(last) = arguments.iter().rposition(|&point| point as usize + 1 < self.n) {
                    arguments[last] += 1;
                    arguments[last + 1..].fill(0);
                }
            }
            parts.push((!owner.part.is_relation(), cells));
        }
        Entries(parts)
    }
}

impl Entries {
    /// Appends each entry in `BYTES` bytes, the lowest first: an operation's value from `base`, or −1 where it has
    /// none, and the number of times that a relation holds.
    #[inline]
    pub fn write<const BYTES: usize>(&self, table: &Table, base: u32, out: &mut Vec<u8>) {
        for (is_operation, cells) in &self.0 {
            let start = out.len();
            out.resize(start + BYTES * cells.len(), 0);
            for (bytes, &cell) in out[start..].as_chunks_mut::<BYTES>().0.iter_mut().zip(cells) {
                let value = table.0.get(cell as usize).copied().unwrap_or(EMPTY);
                let entry = if *is_operation { value.saturating_add(base) } else { multiplicity(value) };
                bytes.copy_from_slice(&entry.to_le_bytes()[..BYTES]);
            }
        }
    }
}
