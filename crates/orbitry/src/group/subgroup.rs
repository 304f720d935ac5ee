//! The subgroup that keeps a labeling of some points, by backtracking.

use std::sync::Arc;

use super::{Group, GroupKind, Level, Perm, StabChain};
use crate::error::Result;
use crate::job::Job;

impl Group {
    /// Whether a permutation of its points is an element. The commonest groups need no chain for that.
    pub fn contains(&self, perm: &Perm, job: &Job) -> Result<bool> {
        let (n, images) = (perm.degree(), perm.images());
        let steps_by =
            |step: usize| images.windows(2).all(|pair| (pair[0] as usize + step) % n == pair[1] as usize);
        Ok(match self.kind {
            _ if n < 2 => true,
            GroupKind::Cyclic(_) => steps_by(1),
            GroupKind::Dihedral(_) => steps_by(1) || steps_by(n - 1),
            GroupKind::Alternating(_) => perm.cycle_type().is_even(),
            GroupKind::Symmetric(_) => true,
            _ => self.chain(job)?.contains(perm),
        })
    }

    /// The elements that take each of the last `labels.len()` points, which the group must permute among
    /// themselves, to a point with the same label.
    pub fn preserving(&self, labels: &[u32], job: &Job) -> Result<Arc<Group>> {
        let degree = self.explicit_degree()?;
        let first = (degree - labels.len()) as u32;
        let base: Vec<u32> = (first..degree as u32).collect();
        let chain = StabChain::with_order(degree, self.generators(job)?, &base, self.order(job)?, job)?;
        let levels = &chain.levels()[..chain.levels().partition_point(|level| level.base() >= first)];
        let search = Backtrack { levels, first, labels, job };
        let mut generators: Vec<Perm> = chain.generators(levels.len()).cloned().collect();
        for (depth, level) in levels.iter().enumerate().rev() {
            // Points in one orbit of the subgroup found so far are all reached, or none is.
            let mut decided = vec![false; degree];
            spread(&mut decided, level.base(), &generators);
            for (&point, element) in level.orbit().iter().zip(level.transversal()) {
                if !decided[point as usize] {
                    let found = search.extend(depth, element.clone())?;
                    let seed = if found.is_some() { level.base() } else { point };
                    generators.extend(found);
                    spread(&mut decided, seed, &generators);
                }
            }
        }
        Group::new(GroupKind::Generated { degree, generators })
    }
}

/// Marks the orbit of a point.
fn spread(marks: &mut [bool], point: u32, generators: &[Perm]) {
    let mut seen = vec![false; marks.len()];
    let mut pending = vec![point];
    while let Some(point) = pending.pop() {
        marks[point as usize] = true;
        let images = generators.iter().map(|generator| generator.image(point));
        pending.extend(images.filter(|&image| !std::mem::replace(&mut seen[image as usize], true)));
    }
}

struct Backtrack<'a> {
    /// The levels whose base points have labels.
    levels: &'a [Level],
    /// The first point that has a label.
    first: u32,
    labels: &'a [u32],
    job: &'a Job,
}

impl Backtrack<'_> {
    /// An element that keeps the labels, and agrees with `element` on the base points up to this depth.
    fn extend(&self, depth: usize, element: Perm) -> Result<Option<Perm>> {
        let label = |point: u32| self.labels[(point - self.first) as usize];
        let mut pending = vec![(depth, element)];
        while let Some((depth, element)) = pending.pop() {
            self.job.check()?;
            let next = self.levels.get(depth + 1);
            let settled = self.levels[depth].base()..next.map_or(element.degree() as u32, Level::base);
            if settled.into_iter().any(|point| label(element.image(point)) != label(point)) {
                continue;
            }
            let Some(next) = next else { return Ok(Some(element)) };
            for (&point, factor) in next.orbit().iter().zip(next.transversal()) {
                if label(element.image(point)) == label(next.base()) {
                    pending.push((depth + 1, factor * &element));
                }
            }
        }
        Ok(None)
    }
}
