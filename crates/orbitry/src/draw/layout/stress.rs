//! Stress: how far the distances on the page are from those in the graph. An edge is one unit long.

use super::shape::Shape;
use super::symmetry::Motion;
use crate::arith::random::Random;
use crate::draw::figure::{Point, at};
use crate::error::Result;
use crate::job::Job;

/// The share of each step that the next one repeats. It about halves the number of steps.
const MOMENTUM: f64 = 0.6;
/// A drawing is at rest when no vertex moves further.
const AT_REST: f64 = 1e-3;
/// Within these distances, an edge or another vertex pushes a vertex away, with this weight.
const EDGE_REACH: f64 = 0.45;
const VERTEX_REACH: f64 = 0.8;
const REPULSION: f64 = 4.0;

/// A spring between two vertices, which pulls each with a weight of its own.
struct Spring {
    ends: [u32; 2],
    length: f32,
    weights: [f32; 2],
}

pub struct Stress {
    springs: Vec<Spring>,
    /// The sum of the weights at each vertex.
    stiffness: Vec<f64>,
}

impl Stress {
    pub fn new(vertices: usize) -> Stress {
        Stress { springs: Vec::new(), stiffness: vec![0.0; vertices] }
    }

    pub fn of_all_pairs(distances: &[Vec<u32>]) -> Stress {
        let mut stress = Stress::new(distances.len());
        for (a, row) in distances.iter().enumerate() {
            row[..a].iter().enumerate().for_each(|(b, &distance)| stress.add([a, b], distance, [1.0; 2]));
        }
        stress
    }

    /// Adds a spring that stands, at each end, for so many pairs at this distance.
    pub fn add(&mut self, ends: [usize; 2], distance: u32, pairs: [f32; 2]) {
        let length = distance as f32;
        let weights = pairs.map(|pairs| pairs / (length * length));
        (0..2).for_each(|side| self.stiffness[ends[side]] += f64::from(weights[side]));
        self.springs.push(Spring { ends: ends.map(|end| end as u32), length, weights });
    }

    /// The factor by which the drawing fits best, and the mean square of the relative errors that remain.
    pub fn fit(&self, points: &[Point]) -> (f64, f64) {
        let (mut sum, mut squares) = (0.0, 0.0);
        for &Spring { ends: [a, b], length, .. } in &self.springs {
            let ratio = (points[a as usize] - points[b as usize]).length() / f64::from(length);
            (sum, squares) = (sum + ratio, squares + ratio * ratio);
        }
        let factor = sum / squares.max(f64::MIN_POSITIVE);
        (factor, 1.0 - factor * sum / self.springs.len() as f64)
    }

    /// Moves all vertices at once toward the places that their springs favor, which keeps any symmetry that
    /// the drawing has. It is held to `motion` exactly, and vertices keep away from the edges of `avoided`.
    pub fn relax(
        &self,
        points: &mut [Point],
        motion: Option<&Motion>,
        avoided: Option<&Shape>,
        steps: usize,
        job: &Job,
    ) -> Result<()> {
        let mut velocities = vec![Point::default(); points.len()];
        let (mut forces, mut stiffness) = (velocities.clone(), self.stiffness.clone());
        let reach = if avoided.is_some() { VERTEX_REACH } else { 0.0 };
        for _ in 0..steps {
            job.check()?;
            forces.fill(Point::default());
            stiffness.copy_from_slice(&self.stiffness);
            for spring in &self.springs {
                let [a, b] = [spring.ends[0] as usize, spring.ends[1] as usize];
                let apart = points[a] - points[b];
                let length = apart.length().max(1e-9);
                let pull = apart * (f64::from(spring.length) / length - 1.0);
                forces[a] += pull * f64::from(spring.weights[0]);
                forces[b] += pull * -f64::from(spring.weights[1]);
                if length < reach {
                    for (end, sign) in [(a, 1.0), (b, -1.0)] {
                        forces[end] += apart * (sign * REPULSION * (reach / length - 1.0));
                        stiffness[end] += REPULSION;
                    }
                }
            }
            if let Some(shape) = avoided {
                repel_from_edges(shape, points, &mut forces, &mut stiffness);
            }
            let mut fastest = 0.0f64;
            for (vertex, velocity) in velocities.iter_mut().enumerate() {
                *velocity = *velocity * MOMENTUM + forces[vertex] * (1.0 / stiffness[vertex]);
                points[vertex] += *velocity;
                fastest = fastest.max(velocity.dot(*velocity));
            }
            if let Some(motion) = motion {
                motion.impose(points);
            }
            if fastest < AT_REST * AT_REST {
                break;
            }
        }
        Ok(())
    }
}

fn repel_from_edges(shape: &Shape, points: &[Point], forces: &mut [Point], stiffness: &mut [f64]) {
    for &[a, b] in &shape.edges {
        let (start, length) = (points[a], (points[b] - points[a]).length().max(1e-9));
        let direction = (points[b] - start) * (1.0 / length);
        for (vertex, &point) in points.iter().enumerate() {
            let (along, aside) = (direction.dot(point - start), direction.cross(point - start));
            // Right on the edge, there is no side to prefer.
            if (aside.abs() < EDGE_REACH) & (aside.abs() > 1e-9) & (along > 0.0) & (along < length) {
                let push = direction.perpendicular() * (REPULSION * (EDGE_REACH.copysign(aside) - aside));
                for (moved, share) in [(vertex, 1.0), (a, along / length - 1.0), (b, -along / length)] {
                    forces[moved] += push * share;
                    stiffness[moved] += REPULSION * share.abs();
                }
            }
        }
    }
}

/// A number between −1 and 1.
pub fn noise(random: &mut Random) -> f64 {
    (random.bits() >> 11) as f64 / (1u64 << 52) as f64 - 1.0
}

pub fn scatter(random: &mut Random) -> Point {
    at(noise(random), noise(random))
}

/// Classical scaling from the distances to some pivots, a row for each: the two principal axes of the doubly
/// centered squares. The scale is arbitrary.
pub fn principal_axes(distances: &[Vec<u32>], random: &mut Random, job: &Job) -> Result<Vec<Point>> {
    let (pivots, vertices) = (distances.len(), distances[0].len());
    let mut rows: Vec<Vec<f64>> =
        distances.iter().map(|row| row.iter().map(|&d| f64::from(d) * f64::from(d)).collect()).collect();
    for row in &mut rows {
        let mean = row.iter().sum::<f64>() / vertices as f64;
        row.iter_mut().for_each(|entry| *entry -= mean);
    }
    for vertex in 0..vertices {
        let mean = rows.iter().map(|row| row[vertex]).sum::<f64>() / pivots as f64;
        rows.iter_mut().for_each(|row| row[vertex] -= mean);
    }
    // The power method, on both axes at once. Only a rough start is needed.
    let mut points: Vec<Point> = (0..vertices).map(|_| scatter(random)).collect();
    let mut lengths = [1.0; 2];
    for _ in 0..12 {
        job.check()?;
        let mut next = vec![Point::default(); vertices];
        for row in &rows {
            let weight = row.iter().zip(&points).fold(Point::default(), |sum, (&entry, &p)| sum + p * entry);
            row.iter().zip(&mut next).for_each(|(&entry, p)| *p += weight * entry);
        }
        let sum = |points: &[Point], term: fn(&Point) -> f64| points.iter().map(term).sum::<f64>();
        let squares = sum(&next, |p| p.x * p.x).max(1e-30);
        let slope = sum(&next, |p| p.x * p.y) / squares;
        next.iter_mut().for_each(|p| p.y -= slope * p.x);
        lengths = [squares.sqrt(), sum(&next, |p| p.y * p.y).max(1e-30).sqrt()];
        points = next.iter().map(|p| at(p.x / lengths[0], p.y / lengths[1])).collect();
    }
    // Those lengths are the fourth powers of the extents.
    let aspect = (lengths[1] / lengths[0]).sqrt().sqrt();
    Ok(points.iter().map(|p| at(p.x, p.y * aspect)).collect())
}
