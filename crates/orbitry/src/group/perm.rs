//! Permutations of the points 0, 1, …, n − 1.

use std::fmt;
use std::ops::Mul;

use crate::arith::cycle_type::CycleType;

/// A permutation, as the list of its images. In a product the left factor acts first.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Perm(Box<[u32]>);

impl Perm {
    pub fn identity(degree: usize) -> Perm {
        Perm::from_fn(degree, |point| point)
    }

    /// The permutation with these images, if they are one.
    pub fn from_images(images: Vec<u32>) -> Option<Perm> {
        is_permutation(&images).then(|| Perm(images.into()))
    }

    /// The permutation that `image` describes, which must be a bijection.
    pub fn from_fn(degree: usize, mut image: impl FnMut(usize) -> usize) -> Perm {
        let images: Box<[u32]> = (0..degree).map(|point| image(point) as u32).collect();
        debug_assert!(is_permutation(&images));
        Perm(images)
    }

    /// The product of these cycles, left one first. No cycle may repeat a point or leave the degree.
    pub fn from_cycles<C: AsRef<[u32]>>(degree: usize, cycles: &[C]) -> Perm {
        let mut product = Perm::identity(degree);
        // Multiplying on the left moves only the cycle's own entries, so go from the right.
        for cycle in cycles.iter().rev() {
            for pair in cycle.as_ref().windows(2) {
                product.0.swap(pair[0] as usize, pair[1] as usize);
            }
        }
        product
    }

    pub fn degree(&self) -> usize {
        self.0.len()
    }

    pub fn images(&self) -> &[u32] {
        &self.0
    }

    #[inline]
    pub fn image(&self, point: u32) -> u32 {
        self.0[point as usize]
    }

    pub fn is_identity(&self) -> bool {
        self.0.iter().zip(0..).all(|(&image, point)| image == point)
    }

    pub fn inverse(&self) -> Perm {
        let mut inverse = vec![0; self.degree()];
        for (&image, point) in self.0.iter().zip(0..) {
            inverse[image as usize] = point;
        }
        Perm(inverse.into())
    }

    /// Multiplies by `next` on the right, in place.
    #[inline]
    pub fn then(&mut self, next: &Perm) {
        for image in &mut self.0 {
            *image = next.0[*image as usize];
        }
    }

    /// self⁻¹ · other.
    pub fn divide(&self, other: &Perm) -> Perm {
        let mut images = vec![0; self.degree()];
        for (&point, &image) in self.0.iter().zip(&other.0) {
            images[point as usize] = image;
        }
        Perm(images.into())
    }

    /// by⁻¹ · self · by: this permutation with its points renamed by `by`.
    pub fn conjugate(&self, by: &Perm) -> Perm {
        let mut images = vec![0; self.degree()];
        for (&image, &point) in self.0.iter().zip(&by.0) {
            images[point as usize] = by.image(image);
        }
        Perm(images.into())
    }

    pub fn pow(&self, exponent: u64) -> Perm {
        let mut images = vec![0; self.degree()];
        self.for_each_cycle(|cycle| {
            let (head, tail) = cycle.split_at((exponent % cycle.len() as u64) as usize);
            for (&point, &image) in cycle.iter().zip(tail.iter().chain(head)) {
                images[point as usize] = image;
            }
        });
        Perm(images.into())
    }

    /// Visits every cycle, fixed points included. Each starts at its least point, and those increase.
    pub fn for_each_cycle(&self, mut visit: impl FnMut(&[u32])) {
        let mut seen = vec![false; self.degree()];
        let mut cycle = Vec::with_capacity(self.degree());
        for start in 0..self.degree() as u32 {
            let mut point = start;
            while !std::mem::replace(&mut seen[point as usize], true) {
                cycle.push(point);
                point = self.image(point);
            }
            if !cycle.is_empty() {
                visit(&cycle);
                cycle.clear();
            }
        }
    }

    /// The cycles, as [`Perm::for_each_cycle`] visits them.
    pub fn cycles(&self) -> Vec<Vec<u32>> {
        let mut cycles = Vec::new();
        self.for_each_cycle(|cycle| cycles.push(cycle.to_vec()));
        cycles
    }

    pub fn cycle_type(&self) -> CycleType {
        let mut cycle_type = CycleType::default();
        self.for_each_cycle(|cycle| cycle_type.add(cycle.len() as u64, 1));
        cycle_type
    }

    /// This permutation on the first points, and `other` on as many more as it has.
    pub fn beside(&self, other: &Perm) -> Perm {
        let shift = self.degree() as u32;
        Perm(self.0.iter().copied().chain(other.0.iter().map(|image| image + shift)).collect())
    }

    /// Undoes [`Perm::beside`]. The first `degree` points must be mapped among themselves.
    pub fn split_at(&self, degree: usize) -> (Perm, Perm) {
        let (left, right) = self.0.split_at(degree);
        (Perm(left.into()), Perm(right.iter().map(|image| image - degree as u32).collect()))
    }
}

fn is_permutation(images: &[u32]) -> bool {
    let mut seen = vec![false; images.len()];
    images.iter().all(|&image| seen.get_mut(image as usize).is_some_and(|s| !std::mem::replace(s, true)))
}

impl Mul for &Perm {
    type Output = Perm;

    fn mul(self, next: &Perm) -> Perm {
        Perm(self.0.iter().map(|&image| next.image(image)).collect())
    }
}

/// Cycles with points numbered from 1, as GAP writes them: `(1,2,3)(4,5)`, or `()`.
impl fmt::Display for Perm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_identity() {
            return f.write_str("()");
        }
        for cycle in self.cycles().iter().filter(|cycle| cycle.len() > 1) {
            let points: Vec<_> = cycle.iter().map(|point| (point + 1).to_string()).collect();
            write!(f, "({})", points.join(","))?;
        }
        Ok(())
    }
}

impl fmt::Debug for Perm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_left_factor_acts_first() {
        let (a, b) = (Perm::from_cycles(4, &[[0, 1]]), Perm::from_cycles(4, &[[1, 2, 3]]));
        assert_eq!(b.images(), [0, 2, 3, 1]);
        assert_eq!((&a * &b).to_string(), "(1,3,4,2)");
        assert_eq!(Perm::from_cycles(4, &[vec![0, 1], vec![1, 2, 3]]), &a * &b);
        assert_eq!(a.conjugate(&b), &(&b.inverse() * &a) * &b);
        assert_eq!(b.pow(5), b.inverse());
        assert_eq!(a.beside(&b).split_at(4), (a, b));
        assert!(Perm::from_images(vec![0, 0]).is_none() && Perm::from_images(vec![1]).is_none());
    }
}
