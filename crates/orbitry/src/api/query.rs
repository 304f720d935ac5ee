//! Which sizes are asked for, and how they are counted.

use std::ops::RangeInclusive;

use malachite::Natural;

use super::{Family, Instance, Integer};
use crate::error::{Error, Result};
use crate::job::{Cost, Job};

/// The largest size of any question.
const MAX_SIZE: u64 = (1 << 60) - 1;
pub(super) const DEFAULT_SIZES: RangeInclusive<u64> = 0..=10;
/// The least that one size of a result takes.
const BYTES_PER_SIZE: f64 = 160.0;

/// The question of [`Family::count`], [`Family::stats`] and [`Family::index`]. By default it asks for the
/// isomorphism classes of sizes 0 to 10, or of the one size that a group or a coloring has.
#[derive(Debug, Clone, Default)]
pub struct Query {
    pub(super) sizes: Option<RangeInclusive<u64>>,
    pub(super) labeled: Option<bool>,
    pub(super) modulus: Option<Integer>,
    pub(super) fixed: Vec<(String, u64)>,
    pub(super) bounded: Vec<(String, RangeInclusive<u64>)>,
}

impl Query {
    /// The default question.
    pub fn new() -> Query {
        Query::default()
    }

    /// Asks for one size, which is also the value of `n` in the program.
    pub fn size(self, size: u64) -> Query {
        self.sizes(size..=size)
    }

    /// Asks for each of these sizes.
    pub fn sizes(self, sizes: RangeInclusive<u64>) -> Query {
        Query { sizes: Some(sizes), ..self }
    }

    /// Counts labeled structures or isomorphism classes, whatever a combstruct text says.
    pub fn labeled(self, labeled: bool) -> Query {
        Query { labeled: Some(labeled), ..self }
    }

    /// Reduces counts to the range from 0 to `modulus` − 1.
    pub fn modulo(self, modulus: impl Into<Integer>) -> Query {
        Query { modulus: Some(modulus.into()), ..self }
    }

    /// Makes [`Family::count`] count only where a marker has this exponent, and leave the marker out.
    ///
    /// ```
    /// use orbitry::{Family, Job, Query};
    ///
    /// let graphs = Family::parse("Structure(Rel(2, symmetric, irreflexive, mark=e))")?;
    /// let counts = graphs.count(&Query::new().size(1000).marker("e", 5), &Job::new())?;
    /// assert_eq!(counts.rows[0].value, 26.into());
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn marker(mut self, name: &str, exponent: u64) -> Query {
        self.fixed.push((name.into(), exponent));
        self
    }

    /// Makes [`Family::count`] count only where a marker has one of these exponents.
    pub fn marker_range(mut self, name: &str, exponents: RangeInclusive<u64>) -> Query {
        self.bounded.push((name.into(), exponents));
        self
    }

    /// For each of the markers, the exponents that are asked for.
    pub(super) fn exponents_of(&self, markers: &[String]) -> Result<Vec<RangeInclusive<u64>>> {
        let mut wanted = vec![None; markers.len()];
        let fixed = self.fixed.iter().map(|(name, exponent)| (name.clone(), *exponent..=*exponent));
        for (name, range) in fixed.chain(self.bounded.clone()) {
            if *wanted[marker_among(&name, markers)?].get_or_insert(range.clone()) != range {
                return Err(Error::input(format!("the marker `{name}` is given two values")));
            }
        }
        Ok(wanted.into_iter().map(|range| range.unwrap_or(0..=u64::MAX)).collect())
    }

    /// Refuses conditions on markers, for a verb that would pass them over.
    pub(super) fn require_all_exponents(&self, verb: &str) -> Result<()> {
        match self.fixed.is_empty() && self.bounded.is_empty() {
            true => Ok(()),
            false => Err(Error::input(format!("{verb} takes no condition on a marker"))),
        }
    }

    pub(crate) fn is_labeled(&self, family: &Family) -> bool {
        self.labeled.unwrap_or(family.asks_labeled())
    }

    pub(crate) fn modulus(&self) -> Result<Option<Natural>> {
        match &self.modulus {
            Some(modulus) if modulus.0 < 1 => {
                Err(Error::input(format!("the modulus must be at least 1, not {modulus}")))
            }
            modulus => Ok(modulus.as_ref().map(|modulus| modulus.0.unsigned_abs_ref().clone())),
        }
    }

    /// Refuses a modulus and conditions on markers, for a verb that has no use for them.
    pub(crate) fn require_exact(&self, verb: &str) -> Result<()> {
        self.require_all_exponents(&format!("`{verb}`"))?;
        match self.modulus {
            Some(_) => Err(Error::input(format!("`{verb}` is exact, and takes no modulus"))),
            None => Ok(()),
        }
    }

    /// Calls `answer` with each meaning of the program and the sizes that it answers for, and joins the
    /// results. A program that uses `n` has a meaning for each size; a fixed coloring has only its own size.
    pub(crate) fn gather<T>(
        &self,
        family: &Family,
        job: &Job,
        mut answer: impl FnMut(Instance, RangeInclusive<u64>, &Job) -> Result<Vec<T>>,
    ) -> Result<Vec<T>> {
        let own = family.fixed_size().map(|size| size..=size);
        let sizes = self.sizes.clone().or(own.clone()).unwrap_or(DEFAULT_SIZES);
        let (first, last) = (*sizes.start(), *sizes.end());
        if first > last {
            return Err(Error::input(format!("the range {first}..{last} is empty"))
                .help("put the smaller size first"));
        }
        if last > MAX_SIZE && self.sizes.is_some() {
            return Err(Error::refused(format!("the size {last} is too large: the limit is 2^60 - 1")));
        }
        let bytes = (last - first + 1) as f64 * BYTES_PER_SIZE;
        job.admit("this range of sizes", Cost { seconds: 0.0, bytes }, "ask for fewer sizes")?;
        let bound = |marker: &str| {
            let ends = self.bounded.iter().map(|(name, range)| (name, *range.end()));
            let mut bounds = self.fixed.iter().map(|(name, exponent)| (name, *exponent)).chain(ends);
            bounds.find(|(name, end)| *name == marker && *end < u64::MAX).map(|bound| bound.1)
        };
        let instance = |size| family.instance_within(size, &bound, true);
        if !family.uses_size() {
            let instance = instance(None)?;
            let sizes = own
                .filter(|_| matches!(instance, Instance::Coloring(_) | Instance::Crystal(_)))
                .unwrap_or(sizes);
            return answer(instance, sizes, job);
        }
        // The largest size is the likeliest to be refused, so it goes first.
        let top = answer(instance(Some(last))?, last..=last, job)?;
        let (stage, inner) = (job.stage("counting the smaller sizes", last - first), job.inner());
        let mut answers = Vec::new();
        for n in first..last {
            answers.extend(answer(instance(Some(n))?, n..=n, &inner)?);
            stage.advance(1)?;
        }
        answers.extend(top);
        Ok(answers)
    }
}

/// The position of a marker among those of a program.
pub(super) fn marker_among(name: &str, markers: &[String]) -> Result<usize> {
    markers.iter().position(|marker| marker == name).ok_or_else(|| {
        let help = match markers {
            [] => "a species is marked by `Mark(u)` or `mark=u`; a coloring takes `content=[…]`".into(),
            _ => format!("its markers are: {}", markers.join(", ")),
        };
        Error::input(format!("the program has no marker `{name}`")).help(help)
    })
}
