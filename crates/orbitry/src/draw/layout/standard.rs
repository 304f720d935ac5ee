//! Graphs that have one customary drawing: paths, cycles, complete graphs and complete bipartite graphs.

use std::f64::consts::{PI, TAU};

use super::score::Scale;
use super::shape::Shape;
use super::{EDGE, SPACING, centered, is_small, sort_by_value};
use crate::draw::figure::{Point, at};

/// A longer path winds back and forth.
const PATH_ROW: usize = 24;

pub fn drawing(shape: &Shape) -> Option<Vec<Point>> {
    let (vertices, edges) = (shape.vertices(), shape.edges.len());
    let mut points = vec![Point::default(); vertices];
    if shape.neighbors.iter().all(|neighbors| neighbors.len() <= 2) {
        let mut walk = vec![shape.neighbors.iter().position(|neighbors| neighbors.len() < 2).unwrap_or(0)];
        while walk.len() < vertices {
            let (last, before) = (walk[walk.len() - 1], walk[walk.len().saturating_sub(2)]);
            walk.extend(shape.neighbors[last].iter().find(|&&next| next != before));
        }
        if !shape.is_tree() {
            return Some(polygon(&walk, EDGE));
        }
        let width = PATH_ROW.max(vertices.isqrt());
        for (step, &vertex) in walk.iter().enumerate() {
            let (row, column) = (step / width, step % width);
            let column = if row % 2 == 0 { column } else { width - 1 - column };
            points[vertex] = at(column as f64, row as f64) * SPACING;
        }
        return Some(points);
    }
    if vertices >= 5 && 2 * edges == vertices * (vertices - 1) {
        points = polygon(&Vec::from_iter(0..vertices), SPACING);
    } else {
        let distances = shape.breadth_first(0).1;
        let sides: (Vec<usize>, Vec<usize>) = (0..vertices).partition(|&vertex| distances[vertex] == 1);
        let (few, many) = if sides.0.len() < sides.1.len() { sides } else { (sides.1, sides.0) };
        let crosses = |&[a, b]: &[usize; 2]| (distances[a] == 1) != (distances[b] == 1);
        if few.len() < 3 || edges != few.len() * many.len() || !shape.edges.iter().all(crosses) {
            return None;
        }
        for (side, y) in [(few, 0.0), (many, (0.25 * vertices as f64).max(1.4))] {
            for (i, &vertex) in side.iter().enumerate() {
                points[vertex] = at(i as f64 - side.len() as f64 / 2.0, y) * EDGE;
            }
        }
    }
    let zoom = if is_small(shape) { Scale::of(shape, &points).zoom.max(1.0) } else { 1.0 };
    Some(points.iter().map(|&point| point * zoom).collect())
}

/// A regular polygon that stands on a side, with the vertices clockwise in this order.
fn polygon(order: &[usize], side: f64) -> Vec<Point> {
    let (count, mut points) = (order.len() as f64, vec![Point::default(); order.len()]);
    let radius = side / (Point::polar(1.0, TAU / count) - Point::polar(1.0, 0.0)).length();
    for (i, &vertex) in order.iter().enumerate() {
        points[vertex] = Point::polar(radius, PI + TAU * (i as f64 + 0.5) / count);
    }
    points
}

/// The regular polygon with the vertices in the order in which they stand around the middle of a drawing.
pub fn polygon_like(points: &[Point]) -> Vec<Point> {
    let angles: Vec<f64> = centered(points).iter().map(|point| point.angle()).collect();
    let mut order = Vec::from_iter(0..points.len());
    sort_by_value(&mut order, &|vertex| angles[vertex]);
    polygon(&order, SPACING)
}
