//! The course of each edge between vertices that have their places. No edge touches a vertex that it does not end at.

use std::f64::consts::{PI, TAU};

use super::beads::BEAD_RADIUS;
use super::cells::Cells;
use super::figure::{Point, at, coordinates, polyline};
use super::layout::sort_by_value;
use crate::error::Result;
use crate::job::Job;
use crate::sort::SharedSort;

/// The radius around a vertex that other edges stay out of. Layouts keep these discs disjoint.
pub const KEEP_OUT: f64 = BEAD_RADIUS + 2.5;
/// A loop is a petal: a cubic curve whose control points are this far from the vertex, at this angle to its axis.
const LOOP_CONTROL: f64 = 33.0;
const LOOP_ANGLE: f64 = 0.62;
/// A disc that holds the outer part of the petal: its distance from the vertex, and its radius.
const LOOP_DISC: (f64, f64) = (15.5, 7.0);
/// The distance between the middles of edges that join the same vertices, and the most that one is off the line.
const BOW: f64 = 7.0;
const MAX_BOW: f64 = 14.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub directed: bool,
    /// The number of its relation.
    pub color: usize,
}

#[derive(Debug, Clone, Default)]
pub struct Route {
    /// In SVG's notation.
    pub path: String,
    /// Where it meets its second vertex, and in which direction.
    pub tip: Point,
    pub heading: Point,
    /// A place on it for a label.
    pub middle: Point,
}

/// The numbers of the edges that join each pair of vertices.
pub fn bundles(edges: &[Edge]) -> Vec<Vec<usize>> {
    let ends = |edge: usize| (edges[edge].from.min(edges[edge].to), edges[edge].from.max(edges[edge].to));
    let mut order = Vec::from_iter(0..edges.len());
    // Exact, as a structure on a sheet has far fewer than 2^26 points.
    sort_by_value(&mut order, &|edge| (((ends(edge).0 as u64) << 26) + ends(edge).1 as u64) as f64);
    order.chunk_by(|&a, &b| ends(a) == ends(b)).map(<[usize]>::to_vec).collect()
}

/// How far the outermost of so many edges is from the straight line.
pub fn half_width(edges: usize) -> f64 {
    (BOW * (edges - 1) as f64 / 2.0).min(MAX_BOW)
}

/// For each vertex with a loop, the middle of the widest angle between its edges. Of equal angles it is the highest.
fn loop_sides(places: &[Point], edges: &[Edge]) -> Vec<Option<Point>> {
    let mut angles: Vec<Option<Vec<f64>>> = vec![None; places.len()];
    edges.iter().filter(|edge| edge.from == edge.to).for_each(|edge| angles[edge.from] = Some(Vec::new()));
    for edge in edges.iter().filter(|edge| edge.from != edge.to) {
        for (end, other) in [(edge.from, edge.to), (edge.to, edge.from)] {
            if let Some(angles) = &mut angles[end] {
                angles.push((places[other] - places[end]).angle());
            }
        }
    }
    let side = |mut angles: Vec<f64>| {
        angles.shared_sort_by(f64::total_cmp);
        angles.extend(angles.first().map(|first| first + TAU));
        let mut best = (0.0, at(0.0, -1.0));
        for pair in angles.windows(2) {
            let side = Point::polar(1.0, (pair[0] + pair[1]) / 2.0);
            let merit = pair[1] - pair[0] - 0.02 * side.y + 0.001 * side.x;
            best = if merit > best.0 { (merit, side) } else { best };
        }
        best.1
    };
    angles.into_iter().map(|angles| angles.map(side)).collect()
}

/// The side of its vertex for each of several loops.
fn fanned(side: Point, loops: usize) -> impl Iterator<Item = Point> {
    let step = (PI / loops as f64).min(1.1);
    (0..loops).map(move |lane| side.turned((lane as f64 - (loops - 1) as f64 / 2.0) * step))
}

/// The corners of the box around some beads and their edges.
pub fn bounds(places: &[Point], edges: &[Edge], bundles: &[Vec<usize>]) -> (Point, Point) {
    let (mut low, mut high) = (places[0], places[0]);
    let mut cover = |point: Point, reach: f64| {
        low = at(low.x.min(point.x - reach), low.y.min(point.y - reach));
        high = at(high.x.max(point.x + reach), high.y.max(point.y + reach));
    };
    places.iter().for_each(|&place| cover(place, BEAD_RADIUS));
    let sides = loop_sides(places, edges);
    for bundle in bundles {
        let Edge { from, to, .. } = edges[bundle[0]];
        match sides[from].filter(|_| from == to) {
            Some(side) => fanned(side, bundle.len())
                .for_each(|side| cover(places[from] + side * LOOP_DISC.0, LOOP_DISC.1)),
            None => cover((places[from] + places[to]) * 0.5, half_width(bundle.len())),
        }
    }
    (low, high)
}

/// The route of each edge, between vertices of this radius.
pub fn routes(places: &[Point], edges: &[Edge], radius: f64, job: &Job) -> Result<Vec<Route>> {
    let (mut cells, sides) = (Cells::default(), loop_sides(places, edges));
    places.iter().enumerate().for_each(|(vertex, &place)| cells.insert(vertex, place));
    let mut routes = vec![Route::default(); edges.len()];
    for bundle in bundles(edges) {
        job.check()?;
        let Edge { from, to, .. } = edges[bundle[0]];
        if let Some(side) = sides[from].filter(|_| from == to) {
            bundle
                .iter()
                .zip(fanned(side, bundle.len()))
                .for_each(|(&edge, side)| routes[edge] = petal(places[from], side, radius));
            continue;
        }
        let (width, sideways) =
            (half_width(bundle.len()), (places[to] - places[from]).unit().perpendicular());
        let obstacles = passed(places, &cells, [from, to], KEEP_OUT + width);
        for (lane, &edge) in bundle.iter().enumerate() {
            let share = if width > 0.0 { 2.0 * lane as f64 / (bundle.len() - 1) as f64 - 1.0 } else { 0.0 };
            let ends = [places[edges[edge].from], places[edges[edge].to]];
            routes[edge] = if obstacles.is_empty() && share != 0.0 {
                bowed(ends, sideways * (share * width), radius)
            } else {
                straight(ends, sideways * (share * width.min(0.7 * radius)), radius, &obstacles)
            };
        }
    }
    Ok(routes)
}

/// The places of the other vertices within `reach` of the line between two.
fn passed(places: &[Point], cells: &Cells, [from, to]: [usize; 2], reach: f64) -> Vec<Point> {
    let (start, line) = (places[from], places[to] - places[from]);
    let (length, direction) = (line.length(), line.unit());
    let (stops, mut found) = ((length / (2.0 * (Cells::REACH - reach))).ceil(), Vec::new());
    for stop in 0..stops as usize {
        found.extend(cells.near(start + line * ((stop as f64 + 0.5) / stops)).filter(|&vertex| {
            let offset = places[vertex] - start;
            let is_beside = direction.dot(offset) > 0.0 && direction.dot(offset) < length;
            is_beside && direction.cross(offset).abs() < reach && vertex != to
        }));
    }
    found.shared_sort();
    found.dedup();
    found.iter().map(|&vertex| places[vertex]).collect()
}

/// Its narrow base tells it from a vertex.
fn petal(vertex: Point, side: Point, radius: f64) -> Route {
    let [start, tip] = [-0.15, 0.15].map(|angle| vertex + side.turned(angle) * radius);
    let [first, second] = [-LOOP_ANGLE, LOOP_ANGLE].map(|angle| vertex + side.turned(angle) * LOOP_CONTROL);
    let path =
        format!("{}C{} {} {}", polyline([start]), coordinates(first), coordinates(second), coordinates(tip));
    Route { path, tip, heading: tip - second, middle: (start + tip + (first + second) * 3.0) * 0.125 }
}

/// A parabola whose middle is `aside` of the line.
fn bowed([from, to]: [Point; 2], aside: Point, radius: f64) -> Route {
    let bend = (from + to) * 0.5 + aside * 2.0;
    let [start, tip] = [from, to].map(|end| end + (bend - end).unit() * radius);
    // The ends are off the line already, so less of a bend is needed.
    let middle = (from + to) * 0.5 + aside;
    let bend = middle * 2.0 - (start + tip) * 0.5;
    let path = format!("M{}Q{} {}", coordinates(start), coordinates(bend), coordinates(tip));
    Route { path, tip, heading: tip - bend, middle }
}

/// A line that is moved `aside`, and follows the rim of each obstacle's disc on the shorter side.
fn straight([from, to]: [Point; 2], aside: Point, radius: f64, obstacles: &[Point]) -> Route {
    let heading = (to - from).unit();
    let inset = heading * (radius * radius - aside.dot(aside)).sqrt();
    let (start, tip) = (from + aside + inset, to + aside - inset);
    let (mut path, mut order) = (polyline([start]), Vec::from_iter(0..obstacles.len()));
    sort_by_value(&mut order, &|i| heading.dot(obstacles[i] - start));
    for offset in order.iter().map(|&i| obstacles[i] - start) {
        let (along, gap) = (heading.dot(offset), heading.cross(offset));
        if gap.abs() < KEEP_OUT - 0.2 {
            let half = (KEEP_OUT * KEEP_OUT - gap * gap).sqrt();
            let [enter, leave] =
                [along - half, along + half].map(|along| coordinates(start + heading * along));
            path += &format!("L{enter}A{KEEP_OUT} {KEEP_OUT} 0 0 {} {leave}", u8::from(gap > 0.0));
        }
    }
    path += &format!("L{}", coordinates(tip));
    // Edges of a symmetric drawing often cross in their middles.
    Route { path, tip, heading, middle: start + (tip - start) * 0.4 }
}
