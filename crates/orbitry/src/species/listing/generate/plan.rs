//! The structures of one degree as unions and pairs of smaller parts.
//!
//! No listing gets past position 2^64, so counts here saturate. A union's first options often saturate it,
//! and then a large size needs no exact count at all.

use std::sync::Arc;

use malachite::Natural;
use rustc_hash::FxHashMap;

use super::endings::Endings;
use super::families::Family;
use super::template::{Entries, Text};
use crate::combinat::binomials::checked_binomial;
use crate::combinat::ranking::{Degree, miscounted};
use crate::error::Result;
use crate::listing::{Notation, Request};
use crate::species::listing::rank::Ranker;
use crate::species::listing::term::parse::brackets;
use crate::species::listing::term::{Kind, Term};
use crate::species::system::{Node, NodeId};

/// A part's position in its [`Plan`].
pub type PartId = usize;

/// The part without structures.
pub const NOTHING: PartId = 0;
/// The part whose one structure is the empty list of terms.
pub const EMPTY_LIST: PartId = 1;
pub const ATOM: PartId = 2;

/// Up to this size exact counts take about a millisecond, so they are always used.
pub const COUNTED_SIZE: u32 = 32;
/// Above it, a union is counted exactly unless this many candidates exhaust or saturate it.
const EXPLORED_CANDIDATES: usize = 24;

/// Some structures of one degree, in order. Each is a list of terms.
pub struct Part {
    pub size: u32,
    /// Saturates.
    pub count: u64,
    pub shape: Shape,
    /// Whether the structures have no text, and so get no comma.
    pub is_blank: bool,
    pub visits: u8,
    pub entries: Option<Arc<Entries>>,
    /// For the members of combinations that have entries: the place of each in the order of terms.
    pub places: Option<Arc<[u32]>>,
}

pub enum Shape {
    EmptyList,
    Atom,
    Ranked(Ranked),
    /// One term, whose children are the list.
    Wrapped {
        kind: Kind,
        open: [Text; 2],
        close: Text,
        inner: PartId,
    },
    /// One list after another. If `reserved`, the first has the least label.
    Pair {
        first: PartId,
        rest: PartId,
        reserved: bool,
    },
    Combinations(Combinations),
    Union(Box<Union>),
}

/// A rule's structures from a position on, which are unranked one by one.
#[derive(Clone, Copy)]
pub struct Ranked {
    pub node: NodeId,
    pub degree: Degree,
    pub start: u64,
    /// Whether each term's children stand in its place.
    pub spliced: bool,
}

/// The choices of `length` unlabeled structures of a part, in colexicographic order.
#[derive(Clone, Copy)]
pub struct Combinations {
    pub member: PartId,
    /// The positions from `start` on, so many of them, may be chosen.
    pub start: u64,
    pub among: u64,
    pub length: u32,
    pub repeats: bool,
    /// Whether equal members can only be rotated, rather than permuted.
    pub is_cyclic: bool,
}

/// Gives the next candidate for an option, which may be [`NOTHING`]. It is told the count so far.
type Candidates = dyn FnMut(&mut Plan, u64) -> Result<Option<PartId>> + Send;

pub struct Union {
    options: Vec<PartId>,
    /// The count up to and including each option.
    ends: Vec<u64>,
    more: Option<Box<Candidates>>,
}

impl Union {
    fn total(&self) -> u64 {
        self.ends.last().copied().unwrap_or(0)
    }

    /// Takes in one more candidate, if there is one.
    fn grow(&mut self, plan: &mut Plan) -> Result<bool> {
        let total = self.total();
        let Some(more) = self.more.as_mut().filter(|_| total < u64::MAX) else { return Ok(false) };
        plan.ranker.counts.job.check()?;
        match more(plan, total)? {
            Some(NOTHING) => {}
            Some(option) => {
                self.options.push(option);
                self.ends.push(total.saturating_add(plan.parts[option].count));
            }
            None => self.more = None,
        }
        Ok(self.more.is_some())
    }
}

/// The parts that have been worked out so far. After an error it is of no more use.
pub struct Plan {
    pub ranker: Ranker,
    pub labeled: bool,
    /// Whether any order, and any member of each class, will do.
    pub quick: bool,
    /// Whether only the edges of trees are wanted, and no text.
    pub for_graphs: bool,
    pub wants_automorphisms: bool,
    /// Whether counts may be found by exploring. The derivatives of a rule branch too fast for that.
    explores: bool,
    pub parts: Vec<Part>,
    pub known: FxHashMap<(Family, Degree), PartId>,
    pub alphabets: Vec<Family>,
    pub alphabet_numbers: FxHashMap<Family, usize>,
    /// Unlabeled terms by part and position.
    pub terms: FxHashMap<(PartId, u64), Term>,
    /// The cells in all the parts' entries.
    pub kept_cells: usize,
    pub endings: Endings,
}

impl Plan {
    pub fn new(ranker: Ranker, root: NodeId, request: &Request) -> Plan {
        let is_derivative = |node: &Node| matches!(node, Node::Derivative(_) | Node::Pointed(_));
        let mut plan = Plan {
            explores: !ranker.counts.grammar.uses(root, is_derivative),
            ranker,
            labeled: request.labeled,
            quick: request.quick,
            for_graphs: request.notation != Notation::Text,
            wants_automorphisms: false,
            parts: Vec::new(),
            known: FxHashMap::default(),
            alphabets: Vec::new(),
            alphabet_numbers: FxHashMap::default(),
            terms: FxHashMap::default(),
            kept_cells: 0,
            endings: Endings::default(),
        };
        for (size, count, shape) in [(0, 0, Shape::EmptyList), (0, 1, Shape::EmptyList), (1, 1, Shape::Atom)]
        {
            plan.parts.push(Part {
                size,
                count,
                shape,
                is_blank: size == 0,
                visits: 0,
                entries: None,
                places: None,
            });
        }
        plan
    }

    /// Entries that were made without automorphisms are dropped once those are wanted.
    pub fn want_automorphisms(&mut self, wanted: bool) {
        if wanted && !self.wants_automorphisms {
            self.parts.iter_mut().for_each(|part| (part.visits, part.entries) = (0, None));
            self.kept_cells = 0;
        }
        self.wants_automorphisms = wanted;
    }

    pub fn counts_exactly(&self, size: u32) -> bool {
        size <= COUNTED_SIZE || !self.explores
    }

    fn add(&mut self, size: u32, count: u64, shape: Shape) -> PartId {
        if count == 0 {
            return NOTHING;
        }
        self.parts.push(Part { size, count, shape, is_blank: false, visits: 0, entries: None, places: None });
        self.parts.len() - 1
    }

    pub fn ranked(&mut self, ranked: Ranked) -> Result<PartId> {
        let all = self.ranker.counts.count(ranked.node, self.labeled, ranked.degree)?;
        let count = saturated(&(all - Natural::from(ranked.start)));
        Ok(self.add(ranked.degree.size(), count, Shape::Ranked(ranked)))
    }

    /// The terms of a kind over a part's lists, which are printed between `open` and `close`.
    pub fn wrapped(&mut self, kind: Kind, [open, close]: [&str; 2], inner: PartId) -> PartId {
        let (mut opening, Part { size, count, is_blank, .. }) = (Text::pieces(open), &self.parts[inner]);
        let is_blank = *is_blank && open.is_empty();
        let open = [(); 2].map(|()| opening.next().unwrap_or_default());
        let close = Text::pieces(close).next().unwrap_or_default();
        let id = self.add(*size, *count, Shape::Wrapped { kind, open, close, inner });
        self.parts[id].is_blank |= is_blank;
        id
    }

    /// The same, in the brackets of a tag.
    pub fn bracketed(&mut self, kind: Kind, tag: &str, inner: PartId) -> PartId {
        let [name, open, close] = brackets(tag);
        self.wrapped(kind, [&[name, open].concat(), close], inner)
    }

    /// The number of ways to share out the labels of a pair.
    pub fn sharings(&self, first: PartId, rest: PartId, reserved: bool) -> u64 {
        if !self.labeled {
            return 1;
        }
        let Some(chosen) = u64::from(self.parts[first].size).checked_sub(reserved.into()) else { return 0 };
        checked_binomial(chosen + u64::from(self.parts[rest].size), chosen).unwrap_or(u64::MAX)
    }

    pub fn pair(&mut self, first: PartId, rest: PartId, reserved: bool) -> PartId {
        let (a, b) = (&self.parts[first], &self.parts[rest]);
        let count = a.count.saturating_mul(b.count).saturating_mul(self.sharings(first, rest, reserved));
        match (first, rest) {
            (only, EMPTY_LIST) | (EMPTY_LIST, only) if count > 0 => only,
            _ => self.add(a.size + b.size, count, Shape::Pair { first, rest, reserved }),
        }
    }

    /// The sets or multisets of so many of a part's structures.
    pub fn choices(&mut self, member: PartId, length: u32, repeats: bool) -> PartId {
        let among = self.parts[member].count;
        match length {
            1 => member,
            _ => self.run(Combinations { member, start: 0, among, length, repeats, is_cyclic: false }),
        }
    }

    pub fn run(&mut self, run: Combinations) -> PartId {
        let top = run.among.checked_add(if run.repeats { u64::from(run.length) - 1 } else { 0 });
        let count = top.and_then(|top| checked_binomial(top, run.length.into())).unwrap_or(u64::MAX);
        self.add(self.parts[run.member].size * run.length, count, Shape::Combinations(run))
    }

    /// The union of the options that some candidates give. `exact` counts it, if anything but they can.
    pub fn union<C: Iterator + Send + 'static>(
        &mut self,
        size: u32,
        exact: impl FnOnce(&mut Plan) -> Result<Option<Natural>>,
        mut candidates: C,
        mut option: impl FnMut(&mut Plan, C::Item, u64) -> Result<PartId> + Send + 'static,
    ) -> Result<PartId> {
        let more =
            move |plan: &mut Plan, total| candidates.next().map(|c| option(plan, c, total)).transpose();
        let mut union = Union { options: Vec::new(), ends: Vec::new(), more: Some(Box::new(more)) };
        let mut is_open = true;
        for _ in 0..if self.counts_exactly(size) { 0 } else { EXPLORED_CANDIDATES } {
            is_open = is_open && union.grow(self)?;
        }
        let count = match is_open.then(|| exact(self)).transpose()?.flatten() {
            Some(count) => saturated(&count),
            None => {
                while union.grow(self)? {}
                union.total()
            }
        };
        while count > 0 && union.options.is_empty() && union.grow(self)? {}
        Ok(match union.options[..] {
            [only] if union.total() == count => only,
            _ => self.add(size, count, Shape::Union(Box::new(union))),
        })
    }

    /// The option of a union that has a position, and the position at which it starts.
    pub fn option_at(&mut self, id: PartId, position: u64) -> Result<(PartId, u64)> {
        if matches!(&self.parts[id].shape, Shape::Union(union) if union.total() <= position) {
            let mut shape = std::mem::replace(&mut self.parts[id].shape, Shape::EmptyList);
            while let Shape::Union(union) = &mut shape
                && union.total() <= position
                && union.grow(self)?
            {}
            self.parts[id].shape = shape;
        }
        let Shape::Union(union) = &self.parts[id].shape else { return Err(miscounted()) };
        let index = union.ends.partition_point(|&end| end <= position);
        let start = index.checked_sub(1).map_or(0, |earlier| union.ends[earlier]);
        Ok((*union.options.get(index).ok_or_else(miscounted)?, start))
    }
}

fn saturated(count: &Natural) -> u64 {
    u64::try_from(count).unwrap_or(u64::MAX)
}
