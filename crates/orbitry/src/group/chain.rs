//! Stabilizer chains, by the Schreier–Sims algorithm.

use std::sync::OnceLock;

use malachite::Natural;
use rand::{Rng, RngExt};

use super::Perm;
use super::random::ProductReplacement;
use crate::error::Result;
use crate::job::{Cost, Job};

const ABSENT: u32 = u32::MAX;
/// Memory is admitted each time the chain has grown by this many bytes.
const ADMITTED_STEP: usize = 1 << 24;

/// A group as a tower of point stabilizers. It is always complete: no answer depends on chance.
///
/// The points are put in an order. A level's group is the stabilizer of all points before its base
/// point, and points that their predecessors' stabilizer fixes have no level. Each element is, in one
/// way, a product t_last ⋯ t_1 t_0 with t_i in the transversal of level i.
#[derive(Debug, Clone)]
pub struct StabChain {
    /// Every point, in the order in which they are stabilized.
    points: Vec<u32>,
    strong: Vec<(Perm, Perm)>,
    levels: Vec<Level>,
    admitted: usize,
}

/// One step of a [`StabChain`].
#[derive(Debug, Clone)]
pub struct Level {
    /// The base point's position in the order of the points.
    rank: usize,
    /// Positions among the strong generators.
    generators: Vec<usize>,
    orbit: Vec<u32>,
    position: Vec<u32>,
    to_base: Vec<Perm>,
    from_base: OnceLock<Vec<Perm>>,
    /// For each point of the orbit, the number of generators whose Schreier generators are known to sift.
    verified: Vec<usize>,
}

impl Level {
    fn new(degree: usize, base: u32, rank: usize) -> Level {
        let mut position = vec![ABSENT; degree];
        position[base as usize] = 0;
        Level {
            rank,
            generators: Vec::new(),
            orbit: vec![base],
            position,
            to_base: vec![Perm::identity(degree)],
            from_base: OnceLock::new(),
            verified: vec![0],
        }
    }

    pub fn base(&self) -> u32 {
        self.orbit[0]
    }

    /// The base point's orbit under this level's group, beginning with the base point.
    pub fn orbit(&self) -> &[u32] {
        &self.orbit
    }

    /// A point's position in the orbit.
    #[inline]
    pub fn position(&self, point: u32) -> Option<usize> {
        let position = self.position[point as usize];
        (position != ABSENT).then_some(position as usize)
    }

    /// Entry i takes the base point to point i of the orbit. The first is the identity.
    pub fn transversal(&self) -> &[Perm] {
        self.from_base.get_or_init(|| self.to_base.iter().map(Perm::inverse).collect())
    }

    /// The inverses of [`Level::transversal`].
    pub fn inverse_transversal(&self) -> &[Perm] {
        &self.to_base
    }
}

impl StabChain {
    /// The chain of the group with these generators. The points of `base`, all different, are stabilized
    /// first, and then the others in increasing order: so an empty `base` gives the base 0, 1, 2, ….
    pub fn new(degree: usize, generators: &[Perm], base: &[u32], job: &Job) -> Result<StabChain> {
        let mut chain = StabChain::unverified(degree, generators, base, job)?;
        chain.verify(job)?;
        Ok(chain)
    }

    /// As [`StabChain::new`], but faster, for a group whose order is known: reaching it is the proof.
    pub fn with_order(
        degree: usize,
        generators: &[Perm],
        base: &[u32],
        order: &Natural,
        job: &Job,
    ) -> Result<StabChain> {
        let mut chain = StabChain::unverified(degree, generators, base, job)?;
        let mut random = ProductReplacement::new(degree, generators);
        let mut idle = 0;
        while chain.order() != *order {
            idle = if chain.absorb(random.next(), job)? { 0 } else { idle + 1 };
            if idle > 64 {
                chain.verify(job)?;
                break;
            }
        }
        debug_assert_eq!(chain.order(), *order);
        Ok(chain)
    }

    fn unverified(degree: usize, generators: &[Perm], base: &[u32], job: &Job) -> Result<StabChain> {
        let mut chain = StabChain::trivial(degree, base);
        generators.iter().try_for_each(|generator| chain.absorb(generator.clone(), job).map(drop))?;
        Ok(chain)
    }

    pub(super) fn trivial(degree: usize, base: &[u32]) -> StabChain {
        let mut is_listed = vec![false; degree];
        base.iter().for_each(|&point| is_listed[point as usize] = true);
        let others = (0..degree as u32).filter(|&point| !is_listed[point as usize]);
        let points = base.iter().copied().chain(others).collect();
        StabChain { points, strong: Vec::new(), levels: Vec::new(), admitted: ADMITTED_STEP }
    }

    pub fn degree(&self) -> usize {
        self.points.len()
    }

    /// The levels, from the whole group down. Each has an orbit of two or more points.
    pub fn levels(&self) -> &[Level] {
        &self.levels
    }

    /// Generators of the group at this level; none past the last level.
    pub fn generators(&self, level: usize) -> impl Iterator<Item = &Perm> {
        self.levels.get(level).into_iter().flat_map(|level| &level.generators).map(|&i| &self.strong[i].0)
    }

    pub fn order(&self) -> Natural {
        self.levels.iter().map(|level| Natural::from(level.orbit.len())).product()
    }

    /// About how much memory the chain takes.
    pub(super) fn bytes(&self) -> usize {
        self.levels.iter().map(|level| level.orbit.len() + 3).sum::<usize>() * (4 * self.degree() + 32)
    }

    pub fn contains(&self, perm: &Perm) -> bool {
        perm.degree() == self.degree() && self.sift(perm.clone(), 0).is_identity()
    }

    /// An exactly uniform element.
    pub fn random(&self, rng: &mut (impl Rng + ?Sized)) -> Perm {
        self.random_from(0, rng)
    }

    /// An exactly uniform element of the group at this level.
    pub(super) fn random_from(&self, level: usize, rng: &mut (impl Rng + ?Sized)) -> Perm {
        let mut element = Perm::identity(self.degree());
        for level in &self.levels[level..] {
            element.then(&level.to_base[rng.random_range(0..level.orbit.len())]);
        }
        element
    }

    /// Every element once, the identity first, at about one product each.
    pub fn elements(&self) -> impl Iterator<Item = Perm> + '_ {
        self.elements_from(0)
    }

    /// The elements of the group at this level.
    pub(super) fn elements_from(&self, level: usize) -> impl Iterator<Item = Perm> + '_ {
        let levels = &self.levels[level..];
        let mut digits = vec![0; levels.len()];
        // Entry i is the product of the factors that the first i digits choose.
        let mut products = vec![Perm::identity(self.degree()); levels.len() + 1];
        let mut started = false;
        std::iter::from_fn(move || {
            if std::mem::replace(&mut started, true) {
                let i = (0..digits.len()).rfind(|&i| digits[i] + 1 < levels[i].orbit.len())?;
                digits[i] += 1;
                digits[i + 1..].fill(0);
                let product = &products[i] * &levels[i].to_base[digits[i]];
                products[i + 1..].fill(product);
            }
            products.last().cloned()
        })
    }

    /// Divides by transversal elements, from this level on, for as long as there is one.
    fn sift(&self, mut perm: Perm, from: usize) -> Perm {
        for level in &self.levels[from..] {
            match level.position(perm.image(level.base())) {
                Some(0) => {}
                Some(position) => perm.then(&level.to_base[position]),
                None => break,
            }
        }
        perm
    }

    /// Makes `element` a member, and tells whether it was new. The chain may be left incomplete.
    pub(super) fn absorb(&mut self, element: Perm, job: &Job) -> Result<bool> {
        job.check()?;
        let residue = self.sift(element, 0);
        Ok(self.insert(residue, 0, job)?.is_some())
    }

    /// Adds a residue to the levels from `from` to the one whose base point it moves, and returns that.
    fn insert(&mut self, residue: Perm, from: usize, job: &Job) -> Result<Option<usize>> {
        let Some(rank) = self.points.iter().position(|&point| residue.image(point) != point) else {
            return Ok(None);
        };
        let last = self.levels.partition_point(|level| level.rank < rank);
        if self.levels.get(last).is_none_or(|level| level.rank != rank) {
            let mut level = Level::new(self.degree(), self.points[rank], rank);
            level.generators = self.levels.get(last).map_or(Vec::new(), |below| below.generators.clone());
            self.levels.insert(last, level);
        }
        let inverse = residue.inverse();
        self.strong.push((residue, inverse));
        for level in from..=last {
            self.levels[level].generators.push(self.strong.len() - 1);
            self.close_orbit(level, job)?;
        }
        Ok(Some(last))
    }

    /// Extends a level's orbit and transversal after it has gained a generator.
    fn close_orbit(&mut self, index: usize, job: &Job) -> Result<()> {
        let level = &mut self.levels[index];
        let known = level.orbit.len();
        let mut edges = Vec::new();
        let mut next = 0;
        while let Some(&point) = level.orbit.get(next) {
            let first = if next < known { level.generators.len() - 1 } else { 0 };
            for &generator in &level.generators[first..] {
                let image = self.strong[generator].0.image(point);
                if level.position[image as usize] == ABSENT {
                    level.position[image as usize] = level.orbit.len() as u32;
                    level.orbit.push(image);
                    edges.push((next, generator));
                }
            }
            next += 1;
        }
        if edges.is_empty() {
            return Ok(());
        }
        // Callers may ask for the transversals in both directions.
        let bytes = 2 * self.bytes();
        if bytes > self.admitted {
            job.admit("this group's stabilizer chain", Cost { seconds: 0.0, bytes: bytes as f64 }, "")?;
            self.admitted = bytes + ADMITTED_STEP;
        }
        let level = &mut self.levels[index];
        for (parent, generator) in edges {
            job.check()?;
            level.to_base.push(&self.strong[generator].1 * &level.to_base[parent]);
        }
        level.verified.resize(level.orbit.len(), 0);
        level.from_base = OnceLock::new();
        Ok(())
    }

    /// Completes the chain: by Schreier's lemma it is complete once every Schreier generator sifts.
    pub(super) fn verify(&mut self, job: &Job) -> Result<()> {
        let mut unverified = self.levels.len();
        while let Some(index) = unverified.checked_sub(1) {
            unverified = self.verify_level(index, job)?.map_or(index, |changed| changed + 1);
        }
        Ok(())
    }

    /// Sifts a level's Schreier generators until one is new, and returns the lowest level that it changed.
    fn verify_level(&mut self, index: usize, job: &Job) -> Result<Option<usize>> {
        for position in 0..self.levels[index].orbit.len() {
            let level = &self.levels[index];
            let pending = level.verified[position]..level.generators.len();
            if pending.is_empty() {
                continue;
            }
            let from_base = level.to_base[position].inverse();
            for i in pending {
                job.check()?;
                self.levels[index].verified[position] = i + 1;
                let generator = &self.strong[self.levels[index].generators[i]].0;
                let residue = self.sift(&from_base * generator, index);
                if let Some(changed) = self.insert(residue, index + 1, job)? {
                    return Ok(Some(changed));
                }
            }
        }
        Ok(None)
    }
}
