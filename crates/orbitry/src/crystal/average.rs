//! The average structure: the sites of the file's cell, and what is on each.

use super::files::{Atom, Description};
use super::geometry::{Locator, Metric, Motion, Real, add, mean, scaled, sort_key, sub, wrapped};
use super::species::Species;
use crate::error::{Error, Result};
use crate::sort::SharedSort;

/// An atom this near a special position is on it, in Å.
pub const SNAP: f64 = 0.1;
/// Atoms this near each other have one position, whatever `merge` is.
const COINCIDENT: f64 = 0.002;
/// Occupancies may add up to this by rounding.
pub const OVERFULL: f64 = 1.02;
const FULL: f64 = 0.999;
/// No two atoms of a real crystal are nearer.
const SHORTEST_BOND: f64 = 0.5;
const MAX_ATOMS: usize = 100_000;

#[derive(Debug, Clone)]
pub struct Site {
    pub position: Real,
    /// The file's atoms that are here, by their numbers and in order.
    pub atoms: Vec<usize>,
    /// In the order of those atoms.
    pub occupancies: Vec<(Species, f64)>,
}

impl Site {
    pub fn total(&self) -> f64 {
        self.occupancies.iter().map(|own| own.1).sum()
    }

    /// Adds to a species' occupancy.
    pub fn put(&mut self, species: &Species, occupancy: f64) {
        match self.occupancies.iter_mut().find(|own| own.0 == *species) {
            Some(own) => own.1 += occupancy,
            None => self.occupancies.push((species.clone(), occupancy)),
        }
    }
}

/// An atom's positions in the cell, in lexicographic order.
///
/// It is first put on a special position if its images there are within `snap` of it. So it is if that
/// position itself is within `snap`, unless its occupancy allows the images to be one split site.
pub fn orbit(atom: &Atom, motions: &[Motion], metric: &Metric, snap: f64) -> Vec<Real> {
    let offsets = |from: Real, reach: f64| -> Vec<Real> {
        let all = motions.iter().map(|motion| metric.shortest(sub(motion.apply(from), from)));
        all.filter(|&offset| metric.length(offset) <= reach + 1e-9).collect()
    };
    // The mean of a point's images under a group is the nearest point that the group fixes.
    let settle = |mut position: Real, reach: f64| {
        for _ in 0..20 {
            let step = mean(&offsets(position, reach));
            if metric.length(step) < 1e-12 {
                break;
            }
            position = add(position, step);
        }
        position
    };
    let mut position = settle(atom.position, snap.max(COINCIDENT));
    let images = offsets(position, 2.0 * snap).len() / offsets(position, 1e-6).len();
    if images > 1 && atom.occupancy * images as f64 > OVERFULL {
        position = settle(position, 2.0 * snap);
    }
    let mut images: Vec<Real> = motions.iter().map(|motion| wrapped(motion.apply(position))).collect();
    images.shared_sort_by_key(|&image| sort_key(image));
    images.dedup_by_key(|image| sort_key(*image));
    images
}

/// The sites in the order of their first atoms, and then of their coordinates. An atom with no occupancy
/// makes one only if it `is_named`.
pub fn sites(file: &mut Description, merge: f64, is_named: &dyn Fn(&str) -> bool) -> Result<Vec<Site>> {
    let mut sites = Vec::new();
    for (number, atom) in
        file.atoms.iter().enumerate().filter(|own| own.1.occupancy > 0.0 || is_named(&own.1.label))
    {
        for position in orbit(atom, &file.motions, &file.metric, SNAP.min(merge)) {
            sites.push(Site {
                position,
                atoms: vec![number],
                occupancies: vec![(atom.species.clone(), atom.occupancy)],
            });
        }
        if sites.len() > MAX_ATOMS {
            return Err(Error::refused(format!("the cell has too many atoms: the limit is {MAX_ATOMS}")));
        }
    }
    if sites.is_empty() {
        return Err(Error::input("the file has no atoms"));
    }
    let mut sites = joined(sites, file, COINCIDENT, |_| true)?;
    let mut repeated = None;
    for Site { atoms, occupancies, .. } in &mut sites {
        if atoms.len() > 1
            && occupancies.len() == 1
            && atoms.iter().all(|&own| file.atoms[own].occupancy == 1.0)
        {
            occupancies[0].1 = 1.0;
            repeated.get_or_insert((file.atoms[atoms[0]].line, file.atoms[atoms[1]].line));
        }
    }
    file.notes.extend(
        repeated.map(|(first, second)| {
            format!("lines {first} and {second} give the same atom, which counts once")
        }),
    );
    let sites = joined(sites, file, merge, |site| site.total() < FULL)?;
    file.notes.extend(crowding(&sites, file, SHORTEST_BOND.min(merge)));
    Ok(sites)
}

/// Makes one site, at their center, of the `wanted` ones that steps shorter than `reach` connect.
fn joined(sites: Vec<Site>, file: &Description, reach: f64, wanted: fn(&Site) -> bool) -> Result<Vec<Site>> {
    let positions: Vec<Real> = sites.iter().map(|site| site.position).collect();
    // The margin treats alike the distances that are `reach` but for rounding.
    let locator = Locator::new(&file.metric, &positions, (reach - 1e-9).max(0.0));
    let (mut places, mut joined) = (vec![None; sites.len()], Vec::new());
    for first in 0..sites.len() {
        if places[first].is_some() {
            continue;
        }
        places[first] = Some(positions[first]);
        let (mut members, mut next) = (vec![(first, positions[first])], 0);
        while let Some(&(_, place)) = members.get(next).filter(|_| wanted(&sites[first])) {
            for other in locator.near(place).into_iter().filter(|other| wanted(&sites[other.point])) {
                let own = sub(place, other.offset);
                match places[other.point].replace(own) {
                    None => members.push((other.point, own)),
                    Some(known) if file.metric.length(sub(known, own)) < 1e-6 => {}
                    Some(_) => {
                        let Atom { label, line, .. } = &file.atoms[sites[first].atoms[0]];
                        let message = format!(
                            "line {line}: the positions of `{label}` form an endless chain of steps below {reach} Å"
                        );
                        return Err(Error::input(message).help("keep them apart with a smaller `merge=`"));
                    }
                }
            }
            next += 1;
        }
        members.shared_sort_by_key(|member| member.0);
        let mut site = Site { position: [0.0; 3], atoms: Vec::new(), occupancies: Vec::new() };
        let weight = |member: usize| sites[member].total() + 1e-9;
        let total: f64 = members.iter().map(|member| weight(member.0)).sum();
        for &(member, place) in &members {
            site.position = add(site.position, scaled(place, weight(member) / total));
            site.atoms.extend(&sites[member].atoms);
            sites[member].occupancies.iter().for_each(|(species, own)| site.put(species, *own));
        }
        site.atoms.sort_unstable();
        site.atoms.dedup();
        joined.push(site);
    }
    Ok(joined)
}

/// A note on the first two sites that are too near each other.
fn crowding(sites: &[Site], file: &Description, reach: f64) -> Option<String> {
    let positions: Vec<Real> = sites.iter().map(|site| site.position).collect();
    let locator = Locator::new(&file.metric, &positions, reach);
    let near = |own: usize| locator.nearest(positions[own], |other| other != own).map(|other| (own, other));
    let (own, other) = (0..sites.len()).find_map(near)?;
    let [first, second] = [own, other.point].map(|site| &file.atoms[sites[site].atoms[0]].label);
    Some(format!(
        "sites of {first} and {second} are only {:.2} Å apart; is the file's symmetry right?",
        other.distance
    ))
}
