//! What only crystals have: their description, and files of configurations.

use std::ops::RangeInclusive;

use super::{Family, Instance, Query};
use crate::crystal::{Cells, Crystal};
use crate::error::{Error, Result};
use crate::job::Job;

/// The notes of a range are given for this many sizes at most.
const NOTED_SIZES: usize = 200;

/// What [`Family::crystal`] gives for one size.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CrystalSummary {
    /// The value of `n`; for a crystal that does not use it, the number of variable sites.
    pub size: u64,
    /// The short Hermann–Mauguin symbol of the average structure's space group, in its standard setting.
    pub space_group: String,
    /// That group's number, from 1 to 230.
    pub space_group_number: u32,
    /// The number of primitive cells in a supercell.
    pub volume: u64,
    /// The number of inequivalent supercells, which is 1 without `volume=`.
    pub supercells: u64,
    /// The number of variable sites, which have a species each in a configuration's line.
    pub degree: u64,
    /// Without `volume=`, the number of different permutations that the symmetries make of those.
    pub order: Option<u64>,
    /// The least and the greatest charge of a supercell, if every species has a charge.
    pub charge: Option<RangeInclusive<f64>>,
    /// In the order of the file's atoms.
    pub sublattices: Vec<SublatticeSummary>,
}

/// The sites that share their amounts.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SublatticeSummary {
    /// The file's labels on it.
    pub labels: Vec<String>,
    /// The number of its sites in a supercell.
    pub sites: u64,
    /// Whether it can be filled in several ways, and so has a part in each line.
    pub is_variable: bool,
    /// Each species with the amounts that it can have. `Va` is a vacancy.
    pub amounts: Vec<(String, RangeInclusive<u64>)>,
    /// Without `volume=`, the coordinates of its sites in the supercell, in the order of the lines.
    pub positions: Vec<[f64; 3]>,
}

fn summary(crystal: &Crystal, size: u64, job: &Job) -> Result<CrystalSummary> {
    let supercells = crystal.supercells(false, false, job)?;
    let only = supercells.first().filter(|_| matches!(crystal.cells, Cells::One(_)));
    let sites = only.map(|own| crystal.sites(&own.lattice).1).unwrap_or_default();
    let sublattices = crystal.sublattices.iter().map(|own| SublatticeSummary {
        labels: own.labels.clone(),
        sites: own.points.len() as u64 * crystal.volume,
        is_variable: own.is_variable(),
        amounts: own.named.iter().map(|(species, range)| (species.name.clone(), range.clone())).collect(),
        positions: own.points.iter().filter_map(|&point| sites.get(point)).flatten().copied().collect(),
    });
    Ok(CrystalSummary {
        size,
        space_group: crystal.space_group().1.into(),
        space_group_number: crystal.space_group().0,
        volume: crystal.volume,
        supercells: supercells.len() as u64,
        degree: crystal.degree(),
        order: only.map(|own| own.coloring.group().order()),
        charge: crystal.net_charge().map(|(least, most)| least..=most),
        sublattices: sublattices.collect(),
    })
}

impl Family {
    /// Whether the program is a `Crystal(…)`.
    pub fn is_crystal(&self) -> bool {
        crate::syntax::lower::is_crystal(&self.0.program)
    }

    /// The space group, the sublattices and the amounts of a crystal; for one that uses `n`, at each size.
    ///
    /// ```
    /// use orbitry::{Family, Job, Query};
    ///
    /// let copper = "fcc\n3.6\n0 .5 .5\n.5 0 .5\n.5 .5 0\nCu\n1\nDirect\n0 0 0\n";
    /// let program = "Crystal(file=\"POSCAR\", supercell=[2,2,2], Site(Cu, Cu=6, Au=2))";
    /// let alloy = Family::with_files([("POSCAR".into(), copper.into())], || Family::parse(program))?;
    /// let summary = &alloy.crystal(&Query::new(), &Job::new())?[0];
    /// assert_eq!((&*summary.space_group, summary.degree), ("Fm-3m", 8));
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn crystal(&self, query: &Query, job: &Job) -> Result<Vec<CrystalSummary>> {
        query.require_exact("group")?;
        self.run(job, || {
            query.gather(self, job, |instance, sizes, job| match instance {
                Instance::Crystal(crystal) => Ok(vec![summary(&crystal, *sizes.start(), job)?]),
                _ => Err(Error::input("this is not a crystal")),
            })
        })
    }

    /// What [`Family::notes`] cannot know without a value for `n`, such as how a crystal's occupancies are
    /// rounded at each size.
    pub fn notes_at(&self, query: &Query) -> Vec<String> {
        let mut notes = Vec::new();
        let sizes = query.sizes.clone().unwrap_or(super::query::DEFAULT_SIZES);
        for size in sizes.take(if self.uses_size() && self.is_crystal() { NOTED_SIZES } else { 0 }) {
            if let Ok(Instance::Crystal(crystal)) = self.instance(Some(size)) {
                let amounts = crystal.amount_notes.iter().map(|note| format!("with n = {size}: {note}"));
                for note in crystal.notes.iter().cloned().chain(amounts) {
                    notes.extend((!notes.contains(&note)).then_some(note));
                }
            }
        }
        notes
    }

    /// The structures of a text that holds CIF blocks, POSCARs or frames of extended XYZ in turn, each as
    /// [`super::Structures::canon`] takes it. Any other text has none.
    pub fn split_crystals(text: &str) -> Vec<&str> {
        crate::crystal::files::split(text)
    }
}
