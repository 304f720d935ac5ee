//! The order in which a circuit's gates are computed, and how far each is needed.

use rustc_hash::FxHashMap;

use super::forms::Form;
use super::{Circuit, Gate, GateId, Pairing};
use crate::arith::components::components;
use crate::arith::relaxed;
use crate::sort::SharedSort;
use crate::stack::deeper;

const SECONDS_PER_STEP: f64 = 5e-9;

/// One gate, or the gates of one recursion, which advance together.
#[derive(Debug)]
pub struct Stage {
    /// Each comes after those whose coefficient of the same index it needs.
    pub gates: Vec<GateId>,
    /// The last index that is needed.
    pub order: usize,
    /// Whether the gates depend on markers.
    pub marked: bool,
    /// The gates that no later stage reads.
    pub releases: Vec<GateId>,
}

#[derive(Debug)]
pub struct Plan {
    /// The stages without markers come first.
    pub stages: Vec<Stage>,
    pub marked: Vec<bool>,
    pub order: usize,
}

impl Circuit {
    /// The operands whose coefficient n is needed for the gate's coefficient n.
    fn immediate(&self, id: GateId) -> Vec<GateId> {
        match &self.gates[id] {
            Gate::Linear(addends) => {
                addends.iter().filter(|addend| addend.shift == 0).map(|addend| addend.gate).collect()
            }
            Gate::Pair(Pairing::Cauchy, ..) | Gate::Adams(..) | Gate::AdamsSum { .. } => Vec::new(),
            gate => gate.operands(),
        }
    }

    /// Each operand, with its last index that the gate's coefficients up to `order` need.
    fn needs(&self, id: GateId, order: u64) -> Vec<(GateId, u64)> {
        match self.gates[id] {
            _ if order < self.least[id] => Vec::new(),
            Gate::Linear(ref addends) => {
                addends.iter().filter_map(|a| Some((a.gate, order.checked_sub(a.shift)?))).collect()
            }
            Gate::Pair(Pairing::Cauchy, a, b) => {
                vec![(a, order.saturating_sub(self.least[b])), (b, order.saturating_sub(self.least[a]))]
            }
            Gate::Restrict(a, sizes) => vec![(a, order.min(sizes.max))],
            Gate::Adams(k, a) => vec![(a, order / k)],
            Gate::AdamsSum { ref sources, .. } => {
                sources.iter().zip(2..).map(|(&source, k)| (source, order / k)).collect()
            }
            ref gate => gate.operands().into_iter().map(|operand| (operand, order)).collect(),
        }
    }

    /// For each gate, whether `marks` holds for it or for a gate that it depends on.
    pub(super) fn dependents(&self, marks: impl Fn(&Gate) -> bool) -> Vec<bool> {
        let mut marked = vec![false; self.gates.len()];
        for component in
            components(self.gates.len(), self.outputs.iter().copied(), |id| self.gates[id].operands())
        {
            let found = component
                .iter()
                .any(|&id| marks(&self.gates[id]) || self.gates[id].operands().iter().any(|&a| marked[a]));
            component.into_iter().for_each(|id| marked[id] = found);
        }
        marked
    }

    /// Substitutes linear gates into each other where they need each other at the same index. Such a cycle
    /// comes from a difference that cancels it, as in F − F\[1\] for a recursive F.
    pub(super) fn cancel_linear_cycles(&mut self) {
        for mut cycle in components(self.gates.len(), 0..self.gates.len(), |id| self.immediate(id)) {
            if cycle.len() > 1 {
                let subtracts =
                    |id: &GateId| self.gates[*id].scalars().iter().any(|factor| factor.total() < 0);
                cycle.shared_sort_by_key(|id| (!subtracts(id), *id));
                let mut forms = cycle.iter().map(|&id| (id, None)).collect();
                cycle.iter().for_each(|&id| drop(self.substituted(id, &mut forms)));
            }
        }
    }

    /// `forms` holds the cycle's gates, with None for those not yet reached.
    fn substituted(&mut self, id: GateId, forms: &mut FxHashMap<GateId, Option<Form>>) -> Form {
        let (Some(None), Gate::Linear(addends)) = (forms.get(&id), self.gates[id].clone()) else {
            return forms.get(&id).cloned().flatten().unwrap_or_else(|| Form::gate(id));
        };
        forms.insert(id, Some(Form::gate(id)));
        let form = Form::sum(addends.into_iter().map(|addend| match addend.shift {
            0 => deeper(|| self.substituted(addend.gate, forms)).moved(&addend.factor, 0),
            _ => Form::from_iter([addend]),
        }));
        self.gates[id] = Gate::Linear(form.addends().to_vec());
        forms.insert(id, Some(form.clone()));
        form
    }
}

impl Plan {
    /// The plan for the outputs up to x^`order`, unless some coefficient needs itself.
    pub fn new(circuit: &Circuit, order: u64) -> Option<Plan> {
        let count = circuit.gates.len();
        let recursions =
            components(count, circuit.outputs.iter().copied(), |id| circuit.gates[id].operands());
        let mut rank = vec![0; count];
        for (position, cycle) in
            components(count, recursions.iter().flatten().copied(), |id| circuit.immediate(id))
                .iter()
                .enumerate()
        {
            if cycle.len() > 1 || circuit.immediate(cycle[0]).contains(&cycle[0]) {
                return None;
            }
            rank[cycle[0]] = position;
        }
        let marked = circuit.dependents(|gate| gate.has_marker(None));
        let (mut needed, mut stages) = (vec![None; count], Vec::new());
        circuit.outputs.iter().for_each(|&output| needed[output] = Some(order));
        for mut gates in recursions.into_iter().rev() {
            let Some(order) = gates.iter().filter_map(|&id| needed[id]).max() else { continue };
            for (operand, need) in gates.iter().flat_map(|&id| circuit.needs(id, order)) {
                needed[operand] = needed[operand].max(Some(need));
            }
            gates.shared_sort_by_key(|&id| rank[id]);
            stages.push(Stage {
                marked: marked[gates[0]],
                gates,
                order: order as usize,
                releases: Vec::new(),
            });
        }
        stages.reverse();
        stages.shared_sort_by_key(|stage| stage.marked);
        let mut kept = vec![false; count];
        circuit.outputs.iter().for_each(|&output| kept[output] = true);
        for stage in stages.iter_mut().rev() {
            for operand in stage.gates.iter().flat_map(|&id| circuit.gates[id].operands()) {
                // What marked stages read of the others is kept, because they run many times.
                if !std::mem::replace(&mut kept[operand], true) && marked[operand] == stage.marked {
                    stage.releases.push(operand);
                }
            }
        }
        Some(Plan { stages, marked, order: order as usize })
    }

    /// The length of each product of series, among the marked stages or among the others.
    pub fn products<'a>(&'a self, circuit: &'a Circuit, marked: bool) -> impl Iterator<Item = usize> + 'a {
        self.stages
            .iter()
            .filter(move |stage| stage.marked == marked)
            .flat_map(|stage| stage.products(circuit))
    }

    /// About the time of one run in vectors, of the marked stages or of the others.
    pub fn seconds(&self, circuit: &Circuit, marked: bool) -> f64 {
        let steps = |stage: &Stage, id: GateId| {
            let per_index = match &circuit.gates[id] {
                Gate::Linear(addends) => addends.len() as f64,
                Gate::AdamsSum { .. } | Gate::Pair(Pairing::Dirichlet, ..) => (stage.order as f64 + 1.0).ln(),
                _ => 1.0,
            };
            20.0 + per_index * stage.order as f64
        };
        let stages = self.stages.iter().filter(|stage| stage.marked == marked);
        let steps: f64 = stages.flat_map(|stage| stage.gates.iter().map(|&id| steps(stage, id))).sum();
        steps * SECONDS_PER_STEP + self.products(circuit, marked).map(relaxed::seconds).sum::<f64>()
    }

    /// The most coefficients that one run holds at once, and the most vectors that its products hold.
    pub fn peak(&self, circuit: &Circuit) -> (f64, f64) {
        let mut lengths = vec![0.0; circuit.gates.len()];
        let (mut held, mut peak) = (4.0 * self.order as f64, (0f64, 0f64));
        for stage in &self.stages {
            stage.gates.iter().for_each(|&id| lengths[id] = stage.order as f64 + 1.0);
            held += stage.gates.len() as f64 * (stage.order as f64 + 1.0);
            peak = (
                peak.0.max(held),
                peak.1.max(stage.products(circuit).map(|length| relaxed::workspace(length) as f64).sum()),
            );
            held -= stage.releases.iter().map(|&id| lengths[id]).sum::<f64>();
        }
        peak
    }
}

impl Stage {
    fn products<'a>(&'a self, circuit: &'a Circuit) -> impl Iterator<Item = usize> + 'a {
        self.gates.iter().filter_map(|&id| match circuit.gates[id] {
            Gate::Pair(Pairing::Cauchy, ..) => (self.order + 3).checked_sub(circuit.least[id] as usize),
            _ => None,
        })
    }
}
