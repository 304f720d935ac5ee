//! A circuit with a gate for each low power of a marker, where the higher powers are not asked for.

use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;

use super::forms::Form;
use super::{Circuit, Gate, GateId, Polya, Scalar};
use crate::arith::number::totient;
use crate::arith::weight::Monomial;

impl Polya {
    fn coefficient(self, k: u64) -> Rational {
        match self {
            Polya::One => 1.into(),
            Polya::Sign => if k % 2 == 1 { 1 } else { -1 }.into(),
            Polya::Totient { odd, even } => if [even, odd][k as usize % 2] { totient(k) } else { 0 }.into(),
        }
    }
}

fn without(monomial: &Monomial, marker: usize) -> Monomial {
    Monomial::new(
        (0..).zip(monomial.exponents()).map(|(at, &exponent)| if at == marker { 0 } else { exponent }),
    )
}

impl Circuit {
    /// The circuit with `terms` outputs for each: its coefficients of u^0, u^1, …, for the marker u.
    pub fn coefficients(&self, marker: usize, terms: usize) -> Circuit {
        let marked = self.dependents(|gate| gate.has_marker(Some(marker)));
        let mut circuit = self.clone();
        // For each gate, those of its coefficients. The ones that are left out are zero.
        let mut places: Vec<Vec<GateId>> = Vec::new();
        for (id, &marked) in marked.iter().enumerate() {
            let higher = (1..if marked { terms } else { 1 })
                .map(|_| circuit.add(Gate::Linear(Vec::new()), self.least[id]));
            places.push([id].into_iter().chain(higher).collect());
        }
        let part = |scalar: &Scalar, i: usize| -> Scalar {
            let terms = scalar.terms().iter().filter(|term| term.0.exponent(marker) == i as u64);
            terms.map(|(monomial, c)| (without(monomial, marker), c.clone())).collect()
        };
        for (id, i) in
            (0..marked.len()).filter(|&id| marked[id]).flat_map(|id| (0..terms).map(move |i| (id, i)))
        {
            let mut gate = |gate: Gate| Form::gate(circuit.add(gate, self.least[id]));
            let at = |operand: GateId, i: usize| places[operand].get(i).copied();
            let form = match self.gates[id] {
                Gate::Table(ref entries) => {
                    gate(Gate::Table(entries.iter().map(|entry| part(entry, i)).collect()))
                }
                Gate::Linear(ref addends) => Form::sum(addends.iter().flat_map(|addend| {
                    addend.factor.terms().iter().filter_map(move |(monomial, c)| {
                        let operand = at(addend.gate, i.checked_sub(monomial.exponent(marker) as usize)?)?;
                        Some(
                            Form::gate(operand)
                                .moved(&Scalar::term(without(monomial, marker), c.clone()), addend.shift),
                        )
                    })
                })),
                Gate::Pair(pairing, a, b) => Form::sum(
                    (0..=i).filter_map(|j| Some(gate(Gate::Pair(pairing, at(a, j)?, at(b, i - j)?)))),
                ),
                Gate::Adams(k, a) => {
                    let source = at(a, i / k as usize).filter(|_| (i as u64).is_multiple_of(k));
                    Form::sum(source.map(|source| gate(Gate::Adams(k, source))))
                }
                Gate::AdamsSum { polya, power, ref monomial, ref sources } => {
                    let (own, rest) = (monomial.exponent(marker) as usize, without(monomial, marker));
                    if i == 0 {
                        let sum = Gate::AdamsSum { polya, power, monomial: rest, sources: sources.clone() };
                        Form::sum((own == 0).then(|| gate(sum)))
                    } else {
                        // ψ_k gives only the powers of u that k divides.
                        Form::sum((2..=i).filter(|k| i % k == 0).filter_map(|k| {
                            let (source, k) = (at(sources[0], (i / k).checked_sub(own)?)?, k as u64);
                            let factor = polya.coefficient(k) * Rational::from(k).pow(u64::from(power));
                            Some(gate(Gate::Adams(k, source)).moved(&Scalar::term(rest.pow(k), factor), 0))
                        }))
                    }
                }
                ref linear => {
                    Form::sum(at(linear.operands()[0], i).map(|a| gate(linear.mapped(|_| a, Scalar::clone))))
                }
            };
            circuit.gates[places[id][i]] = Gate::Linear(form.addends().to_vec());
        }
        let zero = circuit.add(Gate::Linear(Vec::new()), 0);
        let outputs = self.outputs.iter().flat_map(|&output| (0..terms).map(move |i| (output, i)));
        circuit.outputs = outputs.map(|(output, i)| places[output].get(i).copied().unwrap_or(zero)).collect();
        circuit
    }
}
