//! Expressions as the automorphism groups of graphs.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Lowering;
use super::arguments::Call;
use crate::canon::graph_automorphisms;
use crate::combinat::graph::{Graph, GraphKind};
use crate::error::{Error, Result};
use crate::files::graph::{GraphOptions, MAX_VERTICES, parse_graph};
use crate::files::read_text;
use crate::group::{Group, Part};
use crate::job::Job;
use crate::syntax::ast::Expr;

impl Lowering<'_> {
    /// A group on the vertices or the edges.
    pub(super) fn solid_or_graph(&mut self, call: &Call, part: Part) -> Result<Arc<Group>> {
        let graph = match (call.keyword("file"), &call.positional[..]) {
            (Some(file), []) => self.graph_from_file(call, file)?,
            (Some(_), _) => return Err(Error::input("a graph takes edges or `file=`, not both")),
            (None, [only]) => match self.list(only)? {
                Some(edges) => self.graph_from_edges(call, &edges)?,
                None => return self.solid(call, part),
            },
            (None, _) => return self.solid(call, part),
        };
        let (generators, _) = graph_automorphisms(&graph, &Job::new())?;
        if part == Part::Edges {
            Group::on_edges(graph, generators)
        } else {
            Group::on_vertices(graph, generators)
        }
    }

    fn graph_from_file(&mut self, call: &Call, file: &Expr) -> Result<Graph> {
        call.allow_keywords(&["file", "vertices", "base", "format"])?;
        let options = GraphOptions {
            format: self.format_option(call)?,
            base: self.integer_option(call, "base")?,
            vertices: self.integer_option(call, "vertices")?,
        };
        let path = self.text(file)?;
        let graph = read_text(Path::new(&path))
            .and_then(|text| parse_graph(&text, options).map_err(|error| error.within(&path)));
        graph.map_err(|error| error.at(file.span))
    }

    fn graph_from_edges(&mut self, call: &Call, written: &[Expr]) -> Result<Graph> {
        call.allow_keywords(&["vertices"])?;
        let vertices = self.integer_option(call, "vertices")?;
        if vertices > Some(MAX_VERTICES) {
            return Err(Error::refused(format!("too many vertices: the limit is {MAX_VERTICES}")));
        }
        let (mut edges, mut seen) = (Vec::new(), FxHashSet::default());
        for edge in written {
            let [(x, _), (y, _)] = self.tuple(edge, vertices.unwrap_or(MAX_VERTICES) as usize)?[..] else {
                return Err(Error::input("an edge is two vertices, as in `[[1, 2], [2, 3]]`").at(edge.span));
            };
            if !seen.insert([x, y]) {
                return Err(
                    Error::input("this edge is repeated, and multiple edges are not supported").at(edge.span)
                );
            }
            edges.extend((x == y || !seen.contains(&[y, x])).then_some([x, y]));
        }
        let named = edges.iter().flatten().map(|&end| end as usize + 1).max().unwrap_or(0);
        Ok(Graph {
            kind: GraphKind::WithLoops,
            vertices: vertices.map_or(named, |count| count as usize),
            edges,
        })
    }
}
