//! Regular families.

use orbitry::{EstimateMethod, EstimateOptions, Regularity, Value};
use pyo3::prelude::*;

use crate::convert::{Int, exception};
use crate::family::{Family, SheetOptions};
use crate::job::Job;
use crate::stream::Stream;
use crate::structures::Entry;

/// The r of a family, or the reason why it is none.
type Verdict = (Option<u64>, String);

fn verdict(regularity: orbitry::Result<Regularity>) -> PyResult<Verdict> {
    Ok(match regularity.map_err(exception)? {
        Regularity::Regular(r) => (Some(r), String::new()),
        Regularity::Irregular(reason) => (None, reason),
        _ => (None, String::new()),
    })
}

#[pyclass(frozen, module = "orbitry._native")]
pub struct Regular(orbitry::Regular);

#[pymethods]
impl Regular {
    #[new]
    fn new(py: Python<'_>, group: &Family, size: Option<u64>) -> PyResult<Regular> {
        let group = group.0.clone();
        Job::default().run(py, move |_| orbitry::Regular::new(&group, size)).map(Regular)
    }

    fn estimate(
        &self,
        job: &Bound<'_, Job>,
        r: Option<u64>,
        backtrack: bool,
        seed: Option<u64>,
        samples: Option<u64>,
    ) -> PyResult<(Int, Int, Int)> {
        let method = if backtrack { EstimateMethod::Backtrack } else { EstimateMethod::Sequential };
        let options = seed.into_iter().fold(EstimateOptions::new().method(method), EstimateOptions::seed);
        let (group, options) = (self.0.clone(), samples.into_iter().fold(options, EstimateOptions::samples));
        let estimate = job.get().run(job.py(), move |job| group.estimate(r, &options, job))?;
        Ok((Int(estimate.value), Int(estimate.low), Int(estimate.high)))
    }

    fn stream(&self, py: Python<'_>, job: &Job, r: u64) -> PyResult<Stream> {
        let (group, lasting) = (self.0.clone(), job.lasting()?);
        let own = lasting.clone();
        let families = job.run(py, move |_| group.list(r, &own)).inspect_err(|_| lasting.cancel())?;
        let images =
            |images: Vec<u32>| Value::List(images.into_iter().map(|i| Value::Integer(i.into())).collect());
        let entry = move |family: Vec<Vec<u32>>| {
            Entry::of_tree(Value::List(family.into_iter().map(images).collect()))
        };
        Stream::of_entries(lasting, families.map(move |family| family.map(entry)))
    }

    fn find(&self, py: Python<'_>, job: &Job, r: Option<u64>) -> PyResult<Option<Vec<Vec<u32>>>> {
        let group = self.0.clone();
        job.run(py, move |job| group.find(r, job))
    }

    fn draw(&self, py: Python<'_>, job: &Job, r: u64, options: SheetOptions) -> PyResult<(String, bool)> {
        let (group, sheet) = (self.0.clone(), options.sheet());
        job.run(py, move |job| group.draw(r, &sheet, job)).map(|picture| (picture.svg, picture.truncated))
    }

    #[staticmethod]
    fn check(py: Python<'_>, permutations: Vec<Vec<u32>>) -> PyResult<Verdict> {
        verdict(py.detach(|| orbitry::Regular::check(&permutations)))
    }

    #[staticmethod]
    fn check_text(
        py: Python<'_>,
        text: String,
        base: Option<u64>,
        format: Option<String>,
        degree: Option<u64>,
    ) -> PyResult<Verdict> {
        verdict(py.detach(|| orbitry::Regular::check_text(&text, base, format.as_deref(), degree)))
    }
}
