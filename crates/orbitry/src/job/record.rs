//! The container of shards and checkpoints: a line that names the format, a body, a length and a checksum.
//! docs/cluster.md gives the layouts.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Take, Write};
use std::path::Path;

use crate::error::{Error, Result};
use crate::files::output::write_whole;
pub use crate::files::output::{check_writable, unwritable};

/// The version that is written. Every earlier one must stay readable.
const VERSION: u64 = 1;
/// The length and the checksum.
const TRAILER_BYTES: u64 = 12;
const LONGEST_FIRST_LINE: u64 = 40;
const BUFFER_BYTES: usize = 1 << 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Shard,
    Listing,
    Checkpoint,
}

impl Format {
    fn word(self) -> &'static str {
        match self {
            Format::Shard => "shard",
            Format::Listing => "listing",
            Format::Checkpoint => "checkpoint",
        }
    }

    fn description(self) -> &'static str {
        match self {
            Format::Shard => "a shard of a count",
            Format::Listing => "a shard of a listing",
            Format::Checkpoint => "a checkpoint",
        }
    }

    /// Whether `input` claims to have this format, in any version.
    pub fn begins(self, mut input: impl Read) -> bool {
        let claim = format!("orbitry {} ", self.word());
        let mut start = vec![0; claim.len()];
        input.read_exact(&mut start).is_ok() && start == claim.as_bytes()
    }
}

/// In the name of a job, this and a checksum end it if its laws include files.
pub(crate) const INCLUDED: &str = " # included ";

/// The name that a job had before names told of included files.
pub(crate) fn without_included(name: &str) -> &str {
    let is_checksum = |word: &str| word.len() == 8 && word.bytes().all(|digit| digit.is_ascii_hexdigit());
    name.rsplit_once(INCLUDED).filter(|parts| is_checksum(parts.1)).map_or(name, |parts| parts.0)
}

/// Keeps the length and the checksum of what passes through.
pub struct Writer<W> {
    out: W,
    length: u64,
    checksum: crc32fast::Hasher,
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write_all(bytes)?;
        self.length += bytes.len() as u64;
        self.checksum.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

impl Writer<io::Sink> {
    /// A writer that only keeps the checksum.
    pub fn digest() -> Self {
        Writer { out: io::sink(), length: 0, checksum: crc32fast::Hasher::new() }
    }
}

impl<W: Write> Writer<W> {
    pub fn begin(out: W, format: Format) -> io::Result<Self> {
        let mut writer = Writer { out, length: 0, checksum: crc32fast::Hasher::new() };
        writeln!(writer, "orbitry {} {VERSION}", format.word())?;
        Ok(writer)
    }

    pub fn number(&mut self, number: u64) -> io::Result<()> {
        self.write_all(&number.to_le_bytes())
    }

    pub fn numbers(&mut self, numbers: &[u64]) -> io::Result<()> {
        self.number(numbers.len() as u64)?;
        numbers.chunks(BUFFER_BYTES / 8).try_for_each(|chunk| {
            self.write_all(&chunk.iter().flat_map(|number| number.to_le_bytes()).collect::<Vec<_>>())
        })
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.number(bytes.len() as u64)?;
        self.write_all(bytes)
    }

    pub fn checksum(&self) -> u32 {
        self.checksum.clone().finalize()
    }

    pub fn end(mut self) -> io::Result<W> {
        self.number(self.length)?;
        let checksum = self.checksum();
        self.out.write_all(&checksum.to_le_bytes())?;
        Ok(self.out)
    }
}

/// Reads a body, and never past its end.
pub struct Reader<R>(pub Take<R>);

pub fn damaged() -> Error {
    Error::input("it is damaged: its contents do not fit together")
}

pub fn unreadable(cause: io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::UnexpectedEof => damaged(),
        io::ErrorKind::NotFound | io::ErrorKind::PermissionDenied | io::ErrorKind::IsADirectory => {
            Error::input(format!("cannot read it: {cause}"))
        }
        _ => Error::system(format!("cannot read it: {cause}")),
    }
}

impl<R: Read + Seek> Reader<R> {
    /// Checks the whole of `input`, which must have this format, and goes to its body.
    pub fn open(mut input: R, format: Format) -> Result<Reader<R>> {
        let mut start = Vec::new();
        input.by_ref().take(LONGEST_FIRST_LINE).read_to_end(&mut start).map_err(unreadable)?;
        let body = first_line(&start, format)?;
        let length = input.seek(SeekFrom::End(0)).map_err(unreadable)?;
        let cut_off = || Error::input("it is cut off, or its end is damaged");
        let end = length.checked_sub(TRAILER_BYTES).filter(|&end| end >= body).ok_or_else(cut_off)?;
        let (mut stated, mut checksum) = ([0; 8], [0; 4]);
        input.seek(SeekFrom::Start(end)).map_err(unreadable)?;
        input.read_exact(&mut stated).and_then(|()| input.read_exact(&mut checksum)).map_err(unreadable)?;
        if u64::from_le_bytes(stated) != end {
            return Err(cut_off());
        }
        input.rewind().map_err(unreadable)?;
        let mut digest = Writer::digest();
        let mut checked = io::BufReader::with_capacity(BUFFER_BYTES, input.by_ref().take(end + 8));
        io::copy(&mut checked, &mut digest).map_err(unreadable)?;
        if digest.checksum() != u32::from_le_bytes(checksum) {
            return Err(Error::input("it is damaged: its checksum is wrong"));
        }
        input.seek(SeekFrom::Start(body)).map_err(unreadable)?;
        Ok(Reader(input.take(end - body)))
    }
}

/// Checks the first line, and gives where the body starts.
fn first_line(start: &[u8], format: Format) -> Result<u64> {
    let claim = format!("orbitry {} ", format.word());
    let line = start.strip_prefix(claim.as_bytes()).map(String::from_utf8_lossy);
    let Some((version, _)) = line.as_ref().and_then(|line| line.split_once('\n')) else {
        let other =
            [Format::Shard, Format::Listing, Format::Checkpoint].into_iter().find(|f| f.begins(start));
        return Err(Error::input(match other {
            Some(other) if other != format => {
                format!("it is {}, not {}", other.description(), format.description())
            }
            None if !claim.as_bytes().starts_with(start) => format!("it is not {}", format.description()),
            _ => "it is cut off, or its first line is damaged".into(),
        }));
    };
    match version.parse::<u64>() {
        Ok(1..=VERSION) => Ok((claim.len() + version.len() + 1) as u64),
        Ok(later) if later > VERSION => {
            Err(Error::input(format!("its format has version {later}, from a later release"))
                .help("update orbitry"))
        }
        _ => Err(Error::input("it is damaged: its first line is wrong")),
    }
}

impl<R: Read> Reader<R> {
    pub fn left(&self) -> u64 {
        self.0.limit()
    }

    pub fn number(&mut self) -> Result<u64> {
        let mut bytes = [0; 8];
        self.0.read_exact(&mut bytes).map_err(unreadable)?;
        Ok(u64::from_le_bytes(bytes))
    }

    pub fn numbers(&mut self) -> Result<Vec<u64>> {
        Ok(self.items(8)?.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes)).collect())
    }

    pub fn bytes(&mut self) -> Result<Vec<u8>> {
        self.items(1)
    }

    pub fn text(&mut self) -> Result<String> {
        String::from_utf8(self.bytes()?).map_err(|_| damaged())
    }

    /// A number, and then that many of what `item` reads.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.number()?).map(|_| item(self)).collect()
    }

    fn items(&mut self, width: u64) -> Result<Vec<u8>> {
        let length = self.number()?.saturating_mul(width);
        if length > self.left() {
            return Err(damaged());
        }
        let mut bytes = vec![0; length as usize];
        self.0.read_exact(&mut bytes).map_err(unreadable)?;
        Ok(bytes)
    }

    pub fn end(self) -> Result<()> {
        if self.left() == 0 { Ok(()) } else { Err(damaged()) }
    }
}

/// Writes a whole file of this format in the place of `path`.
pub fn replace(
    path: &Path,
    format: Format,
    body: impl FnOnce(&mut Writer<BufWriter<&mut File>>) -> Result<()>,
) -> Result<()> {
    let failed = |cause| unwritable(path, cause);
    check_writable(path)?;
    write_whole(path, |file| {
        let mut writer =
            Writer::begin(BufWriter::with_capacity(BUFFER_BYTES, file), format).map_err(failed)?;
        body(&mut writer)?;
        writer.end().and_then(|mut out| out.flush()).map_err(failed)
    })
}
