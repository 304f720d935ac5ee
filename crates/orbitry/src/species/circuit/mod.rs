//! Species read as power series: a circuit of a few kinds of gates, whose values are series in x.
//!
//! Apart from [`ONE`], no gate has a constant term. So a product's coefficient n needs only earlier ones of
//! its factors, and a recursion is solved by computing all its gates one coefficient at a time.

mod coefficients;
mod compile;
mod forms;
mod markers;
mod operators;
mod plan;

use malachite::Rational;

pub use self::compile::compile;
pub use self::plan::{Plan, Stage};
use super::sizes::Sizes;
use crate::arith::weight::{Monomial, Polynomial};

pub type GateId = usize;
/// A polynomial in the markers. Its coefficients are fractions only on the way to whole counts.
pub type Scalar = Polynomial<Rational>;

/// The gate whose series is 1.
pub const ONE: GateId = 0;

/// `factor`·x^`shift`·`gate`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Addend {
    pub gate: GateId,
    pub shift: u64,
    pub factor: Scalar,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Pairing {
    /// The product of series.
    Cauchy,
    /// n!·a_n·b_n, the Cartesian product of exponential series.
    Hadamard,
    /// Σ a_d·b_(n/d), the arithmetic product. It is never part of a recursion.
    Dirichlet,
}

/// The coefficients c_k in a Pólya operator.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Polya {
    One,
    /// (−1)^(k−1).
    Sign,
    /// φ(k), where k is odd or even as given, and 0 elsewhere.
    Totient {
        odd: bool,
        even: bool,
    },
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Gate {
    /// Known coefficients, from that of x^0 on.
    Table(Vec<Scalar>),
    Linear(Vec<Addend>),
    Pair(Pairing, GateId, GateId),
    /// n·a_n.
    Theta(GateId),
    /// a_n/n.
    Integral(GateId),
    Restrict(GateId, Sizes),
    /// ψ_k, for k ≥ 2: x and every marker are replaced by their k-th powers.
    Adams(u64, GateId),
    /// Σ c_k·k^`power`·ψ_k(`monomial`·source) over k ≥ 2. Source k − 2 serves for k, and the last for the rest.
    AdamsSum {
        polya: Polya,
        power: u32,
        monomial: Monomial,
        sources: Vec<GateId>,
    },
}

impl Gate {
    pub fn operands(&self) -> Vec<GateId> {
        match self {
            Gate::Table(_) => Vec::new(),
            Gate::Linear(addends) => addends.iter().map(|addend| addend.gate).collect(),
            Gate::Pair(_, a, b) => vec![*a, *b],
            Gate::Theta(a) | Gate::Integral(a) | Gate::Restrict(a, _) | Gate::Adams(_, a) => vec![*a],
            Gate::AdamsSum { sources, .. } => sources.clone(),
        }
    }

    pub fn scalars(&self) -> Vec<&Scalar> {
        match self {
            Gate::Table(entries) => entries.iter().collect(),
            Gate::Linear(addends) => addends.iter().map(|addend| &addend.factor).collect(),
            _ => Vec::new(),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Circuit {
    pub gates: Vec<Gate>,
    /// For each gate, a lower bound on the exponents of x in its series.
    pub least: Vec<u64>,
    /// The gates that are asked for. These may have constant terms.
    pub outputs: Vec<GateId>,
    /// Whether the series are exponential.
    pub labeled: bool,
}

impl Circuit {
    fn new(labeled: bool) -> Circuit {
        Circuit {
            gates: vec![Gate::Table(vec![Scalar::one()])],
            least: vec![0],
            outputs: Vec::new(),
            labeled,
        }
    }

    fn add(&mut self, gate: Gate, least: u64) -> GateId {
        self.gates.push(gate);
        self.least.push(least);
        self.gates.len() - 1
    }
}
