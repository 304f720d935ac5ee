//! Hasse diagrams with straight edges, in three steps: levels, the order on each level, and then positions.

use std::cmp::Ordering;

use super::score;
use super::shape::Shape;
use super::symmetry::shown_motions;
use super::{EDGE, MIN_SLOPE, SPACING, centered, is_small, sort_by_value};
use crate::arith::random::Random;
use crate::draw::figure::{Point, at};
use crate::draw::route::KEEP_OUT;
use crate::error::Result;
use crate::job::Job;
use crate::sort::SharedSort;

/// The room between a vertex and an edge that passes its level, as a share of that between two vertices.
const BESIDE_EDGE: f64 = 0.9;

/// The places of the vertices, in pixels. Each edge goes from a vertex to one that covers it.
pub fn diagram(shape: &Shape, job: &Job) -> Result<Vec<Point>> {
    let (mut layers, random) = (Layers::new(shape), &mut Random::new(0, 0));
    let starts =
        if is_small(shape) { (2 * shape.edges.len()).min(6000 / layers.slots.len()).clamp(1, 40) } else { 1 };
    let (mut best, mut least, mut fewest, mut seen) = (Vec::new(), f64::INFINITY, usize::MAX, Vec::new());
    for start in 0..starts {
        layers.shuffle(random);
        for sweep in 0..if start % 4 == 3 { 0 } else { 4 + start % 2 } {
            layers.sort_by_neighbors(sweep % 2);
        }
        layers.swap_neighbors(job)?;
        if starts == 1 {
            return cleared(shape, layers.places(job)?, job);
        }
        let crossings = layers.crossings();
        if crossings > fewest.saturating_add(1) || seen.contains(&layers.ranks) {
            continue;
        }
        seen.push(layers.ranks.clone());
        fewest = fewest.min(crossings);
        let points = centered(&layers.places(job)?);
        let slant: f64 = shape.edges.iter().map(|&[a, b]| (points[a].x - points[b].x).abs() / SPACING).sum();
        let motions = shown_motions(shape, &points, 2.0 * EDGE);
        let has_mirror = motions.iter().any(|motion| motion.mirrored && motion.turn.x > 0.99);
        let cost = score::crossings(shape, &points) as f64
            + 3.0 * score::clearance(&shape.edges, &points, KEEP_OUT).1 as f64
            + 0.1 * slant
            - if has_mirror { 0.8 } else { 0.0 };
        if cost < least - 1e-3 {
            (best, least) = (points, cost);
        }
    }
    cleared(shape, best, job)
}

/// Where long edges run over vertices, a larger diagram with those and their ends moved sideways, if that helps.
fn cleared(shape: &Shape, points: Vec<Point>, job: &Job) -> Result<Vec<Point>> {
    let reach = KEEP_OUT + 1.0;
    let mut best = (score::clearance(&shape.edges, &points, reach).1, points.clone());
    for zoom in [1.3, 1.8, 2.5].into_iter().filter(|_| is_small(shape)) {
        if best.0 == 0 {
            break;
        }
        let mut points: Vec<Point> = points.iter().map(|&point| point * zoom).collect();
        for vertex in (0..3).flat_map(|_| 0..shape.vertices()) {
            job.check()?;
            let own: Vec<[usize; 2]> = shape.neighbors[vertex].iter().map(|&other| [vertex, other]).collect();
            let (home, mut least) = (points[vertex], (usize::MAX, points[vertex]));
            for step in (0..=(8.0 * zoom) as i32).flat_map(|step| [step, -step]) {
                let place = home + at(4.0 * f64::from(step), 0.0);
                points[vertex] = place;
                if step != 0 && points.iter().filter(|&&other| (other - place).length() < SPACING).count() > 1
                {
                    continue;
                }
                let over = |&&[a, b]: &&[usize; 2]| score::gap(points[a], points[b], place) < reach;
                let faults =
                    shape.edges.iter().filter(over).count() + score::clearance(&own, &points, reach).1;
                least = if faults < least.0 { (faults, place) } else { least };
                if faults == 0 {
                    break;
                }
            }
            points[vertex] = least.1;
        }
        let faults = score::clearance(&shape.edges, &points, reach).1;
        best = if faults < best.0 { (faults, points) } else { best };
    }
    Ok(best.1)
}

/// Each vertex's height, in half steps: edges are short, and a vertex that is pulled both ways alike is midway.
fn levels(shape: &Shape) -> Vec<i64> {
    let vertices = shape.vertices();
    let (mut lower, mut upper) = (vec![Vec::new(); vertices], vec![Vec::new(); vertices]);
    for &[a, b] in &shape.edges {
        upper[a].push(b);
        lower[b].push(a);
    }
    let mut waiting: Vec<usize> = lower.iter().map(Vec::len).collect();
    let mut order: Vec<usize> = (0..vertices).filter(|&vertex| waiting[vertex] == 0).collect();
    let (mut levels, mut next) = (vec![0i64; vertices], 0);
    while let Some(&vertex) = order.get(next) {
        next += 1;
        for &cover in &upper[vertex] {
            levels[cover] = levels[cover].max(levels[vertex] + 2);
            waiting[cover] -= 1;
            order.extend((waiting[cover] == 0).then_some(cover));
        }
    }
    for _ in 0..vertices.min(16) {
        for &vertex in order.iter().rev() {
            let low = lower[vertex].iter().map(|&other| levels[other] + 2).max().unwrap_or(0);
            let high = upper[vertex].iter().map(|&other| levels[other] - 2).min().unwrap_or(0);
            levels[vertex] = match upper[vertex].len().cmp(&lower[vertex].len()) {
                Ordering::Greater => high,
                Ordering::Less => low,
                Ordering::Equal => (low + high + 1).div_euclid(2),
            };
        }
    }
    levels
}

/// A vertex, or the place where an edge passes a level: this share of the way from one end to the other.
#[derive(Clone)]
struct Slot {
    ends: [usize; 2],
    share: f64,
    row: usize,
    /// The slots that it is joined to, in the row below and in the row above.
    joined: [Vec<usize>; 2],
}

/// The vertices are the first slots.
struct Layers<'a> {
    shape: &'a Shape,
    levels: Vec<i64>,
    slots: Vec<Slot>,
    /// From the bottom, each from the left.
    rows: Vec<Vec<usize>>,
    /// The position of each slot in its row.
    ranks: Vec<usize>,
}

impl<'a> Layers<'a> {
    fn new(shape: &'a Shape) -> Layers<'a> {
        let levels = levels(shape);
        let mut used = levels.clone();
        used.shared_sort();
        used.dedup();
        let slot = |ends, share, row| Slot { ends, share, row, joined: Default::default() };
        let row_of = |vertex: usize| used.partition_point(|&level| level < levels[vertex]);
        let mut slots: Vec<Slot> =
            (0..levels.len()).map(|vertex| slot([vertex; 2], 0.0, row_of(vertex))).collect();
        for &[a, b] in &shape.edges {
            let mut below = a;
            for (row, level) in used.iter().enumerate().take(row_of(b) + 1).skip(row_of(a) + 1) {
                let above = if row == row_of(b) { b } else { slots.len() };
                let share = (level - levels[a]) as f64 / (levels[b] - levels[a]) as f64;
                slots.extend((above != b).then(|| slot([a, b], share, row)));
                slots[below].joined[1].push(above);
                slots[above].joined[0].push(below);
                below = above;
            }
        }
        Layers { shape, ranks: vec![0; slots.len()], rows: vec![Vec::new(); used.len()], slots, levels }
    }

    /// Fills the rows in the order of a random depth-first search, which draws most trees without crossings.
    fn shuffle(&mut self, random: &mut Random) {
        self.rows.iter_mut().for_each(Vec::clear);
        self.ranks.fill(usize::MAX);
        let mut pending = vec![random.index(self.levels.len())];
        while let Some(slot) = pending.pop() {
            if self.ranks[slot] == usize::MAX {
                let (Slot { row, joined, .. }, before) = (&self.slots[slot], pending.len());
                self.ranks[slot] = self.rows[*row].len();
                self.rows[*row].push(slot);
                pending.extend(joined.iter().flatten());
                random.shuffle(&mut pending[before..]);
            }
        }
    }

    /// Sorts each row by the mean position of its neighbors below (`side` 0) or above (1).
    fn sort_by_neighbors(&mut self, side: usize) {
        let (count, mut keys) = (self.rows.len(), vec![0.0; self.slots.len()]);
        for step in 1..count {
            let (row, other) = if side == 0 { (step, step - 1) } else { (count - 1 - step, count - step) };
            let stretch = self.rows[other].len() as f64 / self.rows[row].len() as f64;
            for &slot in &self.rows[row] {
                keys[slot] = match &self.slots[slot].joined[side][..] {
                    [] => (self.ranks[slot] as f64 + 0.5) * stretch - 0.5,
                    joined => {
                        joined.iter().map(|&to| self.ranks[to] as f64).sum::<f64>() / joined.len() as f64
                    }
                };
            }
            sort_by_value(&mut self.rows[row], &|slot| keys[slot]);
            self.rows[row].iter().enumerate().for_each(|(rank, &slot)| self.ranks[slot] = rank);
        }
    }

    /// How often the edges on one side of two slots cross, if the first stands on the left.
    fn crossings_of(&self, left: usize, right: usize, side: usize) -> usize {
        let others = &self.slots[right].joined[side];
        let passed = |&to: &usize| others.iter().filter(|&&other| self.ranks[other] < self.ranks[to]).count();
        self.slots[left].joined[side].iter().map(passed).sum()
    }

    fn crossings(&self) -> usize {
        let pairs = self.rows.iter().flat_map(|row| (0..row.len()).map(move |i| (&row[..i], row[i])));
        pairs
            .map(|(lefts, right)| lefts.iter().map(|&left| self.crossings_of(left, right, 0)).sum::<usize>())
            .sum()
    }

    /// Swaps slots that stand side by side, while that saves crossings.
    fn swap_neighbors(&mut self, job: &Job) -> Result<()> {
        for _ in 0..32 {
            let mut has_gained = false;
            for row in 0..self.rows.len() {
                job.check()?;
                for rank in 1..self.rows[row].len() {
                    let (left, right) = (self.rows[row][rank - 1], self.rows[row][rank]);
                    let both_sides = |a, b| self.crossings_of(a, b, 0) + self.crossings_of(a, b, 1);
                    if both_sides(right, left) < both_sides(left, right) {
                        self.rows[row].swap(rank - 1, rank);
                        self.ranks.swap(left, right);
                        has_gained = true;
                    }
                }
            }
            if !has_gained {
                break;
            }
        }
        Ok(())
    }

    /// The positions in this order at which the squares of the edges' widths have the least sum. Steps down the
    /// gradient alternate with steps on the multipliers of the gaps, which are bounded, since straight edges may
    /// not fit the order.
    fn positions(&self, job: &Job) -> Result<Vec<f64>> {
        let vertices = self.levels.len();
        let mobility: Vec<f64> = self.shape.neighbors.iter().map(|near| 1.0 / near.len() as f64).collect();
        let (mut x, mut gaps) = (vec![0.0; vertices], Vec::new());
        for row in &self.rows {
            let own: Vec<usize> = row.iter().copied().filter(|&slot| slot < vertices).collect();
            own.iter().enumerate().for_each(|(i, &vertex)| x[vertex] = i as f64 - own.len() as f64 / 2.0);
            gaps.extend(own.windows(2).map(|pair| Gap::new(pair[0], &self.slots[pair[1]], 1.0, &mobility)));
            let mut before = 0;
            for &slot in row {
                if slot < vertices {
                    before += 1;
                    continue;
                }
                let beside = |vertex, width| Gap::new(vertex, &self.slots[slot], width, &mobility);
                gaps.extend(own[..before].last().map(|&left| beside(left, BESIDE_EDGE)));
                gaps.extend(own.get(before).map(|&right| beside(right, -BESIDE_EDGE)));
            }
        }
        let (mut pushes, mut forces) = (vec![0.0; vertices], vec![0.0; vertices]);
        for _ in 0..(100 + 20 * vertices).min(1500) {
            job.check()?;
            let mut unrest = 0.0f64;
            forces.copy_from_slice(&pushes);
            for &[a, b] in &self.shape.edges {
                let pull = 0.6 * (x[b] - x[a]);
                (forces[a], forces[b]) = (forces[a] + pull, forces[b] - pull);
            }
            for vertex in 0..vertices {
                x[vertex] += forces[vertex] * mobility[vertex];
                unrest = unrest.max(forces[vertex].abs());
            }
            for gap in &mut gaps {
                let actual: f64 = gap.terms.iter().map(|&(vertex, factor)| factor * x[vertex]).sum();
                let change =
                    ((gap.width - actual) * gap.inertia).clamp(-gap.force, gap.max_force - gap.force);
                gap.force += change;
                unrest = unrest.max(change.abs());
                for &(vertex, factor) in &gap.terms {
                    x[vertex] += change * factor * mobility[vertex];
                    pushes[vertex] += change * factor;
                }
            }
            if unrest < 5e-4 {
                break;
            }
        }
        for row in &self.rows {
            let mut least = f64::NEG_INFINITY;
            for &vertex in row.iter().filter(|&&slot| slot < vertices) {
                x[vertex] = x[vertex].max(least);
                least = x[vertex] + 1.0;
            }
        }
        Ok(x)
    }

    /// In pixels. The levels are so far apart that no edge is nearly flat, and half levels keep their distance.
    fn places(&self, job: &Job) -> Result<Vec<Point>> {
        let (x, levels) = (self.positions(job)?, &self.levels);
        let has_half_levels = levels.iter().any(|level| (level - levels[0]) % 2 != 0);
        let needed = |&[a, b]: &[usize; 2]| {
            let slope =
                if levels[b] - levels[a] > 2 || has_half_levels { 1.4 * MIN_SLOPE } else { MIN_SLOPE };
            slope * SPACING * (x[a] - x[b]).abs() / (levels[b] - levels[a]) as f64
        };
        let least = if has_half_levels { 2.0 * KEEP_OUT + 0.5 } else { SPACING / 2.0 };
        let half_step = self.shape.edges.iter().map(needed).fold(least, f64::max);
        Ok(x.iter().zip(levels).map(|(x, &level)| at(x * SPACING, -half_step * level as f64)).collect())
    }
}

/// A linear combination of three positions that must be at least `width`, and the force that sees to it.
struct Gap {
    terms: [(usize, f64); 3],
    width: f64,
    /// The force that widens it by one unit.
    inertia: f64,
    force: f64,
    max_force: f64,
}

impl Gap {
    /// Keeps `slot` this far to the right of `vertex`, or to its left if `width` is negative.
    fn new(vertex: usize, slot: &Slot, width: f64, mobility: &[f64]) -> Gap {
        let (sign, [a, b]) = (width.signum(), slot.ends);
        let terms = [(vertex, -sign), (a, sign * (1.0 - slot.share)), (b, sign * slot.share)];
        let give: f64 = terms.iter().map(|&(vertex, factor)| factor * factor * mobility[vertex]).sum();
        let max_force = if a == b { f64::INFINITY } else { 8.0 };
        Gap { terms, width: width.abs(), inertia: 1.0 / give, force: 0.0, max_force }
    }
}
