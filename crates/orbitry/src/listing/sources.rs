//! The two sources of lines: a catalog's listing, and a run of its samples.

use super::stream::Source;
use super::{Catalog, Piece, Random, Sampler, Sink};
use crate::error::Result;
use crate::job::Job;

/// The most samples in one piece. The first pieces hold one each, in case they are slow.
const LARGEST_BATCH: u64 = 256;

/// Every line of a catalog.
pub struct Everything<'a>(pub &'a dyn Catalog);

impl Source for Everything<'_> {
    fn pieces(&self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        self.0.pieces(job, emit)
    }

    fn list(&self, piece: &[u32], job: &Job, out: &mut Sink<'_>) -> Result<()> {
        self.0.list(piece, job, out)
    }
}

/// The first `count` samples of a seed.
pub struct Draws<'a> {
    pub sampler: &'a dyn Sampler,
    pub seed: u64,
    pub count: u64,
}

impl Source for Draws<'_> {
    /// A piece is the number of its first sample, in two halves, and the number of its samples.
    fn pieces(&self, _: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        let mut first = 0;
        while first < self.count {
            let len = (first / 64).clamp(1, LARGEST_BATCH).min(self.count - first);
            emit(vec![(first >> 32) as u32, first as u32, len as u32])?;
            first += len;
        }
        Ok(())
    }

    fn list(&self, piece: &[u32], job: &Job, out: &mut Sink<'_>) -> Result<()> {
        let first = u64::from(piece[0]) << 32 | u64::from(piece[1]);
        (first..first + u64::from(piece[2])).try_for_each(|index| {
            out.check()?;
            out.line(self.sampler.sample(&mut Random::new(self.seed, index), job)?)
        })
    }
}
