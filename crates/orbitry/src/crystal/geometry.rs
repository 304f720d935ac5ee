//! Cells and points in floating point. Vectors are rows.
//!
//! Only IEEE operations and `libm` are used, so every machine gets the same bits.

use std::array::from_fn;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use crate::arith::vector::{Real, add, cross, dot, length, scaled, sub};
use crate::error::{Error, Result};
use crate::group::periodic::superlattice::{IDENTITY, Matrix, Vector};

/// Three lattice vectors, in Å; or any real matrix.
pub type Basis = [Real; 3];

/// The longest lattice vector, and the least distance between lattice planes, in Å.
const LONGEST: f64 = 1e5;
const THINNEST: f64 = 0.1;
/// Where coordinates are cut, at no value that a file or a symmetry makes likely.
const SEAM: f64 = 0.004_142_135_623_7;

/// The vector with these coordinates.
pub fn along(row: Real, basis: &Basis) -> Real {
    from_fn(|j| row[0] * basis[0][j] + row[1] * basis[1][j] + row[2] * basis[2][j])
}

pub fn product(a: &Basis, b: &Basis) -> Basis {
    a.map(|row| along(row, b))
}

/// Negative for a left-handed basis.
pub fn volume(basis: &Basis) -> f64 {
    dot(basis[0], cross(basis[1], basis[2]))
}

pub fn transposed<T: Copy>(matrix: &[[T; 3]; 3]) -> [[T; 3]; 3] {
    from_fn(|i| from_fn(|j| matrix[j][i]))
}

pub fn inverse(basis: &Basis) -> Basis {
    transposed(&from_fn(|i| scaled(cross(basis[(i + 1) % 3], basis[(i + 2) % 3]), 1.0 / volume(basis))))
}

pub fn real(vector: Vector) -> Real {
    vector.map(|x| x as f64)
}

pub fn reals(matrix: &Matrix) -> Basis {
    matrix.map(real)
}

pub fn rounded(vector: Real) -> Vector {
    vector.map(|x| x.round() as i64)
}

pub fn mean(vectors: &[Real]) -> Real {
    scaled(vectors.iter().fold([0.0; 3], |sum, &own| add(sum, own)), 1.0 / vectors.len() as f64)
}

/// The equivalent point in the first cell. One just below 0 stays there, so noise moves none across the cell.
pub fn wrapped(point: Real) -> Real {
    point.map(|x| x - (x + SEAM).floor())
}

/// The same for points that agree but for rounding errors and lattice vectors, and in lexicographic order.
pub fn sort_key(point: Real) -> Vector {
    wrapped(point).map(|x| (x * 1e5 + 100.0 * SEAM).floor() as i64)
}

/// The lengths of the vectors, and the angles α, β and γ in degrees.
pub fn parameters(basis: &Basis) -> (Real, Real) {
    let angle = |a: Real, b: Real| libm::atan2(length(cross(a, b)), dot(a, b)).to_degrees();
    (basis.map(length), from_fn(|i| angle(basis[(i + 1) % 3], basis[(i + 2) % 3])))
}

/// The basis with these parameters that has a along x, and b in the xy plane.
pub fn from_parameters([a, b, c]: Real, angles: Real) -> Basis {
    let [alpha, beta, gamma] = angles.map(|angle| libm::sin((90.0 - angle).to_radians()));
    let sine = (1.0 - gamma * gamma).sqrt();
    let y = (alpha - beta * gamma) / sine;
    [[a, 0.0, 0.0], [b * gamma, b * sine, 0.0], [c * beta, c * y, c * (1.0 - beta * beta - y * y).sqrt()]]
}

/// A matrix of determinant 1 that makes a basis as short as it can be. A tie changes nothing.
pub fn reduction(basis: &Basis) -> Matrix {
    let (mut matrix, mut unchanged) = (IDENTITY, 0);
    for i in (0..3).cycle() {
        let (j, k, current) = ((i + 1) % 3, (i + 2) % 3, product(&reals(&matrix), basis));
        let step =
            |other: usize| (dot(current[i], current[other]) / dot(current[other], current[other])).round();
        let mut best = (0.999_99 * length(current[i]), None);
        for (p, q) in [(step(j), 0.0), (0.0, step(k)), (1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
            let own = length(sub(current[i], add(scaled(current[j], p), scaled(current[k], q))));
            if own < best.0 && p.abs().max(q.abs()) < 1e7 {
                best = (0.999_99 * own, Some((p as i64, q as i64)));
            }
        }
        unchanged = if best.1.is_some() { 0 } else { unchanged + 1 };
        match best.1 {
            Some((p, q)) => matrix[i] = from_fn(|n| matrix[i][n] - p * matrix[j][n] - q * matrix[k][n]),
            None if unchanged == 3 => break,
            None => {}
        }
    }
    matrix
}

/// A lattice, with what it takes to find short distances in it.
#[derive(Debug, Clone, PartialEq)]
pub struct Metric {
    pub basis: Basis,
    /// The reduced basis in the coordinates of `basis`, and the other way round.
    from_reduced: Basis,
    to_reduced: Basis,
    /// The distances between the reduced basis's planes.
    spacings: Real,
}

impl Metric {
    /// Refuses what no crystal has.
    pub fn checked(basis: Basis) -> Result<Metric> {
        let lengths = basis.map(length);
        if lengths.iter().any(|&own| own > LONGEST) {
            return Err(Error::input(format!("the cell is too large: the limit is {LONGEST} Å")));
        }
        let is_solid = lengths.iter().all(|&own| own >= THINNEST)
            && volume(&basis).abs() > 1e-6 * lengths.iter().product::<f64>();
        let metric = is_solid.then(|| Metric::new(basis)).filter(|own| own.thinnest() >= THINNEST);
        metric.ok_or_else(|| Error::input(format!("the cell is flat, or thinner than {THINNEST} Å")))
    }

    pub fn new(basis: Basis) -> Metric {
        let from_reduced = reals(&reduction(&basis));
        let spacings = transposed(&inverse(&product(&from_reduced, &basis))).map(|dual| 1.0 / length(dual));
        Metric { basis, from_reduced, to_reduced: reals(&inverse(&from_reduced).map(rounded)), spacings }
    }

    pub fn thinnest(&self) -> f64 {
        self.spacings.into_iter().fold(f64::INFINITY, f64::min)
    }

    /// In Å.
    pub fn length(&self, coordinates: Real) -> f64 {
        length(along(coordinates, &self.basis))
    }

    /// The shortest vector that differs from this one by a lattice vector, if that is short beside the cell.
    pub fn shortest(&self, coordinates: Real) -> Real {
        sub(coordinates, along(along(coordinates, &self.to_reduced).map(f64::round), &self.from_reduced))
    }
}

/// A point of a periodic set that is near some place.
#[derive(Clone, Copy)]
pub struct Neighbor {
    pub point: usize,
    /// The cell whose copy of the point it is.
    pub cell: Vector,
    /// From there to the place.
    pub offset: Real,
    pub distance: f64,
}

/// Finds the points of a periodic set that lie within a radius of any place.
pub struct Locator<'a> {
    metric: &'a Metric,
    points: &'a [Real],
    radius: f64,
    /// The number of boxes along each vector of the reduced basis.
    boxes: Vector,
    /// The points in each box, each with the reduced cell that it is in.
    grid: FxHashMap<Vector, SmallVec<[(usize, Vector); 1]>>,
}

impl<'a> Locator<'a> {
    pub fn new(metric: &'a Metric, points: &'a [Real], radius: f64) -> Locator<'a> {
        let boxes = metric.spacings.map(|spacing| ((spacing / (2.0 * radius).max(1.0)) as i64).max(1));
        let mut locator = Locator { metric, points, radius, boxes, grid: FxHashMap::default() };
        for (number, &point) in points.iter().enumerate() {
            let (own, cell) = locator.split(locator.box_of(point, 0.0));
            locator.grid.entry(own).or_default().push((number, cell));
        }
        locator
    }

    /// The box of the place that lies `margin` Å further along each axis.
    fn box_of(&self, place: Real, margin: f64) -> Vector {
        let reduced = along(place, &self.metric.to_reduced);
        from_fn(|i| ((reduced[i] + margin / self.metric.spacings[i]) * self.boxes[i] as f64).floor() as i64)
    }

    fn split(&self, own: Vector) -> (Vector, Vector) {
        (from_fn(|i| own[i].rem_euclid(self.boxes[i])), from_fn(|i| own[i].div_euclid(self.boxes[i])))
    }

    pub fn near(&self, place: Real) -> SmallVec<[Neighbor; 4]> {
        let (low, high, mut found) =
            (self.box_of(place, -self.radius), self.box_of(place, self.radius), SmallVec::new());
        for own in box_points(low, high) {
            let (own, shift) = self.split(own);
            for &(point, home) in self.grid.get(&own).into_iter().flatten() {
                let cell = along(sub(real(shift), real(home)), &self.metric.from_reduced);
                let offset = sub(place, add(self.points[point], cell));
                let distance = self.metric.length(offset);
                if distance < self.radius {
                    found.push(Neighbor { point, cell: rounded(cell), offset, distance });
                }
            }
        }
        found
    }

    /// The nearest of those that are `wanted`.
    pub fn nearest(&self, place: Real, wanted: impl Fn(usize) -> bool) -> Option<Neighbor> {
        self.near(place)
            .into_iter()
            .filter(|own| wanted(own.point))
            .min_by(|a, b| a.distance.total_cmp(&b.distance))
    }
}

/// The whole points between two corners, both included.
pub fn box_points(low: Vector, high: Vector) -> impl Iterator<Item = Vector> {
    let next = move |&[x, y, z]: &Vector| match (x < high[0], y < high[1], z < high[2]) {
        (_, _, true) => Some([x, y, z + 1]),
        (_, true, _) => Some([x, y + 1, low[2]]),
        (more, ..) => more.then_some([x + 1, low[1], low[2]]),
    };
    std::iter::successors(Some(low), next)
}

/// The map x ↦ x · rotation + translation, on coordinates.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Motion {
    pub rotation: Matrix,
    pub translation: Real,
}

impl Motion {
    pub const IDENTITY: Motion = Motion { rotation: IDENTITY, translation: [0.0; 3] };

    pub fn apply(&self, point: Real) -> Real {
        add(along(point, &reals(&self.rotation)), self.translation)
    }

    pub fn of_moyo(operation: &moyo::base::Operation) -> Motion {
        let rotation = transposed(&operation.rotation_as_array()).map(|row| row.map(i64::from));
        Motion { rotation, translation: operation.translation_as_array() }
    }

    /// The same for motions that differ by a lattice vector.
    pub fn key(&self) -> (Matrix, Vector) {
        (self.rotation, sort_key(self.translation))
    }
}

/// About the largest relative difference in a length, or in an angle in radians, between two bases.
pub fn strain(a: &Basis, b: &Basis) -> f64 {
    let pairs = [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)];
    let own = |(i, j): (usize, usize)| {
        (dot(a[i], a[j]) - dot(b[i], b[j])).abs()
            / (length(a[i]) * length(a[j]) * if i == j { 2.0 } else { 1.0 })
    };
    pairs.into_iter().map(own).fold(0.0, f64::max)
}
