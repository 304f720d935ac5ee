//! Listing, sampling and canonical forms for one signature and size.

mod by_masks;
mod by_points;
mod by_rows;
mod complements;
mod graphs;
mod hereditary;
mod least;
mod models;
mod quick;
mod refine;
mod sample;
#[cfg(test)]
mod tests;

use std::sync::OnceLock;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Factorial;

pub use self::graphs::GraphCatalog;
use self::least::LeastTable;
use self::refine::canonical;
use self::sample::Symmetries;
use super::labeled::{EMPTY, Frame, Generation, Table, Visitor, is_point};
use super::signature::{Arrows, Kind};
use super::{Part, Signature};
use crate::augment::Augmentation;
use crate::combinat::graph::{Graph, GraphKind};
use crate::combinat::union_find::UnionFind;
use crate::error::{Error, Result};
use crate::files::nauty;
use crate::job::Job;
use crate::laws::Listing;
use crate::listing::scan::Memo;
use crate::listing::{Catalog, Found, Notation, Piece, Request, Sampler, Sink, Value};

/// Up to this size a class is shown by its least word, which listing finds anyway. Above it, finding that
/// word for a given structure can take too long, and refinement picks the word. Changing it changes lines.
const MAX_SIZE_FOR_LEAST_WORDS: usize = 10;
/// A piece leaves the last cells open, as many as have at most this many values together.
const PIECE_WORDS: u64 = 1 << 14;
/// Unless it is forced, the search for a connected sample gives up after drawing this many cells.
const MAX_REJECTED_CELLS: usize = 200_000_000;

/// Begins a piece of the dense words, and is no cell's value.
const SORTED_PIECE: u32 = 1 << 31;

/// Gives a canonical word under relabeling, and the number of automorphisms.
type CanonicalSearch = fn(&Frame, &[u32], &Job) -> Result<(Vec<u32>, Natural)>;

/// The structures of a signature that a [`Request`] selects.
pub struct StructureCatalog {
    frame: Frame,
    request: Request,
    connected: bool,
    /// For each fixed marker, how many of the tuples that are free to choose have it. `None` if the
    /// selection is empty.
    quotas: Option<Vec<(usize, u64)>>,
    memo: Memo,
    augmentation: OnceLock<Option<Box<dyn Augmentation>>>,
    dense_words: OnceLock<Option<Vec<Table>>>,
    models: OnceLock<Listing>,
}

impl Signature {
    /// Whether a structure is a set of connected ones, so that `Connected` has a meaning for each structure.
    pub fn has_components(&self) -> bool {
        let stays_apart = |part: &Part| match part.kind {
            Kind::Operation { .. } => part.arity == 1,
            Kind::Relation { arrows, .. } => part.arity > 0 && arrows != Arrows::One,
        };
        let laws_stay_apart = self.laws.iter().all(|models| models.theory.has_components());
        !self.opposite && self.parts.iter().all(stays_apart) && laws_stay_apart
    }
}

impl Frame {
    /// The number of classes into which the tuples, and the arrows of the operations, join the points.
    fn components(&self, word: &[u32]) -> usize {
        let (mut classes, mut count) = (UnionFind::new(self.n), self.n);
        for (cell, &value) in word.iter().enumerate().filter(|(_, value)| **value != EMPTY) {
            if let [first, others @ ..] = self.arguments(cell) {
                let others = others.iter().copied().chain(is_point(value).then_some(value));
                count -= others.filter(|&point| classes.union(*first, point)).count();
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
            .help("it takes relations of arity 1 or more and unary operations, without `tournament` or `opposite`, and laws whose premises join all their variables"));
        }
        let frame = Frame::new(signature, request.size, job)?;
        frame.admit(request.notation)?;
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
        let mut catalog = StructureCatalog {
            frame,
            request: request.clone(),
            connected,
            quotas,
            memo: Memo::default(),
            augmentation: OnceLock::new(),
            dense_words: OnceLock::new(),
            models: OnceLock::new(),
        };
        if !catalog.can_connect(&vec![EMPTY; catalog.frame.len()]) {
            catalog.quotas = None;
        }
        Ok(catalog)
    }

    pub fn frame(&self) -> &Frame {
        &self.frame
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
            let most = parts.clone().filter(|part| part.mark() == Some(marker)).map(joins).max();
            (wanted - self.frame.free_tuples(word, marker)) * most.unwrap_or(0)
        });
        (1..=1 + possible.sum::<u64>()).contains(&(self.frame.components(word) as u64))
    }

    fn is_wanted(&self, word: &[u32]) -> bool {
        !self.connected || self.frame.components(word) == 1
    }

    /// The member that stands for a word's class.
    fn representative(&self, word: Vec<u32>, job: &Job) -> Result<Found<Table>> {
        let frame = &self.frame;
        if self.request.labeled {
            Ok(frame.table(word).into())
        } else if self.request.quick {
            self.canonical_by(Frame::sparse_canonical, &word, job)
        } else if frame.n <= MAX_SIZE_FOR_LEAST_WORDS {
            let mut search = LeastTable::new(frame, job);
            Ok(Found {
                object: Table(search.least(word)?),
                stabilizer: search.stabilizer().map(Natural::from),
            })
        } else {
            self.canonical_by(canonical, &word, job)
        }
    }

    /// The canonical word by a search that does not look at opposites, with the order of the stabilizer.
    fn canonical_by(&self, search: CanonicalSearch, word: &[u32], job: &Job) -> Result<Found<Table>> {
        let (mut least, mut stabilizer) = search(&self.frame, word, job)?;
        if self.frame.signature.opposite {
            let opposite = self.frame.opposite(word);
            let other = search(&self.frame, &opposite, job)?.0;
            // The labelings of a structure that is isomorphic to its opposite, but not equal to it, pair up.
            stabilizer <<= u8::from(other == least && opposite != word);
            least = least.min(other);
        }
        Ok(Found { object: Table(least), stabilizer: Some(stabilizer) })
    }

    /// Passes on a word that is the least of its class, or any word if the request is labeled.
    #[inline]
    fn yield_least(
        &self,
        table: &Table,
        stabilizer: Option<u64>,
        job: &Job,
        out: &mut dyn Sink<Table>,
    ) -> Result<()> {
        let Request { labeled, quick, .. } = self.request;
        if labeled || quick || self.frame.n <= MAX_SIZE_FOR_LEAST_WORDS {
            return out.take(table, stabilizer.map(Natural::from));
        }
        let found = self.canonical_by(canonical, &table.0, job)?;
        out.take(&found.object, found.stabilizer)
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

    fn generate(&self, prefix: &[u32], end: usize, job: &Job, target: Target<'_>) -> Result<()> {
        let Some(quotas) = &self.quotas else { return Ok(()) };
        let mut visitor = Orderly {
            catalog: self,
            least: LeastTable::new(&self.frame, job),
            tests: 0,
            is_tested: false,
            target,
            job,
        };
        Generation::new(&self.frame, quotas, prefix).run(end, &mut visitor)
    }
}

/// Where the words of a search go.
enum Target<'a> {
    /// Their first so many cells.
    Pieces(usize, &'a mut dyn FnMut(Piece) -> Result<()>),
    Tables(&'a mut dyn Sink<Table>),
}

/// Lets a search go on from the least word of each class alone.
struct Orderly<'a, 'b> {
    catalog: &'a StructureCatalog,
    least: LeastTable<'a>,
    tests: usize,
    /// Whether the search has seen the word that is visited next. It is not shown the first few.
    is_tested: bool,
    target: Target<'b>,
    job: &'a Job,
}

impl Visitor for Orderly<'_, '_> {
    fn accepts(&mut self, word: &[u32]) -> Result<bool> {
        self.tests += 1;
        match &mut self.target {
            _ if !self.tests.is_multiple_of(64) => {}
            Target::Pieces(..) => self.job.check()?,
            Target::Tables(out) => out.check()?,
        }
        if self.catalog.request.labeled {
            return Ok(self.catalog.frame.precedes_its_opposite(word) && self.catalog.can_connect(word));
        }
        self.is_tested = self.catalog.can_connect(word) && self.least.is_least(word)?;
        Ok(self.is_tested)
    }

    fn visit(&mut self, table: &Table) -> Result<()> {
        let catalog = self.catalog;
        match &mut self.target {
            Target::Pieces(cells, emit) => emit(table.0[..*cells].to_vec()),
            Target::Tables(_) if !catalog.is_wanted(&table.0) => Ok(()),
            Target::Tables(out) => {
                let stabilizer =
                    std::mem::take(&mut self.is_tested).then(|| self.least.stabilizer()).flatten();
                catalog.yield_least(table, stabilizer, self.job, *out)
            }
        }
    }
}

impl Catalog for StructureCatalog {
    type Object = Table;

    fn pieces(&self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        if let Some(models) = self.models(job)? {
            return models.pieces(job, emit);
        }
        match if self.request.quick { None } else { self.sorted_dense_words(job)? } {
            Some(words) => (0..words.len().div_ceil(complements::PIECE_WORDS))
                .try_for_each(|number| emit(vec![SORTED_PIECE, number as u32])),
            None => self.stored_pieces(job, emit),
        }
    }

    fn stored_pieces(&self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        if let Some(models) = self.models(job)? {
            return models.stored_pieces(job, emit);
        }
        if self.request.quick
            && let Some(augmentation) = self.augmentation(job)?
        {
            return augmentation.pieces(job, emit);
        }
        let cells = self.piece_cells();
        self.generate(&[], cells, job, Target::Pieces(cells, emit))
    }

    fn list(&self, piece: &[u32], job: &Job, out: &mut dyn Sink<Table>) -> Result<()> {
        if let Some(models) = self.models(job)? {
            return self.list_models(models, piece, job, out);
        }
        if self.request.quick
            && let Some(augmentation) = self.augmentation(job)?
        {
            return self.list_augmented(augmentation, piece, job, out);
        }
        let [SORTED_PIECE, number] = *piece else {
            return self.generate(piece, self.frame.len(), job, Target::Tables(out));
        };
        let words = self
            .sorted_dense_words(job)?
            .unwrap_or_default()
            .chunks(complements::PIECE_WORDS)
            .nth(number as usize);
        words.into_iter().flatten().try_for_each(|table| self.yield_least(table, None, job, out))
    }

    fn sampler(&self, job: &Job) -> Result<Box<Sampler<'_, Table>>> {
        if let Some(models) = &self.frame.signature.laws {
            return self.model_sampler(models, job);
        }
        let Request { size, labeled, .. } = self.request;
        let nothing = || Error::input(format!("there is no such structure of size {size} to draw"));
        let quotas = self.quotas.as_ref().ok_or_else(nothing)?;
        let (frame, quick) = (&self.frame, self.request.quick);
        if quick
            && !labeled
            && !self.connected
            && quotas.is_empty()
            && frame.all_parts().all(|part| part.is_relation() && part.arity < 2)
        {
            return Ok(Box::new(|random, _| Ok(Table(frame.random_unary(random)))));
        }
        let symmetries = Symmetries::new(&self.frame.signature, size, quotas, labeled, job)?;
        if symmetries.bound == 0u32 {
            return Err(nothing());
        }
        Ok(Box::new(move |random, job| {
            let mut patience = MAX_REJECTED_CELLS / (self.frame.len() + 100);
            loop {
                let (perm, reversed) = symmetries.draw(random, job)?;
                let word = self.frame.random_word(&perm, reversed, quotas, random, job)?;
                if self.is_wanted(&word) {
                    return Ok(if quick {
                        frame.table(word)
                    } else {
                        self.representative(word, job)?.object
                    });
                }
                patience = patience.saturating_sub(1);
                if patience == 0 && !job.is_forced() {
                    return Err(Error::refused("too few of these structures are connected to draw one")
                        .help("`Tree` draws trees directly; --force goes on trying"));
                }
            }
        }))
    }

    fn read(&self, line: &str, _: &Job) -> Result<Table> {
        let table = match self.graph_kind().and_then(|_| nauty::parse(line)) {
            Some(graph) => self.frame.table_of_graph(graph?)?,
            None => self.frame.parse(line)?,
        };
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
        Ok(table)
    }

    fn canon(&self, table: Table, job: &Job) -> Result<Found<Table>> {
        self.representative(table.0, job)
    }

    fn rank(&self, table: Table, job: &Job) -> Result<Natural> {
        self.memo.rank(self, &self.canon(table, job)?.object.0, job)
    }

    fn unrank(&self, rank: &Natural, job: &Job) -> Result<Table> {
        self.memo.unrank(self, rank, job).map(Table)
    }

    fn group_order(&self, _: &Job) -> Result<Natural> {
        Ok(Natural::factorial(self.request.size))
    }

    fn stabilizer(&self, table: &Table, job: &Job) -> Result<Natural> {
        Ok(self.canonical_by(Frame::sparse_canonical, &table.0, job)?.stabilizer.unwrap_or_default())
    }

    fn write(&self, table: &Table, out: &mut Vec<u8>) {
        self.frame.write(table, out)
    }

    fn has_tables(&self) -> bool {
        true
    }

    fn write_tables(&self, table: &Table, notation: Notation, out: &mut Vec<u8>) {
        match notation {
            Notation::Mace4 => self.frame.write_mace4(table, out),
            _ => self.frame.write_gap(table, out),
        }
    }

    fn value(&self, table: &Table) -> Value {
        self.frame.value(&self.frame.normalized(table.clone()))
    }

    fn graph_kind(&self) -> Option<GraphKind> {
        self.frame.signature.graph_kind()
    }

    fn edges(&self, table: &Table, graph: &mut Graph) {
        self.frame.edges(table, graph)
    }
}
