//! The questions that have shards and checkpoints.

use orbitry::{Answer, FitModel, Picture, Verb};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::convert::{InputError, Int, exception, ratio};
use crate::family::{Family, Sizes};
use crate::family::{Files, files_of, paths};
use crate::job::Job;

#[pyclass(frozen, module = "orbitry._native")]
pub struct Question(orbitry::Question);

/// The question about a family at these sizes.
fn about(verb: Verb, family: &Family, sizes: Sizes, labeled: Option<bool>) -> orbitry::Question {
    let mut question = orbitry::Question::new(verb, Some(family.0.clone()));
    match sizes {
        Some((first, last)) if first == last => question.size = Some(first),
        sizes => question.sizes = sizes.map(|(first, last)| first..=last),
    }
    question.labeled = labeled;
    question
}

#[pymethods]
impl Question {
    #[staticmethod]
    #[pyo3(signature = (family, sizes, labeled, modulus=None, inventory=false, by_symmetry=false))]
    fn count(
        family: &Family,
        sizes: Sizes,
        labeled: Option<bool>,
        modulus: Option<String>,
        inventory: bool,
        by_symmetry: bool,
    ) -> PyResult<Question> {
        let mut question = about(Verb::Count, family, sizes, labeled);
        question.modulus = modulus.map(|digits| digits.parse()).transpose().map_err(exception)?;
        question.inventory = inventory;
        question.by_symmetry = by_symmetry;
        Ok(Question(question))
    }

    #[staticmethod]
    fn stats(family: &Family, sizes: Sizes, labeled: Option<bool>, marker: Option<String>) -> Question {
        let mut question = about(Verb::Stats, family, sizes, labeled);
        question.marker = marker;
        Question(question)
    }

    #[staticmethod]
    fn regular_count(group: &Family, size: Option<u64>, r: Option<u64>) -> Question {
        let mut question = about(Verb::RegularCount, group, size.zip(size), None);
        question.r = r;
        Question(question)
    }

    #[staticmethod]
    fn regular_bound(set: Vec<u64>, weights: Option<Vec<u64>>) -> Question {
        let mut question = orbitry::Question::new(Verb::RegularBound, None);
        (question.set, question.weights) = (Some(set), weights);
        Question(question)
    }

    #[staticmethod]
    fn named(py: Python<'_>, name: String, files: Files) -> PyResult<Question> {
        let read = move || orbitry::Family::with_files(paths(files), || orbitry::Question::named(&name));
        Job::default().run(py, |_| read()).map(Question)
    }

    /// The question about these exponents of markers only. The ranges include both ends.
    fn within(&self, fixed: Vec<(String, u64)>, ranges: Vec<(String, u64, u64)>) -> Question {
        let mut question = self.0.clone();
        question.exponents = fixed;
        question.ranges = ranges.into_iter().map(|(marker, first, last)| (marker, first..=last)).collect();
        Question(question)
    }

    /// The question whose plot has the derived curve, or has not.
    fn beside(&self, asymptotics: bool) -> Question {
        let mut question = self.0.clone();
        question.asymptotics = asymptotics;
        Question(question)
    }

    fn files(&self) -> Files {
        self.0.family().map(files_of).unwrap_or_default()
    }

    fn name(&self) -> String {
        self.0.name()
    }

    fn checkpoint_name(&self) -> String {
        self.0.checkpoint_name()
    }

    #[getter]
    fn is_regular(&self) -> bool {
        matches!(self.0.verb(), Verb::RegularCount | Verb::RegularBound)
    }

    #[getter]
    fn is_stats(&self) -> bool {
        self.0.verb() == Verb::Stats
    }

    #[getter]
    fn inventory(&self) -> bool {
        self.0.inventory
    }

    #[getter]
    fn by_symmetry(&self) -> bool {
        self.0.by_symmetry
    }

    #[getter]
    fn size(&self) -> Option<u64> {
        self.0.size
    }

    #[getter]
    fn sizes(&self) -> Sizes {
        self.0.sizes.clone().map(|sizes| sizes.into_inner())
    }

    #[getter]
    fn fixed_size(&self) -> Option<u64> {
        self.0.family().ok()?.fixed_size()
    }

    /// The answer, with a plot if there is a title for it. That of a shard is its bytes.
    #[pyo3(signature = (job, title=None, fit=None))]
    fn ask<'py>(
        &self,
        job: &Bound<'py, Job>,
        title: Option<String>,
        fit: Option<String>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let model = fit.map(|name| name.parse::<FitModel>()).transpose().map_err(exception)?;
        let question = self.0.clone();
        job.get().run_long(job.py(), move |job| {
            let formula = question.formula(job)?;
            let answer = question.answer(job)?;
            let fit = match (&answer, model) {
                (Answer::Stats(rows), Some(model)) => Some(model.fit(rows)?),
                _ => None,
            };
            let plot = match (&answer, title) {
                (Answer::Counts(counts), Some(title)) => {
                    Some(Picture::growth_beside(&title, counts, formula.as_ref())?.svg)
                }
                (Answer::Stats(rows), Some(title)) => {
                    Some(Picture::statistics_beside(&title, rows, fit.as_ref(), formula.as_ref())?.svg)
                }
                _ => None,
            };
            Ok(Answered { answer, fit, plot })
        })
    }
}

/// In Python, counts are (markers, rows, plot), and statistics (rows, fit, plot).
struct Answered {
    answer: Answer,
    fit: Option<orbitry::Fit>,
    plot: Option<String>,
}

impl<'py> IntoPyObject<'py> for Answered {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        match self.answer {
            Answer::Counts(counts) => {
                let rows = counts.rows.into_iter().map(|row| (row.size, row.exponents, Int(row.value)));
                (counts.markers, rows.collect::<Vec<_>>(), self.plot).into_bound_py_any(py)
            }
            Answer::Stats(rows) => {
                let row = |row: orbitry::Stats| {
                    let (mean, variance) = (row.mean.as_ref().map(ratio), row.variance.as_ref().map(ratio));
                    (row.size, Int(row.structures), Int(row.total), mean, variance)
                };
                let fit = self.fit.map(|fit| (fit.intercept, fit.slope, fit.residual));
                (rows.into_iter().map(row).collect::<Vec<_>>(), fit, self.plot).into_bound_py_any(py)
            }
            Answer::BySymmetry(rows) => {
                let rows = rows.into_iter().map(|row| (row.size, Int(row.order), Int(row.value)));
                rows.collect::<Vec<_>>().into_bound_py_any(py)
            }
            Answer::Row(row) => row.counts.into_iter().map(Int).collect::<Vec<_>>().into_bound_py_any(py),
            Answer::Number(number) => Int(number).into_bound_py_any(py),
            _ => Err(InputError::new_err("this release has no Python value for the answer")),
        }
    }
}
