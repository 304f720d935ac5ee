//! The orders of a list, and its rotations.

use std::cmp::Ordering;

/// Steps to the next distinct arrangement in lexicographic order, unless this is the last.
pub fn next_arrangement<T: Ord>(list: &mut [T]) -> bool {
    let Some(at) = list.windows(2).rposition(|pair| pair[0] < pair[1]) else { return false };
    list[at + 1..].reverse();
    let larger = at + 1 + list[at + 1..].partition_point(|item| *item <= list[at]);
    list.swap(at, larger);
    true
}

/// The arrangements of 0, 1, …, n − 1, in lexicographic order.
pub fn arrangements(n: usize) -> Vec<Vec<u8>> {
    let next = |list: &Vec<u8>| {
        let mut list = list.clone();
        next_arrangement(&mut list).then_some(list)
    };
    std::iter::successors(Some((0..n as u8).collect()), next).collect()
}

/// Turns a word to its least rotation in linear time, and gives the number of rotations that fix it.
pub fn rotate_to_least<T: Ord>(word: &mut [T]) -> usize {
    let len = word.len();
    let letter = |position: usize| &word[if position < len { position } else { position - len }];
    // Two candidate starts. Where one loses after a common part, so does every start within that part.
    let (mut first, mut second, mut common) = (0, 1, 0);
    while second < len && common < len {
        match letter(first + common).cmp(letter(second + common)) {
            Ordering::Equal => common += 1,
            Ordering::Less => (second, common) = (second + common + 1, 0),
            Ordering::Greater => {
                first = second.max(first + common + 1);
                (second, common) = (first + 1, 0);
            }
        }
    }
    word.rotate_left(first);
    if common == len && len > 0 { len / (second - first) } else { 1 }
}

#[cfg(test)]
mod tests {
    proptest::proptest! {
        #[test]
        fn the_least_rotation_is_least(root in proptest::collection::vec(0..3u8, 1..7), power in 1..4usize) {
            let mut word = root.repeat(power);
            let rotations: Vec<_> = (0..word.len()).map(|i| [&word[i..], &word[..i]].concat()).collect();
            let fixing = super::rotate_to_least(&mut word);
            assert_eq!(Some(&word), rotations.iter().min());
            assert_eq!(fixing, rotations.iter().filter(|rotation| **rotation == word).count());
        }
    }
}
