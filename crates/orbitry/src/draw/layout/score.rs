//! What makes a drawing with straight edges hard to read: crossings and crowding.

use super::shape::Shape;
use super::{CLEARANCE, EDGE, SPACING};
use crate::draw::figure::Point;
use crate::draw::route::KEEP_OUT;

/// How many times larger a drawing may become to keep its edges straight. Beyond that, they make detours.
const MAX_GROWTH: f64 = 3.0;

pub fn crossings(shape: &Shape, points: &[Point]) -> usize {
    let mut count = 0;
    for (i, &[a, b]) in shape.edges.iter().enumerate() {
        let (p, q) = (points[a], points[b]);
        for &[c, d] in &shape.edges[..i] {
            // The product is 0 at a common end, and within rounding for edges on one line.
            let (r, s) = (points[c], points[d]);
            let straddles =
                |p: Point, q: Point, r: Point, s: Point| (q - p).cross(r - p) * (q - p).cross(s - p) < -1e-12;
            count += usize::from(straddles(p, q, r, s) & straddles(r, s, p, q));
        }
    }
    count
}

/// The distance of a point from the edge between two others. It is infinite unless the edge passes the point.
#[inline]
pub fn gap(from: Point, to: Point, point: Point) -> f64 {
    let line = to - from;
    let is_beside = (line.dot(point - from) > 0.0) & (line.dot(point - to) < 0.0);
    if is_beside { line.cross(point - from).abs() / line.length() } else { f64::INFINITY }
}

/// The least distance of a vertex from an edge that passes it, and how many pass closer than `reach`.
pub fn clearance(edges: &[[usize; 2]], points: &[Point], reach: f64) -> (f64, usize) {
    let (mut least, mut close) = (f64::INFINITY, 0);
    for &[a, b] in edges {
        for &point in points {
            let gap = gap(points[a], points[b], point);
            (least, close) = (least.min(gap), close + usize::from(gap < reach));
        }
    }
    (least, close)
}

/// The scale at which a drawing has room for its vertices.
pub struct Scale {
    /// Pixels for each unit.
    pub zoom: f64,
    /// The mean edge at that scale, as a multiple of the usual one.
    pub enlargement: f64,
    /// How often an edge still has to go round a vertex.
    pub detours: usize,
}

impl Scale {
    pub fn of(shape: &Shape, points: &[Point]) -> Scale {
        let mut nearest = f64::INFINITY;
        for (i, &p) in points.iter().enumerate() {
            nearest = points[..i].iter().fold(nearest, |nearest, &q| nearest.min((p - q).dot(p - q)));
        }
        let total: f64 = shape.edges.iter().map(|&[a, b]| (points[a] - points[b]).length()).sum();
        let usual = EDGE * shape.edges.len() as f64 / total;
        let least = usual.max(SPACING / nearest.sqrt());
        let (gap, detours) = clearance(&shape.edges, points, KEEP_OUT / (MAX_GROWTH * least));
        let zoom = (CLEARANCE / gap).min(MAX_GROWTH * least).max(least);
        Scale { zoom, enlargement: zoom / usual, detours }
    }
}
