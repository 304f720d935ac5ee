//! Colorings, in the layout that suits their group, and their classes under a larger group.

use rustc_hash::FxHashMap;

use super::figure::Figure;
use super::palette::{Paint, Palette};
use super::{beads, solid::Flat};
use crate::coloring::Coloring;
use crate::coloring::listing::{self, Word};
use crate::error::{Error, Result};
use crate::group::named::solid::Platonic;
use crate::group::{Group, GroupKind};
use crate::job::Job;
use crate::listing::Request;

/// Where a group's points go.
pub enum Layout {
    Ring,
    Row,
    Board(usize),
    Solid(Flat),
}

impl Layout {
    pub fn of(group: &Group) -> Layout {
        match (group.kind(), group.board(), group.as_named()) {
            (GroupKind::Cyclic(_) | GroupKind::Dihedral(_), ..) => Layout::Ring,
            (_, Some(board), _) => Layout::Board(board.sides.last().map_or(1, |&columns| columns as usize)),
            (.., Some(&Platonic { solid, part, .. })) => Layout::Solid(Flat::new(solid, part)),
            _ => Layout::Row,
        }
    }

    pub fn draw(&self, points: &[Paint]) -> Figure {
        match self {
            Layout::Ring => beads::ring(points),
            Layout::Row => beads::row(points),
            Layout::Board(columns) => beads::board(points, *columns),
            Layout::Solid(flat) => flat.draw(points),
        }
    }
}

/// Some words of a coloring.
pub struct Words<'a> {
    pub coloring: &'a Coloring,
    pub words: Vec<&'a Word>,
}

impl Words<'_> {
    fn palette(&self) -> Palette {
        Palette::new(self.coloring.colors(), self.coloring.names())
    }

    pub fn figures(&self) -> Vec<Figure> {
        let (layout, palette) = (Layout::of(self.coloring.group()), self.palette());
        let paints = |word: &Word| word.iter().map(|&color| palette.paint(color.into())).collect::<Vec<_>>();
        self.words.iter().map(|word| layout.draw(&paints(word))).collect()
    }

    /// Each color with its name or number. Many numbered colors need no key, since they show their numbers.
    pub fn key(&self) -> Vec<(Paint, String)> {
        let palette = self.palette();
        match self.coloring.names() {
            Some(names) => {
                (0..).zip(names).map(|(color, name)| (palette.paint(color), name.clone())).collect()
            }
            None => {
                let paints =
                    (0..self.coloring.colors()).map(|color| (palette.paint(color), color.to_string()));
                paints.take_while(|(paint, _)| paint.label.is_empty()).collect()
            }
        }
    }

    /// The positions of the words in each class of `larger`, in order of first appearance. Unless the words
    /// are `labeled` they stand for classes, which `larger` must not split.
    pub fn classes(&self, larger: &Coloring, labeled: bool, job: &Job) -> Result<Vec<Vec<usize>>> {
        let shape =
            |coloring: &Coloring| format!("{} points and {} colors", coloring.degree(), coloring.colors());
        if shape(larger) != shape(self.coloring) {
            return Err(Error::input(format!(
                "it has {}, but the colorings have {}",
                shape(larger),
                shape(self.coloring)
            )));
        }
        if let (Some(theirs), Some(ours)) = (larger.names(), self.coloring.names())
            && theirs != ours
        {
            return Err(Error::input("its colors differ from those of the colorings")
                .help("give the same names in the same order, or only their number"));
        }
        if !labeled {
            let (group, subgroup) = (larger.acting_group()?, self.coloring.acting_group()?);
            let chain = group.chain(job)?;
            if !subgroup.generators(job)?.iter().all(|generator| chain.contains(generator)) {
                return Err(Error::input(
                    "its group lacks some symmetries of the colorings, so it would split their classes",
                )
                .help("give a larger group, or draw every coloring with --labeled"));
            }
        }
        let catalog =
            listing::catalog(larger, &Request { size: larger.degree(), ..Request::default() }, job)?;
        let (mut classes, mut numbers) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
        for (position, &word) in self.words.iter().enumerate() {
            let number = *numbers.entry(catalog.canon(word.clone(), job)?.object).or_insert(classes.len());
            classes.resize(classes.len().max(number + 1), Vec::new());
            classes[number].push(position);
        }
        Ok(classes)
    }
}
