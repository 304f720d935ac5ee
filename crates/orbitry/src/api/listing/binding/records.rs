//! Structures as binary records of one length, which an array library can use as they are.

use std::cell::RefCell;
use std::sync::atomic::AtomicBool;

use malachite::Natural;
use malachite::base::num::logic::traits::SignificantBits;

use super::super::{Engine, Item, Structures};
use super::{Content, Layout};
use crate::coloring::listing::Word;
use crate::combinat::graph::{Graph, GraphKind};
use crate::error::{Error, Result};
use crate::job::{Job, parallel};
use crate::listing::Catalog;
use crate::listing::format::OrbitSizes;
use crate::listing::sources::{Encoder, Wanted};
use crate::listing::stream::Stream;
use crate::species::listing::Term;
use crate::structure::{Entries, Table};

/// The most entries of one structure.
const MAX_ENTRIES: usize = 1 << 28;
/// A thread takes so many structures at a time to make them canonical.
const CANON_BLOCK: usize = 64;

/// A record has the entries of the [`Layout`]'s arrays in turn, then perhaps an energy as a double, and then perhaps
/// an orbit size. Every number has its lowest byte first. A record of nothing has one byte.
pub struct Records {
    among: Structures,
    layout: Layout,
    base: u32,
    /// For each variable site of a crystal, the number of the species of each letter.
    species: Vec<Vec<u32>>,
    /// The group's order, if it fits.
    order: Option<u64>,
    /// The number of entries of a structure.
    pub entries: usize,
    /// The bytes of one entry, which has a sign: 1 or 4.
    pub entry_bytes: usize,
    /// Whether there is an energy.
    pub has_energy: bool,
    /// The bytes of the orbit size, a multiple of 8.
    pub orbit_bytes: usize,
    /// No orbit size has more bits.
    pub orbit_bits: u64,
}

impl Records {
    /// The points of an operation's table are numbered from `base`.
    pub fn new(among: &Structures, base: u32, orbit_size: bool, job: &Job) -> Result<Records> {
        let (layout, request) = (Layout::of(among), &among.0.request);
        let Some(arrays) = &layout.arrays else {
            let help = "arrays are for colorings, crystals, operations, relations and trees without a root";
            return Err(Error::input("these structures are terms, which have no array").help(help));
        };
        if layout.has_terms && request.spread > 0 {
            return Err(Error::input("arrays have one size, so they do not go with `within`"));
        }
        let entries = arrays.iter().try_fold(0usize, |sum, own| sum.checked_add(own.len()?));
        let entries = entries.filter(|&entries| entries <= MAX_ENTRIES).ok_or_else(|| {
            Error::refused("the arrays of one structure are too large: the limit is 2^28 entries")
        })?;
        let mut species = Vec::new();
        if let Engine::Crystal(catalog) = among.engine() {
            for own in catalog.crystal.sublattices.iter().filter(|own| own.is_variable()) {
                let number = |name: &String| layout.names.iter().position(|own| own == name);
                let numbers = own.letters.iter().filter_map(|own| Some(number(&own.0.name)? as u32));
                let sites = own.points.len() * catalog.crystal.volume as usize;
                species.resize(species.len() + sites, numbers.collect());
            }
        }
        let (order, orbit_bits) = match orbit_size.then(|| among.orbit_sizes(job)).transpose()? {
            Some(OrbitSizes::Dividing(order)) => (u64::try_from(order).ok(), order.significant_bits()),
            Some(OrbitSizes::One) => (None, 1),
            None => (None, 0),
        };
        Ok(Records {
            among: among.clone(),
            base,
            species,
            order,
            entries,
            entry_bytes: if arrays.iter().all(|own| own.largest <= i8::MAX as u64) { 1 } else { 4 },
            has_energy: request.energy,
            orbit_bytes: 8 * orbit_bits.div_ceil(64) as usize,
            orbit_bits,
            layout,
        })
    }

    /// The length of a record.
    pub fn bytes(&self) -> usize {
        (self.entries * self.entry_bytes).max(1) + 8 * usize::from(self.has_energy) + self.orbit_bytes
    }

    /// Passes on the list, or as many samples of a seed, in chunks of whole records, until `write` has had enough.
    pub fn stream(
        &self,
        sample: Option<(u64, u64)>,
        job: &Job,
        write: &mut (dyn FnMut(&[u8]) -> bool + Send),
    ) -> Result<()> {
        let wanted = sample.map_or(Wanted::List, |(count, seed)| Wanted::Samples { count, seed });
        let (stream, inner) = (Stream { job, stopped: &AtomicBool::new(false) }, job.inner());
        let write = &mut |_: u64, chunk: &mut Vec<u8>| Ok(write(chunk));
        let mut of_tables = |catalog: &crate::structure::StructureCatalog| {
            let (entries, job) = (catalog.frame().entries(), &inner);
            wanted.stream(catalog, &Recorder { records: self, catalog, entries, job }, stream, write)
        };
        let streamed = match self.among.engine() {
            Engine::Tables(catalog) => of_tables(catalog),
            // It lists tables, and would make a list of edges of each.
            Engine::Graphs(catalog) => catalog.tables(job).and_then(of_tables),
            Engine::Words(own) => wanted.stream(&**own, &self.recorder(&**own, &inner), stream, write),
            Engine::Crystal(own) => wanted.stream(&**own, &self.recorder(&**own, &inner), stream, write),
            Engine::Terms(own) => wanted.stream(&**own, &self.recorder(&**own, &inner), stream, write),
        };
        streamed.map_err(|error| self.among.0.family.0.source.locate(error))
    }

    /// The record of an item of the same structures.
    pub fn of(&self, item: &Item, job: &Job) -> Result<Vec<u8>> {
        let mut record = Vec::new();
        with_catalog!(self.among, catalog => {
            self.recorder(catalog, job).encode(item.object(), item.stabilizer.clone(), &mut record)?
        });
        Ok(record)
    }

    /// The records of the canonical forms of `count` structures, whose entries follow each other. An error is that of
    /// the first structure that has one.
    pub fn canon(&self, count: usize, entries: &[i32], job: &Job) -> Result<Vec<u8>> {
        if count.checked_mul(self.entries) != Some(entries.len()) {
            return Err(Error::input(format!("{} entries do not fill {count} structures", entries.len())));
        }
        let line =
            |number: usize| self.layout.line(&entries[number * self.entries..][..self.entries], self.base);
        let blocks = |record: &(dyn Fn(&str, &mut Vec<u8>) -> Result<()> + Sync)| {
            let blocks = parallel::map(count.div_ceil(CANON_BLOCK), |block| {
                let mut records = Vec::new();
                let filled = (block * CANON_BLOCK..count).take(CANON_BLOCK).try_for_each(|number| {
                    let recorded = line(number).and_then(|line| record(line.trim(), &mut records));
                    recorded.map_err(|error| error.within(format_args!("structure {number}")))
                });
                job.check().map(|()| filled.map(|()| records))
            })?;
            let mut all = Vec::with_capacity(count * self.bytes());
            for block in blocks {
                all.extend_from_slice(&block?);
            }
            Ok(all)
        };
        self.among.run(job, || {
            with_catalog!(self.among, catalog => {
                let recorder = self.recorder(catalog, job);
                blocks(&|line, out| {
                    let found = catalog.canon(catalog.read(line, job)?, job)?;
                    recorder.encode(&found.object, found.stabilizer, out)
                })
            })
        })
    }

    fn recorder<'a, O>(&'a self, catalog: &'a dyn Catalog<Object = O>, job: &'a Job) -> Recorder<'a, O> {
        let entries = match self.among.engine() {
            Engine::Tables(tables) => tables.frame().entries(),
            _ => Entries::default(),
        };
        Recorder { records: self, catalog, entries, job }
    }

    #[inline]
    fn put(&self, entries: impl Iterator<Item = u32>, out: &mut Vec<u8>) {
        if self.entry_bytes == 1 {
            out.extend(entries.map(|entry| entry as u8));
        } else {
            entries.for_each(|entry| out.extend_from_slice(&entry.to_le_bytes()));
        }
    }

    fn put_graph(&self, graph: &Graph, out: &mut Vec<u8>) {
        let (start, side) = (out.len(), self.among.size() as usize);
        out.resize(start + self.entries * self.entry_bytes, 0);
        let mut count = |x: u32, y: u32| {
            let entry = &mut out[start + (x as usize * side + y as usize) * self.entry_bytes..];
            match entry.first_chunk_mut().filter(|_| self.entry_bytes == 4) {
                Some(bytes) => *bytes = (u32::from_le_bytes(*bytes) + 1).to_le_bytes(),
                None => entry[0] += 1,
            }
        };
        for &[x, y] in &graph.edges {
            count(x, y);
            if graph.kind != GraphKind::Directed && x != y {
                count(y, x);
            }
        }
    }
}

struct Recorder<'a, O> {
    records: &'a Records,
    catalog: &'a dyn Catalog<Object = O>,
    /// Empty unless the objects are tables.
    entries: Entries,
    job: &'a Job,
}

/// An object that has arrays.
trait Arrays: Clone + Send + Sync + 'static {
    /// Appends their entries. By default it is a graph, and has its adjacency matrix.
    fn write(&self, recorder: &Recorder<'_, Self>, out: &mut Vec<u8>) {
        thread_local!(static GRAPH: RefCell<Graph> = RefCell::default());
        GRAPH.with_borrow_mut(|graph| {
            graph.reset(recorder.catalog.graph_kind().unwrap_or_default(), 0);
            recorder.catalog.edges(self, graph);
            recorder.records.put_graph(graph, out);
        })
    }
}

impl Arrays for Graph {}

impl Arrays for Term {}

impl Arrays for Table {
    fn write(&self, Recorder { records, entries, .. }: &Recorder<'_, Table>, out: &mut Vec<u8>) {
        match records.entry_bytes {
            1 => entries.write::<1>(self, records.base, out),
            _ => entries.write::<4>(self, records.base, out),
        }
    }
}

impl Arrays for Word {
    fn write(&self, Recorder { records, .. }: &Recorder<'_, Word>, out: &mut Vec<u8>) {
        let Engine::Crystal(catalog) = records.among.engine() else {
            return records.put(self.iter().copied(), out);
        };
        let (lattice, word) = catalog.parts(self);
        if records.entries > word.len() {
            records.put(lattice.basis().as_flattened().iter().map(|&entry| entry as u32), out);
        }
        records.put(word.iter().zip(&records.species).map(|(&letter, own)| own[letter as usize]), out);
    }
}

impl<O: Arrays> Encoder<O, Vec<u8>> for Recorder<'_, O> {
    fn encode(&self, object: &O, stabilizer: Option<Natural>, out: &mut Vec<u8>) -> Result<()> {
        let records = self.records;
        // What can fail comes first, so that no half of a record is left.
        let known = records.order.zip(stabilizer.as_ref().and_then(|own| u64::try_from(own).ok()));
        let orbit_size = match known {
            Some((order, stabilizer)) => Some(Natural::from(order / stabilizer)),
            None if records.orbit_bytes == 0 => None,
            None => {
                Some(records.among.orbit_sizes(self.job)?.of(self.catalog, object, stabilizer, self.job)?)
            }
        };
        object.write(self, out);
        out.extend((records.entries == 0).then_some(0));
        if records.has_energy {
            out.extend_from_slice(&self.catalog.energy(object).unwrap_or(f64::NAN).to_le_bytes());
        }
        if let Some(size) = orbit_size {
            let end = out.len() + records.orbit_bytes;
            match u64::try_from(&size) {
                Ok(small) => out.extend_from_slice(&small.to_le_bytes()),
                Err(_) => out.extend(crate::api::Integer::new(size).to_le_bytes()),
            }
            out.resize(end, 0);
        }
        Ok(())
    }

    fn wants_stabilizers(&self) -> bool {
        self.records.orbit_bytes > 0 && !self.records.among.0.request.labeled
    }

    fn is_letters(&self) -> bool {
        let Records { layout, entries, .. } = self.records;
        let is_word = matches!(layout.arrays.as_deref(), Some([only]) if only.content == Content::Colors);
        is_word && self.records.bytes() == *entries
    }
}
