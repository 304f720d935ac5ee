//! A prefix test for supercells, which is quickest where the last letter of each block, its host, has most positions.
//!
//! A prefix of a least word is least too, once its open positions are given to the hosts (Read). So only a
//! guest needs a test, and only against the elements that take some guest to the first one's position. The
//! group's structure gives those without a table.

use std::cmp::Ordering;
use std::sync::Arc;

use super::walk::PrefixTest;
use crate::error::Result;
use crate::group::periodic::PeriodicGroup;
use crate::group::periodic::superlattice::minus;
use crate::job::Job;

/// A longer prefix that is sorted and has only guests is accepted untested, though its stabilizer is then unknown.
const TESTED_RUN: usize = 8;
/// Images are compared letter by letter where at least one position in so many is a guest's.
const DENSE_SPACING: usize = 2;

#[derive(Clone)]
pub struct Guests {
    group: Arc<PeriodicGroup>,
    /// The host of each position.
    hosts: Arc<[u32]>,
    /// The position and the letter of each guest so far, and for each of them the stabilizer's order, if it is known.
    guests: Vec<(u32, u32)>,
    ties: Vec<Option<u64>>,
    image: Vec<(u32, u32)>,
}

impl Guests {
    pub fn new(group: Arc<PeriodicGroup>, hosts: Arc<[u32]>) -> Guests {
        Guests { group, hosts, guests: Vec::new(), ties: Vec::new(), image: Vec::new() }
    }

    /// The number of elements that keep the guests of a prefix that ends in one, unless one makes it smaller.
    fn count_ties(&mut self, word: &[u32], job: &Job) -> Result<Option<u64>> {
        let Guests { group, hosts, guests, image, .. } = self;
        let (first, mut ties) = (guests[0], 0);
        let rest = &word[first.0 as usize..];
        let is_dense = rest.len() <= DENSE_SPACING * guests.len();
        let letter_at =
            |position: u32| word.get(position as usize).copied().unwrap_or(hosts[position as usize]);
        for &(position, letter) in guests.iter() {
            job.check()?;
            let (own, own_step) = group.to_first_cell(position);
            for coset in group.cosets() {
                let (to, step) = group.to_first_cell(coset.image(position));
                if (to, letter) < first {
                    return Ok(None);
                }
                let order = if is_dense {
                    // This goes by the inverse elements, which take the first guest's position to this one's.
                    let (base, to_base) = group.to_first_cell(coset.image(first.0));
                    if (base, letter) != (own, first.1) {
                        continue;
                    }
                    let step = minus(to_base, own_step);
                    let sources = (first.0..word.len() as u32).map(|at| group.shifted(coset.image(at), step));
                    sources.map(letter_at).cmp(rest.iter().copied())
                } else if (to, letter) == first {
                    image.clear();
                    image.extend(
                        guests.iter().map(|&(from, guest)| (group.shifted(coset.image(from), step), guest)),
                    );
                    // Most images differ at the second guest, which needs no sorting.
                    let second = image.iter().filter(|guest| guest.0 != to).min();
                    second.cmp(&guests.get(1)).then_with(|| {
                        let mut sorted = image.clone();
                        sorted.sort_unstable();
                        sorted.cmp(guests)
                    })
                } else {
                    continue;
                };
                match order {
                    Ordering::Less => return Ok(None),
                    Ordering::Equal => ties += 1,
                    Ordering::Greater => {}
                }
            }
        }
        Ok(Some(ties))
    }
}

impl PrefixTest for Guests {
    const QUICK_CALLS: u32 = 1 << 10;

    fn accepts(&mut self, word: &[u32], job: &Job) -> Result<bool> {
        let (position, letter) = (word.len() as u32 - 1, word[word.len() - 1]);
        while self.guests.pop_if(|guest| guest.0 >= position).is_some() {}
        self.ties.truncate(self.guests.len());
        if letter == self.hosts[position as usize] {
            return Ok(true);
        }
        self.guests.push((position, letter));
        if word.len() > TESTED_RUN && self.guests.len() == word.len() && word.is_sorted() {
            self.ties.push(None);
            return Ok(true);
        }
        let ties = self.count_ties(word, job)?;
        self.ties.push(ties);
        Ok(ties.is_some())
    }

    fn stabilizer(&self, _word: &[u32]) -> Option<u64> {
        self.ties.last().copied().unwrap_or(Some(self.group.order()))
    }
}
