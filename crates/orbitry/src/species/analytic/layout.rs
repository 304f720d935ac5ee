//! A finished network with what its evaluation needs: its recursions, and bounds near 0.

use malachite::Rational;
use malachite::base::num::basic::traits::{One, Zero};
use rustc_hash::{FxHashMap, FxHashSet};

use super::calculus::{Derivation, Variable};
use super::network::{Gate, GateId, Network};
use super::real::Real;
use super::refusal;
use crate::arith::ball::Ball;
use crate::arith::components::components;
use crate::error::Result;

/// The most unknowns in one recursion. Its cost grows with their fourth power.
const MAX_UNKNOWNS: usize = 64;

/// A strongly connected system y = H(y).
#[derive(Debug)]
pub struct Recursion {
    /// The first one names the recursion.
    pub unknowns: Vec<GateId>,
    pub definitions: Vec<GateId>,
    pub jacobian: Vec<Vec<GateId>>,
    /// The gates of H and of its Jacobian matrix that depend on y, in order, and the others that those need.
    pub inner: Vec<GateId>,
    pub inputs: Vec<GateId>,
    pub is_linear: bool,
}

#[derive(Debug)]
pub struct Layout {
    pub network: Network,
    pub recursions: Vec<Recursion>,
    /// For each gate on a cycle, its recursion.
    pub membership: FxHashMap<GateId, usize>,
    pub drift: Real,
    /// Each gate's value at 0.
    pub constants: Vec<Rational>,
    /// Where |x| ≤ 2^−`small`, a gate is within 2^`slopes`[gate]·|x| of its constant.
    pub small: i64,
    pub slopes: Vec<i64>,
}

impl Layout {
    /// For a network without a drift.
    pub fn plain(network: Network) -> Result<Layout> {
        Layout::new(network, Real::whole(0))
    }

    pub fn new(mut network: Network, drift: Real) -> Result<Layout> {
        let (mut recursions, mut membership) = (Vec::new(), FxHashMap::default());
        let gates = network.gates.len();
        for members in components(gates, 0..gates, |id| network.operands(id)) {
            if members.len() > 1 {
                membership.extend(members.iter().map(|&member| (member, recursions.len())));
                recursions.push(Recursion::new(&mut network, members.into_iter().collect())?);
            }
        }
        let unbounded =
            || refusal("a recursion is well-founded only by a cancellation that hides its singularity");
        let constants = constants(&network).ok_or_else(unbounded)?;
        let majorant = |small| Some((small, majorant(&network, &constants, &drift, small)?));
        let (small, bounds) = (4..=20).map(|power| 1 << power).find_map(majorant).ok_or_else(unbounded)?;
        let slopes = bounds.iter().map(|bound| bound.top() + small).collect();
        Ok(Layout { network, recursions, membership, drift, constants, small, slopes })
    }

    /// The recursion of an unknown.
    pub fn recursion(&self, id: GateId) -> Option<&Recursion> {
        let is_unknown = matches!(self.network.gates[id], Gate::Unknown(_));
        self.membership.get(&id).filter(|_| is_unknown).map(|&index| &self.recursions[index])
    }
}

impl Recursion {
    fn new(network: &mut Network, members: FxHashSet<GateId>) -> Result<Recursion> {
        let is_unknown =
            |&id: &GateId| matches!(network.gates[id], Gate::Unknown(_)) && members.contains(&id);
        let unknowns: Vec<_> = (0..network.gates.len()).filter(is_unknown).collect();
        if unknowns.len() > MAX_UNKNOWNS {
            return Err(refusal(format!("a recursion has over {MAX_UNKNOWNS} equations")));
        }
        let definitions: Vec<_> = unknowns.iter().map(|&unknown| network.operands(unknown)[0]).collect();
        let (mut jacobian, varies) = (vec![Vec::new(); unknowns.len()], |id| members.contains(&id));
        for &unknown in &unknowns {
            let mut derivation = Derivation::new(Variable::Unknown(unknown), &varies);
            for (row, &definition) in jacobian.iter_mut().zip(&definitions) {
                row.push(derivation.of(definition, network));
            }
            network.make_room(0)?;
        }
        let outputs = [definitions.clone(), jacobian.concat()].concat();
        let next =
            |id| if let Gate::Unknown(_) = network.gates[id] { Vec::new() } else { network.operands(id) };
        let (mut dependent, mut inner): (FxHashSet<_>, _) = (unknowns.iter().copied().collect(), Vec::new());
        let mut needed = outputs.clone();
        for id in network.reach(&outputs, &next) {
            if next(id).iter().any(|operand| dependent.contains(operand)) {
                dependent.insert(id);
                inner.push(id);
                needed.extend(next(id));
            }
        }
        let mut inputs = network.reach(&needed, &|_| Vec::new());
        inputs.retain(|id| !dependent.contains(id));
        let is_linear = !jacobian.iter().flatten().any(|entry| dependent.contains(entry));
        Ok(Recursion { unknowns, definitions, jacobian, inner, inputs, is_linear })
    }
}

/// By iteration from 0, which ends if the Jacobian matrix at 0 is nilpotent.
fn constants(network: &Network) -> Option<Vec<Rational>> {
    let mut values = vec![Rational::ZERO; network.gates.len()];
    for _ in 0..network.unknowns.len() + 3 {
        let mut is_stable = true;
        for (id, gate) in network.gates.iter().enumerate() {
            let value = match *gate {
                Gate::Monomial { size: 0, .. } | Gate::Geometric(_) => Rational::ONE,
                Gate::Linear(ref terms) => terms.iter().map(|(term, factor)| &values[*term] * factor).sum(),
                Gate::Product(a, b) => &values[a] * &values[b],
                Gate::Adams(_, g) | Gate::Count { value: g, .. } => values[g].clone(),
                Gate::Unknown(index) => values[network.unknowns[index].definition].clone(),
                _ => Rational::ZERO,
            };
            is_stable &= value == values[id];
            values[id] = value;
        }
        if is_stable {
            return Some(values);
        }
    }
    None
}

/// For each gate, a ball that holds Σ |g_n|·r^n over n ≥ 1, at r = 2^−`small`. Once the bounds on the unknowns lead
/// to no larger ones, they hold for each iterate of the equations, and so for the solution.
fn majorant(network: &Network, constants: &[Rational], drift: &Real, small: i64) -> Option<Vec<Ball>> {
    const BITS: u32 = 24;
    let mut bounds = vec![Ball::integer(0, BITS); network.gates.len()];
    let number = |value: &Rational| Ball::fraction(value, BITS);
    for _ in 0..2 * network.unknowns.len() + 8 {
        for (id, gate) in network.gates.iter().enumerate() {
            // Every ball here is centered on 0, so that nothing cancels.
            let at_most_half = |g: GateId| Some(&bounds[g]).filter(|bound| bound.top() < 0);
            bounds[id] = match *gate {
                Gate::Monomial { size: 0, .. } | Gate::Unknown(_) => continue,
                Gate::Monomial { size, .. } => Ball::error(-small * size.min(1 << 20) as i64, BITS),
                Gate::Linear(ref terms) => {
                    terms.iter().fold(Ball::integer(0, BITS), |sum, (term, factor)| {
                        &sum + &(&bounds[*term] * &number(factor))
                    })
                }
                Gate::Product(a, b) => {
                    let whole = &bounds[b] + &number(&constants[b]);
                    &(&bounds[a] * &whole) + &(&bounds[b] * &number(&constants[a]))
                }
                Gate::Geometric(g) => at_most_half(g)?.doubled(1),
                Gate::ExpRest(g) | Gate::LogRest(g, _) => at_most_half(g)?.pow(2),
                Gate::Adams(_, g) => bounds[g].doubled(-small),
                Gate::Tail(weights, g) => bounds[g].doubled(i64::from(weights.power) + 1 - small),
                Gate::Count { value, .. } => bounds[value].clone(),
                Gate::Drift(g) => &bounds[g] * &drift.ball(BITS),
            };
        }
        let mut is_closed = true;
        for (id, gate) in network.gates.iter().enumerate() {
            let Gate::Unknown(index) = *gate else { continue };
            let definition = &bounds[network.unknowns[index].definition];
            // An unknown's bound is a power of 2, one below its top.
            if !definition.is_zero() && definition.top() >= bounds[id].top() {
                (bounds[id], is_closed) = (Ball::error(definition.top() + 1, BITS), false);
            }
        }
        if is_closed {
            return Some(bounds);
        }
    }
    None
}
