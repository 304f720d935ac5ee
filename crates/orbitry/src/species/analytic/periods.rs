//! The other singularities on the circle of convergence.
//!
//! A geometric series or a recursion that is singular at ρ is so at ω·ρ only if ω^d = 1, where d is its *period*: the
//! gcd of the sizes around the cycles of its Jacobian matrix (the daffodil lemma). Where the sizes of the root lie in
//! a progression of step d too, those points just repeat ρ. What any other point adds to the counts is bounded.

use malachite::Rational;
use rustc_hash::FxHashMap;

use super::evaluate::Evaluator;
use super::expansion::{Power, WHOLE};
use super::layout::Layout;
use super::network::{Gate, GateId, Network};
use super::residues::Residues;
use super::{Failure, Outcome};
use crate::arith::number::{divisors, gcd};
use crate::stack::deeper;

pub const RIVALS: Failure = Failure::Unsupported(
    "it may have several dominant singularities, so that the constant would depend on n modulo some number",
);

/// The sizes `residue` + k·`step`. A step of 0 is a single size.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Progression {
    pub residue: u64,
    pub step: u64,
}

impl Progression {
    fn new(residue: Option<u64>, step: Option<u64>) -> Progression {
        let (residue, step) = residue.zip(step).unwrap_or((0, 1));
        Progression { residue: residue.checked_rem(step).unwrap_or(residue), step }
    }

    pub fn contains(self, size: u64) -> bool {
        size.checked_rem(self.step).unwrap_or(size) == self.residue
    }

    fn or(self, other: Progression) -> Progression {
        let step = gcd(gcd(self.step, other.step), self.residue.abs_diff(other.residue));
        Progression::new(Some(self.residue), Some(step))
    }

    /// One that holds all but finitely many sizes of a gate, or all if `strictly`; None if it has none.
    pub fn of(network: &Network, root: GateId, strictly: bool) -> Option<Progression> {
        let mut found: Vec<Option<Progression>> = vec![None; network.gates.len()];
        let union = |found: &[Option<Progression>], terms: &[(GateId, Rational)]| {
            terms.iter().filter_map(|term| found[term.0]).reduce(Progression::or)
        };
        let mut is_stable = false;
        while !std::mem::replace(&mut is_stable, true) {
            for (id, gate) in network.gates.iter().enumerate() {
                let multiples =
                    |g: GateId| found[g].map(|g| Progression { residue: 0, step: gcd(g.residue, g.step) });
                let next = match *gate {
                    Gate::Monomial { size, .. } => Some(Progression { residue: size, step: 0 }),
                    Gate::Linear(ref terms) => union(&found, terms),
                    Gate::Product(a, b) => found[a].zip(found[b]).map(|(a, b)| {
                        Progression::new(a.residue.checked_add(b.residue), Some(gcd(a.step, b.step)))
                    }),
                    Gate::Geometric(g) => multiples(g).or(Some(Progression { residue: 0, step: 0 })),
                    Gate::ExpRest(g) | Gate::LogRest(g, _) | Gate::Tail(_, g) => multiples(g),
                    Gate::Adams(k, g) => {
                        found[g].map(|g| Progression::new(g.residue.checked_mul(k), g.step.checked_mul(k)))
                    }
                    Gate::Count { model: g, .. } | Gate::Drift(g) => found[g],
                    Gate::Unknown(index) => found[network.unknowns[index].definition],
                };
                let next = next.into_iter().chain(found[id]).reduce(Progression::or);
                is_stable &= std::mem::replace(&mut found[id], next) == next;
            }
        }
        let mut terms = network.addends(root);
        terms.retain(|term| strictly || network.polynomial(term.0).is_none());
        union(&found, &terms)
    }
}

/// For each singular gate, a multiple of its period. Sizes that are seen in a short series can only raise the gcd.
pub fn periods(layout: &Layout, critical: &[GateId], step: u64) -> Outcome<FxHashMap<GateId, u64>> {
    let network = &layout.network;
    let matrix =
        |id: GateId| layout.recursion(id).map_or(vec![network.operands(id)], |own| own.jacobian.clone());
    let entries: Vec<_> = critical.iter().flat_map(|&id| matrix(id).concat()).collect();
    let mut series = Residues::new(network, &entries);
    let mut length = 16;
    loop {
        series.extend(length);
        let sizes = |id: GateId| match network.polynomial(id) {
            Some(terms) => terms.iter().map(|term| term.0).collect(),
            None => series.sizes(id),
        };
        let periods: FxHashMap<_, _> =
            critical.iter().map(|&id| (id, cycle_gcd(&matrix(id), &sizes))).collect();
        length *= 2;
        if periods.values().all(|&period| period > 0 && step.is_multiple_of(period))
            || !series.can_reach(length)
        {
            return if periods.values().all(|period| (1..1 << 40).contains(period)) {
                Ok(periods)
            } else {
                Err(RIVALS)
            };
        }
    }
}

/// The gcd of the lengths of a weighted digraph's cycles, or 0 unless the first vertex reaches all others and back.
fn cycle_gcd(matrix: &[Vec<GateId>], sizes: &dyn Fn(GateId) -> Vec<u64>) -> u64 {
    let arcs: Vec<Vec<Vec<u64>>> =
        matrix.iter().map(|row| row.iter().map(|&entry| sizes(entry)).collect()).collect();
    let reached = |forward: bool| {
        let (mut distances, mut pending) = (vec![None; arcs.len()], vec![0]);
        distances[0] = Some(0);
        while let Some(i) = pending.pop() {
            for j in 0..arcs.len() {
                let arc = if forward { &arcs[i][j] } else { &arcs[j][i] };
                if let (None, Some(length)) = (distances[j], arc.first()) {
                    distances[j] = distances[i].map(|distance: u64| distance + length);
                    pending.push(j);
                }
            }
        }
        distances.into_iter().collect::<Option<Vec<u64>>>()
    };
    let Some(distances) = reached(false).and(reached(true)) else { return 0 };
    let mut period = 0;
    for (row, from) in arcs.iter().zip(&distances) {
        for (arc, &to) in row.iter().zip(&distances) {
            period = arc.iter().fold(period, |period, length| gcd(period, (from + length).abs_diff(to)));
        }
    }
    period
}

/// What is known of a gate near a point ω·ρ.
#[derive(Clone)]
struct Behavior {
    is_singular: bool,
    /// It is O(s^−`pole`), up to logarithms.
    pole: Power,
    /// The c for which it is c·L plus something bounded.
    log: Option<Rational>,
}

impl Behavior {
    fn bounded(is_singular: bool) -> Behavior {
        Behavior { is_singular, pole: 0, log: Some(0.into()) }
    }

    fn with_pole(pole: Power) -> Behavior {
        Behavior { is_singular: true, pole, log: None }
    }

    fn is_bounded(&self) -> bool {
        self.log.as_ref().is_some_and(|log| *log == 0u32)
    }
}

pub struct Rivals<'a> {
    evaluator: &'a mut Evaluator,
    periods: &'a FxHashMap<GateId, u64>,
    radius_is_one: bool,
    /// For a gate and the order of ω.
    known: FxHashMap<(GateId, u64), Behavior>,
}

impl<'a> Rivals<'a> {
    pub fn new(
        evaluator: &'a mut Evaluator,
        periods: &'a FxHashMap<GateId, u64>,
        radius_is_one: bool,
    ) -> Rivals<'a> {
        Rivals { evaluator, periods, radius_is_one, known: FxHashMap::default() }
    }

    /// A p such that the points that do not repeat ρ add O(ρ^−n·n^−p) to a gate's coefficients, up to logarithms.
    pub fn error(&mut self, root: GateId, step: u64) -> Outcome<Option<Power>> {
        let mut error = None;
        for order in self.orders(root, &mut FxHashMap::default())? {
            if !step.is_multiple_of(order)
                && let Behavior { is_singular: true, pole, .. } = self.behavior(root, order)?
            {
                error = Some(error.unwrap_or(WHOLE).min(WHOLE - pole));
            }
        }
        Ok(error)
    }

    /// The orders of the ω at which a gate may be singular. On the unit circle, ψ_k is singular wherever ω^k is.
    fn orders(&self, root: GateId, known: &mut FxHashMap<GateId, Vec<u64>>) -> Outcome<Vec<u64>> {
        if let Some(orders) = known.get(&root) {
            return Ok(orders.clone());
        }
        let (network, mut orders) = (&self.evaluator.layout.network, Vec::new());
        for id in network.reach(&[root], &|id| network.operands(id)) {
            let mut multiples: Vec<u64> = self.periods.get(&id).copied().into_iter().collect();
            if let (Gate::Adams(k, source), true) = (&network.gates[id], self.radius_is_one) {
                let images = self.orders(*source, known)?.into_iter().map(|order| order.checked_mul(*k));
                multiples = images.collect::<Option<_>>().ok_or(RIVALS)?;
            }
            for order in multiples.into_iter().flat_map(divisors) {
                if let Err(place) = orders.binary_search(&order) {
                    orders.insert(place, order);
                }
            }
        }
        known.insert(root, orders.clone());
        Ok(orders)
    }

    fn behavior(&mut self, id: GateId, order: u64) -> Outcome<Behavior> {
        if let Some(known) = self.known.get(&(id, order)) {
            return Ok(known.clone());
        }
        self.evaluator.job.check()?;
        let behavior = deeper(|| self.by_rule(id, order))?;
        self.known.insert((id, order), behavior.clone());
        Ok(behavior)
    }

    /// Whether a gate that is singular at ρ may be so here. A derivative is where its antiderivative is.
    fn is_critical(&self, id: GateId, order: u64) -> bool {
        let layout = &self.evaluator.layout;
        let name = layout.recursion(id).map_or(id, |own| own.unknowns[0]);
        match layout.network.gates[id] {
            Gate::Unknown(index) if let Some(origin) = layout.network.unknowns[index].antiderivative => {
                self.is_critical(origin, order)
            }
            _ => self.periods.get(&name).is_some_and(|period| period.is_multiple_of(order)),
        }
    }

    fn by_rule(&mut self, id: GateId, order: u64) -> Outcome<Behavior> {
        let layout = self.evaluator.layout.clone();
        let needed =
            layout.recursion(id).map_or_else(|| layout.network.operands(id), |own| own.inputs.clone());
        let parts = needed.iter().map(|&part| self.behavior(part, order)).collect::<Outcome<Vec<_>>>()?;
        let (is_singular, is_critical) =
            (parts.iter().any(|part| part.is_singular), self.is_critical(id, order));
        let is_bounded = parts.iter().all(Behavior::is_bounded);
        let poles = parts.iter().map(|part| part.pole);
        Ok(match layout.network.gates[id] {
            Gate::Adams(k, source) if self.radius_is_one => self.behavior(source, order / gcd(order, k))?,
            _ if !is_singular && !is_critical => Behavior::bounded(false),
            Gate::Linear(ref terms) => {
                let log =
                    parts.iter().zip(terms).map(|(part, term)| Some(part.log.as_ref()? * &term.1)).sum();
                Behavior { is_singular, pole: poles.max().unwrap_or(0), log }
            }
            Gate::Unknown(_) if layout.recursion(id).is_some_and(|own| !own.is_linear) => {
                Behavior::bounded(true)
            }
            // The pivot falls at least as fast as s.
            Gate::Unknown(_) if layout.recursion(id).is_some() && (is_critical || !is_bounded) => {
                Behavior::with_pole(poles.sum::<Power>() + if is_critical { WHOLE } else { 0 })
            }
            Gate::Geometric(_) if is_critical => {
                Behavior::with_pole(-self.evaluator.value(id, 1)?.valuation())
            }
            _ if is_bounded => Behavior::bounded(true),
            Gate::Product(..) => Behavior::with_pole(poles.sum()),
            Gate::LogRest(..) => {
                // Where the period is only a multiple of the true one, the logarithm may be absent here.
                let is_certain = Progression::of(&layout.network, needed[0], true)
                    .is_some_and(|sizes| gcd(sizes.residue, sizes.step).is_multiple_of(order));
                Behavior {
                    is_singular,
                    pole: 0,
                    log: is_certain.then(|| super::expansion::fraction(parts[1].pole)),
                }
            }
            Gate::ExpRest(_) => {
                let units = parts[0].log.as_ref().ok_or(RIVALS)? * Rational::from(WHOLE);
                Behavior::with_pole(Power::try_from(&units).map_err(|_| RIVALS)?.max(0))
            }
            Gate::Count { .. } => parts[0].clone(),
            _ => Behavior::with_pole(poles.sum()),
        })
    }
}
