//! From an expansion at a singularity to one of the coefficients (Flajolet and Odlyzko, *Singularity analysis of
//! generating functions*).
//!
//! [x^n] (1 − x)^−α = n^(α−1)/Γ(α)·(1 + e_1(α)/n + e_2(α)/n² + O(1/n³)), and each factor L is a derivative in α.

use rustc_hash::FxHashMap;

use super::expansion::{Expansion, Power, WHOLE};
use super::real::Real;
use super::{Failure, Outcome};
use crate::arith::ball::Ball;
use crate::job::Job;

/// The Taylor coefficients of 1/Γ are made so many at a time. A term with k factors L needs k + 1.
const ORDERS: u32 = 5;
/// The largest exponent, which is also the number of steps from it to Γ on (0, 1].
const MAX_EXPONENT: Power = 100_000;

pub struct Transfer {
    bits: u32,
    job: Job,
    /// 1/Γ(α + δ) as a series in δ, for α in (0, 1] and a number of terms.
    gammas: FxHashMap<(Power, u32), Expansion>,
}

/// α + δ.
fn moved(alpha: Real, orders: u32) -> Expansion {
    Expansion::taylor(
        [alpha, Real::whole(1)]
            .into_iter()
            .chain(std::iter::repeat(Real::whole(0)))
            .take(orders as usize)
            .collect(),
    )
}

impl Transfer {
    pub fn new(bits: u32, job: &Job) -> Transfer {
        Transfer { bits, job: job.clone(), gammas: FxHashMap::default() }
    }

    /// The expansion of ρ^n times coefficient n, in powers of 1/n and of log n.
    pub fn coefficients(&mut self, singular: &Expansion) -> Outcome<Expansion> {
        let mut sum = Expansion { terms: Vec::new(), error: singular.error }.shifted(WHOLE);
        for term in &singular.terms {
            if term.power.abs() > MAX_EXPONENT * WHOLE || term.logs >= 4 * ORDERS {
                return Err(Failure::Unsupported("the exponent at its singularity is too large"));
            }
            let orders = term.logs + 1;
            let less = |k: i64| moved(Real::ratio(-term.power - k * WHOLE, WHOLE), orders);
            let gamma = self.reciprocal_gamma(-term.power, orders)?;
            let first = (&less(0) * &less(1)).scaled(&Real::ratio(1, 2));
            let last_factor = &less(0).scaled(&Real::ratio(1, 4)) - &Real::ratio(1, 12).into();
            let second = &(&first * &less(2)) * &last_factor;
            for (j, series) in (1..).zip([gamma.clone(), &gamma * &first, &gamma * &second]) {
                // The k-th derivative of n^δ·f(δ) is Σ k!/i!·log^i n·f_(k−i).
                let mut factor = term.coefficient.clone();
                for i in (0..=term.logs).rev() {
                    let coefficient = &factor * &series.coefficient(Power::from(term.logs - i) * WHOLE);
                    sum.accumulate(Expansion::term(coefficient, term.power + j * WHOLE, i));
                    factor = &factor * &Real::whole(i.into());
                }
            }
            sum = sum.truncated(term.power + 4 * WHOLE);
        }
        Ok(sum)
    }

    /// 1/Γ(α + δ) as a series in δ. Those whose α differ by integers share their one inexact factor.
    fn reciprocal_gamma(&mut self, alpha: Power, orders: u32) -> Outcome<Expansion> {
        let base = (alpha - 1).rem_euclid(WHOLE) + 1;
        let mut ratio = Expansion::whole(1);
        for k in (alpha.min(base)..alpha.max(base)).step_by(WHOLE as usize) {
            self.job.check()?;
            ratio = &ratio * &moved(Real::ratio(k, WHOLE), orders);
        }
        if alpha > base {
            ratio = ratio.inverse(self.bits)?;
        }
        if base == WHOLE && orders == 1 {
            return Ok(ratio);
        }
        let key = (base, orders.next_multiple_of(ORDERS));
        if !self.gammas.contains_key(&key) {
            let mut series = gamma(base, key.1, self.bits, &self.job)?.inverse(self.bits)?.named();
            if base == WHOLE {
                series = &Expansion::whole(1) + &series.starting_at(1);
            }
            self.gammas.insert(key, series);
        }
        Ok(&ratio * &self.gammas[&key])
    }
}

/// Γ(a) = N^a·e^−N·Σ N^j/(a·(a + 1)⋯(a + j)) + ∫ t^(a−1)·e^−t dt from N on, for a = α + δ with α in (0, 1].
fn gamma(alpha: Power, orders: u32, bits: u32, job: &Job) -> Outcome<Expansion> {
    let (cut, bits) = (i64::from(bits), bits + 32);
    let n = Real::from(Ball::integer(cut, bits));
    let shifted = |j: i64| moved(Real::ratio(alpha + j * WHOLE, WHOLE), orders);
    let within = |top: i64| Expansion::taylor(vec![Ball::error(top, bits).into(); orders as usize]);
    let mut term = shifted(0).inverse(bits)?;
    let mut sum = term.clone();
    for j in 1..=4 * cut {
        job.check()?;
        term = (&term * &shifted(j).inverse(bits)?).scaled(&n);
        sum.accumulate(term.clone());
    }
    // From here on, the sum of the coefficients' absolute values at least halves with each term.
    let largest = term.terms.iter().map(|term| term.coefficient.ball(bits).top()).max().unwrap_or(0);
    sum.accumulate(within(largest + i64::from(orders)));
    let exponent = &(&shifted(0) * &Expansion::from(n.clone()).log(bits)?) - &n.into();
    // Each coefficient of the integral is at most ∫ t·e^−t dt = (N + 1)·e^−N, which is below 2^−N.
    Ok(&(&exponent.exp(bits)? * &sum) + &within(-cut))
}
