//! The rules of enriched trees.
//!
//! A vertex's *branches* are the planted trees on its neighbors, in a structure of the enrichment. In a
//! planted tree one neighbor is the parent. It is left out of a set, a cycle or a bracelet, and is a hole in
//! any other structure.

use super::rule::{Assembly, Collection, Rule, Skeleton, Tree, Unary, sets_of};
use super::{Grammar, Key};
use crate::species::listing::term::Tag;
use crate::species::sizes::Sizes;
use crate::species::system::{Node, NodeId, Primitive};
use crate::stack::deeper;

impl Grammar {
    pub fn tree(&mut self, on_atoms: NodeId, enrichment: NodeId) -> Tree {
        let planted = self.add(Node::Atom, None);
        self.system.nodes[planted] = Node::Named("EnrichedTree".into(), planted);
        let branches = self.branches(enrichment, planted, true);
        let body = self.add(Node::Product(vec![self.atom, branches]), None);
        self.system.nodes[planted] = Node::Named("EnrichedTree".into(), body);
        Tree { vertex: self.atom, enrichment, planted, on_atoms }
    }

    /// The branches of a root.
    pub fn forests(&mut self, tree: Tree) -> NodeId {
        self.branches(tree.enrichment, tree.planted, false)
    }

    /// The terms of a sum, or else the species itself.
    fn summands(&mut self, id: NodeId) -> Vec<NodeId> {
        match self.rule(id) {
            Rule::Sum { alternatives, tag: None } if !self.is_pushed(id) => {
                alternatives.iter().flat_map(|&summand| deeper(|| self.summands(summand))).collect()
            }
            _ => vec![id],
        }
    }

    /// A species as a collection of atoms that all look alike, if it is one.
    fn neighborhood(&mut self, id: NodeId) -> Option<Collection> {
        match self.rule(id) {
            Rule::Number(number) if number == 1u32 => Some(sets_of(Sizes::exactly(0), self.atom)),
            Rule::Atom => Some(sets_of(Sizes::exactly(1), self.atom)),
            Rule::Collection(c)
                if matches!(c.primitive, Primitive::Set | Primitive::Cyc | Primitive::Bracelet) =>
            {
                (c.inner == self.atom).then_some(c)
            }
            _ => None,
        }
    }

    /// The degrees that a vertex may have, if the trees are mere graphs: each has one set of neighbors.
    pub fn degrees(&mut self, enrichment: NodeId) -> Option<Vec<Sizes>> {
        let sets = self
            .summands(enrichment)
            .into_iter()
            .map(|id| self.neighborhood(id))
            .collect::<Option<Vec<_>>>()?;
        let is_plain = sets.iter().all(|c| c.primitive == Primitive::Set) && are_distinct(&sets);
        is_plain.then(|| sets.iter().map(|c| c.lengths).collect())
    }

    /// The structures of an enrichment on `inner` structures, and if `planted` on a parent too.
    pub fn branches(&mut self, enrichment: NodeId, inner: NodeId, planted: bool) -> NodeId {
        self.intern(Key::Branches(enrichment, inner, planted), |grammar| {
            let (mut alternatives, mut collections, mut others) = (Vec::new(), Vec::new(), Vec::new());
            for summand in grammar.summands(enrichment) {
                alternatives.push(if let Some(c) = grammar.neighborhood(summand) {
                    collections.push(c);
                    grammar.node(Collection { inner, ..if planted { c.tail() } else { c } })
                } else {
                    others.push(grammar.skeleton(summand).0);
                    // A restriction keeps the skeleton apart from the branches, so that any can become the
                    // hole.
                    let rule = Rule::Unary(Unary::Restrict(Sizes::ALL), summand);
                    let outer = grammar.add(Node::Restrict(summand, Sizes::ALL), Some(rule));
                    grammar.assembly(Assembly { outer, holes: planted.into(), inner })
                });
            }
            if let [only] = alternatives[..] {
                return only;
            }
            // A vertex keeps its alternative when the root moves, so the tag must suit both forms.
            let is_plain = are_distinct(&collections) && matches!(others[..], [] | [Skeleton::Group(_)]);
            let tag = Some(if is_plain { Tag::Hidden } else { Tag::Letter });
            grammar.add(
                Node::Sum(alternatives.clone()),
                Some(Rule::Sum { alternatives: alternatives.into(), tag }),
            )
        })
    }
}

/// Whether the brackets and the length tell these collections apart.
fn are_distinct(collections: &[Collection]) -> bool {
    let clash =
        |a: &Collection, b: &Collection| a.primitive == b.primitive && !a.lengths.and(b.lengths).is_empty();
    collections.iter().enumerate().all(|(i, a)| !collections[..i].iter().any(|b| clash(a, b)))
}
