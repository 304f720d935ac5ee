//! Where the vertices of a graph go.
//!
//! Each component is laid out alone. A few have a customary drawing (`standard`). For a small one, `search` picks
//! among drawings of low `stress`, with and without a `symmetry`, by their `score`. `trees` and `large` take the rest,
//! and `hasse` the orders. No result depends on time, threads or a machine's sines.

mod hasse;
mod large;
mod score;
mod search;
mod shape;
mod standard;
mod stress;
mod symmetry;
#[cfg(test)]
mod tests;
mod trees;

use std::sync::Mutex;

use rustc_hash::FxHashMap;

use self::shape::Shape;
use super::figure::{Point, at};
use super::route::{self, Edge, KEEP_OUT};
use crate::canon::sparse::{Canonizer, Link, LinkGraph};
use crate::combinat::union_find::UnionFind;
use crate::error::Result;
use crate::job::{Job, lock};
use crate::sort::SharedSort;

/// In pixels: the usual edge, the least distance between vertices, and that from a vertex to a straight edge.
const EDGE: f64 = 38.0;
const SPACING: f64 = 32.0;
const CLEARANCE: f64 = 14.0;
/// An edge that is this steep clears the vertices beside its ends.
const MIN_SLOPE: f64 = 0.42;
/// The room between the boxes of components.
const COMPONENT_GAP: f64 = 16.0;
/// The components of an order stand in one row up to this width.
const ORDER_ROW: f64 = 420.0;

/// Whether time that is quadratic in the graph's size can be spent many times over.
fn is_small(shape: &Shape) -> bool {
    shape.vertices() <= 150 && shape.edges.len() <= 600
}

/// Keeps the order of items with equal values.
pub(super) fn sort_by_value(items: &mut [usize], value: &dyn Fn(usize) -> f64) {
    items.shared_sort_by(|&a, &b| value(a).total_cmp(&value(b)));
}

/// The same drawing with its center of mass at the origin.
fn centered(points: &[Point]) -> Vec<Point> {
    let center =
        points.iter().fold(Point::default(), |sum, &point| sum + point) * (1.0 / points.len() as f64);
    points.iter().map(|&point| point - center).collect()
}

/// What the edges of a graph mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Style {
    Free,
    /// They are the covers of an order, and go up the page.
    Upward,
}

/// The edges of a component in canonical form.
type Key = (Style, Vec<[usize; 2]>);

/// Lays out the graphs of a sheet. Small components of the same shape look the same, and are searched once.
pub struct Layouts<'a> {
    pub job: &'a Job,
    known: Mutex<FxHashMap<Key, Vec<Point>>>,
}

/// A component, whose edges number its vertices from 0.
#[derive(Default)]
struct Component {
    vertices: Vec<usize>,
    edges: Vec<Edge>,
}

impl<'a> Layouts<'a> {
    pub fn new(job: &'a Job) -> Layouts<'a> {
        Layouts { job, known: Mutex::default() }
    }

    /// The places of vertices that have these colors, in pixels. No two are nearer than twice [`KEEP_OUT`].
    pub fn places(&self, colors: &[u32], edges: &[Edge], style: Style) -> Result<Vec<Point>> {
        let components = components(colors.len(), edges);
        let (mut places, mut sizes) = (vec![Point::default(); colors.len()], Vec::new());
        for component in &components {
            self.job.check()?;
            let (points, size) = self.component(component, colors, style)?;
            component.vertices.iter().zip(points).for_each(|(&vertex, point)| places[vertex] = point);
            sizes.push(size);
        }
        for (component, corner) in components.iter().zip(shelves(&sizes, style)) {
            component.vertices.iter().for_each(|&vertex| places[vertex] += corner);
        }
        Ok(places)
    }

    /// The places within a box that has its top left corner at the origin, and the size of the box.
    fn component(&self, component: &Component, colors: &[u32], style: Style) -> Result<(Vec<Point>, Point)> {
        let (edges, bundles) = (&component.edges, route::bundles(&component.edges));
        let ends = |bundle: &[usize]| [edges[bundle[0]].from, edges[bundle[0]].to];
        let links = bundles.iter().map(|bundle| ends(bundle)).filter(|[a, b]| a != b);
        let shape = Shape::new(component.vertices.len(), links.collect());
        let mut points = self.shape(&shape, style)?;
        let is_plain = bundles.len() == edges.len()
            && edges
                .iter()
                .all(|edge| !edge.directed && edge.from != edge.to && edge.color == edges[0].color)
            && component.vertices.iter().all(|&vertex| colors[vertex] == colors[component.vertices[0]]);
        if style == Style::Free && is_small(&shape) {
            if !is_plain && points.len() > 2 {
                symmetry::align(&shape, &decorated(component, &bundles, colors), &mut points, self.job)?;
            }
            // Many edges at a vertex need more room, and so do arrowheads and bundles.
            let mut zoom = (0.7 + 0.2 * shape.edges.len() as f64 / points.len() as f64).clamp(1.0, 1.3);
            if edges.iter().any(|edge| edge.directed) || bundles.len() < edges.len() {
                zoom *= 1.2;
            }
            for bundle in bundles.iter().filter(|bundle| bundle.len() > 1) {
                let gap = score::clearance(&[ends(bundle)], &points, 0.0).0;
                zoom = zoom.max(((KEEP_OUT + route::half_width(bundle.len()) + 0.1) / gap).min(2.5));
            }
            points.iter_mut().for_each(|point| *point = *point * zoom);
        }
        let (low, high) = route::bounds(&points, edges, &bundles);
        Ok((points.iter().map(|&point| point - low).collect(), high - low))
    }

    fn shape(&self, shape: &Shape, style: Style) -> Result<Vec<Point>> {
        let fresh = |shape: &Shape| match style {
            Style::Upward if !shape.edges.is_empty() => hasse::diagram(shape, self.job),
            _ if let Some(points) = standard::drawing(shape) => Ok(points),
            _ if is_small(shape) => search::best_drawing(shape, self.job),
            _ if shape.is_tree() => Ok(trees::in_levels(shape)),
            _ => large::drawing(shape, self.job),
        };
        if shape.edges.is_empty() || !is_small(shape) {
            return fresh(shape);
        }
        let (mut canonizer, mut labels) = (Canonizer::default(), vec![0; shape.vertices()]);
        let order = &canonizer.label(&shape.links(style == Style::Upward), self.job)?.order;
        order.iter().enumerate().for_each(|(label, &vertex)| labels[vertex as usize] = label);
        let relabeled = |&[a, b]: &[usize; 2]| match style {
            Style::Free => [labels[a].min(labels[b]), labels[a].max(labels[b])],
            Style::Upward => [labels[a], labels[b]],
        };
        let mut key: Key = (style, shape.edges.iter().map(relabeled).collect());
        key.1.shared_sort();
        let known = lock(&self.known).get(&key).cloned();
        let points = match known {
            Some(points) => points,
            None => {
                let points = fresh(&Shape::new(labels.len(), key.1.clone()))?;
                lock(&self.known).insert(key, points.clone());
                points
            }
        };
        Ok(labels.iter().map(|&label| points[label]).collect())
    }
}

/// The largest first.
fn components(vertices: usize, edges: &[Edge]) -> Vec<Component> {
    let mut classes = UnionFind::new(vertices);
    edges.iter().for_each(|edge| _ = classes.union(edge.from as u32, edge.to as u32));
    let (mut components, mut homes) = (Vec::<Component>::new(), Vec::<(usize, usize)>::new());
    for vertex in 0..vertices {
        let number = homes.get(classes.find(vertex as u32) as usize).map_or(components.len(), |home| home.0);
        components.resize_with(components.len().max(number + 1), Component::default);
        homes.push((number, components[number].vertices.len()));
        components[number].vertices.push(vertex);
    }
    for edge in edges {
        let ((number, from), (_, to)) = (homes[edge.from], homes[edge.to]);
        components[number].edges.push(Edge { from, to, ..*edge });
    }
    let mut order = Vec::from_iter(0..components.len());
    sort_by_value(&mut order, &|i| {
        -1e9 * components[i].vertices.len() as f64 - components[i].edges.len() as f64
    });
    order.iter().map(|&i| std::mem::take(&mut components[i])).collect()
}

/// A component with a link for each bundle, whose labels are hashes of its arrows and colors. A collision could
/// only hide a symmetry.
fn decorated(component: &Component, bundles: &[Vec<usize>], colors: &[u32]) -> LinkGraph {
    let link = |bundle: &Vec<usize>| {
        let ends = [component.edges[bundle[0]].from, component.edges[bundle[0]].to];
        let label = |end: usize| {
            let roles = bundle.iter().map(|&edge| &component.edges[edge]);
            let roles =
                roles.map(|edge| 2 * edge.color as u64 + u64::from(edge.directed && edge.from == end));
            (roles.map(|role| (role % 1000 + 37).pow(5) % 65_521).sum::<u64>() % 65_521) as u32
        };
        Link { ends: ends.map(|end| end as u32), labels: ends.map(label) }
    };
    let colors = component.vertices.iter().map(|&vertex| colors[vertex]).collect();
    LinkGraph { colors, links: bundles.iter().map(link).collect() }
}

/// The top left corners of boxes in centered rows. Those of an order stand on one line, and the others make a block.
fn shelves(sizes: &[Point], style: Style) -> Vec<Point> {
    let area: f64 = sizes.iter().map(|size| (size.x + COMPONENT_GAP) * (size.y + COMPONENT_GAP)).sum();
    let least = if style == Style::Upward { ORDER_ROW } else { 2.0 * SPACING };
    let width = sizes.iter().map(|size| size.x).fold(least.max(1.3 * area.sqrt() - COMPONENT_GAP), f64::max);
    let (mut corners, mut top) = (Vec::new(), 0.0);
    while corners.len() < sizes.len() {
        let (rest, mut count) = (&sizes[corners.len()..], 1);
        let mut used = rest[0].x;
        while count < rest.len() && used + COMPONENT_GAP + rest[count].x <= width {
            (used, count) = (used + COMPONENT_GAP + rest[count].x, count + 1);
        }
        let (height, mut left) = (rest[..count].iter().map(|size| size.y).fold(0.0, f64::max), -used / 2.0);
        for size in &rest[..count] {
            corners.push(at(left, top + (height - size.y) * if style == Style::Upward { 1.0 } else { 0.5 }));
            left += size.x + COMPONENT_GAP;
        }
        top += height + COMPONENT_GAP;
    }
    corners
}
