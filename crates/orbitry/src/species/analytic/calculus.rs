//! Derivatives of gates, as further gates.

use malachite::Rational;
use rustc_hash::FxHashMap;

use super::network::{Gate, GateId, Network, ONE, Weights, ZERO};
use crate::stack::deeper;

#[derive(Clone, Copy)]
pub enum Variable {
    /// One unknown. The others, and all values at higher powers of x, are constants.
    Unknown(GateId),
    /// u·∂/∂u, which weighs each structure by its marks.
    Marker,
    /// u·∂/∂u − μ·x·∂/∂x, which weighs it by the excess of its marks over μ times its size. μ is the drift.
    Excess,
}

pub struct Derivation<'a> {
    variable: Variable,
    /// The gates that may depend on the variable.
    varies: &'a dyn Fn(GateId) -> bool,
    known: FxHashMap<GateId, GateId>,
}

impl<'a> Derivation<'a> {
    pub fn new(variable: Variable, varies: &'a dyn Fn(GateId) -> bool) -> Derivation<'a> {
        Derivation { variable, varies, known: FxHashMap::default() }
    }

    pub fn of(&mut self, id: GateId, network: &mut Network) -> GateId {
        if !(self.varies)(id) {
            return ZERO;
        } else if let Some(&known) = self.known.get(&id) {
            return known;
        }
        let derivative = deeper(|| self.by_rule(id, network));
        self.known.insert(id, derivative);
        derivative
    }

    fn chain(&mut self, slope: GateId, inner: GateId, network: &mut Network) -> GateId {
        let inner = self.of(inner, network);
        network.product(slope, inner)
    }

    fn by_rule(&mut self, id: GateId, network: &mut Network) -> GateId {
        match (network.gates[id].clone(), self.variable) {
            (Gate::Linear(terms), _) => {
                let terms =
                    terms.into_iter().map(|(term, factor)| (self.of(term, network), factor)).collect();
                network.linear(terms)
            }
            (Gate::Product(a, b), _) => {
                let terms = [self.chain(a, b, network), self.chain(b, a, network)];
                network.sum(&terms)
            }
            (Gate::Geometric(g), _) => self.chain(network.product(id, id), g, network),
            (Gate::ExpRest(g), _) => self.chain(network.sum(&[g, id]), g, network),
            (Gate::LogRest(g, geometric), _) => self.chain(network.product(g, geometric), g, network),
            (Gate::Count { value, .. }, _) => self.of(value, network),
            (Gate::Drift(g), _) => match self.of(g, network) {
                ZERO => ZERO,
                inner => network.add(Gate::Drift(inner)),
            },
            (_, Variable::Unknown(unknown)) if id == unknown => ONE,
            (_, Variable::Unknown(_)) => ZERO,
            (Gate::Monomial { size: size @ 1.., marks }, Variable::Excess) => {
                let drift = network.add(Gate::Drift(id));
                network.linear(vec![(id, marks.into()), (drift, -Rational::from(size))])
            }
            (Gate::Monomial { marks, .. }, _) => network.scaled(id, marks),
            (Gate::Adams(k, g), _) => {
                let inner = self.of(g, network);
                let image = network.adams(k, inner);
                network.scaled(image, k)
            }
            (Gate::Tail(weights, g), _) => {
                let inner = self.of(g, network);
                network.tail(Weights { power: weights.power + 1, ..weights }, inner)
            }
            (Gate::Unknown(index), _) => {
                let (unknown, position) = (network.unknown(), network.unknowns.len() - 1);
                self.known.insert(id, unknown);
                network.unknowns[position].antiderivative = Some(id);
                network.unknowns[position].definition = self.of(network.unknowns[index].definition, network);
                unknown
            }
        }
    }
}

/// For each gate, whether it depends on the marker.
pub fn marked_gates(network: &Network) -> Vec<bool> {
    let mut users = vec![Vec::new(); network.gates.len()];
    let mut marks = Vec::new();
    for (id, gate) in network.gates.iter().enumerate() {
        network.sources(id).into_iter().for_each(|source| users[source].push(id));
        marks.extend(matches!(gate, Gate::Monomial { marks: 1.., .. }).then_some(id));
    }
    let mut marked = vec![false; users.len()];
    network.reach(&marks, &|id| users[id].clone()).into_iter().for_each(|id| marked[id] = true);
    marked
}
