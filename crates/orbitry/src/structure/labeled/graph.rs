//! One binary relation as a graph.

use super::{EMPTY, Frame, HOLDS, Table};
use crate::combinat::graph::{Graph, GraphKind};
use crate::error::{Error, Result};
use crate::structure::Signature;
use crate::structure::signature::{Kind, Loops, Part};

impl Signature {
    /// What kind of graph the structures are, if they consist of one binary relation.
    pub fn graph_kind(&self) -> Option<GraphKind> {
        let [Part { arity: 2, symmetric, kind: Kind::Relation { loops, .. } }] = self.parts[..] else {
            return None;
        };
        Some(match (symmetric, loops) {
            (false, _) => GraphKind::Directed,
            (true, Loops::None) => GraphKind::Simple,
            (true, _) => GraphKind::WithLoops,
        })
    }
}

impl Frame {
    /// Appends the tuples of a structure that is a graph.
    pub fn edges(&self, table: &Table, graph: &mut Graph) {
        let held = table.0.iter().enumerate().filter(|(_, value)| **value == HOLDS);
        graph.edges.extend(held.map(|(cell, _)| [self.arguments(cell)[0], self.arguments(cell)[1]]));
    }

    /// The structure of a graph that came from outside, if it is one of the signature's.
    pub fn table_of_graph(&self, graph: Graph) -> Result<Table> {
        let mut word = vec![EMPTY; self.len()];
        for edge in graph.conformed(self.signature.graph_kind().unwrap_or_default(), self.n)?.edges {
            let cell = self.find(&self.parts[0], &edge).ok_or_else(|| {
                let point = edge[0] + 1;
                Error::input(format!(
                    "the arrow ({point},{point}) is a loop, but the relation is irreflexive"
                ))
            })?;
            word[cell] = HOLDS;
        }
        self.checked(word)
    }
}
