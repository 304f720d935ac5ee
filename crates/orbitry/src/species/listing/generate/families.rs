//! How each rule's structures are taken apart. The order is that of `rank`, and what has no successors in
//! that order is left to unranking.

use std::ops::RangeInclusive;
use std::sync::Arc;

use malachite::Natural;

use super::necklaces::Lazard;
use super::plan::{ATOM, COUNTED_SIZE, EMPTY_LIST, NOTHING, PartId, Plan, Ranked};
use crate::combinat::ranking::{Degree, miscounted};
use crate::error::Result;
use crate::species::listing::counts::{SmallForests, half};
use crate::species::listing::grammar::{Collection, Grammar, Rule, Tree, Unary, factors, sequences};
use crate::species::listing::term::parse::{letters, list_name};
use crate::species::listing::term::{Kind, Tag};
use crate::species::sizes::Sizes;
use crate::species::system::{Node, NodeId, Primitive};
use crate::stack::deeper;

/// Lists of terms, of any degree.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Family {
    /// One structure of a rule.
    Rule(NodeId),
    /// The body of a [`Unary::Cut`]. Beside its factor `own`, it has collections without brackets.
    CutBody {
        body: NodeId,
        own: usize,
    },
    /// The factors of a product from one on. Those of a cut's body have an `own`.
    Factors {
        product: NodeId,
        from: usize,
        own: Option<usize>,
    },
    /// One collection without its brackets.
    Unbracketed(Collection),
    Components(Collection),
    /// The components of an unlabeled set, all of less than a degree.
    Below(Collection, Degree),
    /// Sequences of a rule's structures, by the first one's degree from the least up.
    Ascending(NodeId),
    Lazard(Lazard),
}

/// The degrees that fit in one and have one of these sizes, from the largest down.
pub fn descending(degree: Degree, sizes: RangeInclusive<u32>) -> impl Iterator<Item = Degree> + Send {
    let marks = degree.marks();
    sizes.rev().flat_map(move |size| marks.parts().map(move |rest| (marks - rest).with_size(size)))
}

impl Plan {
    pub fn part(&mut self, family: Family, degree: Degree) -> Result<PartId> {
        let family = match family {
            Family::Below(sets, bound) if bound > degree => Family::Components(sets),
            family => family,
        };
        if let Some(&known) = self.known.get(&(family, degree)) {
            return Ok(known);
        }
        // A part that is needed to work out itself has no structure.
        self.known.insert((family, degree), NOTHING);
        if self.counts_exactly(degree.size())
            && self.exact(family, degree)?.is_some_and(|count| count == 0u32)
        {
            return Ok(NOTHING);
        }
        let part = deeper(|| self.take_apart(family, degree))?;
        self.known.insert((family, degree), part);
        Ok(part)
    }

    fn grammar(&mut self) -> &mut Grammar {
        &mut self.ranker.counts.grammar
    }

    fn exact(&mut self, family: Family, degree: Degree) -> Result<Option<Natural>> {
        let node = match family {
            Family::Rule(node)
            | Family::CutBody { body: node, .. }
            | Family::Factors { product: node, from: 0, .. } => node,
            Family::Factors { product, from, .. } => self.steps(product)?[from - 1].1,
            Family::Unbracketed(c) | Family::Components(c) => self.grammar().node(c),
            Family::Ascending(inner) => self.grammar().node(sequences(Sizes::ALL, inner)),
            Family::Below(sets, bound) => {
                return self.ranker.counts.sets_below(sets, degree, bound).map(Some);
            }
            Family::Lazard(_) => return Ok(None),
        };
        self.ranker.counts.count(node, self.labeled, degree).map(Some)
    }

    fn steps(&mut self, product: NodeId) -> Result<Arc<[(NodeId, NodeId)]>> {
        if let Rule::Product(steps) = self.grammar().rule(product) { Ok(steps) } else { Err(miscounted()) }
    }

    /// The most atoms, out of so many, that a family can take.
    fn largest(&mut self, family: Family, size: u32) -> Result<u32> {
        match family {
            Family::Rule(node) if size > COUNTED_SIZE => {
                Ok(self.ranker.counts.largest_size(node)?.min(size.into()) as u32)
            }
            _ => Ok(size),
        }
    }

    /// A family's part as the union of the options that some candidates give.
    pub fn union_of<C: Iterator + Send + 'static>(
        &mut self,
        (family, degree): (Family, Degree),
        candidates: C,
        option: impl FnMut(&mut Plan, C::Item, u64) -> Result<PartId> + Send + 'static,
    ) -> Result<PartId> {
        self.union(degree.size(), |plan| plan.exact(family, degree), candidates, option)
    }

    /// The parts of two families. The one of less degree is worked out first, and the other only if that has
    /// structures: the other may be the very part that is being worked out.
    fn both(&mut self, mut sides: [(Family, Degree); 2]) -> Result<[PartId; 2]> {
        let swap = usize::from(sides[1].1 < sides[0].1);
        sides.rotate_left(swap);
        let lesser = self.part(sides[0].0, sides[0].1)?;
        let mut parts =
            [lesser, if lesser == NOTHING { NOTHING } else { self.part(sides[1].0, sides[1].1)? }];
        parts.rotate_left(swap);
        Ok(parts)
    }

    /// The pairs of a degree whose first part has the degree `share`.
    pub fn pair_of(
        &mut self,
        [first, rest]: [Family; 2],
        degree: Degree,
        share: Degree,
        reserved: bool,
    ) -> Result<PartId> {
        let Some(left) = degree.minus(share) else { return Ok(NOTHING) };
        let [first, rest] = self.both([(first, share), (rest, left)])?;
        Ok(self.pair(first, rest, reserved))
    }

    /// All pairs, by the first part's degree from the largest down.
    fn pairs(&mut self, whole: (Family, Degree), sides: [Family; 2], reserved: bool) -> Result<PartId> {
        let (degree, size) = (whole.1, whole.1.size());
        let shares = descending(degree, size - self.largest(sides[1], size)?..=self.largest(sides[0], size)?);
        self.union_of(whole, shares, move |plan, share, _| plan.pair_of(sides, degree, share, reserved))
    }

    fn take_apart(&mut self, family: Family, degree: Degree) -> Result<PartId> {
        match family {
            Family::Rule(node) => self.rule(node, degree),
            Family::CutBody { body, own } => match self.grammar().rule(body) {
                Rule::Sum { alternatives, .. } => self.sum(body, alternatives, Some(own), degree),
                _ => {
                    let factors =
                        self.part(Family::Factors { product: body, from: 0, own: Some(own) }, degree)?;
                    Ok(self.wrapped(Kind::Product, ["", ""], factors))
                }
            },
            Family::Factors { product, from, own } => {
                let steps = self.steps(product)?;
                let mut factor = |index, node| match self.grammar().rule(node) {
                    Rule::Collection(c) if own.is_some_and(|own| own != index) => Family::Unbracketed(c),
                    _ => Family::Rule(node),
                };
                let rest = match from + 1 {
                    last if last == steps.len() => factor(last, steps[from].1),
                    from => Family::Factors { product, from, own },
                };
                let first = factor(from, steps[from].0);
                self.pairs((family, degree), [first, rest], false)
            }
            Family::Unbracketed(c) => {
                let components = self.part(Family::Components(c), degree)?;
                Ok(self.wrapped(Kind::List(c.primitive), ["", ""], components))
            }
            Family::Components(c) => self.components(c, degree),
            Family::Below(sets, bound) => self.sets((family, degree), sets, bound),
            Family::Ascending(_) if degree == Degree::ZERO => Ok(EMPTY_LIST),
            Family::Ascending(inner) => {
                self.union_of((family, degree), degree.parts(), move |plan, share, _| {
                    plan.pair_of([Family::Rule(inner), family], degree, share, false)
                })
            }
            Family::Lazard(lazard) => self.lazard(lazard, degree),
        }
    }

    fn rule(&mut self, node: NodeId, degree: Degree) -> Result<PartId> {
        let (kind, tag, inner) = match self.grammar().rule(node) {
            Rule::Atom => return Ok(if degree == Degree::of_size(1) { ATOM } else { NOTHING }),
            Rule::Unary(Unary::Restrict(sizes), _) if !sizes.contains(degree.size().into()) => {
                return Ok(NOTHING);
            }
            Rule::Unary(Unary::Restrict(_), inner) => return self.part(Family::Rule(inner), degree),
            Rule::Unary(Unary::Star, inner) => (Kind::Star, "Pointed", Family::Rule(inner)),
            Rule::Unary(Unary::Cut(primitive), body) if self.is_plain_cut(primitive, body)? => {
                let own = usize::from(primitive == Primitive::Seq);
                (Kind::Cut(primitive), list_name(primitive), Family::CutBody { body, own })
            }
            Rule::Sum { alternatives, tag }
                if tag != Some(Tag::Derived)
                    || (0..alternatives.len()).all(|i| self.needs_no_prime(alternatives[i], i)) =>
            {
                return self.sum(node, alternatives, None, degree);
            }
            Rule::Product(_) => {
                (Kind::Product, "Product", Family::Factors { product: node, from: 0, own: None })
            }
            Rule::Collection(c) if self.is_blank_by_degree(c)? => {
                (Kind::List(c.primitive), list_name(c.primitive), Family::Components(c))
            }
            Rule::Tree(tree) => return self.trees(node, tree, degree),
            _ => return self.ranked(Ranked { node, degree, start: 0, spliced: false }),
        };
        let inner = self.part(inner, degree)?;
        Ok(self.bracketed(kind, tag, inner))
    }

    /// Whether the degree of a collection, or of its tail, tells if it has components. Commas depend on that.
    fn is_blank_by_degree(&mut self, c: Collection) -> Result<bool> {
        Ok(c.lengths.min >= c.lengths.max || !self.ranker.counts.has_empties(c.inner)?)
    }

    /// Whether no factor of a product but `own` can hold a hole or a star.
    fn needs_no_prime(&mut self, product: NodeId, own: usize) -> bool {
        let Rule::Product(steps) = self.grammar().rule(product) else { return true };
        let grammar = &self.ranker.counts.grammar;
        let has_holes = |node: &Node| match *node {
            Node::EnrichedTree(enrichment) => {
                !matches!(grammar.system.nodes[enrichment], Node::Primitive(Primitive::Set, _))
            }
            _ => matches!(node, Node::Derivative(_) | Node::Pointed(_)),
        };
        factors(&steps).enumerate().all(|(i, factor)| i == own || !grammar.uses(factor, has_holes))
    }

    /// Whether a cut is printed as the components of its body's factors, in order.
    fn is_plain_cut(&mut self, primitive: Primitive, body: NodeId) -> Result<bool> {
        let own = usize::from(primitive == Primitive::Seq);
        let cases = match self.grammar().rule(body) {
            Rule::Sum { alternatives, .. } => alternatives,
            _ => [body].into(),
        };
        let mut is_plain = primitive != Primitive::Chain;
        for &case in cases.iter() {
            is_plain &= self.needs_no_prime(case, own);
            for (i, factor) in factors(&self.steps(case)?).enumerate() {
                is_plain &= match self.grammar().rule(factor) {
                    Rule::Collection(c) if i != own => self.is_blank_by_degree(c)?,
                    _ => i == own,
                };
            }
        }
        Ok(is_plain)
    }

    /// A sum, which may be the body of a cut with this `own` factor.
    fn sum(
        &mut self,
        node: NodeId,
        alternatives: Arc<[NodeId]>,
        own: Option<usize>,
        degree: Degree,
    ) -> Result<PartId> {
        let tag = self.grammar().tag(node);
        if self.counts_exactly(degree.size()) {
            self.ranker.counts.tabulate(&alternatives, self.labeled, degree.size())?;
        }
        self.union_of((Family::Rule(node), degree), 0..alternatives.len(), move |plan, index, _| {
            let body = alternatives[index];
            let part =
                plan.part(own.map_or(Family::Rule(body), |own| Family::CutBody { body, own }), degree)?;
            let is_shown = tag == Tag::Letter && own.is_none();
            let open = if is_shown { letters(&index.into()) + ":" } else { String::new() };
            Ok(plan.wrapped(Kind::Choice(index as u32, tag), [&open, ""], part))
        })
    }

    fn components(&mut self, c: Collection, degree: Degree) -> Result<PartId> {
        let whole = (Family::Components(c), degree);
        let ranked = Ranked { node: self.grammar().node(c), degree, start: 0, spliced: true };
        let is_set = c.primitive.is_set();
        let is_any_cycle = c.lengths.min <= 2 && c.lengths == Sizes::at_least(c.lengths.min);
        match c.primitive {
            _ if c.may_be_empty(degree) => Ok(EMPTY_LIST),
            _ if c.lengths.is_empty() || c.lengths.max == 0 => Ok(NOTHING),
            _ if degree.size() == 0 || c.inner == self.grammar().atom && (is_set || !self.labeled) => {
                self.ranked(ranked)
            }
            Primitive::Chain => self.ranked(ranked),
            primitive if primitive == Primitive::Seq || self.labeled => self.pairs(
                whole,
                [Family::Rule(c.inner), Family::Components(c.tail())],
                primitive != Primitive::Seq,
            ),
            _ if is_set => self.sets(whole, c, Degree::of_size(u32::MAX)),
            Primitive::Cyc if is_any_cycle => self.cycles(c, ranked),
            _ => self.ranked(ranked),
        }
    }

    /// Unlabeled sets: a run of the largest components, and a set of smaller ones.
    fn sets(&mut self, whole: (Family, Degree), sets: Collection, bound: Degree) -> Result<PartId> {
        let (degree, size, member) = (whole.1, whole.1.size(), Family::Rule(sets.inner));
        let least = u64::from(size).div_ceil(sets.lengths.max.max(1)).max(1) as u32;
        let shares = descending(degree, least..=self.largest(member, size)?.min(bound.size()));
        let runs = shares.filter(move |&share| share < bound).flat_map(move |share| {
            // Whatever is less than one plain atom has no atoms, so a run of those must take them all.
            let shortest = if share == Degree::of_size(1) { size } else { 1 };
            let lengths = shortest..=sets.lengths.max.min(size.into()) as u32;
            lengths.map_while(move |length| Some((share, length, degree.minus(share.times(length))?)))
        });
        self.union_of(whole, runs, move |plan, (share, length, left), _| {
            let smaller = Family::Below(sets.lowered(length.into()), share);
            let [member, rest] = plan.both([(member, share), (smaller, left)])?;
            if rest == NOTHING {
                return Ok(NOTHING);
            }
            let run = plan.choices(member, length, sets.has_repeats());
            // With the largest components last, most successors change nothing else.
            Ok(if plan.quick { plan.pair(rest, run, false) } else { plan.pair(run, rest, false) })
        })
    }

    /// Unlabeled cycles. Those with over half the atoms in one component come first.
    fn cycles(&mut self, c: Collection, all: Ranked) -> Result<PartId> {
        let (degree, size) = (all.degree, all.degree.size());
        let heads = descending(degree, size / 2 + 1..=self.largest(Family::Rule(c.inner), size)?);
        let heads =
            heads.filter(move |&head| head != degree || c.lengths.contains(1)).map(Some).chain([None]);
        let (inner, others) = (Family::Rule(c.inner), Family::Ascending(c.inner));
        self.union_of((Family::Components(c), degree), heads, move |plan, head, start| match head {
            Some(head) if plan.quick => plan.pair_of([others, inner], degree, degree - head, false),
            Some(head) => plan.pair_of([inner, others], degree, head, false),
            None => {
                let ranked = plan.ranked(Ranked { start, ..all })?;
                plan.quick_necklaces(c.inner, degree, ranked)
            }
        })
    }

    fn trees(&mut self, node: NodeId, tree: Tree, degree: Degree) -> Result<PartId> {
        let (whole, vertex) = ((Family::Rule(node), degree), Family::Rule(tree.vertex));
        let rooted = |plan: &mut Plan, pair| {
            let root = plan.bracketed(Kind::Product, "Tree", pair);
            plan.wrapped(Kind::Tree, ["", ""], root)
        };
        if self.labeled {
            let forests = Family::Rule(self.grammar().forests(tree));
            let pairs = self.pairs(whole, [vertex, forests], true)?;
            return Ok(rooted(self, pairs));
        }
        let largest = self.largest(vertex, degree.size())?;
        let centroids =
            degree.with_size(largest).parts().filter(|share| share.size() > 0).map(Some).chain([None]);
        self.union_of(whole, centroids, move |plan, centroid, _| {
            let Some(share) = centroid else {
                let halves = Family::Components(plan.ranker.counts.halves(tree, degree));
                let halves = plan.part(halves, degree)?;
                return Ok(plan.bracketed(Kind::Tree, "Edge", halves));
            };
            let forests = match plan.ranker.counts.small_forests(tree, degree) {
                SmallForests::Sets(sets) => Family::Below(sets, half(degree)),
                SmallForests::All(forests) => Family::Rule(forests),
            };
            let [vertex, mut forest] = plan.both([(vertex, share), (forests, degree - share)])?;
            if let Family::Below(..) = forests {
                forest = plan.bracketed(Kind::List(Primitive::Set), "Set", forest);
            }
            let pair = plan.pair(vertex, forest, false);
            Ok(rooted(plan, pair))
        })
    }
}
