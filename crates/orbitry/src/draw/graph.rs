//! Nodes on a circle, and edges between them.

use std::f64::consts::{PI, TAU};

use rustc_hash::FxHashMap;

use super::beads::BEAD_RADIUS;
use super::figure::{Figure, Point, coordinates, polyline};
use super::palette::Paint;

const LOOP_RADIUS: f64 = 6.5;
/// The distance between the middles of edges that join the same nodes.
const BOW: f64 = 7.0;

pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub directed: bool,
    pub color: String,
}

/// The nodes go clockwise from the top.
pub fn draw(nodes: &[Paint], edges: &[Edge]) -> Figure {
    let count = nodes.len() as f64;
    let radius = if nodes.len() < 2 { 0.0 } else { (19.0 / (PI / count).sin()).max(26.0) };
    let outwards = |node: usize| Point::polar(1.0, TAU * node as f64 / count);
    let mut figure = Figure::default();
    figure.cover(Point::default(), radius + BEAD_RADIUS);
    let ends = |edge: &Edge| (edge.from.min(edge.to), edge.from.max(edge.to));
    let mut bundles: FxHashMap<(usize, usize), (f64, f64)> = FxHashMap::default();
    edges.iter().for_each(|edge| bundles.entry(ends(edge)).or_default().0 += 1.0);
    for edge in edges {
        let (size, drawn) = bundles.entry(ends(edge)).or_default();
        let lane = *drawn - (*size - 1.0) / 2.0;
        *drawn += 1.0;
        let (from, to) = (outwards(edge.from) * radius, outwards(edge.to) * radius);
        if edge.from == edge.to {
            let direction = outwards(edge.from).turned(lane * (PI / *size).min(1.2));
            draw_loop(&mut figure, from, BEAD_RADIUS, direction, &edge.color, edge.directed);
            figure.cover(Point::default(), radius + BEAD_RADIUS + 1.7 * LOOP_RADIUS);
            continue;
        }
        let sideways = (to - from).unit().turned(if edge.from < edge.to { PI / 2.0 } else { -PI / 2.0 });
        let bend = (from + to) * 0.5 + sideways * (2.0 * BOW * lane);
        let [start, tip] = [from, to].map(|end| end + (bend - end).unit() * BEAD_RADIUS);
        let path = if lane == 0.0 {
            polyline([start, tip])
        } else {
            figure.cover(bend, 0.0);
            format!("M{}Q{} {}", coordinates(start), coordinates(bend), coordinates(tip))
        };
        figure.path(&path, &[("stroke", &edge.color), ("stroke-width", "1.3")]);
        if edge.directed {
            figure.arrowhead(tip, tip - bend, &edge.color);
        }
    }
    nodes.iter().enumerate().for_each(|(i, node)| node.bead(&mut figure, outwards(i) * radius, BEAD_RADIUS));
    figure
}

/// A loop on the side `direction` of a round node, which is to be drawn over it.
pub fn draw_loop(
    figure: &mut Figure,
    node: Point,
    radius: f64,
    direction: Point,
    color: &str,
    directed: bool,
) {
    let distance = radius + 0.7 * LOOP_RADIUS;
    let center = node + direction * distance;
    figure.circle(center, LOOP_RADIUS, &[("stroke", color)]);
    if directed {
        // The law of cosines gives the place where the loop meets the node.
        let meeting = ((distance.powi(2) + LOOP_RADIUS.powi(2) - radius.powi(2))
            / (2.0 * distance * LOOP_RADIUS))
            .acos();
        let on_loop = |angle: f64| center - direction.turned(-angle) * LOOP_RADIUS;
        figure.arrowhead(on_loop(meeting), on_loop(meeting) - on_loop(meeting + 0.9), color);
    }
}
