//! The primitives as gates: Pólya's operators.

use malachite::Rational;

use super::network::{GateId, Network, ONE, Weights, ZERO};
use crate::arith::cycle_type::CycleType;
use crate::error::Result;
use crate::species::fix::primitive_index;
use crate::species::sizes::Sizes;
use crate::species::system::Primitive;

/// What is put into a cycle index.
#[derive(Debug, Clone, Copy)]
pub struct Filling {
    /// What stands for x_1.
    pub gate: GateId,
    /// x_k is ψ_k of this: the gate itself for unlabeled structures, and its constant term for labeled ones.
    pub repeated: GateId,
}

impl Filling {
    /// For components that are not empty.
    pub fn new(gate: GateId, labeled: bool) -> Filling {
        Filling { gate, repeated: if labeled { ZERO } else { gate } }
    }
}

fn half() -> Rational {
    Rational::from_unsigneds(1u32, 2)
}

impl Network {
    /// A primitive with these numbers of components, which may be empty only if the numbers are bounded.
    pub fn collection(&mut self, primitive: Primitive, lengths: Sizes, filling: Filling) -> Result<GateId> {
        let (g, several) = (filling.gate, lengths.and(Sizes::at_least(2)));
        let has_empty = lengths.contains(0) && primitive.sizes().contains(0);
        let mut parts = vec![if has_empty { ONE } else { ZERO }, if lengths.contains(1) { g } else { ZERO }];
        let is_one_structure = filling.repeated == g
            && self
                .polynomial(g)
                .is_some_and(|terms| matches!(&terms[..], [(_, _, count)] if *count == 1u32));
        if primitive == Primitive::Seq || (is_one_structure && primitive != Primitive::PowerSet) {
            parts.push(self.sequences(several, g));
        } else if !several.is_empty() {
            let value = match several.is_bounded() {
                true => self.bounded(primitive, several, filling)?,
                false => self.unbounded(primitive, several, filling)?,
            };
            let model = self.sequences(several.and(Sizes::range(0, several.min.saturating_add(2))), g);
            parts.push(self.count(value, model, true));
        }
        Ok(self.sum(&parts))
    }

    /// Σ g^k over the lengths, without a difference.
    fn sequences(&mut self, lengths: Sizes, g: GateId) -> GateId {
        if lengths.is_empty() {
            return ZERO;
        }
        let stride = lengths.stride();
        let (first, step) = (self.power(g, lengths.min), self.power(g, stride));
        let rest = match lengths.is_bounded() {
            true => self.first_powers(step, (lengths.max - lengths.min) / stride + 1),
            false => self.geometric(step),
        };
        self.product(first, rest)
    }

    /// 1 + g + … + g^(count − 1).
    fn first_powers(&mut self, g: GateId, count: u64) -> GateId {
        if count <= 1 {
            return if count == 1 { ONE } else { ZERO };
        }
        let (lower, middle) = (self.first_powers(g, count / 2), self.power(g, count / 2));
        let last = if count % 2 == 1 { self.power(g, count - 1) } else { ZERO };
        let upper = self.product(middle, lower);
        self.sum(&[lower, upper, last])
    }

    fn variable(&mut self, k: u64, filling: Filling) -> GateId {
        if k == 1 { filling.gate } else { self.adams(k, filling.repeated) }
    }

    /// The product of x_k over the cycles.
    pub fn substituted(&mut self, shape: &CycleType, filling: Filling) -> GateId {
        shape.parts().iter().fold(ONE, |product, &(length, count)| {
            let variable = self.variable(length, filling);
            let power = self.power(variable, count);
            self.product(product, power)
        })
    }

    fn bounded(&mut self, primitive: Primitive, lengths: Sizes, filling: Filling) -> Result<GateId> {
        let mut terms = Vec::new();
        if lengths.is_empty() {
            return Ok(ZERO);
        }
        if !primitive.is_set() {
            self.make_room((lengths.max - lengths.min).saturating_mul(20))?;
            for (shape, share) in
                lengths.up_to(lengths.max).filter_map(|k| primitive_index(primitive, k)).flatten()
            {
                terms.push((self.substituted(&shape, filling), share));
            }
            return Ok(self.linear(terms));
        }
        // Newton's identities: k·h_k = Σ ±x_j·h_(k−j).
        let longest_cycle = if filling.repeated == ZERO { 1 } else { lengths.max };
        self.make_room(lengths.max.saturating_mul(longest_cycle.max(20)))?;
        let mut sets = vec![ONE];
        for k in 1..=lengths.max {
            for j in 1..=k.min(longest_cycle) {
                let sign = if primitive == Primitive::PowerSet && j % 2 == 0 { -1 } else { 1 };
                let variable = self.variable(j, filling);
                terms.push((
                    self.product(variable, sets[(k - j) as usize]),
                    Rational::from_signeds(sign, k as i64),
                ));
            }
            sets.push(self.linear(std::mem::take(&mut terms)));
        }
        Ok(self.sum(&lengths.up_to(lengths.max).map(|k| sets[k as usize]).collect::<Vec<_>>()))
    }

    fn unbounded(&mut self, primitive: Primitive, lengths: Sizes, filling: Filling) -> Result<GateId> {
        let (mut whole, mut class) = (self.whole(primitive, false, filling)?, Sizes::ALL);
        if lengths.alternate {
            let even = self.whole(primitive, true, filling)?;
            (whole, class) = match lengths.min % 2 {
                0 => (even, Sizes::EVEN),
                _ => (self.difference(whole, even), Sizes::ODD),
            };
        }
        let too_few = self.bounded(primitive, class.and(Sizes::below(lengths.min)), filling)?;
        Ok(self.difference(whole, too_few))
    }

    /// The primitive with any number of components, or any `even` number.
    fn whole(&mut self, primitive: Primitive, even: bool, filling: Filling) -> Result<GateId> {
        let Filling { gate: g, repeated } = filling;
        Ok(match primitive {
            Primitive::Seq => {
                self.collection(primitive, if even { Sizes::EVEN } else { Sizes::ALL }, filling)?
            }
            Primitive::Set | Primitive::PowerSet
                if !even && let Some(sets) = self.euler(primitive, filling) =>
            {
                sets
            }
            Primitive::Set | Primitive::PowerSet => {
                // With the sign −1, each x_k is negated, and so are the sets of odd size.
                let mut exponential = |sign: i8| {
                    let even = if primitive == Primitive::Set { 1 } else { -1 };
                    let tail = self.tail(Weights { odd: sign, even, ..Weights::SETS }, repeated);
                    let exponent = self.linear(vec![(g, sign.into()), (tail, 1.into())]);
                    self.exp(exponent)
                };
                let signs = [exponential(1), exponential(if even { -1 } else { 1 })];
                self.linear(signs.map(|sets| (sets, half())).into())
            }
            // Σ φ(k)/k·log 1/(1 − x_k). For odd k, an even length takes an even power of x_k.
            Primitive::Cyc => {
                let log = self.log(g);
                let mut own = log;
                if even {
                    let square = self.product(g, g);
                    let doubled = self.log(square);
                    own = self.scaled(doubled, half());
                }
                let rotations = match (repeated == ZERO, even) {
                    (true, _) => [ZERO, ZERO],
                    (_, false) => [self.tail(Weights::CYCLES, log), ZERO],
                    (_, true) => [
                        self.tail(Weights { odd: 0, ..Weights::CYCLES }, log),
                        self.tail(Weights { even: 0, ..Weights::CYCLES }, own),
                    ],
                };
                self.sum(&[own, rotations[0], rotations[1]])
            }
            // Half the cycles or sequences, and half those that a reflection fixes: an axis, and pairs.
            Primitive::Bracelet | Primitive::Chain => {
                let (oriented, even_axis) = match primitive {
                    Primitive::Chain => (Primitive::Seq, ONE),
                    _ => (Primitive::Cyc, self.bounded(Primitive::Set, Sizes::exactly(2), filling)?),
                };
                let axis = self.sum(&[even_axis, if even { ZERO } else { g }]);
                let halves = self.sequences(Sizes::at_least(1), repeated);
                let pairs = self.adams(2, halves);
                let parts = [self.whole(oriented, even, filling)?, axis, self.product(axis, pairs)];
                self.linear(parts.map(|part| (part, half())).into())
            }
        })
    }

    /// The unlabeled sets of finitely many structures as a product over those, which shows them to be rational.
    fn euler(&mut self, primitive: Primitive, filling: Filling) -> Option<GateId> {
        let terms = self.polynomial(filling.gate).filter(|_| filling.repeated == filling.gate)?;
        terms.into_iter().try_fold(ONE, |product, (size, marks, count)| {
            let structure = self.monomial(size, marks);
            let factor = match primitive {
                Primitive::Set => self.geometric(structure),
                _ => self.sum(&[ONE, structure]),
            };
            let power = self.power(factor, u64::try_from(&count).ok()?);
            Some(self.product(product, power))
        })
    }
}
