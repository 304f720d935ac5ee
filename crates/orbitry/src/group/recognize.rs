//! Finds the direct factors of a generated group, and those among them that have a name.

use std::sync::Arc;

use super::orbits::orbits;
use super::random::ProductReplacement;
use super::{Group, GroupKind, Perm};
use crate::arith::number::factor;
use crate::combinat::union_find::UnionFind;
use crate::error::Result;
use crate::job::Job;

/// The least degree with a prime in the range that Jordan's theorem asks for.
const LEAST_GIANT: usize = 8;

/// A group that is the given one but for the numbering of its points.
pub struct Model {
    pub group: Arc<Group>,
    /// Takes the model's points to the given group's.
    pub renaming: Perm,
}

impl Group {
    /// For a generated group, a construction that formulas apply to, if one is found.
    pub(super) fn model(&self, job: &Job) -> Result<Option<&Model>> {
        let GroupKind::Generated { degree, .. } = self.kind else { return Ok(None) };
        super::cached(&self.model, || recognize(degree, self.generators(job)?, job)).map(Option::as_ref)
    }

    /// This group, or one with the same cycle index whose structure is known better.
    pub fn recognized(&self, job: &Job) -> Result<&Group> {
        Ok(self.model(job)?.map_or(self, |model| &model.group))
    }

    /// The direct sum of one or more groups, nested no deeper than it must be.
    pub fn sum_of(groups: &[Arc<Group>]) -> Result<Arc<Group>> {
        match groups {
            [] => Group::new(GroupKind::Trivial(0)),
            [group] => Ok(group.clone()),
            _ => {
                let (left, right) = groups.split_at(groups.len() / 2);
                Group::new(GroupKind::Sum(Group::sum_of(left)?, Group::sum_of(right)?))
            }
        }
    }
}

fn recognize(degree: usize, generators: &[Perm], job: &Job) -> Result<Option<Model>> {
    let (mut factors, mut points) = (Vec::new(), Vec::new());
    let mut local = vec![usize::MAX; degree];
    for (support, members) in components(degree, generators, job)? {
        support.iter().enumerate().for_each(|(i, &point)| local[point as usize] = i);
        let restrict = |g: &&Perm| Perm::from_fn(support.len(), |i| local[g.image(support[i]) as usize]);
        let generators: Vec<Perm> = members.iter().map(restrict).collect();
        let n = support.len();
        let transitive = orbits(n, &generators).len() == 1;
        if transitive && generators.len() == 1 {
            points.extend(generators[0].cycles()[0].iter().map(|&i| support[i as usize]));
            factors.push(Group::new(GroupKind::Cyclic(n as u64))?);
            continue;
        }
        let kind = if transitive && is_giant(n, &generators, job)? {
            let even = generators.iter().all(|generator| generator.cycle_type().is_even());
            if even { GroupKind::Alternating(n as u64) } else { GroupKind::Symmetric(n as u64) }
        } else if n == degree {
            return Ok(None);
        } else {
            GroupKind::Generated { degree: n, generators }
        };
        points.extend(support);
        factors.push(Group::new(kind)?);
    }
    if points.len() < degree {
        factors.push(Group::new(GroupKind::Trivial((degree - points.len()) as u64))?);
        points.extend((0..degree as u32).filter(|&point| local[point as usize] == usize::MAX));
    }
    let renaming = Perm::from_fn(degree, |point| points[point] as usize);
    Ok(Some(Model { group: Group::sum_of(&factors)?, renaming }))
}

/// The moved points in the finest parts such that each generator stays in one, with those generators.
fn components<'a>(
    degree: usize,
    generators: &'a [Perm],
    job: &Job,
) -> Result<Vec<(Vec<u32>, Vec<&'a Perm>)>> {
    // Two generators are joined if they move a common point.
    let mut joined = UnionFind::new(generators.len());
    let mut mover = vec![None; degree];
    for (generator, index) in generators.iter().zip(0..) {
        job.check()?;
        for point in (0..degree).filter(|&point| generator.images()[point] as usize != point) {
            joined.union(*mover[point].get_or_insert(index), index);
        }
    }
    // A component stands at its last generator, an order on which seeded samples depend.
    let mut last = vec![0; generators.len()];
    (0..generators.len()).for_each(|index| last[joined.find(index as u32) as usize] = index);
    let mut components = vec![(Vec::new(), Vec::new()); generators.len()];
    for (mover, point) in mover.into_iter().zip(0..) {
        if let Some(index) = mover {
            components[last[joined.find(index) as usize]].0.push(point);
        }
    }
    for (generator, index) in generators.iter().zip(0..) {
        components[last[joined.find(index) as usize]].1.push(generator);
    }
    components.retain(|component| !component.0.is_empty());
    Ok(components)
}

/// Whether a transitive group was proved to contain the alternating group. By Jordan's theorem, an
/// element with a cycle of prime length p, n/2 < p < n − 2, is a proof; about one in log₂ n has one.
fn is_giant(n: usize, generators: &[Perm], job: &Job) -> Result<bool> {
    if n < LEAST_GIANT {
        return Ok(false);
    }
    let mut random = ProductReplacement::new(n, generators);
    for _ in 0..40 + 10 * n.ilog2() {
        job.check()?;
        let longest = random.next().cycle_type().parts().last().map_or(1, |part| part.0);
        if (n as u64 / 2 + 1..n as u64 - 2).contains(&longest) && factor(longest) == [(longest, 1)] {
            return Ok(true);
        }
    }
    Ok(false)
}
