//! The graph that a layout works on.

use crate::canon::sparse::{Link, LinkGraph};

/// A connected graph without loops or repeated edges. Only a Hasse diagram heeds an edge's direction.
#[derive(Debug, Clone)]
pub struct Shape {
    pub edges: Vec<[usize; 2]>,
    pub neighbors: Vec<Vec<usize>>,
}

impl Shape {
    pub fn new(vertices: usize, edges: Vec<[usize; 2]>) -> Shape {
        let mut neighbors = vec![Vec::new(); vertices];
        for &[a, b] in &edges {
            neighbors[a].push(b);
            neighbors[b].push(a);
        }
        Shape { edges, neighbors }
    }

    pub fn vertices(&self) -> usize {
        self.neighbors.len()
    }

    pub fn is_tree(&self) -> bool {
        self.edges.len() + 1 == self.vertices()
    }

    /// The vertices in breadth-first order, and each vertex's distance from `root`.
    pub fn breadth_first(&self, root: usize) -> (Vec<usize>, Vec<u32>) {
        let (mut order, mut distances, mut next) = (vec![root], vec![u32::MAX; self.vertices()], 0);
        distances[root] = 0;
        while let Some(&vertex) = order.get(next) {
            next += 1;
            for &neighbor in &self.neighbors[vertex] {
                if distances[neighbor] == u32::MAX {
                    distances[neighbor] = distances[vertex] + 1;
                    order.push(neighbor);
                }
            }
        }
        (order, distances)
    }

    pub fn all_distances(&self) -> Vec<Vec<u32>> {
        (0..self.vertices()).map(|vertex| self.breadth_first(vertex).1).collect()
    }

    /// Whether a bijection of the vertices takes edges to edges.
    pub fn is_preserved_by(&self, images: &[u32]) -> bool {
        self.edges.iter().all(|&[a, b]| self.neighbors[images[a] as usize].contains(&(images[b] as usize)))
    }

    pub fn links(&self, directed: bool) -> LinkGraph {
        let link =
            |edge: &[usize; 2]| Link { ends: edge.map(|end| end as u32), labels: [0, directed.into()] };
        LinkGraph { colors: vec![0; self.vertices()], links: self.edges.iter().map(link).collect() }
    }
}
