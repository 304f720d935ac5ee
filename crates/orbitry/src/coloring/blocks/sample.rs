//! A word of an exactly uniform class, by Dixon and Wilf's method: draw a symmetry in proportion to the words
//! that it fixes, and then one of those.

use malachite::Natural;

use super::BlockColoring;
use super::rules::by_content;
use crate::arith::random::{Random, Weighted};
use crate::coloring::listing::{Word, fixed_word_of_content};
use crate::error::Result;
use crate::group::Perm;
use crate::job::Job;

/// It takes no notice of the orders of stabilizers.
pub struct BlockSampler<'a> {
    coloring: &'a BlockColoring,
    elements: Vec<usize>,
    weights: Weighted,
}

impl BlockColoring {
    /// There must be a class to draw.
    pub fn sampler(&self, job: &Job) -> Result<BlockSampler<'_>> {
        let classes = self.classes(self.labeled, job)?;
        let weight = |&(element, size): &(usize, u64)| {
            job.check()?;
            Ok(self.rules.fixed(&self.shape_of(element), job)? * Natural::from(size))
        };
        let weights = classes.iter().map(weight).collect::<Result<_>>()?;
        Ok(BlockSampler { coloring: self, elements: classes.iter().map(|class| class.0).collect(), weights })
    }
}

impl BlockSampler<'_> {
    pub fn sample(&self, random: &mut Random, job: &Job) -> Result<Word> {
        loop {
            job.check()?;
            let element = self.elements[self.weights.choose(random).unwrap_or_default()];
            let word = self.fixed_word(self.coloring.group.element(element), random, job)?;
            if !self.coloring.is_too_periodic(&word) {
                return Ok(word);
            }
        }
    }

    fn fixed_word(&self, mut element: Perm, random: &mut Random, job: &Job) -> Result<Word> {
        let mut word = Vec::with_capacity(element.degree());
        for block in self.coloring.rules.blocks() {
            let own;
            (own, element) = element.split_at(block.len);
            if block.is_free() {
                let start = word.len();
                word.resize(start + block.len, 0);
                own.for_each_cycle(|cycle| {
                    let letter = random.index(block.amounts.len()) as u32;
                    cycle.iter().for_each(|&point| word[start + point as usize] = letter);
                });
                continue;
            }
            let content = match block.content() {
                Some(content) => content,
                None => {
                    let (mut contents, counts): (Vec<_>, Vec<_>) =
                        by_content(block, &own.cycle_type(), job)?.into_iter().unzip();
                    contents.swap_remove(Weighted::from_iter(counts).choose(random).unwrap_or_default())
                }
            };
            word.extend(fixed_word_of_content(&own, None, &content, random, job)?);
        }
        Ok(word)
    }
}
