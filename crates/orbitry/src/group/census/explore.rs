//! Splits a group into cosets by following cycles, and finds the cosets that leave the same remainder.

use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::basic::traits::One;
use rustc_hash::FxHashMap;

use super::stabilizers::{Stabilizer, Stabilizers};
use super::{Detail, Meter, TAG_SHIFT};
use crate::arith::cycle_type::CycleType;
use crate::arith::number::gcd;
use crate::error::Result;
use crate::group::{Perm, StabChain};
use crate::job::Job;

/// A coset this small is listed, which is cheaper than finding its subgroup's stabilizers.
const LISTED_ORDER: u32 = 12;
/// The shortcuts to known states are forgotten when they hold this many points.
const SHORTCUT_POINTS: usize = 1 << 24;

/// The state with no point left.
pub const DONE: usize = 0;
/// The state of the whole group, on all its points.
pub const START: usize = 1;

/// A coset K·t, where K is a pointwise stabilizer that t normalizes, acting on the points that K moves.
#[derive(Default)]
pub struct State {
    /// The number of those points, which falls along every edge.
    pub points: usize,
    pub edges: Vec<Edge>,
}

/// `weight` conjugate cosets, whose elements all have these cycles and then continue as `target` does.
pub struct Edge {
    pub cycles: CycleType,
    pub target: usize,
    pub weight: Natural,
    /// The cosets, if they are being recorded.
    pub moves: Vec<Move>,
}

/// One coset, which stands for `weight` of its conjugates.
pub struct Move {
    pub weight: Natural,
    /// The points that it settles, with their images.
    pub images: Vec<(u32, u32)>,
    /// Takes the points of the target state to those of this one.
    pub renaming: Option<Perm>,
}

/// The moved points of a coset's subgroup, followed by their images.
type Key = Vec<u32>;

struct Explorer<'a> {
    stabilizers: Stabilizers,
    detail: Detail<'a>,
    states: Vec<State>,
    known: FxHashMap<Key, usize>,
    /// States for cosets that are not in standard place, which save standardizing them again.
    shortcuts: FxHashMap<Key, (usize, Option<Perm>)>,
    pending: Vec<(usize, Arc<Stabilizer>, Perm)>,
    /// The edges of the state being expanded.
    edges: FxHashMap<(usize, CycleType), (Natural, Vec<Move>)>,
    /// All false between uses.
    unvisited: Vec<bool>,
    meter: &'a mut Meter,
    job: &'a Job,
}

/// Every state that the group leads to.
pub fn explore(
    chain: Arc<StabChain>,
    detail: Detail<'_>,
    meter: &mut Meter,
    job: &Job,
) -> Result<Vec<State>> {
    let degree = chain.degree();
    let mut explorer = Explorer {
        stabilizers: Stabilizers::new(chain),
        detail,
        states: vec![State::default(), State { points: degree + 1, edges: Vec::new() }],
        known: FxHashMap::default(),
        shortcuts: FxHashMap::default(),
        pending: Vec::new(),
        edges: FxHashMap::default(),
        unvisited: vec![false; degree],
        meter,
        job,
    };
    let (root, all) = (explorer.stabilizers.root.clone(), (0..degree as u32).collect::<Vec<_>>());
    explorer.close(&all, &root, &Perm::identity(degree), &Natural::ONE)?;
    explorer.finish(START)?;
    while let Some((state, stabilizer, t)) = explorer.pending.pop() {
        explorer.expand(&stabilizer, t)?;
        explorer.finish(state)?;
    }
    Ok(explorer.states)
}

impl Explorer<'_> {
    /// Follows one more cycle through every element of K·t.
    ///
    /// The elements that agree on a path p₁ → … → p form a coset H·u, where H fixes all of the path
    /// but p. Conjugation by the stabilizer of p in H maps that coset to itself, so one image of p from
    /// each of its orbits is enough. Once the image is a point that it fixes, the cycle is determined.
    fn expand(&mut self, stabilizer: &Arc<Stabilizer>, t: Perm) -> Result<()> {
        let points = &stabilizer.moved;
        let start = stabilizer.first_of(points).map(|start| (stabilizer.clone(), t, start, Natural::ONE));
        let mut paths = Vec::from_iter(start);
        while let Some((group, u, head, weight)) = paths.pop() {
            self.job.check()?;
            if group.order <= LISTED_ORDER {
                for mut element in group.elements() {
                    element.then(&u);
                    self.add_edge(points.iter().copied(), &element, &weight, DONE, None)?;
                }
            } else if group.moves(head) {
                let branch = self.stabilizers.branch(&group, head, self.job)?;
                for (point, to_head) in &branch.to_leader {
                    let (image, child) = (u.image(*point), &branch.child);
                    if child.leader(image) == image {
                        let weight = &weight * Natural::from(child.orbit_size(image));
                        paths.push((child.clone(), to_head.divide(&u), image, weight));
                    }
                }
            } else {
                self.close(points, &group, &u, &weight)?;
            }
        }
        Ok(())
    }

    /// Adds the edge to the state of K·t, from a state on `points`.
    fn close(&mut self, points: &[u32], stabilizer: &Stabilizer, t: &Perm, weight: &Natural) -> Result<()> {
        let (target, renaming) = self.state_of(stabilizer, t)?;
        let settled = points.iter().copied().filter(|&point| !stabilizer.moves(point));
        self.add_edge(settled, t, weight, target, renaming)
    }

    fn state_of(&mut self, stabilizer: &Stabilizer, t: &Perm) -> Result<(usize, Option<Perm>)> {
        if stabilizer.moved.is_empty() {
            return Ok((DONE, None));
        }
        let key_of = |k: &Stabilizer, t: &Perm| [k.moved.as_slice(), &k.coset_images(t)].concat();
        let key = key_of(stabilizer, t);
        if let Some(found) = self.shortcuts.get(&key) {
            return Ok(found.clone());
        }
        let (x, standard) = self.stabilizers.standardize(stabilizer, t, self.job)?;
        let t = t.conjugate(&x);
        let state = *self.known.entry(key_of(&standard, &t)).or_insert(self.states.len());
        if state == self.states.len() {
            self.meter.add(12 * t.degree() + 200, self.job)?;
            self.states.push(State { points: standard.moved.len(), edges: Vec::new() });
            self.pending.push((state, standard, t));
        }
        if self.shortcuts.len() * (3 * x.degree() + 20) > SHORTCUT_POINTS {
            self.shortcuts.clear();
        }
        let found = (state, self.detail.for_sampling.then(|| x.inverse()));
        self.shortcuts.insert(key, found.clone());
        Ok(found)
    }

    fn add_edge(
        &mut self,
        settled: impl Iterator<Item = u32> + Clone,
        t: &Perm,
        weight: &Natural,
        target: usize,
        renaming: Option<Perm>,
    ) -> Result<()> {
        settled.clone().for_each(|point| self.unvisited[point as usize] = true);
        let mut cycles = CycleType::default();
        for start in settled.clone() {
            let (mut point, mut length) = (start, 0);
            while std::mem::take(&mut self.unvisited[point as usize]) {
                (point, length) = (t.image(point), length + 1);
            }
            if length > 0 {
                let tag = self.detail.tags.get(start as usize).map_or(0, |&tag| u64::from(tag));
                cycles.add(tag << TAG_SHIFT | gcd(length, self.detail.period), 1);
            }
        }
        let edge = self.edges.entry((target, cycles)).or_default();
        edge.0 += weight;
        if self.detail.for_sampling {
            let images = settled.map(|point| (point, t.image(point))).collect();
            edge.1.push(Move { weight: weight.clone(), images, renaming });
            self.meter.add(12 * t.degree() + 100, self.job)?;
        }
        Ok(())
    }

    fn finish(&mut self, state: usize) -> Result<()> {
        let edges = self.edges.drain().map(|((target, cycles), (weight, moves))| Edge {
            cycles,
            target,
            weight,
            moves,
        });
        self.states[state].edges = edges.collect();
        self.meter.add(self.states[state].edges.len() * (size_of::<Edge>() + 48), self.job)
    }
}
