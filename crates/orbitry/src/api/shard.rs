//! Jobs that are cut into shards, and merged.

mod listing;

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, Write};
use std::path::Path;

pub use self::listing::ListingShard;
use crate::error::{Error, Result};
use crate::job::record::{self, Format, Reader, Writer, damaged, unreadable, unwritable};
use crate::job::{Job, Tally, excerpt};
use crate::sort::SharedSort;

/// The most shards of one job.
const MAX_SHARDS: u64 = 1_000_000;
/// The most missing shards that an error names.
const MAX_NAMED: usize = 20;

/// Which shard of which job: shard `index` of `count`, from 0.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ShardId {
    name: String,
    index: u64,
    count: u64,
}

impl ShardId {
    /// `name` must tell the job's question from any other, since only shards with equal names are merged.
    pub fn new(name: impl Into<String>, index: u64, count: u64) -> Result<ShardId> {
        if !(1..=MAX_SHARDS).contains(&count) {
            return Err(Error::input(format!("the number of shards must be from 1 to {MAX_SHARDS}")));
        }
        if index >= count {
            return Err(Error::input(format!("there is no shard {index}/{count}"))
                .help(format!("shards are numbered from 0 to {}", count - 1)));
        }
        Ok(ShardId { name: name.into(), index, count })
    }

    /// The job's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    fn write(&self, out: &mut Writer<impl Write>) -> io::Result<()> {
        out.bytes(self.name.as_bytes())?;
        out.number(self.index)?;
        out.number(self.count)
    }

    fn read(input: &mut Reader<impl Read>) -> Result<ShardId> {
        ShardId::new(input.text()?, input.number()?, input.number()?).map_err(|_| damaged())
    }

    /// Checks that these, each with what errors call it, are all the shards of one job.
    fn require_all<'a>(shards: impl Iterator<Item = (&'a ShardId, &'a str)> + Clone) -> Result<()> {
        // The job that most shards belong to, so that the error names the odd one.
        let mut jobs: Vec<_> = shards.clone().collect();
        jobs.shared_sort_by_key(|&(id, _)| (&id.name, id.count));
        let groups = jobs.chunk_by(|a, b| (&a.0.name, a.0.count) == (&b.0.name, b.0.count));
        let Some(&[(job, usual), ..]) = groups.min_by_key(|group| std::cmp::Reverse(group.len())) else {
            return Err(Error::input("there are no shards to merge"));
        };
        let mut found: Vec<Option<&str>> = vec![None; job.count as usize];
        for (ShardId { name, index, count }, label) in shards {
            let fault = if *name != job.name {
                format!("{label} belongs to another job: `{}`, not `{}`", excerpt(name), excerpt(&job.name))
            } else if *count != job.count {
                format!("{label} is one of {count} shards, but {usual} is one of {}", job.count)
            } else if let Some(first) = found[*index as usize].replace(label) {
                format!("shard {index}/{count} is repeated: {first} and {label}")
            } else {
                continue;
            };
            return Err(Error::input(fault));
        }
        let missing: Vec<usize> = (0..found.len()).filter(|&index| found[index].is_none()).collect();
        let named: Vec<_> = missing.iter().take(MAX_NAMED).map(|i| format!("{i}/{}", job.count)).collect();
        let named = named.join(", ");
        match missing.len() {
            0 => Ok(()),
            1 => Err(Error::input(format!("shard {named} is missing"))),
            2..=MAX_NAMED => Err(Error::input(format!("shards {named} are missing"))),
            all => Err(Error::input(format!("shards {named} and {} more are missing", all - MAX_NAMED))),
        }
    }
}

/// One machine's part of a count.
///
/// ```
/// use orbitry::{Family, Job, Query, Shard, ShardId};
///
/// let (magmas, job) = (Family::parse("Magma")?, Job::new());
/// let count = |job: &Job| magmas.count(&Query::new().size(12), job);
/// let mut shards = Vec::new();
/// for index in 0..3 {
///     let sent = Shard::compute(ShardId::new("magmas of order 12", index, 3)?, &job, count)?.to_bytes();
///     shards.push(Shard::from_bytes(&sent)?);
/// }
/// assert_eq!(Shard::merge(shards, &job, count)?, count(&job)?);
/// # Ok::<(), orbitry::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Shard {
    id: ShardId,
    /// What errors call it: its path, if it has one.
    label: String,
    tallies: Vec<Tally>,
}

impl Shard {
    /// Does a shard's part of the work of `verb`, which must use the job that it is given. The verb is cut
    /// short once that part is done, and its result is dropped.
    pub fn compute<T, E>(
        id: ShardId,
        job: &Job,
        verb: impl FnOnce(&Job) -> Result<T, E>,
    ) -> Result<Shard, E> {
        let tallies = job.run_shard(id.index, id.count, verb)?;
        Ok(Shard::new(id, tallies))
    }

    fn new(id: ShardId, tallies: Vec<Tally>) -> Shard {
        Shard { label: format!("shard {}/{}", id.index, id.count), id, tallies }
    }

    /// As [`Shard::compute`], into a file that appears whole or not at all. A path that cannot be written
    /// is refused before the work.
    pub fn compute_to<T, E: From<Error>>(
        path: impl AsRef<Path>,
        id: ShardId,
        job: &Job,
        verb: impl FnOnce(&Job) -> Result<T, E>,
    ) -> Result<(), E> {
        let path = path.as_ref();
        record::check_writable(path)?;
        let shard = Shard::compute(id, job, verb)?;
        Ok(record::replace(path, Format::Shard, |out| shard.encode(out).map_err(|e| unwritable(path, e)))?)
    }

    /// The result of the verb that the shards were computed for, from all of them in any order. Whatever
    /// they did not share is computed here.
    pub fn merge<T, E: From<Error>>(
        mut shards: Vec<Shard>,
        job: &Job,
        verb: impl FnOnce(&Job) -> Result<T, E>,
    ) -> Result<T, E> {
        ShardId::require_all(shards.iter().map(|shard| (&shard.id, &*shard.label)))?;
        shards.shared_sort_by_key(|shard| shard.id.index);
        verb(&job.merging(shards.into_iter().map(|shard| (shard.label, shard.tallies.into())).collect()))
    }

    /// Which shard this is.
    pub fn id(&self) -> &ShardId {
        &self.id
    }

    /// The contents of its file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let out = Writer::begin(Vec::new(), Format::Shard);
        out.and_then(|mut out| self.encode(&mut out).and_then(|()| out.end()))
            .expect("a vector takes any bytes")
    }

    /// Checks and reads what [`Shard::to_bytes`] gave, in this release or an earlier one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Shard> {
        Shard::decode(Cursor::new(bytes)).map_err(|error| error.within("a shard"))
    }

    /// Checks and reads a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Shard> {
        let label = path.as_ref().display().to_string();
        let shard = File::open(path).map_err(unreadable).and_then(|file| Shard::decode(BufReader::new(file)));
        shard.map_err(|error| error.within(&label)).map(|shard| Shard { label, ..shard })
    }

    fn encode(&self, out: &mut Writer<impl Write>) -> io::Result<()> {
        self.id.write(out)?;
        out.number(self.tallies.len() as u64)?;
        self.tallies.iter().try_for_each(|tally| tally.write(out))
    }

    fn decode(input: impl Read + Seek) -> Result<Shard> {
        let mut input = Reader::open(input, Format::Shard)?;
        let (id, tallies) = (ShardId::read(&mut input)?, input.list(Tally::read)?);
        input.end().map(|()| Shard::new(id, tallies))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::api::Question;

    /// The bytes of the length and the checksum, which end a file.
    const SEAL: usize = 12;

    #[test]
    fn results_that_do_not_fit_their_job_are_refused_behind_a_right_checksum() {
        let (job, mut refused) = (Job::new(), 0);
        let question = Question::named("count --size=0..30 -- Mapping").unwrap();
        let id = ShardId::new(question.name(), 0, 1).unwrap();
        let shard = Shard::compute(id, &job, |job| question.answer(job)).unwrap().to_bytes();
        for place in (0..shard.len() - SEAL).step_by(23) {
            let mut bytes = shard[..shard.len() - SEAL + 8].to_vec();
            bytes[place] ^= 1;
            bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
            let Ok(changed) = Shard::from_bytes(&bytes) else { continue };
            let merged = Shard::merge(vec![changed], &job, |job| question.answer(job));
            refused += usize::from(merged.is_err_and(|error| error.to_string().contains("damaged")));
        }
        // Small counts need only some of the primes, so many changes do no harm.
        assert!(refused > 20, "only {refused} were refused");
    }
}
