//! Regular families of permutations.

use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use malachite::Natural;

use super::{Family, Instance, Integer};
use crate::error::{Error, Result};
use crate::files::{ReadOptions, parse_generators};
use crate::group::{Group, GroupKind, Perm};
use crate::job::Job;
use crate::regular::check::{Flaw, regularity};
use crate::regular::estimate::Settings;
use crate::regular::list::Lister;
use crate::regular::{self, bound};
use crate::syntax::ast::{Expr, ExprKind, Program};

/// The regular families in a permutation group. A set of permutations is *r-regular* if, for all points x
/// and y, exactly r of them map x to y.
///
/// A family is a list of permutations in increasing order, and a permutation is the list of the images of
/// 1, 2, …, n.
///
/// ```
/// use orbitry::{Job, Regular};
///
/// let petersen = Regular::new(&"OnSubsets(Symmetric(5), 2)".parse()?, None)?;
/// assert_eq!(petersen.count(1, &Job::new())?.to_string(), "144");
/// # Ok::<(), orbitry::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Regular(Arc<Group>);

/// The result of [`Regular::row`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct RegularRow {
    /// The number of families for r = 0, 1, …, up to the order of a point's stabilizer.
    pub counts: Vec<Integer>,
    /// Their sum.
    pub total: Integer,
}

/// A way to estimate the number of regular families. Each is unbiased.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EstimateMethod {
    /// Sequential importance sampling with resampling.
    #[default]
    Sequential,
    /// The probabilistic backtracking of Kollár and Mačaj, which is far slower.
    Backtrack,
}

/// How [`Regular::estimate`] works. By default it samples sequentially for a few seconds, from a fresh seed.
#[derive(Debug, Clone, Default)]
pub struct EstimateOptions {
    method: EstimateMethod,
    seed: Option<u64>,
    samples: Option<u64>,
}

impl EstimateOptions {
    /// The default options.
    pub fn new() -> EstimateOptions {
        EstimateOptions::default()
    }

    /// Uses this method.
    pub fn method(self, method: EstimateMethod) -> EstimateOptions {
        EstimateOptions { method, ..self }
    }

    /// Makes the result the same on every run, with any number of threads.
    pub fn seed(self, seed: u64) -> EstimateOptions {
        EstimateOptions { seed: Some(seed), ..self }
    }

    /// Takes at least this many samples; or, in backtracking, lets this many branches through at each depth.
    pub fn samples(self, samples: u64) -> EstimateOptions {
        EstimateOptions { samples: Some(samples), ..self }
    }
}

/// An estimate with its 95% confidence interval. The digits that mean nothing are zeros.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Estimate {
    /// The estimate.
    pub value: Integer,
    /// The interval's lower end.
    pub low: Integer,
    /// The interval's upper end.
    pub high: Integer,
}

/// The result of [`Regular::check`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Regularity {
    /// The permutations are a family with this r.
    Regular(u64),
    /// They are not, for this reason: it names a repeated permutation, or a pair of points.
    Irregular(String),
}

/// The families that [`Regular::list`] gives. It ends after an error.
pub struct RegularList {
    lister: Lister,
    job: Job,
}

impl Iterator for RegularList {
    type Item = Result<Vec<Vec<u32>>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.lister.next(&self.job).map(|family| family.map(image_lists)).transpose()
    }
}

impl fmt::Debug for RegularList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RegularList").finish_non_exhaustive()
    }
}

fn image_lists(family: Vec<Perm>) -> Vec<Vec<u32>> {
    family.into_iter().map(|g| g.images().iter().map(|image| image + 1).collect()).collect()
}

impl Regular {
    /// The families in the group that a program stands for, with `size` for its `n`. A program that is just
    /// a number k stands for `Symmetric(k)`.
    pub fn new(group: &Family, size: Option<u64>) -> Result<Regular> {
        if let Program { definitions, result: Some(Expr { kind: ExprKind::Number(k), .. }) } =
            &group.0.program
            && definitions.is_empty()
        {
            return Regular::symmetric(k.try_into().unwrap_or(u64::MAX));
        }
        match group.instance(size).map_err(|error| group.0.source.locate(error))? {
            Instance::Group(group) => Regular::of(group),
            _ => Err(Error::input("regular families lie in a group, and this program is not one")
                .help("give a group such as Alternating(5), or a number n for Symmetric(n)")),
        }
    }

    /// The families of any permutations of n points.
    pub fn symmetric(n: u64) -> Result<Regular> {
        Regular::of(Group::new(GroupKind::Symmetric(n))?)
    }

    fn of(group: Arc<Group>) -> Result<Regular> {
        if group.degree() == 0 { Err(regular::no_points()) } else { Ok(Regular(group)) }
    }

    /// A point that no element maps point 1 to. A group that has one has only the empty family.
    ///
    /// ```
    /// # use orbitry::{Job, Regular};
    /// let group = Regular::new(&"Group((1,2), (3,4))".parse()?, None)?;
    /// assert_eq!(group.unreachable_point(&Job::new())?, Some(3));
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn unreachable_point(&self, job: &Job) -> Result<Option<u64>> {
        job.run(|| Ok(regular::unreachable_point(&self.0, job)?.map(|point| point + 1)))
    }

    /// The number of r-regular families, exactly.
    ///
    /// ```
    /// # use orbitry::{Job, Regular};
    /// assert_eq!(Regular::symmetric(5)?.count(3, &Job::new())?.to_string(), "33648210304");
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn count(&self, r: u64, job: &Job) -> Result<Integer> {
        job.run(|| regular::count(&self.0, r, job).map(Integer::new))
    }

    /// The number of families for every r, exactly.
    ///
    /// ```
    /// # use orbitry::{Job, Regular};
    /// let row = Regular::symmetric(4)?.row(&Job::new())?;
    /// assert_eq!((row.counts[2].to_u64(), row.total.to_u64()), (Some(255), Some(1200)));
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn row(&self, job: &Job) -> Result<RegularRow> {
        let counts = job.run(|| regular::row(&self.0, job))?;
        let total = Integer::new(counts.iter().sum::<Natural>());
        Ok(RegularRow { counts: counts.into_iter().map(Integer::new).collect(), total })
    }

    /// An estimate of the number of r-regular families, or without r of them all.
    ///
    /// ```
    /// # use orbitry::{EstimateOptions, Job, Regular};
    /// let options = EstimateOptions::new().seed(1).samples(20_000);
    /// let estimate = Regular::symmetric(5)?.estimate(Some(2), &options, &Job::new())?;
    /// assert!(estimate.low > 10_000_000.into() && estimate.high < 12_000_000.into());
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn estimate(&self, r: Option<u64>, options: &EstimateOptions, job: &Job) -> Result<Estimate> {
        if options.samples == Some(0) {
            return Err(Error::input("the number of samples must be at least 1"));
        }
        let settings = Settings {
            backtrack: options.method == EstimateMethod::Backtrack,
            seed: options.seed.unwrap_or_else(|| RandomState::new().hash_one(0)),
            samples: options.samples,
        };
        let interval = job.run(|| regular::estimate(&self.0, r, settings, job))?;
        let [value, low, high] = [interval.value, interval.low, interval.high].map(Integer::new);
        Ok(Estimate { value, low, high })
    }

    /// Every r-regular family once, each found when it is asked for.
    ///
    /// ```
    /// # use orbitry::{Job, Regular};
    /// let families: Vec<_> = Regular::symmetric(3)?.list(1, &Job::new())?.collect::<Result<_, _>>()?;
    /// assert_eq!(families, [[[1, 2, 3], [2, 3, 1], [3, 1, 2]], [[1, 3, 2], [2, 1, 3], [3, 2, 1]]]);
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn list(&self, r: u64, job: &Job) -> Result<RegularList> {
        Ok(RegularList { lister: job.run(|| regular::list(&self.0, r, job))?, job: job.clone() })
    }

    /// An r-regular family, or without r one of the least r ≥ 1. None means that it is proven not to exist.
    ///
    /// ```
    /// # use orbitry::{Job, Regular};
    /// let group = Regular::new(&"OnSubsets(Alternating(5), 2)".parse()?, None)?;
    /// assert_eq!(group.find(Some(1), &Job::new())?, None);
    /// assert_eq!(group.find(None, &Job::new())?.map(|family| family.len()), Some(30));
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn find(&self, r: Option<u64>, job: &Job) -> Result<Option<Vec<Vec<u32>>>> {
        job.run(|| Ok(regular::find(&self.0, r, job)?.map(image_lists)))
    }

    /// The upper bound of Kollár and Mačaj on the number of all regular families on as many points as `set`
    /// has numbers: the multivariate bound, or with weights the one-variable bound.
    ///
    /// ```
    /// # use orbitry::{Job, Regular};
    /// assert_eq!(Regular::bound(&[1, 2, 4, 8], None, &Job::new())?.to_string(), "5112");
    /// assert_eq!(Regular::bound(&[1, 2, 3, 4], Some(&[1, 2, 5, 15]), &Job::new())?.to_string(), "73142");
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn bound(set: &[u64], weights: Option<&[u64]>, job: &Job) -> Result<Integer> {
        let bound = || match weights {
            Some(weights) => bound::one_variable(set, weights, job),
            None => bound::multivariate(set, job),
        };
        job.run(bound).map(Integer::new)
    }

    /// Whether these permutations, each a list of the images of 1, 2, …, n, are a regular family.
    ///
    /// ```
    /// # use orbitry::{Regular, Regularity};
    /// assert_eq!(Regular::check(&[vec![1, 2], vec![2, 1]])?, Regularity::Regular(1));
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn check(permutations: &[Vec<u32>]) -> Result<Regularity> {
        let Some(degree) = permutations.first().map(Vec::len) else { return Ok(Regularity::Regular(0)) };
        let from_zero = |(i, images): (usize, &Vec<u32>)| {
            let images: Vec<u32> = images.iter().map(|image| image.wrapping_sub(1)).collect();
            let is_valid = images.len() == degree && Perm::from_images(images.clone()).is_some();
            let fault = || Error::input(format!("list {} is not a permutation of 1 to {degree}", i + 1));
            is_valid.then_some(images).ok_or_else(fault)
        };
        let images: Vec<Vec<u32>> = permutations.iter().enumerate().map(from_zero).collect::<Result<_>>()?;
        verdict(&images, degree, |i| format!("permutation {}", i + 1))
    }

    /// As [`Regular::check`], for the text of a file of permutations. `base`, `format` and `degree` are the
    /// options of `Group(file=…)`, which few files need.
    ///
    /// ```
    /// # use orbitry::{Regular, Regularity};
    /// assert_eq!(Regular::check_text("()\n(1,2,3)\n(1,3,2)", None, None, None)?, Regularity::Regular(1));
    /// assert_eq!(Regular::check_text("[]", None, None, None)?, Regularity::Regular(0));
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn check_text(
        text: &str,
        base: Option<u64>,
        format: Option<&str>,
        degree: Option<u64>,
    ) -> Result<Regularity> {
        // The empty family, as `find` and `list` print it.
        if matches!(text.trim(), "" | "[]") {
            return Ok(Regularity::Regular(0));
        }
        let read = parse_generators(
            text,
            ReadOptions { base, format: format.map(str::parse).transpose()?, degree },
        )?;
        // The identity in cycles names no point.
        let degree = if read.degree == 0 && degree.is_none() { 1 } else { read.degree };
        let images = if read.degree == 0 { vec![vec![0]; read.images.len()] } else { read.images };
        verdict(&images, degree, |i| format!("permutation {} (line {})", i + 1, read.lines[i]))
    }
}

fn verdict(images: &[Vec<u32>], degree: usize, name: impl Fn(usize) -> String) -> Result<Regularity> {
    if degree == 0 {
        return Err(regular::no_points());
    }
    let reason = match regularity(images, degree) {
        Ok(r) => return Ok(Regularity::Regular(r as u64)),
        Err(Flaw::Repeat(first, second)) => format!("{} repeats {}", name(second), name(first)),
        Err(Flaw::Pair { from, to, count }) => {
            let (total, verb) = (images.len(), if count == 1 { "maps" } else { "map" });
            let expected = match total % degree {
                0 => format!("where r = {} is needed", total / degree),
                _ => format!("and {total} is not a multiple of the {degree} points"),
            };
            format!("{count} of the {total} permutations {verb} {} to {}, {expected}", from + 1, to + 1)
        }
    };
    Ok(Regularity::Irregular(reason))
}
