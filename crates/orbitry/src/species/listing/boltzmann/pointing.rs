//! Processes whose outcomes have a marked atom or slot. The mark is never shown: it only multiplies each outcome's
//! weight by the number of its places. In a repeated part, all copies are marked together, which is the *cycle
//! pointing* of Bodirsky, Fusy, Kang and Vigerske.

use rustc_hash::{FxHashMap, FxHashSet};

use super::process::{EMPTY, Filter, Leaf, NEVER, Process, State, StateId, Wrapper};
use super::unsupported;
use crate::error::Result;
use crate::species::analytic::Weights;
use crate::species::sizes::Sizes;
use crate::species::system::Primitive;
use crate::stack::deeper;

/// Where the mark may lie. The *slots* are the runs of one state that [`Process::parts`] reaches openly.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Mark {
    Atom,
    /// On an atom that is not in a slot.
    Outside(StateId),
    Slot(StateId),
}

#[derive(Default)]
pub struct Pointings {
    known: FxHashMap<(StateId, Mark), StateId>,
    /// For a slot, the states that lead to it openly, among so many.
    holders: FxHashMap<StateId, (usize, FxHashSet<StateId>)>,
}

impl Pointings {
    pub fn pointed(&mut self, process: &mut Process, id: StateId, mark: Mark) -> Result<StateId> {
        if let Some(&known) = self.known.get(&(id, mark)) {
            return Ok(known);
        }
        process.network.make_room(process.states.len() as u64 / 4)?;
        let pointed = match mark {
            Mark::Outside(slot) if id == slot => NEVER,
            Mark::Slot(slot) if id == slot => slot,
            Mark::Slot(slot) if !self.holds(process, id, slot) => NEVER,
            Mark::Outside(slot) if !self.holds(process, id, slot) => {
                let pointed = self.pointed(process, id, Mark::Atom)?;
                process.wrap(Wrapper::Closed, pointed)
            }
            _ => deeper(|| self.by_rule(process, id, mark))?,
        };
        self.known.insert((id, mark), pointed);
        Ok(pointed)
    }

    /// For when recursions have been defined that were open before.
    pub fn forget_holders(&mut self) {
        self.holders.clear();
    }

    fn holds(&mut self, process: &Process, id: StateId, slot: StateId) -> bool {
        let (count, holders) = self.holders.entry(slot).or_insert_with(|| (0, [slot].into_iter().collect()));
        if id >= *count {
            // Only a recursion refers to a later state, so few rounds are needed.
            let (first, mut found) = (std::mem::replace(count, process.states.len()), usize::MAX);
            while std::mem::replace(&mut found, holders.len()) != holders.len() {
                for state in first..*count {
                    if process.parts(state, true).iter().any(|part| holders.contains(part)) {
                        holders.insert(state);
                    }
                }
            }
        }
        holders.contains(&id)
    }

    fn by_rule(&mut self, process: &mut Process, id: StateId, mark: Mark) -> Result<StateId> {
        Ok(match process.states[id].clone() {
            State::Leaf(Leaf::Atom) => id,
            State::Leaf(Leaf::Counted(_, size @ 1..)) => process.weighted(vec![(id, size.into())]),
            State::Leaf(_) => NEVER,
            State::Sum(mut terms) => {
                for term in &mut terms {
                    term.0 = self.pointed(process, term.0, mark)?;
                }
                process.weighted(terms)
            }
            State::Product(factors) => {
                let mut terms = Vec::new();
                for (position, &factor) in factors.iter().enumerate() {
                    let mut factors = factors.clone();
                    factors[position] = self.pointed(process, factor, mark)?;
                    terms.push(process.product(&factors));
                }
                process.sum(&terms)
            }
            State::Wrap(wrapper, body) => {
                let body = self.pointed(process, body, mark)?;
                process.wrap(wrapper, body)
            }
            State::Many(Primitive::Seq, Sizes::ALL, item) => {
                let own = self.pointed(process, item, mark)?;
                process.product(&[id, own, id])
            }
            State::Many(Primitive::Seq, lengths, item) => {
                let halves = halved(process, lengths, item)?;
                self.pointed(process, halves, mark)?
            }
            State::Many(primitive, lengths, item) => {
                let own = self.pointed(process, item, mark)?;
                let others = process.many(primitive.without_first(), lengths.lowered(1), item)?;
                process.product(&[own, others])
            }
            State::Repeat(copies, item) => {
                let own = self.pointed(process, item, mark)?;
                let repeated = process.repeat(copies, own);
                process.weighted(vec![(repeated, copies.into())])
            }
            State::Repeats(weights, item) => {
                let own = self.pointed(process, item, mark)?;
                process.repeats(Weights { power: weights.power + 1, ..weights }, own)
            }
            State::Named(body) => {
                let named = process.named();
                self.known.insert((id, mark), named);
                let body = self.pointed(process, body.ok_or_else(unsupported)?, mark)?;
                process.define(named, body);
                named
            }
            State::Filtered(Filter::Unrooted, body) => body,
            // These two take in more than they should. Building the term shows the excess, which is then rejected.
            State::Filtered(Filter::AtLeast(least), body) => {
                let body = self.pointed(process, body, mark)?;
                process.wrap(Wrapper::AtLeast(least), body)
            }
            State::Filtered(Filter::Distinct { lengths, item }, _) => {
                let parts = [self.pointed(process, item, mark)?, process.distinct(lengths.lowered(1), item)?];
                process.product(&parts)
            }
        })
    }
}

/// A bounded sequence, by sequences of half the length.
fn halved(process: &mut Process, lengths: Sizes, item: StateId) -> Result<StateId> {
    let half = lengths.max.div_ceil(2);
    let shorter = match lengths.min {
        0 => process.many(Primitive::Seq, Sizes::range(0, half - 1), item)?,
        _ => NEVER,
    };
    let parts = [
        process.many(Primitive::Seq, Sizes::exactly(half), item)?,
        process.many(Primitive::Seq, lengths.lowered(half), item)?,
    ];
    let longer = process.product(&parts);
    Ok(process.sum(&[shorter, longer]))
}

/// What a state that can run itself again comes to, in one step.
pub fn unfolded(process: &mut Process, id: StateId) -> Option<StateId> {
    match process.states[id] {
        State::Named(body) => body,
        State::Many(Primitive::Seq, Sizes::ALL, item) => {
            let longer = process.product(&[item, id]);
            Some(process.sum(&[EMPTY, longer]))
        }
        _ => None,
    }
}
