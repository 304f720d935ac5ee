//! Words under any group on their positions, and perhaps on their colors, as the [`super::backtrack`] sees them.
//!
//! Sorting the letters within each orbit of the remaining group bounds what a choice can lead to.

use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Factorial;

use super::backtrack::Action;
use super::branching::parents;
use crate::error::Result;
use crate::group::{Group, StabChain, orbits};
use crate::job::Job;

/// Letters below this are sorted by counting.
const FEW_LETTERS: usize = 16;

/// What the group at one level of the chain can still do.
struct Freedom {
    /// Its orbits of two or more positions.
    orbits: Vec<Vec<u32>>,
    /// The least color in each color's orbit, or nothing once no color moves.
    least_color: Vec<u32>,
    /// The positions before this one are settled.
    settled: usize,
}

/// A group on positions, and perhaps on colors, prepared for the search. Letters past the colors stand for
/// open positions, and never change.
pub struct Images {
    len: usize,
    /// The colors, if they are points of the chain, come first in its base.
    chain: Arc<StabChain>,
    /// For each level, and for the trivial group below the last.
    freedom: Vec<Freedom>,
    /// Besides the chain's group, all permutations of this many colors act. They are dealt with by
    /// numbering the colors in order of first occurrence.
    renamed: u32,
}

impl Images {
    /// `group` acts on `len` positions, and then on the colors if it has more points.
    pub fn new(group: &Group, len: usize, renamed: u32, job: &Job) -> Result<Images> {
        let degree = group.explicit_degree()?;
        let colors: Vec<u32> = (len as u32..degree as u32).collect();
        let chain = if colors.is_empty() {
            group.shared_chain(job)?.clone()
        } else {
            Arc::new(StabChain::with_order(degree, group.generators(job)?, &colors, group.order(job)?, job)?)
        };
        let freedom = level_orbits(&chain, job)?.into_iter().map(|mut orbits| {
            let on_colors = orbits.split_off(orbits.partition_point(|orbit| orbit[0] < len as u32));
            let mut least_color = Vec::new();
            if on_colors.len() < colors.len() {
                least_color.resize(colors.len(), 0);
                for orbit in on_colors {
                    orbit.iter().for_each(|&point| least_color[point as usize - len] = orbit[0] - len as u32);
                }
            }
            orbits.retain(|orbit| orbit.len() > 1);
            let settled = orbits.first().map_or(len, |orbit| orbit[0] as usize);
            Freedom { orbits, least_color, settled }
        });
        Ok(Images { len, freedom: freedom.collect(), chain, renamed })
    }

    /// The least that each letter of a word at this level can still become.
    fn lowest(&self, level: usize, word: &[u32]) -> impl Fn(u32) -> u32 {
        let Freedom { least_color, settled, .. } = &self.freedom[level];
        let renamed = self.renamed;
        let seen = word[..if renamed > 0 { *settled } else { 0 }].iter().filter(|&&letter| letter < renamed);
        let fresh = seen.max().map_or(0, |letter| letter + 1);
        move |letter| match least_color.get(letter as usize) {
            Some(&least) => least,
            None if letter < renamed => letter.min(fresh),
            None => letter,
        }
    }
}

impl Action for Images {
    fn chain(&self) -> &StabChain {
        &self.chain
    }

    /// Numbers the colors in order of first occurrence.
    fn normalize(&self, word: &mut [u32], scratch: &mut Vec<u32>) {
        if self.renamed == 0 {
            return;
        }
        scratch.clear();
        for letter in word.iter_mut().filter(|letter| **letter < self.renamed) {
            *letter = scratch.iter().position(|seen| seen == letter).unwrap_or_else(|| {
                scratch.push(*letter);
                scratch.len() - 1
            }) as u32;
        }
    }

    fn normal_symmetries(&self, word: &[u32]) -> Natural {
        let used = word.iter().max().map_or(0, |letter| letter + 1);
        Natural::factorial(self.renamed.saturating_sub(used).into())
    }

    fn apply(&self, level: usize, choice: usize, word: &[u32], image: &mut Vec<u32>) {
        let (step, len) = (&self.chain.levels()[level], self.len);
        image.clear();
        image.extend(step.transversal()[choice].images()[..len].iter().map(|&source| word[source as usize]));
        if step.base() >= len as u32 {
            let recolor = &step.inverse_transversal()[choice].images()[len..];
            for letter in image {
                *letter = recolor.get(*letter as usize).map_or(*letter, |point| point - len as u32);
            }
        }
    }

    fn choices(&self, level: usize, word: &[u32], choices: &mut Vec<usize>, scratch: &mut Vec<u32>) {
        let orbit = self.chain.levels()[level].orbit();
        if orbit[0] >= self.len as u32 {
            return choices.extend(0..orbit.len());
        }
        scratch.clear();
        scratch.extend(orbit.iter().map(|&position| word[position as usize]).map(self.lowest(level, word)));
        let least = scratch.iter().min();
        choices.extend((0..orbit.len()).filter(|&choice| Some(&scratch[choice]) == least));
    }

    fn bound(&self, level: usize, word: &[u32], bound: &mut Vec<u32>, scratch: &mut Vec<u32>) {
        bound.clear();
        bound.extend(word.iter().copied().map(self.lowest(level, word)));
        let has_few_letters = bound.iter().max().is_some_and(|&most| most < FEW_LETTERS as u32);
        for orbit in &self.freedom[level].orbits {
            let letters = orbit.iter().map(|&position| bound[position as usize]);
            if has_few_letters {
                let mut counts = [0u32; FEW_LETTERS];
                letters.for_each(|letter| counts[letter as usize] += 1);
                let mut letter = 0;
                for &position in orbit {
                    while counts[letter] == 0 {
                        letter += 1;
                    }
                    counts[letter] -= 1;
                    bound[position as usize] = letter as u32;
                }
            } else {
                scratch.clear();
                scratch.extend(letters);
                scratch.sort_unstable();
                orbit
                    .iter()
                    .zip(&*scratch)
                    .for_each(|(&position, &letter)| bound[position as usize] = letter);
            }
        }
    }

    fn fixes(&self, level: usize, word: &[u32]) -> bool {
        let Freedom { orbits, least_color, .. } = &self.freedom[level];
        let is_constant =
            |orbit: &Vec<u32>| orbit.iter().all(|&p| word[p as usize] == word[orbit[0] as usize]);
        least_color.is_empty() && orbits.iter().all(is_constant)
    }

    fn parents(&self) -> Vec<u32> {
        parents(&self.chain, self.len)
    }
}

/// The orbits of each level's group, and of the trivial group below the last.
pub fn level_orbits(chain: &StabChain, job: &Job) -> Result<Vec<Vec<Vec<u32>>>> {
    let of_level = |level| orbits(chain.degree(), &chain.generators(level).cloned().collect::<Vec<_>>());
    (0..=chain.levels().len()).map(|level| job.check().map(|()| of_level(level))).collect()
}
