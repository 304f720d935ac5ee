//! Species that are partitions: collections of sets or sequences of atoms.

use super::{Reader, Top, Typed};
use crate::draw::figure::Figure;
use crate::draw::palette::Paint;
use crate::draw::partitions;
use crate::sort::SharedSort;
use crate::species::system::{Node, NodeId, Primitive};
use crate::stack::deeper;

/// What all structures of a species are at most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Extent {
    /// Numbers and markers.
    NoAtom,
    Atom,
    /// Atoms in a set or a sequence.
    Block,
}

impl Reader<'_> {
    /// Whether the order of the components matters, for a collection that is a set or a sequence.
    fn is_ordered(&self, outer: NodeId) -> Option<bool> {
        match self.node(outer) {
            Node::Primitive(Primitive::Set | Primitive::PowerSet, _) => Some(false),
            Node::Primitive(Primitive::Seq, _) | Node::Power(..) => Some(true),
            _ => None,
        }
    }

    fn extent(&mut self, id: NodeId) -> Option<Extent> {
        let (id, system) = (self.resolve(id), self.system);
        if let Some(&extent) = self.extents.get(&id) {
            return extent;
        }
        // A species that holds itself is no block.
        self.extents.insert(id, None);
        let mut of = |parts: &[NodeId]| {
            parts.iter().map(|&part| deeper(|| self.extent(part))).collect::<Option<Vec<_>>>()
        };
        let extent = match &system.nodes[id] {
            Node::Number(_) | Node::Mark(_) => Extent::NoAtom,
            Node::Atom => Extent::Atom,
            Node::Primitive(..) => self.is_ordered(id).map(|_| Extent::Block)?,
            Node::Power(base, _) => (of(&[*base])? == [Extent::Atom]).then_some(Extent::Block)?,
            Node::Compose(outer, inner) if of(&[*inner])? == [Extent::Atom] => {
                matches!(self.node(*outer), Node::Primitive(..)).then_some(())?;
                self.is_ordered(*outer).map(|_| Extent::Block)?
            }
            Node::Sum(summands) => of(summands)?.into_iter().max()?,
            Node::Product(factors) => {
                let factors = of(factors)?;
                let count = |extent: Extent| factors.iter().filter(|&&own| own == extent).count();
                match (count(Extent::Atom), count(Extent::Block)) {
                    (0, 0) => Extent::NoAtom,
                    (1, 0) => Extent::Atom,
                    (0, 1) | (_, 0) => Extent::Block,
                    // With labels, a block could not show which atoms are the factors.
                    (_, 1) if !self.labeled => Extent::Block,
                    _ => return None,
                }
            }
            _ => return None,
        };
        self.extents.insert(id, Some(extent));
        Some(extent)
    }

    /// Adds the atoms of a block, whose own color is added to theirs, and tells whether their order matters.
    fn members(&self, block: Typed, color: u64, paints: &mut Vec<Paint>) -> Option<bool> {
        let (top, own) = self.top(block)?;
        let color = color.saturating_add(own);
        let (parts, ordered) = match top {
            Top::Atom(label) => {
                paints.push(self.bead(label, color));
                return Some(false);
            }
            Top::Empty => return Some(false),
            Top::Product(factors) => (factors, true),
            Top::List(outer, parts) => (parts, self.is_ordered(outer)?),
            _ => return None,
        };
        parts.into_iter().try_for_each(|part| self.members(part, color, paints).map(drop))?;
        Some(ordered)
    }

    /// Whether the structures of `id` are sets or sequences of blocks.
    pub(super) fn is_partition(&mut self, id: NodeId) -> bool {
        match *self.node(id) {
            Node::Compose(outer, inner) => {
                matches!(self.node(outer), Node::Primitive(..))
                    && self.is_ordered(outer).is_some()
                    && self.extent(inner) == Some(Extent::Block)
            }
            _ => false,
        }
    }

    pub(super) fn partition(&self, typed: Typed) -> Option<Figure> {
        let Top::List(outer, parts) = self.top(typed)?.0 else { return None };
        let (ordered, mut rows, mut blocks) = (self.is_ordered(outer)?, Vec::new(), Vec::new());
        for part in parts {
            let mut paints = Vec::new();
            let is_sequence = self.members(part, 0, &mut paints)?;
            if self.labeled {
                blocks.push(partitions::block(&paints, is_sequence));
            } else {
                rows.push(paints);
            }
        }
        if !ordered {
            rows.shared_sort_by_key(|row| std::cmp::Reverse(row.len()));
        }
        Some(if self.labeled {
            partitions::blocks(&blocks, ordered)
        } else {
            partitions::young_diagram(&rows)
        })
    }
}
