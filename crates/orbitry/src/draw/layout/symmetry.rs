//! Automorphisms that a rotation or a reflection of the page can show.

use std::f64::consts::TAU;

use super::shape::Shape;
use super::{centered, sort_by_value};
use crate::canon::sparse::{Canonizer, Link, LinkGraph};
use crate::draw::figure::{Point, at};
use crate::error::Result;
use crate::group::{Perm, ProductReplacement};
use crate::job::Job;
use crate::sort::SharedSort;

/// How far a vertex may be from its mirror image, in edges, for a drawing to count as symmetric.
const TOLERANCE: f64 = 0.03;
/// The most random automorphisms that are looked at, with their powers.
const SAMPLES: usize = 48;
/// The most rotations, and the most reflections, that are tried.
const MAX_MOTIONS: usize = 5;

/// An automorphism, and the isometry about the origin that goes with it.
#[derive(Debug, Clone)]
pub struct Motion {
    pub perm: Perm,
    /// Whether left and right are swapped first.
    pub mirrored: bool,
    /// Where the turn takes the point (1, 0).
    pub turn: Point,
}

impl Motion {
    fn apply(&self, point: Point) -> Point {
        at(if self.mirrored { -point.x } else { point.x }, point.y).times(self.turn)
    }

    fn undo(&self, point: Point) -> Point {
        if self.mirrored { self.apply(point) } else { point.times(self.turn.conjugate()) }
    }

    /// The length of the permutation's longest cycle, which is its order.
    pub fn order(&self) -> usize {
        longest_cycle(&self.perm)
    }

    /// Moves to the nearest drawing that has this symmetry.
    pub fn impose(&self, points: &mut [Point]) {
        for first in 0..points.len() as u32 {
            let (mut sum, mut length, mut vertex) = (Point::default(), 0.0, first);
            while length == 0.0 || vertex > first {
                (sum, length) = (self.apply(sum + points[vertex as usize]), length + 1.0);
                vertex = self.perm.image(vertex);
            }
            // Each cycle is dealt with once, from its least vertex.
            if vertex < first {
                continue;
            }
            let mut place = match (length == 1.0, self.mirrored) {
                (true, true) => (sum + points[first as usize]) * 0.5,
                (true, false) => Point::default(),
                (false, _) => sum * (1.0 / length),
            };
            for _ in 0..length as usize {
                points[vertex as usize] = place;
                (vertex, place) = (self.perm.image(vertex), self.apply(place));
            }
        }
    }
}

fn longest_cycle(perm: &Perm) -> usize {
    let mut longest = 1;
    perm.for_each_cycle(|cycle| longest = longest.max(cycle.len()));
    longest
}

/// Some unlike rotations and reflections that a drawing might have, the highest orders first. A rotation has
/// cycles of one length and at most one fixed vertex. A reflection fixes only paths, which lie on its axis.
pub fn possible_motions(shape: &Shape, distances: &[Vec<u32>], generators: &[Perm]) -> Vec<Motion> {
    if generators.is_empty() {
        return Vec::new();
    }
    let (vertices, mut elements) = (shape.vertices(), generators.to_vec());
    let mut random = ProductReplacement::new(vertices, generators);
    elements.extend((0..SAMPLES.min(6 * generators.len() * generators.len())).map(|_| random.next()));
    elements.shared_sort();
    elements.dedup();
    let (mut motions, mut invariants) = (Vec::new(), Vec::new());
    for element in &elements {
        for exponent in 1..=(longest_cycle(element) as u64).div_ceil(2) {
            let perm = element.pow(exponent);
            let (order, mut fixed, mut is_regular) = (longest_cycle(&perm), 0, true);
            perm.for_each_cycle(|cycle| {
                fixed += usize::from(cycle.len() == 1);
                is_regular &= cycle.len() == 1 || cycle.len() == order;
            });
            // Conjugate elements give the same drawings, and move the vertices equally far.
            let moved = |vertex: usize| u64::from(distances[vertex][perm.image(vertex as u32) as usize]);
            let travel: u64 =
                (0..vertices).map(|v| moved(v).pow(2) * (8 + shape.neighbors[v].len() as u64)).sum();
            if order == 1 || !is_regular || invariants.contains(&(order, fixed, travel)) {
                continue;
            }
            invariants.push((order, fixed, travel));
            let on_axis = |vertex: &usize| moved(*vertex) == 0;
            let is_fork = |vertex: usize| shape.neighbors[vertex].iter().copied().filter(on_axis).count() > 2;
            if fixed <= 1 {
                let turn = at(1.0, 0.0).turned(TAU / order as f64);
                motions.push((travel, Motion { perm: perm.clone(), mirrored: false, turn }));
            }
            if order == 2 && !(0..vertices).filter(on_axis).any(is_fork) {
                motions.push((travel, Motion { perm, mirrored: true, turn: at(1.0, 0.0) }));
            }
        }
    }
    // Short steps make short edges in a rotation. Long ones spread a reflection out.
    let mut ranks = Vec::from_iter(0..motions.len());
    sort_by_value(&mut ranks, &|rank| match &motions[rank] {
        (travel, motion) if motion.mirrored => -(*travel as f64),
        (travel, motion) => *travel as f64 - 1e12 * motion.order() as f64,
    });
    let mut taken = [0, 0];
    ranks.retain(|&rank| {
        let count = &mut taken[usize::from(motions[rank].1.mirrored)];
        *count += 1;
        *count <= MAX_MOTIONS
    });
    ranks.iter().map(|&rank| motions[rank].1.clone()).collect()
}

/// The symmetries of a drawing about the origin, the identity among them. `edge` is the length of an edge.
pub fn shown_motions(shape: &Shape, points: &[Point], edge: f64) -> Vec<Motion> {
    let tolerance = TOLERANCE * edge;
    let far = points.iter().fold(Point::default(), |far, &p| if p.dot(p) > far.dot(far) { p } else { far });
    let (mut motions, mut images) = (Vec::new(), Vec::new());
    for target in points.iter().filter(|target| far.length() - target.length() < tolerance) {
        for mirrored in [false, true] {
            let flip = |p: Point| at(if mirrored { -p.x } else { p.x }, p.y);
            let turn = target.unit().times(flip(far).unit().conjugate());
            images.clear();
            images.extend(points.iter().map_while(|&point| {
                let image = flip(point).times(turn);
                points
                    .iter()
                    .position(|&p| (p - image).dot(p - image) < tolerance * tolerance)
                    .map(|v| v as u32)
            }));
            if images.len() == points.len() && shape.is_preserved_by(&images) {
                motions.extend(Perm::from_images(images.clone()).map(|perm| Motion { perm, mirrored, turn }));
            }
        }
    }
    motions
}

/// The mean of a drawing's images under the motions that it nearly has.
pub fn symmetrized(points: &[Point], motions: &[Motion]) -> Vec<Point> {
    let mean = |vertex: usize| {
        let images =
            motions.iter().map(|motion| motion.undo(points[motion.perm.image(vertex as u32) as usize]));
        images
            .reduce(|sum, image| sum + image)
            .map_or(points[vertex], |sum| sum * (1.0 / motions.len() as f64))
    };
    (0..points.len()).map(mean).collect()
}

/// Deals out the places of a drawing anew, by an automorphism of the shape, so that one of its symmetries is also
/// one of `decorated`: the same graph with its arrows, loops and colors.
pub fn align(shape: &Shape, decorated: &LinkGraph, points: &mut [Point], job: &Job) -> Result<()> {
    let mut canonizer = Canonizer::default();
    let generators: Vec<Perm> = canonizer.label(decorated, job)?.generators.perms(points.len()).collect();
    if generators.is_empty() {
        return Ok(());
    }
    let wanted = possible_motions(shape, &shape.all_distances(), &generators);
    let shown = shown_motions(shape, &centered(points), super::EDGE);
    // Rotations by small angles come first, then an upright mirror, then the others and the half turn.
    let mut ranks = Vec::from_iter((0..shown.len()).filter(|&rank| !shown[rank].perm.is_identity()));
    sort_by_value(&mut ranks, &|rank| match &shown[rank] {
        motion if motion.mirrored => -motion.turn.x,
        motion if motion.order() == 2 => 2.0,
        motion => -motion.turn.x - 2.0 * motion.order() as f64,
    });
    // Two automorphisms are conjugate just if the graphs with their arrows added are isomorphic.
    let mut canonical_order = |perm: &Perm| {
        let mut graph = shape.links(false);
        let moves = (0..).zip(perm.images()).filter(|(vertex, image)| vertex != *image);
        graph.links.extend(moves.map(|(vertex, &image)| Link { ends: [vertex, image], labels: [1, 2] }));
        let order = &canonizer.label(&graph, job)?.order;
        Ok(Perm::from_fn(order.len(), |position| order[position] as usize))
    };
    let orders = wanted.iter().map(|motion| canonical_order(&motion.perm)).collect::<Result<Vec<Perm>>>()?;
    for motion in ranks.iter().map(|&rank| &shown[rank]).take(4 * MAX_MOTIONS) {
        let target = canonical_order(&motion.perm)?;
        for (own, order) in wanted.iter().zip(&orders) {
            let renaming = order.divide(&target);
            if own.perm.conjugate(&renaming) == motion.perm && shape.is_preserved_by(renaming.images()) {
                let moved: Vec<Point> =
                    renaming.images().iter().map(|&image| points[image as usize]).collect();
                points.copy_from_slice(&moved);
                return Ok(());
            }
        }
    }
    Ok(())
}
