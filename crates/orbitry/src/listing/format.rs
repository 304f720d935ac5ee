//! The formats of a listing's lines. Each is made from an engine's object.

use std::cell::RefCell;
use std::io::Write;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{DivExact, Factorial};

use super::Catalog;
use super::sources::Encoder;
use crate::combinat::graph::{Graph, GraphKind};
use crate::error::{Error, Result};
use crate::files::nauty;
use crate::job::Job;

/// How a structure is written on its line.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    /// orbitry's own, which every family has.
    #[default]
    Text,
    /// nauty's graph6 for simple graphs, and digraph6 for other binary relations.
    Graph6,
    /// nauty's sparse6, for undirected graphs.
    Sparse6,
    /// Operations and relations as lists that GAP reads, with points from 1.
    Gap,
    /// Operations and relations as Mace4's `interpretation(…)`, with points from 0.
    Mace4,
    /// A crystal's configuration as a CIF in P1. This and the next two take many lines.
    Cif,
    /// A configuration as VASP's POSCAR.
    Poscar,
    /// A configuration as a frame of extended XYZ.
    Extxyz,
}

impl Notation {
    /// Every notation.
    pub const ALL: &[Notation] = &[
        Notation::Text,
        Notation::Graph6,
        Notation::Sparse6,
        Notation::Gap,
        Notation::Mace4,
        Notation::Cif,
        Notation::Poscar,
        Notation::Extxyz,
    ];

    /// What `--format` calls it.
    pub fn name(self) -> &'static str {
        self.facts().0
    }

    /// A line of help.
    pub fn description(self) -> &'static str {
        self.facts().1
    }

    fn facts(self) -> (&'static str, &'static str) {
        match self {
            Notation::Text => ("text", "The lines that `canon` and `rank` read"),
            Notation::Graph6 => ("graph6", "nauty's graph6, or digraph6 for directed graphs"),
            Notation::Sparse6 => ("sparse6", "nauty's sparse6"),
            Notation::Gap => ("gap", "Operations and relations as GAP's lists"),
            Notation::Mace4 => ("mace4", "Operations and relations as Mace4's interpretations"),
            Notation::Cif => ("cif", "A CIF for each configuration of a crystal"),
            Notation::Poscar => ("poscar", "VASP's POSCAR for each"),
            Notation::Extxyz => ("extxyz", "A frame of extended XYZ for each"),
        }
    }

    /// That of its files, if it writes a whole file for each structure.
    pub(crate) fn extension(self) -> Option<&'static str> {
        match self {
            Notation::Cif => Some("cif"),
            Notation::Poscar => Some("vasp"),
            Notation::Extxyz => Some("extxyz"),
            _ => None,
        }
    }

    pub(crate) fn is_for_tables(self) -> bool {
        matches!(self, Notation::Gap | Notation::Mace4)
    }

    /// Refuses a family that has no such form.
    pub(crate) fn admit(self, kind: Option<GraphKind>, has_tables: bool) -> Result<()> {
        match (self, kind) {
            _ if self.is_for_tables() && has_tables => Ok(()),
            _ if self.is_for_tables() => {
                Err(Error::input(format!("only operations and relations can be written as {}", self.name()))
                    .help("it is for a `Structure(…)` by itself, such as `Magma` or `Poset`"))
            }
            (Notation::Sparse6, Some(GraphKind::Directed)) => {
                Err(Error::input("sparse6 is for undirected graphs")
                    .help("`--format graph6` writes digraph6"))
            }
            (Notation::Graph6, Some(GraphKind::Multi)) => {
                Err(Error::input("graph6 has no repeated edges").help("`--format sparse6` writes them"))
            }
            _ if self.extension().is_some() => Ok(()),
            (Notation::Text, _) | (_, Some(_)) => Ok(()),
            (_, None) => Err(Error::input(format!("only graphs can be written as {}", self.name())).help(
                "it is for trees, and for structures that consist of one binary relation, such as `Graph`",
            )),
        }
    }

    /// Appends a graph in one of nauty's notations.
    pub(crate) fn write_graph(self, graph: &mut Graph, out: &mut Vec<u8>) {
        if self == Notation::Sparse6 {
            nauty::write_sparse6(graph, out)
        } else {
            nauty::write_graph6(graph, out)
        }
    }
}

/// Appends the line of a structure of this size, without its end.
pub fn write<C: Catalog + ?Sized>(
    catalog: &C,
    notation: Notation,
    size: u64,
    object: &C::Object,
    out: &mut Vec<u8>,
) {
    thread_local!(static GRAPH: RefCell<Graph> = RefCell::default());
    match catalog.graph_kind().filter(|_| notation != Notation::Text) {
        _ if notation.is_for_tables() => catalog.write_tables(object, notation, out),
        None => catalog.write(object, out),
        Some(kind) => GRAPH.with_borrow_mut(|graph| {
            graph.reset(kind, catalog.other_size(object).unwrap_or(size) as usize);
            catalog.edges(object, graph);
            notation.write_graph(graph, out);
        }),
    }
}

/// Prints a line for each structure, with what else is asked for.
pub struct Printer<'a, O> {
    pub catalog: &'a dyn Catalog<Object = O>,
    pub notation: Notation,
    pub size: u64,
    pub json: bool,
    pub orbits: Option<&'a OrbitSizes>,
    pub job: &'a Job,
}

/// What a class's size is found from.
pub enum OrbitSizes {
    /// Every class is one labeled structure.
    One,
    /// The order of the group, which that of the stabilizer divides.
    Dividing(Natural),
}

impl OrbitSizes {
    pub fn of<C: Catalog + ?Sized>(
        &self,
        catalog: &C,
        object: &C::Object,
        stabilizer: Option<Natural>,
        job: &Job,
    ) -> Result<Natural> {
        let OrbitSizes::Dividing(order) = self else { return Ok(1u32.into()) };
        let own = catalog.other_size(object).map(Natural::factorial);
        Ok(own
            .as_ref()
            .unwrap_or(order)
            .div_exact(stabilizer.map_or_else(|| catalog.stabilizer(object, job), Ok)?))
    }
}

impl<O: Clone + Send + Sync + 'static> Printer<'_, O> {
    /// One structure's line, without its end.
    pub fn line(&self, object: &O, stabilizer: Option<Natural>) -> Result<String> {
        let mut line = Vec::with_capacity(128);
        self.encode(object, stabilizer, &mut line)?;
        line.pop();
        Ok(String::from_utf8(line).expect("catalogs write UTF-8"))
    }
}

impl<O: Clone + Send + Sync + 'static> Encoder<O, Vec<u8>> for Printer<'_, O> {
    fn encode(&self, object: &O, stabilizer: Option<Natural>, out: &mut Vec<u8>) -> Result<()> {
        let orbit_size =
            self.orbits.map(|orbits| orbits.of(self.catalog, object, stabilizer, self.job)).transpose()?;
        let start = out.len();
        write(self.catalog, self.notation, self.size, object, out);
        let energy = self.catalog.energy(object);
        // Writing to a vector cannot fail.
        if self.json {
            let line = serde_json::Value::from(String::from_utf8_lossy(&out.split_off(start)));
            let orbit_size = orbit_size.map(|size| format!(",\"orbit_size\":\"{size}\"")).unwrap_or_default();
            let energy = energy.map(|energy| format!(",\"energy\":{energy:.6}")).unwrap_or_default();
            let _ = write!(
                out,
                "{{\"line\":{line},\"value\":{}{energy}{orbit_size}}}",
                self.catalog.value(object).to_json()
            );
        } else if self.notation.extension().is_none() {
            if let Some(energy) = energy {
                let _ = write!(out, " {energy:.6}");
            }
            if let Some(size) = orbit_size {
                write_orbit_size(&size, out);
            }
        }
        out.push(b'\n');
        Ok(())
    }

    fn encode_line(&self, line: &[u8], stabilizer: &Natural, out: &mut Vec<u8>) -> bool {
        if !self.json {
            out.extend_from_slice(line);
            match self.orbits {
                Some(OrbitSizes::Dividing(order)) => write_orbit_size(&order.div_exact(stabilizer), out),
                Some(OrbitSizes::One) => out.extend_from_slice(b" 1"),
                None => {}
            }
            out.push(b'\n');
        }
        !self.json
    }

    fn wants_stabilizers(&self) -> bool {
        matches!(self.orbits, Some(OrbitSizes::Dividing(_)))
    }

    fn is_plain(&self) -> bool {
        !self.json && self.orbits.is_none()
    }
}

fn write_orbit_size(size: &Natural, out: &mut Vec<u8>) {
    out.push(b' ');
    match u64::try_from(size) {
        Ok(small) => write_number(small, out),
        Err(_) => out.extend_from_slice(size.to_string().as_bytes()),
    }
}

/// Appends a number in decimal, several times faster than `write!` does.
#[inline]
pub fn write_number(mut number: u64, out: &mut Vec<u8>) {
    let start = out.len();
    while number >= 10 {
        out.push(b'0' + (number % 10) as u8);
        number /= 10;
    }
    out.push(b'0' + number as u8);
    out[start..].reverse();
}
