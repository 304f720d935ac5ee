//! Sublattices of ℤ³, by their Hermite normal forms. Vectors are rows.

use std::array::from_fn;

use crate::arith::number::divisors;

pub type Vector = [i64; 3];
pub type Matrix = [Vector; 3];

pub const IDENTITY: Matrix = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];

pub fn plus(a: Vector, b: Vector) -> Vector {
    from_fn(|i| a[i] + b[i])
}

pub fn minus(a: Vector, b: Vector) -> Vector {
    from_fn(|i| a[i] - b[i])
}

pub fn times(row: Vector, matrix: &Matrix) -> Vector {
    from_fn(|j| row[0] * matrix[0][j] + row[1] * matrix[1][j] + row[2] * matrix[2][j])
}

pub fn determinant(matrix: &Matrix) -> i128 {
    let at = |i: usize, j: usize| i128::from(matrix[i][j % 3]);
    (0..3).map(|j| at(0, j) * (at(1, j + 1) * at(2, j + 2) - at(1, j + 2) * at(2, j + 1))).sum()
}

/// The lattice of a supercell. Its basis is upper triangular, and each entry above the diagonal is a least
/// residue modulo the diagonal one below it. Superlattices are ordered by their rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Superlattice(Matrix);

impl Superlattice {
    /// The lattice that some vectors span, which must hold `multiple` · ℤ³. That keeps all numbers small.
    pub fn spanned(vectors: &[Vector], multiple: i64) -> Superlattice {
        let mut basis = IDENTITY.map(|unit| unit.map(|entry| entry * multiple));
        for vector in vectors {
            let mut rest = vector.map(|entry| entry.rem_euclid(multiple));
            for (i, row) in basis.iter_mut().enumerate() {
                while rest[i] != 0 {
                    let quotient = row[i] / rest[i];
                    let remainder = from_fn(|j| (row[j] - quotient * rest[j]).rem_euclid(multiple));
                    *row = std::mem::replace(&mut rest, remainder);
                }
            }
        }
        for (i, j) in [(0, 1), (0, 2), (1, 2)] {
            let quotient = basis[i][j].div_euclid(basis[j][j]);
            basis[i] = minus(basis[i], basis[j].map(|entry| quotient * entry));
        }
        Superlattice(basis)
    }

    /// All those of one index, in increasing order.
    pub fn all(index: u64) -> impl Iterator<Item = Superlattice> {
        let factors = |n: i64| divisors(n as u64).into_iter().map(|factor| factor as i64);
        factors(index as i64).flat_map(move |a| {
            let rest = index as i64 / a;
            (0..rest).flat_map(move |b| {
                (0..rest / (b + 1)).flat_map(move |c| {
                    let diagonals = factors(rest).map(move |d| (d, rest / d));
                    diagonals.filter(move |&(d, f)| b < d && c < f).flat_map(move |(d, f)| {
                        (0..f).map(move |e| Superlattice([[a, b, c], [0, d, e], [0, 0, f]]))
                    })
                })
            })
        })
    }

    pub fn basis(&self) -> &Matrix {
        &self.0
    }

    /// The number of residues.
    pub fn index(&self) -> usize {
        (self.0[0][0] * self.0[1][1] * self.0[2][2]) as usize
    }

    /// The residues are the points of the box that the diagonal spans, numbered in lexicographic order.
    pub fn residue(&self, number: usize) -> Vector {
        let (number, d, f) = (number as i64, self.0[1][1], self.0[2][2]);
        [number / (d * f), number / f % d, number % f]
    }

    /// The number of a vector's residue.
    #[inline]
    pub fn number(&self, [x, y, z]: Vector) -> usize {
        let [[a, b, c], [_, d, e], [_, _, f]] = self.0;
        let split = |value: i64, modulus: i64| match (0..modulus).contains(&value) {
            true => (0, value),
            false => (value.div_euclid(modulus), value.rem_euclid(modulus)),
        };
        let (p, x) = split(x, a);
        let (q, y) = split(y - p * b, d);
        ((x * d + y) * f + split(z - p * c - q * e, f).1) as usize
    }

    /// Whether a unimodular matrix takes this lattice to itself.
    pub fn is_kept_by(&self, rotation: &Matrix) -> bool {
        self.0.iter().all(|&row| self.number(times(row, rotation)) == 0)
    }

    /// The image under a unimodular matrix.
    pub fn rotated(&self, rotation: &Matrix) -> Superlattice {
        Superlattice::spanned(&self.0.map(|row| times(row, rotation)), self.index() as i64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::random::Random;

    #[test]
    fn each_superlattice_comes_once_and_in_order() {
        let counts: Vec<usize> = (1..=8).map(|index| Superlattice::all(index).count()).collect();
        assert_eq!(counts, [1, 7, 13, 35, 31, 91, 57, 155]);
        assert!(Superlattice::all(12).collect::<Vec<_>>().is_sorted_by(|a, b| a < b));
    }

    #[test]
    fn a_normal_form_spans_what_its_matrix_does() {
        let mut random = Random::new(1, 0);
        for _ in 0..2000 {
            let matrix: Matrix = from_fn(|_| from_fn(|_| random.index(9) as i64 - 4));
            let index = determinant(&matrix).unsigned_abs() as usize;
            if index > 0 {
                let lattice = Superlattice::spanned(&matrix, index as i64);
                assert!(lattice.index() == index && matrix.iter().all(|&row| lattice.number(row) == 0));
                assert!((0..3).all(|j| (0..j).all(|i| (0..lattice.0[j][j]).contains(&lattice.0[i][j]))));
                assert!((0..index).all(|number| lattice.number(lattice.residue(number)) == number));
            }
        }
    }
}
