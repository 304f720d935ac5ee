//! Words as the text of an assembly.

use super::template::{CELL_BYTES, Cell, NO_LABEL, Template, Text, render};
use crate::species::listing::term::{Kind, Term};

/// The lines of a skeleton whose components all have one size, so that each slot's labels stay the same.
pub struct FilledText {
    /// For each cell of the skeleton: its slot, and its text with each letter there.
    cells: Vec<(usize, Vec<Vec<u8>>)>,
    /// For each slot, the first cell that shows it or a later one.
    first_cells: Vec<usize>,
    /// The last word, its line, and where each cell starts there.
    word: Vec<u32>,
    line: Vec<u8>,
    starts: Vec<usize>,
}

impl FilledText {
    pub fn new(skeleton: &Term, prefix: &str, letters: &[Term], markers: &[String]) -> Option<FilledText> {
        let (size, slots) = (letters[0].size(), skeleton.size() as usize);
        if size == 0 || letters.iter().any(|letter| letter.size() != size) {
            return None;
        }
        let mut framed = skeleton.clone();
        if !prefix.is_empty() {
            let children = [framed].into_iter().chain(Term::atoms(0..slots as u32));
            framed = Term::new(Kind::Assembly { holes: 0, wrapped: false }, children.collect());
        }
        let letters = letters.iter().map(|letter| Template::of(std::slice::from_ref(letter), markers));
        let (letters, template): (Vec<_>, _) = (letters.collect(), Template::of(&[framed], markers));
        let (mut cells, mut first_cells) = (Vec::new(), vec![usize::MAX; slots]);
        let (mut offsets, mut numbered) = (vec![0; slots], 0);
        for cell in template.0 {
            let slot = Some(cell.label as usize).filter(|_| cell.label != NO_LABEL);
            if let Some(slot) = slot.filter(|&slot| first_cells[slot] == usize::MAX) {
                (first_cells[slot], offsets[slot], numbered) = (cells.len(), numbered, numbered + size);
            }
            let text = |letter: &Template| {
                let mut all = vec![Cell::text(cell.text)];
                if let Some(slot) = slot {
                    let labels: Vec<_> = (offsets[slot]..offsets[slot] + size).collect();
                    all.extend(Text::pieces(prefix).map(Cell::text));
                    all.extend(letter.0.iter().map(|cell| cell.placed(&labels, NO_LABEL)));
                }
                let mut text = vec![0; CELL_BYTES * all.len()];
                let end = render(&all, Text::of_label, &mut text, 0);
                text[..end].to_vec()
            };
            cells.push((slot.unwrap_or(0), letters.iter().map(text).collect()));
        }
        (1..slots)
            .rev()
            .for_each(|slot| first_cells[slot - 1] = first_cells[slot - 1].min(first_cells[slot]));
        first_cells[0] = 0;
        let starts = vec![0; cells.len()];
        Some(FilledText { cells, first_cells, word: Vec::new(), line: Vec::new(), starts })
    }

    /// Prints again only from the first letter that has changed.
    pub fn of(&mut self, word: &[u32]) -> &[u8] {
        let same = self.word.iter().zip(word).take_while(|(old, new)| old == new).count();
        if let Some(&first) = self.first_cells.get(same) {
            self.line.truncate(self.starts[first]);
            for ((slot, texts), start) in self.cells.iter().zip(&mut self.starts).skip(first) {
                *start = self.line.len();
                self.line.extend_from_slice(&texts[word[*slot] as usize]);
            }
            word.clone_into(&mut self.word);
        }
        &self.line
    }
}
