//! A prefix test for contents in which the first color, the host, has nearly all positions: a few dopants in a crystal.
//!
//! The least word of such a class starts with the longest run of the host, so its prefixes say little. This
//! test looks at the guests instead. Let the first guest be at `first`. A symmetry that takes all guests
//! past `first` beats the word, so each one that does so for all but the last guest restricts the last to
//! the positions that it does not take past `first`. A few such bit sets mostly leave no position at all.

use std::cmp::{Ordering, Reverse};
use std::sync::Arc;

use super::walk::PrefixTest;
use super::watch::Elements;
use crate::error::Result;
use crate::job::Job;

/// A group's elements, the identity included, by position.
pub struct Columns {
    order: usize,
    /// For each position, where each element takes it; and which position each element takes there.
    images: Vec<u32>,
    sources: Vec<u32>,
}

impl Columns {
    pub fn new(elements: &Elements, len: usize) -> Columns {
        let order = elements.count() + 1;
        let mut images: Vec<u32> = (0..len * order).map(|entry| (entry / order) as u32).collect();
        let mut sources = images.clone();
        for (column, element) in elements.shuffled().enumerate() {
            for (position, &source) in element.0.iter().enumerate() {
                sources[position * order + column] = source;
                images[source as usize * order + column] = position as u32;
            }
        }
        Columns { order, images, sources }
    }

    fn images(&self, position: u32) -> &[u32] {
        &self.images[position as usize * self.order..][..self.order]
    }

    fn sources(&self, position: u32) -> &[u32] {
        &self.sources[position as usize * self.order..][..self.order]
    }
}

#[derive(Clone)]
pub struct Dilute {
    columns: Arc<Columns>,
    len: usize,
    host: u32,
    /// The number of guests in a whole word, at least 2.
    wanted: usize,
    /// The position and the color of each guest so far.
    guests: Vec<(u32, u32)>,
    /// Entry j has the elements that take the first j guests past `first`.
    lifting: Vec<Vec<u32>>,
    /// For each element, as a bit set, the positions that it takes into `0..low_len`, which ends at `first`.
    low: Vec<u64>,
    low_len: u32,
    /// For each position, the elements that take it to `first`.
    to_first: Vec<Vec<u32>>,
    /// Where the last guest may be, as a bit set, and the greatest such position.
    places: Vec<u64>,
    last_place: usize,
    image: Vec<(u32, u32)>,
    /// The order of the last whole word's stabilizer.
    ties: u64,
}

impl Dilute {
    pub fn new(columns: Columns, len: usize, host: u32, wanted: usize) -> Dilute {
        let mut lifting = vec![Vec::new(); wanted];
        lifting[0].extend(0..columns.order as u32);
        Dilute {
            len,
            host,
            wanted,
            guests: Vec::new(),
            lifting,
            low: vec![0; columns.order * len.div_ceil(64)],
            low_len: 0,
            to_first: vec![Vec::new(); len],
            places: vec![0; len.div_ceil(64)],
            last_place: 0,
            image: Vec::new(),
            ties: 0,
            columns: Arc::new(columns),
        }
    }

    fn set_first(&mut self, first: u32) {
        let words = self.places.len();
        for position in self.low_len.min(first + 1)..self.low_len.max(first + 1) {
            for (low, &source) in self.low.chunks_mut(words).zip(self.columns.sources(position)) {
                low[source as usize / 64] ^= 1 << (source % 64);
            }
        }
        self.low_len = first + 1;
        self.to_first.iter_mut().for_each(Vec::clear);
        for (element, &source) in (0..).zip(self.columns.sources(first)) {
            self.to_first[source as usize].push(element);
        }
    }

    /// Whether the guests still to come might stop every element that lifts those so far. Some position
    /// must then stop at least its share.
    fn may_stop_all(&self, position: u32) -> bool {
        let (lifting, to_come) = (&self.lifting[self.guests.len()], self.wanted - self.guests.len());
        (position + 1..self.len as u32).any(|open| {
            let images = self.columns.images(open);
            let stopped = lifting.iter().filter(|&&element| images[element as usize] < self.low_len).count();
            stopped * to_come >= lifting.len()
        })
    }

    /// Takes in the last guest but one, and tells whether the last has any place left.
    fn find_places(&mut self, position: u32) -> bool {
        let open = |word: usize| {
            let below = |end: usize| 1u64.unbounded_shl(end.saturating_sub(64 * word) as u32).wrapping_sub(1);
            below(self.len) & !below(position as usize + 1)
        };
        self.places.iter_mut().enumerate().for_each(|(word, places)| *places = open(word));
        let (words, images) = (self.places.len(), self.columns.images(position));
        for &element in &self.lifting[self.wanted - 2] {
            if images[element as usize] >= self.low_len {
                let mut any = 0;
                for (places, low) in self.places.iter_mut().zip(&self.low[element as usize * words..]) {
                    *places &= low;
                    any |= *places;
                }
                if any == 0 {
                    return false;
                }
            }
        }
        let last = self.places.iter().enumerate().rfind(|(_, places)| **places != 0);
        last.inspect(|(word, places)| self.last_place = 64 * word + places.ilog2() as usize).is_some()
    }

    /// Whether the word is least under the symmetries that take some guest to `first`.
    fn wins_ties(&mut self) -> bool {
        self.ties = 0;
        for &element in self.guests.iter().flat_map(|guest| &self.to_first[guest.0 as usize]) {
            let image = |position| self.columns.images(position)[element as usize];
            if self.guests.iter().any(|guest| image(guest.0) + 1 < self.low_len) {
                continue;
            }
            self.image.clear();
            self.image.extend(self.guests.iter().map(|&(position, color)| (image(position), color)));
            self.image.sort_unstable();
            // The word whose guest comes later has the host where the other has that guest.
            let key = |&(position, color): &(u32, u32)| (Reverse(position), color);
            match self.image.iter().map(key).cmp(self.guests.iter().map(key)) {
                Ordering::Less => return false,
                order => self.ties += u64::from(order.is_eq()),
            }
        }
        true
    }
}

impl PrefixTest for Dilute {
    const QUICK_CALLS: u32 = 1 << 10;

    fn piece_bits(_len: usize) -> u32 {
        18
    }

    fn stabilizer(&self, _: &[u32]) -> Option<u64> {
        Some(self.ties)
    }

    #[inline]
    fn accepts(&mut self, word: &[u32], _: &Job) -> Result<bool> {
        let (position, color) = (word.len() - 1, word[word.len() - 1]);
        while self.guests.pop_if(|guest| guest.0 as usize >= position).is_some() {}
        let placed = self.guests.len();
        let is_last = placed + 1 == self.wanted;
        if color == self.host {
            return Ok(!is_last || position < self.last_place);
        }
        self.guests.push((position as u32, color));
        if is_last {
            return Ok(self.places[position / 64] >> (position % 64) & 1 == 1 && self.wins_ties());
        }
        if placed == 0 {
            self.set_first(position as u32);
        }
        if placed + 2 == self.wanted {
            return Ok(self.find_places(position as u32));
        }
        let (images, (before, after)) =
            (self.columns.images(position as u32), self.lifting.split_at_mut(placed + 1));
        after[0].clear();
        after[0].extend(before[placed].iter().filter(|&&element| images[element as usize] >= self.low_len));
        Ok(self.wanted - placed <= 3 || self.may_stop_all(position as u32))
    }
}
