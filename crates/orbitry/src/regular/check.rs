//! Whether given permutations are a regular family.

use rustc_hash::FxHashMap;

/// Why permutations are not a regular family. Positions and points count from 0.
#[derive(Debug, PartialEq)]
pub enum Flaw {
    /// The permutations in these positions are equal.
    Repeat(usize, usize),
    /// `count` permutations map `from` to `to`.
    Pair { from: usize, to: usize, count: usize },
}

/// The r of permutations of one degree, which is at least 1.
pub fn regularity(permutations: &[Vec<u32>], degree: usize) -> Result<usize, Flaw> {
    let mut positions = FxHashMap::default();
    for (position, images) in permutations.iter().enumerate() {
        if let Some(first) = positions.insert(images, position) {
            return Err(Flaw::Repeat(first, position));
        }
    }
    for from in 0..degree {
        let mut counts = vec![0; degree];
        permutations.iter().for_each(|images| counts[images[from] as usize] += 1);
        // The count that is furthest from the mean is the most telling.
        let excess = |&to: &usize| (counts[to] * degree).abs_diff(permutations.len());
        if let Some(to) = (0..degree).rev().max_by_key(excess).filter(|to| excess(to) > 0) {
            return Err(Flaw::Pair { from, to, count: counts[to] });
        }
    }
    Ok(permutations.len() / degree)
}
