//! How the points of products and induced actions are numbered, and the permutations that act on them.

use super::Perm;
use crate::combinat::subsets::next_choice;

/// (a, b) on pairs, where the pair (i, j) is the point i · degree(b) + j.
pub fn on_pairs(a: &Perm, b: &Perm) -> Perm {
    let width = b.degree();
    Perm::from_fn(a.degree() * width, |p| {
        a.images()[p / width] as usize * width + b.images()[p % width] as usize
    })
}

/// Moves block i to block top(i), by way of `within(i)` if there is one. Blocks are consecutive points.
pub fn on_blocks<'a>(size: usize, top: &Perm, within: impl Fn(usize) -> Option<&'a Perm>) -> Perm {
    Perm::from_fn(size * top.degree(), |point| {
        let (block, offset) = (point / size, point % size);
        top.images()[block] as usize * size + within(block).map_or(offset, |g| g.images()[offset] as usize)
    })
}

/// The action on k-tuples in lexicographic order.
pub fn on_tuples(perm: &Perm, k: u64) -> Perm {
    (0..k).fold(Perm::identity(1), |tuples, _| on_pairs(&tuples, perm))
}

/// The action on all subsets, as bit masks, followed by adding `flip` bit by bit.
pub fn on_masks(perm: &Perm, flip: usize) -> Perm {
    let mut images = vec![flip];
    for &bit in perm.images() {
        for mask in 0..images.len() {
            images.push(images[mask] ^ 1 << bit);
        }
    }
    Perm::from_fn(images.len(), |mask| images[mask])
}

/// The action on the k-subsets in lexicographic order, for 0 < k < n.
pub fn on_subsets(perm: &Perm, k: usize) -> Perm {
    let n = perm.degree();
    if 2 * k > n {
        // Taking complements reverses the order.
        let complements = on_subsets(perm, n - k);
        let last = complements.degree() - 1;
        return Perm::from_fn(last + 1, |point| last - complements.images()[last - point] as usize);
    }
    // binomials[j][m] is m choose j.
    let mut binomials = vec![vec![1; n + 1]];
    for j in 0..k {
        let sums = binomials[j].iter().scan(0, |sum, &term| Some(std::mem::replace(sum, *sum + term)));
        binomials.push(sums.collect());
    }
    let count = binomials[k][n];
    let mut subset: Vec<u32> = (0..k as u32).collect();
    let mut image = vec![0; k];
    Perm::from_fn(count, |_| {
        image.iter_mut().zip(&subset).for_each(|(image, &point)| *image = perm.image(point) as usize);
        image.sort_unstable();
        next_choice(&mut subset, n as u32, false);
        count - 1 - (0..k).map(|i| binomials[k - i][n - 1 - image[i]]).sum::<usize>()
    })
}
