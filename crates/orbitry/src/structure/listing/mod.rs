//! Listing, sampling and canonical forms for one signature and size.

mod by_points;
mod by_rows;
mod canon;
mod least;
mod orbits;
mod refine;
mod sample;
#[cfg(test)]
mod tests;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Factorial;
use malachite::base::num::basic::traits::One;

use self::canon::canonical;
use self::least::Least;
use self::orbits::Classes;
use self::sample::Symmetries;
use super::labeled::{EMPTY, Frame, HOLDS, Search, Table, Visitor};
use super::signature::{Arrows, Kind};
use super::{Part, Signature};
use crate::error::{Error, Result};
use crate::job::{Cost, Job};
use crate::listing::{Catalog, Memo, Piece, Random, Request, Sampler, Sink, Value};

/// Up to this size a class is shown by its least word, which listing finds anyway. Above it, finding that
/// word for a given structure can take too long, and refinement picks the word. Changing it changes lines.
const MAX_SIZE_FOR_LEAST_WORDS: usize = 10;
/// A piece leaves the last cells open, as many as have at most this many values together.
const PIECE_WORDS: u64 = 1 << 14;
/// Unless it is forced, the search for a connected sample gives up after drawing this many cells.
const MAX_REJECTED_CELLS: usize = 200_000_000;

/// The structures of a signature that a [`Request`] selects.
pub struct StructureCatalog {
    frame: Frame,
    request: Request,
    connected: bool,
    /// For each fixed marker, how many of the tuples that are free to choose have it. `None` if the
    /// selection is empty.
    quotas: Option<Vec<(usize, u64)>>,
    memo: Memo,
}

impl Signature {
    /// Whether a structure is a set of connected ones, so that `Connected` has a meaning for each structure.
    pub fn has_components(&self) -> bool {
        let stays_apart = |part: &Part| match part.kind {
            Kind::Operation { .. } => part.arity == 1,
            Kind::Relation { arrows, .. } => part.arity > 0 && arrows != Arrows::One,
        };
        !self.opposite && self.parts.iter().all(stays_apart)
    }
}

impl Frame {
    /// The number of classes into which the tuples, and the arrows of the operations, join the points.
    fn components(&self, word: &[u32]) -> usize {
        let (mut classes, mut count) = (Classes::discrete(self.n), self.n);
        for (cell, &value) in word.iter().enumerate().filter(|(_, value)| **value != EMPTY) {
            if let [first, others @ ..] = self.arguments(cell) {
                let others = others.iter().copied().chain((value != HOLDS).then_some(value));
                count -= others.filter(|&point| classes.join(*first, point)).count();
            }
        }
        count
    }

    /// Whether the structure has just one component.
    pub fn is_connected(&self, table: &Table) -> bool {
        self.components(&table.0) == 1
    }
}

impl StructureCatalog {
    /// With `connected`, the catalog of `Connected(signature)`.
    pub fn new(signature: &Signature, connected: bool, request: &Request, job: &Job) -> Result<Self> {
        if connected && !signature.has_components() {
            return Err(Error::input(
                "`Connected` has nothing to list here: these structures are not sets of connected ones",
            )
            .help("it takes relations of arity 1 or more and unary operations, without `tournament` or `opposite`"));
        }
        let frame = Frame::new(signature, request.size, job)?;
        if request.graph6 && !frame.has_graph6() {
            return Err(Error::input("graph6 is for structures that consist of one binary relation"));
        }
        let least = signature.least_weight(request.size);
        let mut quotas = Some(Vec::new());
        for &(marker, exponent) in &request.fixed {
            let parts = signature.parts.iter().filter(|part| part.mark() == Some(marker));
            let room = parts.map(|part| part.tuples(request.size).1).sum::<f64>() as u64;
            match (exponent.checked_sub(least.exponent(marker)).filter(|&free| free <= room), &mut quotas) {
                (Some(free), Some(quotas)) => quotas.extend((room > 0).then_some((marker, free))),
                _ => quotas = None,
            }
        }
        let mut catalog =
            StructureCatalog { frame, request: request.clone(), connected, quotas, memo: Memo::default() };
        if !catalog.can_connect(&vec![EMPTY; catalog.frame.len()]) {
            catalog.quotas = None;
        }
        Ok(catalog)
    }

    /// False if the tuples that a word may still get are plainly too few to make it connected, and it has
    /// to be.
    fn can_connect(&self, word: &[u32]) -> bool {
        let (true, Some(quotas)) = (self.connected, &self.quotas) else { return true };
        let n = self.request.size;
        // How many components one more tuple of a part can do away with.
        let joins = |part: &Part| match part.kind {
            Kind::Operation { idempotent, .. } => u64::from(!idempotent),
            Kind::Relation { .. } if part.cells().estimate(n) == 0.0 => 0,
            Kind::Relation { .. } => part.arity - 1,
        };
        let parts = self.frame.signature.parts.iter();
        let is_free = |part: &&Part| quotas.iter().all(|quota| part.mark() != Some(quota.0));
        if parts.clone().filter(is_free).any(|part| joins(part) > 0) {
            return n > 0;
        }
        let possible = quotas.iter().map(|&(marker, wanted)| {
            let held =
                (0..word.len()).filter(|&c| word[c] == HOLDS && self.frame.free_mark(c) == Some(marker));
            let most = parts.clone().filter(|part| part.mark() == Some(marker)).map(joins).max();
            (wanted - held.count() as u64) * most.unwrap_or(0)
        });
        (1..=1 + possible.sum::<u64>()).contains(&(self.frame.components(word) as u64))
    }

    fn is_wanted(&self, word: &[u32]) -> bool {
        !self.connected || self.frame.components(word) == 1
    }

    /// The word that stands for this one's class.
    fn representative(&self, word: Vec<u32>, job: &Job) -> Result<Vec<u32>> {
        let frame = &self.frame;
        if self.request.labeled {
            Ok(frame.table(word).0)
        } else if frame.n <= MAX_SIZE_FOR_LEAST_WORDS {
            Least::new(frame, job).least(word)
        } else if frame.signature.opposite {
            Ok(canonical(frame, &word, job)?.word.min(canonical(frame, &frame.opposite(&word), job)?.word))
        } else {
            Ok(canonical(frame, &word, job)?.word)
        }
    }

    fn write(&self, word: &[u32], out: &mut Vec<u8>) {
        if self.request.graph6 { self.frame.write_graph6(word, out) } else { self.frame.write(word, out) }
    }

    fn line(&self, word: Vec<u32>, job: &Job) -> Result<String> {
        let mut line = Vec::new();
        self.write(&self.representative(word, job)?, &mut line);
        Ok(line.into_iter().map(char::from).collect())
    }

    fn read(&self, line: &str) -> Result<Table> {
        self.frame.parse_graph6(line).unwrap_or_else(|| self.frame.parse(line))
    }

    /// The number of cells that a piece settles.
    fn piece_cells(&self) -> usize {
        let mut words = 1u64;
        let last_settled = (0..self.frame.len()).rfind(|&cell| {
            let is_operation = matches!(self.frame.part(cell).kind, Kind::Operation { .. });
            words *= if is_operation { self.frame.n.max(2) as u64 } else { 2 };
            words > PIECE_WORDS
        });
        last_settled.map_or(0, |cell| cell + 1)
    }

    fn search(&self, prefix: &[u32], end: usize, job: &Job, target: impl Target) -> Result<()> {
        let Some(quotas) = &self.quotas else { return Ok(()) };
        let mut visitor = Orderly { catalog: self, least: Least::new(&self.frame, job), tests: 0, target };
        Search::new(&self.frame, quotas, prefix).run(end, &mut visitor)
    }
}

/// Where the words of a search go.
trait Target {
    fn take(&mut self, word: &[u32]) -> Result<()>;
    fn check(&mut self) -> Result<()>;
}

/// Lets a search go on from the least word of each class alone.
struct Orderly<'a, T> {
    catalog: &'a StructureCatalog,
    least: Least<'a>,
    tests: usize,
    target: T,
}

impl<T: Target> Visitor for Orderly<'_, T> {
    fn accepts(&mut self, word: &[u32]) -> Result<bool> {
        self.tests += 1;
        if self.tests.is_multiple_of(64) {
            self.target.check()?;
        }
        if self.catalog.request.labeled {
            return Ok(self.catalog.frame.precedes_its_opposite(word) && self.catalog.can_connect(word));
        }
        Ok(self.catalog.can_connect(word) && self.least.is_least(word)?)
    }

    fn visit(&mut self, word: &[u32]) -> Result<()> {
        self.target.take(word)
    }
}

struct Pieces<'a> {
    cells: usize,
    emit: &'a mut dyn FnMut(Piece) -> Result<()>,
    job: &'a Job,
}

impl Target for Pieces<'_> {
    fn take(&mut self, word: &[u32]) -> Result<()> {
        (self.emit)(word[..self.cells].to_vec())
    }

    fn check(&mut self) -> Result<()> {
        self.job.check()
    }
}

struct Lines<'a, 'b> {
    catalog: &'a StructureCatalog,
    out: &'a mut Sink<'b>,
    job: &'a Job,
}

impl Target for Lines<'_, '_> {
    fn take(&mut self, word: &[u32]) -> Result<()> {
        let catalog = self.catalog;
        if !catalog.is_wanted(word) {
            Ok(())
        } else if catalog.request.labeled || catalog.frame.n <= MAX_SIZE_FOR_LEAST_WORDS {
            self.out.line_with(|buffer| catalog.write(word, buffer))
        } else {
            self.out.line(catalog.line(word.to_vec(), self.job)?)
        }
    }

    fn check(&mut self) -> Result<()> {
        self.out.check()
    }
}

impl Catalog for StructureCatalog {
    fn memo(&self) -> Option<&Memo> {
        Some(&self.memo)
    }

    fn pieces(&self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        let cells = self.piece_cells();
        self.search(&[], cells, job, Pieces { cells, emit, job })
    }

    fn list(&self, piece: &[u32], job: &Job, out: &mut Sink<'_>) -> Result<()> {
        self.search(piece, self.frame.len(), job, Lines { catalog: self, out, job })
    }

    fn sampler(&self, job: &Job) -> Result<Box<dyn Sampler + '_>> {
        let Request { size, labeled, .. } = self.request;
        let nothing = || Error::input(format!("there is no such structure of size {size} to draw"));
        let quotas = self.quotas.as_ref().ok_or_else(nothing)?;
        let symmetries = Symmetries::new(&self.frame.signature, size, quotas, labeled, job)?;
        if symmetries.bound == 0u32 {
            return Err(nothing());
        }
        Ok(Box::new(move |random: &mut Random, job: &Job| {
            let mut patience = MAX_REJECTED_CELLS / (self.frame.len() + 100);
            loop {
                let (perm, reversed) = symmetries.draw(random, job)?;
                let word = self.frame.random_word(&perm, reversed, quotas, random, job)?;
                if self.is_wanted(&word) {
                    return self.line(word, job);
                }
                patience = patience.saturating_sub(1);
                // Only a forced job is admitted to work without end.
                if patience == 0 && job.admit("", Cost { seconds: f64::INFINITY, bytes: 0.0 }, "").is_err() {
                    return Err(Error::refused("too few of these structures are connected to draw one")
                        .help("`Tree` draws trees directly; --force goes on trying"));
                }
            }
        }))
    }

    fn canon(&self, line: &str, job: &Job) -> Result<String> {
        let table = self.read(line)?;
        let weight = self.frame.weight(&table);
        if let Some(&(marker, wanted)) = self.request.fixed.iter().find(|f| weight.exponent(f.0) != f.1) {
            let found = weight.exponent(marker);
            return Err(Error::input(format!(
                "the structure has {found} marked tuples, where {wanted} are wanted"
            )));
        }
        if !self.is_wanted(&table.0) {
            return Err(Error::input("the structure is not connected"));
        }
        self.line(table.0, job)
    }

    fn value(&self, line: &str) -> Result<Value> {
        Ok(self.frame.value(&self.read(line)?))
    }

    fn orbit_size(&self, line: &str, job: &Job) -> Result<Natural> {
        if self.request.labeled {
            return Ok(Natural::ONE);
        }
        let (frame, Table(word)) = (&self.frame, self.read(line)?);
        let form = canonical(frame, &word, job)?;
        let labelings = Natural::factorial(self.request.size) / form.automorphisms;
        // The labelings of a structure that is isomorphic to its opposite, but not equal to it, pair up.
        let opposite = frame.opposite(&word);
        let paired = frame.signature.opposite
            && opposite != word
            && canonical(frame, &opposite, job)?.word == form.word;
        Ok(labelings >> u8::from(paired))
    }
}
