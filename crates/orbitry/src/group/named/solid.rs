//! The Platonic solids: their coordinates, incidences and symmetries.

use std::f64::consts::TAU;

use malachite::Natural;

use super::NamedGroup;
use crate::arith::vector::{Real, cross, dot, length, sub};
use crate::error::Result;
use crate::group::Perm;
use crate::group::geometry::meeting;
use crate::job::Job;
use crate::sort::SharedSort;

/// Coordinates that differ by less than this are equal; different ones differ by over 0.1.
const TOLERANCE: f64 = 1e-6;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Solid {
    Tetrahedron,
    Cube,
    Octahedron,
    Dodecahedron,
    Icosahedron,
}

/// What the points of a solid's group are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Part {
    Vertices,
    Edges,
    Faces,
}

/// A solid centered on the origin. Point i of a group is entry i of the list for its [`Part`].
#[derive(Debug, Clone)]
pub struct Mesh {
    /// In lexicographic order.
    pub vertices: Vec<Real>,
    /// Increasing pairs of vertices, in lexicographic order.
    pub edges: Vec<[usize; 2]>,
    /// Vertices counterclockwise as seen from outside, from the least. The faces are in the lexicographic
    /// order of their vertex sets.
    pub faces: Vec<Vec<usize>>,
}

impl Solid {
    pub fn mesh(self) -> Mesh {
        let vertices = self.vertices();
        let count = vertices.len();
        let distance = |a: usize, b: usize| length(sub(vertices[a], vertices[b]));
        let side = (1..count).map(|b| distance(0, b)).fold(f64::INFINITY, f64::min);
        let adjacent = |a: usize, b: usize| (distance(a, b) - side).abs() < TOLERANCE;
        let pairs = (0..count).flat_map(|a| (a + 1..count).map(move |b| [a, b]));
        let edges: Vec<_> = pairs.filter(|&[a, b]| adjacent(a, b)).collect();

        // The next vertex of the face on the left of the edge from a to b: no vertex lies above their plane.
        let turn_left = |a: usize, b: usize| {
            (0..count).filter(|&c| c != a && adjacent(b, c)).find(|&c| {
                let normal = cross(sub(vertices[b], vertices[a]), sub(vertices[c], vertices[b]));
                vertices.iter().all(|&v| dot(normal, sub(v, vertices[a])) < TOLERANCE)
            })
        };
        let mut faces = Vec::new();
        for &[a, b] in &edges {
            let mut face = vec![a, b];
            while let Some(c) = turn_left(face[face.len() - 2], face[face.len() - 1]).filter(|&c| c != a) {
                face.push(c);
            }
            if face.iter().all(|&vertex| vertex >= a) {
                faces.push(face);
            }
        }
        faces.shared_sort_by_key(|face| sorted(face.iter().copied()));
        Mesh { vertices, edges, faces }
    }

    fn vertices(self) -> Vec<Real> {
        let golden = (1.0 + 5f64.sqrt()) / 2.0;
        let seeds = match self {
            Solid::Tetrahedron | Solid::Cube => vec![[1.0; 3]],
            Solid::Octahedron => vec![[1.0, 0.0, 0.0]],
            Solid::Dodecahedron => vec![[1.0; 3], [0.0, golden - 1.0, golden]],
            Solid::Icosahedron => vec![[0.0, 1.0, golden]],
        };
        let mut vertices: Vec<Real> = Vec::new();
        for seed in seeds {
            for signs in (0..8u32).filter(|signs| self != Solid::Tetrahedron || signs.count_ones() % 2 == 0) {
                let signed = |i: usize| if signs >> i & 1 == 1 { 0.0 - seed[i] } else { seed[i] };
                vertices.extend((0..3).map(|shift| [0, 1, 2].map(|i| signed((i + shift) % 3))));
            }
        }
        vertices.shared_sort_by(|a, b| {
            (0..3).fold(std::cmp::Ordering::Equal, |o, i| o.then(a[i].total_cmp(&b[i])))
        });
        vertices.dedup();
        vertices
    }

    pub fn count(self, part: Part) -> u64 {
        let (vertices, faces) = match self {
            Solid::Tetrahedron => (4, 4),
            Solid::Cube => (8, 6),
            Solid::Octahedron => (6, 8),
            Solid::Dodecahedron => (20, 12),
            Solid::Icosahedron => (12, 20),
        };
        match part {
            Part::Vertices => vertices,
            Part::Edges => vertices + faces - 2,
            Part::Faces => faces,
        }
    }
}

/// The symmetries of a solid on one kind of its parts, which are numbered as in [`Solid::mesh`].
#[derive(Debug, Clone, Copy)]
pub struct Platonic {
    pub solid: Solid,
    pub part: Part,
    pub reflections: bool,
}

impl NamedGroup for Platonic {
    fn degree(&self) -> Option<u64> {
        Some(self.solid.count(self.part))
    }

    fn order(&self) -> Natural {
        ((2 * self.solid.count(Part::Edges)) << u32::from(self.reflections)).into()
    }

    /// The turns about a face and about one of its vertices, and the mirror that halves an edge.
    fn generators(&self, _: &Job) -> Result<Vec<Perm>> {
        let Mesh { vertices, edges, faces } = self.solid.mesh();
        let center = |cell: &[usize]| [0, 1, 2].map(|i| cell.iter().map(|&v| vertices[v][i]).sum::<f64>());
        let points: Vec<Real> = match self.part {
            Part::Vertices => vertices.clone(),
            Part::Edges => edges.iter().map(|edge| center(edge)).collect(),
            Part::Faces => faces.iter().map(|face| center(face)).collect(),
        };
        let permutation = |motion: &dyn Fn(Real) -> Real| {
            Perm::from_fn(points.len(), |i| {
                let moved = motion(points[i]);
                let found = points.iter().position(|&point| length(sub(point, moved)) < TOLERANCE);
                found.expect("a symmetry maps the solid to itself")
            })
        };
        let valence = 2 * edges.len() / vertices.len();
        let mut generators = vec![
            permutation(&|v| rotate(v, center(&faces[0]), TAU / faces[0].len() as f64)),
            permutation(&|v| rotate(v, vertices[0], TAU / valence as f64)),
        ];
        if self.reflections {
            let normal = sub(vertices[edges[0][0]], vertices[edges[0][1]]);
            let mirror = |v| sub(v, normal.map(|x| x * 2.0 * dot(v, normal) / dot(normal, normal)));
            generators.push(permutation(&mirror));
        }
        Ok(generators)
    }

    fn neighbors(&self) -> Option<Vec<[u32; 2]>> {
        let Mesh { edges, faces, .. } = self.solid.mesh();
        let sides = |face: &Vec<usize>| {
            let ends = face.iter().zip(face.iter().cycle().skip(1));
            ends.map(|(&a, &b)| [a.min(b), a.max(b)]).collect::<Vec<_>>()
        };
        Some(match self.part {
            Part::Vertices => edges.iter().map(|edge| edge.map(|end| end as u32)).collect(),
            Part::Edges => meeting(&edges),
            Part::Faces => meeting(&faces.iter().map(sides).collect::<Vec<_>>()),
        })
    }
}

fn sorted(vertices: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut vertices: Vec<_> = vertices.collect();
    vertices.sort_unstable();
    vertices
}

/// Rodrigues's rotation formula.
fn rotate(v: Real, axis: Real, angle: f64) -> Real {
    let axis = axis.map(|x| x / length(axis));
    let (sine, cosine) = angle.sin_cos();
    [0, 1, 2].map(|i| v[i] * cosine + cross(axis, v)[i] * sine + axis[i] * dot(axis, v) * (1.0 - cosine))
}
