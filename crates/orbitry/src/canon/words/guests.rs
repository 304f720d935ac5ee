//! A prefix test for supercells in which the last letter of each block, its host, has most positions.
//!
//! A prefix of a least word is least too, once its open positions are given to the hosts (Read). So only a
//! guest needs a test, and only against the elements that take some guest to the first one's position. The
//! group's structure gives those without a table.

use std::sync::Arc;

use super::walk::PrefixTest;
use crate::error::Result;
use crate::group::periodic::PeriodicGroup;
use crate::job::Job;

#[derive(Clone)]
pub struct Guests {
    group: Arc<PeriodicGroup>,
    /// The host of each position.
    hosts: Arc<[u32]>,
    /// The position and the letter of each guest so far, and for each of them the stabilizer's order.
    guests: Vec<(u32, u32)>,
    ties: Vec<u64>,
    image: Vec<(u32, u32)>,
}

impl Guests {
    pub fn new(group: Arc<PeriodicGroup>, hosts: Arc<[u32]>) -> Guests {
        Guests { group, hosts, guests: Vec::new(), ties: Vec::new(), image: Vec::new() }
    }

    /// The number of elements that keep the guests, unless one makes the word smaller.
    fn count_ties(&mut self, job: &Job) -> Result<Option<u64>> {
        let Guests { group, guests, image, .. } = self;
        let mut ties = 0;
        for &(position, letter) in guests.iter() {
            job.check()?;
            for coset in group.cosets() {
                let (to, step) = group.to_first_cell(coset.image(position));
                if (to, letter) < guests[0] {
                    return Ok(None);
                } else if (to, letter) == guests[0] {
                    image.clear();
                    image.extend(
                        guests.iter().map(|&(from, own)| (group.shifted(coset.image(from), step), own)),
                    );
                    // Most images differ at the second guest, which needs no sorting.
                    let second = image.iter().filter(|own| own.0 != to).min();
                    let order = second.cmp(&guests.get(1)).then_with(|| {
                        let mut sorted = image.clone();
                        sorted.sort_unstable();
                        sorted.cmp(guests)
                    });
                    if order.is_lt() {
                        return Ok(None);
                    }
                    ties += u64::from(order.is_eq());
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
        let ties = self.count_ties(job)?;
        self.ties.extend(ties);
        Ok(ties.is_some())
    }

    fn stabilizer(&self, _word: &[u32]) -> Option<u64> {
        Some(self.ties.last().copied().unwrap_or(self.group.order()))
    }
}
