//! The configuration that a file holds, in any basis, orientation, origin and order of atoms. The cell and the
//! atoms may have relaxed a little.

use super::average::{SNAP, orbit};
use super::files::{self, Atom, Choices};
use super::geometry::{
    Basis, Locator, Real, add, along, box_points, dot, length, mean, product, real, reals, reduction, scaled,
    strain, sub, volume,
};
use super::species::Species;
use super::{Crystal, Sublattice};
use crate::coloring::listing::Word;
use crate::error::{Error, Result};
use crate::group::periodic::superlattice::{Matrix, Superlattice, Vector, determinant, times};
use crate::job::Job;

/// How far a cell's shape may be from the supercell's, and by what factor its size.
const MAX_STRAIN: f64 = 0.08;
const MAX_SCALE: f64 = 1.2;
/// How far an atom may be from its site, in Å, and as a share of the distance to the nearest other site.
const MAX_SHIFT: f64 = 1.0;
const MAX_SHIFT_SHARE: f64 = 0.4;
/// A fit that no other can improve on, in Å².
const PERFECT: f64 = 1e-10;

/// A file's atoms, which are being fitted to a crystal.
struct Fitting<'a> {
    crystal: &'a Crystal,
    /// Each one's coordinates in the file's reduced cell, and its kind.
    atoms: Vec<(Real, usize)>,
    /// For each kind and each point, the letter that it would be there.
    letters: Vec<Vec<Option<u32>>>,
    /// For each point, the letter of a site without an atom.
    vacancies: Vec<Option<u32>>,
    locator: Locator<'a>,
}

/// The letter of an atom on a sublattice: by the name in its label or its own, or else by its element.
fn letter(atom: &Atom, sublattice: &Sublattice) -> Result<Option<u32>> {
    let those = |is_meant: &dyn Fn(&Species) -> bool| -> Vec<u32> {
        (0..).zip(&sublattice.letters).filter(|own| is_meant(&own.1.0)).map(|own| own.0).collect()
    };
    let found = [
        those(&|own| own.name == stem(atom)),
        those(&|own| *own == atom.species),
        those(&|own| own.symbol() == atom.species.symbol()),
    ];
    match found.iter().find(|own| !own.is_empty()).map(Vec::as_slice) {
        None => Ok(None),
        Some(&[letter]) => Ok(Some(letter)),
        Some(_) => {
            let message =
                format!("line {}: `{}` may be any of several species", atom.line, atom.species.name);
            Err(Error::input(message).help("use a CIF, whose type symbols or labels tell them apart"))
        }
    }
}

/// The name in a label such as `Wat4_12`.
fn stem(atom: &Atom) -> &str {
    atom.label.rsplit_once('_').map_or("", |parts| parts.0)
}

impl Crystal {
    /// The best fit among these superlattices.
    pub(super) fn recognize(
        &self,
        text: &str,
        lattices: &[Superlattice],
        job: &Job,
    ) -> Result<(Superlattice, Word)> {
        let file = files::read(text, &Choices::default())?;
        let reduction = reals(&reduction(&file.metric.basis));
        let (basis, to_reduced) =
            (product(&reduction, &file.metric.basis), super::geometry::inverse(&reduction));
        let mut of_point = vec![None; self.symmetry.positions.len()];
        self.sublattices
            .iter()
            .for_each(|own| own.points.iter().for_each(|&point| of_point[point] = Some(own)));
        let of_point: Vec<&Sublattice> = of_point.into_iter().flatten().collect();
        let (mut kinds, mut atoms, mut letters) = (Vec::<&Atom>::new(), Vec::new(), Vec::new());
        for atom in file.atoms.iter().filter(|atom| atom.occupancy > 0.0) {
            if (atom.occupancy - 1.0).abs() > 1e-3 {
                let message = format!(
                    "line {}: a configuration has whole atoms, not an occupancy of {}",
                    atom.line, atom.occupancy
                );
                return Err(Error::input(message));
            }
            let kind = kinds
                .iter()
                .position(|own| own.species == atom.species && stem(own) == stem(atom))
                .unwrap_or(kinds.len());
            if kind == kinds.len() {
                let own: Vec<_> = of_point.iter().map(|own| letter(atom, own)).collect::<Result<_>>()?;
                if own.iter().all(Option::is_none) {
                    return Err(Error::input(format!(
                        "line {}: the crystal has no `{}`",
                        atom.line, atom.species.name
                    )));
                }
                kinds.push(atom);
                letters.push(own);
            }
            atoms.extend(
                orbit(atom, &file.motions, &file.metric, SNAP)
                    .into_iter()
                    .map(|own| (along(own, &to_reduced), kind)),
            );
        }
        let vacancy = |own: &&Sublattice| {
            own.letters.iter().position(|letter| letter.0.is_vacancy()).map(|own| own as u32)
        };
        let (metric, positions) = (&self.symmetry.metric, &self.symmetry.positions);
        let locator =
            Locator::new(metric, positions, MAX_SHIFT.min(MAX_SHIFT_SHARE * self.shortest_distance()));
        let fitting = Fitting {
            crystal: self,
            atoms,
            letters,
            vacancies: of_point.iter().map(vacancy).collect(),
            locator,
        };
        fitting.best(&basis, lattices, job)
    }

    /// That between two sites, up to what [`MAX_SHIFT`] makes matter.
    fn shortest_distance(&self) -> f64 {
        let (positions, reach) = (&self.symmetry.positions, MAX_SHIFT / MAX_SHIFT_SHARE);
        let locator = Locator::new(&self.symmetry.metric, positions, reach);
        let distances = positions.iter().flat_map(|&own| locator.near(own)).map(|own| own.distance);
        distances.filter(|&distance| distance > 1e-6).fold(reach, f64::min)
    }

    /// The bases of a superlattice that have about the shape of a reduced one, each with its strain.
    fn bases_like(&self, wanted: &Basis, lattice: &Superlattice) -> Vec<(Matrix, f64)> {
        let rows = reduction(&self.basis(lattice.basis())).map(|row| times(row, lattice.basis()));
        let in_space = |vector: Vector| along(real(vector), &self.symmetry.metric.basis);
        let alike = wanted.map(|own| -> Vec<Vector> {
            let all = box_points([-2; 3], [2; 3]).map(|factors| times(factors, &rows));
            all.filter(|&vector| (length(in_space(vector)) / length(own) - 1.0).abs() <= MAX_STRAIN).collect()
        });
        let mut bases = Vec::new();
        for &a in &alike[0] {
            for (&b, &c) in alike[1].iter().flat_map(|b| alike[2].iter().map(move |c| (b, c))) {
                let own = strain(wanted, &[a, b, c].map(in_space));
                if own <= MAX_STRAIN && determinant(&[a, b, c]).unsigned_abs() == lattice.index() as u128 {
                    bases.push(([a, b, c], own));
                }
            }
        }
        bases
    }
}

impl Fitting<'_> {
    fn best(&self, basis: &Basis, lattices: &[Superlattice], job: &Job) -> Result<(Superlattice, Word)> {
        let Crystal { symmetry, volume: cells, .. } = self.crystal;
        let (own, wanted) = (volume(basis).abs(), volume(&symmetry.metric.basis).abs() * *cells as f64);
        let scale = libm::cbrt(wanted / own);
        if !(1.0 / MAX_SCALE..=MAX_SCALE).contains(&scale) {
            return Err(Error::input(format!(
                "this cell's volume is {own:.1} Å³, and the supercell's is {wanted:.1}"
            )));
        }
        let (basis, mut best, mut has_shape) =
            (basis.map(|vector| scaled(vector, scale)), None::<(f64, _, _)>, false);
        let (anchor, kind) = *self.atoms.first().ok_or_else(|| Error::input("the file has no atoms"))?;
        'search: for lattice in lattices {
            for (rows, strain) in self.crystal.bases_like(&basis, lattice) {
                has_shape = true;
                for point in
                    (0..symmetry.positions.len()).filter(|&point| self.letters[kind][point].is_some())
                {
                    job.check()?;
                    let shift = sub(symmetry.positions[point], along(anchor, &reals(&rows)));
                    let Some((misfit, word)) = self.place(lattice, &reals(&rows), shift) else { continue };
                    // A strain of 1% weighs as much as shifts of 0.03 Å. The margin lets the first of equals win.
                    let misfit = misfit + 10.0 * strain * strain;
                    if best.as_ref().is_none_or(|best| misfit < best.0 - PERFECT) {
                        best = Some((misfit, *lattice, word));
                    }
                    if misfit < PERFECT {
                        break 'search;
                    }
                }
            }
        }
        best.map(|best| (best.1, best.2)).ok_or_else(|| match has_shape {
            true => Error::input(
                "these atoms do not fit the sites of the supercell, and the species that each may hold",
            ),
            false => Error::input("this cell does not have the shape of the supercell"),
        })
    }

    /// The word that the atoms make where this map takes them, and their mean square distance from their sites.
    fn place(&self, lattice: &Superlattice, rows: &Basis, shift: Real) -> Option<(f64, Word)> {
        let (cells, mut found, mut offsets) = (lattice.index(), Vec::new(), Vec::new());
        let mut drift = [0.0; 3];
        for &(position, kind) in &self.atoms {
            let site = self.locator.nearest(sub(add(along(position, rows), shift), drift), |_| true)?;
            found.push((site.point * cells + lattice.number(site.cell), self.letters[kind][site.point]?));
            offsets.push(along(add(site.offset, drift), &self.crystal.symmetry.metric.basis));
            // The first atom may itself be off its site, so the origin follows the mean of those so far.
            drift = add(drift, scaled(site.offset, 1.0 / found.len() as f64));
        }
        let mut letters = vec![None; self.vacancies.len() * cells];
        if found.into_iter().any(|(site, letter)| letters[site].replace(letter).is_some()) {
            return None;
        }
        let filled = letters.iter().enumerate().map(|(site, letter)| letter.or(self.vacancies[site / cells]));
        let letters: Vec<u32> = filled.collect::<Option<_>>()?;
        let word = self
            .crystal
            .variable
            .iter()
            .flat_map(|own| &letters[own.0 * cells..][..cells])
            .copied()
            .collect();
        let center = mean(&offsets);
        let squares: f64 = offsets.iter().map(|&own| dot(sub(own, center), sub(own, center))).sum();
        Some((squares / offsets.len() as f64, word))
    }
}
