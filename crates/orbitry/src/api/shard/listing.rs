//! Shards of listings, which are too large to hold in memory.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::ShardId;
use crate::api::{Printing, Structures};
use crate::error::{Error, Result};
use crate::job::Job;
use crate::job::record::{self, Format, Reader, damaged, unreadable, unwritable};
use crate::listing::share::ShardFilter;
use crate::listing::sources::Wanted;

/// The buffers of a merge: for all its files together, and the least and the most for one.
const ALL_BUFFERS: usize = 256 << 20;
const BUFFER: Range<usize> = 4 << 10..256 << 10;
/// The bytes of [`ListingShard::cut`], which ends the body.
const CUT_BYTES: u64 = 16;

/// The file with one machine's part of a listing.
///
/// ```
/// use orbitry::{Family, Job, ListingShard, Printing, Selection, ShardId};
///
/// let (folder, job) = (tempfile::tempdir().unwrap(), Job::new());
/// let necklaces = Family::parse("Colorings(Cyclic(3), 2)")?.structures(&Selection::new(), &job)?;
/// let mut shards = Vec::new();
/// for index in 0..2 {
///     let (path, id) = (folder.path().join(index.to_string()), ShardId::new("necklaces", index, 2)?);
///     ListingShard::write(&path, id, [Ok(necklaces.clone())], &Printing::new(), &job)?;
///     shards.push(ListingShard::read(&path)?);
/// }
/// let mut text = Vec::new();
/// ListingShard::merge(&shards, &mut text, &job)?;
/// assert_eq!(text, b"000\n001\n011\n111\n");
/// # Ok::<(), orbitry::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct ListingShard {
    id: ShardId,
    path: PathBuf,
    label: String,
    /// Where the lines are in the file.
    chunks: Range<u64>,
    cut: [u64; 2],
}

impl ListingShard {
    /// Writes a shard's part of these listings, one after the other, to a file that appears whole or not at
    /// all. `printing` must have no limit.
    pub fn write(
        path: impl AsRef<Path>,
        id: ShardId,
        listings: impl IntoIterator<Item = Result<Structures>>,
        printing: &Printing,
        job: &Job,
    ) -> Result<()> {
        let (path, filter) = (path.as_ref(), ShardFilter::new(id.index, id.count));
        let failed = |cause| unwritable(path, cause);
        record::replace(path, Format::Listing, |out| {
            id.write(out).map_err(failed)?;
            for structures in listings {
                structures?.stream(Wanted::Share(&filter), printing, job, &mut |piece, lines| {
                    out.number(piece).and_then(|()| out.bytes(lines)).map(|()| true).map_err(failed)
                })?;
            }
            filter.cut().into_iter().try_for_each(|number| out.number(number)).map_err(failed)
        })
    }

    /// Whether a file begins as the shard of a listing does, rather than as a [`super::Shard`].
    pub fn recognizes(path: impl AsRef<Path>) -> bool {
        File::open(path).is_ok_and(|file| Format::Listing.begins(file))
    }

    /// Checks the whole of a file, which must then stay as it is until the merge.
    pub fn read(path: impl AsRef<Path>) -> Result<ListingShard> {
        let (path, label) = (path.as_ref(), path.as_ref().display().to_string());
        let read = || {
            let mut input = Reader::open(File::open(path).map_err(unreadable)?, Format::Listing)?;
            let id = ShardId::read(&mut input)?;
            let length = input.left().checked_sub(CUT_BYTES).ok_or_else(damaged)?;
            let mut file = input.0.into_inner();
            let start = file.stream_position().map_err(unreadable)?;
            file.seek(SeekFrom::Start(start + length)).map_err(unreadable)?;
            let mut end = Reader(file.take(CUT_BYTES));
            let (chunks, cut) = (start..start + length, [end.number()?, end.number()?]);
            Ok(ListingShard { id, path: path.into(), label: label.clone(), chunks, cut })
        };
        read().map_err(|error: Error| error.within(&label))
    }

    /// Which shard this is.
    pub fn id(&self) -> &ShardId {
        &self.id
    }

    /// Prints the whole listing in its usual order, from all its shards in any order.
    pub fn merge(shards: &[ListingShard], out: impl Write, job: &Job) -> Result<()> {
        ShardId::require_all(shards.iter().map(|shard| (&shard.id, &*shard.label)))?;
        if let Some(other) = shards.iter().find(|shard| shard.cut != shards[0].cut) {
            let message = format!("{} and {} cut the listing differently", shards[0].label, other.label);
            return Err(Error::input(message).help("compute every shard with the same release of orbitry"));
        }
        let capacity = (ALL_BUFFERS / shards.len()).clamp(BUFFER.start, BUFFER.end);
        let (mut inputs, mut next) = (Vec::new(), BinaryHeap::new());
        for (i, ListingShard { path, chunks, label, .. }) in shards.iter().enumerate() {
            let file = BufReader::with_capacity(capacity, Reopened { path, position: chunks.start });
            let mut input = Reader(file.take(chunks.end - chunks.start));
            next.extend(
                next_piece(&mut input).map_err(|e| e.within(label))?.map(|piece| Reverse((piece, i))),
            );
            inputs.push(input);
        }
        let mut out = BufWriter::with_capacity(BUFFER.end, out);
        let failed = |error| Error::system(format!("cannot write the result: {error}"));
        while let Some(Reverse((_, i))) = next.pop() {
            job.check()?;
            let in_file = |error: Error| error.within(&shards[i].label);
            out.write_all(&inputs[i].bytes().map_err(in_file)?).map_err(failed)?;
            next.extend(next_piece(&mut inputs[i]).map_err(in_file)?.map(|piece| Reverse((piece, i))));
        }
        out.flush().map_err(failed)
    }
}

fn next_piece(input: &mut Reader<impl Read>) -> Result<Option<u64>> {
    (input.left() > 0).then(|| input.number()).transpose()
}

/// A file that is open only while it is read, since there may be more shards than a process can hold open.
struct Reopened<'a> {
    path: &'a Path,
    position: u64,
}

impl Read for Reopened<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = File::open(self.path)?;
        file.seek(SeekFrom::Start(self.position))?;
        file.read(buffer).inspect(|&length| self.position += length as u64)
    }
}
