//! The partitions of an integer, as cycle types.

use super::cycle_type::CycleType;

/// Every partition of n, from the single part down to all ones, in constant memory.
pub fn partitions(n: u64) -> impl Iterator<Item = CycleType> + Send {
    // Pairs (part, multiplicity) by decreasing part.
    let mut state = Some(if n == 0 { vec![] } else { vec![(n, 1)] });
    std::iter::from_fn(move || {
        let parts = state.as_mut()?;
        let current = parts.iter().rev().copied().collect();
        let ones = parts.pop_if(|part| part.0 == 1).map_or(0, |part| part.1);
        match parts.pop() {
            None => state = None,
            Some((part, count)) => {
                let (freed, smaller) = (ones + part, part - 1);
                let refill = [(part, count - 1), (smaller, freed / smaller), (freed % smaller, 1)];
                parts.extend(refill.into_iter().filter(|&(part, count)| part > 0 && count > 0));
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
