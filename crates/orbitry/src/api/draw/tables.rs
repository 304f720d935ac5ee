//! The cards of structures that are tables. Whether they are Hasse diagrams is decided for a whole sheet.

use crate::api::{Engine, Family, Item, Selection, Structures};
use crate::combinat::graph::Graph;
use crate::draw::Figure;
use crate::draw::layout::Layouts;
use crate::draw::orders::{Hasse, Parts};
use crate::draw::palette::Paint;
use crate::draw::tables::Tables;
use crate::error::Result;
use crate::job::{Job, parallel};
use crate::structure::{Frame, Table};

/// How many models on two and on three points must be orders too.
const SMALL_MODELS: usize = 100;

/// Some structures of one size.
pub(super) struct Batch {
    structures: Structures,
    tables: Vec<Table>,
}

impl Batch {
    /// None for another kind of structure.
    pub fn new(structures: &Structures, items: &[Item], job: &Job) -> Result<Option<Batch>> {
        let Some(frame) = frame(structures, job)? else { return Ok(None) };
        let table = |item: &Item| match structures.engine() {
            Engine::Graphs(_) => frame.table_of_edges(&item.object::<Graph>().edges),
            _ => Ok(frame.normalized(item.object::<Table>().clone())),
        };
        let tables = items.iter().map(table).collect::<Result<_>>()?;
        Ok(Some(Batch { structures: structures.clone(), tables }))
    }

    fn frame(&self, job: &Job) -> Result<&Frame> {
        Ok(frame(&self.structures, job)?.expect("a batch holds tables"))
    }

    /// Without laws, a family has other structures than orders.
    pub fn may_be_orders(&self, job: &Job) -> Result<bool> {
        Ok(self.frame(job)?.has_laws())
    }

    fn parts(&self, job: &Job) -> Result<Vec<Parts<'_>>> {
        let frame = self.frame(job)?;
        Ok(self.tables.iter().map(|table| (frame.size(), frame.part_tables(table).collect())).collect())
    }

    /// A figure for each structure. Sets the key to the colors, if there are structures.
    pub fn figures(
        &self,
        labeled: bool,
        hasse: Option<&Hasse>,
        layouts: &Layouts,
        key: &mut Vec<(Paint, String)>,
    ) -> Result<Vec<Figure>> {
        let all = self.parts(layouts.job)?;
        if let Some(first) = all.first() {
            *key = Tables::new(first, labeled, hasse).key();
        }
        let stage = layouts.job.stage("drawing", all.len() as u64);
        let draw =
            |i: usize| stage.advance(1).and_then(|()| Tables::new(&all[i], labeled, hasse).draw(layouts));
        layouts.job.run(|| parallel::map(all.len(), draw))
    }
}

fn frame<'a>(structures: &'a Structures, job: &Job) -> Result<Option<&'a Frame>> {
    Ok(match structures.engine() {
        Engine::Tables(catalog) => Some(catalog.frame()),
        Engine::Graphs(catalog) => Some(catalog.tables(job)?.frame()),
        _ => None,
    })
}

impl Family {
    /// The convention under which all of a sheet's structures are orders. The smallest models must fit it too, or
    /// else the one semigroup on one point would pass for a semilattice.
    pub(super) fn hasse(&self, batches: &[&Batch], labeled: bool, job: &Job) -> Result<Option<Hasse>> {
        let of = |batches: &[&Batch]| -> Result<Option<Hasse>> {
            let parts = batches.iter().map(|batch| batch.parts(job)).collect::<Result<Vec<_>>>()?;
            Ok(Hasse::of(&parts.concat(), labeled))
        };
        if of(batches)?.is_none() {
            return Ok(None);
        }
        let largest = batches.iter().map(|batch| batch.structures.size()).max().unwrap_or(0);
        let models = |size: u64| {
            let structures = self.structures(&Selection::new().size(size).labeled(false), job)?;
            let items = structures.list(job).take(SMALL_MODELS).collect::<Result<Vec<_>>>()?;
            Batch::new(&structures, &items, job)
        };
        // A program that uses `n` may have no meaning at these sizes.
        let small: Vec<Batch> = (2..=largest.clamp(2, 3)).filter_map(|size| models(size).ok()?).collect();
        job.check()?;
        of(&batches.iter().copied().chain(&small).collect::<Vec<_>>())
    }
}
