//! Generators of the groups that are given by name or by construction.

use super::action::{on_blocks, on_masks, on_pairs, on_subsets, on_tuples};
use super::{Group, GroupKind, Perm};
use crate::error::{Error, Result};
use crate::job::{Cost, Job};

/// The largest degree at which permutations are written out. Formulas go further.
const MAX_EXPLICIT_DEGREE: u64 = 100_000_000;

impl Group {
    /// The degree, if permutations of that many points may be written out.
    pub fn explicit_degree(&self) -> Result<usize> {
        if self.degree > MAX_EXPLICIT_DEGREE {
            return Err(Error::refused(format!(
                "this needs permutations of {} points written out, and the limit is {MAX_EXPLICIT_DEGREE}",
                self.degree
            )));
        }
        Ok(self.degree as usize)
    }

    /// Generators on all the points, none of them the identity.
    pub fn generators(&self, job: &Job) -> Result<&[Perm]> {
        let generators = super::cached(&self.generators, || {
            let degree = self.explicit_degree()?;
            let mut generators = if degree < 2 { Vec::new() } else { self.make_generators(degree, job)? };
            generators.retain(|generator| !generator.is_identity());
            generators.dedup();
            Ok(generators)
        });
        generators.map(Vec::as_slice)
    }

    fn make_generators(&self, n: usize, job: &Job) -> Result<Vec<Perm>> {
        let admit = |count: usize| {
            let points = count as f64 * n as f64;
            job.admit("this group's generators", Cost { seconds: 1e-8 * points, bytes: 4.0 * points }, "")
        };
        let induced = |group: &Group, action: &dyn Fn(&Perm) -> Perm| -> Result<Vec<Perm>> {
            let generators = group.generators(job)?;
            admit(generators.len())?;
            generators.iter().map(|generator| job.check().map(|()| action(generator))).collect()
        };
        let identity = |group: &Group| Perm::identity(group.degree as usize);
        Ok(match &self.kind {
            GroupKind::Generated { generators, .. } => generators.clone(),
            GroupKind::Trivial(_) => Vec::new(),
            GroupKind::Cyclic(_) => vec![rotation(n, 1)],
            GroupKind::Dihedral(_) => vec![rotation(n, 1), Perm::from_fn(n, |i| n - 1 - i)],
            GroupKind::Alternating(2) => Vec::new(),
            GroupKind::Alternating(_) => {
                let fixed = 1 - n % 2;
                vec![
                    Perm::identity(fixed).beside(&rotation(n - fixed, 1)),
                    Perm::from_cycles(n, &[[0, 1, 2]]),
                ]
            }
            GroupKind::Symmetric(_) => symmetric(n),
            &GroupKind::Torus { rows, columns } => {
                let shift = |down, right| {
                    on_pairs(&rotation(rows as usize, down), &rotation(columns as usize, right))
                };
                vec![shift(0, 1), shift(1, 0)]
            }
            &GroupKind::Hypercube(d) => {
                let flip = on_masks(&Perm::identity(d as usize), 1);
                symmetric(d as usize).iter().map(|axes| on_masks(axes, 0)).chain([flip]).collect()
            }
            GroupKind::Named(named) => named.generators(job)?,
            GroupKind::Sum(g, h) => {
                let mut generators = induced(g, &|a| a.beside(&identity(h)))?;
                generators.extend(induced(h, &|b| identity(g).beside(b))?);
                generators
            }
            GroupKind::Product(g, h) => {
                let mut generators = induced(g, &|a| on_pairs(a, &identity(h)))?;
                generators.extend(induced(h, &|b| on_pairs(&identity(g), b))?);
                generators
            }
            GroupKind::Wreath(g, h) => {
                let size = g.degree as usize;
                let mut generators = induced(h, &|top| on_blocks(size, top, |_| None))?;
                let orbits = super::orbits::orbits(h.degree as usize, h.generators(job)?);
                admit(orbits.len() * g.generators(job)?.len())?;
                for orbit in orbits {
                    let first = orbit[0] as usize;
                    generators.extend(induced(g, &|a| {
                        on_blocks(size, &identity(h), |i| (i == first).then_some(a))
                    })?);
                }
                generators
            }
            GroupKind::OnSubsets(g, None) => induced(g, &|a| on_masks(a, 0))?,
            GroupKind::OnSubsets(g, Some(k)) => induced(g, &|a| on_subsets(a, *k as usize))?,
            GroupKind::OnTuples(g, k) => induced(g, &|a| on_tuples(a, *k))?,
        })
    }
}

pub(super) fn rotation(n: usize, steps: usize) -> Perm {
    Perm::from_fn(n, |i| (i + steps) % n)
}

fn symmetric(n: usize) -> Vec<Perm> {
    if n < 2 { Vec::new() } else { vec![rotation(n, 1), Perm::from_cycles(n, &[[0, 1]])] }
}
