//! Tables as sets of facts, for the engines that may choose their own order and representatives.

use malachite::Natural;

use super::StructureCatalog;
use super::hereditary::MAX_NODES;
use crate::augment::{
    Augmentation, Fact, LinearWriter, MAX_POINTS, MAX_SLOTS, Roles, Scheme, Slot, augmentation,
};
use crate::canon::sparse::{Canonizer, LinkGraph};
use crate::combinat::graph::Graph;
use crate::error::Result;
use crate::group::cached;
use crate::job::{Job, unless_refused};
use crate::listing::{Catalog, Notation, Random, Sink};
use crate::structure::labeled::{EMPTY, Frame, HOLDS, Table, is_point, multiplicity};
use crate::structure::signature::{Arrows, Kind, Part};

impl Frame {
    /// For each part, the first label of its roles: one for each place, or for all alike, and one for a value.
    fn first_labels(&self) -> Vec<u32> {
        let labels =
            |part: Part| if part.symmetric { 1 } else { part.arity as u32 } + u32::from(!part.is_relation());
        self.all_parts().scan(0, |next, part| Some(std::mem::replace(next, *next + labels(part)))).collect()
    }

    #[inline]
    fn roles(&self, cell: usize, value: u32, first_labels: &[u32]) -> Roles {
        let (first, step) = (first_labels[self.part_number(cell)], u32::from(!self.part(cell).symmetric));
        let mut roles: Roles =
            (0..).zip(self.arguments(cell)).map(|(place, &point)| (point, first + step * place)).collect();
        if is_point(value) {
            roles.push((value, roles.last().map_or(first, |role| role.1 + 1)));
        }
        roles
    }

    /// A canonical word under relabeling alone, and the number of automorphisms.
    pub(super) fn sparse_canonical(&self, word: &[u32], job: &Job) -> Result<(Vec<u32>, Natural)> {
        let first_labels = self.first_labels();
        let load = |graph: &mut LinkGraph| {
            graph.reset(self.n);
            for (cell, &value) in word.iter().enumerate().filter(|(_, value)| **value != EMPTY) {
                let roles = self.roles(cell, value, &first_labels);
                match self.part(cell).multi {
                    true => graph.add_repeated_fact(&roles, multiplicity(value)),
                    false => graph.add_fact(&roles),
                }
            }
        };
        let (labels, group_order) = Canonizer::canonical_labels(self.n, load, job)?;
        Ok((self.moved(word, &labels, false), group_order))
    }

    /// A uniform class, where no relation has over one argument. It is a multiset of kinds of point, which
    /// Pólya's urn draws.
    pub(super) fn random_unary(&self, random: &mut Random) -> Vec<u32> {
        let (global, width) = (self.level(0).len(), self.level(1).len() / self.n.max(1));
        let coins = |word: &mut Vec<u32>, count, random: &mut Random| {
            word.extend((0..count).map(|_| HOLDS + random.below(2) as u32))
        };
        let (mut word, kinds) = (Vec::with_capacity(self.len()), Natural::from(1u32) << width);
        coins(&mut word, global, random);
        for point in 0..self.n {
            match usize::try_from(&random.natural_below(&(&kinds + Natural::from(point)))) {
                Ok(earlier) if earlier < point => {
                    word.extend_from_within(global + earlier * width..global + (earlier + 1) * width)
                }
                _ => coins(&mut word, width, random),
            }
        }
        word
    }
}

impl StructureCatalog {
    /// For each quota, whether over half of its tuples are wanted, and any may be left out.
    pub(super) fn dense_quotas(&self, quotas: &[(usize, u64)]) -> Vec<Option<u64>> {
        let missing = |&(marker, wanted): &(usize, u64)| {
            let cells = (0..self.frame.len()).filter(|&cell| self.frame.free_mark(cell) == Some(marker));
            let is_free =
                cells.clone().all(|cell| !self.frame.is_one_way(cell) && !self.frame.part(cell).multi);
            (cells.count() as u64).checked_sub(wanted).filter(|&missing| is_free && missing < wanted)
        };
        quotas.iter().map(missing).collect()
    }

    /// Dense relations go by their complements.
    fn scheme(&self, quotas: &[(usize, u64)]) -> Scheme {
        let (frame, first_labels, missing) =
            (&self.frame, self.frame.first_labels(), self.dense_quotas(quotas));
        let quota = |cell| quotas.iter().position(|quota| frame.free_mark(cell) == Some(quota.0));
        let is_dense = |cell| quota(cell).is_some_and(|quota| missing[quota].is_some());
        let fact = |cell| {
            let value = if is_dense(cell) { EMPTY } else { HOLDS };
            Fact { roles: frame.roles(cell, HOLDS, &first_labels), cell, value, quota: quota(cell) }
        };
        let slot = |cell| match frame.is_one_way(cell) {
            false => frame
                .prescribed(&[], cell)
                .is_none()
                .then(|| Slot { facts: vec![fact(cell)], may_be_empty: true }),
            true => (cell < frame.mirror(cell)).then(|| Slot {
                facts: vec![fact(cell), fact(frame.mirror(cell))],
                may_be_empty: !matches!(frame.part(cell).kind, Kind::Relation { arrows: Arrows::One, .. }),
            }),
        };
        let blank = |cell| if is_dense(cell) { HOLDS } else { frame.prescribed(&[], cell).unwrap_or(EMPTY) };
        Scheme {
            points: frame.n,
            given: 0,
            slots: (0..frame.len()).filter_map(slot).collect(),
            blank: (0..frame.len()).map(blank).collect(),
            quotas: quotas.iter().zip(&missing).map(|(quota, missing)| missing.unwrap_or(quota.1)).collect(),
            connected: self.connected && missing.iter().all(Option::is_none),
            ..Scheme::default()
        }
    }

    /// The listing by canonical augmentation, if that can make it.
    pub(super) fn augmentation(&self, job: &Job) -> Result<Option<&dyn Augmentation>> {
        let (frame, request) = (&self.frame, &self.request);
        let is_small = frame.n <= MAX_POINTS && frame.len() <= MAX_SLOTS;
        let Some(quotas) =
            self.quotas.as_ref().filter(|_| is_small && frame.signature.is_relational() && !request.labeled)
        else {
            return Ok(None);
        };
        let kind = self.graph_kind().filter(|_| request.notation == Notation::Graph6);
        let write = |word: &[u32], out: &mut Vec<u8>| {
            let mut graph = Graph { kind: kind.unwrap_or_default(), vertices: frame.n, edges: Vec::new() };
            frame.edges(&Table(word.to_vec()), &mut graph);
            request.notation.write_graph(&mut graph, out)
        };
        let writer = kind.map(|_| &write as &LinearWriter<'_>);
        let prepare = || {
            let Some(models) = &frame.signature.laws else {
                return augmentation(self.scheme(quotas), writer, job);
            };
            let Some(scheme) = self.restricted(self.scheme(quotas), &models.theory) else { return Ok(None) };
            let Some(tree) = augmentation(scheme, writer, job)? else { return Ok(None) };
            let nodes = unless_refused(tree.nodes(MAX_NODES, job))?;
            Ok(nodes.is_some_and(|nodes| nodes <= MAX_NODES).then_some(tree))
        };
        Ok(cached(&self.augmentation, prepare)?.as_deref())
    }

    pub(super) fn list_augmented(
        &self,
        by: &dyn Augmentation,
        piece: &[u32],
        job: &Job,
        out: &mut dyn Sink<Table>,
    ) -> Result<()> {
        let is_dense =
            || self.dense_quotas(self.quotas.as_deref().unwrap_or_default()).iter().any(Option::is_some);
        let filters = self.frame.signature.opposite || self.connected && is_dense();
        by.list(piece, job, &mut AsTables { catalog: self, filters, table: Table(Vec::new()), job, out })
    }
}

/// Passes on words as tables. With `filters`, not all of them are wanted.
struct AsTables<'a, 'b> {
    catalog: &'a StructureCatalog,
    filters: bool,
    table: Table,
    job: &'a Job,
    out: &'a mut (dyn Sink<Table> + 'b),
}

impl Sink<Vec<u32>> for AsTables<'_, '_> {
    fn take(&mut self, word: &Vec<u32>, mut stabilizer: Option<Natural>) -> Result<()> {
        let frame = &self.catalog.frame;
        if self.filters && !self.catalog.is_wanted(word) {
            return Ok(());
        }
        if frame.signature.opposite {
            let opposite = frame.opposite(word);
            let (own, other) =
                (frame.sparse_canonical(word, self.job)?.0, frame.sparse_canonical(&opposite, self.job)?.0);
            if other < own {
                return Ok(());
            }
            stabilizer = stabilizer.map(|order| order << u8::from(other == own && opposite != *word));
            return self.out.take(&frame.table(opposite), stabilizer);
        }
        self.table.0.clone_from(word);
        self.out.take(&self.table, stabilizer)
    }

    fn check(&mut self) -> Result<()> {
        self.out.check()
    }

    fn wants_stabilizers(&self) -> bool {
        self.out.wants_stabilizers()
    }

    fn lines(&mut self) -> Option<&mut Vec<u8>> {
        self.out.lines().filter(|_| !self.filters)
    }

    fn wrote(&mut self) -> Result<()> {
        self.out.wrote()
    }

    fn take_line(&mut self, line: &[u8], stabilizer: &Natural) -> Result<bool> {
        Ok(!self.filters && self.out.take_line(line, stabilizer)?)
    }
}
