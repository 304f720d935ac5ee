//! The Coulomb energy of point charges in a periodic cell, by Ewald's summation.
//!
//! Let φ be the potential of one charge's periodic copies in a background that cancels them, and φ(0) what is
//! left of it without that charge itself. The energy is ½ Σ qᵢ qⱼ φ(rᵢ − rⱼ). Give each site its sublattice's last
//! letter, and the rest of its charge as an excess. The first part has the primitive cell's period, so only
//! the excesses need the supercell's φ.

use std::f64::consts::{PI, TAU};

use super::geometry::{
    Basis, Real, add, along, box_points, dot, inverse, length, product, real, reals, reduction, scaled, sub,
    transposed, volume,
};
use super::{Crystal, Sublattice};
use crate::error::Result;
use crate::group::periodic::superlattice::{Superlattice, minus};
use crate::job::{Cost, Job};

/// e² / 4πε₀, in eV·Å.
const COULOMB: f64 = 14.399_645_478_4;
/// Both sums end where their Gaussian is exp(−REACH²), about 10⁻¹⁴.
const REACH: f64 = 5.7;
/// About how long one value of φ takes.
const POTENTIAL_SECONDS: f64 = 1e-5;

/// φ of one lattice.
pub struct Potential {
    basis: Basis,
    to_coordinates: Basis,
    /// The inverse width of the Gaussians, which gives both sums as many terms.
    alpha: f64,
    vectors: Vec<Real>,
    /// One of each two opposite wave vectors, and their factor.
    waves: Vec<(Real, f64)>,
}

/// The vectors of a lattice that are shorter than a radius.
fn within(basis: &Basis, radius: f64) -> Vec<Real> {
    let reach = transposed(&inverse(basis)).map(|dual| (radius * length(dual)) as i64);
    let all = box_points(minus([0; 3], reach), reach).map(|own| along(real(own), basis));
    all.filter(|&own| length(own) < radius).collect()
}

impl Potential {
    pub fn new(basis: &Basis) -> Potential {
        let basis = product(&reals(&reduction(basis)), basis);
        let (size, to_coordinates) = (volume(&basis).abs(), inverse(&basis));
        let alpha = PI.sqrt() / libm::cbrt(size);
        let mut waves =
            within(&transposed(&to_coordinates).map(|dual| scaled(dual, TAU)), 2.0 * alpha * REACH);
        // They come in lexicographic order, with 0 in the middle.
        waves.truncate(waves.len() / 2);
        let wave = |k: Real| (k, 8.0 * PI / size * libm::exp(-dot(k, k) / (4.0 * alpha * alpha)) / dot(k, k));
        let vectors = within(&basis, REACH / alpha + basis.map(length).iter().sum::<f64>() / 2.0);
        Potential { basis, to_coordinates, alpha, vectors, waves: waves.into_iter().map(wave).collect() }
    }

    /// In units of the charge over 1 Å.
    pub fn at(&self, place: Real) -> f64 {
        let (alpha, place) =
            (self.alpha, sub(place, along(along(place, &self.to_coordinates).map(f64::round), &self.basis)));
        let near = |vector: &Real| match length(add(place, *vector)) {
            distance if distance < 1e-7 => -2.0 * alpha / PI.sqrt(),
            distance if alpha * distance < REACH => libm::erfc(alpha * distance) / distance,
            _ => 0.0,
        };
        let far: f64 = self.waves.iter().map(|&(k, factor)| factor * libm::cos(dot(k, place))).sum();
        self.vectors.iter().map(near).sum::<f64>() + far - PI / (alpha * alpha * volume(&self.basis).abs())
    }
}

/// What the last letters alone come to, in any supercell.
pub struct Background {
    /// That of a whole supercell.
    energy: f64,
    /// The potential at each variable point.
    potentials: Vec<f64>,
}

/// The energy of a supercell's configurations, as a polynomial in their excess charges.
pub struct Energies {
    constant: f64,
    /// For each site: the excess of each letter, and the background's potential.
    sites: Vec<(Vec<f64>, f64)>,
    /// φ between each site and those up to it.
    pairs: Vec<Vec<f64>>,
}

fn last_charge(sublattice: &Sublattice) -> f64 {
    sublattice.letters.last().and_then(|own| own.0.charge).unwrap_or(0.0)
}

impl Crystal {
    fn place(&self, point: usize) -> Real {
        along(self.symmetry.positions[point], &self.symmetry.metric.basis)
    }

    /// Also admits the [`Crystal::energies`] of so many supercells.
    pub(super) fn background(&self, supercells: usize, job: &Job) -> Result<Background> {
        self.require_charges()?;
        let (points, sites) = (self.symmetry.positions.len(), self.degree() as f64);
        let values = (points as f64).powi(2) + supercells as f64 * sites * self.variable.len() as f64;
        let cost =
            Cost { seconds: POTENTIAL_SECONDS * values, bytes: 4.0 * supercells as f64 * sites * sites };
        job.admit("the energies of this supercell", cost, "")?;
        let mut charges = vec![0.0; points];
        for own in &self.sublattices {
            own.points.iter().for_each(|&point| charges[point] = last_charge(own));
        }
        let (potential, mut potentials) = (Potential::new(&self.symmetry.metric.basis), Vec::new());
        for point in 0..points {
            job.check()?;
            // Equivalent points have one potential.
            let least = self.symmetry.least_equivalent(point);
            let from =
                |other: usize| charges[other] * potential.at(sub(self.place(point), self.place(other)));
            potentials.push(if least < point {
                potentials[least]
            } else {
                (0..points).map(from).sum::<f64>()
            });
        }
        let energy =
            charges.iter().zip(&potentials).map(|(q, v)| q * v).sum::<f64>() / 2.0 * self.volume as f64;
        Ok(Background { energy, potentials: self.variable.iter().map(|own| potentials[own.0]).collect() })
    }

    pub(super) fn energies(
        &self,
        background: &Background,
        lattice: &Superlattice,
        job: &Job,
    ) -> Result<Energies> {
        let (potential, cells) = (Potential::new(&self.basis(lattice.basis())), lattice.index());
        let residues: Vec<_> = (0..cells).map(|cell| lattice.residue(cell)).collect();
        let (mut sites, mut pairs) = (Vec::new(), Vec::new());
        for (number, &(point, sublattice)) in self.variable.iter().enumerate() {
            // φ depends on the two points, and on the difference of their cells.
            let mut by_difference = Vec::new();
            for &(other, _) in &self.variable[..=number] {
                job.check()?;
                let gap = sub(self.place(point), self.place(other));
                let value = |&cell| potential.at(add(gap, along(real(cell), &self.symmetry.metric.basis)));
                by_difference.push(residues.iter().map(value).collect::<Vec<_>>());
            }
            let own = &self.sublattices[sublattice];
            let excesses: Vec<f64> =
                own.letters.iter().map(|letter| letter.0.charge.unwrap_or(0.0) - last_charge(own)).collect();
            for &cell in &residues {
                let with = |other: usize| {
                    by_difference[other / cells][lattice.number(minus(cell, residues[other % cells]))]
                };
                pairs.push((0..=sites.len()).map(with).collect());
                sites.push((excesses.clone(), background.potentials[number]));
            }
        }
        Ok(Energies { constant: background.energy, sites, pairs })
    }
}

/// The energies of the prefixes of the last word, which the next one mostly shares.
#[derive(Default)]
pub struct Running {
    word: Vec<u32>,
    /// For each site with an excess: its number, that excess, and the energy up to there.
    terms: Vec<(usize, f64, f64)>,
}

impl Energies {
    /// A word's energy in µeV. It is the same whatever word came before.
    pub fn of(&self, word: &[u32], running: &mut Running) -> i64 {
        let Running { word: last, terms } = running;
        let same = last.iter().zip(word).take_while(|(a, b)| a == b).count();
        last.truncate(same);
        last.extend_from_slice(&word[same..]);
        while terms.pop_if(|term| term.0 >= same).is_some() {}
        let mut energy = terms.last().map_or(self.constant, |term| term.2);
        for (site, &letter) in word.iter().enumerate().skip(same) {
            let (excess, pairs) = (self.sites[site].0[letter as usize], &self.pairs[site]);
            if excess != 0.0 {
                let others: f64 = terms.iter().map(|term| term.1 * pairs[term.0]).sum();
                energy += excess * (self.sites[site].1 + excess * pairs[site] / 2.0 + others);
                terms.push((site, excess, energy));
            }
        }
        (1e6 * COULOMB * energy).round() as i64
    }
}
