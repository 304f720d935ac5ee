//! One shard's pieces of a listing.

use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, PoisonError};

use super::stream::{Rewrite, Source, Stream};
use super::{Catalog, Piece, Sink};
use crate::error::Result;
use crate::job::Job;

/// Begins the chunk that announces a piece, by its number. No line of a listing has this character.
const HEADING: char = '\0';

/// Takes whole lines, and the number of their piece.
pub type PieceWriter<'a> = dyn FnMut(u64, &[u8]) -> Result<()> + Send + 'a;

/// Numbers the pieces of one or more listings, and picks those of a shard.
pub struct Dealer {
    index: u64,
    count: u64,
    /// The number of pieces so far, those of the other shards included, and their checksum.
    cut: Mutex<(u64, crc32fast::Hasher)>,
}

impl Dealer {
    pub fn new(index: u64, count: u64) -> Dealer {
        Dealer { index, count, cut: Mutex::default() }
    }

    /// Passes the shard's lines of one more listing to `write`, in order.
    pub fn stream(
        &self,
        catalog: &dyn Catalog,
        rewrite: Option<&Rewrite<'_>>,
        job: &Job,
        write: &mut PieceWriter<'_>,
    ) -> Result<()> {
        let spare_headings = |line: &str| match rewrite {
            Some(rewrite) if !line.starts_with(HEADING) => rewrite(line),
            _ => Ok(line.to_string()),
        };
        let rewrite = rewrite.map(|_| &spare_headings as &Rewrite<'_>);
        let mut number = 0;
        let stream = Stream { job, stopped: &AtomicBool::new(false), limit: None, rewrite };
        stream.run(&Dealt { dealer: self, catalog }, &mut |chunk| match chunk {
            [first, digits @ .., b'\n'] if *first == HEADING as u8 => {
                number = digits.iter().fold(0, |number, digit| 10 * number + u64::from(digit - b'0'));
                Ok(())
            }
            lines => write(number, lines),
        })
    }

    /// The number of pieces and their checksum, on which all the shards must agree.
    pub fn cut(self) -> [u64; 2] {
        let (pieces, checksum) = self.cut.into_inner().unwrap_or_else(PoisonError::into_inner);
        [pieces, checksum.finalize().into()]
    }

    /// Each round gives every shard a piece, from a scrambled start: the sizes of a search tree's pieces have
    /// short periods, which a plain deal would fall in step with. This is part of the file format.
    fn owns(&self, number: u64) -> bool {
        let mixed = (number / self.count).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let start = (mixed ^ mixed >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        (number + start) % self.count == self.index
    }
}

struct Dealt<'a> {
    dealer: &'a Dealer,
    catalog: &'a dyn Catalog,
}

impl Source for Dealt<'_> {
    /// A piece is the catalog's, and then its number in two halves.
    fn pieces(&self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        let (pieces, checksum) = &mut *self.dealer.cut.lock().unwrap_or_else(PoisonError::into_inner);
        let mut bytes = Vec::new();
        self.catalog.pieces(job, &mut |mut piece| {
            let number = std::mem::replace(pieces, *pieces + 1);
            piece.extend([(number >> 32) as u32, number as u32]);
            bytes.clear();
            bytes.extend(piece.iter().flat_map(|word| word.to_le_bytes()));
            checksum.update(&bytes);
            if self.dealer.owns(number) { emit(piece) } else { job.check() }
        })
    }

    fn list(&self, piece: &[u32], job: &Job, out: &mut Sink<'_>) -> Result<()> {
        let (piece, &[high, low]) = piece.split_last_chunk().expect("the number was added");
        // The sink is empty between pieces, so the heading is a chunk of its own.
        out.line(format!("{HEADING}{}", u64::from(high) << 32 | u64::from(low)))?;
        out.flush()?;
        self.catalog.list(piece, job, out)
    }
}
