//! How long the filters of a process take. One that passes hardly anything must be found before the first try,
//! since giving up within a try would favor the structures that meet fewer filters.

use rustc_hash::FxHashMap;

use super::process::{Filter, Process, State, StateId};
use crate::error::Result;
use crate::species::analytic::{Filling, GateId};
use crate::species::sizes::Sizes;
use crate::species::system::Primitive;

/// For each filter that may reject nearly everything, the weight of all the outcomes that it tests.
pub struct Rejections(FxHashMap<StateId, GateId>);

impl Rejections {
    pub fn new(process: &mut Process) -> Result<Rejections> {
        let mut tested = FxHashMap::default();
        for id in 0..process.states.len() {
            let gate = match process.states[id] {
                State::Filtered(Filter::Distinct { lengths, item }, _) if !lengths.is_bounded() => {
                    let filling = Filling::new(process.gates[item], false);
                    process.network.collection(Primitive::PowerSet, Sizes::ALL, filling)?
                }
                State::Filtered(Filter::Distinct { .. } | Filter::AtLeast(_), body) => process.gates[body],
                _ => continue,
            };
            tested.insert(id, gate);
        }
        Ok(Rejections(tested))
    }

    /// About the binary logarithm of the most tests that one filter makes for a run of `root`: the chance of the
    /// likeliest way to it, over the chance to pass. `log2` gives that of a gate's value.
    pub fn most_tests(
        &self,
        process: &Process,
        root: StateId,
        log2: &mut dyn FnMut(GateId) -> Result<f64>,
    ) -> Result<f64> {
        if self.0.is_empty() {
            return Ok(0.0);
        }
        let (gates, mut chances) = (&process.gates, vec![f64::NEG_INFINITY; process.states.len()]);
        let (mut most, mut pending) = (0f64, vec![(root, 0f64)]);
        while let Some((id, chance)) = pending.pop() {
            if chance <= chances[id] + 1.0 {
                continue;
            }
            chances[id] = chance;
            if let Some(&tested) = self.0.get(&id) {
                most = most.max(chance + log2(tested)? - log2(gates[id])?);
            }
            for part in process.parts(id, false) {
                let share = match process.states[id] {
                    State::Sum(_) => log2(gates[part])? - log2(gates[id])?,
                    State::Many(_, lengths, _) if lengths.min == 0 => log2(gates[part])?,
                    // What is repeated is also drawn on its own.
                    State::Repeat(..) | State::Repeats(..) => continue,
                    _ => 0.0,
                };
                pending.push((part, chance + share.min(0.0)));
            }
        }
        Ok(most)
    }
}
