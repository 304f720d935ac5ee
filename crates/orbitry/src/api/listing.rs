//! The verbs `list`, `sample`, `canon`, `rank` and `unrank`.

/// Evaluates an expression with the catalog of some [`Structures`], whatever the type of its objects.
macro_rules! with_catalog {
    ($structures:expr, $catalog:ident => $body:expr) => {
        match &$structures.0.engine {
            Engine::Words(boxed) => {
                let $catalog = &**boxed;
                $body
            }
            Engine::Tables(boxed) => {
                let $catalog: &dyn Catalog<Object = _> = &**boxed;
                $body
            }
            Engine::Graphs(boxed) => {
                let $catalog: &dyn Catalog<Object = _> = &**boxed;
                $body
            }
            Engine::Crystal(boxed) => {
                let $catalog: &dyn Catalog<Object = _> = &**boxed;
                $body
            }
            Engine::Terms(boxed) => {
                let $catalog = &**boxed;
                $body
            }
        }
    };
}

#[doc(hidden)]
pub mod binding;
mod folder;
mod item;
mod selection;

use std::fmt;
use std::io::Write;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

pub use self::folder::Folder;
use self::item::Itemizer;
pub use self::item::{Item, Items};
pub use self::selection::{Printing, Selection};
use super::{Family, Instance, Integer};
use crate::coloring::listing::Word;
use crate::coloring::{self, Coloring};
use crate::crystal::Configurations;
use crate::error::{Error, Result};
use crate::group::cached;
use crate::job::{Job, parallel};
use crate::listing::background::Background;
use crate::listing::format::{OrbitSizes, Printer};
use crate::listing::sources::Wanted;
use crate::listing::stream::{Stream, Writer};
use crate::listing::{Catalog, Request};
pub use crate::listing::{Notation, Value};
use crate::species::listing::{SpeciesCatalog, Term};
use crate::species::system::NodeId;
use crate::species::{self, Species};
use crate::structure::{GraphCatalog, StructureCatalog};

/// The largest size of a listing.
const MAX_SIZE: u64 = u32::MAX as u64 - 1;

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
            let instance =
                self.instance_within(selection.size, &|marker| selection.exponent_of(marker), false)?;
            let size = match &instance {
                Instance::Coloring(coloring) => Some(coloring.degree()),
                Instance::Crystal(crystal) => Some(crystal.degree()),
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
            selection.admit_crystal_options(matches!(instance, Instance::Crystal(_)))?;
            let request = |markers: &[String]| -> Result<Request> {
                let (labeled, fixed) =
                    (selection.labeled.unwrap_or(self.asks_labeled()), selection.fixed_among(markers)?);
                let Selection { notation, quick, energy, lowest, .. } = *selection;
                Ok(Request {
                    size,
                    labeled,
                    fixed,
                    notation,
                    quick: quick || selection.within.is_some(),
                    spread: selection.spread(size)?,
                    energy: energy || lowest.is_some(),
                    lowest,
                })
            };
            let of_species = |(species, root): (Arc<Species>, NodeId)| -> Result<(Engine, Request)> {
                let request = request(&species.system().markers)?;
                Ok(match species::listing::catalog(&species, root, &request, job)? {
                    SpeciesCatalog::Tables(tables) => (Engine::Tables(tables), request),
                    SpeciesCatalog::Graphs(graphs) => (Engine::Graphs(graphs), request),
                    SpeciesCatalog::Terms(terms) => (Engine::Terms(terms), request),
                })
            };
            let coloring = if let Instance::Coloring(own) = &instance { Some(own.clone()) } else { None };
            let (engine, request) = match instance {
                Instance::Coloring(coloring) => {
                    let request = request(&[])?;
                    (Engine::Words(coloring::listing::catalog(&coloring, &request, job)?), request)
                }
                Instance::Crystal(crystal) => {
                    let request = request(&[])?;
                    (Engine::Crystal(Box::new(Configurations::new(crystal, &request, job)?)), request)
                }
                Instance::Species(species, root) => of_species((species, root))?,
                Instance::Group(group) => of_species(Instance::species_of(&group)?)?,
            };
            let selected = Selected { family: self.clone(), request, engine, coloring, orbit_sizes: OnceLock::new() };
            let structures = Structures(Arc::new(selected));
            with_catalog!(structures, catalog => selection.notation.admit(catalog.graph_kind(), catalog.has_tables()))?;
            Ok(structures)
        })
    }
}

/// The structures of a family that a [`Selection`] picks. Clones share the tables that the verbs build.
#[derive(Clone)]
pub struct Structures(Arc<Selected>);

struct Selected {
    family: Family,
    request: Request,
    engine: Engine,
    /// What the words are colorings of.
    coloring: Option<Arc<Coloring>>,
    orbit_sizes: OnceLock<OrbitSizes>,
}

/// A catalog, by the type of its objects.
pub(super) enum Engine {
    Words(Box<dyn Catalog<Object = Word>>),
    Tables(Box<StructureCatalog>),
    Graphs(Box<GraphCatalog>),
    Crystal(Box<Configurations>),
    Terms(Box<dyn Catalog<Object = Term>>),
}

impl Structures {
    /// The size of every structure; for a coloring, its number of points.
    pub fn size(&self) -> u64 {
        self.0.request.size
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
        self.run(job, || {
            with_catalog!(self, catalog => {
                let found = catalog.canon(catalog.read(structure.trim(), job)?, job)?;
                Ok(Itemizer { among: self, catalog }.item(found))
            })
        })
    }

    /// For each structure, the line that [`Item::printed`] gives for its [`Structures::canon`]. This uses all
    /// the job's threads, and is quicker even on one.
    ///
    /// ```
    /// use orbitry::{Family, Job, Printing, Selection};
    ///
    /// let job = Job::new();
    /// let bracelets = Family::parse("Colorings(Dihedral(4), 2)")?.structures(&Selection::new(), &job)?;
    /// let lines = bracelets.canon_lines(&["1100", "12"], &Printing::new(), &job)?;
    /// assert!(lines[0].as_ref().is_ok_and(|line| line == "0011") && lines[1].is_err());
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn canon_lines(
        &self,
        structures: &[&str],
        printing: &Printing,
        job: &Job,
    ) -> Result<Vec<Result<String>>> {
        self.run(job, || {
            with_catalog!(self, catalog => {
                let printer = self.printer(catalog, printing, job)?;
                parallel::map(structures.len(), |number| {
                    let read = catalog.read(structures[number].trim(), job);
                    let found = read.and_then(|object| catalog.canon(object, job));
                    let line = found.and_then(|found| printer.line(&found.object, found.stabilizer));
                    job.check().map(|()| line.map_err(|error| self.0.family.0.source.locate(error)))
                })
            })
        })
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
        self.require_positions()?;
        self.run(
            job,
            || with_catalog!(self, catalog => catalog.rank(catalog.read(structure.trim(), job)?, job)),
        )
        .map(Integer::new)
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
        self.require_positions()?;
        if rank.is_negative() {
            return Err(Error::input(format!("there is no position {rank}: positions start at 0")));
        }
        self.run(job, || {
            with_catalog!(self, catalog => {
                let object = catalog.unrank(rank.0.unsigned_abs_ref(), job)?;
                Ok(Itemizer { among: self, catalog }.item(object.into()))
            })
        })
    }

    fn require_positions(&self) -> Result<()> {
        match self.0.request.quick {
            true => Err(Error::input("a quick listing has no lasting positions")
                .help("rank and unrank without `quick`")),
            false => Ok(()),
        }
    }

    pub(super) fn engine(&self) -> &Engine {
        &self.0.engine
    }

    fn run<T: Send>(&self, job: &Job, verb: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        self.0.family.run(job, verb)
    }

    fn orbit_sizes(&self, job: &Job) -> Result<&OrbitSizes> {
        cached(&self.0.orbit_sizes, || match self.0.request.labeled {
            true => Ok(OrbitSizes::One),
            false => self
                .run(job, || with_catalog!(self, catalog => catalog.group_order(job)))
                .map(OrbitSizes::Dividing),
        })
    }

    fn printer<'a, O>(
        &'a self,
        catalog: &'a dyn Catalog<Object = O>,
        printing: &Printing,
        job: &'a Job,
    ) -> Result<Printer<'a, O>> {
        let (&Request { notation, size, .. }, json) = (&self.0.request, printing.json);
        let orbits = printing.orbit_size.then(|| self.orbit_sizes(job)).transpose()?;
        Ok(Printer { catalog, notation, size, json, orbits, job })
    }

    fn items(&self, wanted: Wanted<'static>, job: &Job) -> Items {
        let (among, job) = (self.clone(), job.clone());
        Items(Background::start(move |stopped, write| {
            let (among, stream) = (&among, Stream { job: &job, stopped });
            let streamed = with_catalog!(among, catalog => wanted.stream(catalog, &Itemizer { among, catalog }, stream, write));
            streamed.map_err(|error| among.0.family.0.source.locate(error))
        }))
    }

    /// Passes on the printed lines in chunks, whatever their limit.
    pub(super) fn stream(
        &self,
        wanted: Wanted<'_>,
        printing: &Printing,
        job: &Job,
        write: &mut Writer<'_, Vec<u8>>,
    ) -> Result<()> {
        if printing.limit.is_some() && matches!(wanted, Wanted::Share(_)) {
            return Err(Error::input("a listing in shards takes no limit"));
        }
        let (stream, inner) = (Stream { job, stopped: &AtomicBool::new(false) }, job.inner());
        let streamed = with_catalog!(self, catalog => wanted.stream(catalog, &self.printer(catalog, printing, &inner)?, stream, write));
        streamed.map_err(|error| self.0.family.0.source.locate(error))
    }

    fn write(
        &self,
        wanted: Wanted<'_>,
        printing: &Printing,
        out: &mut (dyn Write + Send),
        job: &Job,
    ) -> Result<()> {
        let mut room = printing.limit;
        if room == Some(0) {
            return job.check();
        }
        // A file has many lines, so its limit is not one of lines.
        if let (Some(limit), Some(_), false) = (room, self.0.request.notation.extension(), printing.json) {
            let items = if let Wanted::Samples { count, seed } = wanted {
                self.sample(count, seed, job)
            } else {
                self.list(job)
            };
            return items.take(limit.try_into().unwrap_or(usize::MAX)).try_for_each(|item| {
                let written = out.write_all(format!("{}\n", item?).as_bytes());
                written.map_err(|error| Error::system(format!("cannot write the result: {error}")))
            });
        }
        self.stream(wanted, printing, job, &mut |_, lines| {
            if let Some(room) = &mut room {
                let is_end = |byte: &u8| *byte == b'\n';
                let count = lines.iter().filter(|byte| is_end(byte)).count() as u64;
                if count > *room {
                    lines.truncate(lines.split_inclusive(is_end).take(*room as usize).map(<[u8]>::len).sum());
                }
                *room = room.saturating_sub(count);
            }
            let written = out.write_all(lines).and_then(|()| out.flush());
            written.map_err(|error| Error::system(format!("cannot write the result: {error}")))?;
            Ok(room != Some(0))
        })
    }
}

impl fmt::Debug for Structures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Structures")
            .field("family", &self.0.family)
            .field("size", &self.0.request.size)
            .finish()
    }
}
