//! Products of powers of small numbers, and sums of such products.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::SquareAssign;
use malachite::base::num::basic::traits::{One, Zero};

use crate::arith::running::Running;
use crate::sort::SharedSort;

/// A positive base and its exponent.
pub(super) type Power = (u64, u64);

/// A product of up to this many bits is multiplied in a word at a time, and a larger one made by squaring.
const WORDWISE_BITS: u64 = 1500;

/// Sorts powers by base, and adds up the exponents of each.
pub(super) fn gather<T: Ord>(powers: &mut Vec<(T, u64)>) {
    powers.shared_sort();
    powers.dedup_by(|later, first| {
        let same = later.0 == first.0;
        if same {
            first.1 += later.1;
        }
        same
    });
}

/// An upper bound on the bits of a product.
pub(super) fn bits(powers: &[Power]) -> u64 {
    powers.iter().map(|&(base, exponent)| exponent * u64::from(u64::BITS - (base - 1).leading_zeros())).sum()
}

/// The product, by one chain of squarings for all the bases.
pub(super) fn product(powers: &[Power]) -> Natural {
    let twos: u64 = powers.iter().map(|&(base, exponent)| u64::from(base.trailing_zeros()) * exponent).sum();
    let odd = || powers.iter().map(|&(base, e)| (base >> base.trailing_zeros(), e)).filter(|p| p.0 > 1);
    let exponents = odd().fold(0, |all, (_, exponent)| all | exponent);
    let mut result = Natural::ONE;
    for bit in (0..u64::BITS - exponents.leading_zeros()).rev() {
        result.square_assign();
        let mut running = Running::new(result);
        odd().for_each(|(base, exponent)| running.times(if exponent >> bit & 1 == 1 { base } else { 1 }));
        result = running.finish();
    }
    result << twos
}

/// The powers of each small base that fit a word, and the greatest such exponent.
static WORD_POWERS: [([u64; 64], u64); 128] = {
    let mut table = [([1u64; 64], 0); 128];
    let mut base = 1;
    while base < table.len() {
        let (row, mut exponent) = (&mut table[base], 0);
        while exponent < 63 && row.0[exponent].checked_mul(base as u64).is_some() {
            row.0[exponent + 1] = row.0[exponent] * base as u64;
            exponent += 1;
        }
        row.1 = exponent as u64;
        base += 1;
    }
    table
};

fn multiply(value: Natural, powers: &[Power]) -> Natural {
    if bits(powers) > WORDWISE_BITS || powers.iter().any(|power| power.0 >= WORD_POWERS.len() as u64) {
        return value * product(powers);
    }
    let mut running = Running::new(value);
    for &(base, mut exponent) in powers {
        let (row, most) = &WORD_POWERS[base as usize];
        while exponent > *most {
            running.times(row[*most as usize]);
            exponent -= most;
        }
        running.times(row[exponent as usize]);
    }
    running.finish()
}

/// A sum of products by Horner's rule: powers with which successive terms begin are multiplied in once, so
/// that the large powers, which come first, stay out of the inner loop.
#[derive(Default)]
pub(super) struct Horner {
    /// The powers of the latest term.
    powers: Vec<Power>,
    /// Sums by increasing depth. Each is yet to be multiplied by that many of the powers.
    sums: Vec<(usize, Natural)>,
}

impl Horner {
    pub fn add(&mut self, coefficient: Natural, powers: &[Power]) {
        self.settle(self.powers.iter().zip(powers).take_while(|(old, new)| old == new).count());
        self.powers.clear();
        self.powers.extend_from_slice(powers);
        self.deposit(powers.len(), coefficient);
    }

    pub fn finish(mut self) -> Natural {
        self.settle(0);
        self.sums.pop().map_or(Natural::ZERO, |(_, sum)| sum)
    }

    /// Multiplies in the powers from this depth on.
    fn settle(&mut self, depth: usize) {
        while let Some((from, sum)) = self.sums.pop_if(|top| top.0 > depth) {
            let to = self.sums.last().map_or(depth, |next| next.0.max(depth));
            self.deposit(to, multiply(sum, &self.powers[to..from]));
        }
    }

    fn deposit(&mut self, depth: usize, value: Natural) {
        match self.sums.last_mut() {
            Some(top) if top.0 == depth => top.1 += value,
            _ => self.sums.push((depth, value)),
        }
    }
}
