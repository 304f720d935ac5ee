//! The cycle type of a permutation in an induced action, from its cycle type on the points.
//!
//! Every number here counts points or cycles of the induced action or a part of it, so it fits a word.

use rustc_hash::FxHashMap;

use super::binomials::checked_binomial;
use super::pair_orbits::for_each_pair_orbit;
use crate::arith::cycle_type::CycleType;
use crate::arith::number::{divisors, gcd};

/// On the disjoint union.
pub fn beside(a: &CycleType, b: &CycleType) -> CycleType {
    let mut union = a.clone();
    b.parts().iter().for_each(|&(length, count)| union.add(length, count));
    union
}

/// On pairs: cycles of lengths l and m give gcd(l, m) cycles of length lcm(l, m).
pub fn on_pairs(a: &CycleType, b: &CycleType) -> CycleType {
    let mut pairs = CycleType::default();
    for &(l, i) in a.parts() {
        for &(m, j) in b.parts() {
            let common = gcd(l, m);
            pairs.add(l / common * m, i * j * common);
        }
    }
    pairs
}

pub fn on_tuples(a: &CycleType, k: u64) -> CycleType {
    (0..k).fold(CycleType::identity(1), |tuples, _| on_pairs(&tuples, a))
}

/// The cycle type of a permutation whose order divides `order`, from the fixed points of its powers.
pub fn from_fixed_points(order: u64, fixed: impl Fn(u64) -> u64) -> CycleType {
    let mut cycles = CycleType::default();
    for d in divisors(order) {
        let shorter: u64 = cycles.parts().iter().filter(|part| d % part.0 == 0).map(|(l, m)| l * m).sum();
        cycles.add(d, (fixed(d) - shorter) / d);
    }
    cycles
}

/// On the words of a shift register with `length` cells that feeds back its last letter, or, if `twisted`,
/// the letter that is as far from the other end of the alphabet.
pub fn on_register(length: u64, letters: u64, twisted: bool) -> CycleType {
    let words = |cells: u64| letters.pow(cells as u32);
    if twisted {
        from_fixed_points(2 * length, |d| if length.is_multiple_of(d) { letters % 2 } else { words(d / 2) })
    } else {
        from_fixed_points(length, words)
    }
}

pub fn on_all_subsets(a: &CycleType) -> CycleType {
    let registers = a.parts().iter().map(|&(length, count)| on_tuples(&on_register(length, 2, false), count));
    registers.fold(CycleType::identity(1), |subsets, register| on_pairs(&subsets, &register))
}

/// On the k-subsets, for k at most the degree.
pub fn on_subsets(a: &CycleType, k: u64) -> CycleType {
    let k = k.min(a.size() - k);
    match k {
        1 => return a.clone(),
        2 => return on_edges(a),
        _ => {}
    }
    // Entry j is the type on the j-subsets of the cycles taken so far.
    let mut subsets = vec![CycleType::default(); k as usize + 1];
    subsets[0] = CycleType::identity(1);
    for &(length, count) in a.parts() {
        let own: Vec<_> =
            (0..=k.min(length * count)).map(|j| on_subsets_of_equal_cycles(length, count, j)).collect();
        for size in (1..subsets.len()).rev() {
            for (j, own) in own.iter().enumerate().take(size + 1).skip(1) {
                subsets[size] = beside(&subsets[size], &on_pairs(&subsets[size - j], own));
            }
        }
    }
    subsets.swap_remove(k as usize)
}

fn on_subsets_of_equal_cycles(length: u64, count: u64, k: u64) -> CycleType {
    // A subset whose period is length / e is a union of orbits of size e, so e divides k.
    let mut exact = FxHashMap::<u64, u64>::default();
    for e in divisors(gcd(length, k)).into_iter().rev() {
        let unions =
            checked_binomial(length / e * count, k / e).expect("there are fewer than in the whole action");
        let coarser: u64 = exact.iter().filter(|(f, _)| *f % e == 0).map(|(_, subsets)| subsets).sum();
        exact.insert(e, unions - coarser);
    }
    exact.into_iter().map(|(e, subsets)| (length / e, subsets / (length / e))).collect()
}

/// On 2-subsets, the commonest case.
fn on_edges(a: &CycleType) -> CycleType {
    let mut edges = CycleType::default();
    for_each_pair_orbit(a.parts(), false, |pairs| edges.add(pairs.length, pairs.straight + pairs.flipped));
    edges
}
