//! The rules of connected structures.

use super::rule::{Assembly, Collection, Rule, Skeleton, factors};
use super::{Grammar, Key};
use crate::species::sizes::Sizes;
use crate::species::system::{Node, NodeId, Primitive};
use crate::stack::deeper;

impl Grammar {
    /// The G for which a species is Set(G), unless it is only known by a logarithm or is a species of tables.
    pub fn components(&mut self, whole: NodeId) -> Option<NodeId> {
        match (self.rule(whole), self.skeleton(whole).0) {
            (Rule::Collection(Collection { primitive: Primitive::Set, lengths: Sizes::ALL, inner }), _) => {
                Some(inner)
            }
            // Set(G)(H) = Set(G(H)).
            (Rule::Assembly(Assembly { outer, holes: 0, inner }), _) if inner != self.atom => {
                let outer = self.connected(outer)?;
                Some(self.compose(outer, inner))
            }
            // A coloring of all the atoms is a coloring of each component's.
            (_, Skeleton::Both(left, right)) => {
                let node = match self.is_coloring(right) {
                    true => Node::Cartesian(self.connected(left)?, right),
                    false if self.is_coloring(left) => Node::Cartesian(left, self.connected(right)?),
                    false => return None,
                };
                Some(self.add(node, None))
            }
            _ => None,
        }
    }

    fn connected(&mut self, whole: NodeId) -> Option<NodeId> {
        let id = self.intern(Key::Connected(whole), |grammar| grammar.add(Node::Connected(whole), None));
        self.has_components(id).then_some(id)
    }

    /// Whether the structures of a `Connected` node are those of one component.
    pub fn has_components(&mut self, id: NodeId) -> bool {
        match self.skeleton(id).0 {
            Skeleton::Structure(source) => source.signature.has_components(),
            _ => !matches!(self.rule(id), Rule::Assembly(assembly) if assembly.outer == id),
        }
    }

    /// Whether a structure is a choice of color for each atom.
    fn is_coloring(&mut self, id: NodeId) -> bool {
        deeper(|| match self.rule(id) {
            Rule::Collection(Collection { primitive: Primitive::Set, lengths: Sizes::ALL, inner }) => {
                self.is_colored_atom(inner)
            }
            Rule::Collection(c) if c.primitive == Primitive::Seq && c.lengths.min == c.lengths.max => {
                self.is_coloring(c.inner)
            }
            Rule::Product(steps) => factors(&steps).all(|factor| self.is_coloring(factor)),
            _ => false,
        })
    }

    fn is_colored_atom(&mut self, id: NodeId) -> bool {
        deeper(|| match self.rule(id) {
            Rule::Atom => true,
            Rule::Sum { alternatives, .. } => alternatives.iter().all(|&color| self.is_colored_atom(color)),
            Rule::Product(steps) => {
                let is_constant = |rule| matches!(rule, Rule::Number(_) | Rule::Mark(..));
                let others: Vec<_> =
                    factors(&steps).filter(|&factor| !is_constant(self.rule(factor))).collect();
                matches!(others[..], [only] if only == self.atom)
            }
            _ => false,
        })
    }
}
