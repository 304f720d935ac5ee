//! One quick drawing for a graph that is too large for a search, in time that follows its edges.

use super::shape::Shape;
use super::stress::{self, Stress, scatter};
use super::{EDGE, SPACING, centered, sort_by_value, standard};
use crate::arith::random::Random;
use crate::draw::cells::Cells;
use crate::draw::figure::{Point, at};
use crate::error::Result;
use crate::job::Job;
use crate::sort::SharedSort;

const PIVOTS: usize = 64;
/// The most vertices at distance 2 to which one has springs.
const MAX_SECOND_NEIGHBORS: usize = 24;
/// With a higher mean degree the edges would hide the vertices, unless those stand around them.
const MAX_MEAN_DEGREE: usize = 16;

/// The places of the vertices, in pixels.
pub fn drawing(shape: &Shape, job: &Job) -> Result<Vec<Point>> {
    let (vertices, random) = (shape.vertices(), &mut Random::new(0, 0));
    let (pivots, distances) = far_apart(shape, job)?;
    let mut points = stress::principal_axes(&distances, random, job)?;
    if 2 * shape.edges.len() > MAX_MEAN_DEGREE * vertices {
        return Ok(standard::polygon_like(&points));
    }
    let stress = sparse_stress(shape, &pivots, &distances);
    let factor = stress.fit(&points).0;
    points.iter_mut().for_each(|point| *point = *point * factor + scatter(random) * 0.1);
    stress.relax(&mut points, None, None, 120, job)?;
    let points = centered(&points);
    let lengths: Vec<f64> = shape.edges.iter().map(|&[a, b]| (points[a] - points[b]).length()).collect();
    let radii: Vec<f64> = points.iter().map(|point| point.length()).collect();
    // The inner half of the vertices gets about twice the area that it needs.
    let zoom = (1.2 * EDGE / median(&lengths)).max(0.6 * SPACING * (vertices as f64).sqrt() / median(&radii));
    let turn = lowest_turn(&points) * zoom;
    spread(points.iter().map(|point| point.times(turn)).collect(), job)
}

fn median(values: &[f64]) -> f64 {
    let mut order = Vec::from_iter(0..values.len());
    sort_by_value(&mut order, &|i| values[i]);
    values[order[order.len() / 2]].max(1e-3)
}

/// The turn by whole degrees after which a drawing is lowest.
fn lowest_turn(points: &[Point]) -> Point {
    let mut best = (f64::INFINITY, Point::default());
    for turn in (0..180).map(|degrees| at(1.0, 0.0).turned(f64::from(degrees).to_radians())) {
        let heights = points.iter().map(|point| point.times(turn).y);
        let (top, bottom) = heights.fold((0.0f64, 0.0f64), |(top, bottom), y| (top.min(y), bottom.max(y)));
        best = if bottom - top < best.0 { (bottom - top, turn) } else { best };
    }
    best.1
}

/// Pivots, each as far as can be from those before it, and the distances from each.
fn far_apart(shape: &Shape, job: &Job) -> Result<(Vec<usize>, Vec<Vec<u32>>)> {
    let (mut pivots, mut rows, mut nearest) = (Vec::new(), Vec::new(), vec![u32::MAX; shape.vertices()]);
    for _ in 0..PIVOTS.min(shape.vertices()) {
        job.check()?;
        let pivot = (0..shape.vertices()).max_by_key(|&vertex| nearest[vertex]).unwrap_or(0);
        let row = shape.breadth_first(pivot).1;
        nearest.iter_mut().zip(&row).for_each(|(nearest, &distance)| *nearest = distance.min(*nearest));
        pivots.push(pivot);
        rows.push(row);
    }
    Ok((pivots, rows))
}

/// Springs to near vertices, and to the pivots. A pivot stands for those of the vertices nearest to it that are at
/// most half as far from it as the spring is long.
fn sparse_stress(shape: &Shape, pivots: &[usize], distances: &[Vec<u32>]) -> Stress {
    let (vertices, mut stress) = (shape.vertices(), Stress::new(shape.vertices()));
    shape.edges.iter().for_each(|&edge| stress.add(edge, 1, [1.0; 2]));
    let (mut met_by, mut regions) = (vec![usize::MAX; vertices], vec![Vec::new(); pivots.len()]);
    for (vertex, neighbors) in shape.neighbors.iter().enumerate() {
        neighbors.iter().chain([&vertex]).for_each(|&near| met_by[near] = vertex);
        for &second in neighbors.iter().flat_map(|&near| &shape.neighbors[near]).take(MAX_SECOND_NEIGHBORS) {
            if std::mem::replace(&mut met_by[second], vertex) != vertex {
                stress.add([vertex, second], 2, [1.0, 0.0]);
            }
        }
        let nearest = (0..pivots.len()).min_by_key(|&pivot| distances[pivot][vertex]).unwrap_or(0);
        regions[nearest].push(distances[nearest][vertex]);
    }
    for ((&pivot, row), region) in pivots.iter().zip(distances).zip(&mut regions) {
        region.shared_sort();
        for (vertex, &distance) in row.iter().enumerate().filter(|(_, distance)| **distance > 2) {
            let pairs = region.partition_point(|&within| 2 * within <= distance);
            stress.add([vertex, pivot], distance, [pairs as f32, 0.0]);
        }
    }
    stress
}

/// Moves each vertex that is too near an earlier one to the first free place on a spiral around its own.
fn spread(mut points: Vec<Point>, job: &Job) -> Result<Vec<Point>> {
    const GOLDEN_ANGLE: f64 = 2.399_963;
    let (mut cells, turn) = (Cells::default(), at(1.0, 0.0).turned(GOLDEN_ANGLE));
    for vertex in 0..points.len() {
        job.check()?;
        let (mut place, mut direction, mut radius) = (points[vertex], at(1.0, 0.0), 0.0);
        while cells.near(place).any(|other| (points[other] - place).length() < SPACING) {
            (direction, radius) = (direction.times(turn), 1.01 * radius + 1.0);
            place = points[vertex] + direction * radius;
        }
        points[vertex] = place;
        cells.insert(vertex, place);
    }
    Ok(points)
}
