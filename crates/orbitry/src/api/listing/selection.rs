//! Which structures are wanted, and how they are printed.

use crate::error::{Error, Result};
use crate::listing::Notation;

/// Which structures of a family [`crate::Family::structures`] gives. By default, the isomorphism classes of the
/// one size that a group or a coloring has.
#[derive(Debug, Clone, Default)]
pub struct Selection {
    pub(super) size: Option<u64>,
    pub(super) labeled: Option<bool>,
    fixed: Vec<(String, u64)>,
    pub(super) notation: Notation,
    pub(super) quick: bool,
    pub(super) energy: bool,
    pub(super) lowest: Option<u64>,
    pub(super) within: Option<f64>,
}

impl Selection {
    /// The default selection.
    pub fn new() -> Selection {
        Selection::default()
    }

    /// Selects this size, which is also the value of `n` in the program.
    pub fn size(self, size: u64) -> Selection {
        Selection { size: Some(size), ..self }
    }

    /// Selects labeled structures or isomorphism classes, whatever a combstruct text says.
    pub fn labeled(self, labeled: bool) -> Selection {
        Selection { labeled: Some(labeled), ..self }
    }

    /// Keeps the structures in which a marker has this exponent.
    pub fn marker(mut self, name: impl Into<String>, exponent: u64) -> Selection {
        self.fixed.push((name.into(), exponent));
        self
    }

    /// Writes graphs in nauty's graph6, and directed graphs in digraph6.
    pub fn graph6(self, graph6: bool) -> Selection {
        self.notation(if graph6 { Notation::Graph6 } else { Notation::Text })
    }

    /// Writes each structure's line in this notation.
    pub fn notation(self, notation: Notation) -> Selection {
        Selection { notation, ..self }
    }

    /// Takes the fastest methods. The list then has any member of each class, in any order, and so have the
    /// samples. Canonical forms are still one for each class. These choices are the same on every run of one
    /// release, but may differ in the next, and there are no positions to rank by.
    pub fn quick(self, quick: bool) -> Selection {
        Selection { quick, ..self }
    }

    pub(super) fn exponent_of(&self, marker: &str) -> Option<u64> {
        self.fixed.iter().find(|fixed| fixed.0 == marker).map(|fixed| fixed.1)
    }

    /// Gives each configuration of a crystal its Ewald energy, which is printed after its line.
    pub fn energy(self, energy: bool) -> Selection {
        Selection { energy, ..self }
    }

    /// Keeps so many configurations of a crystal, those of least energy and in that order. It implies
    /// [`Selection::energy`].
    pub fn lowest(self, count: u64) -> Selection {
        Selection { lowest: Some(count), ..self }
    }

    /// Refuses what is for crystals alone.
    pub(super) fn admit_crystal_options(&self, is_crystal: bool) -> Result<()> {
        match (is_crystal, self.notation.extension(), self.energy || self.lowest.is_some()) {
            (false, Some(_), _) => {
                Err(Error::input(format!("only crystals can be written as {}", self.notation.name())))
            }
            (false, _, true) => Err(Error::input("only the configurations of a crystal have energies")),
            _ => Ok(()),
        }
    }

    /// Lets the size of a sample differ from the selected one by this share of it, from 0 to 1. The classes of each
    /// size are still equally likely. It implies [`Selection::quick`].
    ///
    /// ```
    /// use orbitry::{Family, Job, Selection};
    ///
    /// let job = Job::new();
    /// let trees = Family::parse("Tree")?.structures(&Selection::new().size(1000).within(0.1), &job)?;
    /// assert!(trees.sample(1, 42, &job).next().unwrap()?.line().contains("900"));
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn within(self, share: f64) -> Selection {
        Selection { within: Some(share), ..self }
    }

    /// By how much the size of a sample may differ from this one.
    pub(super) fn spread(&self, size: u64) -> Result<u64> {
        match self.within.unwrap_or(0.0) {
            share @ 0.0..=1.0 => Ok((share * size as f64) as u64),
            _ => Err(Error::input("the share by which a size may differ must be from 0 to 100%")),
        }
    }

    /// The fixed markers, by their positions among those of the family.
    pub(super) fn fixed_among(&self, markers: &[String]) -> Result<Vec<(usize, u64)>> {
        let mut fixed: Vec<(usize, u64)> = Vec::new();
        for (name, exponent) in &self.fixed {
            let marker = crate::api::query::marker_among(name, markers)?;
            match fixed.iter().find(|(other, _)| *other == marker) {
                None => fixed.push((marker, *exponent)),
                Some((_, other)) if other == exponent => {}
                Some(_) => return Err(Error::input(format!("the marker `{name}` is given two values"))),
            }
        }
        Ok(fixed)
    }
}

/// How [`super::Structures::write_list`] and [`super::Structures::write_samples`] print. By default, every line, plain.
#[derive(Debug, Clone, Default)]
pub struct Printing {
    pub(super) limit: Option<u64>,
    pub(super) orbit_size: bool,
    pub(super) json: bool,
}

impl Printing {
    /// The default printing.
    pub fn new() -> Printing {
        Printing::default()
    }

    /// Stops after this many lines.
    pub fn limit(self, limit: u64) -> Printing {
        Printing { limit: Some(limit), ..self }
    }

    /// Adds each [`super::Item::orbit_size`], after a space.
    pub fn orbit_size(self, orbit_size: bool) -> Printing {
        Printing { orbit_size, ..self }
    }

    /// Prints JSON Lines: objects with the fields `line`, `value` and, if asked for, `orbit_size`.
    pub fn json(self, json: bool) -> Printing {
        Printing { json, ..self }
    }
}
