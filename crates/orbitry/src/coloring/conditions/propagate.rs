//! Unit propagation of the constraints along a prefix, which prunes a listing, and the size of what is left.

use std::sync::Arc;

use super::constraints::{Cardinality, Constraints};
use crate::arith::random::Random;
use crate::canon::words::PrefixFilter;
use crate::coloring::burnside::portable_floor;
use crate::error::Result;
use crate::job::{Cost, Job};

/// The probes of one estimate look at about this many literals, within these limits on their number.
const PROBED_LITERALS: usize = 200_000;
const PROBES: (usize, usize) = (1, 1000);

/// The literal that point p has the color c is number p · colors + c.
struct Tables {
    colors: usize,
    differing: Vec<Vec<u32>>,
    /// The literals of each cardinality.
    members: Vec<Vec<u32>>,
    /// The cardinalities of each literal.
    watchers: Vec<Vec<u32>>,
    is_onto: bool,
}

/// How many more literals of a cardinality may turn out true, and how many false. Either may fall below 0.
#[derive(Clone, Copy)]
struct Slack {
    true_ones: i32,
    false_ones: i32,
    open: i32,
}

#[derive(Clone)]
pub struct Propagator {
    tables: Arc<Tables>,
    values: Vec<Option<bool>>,
    /// For each point, the colors that it may still take.
    choices: Vec<u32>,
    slacks: Vec<Slack>,
    /// For each color, the points that are known to have it.
    uses: Vec<u32>,
    /// The points without a known color, less the colors that are not yet used.
    spare_points: i64,
    /// The literals that have values, in order, and how many each accepted prefix has given one.
    trail: Vec<u32>,
    marks: Vec<usize>,
    is_impossible: bool,
    /// For each length of a prefix, about log₂ of the number of its extensions.
    work: Arc<[f64]>,
}

impl Propagator {
    pub fn new(constraints: &Constraints, content: Option<&[u64]>, job: &Job) -> Result<Propagator> {
        let (points, literals) = (constraints.points, constraints.points as f64 * constraints.colors as f64);
        // A literal's number must fit 32 bits.
        let bytes =
            if literals < 4e9 { 150.0 * literals + 8.0 * constraints.colors as f64 } else { f64::INFINITY };
        job.admit("a listing with this many points and colors", Cost { seconds: 0.0, bytes }, "")?;
        let colors = constraints.colors as usize;
        let amounts = content
            .into_iter()
            .flatten()
            .zip(0..)
            .map(|(&times, color)| Cardinality::of_color(points, color, times as u32, times as u32));
        let onto = (0..colors as u32)
            .filter(|_| constraints.is_onto)
            .map(|color| Cardinality::of_color(points, color, 1, points as u32));
        let global: Vec<Cardinality> = amounts.chain(onto.take(points + 1)).collect();
        let (mut members, mut watchers, mut slacks) =
            (Vec::new(), vec![Vec::new(); points * colors], Vec::new());
        for (own, number) in constraints.cardinalities.iter().chain(&global).zip(0..) {
            let literals: Vec<u32> =
                own.literals.iter().map(|literal| literal.point * colors as u32 + literal.color).collect();
            literals.iter().for_each(|&literal| watchers[literal as usize].push(number));
            let open = literals.len() as i32;
            slacks.push(Slack { true_ones: own.max as i32, false_ones: open - own.min as i32, open });
            members.push(literals);
        }
        let tables = Tables {
            colors,
            differing: constraints.differing.clone(),
            members,
            watchers,
            is_onto: constraints.is_onto,
        };
        let mut propagator = Propagator {
            tables: tables.into(),
            values: vec![None; points * colors],
            choices: vec![colors as u32; points],
            slacks,
            uses: vec![0; colors],
            spare_points: points as i64 - colors as i64,
            trail: Vec::new(),
            marks: vec![0; points + 1],
            is_impossible: constraints.is_impossible,
            work: Arc::new([]),
        };
        let tables = propagator.tables.clone();
        propagator.is_impossible |= !((0..tables.members.len())
            .all(|number| propagator.enforce(number, &tables))
            && propagator.propagate(0));
        propagator.marks[0] = propagator.trail.len();
        Ok(propagator)
    }

    /// Whether propagation alone shows that there is no coloring.
    pub fn is_impossible(&self) -> bool {
        self.is_impossible
    }

    /// Adds a literal with its value to the counts, or for `change` = 1 takes it out again.
    fn record(&mut self, literal: usize, value: bool, change: i32, tables: &Tables) {
        for &number in &tables.watchers[literal] {
            let slack = &mut self.slacks[number as usize];
            *(if value { &mut slack.true_ones } else { &mut slack.false_ones }) += change;
            slack.open += change;
        }
        if value {
            let uses = &mut self.uses[literal % tables.colors];
            let is_repeat = *uses > u32::from(change > 0);
            *uses = uses.wrapping_add_signed(-change);
            self.spare_points += i64::from(change) * i64::from(is_repeat);
        } else {
            let choices = &mut self.choices[literal / tables.colors];
            *choices = choices.wrapping_add_signed(change);
        }
    }

    /// Gives a literal a value, and tells whether it did not have the other.
    fn assign(&mut self, literal: usize, value: bool, tables: &Tables) -> bool {
        if let Some(known) = self.values[literal] {
            return known == value;
        }
        self.values[literal] = Some(value);
        self.trail.push(literal as u32);
        self.record(literal, value, -1, tables);
        true
    }

    fn assign_open(&mut self, literals: impl Iterator<Item = usize>, value: bool, tables: &Tables) {
        for literal in literals {
            if self.values[literal].is_none() {
                self.assign(literal, value, tables);
            }
        }
    }

    /// Settles the open literals of a cardinality that has no slack, and tells whether it can still hold.
    fn enforce(&mut self, number: usize, tables: &Tables) -> bool {
        let Slack { true_ones, false_ones, open } = self.slacks[number];
        if open > 0 && true_ones.min(false_ones) == 0 {
            self.assign_open(
                tables.members[number].iter().map(|&literal| literal as usize),
                true_ones > 0,
                tables,
            );
        }
        true_ones.min(false_ones) >= 0
    }

    /// Draws the consequences of the trail from this position on, and tells whether they are consistent.
    fn propagate(&mut self, mut next: usize) -> bool {
        let tables = &*self.tables.clone();
        while let Some(literal) = self.trail.get(next).map(|&literal| literal as usize) {
            let (point, color) = (literal / tables.colors, literal % tables.colors);
            let of_point = point * tables.colors..(point + 1) * tables.colors;
            let holds = if self.values[literal] == Some(true) {
                let differing =
                    tables.differing[point].iter().map(|&other| other as usize * tables.colors + color);
                of_point
                    .filter(|&other| other != literal)
                    .chain(differing)
                    .all(|other| self.assign(other, false, tables))
            } else {
                if self.choices[point] == 1 {
                    self.assign_open(of_point, true, tables);
                }
                self.choices[point] > 0
            };
            if !holds || !tables.watchers[literal].iter().all(|&number| self.enforce(number as usize, tables))
            {
                return false;
            }
            next += 1;
        }
        !tables.is_onto || self.spare_points >= 0
    }

    /// Goes back to the prefix before a point.
    fn rewind(&mut self, point: usize) {
        let tables = &*self.tables.clone();
        while self.trail.len() > self.marks[point] {
            let literal = self.trail.pop().unwrap_or_default() as usize;
            let value = self.values[literal].take() == Some(true);
            self.record(literal, value, 1, tables);
        }
    }

    /// Gives a color to the point after an accepted prefix, and tells whether the constraints may still hold.
    fn choose(&mut self, point: usize, color: usize) -> bool {
        self.rewind(point);
        let literal = point * self.tables.colors + color;
        let holds = self.values[literal].unwrap_or_else(|| {
            self.assign(literal, true, &self.tables.clone());
            self.propagate(self.marks[point])
        });
        self.marks[point + 1] = self.trail.len();
        holds && !self.is_impossible
    }

    /// For each color of the next point, a guess at its share of the colorings. Where a cardinality needs a
    /// certain part of its open literals to be true, each of them is about that likely.
    fn shares(&self, point: usize) -> Vec<f64> {
        let even = 1.0 / f64::from(self.choices[point]);
        let guess = |literal: usize| {
            if let Some(value) = self.values[literal] {
                return Some(f64::from(value));
            }
            let (mut low, mut high) = (0.0f64, 1.0f64);
            for slack in self.tables.watchers[literal].iter().map(|&number| self.slacks[number as usize]) {
                low = low.max(1.0 - f64::from(slack.false_ones) / f64::from(slack.open));
                high = high.min(f64::from(slack.true_ones) / f64::from(slack.open));
            }
            (low >= high || !(low..=high).contains(&even)).then(|| even.min(high).max(low))
        };
        let guesses: Vec<Option<f64>> =
            (point * self.tables.colors..(point + 1) * self.tables.colors).map(guess).collect();
        let rest = (1.0 - guesses.iter().flatten().sum::<f64>()).max(0.01);
        let each = rest / guesses.iter().filter(|guess| guess.is_none()).count() as f64;
        guesses.into_iter().map(|guess| guess.unwrap_or(each)).collect()
    }

    /// For each length, about log₂ of the number of prefixes that are accepted, from random paths as in Knuth,
    /// *Estimating the efficiency of backtrack programs*. It is the same on every run.
    pub fn estimate_prefixes(&mut self, job: &Job) -> Result<Vec<f64>> {
        let points = self.choices.len();
        let probes = (PROBED_LITERALS / self.values.len().max(1)).clamp(PROBES.0, PROBES.1);
        let (mut sums, mut random) = (vec![f64::NEG_INFINITY; points + 1], Random::new(0, 0));
        for _ in 0..if self.is_impossible { 0 } else { probes } {
            let mut weight = -(probes as f64).log2();
            for point in 0..points {
                job.check()?;
                self.rewind(point);
                let mut shares = self.shares(point);
                // A color that fails at once is struck out, and another is drawn.
                let drawn = loop {
                    let total: f64 = shares.iter().sum();
                    let mut ticket = random.bits() as f64 / u64::MAX as f64 * total;
                    let color = shares.iter().position(|share| {
                        ticket -= share;
                        ticket < 0.0
                    });
                    match color {
                        Some(color) if !self.choose(point, color) => shares[color] = 0.0,
                        _ => break color.map(|color| shares[color] / total),
                    }
                };
                let Some(chance) = drawn else { break };
                weight -= chance.log2();
                sums[point + 1] = log2_sum(sums[point + 1], weight);
            }
        }
        self.rewind(0);
        sums[0] = 0.0;
        Ok(sums)
    }

    /// Tells a walk how much lies below its prefixes, from these numbers of them. Its pieces are 2 to the power
    /// `coarser` times as large as they would be.
    pub fn with_pieces(mut self, prefixes: &[f64], coarser: f64) -> Propagator {
        let (mut work, mut below) = (vec![0.0; prefixes.len()], f64::NEG_INFINITY);
        for (work, &own) in work.iter_mut().zip(prefixes).rev().filter(|(_, own)| own.is_finite()) {
            below = log2_sum(below, own);
            *work = portable_floor(below - own - coarser);
        }
        self.work = work.into();
        self
    }
}

/// log₂(2^a + 2^b), where b is finite.
pub fn log2_sum(a: f64, b: f64) -> f64 {
    a.max(b) + (a.min(b) - a.max(b)).exp2().ln_1p() / std::f64::consts::LN_2
}

impl PrefixFilter for Propagator {
    fn accepts(&mut self, word: &[u32]) -> bool {
        self.choose(word.len() - 1, word[word.len() - 1] as usize)
    }

    fn log2_work(&self, length: usize) -> f64 {
        self.work[length]
    }

    fn duplicate(&self) -> Box<dyn PrefixFilter> {
        Box::new(self.clone())
    }
}
