//! Circuits with markers, rewritten so that they can be run on numbers alone.

use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;
use rustc_hash::FxHashMap;

use super::forms::Form;
use super::{Addend, Circuit, Gate, GateId, Scalar};
use crate::arith::weight::{Monomial, unsaturated};
use crate::error::Result;

const BINOMIALS: [&[u32]; 3] = [&[1], &[1, 1], &[1, 2, 1]];

impl Gate {
    fn monomials(&self) -> Vec<&Monomial> {
        match self {
            Gate::AdamsSum { monomial, .. } => vec![monomial],
            gate => {
                gate.scalars().into_iter().flat_map(|scalar| scalar.terms()).map(|term| &term.0).collect()
            }
        }
    }

    /// Whether the gate itself holds this marker, or for None any marker.
    pub(super) fn has_marker(&self, marker: Option<usize>) -> bool {
        let has =
            |monomial: &Monomial| marker.map_or(!monomial.is_one(), |marker| monomial.exponent(marker) > 0);
        self.monomials().into_iter().any(has)
    }

    /// The gate with other operands and scalars.
    pub(super) fn mapped(
        &self,
        mut operand: impl FnMut(GateId) -> GateId,
        scalar: impl Fn(&Scalar) -> Scalar,
    ) -> Gate {
        match *self {
            Gate::Table(ref entries) => Gate::Table(entries.iter().map(scalar).collect()),
            Gate::Linear(ref addends) => Gate::Linear(
                addends
                    .iter()
                    .map(|a| Addend { gate: operand(a.gate), shift: a.shift, factor: scalar(&a.factor) })
                    .collect(),
            ),
            Gate::Pair(pairing, a, b) => Gate::Pair(pairing, operand(a), operand(b)),
            Gate::Theta(a) => Gate::Theta(operand(a)),
            Gate::Integral(a) => Gate::Integral(operand(a)),
            Gate::Restrict(a, sizes) => Gate::Restrict(operand(a), sizes),
            Gate::Adams(k, a) => Gate::Adams(k, operand(a)),
            Gate::AdamsSum { polya, power, .. } => Gate::AdamsSum {
                polya,
                power,
                monomial: Monomial::default(),
                sources: self.operands().into_iter().map(operand).collect(),
            },
        }
    }
}

impl Circuit {
    /// The circuit with every marker set to 1.
    pub fn unmarked(&self) -> Circuit {
        let gates = self
            .gates
            .iter()
            .map(|gate| gate.mapped(|id| id, |scalar| Scalar::constant(scalar.total())))
            .collect();
        Circuit { gates, least: self.least.clone(), outputs: self.outputs.clone(), labeled: self.labeled }
    }

    /// An equal circuit up to x^`order`, in which ψ_k moves only x. A gate that it applies to gets a copy with
    /// the k-th powers of the markers, so that the markers can be given values. None past `most_gates`.
    pub fn with_marker_powers(&self, order: u64, most_gates: usize) -> Option<Circuit> {
        let marked = self.dependents(|gate| gate.has_marker(None));
        let mut circuit = self.clone();
        let mut copies: FxHashMap<(GateId, u64), GateId> = FxHashMap::default();
        let mut pending: Vec<_> =
            (0..self.gates.len()).filter(|&id| marked[id]).map(|id| (id, 1, id)).collect();
        let zero = circuit.add(Gate::Linear(Vec::new()), order + 1);
        while let Some((id, k, place)) = pending.pop() {
            let mut copy = |id: GateId, k: u64| match k {
                _ if k == 1 || !marked[id] => id,
                // The copy is read at x^k or beyond, so it would begin past the order.
                _ if self.least[id].saturating_mul(k) > order => zero,
                _ => *copies.entry((id, k)).or_insert_with(|| {
                    pending.push((id, k, circuit.gates.len()));
                    circuit.add(Gate::Linear(Vec::new()), self.least[id])
                }),
            };
            circuit.gates[place] = match self.gates[id] {
                Gate::Adams(j, a) => Gate::Adams(j, copy(a, k.saturating_mul(j))),
                Gate::AdamsSum { polya, power, ref monomial, ref sources } => {
                    let last =
                        if marked[sources[0]] { (order / k / self.least[sources[0]]).max(2) } else { 2 };
                    if last > most_gates as u64 {
                        return None;
                    }
                    Gate::AdamsSum {
                        polya,
                        power,
                        monomial: monomial.pow(k),
                        sources: (2..=last).map(|j| copy(sources[0], k * j)).collect(),
                    }
                }
                ref gate => gate.mapped(|operand| copy(operand, k), |scalar| scalar.adams(k)),
            };
            if circuit.gates.len() > most_gates {
                return None;
            }
        }
        Some(circuit)
    }

    /// The circuit with three outputs for each: it with (u·d/du)^i applied, for i = 0, 1, 2 and the marker u,
    /// and then with every marker set to 1.
    pub fn moments(&self, marker: usize) -> Result<Circuit> {
        for monomial in self.gates.iter().flat_map(Gate::monomials) {
            unsaturated(monomial.exponent(marker))?;
        }
        let marked = self.dependents(|gate| gate.has_marker(Some(marker)));
        let mut circuit = self.unmarked();
        // For each gate its three derivatives, of which those known to be zero are None.
        let mut jets = Vec::new();
        for (id, &marked) in marked.iter().enumerate() {
            let [first, second] =
                [0; 2].map(|_| marked.then(|| circuit.add(Gate::Linear(Vec::new()), self.least[id])));
            jets.push([Some(id), first, second]);
        }
        let power = |base: u64, i: usize| Rational::from(base).pow(i as u64);
        let derived = |scalar: &Scalar, i| {
            Scalar::constant(
                scalar.terms().iter().map(|(m, c)| c * power(m.exponent(marker), i)).sum::<Rational>(),
            )
        };
        for (id, i, place) in
            (0..jets.len()).flat_map(|id| [1, 2].map(|i| Some((id, i, jets[id][i]?)))).flatten()
        {
            let mut gate = |gate: Gate| Form::gate(circuit.add(gate, self.least[id]));
            // Leibniz's rule, with j derivatives on an operand and i − j on its cofactor.
            let leibniz = |term: &mut dyn FnMut(usize, usize) -> Option<Form>| {
                Form::sum(
                    (0..=i)
                        .filter_map(|j| Some(term(j, i - j)?.moved(&Scalar::constant(BINOMIALS[i][j]), 0))),
                )
            };
            let form = match self.gates[id] {
                Gate::Table(ref entries) => {
                    gate(Gate::Table(entries.iter().map(|entry| derived(entry, i)).collect()))
                }
                Gate::Linear(ref addends) => Form::sum(addends.iter().map(|a| {
                    leibniz(&mut |j, rest| {
                        Some(Form::gate(jets[a.gate][j]?).moved(&derived(&a.factor, rest), a.shift))
                    })
                })),
                Gate::Pair(pairing, a, b) => {
                    leibniz(&mut |j, rest| Some(gate(Gate::Pair(pairing, jets[a][j]?, jets[b][rest]?))))
                }
                Gate::Adams(k, a) => Form::sum(
                    jets[a][i].map(|a| gate(Gate::Adams(k, a)).moved(&Scalar::constant(power(k, i)), 0)),
                ),
                Gate::AdamsSum { polya, ref monomial, ref sources, .. } => leibniz(&mut |j, rest| {
                    let sum = Gate::AdamsSum {
                        polya,
                        power: i as u32,
                        monomial: Monomial::default(),
                        sources: vec![jets[sources[0]][j]?],
                    };
                    Some(gate(sum).moved(&Scalar::constant(power(monomial.exponent(marker), rest)), 0))
                }),
                ref linear => Form::sum(
                    jets[linear.operands()[0]][i].map(|a| gate(linear.mapped(|_| a, Scalar::clone))),
                ),
            };
            circuit.gates[place] = Gate::Linear(form.addends().to_vec());
        }
        let zero = circuit.add(Gate::Linear(Vec::new()), 0);
        circuit.outputs =
            self.outputs.iter().flat_map(|&output| jets[output].map(|jet| jet.unwrap_or(zero))).collect();
        Ok(circuit)
    }
}
