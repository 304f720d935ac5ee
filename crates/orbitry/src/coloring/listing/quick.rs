//! Colorings that are structures in disguise: matrices under all permutations of the rows and of the columns,
//! and subsets or tuples of points under all permutations of those. With `--quick` they are listed by
//! canonical augmentation, and made canonical as graphs.

use std::sync::OnceLock;

use malachite::Natural;

use super::Word;
use crate::augment::{Augmentation, Fact, LinearWriter, MAX_SLOTS, Roles, Scheme, Slot, augmentation};
use crate::canon::sparse::{Canonizer, LinkGraph};
use crate::coloring::{Coloring, Recolor};
use crate::combinat::subsets::next_choice;
use crate::error::Result;
use crate::group::{GroupKind, cached};
use crate::job::Job;
use crate::listing::{Catalog, Found, Piece, Sampler, Sink, Value};

/// The most points of a cell, and the most colors, which keep the labels of roles within a word.
const MAX_ARITY: u64 = 16;
const MAX_COLORS: u64 = 1 << 24;

/// What the positions of a word are.
#[derive(Clone, Copy)]
enum Cells {
    /// The points of the shorter side come first.
    Matrix {
        rows: u32,
        columns: u32,
    },
    Subsets {
        points: u32,
        size: u32,
    },
    Tuples {
        points: u32,
        size: u32,
    },
}

pub struct QuickWords {
    plain: Box<dyn Catalog<Object = Word>>,
    coloring: Coloring,
    cells: Cells,
    /// Each cell's points.
    supports: Vec<u32>,
    augmentation: OnceLock<Option<Box<dyn Augmentation>>>,
}

impl Cells {
    fn of(coloring: &Coloring, job: &Job) -> Result<Option<Cells>> {
        let is_plain =
            matches!(coloring.recolor(), Recolor::None) && (2..MAX_COLORS).contains(&coloring.colors());
        Ok(match *coloring.group().kind() {
            _ if !is_plain || coloring.degree() < 2 => None,
            GroupKind::Product(ref g, ref h) if g.is_symmetric(job)? && h.is_symmetric(job)? => {
                Some(Cells::Matrix { rows: g.degree() as u32, columns: h.degree() as u32 })
            }
            GroupKind::OnSubsets(ref g, Some(size @ 2..=MAX_ARITY)) if g.is_symmetric(job)? => {
                Some(Cells::Subsets { points: g.degree() as u32, size: size as u32 })
            }
            GroupKind::OnTuples(ref g, size @ 2..=MAX_ARITY) if g.is_symmetric(job)? => {
                Some(Cells::Tuples { points: g.degree() as u32, size: size as u32 })
            }
            _ => None,
        })
    }

    /// The number of points, of those in the first sort, and of those in a cell.
    fn sizes(self) -> [usize; 3] {
        let sizes = match self {
            Cells::Matrix { rows, columns } => [rows + columns, rows.min(columns), 2],
            Cells::Subsets { points, size } | Cells::Tuples { points, size } => [points, 0, size],
        };
        sizes.map(|size| size as usize)
    }

    /// The points of each cell in turn, which is their lexicographic order.
    fn supports(self) -> Vec<u32> {
        match self {
            Cells::Matrix { rows, columns } => {
                let (first_row, first_column) = if rows <= columns { (0, rows) } else { (columns, 0) };
                (0..rows * columns)
                    .flat_map(|cell| [first_row + cell / columns, first_column + cell % columns])
                    .collect()
            }
            Cells::Subsets { points, size } => {
                let mut subset = Vec::from_iter(0..size);
                let mut all = subset.clone();
                while next_choice(&mut subset, points, false) {
                    all.extend(&subset);
                }
                all
            }
            Cells::Tuples { points, size } => {
                let digits = |cell| (0..size).rev().map(move |place| cell / points.pow(place) % points);
                (0..points.pow(size)).flat_map(digits).collect()
            }
        }
    }
}

/// The commonest color, whose cells hold no fact.
fn background(content: &[u64]) -> u32 {
    (0..content.len()).rev().max_by_key(|&color| content[color]).unwrap_or(0) as u32
}

impl QuickWords {
    /// The quick catalog of a coloring's classes, or else the plain one.
    pub fn around(
        plain: Box<dyn Catalog<Object = Word>>,
        coloring: &Coloring,
        job: &Job,
    ) -> Result<Box<dyn Catalog<Object = Word>>> {
        let Some(cells) = Cells::of(coloring, job)? else { return Ok(plain) };
        let (coloring, supports) = (coloring.clone(), cells.supports());
        Ok(Box::new(QuickWords { plain, coloring, cells, supports, augmentation: OnceLock::new() }))
    }

    fn supports(&self) -> impl Iterator<Item = &[u32]> {
        self.supports.chunks(self.cells.sizes()[2])
    }

    /// For the `kind`th color that is not the background.
    fn roles(&self, support: &[u32], kind: u32) -> Roles {
        let places = if matches!(self.cells, Cells::Subsets { .. }) { 1 } else { support.len() as u32 };
        (0..).zip(support).map(|(place, &point)| (point, kind * places + place % places)).collect()
    }

    fn augmentation(&self, job: &Job) -> Result<Option<&dyn Augmentation>> {
        let prepare = || {
            let (colors, content, len) =
                (self.coloring.colors() as u32, self.coloring.content(), self.supports().count());
            let blank = content.map_or(0, background);
            let others = (0..colors)
                .filter(|&color| color != blank && content.is_none_or(|content| content[color as usize] > 0));
            if len.saturating_mul(others.clone().count()) > MAX_SLOTS || others.clone().next().is_none() {
                return Ok(None);
            }
            let slot = |(cell, support)| {
                let fact = |(kind, value): (u32, u32)| Fact {
                    roles: self.roles(support, kind),
                    cell,
                    value,
                    quota: content.map(|_| kind as usize),
                };
                Slot { facts: (0..).zip(others.clone()).map(fact).collect(), may_be_empty: true }
            };
            let [points, given, _] = self.cells.sizes();
            let quotas = others.clone().filter_map(|color| Some(content?[color as usize])).collect();
            let slots = self.supports().enumerate().map(slot).collect();
            let scheme =
                Scheme { points, given, slots, blank: vec![blank; len], quotas, ..Scheme::default() };
            let write = |word: &[u32], out: &mut Vec<u8>| self.plain.write(&word.to_vec(), out);
            let is_digits = self.coloring.names().is_none() && colors <= 10;
            augmentation(scheme, is_digits.then_some(&write as &LinearWriter<'_>), job)
        };
        Ok(cached(&self.augmentation, prepare)?.as_deref())
    }

    /// A canonical label for each point, and the number of automorphisms.
    fn labels(&self, word: &Word, job: &Job) -> Result<(Vec<u32>, Natural)> {
        let ([points, given, _], mut sorted) = (self.cells.sizes(), word.clone());
        sorted.sort_unstable();
        let blank = sorted.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(0, |run| run[0]);
        let load = |graph: &mut LinkGraph| {
            graph.reset(points);
            graph.colors[given..].fill(u32::from(given > 0));
            for (support, &color) in self.supports().zip(word).filter(|(_, color)| **color != blank) {
                graph.add_fact(&self.roles(support, color));
            }
        };
        Canonizer::canonical_labels(points, load, job)
    }
}

impl Catalog for QuickWords {
    type Object = Word;

    fn pieces(&self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        match self.augmentation(job)? {
            Some(augmentation) => augmentation.pieces(job, emit),
            None => self.plain.pieces(job, emit),
        }
    }

    fn list(&self, piece: &[u32], job: &Job, out: &mut dyn Sink<Word>) -> Result<()> {
        match self.augmentation(job)? {
            Some(augmentation) => augmentation.list(piece, job, out),
            None => self.plain.list(piece, job, out),
        }
    }

    fn sampler(&self, job: &Job) -> Result<Box<Sampler<'_, Word>>> {
        self.plain.sampler(job)
    }

    fn read(&self, line: &str, job: &Job) -> Result<Word> {
        self.plain.read(line, job)
    }

    /// Sorting the cells by their relabeled points puts them in their new places.
    fn canon(&self, word: Word, job: &Job) -> Result<Found<Word>> {
        let (labels, stabilizer) = self.labels(&word, job)?;
        let (mut relabeled, arity): (Vec<u32>, _) =
            (self.supports.iter().map(|&point| labels[point as usize]).collect(), self.cells.sizes()[2]);
        if let Cells::Subsets { .. } = self.cells {
            relabeled.chunks_mut(arity).for_each(<[u32]>::sort_unstable);
        }
        let mut cells: Vec<_> = relabeled.chunks(arity).zip(word).collect();
        cells.sort_unstable();
        Ok(Found { object: cells.into_iter().map(|cell| cell.1).collect(), stabilizer: Some(stabilizer) })
    }

    fn rank(&self, word: Word, job: &Job) -> Result<Natural> {
        self.plain.rank(word, job)
    }

    fn unrank(&self, rank: &Natural, job: &Job) -> Result<Word> {
        self.plain.unrank(rank, job)
    }

    /// These actions are faithful, as there are two cells or more.
    fn group_order(&self, job: &Job) -> Result<Natural> {
        self.plain.group_order(job)
    }

    fn stabilizer(&self, word: &Word, job: &Job) -> Result<Natural> {
        Ok(self.labels(word, job)?.1)
    }

    fn write(&self, word: &Word, out: &mut Vec<u8>) {
        self.plain.write(word, out)
    }

    fn value(&self, word: &Word) -> Value {
        self.plain.value(word)
    }
}
