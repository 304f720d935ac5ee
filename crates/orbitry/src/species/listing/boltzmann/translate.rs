//! From the rules of a grammar to a process.

use malachite::base::num::arithmetic::traits::Factorial;
use malachite::{Natural, Rational};
use rustc_hash::FxHashMap;

use super::pointing::{Mark, Pointings};
use super::process::{ATOM, Filter, Leaf, NEVER, Process, State, StateId, Wrapper};
use super::unsupported;
use crate::combinat::ranking::Degree;
use crate::error::Result;
use crate::group::{Group, Likeness};
use crate::job::Budget;
use crate::species::analytic::{Filling, GateId, ONE};
use crate::species::listing::counts::Counts;
use crate::species::listing::grammar::{Rule, Skeleton, Tree, Unary, factors};
use crate::species::listing::term::{Kind, Term, inverse};
use crate::species::sizes::Sizes;
use crate::species::system::{NodeId, Primitive};
use crate::stack::deeper;

/// The rules of a recursion through the outer side of a composition never end.
const MAX_PUSHED_RULES: usize = 2000;
/// The largest size of a part that is drawn from its counts.
const MAX_COUNTED: u64 = 500;
/// What the conjugacy classes of a group may cost.
const MAX_CLASS_STEPS: f64 = 1e7;

pub struct Translator {
    pub counts: Counts,
    pub process: Process,
    pub pointings: Pointings,
    labeled: bool,
    /// While a rule is being translated: its name, once a recursion has come back to it.
    states: FxHashMap<NodeId, Option<StateId>>,
    pushed: usize,
}

impl Translator {
    pub fn new(counts: Counts, labeled: bool) -> Translator {
        let (pointings, states) = Default::default();
        Translator { counts, process: Process::new(), pointings, labeled, states, pushed: 0 }
    }

    pub fn pointed(&mut self, id: StateId, mark: Mark) -> Result<StateId> {
        self.pointings.pointed(&mut self.process, id, mark)
    }

    /// Fails if some part cannot be drawn in time in proportion to its size.
    pub fn root(&mut self, id: NodeId) -> Result<StateId> {
        let root = self.state(id)?;
        self.pointings.forget_holders();
        for state in self.process.reach(root, false) {
            // A rejected set throws away its components, so within a recursion the work need not end.
            // With these lengths, no more components are drawn on average than the Jacobian matrix allows.
            if let State::Filtered(Filter::Distinct { lengths, item }, _) = self.process.states[state]
                && lengths.max > 2
                && (lengths.is_bounded() || lengths.alternate || lengths.min > 1)
                && self.process.reach(item, false).contains(&state)
            {
                return Err(unsupported());
            }
        }
        Ok(root)
    }

    fn state(&mut self, id: NodeId) -> Result<StateId> {
        let id = self.counts.grammar.resolve(id);
        if let Some(known) = self.states.get_mut(&id) {
            return Ok(*known.get_or_insert_with(|| self.process.named()));
        }
        self.counts.job.check()?;
        self.pushed += usize::from(self.counts.grammar.is_pushed(id));
        if self.pushed > MAX_PUSHED_RULES {
            return Err(unsupported());
        }
        self.states.insert(id, None);
        let state = deeper(|| self.by_rule(id))?;
        let known = *self.states.entry(id).or_default().get_or_insert(state);
        if known != state {
            self.process.define(known, state);
        }
        Ok(known)
    }

    fn by_rule(&mut self, id: NodeId) -> Result<StateId> {
        let constant = |process: &mut Process, term| process.add(State::Leaf(Leaf::Term(term)), ONE);
        Ok(match self.counts.grammar.rule(id) {
            Rule::Atom => ATOM,
            Rule::Number(number) if number == 1u32 => constant(&mut self.process, Term::leaf(Kind::Unit)),
            Rule::Number(number) => {
                let gate = self.process.network.scaled(ONE, &number);
                self.process.add(State::Leaf(Leaf::Number(number)), gate)
            }
            Rule::Mark(marker, _) => constant(&mut self.process, Term::leaf(Kind::Mark(marker))),
            Rule::Hole => constant(&mut self.process, Term::leaf(Kind::Hole)),
            Rule::Unary(Unary::Restrict(sizes), inner) => self.restricted(id, sizes, inner)?,
            Rule::Unary(unary, inner) => {
                let kind = if let Unary::Cut(primitive) = unary { Kind::Cut(primitive) } else { Kind::Star };
                let inner = self.state(inner)?;
                self.process.node(kind, &[inner])
            }
            Rule::Sum { alternatives, .. } => {
                let (tag, mut terms) = (self.counts.grammar.tag(id), Vec::new());
                for (index, &alternative) in (0..).zip(alternatives.iter()) {
                    let alternative = self.state(alternative)?;
                    terms.push(self.process.node(Kind::Choice(index, tag), &[alternative]));
                }
                self.process.sum(&terms)
            }
            Rule::Product(steps) => {
                let factors = factors(&steps).map(|factor| self.state(factor)).collect::<Result<Vec<_>>>()?;
                self.process.node(Kind::Product, &factors)
            }
            Rule::Collection(c) => {
                // Empty components may be equal even in a labeled collection.
                let needs_different =
                    c.primitive == Primitive::PowerSet || (self.labeled && c.primitive != Primitive::Seq);
                if needs_different
                    && (2..u64::MAX).contains(&c.lengths.max)
                    && self.counts.has_empties(c.inner)?
                {
                    return self.counted(id);
                }
                let item = self.state(c.inner)?;
                let row = self.process.components(c.primitive, c.lengths, item, self.labeled)?;
                self.process.node(Kind::List(c.primitive), &[row])
            }
            Rule::Tree(tree) => self.tree(tree)?,
            Rule::Assembly(assembly) => match self.counts.grammar.skeleton(assembly.outer).0 {
                Skeleton::Group(group)
                    if assembly.holes == 0
                        && !(self.labeled && self.counts.has_empties(assembly.inner)?) =>
                {
                    let item = self.state(assembly.inner)?;
                    let row = self.on_points(group.group(), item)?;
                    self.process.node(Kind::Group(group), &[row])
                }
                _ => self.counted(id)?,
            },
        })
    }

    /// A component on each point of a group: an element, and equal components along each of its cycles.
    fn on_points(&mut self, group: &Group, item: StateId) -> Result<StateId> {
        let job = self.counts.job.inner();
        let classes = group.representatives(Likeness::Rational, &Budget::new(MAX_CLASS_STEPS, &job))?;
        let (order, mut terms) = (classes.iter().map(|class| &class.size).sum::<Natural>(), Vec::new());
        for class in classes.iter().filter(|class| !self.labeled || class.element.is_identity()) {
            self.process.network.make_room(group.degree())?;
            let (mut cycles, mut factors, mut points) = (Vec::new(), Vec::new(), Vec::<u32>::new());
            class.element.for_each_cycle(|cycle| cycles.push(cycle.to_vec()));
            for &(length, count) in class.element.cycle_type().parts() {
                let cycle = self.process.repeat(length, item);
                factors.push(self.process.many(Primitive::Seq, Sizes::exactly(count), cycle)?);
                points.extend(cycles.iter().filter(|cycle| cycle.len() as u64 == length).flatten());
            }
            let row = self.process.product(&factors);
            let share = Rational::from_naturals_ref(&class.size, &order);
            terms.push((self.process.wrap(Wrapper::Shuffle(inverse(&points)), row), share));
        }
        Ok(self.process.weighted(terms))
    }

    /// The weight of a rule's structures of one size.
    fn weight(&mut self, id: NodeId, size: u64) -> Result<GateId> {
        let count = Rational::from(self.counts.count(id, self.labeled, Degree::of_size(size as u32))?);
        let orders = Rational::from(Natural::factorial(if self.labeled { size } else { 0 }));
        let monomial = self.process.network.monomial(size, 0);
        Ok(self.process.network.scaled(monomial, count / orders))
    }

    /// A rule with finitely many structures.
    fn counted(&mut self, id: NodeId) -> Result<StateId> {
        let largest = self.counts.largest_size(id)?;
        if largest > MAX_COUNTED {
            return Err(unsupported());
        }
        let mut terms = Vec::new();
        for size in (0..=largest).rev() {
            let weight = self.weight(id, size)?;
            terms.push(self.process.add(State::Leaf(Leaf::Counted(id, size as u32)), weight));
        }
        Ok(self.process.sum(&terms))
    }

    fn restricted(&mut self, id: NodeId, sizes: Sizes, inner: NodeId) -> Result<StateId> {
        if sizes == Sizes::ALL {
            return self.state(inner);
        } else if sizes.alternate || sizes.is_bounded() || sizes.min > MAX_COUNTED {
            return self.counted(id);
        }
        let too_small =
            (0..sizes.min).rev().map(|size| self.weight(inner, size)).collect::<Result<Vec<_>>>()?;
        let (body, too_small) = (self.state(inner)?, self.process.network.sum(&too_small));
        let whole = self.process.gates[body];
        let value = self.process.network.difference(whole, too_small);
        if value == whole {
            return Ok(body);
        }
        let gate = self.process.network.count(value, whole, true);
        Ok(self.process.add(State::Filtered(Filter::AtLeast(sizes.min), body), gate))
    }

    /// A tree with a marked cycle of atoms hangs from the marked vertex if that is fixed, and else from the vertex or
    /// the edge around which the cycle turns.
    fn tree(&mut self, tree: Tree) -> Result<StateId> {
        let forests = self.counts.grammar.forests(tree);
        let (vertex, planted, forests) =
            (self.state(tree.vertex)?, self.state(tree.planted)?, self.state(forests)?);
        let is_inexact = |&part: &StateId| {
            matches!(
                self.process.states[part],
                State::Filtered(Filter::Distinct { .. } | Filter::AtLeast(_), _)
            )
        };
        if self.process.reach(vertex, false).iter().any(is_inexact) || self.counts.has_empties(tree.vertex)? {
            return Err(unsupported());
        }
        let mut rooted = vec![[self.pointed(vertex, Mark::Atom)?, forests]];
        let mut edges = NEVER;
        if !self.labeled {
            rooted.push([vertex, self.pointed(forests, Mark::Outside(planted))?]);
            let half = self.pointed(planted, Mark::Atom)?;
            edges = self.process.repeat(2, half);
        }
        let mut rows: Vec<_> = rooted.iter().map(|parts| self.process.node(Kind::Product, parts)).collect();
        rows.push(edges);
        let rows = self.process.sum(&rows);
        let body = self.process.node(Kind::Tree, &[rows]);
        // The dissymmetry theorem.
        let Process { network, gates, .. } = &mut self.process;
        let pairs = network.collection(
            Primitive::Set,
            Sizes::exactly(2),
            Filling::new(gates[planted], self.labeled),
        )?;
        let (rooted, arrows) =
            (network.product(gates[vertex], gates[forests]), network.power(gates[planted], 2));
        let both = network.sum(&[rooted, pairs]);
        let value = network.difference(both, arrows);
        let gate = network.count(value, rooted, false);
        Ok(self.process.add(State::Filtered(Filter::Unrooted, body), gate))
    }
}
