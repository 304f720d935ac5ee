//! Exact draws from the laws of a process' choices.
//!
//! An outcome is the interval of the distribution function in which a uniform number falls. The ends are known only
//! as balls. Where 63 bits of the number do not decide it, more bits are drawn and the ends are worked out further.

use std::sync::Arc;

use malachite::Integer;

use super::Plan;
use super::process::{State, StateId};
use crate::arith::ball::Ball;
use crate::arith::random::Random;
use crate::error::Result;
use crate::job::Job;
use crate::species::analytic::{Evaluator, Failure};
use crate::species::system::Primitive;

const BITS: u32 = 63;
/// Up to this many draws are made one by one.
const FEW: u64 = 6;

/// The weights of a process, at ever higher precision.
pub struct Oracle {
    plan: Arc<Plan>,
    evaluators: Vec<Evaluator>,
    pub job: Job,
}

impl Oracle {
    pub fn new(plan: Arc<Plan>, job: &Job) -> Oracle {
        Oracle { plan, evaluators: Vec::new(), job: job.clone() }
    }

    fn weight(&mut self, state: StateId, level: u64, tier: usize) -> Result<Ball> {
        while self.evaluators.len() <= tier {
            let x = self.plan.x.with_bits(self.plan.x.bits() << self.evaluators.len());
            self.evaluators.push(Evaluator::at_point(&self.plan.layout, &x, &self.job));
        }
        let evaluator = &mut self.evaluators[tier];
        evaluator.job = self.job.clone();
        evaluator.number(self.plan.gates[state], level).map_err(Failure::into_error)
    }
}

/// The values of a distribution function, one after the other.
struct Walk {
    state: StateId,
    level: u64,
    tier: usize,
    /// The inverse of the total weight, unless that could not be told from 0.
    scale: Option<Ball>,
    outcome: u64,
    sum: Ball,
    /// For a number m of items: their weight g, and g^m or g^m/m!.
    powers: Option<(Ball, Ball)>,
}

impl Walk {
    fn new(state: StateId, level: u64, tier: usize, oracle: &mut Oracle) -> Result<Walk> {
        let total = oracle.weight(state, level, tier)?;
        let mut powers = None;
        if let State::Many(primitive, lengths, item) = oracle.plan.states[state] {
            let weight = oracle.weight(item, level, tier)?;
            let orders = (1..=lengths.min).filter(|_| primitive == Primitive::Set);
            powers = Some((weight.clone(), orders.fold(weight.pow(lengths.min), |power, k| power.over(k))));
        }
        Ok(Walk {
            state,
            level,
            tier,
            scale: total.inverse(),
            outcome: 0,
            sum: Ball::integer(0, total.bits()),
            powers,
        })
    }

    /// Bounds on 2^`bits` times the chance of the outcomes up to the next one.
    fn next(&mut self, bits: u32, oracle: &mut Oracle) -> Result<(Integer, Integer)> {
        let (plan, index, precision) = (oracle.plan.clone(), self.outcome, self.sum.bits());
        let all = Integer::from(1) << bits;
        self.outcome += 1;
        let weight = match (&plan.states[self.state], &mut self.powers) {
            (State::Sum(terms), _) if index + 1 < terms.len() as u64 => {
                let (term, factor) = &terms[index as usize];
                &oracle.weight(*term, self.level, self.tier)? * &Ball::fraction(factor, precision)
            }
            (&State::Repeats(weights, item), _) => {
                let copies = weights.from + index;
                let weight = oracle.weight(item, self.level.saturating_mul(copies), self.tier)?;
                &weight * &Ball::fraction(&weights.at(copies), precision)
            }
            (&State::Many(primitive, lengths, _), Some((item, power))) => {
                let stride = lengths.stride();
                let length = lengths.min + index * stride;
                if length + stride > lengths.max {
                    return Ok((all.clone(), all));
                }
                let weight = if primitive == Primitive::Cyc { power.over(length) } else { power.clone() };
                for longer in length + 1..=length + stride {
                    *power = &*power * item;
                    if primitive == Primitive::Set {
                        *power = power.over(longer);
                    }
                }
                weight
            }
            _ => return Ok((all.clone(), all)),
        };
        self.sum = &self.sum + &weight;
        Ok(match self.scale.as_ref().map(|scale| &self.sum * scale).filter(|share| share.top() <= 2) {
            Some(share) => share.integer_bounds(bits.into()),
            None => (Integer::from(0), all),
        })
    }
}

/// The law of one state at one level.
pub struct Law {
    walk: Walk,
    /// Bounds on the distribution function in units of 2^−63, as far as it was needed. The upper ones increase.
    bounds: Vec<[u64; 2]>,
}

/// Where draws go. The outcomes past the `last` that matters may be given as any such number.
pub struct Tally<'a> {
    pub draws: &'a mut Vec<(u64, u64)>,
    pub last: u64,
    pub oracle: &'a mut Oracle,
    pub random: &'a mut Random,
}

impl Law {
    pub fn new(state: StateId, level: u64, oracle: &mut Oracle) -> Result<Law> {
        Ok(Law { walk: Walk::new(state, level, 0, oracle)?, bounds: Vec::new() })
    }

    /// Appends outcomes, each with a number of times, for `count` independent draws.
    pub fn draw(&mut self, count: u64, tally: &mut Tally<'_>) -> Result<()> {
        let first = tally.draws.len();
        self.split(0, BITS, count, first, tally)
    }

    /// For `count` numbers that lie in the 2^`width` units from `start`, of which each half gets a binomial share.
    /// That takes about one random bit for each number and halving.
    fn split(
        &mut self,
        start: u64,
        width: u32,
        count: u64,
        first: usize,
        tally: &mut Tally<'_>,
    ) -> Result<()> {
        let note = |outcome, count, tally: &mut Tally<'_>| match tally.draws[first..].last_mut() {
            Some(last) if last.0 == outcome => last.1 += count,
            _ => tally.draws.push((outcome, count)),
        };
        if count <= FEW || width == 0 {
            for _ in 0..count {
                let point = start + (tally.random.bits() >> 1 >> (BITS - width));
                let outcome =
                    self.outcome(point, point + 1, tally)?.map_or_else(|| self.refine(point, tally), Ok)?;
                note(outcome, 1, tally);
            }
        } else if let Some(outcome) = self.outcome(start, start + (1 << width), tally)? {
            note(outcome, count, tally);
        } else {
            let whole: u64 = (0..count / 64).map(|_| u64::from(tally.random.bits().count_ones())).sum();
            let lower = whole + u64::from((tally.random.bits() & ((1 << (count % 64)) - 1)).count_ones());
            self.split(start, width - 1, lower, first, tally)?;
            self.split(start + (1 << (width - 1)), width - 1, count - lower, first, tally)?;
        }
        Ok(())
    }

    /// The outcome of all the units from `start` to before `end`, if they are seen to have the same.
    #[inline]
    fn outcome(&mut self, start: u64, end: u64, tally: &mut Tally<'_>) -> Result<Option<u64>> {
        while self.bounds.last().is_none_or(|last| last[1] <= start) && self.bounds.len() as u64 <= tally.last
        {
            self.extend(tally.oracle)?;
        }
        let index = self.bounds.partition_point(|bound| bound[1] <= start);
        Ok(match index as u64 > tally.last {
            true => Some(tally.last + 1),
            false => (end <= self.bounds[index][0]).then_some(index as u64),
        })
    }

    fn extend(&mut self, oracle: &mut Oracle) -> Result<()> {
        oracle.job.check()?;
        // A failure must not leave the walk ahead of the table.
        let outcome = self.walk.outcome;
        let (low, high) = self.walk.next(BITS, oracle).inspect_err(|_| self.walk.outcome = outcome)?;
        let [low, high] =
            [low, high].map(|end| u64::try_from(&end.clamp(0.into(), (1u64 << BITS).into())).unwrap_or(0));
        self.bounds.push([low, high.max(self.bounds.last().map_or(0, |last| last[1]))]);
        Ok(())
    }

    /// The outcome of a number that begins with these 63 bits.
    #[cold]
    fn refine(&self, point: u64, tally: &mut Tally<'_>) -> Result<u64> {
        let (mut point, mut bits, mut tier) = (Integer::from(point), BITS, 0);
        loop {
            (point, bits, tier) =
                ((point << 64u32) + Integer::from(tally.random.bits()), bits + 64, tier + 1);
            let mut walk = Walk::new(self.walk.state, self.walk.level, tier, tally.oracle)?;
            for outcome in 0.. {
                tally.oracle.job.check()?;
                let (low, high) = walk.next(bits, tally.oracle)?;
                if point < low || outcome > tally.last {
                    return Ok(outcome);
                } else if point < high {
                    break;
                }
            }
        }
    }
}
