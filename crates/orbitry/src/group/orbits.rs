//! Orbits on points, and on tuples of different points.

use super::{Group, GroupKind, Perm};
use crate::error::Result;
use crate::job::{Cost, Job};

/// The orbits, each in increasing order, by increasing least point.
pub fn orbits(degree: usize, generators: &[Perm]) -> Vec<Vec<u32>> {
    let mut seen = vec![false; degree];
    let mut orbits = Vec::new();
    for start in 0..degree {
        if std::mem::replace(&mut seen[start], true) {
            continue;
        }
        let mut orbit = vec![start as u32];
        let mut next = 0;
        while let Some(&point) = orbit.get(next) {
            let images = generators.iter().map(|generator| generator.image(point));
            orbit.extend(images.filter(|&image| !std::mem::replace(&mut seen[image as usize], true)));
            next += 1;
        }
        orbit.sort_unstable();
        orbits.push(orbit);
    }
    orbits
}

impl Group {
    /// The orbits, as [`orbits`] gives them.
    pub fn orbits(&self, job: &Job) -> Result<Vec<Vec<u32>>> {
        let degree = self.explicit_degree()?;
        job.admit("this group's orbits", Cost { seconds: 0.0, bytes: 120.0 * degree as f64 }, "")?;
        Ok(orbits(degree, self.generators(job)?))
    }

    /// The largest k, at most the degree, such that any k different points can be taken to any others.
    pub fn transitivity(&self, job: &Job) -> Result<u64> {
        use GroupKind::*;
        let n = self.degree;
        let at_most_one =
            |parts: &[&Group]| parts.iter().try_fold(1, |k, part| Ok(k.min(part.transitivity(job)?)));
        match &self.recognized(job)?.kind {
            _ if n < 2 => Ok(n),
            Symmetric(_) => Ok(n),
            Alternating(_) => Ok(n - 2),
            Sum(g, _) | Product(g, _) | Wreath(g, _) if g.degree == n => g.transitivity(job),
            Sum(_, h) | Product(_, h) | Wreath(_, h) if h.degree == n => h.transitivity(job),
            OnSubsets(g, Some(_)) | OnTuples(g, _) if g.degree == n => g.transitivity(job),
            Product(g, h) | Wreath(g, h) => at_most_one(&[g, h]),
            Trivial(_) | Sum(..) | OnSubsets(_, None) | OnTuples(..) => Ok(0),
            _ if self.orbits(job)?.len() > 1 => Ok(0),
            // Pairs of points here differ in distance, or in the size of their intersection.
            Cyclic(4..) | Dihedral(4..) | Hypercube(2..) | OnSubsets(..) => Ok(1),
            Torus { .. } if n > 2 => Ok(1),
            _ => {
                let levels = self.chain(job)?.levels().iter().zip(0..);
                let k = levels.take_while(|(level, i)| level.orbit().len() as u64 == n - i).count() as u64;
                Ok(if k == n - 1 { n } else { k })
            }
        }
    }
}
