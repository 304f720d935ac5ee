//! Dense polynomials in one variable over the integers.

use malachite::base::num::arithmetic::traits::{AddMulAssign, NegAssign};
use malachite::base::num::basic::traits::Zero;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};

/// A product goes through one long multiplication if each factor has more terms than this.
const FEW_TERMS: usize = 24;

/// The coefficients from that of x^0 on, of which the last is not zero.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Dense(Vec<Integer>);

impl FromIterator<Integer> for Dense {
    fn from_iter<I: IntoIterator<Item = Integer>>(coefficients: I) -> Dense {
        let mut coefficients: Vec<Integer> = coefficients.into_iter().collect();
        coefficients.truncate(coefficients.iter().rposition(|c| *c != 0).map_or(0, |last| last + 1));
        Dense(coefficients)
    }
}

impl Dense {
    pub fn monomial(coefficient: impl Into<Integer>, exponent: usize) -> Dense {
        std::iter::repeat_n(Integer::ZERO, exponent).chain([coefficient.into()]).collect()
    }

    pub fn coefficients(&self) -> &[Integer] {
        &self.0
    }

    pub fn coefficient(&self, exponent: usize) -> Integer {
        self.0.get(exponent).cloned().unwrap_or_default()
    }

    /// The length of the longest coefficient.
    pub fn bits(&self) -> u64 {
        self.0.iter().map(SignificantBits::significant_bits).max().unwrap_or(0)
    }

    /// The image of each exponent and its coefficient is the new coefficient.
    pub fn map(&self, image: impl Fn(usize, &Integer) -> Integer) -> Dense {
        self.0.iter().enumerate().map(|(i, c)| image(i, c)).collect()
    }

    /// p(−x).
    pub fn reflected(&self) -> Dense {
        self.map(|i, c| if i % 2 == 0 { c.clone() } else { -c })
    }

    /// p(x^k).
    pub fn stretched(&self, k: usize) -> Dense {
        let spread =
            |c: &Integer| std::iter::once(c.clone()).chain(std::iter::repeat_n(Integer::ZERO, k - 1));
        self.0.iter().flat_map(spread).collect()
    }

    pub fn plus(&self, other: &Dense) -> Dense {
        (0..self.0.len().max(other.0.len())).map(|i| self.coefficient(i) + other.coefficient(i)).collect()
    }

    fn terms(&self) -> Vec<(usize, &Integer)> {
        self.0.iter().enumerate().filter(|term| *term.1 != 0).collect()
    }

    pub fn times(&self, other: &Dense) -> Dense {
        self.product_section(other, 0, 1, usize::MAX)
    }

    /// The polynomial of at most `count` coefficients of the product: those at `first`, `first + step`, ….
    pub fn product_section(&self, other: &Dense, first: usize, step: usize, count: usize) -> Dense {
        let (ours, theirs) = (self.terms(), other.terms());
        let count = count.min((self.0.len() + other.0.len()).saturating_sub(first + 1).div_ceil(step));
        if ours.len().min(theirs.len()) > FEW_TERMS {
            return self.kronecker_product(other).into_iter().skip(first).step_by(step).take(count).collect();
        }
        let mut section = vec![Integer::ZERO; count];
        for (i, a) in ours {
            for &(j, b) in
                theirs.iter().filter(|term| i + term.0 >= first && (i + term.0 - first).is_multiple_of(step))
            {
                if let Some(sum) = section.get_mut((i + j - first) / step) {
                    sum.add_mul_assign(a, b);
                }
            }
        }
        section.into_iter().collect()
    }

    /// By Kronecker's substitution: the product of the values at a power of two holds the coefficients as digits.
    fn kronecker_product(&self, other: &Dense) -> Vec<Integer> {
        let len = self.0.len() + other.0.len() - 1;
        let width = (self.bits() + other.bits() + len.significant_bits() + 1).div_ceil(64) as usize;
        let value = |polynomial: &Dense| {
            let mut limbs = [0, 1].map(|_| vec![0; width * polynomial.0.len()]);
            for (i, c) in polynomial.terms() {
                let slot = &mut limbs[usize::from(*c < 0)][width * i..];
                slot.iter_mut().zip(c.unsigned_abs_ref().limbs()).for_each(|(place, limb)| *place = limb);
            }
            let [positive, negative] = limbs.map(|limbs| Integer::from(Natural::from_owned_limbs_asc(limbs)));
            positive - negative
        };
        let product = value(self) * value(other);
        let mut limbs = product.unsigned_abs_ref().to_limbs_asc();
        limbs.resize(width * len, 0);
        // A digit in the upper half of its range is negative, and has borrowed from the next.
        let (base, mut borrow) = (Integer::from(1) << (64 * width), false);
        let coefficient = |digit: &[u64]| {
            let mut c = Integer::from(Natural::from_limbs_asc(digit)) + Integer::from(u8::from(borrow));
            borrow = digit[width - 1] >> 63 == 1;
            if borrow {
                c -= &base;
            }
            if product < 0 {
                c.neg_assign();
            }
            c
        };
        limbs.chunks(width).map(coefficient).collect()
    }

    /// The first `len` coefficients of the quotient as a power series. The divisor's constant term is 1.
    pub fn series_over(&self, divisor: &Dense, len: usize) -> Dense {
        let (mut series, terms) = (Vec::<Integer>::with_capacity(len), divisor.terms());
        for n in 0..len {
            let earlier = terms[1..].iter().take_while(|term| term.0 <= n).map(|&(i, c)| c * &series[n - i]);
            series.push(self.coefficient(n) - earlier.sum::<Integer>());
        }
        series.into_iter().collect()
    }

    /// The quotient by a divisor whose constant term is 1, if there is no remainder.
    pub fn over(&self, divisor: &Dense) -> Option<Dense> {
        let quotient = self.series_over(divisor, self.0.len());
        (self.0.is_empty() || quotient.0.len() + divisor.0.len() == self.0.len() + 1).then_some(quotient)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_product_has_the_coefficients_of_its_definition() {
        for (sign, shift) in [(1, 0), (-1, 0), (1, 27), (-1, 100)] {
            let a: Dense = (0..40).map(|i: i64| Integer::from(sign * (i * i % 11 - 5)) << shift).collect();
            let b: Dense = (0..50).map(|i: i64| Integer::from(i * i % 7 - 3) << (shift * (i % 2))).collect();
            let coefficient = |n| (0..=n).map(|i| a.coefficient(i) * b.coefficient(n - i)).sum();
            assert_eq!(a.times(&b), (0..90).map(coefficient).collect());
            assert_eq!(a.product_section(&b, 1, 2, 3), [1, 3, 5].into_iter().map(coefficient).collect());
            let divisor = a.map(|i, c| if i == 0 { 1.into() } else { c.clone() });
            assert_eq!(b.times(&divisor).over(&divisor), Some(b.clone()));
            assert_eq!(b.over(&divisor), None);
        }
    }
}
