//! The first coefficients of gates modulo a prime. One that is not 0 there is not 0.

use malachite::Rational;
use malachite::base::num::arithmetic::traits::{ModInverse, ModMul};

use super::network::{Gate, GateId, Network};
use crate::arith::number::{divisors, fraction_modulo};

/// It exceeds every size, so it divides no denominator.
const PRIME: u64 = (1 << 61) - 1;
/// The most products of residues that a series may take.
const MAX_WORK: usize = 10_000_000;

pub struct Residues<'a> {
    network: &'a Network,
    gates: Vec<GateId>,
    pub series: Vec<Vec<u64>>,
}

fn times(a: u64, b: u64) -> u64 {
    a.mod_mul(b, PRIME)
}

fn total(terms: &mut dyn Iterator<Item = u64>) -> u64 {
    terms.fold(0, |sum, term| (sum + term) % PRIME)
}

pub fn residue(value: &Rational) -> u64 {
    fraction_modulo(value, PRIME)
}

impl<'a> Residues<'a> {
    pub fn new(network: &'a Network, roots: &[GateId]) -> Residues<'a> {
        Residues { network, gates: network.needs(roots), series: vec![Vec::new(); network.gates.len()] }
    }

    pub fn can_reach(&self, length: usize) -> bool {
        length * (length + 100) * self.gates.len() <= MAX_WORK
    }

    pub fn sizes(&self, id: GateId) -> Vec<u64> {
        (0..).zip(&self.series[id]).filter(|term| *term.1 != 0).map(|term| term.0).collect()
    }

    pub fn extend(&mut self, length: usize) {
        for n in self.gates.first().map_or(length, |&id| self.series[id].len())..length {
            self.gates.iter().for_each(|&id| self.series[id].push(0));
            // Coefficient n of an unknown may need that of another, but not its own.
            for _ in 0..self.network.unknowns.len() + 2 {
                let mut is_stable = true;
                for &id in &self.gates {
                    let value = self.coefficient(id, n);
                    is_stable &= std::mem::replace(&mut self.series[id][n], value) == value;
                }
                if is_stable {
                    break;
                }
            }
        }
    }

    fn coefficient(&self, id: GateId, n: usize) -> u64 {
        let series = &self.series;
        // From θf = θg·h, without the term of g_n.
        let integral = |g: GateId, h: &dyn Fn(usize) -> u64| {
            let sum = total(&mut (1..n).map(|j| times(times(j as u64, series[g][j]), h(n - j))));
            times(sum, (n.max(1) as u64).mod_inverse(PRIME).unwrap_or(0))
        };
        match self.network.gates[id] {
            Gate::Monomial { size, .. } => (size == n as u64).into(),
            Gate::Linear(ref terms) => {
                total(&mut terms.iter().map(|(term, factor)| times(series[*term][n], residue(factor))))
            }
            Gate::Product(a, b) => total(&mut (0..=n).map(|j| times(series[a][j], series[b][n - j]))),
            Gate::Geometric(_) if n == 0 => 1,
            Gate::Geometric(g) => total(&mut (1..=n).map(|j| times(series[g][j], series[id][n - j]))),
            Gate::ExpRest(g) => integral(g, &|j| (series[g][j] + series[id][j]) % PRIME),
            Gate::LogRest(g, geometric) => integral(g, &|j| series[geometric][j]),
            Gate::Adams(k, g) if (n as u64).is_multiple_of(k) => series[g][(n as u64 / k) as usize],
            Gate::Tail(weights, g) if n > 0 => {
                let levels = divisors(n as u64).into_iter().filter(|&k| k >= weights.from);
                total(&mut levels.map(|k| times(residue(&weights.at(k)), series[g][n / k as usize])))
            }
            Gate::Count { value, .. } => series[value][n],
            Gate::Unknown(index) => series[self.network.unknowns[index].definition][n],
            Gate::Adams(..) | Gate::Tail(..) | Gate::Drift(_) => 0,
        }
    }
}
