//! The species whose structures are graphs: trees, relations, and sets of connected ones.

use std::collections::BTreeMap;

use super::grammar::{Grammar, Rule, Skeleton, Unary};
use super::term::{Kind, Term, UNLABELED};
use crate::combinat::graph::{Graph, GraphKind};
use crate::combinat::union_find::UnionFind;
use crate::error::{Error, Result};
use crate::listing::Value;
use crate::species::sizes::Sizes;
use crate::species::system::{NodeId, Primitive};

#[derive(Clone)]
pub struct GraphSpecies {
    /// Whether a structure is a set of components, rather than one.
    is_set: bool,
    component: Component,
}

#[derive(Clone)]
enum Component {
    /// Trees whose vertices have these degrees.
    Tree(Vec<Sizes>),
    Relation {
        kind: GraphKind,
        is_connected: bool,
    },
}

impl GraphSpecies {
    /// A species as one of graphs, if different structures are different graphs.
    pub fn of(grammar: &mut Grammar, root: NodeId) -> Option<GraphSpecies> {
        let unrestricted = |grammar: &mut Grammar, mut id| {
            while let Rule::Unary(Unary::Restrict(_), inner) = grammar.rule(id) {
                id = inner;
            }
            id
        };
        let mut id = unrestricted(grammar, root);
        let is_set = matches!(grammar.rule(id), Rule::Collection(c) if c.primitive == Primitive::Set);
        if is_set && let Rule::Collection(sets) = grammar.rule(id) {
            id = unrestricted(grammar, sets.inner);
        }
        let component = match (grammar.rule(id), grammar.skeleton(id).0) {
            (Rule::Tree(tree), _) if tree.vertex == grammar.atom => {
                Component::Tree(grammar.degrees(tree.enrichment)?)
            }
            // Components that are each identified with their opposites do not make one graph.
            (_, Skeleton::Structure(source))
                if !is_set || source.connected && !source.signature.is_up_to_opposite() =>
            {
                Component::Relation { kind: source.signature.graph_kind()?, is_connected: source.connected }
            }
            _ => return None,
        };
        Some(GraphSpecies { is_set, component })
    }

    pub fn kind(&self) -> GraphKind {
        if let Component::Relation { kind, .. } = self.component { kind } else { GraphKind::Simple }
    }

    pub fn is_of_trees(&self) -> bool {
        matches!(self.component, Component::Tree(_))
    }

    /// What a graph from outside would be as a term of the species.
    pub fn value(&self, graph: Graph, size: usize) -> Result<Value> {
        let graph = graph.conformed(self.kind(), size)?;
        let mut classes = UnionFind::new(size);
        if let Component::Relation { is_connected: false, .. } = self.component {
            (0..size as u32).for_each(|vertex| _ = classes.union(0, vertex));
        }
        graph.edges.iter().for_each(|&[x, y]| _ = classes.union(x, y));
        let mut components: BTreeMap<u32, (Vec<u32>, Vec<[u32; 2]>)> = BTreeMap::new();
        (0..size as u32)
            .for_each(|vertex| components.entry(classes.find(vertex)).or_default().0.push(vertex));
        graph
            .edges
            .iter()
            .for_each(|&edge| components.entry(classes.find(edge[0])).or_default().1.push(edge));
        if !self.is_set && components.len() > 1 {
            return Err(Error::input("this graph is not connected"));
        }
        let mut values = components.values().map(|(vertices, edges)| self.component.value(vertices, edges));
        match self.is_set {
            true => Ok(node("Set", values.collect::<Result<_>>()?)),
            false => values.next().unwrap_or_else(|| self.component.value(&[], &[])),
        }
    }
}

fn node(tag: &str, children: Vec<Value>) -> Value {
    Value::Node(tag.into(), children)
}

fn label(vertex: &u32) -> Value {
    Value::Integer(u64::from(*vertex) + 1)
}

impl Component {
    /// The vertices are in increasing order.
    fn value(&self, vertices: &[u32], edges: &[[u32; 2]]) -> Result<Value> {
        let Component::Tree(degrees) = self else {
            let tuples = edges.iter().map(|edge| node("Product", edge.iter().map(label).collect()));
            return Ok(node(
                "On",
                vec![node("Seq", vertices.iter().map(label).collect()), node("Set", tuples.collect())],
            ));
        };
        if edges.len() + 1 != vertices.len() {
            return Err(Error::input(format!(
                "this graph has {}, so it is no tree",
                if vertices.is_empty() { "no vertex" } else { "a cycle" }
            )));
        }
        let mut neighbors = vec![Vec::new(); vertices.len()];
        for [x, y] in
            edges.iter().map(|edge| edge.map(|end| vertices.partition_point(|&vertex| vertex < end)))
        {
            neighbors[x].push(y);
            neighbors[y].push(x);
        }
        // Each vertex with its parent, breadth first.
        let mut order = vec![(0, 0)];
        for next in 0..vertices.len() {
            let (vertex, parent) = order[next];
            let degree = neighbors[vertex].len();
            if !degrees.iter().any(|allowed| allowed.contains(degree as u64)) {
                let name = vertices[vertex] + 1;
                return Err(Error::input(format!(
                    "vertex {name} has the degree {degree}, which these trees do not have"
                )));
            }
            order.extend(
                neighbors[vertex].iter().filter(|&&child| child != parent).map(|&child| (child, vertex)),
            );
        }
        let mut branches = vec![Vec::new(); vertices.len()];
        for &(vertex, parent) in order[1..].iter().rev() {
            let own = node("Set", std::mem::take(&mut branches[vertex]));
            branches[parent].push(node("Product", vec![label(&vertices[vertex]), own]));
        }
        Ok(node("Tree", vec![label(&vertices[0]), node("Set", branches.swap_remove(0))]))
    }
}

/// Appends the edges of a structure of a [`GraphSpecies`], whose vertices are numbered as they are printed.
pub fn append_edges(term: &Term, graph: &mut Graph) {
    let mut numbered = 0;
    let mut vertex = |atom: &Term| {
        numbered += 1;
        if atom.least() == UNLABELED { numbered - 1 } else { atom.least() }
    };
    let components =
        if let Kind::List(_) = term.kind() { term.children() } else { std::slice::from_ref(term) };
    for component in components {
        let children = component.children();
        if let Kind::Structure(tables) = children[0].kind() {
            let (points, first): (Vec<_>, _) =
                (children[1..].iter().map(&mut vertex).collect(), graph.edges.len());
            tables.frame.edges(&tables.table, graph);
            graph.edges[first..].iter_mut().for_each(|edge| *edge = edge.map(|slot| points[slot as usize]));
            continue;
        }
        // The second half of a central edge is the root's last branch.
        let (mut pending, mut second) = (vec![(&children[0], None)], children.get(1));
        while let Some((tree, parent)) = pending.pop() {
            let own = vertex(&tree.children()[0]);
            graph.edges.extend(parent.map(|parent| [parent, own]));
            pending
                .extend(tree.branches().iter().chain(second.take()).rev().map(|branch| (branch, Some(own))));
        }
    }
}
