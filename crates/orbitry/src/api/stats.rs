//! The `stats` verb.

use malachite::Rational;

use super::{Family, Fraction, Instance, Integer, Query};
use crate::error::{Error, Result};
use crate::job::{Job, parallel};

/// The distribution of one marker over the structures of one size, each equally likely.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The size.
    pub size: u64,
    /// The number of structures.
    pub structures: Integer,
    /// The marker's exponent, summed over the structures.
    pub total: Integer,
    /// The mean exponent, unless there is no structure.
    pub mean: Option<Fraction>,
    /// The variance of the exponent, unless there is no structure.
    pub variance: Option<Fraction>,
}

impl Family {
    /// The mean and variance of a marker at each size, at a few times the cost of counting without it.
    /// `marker` may be left out where the program has only one.
    ///
    /// ```
    /// use orbitry::{Family, Job, Query};
    ///
    /// let by_cycles = Family::parse("Set(Mark(u)*Cyc)")?;
    /// let stats = by_cycles.stats(&Query::new().size(3).labeled(true), None, &Job::new())?;
    /// assert_eq!(stats[0].mean.as_ref().map(|mean| mean.to_string()), Some("11/6".into()));
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn stats(&self, query: &Query, marker: Option<&str>, job: &Job) -> Result<Vec<Stats>> {
        query.require_exact("stats")?;
        self.run(job, || {
            query.gather(self, job, |instance, sizes, job| {
                let Instance::Species(species, root) = instance else { return Err(no_marker()) };
                let marker = position(&species.system().markers, marker)?;
                let moments = species.moments(root, sizes.clone(), query.is_labeled(self), marker, job)?;
                let summary = |i: usize| summarize(sizes.start() + i as u64, moments[i].clone());
                parallel::map(moments.len(), |i| job.check().map(|()| summary(i)))
            })
        })
    }
}

fn no_marker() -> Error {
    Error::input("the program has no marker to take statistics of")
        .help("mark what to count, as in `Set(Mark(u)*Cyc)`")
}

pub(super) fn position(markers: &[String], wanted: Option<&str>) -> Result<usize> {
    let choices = format!("choose one of {} with --marker", markers.join(", "));
    match (wanted, markers.len()) {
        (_, 0) => Err(no_marker()),
        (None, 1) => Ok(0),
        (None, _) => Err(Error::input("the program has several markers").help(choices)),
        (Some(name), _) => markers
            .iter()
            .position(|marker| marker == name)
            .ok_or_else(|| Error::input(format!("the program has no marker `{name}`")).help(choices)),
    }
}

/// From the sums of the exponent's powers 0, 1 and 2.
fn summarize(size: u64, [structures, total, squares]: [malachite::Integer; 3]) -> Stats {
    let mean = (structures != 0).then(|| Rational::from_integers_ref(&total, &structures));
    let variance = (structures != 0)
        .then(|| Rational::from_integers(squares * &structures - &total * &total, &structures * &structures));
    Stats {
        size,
        structures: Integer(structures),
        total: Integer(total),
        mean: mean.map(Fraction),
        variance: variance.map(Fraction),
    }
}
