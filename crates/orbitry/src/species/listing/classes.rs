//! One labeled skeleton from each isomorphism class, those that `PowerSet` cancels included.
//!
//! The classes of F >< G are, for each class of F and each of G, the double cosets of their automorphism
//! groups. Those of F @ G are, for each class of F, the double cosets of its automorphism group and of the
//! symmetric group as it acts on the structures of G.

use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Factorial;
use malachite::base::num::basic::traits::{One, Zero};
use rustc_hash::FxHashSet;

use super::arrange::Arranger;
use super::canonical::Labeling;
use super::degree::Degree;
use super::grammar::Skeleton;
use super::skeletons::{functor, sides};
use super::split::Ground;
use super::structures::Source;
use super::term::{Kind, Term};
use super::words::{Words, least_image};
use super::{Engine, deeper};
use crate::error::Result;
use crate::group::{Group, GroupKind, Perm, orbits};
use crate::species::system::{NodeId, Primitive};

#[derive(Clone)]
pub enum Classes {
    /// The rule's unlabeled structures from a position on.
    Ranked {
        id: NodeId,
        degree: Degree,
        next: Natural,
    },
    /// The labeled skeletons from a position on that are the first of their classes.
    Sifted {
        id: NodeId,
        degree: Degree,
        next: Natural,
    },
    Listed {
        source: Source,
        degree: Degree,
        next: u64,
    },
    Single(Option<Term>),
    Pairs(Box<Pairs>),
    Functor(Box<Functor>),
}

/// The classes of a Cartesian or an arithmetic product.
#[derive(Clone)]
pub struct Pairs {
    ids: [NodeId; 2],
    is_grid: bool,
    /// The degrees still to come, the current one last.
    degrees: Vec<[Degree; 2]>,
    lefts: Option<Classes>,
    /// A left side, and the right sides still to come for it.
    left: Option<(Arc<Side>, Classes)>,
    /// The side that stays, its position, and the ways to put the other beside it.
    cosets: Option<(Term, usize, Cosets)>,
}

#[derive(Clone)]
pub struct Functor {
    size: u32,
    points: Arc<[Term]>,
    group: Arc<Group>,
    outer: Classes,
    cosets: Option<Cosets>,
}

/// A skeleton with its automorphisms.
struct Side {
    skeleton: Term,
    group: Arc<Group>,
    /// The classes of labels that can be exchanged on their own.
    twins: Vec<Vec<u32>>,
    /// The automorphisms as they permute those classes: generators, and their number.
    swaps: Vec<Vec<u32>>,
    swap_count: Natural,
}

/// The relabelings of a side, up to a group: the words that say where each class of twins goes.
#[derive(Clone)]
struct Cosets {
    side: Arc<Side>,
    group: Arc<Group>,
    words: Words,
}

impl Cosets {
    fn new(side: Arc<Side>, group: Arc<Group>, engine: &Engine) -> Result<Cosets> {
        let content = side.twins.iter().map(|class| class.len() as u32).collect();
        Ok(Cosets { words: Words::new(group.clone(), content, &engine.job)?, side, group })
    }

    fn next(&mut self, engine: &mut Engine) -> Result<Option<Term>> {
        while let Some(word) = self.words.next(&engine.job)? {
            let swapped = |word: &Vec<u32>, swap: &Vec<u32>| {
                least_image(
                    &self.group,
                    &word.iter().map(|&color| swap[color as usize]).collect::<Vec<_>>(),
                    &engine.job,
                )
            };
            if !is_least_in_orbit(word.to_vec(), &self.side.swaps, swapped)? {
                engine.take_step()?;
                continue;
            }
            let mut twins: Vec<_> = self.side.twins.iter().map(|class| class.iter()).collect();
            let mut images = vec![0; word.len()];
            for (&color, image) in word.iter().zip(0..) {
                twins[color as usize].next().into_iter().for_each(|&label| images[label as usize] = image);
            }
            return engine.relabel(&self.side.skeleton, &images).map(Some);
        }
        Ok(None)
    }
}

/// Explores an orbit only until something less than `start` turns up.
fn is_least_in_orbit<T: Clone + Ord + std::hash::Hash, G>(
    start: T,
    generators: &[G],
    mut image: impl FnMut(&T, &G) -> Result<T>,
) -> Result<bool> {
    let mut seen = FxHashSet::from_iter([start.clone()]);
    let mut pending = std::collections::BinaryHeap::from([std::cmp::Reverse(start.clone())]);
    while let Some(std::cmp::Reverse(member)) = pending.pop() {
        for generator in generators {
            let next = image(&member, generator)?;
            if next < start {
                return Ok(false);
            }
            if seen.insert(next.clone()) {
                pending.push(std::cmp::Reverse(next));
            }
        }
    }
    Ok(true)
}

fn symmetric_generators(n: u32) -> Vec<Perm> {
    let all: Vec<_> = (0..n).collect();
    if n < 2 {
        Vec::new()
    } else {
        [&all[..2], &all].map(|cycle| Perm::from_cycles(n as usize, &[cycle])).into()
    }
}

impl Classes {
    pub fn next(&mut self, engine: &mut Engine) -> Result<Option<Term>> {
        engine.job.check()?;
        match self {
            Classes::Ranked { id, degree, next } => {
                if *next == engine.count(*id, false, *degree)? {
                    return Ok(None);
                }
                let class = engine.unrank(*id, Ground::unlabeled(*degree), next.clone())?;
                *next += Natural::ONE;
                Arranger::new(&engine.job).number(&class).map(Some)
            }
            Classes::Sifted { id, degree, next } => {
                let (count, generators) =
                    (engine.count(*id, true, *degree)?, symmetric_generators(degree.size()));
                while *next < count {
                    let rank = next.clone();
                    *next += Natural::ONE;
                    let moved = |rank: &Natural, perm: &Perm| {
                        engine.take_step()?;
                        let skeleton = engine.unrank_skeleton(*id, *degree, rank.clone())?;
                        engine.rank_skeleton(*id, &engine.relabel(&skeleton, perm.images())?)
                    };
                    if is_least_in_orbit(rank.clone(), &generators, moved)? {
                        return engine.unrank_skeleton(*id, *degree, rank).map(Some);
                    }
                }
                Ok(None)
            }
            Classes::Listed { source, degree, next } => {
                *next += 1;
                engine.structure_at(source, *degree, false, *next - 1)
            }
            Classes::Single(only) => Ok(only.take()),
            Classes::Pairs(pairs) => deeper(|| pairs.next(engine)),
            Classes::Functor(classes) => deeper(|| classes.next(engine)),
        }
    }
}

impl Pairs {
    fn next(&mut self, engine: &mut Engine) -> Result<Option<Term>> {
        while let Some(&degrees) = self.degrees.last() {
            if let Some((staying, position, cosets)) = &mut self.cosets
                && let Some(moved) = cosets.next(engine)?
            {
                let mut sides = vec![moved];
                sides.insert(*position, staying.clone());
                return Ok(Some(Term::new(Kind::Both, sides)));
            }
            if let Some((left, rights)) = &mut self.left
                && let Some(right) = rights.next(engine)?
            {
                if self.is_grid {
                    return engine.unrank_grid([left.skeleton.clone(), right], Natural::ZERO).map(Some);
                }
                // Each double coset comes up once for each swap of the side that moves.
                let sides = [left.clone(), engine.side(right)?];
                let stays = usize::from(sides[1].swap_count > sides[0].swap_count);
                let cosets = Cosets::new(sides[1 - stays].clone(), sides[stays].group.clone(), engine)?;
                self.cosets = Some((sides[stays].skeleton.clone(), stays, cosets));
                continue;
            }
            (self.left, self.cosets) = (None, None);
            let mut lefts = match self.lefts.take() {
                Some(lefts) => lefts,
                None if engine.classes(self.ids[1], degrees[1])?.next(engine)?.is_none() => {
                    Classes::Single(None)
                }
                None => engine.classes(self.ids[0], degrees[0])?,
            };
            match lefts.next(engine)? {
                Some(left) => {
                    self.left = Some((engine.side(left)?, engine.classes(self.ids[1], degrees[1])?));
                    self.lefts = Some(lefts);
                }
                None => drop(self.degrees.pop()),
            }
        }
        Ok(None)
    }
}

impl Functor {
    fn next(&mut self, engine: &mut Engine) -> Result<Option<Term>> {
        loop {
            if let Some(cosets) = &mut self.cosets
                && let Some(skeleton) = cosets.next(engine)?
            {
                return Ok(Some(functor(skeleton, &self.points, self.size)));
            }
            let Some(class) = self.outer.next(engine)? else { return Ok(None) };
            self.cosets = Some(Cosets::new(engine.side(class)?, self.group.clone(), engine)?);
        }
    }
}

impl Engine {
    pub(super) fn classes(&mut self, id: NodeId, degree: Degree) -> Result<Classes> {
        let (size, next) = (degree.size(), Natural::ZERO);
        let skeleton = self.grammar.skeleton(id).0;
        Ok(match skeleton {
            Skeleton::Ordinary if !self.grammar.is_signed(id) => Classes::Ranked { id, degree, next },
            Skeleton::Ordinary => Classes::Sifted { id, degree, next },
            Skeleton::Structure(source) => Classes::Listed { source, degree, next: 0 },
            Skeleton::Group(group) => {
                let fits = degree.marks() == Degree::ZERO && group.degree() == u64::from(size);
                Classes::Single(fits.then(|| Term::new(Kind::Group(group), Term::atoms(0..size))))
            }
            Skeleton::Both(left, right) | Skeleton::Grid(left, right) => {
                let is_grid = matches!(skeleton, Skeleton::Grid(..));
                let degrees = sides(degree, is_grid).into_iter().rev().collect();
                Classes::Pairs(
                    Pairs { ids: [left, right], is_grid, degrees, lefts: None, left: None, cosets: None }
                        .into(),
                )
            }
            Skeleton::Functor(outer, inner) => {
                let points = self.points(inner, size)?;
                let generators = symmetric_generators(size)
                    .iter()
                    .map(|g| self.induced(&points, g))
                    .collect::<Result<_>>()?;
                let group = Group::new(GroupKind::Generated { degree: points.len(), generators })?;
                let outer = deeper(|| self.classes(outer, degree.with_size(points.len() as u32)))?;
                Classes::Functor(Functor { size, points, group, outer, cosets: None }.into())
            }
        })
    }

    /// The automorphism group of a labeled skeleton, and its order.
    pub(super) fn symmetries(&self, skeleton: &Term) -> Result<(Arc<Group>, Natural)> {
        let n = skeleton.size();
        let in_order = skeleton
            .children()
            .iter()
            .zip(0..)
            .all(|(child, i)| matches!(*child.kind(), Kind::Atom(label) if label == i));
        let group = match skeleton.kind() {
            Kind::Group(group) if in_order => group.clone(),
            Kind::List(Primitive::Cyc) if in_order => Group::new(GroupKind::Cyclic(n.into()))?,
            Kind::List(Primitive::Bracelet) if in_order && n > 2 => {
                Group::new(GroupKind::Dihedral(n.into()))?
            }
            _ => {
                let found = Labeling::search(skeleton, &vec![0; n as usize], &self.job)?;
                let kind = GroupKind::Generated { degree: n as usize, generators: found.generators };
                return Ok((Group::new(kind)?, found.automorphisms));
            }
        };
        Ok((group.clone(), group.order(&self.job)?.clone()))
    }

    fn side(&self, skeleton: Term) -> Result<Arc<Side>> {
        let (group, mut swap_count) = self.symmetries(&skeleton)?;
        let (n, generators) = (skeleton.size() as usize, group.generators(&self.job)?);
        let mut twins: Vec<Vec<u32>> = Vec::new();
        for mut orbit in orbits(n, generators) {
            // The classes within an orbit have one size.
            while let Some(&first) = orbit.first() {
                let mut class = vec![first];
                for &other in &orbit[1..] {
                    if self.relabel(&skeleton, Perm::from_cycles(n, &[[first, other]]).images())? == skeleton
                    {
                        class.push(other);
                    }
                }
                if class.len() == 1 {
                    twins.extend(orbit.drain(..).map(|label| vec![label]));
                } else {
                    swap_count /= Natural::factorial(class.len() as u64);
                    orbit.retain(|label| class.binary_search(label).is_err());
                    twins.push(class);
                }
            }
        }
        let mut class_of = vec![0; n];
        for (class, number) in twins.iter().zip(0..) {
            class.iter().for_each(|&label| class_of[label as usize] = number);
        }
        let swap =
            |g: &Perm| twins.iter().map(|class| class_of[g.image(class[0]) as usize]).collect::<Vec<u32>>();
        let swaps = generators.iter().map(swap).filter(|swap| !swap.is_sorted()).collect();
        Ok(Arc::new(Side { skeleton, group: group.clone(), twins, swaps, swap_count }))
    }
}
