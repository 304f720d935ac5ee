//! Positions of operations and relations inside other species, found in the listing of `structure`.

use std::ops::ControlFlow;
use std::sync::Arc;

use malachite::Natural;
use rustc_hash::FxHashMap;

use super::Ranker;
use crate::combinat::ranking::{Degree, miscounted};
use crate::error::Result;
use crate::listing::{Request, scan};
use crate::species::listing::grammar::Source;
use crate::species::listing::term::{Kind, Structure, Term};
use crate::structure::{Frame, StructureCatalog, Table};

/// A listing is read in windows, which double up to this many structures.
const MAX_WINDOW: u64 = 1 << 16;

/// Some consecutive structures of a listing.
#[derive(Clone, Default)]
pub struct Window {
    start: u64,
    tables: Vec<Table>,
    positions: FxHashMap<Table, u64>,
    is_last: bool,
}

impl Ranker {
    pub fn frame(&mut self, source: &Source, size: u32) -> Result<Arc<Frame>> {
        self.counts.grammar.frame(source, size, &self.counts.job)
    }

    pub fn structure_catalog(
        &self,
        source: &Source,
        degree: Degree,
        labeled: bool,
    ) -> Result<StructureCatalog> {
        let markers = self.counts.grammar.fixed.0.iter().enumerate();
        let exponents = markers.map(|(at, &marker)| (marker, degree.exponent(at).into()));
        let request =
            Request { size: degree.size().into(), labeled, fixed: exponents.collect(), ..Request::default() };
        StructureCatalog::new(&source.signature, source.connected, &request, &self.counts.job)
    }

    /// The structure at a position of a listing, if it is that long.
    pub fn structure_at(
        &mut self,
        source: &Source,
        degree: Degree,
        labeled: bool,
        position: u64,
    ) -> Result<Option<Term>> {
        let (key, frame) = ((source.node, degree, labeled), self.frame(source, degree.size())?);
        let covers = |window: &Window| {
            position
                .checked_sub(window.start)
                .is_some_and(|at| window.is_last || at < window.tables.len() as u64)
        };
        if !self.windows.get(&key).is_some_and(covers) {
            let start = position - position % MAX_WINDOW;
            let length = if start == 0 { (4 * position + 4).min(MAX_WINDOW) } else { MAX_WINDOW };
            let end = start.saturating_add(length);
            let (mut window, mut passed) = (Window { start, ..Window::default() }, 0);
            let (catalog, job) = (self.structure_catalog(source, degree, labeled)?, self.counts.job.clone());
            let stopped = scan::for_each(&catalog, &job, |table, _| {
                self.take_step()?;
                if passed >= start {
                    window.tables.push(table.clone());
                }
                passed += 1;
                Ok(if passed == end { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            })?;
            window.is_last = stopped.is_none();
            window.positions = window.tables.iter().cloned().zip(start..).collect();
            self.windows.insert(key, window);
        }
        let window = &self.windows[&key];
        let table = usize::try_from(position - window.start).ok().and_then(|at| window.tables.get(at));
        Ok(table.map(|table| Structure { frame, table: table.clone() }.into_term(degree)))
    }

    pub fn unrank_structure(&mut self, source: &Source, degree: Degree, rank: Natural) -> Result<Term> {
        self.structure_at(source, degree, true, u64::try_from(&rank).unwrap_or(u64::MAX - 1))?
            .ok_or_else(miscounted)
    }

    pub fn rank_structure(&mut self, source: &Source, term: &Term) -> Result<Natural> {
        let Kind::Structure(tables) = term.kind() else { return Err(miscounted()) };
        let key = (source.node, term.degree(), true);
        let mut position = 0;
        loop {
            if let Some(&found) =
                self.windows.get(&key).and_then(|window| window.positions.get(&tables.table))
            {
                return Ok(found.into());
            }
            self.structure_at(source, term.degree(), true, position)?.ok_or_else(miscounted)?;
            position = self.windows[&key].start + self.windows[&key].tables.len() as u64;
        }
    }
}
