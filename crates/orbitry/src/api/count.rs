//! The `count` verb.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Mod;

use super::{Family, Instance, Integer, Query};
use crate::arith::weight::{Monomial, Weight};
use crate::error::{Error, Result};
use crate::job::Job;
use crate::species::Wanted;

/// A table of counts.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// The markers in order of first appearance; for an inventory, the colors.
    pub markers: Vec<String>,
    /// By increasing size, then exponents. With markers, only the nonzero counts have a row,
    /// whatever they are modulo a number.
    pub rows: Vec<Count>,
}

/// One row of [`Counts`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Count {
    /// The size that was asked for; for a family of fixed size, its number of points.
    pub size: u64,
    /// The exponent of each marker.
    pub exponents: Vec<u64>,
    /// The number of structures, which is negative for some differences.
    pub value: Integer,
}

impl Family {
    /// The number of structures of each size, split by the markers if the program has any.
    ///
    /// ```
    /// use orbitry::{Family, Job, Query};
    ///
    /// let by_cycles = Family::parse("Set(Mark(u)*Cyc)")?;
    /// let counts = by_cycles.count(&Query::new().size(4).labeled(true), &Job::new())?;
    /// let row: Vec<_> = counts.rows.iter().map(|row| (row.exponents[0], row.value.to_u64())).collect();
    /// assert_eq!(row, [(1, Some(6)), (2, Some(11)), (3, Some(6)), (4, Some(1))]);
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn count(&self, query: &Query, job: &Job) -> Result<Counts> {
        let (labeled, modulus) = (query.is_labeled(self), query.modulus()?);
        let modulus = modulus.as_ref();
        let mut markers = Vec::new();
        let rows = self.run(job, || {
            query.gather(self, job, |instance, sizes, job| {
                let (first, mut counted) = (*sizes.start(), sizes.clone());
                let (species, root) = match instance {
                    Instance::Coloring(coloring) => {
                        query.exponents_of(&[])?;
                        let count = Weight::constant(coloring.count(labeled, modulus, job)?);
                        return rows(first, [count], 0, modulus);
                    }
                    Instance::Crystal(crystal) => {
                        query.exponents_of(&[])?;
                        return rows(first, [Weight::constant(crystal.count(labeled, job)?)], 0, modulus);
                    }
                    Instance::Species(species, root) => (species, root),
                    Instance::Group(group) => {
                        if self.uses_size() {
                            counted = group.degree()..=group.degree();
                        }
                        Instance::species_of(&group)?
                    }
                };
                let all = &species.system().markers;
                let exponents = query.exponents_of(all)?;
                let is_shown = |marker: &usize| query.fixed.iter().all(|fixed| fixed.0 != all[*marker]);
                let shown: Vec<usize> = (0..all.len()).filter(is_shown).collect();
                markers = shown.iter().map(|&marker| all[marker].clone()).collect();
                // With markers, the true counts decide which rows there are.
                let keeps_support = modulus.is_some() && !shown.is_empty();
                let wanted = Wanted { labeled, modulus, keeps_support, exponents: &exponents };
                let mut counts = species.count_within(root, counted, wanted, job)?;
                if shown.len() < all.len() {
                    let project = |term: (Monomial, _)| {
                        (Monomial::new(shown.iter().map(|&m| term.0.exponent(m))), term.1)
                    };
                    counts =
                        counts.into_iter().map(|count| count.into_terms().map(project).collect()).collect();
                }
                rows(first, counts, markers.len(), modulus)
            })
        })?;
        Ok(Counts { markers, rows })
    }

    /// The number of colorings with each content. The result's markers are the colors.
    ///
    /// ```
    /// use orbitry::{Family, Job, Query};
    ///
    /// let dice = Family::parse("Colorings(Faces(Cube), [red, blue])")?.inventory(&Query::new(), &Job::new())?;
    /// assert_eq!(dice.markers, ["red", "blue"]);
    /// assert_eq!((&dice.rows[3].exponents[..], dice.rows[3].value.to_u64()), (&[3, 3][..], Some(2)));
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn inventory(&self, query: &Query, job: &Job) -> Result<Counts> {
        let (labeled, modulus) = (query.is_labeled(self), query.modulus()?);
        query.require_all_exponents("an inventory")?;
        let mut markers: Vec<String> = Vec::new();
        let mut rows = self.run(job, || {
            query.gather(self, job, |instance, sizes, job| {
                if let Instance::Crystal(crystal) = &instance {
                    let (names, table) = crystal.inventory(labeled, job)?;
                    // At some sizes a sublattice may lack a species.
                    markers.extend(names.iter().filter(|name| !markers.contains(name)).cloned().collect::<Vec<_>>());
                    let term = |(amounts, count): (Vec<u64>, Natural)| {
                        let amount = |marker| names.iter().position(|own| own == marker).map_or(0, |i| amounts[i]);
                        (Monomial::new(markers.iter().map(amount)), count.into())
                    };
                    let weight: Weight = table.into_iter().map(term).collect();
                    let weights = (!weight.is_zero()).then_some(weight);
                    return rows(*sizes.start(), weights, markers.len(), modulus.as_ref());
                }
                let Instance::Coloring(coloring) = instance else {
                    let help = "write `Colorings(G, k)`; a species is split by its markers, as in `Set(Mark(u)*Cyc)`";
                    return Err(Error::input("only a coloring has an inventory").help(help));
                };
                let inventory = coloring.inventory(labeled, job)?;
                if coloring.colors() > markers.len() as u64 {
                    let numbered = || (1..=coloring.colors()).map(|color| format!("c{color}")).collect();
                    markers = coloring.names().map_or_else(numbered, <[String]>::to_vec);
                }
                rows(*sizes.start(), [inventory], coloring.colors() as usize, modulus.as_ref())
            })
        })?;
        rows.iter_mut().for_each(|row| row.exponents.resize(markers.len(), 0));
        Ok(Counts { markers, rows })
    }
}

/// The rows for the weights of consecutive sizes.
fn rows(
    first: u64,
    weights: impl IntoIterator<Item = Weight>,
    markers: usize,
    modulus: Option<&Natural>,
) -> Result<Vec<Count>> {
    let modulus = modulus.map(malachite::Integer::from);
    let mut rows = Vec::new();
    for (size, weight) in (first..).zip(weights) {
        if markers == 0 && weight.is_zero() {
            rows.push(Count { size, exponents: Vec::new(), value: Integer::default() });
        }
        for (monomial, value) in weight.into_terms() {
            let exponents = super::exponents(&monomial, markers)?;
            let value = if let Some(modulus) = &modulus { value.mod_op(modulus) } else { value };
            rows.push(Count { size, exponents, value: Integer(value) });
        }
    }
    Ok(rows)
}
