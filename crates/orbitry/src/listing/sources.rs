//! What is streamed of a catalog: its listing, a shard's pieces of that, or a run of its samples.

use malachite::Natural;
use rustc_hash::FxHashMap;

use super::share::ShardFilter;
use super::sink::Buffer;
use super::stream::{Emit, Stream, Writer};
use super::{Catalog, Chunk, Random, Sink};
use crate::error::Result;

/// The most samples in one piece. The first pieces hold one each, in case they are slow.
const LARGEST_BATCH: u64 = 256;
/// The most orbit sizes that a piece keeps as text.
const KEPT_ENDINGS: usize = 256;

#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    List,
    Share(&'a ShardFilter),
    Samples { count: u64, seed: u64 },
}

/// Adds structures to chunks.
pub trait Encoder<O, C>: Sync {
    fn encode(&self, object: &O, stabilizer: Option<Natural>, chunk: &mut C) -> Result<()>;
    fn wants_stabilizers(&self) -> bool;
    /// Whether each structure becomes its bare line.
    fn is_plain(&self) -> bool {
        false
    }

    /// Whether each structure is a word, and becomes a byte for each letter.
    fn is_letters(&self) -> bool {
        false
    }

    /// As [`Sink::take_line`].
    fn encode_line(&self, _line: &[u8], _stabilizer: &Natural, _chunk: &mut C) -> bool {
        false
    }
}

struct Encoding<'a, 'b, E, C> {
    encoder: &'a E,
    buffer: &'a mut Buffer<'b, C>,
    /// What follows a line, by the order of its stabilizer. Few orders occur, and each costs a long division.
    endings: FxHashMap<u64, Vec<u8>>,
}

impl<O, C: Chunk, E: Encoder<O, C>> Sink<O> for Encoding<'_, '_, E, C> {
    fn take(&mut self, object: &O, stabilizer: Option<Natural>) -> Result<()> {
        self.encoder.encode(object, stabilizer, &mut self.buffer.chunk)?;
        self.buffer.flush_if_full()
    }

    fn check(&mut self) -> Result<()> {
        self.buffer.check()
    }

    fn wants_stabilizers(&self) -> bool {
        self.encoder.wants_stabilizers()
    }

    fn lines(&mut self) -> Option<&mut Vec<u8>> {
        self.buffer.chunk.text().filter(|_| self.encoder.is_plain())
    }

    fn letters(&mut self) -> Option<&mut Vec<u8>> {
        self.buffer.chunk.text().filter(|_| self.encoder.is_letters())
    }

    fn take_line(&mut self, line: &[u8], stabilizer: &Natural) -> Result<bool> {
        let (chunk, order) = (&mut self.buffer.chunk, u64::try_from(stabilizer).ok());
        if let Some((text, ending)) = chunk.text().zip(order.and_then(|order| self.endings.get(&order))) {
            text.extend_from_slice(line);
            text.extend_from_slice(ending);
            return self.buffer.flush_if_full().map(|()| true);
        }
        let end = chunk.bytes() + line.len();
        let is_taken = self.encoder.encode_line(line, stabilizer, chunk);
        if let Some((text, order)) =
            chunk.text().zip(order).filter(|_| is_taken && self.endings.len() < KEPT_ENDINGS)
        {
            self.endings.insert(order, text[end..].to_vec());
        }
        self.buffer.flush_if_full().map(|()| is_taken)
    }

    fn wrote(&mut self) -> Result<()> {
        self.buffer.flush_if_full()
    }
}

impl Wanted<'_> {
    pub fn stream<O: Clone + Send + Sync + 'static, C: Chunk>(
        self,
        catalog: &dyn Catalog<Object = O>,
        encoder: &impl Encoder<O, C>,
        stream: Stream<'_>,
        write: &mut Writer<'_, C>,
    ) -> Result<()> {
        let job = stream.job;
        let Wanted::Samples { count, seed } = self else {
            let cut = |emit: &mut Emit<'_>| match self {
                Wanted::Share(filter) => catalog.stored_pieces(job, &mut |piece| {
                    filter.number(&piece).map_or_else(|| job.check(), |number| emit(number, piece))
                }),
                _ => catalog.pieces(job, &mut |piece| emit(0, piece)),
            };
            return stream.run(
                &cut,
                &|piece, buffer| {
                    catalog.list(piece, job, &mut Encoding { encoder, buffer, endings: FxHashMap::default() })
                },
                write,
            );
        };
        let sampler = job.run(|| catalog.sampler(job))?;
        // A piece is the number of its first sample, in two halves, and the number of its samples.
        let cut = |emit: &mut Emit<'_>| {
            let mut first = 0;
            while first < count {
                let len = (first / 64).clamp(1, LARGEST_BATCH).min(count - first);
                emit(0, vec![(first >> 32) as u32, first as u32, len as u32])?;
                first += len;
            }
            Ok(())
        };
        let fill = |piece: &[u32], buffer: &mut Buffer<'_, C>| {
            let (first, mut out) = (
                u64::from(piece[0]) << 32 | u64::from(piece[1]),
                Encoding { encoder, buffer, endings: FxHashMap::default() },
            );
            (first..first + u64::from(piece[2])).try_for_each(|index| {
                out.buffer.check()?;
                out.take(&sampler(&mut Random::new(seed, index), job)?, None)
            })
        };
        stream.run(&cut, &fill, write)
    }
}
