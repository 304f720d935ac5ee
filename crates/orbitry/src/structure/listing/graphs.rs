//! Graphs as lists of edges, so that `canon` with `--quick` takes time by the edges and not by the table.

use std::sync::OnceLock;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Factorial;

use super::StructureCatalog;
use crate::canon::sparse::Canonizer;
use crate::combinat::graph::{Graph, GraphKind};
use crate::error::{Error, Result};
use crate::files::nauty;
use crate::group::cached;
use crate::job::{Cost, Job};
use crate::listing::{Catalog, Found, Notation, Piece, Request, Sampler, Sink, Value, format};
use crate::structure::Signature;
use crate::structure::labeled::{Table, parse_edges, write_edges};
use crate::structure::signature::{Arrows, Kind, Loops};

/// What a search keeps for each vertex.
const BYTES_PER_VERTEX: f64 = 400.0;

/// The classes of one binary relation that any edges make up.
pub struct GraphCatalog {
    signature: Signature,
    request: Request,
    kind: GraphKind,
    allows_loops: bool,
    /// Lists and samples.
    tables: OnceLock<StructureCatalog>,
}

impl GraphCatalog {
    /// None unless the request is for quick classes, with no condition on the edges.
    pub fn new(signature: &Signature, request: &Request, job: &Job) -> Result<Option<GraphCatalog>> {
        let Some(kind) = signature.graph_kind() else { return Ok(None) };
        let Kind::Relation { loops: loops @ (Loops::Any | Loops::None), arrows: Arrows::Any, .. } =
            signature.parts[0].kind
        else {
            return Ok(None);
        };
        if signature.laws.is_some() || request.notation.is_for_tables() {
            return Ok(None);
        }
        if !request.quick || request.labeled || !request.fixed.is_empty() || signature.opposite {
            return Ok(None);
        }
        let n = request.size as f64;
        let line = if request.notation == Notation::Graph6 { n * n / 3.0 } else { 0.0 };
        job.admit(
            &format!("a graph on {n} points"),
            Cost { seconds: 0.0, bytes: BYTES_PER_VERTEX * n + line },
            "",
        )?;
        let (signature, request) = (signature.clone(), request.clone());
        Ok(Some(GraphCatalog {
            signature,
            request,
            kind,
            allows_loops: loops == Loops::Any,
            tables: OnceLock::new(),
        }))
    }

    pub fn tables(&self, job: &Job) -> Result<&StructureCatalog> {
        cached(&self.tables, || StructureCatalog::new(&self.signature, false, &self.request, job))
    }

    fn graph(&self, tables: &StructureCatalog, table: &Table) -> Graph {
        let mut graph = Graph { kind: self.kind, vertices: self.request.size as usize, edges: Vec::new() };
        tables.edges(table, &mut graph);
        graph
    }

    /// The edges in the order of print.
    fn sorted_edges(&self, graph: &Graph) -> Vec<[u32; 2]> {
        let oriented =
            |&[x, y]: &[u32; 2]| if self.kind == GraphKind::Directed { [x, y] } else { [x.min(y), x.max(y)] };
        let mut edges: Vec<_> = graph.edges.iter().map(oriented).collect();
        edges.sort_unstable_by_key(|&[x, y]| u64::from(x) << 32 | u64::from(y));
        edges
    }
}

impl Catalog for GraphCatalog {
    type Object = Graph;

    fn pieces(&self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        self.tables(job)?.pieces(job, emit)
    }

    fn list(&self, piece: &[u32], job: &Job, out: &mut dyn Sink<Graph>) -> Result<()> {
        let tables = self.tables(job)?;
        tables.list(piece, job, &mut AsGraphs { catalog: self, tables, line: Vec::new(), out })
    }

    fn sampler(&self, job: &Job) -> Result<Box<Sampler<'_, Graph>>> {
        let tables = self.tables(job)?;
        let sampler = tables.sampler(job)?;
        Ok(Box::new(move |random, job| Ok(self.graph(tables, &sampler(random, job)?))))
    }

    fn read(&self, line: &str, _: &Job) -> Result<Graph> {
        let vertices = self.request.size as usize;
        let graph = match nauty::parse(line) {
            Some(graph) => graph?.conformed(self.kind, vertices)?,
            None => {
                let graph = Graph { kind: self.kind, vertices, edges: parse_edges(line, vertices)? };
                let mut edges = self.sorted_edges(&graph);
                edges.dedup();
                Graph { edges, ..graph }
            }
        };
        match graph.edges.iter().find(|[x, y]| x == y && !self.allows_loops) {
            Some([x, _]) => Err(Error::input(format!(
                "the edge ({0},{0}) is a loop, but the relation is irreflexive",
                x + 1
            ))),
            None => Ok(graph),
        }
    }

    fn canon(&self, mut graph: Graph, job: &Job) -> Result<Found<Graph>> {
        let (labels, group_order) =
            Canonizer::canonical_labels(graph.vertices, |links| links.load(&graph), job)?;
        graph.edges.as_flattened_mut().iter_mut().for_each(|end| *end = labels[*end as usize]);
        Ok(Found { object: graph, stabilizer: Some(group_order) })
    }

    fn rank(&self, graph: Graph, job: &Job) -> Result<Natural> {
        self.tables(job).and_then(|tables| tables.rank(tables.frame.table_of_edges(&graph.edges)?, job))
    }

    fn unrank(&self, rank: &Natural, job: &Job) -> Result<Graph> {
        self.tables(job).and_then(|tables| Ok(self.graph(tables, &tables.unrank(rank, job)?)))
    }

    fn group_order(&self, _: &Job) -> Result<Natural> {
        Ok(Natural::factorial(self.request.size))
    }

    fn stabilizer(&self, graph: &Graph, job: &Job) -> Result<Natural> {
        Ok(Canonizer::canonical_labels(graph.vertices, |links| links.load(graph), job)?.1)
    }

    fn write(&self, graph: &Graph, out: &mut Vec<u8>) {
        write_edges(&self.sorted_edges(graph), self.kind == GraphKind::Directed, out)
    }

    fn value(&self, graph: &Graph) -> Value {
        let pair = |edge: [u32; 2]| Value::List(edge.map(|end| Value::Integer(u64::from(end) + 1)).into());
        let relation = Value::Node("Rel".into(), self.sorted_edges(graph).into_iter().map(pair).collect());
        Value::Node("Structure".into(), vec![relation])
    }

    fn graph_kind(&self) -> Option<GraphKind> {
        Some(self.kind)
    }

    fn edges(&self, object: &Graph, graph: &mut Graph) {
        graph.edges.extend_from_slice(&object.edges)
    }
}

/// Passes on tables as lines where those will do, and else as graphs.
struct AsGraphs<'a, 'b> {
    catalog: &'a GraphCatalog,
    tables: &'a StructureCatalog,
    line: Vec<u8>,
    out: &'a mut (dyn Sink<Graph> + 'b),
}

impl Sink<Table> for AsGraphs<'_, '_> {
    fn take(&mut self, table: &Table, stabilizer: Option<Natural>) -> Result<()> {
        let Request { notation, size, .. } = self.catalog.request;
        if let Some(lines) = self.out.lines() {
            format::write(self.tables, notation, size, table, lines);
            lines.push(b'\n');
            return self.out.wrote();
        }
        if let Some(stabilizer) = &stabilizer {
            self.line.clear();
            format::write(self.tables, notation, size, table, &mut self.line);
            if self.out.take_line(&self.line, stabilizer)? {
                return Ok(());
            }
        }
        self.out.take(&self.catalog.graph(self.tables, table), stabilizer)
    }

    fn check(&mut self) -> Result<()> {
        self.out.check()
    }

    fn wants_stabilizers(&self) -> bool {
        self.out.wants_stabilizers()
    }

    fn lines(&mut self) -> Option<&mut Vec<u8>> {
        self.out.lines()
    }

    fn wrote(&mut self) -> Result<()> {
        self.out.wrote()
    }

    fn take_line(&mut self, line: &[u8], stabilizer: &Natural) -> Result<bool> {
        self.out.take_line(line, stabilizer)
    }
}
