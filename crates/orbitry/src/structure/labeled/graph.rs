//! One binary relation as a graph.

use super::{EMPTY, Frame, HOLDS, Table};
use crate::combinat::graph::{Graph, GraphKind};
use crate::combinat::subsets::members;
use crate::error::{Error, Result};
use crate::structure::Signature;
use crate::structure::signature::{Kind, Loops, Part};

impl Signature {
    /// What kind of graph the structures are, if they consist of one binary relation.
    pub fn graph_kind(&self) -> Option<GraphKind> {
        let [Part { arity: 2, symmetric, kind: Kind::Relation { loops, .. }, multi, .. }] = self.parts[..]
        else {
            return None;
        };
        Some(match (symmetric, loops) {
            (false, _) if multi => return None,
            (true, _) if multi => GraphKind::Multi,
            (false, _) => GraphKind::Directed,
            (true, Loops::None) => GraphKind::Simple,
            (true, _) => GraphKind::WithLoops,
        })
    }
}

impl Frame {
    /// Appends the tuples of a structure that is a graph.
    pub fn edges(&self, table: &Table, graph: &mut Graph) {
        if let Some(part) = self.part_tables(table).next().filter(|part| part.cells.part.multi) {
            return graph.edges.extend(part.tuples().map(|pair| [pair[0], pair[1]]));
        }
        // Whether a cell is held cannot be predicted, so a mask is quicker than a branch for each.
        for (values, start) in table.0.chunks(64).zip((0..).step_by(64)) {
            let held = values.iter().rev().fold(0u64, |held, &value| held << 1 | u64::from(value == HOLDS));
            let pairs = members(held).map(|cell| self.arguments(start + cell));
            graph.edges.extend(pairs.map(|pair| [pair[0], pair[1]]));
        }
    }

    /// The structure of a graph that came from outside, if it is one of the signature's.
    pub fn table_of_graph(&self, graph: Graph) -> Result<Table> {
        self.table_of_edges(&graph.conformed(self.signature.graph_kind().unwrap_or_default(), self.n)?.edges)
    }

    pub fn table_of_edges(&self, edges: &[[u32; 2]]) -> Result<Table> {
        let mut word = vec![EMPTY; self.len()];
        for edge in edges {
            let cell = self.find(&self.parts[0], edge).ok_or_else(|| {
                let point = edge[0] + 1;
                Error::input(format!(
                    "the arrow ({point},{point}) is a loop, but the relation is irreflexive"
                ))
            })?;
            self.hold(&mut word, cell)?;
        }
        self.checked(word)
    }
}
