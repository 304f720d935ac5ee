//! The supercells of a crystal, and where their sites are.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::files::write::Ordered;
use super::geometry::{Basis, Real, add, along, inverse, product, real, reals, reduction, volume};
use super::species::Species;
use super::{Cells, Crystal};
use crate::coloring::blocks::BlockColoring;
use crate::error::{Error, Result};
use crate::group::Group;
use crate::group::periodic::superlattice::{Matrix, Superlattice, minus, plus, times};
use crate::group::periodic::{Operation, PeriodicGroup};
use crate::job::{Cost, Job};

/// One supercell, and the configurations in it.
pub struct Supercell {
    pub lattice: Superlattice,
    /// The number of superlattices that this one stands for.
    pub images: u64,
    pub coloring: BlockColoring,
}

/// As in `[[1,0,0],[0,1,0],[0,0,2]]`.
pub fn matrix_text(matrix: &Matrix) -> String {
    format!("{matrix:?}").replace(' ', "")
}

impl Crystal {
    /// The supercells in order. Unless `all` are wanted, the least of each class stands for it. `labeled` is
    /// that of their colorings.
    pub fn supercells(&self, all: bool, labeled: bool, job: &Job) -> Result<Vec<Supercell>> {
        let supercell = |lattice: Superlattice, images| {
            let group = PeriodicGroup::new(&self.operations, lattice);
            Supercell { lattice, images, coloring: BlockColoring::new(self.rules.clone(), group, labeled) }
        };
        let volume = match self.cells {
            Cells::One(rows) => {
                return Ok(vec![supercell(Superlattice::spanned(&rows, self.volume as i64), 1)]);
            }
            // With nothing to vary, the primitive cell holds the one configuration.
            Cells::Volume(volume) if volume == 0 || (volume > 1 && self.variable.is_empty()) => {
                return Ok(Vec::new());
            }
            Cells::Volume(volume) => volume,
        };
        // There are about 2n² superlattices of index n.
        let lattices = 2.0 * (volume as f64).powi(2);
        let kept = lattices / if all { 1.0 } else { (self.operations.len() as f64 / 2.0).max(1.0) };
        let bytes = 150.0 * lattices + kept * (600.0 + 24.0 * volume as f64 + 8.0 * self.degree() as f64);
        let seconds = 1e-7 * kept * self.degree() as f64 * volume as f64;
        job.admit(
            "all the supercells of this volume",
            Cost { seconds, bytes },
            "choose one with `supercell=`",
        )?;
        let (mut supercells, mut seen) = (Vec::new(), FxHashSet::default());
        for lattice in Superlattice::all(volume) {
            job.check()?;
            if all {
                supercells.push(supercell(lattice, 1));
            } else if !seen.contains(&lattice) {
                let images = self.operations.iter().filter(|own| seen.insert(lattice.rotated(&own.rotation)));
                supercells.push(supercell(lattice, images.count() as u64));
            }
        }
        Ok(supercells)
    }

    /// The group on the variable sites of the one supercell.
    pub fn group(&self, job: &Job) -> Result<Arc<Group>> {
        match self.cells {
            Cells::One(_) => self.supercells(false, false, job)?[0].coloring.group().generated(),
            Cells::Volume(_) => Err(Error::input("each supercell of a volume has its own group")
                .help("choose one with `supercell=`")),
        }
    }

    /// The least image of a superlattice, and a configuration of it as the same motion leaves that.
    pub(super) fn on_least_lattice(&self, lattice: Superlattice, word: &[u32]) -> (Superlattice, Vec<u32>) {
        let images = self.operations.iter().map(|own| (lattice.rotated(&own.rotation), own));
        let (least, Operation { rotation, images }) =
            images.min_by_key(|own| own.0).expect("there is the identity");
        let (cells, mut moved) = (lattice.index(), vec![0; word.len()]);
        for (site, &letter) in word.iter().enumerate() {
            let (point, shift) = images[site / cells];
            moved[point as usize * cells
                + least.number(plus(times(lattice.residue(site % cells), rotation), shift))] = letter;
        }
        (least, moved)
    }

    /// The vectors that a supercell is written with, in the primitive cell: as they were given, or short ones.
    pub(super) fn rows(&self, lattice: &Superlattice) -> Matrix {
        match self.cells {
            Cells::One(rows) => rows,
            Cells::Volume(_) => {
                let reduction = reduction(&self.basis(lattice.basis()));
                reduction.map(|row| times(row, lattice.basis()))
            }
        }
    }

    /// The vectors with these rows, in Å.
    pub(super) fn basis(&self, rows: &Matrix) -> Basis {
        product(&reals(rows), &self.symmetry.metric.basis)
    }

    /// The supercell's right-handed vectors in Å, and for each point the coordinates of its sites.
    pub fn sites(&self, lattice: &Superlattice) -> (Basis, Vec<Vec<Real>>) {
        let mut rows = self.rows(lattice);
        if volume(&self.basis(&rows)) < 0.0 {
            rows = rows.map(|row| minus([0; 3], row));
        }
        let to_supercell = inverse(&reals(&rows));
        let copies = |&position: &Real| -> Vec<Real> {
            let site = |cell| along(add(position, real(lattice.residue(cell))), &to_supercell);
            (0..lattice.index()).map(|cell| site(cell).map(|x| (x - (x + 1e-9).floor()).max(0.0))).collect()
        };
        (self.basis(&rows), self.symmetry.positions.iter().map(copies).collect())
    }

    /// Every site of a configuration: its coordinates among these `sites`, its species, and whether it varies.
    pub fn occupants<'a>(&'a self, sites: &[Vec<Real>], word: &[u32]) -> Vec<(Real, &'a Species, bool)> {
        let (mut letters, mut occupants) = (word.iter(), Vec::new());
        for own in &self.sublattices {
            for &position in own.points.iter().flat_map(|&point| &sites[point]) {
                let letter =
                    if own.is_variable() { letters.next().map_or(0, |&letter| letter as usize) } else { 0 };
                occupants.push((position, &own.letters[letter].0, own.is_variable()));
            }
        }
        occupants
    }

    /// A configuration's atoms. The species are in the order of their sublattices, and then as they were named,
    /// which is the same for all configurations.
    pub fn ordered(&self, lattice: &Superlattice, word: &[u32], facts: String) -> Ordered<'_> {
        let ((basis, sites), mut atoms) = (self.sites(lattice), Vec::<(&Species, Vec<Real>)>::new());
        for (species, _) in self.sublattices.iter().flat_map(|own| &own.named) {
            if !species.is_vacancy() && atoms.iter().all(|own| own.0 != species) {
                atoms.push((species, Vec::new()));
            }
        }
        for (position, species, _) in self.occupants(&sites, word) {
            if let Some(own) = atoms.iter_mut().find(|own| own.0 == species) {
                own.1.push(position);
            }
        }
        atoms.retain(|own| !own.1.is_empty());
        Ordered { basis, atoms, facts }
    }
}
