//! Operations and relations inside other species. Their tables come from `structure`, which lists them.

use std::ops::ControlFlow;
use std::sync::Arc;

use malachite::Natural;
use rustc_hash::FxHashMap;

use super::arrange::inverse;
use super::degree::Degree;
use super::read::{Reader, parts};
use super::syntax::{expected, parse};
use super::term::{Kind, Term};
use super::{Engine, deeper, miscounted};
use crate::arith::cycle_type::CycleType;
use crate::error::{Error, Result};
use crate::group::Perm;
use crate::listing::{Catalog, Random, Request, Value, for_each_line};
use crate::species::Species;
use crate::species::system::{NodeId, Primitive};
use crate::structure::{Frame, Signature, StructureCatalog, Table};

/// Stands for an undefined entry of a partial operation, since `_` is a hole.
pub const UNDEFINED: &str = "none";
/// A listing is read in windows, which double up to this many structures.
const MAX_WINDOW: u64 = 1 << 16;

/// A species of tables.
#[derive(Debug, Clone)]
pub struct Source {
    pub node: NodeId,
    pub signature: Arc<Signature>,
    pub connected: bool,
}

/// A labeled structure.
#[derive(Debug)]
pub struct Tables {
    frame: Arc<Frame>,
    pub table: Table,
}

/// Some consecutive structures of a listing.
#[derive(Clone, Default)]
pub struct Window {
    start: u64,
    tables: Vec<Table>,
    positions: FxHashMap<Table, u64>,
    is_last: bool,
}

/// A tuple of a relation, or an entry of an operation.
pub struct Incidence {
    pub part: usize,
    pub arguments: Vec<u32>,
    pub is_ordered: bool,
    pub value: Option<u32>,
}

impl Tables {
    pub fn text(&self) -> String {
        self.frame.text(&self.table)
    }

    /// The term with these atoms for its points. They are the slots of a skeleton, in some order.
    pub fn on(&self, atoms: &[Term], degree: Degree) -> Result<Term> {
        let perm = Perm::from_images(atoms.iter().map(Term::least).collect());
        let perm = perm.ok_or_else(|| Error::input("`On(…)` must begin with each of its labels once"))?;
        let table = self.frame.relabel(&self.table, &perm);
        Ok(Tables { frame: self.frame.clone(), table }.into_term(degree))
    }

    fn into_term(self, degree: Degree) -> Term {
        let points = Term::new(Kind::List(Primitive::Seq), Term::atoms(0..degree.size()));
        Term::with_degree(Kind::Structure(Arc::new(self)), degree, vec![points])
    }

    /// What the tables say about the points, and whether it is the same structure read backwards.
    pub fn incidences(&self, size: usize) -> Result<(Vec<Incidence>, bool)> {
        let tree = parse(&format!("({})", self.text().replace(';', ",")))?;
        let point =
            |value: &Value| if let Value::Integer(label) = value { Some(*label as u32 - 1) } else { None };
        let (mut all, mut backwards) = (Vec::new(), Vec::new());
        for (part, value) in parts(&tree, "Product")?.iter().enumerate() {
            let first = all.len();
            if let Ok(tuples) = parts(value, "Set") {
                all.extend(tuples.iter().map(|tuple| {
                    let points =
                        if let Value::Node(_, points) = tuple { points } else { std::slice::from_ref(tuple) };
                    let arguments = points.iter().filter_map(point).collect();
                    Incidence { part, arguments, is_ordered: parts(tuple, "Set").is_err(), value: None }
                }));
                let reversed = |tuple: &Incidence| {
                    tuple.arguments.iter().rev().map(|point| point + 1).collect::<Vec<_>>()
                };
                backwards.push(format!("{:?}", all[first..].iter().map(reversed).collect::<Vec<_>>()));
                continue;
            }
            let mut pending = vec![(value, Vec::new())];
            let mut entries = Vec::new();
            while let Some((entry, mut arguments)) = pending.pop() {
                match entry {
                    Value::Node(_, row) => pending.extend(
                        row.iter().zip(0..).map(|(entry, i)| (entry, [&arguments[..], &[i]].concat())),
                    ),
                    _ => {
                        let text = point(entry).map_or("_".into(), |point| (point + 1).to_string());
                        entries.push((arguments.iter().rev().copied().collect::<Vec<_>>(), text));
                        // The one row of a commutative operation above arity 2 does not go by argument.
                        if parts(value, "Seq").is_ok_and(|row| row.len() != size) {
                            arguments.clear();
                        }
                        all.push(Incidence { part, arguments, is_ordered: true, value: point(entry) });
                    }
                }
            }
            entries.sort_unstable();
            backwards.push(entries.into_iter().map(|entry| entry.1).collect::<Vec<_>>().join(" "));
        }
        Ok((all, self.frame.parse(&backwards.join(";")).is_ok_and(|table| table == self.table)))
    }
}

impl Engine {
    fn table_frame(&mut self, source: &Source, size: u32) -> Result<Arc<Frame>> {
        if let Some(frame) = self.table_frames.get(&(source.node, size)) {
            return Ok(frame.clone());
        }
        let frame = Frame::new(&source.signature, size.into(), &self.job)?;
        Ok(self.table_frames.entry((source.node, size)).or_insert(frame.into()).clone())
    }

    fn structure_catalog(&self, source: &Source, degree: Degree, labeled: bool) -> Result<StructureCatalog> {
        let exponents =
            self.fixed.0.iter().enumerate().map(|(at, &marker)| (marker, degree.exponent(at).into()));
        let request =
            Request { size: degree.size().into(), labeled, fixed: exponents.collect(), graph6: false };
        StructureCatalog::new(&source.signature, source.connected, &request, &self.job)
    }

    /// The structure at a position of a listing, if it is that long.
    pub(super) fn structure_at(
        &mut self,
        source: &Source,
        degree: Degree,
        labeled: bool,
        position: u64,
    ) -> Result<Option<Term>> {
        let (key, frame) = ((source.node, degree, labeled), self.table_frame(source, degree.size())?);
        let covers = |window: &Window| {
            position
                .checked_sub(window.start)
                .is_some_and(|at| window.is_last || at < window.tables.len() as u64)
        };
        if !self.windows.get(&key).is_some_and(covers) {
            let start = position - position % MAX_WINDOW;
            let end = start.saturating_add(if start == 0 {
                (4 * position + 4).min(MAX_WINDOW)
            } else {
                MAX_WINDOW
            });
            let (mut window, mut passed) = (Window { start, ..Window::default() }, 0);
            let (catalog, job) = (self.structure_catalog(source, degree, labeled)?, self.job.clone());
            let stopped = for_each_line(&catalog, &job, |line| {
                self.take_step()?;
                if passed >= start {
                    window.tables.push(frame.parse(line)?);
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
        Ok(table.map(|table| Tables { frame, table: table.clone() }.into_term(degree)))
    }

    pub(super) fn unrank_structure(
        &mut self,
        source: &Source,
        degree: Degree,
        rank: Natural,
    ) -> Result<Term> {
        self.structure_at(source, degree, true, u64::try_from(&rank).unwrap_or(u64::MAX - 1))?
            .ok_or_else(miscounted)
    }

    pub(super) fn rank_structure(&mut self, source: &Source, term: &Term) -> Result<Natural> {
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

    pub(super) fn count_fixed_structures(
        &mut self,
        source: &Source,
        shape: &CycleType,
        marks: Degree,
    ) -> Result<Natural> {
        let key = (super::fixed::Task::Rule(source.node), shape.clone(), marks);
        if let Some(count) = self.fixed_counts.get(&key) {
            return Ok(count.clone());
        }
        let (system, positions) = self.grammar.excerpt(&[source.node]);
        let rows = self.rows(0, Species::new(system)?.fix(positions[0], shape, &self.job.inner())?)?;
        let count = rows.into_iter().find(|row| row.0 == marks).map(|row| row.1).unwrap_or_default();
        Ok(self.fixed_counts.entry(key).or_insert(count).clone())
    }

    /// A labeled structure: a uniform one, or one of a uniform class.
    pub(super) fn sample_structure(
        &mut self,
        source: &Source,
        degree: Degree,
        labeled: bool,
        random: &mut Random,
    ) -> Result<Term> {
        let line =
            self.structure_catalog(source, degree, labeled)?.sampler(&self.job)?.sample(random, &self.job)?;
        let frame = self.table_frame(source, degree.size())?;
        Ok(Tables { table: frame.parse(&line)?, frame }.into_term(degree))
    }

    pub(super) fn draw_fixed_structure(
        &mut self,
        source: &Source,
        perm: &Perm,
        marks: Degree,
        random: &mut Random,
    ) -> Result<Term> {
        let degree = marks.with_size(perm.degree() as u32);
        if perm.is_identity() && !self.fixed.0.is_empty() {
            return self.sample_structure(source, degree, true, random);
        }
        let frame = self.table_frame(source, degree.size())?;
        loop {
            let table = frame.random_fixed(perm, random, &self.job)?.ok_or_else(miscounted)?;
            if self.fixed.project(frame.weight(&table).exponents()) == marks
                && (!source.connected || frame.is_connected(&table))
            {
                return Ok(Tables { frame, table }.into_term(degree));
            }
            self.take_step()?;
        }
    }
}

impl Reader<'_> {
    /// Reads `On([points], table, …)`.
    pub(super) fn structure(&mut self, source: &Source, value: &Value) -> Result<Term> {
        let Some((points, tables)) = parts(value, "On")?.split_first() else {
            return Err(expected("points and tables", value));
        };
        let atoms = parts(points, "Seq")?.iter().map(|point| self.atom(point)).collect::<Result<Vec<_>>>()?;
        let slots: Vec<_> = atoms.iter().map(Term::least).collect();
        if Perm::from_images(slots.clone()).is_none() {
            return Err(Error::input("`On(…)` must begin with each of its labels once"));
        }
        let (positions, mut text) = (inverse(&slots), String::new());
        for (i, table) in tables.iter().enumerate() {
            text.push_str(if i > 0 { ";" } else { "" });
            self.by_position(table, &positions, &mut text)?;
        }
        let frame = self.engine.table_frame(source, slots.len() as u32)?;
        let table = frame
            .parse(&text)
            .map_err(|error| error.within("with the points of `On(…)` numbered in order"))?;
        if source.connected && !frame.is_connected(&table) {
            return Err(Error::input("a structure that has to be connected is not"));
        }
        let degree =
            self.engine.fixed.project(frame.weight(&table).exponents()).with_size(slots.len() as u32);
        Tables { frame, table }.on(&atoms, degree)
    }

    /// Writes a table with each point's position for its name.
    fn by_position(&mut self, value: &Value, positions: &[u32], text: &mut String) -> Result<()> {
        match value {
            Value::Node(tag, entries) if matches!(tag.as_str(), "Set" | "Seq" | "Product") => {
                text.push('(');
                entries.iter().try_for_each(|entry| deeper(|| self.by_position(entry, positions, text)))?;
                text.push(')');
            }
            Value::Text(name) if name == UNDEFINED => text.push_str("_ "),
            point => {
                let position = positions.get(self.atom(point)?.least() as usize);
                let position = position.ok_or_else(|| expected("one of the points of `On(…)`", point))?;
                text.push_str(&format!("{} ", position + 1));
            }
        }
        Ok(())
    }
}
