//! The walk through the tree of augmentations.

use std::ops::Range;

use malachite::Natural;
use smallvec::SmallVec;

use super::lanes::Lanes;
use super::levels::{Change, Tables};
use super::node::Node;
use super::nogoods::Residue;
use super::scoring::Deleting;
use super::solve::solve;
use super::symmetries::Symmetries;
use super::ways::{Extension, Way, Ways};
use crate::error::Result;
use crate::job::Job;
use crate::listing::{Piece, Sink};

/// The nodes between two looks at the clock.
const NODES_PER_CHECK: u32 = 16;

/// Where the nodes of the last level go.
enum Target<'a> {
    Paths(usize, &'a mut dyn FnMut(Piece) -> Result<()>),
    Words(&'a mut dyn Sink<Vec<u32>>),
    Count(&'a mut u64),
}

/// An extension that may be kept.
#[derive(Clone, Copy, Default)]
struct Child {
    /// The earlier points that have the new one's score.
    tied: u64,
    number: u32,
    /// The lengths of its orbit under the parent's group, and of the new point's under the child's.
    extension_orbit: u32,
    point_orbit: u32,
}

/// The storage of one level.
#[derive(Clone, Default)]
struct Storage<const V: usize> {
    children: Vec<Child>,
    /// The node's own ways, if the scheme is restricted.
    solved: Ways<V>,
}

pub struct Tree<'a, const V: usize> {
    node: Node<'a, V>,
    symmetries: Symmetries,
    /// The number of the extension at each level.
    path: Piece,
    storage: Vec<Storage<V>>,
    /// An empty one, and then those of the nodes on the path.
    residues: Vec<Residue>,
    /// The node's word, and its line if the notation is linear.
    word: Vec<u32>,
    line: Vec<u8>,
    visited: u32,
}

/// Adds a fact to a line, with the sign 1, or takes it away, with −1.
#[inline(always)]
fn add_to_line(line: &mut [u8], change: &Change, sign: i16) {
    for &(at, amount) in &change.bytes {
        line[at as usize] = line[at as usize].wrapping_add(amount.wrapping_mul(sign as u8));
    }
}

impl<'a, const V: usize> Tree<'a, V> {
    pub fn at(tables: &'a Tables<V>, path: &[u32], job: &'a Job) -> Result<Self> {
        let mut tree = Tree {
            node: Node::root(tables, job),
            symmetries: Symmetries::default(),
            path: path.to_vec(),
            storage: vec![Storage::default(); tables.levels.len()],
            residues: vec![Residue::default(); tables.levels.len() + 1],
            word: tables.scheme.blank.clone(),
            line: tables.blank_line.clone().unwrap_or_default(),
            visited: 0,
        };
        let mut solved = Ways::default();
        for &number in path {
            tree.solve(&mut solved)?;
            tree.push(tree.ways(&solved).get(number));
        }
        Ok(tree)
    }

    /// Passes on the paths of this length that go through the node.
    pub fn cut(&mut self, depth: usize, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        self.walk(&mut Target::Paths(depth, emit))
    }

    /// Yields the whole structures below the node, which must not be one.
    pub fn list(&mut self, out: &mut dyn Sink<Vec<u32>>) -> Result<()> {
        self.walk(&mut Target::Words(out))
    }

    /// Their number.
    pub fn count(&mut self) -> Result<u64> {
        let mut count = 0;
        self.walk(&mut Target::Count(&mut count)).map(|()| count)
    }

    /// Finds the node's own ways, if the scheme is restricted.
    fn solve(&mut self, solved: &mut Ways<V>) -> Result<()> {
        let (Some(tries), node) = (&self.node.tables.tries, &self.node) else { return Ok(()) };
        let depth = node.facts.len();
        let (parents, own) = self.residues.split_at_mut(depth + 1);
        own[0].descend(&parents[depth], &tries[depth], &node.facts, node.level().changes.len());
        solve(node, &own[0], solved)
    }

    #[inline(always)]
    fn ways<'s>(&self, solved: &'s Ways<V>) -> &'s Ways<V>
    where
        'a: 's,
    {
        if self.node.tables.tries.is_some() { solved } else { &self.node.level().ways }
    }

    fn push(&mut self, way: Way<'_, V>) {
        self.apply(way.extension.facts, 1);
        self.node.push(way);
    }

    fn apply(&mut self, facts: u64, sign: i16) {
        self.apply_to_word(facts, sign);
        self.node.changes(facts).for_each(|change| add_to_line(&mut self.line, change, sign));
    }

    #[inline(always)]
    fn apply_to_word(&mut self, facts: u64, sign: i16) {
        for Change { fact, .. } in self.node.changes(facts) {
            self.word[fact.cell] =
                if sign > 0 { fact.value } else { self.node.tables.scheme.blank[fact.cell] };
        }
    }

    fn walk(&mut self, target: &mut Target<'_>) -> Result<()> {
        let depth = self.path.len();
        self.visited = self.visited.wrapping_add(1);
        match target {
            Target::Paths(wanted, emit) if *wanted == depth => return emit(self.path.clone()),
            Target::Paths(..) | Target::Count(_) => self.node.job.check()?,
            Target::Words(out) if self.visited.is_multiple_of(NODES_PER_CHECK) => out.check()?,
            Target::Words(_) => {}
        }
        let mut storage = std::mem::take(&mut self.storage[depth]);
        self.solve(&mut storage.solved)?;
        match target {
            Target::Words(out) if depth + 1 == self.storage.len() => {
                let len = self.find_children(&mut storage, out.wants_stabilizers())?;
                self.yield_children(&storage.children[..len], self.ways(&storage.solved), *out)?
            }
            Target::Count(count) if depth + 1 == self.storage.len() => {
                **count += self.find_children(&mut storage, false)? as u64
            }
            _ => {
                let len = self.find_children(&mut storage, false)?;
                for child in &storage.children[..len] {
                    let way = self.ways(&storage.solved).get(child.number);
                    self.push(way);
                    self.path.push(child.number);
                    self.walk(target)?;
                    self.path.pop();
                    self.node.pop(way);
                    self.apply(way.extension.facts, -1);
                }
            }
        }
        self.storage[depth] = storage;
        Ok(())
    }

    #[inline(always)]
    fn write(&self, facts: u64, lines: &mut Vec<u8>) {
        let start = lines.len();
        lines.extend_from_slice(&self.line);
        self.node.changes(facts).for_each(|change| add_to_line(&mut lines[start..], change, 1));
    }

    fn yield_children(
        &mut self,
        children: &[Child],
        ways: &Ways<V>,
        out: &mut dyn Sink<Vec<u32>>,
    ) -> Result<()> {
        let facts = |child: &Child| ways.extensions[child.number as usize].facts;
        let is_linear = self.node.tables.blank_line.is_some();
        if is_linear && let Some(lines) = out.lines() {
            for child in children {
                self.write(facts(child), lines);
                lines.push(b'\n');
            }
            return out.wrote();
        }
        let (wants_stabilizers, mut takes_lines, mut line) = (out.wants_stabilizers(), is_linear, Vec::new());
        for child in children {
            let stabilizer = wants_stabilizers.then(|| {
                &self.symmetries.order * Natural::from(child.point_orbit)
                    / Natural::from(child.extension_orbit)
            });
            if takes_lines && let Some(stabilizer) = &stabilizer {
                line.clear();
                self.write(facts(child), &mut line);
                takes_lines = out.take_line(&line, stabilizer)?;
                if takes_lines {
                    continue;
                }
            }
            self.apply_to_word(facts(child), 1);
            out.take(&self.word, stabilizer)?;
            self.apply_to_word(facts(child), -1);
        }
        Ok(())
    }

    /// Stores the node's children, and gives their number. Each test is a pass of its own, which keeps its survivors
    /// without a branch that cannot be predicted.
    fn find_children(&mut self, storage: &mut Storage<V>, wants_order: bool) -> Result<usize> {
        let (Storage { children: storage, solved }, scheme) = (storage, &self.node.tables.scheme);
        let window =
            if self.node.tables.tries.is_some() { 0..solved.extensions.len() } else { self.window() };
        let ways = self.ways(solved);
        if storage.len() < window.len() {
            storage.resize(window.len(), Child::default());
        }
        let mut len = 0;
        for ((extension, &gain), number) in
            ways.extensions[window.clone()].iter().zip(&ways.gains[window.clone()]).zip(window.start as u32..)
        {
            let (scores, own) = (self.node.scores + gain, Lanes::splat(extension.score));
            storage[len] = Child { tied: scores.equal(own), number, extension_orbit: 1, point_orbit: 1 };
            len += usize::from(scores.less(own) == 0);
        }
        let mut children = &mut storage[..len];
        if scheme.connected || !scheme.quotas.is_empty() {
            let components = self.components();
            children = keep(children, |child| {
                Ok(self.may_complete(&ways.extensions[child.number as usize], &components))
            })?;
        }
        // An extension that is alone has an orbit of its own.
        if children.len() > usize::from(!wants_order) {
            self.symmetries.find(&mut self.node, wants_order)?;
            if !self.symmetries.is_trivial() {
                solved.index();
                let ways = self.ways(solved);
                children = keep(children, |child| {
                    child.extension_orbit = self.symmetries.new_orbit(ways, child.number);
                    Ok(child.extension_orbit > 0)
                })?;
            }
        }
        let mut untied = 0;
        for index in 0..children.len() {
            let is_untied = children[index].tied == 0;
            children.swap(untied, index);
            untied += usize::from(is_untied);
        }
        let ways = self.ways(solved);
        let tied = keep(&mut children[untied..], |child| {
            child.point_orbit = self.node.break_tie(ways.get(child.number), child.tied)?;
            Ok(child.point_orbit > 0)
        })?;
        Ok(untied + tied.len())
    }

    /// The extensions whose scores and degrees are not plainly wrong.
    fn window(&self) -> Range<usize> {
        let (level, tables) = (self.node.level(), self.node.tables);
        // An earlier point must not be left with a lower score than the new one's.
        let highest = self.node.scores.least().saturating_add(level.most_gain);
        let end = level.ways.extensions.partition_point(|extension| extension.score <= highest);
        // The first level also has the facts without points, which no degree counts.
        if tables.scheme.quotas.is_empty() || self.node.facts.is_empty() {
            return 0..end;
        }
        let (held, levels) =
            (self.node.held.iter().sum::<u64>(), (tables.levels.len() - self.node.facts.len()) as u64);
        let (missing, least) =
            (tables.scheme.quotas.iter().sum::<u64>() - held, level.least_held.saturating_sub(held));
        let passing = |test: &dyn Fn(u64) -> bool| {
            level.ways.extensions[..end].partition_point(|extension| test(extension.degree.into()))
        };
        match tables.deleting {
            Deleting::Idlest => passing(&|degree| degree < least)..passing(&|degree| degree <= missing),
            Deleting::Busiest => {
                passing(&|degree| degree * levels > missing)..passing(&|degree| degree >= least)
            }
        }
    }

    /// Each as a bit set, if they matter.
    fn components(&self) -> SmallVec<[u64; 16]> {
        let (mut components, tables) = (SmallVec::<[u64; 16]>::new(), self.node.tables);
        for (point, neighbors) in self.node.neighbors.iter().filter(|_| tables.scheme.connected).enumerate() {
            let mut joined = neighbors | 1 << point;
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
        let (level, tables) = (self.node.level(), self.node.tables);
        let (later, mut missing) = ((tables.levels.len() - self.node.facts.len() - 1) as u64, 0);
        for (quota, &wanted) in tables.scheme.quotas.iter().enumerate() {
            let held =
                self.node.held[quota] + u64::from((extension.facts & level.quota_facts[quota]).count_ones());
            if held > wanted || held + level.later_room[quota] < wanted {
                return false;
            }
            missing += wanted - held;
        }
        // A later point is idlest only if it has no more facts than this one will have by then.
        let reach = later * u64::from(extension.degree) + tables.most_degree_gain * later * (later + 1) / 2;
        if tables.deleting == Deleting::Idlest && missing > reach {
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
}

/// Moves the children that pass a test to the front, and gives those.
#[inline(always)]
fn keep(children: &mut [Child], mut test: impl FnMut(&mut Child) -> Result<bool>) -> Result<&mut [Child]> {
    let mut len = 0;
    for index in 0..children.len() {
        let mut child = children[index];
        let passes = test(&mut child)?;
        children[len] = child;
        len += usize::from(passes);
    }
    Ok(&mut children[..len])
}
