//! The first choices of a search, once each up to symmetry.
//!
//! Multiplying by a group element on either side, or inverting, takes families to families. The first cell
//! is a subgroup, so its own elements and inversion permute the choices in it.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::cover::Cover;
use crate::combinat::binomials::ln_binomial;
use crate::combinat::subsets::next_choice;
use crate::error::Result;
use crate::group::{Perm, orbits};
use crate::job::Job;

/// The choices in the first cell are sorted into orbits where they have no more entries than this.
const MAX_SORTED_ENTRIES: f64 = 2e6;
/// The random elements that stand in for a subgroup's generators. Should they generate less, the orbits
/// are smaller, and the count is as exact.
const GENERATORS: usize = 5;

type Subset = SmallVec<[u32; 6]>;

fn choices(cover: &Cover, r: usize) -> f64 {
    ln_binomial(cover.cell_size as f64, r as f64).exp()
}

/// About how many branches one of [`first_choices`] stands for.
pub fn symmetries(cover: &Cover, r: usize) -> f64 {
    let size = cover.cell_size as f64;
    match r {
        1 => size * (size / cover.elements[0].degree() as f64 / 2.0).max(1.0),
        _ if choices(cover, r) * r as f64 > MAX_SORTED_ENTRIES => 1.0,
        _ => 1.0 / (3.0 / choices(cover, r) + 1.0 / (size * size)),
    }
}

/// Sets of elements that fill whole cells, with weights. The families that hold each, times its weight,
/// add up to all the families.
pub fn first_choices(cover: &Cover, r: usize, job: &Job) -> Result<Vec<(Vec<u32>, u64)>> {
    match r {
        1 => Ok(first_pairs(cover)),
        _ if choices(cover, r) * r as f64 > MAX_SORTED_ENTRIES => Ok(vec![(Vec::new(), 1)]),
        _ => first_subsets(cover, r, job),
    }
}

/// A few of `elements`, the same on every run.
fn pick<'a>(elements: &[&'a Perm]) -> Vec<&'a Perm> {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    (0..GENERATORS).map(|_| elements[rng.random_range(0..elements.len() as u32) as usize]).collect()
}

/// What `map` does to the positions in a sorted list that it keeps.
fn action(elements: &[Perm], map: impl Fn(&Perm) -> Perm) -> Perm {
    Perm::from_fn(elements.len(), |i| {
        elements.binary_search(&map(&elements[i])).expect("the map keeps the list")
    })
}

/// For r = 1: the identity, and an element of the second cell up to conjugation.
fn first_pairs(cover: &Cover) -> Vec<(Vec<u32>, u64)> {
    let size = cover.cell_size;
    let (stabilizer, second) = (&cover.elements[..size], &cover.elements[size..2 * size]);
    let point = second[0].image(0);
    let keeping: Vec<&Perm> = stabilizer.iter().filter(|g| g.image(point) == point).collect();
    let maps: Vec<Perm> = pick(&keeping).into_iter().map(|by| action(second, |g| g.conjugate(by))).collect();
    let pair = |orbit: Vec<u32>| (vec![0, size as u32 + orbit[0]], size as u64 * orbit.len() as u64);
    orbits(size, &maps).into_iter().map(pair).collect()
}

/// The r-subsets of the first cell, one from each orbit.
fn first_subsets(cover: &Cover, r: usize, job: &Job) -> Result<Vec<(Vec<u32>, u64)>> {
    let cell = &cover.elements[..cover.cell_size];
    // Inversion turns the products on one side into those on the other.
    let factors = pick(&cell[1..].iter().collect::<Vec<_>>());
    let mut maps: Vec<Perm> = factors.into_iter().map(|factor| action(cell, |g| g * factor)).collect();
    maps.push(action(cell, Perm::inverse));
    let (mut seen, mut orbits) = (FxHashSet::<Subset>::default(), Vec::new());
    let mut subset: Subset = (0..r as u32).collect();
    loop {
        let known = seen.len();
        let mut pending = Vec::from_iter(seen.insert(subset.clone()).then(|| subset.clone()));
        while let Some(subset) = pending.pop() {
            job.check()?;
            for map in &maps {
                let mut image: Subset = subset.iter().map(|&g| map.image(g)).collect();
                image.sort_unstable();
                if seen.insert(image.clone()) {
                    pending.push(image);
                }
            }
        }
        if seen.len() > known {
            orbits.push((subset.to_vec(), (seen.len() - known) as u64));
        }
        if !next_choice(&mut subset, cell.len() as u32, false) {
            return Ok(orbits);
        }
    }
}
