//! A species as a branching process. Each state yields a row of terms, and has a gate for its total weight.
//!
//! A state runs at a *level* k, where its weight is taken at x^k, as all that it yields will be repeated k times.

use malachite::{Natural, Rational};
use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::species::analytic::{Filling, GateId, Network, ONE, Weights, X, ZERO};
use crate::species::listing::term::{Kind, Term};
use crate::species::sizes::Sizes;
use crate::species::system::{NodeId, Primitive};

pub type StateId = usize;

/// Has no outcome.
pub const NEVER: StateId = 0;
/// Yields the empty row.
pub const EMPTY: StateId = 1;
pub const ATOM: StateId = 2;

#[derive(Debug, Clone)]
pub enum State {
    Leaf(Leaf),
    Sum(Vec<(StateId, Rational)>),
    Product(Vec<StateId>),
    Wrap(Wrapper, StateId),
    /// Independent items. Their number m has the weight 1 for `Seq`, 1/m for `Cyc` and 1/m! for `Set`.
    Many(Primitive, Sizes, StateId),
    /// The item's row, k times over.
    Repeat(u64, StateId),
    /// The same for any k, by its weight.
    Repeats(Weights, StateId),
    /// A recursion passes through one of these.
    Named(Option<StateId>),
    /// Outcomes of the body are drawn until one passes a test.
    Filtered(Filter, StateId),
}

#[derive(Debug, Clone)]
pub enum Leaf {
    Atom,
    Term(Term),
    /// One of this many empty structures.
    Number(Natural),
    /// A structure of a rule and a small size, which the recursive method draws.
    Counted(NodeId, u32),
}

#[derive(Debug, Clone)]
pub enum Wrapper {
    Node(Kind),
    /// Turns this many components on an axis, and then a word twice, into what a reflection fixes.
    Mirror(usize),
    /// For each position, the one from which its term is taken.
    Shuffle(Vec<u32>),
    /// The whole sample is rejected unless the row has this many atoms.
    AtLeast(u64),
    /// Changes nothing, but no slot is cut out below it.
    Closed,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Filter {
    /// The body has a free tree once for each of its atoms, so one is kept with the inverse of its size.
    Unrooted,
    AtLeast(u64),
    /// A set of different items. If the lengths are unbounded, equal items of the body cancel in pairs.
    Distinct {
        lengths: Sizes,
        item: StateId,
    },
}

pub struct Process {
    pub states: Vec<State>,
    pub gates: Vec<GateId>,
    pub network: Network,
    many: FxHashMap<(Primitive, Sizes, StateId), StateId>,
    sets: FxHashMap<(StateId, Sizes, u64), StateId>,
}

fn ratio(numerator: u64, denominator: u64) -> Rational {
    Rational::from_unsigneds(numerator, denominator)
}

impl Process {
    pub fn new() -> Process {
        let states = vec![State::Sum(Vec::new()), State::Product(Vec::new()), State::Leaf(Leaf::Atom)];
        let (many, sets) = Default::default();
        Process { states, gates: vec![ZERO, ONE, X], network: Network::new(), many, sets }
    }

    pub fn add(&mut self, state: State, gate: GateId) -> StateId {
        if gate == ZERO {
            return NEVER;
        }
        self.states.push(state);
        self.gates.push(gate);
        self.states.len() - 1
    }

    /// The states that one runs. With `openly`, only those among which slots are cut out.
    pub fn parts(&self, id: StateId, openly: bool) -> Vec<StateId> {
        match self.states[id] {
            State::Sum(ref terms) => terms.iter().map(|term| term.0).collect(),
            State::Product(ref factors) => factors.clone(),
            State::Repeat(..)
            | State::Repeats(..)
            | State::Filtered(..)
            | State::Wrap(Wrapper::Closed, _)
                if openly =>
            {
                Vec::new()
            }
            State::Leaf(_) | State::Named(None) => Vec::new(),
            State::Wrap(_, part)
            | State::Many(_, _, part)
            | State::Repeat(_, part)
            | State::Repeats(_, part)
            | State::Named(Some(part))
            | State::Filtered(_, part) => vec![part],
        }
    }

    /// A state and all that it leads to, nearest first.
    pub fn reach(&self, root: StateId, openly: bool) -> Vec<StateId> {
        let (mut seen, mut found, mut next) = (vec![false; self.states.len()], vec![root], 0);
        seen[root] = true;
        while let Some(&id) = found.get(next) {
            found.extend(
                self.parts(id, openly).into_iter().filter(|&part| !std::mem::replace(&mut seen[part], true)),
            );
            next += 1;
        }
        found
    }

    /// Whether every outcome of `root` is seen to run `slot` openly.
    pub fn always_runs(&self, root: StateId, slot: StateId) -> bool {
        let mut runs = vec![false; self.states.len()];
        for id in 0..=root {
            runs[id] = match self.states[id] {
                _ if id == slot => true,
                State::Sum(ref terms) => terms.iter().all(|term| runs[term.0]),
                State::Many(_, lengths, _) if lengths.min == 0 => false,
                _ => self.parts(id, true).into_iter().any(|part| runs[part]),
            };
        }
        runs[root]
    }

    pub fn named(&mut self) -> StateId {
        let unknown = self.network.unknown();
        self.add(State::Named(None), unknown)
    }

    pub fn define(&mut self, named: StateId, body: StateId) {
        self.states[named] = State::Named(Some(body));
        self.network.define(self.gates[named], self.gates[body]);
    }

    pub fn weighted(&mut self, mut terms: Vec<(StateId, Rational)>) -> StateId {
        terms.retain(|term| term.0 != NEVER);
        if let [(only, weight)] = &terms[..]
            && *weight == 1u32
        {
            return *only;
        }
        let gate = self
            .network
            .linear(terms.iter().map(|(term, weight)| (self.gates[*term], weight.clone())).collect());
        self.add(State::Sum(terms), gate)
    }

    pub fn sum(&mut self, terms: &[StateId]) -> StateId {
        self.weighted(terms.iter().map(|&term| (term, ratio(1, 1))).collect())
    }

    pub fn product(&mut self, factors: &[StateId]) -> StateId {
        let factors: Vec<_> = factors.iter().copied().filter(|&factor| factor != EMPTY).collect();
        if factors.len() < 2 {
            return factors.first().copied().unwrap_or(EMPTY);
        }
        let gate =
            factors.iter().fold(ONE, |product, &factor| self.network.product(product, self.gates[factor]));
        self.add(State::Product(factors), gate)
    }

    pub fn wrap(&mut self, wrapper: Wrapper, body: StateId) -> StateId {
        self.add(State::Wrap(wrapper, body), self.gates[body])
    }

    pub fn node(&mut self, kind: Kind, children: &[StateId]) -> StateId {
        let row = self.product(children);
        self.wrap(Wrapper::Node(kind), row)
    }

    pub fn repeat(&mut self, copies: u64, item: StateId) -> StateId {
        if copies == 1 || item == EMPTY {
            return item;
        }
        let gate = self.network.adams(copies, self.gates[item]);
        self.add(State::Repeat(copies, item), gate)
    }

    pub fn repeats(&mut self, weights: Weights, item: StateId) -> StateId {
        let gate = self.network.tail(weights, self.gates[item]);
        self.add(State::Repeats(weights, item), gate)
    }

    /// The only unbounded sequence that is a state of its own is that of all lengths, a *star*.
    pub fn many(&mut self, primitive: Primitive, lengths: Sizes, item: StateId) -> Result<StateId> {
        let lengths = lengths.and(primitive.sizes());
        if lengths.is_empty() || item == NEVER || lengths.max == 0 {
            return Ok(if lengths.contains(0) { EMPTY } else { NEVER });
        } else if (lengths.min, lengths.max) == (1, 1) {
            return Ok(item);
        } else if let Some(&known) = self.many.get(&(primitive, lengths, item)) {
            return Ok(known);
        }
        let state = if primitive == Primitive::Seq
            && (lengths.alternate || (lengths.min > 0 && lengths.max > lengths.min))
        {
            let stride = lengths.stride();
            let steps = if lengths.is_bounded() {
                Sizes::range(0, (lengths.max - lengths.min) / stride)
            } else {
                Sizes::ALL
            };
            let step = self.many(primitive, Sizes::exactly(stride), item)?;
            let parts = [
                self.many(primitive, Sizes::exactly(lengths.min), item)?,
                self.many(primitive, steps, step)?,
            ];
            self.product(&parts)
        } else {
            let gate = self.network.collection(primitive, lengths, Filling::new(self.gates[item], true))?;
            self.add(State::Many(primitive, lengths, item), gate)
        };
        self.many.insert((primitive, lengths, item), state);
        Ok(state)
    }

    /// The components of a collection, in a row. An unlabeled one is drawn together with one of its symmetries
    /// (Flajolet, Fusy and Pivoteau, *Boltzmann sampling of unlabelled structures*).
    pub fn components(
        &mut self,
        primitive: Primitive,
        lengths: Sizes,
        item: StateId,
        labeled: bool,
    ) -> Result<StateId> {
        match primitive {
            Primitive::Seq => self.many(primitive, lengths, item),
            Primitive::Set | Primitive::PowerSet if labeled => self.many(Primitive::Set, lengths, item),
            Primitive::Cyc if labeled => self.many(primitive, lengths, item),
            Primitive::PowerSet => self.distinct(lengths, item),
            _ if item == ATOM && !labeled => self.many(Primitive::Seq, lengths, item),
            Primitive::Set => self.multiset(lengths, item),
            Primitive::Cyc => self.necklace(lengths, item),
            Primitive::Bracelet | Primitive::Chain => {
                // The components on the axis, and the share of the symmetries that have so many.
                let (oriented, axes) = match primitive {
                    Primitive::Chain => (Primitive::Seq, &[(0, 2), (1, 2)][..]),
                    _ => (Primitive::Cyc, &[(0, 4), (1, 2), (2, 4)][..]),
                };
                let mut terms = vec![(self.components(oriented, lengths, item, labeled)?, ratio(1, 2))];
                for &(fixed, share) in axes {
                    let pairs = lengths.lowered(fixed).divided(2).and(if labeled {
                        Sizes::exactly(0)
                    } else {
                        Sizes::ALL
                    });
                    let half = self.many(Primitive::Seq, pairs, item)?;
                    let parts =
                        [self.many(Primitive::Seq, Sizes::exactly(fixed), item)?, self.repeat(2, half)];
                    let row = self.product(&parts);
                    terms.push((self.wrap(Wrapper::Mirror(fixed as usize), row), ratio(1, share)));
                }
                Ok(self.weighted(terms))
            }
        }
    }

    /// A cycle of m components, k times over, has the weight φ(k)/(k·m).
    fn necklace(&mut self, lengths: Sizes, item: StateId) -> Result<StateId> {
        let last = if lengths.is_bounded() { lengths.max } else { lengths.min };
        self.network.make_room(last.saturating_mul(10))?;
        let mut terms = Vec::new();
        for k in 1..=last {
            let word = self.many(Primitive::Cyc, lengths.divided(k), item)?;
            terms.push((self.repeat(k, word), Weights::CYCLES.at(k)));
        }
        for odd in (0..2).filter(|_| !lengths.is_bounded()) {
            let word = self.many(Primitive::Cyc, lengths.divided(2 * last + odd), item)?;
            let weights = Weights { odd: odd as i8, even: 1 - odd as i8, from: last + 1, ..Weights::CYCLES };
            terms.push((self.repeats(weights, word), ratio(1, 1)));
        }
        Ok(self.weighted(terms))
    }

    /// The numbers of cycles of each length k in a permutation of the components are independent but for the
    /// lengths, and have Poisson laws. Cycles longer than the least length matter only by their parity.
    fn multiset(&mut self, lengths: Sizes, item: StateId) -> Result<StateId> {
        let longest = if lengths.is_bounded() { lengths.max } else { lengths.min.max(1) };
        self.network.make_room(longest.saturating_mul(longest).saturating_mul(10))?;
        if lengths.is_bounded() {
            return self.short_cycles(lengths, longest, item);
        }
        let weights = Weights { from: longest + 1, ..Weights::SETS };
        let rest = &mut |this: &mut Process, lengths| this.short_cycles(lengths, longest, item);
        if !lengths.alternate {
            let long = self.repeats(weights, item);
            return self.cycles_and(lengths, longest + 1, long, rest);
        }
        let [odd, even] =
            [(1, 0), (0, 1)].map(|(odd, even)| self.repeats(Weights { odd, even, ..weights }, item));
        self.cycles_and(lengths, 2 * longest + 1, odd, &mut |this, lengths| {
            this.cycles_and(lengths, 2 * longest, even, rest)
        })
    }

    fn short_cycles(&mut self, lengths: Sizes, longest: u64, item: StateId) -> Result<StateId> {
        let longest = longest.min(lengths.max);
        if longest <= 1 || lengths.is_empty() {
            return self.many(Primitive::Set, lengths, item);
        } else if let Some(&known) = self.sets.get(&(item, lengths, longest)) {
            return Ok(known);
        }
        let copies = self.repeat(longest, item);
        let cycle = self.weighted(vec![(copies, ratio(1, longest))]);
        let state = self.cycles_and(lengths, longest, cycle, &mut |this, lengths| {
            this.short_cycles(lengths, longest - 1, item)
        })?;
        self.sets.insert((item, lengths, longest), state);
        Ok(state)
    }

    /// Any number of cycles, of which each counts as `length` components, and the rest of the set.
    fn cycles_and(
        &mut self,
        lengths: Sizes,
        length: u64,
        cycle: StateId,
        rest: &mut dyn FnMut(&mut Process, Sizes) -> Result<StateId>,
    ) -> Result<StateId> {
        let enough =
            if lengths.is_bounded() { lengths.max / length + 1 } else { lengths.min.div_ceil(length) };
        let mut counts: Vec<_> = (0..enough).map(Sizes::exactly).collect();
        match (lengths.is_bounded(), lengths.alternate && length % 2 == 1) {
            (true, _) => {}
            (_, false) => counts.push(Sizes::at_least(enough)),
            (_, true) => counts.extend([enough, enough + 1].map(|min| Sizes { min, ..Sizes::EVEN })),
        }
        let mut terms = Vec::new();
        for count in counts {
            let parts =
                [self.many(Primitive::Set, count, cycle)?, rest(self, lengths.lowered(count.min * length))?];
            terms.push(self.product(&parts));
        }
        Ok(self.sum(&terms))
    }

    /// In a multiset, a structure of weight w is there an odd number of times with the chance w/(1 + w). Its cycles
    /// of even length change nothing in that.
    pub fn distinct(&mut self, lengths: Sizes, item: StateId) -> Result<StateId> {
        if lengths.max <= 1 {
            return self.many(Primitive::Set, lengths, item);
        }
        let body = if lengths.is_bounded() {
            self.many(Primitive::Set, lengths, item)?
        } else {
            let long = self.repeats(Weights { even: 0, ..Weights::SETS }, item);
            let parts =
                [self.many(Primitive::Set, Sizes::ALL, item)?, self.many(Primitive::Set, Sizes::ALL, long)?];
            self.product(&parts)
        };
        let gate =
            self.network.collection(Primitive::PowerSet, lengths, Filling::new(self.gates[item], false))?;
        Ok(self.add(State::Filtered(Filter::Distinct { lengths, item }, body), gate))
    }
}
