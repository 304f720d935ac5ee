//! Partial tables: what each cell may still hold, and the way back.

use super::layout::{Cell, Layout, MAX_VALUES, PerCell, UNRESOLVED, per_cell};

/// What is looked at again when a cell is settled.
#[derive(Debug, Clone, Copy)]
pub enum Watcher {
    /// This cell has the same value.
    Link(Cell),
    /// A term of an instance, whose evaluation the cell holds up.
    Term { instance: u32, term: u16 },
}

#[derive(Debug, Clone, Copy)]
pub struct Watch {
    pub watcher: Watcher,
    pub next: u32,
    cell: Cell,
}

/// A cell equals the one at the slot `base + stride · inner`, whose inner cell is not known yet.
#[derive(Debug, Clone, Copy)]
pub struct Lookup {
    pub inner: Cell,
    pub base: u16,
    pub stride: u16,
}

/// A cell has got its value or, if `is_new_argument`, at least a class of interchangeable values.
#[derive(Debug, Clone, Copy)]
pub struct Event {
    pub cell: Cell,
    pub is_new_argument: bool,
}

#[derive(Debug, Clone, Copy)]
pub struct Change {
    pub cell: Cell,
    argument: u8,
    domain: u64,
}

/// A state to come back to, in which all events have been dealt with.
#[derive(Debug, Clone, Copy, Default)]
pub struct Mark {
    changes: u32,
    events: u32,
    watches: u32,
    lookups: u32,
}

pub struct Board {
    pub unknown: u8,
    pub domain: PerCell<u64>,
    pub value: PerCell<u8>,
    /// A value that stands for the cell's where it is an argument. It may be known before the value is.
    pub argument: PerCell<u8>,
    /// For each value, those that no law tells from it as an argument.
    pub class: [u64; MAX_VALUES],
    pub changes: Vec<Change>,
    pub events: Vec<Event>,
    /// How many of the changes and the events have been propagated.
    pub seen_changes: usize,
    pub seen_events: usize,
    /// Lists that end at position 0.
    pub first_watch: PerCell<u32>,
    pub watches: Vec<Watch>,
    /// By cell. Most are out of date when the cell is settled, so they lie side by side for a quick look.
    pub lookups: Vec<Vec<Lookup>>,
    /// The cells that got those, in order.
    looking: Vec<Cell>,
    /// Steps of a few nanoseconds, by which methods are compared.
    pub work: u64,
}

impl Board {
    pub fn new(layout: &Layout) -> Board {
        let mut board = Board {
            unknown: layout.unknown,
            domain: per_cell(),
            value: per_cell(),
            argument: per_cell(),
            class: std::array::from_fn(|value| 1 << value),
            changes: Vec::new(),
            events: Vec::new(),
            seen_changes: 0,
            seen_events: 0,
            first_watch: per_cell(),
            watches: vec![Watch { watcher: Watcher::Link(0), next: 0, cell: 0 }],
            lookups: vec![Vec::new(); layout.cells().end as usize],
            looking: Vec::new(),
            work: 0,
        };
        let constants = (0..UNRESOLVED).map(|cell| (cell, 1 << cell));
        let cells = layout.cells().map(|cell| (cell, layout.range(cell)));
        for (cell, domain) in constants.chain([(UNRESOLVED, u64::MAX)]).chain(cells) {
            let value = if domain.is_power_of_two() { domain.trailing_zeros() as u8 } else { layout.unknown };
            let at = cell as usize;
            (board.domain[at], board.value[at], board.argument[at]) = (domain, value, value);
        }
        board
    }

    /// A board in the same state, which cannot go back from there.
    pub fn fork(&self, layout: &Layout) -> Board {
        let (mut board, end) = (Board::new(layout), layout.cells().end as usize);
        board.domain[..end].copy_from_slice(&self.domain[..end]);
        board.value[..end].copy_from_slice(&self.value[..end]);
        board.argument[..end].copy_from_slice(&self.argument[..end]);
        board.first_watch[..end].copy_from_slice(&self.first_watch[..end]);
        board.watches.clone_from(&self.watches);
        board.lookups.clone_from(&self.lookups);
        board
    }

    #[inline]
    pub fn is_open(&self, cell: Cell) -> bool {
        self.value[cell as usize] == self.unknown
    }

    /// Keeps only the `allowed` values of a cell, and tells whether any are left.
    #[inline(always)]
    pub fn narrow(&mut self, cell: Cell, allowed: u64) -> bool {
        let domain = self.domain[cell as usize];
        if domain & !allowed != 0 {
            if domain & allowed == 0 {
                return false;
            }
            self.set(cell, domain & allowed);
        }
        true
    }

    /// Gives an open cell some of the values that it has.
    #[inline]
    pub fn set(&mut self, cell: Cell, domain: u64) {
        let (at, least) = (cell as usize, domain.trailing_zeros() as usize % MAX_VALUES);
        let argument = self.argument[at];
        self.changes.push(Change { cell, argument, domain: self.domain[at] });
        self.domain[at] = domain;
        if domain & !self.class[least] == 0 {
            let is_new_argument = argument == self.unknown;
            if domain & (domain - 1) == 0 {
                self.value[at] = least as u8;
            } else if !is_new_argument {
                return;
            }
            self.argument[at] = least as u8;
            self.events.push(Event { cell, is_new_argument });
        }
    }

    #[inline]
    pub fn watch(&mut self, cell: Cell, watcher: Watcher) {
        let next = std::mem::replace(&mut self.first_watch[cell as usize], self.watches.len() as u32);
        self.watches.push(Watch { watcher, next, cell });
    }

    #[inline]
    pub fn add_lookup(&mut self, cell: Cell, lookup: Lookup) {
        self.lookups[cell as usize].push(lookup);
        self.looking.push(cell);
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        let [changes, events, watches, lookups] =
            [self.changes.len(), self.events.len(), self.watches.len(), self.looking.len()]
                .map(|len| len as u32);
        Mark { changes, events, watches, lookups }
    }

    #[inline]
    pub fn undo(&mut self, mark: Mark) {
        for change in self.changes[mark.changes as usize..].iter().rev() {
            let at = change.cell as usize;
            (self.domain[at], self.value[at], self.argument[at]) =
                (change.domain, self.unknown, change.argument);
        }
        for watch in self.watches[mark.watches as usize..].iter().rev() {
            self.first_watch[watch.cell as usize] = watch.next;
        }
        for &cell in &self.looking[mark.lookups as usize..] {
            self.lookups[cell as usize].pop();
        }
        self.looking.truncate(mark.lookups as usize);
        (self.seen_changes, self.seen_events) = (mark.changes as usize, mark.events as usize);
        self.changes.truncate(self.seen_changes);
        self.events.truncate(self.seen_events);
        self.watches.truncate(mark.watches as usize);
    }
}
