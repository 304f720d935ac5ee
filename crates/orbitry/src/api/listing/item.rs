//! Single structures, and the iterator that gives them.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use malachite::Natural;

use super::{Engine, Printing, Structures, Value};
use crate::api::Integer;
use crate::error::Result;
use crate::job::Job;
use crate::listing::background::{Background, Batch};
use crate::listing::sources::Encoder;
use crate::listing::{Catalog, Found, format};

/// About what an object takes for each byte of its line. Terms take the most.
const BYTES_PER_LINE_BYTE: usize = 16;

/// Makes items of a catalog's objects.
pub(super) struct Itemizer<'a, O> {
    pub among: &'a Structures,
    pub catalog: &'a dyn Catalog<Object = O>,
}

impl<O: Clone + Send + Sync + 'static> Itemizer<'_, O> {
    pub fn item(&self, found: Found<O>) -> Item {
        let (mut line, request) = (Vec::new(), &self.among.0.request);
        format::write(self.catalog, request.notation, request.size, &found.object, &mut line);
        let line = String::from_utf8(line).expect("catalogs write UTF-8");
        Item { line, object: Arc::new(found.object), stabilizer: found.stabilizer, among: self.among.clone() }
    }
}

impl<O: Clone + Send + Sync + 'static> Encoder<O, Batch<Item>> for Itemizer<'_, O> {
    fn encode(&self, object: &O, stabilizer: Option<Natural>, batch: &mut Batch<Item>) -> Result<()> {
        let item = self.item(Found { object: object.clone(), stabilizer });
        batch.bytes += size_of::<Item>() + BYTES_PER_LINE_BYTE * item.line.len();
        batch.items.push_back(item);
        Ok(())
    }

    fn wants_stabilizers(&self) -> bool {
        !self.among.0.request.labeled
    }
}

/// The iterator of [`Structures::list`] and [`Structures::sample`]. It ends after its first error.
#[derive(Debug)]
pub struct Items(pub(super) Background<Item>);

impl Iterator for Items {
    type Item = Result<Item>;

    fn next(&mut self) -> Option<Result<Item>> {
        self.0.next()
    }
}

impl std::iter::FusedIterator for Items {}

/// One canonical structure. It prints as its line, and items are equal if their lines are.
#[derive(Clone)]
pub struct Item {
    line: String,
    /// Of the type that the catalog of `among` has.
    object: Arc<dyn Any + Send + Sync>,
    pub(super) stabilizer: Option<Natural>,
    pub(super) among: Structures,
}

impl Item {
    pub(crate) fn object<O: 'static>(&self) -> &O {
        self.object.downcast_ref().expect("an item holds an object of its own catalog")
    }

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
        Ok(with_catalog!(self.among, catalog => catalog.value(self.object())))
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
        let (among, stabilizer) = (&self.among, self.stabilizer.clone());
        among.run(job, || with_catalog!(among, catalog => among.orbit_sizes(job)?.of(catalog, self.object(), stabilizer, job))).map(Integer::new)
    }

    /// A configuration's Ewald energy in eV for the supercell, to six decimals, if [`super::Selection::energy`]
    /// asked for it.
    pub fn energy(&self) -> Option<f64> {
        with_catalog!(self.among, catalog => catalog.energy(self.object()))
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
        let (among, stabilizer) = (&self.among, self.stabilizer.clone());
        among.run(job, || with_catalog!(among, catalog => among.printer(catalog, printing, job)?.line(self.object(), stabilizer)))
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
