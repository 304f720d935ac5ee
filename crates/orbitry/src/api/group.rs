//! The `group` verb.

use super::{Count, Counts, Family, Instance, Integer, Query};
use crate::error::{Error, Result};
use crate::group::Group;
use crate::job::Job;

/// The basic facts about a permutation group.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct GroupSummary {
    /// The value of `n`; for a group that does not use it, the degree.
    pub size: u64,
    /// The number of points.
    pub degree: u64,
    /// The number of different permutations.
    pub order: Integer,
    /// The orbits on the points, which are numbered from 1. Points and orbits are in increasing order.
    pub orbits: Vec<Vec<u64>>,
    /// The largest k, at most the degree, such that the group takes any k different points to any others.
    /// It is 0 for a group with several orbits.
    pub transitivity: u64,
}

impl Family {
    /// The degree, order, orbits and transitivity of a group; for one that uses `n`, at each size.
    ///
    /// ```
    /// use orbitry::{Family, Job, Query};
    ///
    /// let board = &Family::parse("Grid(3, 3)")?.group(&Query::new(), &Job::new())?[0];
    /// assert_eq!(board.order.to_u64(), Some(8));
    /// assert_eq!(board.orbits, [vec![1, 3, 7, 9], vec![2, 4, 6, 8], vec![5]]);
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn group(&self, query: &Query, job: &Job) -> Result<Vec<GroupSummary>> {
        self.for_each_group(query, job, |size, group, job| {
            let order = Integer::new(group.order(job)?);
            let orbits = group.orbits(job).map_err(|error| error.help("--order gives the order alone"))?;
            let from_one = |orbit: Vec<u32>| orbit.into_iter().map(|point| u64::from(point) + 1).collect();
            let orbits = orbits.into_iter().map(from_one).collect();
            Ok(GroupSummary {
                size,
                degree: group.degree(),
                order,
                orbits,
                transitivity: group.transitivity(job)?,
            })
        })
    }

    /// The order alone, which a named group has at any degree.
    ///
    /// ```
    /// use orbitry::{Family, Job, Query};
    ///
    /// let orders = Family::parse("Hypercube(n)")?.order(&Query::new().sizes(2..=3), &Job::new())?;
    /// assert_eq!(orders.rows[1].value.to_u64(), Some(48));
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn order(&self, query: &Query, job: &Job) -> Result<Counts> {
        let rows = self.for_each_group(query, job, |size, group, job| {
            Ok(Count { size, exponents: Vec::new(), value: Integer::new(group.order(job)?) })
        });
        Ok(Counts { markers: Vec::new(), rows: rows? })
    }

    pub(super) fn for_each_group<T: Send>(
        &self,
        query: &Query,
        job: &Job,
        answer: impl Fn(u64, &Group, &Job) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        query.require_exact("group")?;
        self.run(job, || {
            query.gather(self, job, |instance, sizes, job| match instance {
                Instance::Group(group) => {
                    Ok(vec![answer(self.fixed_size().unwrap_or(*sizes.start()), &group, job)?])
                }
                Instance::Crystal(crystal) => Ok(vec![answer(*sizes.start(), &*crystal.group(job)?, job)?]),
                Instance::Coloring(_) => Err(Error::input("a coloring is not a group")
                    .help("give its group, the G of `Colorings(G, …)`")),
                Instance::Species(..) => Err(Error::input("this is a species, not a group")
                    .help("groups are written as `Cyclic(6)`, `Sum(G, H)` or `Group((1,2,3), (1,2))`")),
            })
        })
    }
}
