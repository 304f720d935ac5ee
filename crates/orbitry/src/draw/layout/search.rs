//! A small graph's drawing, as the best of many: with each symmetry that the graph offers, and with none.

use std::f64::consts::{PI, TAU};

use super::score::{self, Scale};
use super::shape::Shape;
use super::stress::{self, Stress, scatter};
use super::symmetry::{self, Motion};
use super::{EDGE, centered, standard, trees};
use crate::arith::random::Random;
use crate::canon::sparse::Canonizer;
use crate::draw::figure::{Point, at};
use crate::error::Result;
use crate::group::Perm;
use crate::job::Job;

// The weights of the score were set by eye, on all connected graphs of up to six vertices and on the named graphs
// of the tests. A drawing without faults costs 1.
const FIRST_CROSSING: f64 = 0.8;
const CROSSING: f64 = 0.4;
const STRESS: f64 = 6.0;
/// Up to this many vertices no detour is accepted. The regular polygon needs none.
const ALWAYS_STRAIGHT: usize = 20;
/// A tree that needs longer edges than this many usual ones is better drawn in levels.
const MAX_TREE_ENLARGEMENT: f64 = 2.0;

struct Search<'a> {
    shape: &'a Shape,
    stress: Stress,
    job: &'a Job,
    /// The stress of each drawing that has come to rest. Many starts end in the same.
    seen: Vec<f64>,
    best: Vec<Point>,
    cost: f64,
}

impl Search<'_> {
    /// Keeps a drawing if it is the best so far.
    fn offer(&mut self, points: &[Point]) {
        let (points, shape) = (centered(points), self.shape);
        let (scale, crossings) = (Scale::of(shape, &points), score::crossings(shape, &points));
        if shape.is_tree() && (crossings + scale.detours > 0 || scale.enlargement > MAX_TREE_ENLARGEMENT) {
            return;
        }
        if scale.detours > 0 && points.len() <= ALWAYS_STRAIGHT {
            return;
        }
        let bends = 1.0 + scale.detours as f64 * (ALWAYS_STRAIGHT.pow(2) as f64 / points.len().pow(2) as f64);
        let faults = FIRST_CROSSING * crossings.min(1) as f64
            + CROSSING * crossings as f64
            + STRESS * self.stress.fit(&points).1;
        let symmetries = symmetry::shown_motions(shape, &points, EDGE / scale.zoom).len().max(1) as f64;
        let cost = (1.0 + faults) * bends * scale.enlargement / (symmetries * symmetries.sqrt()).sqrt();
        // Where vertices coincide, the cost is infinite or not a number.
        if cost < self.cost * (1.0 - 1e-6) {
            (self.best, self.cost) = (points, cost);
        }
    }

    /// Lets a start come to rest, and then makes room where it is crowded.
    fn settle(&mut self, mut points: Vec<Point>, motion: Option<&Motion>) -> Result<()> {
        if let Some(motion) = motion {
            motion.impose(&mut points);
        }
        let (factor, steps) = (self.stress.fit(&points).0, 30 + 2 * points.len().min(60));
        points.iter_mut().for_each(|point| *point = *point * factor);
        self.stress.relax(&mut points, motion, None, steps, self.job)?;
        let stress = self.stress.fit(&points).1;
        if self.seen.iter().all(|seen| (seen - stress).abs() > 1e-6) {
            self.seen.push(stress);
            self.stress.relax(&mut points, motion, Some(self.shape), 30, self.job)?;
            self.offer(&points);
        }
        Ok(())
    }
}

/// The places of the vertices, in pixels.
pub fn best_drawing(shape: &Shape, job: &Job) -> Result<Vec<Point>> {
    let (vertices, distances) = (shape.vertices(), shape.all_distances());
    let generators: Vec<Perm> =
        Canonizer::default().label(&shape.links(false), job)?.generators.perms(vertices).collect();
    let stress = Stress::of_all_pairs(&distances);
    let mut search = Search { shape, stress, job, seen: Vec::new(), best: Vec::new(), cost: f64::INFINITY };
    let random = &mut Random::new(0, 0);
    // Larger graphs get fewer starts, since each step costs their vertices times their edges.
    let starts = (12_000 / (vertices * shape.edges.len())).clamp(2, 8);
    for motion in symmetry::possible_motions(shape, &distances, &generators) {
        for start in 0..starts {
            if motion.mirrored || motion.order() == 2 {
                search.settle(random_start(&distances, start, random), Some(&motion))?;
            } else {
                let rings = concentric(shape, &motion, random);
                search.offer(&rings);
                search.settle(rings, Some(&motion))?;
            }
        }
    }
    let axes = stress::principal_axes(&distances, random, job)?;
    let jittered: Vec<Point> = axes.iter().map(|&point| point + scatter(random) * 0.01).collect();
    let polygon = standard::polygon_like(&jittered);
    search.settle(jittered, None)?;
    for start in 0..starts {
        let points = if shape.is_tree() {
            trees::equal_angles(shape, random)
        } else {
            random_start(&distances, start, random)
        };
        search.settle(points, None)?;
    }
    search.offer(&polygon);
    if search.best.is_empty() {
        return Ok(trees::in_levels(shape));
    }
    search.offer(&standard::polygon_like(&search.best));
    let edge = EDGE / Scale::of(shape, &search.best).zoom;
    let motions = symmetry::shown_motions(shape, &search.best, edge);
    let points = symmetry::symmetrized(&search.best, &motions);
    let turn = upright(shape, &points, &motions) * Scale::of(shape, &points).zoom;
    Ok(points.iter().map(|point| point.times(turn)).collect())
}

/// Every other start keeps near vertices near: it is a random projection of their distances to all others.
fn random_start(distances: &[Vec<u32>], start: usize, random: &mut Random) -> Vec<Point> {
    let weights: Vec<Point> = distances.iter().map(|_| scatter(random)).collect();
    if start % 2 == 1 {
        return weights;
    }
    let weights = centered(&weights);
    let project =
        |row: &Vec<u32>| row.iter().zip(&weights).fold(Point::default(), |sum, (&d, &w)| sum + w * d.into());
    centered(&distances.iter().map(project).collect::<Vec<_>>())
}

/// The cycles of a rotation on circles, outwards by their distance from a random one. Each is turned by half
/// steps to be near its neighbors further in.
fn concentric(shape: &Shape, rotation: &Motion, random: &mut Random) -> Vec<Point> {
    let (vertices, order) = (shape.vertices(), rotation.order());
    let center = (0..vertices).find(|&vertex| rotation.perm.image(vertex as u32) == vertex as u32);
    let (mut points, mut placed) = (vec![Point::default(); vertices], vec![false; vertices]);
    let first = center.filter(|_| random.index(2) == 0).unwrap_or_else(|| random.index(vertices));
    let (half_step, mut radius) = (at(1.0, 0.0).turned(PI / order as f64), (order as f64 / TAU).max(0.7));
    for vertex in shape.breadth_first(first).0 {
        if placed[vertex] || Some(vertex) == center {
            continue;
        }
        let inner = shape.neighbors[vertex].iter().filter(|&&neighbor| placed[neighbor]);
        let pull = inner.fold(scatter(random) * 1e-3, |sum, &neighbor| sum + points[neighbor]);
        let (mut place, mut other) = (at(0.0, -radius), at(0.0, -radius));
        for _ in 1..2 * order {
            other = other.times(half_step);
            place = if other.dot(pull) > place.dot(pull) { other } else { place };
        }
        let mut member = vertex;
        for _ in 0..order {
            (points[member], placed[member]) = (place, true);
            (member, place) = (rotation.perm.image(member as u32) as usize, place.times(rotation.turn));
        }
        radius += 0.8;
    }
    points
}

/// The turn after which a drawing is low and rests on its broad side, with a mirror upright or else an edge level.
fn upright(shape: &Shape, points: &[Point], motions: &[Motion]) -> Point {
    let mut choices: Vec<(Point, f64)> = Vec::new();
    for mirror in motions.iter().filter(|motion| motion.mirrored) {
        // The mirror takes a point across its axis, along the direction that is to be level.
        let across = |p: Point| p - at(-p.x, p.y).times(mirror.turn);
        let (a, b) = (across(at(1.0, 0.0)), across(at(0.0, 1.0)));
        let level = if a.length() > b.length() { a } else { b }.unit();
        choices.extend([(level, 0.68), (level.perpendicular(), 1.0)]);
    }
    if choices.is_empty() {
        choices.extend(shape.edges.iter().map(|&[a, b]| ((points[a] - points[b]).unit(), 1.0)));
    }
    let mut best = (f64::INFINITY, at(1.0, 0.0));
    for (level, weight) in choices {
        for turn in [level.conjugate(), level.conjugate() * -1.0] {
            let heights = points.iter().map(|point| point.times(turn).y);
            let (top, bottom) =
                heights.fold((0.0f64, 0.0f64), |(top, bottom), y| (top.min(y), bottom.max(y)));
            let cost = weight * (1.01 * bottom - top);
            best = if cost < best.0 - 1e-6 { (cost, turn) } else { best };
        }
    }
    best.1
}
