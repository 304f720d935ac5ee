//! The cells of a theory's tables on n points, and how arguments lead to them.
//!
//! A *slot* is a symbol's base plus the number whose digits are the arguments. One digit stands for an
//! argument that is not known yet, so a term is evaluated without a branch.

use std::cmp::Reverse;

use super::theory::{Sort, Symbol};
use crate::combinat::subsets::members;
use crate::error::{Error, Result};

/// Cells and slots are 16-bit numbers, so arrays of this length need no check of bounds.
pub const ROOM: usize = 1 << 16;
/// A set of values is one machine word.
pub const MAX_VALUES: usize = 64;

/// A cell's number. The cell `v` below [`MAX_VALUES`] is no table's, and always holds the value `v`.
pub type Cell = u16;
/// Where a slot with an unknown argument leads. It may have any value.
pub const UNRESOLVED: Cell = MAX_VALUES as Cell;
pub const FIRST_CELL: Cell = UNRESOLVED + 1;

/// A relation's values.
pub const HOLDS: u8 = 0;
pub const FAILS: u8 = 1;

pub type PerCell<T> = Box<[T; ROOM]>;

/// Zeros, whose pages cost nothing until they are used.
pub fn per_cell<T: Copy + Default>() -> PerCell<T> {
    vec![T::default(); ROOM].into_boxed_slice().try_into().unwrap_or_else(|_| unreachable!())
}

/// The set of the values below `count`.
pub fn below(count: usize) -> u64 {
    u64::MAX.checked_shr(64 - count as u32).unwrap_or(0)
}

/// Merges two classes of a partition that has the class of each point.
#[inline]
pub fn join(classes: &mut [u64; MAX_VALUES], a: usize, b: usize) {
    if classes[a] != classes[b] {
        let union = classes[a] | classes[b];
        members(union).for_each(|point| classes[point] = union);
    }
}

#[derive(Debug, Clone)]
pub struct Place {
    pub symbol: usize,
    pub sort: Sort,
    pub arguments: Vec<u8>,
    /// The arguments as a set.
    pub points: u64,
    pub slot: u16,
}

pub struct Layout {
    pub n: usize,
    /// The points, and after them "undefined" if some operation is partial.
    pub values: usize,
    /// The last digit, which is also the value of a cell that has none yet.
    pub unknown: u8,
    pub bases: Vec<u16>,
    pub cell_at: PerCell<Cell>,
    /// From [`FIRST_CELL`] on, concentrically: the order in which canonical words are compared.
    places: Vec<Place>,
}

impl Layout {
    pub fn new(symbols: &[Symbol], n: usize) -> Result<Layout> {
        let values = n + usize::from(symbols.iter().any(|symbol| symbol.sort == Sort::PartialOperation));
        let radix = values.max(2) + 1;
        let slots = |symbol: &Symbol| (radix as f64).powf(symbol.arity as f64);
        if values > MAX_VALUES {
            let limit = MAX_VALUES - (values - n);
            return Err(Error::refused(format!("a structure with laws has at most {limit} points, not {n}")));
        }
        if symbols.iter().map(slots).sum::<f64>() > (ROOM - FIRST_CELL as usize - 1) as f64 {
            return Err(Error::refused(format!(
                "the tables on {n} points are too large for laws: the limit is about 65,000 entries"
            )));
        }
        let (mut bases, mut places, mut next) = (Vec::new(), Vec::new(), FIRST_CELL as usize);
        let lists = |symbol: &Symbol| {
            let (count, arity) = (slots(symbol) as usize, symbol.arity as u32);
            (0..count)
                .map(move |code| (0..arity).rev().map(|i| (code / radix.pow(i) % radix) as u8).collect())
        };
        for (number, symbol) in symbols.iter().enumerate() {
            bases.push(next as u16);
            for arguments in lists(symbol) {
                let arguments: Vec<u8> = arguments;
                if arguments.iter().all(|&x| (x as usize) < n) && (!symbol.symmetric || arguments.is_sorted())
                {
                    let points = arguments.iter().fold(0, |set, &x| set | 1 << x);
                    places.push(Place {
                        symbol: number,
                        sort: symbol.sort,
                        arguments,
                        points,
                        slot: next as u16,
                    });
                }
                next += 1;
            }
        }
        places.sort_by_cached_key(|place| {
            let mut backwards = place.arguments.clone();
            backwards.sort_unstable_by_key(|&x| Reverse(x));
            (backwards.first().copied(), place.points.count_ones(), backwards, place.slot)
        });
        let mut layout = Layout { n, values, unknown: radix as u8 - 1, bases, cell_at: per_cell(), places };
        (0..=UNRESOLVED).for_each(|cell| layout.cell_at[cell as usize] = cell);
        for cell in layout.cells() {
            let slot = layout.place(cell).slot;
            layout.cell_at[slot as usize] = cell;
        }
        for (number, symbol) in symbols.iter().enumerate() {
            for (slot, mut arguments) in (layout.bases[number] as usize..).zip(lists(symbol)) {
                if symbol.symmetric {
                    arguments.sort_unstable();
                }
                layout.cell_at[slot] = match arguments.iter().max().map(|&x| x as usize) {
                    Some(digit) if digit >= values => UNRESOLVED,
                    Some(digit) if digit == n && symbol.sort == Sort::Relation => FAILS.into(),
                    Some(digit) if digit == n => n as Cell,
                    _ => layout.find(number, arguments.iter().copied()),
                };
            }
        }
        Ok(layout)
    }

    pub fn radix(&self) -> u16 {
        u16::from(self.unknown) + 1
    }

    pub fn cells(&self) -> std::ops::Range<Cell> {
        FIRST_CELL..FIRST_CELL + self.places.len() as Cell
    }

    #[inline]
    pub fn place(&self, cell: Cell) -> &Place {
        &self.places[(cell - FIRST_CELL) as usize]
    }

    /// The slot that leads to any cell.
    pub fn slot(&self, cell: Cell) -> u16 {
        if cell < FIRST_CELL { cell } else { self.place(cell).slot }
    }

    #[inline]
    pub fn find(&self, symbol: usize, arguments: impl Iterator<Item = u8>) -> Cell {
        let code = arguments.fold(0, |code, x| code * self.radix() + u16::from(x));
        self.cell_at[(self.bases[symbol] + code) as usize]
    }

    /// The cell whose arguments are the images of this one's, read backwards if `reversed`.
    #[inline]
    pub fn image(&self, cell: Cell, images: &[u8], reversed: bool) -> Cell {
        self.image_by(cell, |x| images[x as usize], reversed)
    }

    #[inline]
    pub fn image_by(&self, cell: Cell, image: impl Fn(u8) -> u8, reversed: bool) -> Cell {
        let place = self.place(cell);
        let arguments = place.arguments.iter().map(|&x| image(x));
        if reversed { self.find(place.symbol, arguments.rev()) } else { self.find(place.symbol, arguments) }
    }

    /// All that a cell may hold.
    pub fn range(&self, cell: Cell) -> u64 {
        below(match self.place(cell).sort {
            Sort::Operation => self.n,
            Sort::PartialOperation => self.values,
            Sort::Relation => 2,
        })
    }
}

/// Whole tables.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub(super) layout: &'a Layout,
    /// By cell.
    pub(super) values: &'a [u8],
}

impl Model<'_> {
    pub fn cell(self, symbol: usize, arguments: &[u32]) -> Cell {
        self.layout.find(symbol, arguments.iter().map(|&point| point as u8))
    }

    /// An operation's value, if it is defined.
    #[inline]
    pub fn point(self, cell: Cell) -> Option<u32> {
        Some(self.values[cell as usize].into()).filter(|&point| (point as usize) < self.layout.n)
    }

    #[inline]
    pub fn holds(self, cell: Cell) -> bool {
        self.values[cell as usize] == HOLDS
    }
}
