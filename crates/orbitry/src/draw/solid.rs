//! Platonic solids in the plane: nets for their faces, Schlegel diagrams for their edges and vertices.

use std::collections::VecDeque;
use std::f64::consts::{PI, TAU};

use super::figure::{FAINT, Figure, INK, Point, at, polyline};
use super::palette::Paint;
use crate::group::{Mesh, Part, Solid};
use crate::sort::SharedSort;

const VERTEX_RADIUS: f64 = 6.5;

/// Where the parts of a solid lie, in the order of its group's points.
pub enum Flat {
    Net(Vec<Vec<Point>>),
    Edges(Vec<[Point; 2]>),
    Vertices(Vec<Point>, Vec<[Point; 2]>),
}

impl Flat {
    pub fn new(solid: Solid, part: Part) -> Flat {
        let mesh = solid.mesh();
        let vertices = schlegel(solid, &mesh);
        let edges = mesh.edges.iter().map(|edge| edge.map(|vertex| vertices[vertex])).collect();
        match part {
            Part::Faces => Flat::Net(net(&mesh)),
            Part::Edges => Flat::Edges(edges),
            Part::Vertices => Flat::Vertices(vertices, edges),
        }
    }

    pub fn draw(&self, paints: &[Paint]) -> Figure {
        let mut figure = Figure::default();
        match self {
            Flat::Net(faces) => {
                for (face, paint) in faces.iter().zip(paints) {
                    figure.polygon(face, &[("fill", &paint.fill)]);
                    paint.write(&mut figure, center(face), 15.0);
                }
            }
            Flat::Edges(edges) => {
                // The outline shows a white edge, and the joints hide where the edges overlap.
                let all: String = edges.iter().copied().map(polyline).collect();
                figure.path(&all, &[("stroke-width", "5.5")]);
                for (edge, paint) in edges.iter().zip(paints) {
                    figure.path(&polyline(*edge), &[("stroke", &paint.fill), ("stroke-width", "4")]);
                }
                let mut joints: Vec<Point> = Vec::new();
                for &end in edges.iter().flatten() {
                    if !joints.contains(&end) {
                        figure.circle(end, 3.5, &[("fill", INK)]);
                        joints.push(end);
                    }
                }
                for (edge, paint) in edges.iter().zip(paints).filter(|(_, paint)| !paint.label.is_empty()) {
                    paint.bead(&mut figure, center(edge), VERTEX_RADIUS);
                }
            }
            Flat::Vertices(vertices, edges) => {
                figure.path(&edges.iter().copied().map(polyline).collect::<String>(), &[("stroke", FAINT)]);
                vertices
                    .iter()
                    .zip(paints)
                    .for_each(|(&vertex, paint)| paint.bead(&mut figure, vertex, VERTEX_RADIUS));
            }
        }
        figure
    }
}

fn center(corners: &[Point]) -> Point {
    corners.iter().fold(Point::default(), |sum, &corner| sum + corner) * (1.0 / corners.len() as f64)
}

/// The faces as seen from outside, unfolded breadth first. No unfolding of a Platonic solid overlaps itself.
fn net(mesh: &Mesh) -> Vec<Vec<Point>> {
    let sides = mesh.faces[0].len();
    let side = [28.0, 20.0, 16.0][sides - 3];
    // The corners of a face, counterclockwise, whose corners `first` and `first + 1` are known.
    let polygon = |first: usize, from: Point, to: Point| {
        let mut corners = vec![from; sides];
        for i in 1..sides {
            corners[(first + i) % sides] =
                corners[(first + i - 1) % sides] + (to - from).turned(-TAU * (i - 1) as f64 / sides as f64);
        }
        corners
    };
    let mut faces = vec![Vec::new(); mesh.faces.len()];
    faces[0] = polygon(0, at(0.0, 0.0), at(side, 0.0));
    let mut queue = VecDeque::from([0]);
    while let Some(face) = queue.pop_front() {
        for (i, j) in (0..sides).map(|i| (i, (i + 1) % sides)) {
            let (a, b) = (mesh.faces[face][i], mesh.faces[face][j]);
            for (other, vertices) in mesh.faces.iter().enumerate() {
                let shared = (0..sides).find(|&k| vertices[k] == b && vertices[(k + 1) % sides] == a);
                if let Some(k) = shared.filter(|_| faces[other].is_empty()) {
                    faces[other] = polygon(k, faces[face][j], faces[face][i]);
                    queue.push_back(other);
                }
            }
        }
    }
    // Lay it on its long side.
    let height = |angle: f64| {
        let heights = || faces.iter().flatten().map(|corner| corner.turned(angle).y);
        (heights().fold(f64::MIN, f64::max) - heights().fold(f64::MAX, f64::min)).round() as u32
    };
    let angle =
        (0..sides).map(|i| PI * i as f64 / sides as f64).min_by_key(|&angle| height(angle)).unwrap_or(0.0);
    faces.iter().map(|face| face.iter().map(|corner| corner.turned(angle)).collect()).collect()
}

/// The vertices as seen through the first face. Each layer of equal depth goes on a circle, whose radius
/// is chosen to leave more room in the middle than true perspective does.
fn schlegel(solid: Solid, mesh: &Mesh) -> Vec<Point> {
    let radii: &[f64] = match solid {
        Solid::Tetrahedron => &[34.0, 0.0],
        Solid::Cube => &[44.0, 19.0],
        Solid::Octahedron => &[62.0, 14.0],
        Solid::Dodecahedron => &[68.0, 46.0, 35.0, 17.0],
        Solid::Icosahedron => &[108.0, 38.0, 40.0, 13.0],
    };
    let dot = |a: [f64; 3], b: [f64; 3]| (0..3).map(|i| a[i] * b[i]).sum::<f64>();
    let face = &mesh.faces[0];
    let axis = [0, 1, 2].map(|i| face.iter().map(|&vertex| mesh.vertices[vertex][i]).sum::<f64>());
    let without = |v: [f64; 3], u: [f64; 3]| [0, 1, 2].map(|i| v[i] - u[i] * dot(v, u) / dot(u, u));
    let up = without(mesh.vertices[face[0]], axis);
    let left = without(without(mesh.vertices[face[1]], axis), up);
    let depth = |vertex: [f64; 3]| (-100.0 * dot(vertex, axis)).round() as i64;
    let mut layers: Vec<i64> = mesh.vertices.iter().copied().map(depth).collect();
    layers.shared_sort();
    layers.dedup();
    let upright = if solid == Solid::Cube { PI / 4.0 } else { 0.0 };
    let place = |&vertex: &[f64; 3]| {
        let along = |u: [f64; 3]| dot(vertex, u) / dot(u, u).sqrt();
        let layer = layers.partition_point(|&other| other < depth(vertex));
        Point::polar(radii[layer], upright - along(left).atan2(along(up)))
    };
    mesh.vertices.iter().map(place).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const SOLIDS: [Solid; 5] =
        [Solid::Tetrahedron, Solid::Cube, Solid::Octahedron, Solid::Dodecahedron, Solid::Icosahedron];

    /// Positive where `a`, `b`, `c` turn clockwise on the page.
    fn turn(a: Point, b: Point, c: Point) -> f64 {
        (b - a).x * (c - a).y - (b - a).y * (c - a).x
    }

    #[test]
    fn a_net_shows_every_face_apart_and_from_outside() {
        for faces in SOLIDS.map(|solid| net(&solid.mesh())) {
            let apothem = (center(&faces[0]) - center(&faces[0][..2])).length();
            for (i, face) in faces.iter().enumerate() {
                assert!(turn(face[0], face[1], face[2]) < 0.0);
                assert!(
                    faces[..i].iter().all(|other| (center(face) - center(other)).length() > 1.99 * apothem)
                );
            }
        }
    }

    #[test]
    fn no_face_of_a_schlegel_diagram_is_folded_over() {
        for solid in SOLIDS {
            let mesh = solid.mesh();
            let places = schlegel(solid, &mesh);
            for face in &mesh.faces[1..] {
                let corners: Vec<Point> = face.iter().map(|&vertex| places[vertex]).collect();
                let sides = corners.iter().zip(corners.iter().cycle().skip(1));
                assert!(sides.into_iter().all(|(&a, &b)| turn(a, b, center(&corners)) > 0.0), "{solid:?}");
            }
        }
    }
}
