//! The values of a network's gates at a point x, or their expansions in s at x·(1 − s).
//!
//! Pólya's operators need values at x², x³, …, which are the *levels* 2, 3, …. Those approach the constant terms
//! geometrically, and a deep level is replaced by its bound.

use std::sync::Arc;

use malachite::Rational;
use rustc_hash::{FxHashMap, FxHashSet};

use super::expansion::{Expansion, Power, Term, WHOLE};
use super::layout::Layout;
use super::network::{Gate, GateId, Weights};
use super::prover::Prover;
use super::real::Real;
use super::{Failure, Outcome};
use crate::arith::ball::Ball;
use crate::job::{Cost, Job};
use crate::stack::deeper;

/// The precision of the arithmetic exceeds that of the results by this much.
pub const GUARD_BITS: u32 = 24;

pub struct Evaluator {
    pub layout: Arc<Layout>,
    pub job: Job,
    pub bits: u32,
    x: Real,
    /// The number of Taylor coefficients in s. With 1, there are only numbers.
    depth: u32,
    /// |s| ≤ 2^−`disc` is the disc of Cauchy's estimates. On it, |x·(1 − s)| ≤ 2^`decay`.
    disc: i64,
    decay: f64,
    values: FxHashMap<(GateId, u64), Expansion>,
    pub prover: Prover,
    /// The geometric series or recursion whose singularity x is by definition.
    pub primary: Option<GateId>,
    /// Those that were found to be singular at x.
    pub critical: FxHashSet<GateId>,
    /// Gates whose terms below some power are known to be 0.
    pub valuations: FxHashMap<GateId, Power>,
    /// The gate at which the evaluation first failed.
    pub culprit: Option<GateId>,
}

impl Evaluator {
    /// If x is exact or has a formula, so have the values, and singularities at x can be recognized.
    pub fn new(layout: Arc<Layout>, x: Real, depth: u32, bits: u32, job: &Job) -> Evaluator {
        let ball = x.ball(bits);
        let upper = ball.log2() + 1.5 * libm::exp2(ball.radius_top() as f64 - ball.log2());
        let disc = if upper < 0.0 { (-libm::log2(-upper / 16.0)).ceil().max(1.0) } else { 1.0 };
        // log2(1 + t) < 1.5·t. The last terms cover the rounding.
        let decay =
            upper + if depth > 1 { 1.5 * libm::exp2(-disc) } else { 0.0 } + 1e-12 * (1.0 + upper.abs());
        let (values, critical, valuations) = Default::default();
        let (job, prover, disc) = (job.clone(), Prover::new(bits), disc as i64);
        let (primary, culprit) = (None, None);
        Evaluator {
            layout,
            job,
            bits,
            x,
            depth,
            disc,
            decay,
            values,
            prover,
            primary,
            critical,
            valuations,
            culprit,
        }
    }

    pub fn at_point(layout: &Arc<Layout>, x: &Ball, job: &Job) -> Evaluator {
        Evaluator::new(layout.clone(), x.clone().into(), 1, x.bits(), job)
    }

    /// Whether the values at a level have formulas. At x = 1 all levels are singular together.
    pub fn is_tracked(&self, level: u64) -> bool {
        (level == 1 && !matches!(self.x, Real::Near(_, None))) || self.x.is_one()
    }

    pub fn number(&mut self, id: GateId, level: u64) -> Outcome<Ball> {
        Ok(self.value(id, level)?.constant().ball(self.bits))
    }

    pub fn value(&mut self, id: GateId, level: u64) -> Outcome<Expansion> {
        if let Some(known) = self.values.get(&(id, level)) {
            return Ok(known.clone());
        }
        if level > 1 && !matches!(self.layout.network.gates[id], Gate::Monomial { .. }) {
            match self.bound(id, level) {
                Some(bound) if bound <= self.negligible() => {
                    return Ok(
                        &Expansion::from(Real::Exact(self.layout.constants[id].clone())) + &self.error(bound)
                    );
                }
                _ if level == u64::MAX => return Err(Failure::Beyond),
                _ => {}
            }
        }
        self.job.check()?;
        let layout = self.layout.clone();
        let (gates, values) = match layout.recursion(id) {
            Some(recursion) => (&recursion.unknowns[..], deeper(|| self.solve(recursion, level))),
            None => (&[id][..], deeper(|| self.by_rule(id, level)).map(|value| vec![value])),
        };
        let values = values.inspect_err(|_| _ = self.culprit.get_or_insert(gates[0]))?;
        for (&gate, mut value) in gates.iter().zip(values) {
            if let Some(&valuation) = self.valuations.get(&gate).filter(|_| level == 1) {
                value = self.assume_valuation(value, valuation);
            }
            self.values.insert((gate, level), value);
        }
        Ok(self.values[&(id, level)].clone())
    }

    /// Drops the terms below a power, which the mathematics shows to be 0.
    pub fn assume_valuation(&mut self, value: Expansion, valuation: Power) -> Expansion {
        for term in value.terms.iter().take_while(|term| term.power < valuation) {
            self.prover.assume(&term.coefficient);
        }
        value.starting_at(valuation)
    }

    fn negligible(&self) -> i64 {
        i64::from(GUARD_BITS) - i64::from(self.bits)
    }

    /// An e such that the gate is within 2^e of its constant on the disc, if the level is deep enough to tell.
    fn bound(&self, id: GateId, level: u64) -> Option<i64> {
        let point = (level as f64 * self.decay * (1.0 - 1e-12)).ceil().max(-1e15) as i64;
        (point <= -self.layout.small).then(|| point + self.layout.slopes[id])
    }

    /// What a function that is at most 2^`bound` on the disc may be.
    fn error(&self, bound: i64) -> Expansion {
        let coefficient = |j: u32| Ball::error(bound + i64::from(j) * self.disc, self.bits).into();
        self.taylor((0..self.depth).map(coefficient).collect())
    }

    fn taylor(&self, mut coefficients: Vec<Real>) -> Expansion {
        if self.depth == 1 { coefficients.swap_remove(0).into() } else { Expansion::taylor(coefficients) }
    }

    fn by_rule(&mut self, id: GateId, level: u64) -> Outcome<Expansion> {
        let layout = self.layout.clone();
        let image = match layout.network.gates[id] {
            Gate::Monomial { size: 0, .. } => return Ok(Expansion::whole(1)),
            Gate::Monomial { size, .. } => return Ok(self.monomial(size, level)),
            Gate::Adams(k, source) => self.value(source, level.saturating_mul(k))?,
            Gate::Tail(weights, source) => self.tail(weights, source, level)?,
            _ => {
                let operands =
                    layout.network.operands(id).into_iter().map(|operand| self.value(operand, level));
                let operands = operands.collect::<Outcome<Vec<_>>>()?;
                return self.apply(
                    id,
                    &operands.iter().collect::<Vec<_>>(),
                    self.primary == Some(id) && level == 1,
                );
            }
        };
        Ok(if self.is_tracked(level) && !self.x.is_one() { image.named() } else { image })
    }

    fn monomial(&self, size: u64, level: u64) -> Expansion {
        let mut coefficients = vec![match self.is_tracked(level) {
            true => self.x.pow(size),
            false => self.x.ball(self.bits).pow(level).pow(size).into(),
        }];
        for j in 1..self.depth {
            let ratio =
                (Rational::from(j - 1) - Rational::from(size) * Rational::from(level)) / Rational::from(j);
            coefficients.push(&coefficients[j as usize - 1] * &Real::Exact(ratio));
        }
        self.taylor(coefficients)
    }

    fn tail(&mut self, weights: Weights, source: GateId, level: u64) -> Outcome<Expansion> {
        if self.decay >= 0.0 {
            return Err(Failure::Beyond);
        }
        if level == 1 {
            let (levels, bits) = (f64::from(self.bits) / -self.decay, f64::from(self.bits));
            let values = levels * (self.layout.network.gates.len() * self.depth as usize) as f64;
            let cost = Cost {
                seconds: values * (1e-5 + bits * bits * 1e-12),
                bytes: values * (100.0 + bits / 8.0) / 4.0,
            };
            self.job.admit("evaluating this generating function", cost, "")?;
        }
        // |c_k| ≤ k^p, and Σ (k + i)^p·q^i ≤ (k·p)^p/(1 − q)^(p + 1) over i ≥ 0.
        let power = f64::from(weights.power);
        let geometric = -libm::log2(-libm::expm1(level as f64 * self.decay * std::f64::consts::LN_2));
        let mut sum = Expansion::whole(0);
        for k in weights.from.. {
            let factor = power * libm::log2(k as f64 * power.max(1.0)) + (power + 1.0) * geometric;
            let image = level.saturating_mul(k);
            if let Some(bound) = self.bound(source, image).filter(|&bound| bound <= self.negligible()) {
                sum.accumulate(self.error(bound + factor.ceil() as i64 + 1));
                break;
            }
            sum.accumulate(self.value(source, image)?.scaled(&Real::Exact(weights.at(k))));
        }
        Ok(sum)
    }

    /// A gate's value from those of its operands at the same level.
    pub fn apply(&mut self, id: GateId, operands: &[&Expansion], is_primary: bool) -> Outcome<Expansion> {
        Ok(match self.layout.network.gates[id] {
            Gate::Linear(ref terms) => {
                let mut sum = Expansion::whole(0);
                for ((_, factor), operand) in terms.iter().zip(operands) {
                    sum.accumulate(operand.scaled(&Real::Exact(factor.clone())));
                }
                sum
            }
            Gate::Product(..) => operands[0] * operands[1],
            Gate::Geometric(_) => self.invert(id, &Expansion::whole(1) - operands[0], is_primary)?,
            Gate::ExpRest(_) => &self.exp(operands[0].clone())? - &(&Expansion::whole(1) + operands[0]),
            Gate::LogRest(..) => &operands[1].log(self.bits)? - operands[0],
            Gate::Drift(_) => operands[0].scaled(&self.layout.drift),
            _ => operands[0].clone(),
        })
    }

    /// 1/`pivot`, where the pivot of the gate `id` falls from 1 as x grows, and its first zero is a singularity.
    pub fn invert(&mut self, id: GateId, mut pivot: Expansion, vanishes: bool) -> Outcome<Expansion> {
        if vanishes {
            pivot = self.assume_valuation(pivot, 1);
        }
        let pivot = self.prover.settled(pivot)?;
        match pivot.terms.first() {
            None if pivot.is_exact() => return Err(Failure::Beyond),
            Some(first)
                if first.is_infinite() || first.coefficient.sign().is_some_and(|sign| sign.is_lt()) =>
            {
                return Err(Failure::Beyond);
            }
            Some(first) if first.power > 0 => _ = self.critical.insert(id),
            _ => {}
        }
        pivot.inverse(self.bits)
    }

    /// exp(c·L) is a power of s. Anything larger in the exponent is an essential singularity.
    fn exp(&mut self, mut exponent: Expansion) -> Outcome<Expansion> {
        let mut shift = 0;
        while exponent.terms.first().is_some_and(Term::is_infinite) {
            let Term { power, logs, coefficient } = exponent.terms.remove(0);
            if (power, logs) == (0, 1) {
                let units = self.prover.fraction(&coefficient).map(|c| c * Rational::from(WHOLE));
                shift = units.and_then(|units| i32::try_from(&units).ok()).ok_or(Failure::Unsupported(
                    "the exponent at its singularity is not shown to be a simple fraction",
                ))?;
            } else if coefficient.sign().is_some() {
                return Err(Failure::Unsupported(
                    "it has an essential singularity, so it grows faster than any power of n times the exponential",
                ));
            } else if !self.prover.is_zero(&coefficient) {
                return Err(Failure::Undecided);
            }
        }
        Ok(exponent.exp(self.bits)?.shifted(-Power::from(shift)))
    }
}
