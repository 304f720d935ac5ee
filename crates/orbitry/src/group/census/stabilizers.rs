//! The pointwise stabilizers of one group, each made when first needed and then shared.

use std::cmp::Reverse;
use std::sync::Arc;

use malachite::Natural;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::group::{Perm, StabChain};
use crate::job::Job;

/// The stabilizers are forgotten, to be made again on demand, when they hold this many bytes.
const CACHE_BYTES: usize = 1 << 28;
/// This many random elements usually show which points a subgroup fixes.
const PROBES: usize = 4;

/// The subgroup that fixes some set of points. The set of all its fixed points determines it.
pub struct Stabilizer {
    id: usize,
    /// The group is the one at this level of the chain, whose base is 0, 1, 2, ….
    chain: Arc<StabChain>,
    level: usize,
    pub order: Natural,
    /// The points it moves, in increasing order.
    pub moved: Vec<u32>,
    /// For each point, the least point and the size of its orbit.
    orbits: Vec<(u32, u32)>,
}

impl Stabilizer {
    pub fn moves(&self, point: u32) -> bool {
        self.orbit_size(point) > 1
    }

    pub fn orbit_size(&self, point: u32) -> u32 {
        self.orbits[point as usize].1
    }

    /// The least point of the orbit.
    pub fn leader(&self, point: u32) -> u32 {
        self.orbits[point as usize].0
    }

    /// Of these points, a moved one of the smallest orbit. Beginning cycles there finishes one block of
    /// an imprimitive group before the next is touched, so that many cosets come to the same remainder.
    pub fn first_of(&self, points: &[u32]) -> Option<u32> {
        let moved = points.iter().copied().filter(|&point| self.moves(point));
        moved.min_by_key(|&point| (self.orbit_size(point), self.leader(point)))
    }

    pub fn elements(&self) -> impl Iterator<Item = Perm> + '_ {
        self.chain.elements_from(self.level)
    }

    /// The images of the moved points under the least element of the coset (this group) · `t`.
    pub fn coset_images(&self, t: &Perm) -> Vec<u32> {
        let mut least = t.clone();
        for level in &self.chain.levels()[self.level..] {
            let best = (0..level.orbit().len()).min_by_key(|&i| least.image(level.orbit()[i]));
            if let Some(best @ 1..) = best {
                least = level.inverse_transversal()[best].divide(&least);
            }
        }
        self.moved.iter().map(|&point| least.image(point)).collect()
    }
}

/// A stabilizer's action on one of its orbits.
pub struct Branch {
    /// The subgroup that also fixes the orbit's least point.
    pub child: Arc<Stabilizer>,
    /// Each point of the orbit, from the least, with an element that takes it to the least.
    pub to_leader: Vec<(u32, Perm)>,
    /// For the points of the orbit, their positions in that list.
    positions: Vec<u32>,
}

pub struct Stabilizers {
    pub root: Arc<Stabilizer>,
    by_moved: FxHashMap<Vec<u32>, Arc<Stabilizer>>,
    branches: FxHashMap<(usize, u32), Arc<Branch>>,
    made: usize,
    bytes: usize,
    rng: ChaCha8Rng,
}

impl Stabilizers {
    pub fn new(chain: Arc<StabChain>) -> Stabilizers {
        Stabilizers {
            root: Arc::new(describe(0, chain, 0)),
            by_moved: FxHashMap::default(),
            branches: FxHashMap::default(),
            made: 0,
            bytes: 0,
            rng: ChaCha8Rng::seed_from_u64(0),
        }
    }

    /// The branch at `leader`, the least point of an orbit that `parent` moves.
    pub fn branch(&mut self, parent: &Stabilizer, leader: u32, job: &Job) -> Result<Arc<Branch>> {
        if let Some(branch) = self.branches.get(&(parent.id, leader)) {
            return Ok(branch.clone());
        }
        if self.bytes > CACHE_BYTES.max(8 * self.root.chain.bytes()) {
            self.by_moved.clear();
            self.branches.clear();
            self.bytes = 0;
        }
        let degree = parent.chain.degree();
        let mut to_leader = vec![(leader, Perm::identity(degree))];
        let mut positions = vec![0; degree];
        let mut next = 0;
        while to_leader.len() < parent.orbit_size(leader) as usize {
            job.check()?;
            for generator in parent.chain.generators(parent.level) {
                let image = generator.image(to_leader[next].0);
                if image != leader && positions[image as usize] == 0 {
                    positions[image as usize] = to_leader.len() as u32;
                    to_leader.push((image, generator.divide(&to_leader[next].1)));
                }
            }
            next += 1;
        }
        self.bytes += (to_leader.len() + 1) * (4 * degree + 40);
        let mut branch = Branch { child: self.root.clone(), to_leader, positions };
        branch.child = self.child(parent, &branch, job)?;
        let branch = Arc::new(branch);
        self.branches.insert((parent.id, leader), branch.clone());
        Ok(branch)
    }

    /// The child's order is known, so a subgroup of that order, however it was found, is the child.
    fn child(&mut self, parent: &Stabilizer, branch: &Branch, job: &Job) -> Result<Arc<Stabilizer>> {
        let leader = branch.to_leader[0].0;
        let order = &parent.order / Natural::from(branch.to_leader.len());
        let mut random = || {
            let mut element = parent.chain.random_from(parent.level, &mut self.rng);
            element.then(&branch.to_leader[branch.positions[element.image(leader) as usize] as usize].1);
            element
        };
        let (chain, level) = if parent.chain.levels()[parent.level].base() == leader {
            (parent.chain.clone(), parent.level + 1)
        } else {
            let mut probes: Vec<Perm> = (0..PROBES).map(|_| random()).collect();
            let is_moved = |point: &u32| probes.iter().any(|probe| probe.image(*point) != *point);
            let moved: Vec<u32> = parent.moved.iter().copied().filter(is_moved).collect();
            // A group that moves only these points lies in the child.
            if let Some(known) = self.by_moved.get(&moved).filter(|known| known.order == order) {
                return Ok(known.clone());
            }
            let mut chain = StabChain::trivial(parent.chain.degree(), &[]);
            while chain.order() != order {
                chain.absorb(probes.pop().unwrap_or_else(&mut random), job)?;
            }
            self.bytes += chain.bytes();
            (Arc::new(chain), 0)
        };
        self.made += 1;
        self.bytes += 16 * chain.degree() + 200;
        let child = describe(self.made, chain, level);
        Ok(self.by_moved.entry(child.moved.clone()).or_insert_with(|| Arc::new(child)).clone())
    }

    /// An element x that moves the fixed points of `stabilizer`, and the cycles of `t` on them, to a
    /// standard place; and the conjugate of `stabilizer` by x.
    ///
    /// The cycles are laid down one by one, each point going to the least place left, and each time the
    /// cycle is chosen that goes deepest. Conjugate inputs mostly give the same result, as with the
    /// rational form of a matrix. Where ties make them differ, only time is lost.
    pub fn standardize(
        &mut self,
        stabilizer: &Stabilizer,
        t: &Perm,
        job: &Job,
    ) -> Result<(Perm, Arc<Stabilizer>)> {
        let mut x = Perm::identity(t.degree());
        let mut current = self.root.clone();
        let mut pending: Vec<u32> = current.moved.iter().copied().filter(|&p| !stabilizer.moves(p)).collect();
        loop {
            pending.retain(|&point| current.moves(x.image(point)));
            let places: Vec<u32> = pending.iter().map(|&point| x.image(point)).collect();
            let Some(first) = current.first_of(&places) else { return Ok((x, current)) };
            let mut leader = current.leader(first);
            // The cycles still in the running: a point of each, its place, and the position chosen at each step.
            let mut walks: Vec<Walk> = (pending.iter().zip(places))
                .filter(|&(_, place)| current.leader(place) == leader)
                .map(|(&point, place)| Walk { point, place, steps: Default::default() })
                .collect();
            let mut path = Vec::new();
            while current.moves(leader) {
                let branch = self.branch(&current, leader, job)?;
                current = branch.child.clone();
                path.push(branch);
                let last = &path[path.len() - 1];
                for walk in &mut walks {
                    walk.steps.push(last.positions[walk.place as usize]);
                    walk.point = t.image(walk.point);
                    walk.place = walk.factors(&path).fold(x.image(walk.point), |place, u| u.image(place));
                }
                let leaders = walks.iter().map(|walk| current.leader(walk.place));
                leader = leaders.min_by_key(|&p| (Reverse(current.orbit_size(p)), p)).unwrap_or(leader);
                walks.retain(|walk| current.leader(walk.place) == leader);
            }
            walks[0].factors(&path).for_each(|u| x.then(u));
        }
    }
}

struct Walk {
    point: u32,
    place: u32,
    steps: smallvec::SmallVec<[u32; 8]>,
}

impl Walk {
    fn factors<'a>(&'a self, path: &'a [Arc<Branch>]) -> impl Iterator<Item = &'a Perm> {
        path.iter().zip(&self.steps).map(|(branch, &step)| &branch.to_leader[step as usize].1)
    }
}

fn describe(id: usize, chain: Arc<StabChain>, level: usize) -> Stabilizer {
    let degree = chain.degree();
    let mut orbits = vec![(0, 0); degree];
    let mut orbit = Vec::new();
    for leader in 0..degree as u32 {
        if orbits[leader as usize].1 > 0 {
            continue;
        }
        orbits[leader as usize].1 = 1;
        orbit.push(leader);
        let mut next = 0;
        while let Some(&point) = orbit.get(next) {
            let images = chain.generators(level).map(|generator| generator.image(point));
            orbit.extend(images.filter(|&image| std::mem::replace(&mut orbits[image as usize].1, 1) == 0));
            next += 1;
        }
        orbit.drain(..).for_each(|point| orbits[point as usize] = (leader, next as u32));
    }
    let order = chain.levels()[level..].iter().map(|level| Natural::from(level.orbit().len())).product();
    let moved = (0..degree as u32).filter(|&point| orbits[point as usize].1 > 1).collect();
    Stabilizer { id, chain, level, order, moved, orbits }
}
