//! Whether a word of different letters is least, under a group on the positions and a few recolorings.
//!
//! Each level of the chain has just one choice that settles the least letter, so there is nothing to search, and
//! the first letter that differs decides.

use std::sync::Arc;

use crate::group::{Perm, StabChain};

/// The most letters.
pub const MAX_LEN: usize = 64;

pub struct DistinctLetters {
    /// Its base increases.
    pub chain: Arc<StabChain>,
    pub recolorings: Vec<Perm>,
}

impl DistinctLetters {
    /// Whether a prefix is least when it is padded with a letter above all others.
    pub fn is_least(&self, prefix: &[u32]) -> bool {
        !self.recolorings.iter().any(|recoloring| self.is_beaten(prefix, recoloring.images()))
    }

    fn is_beaten(&self, prefix: &[u32], recoloring: &[u32]) -> bool {
        let (mut first, mut second) = ([u8::MAX; MAX_LEN], [u8::MAX; MAX_LEN]);
        let (mut image, mut spare) = (&mut first, &mut second);
        image.iter_mut().zip(prefix).for_each(|(new, &old)| *new = recoloring[old as usize] as u8);
        let mut levels = self.chain.levels().iter().peekable();
        for (&letter, position) in prefix.iter().zip(0..) {
            let mut least = image[position as usize];
            if let Some(level) = levels.next_if(|level| level.base() == position) {
                let keys = level
                    .orbit()
                    .iter()
                    .zip(0..)
                    .map(|(&at, choice)| u32::from(image[at as usize]) << 8 | choice);
                let key = keys.min().unwrap_or_default();
                least = (key >> 8) as u8;
                if u32::from(least) == letter && key & 0xff != 0 {
                    let sources = level.transversal()[key as usize & 0xff].images();
                    spare.iter_mut().zip(sources).for_each(|(new, &source)| *new = image[source as usize]);
                    std::mem::swap(&mut image, &mut spare);
                }
            }
            if u32::from(least) != letter {
                return u32::from(least) < letter;
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::random::Random;
    use crate::canon::words::{Recolor, WordGroup};
    use crate::group::{Group, GroupKind};
    use crate::job::Job;

    #[test]
    fn it_agrees_with_the_search_for_least_images() {
        let (job, mut random) = (Job::new(), Random::new(8, 0));
        let group = |kind| Group::new(kind).unwrap();
        let pairs = GroupKind::Wreath(group(GroupKind::Symmetric(2)), group(GroupKind::Symmetric(4)));
        let halves = GroupKind::Sum(group(GroupKind::Alternating(5)), group(GroupKind::Cyclic(3)));
        for on_positions in [pairs, halves, GroupKind::Cyclic(8), GroupKind::Trivial(8)].map(group) {
            let on_colors = group(GroupKind::Dihedral(8));
            let recolorings = on_colors.chain(&job).unwrap().elements().collect();
            let test =
                DistinctLetters { chain: on_positions.shared_chain(&job).unwrap().clone(), recolorings };
            let words = WordGroup::recoloring(on_positions, Recolor::Group(on_colors)).unwrap();
            for round in 0..200 {
                let (mut word, len) = (Vec::from_iter(0..8), 1 + round % 8);
                random.shuffle(&mut word);
                if round % 3 > 0 {
                    words.minimize(&mut word, &job).unwrap();
                    word.swap(random.index(8), 7);
                }
                word[len..].fill(8);
                let mut least = word.clone();
                words.minimize(&mut least, &job).unwrap();
                assert_eq!(test.is_least(&word[..len]), least == word, "{word:?}");
            }
        }
    }
}
