//! The partitions of an integer, as cycle types.

use crate::arith::cycle_type::CycleType;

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

/// Every partition of n, from those with the most fixed points on.
pub fn ascending_partitions(n: u64) -> impl Iterator<Item = CycleType> {
    (0..=n).flat_map(move |moved| {
        partitions(moved).filter(|shape| shape.multiplicity(1) == 0).map(move |mut shape| {
            shape.add(1, n - moved);
            shape
        })
    })
}

/// The partition after this one, by the number of parts and then from the largest parts down.
pub fn next_by_parts(content: &[u32]) -> Option<Vec<u32>> {
    let refill = |head: &[u32], mut sum: u32, parts: usize, most: u32| {
        let tail = (0..parts as u32).rev().map(|later| {
            let part = most.min(sum - later);
            sum -= part;
            part
        });
        head.iter().copied().chain(tail).collect()
    };
    let mut sum = 0;
    for (i, &part) in content.iter().enumerate().rev() {
        sum += part;
        if u64::from(part - 1) * (content.len() - i) as u64 >= u64::from(sum) {
            return Some(refill(&content[..i], sum, content.len() - i, part - 1));
        }
    }
    (content.len() < sum as usize).then(|| refill(&[], sum, content.len() + 1, sum))
}

/// Every way to share out the parts of a partition between two, beginning with none for the first.
pub fn sharings(whole: &CycleType) -> impl Iterator<Item = (CycleType, CycleType)> + '_ {
    let parts = whole.parts();
    let taken = std::iter::successors(Some(vec![0; parts.len()]), |taken: &Vec<u64>| {
        let carry = (0..parts.len()).find(|&i| taken[i] < parts[i].1)?;
        let mut next = taken.clone();
        next[carry] += 1;
        next[..carry].fill(0);
        Some(next)
    });
    taken.map(|taken| {
        let first = parts.iter().zip(&taken).map(|(part, &count)| (part.0, count)).collect();
        (first, parts.iter().zip(&taken).map(|(part, &count)| (part.0, part.1 - count)).collect())
    })
}

/// About the number of partitions of n into these parts.
pub fn restricted_partitions(n: u64, parts: &[u64]) -> f64 {
    let mut ways = vec![0.0; n as usize + 1];
    ways[0] = 1.0;
    for &part in parts {
        (part as usize..ways.len()).for_each(|size| ways[size] += ways[size - part as usize]);
    }
    ways[n as usize]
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
