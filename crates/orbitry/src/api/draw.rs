//! The `draw` verb.

mod plots;
mod tables;

use std::ops::RangeInclusive;
use std::sync::Arc;

use self::tables::Batch;
use super::{Engine, Family, Instance, Item, Regular, Selection};
use crate::coloring::Coloring;
use crate::draw::colorings::Words;
pub use crate::draw::fit::{Fit, FitModel};
use crate::draw::layout::Layouts;
use crate::draw::sheet::{self, Card, Section};
use crate::draw::tables::array;
use crate::draw::{Figure, caption, crystal, species};
use crate::error::{Error, Result};
use crate::job::Job;
use crate::species::Species;
use crate::species::listing::Term;
use crate::species::system::NodeId;

/// The most structures on a sheet, and the most sizes.
const MAX_CARDS: u64 = 10_000;
/// The largest size of one structure.
const MAX_POINTS: u64 = 100_000;
/// The most text that the structures of a sheet may come to. Each byte makes about one shape.
const MAX_TEXT: usize = 2_000_000;
const DEFAULT_LIMIT: u64 = 200;

/// What goes on a sheet. By default, the first 200 classes of the one size that a group or a coloring has.
#[derive(Debug, Clone, Default)]
pub struct Sheet {
    sizes: Option<RangeInclusive<u64>>,
    labeled: Option<bool>,
    selection: Selection,
    limit: Option<u64>,
    /// The number of draws, and the seed.
    sample: Option<(u64, u64)>,
    groupings: Vec<Family>,
    title: Option<String>,
}

impl Sheet {
    /// The default sheet.
    pub fn new() -> Sheet {
        Sheet::default()
    }

    /// Draws this size, which is also the value of `n` in the program.
    pub fn size(self, size: u64) -> Sheet {
        self.sizes(size..=size)
    }

    /// Draws each of these sizes in a section of its own.
    pub fn sizes(self, sizes: RangeInclusive<u64>) -> Sheet {
        Sheet { sizes: Some(sizes), ..self }
    }

    /// Draws labeled structures or isomorphism classes, whatever a combstruct text says.
    pub fn labeled(self, labeled: bool) -> Sheet {
        Sheet { labeled: Some(labeled), ..self }
    }

    /// Keeps the structures in which a marker has this exponent.
    pub fn marker(self, name: impl Into<String>, exponent: u64) -> Sheet {
        Sheet { selection: self.selection.marker(name, exponent), ..self }
    }

    /// Draws what [`Selection::quick`] lists.
    pub fn quick(self, quick: bool) -> Sheet {
        Sheet { selection: self.selection.quick(quick), ..self }
    }

    /// Draws this many structures at most, over all the sizes.
    pub fn limit(self, limit: u64) -> Sheet {
        Sheet { limit: Some(limit), ..self }
    }

    /// Draws what [`super::Structures::sample`] gives for each size, instead of the start of the list.
    pub fn sample(self, count: u64, seed: u64) -> Sheet {
        Sheet { sample: Some((count, seed)), ..self }
    }

    /// Boxes together the colorings that `larger` identifies. It is a group, or a coloring of the same
    /// points and colors. Each call adds a section.
    pub fn group_by(mut self, larger: Family) -> Sheet {
        self.groupings.push(larger);
        self
    }

    /// Puts this in the caption, instead of the program.
    pub fn title(self, title: impl Into<String>) -> Sheet {
        Sheet { title: Some(title.into()), ..self }
    }

    /// The most structures to draw, or the number to sample for each size.
    fn wanted(&self) -> Result<u64> {
        match self.sample.map(|(count, _)| count).or(self.limit).unwrap_or(DEFAULT_LIMIT) {
            0 => Err(Error::input("a sheet needs room for at least one structure")),
            wanted if wanted > MAX_CARDS => Err(too_large(&format!("{MAX_CARDS} structures"))),
            wanted => Ok(wanted),
        }
    }

    /// The sizes of the sections. A coloring that does not use `n` has only its own.
    fn section_sizes(&self, family: &Family) -> Result<Vec<Option<u64>>> {
        let Some(sizes) = self.sizes.clone() else { return Ok(vec![None]) };
        if sizes.is_empty() {
            return Err(Error::input("the range of sizes is empty").help("put the smaller size first"));
        } else if family.fixed_size().is_some() && sizes.start() < sizes.end() {
            return Ok(vec![None]);
        }
        let each = if self.sample.is_some() { self.wanted()? } else { 1 };
        if (sizes.end() - sizes.start()).saturating_add(1).saturating_mul(each) > MAX_CARDS {
            return Err(too_large(&format!("{MAX_CARDS} structures or sizes")));
        }
        Ok(sizes.map(Some).collect())
    }

    /// What a section holds, in words. `arranged` says how it is laid out.
    fn amount(&self, count: usize, truncated: bool, [one, many]: [&str; 2], arranged: &str) -> String {
        let noun = if count == 1 { one } else { many };
        match self.sample {
            Some((_, seed)) if count > 0 => format!("{count} {noun} at random{arranged}, with seed {seed}"),
            _ if truncated && count == 0 => format!("past the limit{arranged}"),
            _ if truncated => format!("the first {count} {noun}{arranged}; there are more"),
            _ => format!("{count} {noun}{arranged}"),
        }
    }
}

fn too_large(limit: &str) -> Error {
    Error::refused(format!("this sheet is too large: the limit is {limit}"))
        .help("draw fewer or smaller structures, with --limit, --sample or -n")
}

/// Up to `most` of `items`, and whether there are more. `text` adds up their lengths.
fn gather<T>(
    mut items: impl Iterator<Item = Result<T>>,
    most: u64,
    text: &mut usize,
    length: fn(&T) -> usize,
) -> Result<(Vec<T>, bool)> {
    let mut taken = Vec::new();
    for item in items.by_ref().take(most as usize) {
        taken.push(item?);
        *text += length(&taken[taken.len() - 1]);
        if *text > MAX_TEXT {
            return Err(too_large("what `list` prints in 2 MB"));
        }
    }
    Ok((taken, items.next().transpose()?.is_some()))
}

impl Family {
    /// A sheet of structures: necklaces as rings, grids as boards, graphs as graphs, orders as Hasse diagrams.
    ///
    /// ```
    /// use orbitry::{Family, Job, Sheet};
    ///
    /// let necklaces = Family::parse("Colorings(Cyclic(6), [gold, teal])")?;
    /// let bracelets = Sheet::new().group_by(Family::parse("Dihedral(6)")?);
    /// let picture = necklaces.draw(&bracelets, &Job::new())?;
    /// assert!(picture.svg.contains("14 classes in 13 boxes") && !picture.truncated);
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn draw(&self, sheet: &Sheet, job: &Job) -> Result<Picture> {
        let labeled = sheet.labeled.unwrap_or(self.asks_labeled());
        let nouns = if labeled { ["labeled structure", "labeled structures"] } else { ["class", "classes"] };
        let (sizes, mut room) = (sheet.section_sizes(self)?, sheet.wanted()?);
        let (mut sections, mut key, mut text, mut truncated) = (Vec::new(), Vec::new(), 0, false);
        let (layouts, mut waiting) = (Layouts::new(job), Vec::new());
        for &size in &sizes {
            let selection = sheet.selection.clone().labeled(labeled);
            let structures =
                self.structures(&size.map_or(selection.clone(), |size| selection.size(size)), job)?;
            if structures.size() > MAX_POINTS {
                return Err(too_large(&format!("{MAX_POINTS} points in a structure")));
            }
            let all = match sheet.sample {
                // In a range, a size without structures is no error.
                Some((count, seed)) if sizes.len() == 1 || structures.list(job).next().is_some() => {
                    structures.sample(count, seed, job)
                }
                _ => structures.list(job),
            };
            let items: Vec<Item>;
            (items, truncated) = gather(all, room, &mut text, |item| item.line().len())?;
            room -= if sheet.sample.is_some() { 0 } else { items.len() as u64 };
            let prefix = size.filter(|_| self.fixed_size().is_none()).map(|size| format!("n = {size}: "));
            let section = |arranged: &str, figures: Vec<Figure>, boxes| {
                let heading = prefix.clone().unwrap_or_default()
                    + &sheet.amount(items.len(), truncated, nouns, arranged);
                let card = |(figure, item): (Figure, &Item)| Card { figure, line: item.line().into() };
                Section { heading, cards: figures.into_iter().zip(&items).map(card).collect(), boxes }
            };
            let of_species = |(species, root): (Arc<Species>, NodeId)| -> Result<Section> {
                let terms: Vec<&Term> = items.iter().map(Item::object).collect();
                let plain =
                    |(term, item): (&&Term, &Item)| Ok(species::term_figure(term, &item.value()?, labeled));
                let figures = match species::figures(species.system(), root, labeled, &terms, &layouts)? {
                    Some(figures) => figures,
                    None => terms.iter().zip(&items).map(plain).collect::<Result<_>>()?,
                };
                Ok(section("", figures, None))
            };
            match (self.unbounded_instance(size)?, structures.engine()) {
                (Instance::Coloring(coloring), _) => {
                    let words =
                        Words { coloring: &coloring, words: items.iter().map(Item::object).collect() };
                    key = std::cmp::max_by_key(key, words.key(), Vec::len);
                    let pictures = items.len() * sizes.len() * sheet.groupings.len().max(1);
                    let figures = words.figures(pictures, &layouts)?;
                    for (number, larger) in sheet.groupings.iter().enumerate() {
                        let classes = larger
                            .run(job, || words.classes(&*larger.as_grouping(size, &coloring)?, labeled, job));
                        let classes = classes.map_err(|error| error.within("--group-by"))?;
                        let boxes = if classes.len() == 1 { "box" } else { "boxes" };
                        let arranged = format!(" in {} {boxes} by {}", classes.len(), caption(larger.text()));
                        sections.push(section(&arranged, figures.clone(), Some((number, classes))));
                    }
                    sections.extend(sheet.groupings.is_empty().then(|| section("", figures, None)));
                }
                _ if !sheet.groupings.is_empty() => {
                    return Err(Error::input("only colorings can be grouped")
                        .help("write the family as Colorings(G, k)"));
                }
                (_, Engine::Crystal(all)) => {
                    key = crystal::key(all, &key);
                    let figures =
                        items.iter().map(|item| crystal::figure(all, item.object::<Vec<u32>>(), &key));
                    sections.push(section("", figures.collect(), None));
                }
                (Instance::Crystal(_), _) => unreachable!("a crystal has its own catalog"),
                _ if let Some(batch) = Batch::new(&structures, &items, job)? => {
                    if batch.may_be_orders(job)? {
                        waiting.push((sections.len(), batch));
                        sections.push(section("", vec![Figure::default(); items.len()], None));
                    } else {
                        sections.push(section("", batch.figures(labeled, None, &layouts, &mut key)?, None));
                    }
                }
                (Instance::Species(species, root), _) => sections.push(of_species((species, root))?),
                (Instance::Group(group), _) => sections.push(of_species(Instance::species_of(&group)?)?),
            }
            if truncated {
                break;
            }
        }
        let hasse = self.hasse(&waiting.iter().map(|(_, batch)| batch).collect::<Vec<_>>(), labeled, job)?;
        for (section, batch) in &waiting {
            let figures = batch.figures(labeled, hasse.as_ref(), &layouts, &mut key)?;
            sections[*section].cards.iter_mut().zip(figures).for_each(|(card, figure)| card.figure = figure);
        }
        let (title, note) = (sheet.title.as_deref().unwrap_or(self.text()), hasse.map(|hasse| hasse.note));
        Ok(Picture { svg: sheet::document(title, note.as_deref(), &key, &sections), truncated })
    }

    /// This program as a coarser way to identify the colorings of `drawn`.
    fn as_grouping(&self, size: Option<u64>, drawn: &Coloring) -> Result<Arc<Coloring>> {
        match self.instance(size.or(Some(drawn.degree())))? {
            Instance::Coloring(coloring) => Ok(coloring),
            Instance::Group(group) => Ok(Arc::new(Coloring::new(group, drawn.colors())?)),
            Instance::Crystal(_) => Err(Error::input("this is a crystal, not a group or a coloring")),
            Instance::Species(..) => Err(Error::input("this is a species, not a group or a coloring")),
        }
    }
}

impl Regular {
    /// A sheet of the r-regular families, each as an array with a permutation in each row. Of `sheet`, the
    /// limit and the title apply.
    ///
    /// ```
    /// use orbitry::{Job, Regular, Sheet};
    ///
    /// let latin_squares = Regular::symmetric(4)?.draw(1, &Sheet::new(), &Job::new())?;
    /// assert!(latin_squares.svg.contains("24 families"));
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn draw(&self, r: u64, sheet: &Sheet, job: &Job) -> Result<Picture> {
        if sheet.sample.is_some() || !sheet.groupings.is_empty() {
            return Err(Error::input("regular families are drawn in order, without sampling or grouping"));
        }
        let length = |family: &Vec<Vec<u32>>| 2 * family.iter().map(Vec::len).sum::<usize>();
        let (families, truncated) = gather(self.list(r, job)?, sheet.wanted()?, &mut 0, length)?;
        let heading =
            format!("r = {r}: {}", sheet.amount(families.len(), truncated, ["family", "families"], ""));
        let card = |family: &Vec<Vec<u32>>| Card { figure: array(family), line: format!("{family:?}") };
        let section = Section { heading, cards: families.iter().map(card).collect(), boxes: None };
        Ok(Picture {
            svg: sheet::document(sheet.title.as_deref().unwrap_or("Regular families"), None, &[], &[section]),
            truncated,
        })
    }
}

/// A sheet or a plot.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Picture {
    /// A self-contained SVG document, which can also stand inside HTML.
    pub svg: String,
    /// Whether a sheet leaves out structures that lie past its limit.
    pub truncated: bool,
}
