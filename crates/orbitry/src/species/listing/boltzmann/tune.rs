//! The choice of x. A run has the size n with the chance a_n·x^n/F(x), so the best x makes F(x)/x^n least. The
//! logarithm of that is convex in log x.

use std::sync::Arc;

use super::unsupported;
use crate::arith::ball::Ball;
use crate::error::Result;
use crate::job::Job;
use crate::species::analytic::{Evaluator, Failure, GUARD_BITS, GateId, Layout};

/// The search ends once no point of the bracket is worse than its best by more than this, in bits.
const TOLERANCE: f64 = 0.4;
const MAX_BITS: u32 = 1 << 13;

pub struct Tuned {
    /// Its precision is enough for the gate.
    pub x: Ball,
    /// Whether x was stopped by a singularity at which the gate is finite, so that large sizes stay rare.
    pub is_singular: bool,
}

/// `below_one` tells that the radius is at most 1, as it is for infinitely many unlabeled structures.
pub fn tune(layout: &Arc<Layout>, gate: GateId, size: u64, below_one: bool, job: &Job) -> Result<Tuned> {
    let (n, mut bits) = (size.max(1) as f64, GUARD_BITS + 16 + size.max(1).ilog2());
    // At x = 2^t. It is infinite past the radius.
    let mut probe = |t: f64| -> Result<(f64, f64)> {
        while bits <= MAX_BITS && t.abs() < 1e4 {
            match Evaluator::at_point(layout, &Ball::near_power_of_two(t, bits), job).number(gate, 1) {
                Ok(value) if value.radius_top() < value.top() - 8 => return Ok((t, value.log2() - n * t)),
                Ok(value) if value.top() > 1 << 40 => return Ok((t, f64::INFINITY)),
                Ok(_) => bits *= 2,
                Err(Failure::Stopped(error)) => return Err(error),
                Err(_) => return Ok((t, f64::INFINITY)),
            }
        }
        Err(unsupported())
    };
    let (mut middle, mut right) = (probe(-2.0)?, probe(-1.0)?);
    let mut left = None;
    while middle.1 > right.1 {
        let t = if below_one { right.0 / 2.0 } else { right.0 + 1.0 + (right.0 / 4.0).max(0.0) };
        if below_one && t * n > -1.0 / 16.0 {
            return Ok(Tuned { x: Ball::near_power_of_two(right.0, bits), is_singular: false });
        }
        (left, middle, right) = (Some(middle), right, probe(t)?);
    }
    let mut left = left.map_or_else(|| probe(2.0 * middle.0), Ok)?;
    while middle.1 == f64::INFINITY || left.1 < middle.1 - TOLERANCE {
        (right, middle, left) = (middle, left, probe(2.0 * left.0)?);
    }
    let is_near = |end: (f64, f64), middle: (f64, f64)| match end.1 {
        f64::INFINITY => (end.0 - middle.0) * n < TOLERANCE,
        loss => loss - middle.1 < TOLERANCE || (end.0 - middle.0).abs() * n < TOLERANCE / 8.0,
    };
    // Golden sections.
    while !is_near(left, middle) || !is_near(right, middle) {
        let goes_right = right.0 - middle.0 > middle.0 - left.0;
        let next = probe(middle.0 + 0.382 * (if goes_right { right.0 } else { left.0 } - middle.0))?;
        match (next.1 < middle.1, goes_right) {
            (true, true) => (left, middle) = (middle, next),
            (true, false) => (right, middle) = (middle, next),
            (false, true) => right = next,
            (false, false) => left = next,
        }
    }
    // The middle may lie very close to a singularity, where sizes far above n would be common.
    let is_singular = right.1 == f64::INFINITY;
    let t = if is_singular { middle.0 - TOLERANCE / n } else { middle.0 };
    Ok(Tuned { x: Ball::near_power_of_two(t, bits), is_singular })
}
