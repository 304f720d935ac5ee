//! The conjugacy classes of the symmetric and the cyclic groups, with their sizes.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{DivExactAssign, Factorial};

use crate::arith::cycle_type::CycleType;
use crate::arith::number::{divisors, totient};
use crate::error::Result;

/// Takes a cycle type and its number of permutations.
type Visit<'a> = dyn FnMut(&CycleType, &Natural) -> Result<()> + 'a;

/// Visits, in increasing order, the types that are `short` with `rest` more points in cycles no shorter
/// than `least` whose lengths are `allowed`. `count` is n! over the centralizer order of `short`.
pub fn complete(
    short: &CycleType,
    count: &Natural,
    rest: u64,
    least: u64,
    allowed: &dyn Fn(u64) -> bool,
    visit: &mut Visit<'_>,
) -> Result<()> {
    if rest == 0 {
        return visit(short, count);
    }
    let lengths = (least..=rest / 2).chain((rest >= least).then_some(rest));
    for length in lengths.filter(|&length| allowed(length)) {
        let (mut longer, mut count) = (short.clone(), count.clone());
        for multiplicity in 1..=rest / length {
            longer.add(length, 1);
            count.div_exact_assign(Natural::from(length * multiplicity));
            let left = rest - length * multiplicity;
            if left == 0 || left > length {
                complete(&longer, &count, left, length + 1, allowed, visit)?;
            }
        }
    }
    Ok(())
}

/// Visits the classes of Sym(n) whose cycles all have `allowed` lengths, with their sizes.
pub fn symmetric_classes(n: u64, allowed: &dyn Fn(u64) -> bool, visit: &mut Visit<'_>) -> Result<()> {
    complete(&CycleType::default(), &Natural::factorial(n), n, 1, allowed, visit)
}

/// Every choice of the cycles no longer than `longest` that a permutation of n points can have.
pub fn short_cycles(n: u64, longest: u64) -> Vec<CycleType> {
    let mut choices = vec![CycleType::default()];
    for length in 1..=longest {
        let extend =
            |short: CycleType| (0..=(n - short.size()) / length).map(move |count| short.with(length, count));
        choices = choices.into_iter().flat_map(extend).collect();
    }
    choices.retain(|short| short.size() == n || n - short.size() > longest);
    choices
}

/// The types of the rotations of n ≥ 1 points, each with its number of rotations.
pub fn rotations(n: u64) -> impl Iterator<Item = (CycleType, Natural)> {
    divisors(n).into_iter().map(move |d| (CycleType::from_iter([(d, n / d)]), totient(d).into()))
}
