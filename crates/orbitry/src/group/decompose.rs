//! Direct sums, direct products and wreath products that are given by bare generators.
//!
//! A group's orbits and blocks show a construction that contains it. The two are equal if a stabilizer chain
//! from random elements, whose order is a lower bound, reaches the order of the construction.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::orbits::orbits;
use super::random::ProductReplacement;
use super::{Group, GroupKind, Perm, StabChain};
use crate::combinat::union_find::UnionFind;
use crate::error::Result;
use crate::job::Job;

/// Fewer points or a shorter base leave little to gain, and more points make the search slow.
const DEGREES: RangeInclusive<usize> = 16..=1000;
const LONG_BASE: usize = 10;
const MAX_SYSTEMS: usize = 6;
/// The chain is taken to be complete once it has held so many random elements in a row.
const IDLE_ELEMENTS: u32 = 40;

/// For each point the number of its block, from 0 in order of first appearance.
type Blocks = Vec<usize>;

impl Group {
    /// For a generated group with a long base, a construction that differs from it only in the numbering of the points.
    pub fn decomposed(&self, job: &Job) -> Result<Option<Arc<Group>>> {
        let GroupKind::Generated { degree, ref generators } = self.kind else { return Ok(None) };
        if !DEGREES.contains(&degree) {
            return Ok(None);
        }
        let candidates = constructions(degree, generators, job)?;
        if candidates.is_empty() {
            return Ok(None);
        }
        let (mut chain, mut random) =
            (StabChain::trivial(degree, &[]), ProductReplacement::new(degree, generators));
        let mut idle = 0;
        while idle < IDLE_ELEMENTS {
            idle = if chain.absorb(random.next(), job)? { 0 } else { idle + 1 };
        }
        for candidate in candidates.into_iter().filter(|_| chain.levels().len() >= LONG_BASE) {
            if *candidate.order(job)? == chain.order() {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }
}

fn generated(degree: usize, generators: impl Iterator<Item = Perm>) -> Result<Arc<Group>> {
    let mut generators: Vec<Perm> = generators.filter(|generator| !generator.is_identity()).collect();
    generators.sort_unstable_by(|a, b| a.images().cmp(b.images()));
    generators.dedup();
    Group::new(GroupKind::Generated { degree, generators })
}

/// Constructions that contain the group, but for the numbering of the points.
fn constructions(degree: usize, generators: &[Perm], job: &Job) -> Result<Vec<Arc<Group>>> {
    let orbits = orbits(degree, generators);
    if orbits.len() > 1 {
        let position = positions(degree, &orbits);
        let on_orbit = |orbit: &Vec<u32>| {
            let restricted = |g: &Perm| Perm::from_fn(orbit.len(), |i| position[g.image(orbit[i]) as usize]);
            generated(orbit.len(), generators.iter().map(restricted))
        };
        return Ok(vec![Group::sum_of(&orbits.iter().map(on_orbit).collect::<Result<Vec<_>>>()?)?]);
    }
    let mut systems: Vec<Blocks> = Vec::new();
    for point in 1..degree as u32 {
        job.check()?;
        let blocks = finest_blocks(degree, generators, point);
        if blocks.contains(&1) && !systems.contains(&blocks) && systems.len() < MAX_SYSTEMS {
            systems.push(blocks);
        }
    }
    let (mut found, mut quotients) = (Vec::new(), Vec::<Arc<Group>>::new());
    for blocks in &systems {
        let members = carried_blocks(blocks, generators);
        let position = positions(degree, &members);
        let across =
            |g: &Perm| Perm::from_fn(members.len(), |block| blocks[g.image(members[block][0]) as usize]);
        let within =
            |g: &Perm, block: &[u32]| Perm::from_fn(block.len(), |i| position[g.image(block[i]) as usize]);
        let inside = generators.iter().flat_map(|g| members.iter().map(move |block| within(g, block)));
        let quotient = generated(members.len(), generators.iter().map(across))?;
        found.push(Group::new(GroupKind::Wreath(generated(members[0].len(), inside)?, quotient.clone()))?);
        // Two systems are the rows and the columns of a table if each block of one meets each of the other once.
        for (columns, on_columns) in systems.iter().zip(&quotients) {
            let meets_once = members[0][1..].iter().all(|&point| columns[point as usize] != 0);
            if meets_once && on_columns.degree() == members[0].len() as u64 {
                found.push(Group::new(GroupKind::Product(quotient.clone(), on_columns.clone()))?);
            }
        }
        quotients.push(quotient);
    }
    Ok(found)
}

/// Each point's position in its part.
fn positions(degree: usize, parts: &[Vec<u32>]) -> Vec<usize> {
    let mut position = vec![0; degree];
    parts
        .iter()
        .flat_map(|part| part.iter().enumerate())
        .for_each(|(i, &point)| position[point as usize] = i);
    position
}

/// The finest invariant partition that joins 0 and `point` (Atkinson, "An algorithm for finding the blocks of a
/// permutation group", 1975).
fn finest_blocks(degree: usize, generators: &[Perm], point: u32) -> Blocks {
    let (mut joined, mut pairs) = (UnionFind::new(degree), vec![(0, point)]);
    while let Some((a, b)) = pairs.pop() {
        if joined.union(a, b) {
            pairs.extend(generators.iter().map(|g| (g.image(a), g.image(b))));
        }
    }
    let (mut numbers, mut fresh) = (vec![None; degree], 0..);
    let mut number =
        |point| *numbers[joined.find(point) as usize].get_or_insert_with(|| fresh.next().unwrap_or(0));
    (0..degree as u32).map(&mut number).collect()
}

/// The points of each block, in the order in which some element of the group carries the first block to it.
fn carried_blocks(blocks: &Blocks, generators: &[Perm]) -> Vec<Vec<u32>> {
    let first: Vec<u32> = (0..).zip(blocks).filter(|pair| *pair.1 == 0).map(|pair| pair.0).collect();
    let (mut members, mut pending) = (vec![Vec::new(); blocks.len() / first.len()], vec![first]);
    while let Some(block) = pending.pop() {
        let place = &mut members[blocks[block[0] as usize]];
        if place.is_empty() {
            pending.extend(generators.iter().map(|g| block.iter().map(|&point| g.image(point)).collect()));
            *place = block;
        }
    }
    members
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::group::GroupKind::*;
    use crate::group::tests::group;

    #[test]
    fn a_construction_is_found_from_mixed_and_renumbered_generators() {
        let job = Job::new();
        let [a, b, c] = [Symmetric(3), Symmetric(10), Dihedral(4)].map(group);
        let cases = [
            Wreath(a.clone(), b.clone()),
            Wreath(c.clone(), group(Cyclic(6))),
            Product(c.clone(), group(Symmetric(12))),
            Sum(b.clone(), group(Alternating(9))),
        ];
        for kind in cases {
            let built = group(kind);
            let degree = built.degree() as usize;
            let renumbering = Perm::from_fn(degree, |point| (7 * point + 2) % degree);
            let mut random = ProductReplacement::new(degree, built.generators(&job).unwrap());
            let bare = generated(degree, (0..12).map(|_| random.next().conjugate(&renumbering))).unwrap();
            let found = bare.decomposed(&job).unwrap().unwrap_or_else(|| panic!("{:?}", built.kind()));
            assert_eq!(found.cycle_index(&job).unwrap(), built.cycle_index(&job).unwrap());
        }
        // The diagonal has the orbits of a sum, but not its order.
        let twice = group(Symmetric(12)).generators(&job).unwrap().to_vec().into_iter().map(|g| g.beside(&g));
        assert!(generated(24, twice).unwrap().decomposed(&job).unwrap().is_none());
    }
}
