//! The symmetry of a set of sites: its translations by a search of our own, and then the rest by moyo.
//!
//! What comes out is in whole numbers and in a defined order, so nothing depends on the way of finding it.

use std::array::from_fn;
use std::sync::{Arc, Mutex};

use moyo::MoyoDataset;
use moyo::base::{Cell, Lattice};
use moyo::utils::to_vector3;

use super::geometry::{
    Locator, Metric, Motion, Real, add, along, inverse, mean, product, real, reals, rounded, scaled, sub,
};
use crate::combinat::union_find::UnionFind;
use crate::error::{Error, Result};
use crate::group::periodic::Operation;
use crate::group::periodic::superlattice::{IDENTITY, Matrix, Superlattice, Vector, minus, times};
use crate::job::lock;
use crate::sort::SharedSort;

/// The primitive cells of the International Tables for P, A, B, C, I, F and R, and their denominators.
const CENTERINGS: [(Matrix, i64); 7] = [
    (IDENTITY, 1),
    ([[2, 0, 0], [0, 1, 1], [0, -1, 1]], 2),
    ([[1, 0, 1], [0, 2, 0], [-1, 0, 1]], 2),
    ([[1, -1, 0], [1, 1, 0], [0, 0, 2]], 2),
    ([[-1, 1, 1], [1, -1, 1], [1, 1, -1]], 2),
    ([[0, 1, 1], [1, 0, 1], [1, 1, 0]], 2),
    ([[2, 1, 1], [-1, 1, 1], [-1, -2, 1]], 3),
];

/// Sites of a few kinds in a cell.
#[derive(Clone, PartialEq)]
pub struct Pattern {
    pub metric: Metric,
    pub positions: Vec<Real>,
    pub kinds: Vec<usize>,
    /// In Å.
    pub tolerance: f64,
}

pub struct Symmetry {
    /// That of the primitive cell.
    pub metric: Metric,
    /// The pattern's cell, in the primitive one.
    pub given_cell: Matrix,
    /// The points of the primitive cell: the first site of each class under the translations, moved to where
    /// the symmetry is exact.
    pub positions: Vec<Real>,
    /// The point of each site.
    pub points: Vec<usize>,
    /// In the order of their rotations.
    pub operations: Vec<Operation>,
    pub number: u32,
    pub symbol: String,
    /// The one at which it was found.
    pub tolerance: f64,
}

impl Symmetry {
    /// The least point of a point's orbit.
    pub fn least_equivalent(&self, point: usize) -> usize {
        self.operations.iter().fold(point, |least, own| least.min(own.images[point].0 as usize))
    }
}

impl Pattern {
    /// A program that uses `n` asks again for each size, so the last answers are kept.
    pub fn symmetry(self) -> Result<Arc<Symmetry>> {
        static RECENT: Mutex<Vec<(Pattern, Arc<Symmetry>)>> = Mutex::new(Vec::new());
        if let Some(known) = lock(&RECENT).iter().find(|known| known.0 == self) {
            return Ok(known.1.clone());
        }
        // Noise as large as the tolerance lets some operations pass and not their products.
        let Some(symmetry) =
            [1.0, 2.0, 0.5].into_iter().find_map(|factor| self.search(factor * self.tolerance))
        else {
            let error =
                Error::input(format!("the symmetry is unclear at a tolerance of {} Å", self.tolerance));
            return Err(
                error.help("give a `tolerance=` well above the noise of the coordinates, or well below it")
            );
        };
        let (symmetry, mut recent) = (Arc::new(symmetry), lock(&RECENT));
        recent.truncate(1);
        recent.insert(0, (self, symmetry.clone()));
        Ok(symmetry)
    }

    fn search(&self, tolerance: f64) -> Option<Symmetry> {
        let (mut classes, given_cell) = self.translations(tolerance)?;
        let metric = Metric::new(product(&inverse(&reals(&given_cell)), &self.metric.basis));
        let (mut copies, mut kinds, mut points) = (Vec::<Vec<Real>>::new(), Vec::new(), Vec::new());
        for (site, &position) in self.positions.iter().enumerate() {
            let (first, position) =
                (classes.find(site as u32) as usize, along(position, &reals(&given_cell)));
            points.push(if first == site { copies.len() } else { points[first] });
            match copies.get_mut(points[site]) {
                Some(own) => own.push(add(own[0], metric.shortest(sub(position, own[0])))),
                None => {
                    copies.push(vec![position]);
                    kinds.push(self.kinds[site]);
                }
            }
        }
        if copies.iter().any(|own| own.len() != copies[0].len()) {
            return None;
        }
        let positions = copies.iter().map(|own| mean(own)).collect();
        let primitive = Pattern { metric, positions, kinds, tolerance };
        let (operations, dataset) = primitive.operations()?;
        Some(Symmetry {
            positions: symmetrized(&primitive.positions, &operations),
            metric: primitive.metric,
            given_cell,
            points,
            operations,
            number: dataset.number as u32,
            symbol: dataset.hm_symbol.replace(' ', ""),
            tolerance: dataset.symprec,
        })
    }

    /// The classes of sites under the translations, and this cell in a primitive one.
    fn translations(&self, tolerance: f64) -> Option<(UnionFind, Matrix)> {
        let Pattern { metric, positions, kinds, .. } = self;
        let mut counts = vec![0; positions.len()];
        kinds.iter().for_each(|&kind| counts[kind] += 1);
        let pivot = (0..kinds.len()).min_by_key(|&site| counts[kinds[site]])?;
        let locator = Locator::new(metric, positions, 2.0 * tolerance);
        let (mut classes, mut generators) = (UnionFind::new(kinds.len()), Vec::new());
        for target in (0..kinds.len()).filter(|&site| kinds[site] == kinds[pivot]) {
            if classes.find(target as u32) == classes.find(pivot as u32) {
                continue;
            }
            let step = sub(positions[target], positions[pivot]);
            let image = |site: usize| {
                locator.nearest(add(positions[site], step), |other| kinds[other] == kinds[site])
            };
            let Some(images) = (0..kinds.len()).map(image).collect::<Option<Vec<_>>>() else { continue };
            let excess = mean(&images.iter().map(|own| own.offset).collect::<Vec<_>>());
            if images.iter().all(|own| metric.length(sub(own.offset, excess)) < tolerance) {
                let cycle = std::iter::successors(Some(target), |&site| Some(images[site].point));
                let order = cycle.take(kinds.len()).position(|site| site == pivot)? as i64 + 1;
                generators.push((rounded(scaled(sub(step, excess), order as f64)), order));
                for (site, image) in (0..).zip(&images) {
                    classes.union(site, image.point as u32);
                }
            }
        }
        let own = classes.find(pivot as u32);
        let count = (0..kinds.len() as u32).filter(|&site| classes.find(site) == own).count() as i64;
        let vectors: Vec<Vector> =
            generators.iter().map(|(vector, order)| vector.map(|x| x * (count / order))).collect();
        let lattice = Superlattice::spanned(&vectors, count);
        (lattice.index() as i64 == count * count).then(|| (classes, in_primitive_cell(&lattice, count)))
    }

    /// The operations of a primitive pattern.
    fn operations(&self) -> Option<(Vec<Operation>, MoyoDataset)> {
        let Pattern { metric, positions, kinds, tolerance } = self;
        let numbers = kinds.iter().map(|&kind| kind as i32).collect();
        let cell =
            Cell::new(Lattice::from_basis(metric.basis), positions.iter().map(to_vector3).collect(), numbers);
        let dataset = MoyoDataset::with_default(&cell, *tolerance).ok()?;
        let locator = Locator::new(metric, positions, 4.0 * dataset.symprec);
        let mut operations = Vec::new();
        for motion in dataset.operations.iter().map(Motion::of_moyo) {
            let image = |site: usize| {
                locator.nearest(motion.apply(positions[site]), |other| kinds[other] == kinds[site])
            };
            let images = (0..kinds.len()).map(image).collect::<Option<Vec<_>>>()?;
            let images =
                images.iter().map(|own| (own.point as u32, minus(own.cell, images[0].cell))).collect();
            operations.push(Operation { rotation: motion.rotation, images });
        }
        operations.shared_sort_by_key(|own| own.rotation);
        is_group(&operations).then_some((operations, dataset))
    }
}

/// The cell in the basis of its translations, which are `lattice` / `count`. That basis is the usual one if
/// the cell is a stack of centered cells, and else the Hermite normal form.
fn in_primitive_cell(lattice: &Superlattice, count: i64) -> Matrix {
    let least =
        |unit: Vector| (1..=count).find(|&k| lattice.number(unit.map(|x| x * k)) == 0).unwrap_or(count);
    let edges = IDENTITY.map(least);
    let usual = CENTERINGS.iter().find_map(|&(rows, divisor)| {
        let is_whole = rows.iter().all(|row| (0..3).all(|j| row[j] * edges[j] % divisor == 0));
        let basis: Matrix = rows.map(|row| from_fn(|j| row[j] * edges[j] / divisor));
        (is_whole && Superlattice::spanned(&basis, count) == *lattice).then_some(basis)
    });
    inverse(&reals(&usual.unwrap_or(*lattice.basis()))).map(|row| rounded(scaled(row, count as f64)))
}

/// Whether operations in order have different rotations, and hold the identity and all their products.
fn is_group(operations: &[Operation]) -> bool {
    let find = |rotation: Matrix| operations.iter().find(|own| own.rotation == rotation);
    let has_product = |a: &Operation, b: &Operation| {
        let both = a.images.iter().map(|image| b.images[image.0 as usize].0);
        find(a.rotation.map(|row| times(row, &b.rotation)))
            .is_some_and(|own| own.images.iter().map(|image| image.0).eq(both))
    };
    operations.is_sorted_by(|a, b| a.rotation < b.rotation)
        && find(IDENTITY)
            .is_some_and(|own| (0..).zip(&own.images).all(|(point, image)| *image == (point, [0; 3])))
        && operations.iter().all(|a| operations.iter().all(|b| has_product(a, b)))
}

/// The mean of the images of the points under all operations, each of which is taken to keep their center.
fn symmetrized(positions: &[Real], operations: &[Operation]) -> Vec<Real> {
    let mut moves = vec![[0.0; 3]; positions.len()];
    for Operation { rotation, images } in operations {
        let gap = |(&from, &(to, cell)): (&Real, &(u32, Vector))| {
            sub(along(from, &reals(rotation)), add(positions[to as usize], real(cell)))
        };
        let gaps: Vec<Real> = positions.iter().zip(images).map(gap).collect();
        let common = mean(&gaps);
        for (gap, image) in gaps.into_iter().zip(images) {
            moves[image.0 as usize] = add(moves[image.0 as usize], sub(gap, common));
        }
    }
    positions
        .iter()
        .zip(moves)
        .map(|(&own, sum)| add(own, scaled(sum, 1.0 / operations.len() as f64)))
        .collect()
}
