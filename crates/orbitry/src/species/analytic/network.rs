//! Generating functions as a network of analytic operations. Equal gates are made once.

use malachite::Rational;
use malachite::base::num::basic::traits::One;
use rustc_hash::FxHashMap;

use crate::arith::number::{binary_power, totient};
use crate::error::{Error, Result};

pub type GateId = usize;

pub const ZERO: GateId = 0;
pub const ONE: GateId = 1;
pub const X: GateId = 2;

const MAX_GATES: usize = 200_000;
/// Polynomials are multiplied out if that takes at most this many products.
const MAX_EXPANDED: usize = 1024;

/// The coefficients c_k of a sum over the Adams operations: those of odd and of even k, perhaps times φ(k).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Weights {
    pub odd: i8,
    pub even: i8,
    pub totient: bool,
    /// c_k also has the factor k^(`power` − 1).
    pub power: u32,
    /// The least k, which is at least 2.
    pub from: u64,
}

impl Weights {
    /// 1/k.
    pub const SETS: Weights = Weights { odd: 1, even: 1, totient: false, power: 0, from: 2 };
    /// φ(k)/k.
    pub const CYCLES: Weights = Weights { totient: true, ..Weights::SETS };

    pub fn at(self, k: u64) -> Rational {
        let sign = if k % 2 == 1 { self.odd } else { self.even };
        let share = Rational::from_unsigneds(if self.totient { totient(k) } else { 1 }, k);
        (0..self.power).fold(share * Rational::from(sign), |weight, _| weight * Rational::from(k))
    }
}

/// A function of x and of one marker u. Gates are evaluated at u = 1.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Gate {
    /// x^size·u^marks.
    Monomial {
        size: u64,
        marks: u64,
    },
    /// No operand is itself linear.
    Linear(Vec<(GateId, Rational)>),
    Product(GateId, GateId),
    /// 1/(1 − g). Here and in the next two, g has no constant term.
    Geometric(GateId),
    /// e^g − 1 − g. With its linear part taken out, a difference such as `Set(T) - 1 - T` cancels for all to see.
    ExpRest(GateId),
    /// log 1/(1 − g) − g, from g and 1/(1 − g).
    LogRest(GateId, GateId),
    /// ψ_k(g) = g(x^k, u^k), for k ≥ 2.
    Adams(u64, GateId),
    /// Σ c_k·ψ_k(g), where g has no constant term.
    Tail(Weights, GateId),
    /// A `value` that is worked out by differences. If `model` counts structures so does the value, and it has no
    /// size off the model's arithmetic progression. With `monotone`, so do its partial derivatives.
    Count {
        value: GateId,
        model: GateId,
        monotone: bool,
    },
    /// A multiple of a gate without a constant term, by a real number that the evaluator is given.
    Drift(GateId),
    /// A position in [`Network::unknowns`].
    Unknown(usize),
}

#[derive(Debug, Clone)]
pub struct Unknown {
    pub definition: GateId,
    /// The unknown of which this is a derivative. Its equations then have the same Jacobian matrix.
    pub antiderivative: Option<GateId>,
}

/// A gate's operands come before it. Only an unknown's definition may come later.
#[derive(Debug, Clone)]
pub struct Network {
    pub gates: Vec<Gate>,
    pub unknowns: Vec<Unknown>,
    known: FxHashMap<Gate, GateId>,
}

impl Network {
    pub fn new() -> Network {
        let mut network = Network { gates: Vec::new(), unknowns: Vec::new(), known: FxHashMap::default() };
        network.add(Gate::Linear(Vec::new()));
        network.monomial(0, 0);
        network.monomial(1, 0);
        network
    }

    pub fn add(&mut self, gate: Gate) -> GateId {
        *self.known.entry(gate).or_insert_with_key(|gate| {
            self.gates.push(gate.clone());
            self.gates.len() - 1
        })
    }

    /// Fails if the network could not take this many more gates.
    pub fn make_room(&self, gates: u64) -> Result<()> {
        match gates.saturating_add(self.gates.len() as u64) <= MAX_GATES as u64 {
            true => Ok(()),
            false => Err(Error::refused(format!(
                "its generating function takes over {MAX_GATES} operations, too many to find its growth"
            ))),
        }
    }

    pub fn unknown(&mut self) -> GateId {
        self.unknowns.push(Unknown { definition: ZERO, antiderivative: None });
        self.add(Gate::Unknown(self.unknowns.len() - 1))
    }

    pub fn define(&mut self, unknown: GateId, definition: GateId) {
        if let Gate::Unknown(index) = self.gates[unknown] {
            self.unknowns[index].definition = definition;
        }
    }

    /// The gates that a gate needs at the same point.
    pub fn operands(&self, id: GateId) -> Vec<GateId> {
        match self.gates[id] {
            Gate::Monomial { .. } | Gate::Adams(..) | Gate::Tail(..) => Vec::new(),
            Gate::Linear(ref terms) => terms.iter().map(|term| term.0).collect(),
            Gate::Product(a, b) | Gate::LogRest(a, b) => vec![a, b],
            Gate::Geometric(g) | Gate::ExpRest(g) | Gate::Count { value: g, .. } | Gate::Drift(g) => vec![g],
            Gate::Unknown(index) => vec![self.unknowns[index].definition],
        }
    }

    /// The gates that a gate needs at any point.
    pub fn sources(&self, id: GateId) -> Vec<GateId> {
        match self.gates[id] {
            Gate::Adams(_, source) | Gate::Tail(_, source) => vec![source],
            _ => self.operands(id),
        }
    }

    /// The roots and all that they lead to, in the order of the gates.
    pub fn reach(&self, roots: &[GateId], next: &dyn Fn(GateId) -> Vec<GateId>) -> Vec<GateId> {
        let (mut seen, mut pending) = (vec![false; self.gates.len()], roots.to_vec());
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut seen[id], true) {
                pending.extend(next(id));
            }
        }
        (0..seen.len()).filter(|&id| seen[id]).collect()
    }

    pub fn needs(&self, roots: &[GateId]) -> Vec<GateId> {
        self.reach(roots, &|id| self.sources(id))
    }

    /// Whether a gate is seen to have no negative coefficient.
    pub fn is_positive(&self, id: GateId) -> bool {
        let next = |id| match self.gates[id] {
            Gate::Count { model, .. } => vec![model],
            _ => self.sources(id),
        };
        self.reach(&[id], &next).into_iter().all(|part| match &self.gates[part] {
            Gate::Linear(terms) => terms.iter().all(|term| term.1 > 0u32),
            Gate::Tail(weights, _) => weights.odd.min(weights.even) >= 0,
            _ => true,
        })
    }

    pub fn monomial(&mut self, size: u64, marks: u64) -> GateId {
        self.add(Gate::Monomial { size, marks })
    }

    pub fn addends(&self, id: GateId) -> Vec<(GateId, Rational)> {
        match &self.gates[id] {
            Gate::Linear(terms) => terms.clone(),
            _ => vec![(id, Rational::ONE)],
        }
    }

    /// The size, the marks and the coefficient of each term, if the gate is a polynomial that is multiplied out.
    pub fn polynomial(&self, id: GateId) -> Option<Vec<(u64, u64, Rational)>> {
        let term = |(gate, factor): (GateId, Rational)| match self.gates[gate] {
            Gate::Monomial { size, marks } => Some((size, marks, factor)),
            _ => None,
        };
        self.addends(id).into_iter().map(term).collect()
    }

    pub fn linear(&mut self, terms: Vec<(GateId, Rational)>) -> GateId {
        let mut sum: Vec<(GateId, Rational)> = Vec::new();
        for (gate, factor) in terms {
            for (part, share) in self.addends(gate) {
                match sum.binary_search_by_key(&part, |term| term.0) {
                    Ok(place) => sum[place].1 += share * &factor,
                    Err(place) => sum.insert(place, (part, share * &factor)),
                }
            }
        }
        sum.retain(|term| term.1 != 0u32);
        match &sum[..] {
            [(only, factor)] if *factor == 1u32 => *only,
            _ => self.add(Gate::Linear(sum)),
        }
    }

    pub fn sum(&mut self, terms: &[GateId]) -> GateId {
        self.linear(terms.iter().map(|&term| (term, Rational::ONE)).collect())
    }

    pub fn difference(&mut self, a: GateId, b: GateId) -> GateId {
        self.linear(vec![(a, Rational::ONE), (b, -Rational::ONE)])
    }

    pub fn scaled(&mut self, gate: GateId, factor: impl Into<Rational>) -> GateId {
        self.linear(vec![(gate, factor.into())])
    }

    pub fn product(&mut self, a: GateId, b: GateId) -> GateId {
        if a.min(b) <= ONE {
            return if a.min(b) == ZERO { ZERO } else { a.max(b) };
        }
        if let (Some(left), Some(right)) = (self.polynomial(a), self.polynomial(b))
            && left.len() * right.len() <= MAX_EXPANDED
            && left.iter().chain(&right).all(|term| term.0.max(term.1) < 1 << 32)
        {
            let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
            let terms = pairs.map(|(a, b)| (self.monomial(a.0 + b.0, a.1 + b.1), &a.2 * &b.2)).collect();
            return self.linear(terms);
        }
        for (multiple, other) in [(a, b), (b, a)] {
            if let Gate::Linear(terms) = &self.gates[multiple]
                && let [(gate, factor)] = &terms.clone()[..]
            {
                let product = self.product(*gate, other);
                return self.scaled(product, factor.clone());
            }
        }
        self.add(Gate::Product(a.min(b), a.max(b)))
    }

    pub fn power(&mut self, base: GateId, exponent: u64) -> GateId {
        if exponent == 0 { ONE } else { binary_power(&base, exponent, |&a, &b| self.product(a, b)) }
    }

    pub fn geometric(&mut self, g: GateId) -> GateId {
        if g == ZERO { ONE } else { self.add(Gate::Geometric(g)) }
    }

    pub fn exp(&mut self, g: GateId) -> GateId {
        let rest = if g == ZERO { ZERO } else { self.add(Gate::ExpRest(g)) };
        self.sum(&[ONE, g, rest])
    }

    /// log 1/(1 − g).
    pub fn log(&mut self, g: GateId) -> GateId {
        let geometric = self.geometric(g);
        let rest = if g == ZERO { ZERO } else { self.add(Gate::LogRest(g, geometric)) };
        self.sum(&[g, rest])
    }

    pub fn adams(&mut self, k: u64, g: GateId) -> GateId {
        if k == 1 {
            return g;
        }
        let terms = self.addends(g);
        let image = |(part, factor): (GateId, Rational)| match self.gates[part] {
            Gate::Monomial { size, marks } if size.max(marks).saturating_mul(k) < 1 << 32 => {
                (self.monomial(size * k, marks * k), factor)
            }
            _ => (self.add(Gate::Adams(k, part)), factor),
        };
        let terms = terms.into_iter().map(image).collect();
        self.linear(terms)
    }

    pub fn tail(&mut self, weights: Weights, g: GateId) -> GateId {
        if g == ZERO { ZERO } else { self.add(Gate::Tail(weights, g)) }
    }

    pub fn count(&mut self, value: GateId, model: GateId, monotone: bool) -> GateId {
        match self.polynomial(value) {
            Some(_) => value,
            None if value == model => value,
            None => self.add(Gate::Count { value, model, monotone }),
        }
    }

    /// The network in which recursions with the same equations are one, and the root in it. Such recursions share
    /// their singularities, which could not be told from their values.
    pub fn without_twins(self, root: GateId) -> (Network, GateId) {
        let Some(classes) = self.bisimilar() else { return (self, root) };
        let (mut merged, mut images) = (Network::new(), Vec::new());
        let mut unknowns = FxHashMap::default();
        for (id, gate) in self.gates.iter().enumerate() {
            images.push(match gate.mapped(&images) {
                Gate::Unknown(_) => *unknowns.entry(classes[id]).or_insert_with(|| merged.unknown()),
                Gate::Linear(terms) => merged.linear(terms),
                Gate::Product(a, b) => merged.product(a, b),
                gate => merged.add(gate),
            });
        }
        for (id, gate) in self.gates.iter().enumerate() {
            if let Gate::Unknown(index) = *gate {
                merged.define(images[id], images[self.unknowns[index].definition]);
            }
        }
        (merged, images[root])
    }

    /// The coarsest partition in which the gates of a class are one operation on the same classes. None if there
    /// is nothing to merge, or if it is slow to settle.
    fn bisimilar(&self) -> Option<Vec<usize>> {
        let (mut classes, mut count) = (vec![0; self.gates.len()], 1);
        for _ in 0..if self.unknowns.len() < 2 { 0 } else { 2_000_000 / self.gates.len() } {
            let mut known = FxHashMap::default();
            let class = |gate: &Gate| {
                let shape = match *gate {
                    Gate::Unknown(index) => Gate::Unknown(classes[self.unknowns[index].definition]),
                    _ => gate.mapped(&classes),
                };
                let next = known.len();
                *known.entry(shape).or_insert(next)
            };
            classes = self.gates.iter().map(class).collect();
            if std::mem::replace(&mut count, known.len()) == known.len() {
                return Some(classes);
            }
        }
        None
    }
}

impl Gate {
    /// With each operand replaced by its image, and those of sums and products in order.
    fn mapped(&self, images: &[GateId]) -> Gate {
        match *self {
            Gate::Monomial { .. } | Gate::Unknown(_) => self.clone(),
            Gate::Linear(ref terms) => {
                let mut mapped: Vec<(GateId, Rational)> = Vec::new();
                for term in terms.iter().map(|(gate, factor)| (images[*gate], factor.clone())) {
                    mapped.insert(mapped.partition_point(|other| *other < term), term);
                }
                Gate::Linear(mapped)
            }
            Gate::Product(a, b) => Gate::Product(images[a].min(images[b]), images[a].max(images[b])),
            Gate::Geometric(g) => Gate::Geometric(images[g]),
            Gate::ExpRest(g) => Gate::ExpRest(images[g]),
            Gate::LogRest(g, geometric) => Gate::LogRest(images[g], images[geometric]),
            Gate::Adams(k, g) => Gate::Adams(k, images[g]),
            Gate::Tail(weights, g) => Gate::Tail(weights, images[g]),
            Gate::Count { value, model, monotone } => {
                Gate::Count { value: images[value], model: images[model], monotone }
            }
            Gate::Drift(g) => Gate::Drift(images[g]),
        }
    }
}
