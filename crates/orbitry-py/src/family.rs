//! The verbs of a family.

use std::path::PathBuf;
use std::time::Duration;

use orbitry::binding::Generators;
use orbitry::{AsymptoticQuery, Integer, Oeis, Query, Sheet};
use pyo3::prelude::*;

use crate::convert::{InputError, Int, exception, ratio};
use crate::job::Job;
use crate::structures::{Choice, Structures};

/// The first size and the last.
pub type Sizes = Option<(u64, u64)>;
type Conditions = Vec<(String, u64)>;
type Term = ((Int, Int), Vec<u64>, Vec<(u64, u64)>);
/// The size, the markers, the terms, the text and the LaTeX.
type Index = (u64, Vec<String>, Vec<Term>, String, String);
type Summary = (u64, u64, Int, Vec<Vec<u64>>, u64);
type Match = (String, Option<String>, (u64, u64, u64), usize, Option<i64>);

/// The path and the text of each file that a program names.
pub type Files = Vec<(String, String)>;

/// The labels, the number of sites, whether they vary, the least and most of each species, and the positions.
type Sublattice = (Vec<String>, u64, bool, Vec<(String, u64, u64)>, Vec<[f64; 3]>);
/// The size, the space group and its number, the volume, the supercells, the degree, the order, the least and the
/// greatest charge, and the sublattices.
type Crystal = (u64, String, u32, u64, u64, u64, Option<u64>, Option<(f64, f64)>, Vec<Sublattice>);

pub fn paths(files: Files) -> impl Iterator<Item = (PathBuf, String)> {
    files.into_iter().map(|(path, text)| (path.into(), text))
}

pub fn files_of(family: &orbitry::Family) -> Files {
    family.files().into_iter().map(|(path, text)| (path.to_string_lossy().into(), text)).collect()
}

fn query(sizes: Sizes) -> Query {
    sizes.map_or_else(Query::new, |(first, last)| Query::new().sizes(first..=last))
}

/// What goes on a sheet, from a dictionary.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct SheetOptions {
    sizes: Sizes,
    labeled: Option<bool>,
    conditions: Conditions,
    limit: Option<u64>,
    sample: Option<(u64, u64)>,
    group_by: Vec<Py<Family>>,
    title: Option<String>,
    quick: bool,
}

impl SheetOptions {
    pub fn sheet(self) -> Sheet {
        let mut sheet =
            self.sizes.into_iter().fold(Sheet::new().quick(self.quick), |sheet, (a, b)| sheet.sizes(a..=b));
        sheet = self.labeled.into_iter().fold(sheet, Sheet::labeled);
        sheet = self.conditions.into_iter().fold(sheet, |sheet, (name, k)| sheet.marker(name, k));
        sheet = self.limit.into_iter().fold(sheet, Sheet::limit);
        sheet = self.sample.into_iter().fold(sheet, |sheet, (count, seed)| sheet.sample(count, seed));
        sheet = self.group_by.iter().fold(sheet, |sheet, larger| sheet.group_by(larger.get().0.clone()));
        self.title.into_iter().fold(sheet, Sheet::title)
    }
}

#[pyclass(frozen, module = "orbitry._native")]
pub struct Family(pub orbitry::Family);

#[pymethods]
impl Family {
    #[new]
    fn new(
        py: Python<'_>,
        text: String,
        combstruct: bool,
        start: Option<String>,
        files: Files,
    ) -> PyResult<Family> {
        Job::default().run(py, move |_| {
            let family = orbitry::Family::with_files(paths(files), || match combstruct {
                true => orbitry::Family::parse_combstruct(&text, start.as_deref()),
                false => orbitry::Family::parse(&text),
            })?;
            // The files are read now, though they may change before a job starts.
            family.files_checksum();
            Ok(Family(family))
        })
    }

    fn files(&self) -> Files {
        files_of(&self.0)
    }

    fn notes(&self) -> Vec<String> {
        self.0.notes()
    }

    /// The notes that need a value for `n`.
    fn notes_at(&self, py: Python<'_>, sizes: Sizes) -> PyResult<Vec<String>> {
        let family = self.0.clone();
        Job::default().run(py, move |_| Ok(family.notes_at(&query(sizes))))
    }

    fn is_crystal(&self) -> bool {
        self.0.is_crystal()
    }

    #[staticmethod]
    fn decode(bytes: &[u8]) -> PyResult<String> {
        orbitry::Family::decode(bytes).map_err(exception)
    }

    fn fixed_size(&self) -> Option<u64> {
        self.0.fixed_size()
    }

    fn index(&self, py: Python<'_>, job: &Job, sizes: Sizes) -> PyResult<Vec<Index>> {
        let family = self.0.clone();
        let convert = |index: orbitry::CycleIndex| {
            let (text, latex) = (index.to_string(), index.to_latex());
            let terms =
                index.terms.into_iter().map(|term| (ratio(&term.coefficient), term.exponents, term.cycles));
            (index.size, index.markers, terms.collect(), text, latex)
        };
        job.run(py, move |job| Ok(family.index(&query(sizes), job)?.into_iter().map(convert).collect()))
    }

    fn asymptotics(
        &self,
        job: &Bound<'_, Job>,
        labeled: Option<bool>,
        marker: Option<String>,
        digits: u64,
    ) -> PyResult<Vec<(String, String)>> {
        let mut query = AsymptoticQuery::new().digits(digits.try_into().unwrap_or(u32::MAX));
        if let Some(labeled) = labeled {
            query = query.labeled(labeled);
        }
        if let Some(marker) = marker {
            query = query.marker(marker);
        }
        let family = self.0.clone();
        job.get().run(job.py(), move |job| Ok(family.asymptotics(&query, job)?.rows()))
    }

    fn group(&self, py: Python<'_>, job: &Job, sizes: Sizes) -> PyResult<Vec<Summary>> {
        let family = self.0.clone();
        let groups = job.run(py, move |job| family.group(&query(sizes), job))?.into_iter();
        Ok(groups.map(|g| (g.size, g.degree, Int(g.order), g.orbits, g.transitivity)).collect())
    }

    fn order(&self, py: Python<'_>, job: &Job, sizes: Sizes) -> PyResult<Vec<(u64, Int)>> {
        let family = self.0.clone();
        let orders = job.run(py, move |job| family.order(&query(sizes), job))?;
        Ok(orders.rows.into_iter().map(|row| (row.size, Int(row.value))).collect())
    }

    fn generators(&self, py: Python<'_>, job: &Job, sizes: Sizes) -> PyResult<Vec<Generators>> {
        let family = self.0.clone();
        job.run(py, move |job| orbitry::binding::generators(&family, &query(sizes), job))
    }

    fn crystal(&self, py: Python<'_>, job: &Job, sizes: Sizes) -> PyResult<Vec<Crystal>> {
        let sublattice = |own: orbitry::SublatticeSummary| {
            let amounts = own.amounts.into_iter().map(|(name, range)| (name, *range.start(), *range.end()));
            (own.labels, own.sites, own.is_variable, amounts.collect(), own.positions)
        };
        let convert = |own: orbitry::CrystalSummary| {
            let orbitry::CrystalSummary {
                size, space_group_number, volume, supercells, degree, order, ..
            } = own;
            let charge = own.charge.map(|range| range.into_inner());
            let sublattices = own.sublattices.into_iter().map(sublattice).collect();
            (
                size,
                own.space_group,
                space_group_number,
                volume,
                supercells,
                degree,
                order,
                charge,
                sublattices,
            )
        };
        let family = self.0.clone();
        Ok(job.run(py, move |job| family.crystal(&query(sizes), job))?.into_iter().map(convert).collect())
    }

    fn structures(&self, py: Python<'_>, job: &Job, choice: Choice) -> PyResult<Structures> {
        let (family, selection) = (self.0.clone(), choice.selection()?);
        job.run(py, move |job| family.structures(&selection, job).map(Structures::new))
    }

    fn draw(&self, py: Python<'_>, job: &Job, options: SheetOptions) -> PyResult<(String, bool)> {
        let (family, sheet) = (self.0.clone(), options.sheet());
        job.run(py, move |job| family.draw(&sheet, job)).map(|picture| (picture.svg, picture.truncated))
    }
}

#[pyfunction]
pub fn lookup(
    job: &Bound<'_, Job>,
    first_size: u64,
    counts: Vec<String>,
    files: Vec<PathBuf>,
    url: Option<String>,
    seconds: f64,
) -> PyResult<Vec<Match>> {
    let timeout = Duration::try_from_secs_f64(seconds).ok().filter(|timeout| !timeout.is_zero());
    let timeout =
        timeout.ok_or_else(|| InputError::new_err("the timeout must be a positive number of seconds"))?;
    let oeis =
        if files.is_empty() { Oeis::online(url.unwrap_or(Oeis::URL.into())) } else { Oeis::files(files) };
    let found = job.get().run(job.py(), move |job| {
        let counts = counts.iter().map(|count| count.parse()).collect::<orbitry::Result<Vec<Integer>>>()?;
        oeis.timeout(timeout).lookup(first_size, &counts, job)
    })?;
    let convert = |entry: &orbitry::OeisMatch| {
        let sizes = (*entry.sizes().start(), *entry.sizes().end(), entry.step());
        (entry.id(), entry.name().map(String::from), sizes, entry.position(), entry.offset())
    };
    Ok(found.iter().map(convert).collect())
}
