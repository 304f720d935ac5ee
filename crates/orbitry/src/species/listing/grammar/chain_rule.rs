//! The rules of derivatives and pointings.

use super::Grammar;
use super::rule::{Assembly, Collection, Rule, Unary, factors};
use crate::species::listing::term::Tag;
use crate::species::sizes::Sizes;
use crate::species::system::{Node, NodeId, Primitive};

/// A sequence of restricted length is cut by a sum over the hole's positions, if they are this few.
const MAX_CUTS: u64 = 1000;

impl Grammar {
    /// The rule of a species with one atom taken out or, if `pointing`, chosen.
    pub fn differentiate(&mut self, id: NodeId, pointing: bool) -> Rule {
        let derive = |g: &mut Grammar, id| if pointing { g.pointed(id) } else { g.derivative(id) };
        match self.rule(id) {
            Rule::Number(_) | Rule::Mark(..) | Rule::Hole => self.rule(self.zero),
            Rule::Atom if pointing => Rule::Unary(Unary::Star, self.atom),
            Rule::Atom => Rule::Hole,
            Rule::Unary(Unary::Star, starred) => Rule::Unary(Unary::Star, derive(self, starred)),
            Rule::Unary(Unary::Restrict(sizes), inner) => {
                Rule::Unary(Unary::Restrict(sizes.lowered((!pointing).into())), derive(self, inner))
            }
            Rule::Sum { alternatives, .. } => {
                Rule::Sum { alternatives: alternatives.iter().map(|&a| derive(self, a)).collect(), tag: None }
            }
            Rule::Product(steps) => {
                let alternatives = factors(&steps).enumerate().map(|(i, factor)| {
                    let mut factors: Vec<_> = factors(&steps).collect();
                    factors[i] = derive(self, factor);
                    self.add(Node::Product(factors), None)
                });
                Rule::Sum { alternatives: alternatives.collect(), tag: Some(Tag::Derived) }
            }
            Rule::Unary(Unary::Cut(_), body) => self.differentiate(body, pointing),
            Rule::Tree(tree) => {
                let factors = [derive(self, tree.vertex), self.forests(tree)];
                self.product(&factors)
            }
            Rule::Collection(collection) if collection.lengths.lowered(1).is_empty() => self.rule(self.zero),
            Rule::Collection(collection) => {
                let own = derive(self, collection.inner);
                match self.cut(collection, own) {
                    Some(body) => Rule::Unary(Unary::Cut(collection.primitive), body),
                    None => {
                        let assembly = self.as_assembly(collection);
                        self.open_slot(assembly, own, pointing)
                    }
                }
            }
            Rule::Assembly(assembly) => {
                let own = derive(self, assembly.inner);
                self.open_slot(assembly, own, pointing)
            }
        }
    }

    /// F(G)′ = G′ · F′(G), where `own` is G′.
    fn open_slot(&mut self, assembly: Assembly, own: NodeId, pointing: bool) -> Rule {
        let opened = Assembly { holes: assembly.holes + 1, ..assembly };
        if assembly.inner == self.atom && !pointing {
            return Rule::Assembly(opened);
        }
        let factors = [own, self.assembly(opened)];
        self.product(&factors)
    }

    /// The collections that have `own` for one of their components, if the symbolic method can say so.
    fn cut(&mut self, collection: Collection, own: NodeId) -> Option<NodeId> {
        let others = collection.lengths.lowered(1);
        let rest = match collection.primitive {
            Primitive::Set | Primitive::PowerSet => self.rest(collection.primitive, collection, 1),
            Primitive::Cyc => self.rest(Primitive::Seq, collection, 1),
            Primitive::Bracelet => self.rest(Primitive::Chain, collection, 1),
            Primitive::Chain if others == Sizes::ALL => {
                let arm = self.collection(Primitive::Seq, Sizes::ALL, collection.inner);
                self.collection(Primitive::Set, Sizes::exactly(2), arm)
            }
            Primitive::Chain => return None,
            Primitive::Seq => {
                let cuts = sequence_cuts(others)?.into_iter().map(|(before, after)| {
                    let before = self.collection(Primitive::Seq, before, collection.inner);
                    let after = self.collection(Primitive::Seq, after, collection.inner);
                    self.add(Node::Product(vec![before, own, after]), None)
                });
                let cuts: Vec<_> = cuts.collect();
                return Some(if let [only] = cuts[..] { only } else { self.add(Node::Sum(cuts), None) });
            }
        };
        Some(self.add(Node::Product(vec![own, rest]), None))
    }
}

/// Disjoint cases for two lengths whose sum is one of `total`.
fn sequence_cuts(total: Sizes) -> Option<Vec<(Sizes, Sizes)>> {
    let single = if total.is_bounded() { total.max + 1 } else { total.min };
    if single > MAX_CUTS {
        return None;
    }
    let mut cuts: Vec<_> =
        (0..single).map(|before| (Sizes::exactly(before), total.lowered(before))).collect();
    if !total.is_bounded() {
        cuts.push((total, total.lowered(total.min)));
        if total.alternate {
            cuts.push((Sizes { min: total.min + 1, ..total }, Sizes::ODD));
        }
    }
    cuts.retain(|(_, after)| !after.is_empty());
    Some(cuts)
}
