//! Series as linear combinations of gates, so that sums, scalars and shifts cost no gate, and cancel.

use malachite::Rational;
use rustc_hash::FxHashMap;

use super::{Addend, Circuit, Gate, GateId, ONE, Pairing, Polya, Scalar};
use crate::arith::weight::Monomial;
use crate::error::{Error, Result};
use crate::job::Job;
use crate::sort::SharedSort;
use crate::species::sizes::{Sizes, UNBOUNDED};

/// The most operations on forms that one circuit may take.
pub const MAX_OPERATIONS: u64 = 20_000_000;
/// A product with a polynomial is written out up to this many addends.
const MAX_EXPANSION: usize = 32;
/// Markers are kept outside of an operator on up to this many parts of its operand.
const MAX_PARTS: usize = 4;

/// Addends by increasing gate and shift, none of them zero.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Form(Vec<Addend>);

impl FromIterator<Addend> for Form {
    fn from_iter<I: IntoIterator<Item = Addend>>(addends: I) -> Form {
        let mut addends: Vec<Addend> = addends.into_iter().collect();
        addends.shared_sort_by_key(|addend| (addend.gate, addend.shift));
        addends.dedup_by(|next, kept| {
            let alike = (next.gate, next.shift) == (kept.gate, kept.shift);
            if alike {
                kept.factor += std::mem::take(&mut next.factor);
            }
            alike
        });
        addends.retain(|addend| !addend.factor.is_zero());
        Form(addends)
    }
}

impl Form {
    pub fn monomial(factor: Scalar, shift: u64) -> Form {
        Form::from_iter([Addend { gate: ONE, shift, factor }])
    }

    pub fn constant(value: Scalar) -> Form {
        Form::monomial(value, 0)
    }

    pub fn gate(gate: GateId) -> Form {
        Form(vec![Addend { gate, shift: 0, factor: Scalar::one() }])
    }

    pub fn sum(forms: impl IntoIterator<Item = Form>) -> Form {
        forms.into_iter().flat_map(|form| form.0).collect()
    }

    pub fn addends(&self) -> &[Addend] {
        &self.0
    }

    pub fn plus(&self, other: &Form) -> Form {
        self.0.iter().chain(&other.0).cloned().collect()
    }

    pub fn minus(&self, other: &Form) -> Form {
        self.plus(&other.over(-1))
    }

    pub fn over(&self, denominator: i64) -> Form {
        self.moved(&Scalar::constant(Rational::from_signeds(1, denominator)), 0)
    }

    /// The product with `factor`·x^`shift`.
    pub fn moved(&self, factor: &Scalar, shift: u64) -> Form {
        let times = |a: &Addend| Addend {
            gate: a.gate,
            shift: a.shift.saturating_add(shift),
            factor: &a.factor * factor,
        };
        self.0.iter().map(times).collect()
    }

    /// The constant term, and the rest.
    pub fn split(&self) -> (Scalar, Form) {
        match self.0.split_first() {
            Some((Addend { gate: ONE, shift: 0, factor }, rest)) => (factor.clone(), Form(rest.to_vec())),
            _ => (Scalar::zero(), self.clone()),
        }
    }

    fn is_polynomial(&self) -> bool {
        self.0.iter().all(|addend| addend.gate == ONE)
    }

    /// Whether this is a multiple of x.
    pub fn is_atomic(&self) -> bool {
        matches!(self.0[..], [Addend { gate: ONE, shift: 1, .. }])
    }
}

pub struct Builder<'a> {
    pub circuit: Circuit,
    pub job: &'a Job,
    /// Forms are right up to this exponent of x, and drop what lies beyond.
    pub order: u64,
    known: FxHashMap<Gate, GateId>,
    operations: u64,
}

impl<'a> Builder<'a> {
    pub fn new(labeled: bool, order: u64, job: &'a Job) -> Self {
        Builder { circuit: Circuit::new(labeled), job, order, known: FxHashMap::default(), operations: 0 }
    }

    /// Accounts for work, which is refused once there is too much of it.
    pub fn spend(&mut self, operations: u64) -> Result<()> {
        self.operations = self.operations.saturating_add(operations);
        if self.operations > MAX_OPERATIONS {
            let message = format!(
                "this species is too large at this size: its series would take over {MAX_OPERATIONS} operations"
            );
            return Err(Error::refused(message)
                .help("ask for a smaller size, or put a lower limit on the number of components"));
        }
        self.job.check()
    }

    /// A lower bound on the exponents of x in the form.
    pub fn least(&self, form: &Form) -> u64 {
        form.0.iter().map(|addend| self.least_of(addend)).min().unwrap_or(UNBOUNDED)
    }

    fn least_of(&self, addend: &Addend) -> u64 {
        self.circuit.least[addend.gate].saturating_add(addend.shift)
    }

    pub fn truncated(&self, mut form: Form) -> Form {
        form.0.retain(|addend| self.least_of(addend) <= self.order);
        form
    }

    /// The form of a gate, which is made unless an equal one exists.
    pub fn make(&mut self, gate: Gate, least: u64) -> Form {
        if least > self.order {
            return Form::default();
        }
        Form::gate(*self.known.entry(gate).or_insert_with_key(|gate| self.circuit.add(gate.clone(), least)))
    }

    /// A gate for a recursion to refer to, before [`Builder::define`] says what it is.
    pub fn unknown(&mut self, least: u64) -> GateId {
        self.circuit.add(Gate::Linear(Vec::new()), least)
    }

    pub fn define(&mut self, unknown: GateId, form: Form) {
        let Circuit { gates, least, .. } = &mut self.circuit;
        // The unknown takes the place of a gate that it would only copy.
        gates[unknown] = match &form.0[..] {
            [Addend { gate, shift: 0, factor }]
                if *factor == Scalar::one()
                    && least[*gate] == least[unknown]
                    && matches!(gates[*gate], Gate::Integral(_) | Gate::Pair(Pairing::Cauchy, ..))
                    && !gates[*gate].operands().contains(&unknown) =>
            {
                gates[*gate].clone()
            }
            _ => Gate::Linear(form.0),
        };
    }

    /// A gate equal to the form.
    pub fn gate(&mut self, form: &Form) -> GateId {
        match &form.0[..] {
            [Addend { gate, shift: 0, factor }] if *factor == Scalar::one() => *gate,
            _ => {
                let least = self.least(form);
                *self
                    .known
                    .entry(Gate::Linear(form.0.clone()))
                    .or_insert_with_key(|gate| self.circuit.add(gate.clone(), least))
            }
        }
    }

    /// The form as one addend.
    fn single(&mut self, form: &Form) -> Addend {
        match &form.0[..] {
            [only] => only.clone(),
            _ => Addend { gate: self.gate(form), shift: 0, factor: Scalar::one() },
        }
    }

    /// The same series in at most two addends.
    pub fn compact(&mut self, form: &Form) -> Form {
        let (constant, rest) = form.split();
        if rest.0.len() <= 1 {
            form.clone()
        } else {
            Form::constant(constant).plus(&Form::gate(self.gate(&rest)))
        }
    }

    /// The product with a scalar. Markers stay outside of gates, since gates without them are computed once.
    pub fn scaled(&mut self, form: &Form, factor: &Scalar) -> Form {
        if factor.is_constant() || form.is_polynomial() {
            form.moved(factor, 0)
        } else {
            self.compact(form).moved(factor, 0)
        }
    }

    pub fn product(&mut self, a: &Form, b: &Form) -> Result<Form> {
        self.spend(10)?;
        let ((a0, a), (b0, b)) = (a.split(), b.split());
        let linear = [Form::constant(&a0 * &b0), self.scaled(&b, &a0), self.scaled(&a, &b0)];
        let size = |form: &Form| form.0.iter().map(|addend| addend.factor.terms().len()).sum::<usize>();
        let expands = |a: &Form, b: &Form| {
            a.is_polynomial() && size(a) * if b.is_polynomial() { size(b) } else { 1 } <= MAX_EXPANSION
        };
        let rest = if self.least(&a).saturating_add(self.least(&b)) > self.order {
            Form::default()
        } else if expands(&a, &b) || expands(&b, &a) {
            let (polynomial, other) = if expands(&a, &b) { (a, b) } else { (b, a) };
            let keep =
                other.is_polynomial() || matches!(&polynomial.0[..], [only] if only.factor.is_constant());
            let other = if keep { other } else { self.compact(&other) };
            Form::sum(polynomial.0.iter().map(|addend| other.moved(&addend.factor, addend.shift)))
        } else {
            let [a, b] = [a, b].map(|form| self.single(&form));
            let form = match (a.gate.min(b.gate), a.gate.max(b.gate)) {
                (ONE, other) => Form::gate(other),
                (left, right) => self.make(
                    Gate::Pair(Pairing::Cauchy, left, right),
                    self.circuit.least[left] + self.circuit.least[right],
                ),
            };
            form.moved(&(&a.factor * &b.factor), a.shift + b.shift)
        };
        Ok(self.truncated(Form::sum(linear.into_iter().chain([rest]))))
    }

    /// A pairing other than the product of series.
    pub fn pair(&mut self, pairing: Pairing, a: &Form, b: &Form) -> Form {
        let ((a0, a), (b0, b)) = (a.split(), b.split());
        let gate = Gate::Pair(pairing, self.gate(&a), self.gate(&b));
        Form::constant(&a0 * &b0).plus(&self.make(gate, self.least(&a)))
    }

    /// A form without a constant term, as a few multiples of gates that hold as few markers as may be.
    fn parts(&mut self, form: &Form) -> Vec<(Scalar, GateId)> {
        let (mut plain, mut marked): (Vec<_>, Vec<_>) =
            form.0.iter().cloned().partition(|addend| addend.factor.is_constant());
        if marked.iter().map(|addend| addend.factor.terms().len()).sum::<usize>() > MAX_PARTS {
            plain.append(&mut marked);
        }
        let mut parts = Vec::new();
        if !plain.is_empty() {
            parts.push((Scalar::one(), self.gate(&plain.into_iter().collect())));
        }
        for Addend { gate, shift, factor } in marked {
            parts.push((factor, self.gate(&Form(vec![Addend { gate, shift, factor: Scalar::one() }]))));
        }
        parts
    }

    /// A gate on each part of a form without a constant term.
    fn linear_operator(&mut self, form: &Form, gate: impl Fn(GateId) -> Gate) -> Form {
        let parts = self.parts(form);
        Form::sum(
            parts
                .into_iter()
                .map(|(factor, part)| self.make(gate(part), self.circuit.least[part]).moved(&factor, 0)),
        )
    }

    /// x times the derivative.
    pub fn theta(&mut self, form: &Form) -> Form {
        if !form.is_polynomial() {
            return self.linear_operator(&form.split().1, Gate::Theta);
        }
        form.0
            .iter()
            .map(|addend| Addend { factor: addend.factor.clone().scaled(&addend.shift.into()), ..*addend })
            .collect()
    }

    /// The inverse of [`Builder::theta`].
    pub fn integral(&mut self, form: &Form) -> Form {
        self.linear_operator(form, Gate::Integral)
    }

    pub fn restrict(&mut self, form: &Form, sizes: Sizes) -> Form {
        let (polynomial, rest): (Vec<_>, Vec<_>) =
            form.0.iter().cloned().partition(|addend| addend.gate == ONE);
        let (polynomial, rest) = (
            polynomial.into_iter().filter(|addend| sizes.contains(addend.shift)).collect::<Form>(),
            Form(rest),
        );
        let left = sizes.and(Sizes::range(self.least(&rest), self.order));
        if rest.0.is_empty() || left.is_empty() {
            return polynomial;
        }
        if left == Sizes::range(self.least(&rest), self.order) {
            return polynomial.plus(&rest);
        }
        let gate = Gate::Restrict(self.gate(&rest), left);
        polynomial.plus(&self.make(gate, left.min))
    }

    /// ψ_k. In an exponential series only the constant term is left, for k ≥ 2.
    pub fn adams(&mut self, k: u64, form: &Form) -> Form {
        if k == 1 {
            return form.clone();
        }
        let (constant, rest) = form.split();
        let mut images = vec![Form::constant(constant.adams(k))];
        if !self.circuit.labeled && self.least(&rest).saturating_mul(k) <= self.order {
            let addends = if rest.is_polynomial() { rest.0 } else { vec![self.single(&rest)] };
            for Addend { gate, shift, factor } in addends {
                let image = if gate == ONE {
                    Form::gate(ONE)
                } else {
                    self.make(Gate::Adams(k, gate), self.circuit.least[gate].saturating_mul(k))
                };
                images.push(image.moved(&factor.adams(k), shift.saturating_mul(k)));
            }
        }
        self.truncated(Form::sum(images))
    }

    /// Σ c_k·ψ_k over k ≥ 2, of a form without a constant term.
    pub fn adams_sum(&mut self, polya: Polya, form: &Form) -> Form {
        if self.circuit.labeled {
            return Form::default();
        }
        let mut sums = Vec::new();
        for (factor, source) in self.parts(form) {
            for (monomial, coefficient) in factor.into_terms() {
                let gate = Gate::AdamsSum { polya, power: 0, monomial, sources: vec![source] };
                let sum = self.make(gate, self.circuit.least[source].saturating_mul(2));
                sums.push(sum.moved(&Scalar::term(Monomial::default(), coefficient), 0));
            }
        }
        Form::sum(sums)
    }
}
