//! The walk through the tree of augmentations.

use std::array;

use malachite::Natural;
use smallvec::SmallVec;

use super::Roles;
use super::levels::{Change, Extension, Lanes, Level, Tables, UNDELETABLE};
use crate::arith::simd::Simd;
use crate::canon::sparse::{Canonizer, LinkGraph};
use crate::combinat::subsets::members;
use crate::error::Result;
use crate::job::Job;
use crate::listing::{Piece, Sink};

/// The rounds of color refinement that come before a search.
const ROUNDS: usize = 3;
/// The nodes between two looks at the clock.
const NODES_PER_CHECK: u32 = 16;

/// Where the nodes of the last level go.
enum Target<'a> {
    Paths(usize, &'a mut dyn FnMut(Piece) -> Result<()>),
    Words(&'a mut dyn Sink<Vec<u32>>),
}

/// A structure on the first points.
pub struct Tree<'a, const N: usize> {
    tables: &'a Tables<N>,
    job: &'a Job,
    /// The number of the extension at each level.
    path: Vec<u32>,
    /// The points that are still to come are undeletable too.
    scores: Lanes<N>,
    /// From each point to each, a sum over the facts that have both.
    weights: [Lanes<N>; N],
    /// For each quota, the facts so far.
    held: Vec<u64>,
    word: Vec<u32>,
    line: Vec<u8>,
    graph: LinkGraph,
    canonizer: Canonizer,
    nodes: u32,
}

/// A node's automorphisms, as they act on the next level.
#[derive(Default)]
struct Symmetries {
    /// For each generator, the image of each fact.
    images: Vec<Vec<u8>>,
    /// None for the trivial group, and where it is not wanted.
    order: Option<Natural>,
    /// The extensions in the orbits so far, as a bit set.
    seen: Vec<u64>,
    orbit: Vec<u64>,
}

/// An extension that is kept.
#[derive(Clone, Copy)]
struct Child {
    number: u32,
    /// The lengths of its orbit under the parent's group, and of the new point's under the child's.
    extension_orbit: u32,
    point_orbit: u32,
}

/// The points whose numbers pass a test, as a bit set.
#[inline(always)]
fn lanes_where<const N: usize>(lanes: &Lanes<N>, test: impl Fn(i16) -> bool) -> u64 {
    let mut set = 0;
    for (sixteen, shift) in lanes.as_chunks::<16>().0.iter().zip([0, 16, 32, 48]) {
        let bits: [u16; 16] = array::from_fn(|lane| if test(sixteen[lane]) { 1 << lane } else { 0 });
        set |= u64::from(bits.iter().fold(0, |set, bit| set | bit)) << shift;
    }
    set
}

impl<'a, const N: usize> Tree<'a, N> {
    pub fn at(tables: &'a Tables<N>, path: &[u32], job: &'a Job) -> Self {
        let mut tree = Tree {
            tables,
            job,
            path: Vec::new(),
            scores: [UNDELETABLE; N],
            weights: [[0; N]; N],
            held: vec![0; tables.scheme.quotas.len()],
            word: tables.scheme.blank.clone(),
            line: tables.blank_line.clone().unwrap_or_default(),
            graph: LinkGraph::default(),
            canonizer: Canonizer::default(),
            nodes: 0,
        };
        path.iter().for_each(|&number| tree.descend(number));
        tree
    }

    /// Passes on the paths of this length that go through the node.
    pub fn cut(&mut self, depth: usize, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        self.walk(&mut Target::Paths(depth, emit))
    }

    /// Yields the whole structures below the node, which must not be one.
    pub fn list(&mut self, out: &mut dyn Sink<Vec<u32>>) -> Result<()> {
        self.walk(&mut Target::Words(out))
    }

    /// The point that the next level adds.
    #[inline(always)]
    fn new_point(&self) -> usize {
        self.tables.scheme.given + self.path.len()
    }

    #[inline(always)]
    fn level(&self) -> &'a Level<N> {
        &self.tables.levels[self.path.len()]
    }

    #[inline(always)]
    fn changes(&self, facts: u64) -> impl Iterator<Item = &'a Change> + use<'a, N> {
        let level = self.level();
        members(facts).map(move |fact| &level.changes[fact])
    }

    /// Adds an extension's facts to the weights, with the sign 1, or takes them away, with −1.
    #[inline(always)]
    fn weigh(&mut self, facts: u64, sign: i16) {
        for change in self.changes(facts) {
            for &(from, to, weight) in &change.weights {
                let sum = &mut self.weights[from as usize % N][to as usize % N];
                *sum = sum.wrapping_add(weight.wrapping_mul(sign));
            }
        }
    }

    /// Does the same to all that the node keeps.
    fn apply(&mut self, number: u32, sign: i16) {
        let (level, point) = (self.level(), self.new_point());
        let (facts, gain) = (level.extensions[number as usize].facts, &level.gains[number as usize]);
        self.weigh(facts, sign);
        self.scores = array::from_fn(|point| self.scores[point] + sign * gain[point]);
        self.scores[point] -= sign * UNDELETABLE;
        for Change { fact, bytes, .. } in self.changes(facts) {
            self.word[fact.cell] = if sign > 0 { fact.value } else { self.tables.scheme.blank[fact.cell] };
            for &(at, amount) in bytes {
                self.line[at as usize] = self.line[at as usize].wrapping_add(amount.wrapping_mul(sign as u8));
            }
            if let Some(quota) = fact.quota {
                self.held[quota] = self.held[quota].wrapping_add_signed(sign.into());
            }
        }
    }

    fn descend(&mut self, number: u32) {
        self.apply(number, 1);
        self.path.push(number);
    }

    fn walk(&mut self, target: &mut Target<'_>) -> Result<()> {
        self.nodes = self.nodes.wrapping_add(1);
        let wants_stabilizers = match target {
            Target::Paths(depth, emit) if *depth == self.path.len() => return emit(self.path.clone()),
            Target::Paths(..) => self.job.check().map(|()| false)?,
            Target::Words(out) if self.nodes.is_multiple_of(NODES_PER_CHECK) => {
                out.check().map(|()| out.wants_stabilizers())?
            }
            Target::Words(out) => out.wants_stabilizers(),
        };
        let is_last = self.path.len() + 1 == self.tables.levels.len();
        let (mut children, mut symmetries) = (Vec::with_capacity(256), None);
        if is_last && wants_stabilizers {
            symmetries = Some(self.symmetries(true)?);
        }
        Simd::best().enter(
            #[inline(always)]
            || self.find_children(&mut symmetries, &mut children),
        )?;
        if is_last && let Target::Words(out) = target {
            return self.yield_children(&children, symmetries.and_then(|symmetries| symmetries.order), *out);
        }
        for child in children {
            self.descend(child.number);
            self.walk(target)?;
            self.path.pop();
            self.apply(child.number, -1);
        }
        Ok(())
    }

    fn yield_children(
        &mut self,
        children: &[Child],
        order: Option<Natural>,
        out: &mut dyn Sink<Vec<u32>>,
    ) -> Result<()> {
        let (level, is_linear) = (self.level(), self.tables.blank_line.is_some());
        let write = |tree: &Self, child: &Child, lines: &mut Vec<u8>| {
            let start = lines.len();
            lines.extend_from_slice(&tree.line);
            let line = &mut lines[start..];
            for change in tree.changes(level.extensions[child.number as usize].facts) {
                change
                    .bytes
                    .iter()
                    .for_each(|&(at, amount)| line[at as usize] = line[at as usize].wrapping_add(amount));
            }
        };
        if is_linear && let Some(lines) = out.lines() {
            for child in children {
                write(self, child, lines);
                lines.push(b'\n');
            }
            return out.wrote();
        }
        let (wants_stabilizers, mut takes_lines, mut line) = (out.wants_stabilizers(), is_linear, Vec::new());
        for child in children {
            let stabilizer = wants_stabilizers.then(|| match &order {
                Some(order) => {
                    order * Natural::from(child.point_orbit) / Natural::from(child.extension_orbit)
                }
                None => child.point_orbit.into(),
            });
            if takes_lines && let Some(stabilizer) = &stabilizer {
                line.clear();
                write(self, child, &mut line);
                takes_lines = out.take_line(&line, stabilizer)?;
                if takes_lines {
                    continue;
                }
            }
            let facts = level.extensions[child.number as usize].facts;
            self.changes(facts).for_each(|change| self.word[change.fact.cell] = change.fact.value);
            out.take(&self.word, stabilizer)?;
            self.changes(facts)
                .for_each(|change| self.word[change.fact.cell] = self.tables.scheme.blank[change.fact.cell]);
        }
        Ok(())
    }

    /// The node's automorphisms are found when first needed.
    #[inline(always)]
    fn find_children(
        &mut self,
        symmetries: &mut Option<Symmetries>,
        children: &mut Vec<Child>,
    ) -> Result<()> {
        let (level, point, scheme) = (self.level(), self.new_point(), &self.tables.scheme);
        let least = |scores: &Lanes<N>| scores.iter().copied().fold(i16::MAX, i16::min);
        // An earlier point must not be left with a lower score than the new one's.
        let highest = least(&self.scores).saturating_add(level.most_gain);
        let lowest = level.least_held.saturating_sub(self.held.iter().sum()) * self.tables.unit as u64;
        let first = if point == scheme.given {
            0
        } else {
            level.extensions.partition_point(|extension| (extension.score as u64) < lowest)
        };
        let end = level.extensions.partition_point(|extension| extension.score <= highest);
        let (is_restricted, components) = (scheme.connected || !scheme.quotas.is_empty(), self.components());
        for number in first..end {
            let (extension, gain) = (&level.extensions[number], &level.gains[number]);
            let mut scores: Lanes<N> = array::from_fn(|point| self.scores[point] + gain[point]);
            let rival = least(&scores);
            if rival < extension.score || is_restricted && !self.may_complete(extension, &components) {
                continue;
            }
            let extension_orbit = match symmetries {
                _ if extension.facts == 0 => 1,
                Some(symmetries) => symmetries.new_orbit(level, number),
                None => symmetries.insert(self.symmetries(false)?).new_orbit(level, number),
            };
            let point_orbit = if extension_orbit == 0 {
                0
            } else if rival > extension.score {
                1
            } else {
                let tied = lanes_where(&scores, |other| other == extension.score);
                scores[point] = extension.score;
                self.weigh(extension.facts, 1);
                let orbit = self.break_tie(extension.facts, scores, tied);
                self.weigh(extension.facts, -1);
                orbit?
            };
            if point_orbit > 0 {
                children.push(Child { number: number as u32, extension_orbit, point_orbit });
            }
        }
        Ok(())
    }

    /// Each as a bit set, if they matter.
    fn components(&self) -> SmallVec<[u64; 16]> {
        let mut components = SmallVec::<[u64; 16]>::new();
        let steps = self.path.iter().zip(&self.tables.levels).filter(|_| self.tables.scheme.connected);
        for (point, (&number, level)) in steps.enumerate() {
            let mut joined = level.extensions[number as usize].neighbors | 1 << point;
            components
                .iter()
                .for_each(|&component| joined |= if component & joined == 0 { 0 } else { component });
            components.retain(|component| *component & joined == 0);
            components.push(joined);
        }
        components
    }

    /// False if no wanted structure descends from a child, and exact at the last level.
    #[inline(always)]
    fn may_complete(&self, extension: &Extension, components: &[u64]) -> bool {
        let (level, tables) = (self.level(), self.tables);
        let (later, mut missing) = ((tables.levels.len() - self.path.len() - 1) as u64, 0);
        for (quota, &wanted) in tables.scheme.quotas.iter().enumerate() {
            let held =
                self.held[quota] + u64::from((extension.facts & level.quota_facts[quota]).count_ones());
            if held > wanted || held + level.later_room[quota] < wanted {
                return false;
            }
            missing += wanted - held;
        }
        // No later point has more facts than this one will have by then.
        let degree = (extension.score / tables.unit) as u64;
        if missing > later * degree + tables.most_degree_gain * later * (later + 1) / 2 {
            return false;
        }
        let apart =
            components.iter().filter(|&component| component & extension.neighbors == 0).count() as u64;
        match tables.joins_per_fact {
            _ if !tables.scheme.connected => true,
            Some(joins) => apart + later <= joins * missing,
            None => later > 0 || apart == 0,
        }
    }

    /// One round of color refinement on the first so many points, with hashes for colors.
    #[inline(always)]
    fn refined(&self, colors: &Lanes<N>, points: usize) -> Lanes<N> {
        let mixed: Lanes<N> = array::from_fn(|point| {
            let x = (colors[point] as u16).wrapping_mul(0x9e3b);
            (x ^ x >> 7).wrapping_mul(0x6cb5) as i16 ^ (x >> 11) as i16
        });
        let mut sums: Lanes<N> = array::from_fn(|point| mixed[point].wrapping_mul(0x2545));
        for (weights, &color) in self.weights[..points].iter().zip(&mixed) {
            sums = array::from_fn(|point| sums[point].wrapping_add(weights[point].wrapping_mul(color)));
        }
        sums
    }

    /// Whether the new point is the one to delete, where the `tied` ones have its score. If so, the length of
    /// its orbit, and else 0. The weights must include the extension.
    #[inline(always)]
    fn break_tie(&mut self, facts: u64, mut colors: Lanes<N>, mut tied: u64) -> Result<u32> {
        let point = self.new_point();
        for round in 0..ROUNDS {
            colors = self.refined(&colors, point + 1);
            let own = colors[point % N];
            if tied & lanes_where(&colors, |other| other < own) != 0 {
                return Ok(0);
            }
            tied &= lanes_where(&colors, |other| other == own);
            if tied == 0
                || round == 0
                    && self.tables.has_exact_weights
                    && members(tied).all(|other| self.are_twins(other, point))
            {
                return Ok(1 + tied.count_ones());
            }
        }
        self.search_tie(facts, &colors, tied)
    }

    /// Of the points that are still tied, the first in the canonical order is deleted.
    #[inline(never)]
    fn search_tie(&mut self, facts: u64, colors: &Lanes<N>, tied: u64) -> Result<u32> {
        let point = self.new_point();
        self.load_graph(colors, point + 1, facts);
        let search = self.canonizer.search(&self.graph, self.job)?;
        let is_tied = |other: u32| other as usize == point || tied.unbounded_shr(other) & 1 == 1;
        let (deleted, own) =
            (search.order().iter().copied().find(|&other| is_tied(other)), search.orbit(point as u32));
        if deleted.is_some_and(|deleted| search.orbit(deleted) != own) {
            return Ok(0);
        }
        Ok(1 + members(tied).filter(|&other| search.orbit(other as u32) == own).count() as u32)
    }

    #[inline(always)]
    fn are_twins(&self, a: usize, b: usize) -> bool {
        // Each label has its own at the other end of a fact, so the weights from the two points tell all.
        let mut swapped = self.weights[a];
        swapped.swap(a, b);
        swapped == self.weights[b]
    }

    /// Sets the graph to the node with some facts of the next level. The colors only spare the search work.
    fn load_graph(&mut self, colors: &Lanes<N>, points: usize, facts: u64) {
        let given = self.tables.scheme.given;
        self.graph.reset(0);
        self.graph.colors.extend(
            (0..points).map(|point| u32::from(point < given) << 16 | u32::from(colors[point] as u16)),
        );
        let earlier = self
            .path
            .iter()
            .zip(&self.tables.levels)
            .map(|(&number, level)| (level, level.extensions[number as usize].facts));
        for (level, facts) in earlier.chain([(self.level(), facts)]) {
            members(facts).for_each(|fact| self.graph.add_fact(&level.changes[fact].fact.roles));
        }
    }

    #[inline(never)]
    fn symmetries(&mut self, wants_order: bool) -> Result<Symmetries> {
        let (level, points, mut colors) = (self.level(), self.new_point(), self.scores);
        for _ in 0..ROUNDS {
            colors = self.refined(&colors, points);
            if (1..points).all(|point| !colors[..point].contains(&colors[point])) {
                return Ok(Symmetries::default());
            }
        }
        self.load_graph(&colors, points, 0);
        let search = self.canonizer.search(&self.graph, self.job)?;
        let on_facts = |moves: &[(u32, u32)]| {
            let mut images: [u32; N] = array::from_fn(|point| point as u32);
            moves
                .iter()
                .filter(|step| (step.0 as usize) < points)
                .for_each(|&(point, image)| images[point as usize] = image);
            let image = |(change, number): (&Change, u8)| {
                let mut roles: Roles =
                    change.fact.roles.iter().map(|&(point, label)| (images[point as usize], label)).collect();
                roles.sort_unstable();
                level.numbers.get(&roles).map_or(number, |&image| image)
            };
            level.changes.iter().zip(0..).map(image).collect()
        };
        Ok(Symmetries {
            images: search.generators().moves().map(on_facts).collect(),
            order: wants_order.then(|| search.group_order()),
            seen: vec![0; level.extensions.len().div_ceil(64)],
            orbit: Vec::new(),
        })
    }
}

impl Symmetries {
    /// The length of an extension's orbit, or 0 if an earlier one has had that orbit.
    #[inline(always)]
    fn new_orbit<const N: usize>(&mut self, level: &Level<N>, number: usize) -> u32 {
        if self.images.is_empty() {
            1
        } else if self.mark(number) {
            self.trace_orbit(level, number)
        } else {
            0
        }
    }

    fn mark(&mut self, number: usize) -> bool {
        let (word, bit) = (&mut self.seen[number / 64], 1 << (number % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    }

    fn trace_orbit<const N: usize>(&mut self, level: &Level<N>, first: usize) -> u32 {
        let (Extension { score, facts, .. }, mut next) = (level.extensions[first], 0);
        self.orbit.clear();
        self.orbit.push(facts);
        while let Some(&facts) = self.orbit.get(next) {
            for generator in 0..self.images.len() {
                let image = members(facts).fold(0, |image, fact| image | 1 << self.images[generator][fact]);
                let is_before = |other: &Extension| (other.score, other.facts) < (score, image);
                if image != facts && self.mark(first + level.extensions[first..].partition_point(is_before)) {
                    self.orbit.push(image);
                }
            }
            next += 1;
        }
        self.orbit.len() as u32
    }
}
