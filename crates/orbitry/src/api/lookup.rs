//! The `lookup` verb.

use std::fmt;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use super::Integer;
use crate::error::Result;
use crate::job::Job;
use crate::lookup::{Hit, Query, database, online};
use crate::sort::SharedSort;

/// The On-Line Encyclopedia of Integer Sequences, as its files or as its search.
#[derive(Debug, Clone)]
pub struct Oeis {
    source: Source,
    timeout: Duration,
}

#[derive(Debug, Clone)]
enum Source {
    Files(Vec<PathBuf>),
    Url(String),
}

impl Oeis {
    /// The address of the OEIS itself.
    pub const URL: &'static str = "https://oeis.org";

    /// The files `stripped` and `names`, gzipped or not, or a folder that holds them. `names` is optional,
    /// and is found by itself beside `stripped`.
    pub fn files(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Oeis {
        Oeis::new(Source::Files(paths.into_iter().map(Into::into).collect()))
    }

    /// The JSON search at a base URL, such as [`Oeis::URL`].
    pub fn online(url: impl Into<String>) -> Oeis {
        Oeis::new(Source::Url(url.into()))
    }

    fn new(source: Source) -> Oeis {
        Oeis { source, timeout: Duration::from_secs(20) }
    }

    /// Waits this long for each reply, instead of 20 seconds.
    pub fn timeout(mut self, timeout: Duration) -> Oeis {
        self.timeout = timeout;
        self
    }

    /// The entries that hold `counts`, which are those of the sizes from `first_size` on, best first.
    /// An entry may have other leading zeros, another offset or fewer terms.
    ///
    /// ```
    /// use orbitry::{Integer, Job, Oeis};
    ///
    /// let folder = tempfile::tempdir().unwrap();
    /// std::fs::write(folder.path().join("stripped"), "A000079 ,1,2,4,8,16,32,64,\n").unwrap();
    /// let counts = [0, 2, 4, 8, 16].map(Integer::from);
    /// let found = Oeis::files([folder.path()]).lookup(0, &counts, &Job::new())?;
    /// assert_eq!(found[0].id(), "A000079");
    /// assert_eq!(found[0].sizes(), 1..=4);
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn lookup(&self, first_size: u64, counts: &[Integer], job: &Job) -> Result<Vec<OeisMatch>> {
        job.run(|| {
            let query = Query::new(first_size, counts.iter().map(Integer::to_string).collect())?;
            let mut hits = match &self.source {
                Source::Files(paths) => database::search(paths, &query, job)?,
                Source::Url(url) => online::search(url, self.timeout, &query, job)?,
            };
            hits.shared_sort_by_key(|hit| hit.alignment.penalty);
            Ok(hits.into_iter().map(OeisMatch).collect())
        })
    }
}

/// An entry that holds the counts. It prints as `A000079 n=1..4 a(1..4) Powers of 2`.
#[derive(Debug, Clone)]
pub struct OeisMatch(Hit);

impl OeisMatch {
    /// The entry's A-number, such as `A000079`.
    pub fn id(&self) -> String {
        format!("A{:06}", self.0.number)
    }

    /// The entry's name, unless the file `names` is missing.
    pub fn name(&self) -> Option<&str> {
        self.0.name.as_deref()
    }

    /// The first and the last size whose count was compared, and agrees.
    pub fn sizes(&self) -> RangeInclusive<u64> {
        let alignment = self.0.alignment;
        alignment.first_size..=alignment.first_size + (alignment.length as u64 - 1) * alignment.step
    }

    /// The distance between those sizes: 1, unless the entry leaves out zeros between them.
    pub fn step(&self) -> u64 {
        self.0.alignment.step
    }

    /// How many of the entry's terms come before the count of the first of those sizes.
    pub fn position(&self) -> usize {
        self.0.alignment.position
    }

    /// The index of the entry's first term. The search gives it, and the files do not.
    pub fn offset(&self) -> Option<i64> {
        self.0.offset
    }
}

impl fmt::Display for OeisMatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (first, last) = self.sizes().into_inner();
        match self.step() {
            1 => write!(f, "{} n={first}..{last}", self.id())?,
            step => write!(f, "{} n={first},{}..{last}", self.id(), first + step)?,
        }
        let start = self.position() as i128 + self.offset().map_or(1, i128::from);
        let kind = if self.offset().is_some() { "a" } else { "terms" };
        write!(f, " {kind}({start}..{})", start + self.0.alignment.length as i128 - 1)?;
        self.name().map_or(Ok(()), |name| write!(f, " {name}"))
    }
}
