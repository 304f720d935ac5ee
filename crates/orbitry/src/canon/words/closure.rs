//! Which choices at one node of the [`super::backtrack`] are alike under the word's known symmetries.

use crate::arith::random::Random;
use crate::group::Perm;

/// The random symmetries that a node hands down. They nearly always give the orbits of the whole stabilizer.
const HANDED_DOWN: usize = 5;

/// A set of points that is kept closed under the symmetries that fix a path. The search's symmetries, which
/// each method is given, may only grow.
#[derive(Default)]
pub struct Closure {
    points: Vec<u32>,
    /// Empty until there is a symmetry.
    is_member: Vec<bool>,
    /// The number of points whose images are members.
    closed: usize,
    inherited: Vec<Perm>,
    /// The positions of the search's symmetries that fix the path, among the first `examined`.
    fixing: Vec<usize>,
    examined: usize,
}

impl Closure {
    /// Empties the set for a new path, which these symmetries fix.
    pub fn restart(&mut self, inherited: Vec<Perm>) {
        self.points.clear();
        self.is_member.clear();
        self.fixing.clear();
        (self.closed, self.examined, self.inherited) = (0, 0, inherited);
    }

    fn generators<'a>(&'a self, symmetries: &'a [Perm]) -> impl Iterator<Item = &'a Perm> {
        self.fixing.iter().map(|&index| &symmetries[index]).chain(&self.inherited)
    }

    /// Adds a point that was not given before, and tells whether it is new.
    pub fn insert(&mut self, point: u32, symmetries: &[Perm], path: &[u32]) -> bool {
        self.close(symmetries, path);
        let is_new = self.is_member.get_mut(point as usize).is_none_or(|is| !std::mem::replace(is, true));
        self.points.extend(is_new.then_some(point));
        is_new
    }

    /// Makes the set the orbit of one point, and gives its size.
    pub fn orbit_len(&mut self, point: u32, symmetries: &[Perm], path: &[u32]) -> usize {
        (self.points, self.closed) = (vec![point], 0);
        self.is_member.clear();
        self.close(symmetries, path);
        self.points.len()
    }

    fn close(&mut self, symmetries: &[Perm], path: &[u32]) {
        for (index, symmetry) in symmetries.iter().enumerate().skip(self.examined) {
            if path.iter().all(|&point| symmetry.image(point) == point) {
                self.fixing.push(index);
                self.closed = 0;
            }
        }
        self.examined = symmetries.len();
        let Some(degree) = self.generators(symmetries).next().map(Perm::degree) else { return };
        if self.is_member.is_empty() {
            self.is_member.resize(degree, false);
            self.points.iter().for_each(|&point| self.is_member[point as usize] = true);
        }
        while let Some(&point) = self.points.get(self.closed) {
            for generator in self.fixing.iter().map(|&index| &symmetries[index]).chain(&self.inherited) {
                if !std::mem::replace(&mut self.is_member[generator.image(point) as usize], true) {
                    self.points.push(generator.image(point));
                }
            }
            self.closed += 1;
        }
    }

    /// Some symmetries that also fix `point`: random products, each followed by a way back to the point.
    pub fn symmetries_fixing(&self, point: u32, symmetries: &[Perm], random: &mut Random) -> Vec<Perm> {
        let generators: Vec<&Perm> = self.generators(symmetries).collect();
        let Some(degree) = generators.first().map(|generator| generator.degree()) else { return Vec::new() };
        let inverses: Vec<Perm> = generators.iter().map(|generator| generator.inverse()).collect();
        let (mut orbit, mut step_back, mut next) = (vec![point], vec![None; degree], 0);
        while let Some(&from) = orbit.get(next) {
            for (generator, inverse) in generators.iter().zip(&inverses) {
                let to = generator.image(from);
                if to != point && step_back[to as usize].is_none() {
                    step_back[to as usize] = Some(inverse);
                    orbit.push(to);
                }
            }
            next += 1;
        }
        let mut product = Perm::identity(degree);
        let draw = |_| {
            generators.iter().filter(|_| random.below(2) == 1).for_each(|generator| product.then(generator));
            let mut fixing = product.clone();
            while let Some(step) = step_back[fixing.image(point) as usize] {
                fixing.then(step);
            }
            (!fixing.is_identity()).then_some(fixing)
        };
        (0..HANDED_DOWN).filter_map(draw).collect()
    }
}
