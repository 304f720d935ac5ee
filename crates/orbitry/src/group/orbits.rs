//! Orbits on points.

use super::Perm;

/// The orbits, each in increasing order, by increasing least point.
pub fn orbits(degree: usize, generators: &[Perm]) -> Vec<Vec<u32>> {
    let mut seen = vec![false; degree];
    let mut orbits = Vec::new();
    for start in 0..degree {
        if std::mem::replace(&mut seen[start], true) {
            continue;
        }
        let mut orbit = vec![start as u32];
        let mut next = 0;
        while let Some(&point) = orbit.get(next) {
            let images = generators.iter().map(|generator| generator.image(point));
            orbit.extend(images.filter(|&image| !std::mem::replace(&mut seen[image as usize], true)));
            next += 1;
        }
        orbit.sort_unstable();
        orbits.push(orbit);
    }
    orbits
}
