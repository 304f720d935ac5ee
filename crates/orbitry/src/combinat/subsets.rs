//! Subsets and multisets as increasing lists: stepping through them, ranking and unranking.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::DivExact;
use malachite::base::num::basic::traits::{One, Zero};

use super::binomials::{binomial, choices};

/// The members of a bit set, in increasing order.
#[inline(always)]
pub fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let least = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        least
    })
}

/// Steps to the next choice of numbers below n in lexicographic order, unless this is the last.
#[inline]
pub fn next_choice(chosen: &mut [u32], n: u32, repeats: bool) -> bool {
    let (k, gap) = (chosen.len() as u32, u32::from(!repeats));
    let Some(at) = (0..k).rfind(|&i| chosen[i as usize] + (k - 1 - i) * gap + 1 < n) else { return false };
    let first = chosen[at as usize] + 1;
    (at..k).for_each(|i| chosen[i as usize] = first + (i - at) * gap);
    true
}

/// Whether a position lies in the next `block` entries. If not, it is counted from their end instead.
#[inline]
pub fn falls_in(rank: &mut Natural, block: &Natural) -> bool {
    let inside = *rank < *block;
    if !inside {
        *rank -= block;
    }
    inside
}

/// The least number in `low..high` that passes a test which all larger ones pass too, or else `high`.
pub fn first_passing(mut low: Natural, mut high: Natural, test: impl Fn(&Natural) -> bool) -> Natural {
    while low < high {
        let middle: Natural = (&low + &high) >> 1u32;
        if test(&middle) { high = middle } else { low = middle + Natural::ONE }
    }
    low
}

/// The k-subset of the labels at this position in lexicographic order, and the other labels.
pub fn unrank_subset(labels: &[u32], k: usize, mut rank: Natural) -> (Vec<u32>, Vec<u32>) {
    let (mut chosen, mut others) = (Vec::with_capacity(k), Vec::with_capacity(labels.len() - k));
    let mut subsets = Subsets::new(labels.len(), k);
    for &label in labels {
        let taken = subsets.step(|with_next| falls_in(&mut rank, with_next));
        if taken { chosen.push(label) } else { others.push(label) }
    }
    (chosen, others)
}

/// The inverse of [`unrank_subset`]: the position of `chosen`, and the other labels.
pub fn rank_subset(labels: &[u32], chosen: &[u32]) -> (Natural, Vec<u32>) {
    let (mut rank, mut others) = (Natural::ZERO, Vec::with_capacity(labels.len() - chosen.len()));
    let mut subsets = Subsets::new(labels.len(), chosen.len());
    for (i, &label) in labels.iter().enumerate() {
        let is_chosen = chosen.get(i - others.len()) == Some(&label);
        let taken = subsets.step(|with_next| {
            if !is_chosen {
                rank += with_next;
            }
            is_chosen
        });
        if !taken {
            others.push(label);
        }
    }
    (rank, others)
}

/// The choices of k out of n labels, as the labels are decided one by one.
struct Subsets {
    n: usize,
    k: usize,
    /// The number of choices that take the next label, C(n − 1, k − 1).
    with_next: Natural,
}

impl Subsets {
    fn new(n: usize, k: usize) -> Subsets {
        Subsets { n, k, with_next: if k == 0 { Natural::ZERO } else { binomial(n as u64 - 1, k as u64 - 1) } }
    }

    /// Decides the next label by `take`, unless there is no choice.
    fn step(&mut self, take: impl FnOnce(&Natural) -> bool) -> bool {
        if self.k == 0 || self.k == self.n {
            return self.k > 0;
        }
        let taken = take(&self.with_next);
        if self.k > 1 {
            let factor = Natural::from(if taken { self.k - 1 } else { self.n - self.k });
            self.with_next =
                (std::mem::take(&mut self.with_next) * factor).div_exact(Natural::from(self.n - 1));
        }
        self.n -= 1;
        self.k -= usize::from(taken);
        taken
    }
}

/// The choice of k numbers below n at this position in colexicographic order, from its least number up.
pub fn unrank_choice(n: &Natural, k: u64, repeats: bool, mut rank: Natural) -> Vec<Natural> {
    let mut chosen = Vec::with_capacity(k as usize);
    let mut bound = n.clone();
    for i in (1..=k).rev() {
        let number = match i {
            1 => std::mem::take(&mut rank),
            _ if rank == 0u32 => Natural::from(if repeats { 0 } else { i - 1 }),
            _ => {
                let beyond = first_passing(Natural::ONE, bound, |c| choices(c, i, repeats) > rank);
                let number = beyond - Natural::ONE;
                rank -= choices(&number, i, repeats);
                number
            }
        };
        bound = &number + Natural::ONE;
        chosen.push(number);
    }
    chosen.reverse();
    chosen
}

/// The inverse of [`unrank_choice`].
pub fn rank_choice(chosen: &[Natural], repeats: bool) -> Natural {
    chosen.iter().zip(1..).map(|(number, i)| choices(number, i, repeats)).sum()
}
