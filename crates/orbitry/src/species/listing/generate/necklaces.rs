//! Unlabeled cycles in an order of their own, by Lazard's elimination.
//!
//! Cutting a necklace before each letter of its greatest degree gives a shorter necklace, whose letters are
//! words. Where all letters have one degree, the greatest letter cuts instead. That ends with one letter,
//! alone or repeated, and the repeats are the necklace's rotations.

use super::families::{Family, descending};
use super::plan::{Combinations, EMPTY_LIST, NOTHING, PartId, Plan};
use crate::combinat::ranking::Degree;
use crate::error::Result;
use crate::species::system::NodeId;

/// The parts are all made in advance, and number about the square root of the necklaces.
const MAX_NECKLACES: u64 = 1 << 36;
const MAX_NECKLACE_SIZE: u32 = 64;

/// Families over an alphabet, which is a position in [`Plan::alphabets`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Lazard {
    /// Words whose letters have less than a degree.
    Words(usize, Degree),
    /// A letter of a degree, and then such a word.
    Led(usize, Degree),
    /// The structure at a position of a part, which has this degree, and then a word of earlier ones.
    Headed(PartId, u64, Degree),
    Necklaces(usize),
}

impl Plan {
    /// The cycles in which no component has over half the atoms. `ranked` has them in the order of `rank`.
    pub fn quick_necklaces(&mut self, inner: NodeId, degree: Degree, ranked: PartId) -> Result<PartId> {
        if !self.quick || self.parts[ranked].count > MAX_NECKLACES || degree.size() > MAX_NECKLACE_SIZE {
            return Ok(ranked);
        }
        let alphabet = self.alphabet(Family::Rule(inner));
        self.necklaces(alphabet, degree, degree.size() / 2)
    }

    fn alphabet(&mut self, letters: Family) -> usize {
        let next = self.alphabets.len();
        let alphabet = *self.alphabet_numbers.entry(letters).or_insert(next);
        self.alphabets.extend((alphabet == next).then_some(letters));
        alphabet
    }

    pub fn lazard(&mut self, lazard: Lazard, degree: Degree) -> Result<PartId> {
        let family = Family::Lazard(lazard);
        match lazard {
            Lazard::Words(..) if degree == Degree::ZERO => Ok(EMPTY_LIST),
            Lazard::Words(alphabet, bound) => {
                let sides = [self.alphabets[alphabet], family];
                let shares = descending(degree, 1..=bound.size().min(degree.size()))
                    .filter(move |&share| share < bound);
                self.union_of((family, degree), shares, move |plan, share, _| {
                    plan.pair_of(sides, degree, share, false)
                })
            }
            Lazard::Led(alphabet, top) => {
                let sides = [self.alphabets[alphabet], Family::Lazard(Lazard::Words(alphabet, top))];
                self.pair_of(sides, degree, top, false)
            }
            Lazard::Headed(member, head, unit) => {
                let one_of = |start, among| Combinations {
                    member,
                    start,
                    among,
                    length: 1,
                    repeats: false,
                    is_cyclic: false,
                };
                match degree.minus(unit) {
                    None => Ok(NOTHING),
                    Some(Degree::ZERO) => Ok(self.run(one_of(head, 1))),
                    Some(shorter) => {
                        let (first, last) = (self.part(family, shorter)?, self.run(one_of(0, head)));
                        Ok(self.pair(first, last, false))
                    }
                }
            }
            Lazard::Necklaces(alphabet) => self.necklaces(alphabet, degree, degree.size()),
        }
    }

    /// The necklaces whose letters have at most this size, by their greatest degree.
    fn necklaces(&mut self, alphabet: usize, degree: Degree, largest: u32) -> Result<PartId> {
        self.union(
            degree.size(),
            |_| Ok(None),
            descending(degree, 1..=largest),
            move |plan, top, _| {
                let (letters, led) = (plan.alphabets[alphabet], Family::Lazard(Lazard::Led(alphabet, top)));
                let member = plan.part(letters, top)?;
                if member == NOTHING {
                    return Ok(NOTHING);
                } else if degree.minus(top.times(2)).is_none() {
                    return plan.part(led, degree);
                }
                for lower in descending(degree, 1..=top.size()).filter(|&lower| lower < top) {
                    if plan.part(letters, lower)? != NOTHING {
                        let longer = plan.alphabet(led);
                        return plan.part(Family::Lazard(Lazard::Necklaces(longer)), degree);
                    }
                }
                plan.uniform_necklaces(member, top, degree)
            },
        )
    }

    /// The necklaces whose letters all come from one part, of the degree `unit`.
    fn uniform_necklaces(&mut self, member: PartId, unit: Degree, degree: Degree) -> Result<PartId> {
        let (length, among) = (degree.size() / unit.size(), self.parts[member].count);
        if unit.times(length) != degree {
            return Ok(NOTHING);
        } else if length == 2 || among == 1 {
            return Ok(self.run(Combinations {
                member,
                start: 0,
                among,
                length,
                repeats: true,
                is_cyclic: true,
            }));
        }
        self.union(
            degree.size(),
            |_| Ok(None),
            0..among,
            move |plan, head, _| {
                let headed = plan.alphabet(Family::Lazard(Lazard::Headed(member, head, unit)));
                plan.part(Family::Lazard(Lazard::Necklaces(headed)), degree)
            },
        )
    }
}
