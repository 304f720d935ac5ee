//! A node's automorphisms, and the orbits of its extensions under them.

use malachite::Natural;

use super::Roles;
use super::lanes::Lanes;
use super::levels::Level;
use super::node::{Node, ROUNDS};
use super::ways::Ways;
use crate::combinat::subsets::members;
use crate::error::Result;
use crate::sort::SharedSort;

#[derive(Default)]
pub struct Symmetries {
    /// For each generator in turn, the next level's facts that it moves, with their images.
    moves: Vec<[u8; 2]>,
    generators: Vec<Generator>,
    /// The order of the group, if that was wanted.
    pub order: Natural,
    /// The extensions in the orbits so far, as a bit set.
    seen: Vec<u64>,
    orbit: Vec<u64>,
}

struct Generator {
    moves: std::ops::Range<usize>,
    moved: u64,
}

impl Symmetries {
    /// Becomes a node's group.
    #[inline(never)]
    pub fn find<const V: usize>(&mut self, node: &mut Node<'_, V>, wants_order: bool) -> Result<()> {
        let (level, points, mut colors) = (node.level(), node.new_point(), node.scores);
        self.moves.clear();
        self.generators.clear();
        self.seen.clear();
        self.order = 1u32.into();
        // The last point before each that has its color.
        let previous = |colors: &Lanes<V>, point: usize| {
            let alike = colors.equal(Lanes::splat(colors[point])) & ((1 << point) - 1);
            alike.checked_ilog2().map(|previous| previous as usize)
        };
        let given = node.tables.scheme.given;
        for _ in 0..ROUNDS {
            colors = node.refined(colors.mixed());
            let is_twin = |a: usize, b: usize| (a < given) == (b < given) && node.are_own_twins(a, b);
            // Mostly the points of one color are twins, and their transpositions then generate the group.
            if (1..points).all(|point| previous(&colors, point).is_none_or(|other| is_twin(other, point))) {
                for point in 1..points {
                    let Some(other) = previous(&colors, point) else { continue };
                    self.add(level, &[(other as u32, point as u32), (point as u32, other as u32)]);
                    if wants_order {
                        self.order *= Natural::from(
                            (0..=point).filter(|&other| colors[other] == colors[point]).count(),
                        );
                    }
                }
                return Ok(());
            }
        }
        let search = node.search(&colors)?;
        search.generators().moves().for_each(|moves| self.add(level, moves));
        if wants_order {
            self.order = search.group_order();
        }
        Ok(())
    }

    /// Takes in a generator by the vertices that it moves. Those of wide facts may have the new point's number.
    fn add<const V: usize>(&mut self, level: &Level<V>, moves: &[(u32, u32)]) {
        let moves = || moves.iter().filter(|step| (step.0 as usize) < level.point);
        let image = |point: u32| moves().find(|step| step.0 == point).map_or(point, |step| step.1);
        let (start, mut moved) = (self.moves.len(), 0);
        for fact in members(moves().fold(0, |facts, step| facts | level.facts_at[step.0 as usize])) {
            let mut roles: Roles = level.changes[fact].fact.roles.clone();
            roles.iter_mut().for_each(|role| role.0 = image(role.0));
            roles.shared_sort();
            self.moves.push([fact as u8, level.numbers[&roles]]);
            moved |= 1 << fact;
        }
        self.generators.push(Generator { moves: start..self.moves.len(), moved });
    }

    pub fn is_trivial(&self) -> bool {
        self.generators.is_empty()
    }

    /// The length of an extension's orbit, or 0 if an earlier one has had that orbit. There must be a generator.
    #[inline]
    pub fn new_orbit<const V: usize>(&mut self, ways: &Ways<V>, number: u32) -> u32 {
        let Symmetries { moves, generators, seen, orbit, .. } = self;
        seen.resize(ways.extensions.len().div_ceil(64), 0);
        let mut is_new = |number: u32| {
            let (word, bit) = (&mut seen[number as usize / 64], 1 << (number % 64));
            std::mem::replace(word, *word | bit) & bit == 0
        };
        orbit.clear();
        orbit.extend(is_new(number).then_some(ways.extensions[number as usize].facts));
        let mut next = 0;
        while let Some(&facts) = orbit.get(next) {
            for generator in generators.iter() {
                let step = |image: u64, &[from, to]: &[u8; 2]| image | (facts >> from & 1) << to;
                let image = moves[generator.moves.clone()].iter().fold(facts & !generator.moved, step);
                if image != facts && is_new(ways.numbers[&image]) {
                    orbit.push(image);
                }
            }
            next += 1;
        }
        orbit.len() as u32
    }
}
