//! The conditions on tuples with all their images, in two uniform kinds.

use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::{Condition, Rule};
use crate::coloring::Coloring;
use crate::error::{Error, Result};
use crate::group::Perm;
use crate::job::{Cost, Job};
use crate::sort::SharedSort;

/// The most points that an error names.
const MAX_NAMED: usize = 20;

/// The statement that a point has a color.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal {
    pub point: u32,
    pub color: u32,
}

/// From `min` to `max` of some literals hold.
#[derive(Debug, Clone)]
pub struct Cardinality {
    pub literals: Vec<Literal>,
    pub min: u32,
    pub max: u32,
    /// The position of the condition that it comes from.
    origin: usize,
}

impl Cardinality {
    /// All the points together have this color from `min` to `max` times.
    pub fn of_color(points: usize, color: u32, min: u32, max: u32) -> Cardinality {
        let literals = (0..points as u32).map(|point| Literal { point, color }).collect();
        Cardinality { literals, min, max, origin: usize::MAX }
    }
}

/// A set of constraints that the whole group permutes.
#[derive(Debug, Clone)]
pub struct Constraints {
    pub points: usize,
    pub colors: u64,
    /// For each point, those whose color differs from its own.
    pub differing: Vec<Vec<u32>>,
    /// The same pairs, by the position of their condition.
    pairs: Vec<(usize, Vec<[u32; 2]>)>,
    pub cardinalities: Vec<Cardinality>,
    pub is_onto: bool,
    /// Whether there are plainly too few colors or points.
    pub is_impossible: bool,
}

/// Adds the images of some objects under a group. Each has about `size` entries.
fn closure<T: Clone + Eq + Hash>(
    mut all: Vec<T>,
    size: usize,
    generators: &[Perm],
    image: impl Fn(&T, &Perm) -> T,
    job: &Job,
) -> Result<Vec<T>> {
    let mut seen = FxHashSet::default();
    all.retain(|object| seen.insert(object.clone()));
    let mut next = 0;
    while next < all.len() {
        job.check()?;
        if next.is_power_of_two() {
            // The margin is for the tables that the verbs build, and for the next doubling.
            let bytes = 16.0 * all.len() as f64 * (16.0 * size as f64 + 100.0);
            job.admit(
                "the images of this condition",
                Cost { seconds: 0.0, bytes },
                "state it for shorter tuples",
            )?;
        }
        for generator in generators {
            let moved = image(&all[next], generator);
            if !seen.contains(&moved) {
                seen.insert(moved.clone());
                all.push(moved);
            }
        }
        next += 1;
    }
    Ok(all)
}

fn sorted(literals: impl Iterator<Item = Literal>) -> Vec<Literal> {
    let mut literals: Vec<Literal> = literals.collect();
    literals.shared_sort();
    literals.dedup();
    literals
}

impl Constraints {
    pub fn new(coloring: &Coloring, job: &Job) -> Result<Constraints> {
        let (points, colors) = (coloring.group.explicit_degree()?, coloring.colors);
        job.admit("these conditions", Cost { seconds: 0.0, bytes: 200.0 * points as f64 }, "")?;
        let is_onto = coloring.conditions.iter().any(|condition| matches!(condition.rule, Rule::Onto));
        let mut all = Constraints {
            points,
            colors,
            differing: vec![Vec::new(); points],
            pairs: Vec::new(),
            cardinalities: Vec::new(),
            is_onto,
            is_impossible: (is_onto && colors > points as u64) || (colors == 0 && points > 0),
        };
        let group = coloring.symmetries()?;
        for (origin, condition) in
            coloring.conditions.iter().enumerate().filter(|(_, condition)| condition.is_on_tuples())
        {
            all.add(origin, &condition.rule, group.generators(job)?, job)
                .map_err(|error| error.at(condition.span))?;
        }
        for &[a, b] in all.pairs.iter().flat_map(|(_, pairs)| pairs) {
            all.differing[a as usize].push(b);
            all.differing[b as usize].push(a);
        }
        Ok(all)
    }

    fn add(&mut self, origin: usize, rule: &Rule, generators: &[Perm], job: &Job) -> Result<()> {
        let literal = |(&point, &color): (&u32, &u32)| Literal { point, color };
        let (stated, min, max): (Vec<_>, _, _) = match rule {
            Rule::Differ(tuples) => return self.add_pairs(origin, tuples, generators, job),
            Rule::Avoid(tuples, colors) => {
                let stated =
                    tuples.iter().map(|tuple| sorted(tuple.iter().zip(colors).map(literal))).collect();
                // An empty tuple always has the empty pattern.
                (stated, colors.is_empty().into(), (colors.len() as u64).saturating_sub(1))
            }
            Rule::Uses(tuples, color, times) => {
                let literals = |tuple: &Vec<u32>| sorted(tuple.iter().map(|point| literal((point, color))));
                (tuples.iter().map(literals).collect(), *times.start(), *times.end())
            }
            Rule::Only(tuples, colors) => (
                tuples
                    .iter()
                    .flatten()
                    .map(|point| sorted(colors.iter().map(|color| literal((point, color)))))
                    .collect(),
                1,
                1,
            ),
            Rule::Onto | Rule::Asymmetric | Rule::Chiral(_) | Rule::Achiral(_) => return Ok(()),
        };
        let (points, size) = (self.points as u32, stated.iter().map(Vec::len).max().unwrap_or(0));
        let image = |literals: &Vec<Literal>, g: &Perm| {
            let recolored =
                |color| if g.degree() > points as usize { g.image(points + color) - points } else { color };
            sorted(
                literals.iter().map(|own| Literal { point: g.image(own.point), color: recolored(own.color) }),
            )
        };
        for literals in closure(stated, size, generators, image, job)? {
            let length = literals.len() as u64;
            self.is_impossible |= min > max.min(length);
            self.cardinalities.push(Cardinality {
                literals,
                min: min.min(length + 1) as u32,
                max: max.min(length) as u32,
                origin,
            });
        }
        Ok(())
    }

    fn add_pairs(
        &mut self,
        origin: usize,
        tuples: &[Vec<u32>],
        generators: &[Perm],
        job: &Job,
    ) -> Result<()> {
        let (ordered, mut stated) = (|a: u32, b: u32| [a.min(b), a.max(b)], Vec::new());
        for tuple in tuples {
            // One point more than there are colors already has a pair alike.
            self.is_impossible |= tuple.len() as u64 > self.colors;
            let tuple = &tuple[..tuple.len().min(self.colors as usize + 1)];
            let bytes = 100.0 * (stated.len() as f64 + (tuple.len() as f64).powi(2));
            job.admit("the pairs of this condition", Cost { seconds: 0.0, bytes }, "")?;
            stated.extend((0..tuple.len()).flat_map(|i| (0..i).map(move |j| ordered(tuple[j], tuple[i]))));
        }
        let image = |&[a, b]: &[u32; 2], g: &Perm| ordered(g.image(a), g.image(b));
        self.pairs.push((origin, closure(stated, 0, generators, image, job)?));
        Ok(())
    }

    /// The first constraint that a word breaks, as an error. `coloring` is the one that these are of.
    pub fn broken_by(&self, word: &[u32], coloring: &Coloring) -> Option<Error> {
        for (origin, pairs) in &self.pairs {
            if let Some([a, b]) = pairs.iter().find(|[a, b]| word[*a as usize] == word[*b as usize]) {
                let reason = format!("the points {} and {} have the same color", a + 1, b + 1);
                return Some(coloring.conditions[*origin].broken(reason));
            }
        }
        for Cardinality { literals, min, max, origin } in &self.cardinalities {
            let times =
                literals.iter().filter(|literal| word[literal.point as usize] == literal.color).count()
                    as u32;
            if !(*min..=*max).contains(&times) {
                let condition = &coloring.conditions[*origin];
                return Some(condition.broken(explain(condition, literals, times, word, coloring)));
            }
        }
        let onto = coloring.conditions.iter().find(|condition| matches!(condition.rule, Rule::Onto))?;
        let used: FxHashSet<u32> = word.iter().copied().collect();
        let unused = (0..self.colors).map(|color| color as u32).find(|color| !used.contains(color))?;
        Some(onto.broken(format_args!("no point has the color {}", coloring.color_name(unused))))
    }
}

fn explain(
    condition: &Condition,
    literals: &[Literal],
    times: u32,
    word: &[u32],
    coloring: &Coloring,
) -> String {
    let listed = |item: &dyn Fn(&Literal) -> String| {
        let more = (literals.len() > MAX_NAMED).then(|| "…".to_string());
        literals.iter().take(MAX_NAMED).map(item).chain(more).collect::<Vec<_>>().join(", ")
    };
    let points = listed(&|literal| (literal.point + 1).to_string());
    match (&condition.rule, literals.first()) {
        (_, None) => "no coloring meets it".into(),
        (Rule::Only(..), Some(first)) => {
            format!(
                "the point {} has the color {}",
                first.point + 1,
                coloring.color_name(word[first.point as usize])
            )
        }
        (Rule::Uses(..), Some(first)) => {
            format!("the color {} is on {times} of the points {points}", coloring.color_name(first.color))
        }
        _ => format!(
            "the points {points} have the colors {}",
            listed(&|literal| coloring.color_name(literal.color))
        ),
    }
}
