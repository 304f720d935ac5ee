//! Crystals with partly occupied sites, and their ordered configurations.
//!
//! A file gives the [`average`] structure, which has a [`symmetry`] and falls into [`sublattices`]. In a
//! supercell those are the blocks of a coloring, which counts, lists and samples.

mod average;
mod catalog;
mod charges;
mod count;
mod ewald;
pub mod files;
pub mod geometry;
mod lowest;
mod recognize;
mod rounding;
pub mod species;
mod sublattices;
mod supercell;
mod symmetry;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;
use std::sync::Arc;

pub use self::catalog::Configurations;
pub use self::charges::Charges;
use self::files::Choices;
use self::sublattices::Division;
use self::sublattices::decimal;
pub use self::sublattices::{Choice, Sublattice};
use self::symmetry::Symmetry;
use crate::canon::words::Block;
use crate::coloring::blocks::Rules;
use crate::error::{Error, Result, Span};
use crate::group::periodic::Operation;
use crate::group::periodic::superlattice::{Matrix, determinant, times};

/// The most sites of a supercell.
const MAX_SITES: u64 = 1_000_000;

/// Which supercells are wanted.
#[derive(Debug, Clone, Copy)]
pub enum Cells {
    /// The one with these rows. In a [`Crystal`] they are in the primitive cell.
    One(Matrix),
    /// All those of so many primitive cells, without the configurations that a smaller cell holds.
    Volume(u64),
}

/// The arguments of `Crystal`.
pub struct Recipe {
    pub path: String,
    pub file_span: Span,
    pub choices: Choices,
    pub cells: Cells,
    pub cells_span: Span,
    /// Whether a supercell's rows are in the primitive cell, and not in the file's.
    pub primitive: bool,
    pub sites: Vec<Choice>,
    pub charges: Option<Charges>,
    pub tolerance: f64,
    pub merge: f64,
    /// The orders of the stabilizers that are kept, unless all are.
    pub symmetry: Option<RangeInclusive<u64>>,
}

/// The configurations of an average structure in some supercells.
///
/// A configuration is a word with a letter for each variable site. The sites are in the order of their
/// sublattices, then of their points in the primitive cell, and then of their cells' residues.
pub struct Crystal {
    symmetry: Arc<Symmetry>,
    pub cells: Cells,
    /// The number of primitive cells in a supercell.
    pub volume: u64,
    pub sublattices: Vec<Sublattice>,
    /// The points of the variable sublattices in order, each with its sublattice; and the operations on them.
    variable: Vec<(usize, usize)>,
    operations: Vec<Operation>,
    rules: Arc<Rules>,
    /// Whether an energy needs a neutral cell.
    needs_balance: bool,
    /// What the user should be told about the structure, and about the amounts.
    pub notes: Vec<String>,
    pub amount_notes: Vec<String>,
}

impl Crystal {
    pub fn new(text: &str, recipe: &Recipe) -> Result<Crystal> {
        let in_file = |error: Error| error.within(&recipe.path).at(recipe.file_span);
        let mut file = files::read(text, &recipe.choices).map_err(in_file)?;
        let is_named =
            |label: &str| recipe.sites.iter().flat_map(|own| &own.labels).any(|own| own.0 == label);
        let sites = average::sites(&mut file, recipe.merge, &is_named).map_err(in_file)?;
        let mut division = Division::new(&file, &sites, &recipe.sites, recipe.tolerance)?;
        let symmetry = division.symmetry.clone();
        let (cells, volume) = sized(recipe, &symmetry).map_err(|error| error.at(recipe.cells_span))?;
        let notes = [file.notes.clone(), std::mem::take(&mut division.notes)].concat();
        let mut sublattices = if volume == 0 { Vec::new() } else { division.sublattices(volume)? };
        if let Some(charges) = recipe.charges.as_ref().filter(|_| volume > 0) {
            charges.assign(&mut sublattices)?;
        }

        let (mut variable, mut blocks) = (Vec::new(), Vec::new());
        for (number, own) in sublattices.iter().enumerate().filter(|own| own.1.is_variable()) {
            variable.extend(own.points.iter().map(|&point| (point, number)));
            let amounts = own.letters.iter().map(|letter| letter.1.clone()).collect();
            blocks.push(Block { len: own.points.len() * volume as usize, amounts });
        }
        let mut numbers = vec![0; symmetry.positions.len()];
        (0..).zip(&variable).for_each(|(number, own)| numbers[own.0] = number);
        let restricted = |Operation { rotation, images }: &Operation| Operation {
            rotation: *rotation,
            images: variable
                .iter()
                .map(|own| images[own.0])
                .map(|(to, cell)| (numbers[to as usize], cell))
                .collect(),
        };
        let crystal = Crystal {
            operations: symmetry.operations.iter().map(restricted).collect(),
            rules: Arc::new(Rules::new(blocks, matches!(cells, Cells::Volume(_)), recipe.symmetry.clone())),
            needs_balance: recipe.charges.as_ref().is_none_or(|own| own.balance),
            amount_notes: division.notes,
            symmetry,
            cells,
            volume,
            sublattices,
            variable,
            notes,
        };
        if let Some(charges) = &recipe.charges {
            crystal.require_charges().map_err(|error| error.at(charges.span))?;
        }
        Ok(crystal)
    }

    /// The number of variable sites.
    pub fn degree(&self) -> u64 {
        self.variable.len() as u64 * self.volume
    }

    /// The number and the short symbol of the average structure's space group.
    pub fn space_group(&self) -> (u32, &str) {
        (self.symmetry.number, &self.symmetry.symbol)
    }

    fn variable_sublattices(&self) -> impl Iterator<Item = &Sublattice> {
        self.sublattices.iter().filter(|own| own.is_variable())
    }

    /// The sublattice of each variable site.
    fn word_sublattices(&self) -> impl Iterator<Item = &Sublattice> {
        self.variable
            .iter()
            .flat_map(|own| std::iter::repeat_n(&self.sublattices[own.1], self.volume as usize))
    }
}

/// The supercells in the primitive cell, and their volume.
fn sized(recipe: &Recipe, symmetry: &Symmetry) -> Result<(Cells, u64)> {
    let (cells, volume) = match recipe.cells {
        Cells::One(rows) => {
            let rows = if recipe.primitive { rows } else { rows.map(|row| times(row, &symmetry.given_cell)) };
            if determinant(&rows) == 0 {
                let error = Error::input("this supercell is singular, so it has no volume");
                return Err(
                    error.help("give `supercell=` three independent rows, or three numbers from 1 up")
                );
            }
            (Cells::One(rows), determinant(&rows).unsigned_abs())
        }
        Cells::Volume(volume) => (recipe.cells, volume.into()),
    };
    match volume.saturating_mul(symmetry.positions.len() as u128) {
        sites if sites > u128::from(MAX_SITES) => {
            Err(Error::refused(format!("this supercell has {sites} sites: the limit is {MAX_SITES}")))
        }
        _ => Ok((cells, volume as u64)),
    }
}
