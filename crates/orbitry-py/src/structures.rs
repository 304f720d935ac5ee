//! Listing, sampling and ranking.

use std::path::PathBuf;
use std::sync::Arc;

use orbitry::binding::{self, Content, Layout};
use orbitry::{Folder, Integer, Item, Notation, Printing, Selection, Value};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::arrays::Records;
use crate::convert::{InputError, Int, exception, tree};
use crate::job::Job;
use crate::stream::Stream;

/// Which structures are wanted, from the attributes of a `Choice`.
#[derive(FromPyObject)]
pub struct Choice {
    size: Option<u64>,
    labeled: Option<bool>,
    conditions: Vec<(String, u64)>,
    notation: String,
    quick: bool,
    within: Option<f64>,
    energy: bool,
    lowest: Option<u64>,
}

impl Choice {
    pub fn selection(self) -> PyResult<Selection> {
        let notation = Notation::ALL.iter().find(|own| own.name() == self.notation);
        let unknown = || InputError::new_err(format!("unknown format '{}'", self.notation));
        let mut selection =
            Selection::new().notation(*notation.ok_or_else(unknown)?).quick(self.quick).energy(self.energy);
        if let Some(size) = self.size {
            selection = selection.size(size);
        }
        if let Some(labeled) = self.labeled {
            selection = selection.labeled(labeled);
        }
        if let Some(share) = self.within {
            selection = selection.within(share);
        }
        if let Some(count) = self.lowest {
            selection = selection.lowest(count);
        }
        for (name, exponent) in self.conditions {
            selection = selection.marker(name, exponent);
        }
        Ok(selection)
    }
}

/// What Python gets of each structure beside its line.
#[pyclass(frozen, from_py_object, module = "orbitry._native")]
#[derive(Clone, Copy)]
pub enum Detail {
    Line,
    Json,
    Tree,
    Edges,
    Cell,
}

/// A species, its element, its charge and its positions.
type Atoms = (String, Option<&'static str>, Option<f64>, Vec<[f64; 3]>);

pub enum Body {
    None,
    Tree(Value),
    /// The number of vertices, and the ends of the edges in turn.
    Edges(u64, Vec<u32>),
    Cell(Box<[[f64; 3]; 3]>, Vec<Atoms>),
}

/// A structure, with what else was asked for.
pub struct Entry {
    line: String,
    body: Body,
    energy: Option<f64>,
    orbit_size: Option<Integer>,
}

impl Entry {
    pub fn of_tree(value: Value) -> Entry {
        Entry { line: String::new(), body: Body::Tree(value), energy: None, orbit_size: None }
    }

    fn new(item: &Item, detail: Detail, orbit_size: bool, job: &orbitry::Job) -> orbitry::Result<Entry> {
        let line = match detail {
            Detail::Json => item.printed(&Printing::new().json(true).orbit_size(orbit_size), job)?,
            _ => item.line().into(),
        };
        let body = match detail {
            Detail::Line | Detail::Json => Body::None,
            Detail::Tree => Body::Tree(item.value()?),
            Detail::Edges => {
                let (vertices, edges) = binding::edges(item);
                Body::Edges(vertices, edges.into_flattened())
            }
            Detail::Cell => binding::cell(item).map_or(Body::None, |(basis, atoms)| {
                let atoms = atoms.into_iter().map(|own| (own.name, own.element, own.charge, own.positions));
                Body::Cell(basis.into(), atoms.collect())
            }),
        };
        let orbit_size = orbit_size.then(|| item.orbit_size(job)).transpose()?;
        Ok(Entry { line, body, energy: item.energy(), orbit_size })
    }

    pub fn convert<'py>(self, node: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let py = node.py();
        let body = match self.body {
            Body::None => py.None().into_bound(py),
            Body::Tree(value) => tree(&value, node)?,
            Body::Edges(vertices, ends) => (vertices, ends).into_bound_py_any(py)?,
            Body::Cell(basis, atoms) => (*basis, atoms).into_bound_py_any(py)?,
        };
        (self.line, body, self.energy, self.orbit_size.map(Int)).into_bound_py_any(py)
    }
}

/// One structure: the canonical form of a text, or else what is at the position that the text gives.
#[derive(FromPyObject)]
pub struct Target(String, bool);

impl Target {
    pub fn item(&self, among: &orbitry::Structures, job: &orbitry::Job) -> orbitry::Result<Item> {
        let Target(text, is_position) = self;
        if *is_position { among.unrank(&text.parse()?, job) } else { among.canon(text, job) }
    }
}

/// What an array holds, the length and the number of its axes, its largest entry, and whether it is symmetric.
type Array = (&'static str, usize, usize, u64, bool);

#[pyclass(frozen, module = "orbitry._native")]
pub struct Structures {
    all: orbitry::Structures,
    layout: Layout,
}

impl Structures {
    pub fn new(all: orbitry::Structures) -> Structures {
        Structures { layout: Layout::of(&all), all }
    }
}

#[pymethods]
impl Structures {
    #[getter]
    fn size(&self) -> u64 {
        self.all.size()
    }

    #[getter]
    fn has_terms(&self) -> bool {
        self.layout.has_terms
    }

    #[getter]
    fn names(&self) -> Vec<String> {
        self.layout.names.clone()
    }

    /// If they are graphs: whether those are directed, may repeat edges, and have all loops.
    #[getter]
    fn graph(&self) -> Option<(bool, bool, bool)> {
        self.layout.graph.map(|own| (own.directed, own.multi, own.reflexive))
    }

    #[getter]
    fn arrays(&self) -> Option<Vec<Array>> {
        let convert = |array: &binding::Array| {
            let content = match array.content {
                Content::Colors => "colors",
                Content::Species => "species",
                Content::Supercell => "supercell",
                Content::Operation => "operation",
                Content::Relation => "relation",
            };
            (content, array.side, array.depth, array.largest, array.symmetric)
        };
        Some(self.layout.arrays.as_ref()?.iter().map(convert).collect())
    }

    fn array_text(&self, number: usize, entries: Vec<i32>, base: u32) -> PyResult<String> {
        let array = self.layout.arrays.iter().flatten().nth(number);
        let array = array.ok_or_else(|| InputError::new_err("these structures have no such array"))?;
        self.layout.text(array, &entries, base).map_err(exception)
    }

    fn graph_line(&self, edges: Vec<[u32; 2]>) -> PyResult<String> {
        self.layout.graph_line(self.all.size() as usize, edges).map_err(exception)
    }

    fn records(&self, py: Python<'_>, job: &Job, base: u32, orbit_size: bool) -> PyResult<Records> {
        let all = self.all.clone();
        job.run(py, move |job| {
            Ok(Records(Arc::new(binding::Records::new(&all, base, orbit_size, job)?), all))
        })
    }

    /// The listing, or as many samples of a seed.
    fn stream(
        &self,
        job: &Job,
        sample: Option<(u64, u64)>,
        detail: Detail,
        orbit_size: bool,
    ) -> PyResult<Stream> {
        let job = job.lasting()?;
        let items =
            sample.map_or_else(|| self.all.list(&job), |(count, seed)| self.all.sample(count, seed, &job));
        Stream::of_entries(job.clone(), items.map(move |item| Entry::new(&item?, detail, orbit_size, &job)))
    }

    fn one<'py>(
        &self,
        job: &Job,
        target: Target,
        detail: Detail,
        orbit_size: bool,
        node: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let all = self.all.clone();
        job.run(node.py(), move |job| Entry::new(&target.item(&all, job)?, detail, orbit_size, job))?
            .convert(node)
    }

    /// The whole of a short listing, with a job that reports its progress.
    fn all<'py>(
        &self,
        job: &Job,
        detail: Detail,
        node: &Bound<'py, PyAny>,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let all = self.all.clone();
        let entries: Vec<Entry> = job.run(node.py(), move |job| {
            all.list(job).map(|item| Entry::new(&item?, detail, true, job)).collect()
        })?;
        entries.into_iter().map(|entry| entry.convert(node)).collect()
    }

    fn rank(&self, py: Python<'_>, job: &Job, line: String) -> PyResult<Int> {
        let all = self.all.clone();
        job.run(py, move |job| all.rank(&line, job)).map(Int)
    }
}

/// Writes a file for each configuration of these listings, or for as many samples of a seed.
#[pyfunction]
pub fn write_folder(
    job: &Bound<'_, Job>,
    path: PathBuf,
    listings: Vec<Py<Structures>>,
    limit: Option<u64>,
    sample: Option<(u64, u64)>,
    overwrite: bool,
) -> PyResult<u64> {
    let listings: Vec<_> = listings.iter().map(|own| own.get().all.clone()).collect();
    let mut folder = Folder::new(path).limit(limit.unwrap_or(u64::MAX)).overwrite(overwrite);
    if let Some((count, seed)) = sample {
        folder = folder.sample(count, seed);
    }
    job.get().run(job.py(), move |job| folder.write(&listings, job))
}
