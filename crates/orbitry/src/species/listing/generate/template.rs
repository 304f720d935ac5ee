//! The text of terms with the labels left open.

use std::ops::Range;

use malachite::Natural;

use crate::species::listing::term::{Term, Writer, write_terms};

/// In place of a label or a parent.
pub const NO_LABEL: u32 = u32::MAX;
/// Rendering one [`Cell`] writes at most this many bytes.
pub const CELL_BYTES: usize = 16;

/// Up to eight bytes of text, the first one lowest and padded with zeros, which one store can write.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Text(u64);

impl Text {
    pub const COMMA: Text = Text(u16::from_le_bytes(*b", ") as u64);

    pub fn pieces(text: &str) -> impl Iterator<Item = Text> + '_ {
        let pack = |bytes: &[u8]| bytes.iter().rfold(0, |later, &byte| later << 8 | u64::from(byte));
        text.as_bytes().chunks(8).map(move |bytes| Text(pack(bytes)))
    }

    /// How a label from 0 is printed. Labels have at most eight digits, as sizes are limited.
    #[inline]
    pub fn of_label(label: u32) -> Text {
        static SMALL: [Text; 128] = {
            let (mut texts, mut label) = ([Text(0); 128], 0);
            while label < texts.len() {
                texts[label] = Text::decimal(label as u32 + 1);
                label += 1;
            }
            texts
        };
        SMALL.get(label as usize).copied().unwrap_or_else(|| Text::decimal(label.wrapping_add(1)))
    }

    const fn decimal(mut number: u32) -> Text {
        let mut text = 0;
        while number > 0 {
            text = text << 8 | (b'0' as u64 + (number % 10) as u64);
            number /= 10;
        }
        Text(text)
    }

    #[inline]
    fn len(self) -> usize {
        (71 - self.0.leading_zeros() as usize) / 8
    }

    /// Writes eight bytes, and gives the position after those that count.
    #[inline]
    fn write(self, line: &mut [u8], at: usize) -> usize {
        line[at..at + 8].copy_from_slice(&self.0.to_le_bytes());
        at + self.len()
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

/// Writes cells from a position on, and gives the position after them. `name` must give [`NO_LABEL`] no text.
#[inline]
pub fn render(cells: &[Cell], name: impl Fn(u32) -> Text, line: &mut [u8], at: usize) -> usize {
    cells.iter().fold(at, |at, cell| {
        let at = cell.text.write(line, at);
        name(cell.label).write(line, at)
    })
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
        match self.0.last_mut() {
            Some(last) if last.label == NO_LABEL && last.text.len() + cell.text.len() <= 8 => {
                let later = cell.text.0.checked_shl(8 * last.text.len() as u32).unwrap_or(0);
                *last = Cell { text: Text(last.text.0 | later), ..cell };
            }
            _ => self.0.push(cell),
        }
    }
}

impl Writer for Template {
    fn punctuation(&mut self, text: &str) {
        Text::pieces(text).for_each(|text| self.push(Cell::text(text)));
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
