//! Stable sorts for code that is not hot.
//!
//! The standard library compiles a whole sort, about 10 KB of code, for each type and closure. These share one.

use std::cmp::Ordering;

/// Up to this length, insertion is quicker than allocating a list of positions.
const SHORT: usize = 16;

/// Each method gives the order that the slice's `sort` method of the same suffix gives.
pub(crate) trait SharedSort<T> {
    fn shared_sort_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    fn shared_sort(&mut self)
    where
        T: Ord,
    {
        self.shared_sort_by(T::cmp);
    }

    fn shared_sort_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.shared_sort_by(|a, b| key(a).cmp(&key(b)));
    }

    fn shared_sort_by_cached_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K);
}

impl<T> SharedSort<T> for [T] {
    fn shared_sort_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        sort(self, &compare);
    }

    fn shared_sort_by_cached_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K) {
        let keys: Vec<K> = self.iter().map(key).collect();
        permute(self, &swaps(keys.len(), &|a, b| keys[a].cmp(&keys[b])));
    }
}

fn sort<T>(items: &mut [T], compare: &dyn Fn(&T, &T) -> Ordering) {
    if items.len() > SHORT {
        let swaps = swaps(items.len(), &|a, b| compare(&items[a], &items[b]));
        return permute(items, &swaps);
    }
    for mut place in 1..items.len() {
        while place > 0 && compare(&items[place], &items[place - 1]).is_lt() {
            items.swap(place - 1, place);
            place -= 1;
        }
    }
}

fn permute<T>(items: &mut [T], swaps: &[usize]) {
    swaps.iter().enumerate().for_each(|(place, &other)| items.swap(place, other));
}

/// For each place in turn, the place to swap it with so that the items end up sorted.
fn swaps(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut sources: Vec<usize> = (0..length).collect();
    sources.sort_by(|&a, &b| compare(a, b));
    // Where each item is now, and which item is at each place.
    let (mut places, mut items): (Vec<usize>, Vec<usize>) = ((0..length).collect(), (0..length).collect());
    for (place, source) in sources.iter_mut().enumerate() {
        let (other, displaced) = (places[*source], items[place]);
        (items[other], places[displaced], *source) = (displaced, other, other);
    }
    sources
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn they_are_stable_sorts(items in prop::collection::vec((0u8..6, any::<u8>()), 0..3 * SHORT)) {
            let [mut expected, mut by_key, mut cached] = [(); 3].map(|()| items.clone());
            expected.sort_by_key(|item| item.0);
            by_key.shared_sort_by_key(|item| item.0);
            cached.shared_sort_by_cached_key(|item| item.0);
            prop_assert_eq!(&by_key, &expected);
            prop_assert_eq!(&cached, &expected);
        }
    }
}
