//! The fixed structures of a Cartesian product, whose number can be squared again and again: along a
//! chain of definitions, or in a recursion. Either is refused while the numbers are still short.

use rustc_hash::FxHashMap;

use super::FixCounter;
use crate::arith::cycle_type::CycleType;
use crate::arith::weight::Weight;
use crate::error::Result;
use crate::species::algebra::{Id, Term};
use crate::stack::deeper;

/// Values with fewer bits than this say little about the later ones.
const LEAST_BITS: f64 = 1e5;
/// Bits that grow by this factor twice in a row, when they are that many, grow exponentially.
const LEAST_FACTOR: f64 = 1.5;

/// The lengths of one term's values, which a recursion asks for from the top and gets from the bottom.
#[derive(Default)]
pub struct Growth {
    largest_asked: u64,
    /// The last three sizes with a long value, each with its bits.
    latest: [(u64, f64); 3],
}

impl Growth {
    /// Takes note of a value, and gives the bits that are to be expected at the largest size.
    fn expected_bits(&mut self, size: u64, bits: f64) -> f64 {
        if size <= self.latest[2].0 || bits < LEAST_BITS {
            return bits;
        }
        self.latest = [self.latest[1], self.latest[2], (size, bits)];
        let [first, second, third] = self.latest;
        let factor = (second.1 / first.1).min(third.1 / second.1);
        if first.0 == 0 || factor < LEAST_FACTOR {
            return bits;
        }
        let step = (second.0 - first.0).max(third.0 - second.0);
        bits * factor.powf(((self.largest_asked - size) / step) as f64)
    }
}

impl FixCounter<'_> {
    pub(super) fn cartesian(&mut self, id: Id, a: Id, b: Id, shape: &CycleType) -> Result<Weight> {
        let facts = &self.algebra.facts;
        let (first, second) = if facts[a].symmetry <= facts[b].symmetry { (a, b) } else { (b, a) };
        let squares = facts[id].recursive && facts[a].recursive && facts[b].recursive;
        if squares {
            let growth = self.growth.entry(id).or_default();
            growth.largest_asked = growth.largest_asked.max(shape.size());
        }
        let outermost = *self.outermost_cartesian.get_or_insert(id);
        let factors = self.value(first, shape).and_then(|first| {
            let second = if first.is_zero() { first.clone() } else { self.value(second, shape)? };
            Ok((first, second))
        });
        self.outermost_cartesian.take_if(|_| outermost == id);
        let (first, second) = factors?;
        let terms = (first.terms().len() * second.terms().len()) as f64;
        let bits = (first.bits() + second.bits() + 64.0) * terms;
        let growth = self.growth.get_mut(&id).filter(|_| squares);
        let expected = growth.map_or(bits, |growth| growth.expected_bits(shape.size(), bits));
        let copies =
            if bits < LEAST_BITS { 1.0 } else { self.copies(outermost, id, &mut FxHashMap::default()) };
        self.admit_value(expected.max(bits * copies))?;
        Ok(&*first * &*second)
    }

    /// How often a value of `factor` is multiplied into that of `term` on the same cycle type, at least.
    fn copies(&self, term: Id, factor: Id, known: &mut FxHashMap<Id, f64>) -> f64 {
        if let Some(&copies) = known.get(&term).or((term == factor).then_some(&1.0)) {
            return copies;
        }
        known.insert(term, 0.0);
        let copies = deeper(|| match self.algebra.terms[term] {
            Term::Cartesian(a, b) => self.copies(a, factor, known) + self.copies(b, factor, known),
            Term::Linear(_, ref terms) => {
                terms.iter().map(|term| self.copies(term.1, factor, known)).fold(0.0, f64::max)
            }
            _ => 0.0,
        });
        known.insert(term, copies);
        copies
    }
}
