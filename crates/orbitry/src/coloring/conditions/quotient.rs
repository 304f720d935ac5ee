//! The colorings that a subgroup fixes, as colorings of its orbits: the color of an orbit's first point
//! decides those of the others.

use rustc_hash::{FxHashMap, FxHashSet};

use super::constraints::{Cardinality, Constraints};
use crate::error::Result;
use crate::group::Perm;
use crate::job::Budget;

/// What is asked of the amounts of the colors.
#[derive(Clone, Copy)]
pub enum Amounts<'a> {
    Any,
    Exactly(&'a [u64]),
    /// The colorings are counted for each of these contents, which are all there are, in increasing order.
    Each(&'a [Vec<u64>]),
}

impl Amounts<'_> {
    /// The number of counts.
    pub fn width(self) -> usize {
        if let Amounts::Each(contents) = self { contents.len() } else { 1 }
    }
}

/// An orbit. Its value is a position among the named colors, or a free color.
pub struct Variable {
    /// Its points, each with the map that takes the value to its color.
    pub points: Vec<(u32, u32)>,
    /// Which named colors it may take, and last whether it may take a free one.
    pub allowed: Vec<bool>,
    /// Other variables, each with a map that takes this one's value to one that the other may not have.
    pub conflicts: Vec<(u32, u32)>,
}

/// What a variable adds to a [`Sum`] if it has this named color.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term {
    pub variable: u32,
    pub color: u32,
    pub weight: u32,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Sum {
    /// In increasing order.
    pub terms: Vec<Term>,
    pub min: u32,
    pub max: u32,
}

pub struct Quotient {
    pub points: usize,
    /// The colors that the subgroup moves or a constraint mentions, in order. The others are *free*: nothing
    /// tells them apart, so there may be any number.
    pub named: Vec<u32>,
    pub free: u64,
    /// Whether every free color must be used.
    pub uses_all_free: bool,
    /// Permutations of the named colors, the identity first.
    pub maps: Vec<Perm>,
    pub variables: Vec<Variable>,
    pub sums: Vec<Sum>,
    /// With [`Amounts::Each`], the number of points of each color.
    pub counters: Vec<Sum>,
}

/// Numbers the permutations of the named colors as they come.
#[derive(Default)]
struct Maps {
    all: Vec<Perm>,
    numbers: FxHashMap<Perm, u32>,
}

impl Maps {
    fn number(&mut self, map: Perm) -> u32 {
        *self.numbers.entry(map).or_insert_with_key(|map| {
            self.all.push(map.clone());
            self.all.len() as u32 - 1
        })
    }
}

/// Where a point is in the quotient.
#[derive(Clone, Copy)]
struct Place {
    variable: u32,
    map: u32,
}

impl Quotient {
    /// The generators act on the points, and then perhaps on the colors. They must keep any fixed content.
    pub fn new(
        constraints: &Constraints,
        amounts: Amounts<'_>,
        generators: &[Perm],
        budget: &Budget<'_>,
    ) -> Result<Quotient> {
        let points = constraints.points;
        let named = named_colors(constraints, amounts, generators);
        let entries = points as f64 * named.len() as f64;
        let literals: usize = constraints.cardinalities.iter().map(|own| own.literals.len() + 4).sum();
        let pairs: usize = constraints.differing.iter().map(Vec::len).sum();
        budget.admit(
            "these conditions",
            (points + literals / 2 + pairs / 4) as f64 + entries / 4.0,
            50.0 * entries,
        )?;
        let mut quotient = Quotient {
            points,
            free: constraints.colors - named.len() as u64,
            uses_all_free: constraints.is_onto && constraints.colors > named.len() as u64,
            named,
            maps: Vec::new(),
            variables: Vec::new(),
            sums: Vec::new(),
            counters: Vec::new(),
        };
        let mut maps = Maps::default();
        let places = quotient.find_orbits(generators, &mut maps);
        quotient.add_conflicts(&constraints.differing, &places, &mut maps);
        quotient.maps = maps.all;

        let inverses: Vec<Perm> = quotient.maps.iter().map(Perm::inverse).collect();
        let sum = |own: &Cardinality| quotient.sum(own, &places, &inverses);
        let of_color = |color: u32, min: u64, max: u64| {
            sum(&Cardinality::of_color(points, color, min as u32, max as u32))
        };
        let mut sums: Vec<Sum> = constraints.cardinalities.iter().map(sum).collect();
        if constraints.is_onto {
            sums.extend(quotient.named.iter().map(|&color| of_color(color, 1, points as u64)));
        }
        match amounts {
            Amounts::Any => {}
            Amounts::Exactly(content) => {
                sums.extend(content.iter().zip(0..).map(|(&times, color)| of_color(color, times, times)))
            }
            Amounts::Each(_) => {
                quotient.counters =
                    quotient.named.iter().map(|&color| of_color(color, 0, points as u64)).collect()
            }
        }
        let mut seen = FxHashSet::default();
        sums.into_iter().filter(|sum| seen.insert(sum.clone())).for_each(|sum| quotient.add_sum(sum));
        Ok(quotient)
    }

    fn position(&self, color: u32) -> u32 {
        self.named.partition_point(|&other| other < color) as u32
    }

    fn find_orbits(&mut self, generators: &[Perm], maps: &mut Maps) -> Vec<Place> {
        let (points, named) = (self.points as u32, self.named.len());
        let on_named = |g: &Perm| {
            let image = |i: usize| self.position(g.image(points + self.named[i]) - points) as usize;
            (g.degree() > self.points).then(|| Perm::from_fn(named, image)).filter(|map| !map.is_identity())
        };
        let recolorings: Vec<Option<Perm>> = generators.iter().map(on_named).collect();
        let (identity, mut places) = (maps.number(Perm::identity(named)), vec![None; self.points]);
        for first in 0..points {
            if places[first as usize].is_some() {
                continue;
            }
            let variable = self.variables.len() as u32;
            let mut orbit = Variable {
                points: vec![(first, identity)],
                allowed: vec![true; named + 1],
                conflicts: Vec::new(),
            };
            orbit.allowed[named] = self.free > 0;
            places[first as usize] = Some(Place { variable, map: identity });
            let mut next = 0;
            while let Some(&(point, map)) = orbit.points.get(next) {
                for (generator, recoloring) in generators.iter().zip(&recolorings) {
                    let map = recoloring
                        .as_ref()
                        .map_or(map, |recoloring| maps.number(&maps.all[map as usize] * recoloring));
                    match &mut places[generator.image(point) as usize] {
                        // Two ways to one point must give it the same color.
                        Some(Place { map: other, .. }) if *other != map => {
                            let (map, other) = (&maps.all[map as usize], &maps.all[*other as usize]);
                            (0..named).for_each(|value| {
                                orbit.allowed[value] &= map.images()[value] == other.images()[value]
                            });
                        }
                        Some(_) => {}
                        place => {
                            *place = Some(Place { variable, map });
                            orbit.points.push((generator.image(point), map));
                        }
                    }
                }
                next += 1;
            }
            self.variables.push(orbit);
        }
        places.into_iter().flatten().collect()
    }

    /// The subgroup permutes the pairs, so those at each orbit's first point stand for all.
    fn add_conflicts(&mut self, differing: &[Vec<u32>], places: &[Place], maps: &mut Maps) {
        let named = self.named.len();
        for (own, number) in self.variables.iter_mut().zip(0..) {
            for &other in &differing[own.points[0].0 as usize] {
                let Place { variable, map } = places[other as usize];
                if variable != number {
                    own.conflicts.push((
                        variable,
                        if map == 0 { 0 } else { maps.number(maps.all[map as usize].inverse()) },
                    ));
                    continue;
                }
                (0..named).for_each(|value| {
                    own.allowed[value] &= maps.all[map as usize].images()[value] as usize != value
                });
                own.allowed[named] = false;
            }
            own.conflicts.sort_unstable();
            own.conflicts.dedup();
        }
    }

    fn sum(&self, constraint: &Cardinality, places: &[Place], inverses: &[Perm]) -> Sum {
        let mut values: Vec<(u32, u32)> = (constraint.literals.iter())
            .map(|literal| (places[literal.point as usize], self.position(literal.color)))
            .map(|(Place { variable, map }, color)| (variable, inverses[map as usize].image(color)))
            .collect();
        values.sort_unstable();
        let term =
            |run: &[(u32, u32)]| Term { variable: run[0].0, color: run[0].1, weight: run.len() as u32 };
        Sum {
            terms: values.chunk_by(|a, b| a == b).map(term).collect(),
            min: constraint.min,
            max: constraint.max,
        }
    }

    /// A sum over one variable only limits that variable's values.
    fn add_sum(&mut self, sum: Sum) {
        match &sum.terms[..] {
            [] => {}
            [first, ..] if sum.terms.iter().all(|term| term.variable == first.variable) => {
                for (allowed, value) in self.variables[first.variable as usize].allowed.iter_mut().zip(0..) {
                    let weight =
                        sum.terms.iter().find(|term| term.color == value).map_or(0, |term| term.weight);
                    *allowed &= (sum.min..=sum.max).contains(&weight);
                }
            }
            _ => self.sums.push(sum),
        }
    }

    /// Gives an orbit's points their colors. A value past the named colors is a position among the free ones.
    pub fn paint(&self, variable: usize, value: u64, word: &mut [u32]) {
        let free = value.checked_sub(self.named.len() as u64).map(|position| {
            self.named.iter().fold(position as u32, |color, &named| color + u32::from(named <= color))
        });
        for &(point, map) in &self.variables[variable].points {
            word[point as usize] =
                free.unwrap_or_else(|| self.named[self.maps[map as usize].image(value as u32) as usize]);
        }
    }
}

fn named_colors(constraints: &Constraints, amounts: Amounts<'_>, generators: &[Perm]) -> Vec<u32> {
    if !matches!(amounts, Amounts::Any) {
        return (0..constraints.colors as u32).collect();
    }
    let mut named = FxHashSet::default();
    named.extend(constraints.cardinalities.iter().flat_map(|own| &own.literals).map(|literal| literal.color));
    for generator in generators {
        let images =
            generator.images()[constraints.points..].iter().map(|image| image - constraints.points as u32);
        named.extend(images.zip(0..).filter(|(image, color)| image != color).map(|(image, _)| image));
    }
    let mut named = Vec::from_iter(named);
    named.sort_unstable();
    named
}
