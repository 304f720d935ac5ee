//! A supercell with its atoms, seen from a little above and to the side.

use super::figure::{FAINT, Figure, Point, at, polyline};
use super::palette::Paint;
use crate::crystal::Configurations;
use crate::crystal::geometry::{Basis, Real, along, box_points, cross, dot, length, real, scaled, volume};
use crate::crystal::species::Species;
use crate::sort::SharedSort;

/// The distance between neighboring sites, about, and the radii of the beads.
const SPACING: f64 = 30.0;
const VARIABLE: f64 = 7.0;
const FIXED: f64 = 3.0;

/// Each species with its paint, those that vary first. A vacancy is hollow.
pub fn key(all: &Configurations, earlier: &[(Paint, String)]) -> Vec<(Paint, String)> {
    let (sublattices, mut key) = (&all.crystal.sublattices, earlier.to_vec());
    let mixed_first = [true, false]
        .into_iter()
        .flat_map(|mixed| sublattices.iter().filter(move |own| (own.named.len() > 1) == mixed));
    for (species, _) in mixed_first.flat_map(|own| &own.named) {
        if key.iter().all(|known| known.1 != species.name) {
            let paint =
                if species.is_vacancy() { Paint::plain("") } else { Paint::numbered(key.len() as u64, "") };
            key.push((paint, species.name.clone()));
        }
    }
    key
}

/// The directions to the right, down and toward the viewer. They follow the cell, whatever its orientation.
fn view(basis: &Basis) -> Basis {
    let unit = |vector: Real| scaled(vector, 1.0 / length(vector));
    let (x, z) = (unit(basis[0]), unit(cross(basis[0], basis[1])));
    let ((side, front), (tilt, level)) = (0.3f64.sin_cos(), 0.25f64.sin_cos());
    let directions =
        [[front, side, 0.0], [tilt * side, -tilt * front, -level], [level * side, -level * front, tilt]];
    directions.map(|direction| along(direction, &[x, cross(z, x), z]))
}

pub fn figure(all: &Configurations, object: &[u32], key: &[(Paint, String)]) -> Figure {
    let (lattice, word) = all.parts(object);
    let (basis, sites) = all.crystal.sites(lattice);
    let mut occupants = all.crystal.occupants(&sites, word);
    let ([right, down, near], mut figure) = (view(&basis), Figure::default());
    let zoom = SPACING / (volume(&basis) / occupants.len() as f64).cbrt();
    let seen = |position: Real| -> Point {
        at(dot(along(position, &basis), right), dot(along(position, &basis), down)) * zoom
    };
    let mut edges = String::new();
    for corner in box_points([0; 3], [1; 3]).map(real) {
        figure.cover(seen(corner), VARIABLE);
        for axis in (0..3).filter(|&axis| corner[axis] == 0.0) {
            let mut end = corner;
            end[axis] = 1.0;
            edges += &polyline([seen(corner), seen(end)]);
        }
    }
    figure.path(&edges, &[("stroke", FAINT), ("stroke-width", "0.7")]);
    let depth = |own: &(Real, &Species, bool)| dot(along(own.0, &basis), near);
    occupants.shared_sort_by(|a, b| depth(a).total_cmp(&depth(b)));
    for (position, species, is_variable) in occupants {
        if let Some((paint, _)) = key.iter().find(|own| own.1 == species.name) {
            paint.bead(&mut figure, seen(position), if is_variable { VARIABLE } else { FIXED });
        }
    }
    figure
}
