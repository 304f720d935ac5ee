//! A structure on the first points, and the invariants of its points.

use super::lanes::Lanes;
use super::levels::{Change, Level, Tables, Weight};
use super::scoring::UNDELETABLE;
use super::ways::{Border, Way};
use crate::canon::sparse::{Canonizer, LinkGraph, SparseSearch};
use crate::combinat::subsets::members;
use crate::error::Result;
use crate::job::Job;

/// The rounds of color refinement that come before a search.
pub const ROUNDS: usize = 3;

pub struct Node<'a, const V: usize> {
    pub tables: &'a Tables<V>,
    pub job: &'a Job,
    /// The facts at each level, and the points that they join.
    pub facts: Vec<u64>,
    pub neighbors: Vec<u64>,
    /// The points that are still to come are undeletable too.
    pub scores: Lanes<V>,
    /// From each point to each, a sum over the facts that have both.
    weights: Vec<Lanes<V>>,
    /// For each quota, the facts so far.
    pub held: Vec<u64>,
    graph: LinkGraph,
    canonizer: Canonizer,
}

impl<'a, const V: usize> Node<'a, V> {
    pub fn root(tables: &'a Tables<V>, job: &'a Job) -> Self {
        Node {
            tables,
            job,
            facts: Vec::new(),
            neighbors: Vec::new(),
            scores: Lanes::splat(UNDELETABLE),
            weights: vec![Lanes::splat(0); Lanes::<V>::POINTS],
            held: vec![0; tables.scheme.quotas.len()],
            graph: LinkGraph::default(),
            canonizer: Canonizer::default(),
        }
    }

    /// The point that the next level adds, which is also the number of points so far.
    #[inline(always)]
    pub fn new_point(&self) -> usize {
        self.tables.scheme.given + self.facts.len()
    }

    #[inline(always)]
    pub fn level(&self) -> &'a Level<V> {
        &self.tables.levels[self.facts.len()]
    }

    /// Some facts of the next level.
    #[inline(always)]
    pub fn changes(&self, facts: u64) -> impl Iterator<Item = &'a Change> + use<'a, V> {
        let level = self.level();
        members(facts).map(move |fact| &level.changes[fact])
    }

    /// Adds an extension to the weights between the earlier points, with the sign 1, or takes it away, with −1.
    #[inline(always)]
    fn weigh(&mut self, facts: u64, sign: i16) {
        if self.tables.has_wide_facts {
            for &Weight { from, to, amount } in self.changes(facts).flat_map(|change| &change.weights) {
                let sum = &mut self.weights[usize::from(from)][to.into()];
                *sum = sum.wrapping_add(amount.wrapping_mul(sign));
            }
        }
    }

    pub fn push(&mut self, way: Way<'_, V>) {
        self.apply(way, 1);
        self.facts.push(way.extension.facts);
        self.neighbors.push(way.extension.neighbors);
    }

    pub fn pop(&mut self, way: Way<'_, V>) {
        self.facts.pop();
        self.neighbors.pop();
        self.apply(way, -1);
    }

    /// Adds an extension to the invariants, with the sign 1, or takes it away, with −1.
    fn apply(&mut self, way: Way<'_, V>, sign: i16) {
        let (level, point) = (self.level(), self.new_point());
        let Border { outward, inward } = *way.border;
        self.weigh(way.extension.facts, sign);
        self.weights[point] = outward;
        (0..point).for_each(|other| self.weights[other][point] = if sign > 0 { inward[other] } else { 0 });
        self.scores = self.scores + *way.gain * Lanes::splat(sign);
        self.scores[point] -= sign * UNDELETABLE;
        for (held, facts) in self.held.iter_mut().zip(&level.quota_facts) {
            let added = (way.extension.facts & facts).count_ones();
            *held = held.wrapping_add_signed(i64::from(sign) * i64::from(added));
        }
    }

    /// One round of color refinement of the node's points. Colors are hashes, and these are mixed already.
    #[inline(always)]
    pub fn refined(&self, mixed: Lanes<V>) -> Lanes<V> {
        let rows = self.weights[..self.new_point()].iter().enumerate();
        rows.fold(mixed * Lanes::splat(0x2545), |sums, (point, &row)| sums + row * Lanes::splat(mixed[point]))
    }

    /// Whether swapping two points is an automorphism, given the weights from each. Those tell all, since each
    /// label has its own at the other end of a fact.
    #[inline(always)]
    fn are_twins(
        &self,
        (a, from_a): (usize, &Lanes<V>),
        (b, from_b): (usize, &Lanes<V>),
        a_to_b: i16,
    ) -> bool {
        let differing = !from_a.equal(*from_b) & !(1 << a | 1 << b) & u64::MAX >> (64 - Lanes::<V>::POINTS);
        self.tables.has_exact_weights & (differing == 0) & (from_a[a] == from_b[b]) & (a_to_b == from_b[a])
    }

    pub fn are_own_twins(&self, a: usize, b: usize) -> bool {
        self.are_twins((a, &self.weights[a]), (b, &self.weights[b]), self.weights[a][b])
    }

    /// Whether an extension's new point is the one to delete, where the `tied` ones have its score. If so,
    /// the length of its orbit, and else 0.
    #[inline(always)]
    pub fn break_tie(&mut self, way: Way<'_, V>, tied: u64) -> Result<u32> {
        self.weigh(way.extension.facts, 1);
        let orbit = self.refine_tie(way, tied);
        self.weigh(way.extension.facts, -1);
        orbit
    }

    /// The new point's color is kept apart from the vector, whose lane for it is of no use.
    #[inline(always)]
    fn refine_tie(&mut self, way: Way<'_, V>, mut tied: u64) -> Result<u32> {
        let (Border { outward, inward }, point) = (way.border, self.new_point());
        let (mut colors, mut own) = (self.scores + *way.gain, Lanes::<V>::splat(way.extension.score));
        for round in 0..ROUNDS {
            let (mixed, own_mixed) = (colors.mixed(), own.mixed());
            colors = self.refined(mixed) + *outward * own_mixed;
            own = own_mixed * Lanes::splat(outward[point].wrapping_add(0x2545))
                + Lanes::splat((*inward * mixed).sum());
            if tied & colors.less(own) != 0 {
                return Ok(0);
            }
            tied &= colors.equal(own);
            let is_twin =
                |other: usize| self.are_twins((other, &self.weights[other]), (point, outward), inward[other]);
            if tied == 0 || round == 0 && members(tied).all(is_twin) {
                return Ok(1 + members(tied).count() as u32);
            }
        }
        colors[point] = own[0];
        self.search_tie(way.extension.facts, &colors, tied)
    }

    /// Of the points that are still tied, the first in the canonical order is deleted.
    #[inline(never)]
    fn search_tie(&mut self, facts: u64, colors: &Lanes<V>, tied: u64) -> Result<u32> {
        let point = self.new_point();
        self.load_graph(colors, Some(facts));
        let search = self.canonizer.search(&self.graph, self.job)?;
        let is_tied = |other: u32| other as usize == point || tied.unbounded_shr(other) & 1 == 1;
        let (deleted, own) =
            (search.order().iter().copied().find(|&other| is_tied(other)), search.orbit(point as u32));
        if deleted.is_some_and(|deleted| search.orbit(deleted) != own) {
            return Ok(0);
        }
        Ok(1 + members(tied).filter(|&other| search.orbit(other as u32) == own).count() as u32)
    }

    /// Sets the graph to the node, or to one of its children. The colors only spare the search work.
    fn load_graph(&mut self, colors: &Lanes<V>, child: Option<u64>) {
        let (given, points) = (self.tables.scheme.given, self.new_point() + usize::from(child.is_some()));
        self.graph.reset(0);
        self.graph.colors.extend(
            (0..points).map(|point| u32::from(point < given) << 16 | u32::from(colors[point] as u16)),
        );
        for (&facts, level) in self.facts.iter().chain(&child).zip(&self.tables.levels) {
            members(facts).for_each(|fact| self.graph.add_fact(&level.changes[fact].fact.roles));
        }
    }

    /// Searches for the node's automorphisms, which keep these colors.
    pub fn search(&mut self, colors: &Lanes<V>) -> Result<&mut SparseSearch> {
        self.load_graph(colors, None);
        self.canonizer.search(&self.graph, self.job)
    }
}
