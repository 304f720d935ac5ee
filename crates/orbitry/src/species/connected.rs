//! Whether `Connected(F)` counts components, or is only the logarithm of F's series.

use rustc_hash::FxHashSet;

use super::Species;
use super::algebra::Term;
use super::sizes::Sizes;
use super::system::{Node, NodeId, Primitive};

impl Species {
    /// Whether `root` uses a `Connected` whose operand is not known to be a species Set(G).
    pub fn has_formal_logarithm(&self, root: NodeId) -> bool {
        let operands = |id: usize| self.algebra.terms[id].operands();
        let reached = crate::arith::components::components(self.algebra.terms.len(), [root], operands);
        let is_formal = |id| matches!(self.system.nodes.get(id), Some(&Node::Connected(whole)) if !self.is_set_of_components(whole));
        reached.into_iter().flatten().any(is_formal)
    }

    /// Set(G)·Set(H) is Set(G + H), Set(G)(H) is Set(G(H)), and two structures on one set that each fall into
    /// components do so together.
    fn is_set_of_components(&self, id: NodeId) -> bool {
        let (mut pending, mut seen) = (vec![id], FxHashSet::default());
        while let Some(id) = pending.pop().map(|id| self.algebra.resolve(id)) {
            match self.algebra.terms[id] {
                _ if !seen.insert(id) => {}
                Term::Primitive(Primitive::Set, Sizes::ALL) => {}
                Term::Structure(ref signature) if signature.has_components() => {}
                Term::Product(a, b) | Term::Cartesian(a, b) => pending.extend([a, b]),
                Term::Compose(outer, _) => pending.push(outer),
                _ => return false,
            }
        }
        true
    }
}
