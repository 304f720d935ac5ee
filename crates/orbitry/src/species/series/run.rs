//! Running a circuit in any ring, one coefficient at a time.

use std::ops::Range;

use malachite::Rational;
use rustc_hash::FxHashMap;

use crate::arith::weight::Monomial;
use crate::error::Result;
use crate::job::Job;
use crate::species::circuit::{Circuit, Gate, GateId, ONE, Pairing, Plan, Polya, Scalar, Stage};

/// Cancellation is looked at after this many coefficients, in a ring whose operations are quick.
const QUICK_STEPS: usize = 1024;

/// What a circuit's coefficients can be. The quick rings inline every operation.
pub trait Ring: Sync {
    type Value: Clone + Send + Sync;
    /// The state of one product of series.
    type Product;
    const STEPS_BETWEEN_CHECKS: usize = QUICK_STEPS;

    fn zero(&self) -> Self::Value;
    fn add(&self, a: &Self::Value, b: &Self::Value) -> Self::Value;
    fn mul(&self, a: &Self::Value, b: &Self::Value) -> Self::Value;
    fn rational(&self, value: &Rational) -> Self::Value;
    /// The inverse of a product of whole numbers up to the order.
    fn invert(&self, a: &Self::Value) -> Self::Value;
    fn product(&self, length: usize) -> Self::Product;
    /// As [`crate::arith::relaxed::Relaxed::step`].
    fn step(
        &self,
        state: &mut Self::Product,
        factors: [&[Self::Value]; 2],
        product: &mut [Self::Value],
        n: usize,
    );

    /// ψ_k of a coefficient, which changes only one that holds markers.
    #[inline(always)]
    fn adams(&self, _k: u64, a: &Self::Value) -> Self::Value {
        a.clone()
    }

    /// Runs a loop of the ring's operations.
    #[inline(always)]
    fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        work()
    }
}

/// The value of a monomial in the markers.
pub type Markers<'a, V> = dyn Fn(&Monomial) -> V + 'a;

/// Takes the number of coefficients made since the last call, and fails if the job is cancelled.
type Report<'a> = dyn Fn(usize) -> Result<()> + 'a;

/// A circuit with its constants brought into a ring.
pub struct Machine<'a, R: Ring> {
    ring: &'a R,
    circuit: &'a Circuit,
    plan: &'a Plan,
    /// For each gate that is run, its scalars, each as its terms' coefficients.
    scalars: Vec<Vec<Vec<R::Value>>>,
    wholes: Vec<R::Value>,
    reciprocals: Vec<R::Value>,
    factorials: Vec<R::Value>,
    polya: FxHashMap<(Polya, u32), Vec<R::Value>>,
}

/// The series of every gate, empty for those that are not held.
pub type Values<V> = Vec<Vec<V>>;

/// What a gate needs beside its operands.
enum State<R: Ring> {
    Plain,
    /// The factor of each addend, with None for 1.
    Addends(Vec<Option<R::Value>>),
    /// The multiplier of each ψ_k, or none where all are 1.
    Multipliers(Vec<R::Value>),
    Product(R::Product),
}

impl<'a, R: Ring> Machine<'a, R> {
    pub fn new(ring: &'a R, circuit: &'a Circuit, plan: &'a Plan) -> Self {
        let gates = || plan.stages.iter().flat_map(|stage| &stage.gates).map(|&id| (id, &circuit.gates[id]));
        let mut scalars = vec![Vec::new(); circuit.gates.len()];
        for stage in &plan.stages {
            for &id in &stage.gates {
                let wanted =
                    if matches!(circuit.gates[id], Gate::Table(_)) { stage.order + 1 } else { usize::MAX };
                let convert =
                    |scalar: &Scalar| scalar.terms().iter().map(|term| ring.rational(&term.1)).collect();
                scalars[id] = circuit.gates[id].scalars().into_iter().take(wanted).map(convert).collect();
            }
        }
        let (one, polya) = (ring.rational(&Rational::from(1)), FxHashMap::default());
        let mut machine = Machine {
            ring,
            circuit,
            plan,
            scalars,
            wholes: vec![ring.zero()],
            reciprocals: Vec::new(),
            factorials: vec![one.clone()],
            polya,
        };
        let divides = gates().any(|(_, gate)| matches!(gate, Gate::Integral(_)));
        ring.enter(
            #[inline(always)]
            || {
                let Machine { wholes, factorials, reciprocals, .. } = &mut machine;
                wholes.reserve(plan.order);
                for n in 1..=plan.order {
                    wholes.push(ring.add(&wholes[n - 1], &one));
                    if divides || circuit.labeled {
                        factorials.push(ring.mul(&factorials[n - 1], &wholes[n]));
                    }
                }
                if divides {
                    *reciprocals = vec![ring.zero(); plan.order + 1];
                    let mut inverse = ring.invert(&factorials[plan.order]);
                    for n in (1..=plan.order).rev() {
                        reciprocals[n] = ring.mul(&inverse, &factorials[n - 1]);
                        inverse = ring.mul(&inverse, &wholes[n]);
                    }
                }
            },
        );
        for (_, gate) in gates() {
            if let Gate::AdamsSum { polya, power, .. } = *gate
                && !machine.polya.contains_key(&(polya, power))
            {
                machine.polya.insert((polya, power), machine.polya_coefficients(polya, power));
            }
        }
        machine
    }

    /// c_k·k^power, for k up to the order.
    fn polya_coefficients(&self, polya: Polya, power: u32) -> Vec<R::Value> {
        let (ring, order) = (self.ring, self.plan.order);
        let mut sizes: Vec<usize> = vec![1; order + 1];
        if let Polya::Totient { odd, even } = polya {
            sizes = (0..=order).collect();
            for p in 2..=order {
                if sizes[p] == p {
                    sizes[p..].iter_mut().step_by(p).for_each(|totient| *totient -= *totient / p);
                }
            }
            (0..=order).filter(|k| ![even, odd][k % 2]).for_each(|k| sizes[k] = 0);
        }
        let (minus_one, mut coefficients) =
            (ring.rational(&Rational::from(-1)), Vec::with_capacity(order + 1));
        ring.enter(
            #[inline(always)]
            || {
                for (k, size) in sizes.into_iter().enumerate() {
                    let mut coefficient = if polya == Polya::Sign && k % 2 == 0 {
                        minus_one.clone()
                    } else {
                        self.wholes[size.min(order)].clone()
                    };
                    for _ in 0..power {
                        coefficient = ring.mul(&coefficient, &self.wholes[k]);
                    }
                    coefficients.push(coefficient);
                }
            },
        );
        coefficients
    }

    /// The series that do not depend on markers.
    pub fn run_unmarked(&self, job: &Job) -> Result<Values<R::Value>> {
        self.run_stages(None, &|_| self.factorials[0].clone(), &|_| job.check())
    }

    /// The same where it is the whole job, which then hears of its progress.
    pub fn run_unmarked_in_stage(&self, job: &Job) -> Result<Values<R::Value>> {
        let total = self.plan.stages.iter().map(|stage| (stage.gates.len() * stage.order) as u64).sum();
        let stage = job.stage("solving the series", total);
        self.run_stages(None, &|_| self.factorials[0].clone(), &|steps| stage.advance(steps as u64))
    }

    /// The series that depend on markers, given the others.
    pub fn run_marked(
        &self,
        unmarked: &Values<R::Value>,
        markers: &Markers<'_, R::Value>,
        job: &Job,
    ) -> Result<Values<R::Value>> {
        self.run_stages(Some(unmarked), markers, &|_| job.check())
    }

    /// The count of size n, from an output's series.
    #[inline(always)]
    pub fn count(&self, series: &[R::Value], n: usize) -> R::Value {
        if self.circuit.labeled { self.ring.mul(&series[n], &self.factorials[n]) } else { series[n].clone() }
    }

    fn run_stages(
        &self,
        unmarked: Option<&Values<R::Value>>,
        markers: &Markers<'_, R::Value>,
        report: &Report<'_>,
    ) -> Result<Values<R::Value>> {
        let mut values = vec![Vec::new(); self.circuit.gates.len()];
        for stage in self.plan.stages.iter().filter(|stage| stage.marked == unmarked.is_some()) {
            self.ring.enter(
                #[inline(always)]
                || self.run_stage(stage, &mut values, unmarked, markers, report),
            )?;
            stage.releases.iter().for_each(|&id| values[id] = Vec::new());
        }
        Ok(values)
    }

    #[inline(always)]
    fn scalar(
        &self,
        scalar: &Scalar,
        coefficients: &[R::Value],
        markers: &Markers<'_, R::Value>,
    ) -> R::Value {
        let mut sum = self.ring.zero();
        for ((monomial, _), coefficient) in scalar.terms().iter().zip(coefficients) {
            let term = if monomial.is_one() {
                coefficient.clone()
            } else {
                self.ring.mul(coefficient, &markers(monomial))
            };
            sum = self.ring.add(&sum, &term);
        }
        sum
    }

    /// Makes room for a gate's series, and works out its constants for these markers.
    #[inline(always)]
    fn begin(
        &self,
        id: GateId,
        order: usize,
        series: &mut Vec<R::Value>,
        markers: &Markers<'_, R::Value>,
    ) -> State<R> {
        *series = vec![self.ring.zero(); if id == ONE { 1 } else { order + 1 }];
        match &self.circuit.gates[id] {
            Gate::Table(entries) => {
                for ((value, entry), coefficients) in series.iter_mut().zip(entries).zip(&self.scalars[id]) {
                    *value = self.scalar(entry, coefficients, markers);
                }
                State::Plain
            }
            Gate::Linear(addends) => {
                let mut factors = Vec::with_capacity(addends.len());
                for (addend, coefficients) in addends.iter().zip(&self.scalars[id]) {
                    let is_one =
                        matches!(addend.factor.terms(), [(monomial, c)] if monomial.is_one() && *c == 1);
                    factors.push(if is_one {
                        None
                    } else {
                        Some(self.scalar(&addend.factor, coefficients, markers))
                    });
                }
                State::Addends(factors)
            }
            Gate::AdamsSum { polya, power, monomial, .. } => {
                let (is_plain, mut factors) = ((*polya, *power) == (Polya::One, 0), Vec::new());
                let coefficients = &self.polya[&(*polya, *power)][..=order];
                if !monomial.is_one() {
                    let (base, mut power) = (markers(monomial), self.factorials[0].clone());
                    factors.reserve(order + 1);
                    for coefficient in coefficients {
                        factors.push(if is_plain {
                            power.clone()
                        } else {
                            self.ring.mul(coefficient, &power)
                        });
                        power = self.ring.mul(&power, &base);
                    }
                } else if !is_plain {
                    factors.extend_from_slice(coefficients);
                }
                State::Multipliers(factors)
            }
            Gate::Pair(Pairing::Cauchy, ..) if self.circuit.least[id] <= order as u64 => {
                State::Product(self.ring.product(order + 3 - self.circuit.least[id] as usize))
            }
            _ => State::Plain,
        }
    }

    #[inline(always)]
    fn run_stage(
        &self,
        stage: &Stage,
        values: &mut Values<R::Value>,
        unmarked: Option<&Values<R::Value>>,
        markers: &Markers<'_, R::Value>,
        report: &Report<'_>,
    ) -> Result<()> {
        let mut states = Vec::with_capacity(stage.gates.len());
        for &id in &stage.gates {
            states.push(self.begin(id, stage.order, &mut values[id], markers));
        }
        if matches!(self.circuit.gates[stage.gates[0]], Gate::Table(_)) {
            return report(0);
        }
        // A recursion advances one coefficient at a time. A gate on its own takes long strides.
        let stride = if stage.gates.len() == 1 { R::STEPS_BETWEEN_CHECKS } else { 1 };
        let least = |id: GateId| self.circuit.least[id].min(stage.order as u64 + 1) as usize;
        let first = stage.gates.iter().map(|&id| least(id)).min().unwrap_or(0);
        for start in (first..=stage.order).step_by(stride) {
            if (start - first) % R::STEPS_BETWEEN_CHECKS == 0 {
                report(R::STEPS_BETWEEN_CHECKS * stage.gates.len())?;
            }
            for (&id, state) in stage.gates.iter().zip(&mut states) {
                let (before, rest) = values.split_at_mut(id);
                let Some((own, after)) = rest.split_first_mut() else { continue };
                let read = |gate: GateId| match unmarked {
                    Some(unmarked) if !self.plan.marked[gate] => &unmarked[gate][..],
                    _ if gate < id => &before[gate][..],
                    _ => &after[gate - id - 1][..],
                };
                self.advance(
                    id,
                    state,
                    own,
                    read,
                    start.max(least(id))..(start + stride).min(stage.order + 1),
                );
            }
        }
        report(0)
    }

    /// Finishes some coefficients of a gate's series `own`.
    #[inline(always)]
    fn advance<'v>(
        &self,
        id: GateId,
        state: &mut State<R>,
        own: &mut [R::Value],
        read: impl Fn(GateId) -> &'v [R::Value],
        indices: Range<usize>,
    ) where
        R::Value: 'v,
    {
        let (ring, least) = (self.ring, &self.circuit.least);
        match (&self.circuit.gates[id], state) {
            (Gate::Linear(addends), State::Addends(factors)) => {
                for (addend, factor) in addends.iter().zip(&*factors).filter(|(addend, _)| addend.gate != id)
                {
                    let (series, shift) = (read(addend.gate), addend.shift as usize);
                    for n in indices.start.max(shift)..indices.end.min(series.len().saturating_add(shift)) {
                        own[n] = add_multiple(ring, &own[n], &series[n - shift], factor.as_ref());
                    }
                }
                // What the gate takes from itself must wait for each earlier coefficient.
                if addends.iter().any(|addend| addend.gate == id) {
                    for n in indices {
                        for (addend, factor) in addends.iter().zip(&*factors) {
                            if addend.gate == id && addend.shift <= n as u64 {
                                own[n] = add_multiple(
                                    ring,
                                    &own[n],
                                    &own[n - addend.shift as usize],
                                    factor.as_ref(),
                                );
                            }
                        }
                    }
                }
            }
            (&Gate::Pair(_, a, b), State::Product(product)) => {
                // Both factors are moved down to begin at x.
                let (down_a, down_b) = (least[a] as usize - 1, least[b] as usize - 1);
                let down = down_a + down_b;
                for n in indices.start.max(down + 2)..indices.end {
                    ring.step(product, [&read(a)[down_a..], &read(b)[down_b..]], &mut own[down..], n - down);
                }
            }
            (&Gate::Pair(Pairing::Hadamard, a, b), _) => {
                for n in indices {
                    own[n] = ring.mul(&ring.mul(&read(a)[n], &read(b)[n]), &self.factorials[n]);
                }
            }
            (&Gate::Pair(Pairing::Dirichlet, a, b), _) => {
                for n in indices {
                    for multiple in (n..own.len()).step_by(n) {
                        own[multiple] =
                            add_multiple(ring, &own[multiple], &read(a)[n], Some(&read(b)[multiple / n]));
                    }
                }
            }
            (gate @ &(Gate::Theta(a) | Gate::Integral(a)), _) => {
                let factors = if matches!(gate, Gate::Theta(_)) { &self.wholes } else { &self.reciprocals };
                for n in indices {
                    own[n] = ring.mul(&read(a)[n], &factors[n]);
                }
            }
            (&Gate::Restrict(a, sizes), _) => {
                for n in indices.filter(|&n| sizes.contains(n as u64)) {
                    own[n] = read(a)[n].clone();
                }
            }
            (&Gate::Adams(k, a), _) => {
                for index in indices.start.div_ceil(k as usize)..indices.end.div_ceil(k as usize) {
                    own[index * k as usize] = ring.adams(k, &read(a)[index]);
                }
            }
            // At an even n, the source's coefficient n/2 is spread over its multiples, of which n is the first.
            (Gate::AdamsSum { sources, .. }, State::Multipliers(factors)) => {
                for index in indices.start.div_ceil(2).max(1)..indices.end.div_ceil(2) {
                    let (mut k, mut value) = (2, &read(sources[0])[index]);
                    while k * index < own.len() {
                        if k > 2 && k - 2 < sources.len() {
                            value = &read(sources[k - 2])[index];
                        }
                        own[k * index] =
                            add_multiple(ring, &own[k * index], &ring.adams(k as u64, value), factors.get(k));
                        k += 1;
                    }
                }
            }
            _ => {}
        }
    }
}

/// `sum` + `value`·`factor`, where None is a factor of 1.
#[inline(always)]
fn add_multiple<R: Ring>(ring: &R, sum: &R::Value, value: &R::Value, factor: Option<&R::Value>) -> R::Value {
    match factor {
        Some(factor) => ring.add(sum, &ring.mul(value, factor)),
        None => ring.add(sum, value),
    }
}
