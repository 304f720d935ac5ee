//! One labeled skeleton from each isomorphism class, those that `PowerSet` cancels included.
//!
//! The classes of F >< G are, for each class of F and each of G, the double cosets of their automorphism
//! groups. Those of F @ G are, for each class of F, the double cosets of its automorphism group and of the
//! symmetric group as it acts on the structures of G.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Factorial;
use malachite::base::num::basic::traits::{One, Zero};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Ranker;
use crate::canon::words::{LeastWords, Recolor, WordGroup};
use crate::combinat::ranking::Degree;
use crate::error::Result;
use crate::group::{Group, GroupKind, Perm, orbits};
use crate::job::Job;
use crate::species::listing::counts::Ground;
use crate::species::listing::grammar::{Skeleton, Source, sides};
use crate::species::listing::term::{Arranger, Kind, Term, functor, symmetries};
use crate::species::system::NodeId;
use crate::stack::deeper;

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

/// The pairs of a class of each side of a Cartesian or an arithmetic product.
#[derive(Clone)]
pub struct ClassPairs {
    ids: [NodeId; 2],
    /// The degrees still to come, the current one last.
    degrees: Vec<[Degree; 2]>,
    lefts: Option<Classes>,
    /// A left side, and the right sides still to come for it.
    left: Option<(Term, Classes)>,
}

/// The classes of such a product.
#[derive(Clone)]
pub struct Pairs {
    sides: ClassPairs,
    is_grid: bool,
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
pub struct Side {
    skeleton: Term,
    pub group: Arc<Group>,
    /// The classes of labels that can be exchanged on their own.
    pub twins: Vec<Vec<u32>>,
    /// The automorphisms as they permute those classes, and their number.
    pub swaps: Recolor,
    swap_count: Natural,
}

/// The relabelings of a side, up to a group and to its own automorphisms: the least words that say where each
/// class of twins goes.
#[derive(Clone)]
struct Cosets {
    side: Arc<Side>,
    words: LeastWords,
}

impl Side {
    /// The size of each class of twins.
    pub fn content(&self) -> Vec<u32> {
        self.twins.iter().map(|class| class.len() as u32).collect()
    }
}

/// The images of a side's labels that take each class of twins to the places of its letter in a word.
pub fn place_twins(twins: &[Vec<u32>], word: &[u32], images: &mut Vec<u32>) {
    let mut placed: SmallVec<[u32; 32]> = SmallVec::from_elem(0, twins.len());
    images.resize(word.len(), 0);
    let (placed, images) = (placed.as_mut_slice(), images.as_mut_slice());
    for (&letter, place) in word.iter().zip(0..) {
        let placed = &mut placed[letter as usize];
        images[twins[letter as usize][*placed as usize] as usize] = place;
        *placed += 1;
    }
}

impl Cosets {
    fn new(side: Arc<Side>, group: Arc<Group>, job: &Job) -> Result<Cosets> {
        Ok(Cosets {
            words: WordGroup::recoloring(group, side.swaps.clone())?.least_words(side.content(), job)?,
            side,
        })
    }

    fn next(&mut self, ranker: &Ranker) -> Result<Option<Term>> {
        let Some(word) = self.words.next(&ranker.counts.job)? else { return Ok(None) };
        let mut images = Vec::new();
        place_twins(&self.side.twins, word, &mut images);
        ranker.relabel(&self.side.skeleton, &images).map(Some)
    }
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
    pub fn next(&mut self, ranker: &mut Ranker) -> Result<Option<Term>> {
        ranker.counts.job.check()?;
        match self {
            Classes::Ranked { id, degree, next } => {
                if *next == ranker.counts.count(*id, false, *degree)? {
                    return Ok(None);
                }
                let class = ranker.unrank(*id, Ground::unlabeled(*degree), next.clone())?;
                *next += Natural::ONE;
                Arranger::new(&ranker.counts.job).number(&class).map(Some)
            }
            Classes::Sifted { id, degree, next } => {
                while *next < ranker.counts.count(*id, true, *degree)? {
                    let rank = next.clone();
                    *next += Natural::ONE;
                    if ranker.is_first_of_class(*id, *degree, &rank)? {
                        return ranker.unrank_skeleton(*id, *degree, rank).map(Some);
                    }
                }
                Ok(None)
            }
            Classes::Listed { source, degree, next } => {
                *next += 1;
                ranker.structure_at(source, *degree, false, *next - 1)
            }
            Classes::Single(only) => Ok(only.take()),
            Classes::Pairs(pairs) => deeper(|| pairs.next(ranker)),
            Classes::Functor(classes) => deeper(|| classes.next(ranker)),
        }
    }
}

impl ClassPairs {
    pub fn new(ids: [NodeId; 2], degree: Degree, is_grid: bool) -> ClassPairs {
        ClassPairs {
            ids,
            degrees: sides(degree, is_grid).into_iter().rev().collect(),
            lefts: None,
            left: None,
        }
    }

    pub fn next(&mut self, ranker: &mut Ranker) -> Result<Option<[Term; 2]>> {
        while let Some(&degrees) = self.degrees.last() {
            if let Some((left, rights)) = &mut self.left
                && let Some(right) = rights.next(ranker)?
            {
                return Ok(Some([left.clone(), right]));
            }
            self.left = None;
            let mut lefts = match self.lefts.take() {
                Some(lefts) => lefts,
                None if ranker.classes(self.ids[1], degrees[1])?.next(ranker)?.is_none() => {
                    Classes::Single(None)
                }
                None => ranker.classes(self.ids[0], degrees[0])?,
            };
            match lefts.next(ranker)? {
                Some(left) => {
                    self.left = Some((left, ranker.classes(self.ids[1], degrees[1])?));
                    self.lefts = Some(lefts);
                }
                None => drop(self.degrees.pop()),
            }
        }
        Ok(None)
    }
}

impl Pairs {
    fn next(&mut self, ranker: &mut Ranker) -> Result<Option<Term>> {
        loop {
            if let Some((staying, position, cosets)) = &mut self.cosets
                && let Some(moved) = cosets.next(ranker)?
            {
                let mut sides = vec![moved];
                sides.insert(*position, staying.clone());
                return Ok(Some(Term::new(Kind::Both, sides)));
            }
            self.cosets = None;
            let Some([left, right]) = self.sides.next(ranker)? else { return Ok(None) };
            if self.is_grid {
                return ranker.unrank_grid([left, right], Natural::ZERO).map(Some);
            }
            // The side with fewer swaps moves. The released order of the classes depends on this choice.
            let sides = [ranker.side(left)?, ranker.side(right)?];
            let stays = usize::from(sides[1].swap_count > sides[0].swap_count);
            let cosets =
                Cosets::new(sides[1 - stays].clone(), sides[stays].group.clone(), &ranker.counts.job)?;
            self.cosets = Some((sides[stays].skeleton.clone(), stays, cosets));
        }
    }
}

impl Functor {
    fn next(&mut self, ranker: &mut Ranker) -> Result<Option<Term>> {
        loop {
            if let Some(cosets) = &mut self.cosets
                && let Some(skeleton) = cosets.next(ranker)?
            {
                return Ok(Some(functor(skeleton, &self.points, self.size)));
            }
            let Some(class) = self.outer.next(ranker)? else { return Ok(None) };
            self.cosets = Some(Cosets::new(ranker.side(class)?, self.group.clone(), &ranker.counts.job)?);
        }
    }
}

impl Ranker {
    pub fn classes(&mut self, id: NodeId, degree: Degree) -> Result<Classes> {
        let (size, next) = (degree.size(), Natural::ZERO);
        let skeleton = self.counts.grammar.skeleton(id).0;
        Ok(match skeleton {
            Skeleton::Ordinary if !self.counts.grammar.is_signed(id) => Classes::Ranked { id, degree, next },
            Skeleton::Ordinary => Classes::Sifted { id, degree, next },
            Skeleton::Structure(source) => Classes::Listed { source, degree, next: 0 },
            Skeleton::Group(group) => {
                let fits = degree.marks() == Degree::ZERO && group.group().degree() == u64::from(size);
                Classes::Single(fits.then(|| Term::new(Kind::Group(group), Term::atoms(0..size))))
            }
            Skeleton::Both(left, right) | Skeleton::Grid(left, right) => {
                let is_grid = matches!(skeleton, Skeleton::Grid(..));
                Classes::Pairs(
                    Pairs { sides: ClassPairs::new([left, right], degree, is_grid), is_grid, cosets: None }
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

    /// Explores the class of a labeled skeleton, least positions first, until an earlier one turns up.
    fn is_first_of_class(&mut self, id: NodeId, degree: Degree, start: &Natural) -> Result<bool> {
        let mut seen = FxHashSet::from_iter([start.clone()]);
        let mut pending = BinaryHeap::from([Reverse(start.clone())]);
        while let Some(Reverse(rank)) = pending.pop() {
            let skeleton = self.unrank_skeleton(id, degree, rank)?;
            for generator in symmetric_generators(degree.size()) {
                self.take_step()?;
                let image = self.rank_skeleton(id, &self.relabel(&skeleton, generator.images())?)?;
                if image < *start {
                    return Ok(false);
                } else if seen.insert(image.clone()) {
                    pending.push(Reverse(image));
                }
            }
        }
        Ok(true)
    }

    pub fn side(&self, skeleton: Term) -> Result<Arc<Side>> {
        let (group, mut swap_count) = symmetries(&skeleton, &self.counts.job)?;
        let (n, generators) = (skeleton.size() as usize, group.generators(&self.counts.job)?);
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
        let swap = |g: &Perm| Perm::from_fn(twins.len(), |class| class_of[g.image(twins[class][0]) as usize]);
        let kind =
            GroupKind::Generated { degree: twins.len(), generators: generators.iter().map(swap).collect() };
        let swaps = if swap_count == 1u32 { Recolor::None } else { Recolor::Group(Group::new(kind)?) };
        Ok(Arc::new(Side { skeleton, group: group.clone(), twins, swaps, swap_count }))
    }
}
