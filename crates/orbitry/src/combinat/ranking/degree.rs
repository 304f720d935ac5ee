//! Degrees of objects that are graded by a size and by the exponents of a few markers.

use std::ops::{Add, Sub};

use malachite::Natural;

/// The most markers that can be fixed at once.
pub const MAX_FIXED: usize = 6;
/// The last coordinate, which counts components where a cycle's length is prescribed.
const LENGTH: usize = MAX_FIXED + 1;

/// The size, then the exponent of each fixed marker. Degrees are ordered by size first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Degree([u32; LENGTH + 1]);

impl Degree {
    pub const ZERO: Degree = Degree([0; LENGTH + 1]);

    pub fn of_size(size: u32) -> Degree {
        Degree::ZERO.with_size(size)
    }

    /// The given power of the fixed marker at this position.
    pub fn of_marker(position: usize, exponent: u32) -> Degree {
        let mut degree = Degree::ZERO;
        degree.0[1 + position] = exponent;
        degree
    }

    pub fn size(self) -> u32 {
        self.0[0]
    }

    pub fn exponent(self, position: usize) -> u32 {
        self.0[1 + position]
    }

    pub fn with_size(mut self, size: u32) -> Degree {
        self.0[0] = size;
        self
    }

    pub fn with_length(mut self, length: u32) -> Degree {
        self.0[LENGTH] = length;
        self
    }

    /// This degree without its atoms.
    pub fn marks(self) -> Degree {
        self.with_size(0)
    }

    /// The sum of the coordinates.
    pub fn sum(self) -> u64 {
        self.0.iter().map(|&coordinate| u64::from(coordinate)).sum()
    }

    /// What is left after `part`, if that fits.
    #[inline]
    pub fn minus(self, part: Degree) -> Option<Degree> {
        let fits = self.0.iter().zip(part.0).fold(true, |fits, (&whole, part)| fits & (part <= whole));
        fits.then(|| self - part)
    }

    /// Saturates, and so gives a degree that fits in nothing.
    pub fn times(self, factor: u32) -> Degree {
        Degree(self.0.map(|coordinate| coordinate.saturating_mul(factor)))
    }

    /// The exact quotient, if there is one.
    pub fn over(self, divisor: u32) -> Option<Degree> {
        let quotient = Degree(self.0.map(|coordinate| coordinate / divisor));
        (quotient.times(divisor) == self).then_some(quotient)
    }

    /// Every degree that fits in this one, in increasing order.
    pub fn parts(self) -> impl Iterator<Item = Degree> {
        std::iter::successors(Some(Degree::ZERO), move |part| {
            let mut next = *part;
            let carry = (0..=LENGTH).rfind(|&i| part.0[i] < self.0[i])?;
            next.0[carry] += 1;
            next.0[carry + 1..].fill(0);
            Some(next)
        })
    }
}

impl Add for Degree {
    type Output = Degree;

    /// Saturates, as [`Degree::times`] does.
    #[inline]
    fn add(self, other: Degree) -> Degree {
        Degree(std::array::from_fn(|i| self.0[i].saturating_add(other.0[i])))
    }
}

impl Sub for Degree {
    type Output = Degree;

    #[inline]
    fn sub(self, other: Degree) -> Degree {
        Degree(std::array::from_fn(|i| self.0[i] - other.0[i]))
    }
}

/// A degree, and the number of structures that have it.
pub type Row = (Degree, Natural);
