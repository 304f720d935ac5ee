//! What every listing shares: the interface of the engines, and the driver that streams their lines.
//!
//! Engines deal in lines of text alone. A line's tree of values and its orbit size are read back from it
//! on demand, so a plain listing pays for neither.

pub mod background;
mod scan;
pub mod share;
mod sink;
pub mod sources;
pub mod stream;
mod value;

use malachite::Natural;

pub use crate::arith::random::Random;
pub use sink::Sink;
pub use value::Value;

use crate::error::Result;
use crate::job::Job;

/// Which structures of a family are wanted, and how they are written.
#[derive(Debug, Clone, Default)]
pub struct Request {
    pub size: u64,
    pub labeled: bool,
    /// The markers whose exponent is fixed: a position among the family's markers, and the exponent. No
    /// marker comes twice.
    pub fixed: Vec<(usize, u64)>,
    /// Lines are in nauty's graph6 (digraph6 for directed graphs). A family that has no such form fails
    /// when its catalog is made.
    pub graph6: bool,
}

/// A part of a listing, named in the engine's own terms: usually a prefix of its search tree.
pub type Piece = Vec<u32>;

/// The structures that one [`Request`] selects. Making a catalog is cheap: tables that only some verbs
/// need are built when those are called.
///
/// A line is UTF-8 without a line end. One that comes from the user has no white space around it, and
/// may be anything: the error gives the reason, and the caller adds the line's number.
pub trait Catalog: Send + Sync {
    /// Passes the listing's pieces to `emit`, lazily and in order. The cut follows from the request alone.
    ///
    /// Threads and shards take whole pieces, so a long listing should have thousands, at best of about a
    /// millisecond each. Empty ones do no harm, and there may be too many to finish. This is called once
    /// for a listing, before [`Catalog::list`], so it is the place to admit the work and build tables.
    fn pieces(&self, _job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        emit(Piece::new())
    }

    /// Writes the lines of one piece. Several threads call this at once, and none of them is one of
    /// rayon's. An error from `out` must be passed on: it is how a listing is stopped.
    fn list(&self, piece: &[u32], job: &Job, out: &mut Sink<'_>) -> Result<()>;

    /// Prepares to draw structures. Fails if there is none.
    fn sampler(&self, job: &Job) -> Result<Box<dyn Sampler + '_>>;

    /// The line that the listing has for this structure's class.
    fn canon(&self, line: &str, job: &Job) -> Result<String>;

    /// The tree of values of one of this catalog's own lines.
    fn value(&self, line: &str) -> Result<Value>;

    /// The number of labeled structures that one of this catalog's own lines stands for: 1 if the request
    /// is labeled.
    fn orbit_size(&self, line: &str, job: &Job) -> Result<Natural>;

    /// Where `rank` and `unrank` keep the lines that they have scanned, so that many calls cost one listing.
    fn memo(&self) -> Option<&Memo> {
        None
    }

    /// The position in the listing, from 0, of the class of any structure.
    fn rank(&self, line: &str, job: &Job) -> Result<Natural> {
        scan::rank(self, line, job)
    }

    /// The line at a position of the listing.
    fn unrank(&self, rank: &Natural, job: &Job) -> Result<String> {
        scan::unrank(self, rank, job)
    }
}

/// Draws structures exactly uniformly. Several threads share it.
pub trait Sampler: Send + Sync {
    /// A line as the listing has it, which depends on `random` alone.
    fn sample(&self, random: &mut Random, job: &Job) -> Result<String>;
}

impl<F: Fn(&mut Random, &Job) -> Result<String> + Send + Sync> Sampler for F {
    fn sample(&self, random: &mut Random, job: &Job) -> Result<String> {
        self(random, job)
    }
}

pub use scan::{Memo, for_each_line, past_the_end, rank as rank_by_scan, unrank as unrank_by_scan};

/// The whole listing, for tests.
#[cfg(test)]
pub fn all_lines(catalog: &dyn Catalog) -> Result<Vec<String>> {
    let mut lines = Vec::new();
    for_each_line(catalog, &Job::new(), |line| {
        lines.push(line.to_string());
        Ok(std::ops::ControlFlow::<()>::Continue(()))
    })?;
    Ok(lines)
}

/// Asserts by a seeded chi-squared test that samples are spread evenly over the listing's lines.
#[cfg(test)]
pub fn assert_uniform(catalog: &dyn Catalog, draws_per_line: usize) {
    let job = Job::new();
    let lines = all_lines(catalog).unwrap();
    let mut seen: std::collections::HashMap<_, _> = lines.iter().map(|line| (line.clone(), 0.0)).collect();
    let sampler = catalog.sampler(&job).unwrap();
    for index in 0..lines.len() * draws_per_line {
        let line = sampler.sample(&mut Random::new(1, index as u64), &job).unwrap();
        *seen.get_mut(&line).unwrap_or_else(|| panic!("`{line}` was drawn but is not listed")) += 1.0;
    }
    let (mean, freedom) = (draws_per_line as f64, lines.len() as f64 - 1.0);
    let chi_squared: f64 = seen.values().map(|count: &f64| (count - mean).powi(2) / mean).sum();
    let bound = freedom + 5.0 * (2.0 * freedom).sqrt() + 8.0;
    assert!(chi_squared < bound, "chi-squared is {chi_squared} on {} lines", lines.len());
}
