//! The partitions of an integer, as cycle types.

use super::cycle_type::CycleType;

/// Every partition of n, from the single part down to all ones, in constant memory.
pub fn partitions(n: u64) -> impl Iterator<Item = CycleType> + Send {
    partitions_up_to(n, n)
}

/// The partitions of n into parts of at most `largest`.
pub fn partitions_up_to(n: u64, largest: u64) -> impl Iterator<Item = CycleType> + Send {
    let fill = |total: u64, part: u64| [(part, total / part), (total % part, 1)];
    let is_part = |&(part, count): &(u64, u64)| part > 0 && count > 0;
    // Pairs (part, multiplicity) by decreasing part.
    let mut state: Option<Vec<_>> =
        (n == 0 || largest > 0).then(|| fill(n, largest.max(1)).into_iter().filter(is_part).collect());
    std::iter::from_fn(move || {
        let parts = state.as_mut()?;
        let current = parts.iter().rev().copied().collect();
        let ones = parts.pop_if(|part| part.0 == 1).map_or(0, |part| part.1);
        match parts.pop() {
            None => state = None,
            Some((part, count)) => {
                parts.extend(
                    [(part, count - 1)].into_iter().chain(fill(ones + part, part - 1)).filter(is_part),
                );
            }
        }
        Some(current)
    })
}

/// An estimate of the number of partitions of n, by the leading term of Hardy and Ramanujan.
pub fn partition_estimate(n: u64) -> f64 {
    let n = n.max(1) as f64;
    (std::f64::consts::PI * (2.0 * n / 3.0).sqrt()).exp() / (4.0 * 3f64.sqrt() * n)
}

#[cfg(test)]
mod tests {
    use malachite::Natural;
    use malachite::base::num::arithmetic::traits::Factorial;

    use super::*;

    #[test]
    fn class_sizes_add_up_to_the_factorial() {
        for n in 0..16 {
            let order = Natural::factorial(n);
            assert!(partitions(n).all(|shape| shape.size() == n));
            assert_eq!(partitions(n).map(|shape| &order / shape.centralizer_order()).sum::<Natural>(), order);
        }
    }
}
