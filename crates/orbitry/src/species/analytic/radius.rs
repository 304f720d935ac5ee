//! The radius of convergence: the first x at which a geometric series or a recursion turns singular.

use std::cmp::Ordering;
use std::sync::Arc;

use super::evaluate::{Evaluator, GUARD_BITS};
use super::layout::Layout;
use super::network::{Gate, GateId};
use super::prover::simple_fraction;
use super::real::Real;
use super::{Failure, Outcome};
use crate::arith::ball::Ball;
use crate::arith::components::components;
use crate::job::Job;

/// Pólya's sums are evaluated up to 1 − 2^−this. Their cost grows with the inverse of the distance from 1.
const NEAREST_TO_ONE: i64 = 8;
/// The radius is looked for between 2^−this and 2^this.
const MAX_EXPONENT: i64 = 1 << 14;

const NATURAL_BOUNDARY: Failure = Failure::Unsupported(
    "it grows no faster than 1.004^n, and like the partitions it may have a singularity at each root of unity",
);

#[derive(Clone)]
pub struct Radius {
    pub value: Real,
    /// The gate that is singular there, while all that it depends on is regular.
    pub primary: GateId,
}

pub struct Search<'a> {
    layout: &'a Arc<Layout>,
    /// The gates that can turn singular by themselves.
    watched: Vec<GateId>,
    /// Whether they, or the root, need infinitely many powers of x.
    has_levels: [bool; 2],
    job: &'a Job,
}

impl<'a> Search<'a> {
    /// Fails unless the root's singularities can be found on the positive axis, by Pringsheim's theorem.
    pub fn new(layout: &'a Arc<Layout>, root: GateId, job: &'a Job) -> Outcome<Search<'a>> {
        let network = &layout.network;
        let mut watched = Vec::new();
        for id in network.needs(&[root]) {
            let (argument, is_member) = (network.operands(id), layout.membership.contains_key(&id));
            match network.gates[id] {
                Gate::Count { monotone: false, .. } if is_member => {
                    return Err(Failure::Unsupported(
                        "its singularity comes from a recursion through free trees",
                    ));
                }
                Gate::Geometric(_) if !is_member => watched.push(id),
                Gate::Unknown(_) if layout.recursion(id).is_some_and(|own| own.unknowns[0] == id) => {
                    watched.push(id)
                }
                Gate::Unknown(_) | Gate::Geometric(_) => {}
                _ => continue,
            }
            if !network.is_positive(argument[0]) {
                return Err(Failure::Unsupported(
                    "a recursion, sequence or cycle holds a difference, so its singularities may lie anywhere",
                ));
            }
        }
        let has_levels = [&watched[..], &[root]].map(|roots| {
            components(network.gates.len(), roots.iter().copied(), |id| network.sources(id)).iter().any(
                |members| {
                    members.iter().any(|&id| match network.gates[id] {
                        Gate::Adams(..) => members.len() > 1,
                        ref gate => matches!(gate, Gate::Tail(..)),
                    })
                },
            )
        });
        match (watched.is_empty(), has_levels[1]) {
            (true, true) => Err(NATURAL_BOUNDARY),
            (true, false) => Err(Failure::Unsupported(
                "its generating function has no singularity, so its coefficients end, or fall faster than any exponential",
            )),
            _ => Ok(Search { layout, watched, has_levels, job }),
        }
    }

    /// The first gate that is not seen to be regular at x.
    fn culprit(&self, x: &Ball) -> Outcome<Option<GateId>> {
        let mut evaluator = Evaluator::at_point(self.layout, x, self.job);
        for &id in &self.watched {
            match evaluator.value(id, 1) {
                Ok(_) => {}
                Err(Failure::Stopped(error)) => return Err(error.into()),
                Err(_) => return Ok(evaluator.culprit),
            }
        }
        Ok(None)
    }

    /// Two points that differ by 2^−`resolution` of their size, and the gate that turns singular between them.
    pub fn bracket(&self, resolution: u32) -> Outcome<(Ball, Ball, GateId)> {
        let one = Ball::integer(1, 2 * resolution + GUARD_BITS);
        let (mut low, mut high) = (None, None);
        for step in 0.. {
            let x = match (&low, &high) {
                (None, None) => one.doubled(-1),
                (None, _) if 1 << step <= MAX_EXPONENT => one.doubled(-(1 << step)),
                (_, None) if self.has_levels[0] && step < NEAREST_TO_ONE => &one - &one.doubled(-1 - step),
                (_, None) if self.has_levels[0] => return Err(NATURAL_BOUNDARY),
                (_, None) if 1 << step <= MAX_EXPONENT => one.doubled((1 << (step - 1)) - 1),
                (Some(low), Some((high, culprit))) => match (high - low, Ball::top(high) - Ball::top(low)) {
                    (gap, _) if gap.top() < low.top() - i64::from(resolution) => {
                        return Ok((low.clone(), high.clone(), *culprit));
                    }
                    (_, orders @ 2..) => low.doubled(orders / 2),
                    _ => (low + high).doubled(-1).midpoint(),
                },
                _ => break,
            };
            match self.culprit(&x)? {
                Some(culprit) => high = Some((x, culprit)),
                None => low = Some(x),
            }
        }
        Err(Failure::Unsupported("its singularity is too near to 0 or to infinity"))
    }

    /// Narrows a bracket by the secant method, and proves the result by a change of sign.
    pub fn radius(&self, (low, high, primary): &(Ball, Ball, GateId), bits: u32) -> Outcome<Radius> {
        let excess = |x: Real, bits| -> Outcome<(Real, Evaluator)> {
            let mut evaluator = Evaluator::new(self.layout.clone(), x, 1, bits, self.job);
            Ok((evaluator.excess(*primary)?, evaluator))
        };
        let at = |x: &Ball, bits| excess(x.with_bits(bits).into(), bits).map(|found| found.0.ball(bits));
        if !self.watched.contains(primary) {
            return Err(Failure::Undecided);
        }
        let wanted = i64::from(bits - GUARD_BITS) - 16;
        let (mut before, mut last) = ((low.with_bits(bits), None), high.with_bits(bits));
        let mut width = last.top() - wanted;
        for _ in 0..64 {
            // A step from points that agree to k bits gives at most 3k, and its values serve the next one too.
            let agreement = last.top() - (&last - &before.0).top();
            let working = (5 * agreement + 64).clamp(64, bits.into()) as u32;
            let old = before.1.map_or_else(|| at(&before.0, working), Ok)?.with_bits(bits);
            let new = at(&last, working)?.with_bits(bits);
            let Some(inverse) = (&new - &old).inverse() else { break };
            let step = &(&(&last - &before.0) * &new) * &inverse;
            (before, last) = ((last.clone(), Some(new)), (&last - &step).midpoint());
            if step.top() < last.top() - wanted || (step.sign().is_none() && working == bits) {
                width = width.max(step.top() + 2);
                break;
            }
        }
        let margin = Ball::integer(1, bits).doubled(width);
        if at(&(&last - &margin), bits)?.sign() != Some(Ordering::Less)
            || !at(&(&last + &margin), bits)?.is_positive()
        {
            return Err(Failure::Undecided);
        }
        let ball = &last + &Ball::error(width, bits);
        if self.has_levels[1] && !(&Ball::integer(1, bits) - &ball).is_positive() {
            return Err(NATURAL_BOUNDARY);
        }
        if let Some(fraction) = simple_fraction(&ball).map(Real::Exact) {
            let (excess, mut evaluator) = excess(fraction.clone(), bits)?;
            if evaluator.prover.is_zero(&excess) {
                return Ok(Radius { value: fraction, primary: *primary });
            }
        }
        Ok(Radius { value: Real::from(ball).named(), primary: *primary })
    }
}
