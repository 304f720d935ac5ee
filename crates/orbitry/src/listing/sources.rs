//! The two sources of lines: a catalog's listing, and a run of its samples.

use super::stream::{Source, Stream, Writer};
use super::{Catalog, Piece, Random, Sampler, Sink};
use crate::error::Result;
use crate::job::Job;

/// The most samples in one piece. The first pieces hold one each, in case they are slow.
const LARGEST_BATCH: u64 = 256;

/// Which lines of a catalog are streamed.
#[derive(Debug, Clone, Copy)]
pub enum Wanted {
    List,
    Samples { count: u64, seed: u64 },
}

impl Wanted {
    pub fn stream(self, catalog: &dyn Catalog, stream: Stream<'_>, write: &mut Writer<'_>) -> Result<()> {
        match self {
            Wanted::List => stream.run(&Everything(catalog), write),
            Wanted::Samples { count, seed } => {
                let sampler = stream.job.run(|| catalog.sampler(stream.job))?;
                stream.run(&Draws { sampler: &*sampler, seed, count }, write)
            }
        }
    }
}

/// Every line of a catalog.
struct Everything<'a>(&'a dyn Catalog);

impl Source for Everything<'_> {
    fn pieces(&self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        self.0.pieces(job, emit)
    }

    fn list(&self, piece: &[u32], job: &Job, out: &mut Sink<'_>) -> Result<()> {
        self.0.list(piece, job, out)
    }
}

/// The first `count` samples of a seed.
struct Draws<'a> {
    sampler: &'a dyn Sampler,
    seed: u64,
    count: u64,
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
