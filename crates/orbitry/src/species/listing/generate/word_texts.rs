//! The lines of words, without building their terms.

use super::template::{CELL_BYTES, Cell, NO_LABEL, Numeral, Template, Text, render};
use crate::canon::words::Sieve;
use crate::species::listing::rank::place_twins;
use crate::species::listing::term::{Kind, Term};

/// A skeleton with other labels for its slots. It is not put in normal form, so it is printed in its old
/// order.
fn renamed(skeleton: &Term, images: impl IntoIterator<Item = u32>) -> Term {
    let children = [skeleton.clone()].into_iter().chain(images.into_iter().map(Term::atom));
    Term::new(Kind::Assembly { holes: 0, wrapped: false }, children.collect())
}

fn rendered(cells: &[Cell]) -> Vec<u8> {
    let mut text = vec![0; CELL_BYTES * cells.len()];
    let end = render(cells, Numeral::of, &mut text, 0);
    text[..end].to_vec()
}

/// Two sides of a Cartesian product. One moves, so that each class of its twins is at the places of a letter.
pub struct Paired {
    sides: [Term; 2],
    moving: usize,
    twins: Vec<Vec<u32>>,
    images: Vec<u32>,
    /// The line has the text before that side up to `start`. Then come its cells, and the text after it.
    line: Vec<u8>,
    start: usize,
    cells: Vec<Cell>,
    suffix: Vec<u8>,
}

impl Paired {
    pub fn new(sides: [Term; 2], moving: usize, twins: Vec<Vec<u32>>, markers: &[String]) -> Paired {
        // Labels past the size tell the cells of the side that moves.
        let (size, mut marked) = (sides[0].size(), sides.to_vec());
        marked[moving] = renamed(&sides[moving], size..2 * size);
        let all = Template::of(&[Term::new(Kind::Both, marked)], markers).0;
        let moves = |cell: &Cell| (size..2 * size).contains(&cell.label);
        let own =
            all.iter().position(moves).unwrap_or(0)..all.iter().rposition(moves).map_or(0, |last| last + 1);
        let (mut line, suffix) = (rendered(&all[..own.start]), rendered(&all[own.end..]));
        let lowered = |cell: &Cell| Cell { label: cell.label - if moves(cell) { size } else { 0 }, ..*cell };
        let (start, cells) = (line.len(), all[own].iter().map(lowered).collect::<Vec<_>>());
        line.resize(start + CELL_BYTES * cells.len() + suffix.len(), 0);
        Paired { sides, moving, twins, images: Vec::new(), line, start, cells, suffix }
    }

    pub fn text(&mut self, word: &[u32]) -> &[u8] {
        place_twins(&self.twins, word, &mut self.images);
        let images = self.images.as_slice();
        let numeral = |label: u32| Numeral::of(images.get(label as usize).copied().unwrap_or(NO_LABEL));
        let end = render(&self.cells, numeral, &mut self.line, self.start) + self.suffix.len();
        self.line[end - self.suffix.len()..end].copy_from_slice(&self.suffix);
        &self.line[..end]
    }

    pub fn term(&mut self, word: &[u32]) -> Term {
        place_twins(&self.twins, word, &mut self.images);
        let mut sides = self.sides.to_vec();
        sides[self.moving] = renamed(&sides[self.moving], self.images.iter().copied());
        Term::new(Kind::Both, sides)
    }
}

/// The lines of a skeleton whose components all have one size, so that each slot's labels stay the same.
pub struct FilledText {
    cells: Vec<FilledCell>,
    /// For each slot, the first cell that shows it or a later one.
    first_cells: Vec<usize>,
    /// Whether each slot is shown once, and in order.
    is_in_order: bool,
    /// The last word, its line, and where each cell starts there.
    word: Vec<u32>,
    line: Vec<u8>,
    starts: Vec<usize>,
    /// The ends of lines that were written in bulk, by their last letters as the digits of a number.
    endings: Vec<Vec<u8>>,
}

/// A cell of the skeleton.
struct FilledCell {
    slot: usize,
    /// Its text with each letter in that slot.
    texts: Vec<Vec<u8>>,
}

impl FilledText {
    pub fn new(
        skeleton: &Term,
        is_spliced: bool,
        letters: &[Term],
        markers: &[String],
    ) -> Option<FilledText> {
        let (size, slots) = (letters[0].size(), skeleton.size() as usize);
        if size == 0 || letters.iter().any(|letter| letter.size() != size) {
            return None;
        }
        let letters = letters.iter().map(|letter| Template::of(std::slice::from_ref(letter), markers));
        let (letters, template): (Vec<_>, _) =
            (letters.collect(), Template::of(&[renamed(skeleton, 0..slots as u32)], markers));
        let shown = template.0.iter().map(|cell| cell.label).filter(|&label| label != NO_LABEL);
        let is_in_order = shown.eq(0..slots as u32);
        let (mut cells, mut first_cells) = (Vec::new(), vec![usize::MAX; slots]);
        let (mut offsets, mut numbered, mut slot) = (vec![0; slots], 0, 0);
        for cell in template.0 {
            // Bare text goes with the slot before it.
            let has_slot = cell.label != NO_LABEL;
            slot = if has_slot { cell.label as usize } else { slot };
            if has_slot && first_cells[slot] == usize::MAX {
                (first_cells[slot], offsets[slot], numbered) = (cells.len(), numbered, numbered + size);
            }
            let labels: Vec<_> = (offsets[slot]..offsets[slot] + size).collect();
            let text = |letter: &Template| {
                let mut all = vec![Cell::text(cell.text)];
                if has_slot {
                    all.extend(Text::pieces(if is_spliced { "" } else { "@" }).map(Cell::text));
                    all.extend(letter.0.iter().map(|cell| cell.placed(&labels, NO_LABEL)));
                }
                rendered(&all)
            };
            cells.push(FilledCell { slot, texts: letters.iter().map(text).collect() });
        }
        (1..slots)
            .rev()
            .for_each(|slot| first_cells[slot - 1] = first_cells[slot - 1].min(first_cells[slot]));
        first_cells[0] = 0;
        let (starts, word, line, endings) = (vec![0; cells.len()], Vec::new(), Vec::new(), Vec::new());
        Some(FilledText { cells, first_cells, is_in_order, word, line, starts, endings })
    }

    pub fn is_in_order(&self) -> bool {
        self.is_in_order
    }

    /// Prints again only from the first letter that has changed.
    pub fn of(&mut self, word: &[u32]) -> &[u8] {
        let same = self.word.iter().zip(word).take_while(|(old, new)| old == new).count();
        if let Some(&first) = self.first_cells.get(same) {
            self.line.truncate(self.starts[first]);
            for (cell, start) in self.cells[first..].iter().zip(&mut self.starts[first..]) {
                *start = self.line.len();
                self.line.extend_from_slice(&cell.texts[word[cell.slot] as usize]);
            }
            word.clone_into(&mut self.word);
        }
        &self.line
    }

    /// Appends the lines of the words with one prefix. The slots must be in order.
    pub fn write_all(&mut self, words: &Sieve<'_>, lines: &mut Vec<u8>) {
        let (colors, mut shared) = (self.cells[0].texts.len(), None);
        words.for_each_tail(|tail| {
            let number = tail.iter().fold(0, |high, &letter| high * colors + letter as usize);
            if self.endings.len() <= number {
                self.endings.resize(number + 1, Vec::new());
            }
            if shared.is_none() || self.endings[number].is_empty() {
                self.of(&[words.prefix, tail].concat());
                let start = *shared.insert(self.starts[self.first_cells[words.prefix.len()]]);
                self.endings[number] = [&self.line[start..], b"\n"].concat();
            }
            lines.extend_from_slice(&self.line[..shared.unwrap_or(0)]);
            lines.extend_from_slice(&self.endings[number]);
        });
    }
}
