//! The verbs `list`, `sample`, `canon`, `rank` and `unrank`.

use std::fmt;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::{Family, Instance, Integer};
use crate::coloring;
use crate::error::{Error, Result};
use crate::job::Job;
pub use crate::listing::Value;
use crate::listing::background::Background;
use crate::listing::share::{Dealer, PieceWriter};
use crate::listing::sources::Wanted;
use crate::listing::stream::{Rewrite, Stream};
use crate::listing::{Catalog, Request};
use crate::species::system::NodeId;
use crate::species::{self, Species};

/// The largest size of a listing.
const MAX_SIZE: u64 = u32::MAX as u64 - 1;

/// Which structures of a family [`Family::structures`] gives. By default, the isomorphism classes of the
/// one size that a group or a coloring has.
#[derive(Debug, Clone, Default)]
pub struct Selection {
    size: Option<u64>,
    labeled: Option<bool>,
    fixed: Vec<(String, u64)>,
    graph6: bool,
}

impl Selection {
    /// The default selection.
    pub fn new() -> Selection {
        Selection::default()
    }

    /// Selects this size, which is also the value of `n` in the program.
    pub fn size(self, size: u64) -> Selection {
        Selection { size: Some(size), ..self }
    }

    /// Selects labeled structures or isomorphism classes, whatever a combstruct text says.
    pub fn labeled(self, labeled: bool) -> Selection {
        Selection { labeled: Some(labeled), ..self }
    }

    /// Keeps the structures in which a marker has this exponent.
    pub fn marker(mut self, name: impl Into<String>, exponent: u64) -> Selection {
        self.fixed.push((name.into(), exponent));
        self
    }

    /// Writes graphs in nauty's graph6, and directed graphs in digraph6.
    pub fn graph6(self, graph6: bool) -> Selection {
        Selection { graph6, ..self }
    }

    /// The fixed markers, by their positions among those of the family.
    fn fixed_among(&self, markers: &[String]) -> Result<Vec<(usize, u64)>> {
        let mut fixed: Vec<(usize, u64)> = Vec::new();
        for (name, exponent) in &self.fixed {
            let Some(marker) = markers.iter().position(|marker| marker == name) else {
                let help = match markers {
                    [] => {
                        "a species is marked by `Mark(u)` or `mark=u`; a coloring takes `content=[…]`".into()
                    }
                    _ => format!("its markers are: {}", markers.join(", ")),
                };
                return Err(Error::input(format!("the program has no marker `{name}`")).help(help));
            };
            match fixed.iter().find(|(other, _)| *other == marker) {
                None => fixed.push((marker, *exponent)),
                Some((_, other)) if other == exponent => {}
                Some(_) => return Err(Error::input(format!("the marker `{name}` is given two values"))),
            }
        }
        Ok(fixed)
    }
}

/// How [`Structures::write_list`] and [`Structures::write_samples`] print. By default, every line, plain.
#[derive(Debug, Clone, Default)]
pub struct Printing {
    limit: Option<u64>,
    orbit_size: bool,
    json: bool,
}

impl Printing {
    /// The default printing.
    pub fn new() -> Printing {
        Printing::default()
    }

    /// Stops after this many lines.
    pub fn limit(self, limit: u64) -> Printing {
        Printing { limit: Some(limit), ..self }
    }

    /// Adds each [`Item::orbit_size`], after a space.
    pub fn orbit_size(self, orbit_size: bool) -> Printing {
        Printing { orbit_size, ..self }
    }

    /// Prints JSON Lines: objects with the fields `line`, `value` and, if asked for, `orbit_size`.
    pub fn json(self, json: bool) -> Printing {
        Printing { json, ..self }
    }

    fn print(&self, catalog: &dyn Catalog, line: &str, job: &Job) -> Result<String> {
        let orbit_size = self.orbit_size.then(|| catalog.orbit_size(line, job)).transpose()?;
        if !self.json {
            return Ok(orbit_size.map_or_else(|| line.to_string(), |size| format!("{line} {size}")));
        }
        let orbit_size = orbit_size.map(|size| format!(",\"orbit_size\":\"{size}\"")).unwrap_or_default();
        let (text, value) = (serde_json::Value::from(line), catalog.value(line)?.to_json());
        Ok(format!("{{\"line\":{text},\"value\":{value}{orbit_size}}}"))
    }
}

impl Family {
    /// The structures of one size, ready to be listed, sampled, canonicalized and ranked.
    ///
    /// ```
    /// use orbitry::{Family, Job, Selection};
    ///
    /// let job = Job::new();
    /// let necklaces = Family::parse("Colorings(Cyclic(n), 2)")?.structures(&Selection::new().size(3), &job)?;
    /// let lines: Vec<_> = necklaces.list(&job).map(|item| Ok(item?.to_string())).collect::<orbitry::Result<_>>()?;
    /// assert_eq!(lines, ["000", "001", "011", "111"]);
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn structures(&self, selection: &Selection, job: &Job) -> Result<Structures> {
        self.run(job, || {
            let instance = self.instance(selection.size)?;
            let size = match &instance {
                Instance::Coloring(coloring) => Some(coloring.degree()),
                Instance::Group(group) if self.uses_size() => Some(group.degree()),
                _ => selection.size.or(self.fixed_size()),
            };
            let size = size.ok_or_else(|| {
                Error::input("a species has structures of many sizes").help("choose a size with -n")
            })?;
            if size > MAX_SIZE {
                let message = format!("a structure of size {size} is too large: the limit is {MAX_SIZE}");
                return Err(Error::refused(message));
            }
            let request = |markers: &[String]| -> Result<Request> {
                let labeled = selection.labeled.unwrap_or(self.asks_labeled());
                Ok(Request {
                    size,
                    labeled,
                    fixed: selection.fixed_among(markers)?,
                    graph6: selection.graph6,
                })
            };
            let of_species = |(species, root): (Arc<Species>, NodeId)| {
                species::listing::catalog(&species, root, &request(&species.system().markers)?, job)
            };
            let catalog = match instance {
                Instance::Coloring(coloring) => coloring::listing::catalog(&coloring, &request(&[])?)?,
                Instance::Species(species, root) => of_species((species, root))?,
                Instance::Group(group) => of_species(Instance::species_of(&group)?)?,
            };
            Ok(Structures(Arc::new(Selected { family: self.clone(), size, catalog })))
        })
    }
}

/// The structures of a family that a [`Selection`] picks. Clones share the tables that the verbs build.
#[derive(Clone)]
pub struct Structures(Arc<Selected>);

struct Selected {
    family: Family,
    size: u64,
    catalog: Box<dyn Catalog>,
}

impl Structures {
    /// The size of every structure; for a coloring, its number of points.
    pub fn size(&self) -> u64 {
        self.0.size
    }

    /// One canonical structure of each class, in an order that is the same on every run. The work is done
    /// on other threads a little ahead of the reader, and stops when the iterator is dropped.
    ///
    /// ```
    /// use orbitry::{Family, Job, Selection};
    ///
    /// let job = Job::new();
    /// let bracelets = Family::parse("Colorings(Dihedral(200), 2)")?.structures(&Selection::new(), &job)?;
    /// assert!(bracelets.list(&job).nth(3).unwrap()?.line().ends_with("000101"));
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn list(&self, job: &Job) -> Items {
        self.items(Wanted::List, job)
    }

    /// `count` independent draws, each exactly uniform among the lines of [`Structures::list`]. A seed gives
    /// the same draws at any number of threads, and a larger count only adds more.
    ///
    /// ```
    /// use orbitry::{Family, Job, Selection};
    ///
    /// let job = Job::new();
    /// let dice = Family::parse("Colorings(Faces(Cube), 3)")?.structures(&Selection::new(), &job)?;
    /// for die in dice.sample(5, 42, &job) {
    ///     assert_eq!(die?.line().len(), 6);
    /// }
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn sample(&self, count: u64, seed: u64, job: &Job) -> Items {
        self.items(Wanted::Samples { count, seed }, job)
    }

    /// Prints [`Structures::list`], many times faster than by way of the iterator. `out` gets whole lines
    /// in large pieces, so it needs no buffer.
    ///
    /// ```
    /// use orbitry::{Family, Job, Printing, Selection};
    ///
    /// let (job, mut text) = (Job::new(), Vec::new());
    /// let necklaces = Family::parse("Colorings(Cyclic(4), 2)")?.structures(&Selection::new(), &job)?;
    /// necklaces.write_list(&Printing::new().limit(2).orbit_size(true), &mut text, &job)?;
    /// assert_eq!(text, b"0000 1\n0001 4\n");
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn write_list(&self, printing: &Printing, mut out: impl Write + Send, job: &Job) -> Result<()> {
        self.write(Wanted::List, printing, &mut out, job)
    }

    /// Prints [`Structures::sample`], as [`Structures::write_list`] prints the list.
    ///
    /// ```
    /// use orbitry::{Family, Job, Printing, Selection};
    ///
    /// let (job, mut text) = (Job::new(), Vec::new());
    /// let boards = Family::parse("Colorings(Grid(3, 3), 2)")?.structures(&Selection::new(), &job)?;
    /// boards.write_samples(100, 42, &Printing::new(), &mut text, &job)?;
    /// assert_eq!(text.len(), 1000);
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn write_samples(
        &self,
        count: u64,
        seed: u64,
        printing: &Printing,
        mut out: impl Write + Send,
        job: &Job,
    ) -> Result<()> {
        self.write(Wanted::Samples { count, seed }, printing, &mut out, job)
    }

    /// What the list has for the class of any structure, which is written like the list's lines.
    ///
    /// ```
    /// use orbitry::{Family, Job, Selection};
    ///
    /// let job = Job::new();
    /// let bracelets = Family::parse("Colorings(Dihedral(6), 2)")?.structures(&Selection::new(), &job)?;
    /// assert_eq!(bracelets.canon("110100", &job)?.line(), "001011");
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn canon(&self, structure: &str, job: &Job) -> Result<Item> {
        self.run(job, |catalog| catalog.canon(structure.trim(), job)).map(|line| self.item(line))
    }

    /// The position in the list, from 0, of the class of any structure.
    ///
    /// ```
    /// use orbitry::{Family, Job, Selection};
    ///
    /// let job = Job::new();
    /// let bracelets = Family::parse("Colorings(Dihedral(6), 2)")?.structures(&Selection::new(), &job)?;
    /// assert_eq!(bracelets.rank("110100", &job)?.to_u64(), Some(6));
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn rank(&self, structure: &str, job: &Job) -> Result<Integer> {
        self.run(job, |catalog| catalog.rank(structure.trim(), job)).map(Integer::new)
    }

    /// The structure at a position of the list, from 0.
    ///
    /// ```
    /// use orbitry::{Family, Job, Selection};
    ///
    /// let job = Job::new();
    /// let bracelets = Family::parse("Colorings(Dihedral(6), 2)")?.structures(&Selection::new(), &job)?;
    /// assert_eq!(bracelets.unrank(&6.into(), &job)?.line(), "001011");
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn unrank(&self, rank: &Integer, job: &Job) -> Result<Item> {
        if rank.is_negative() {
            return Err(Error::input(format!("there is no position {rank}: positions start at 0")));
        }
        self.run(job, |catalog| catalog.unrank(rank.0.unsigned_abs_ref(), job)).map(|line| self.item(line))
    }

    fn run<T: Send>(&self, job: &Job, verb: impl FnOnce(&dyn Catalog) -> Result<T> + Send) -> Result<T> {
        self.0.family.run(job, || verb(&*self.0.catalog))
    }

    /// Prints the pieces that `dealer` gives to its shard.
    pub(super) fn write_share(
        &self,
        dealer: &Dealer,
        printing: &Printing,
        job: &Job,
        write: &mut PieceWriter<'_>,
    ) -> Result<()> {
        if printing.limit.is_some() {
            return Err(Error::input("a listing in shards takes no limit"));
        }
        let (catalog, inner) = (&*self.0.catalog, job.inner());
        let rewrite: &Rewrite<'_> = &|line| printing.print(catalog, line, &inner);
        let rewrite = (printing.json || printing.orbit_size).then_some(rewrite);
        dealer.stream(catalog, rewrite, job, write).map_err(|error| error.in_source(self.0.family.text()))
    }

    fn item(&self, line: String) -> Item {
        Item { line, among: self.clone() }
    }

    fn items(&self, wanted: Wanted, job: &Job) -> Items {
        let (Structures(selected), job) = (self.clone(), job.clone());
        let lines = Background::start(move |stopped, write| {
            let stream = Stream { job: &job, stopped, limit: None, rewrite: None };
            wanted.stream(&*selected.catalog, stream, write).map_err(|e| e.in_source(selected.family.text()))
        });
        Items { lines, among: self.clone() }
    }

    fn write(
        &self,
        wanted: Wanted,
        printing: &Printing,
        out: &mut (dyn Write + Send),
        job: &Job,
    ) -> Result<()> {
        let (catalog, inner) = (&*self.0.catalog, job.inner());
        let rewrite: &Rewrite<'_> = &|line| printing.print(catalog, line, &inner);
        let rewrite = (printing.json || printing.orbit_size).then_some(rewrite);
        let stream = Stream { job, stopped: &AtomicBool::new(false), limit: printing.limit, rewrite };
        let mut write = |lines: &[u8]| {
            let written = out.write_all(lines).and_then(|()| out.flush());
            written.map_err(|error| Error::system(format!("cannot write the result: {error}")))
        };
        wanted.stream(catalog, stream, &mut write).map_err(|error| error.in_source(self.0.family.text()))
    }
}

impl fmt::Debug for Structures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Structures").field("family", &self.0.family).field("size", &self.0.size).finish()
    }
}

/// The iterator of [`Structures::list`] and [`Structures::sample`]. It ends after its first error.
#[derive(Debug)]
pub struct Items {
    lines: Background,
    among: Structures,
}

impl Iterator for Items {
    type Item = Result<Item>;

    fn next(&mut self) -> Option<Result<Item>> {
        Some(self.lines.next()?.map(|line| self.among.item(line)))
    }
}

impl std::iter::FusedIterator for Items {}

/// One canonical structure. It prints as its line, and items are equal if their lines are.
#[derive(Clone)]
pub struct Item {
    line: String,
    among: Structures,
}

impl Item {
    /// The line that `orbitry list` prints.
    pub fn line(&self) -> &str {
        &self.line
    }

    /// The structure as a tree. A coloring is the list of its colors, by name if they have names.
    ///
    /// ```
    /// use orbitry::{Family, Job, Selection};
    ///
    /// let job = Job::new();
    /// let pairs = Family::parse("Colorings(Cyclic(2), [red, blue])")?.structures(&Selection::new(), &job)?;
    /// assert_eq!(pairs.canon("blue red", &job)?.value()?.to_json(), r#"["red","blue"]"#);
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn value(&self) -> Result<Value> {
        self.among.0.catalog.value(&self.line)
    }

    /// The number of labeled structures, or of words, that this one stands for.
    ///
    /// ```
    /// use orbitry::{Family, Job, Selection};
    ///
    /// let job = Job::new();
    /// let necklaces = Family::parse("Colorings(Cyclic(6), 2)")?.structures(&Selection::new(), &job)?;
    /// assert_eq!(necklaces.canon("011011", &job)?.orbit_size(&job)?.to_u64(), Some(3));
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn orbit_size(&self, job: &Job) -> Result<Integer> {
        self.among.run(job, |catalog| catalog.orbit_size(&self.line, job)).map(Integer::new)
    }

    /// The line that [`Structures::write_list`] prints for this structure, without its line end.
    ///
    /// ```
    /// use orbitry::{Family, Job, Printing, Selection};
    ///
    /// let job = Job::new();
    /// let pairs = Family::parse("Colorings(Cyclic(2), 2)")?.structures(&Selection::new(), &job)?;
    /// let json = pairs.canon("10", &job)?.printed(&Printing::new().json(true), &job)?;
    /// assert_eq!(json, r#"{"line":"01","value":[0,1]}"#);
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn printed(&self, printing: &Printing, job: &Job) -> Result<String> {
        self.among.run(job, |catalog| printing.print(catalog, &self.line, job))
    }
}

impl PartialEq for Item {
    fn eq(&self, other: &Item) -> bool {
        self.line == other.line
    }
}

impl Eq for Item {}

impl std::hash::Hash for Item {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.line.hash(state);
    }
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.line)
    }
}

impl fmt::Debug for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Item").field(&self.line).finish()
    }
}
