//! The number of structures of each rule, by degree, and the blocks into which they fall.

mod assemblies;
mod fillings;
mod multisets;
mod split;
mod trees;

use std::ops::RangeInclusive;
use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::basic::traits::{One, Zero};
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::assemblies::Stratum;
pub use self::fillings::{Fillings, radices};
pub use self::multisets::Run;
pub use self::split::{Block, Ground, Split};
pub use self::trees::{Centroid, SmallForests, half};
use super::grammar::{Collection, Grammar, Rule, Unary};
use crate::arith::weight::Weight;
use crate::combinat::ranking::{Degree, Row};
use crate::error::{Error, ErrorKind, Result};
use crate::job::{Cost, Job};
use crate::sort::SharedSort;
use crate::species::Species;
use crate::species::sizes::Sizes;
use crate::species::system::{NodeId, Primitive};

/// Memory is admitted each time the kept counts have grown by this many bytes.
const ADMITTED_STEP: u64 = 1 << 26;
/// Counting solves the whole system each time, so the rules near a wanted one are counted with it. Pushed
/// rules and shortened collections form infinite families, and at most this many of them join a batch.
const LOOKAHEAD: usize = 16;

/// A grammar, and the counts that have been worked out for it.
#[derive(Clone, Default)]
pub struct Counts {
    pub grammar: Grammar,
    pub job: Job,
    /// The degree of the structures that are asked for.
    pub wanted: Degree,
    /// The memory that the counts take, roughly, in bytes.
    stored: u64,
    /// By rule, unlabeled and labeled.
    tables: Vec<[Option<Arc<Table>>; 2]>,
    largest_sizes: FxHashMap<NodeId, u64>,
    starts: FxHashMap<(NodeId, bool, Degree), Arc<[Natural]>>,
    /// For sets of some degree, entry i is the number that have a component in one of the i + 1 highest rows.
    tops: FxHashMap<(Collection, Degree), Vec<Natural>>,
    fillings: FxHashMap<Fillings, Natural>,
}

static NOTHING: Natural = Natural::ZERO;

#[derive(Debug)]
pub struct Table {
    /// The nonzero counts, by increasing degree.
    rows: Vec<Row>,
    /// For each size, the number of rows up to and including that size.
    ends: Vec<usize>,
}

impl Table {
    fn new(rows: Vec<Row>, limit: u32) -> Table {
        let ends = (0..=limit).map(|size| rows.partition_point(|row| row.0.size() <= size)).collect();
        Table { rows, ends }
    }

    fn limit(&self) -> u32 {
        self.ends.len() as u32 - 1
    }

    pub fn up_to(&self, size: u32) -> &[Row] {
        &self.rows[..self.ends[size as usize]]
    }

    #[inline]
    pub fn get(&self, degree: Degree) -> &Natural {
        let size = degree.size() as usize;
        let rows = &self.rows[size.checked_sub(1).map_or(0, |less| self.ends[less])..self.ends[size]];
        rows.binary_search_by_key(&degree, |row| row.0).map_or(&NOTHING, |i| &rows[i].1)
    }
}

impl Counts {
    pub fn new(grammar: Grammar, wanted: Degree, job: &Job) -> Counts {
        Counts { grammar, wanted, job: job.clone(), ..Counts::default() }
    }

    /// The counts of a rule, at least up to this size. Structures of size 0 count the same either way.
    #[inline]
    pub fn table(&mut self, id: NodeId, labeled: bool, size: u32) -> Result<Arc<Table>> {
        loop {
            match self.known_table(id, labeled, size) {
                Some(table) => return Ok(table.clone()),
                None => self.tabulate(&[id], labeled, size)?,
            }
        }
    }

    #[inline]
    pub fn count(&mut self, id: NodeId, labeled: bool, degree: Degree) -> Result<Natural> {
        match self.known_table(id, labeled, degree.size()) {
            Some(table) => Ok(table.get(degree).clone()),
            None => Ok(self.table(id, labeled, degree.size())?.get(degree).clone()),
        }
    }

    /// Whether a rule has structures of size 0.
    pub fn has_empties(&mut self, id: NodeId) -> Result<bool> {
        let labeled = self.known_table(id, true, 0).is_some();
        Ok(!self.table(id, labeled, 0)?.up_to(0).is_empty())
    }

    /// An upper bound on the sizes of a rule's structures.
    pub fn largest_size(&mut self, id: NodeId) -> Result<u64> {
        if let Some(&known) = self.largest_sizes.get(&id) {
            return Ok(known);
        }
        let (system, positions) = self.grammar.excerpt(&[id]);
        let largest = Species::new(system)?.largest_size(positions[0]);
        self.largest_sizes.insert(id, largest);
        Ok(largest)
    }

    #[inline]
    fn known_table(&self, id: NodeId, labeled: bool, size: u32) -> Option<&Arc<Table>> {
        self.tables.get(id)?[usize::from(labeled)].as_ref().filter(|table| table.limit() >= size)
    }

    /// Makes sure of the tables of these rules.
    pub fn tabulate(&mut self, wanted: &[NodeId], labeled: bool, size: u32) -> Result<()> {
        let is_missing = |id: &NodeId| self.known_table(*id, labeled, size).is_none();
        let mut batch: Vec<_> = wanted.iter().copied().filter(is_missing).collect();
        let Some(&first) = batch.first() else { return Ok(()) };
        let had = self.known_table(first, labeled, 0).map_or(0, |table| table.limit());
        let limit = size.max(had.saturating_mul(2).min(self.wanted.size()));
        let needed = batch.len();
        self.add_neighbors(&mut batch, labeled, limit);
        match self.fill(&batch, labeled, limit) {
            Err(error) if error.kind() != ErrorKind::Cancelled && (batch.len() > needed || limit > size) => {
                self.fill(&batch[..needed], labeled, size)
            }
            done => done,
        }
    }

    /// Adds the rules whose tables are likely to be wanted next, to the same size.
    fn add_neighbors(&mut self, batch: &mut Vec<NodeId>, labeled: bool, limit: u32) {
        let mut seen: FxHashSet<_> = batch.iter().copied().collect();
        let (mut next, mut endless) = (0, 0);
        while let Some(&id) = batch.get(next) {
            next += 1;
            let (neighbors, lowered) = match self.grammar.rule(id) {
                Rule::Unary(Unary::Restrict(sizes), _) if sizes.max < u64::from(limit) => continue,
                Rule::Unary(_, inner) => (vec![inner], None),
                Rule::Sum { alternatives, .. } => (alternatives.to_vec(), None),
                Rule::Product(steps) => (steps.iter().flat_map(|&(a, b)| [a, b]).collect(), None),
                Rule::Collection(c) if c.inner == self.grammar.atom && !labeled => continue,
                Rule::Collection(c) => {
                    let primitive = if c.primitive == Primitive::Cyc { Primitive::Seq } else { c.primitive };
                    let takes_one = !matches!(primitive, Primitive::Bracelet | Primitive::Chain);
                    (vec![c.inner], takes_one.then(|| self.grammar.rest(primitive, c, 1)))
                }
                Rule::Tree(tree) => (vec![tree.vertex, tree.planted], None),
                Rule::Assembly(assembly) => (vec![assembly.inner], None),
                _ => continue,
            };
            for neighbor in neighbors.into_iter().chain(lowered) {
                let is_endless = self.grammar.is_pushed(neighbor) || Some(neighbor) == lowered;
                let is_missing = self.known_table(neighbor, labeled, limit).is_none();
                if is_missing && (!is_endless || endless < LOOKAHEAD) && seen.insert(neighbor) {
                    endless += usize::from(is_endless);
                    batch.push(neighbor);
                }
            }
        }
    }

    fn fill(&mut self, batch: &[NodeId], labeled: bool, limit: u32) -> Result<()> {
        let mut counted = Vec::new();
        for &id in batch {
            // Where each size has one structure, there is nothing to solve.
            let ones = match self.grammar.rule(id) {
                Rule::Atom => Some(Sizes::exactly(1)),
                Rule::Collection(Collection { primitive, lengths, inner }) if inner == self.grammar.atom => {
                    let is_one =
                        primitive == Primitive::Set || (!labeled && primitive != Primitive::PowerSet);
                    is_one.then_some(lengths)
                }
                _ => None,
            };
            match ones {
                Some(sizes) => {
                    let rows =
                        sizes.up_to(limit.into()).map(|size| (Degree::of_size(size as u32), Natural::ONE));
                    self.store(id, labeled, Table::new(rows.collect(), limit));
                }
                None => counted.push(id),
            }
        }
        if counted.is_empty() {
            return Ok(());
        }
        let (system, positions) = self.grammar.excerpt(&counted);
        let series = Species::new(system)?.series(&positions, limit.into(), labeled, &self.job.inner())?;
        for (id, weights) in counted.into_iter().zip(series) {
            let mut rows = Vec::new();
            for (size, weight) in weights.into_iter().enumerate() {
                rows.extend(self.rows(size as u32, weight)?);
            }
            self.store(id, labeled, Table::new(rows, limit));
        }
        Ok(())
    }

    /// A weight's terms by degree, without those that have more of a marker than is wanted.
    pub fn rows(&self, size: u32, weight: Weight) -> Result<Vec<Row>> {
        let mut rows: Vec<Row> = Vec::new();
        for (monomial, count) in weight.into_terms() {
            let marks = self.grammar.fixed.project(monomial.exponents());
            if self.wanted.minus(marks).is_some() {
                let count = Natural::try_from(count).map_err(|_| {
                    Error::input("this species has negative counts, so it has nothing to list")
                })?;
                rows.push((marks.with_size(size), count));
            }
        }
        rows.shared_sort_by_key(|row| row.0);
        rows.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            if same {
                kept.1 += &later.1;
            }
            same
        });
        Ok(rows)
    }

    fn store(&mut self, id: NodeId, labeled: bool, table: Table) {
        if self.tables.len() <= id {
            self.tables.resize(id + 1, [None, None]);
        }
        self.tables[id][usize::from(labeled)] = Some(Arc::new(table));
    }

    pub fn count_collection(&mut self, c: Collection, labeled: bool, degree: Degree) -> Result<Natural> {
        let id = self.grammar.node(c);
        self.count(id, labeled, degree)
    }

    /// The position at which each alternative of a sum begins.
    pub fn starts(
        &mut self,
        sum: NodeId,
        alternatives: &[NodeId],
        labeled: bool,
        degree: Degree,
    ) -> Result<Arc<[Natural]>> {
        if let Some(starts) = self.starts.get(&(sum, labeled, degree)) {
            return Ok(starts.clone());
        }
        self.tabulate(alternatives, labeled, degree.size())?;
        let mut starts = vec![Natural::ZERO];
        for &alternative in &alternatives[..alternatives.len() - 1] {
            starts.push(self.count(alternative, labeled, degree)? + &starts[starts.len() - 1]);
        }
        Ok(self.starts.entry((sum, labeled, degree)).or_insert(starts.into()).clone())
    }

    /// Bounds on the number of `inner` structures that make up this size. Those of size 0 set no upper one.
    pub fn possible_lengths(
        &mut self,
        inner: NodeId,
        labeled: bool,
        size: u32,
    ) -> Result<RangeInclusive<u64>> {
        let table = self.table(inner, labeled, size)?;
        let rows = table.up_to(size);
        let least = rows.last().map_or(0, |row| size.div_ceil(row.0.size().max(1)));
        let most = rows.first().map_or(Some(0), |row| size.checked_div(row.0.size()));
        Ok(least.into()..=most.map_or(u64::MAX, u64::from))
    }

    /// Notes one more count that is kept. How many will be needed is not known in advance, so twice the
    /// present memory is admitted.
    pub fn store_count(&mut self, count: &Natural, key_bytes: usize) -> Result<()> {
        let before = self.stored;
        self.stored += 2 * (key_bytes + size_of::<Natural>()) as u64 + 8 * count.limb_count();
        if before / ADMITTED_STEP == self.stored / ADMITTED_STEP {
            return Ok(());
        }
        let cost = Cost { seconds: 0.0, bytes: 2.0 * self.stored as f64 };
        self.job.admit("the counts for these structures", cost, "try a smaller size")
    }
}
