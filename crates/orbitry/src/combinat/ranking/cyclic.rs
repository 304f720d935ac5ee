//! Necklaces and bracelets behind one interface.

use malachite::Natural;
use malachite::base::num::basic::traits::{One, Zero};

use super::bracelets::Rings;
use super::degree::{Degree, Row};
use super::necklaces::{Bead, Necklaces};
use super::paths::{Letter, Letters};
use crate::error::Result;
use crate::job::Job;

/// The cyclic words of one total degree, over an alphabet that has no letter of degree zero.
#[derive(Debug, Clone)]
pub enum CyclicWords {
    Necklaces(Necklaces),
    /// Rings whose edges are blank, and whose vertices have no direction.
    Bracelets(Rings),
}

impl CyclicWords {
    pub fn new(alphabet: impl IntoIterator<Item = Row>, total: Degree, reflections: bool) -> CyclicWords {
        if !reflections {
            return CyclicWords::Necklaces(Necklaces::new(alphabet, total));
        }
        let undirected = |(degree, all): Row| Letters { degree, symmetric: all.clone(), all };
        let blank = undirected((Degree::ZERO, Natural::ONE));
        CyclicWords::Bracelets(Rings::new(alphabet.into_iter().map(undirected).collect(), blank, total))
    }

    pub fn unrank(&mut self, rank: Natural, job: &Job) -> Result<Vec<Bead>> {
        let rings = match self {
            CyclicWords::Necklaces(necklaces) => return necklaces.unrank(rank, job),
            CyclicWords::Bracelets(rings) => rings,
        };
        Ok(rings.unrank(rank, job)?.into_iter().step_by(2).map(|bead| (bead.degree, bead.class)).collect())
    }

    pub fn rank(&mut self, word: Vec<Bead>, job: &Job) -> Result<Natural> {
        let letter = |(degree, class)| Letter { degree, is_directed: false, class, is_backward: false };
        let with_edge = |bead| [bead, (Degree::ZERO, Natural::ZERO)].map(letter);
        match self {
            CyclicWords::Necklaces(necklaces) => necklaces.rank(word, job),
            CyclicWords::Bracelets(rings) => rings.rank(word.into_iter().flat_map(with_edge).collect(), job),
        }
    }
}
