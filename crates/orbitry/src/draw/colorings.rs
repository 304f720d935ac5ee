//! Colorings, in the layout that suits their group, and their classes under a larger group.

use rustc_hash::FxHashMap;

use super::figure::Figure;
use super::palette::{Paint, Palette};
use super::{beads, solid::Flat};
use crate::coloring::Coloring;
use crate::error::{Error, Result};
use crate::group::{Group, GroupKind};
use crate::job::Job;
use crate::listing::{Request, Value};

/// Where a group's points go.
pub enum Layout {
    Ring,
    Row,
    Board(usize),
    Solid(Flat),
}

impl Layout {
    pub fn of(group: &Group) -> Layout {
        match *group.kind() {
            GroupKind::Cyclic(_) | GroupKind::Dihedral(_) => Layout::Ring,
            GroupKind::Grid { columns, .. } | GroupKind::Torus { columns, .. } => {
                Layout::Board(columns as usize)
            }
            GroupKind::Solid { solid, part, .. } => Layout::Solid(Flat::new(solid, part)),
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

/// Colorings as lists of color numbers.
pub struct Words<'a> {
    coloring: &'a Coloring,
    words: Vec<Vec<u64>>,
}

impl<'a> Words<'a> {
    pub fn new(coloring: &'a Coloring, values: &[Value]) -> Result<Words<'a>> {
        let numbers: FxHashMap<&String, u64> = coloring.names().into_iter().flatten().zip(0..).collect();
        let color = |value: &Value| match value {
            Value::Integer(color) => Some(*color),
            Value::Text(name) => numbers.get(name).copied(),
            _ => None,
        };
        let word = |value: &Value| {
            if let Value::List(colors) = value { colors.iter().map(color).collect() } else { None }
        };
        let words = values.iter().map(word).collect::<Option<_>>();
        Ok(Words {
            coloring,
            words: words.ok_or_else(|| Error::system("a coloring is not a list of colors"))?,
        })
    }

    fn palette(&self) -> Palette {
        Palette::new(self.coloring.colors(), self.coloring.names())
    }

    pub fn figures(&self) -> Vec<Figure> {
        let (layout, palette) = (Layout::of(self.coloring.group()), self.palette());
        let paints = |word: &[u64]| word.iter().map(|&color| palette.paint(color)).collect::<Vec<_>>();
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
        let catalog = crate::coloring::listing::catalog(
            larger,
            &Request { size: larger.degree(), ..Request::default() },
        )?;
        let spelled = |&color: &u64| {
            larger.names().map_or_else(|| color.to_string(), |names| names[color as usize].clone())
        };
        let (mut classes, mut numbers) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
        for (position, word) in self.words.iter().enumerate() {
            let least = catalog.canon(&word.iter().map(spelled).collect::<Vec<_>>().join(" "), job)?;
            let number = *numbers.entry(least).or_insert(classes.len());
            classes.resize(classes.len().max(number + 1), Vec::new());
            classes[number].push(position);
        }
        Ok(classes)
    }
}
