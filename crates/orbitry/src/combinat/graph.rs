//! Graphs as lists of edges.

use crate::error::{Error, Result};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum GraphKind {
    #[default]
    Simple,
    /// Undirected.
    WithLoops,
    /// With loops too.
    Directed,
    /// Undirected, with loops and repeated edges.
    Multi,
}

/// A graph on the vertices 0, 1, 2, …. An undirected edge is listed once, either way round.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Graph {
    pub kind: GraphKind,
    pub vertices: usize,
    pub edges: Vec<[u32; 2]>,
}

impl Graph {
    /// Becomes a graph without edges, and keeps its storage.
    pub fn reset(&mut self, kind: GraphKind, vertices: usize) {
        (self.kind, self.vertices) = (kind, vertices);
        self.edges.clear();
    }

    /// A graph that was read from nauty's formats, as one of the kind and size that are wanted.
    pub fn conformed(mut self, kind: GraphKind, vertices: usize) -> Result<Graph> {
        let wrong =
            |[x, y]: [u32; 2], reason| Err(Error::input(format!("the edge ({},{}) {reason}", x + 1, y + 1)));
        let format = ["graph6", "sparse6", "digraph6"][self.kind as usize];
        if self.vertices != vertices {
            return Err(Error::input(format!(
                "this {format} has {} points, where {vertices} are wanted",
                self.vertices
            )));
        }
        match (self.kind, kind) {
            (GraphKind::Simple, GraphKind::Simple) | (GraphKind::Directed, GraphKind::Directed) => {
                return Ok(self);
            }
            (_, GraphKind::Directed) => {
                return Err(Error::input(format!("this {format} is undirected, where a digraph6 is wanted")));
            }
            _ => self.edges.sort_unstable(),
        }
        if self.kind == GraphKind::Directed {
            if let Some(&edge) = self.edges.iter().find(|&&[x, y]| self.edges.binary_search(&[y, x]).is_err())
            {
                return wrong(edge, "has no reverse, but the relation is symmetric");
            }
            self.edges.retain(|[x, y]| x >= y);
        }
        if let Some(pair) = self.edges.windows(2).find(|pair| pair[0] == pair[1] && kind != GraphKind::Multi)
        {
            return wrong(pair[0], "is a multiple edge");
        }
        match self.edges.iter().find(|[x, y]| x == y && kind == GraphKind::Simple) {
            Some(&edge) => wrong(edge, "is a loop, but the relation is irreflexive"),
            None => Ok(Graph { kind, ..self }),
        }
    }
}
