//! Drawings of trees without a root, in which no edges cross.

use std::f64::consts::TAU;

use super::shape::Shape;
use super::{EDGE, MIN_SLOPE, SPACING};
use crate::arith::random::Random;
use crate::draw::figure::{Point, at};
use crate::draw::tree::{Look, Tree};

/// The middle of a longest path.
fn center(shape: &Shape) -> usize {
    let farthest = |from: usize| shape.breadth_first(from).0[shape.vertices() - 1];
    let end = farthest(0);
    let (from_end, from_other) = (shape.breadth_first(end).1, shape.breadth_first(farthest(end)).1);
    (0..shape.vertices()).min_by_key(|&vertex| from_end[vertex].max(from_other[vertex])).unwrap_or(0)
}

/// Each branch points down the middle of a sector, which its leaves share evenly. The order of branches is random.
pub fn equal_angles(shape: &Shape, random: &mut Random) -> Vec<Point> {
    let (order, depths) = shape.breadth_first(center(shape));
    let children = |vertex: usize| -> Vec<usize> {
        shape.neighbors[vertex].iter().copied().filter(|&child| depths[child] > depths[vertex]).collect()
    };
    let mut leaves = vec![0.0; order.len()];
    for &vertex in order.iter().rev() {
        leaves[vertex] = children(vertex).iter().map(|&child| leaves[child]).sum::<f64>().max(1.0);
    }
    let (mut points, mut starts) = (vec![Point::default(); order.len()], vec![0.0; order.len()]);
    let share = TAU / leaves[order[0]];
    for &vertex in &order {
        let (mut children, mut start) = (children(vertex), starts[vertex]);
        random.shuffle(&mut children);
        for child in children {
            points[child] = points[vertex] + Point::polar(1.0, start + share * leaves[child] / 2.0);
            starts[child] = start;
            start += share * leaves[child];
        }
    }
    points
}

/// The tree hanging from its center, in pixels. Levels are so far apart that edges clear their ends' neighbors.
pub fn in_levels(shape: &Shape) -> Vec<Point> {
    let (order, depths) = shape.breadth_first(center(shape));
    let (mut tree, mut nodes) = (Tree::default(), vec![0; order.len()]);
    for &vertex in &order {
        let parent = shape.neighbors[vertex].iter().find(|&&parent| depths[parent] < depths[vertex]);
        nodes[vertex] = tree.add(parent.map(|&parent| nodes[parent]), Look::Joint);
    }
    let tidy = tree.tidy();
    let x = |vertex: usize| tidy[nodes[vertex]].x * SPACING / Look::Joint.pitch();
    let mut heights = vec![0.0f64; depths[order[order.len() - 1]] as usize + 1];
    for &[a, b] in &shape.edges {
        let height = &mut heights[depths[a].max(depths[b]) as usize];
        *height = height.max(EDGE).max(MIN_SLOPE * (x(a) - x(b)).abs());
    }
    (1..heights.len()).for_each(|depth| heights[depth] += heights[depth - 1]);
    (0..order.len()).map(|vertex| at(x(vertex), heights[depths[vertex] as usize])).collect()
}
