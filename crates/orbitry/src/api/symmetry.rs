//! Counts by the order of the stabilizer.

use std::collections::BTreeMap;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Factorial;
use malachite::base::num::basic::traits::One;

use super::{Family, Instance, Integer, Query, Selection};
use crate::error::Result;
use crate::job::{Cost, Job};

/// About how long a species takes to list a structure and find its automorphisms.
const STRUCTURE_SECONDS: f64 = 1e-5;

/// One row of [`Family::count_by_symmetry`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct SymmetryCount {
    /// The size that was asked for; for a family of fixed size, its number of points.
    pub size: u64,
    /// The number of symmetries that fix a member of the class.
    pub order: Integer,
    /// The number of such classes or, if the query is labeled, of their members.
    pub value: Integer,
}

impl Family {
    /// The classes by the order of their stabilizer, by increasing size and then order. Orders that do not
    /// occur have no row. The structures of a species are listed for this, whatever their markers.
    ///
    /// ```
    /// use orbitry::{Family, Job, Query};
    ///
    /// let boards = Family::parse("Colorings(Grid(3, 3), 2)")?.count_by_symmetry(&Query::new(), &Job::new())?;
    /// let rows: Vec<_> = boards.iter().map(|row| format!("{} {}", row.order, row.value)).collect();
    /// assert_eq!(rows, ["1 36", "2 50", "4 8", "8 8"]);
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn count_by_symmetry(&self, query: &Query, job: &Job) -> Result<Vec<SymmetryCount>> {
        query.require_all_exponents("a count by symmetry")?;
        let (labeled, modulus) = (query.is_labeled(self), query.modulus()?);
        let reduced = |value: Natural| modulus.as_ref().map(|modulus| &value % modulus).unwrap_or(value);
        self.run(job, || {
            query.gather(self, job, |instance, sizes, job| {
                let mut rows = Vec::new();
                for size in sizes.rev() {
                    let counts = match &instance {
                        Instance::Coloring(coloring) => coloring.count_by_symmetry(labeled, job)?,
                        Instance::Crystal(crystal) => crystal.count_by_symmetry(labeled, job)?,
                        _ => self.listed_by_symmetry(size, labeled, &job.inner())?,
                    };
                    let row = |(order, value)| SymmetryCount {
                        size,
                        order: Integer::new(order),
                        value: Integer::new(reduced(value)),
                    };
                    rows.extend(counts.into_iter().rev().map(row));
                }
                rows.reverse();
                Ok(rows)
            })
        })
    }

    fn listed_by_symmetry(&self, size: u64, labeled: bool, job: &Job) -> Result<BTreeMap<Natural, Natural>> {
        let classes = self.count(&Query::new().size(size).labeled(false), job)?.rows;
        let seconds = STRUCTURE_SECONDS * classes.iter().map(|row| row.value.log2().exp2()).sum::<f64>();
        job.admit("listing these structures for their symmetries", Cost { seconds, bytes: 0.0 }, "")?;
        let structures = self.structures(&Selection::new().size(size).labeled(false), job)?;
        let (labelings, mut counts) = (Natural::factorial(structures.size()), BTreeMap::new());
        for item in structures.list(job) {
            let members = item?.orbit_size(job)?.0.unsigned_abs_ref().clone();
            let count: &mut Natural = counts.entry(&labelings / &members).or_default();
            *count += if labeled { members } else { Natural::ONE };
        }
        Ok(counts)
    }
}
