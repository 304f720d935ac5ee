//! The text of terms with the labels left open.

use std::ops::Range;

use malachite::Natural;

use crate::species::listing::term::{Term, Writer, write_terms};

/// In place of a label or a parent.
pub const NO_LABEL: u32 = u32::MAX;
/// Rendering one [`Cell`] writes at most this many bytes.
pub const CELL_BYTES: usize = 16;

/// Up to seven bytes of text, the first one lowest, and in the highest byte their number. One store writes
/// them.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Text(u64);

impl Text {
    const CAPACITY: usize = 7;
    pub const COMMA: Text = Text(2 << 56 | u16::from_le_bytes(*b", ") as u64);

    pub fn pieces(text: &str) -> impl Iterator<Item = Text> + '_ {
        let pack = |bytes: &[u8]| bytes.iter().rfold(0, |later, &byte| later << 8 | u64::from(byte));
        text.as_bytes()
            .chunks(Text::CAPACITY)
            .map(move |bytes| Text((bytes.len() as u64) << 56 | pack(bytes)))
    }

    #[inline]
    fn len(self) -> usize {
        (self.0 >> 56) as usize
    }

    /// This text and a later one, if they fit.
    fn joined(self, later: Text) -> Option<Text> {
        let (length, bytes) = (later.0 >> 56 << 56, later.0 << 8 >> 8);
        (self.len() + later.len() <= Text::CAPACITY)
            .then(|| Text(self.0 + length + (bytes << (8 * self.len()))))
    }
}

/// A label as it is printed. It has at most eight digits, as sizes are limited.
#[derive(Debug, Clone, Copy, Default)]
pub struct Numeral {
    digits: u64,
    len: usize,
}

impl Numeral {
    /// That of a label from 0, which is empty for [`NO_LABEL`].
    #[inline]
    pub fn of(label: u32) -> Numeral {
        static SMALL: [Numeral; 256] = {
            let (mut numerals, mut number) = ([Numeral::decimal(0); 256], 0);
            while number < numerals.len() {
                numerals[number] = Numeral::decimal(number as u32);
                number += 1;
            }
            numerals
        };
        let number = label.wrapping_add(1);
        if let Some(&small) = SMALL.get(number as usize) { small } else { Numeral::decimal(number) }
    }

    const fn decimal(mut number: u32) -> Numeral {
        let (mut digits, mut len) = (0, 0);
        while number > 0 {
            (digits, len) = (digits << 8 | (b'0' as u64 + (number % 10) as u64), len + 1);
            number /= 10;
        }
        Numeral { digits, len }
    }
}

/// Some text, and then perhaps an atom.
#[derive(Debug, Clone, Copy)]
pub struct Cell {
    pub text: Text,
    pub label: u32,
    /// In a tree, the label of the vertex that the atom hangs from.
    pub parent: u32,
}

impl Cell {
    pub fn text(text: Text) -> Cell {
        Cell { text, label: NO_LABEL, parent: NO_LABEL }
    }

    /// The cell within a larger structure, in which its part has these labels and hangs from `parent`.
    #[inline]
    pub fn placed(self, labels: &[u32], parent: u32) -> Cell {
        let label = labels.get(self.label as usize).copied().unwrap_or(NO_LABEL);
        Cell { label, parent: labels.get(self.parent as usize).copied().unwrap_or(parent), ..self }
    }
}

/// Writes cells from a position on, and gives the position after them. `numeral` must give [`NO_LABEL`] none.
#[inline(always)]
pub fn render(cells: &[Cell], numeral: impl Fn(u32) -> Numeral, line: &mut [u8], mut at: usize) -> usize {
    for cell in cells {
        let (room, numeral, text) =
            (&mut line[at..at + CELL_BYTES], numeral(cell.label), cell.text.len() & 7);
        room[..8].copy_from_slice(&cell.text.0.to_le_bytes());
        room[text..text + 8].copy_from_slice(&numeral.digits.to_le_bytes());
        at += text + numeral.len;
    }
    at
}

/// Cells whose texts are run together as far as they fit.
#[derive(Debug, Default)]
pub struct Template(pub Vec<Cell>);

impl Template {
    /// That of some terms, with commas between them.
    pub fn of(terms: &[Term], markers: &[String]) -> Template {
        let mut template = Template::default();
        write_terms(terms, markers, &mut template);
        template
    }

    pub fn push(&mut self, cell: Cell) {
        if let Some(last) = self.0.last_mut().filter(|last| last.label == NO_LABEL)
            && let Some(text) = last.text.joined(cell.text)
        {
            *last = Cell { text, ..cell };
        } else {
            self.0.push(cell);
        }
    }
}

impl Writer for Template {
    fn punctuation(&mut self, text: &str) {
        for text in Text::pieces(text) {
            self.push(Cell::text(text));
        }
    }

    fn label(&mut self, label: u32) {
        self.push(Cell { label: label - 1, ..Cell::text(Text::default()) });
    }

    fn name(&mut self, name: &str) {
        self.punctuation(name);
    }
}

/// Consecutive structures of a part, on the labels 0, 1, 2, ….
#[derive(Debug, Default)]
pub struct Entries {
    cells: Vec<Cell>,
    /// Where each structure's cells start and end.
    ranges: Vec<Range<u32>>,
    /// The most cells of one structure.
    pub longest: usize,
    /// For each structure, if they are wanted.
    pub automorphisms: Vec<Natural>,
}

impl Entries {
    pub fn push(&mut self, template: &Template) {
        let start = self.cells.len() as u32;
        self.cells.extend(&template.0);
        self.ranges.push(start..self.cells.len() as u32);
        self.longest = self.longest.max(template.0.len());
    }

    #[inline]
    pub fn get(&self, position: usize) -> &[Cell] {
        let range = &self.ranges[position];
        &self.cells[range.start as usize..range.end as usize]
    }

    pub fn total_cells(&self) -> usize {
        self.cells.len()
    }
}
