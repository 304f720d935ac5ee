//! A word of an exactly uniform class. The word itself need not be least, nor uniform within its class.
//!
//! The general way is Dixon and Wilf's: draw a symmetry in proportion to the number of words that it fixes,
//! and then one of those words.

use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Pow;

use super::fixed_word::{fixed_word, fixed_word_of_content};
use crate::arith::cycle_type::CycleType;
use crate::arith::random::Weighted;
use crate::canon::words::Contents;
use crate::coloring::{Coloring, Recolor, SymmetrySampler};
use crate::error::Result;
use crate::group::{Group, GroupKind, TypeSampler};
use crate::job::{Cost, Job};
use crate::listing::Random;

pub enum WordSampler {
    /// One of so many colors.
    Letter(u32),
    /// Any word with one of these contents.
    Shuffled(Arc<Contents>),
    Sum(Box<WordSampler>, Box<WordSampler>),
    /// So many blocks, each a class of the inner sampler, up to a group that permutes them.
    Blocks(usize, Box<WordSampler>, Arrangement),
    Burnside(Box<SymmetrySampler>, Coloring),
}

/// Which blocks are forced to be alike.
pub enum Arrangement {
    Unmoved,
    /// A multiset of this many kinds of block, by Pólya's urn.
    Urn(Natural),
    /// The cycles of a symmetry, whose type is drawn by its weight.
    Cycles(Vec<CycleType>, Weighted, TypeSampler),
}

impl WordSampler {
    /// The coloring must have a word. `contents` are those of its words.
    pub fn new(coloring: &Coloring, contents: &Arc<Contents>, job: &Job) -> Result<WordSampler> {
        let has_one_class = |content: &[u32]| match coloring.group().kind() {
            GroupKind::Symmetric(_) => true,
            GroupKind::Alternating(_) => content.iter().any(|&count| count > 1),
            _ => false,
        };
        Ok(match (contents.first(), coloring.recolor()) {
            (None, Recolor::None) => WordSampler::of_group(coloring.group(), coloring.colors() as u32, job)?,
            (Some(_), Recolor::None) if matches!(coloring.group().kind(), GroupKind::Trivial(_)) => {
                WordSampler::Shuffled(contents.clone())
            }
            (Some(content), _) if has_one_class(content) => WordSampler::Shuffled(contents.clone()),
            _ => WordSampler::Burnside(SymmetrySampler::new(coloring, job)?.into(), coloring.clone()),
        })
    }

    fn of_group(group: &Arc<Group>, colors: u32, job: &Job) -> Result<WordSampler> {
        let part = |group| WordSampler::of_group(group, colors, job).map(Box::new);
        let (inner, kinds, outer) = match group.kind() {
            GroupKind::Sum(g, h) => return Ok(WordSampler::Sum(part(g)?, part(h)?)),
            GroupKind::Wreath(g, h) if group.degree() > 0 => {
                (part(g)?, Coloring::new(g.clone(), colors.into())?.count(false, None, &job.inner())?, h)
            }
            _ => (WordSampler::Letter(colors).into(), colors.into(), group),
        };
        let arrangement = match outer.kind() {
            _ if outer.degree() < 2 => Arrangement::Unmoved,
            GroupKind::Trivial(_) => Arrangement::Unmoved,
            GroupKind::Symmetric(_) => Arrangement::Urn(kinds),
            // With two blocks alike, parity does not matter.
            GroupKind::Alternating(blocks) if kinds < *blocks => Arrangement::Urn(kinds),
            _ => {
                let terms = outer.cycle_index(job)?.terms();
                let bytes = terms.len() as f64 * outer.degree() as f64 * kinds.approx_ln() / 256f64.ln();
                job.admit("the table of this group's classes", Cost { seconds: 1e-7 * bytes, bytes }, "")?;
                let weights = terms
                    .iter()
                    .map(|(shape, count)| job.check().map(|()| (&kinds).pow(shape.cycles()) * count));
                let shapes = terms.iter().map(|term| term.0.clone()).collect();
                Arrangement::Cycles(shapes, weights.collect::<Result<_>>()?, TypeSampler::new(outer, job)?)
            }
        };
        Ok(WordSampler::Blocks(outer.degree() as usize, inner, arrangement))
    }

    /// Appends a word.
    pub fn sample(&self, word: &mut Vec<u32>, random: &mut Random, job: &Job) -> Result<()> {
        let start = word.len();
        match self {
            WordSampler::Letter(colors) => word.push(random.below((*colors).into()) as u32),
            WordSampler::Shuffled(contents) => {
                word.extend(
                    (0..)
                        .zip(contents.sample(random))
                        .flat_map(|(color, count)| (0..count).map(move |_| color)),
                );
                random.shuffle(&mut word[start..]);
            }
            WordSampler::Sum(first, second) => {
                first.sample(word, random, job)?;
                second.sample(word, random, job)?;
            }
            WordSampler::Blocks(blocks, inner, arrangement) => {
                for (block, original) in arrangement.originals(*blocks, random).into_iter().enumerate() {
                    job.check()?;
                    if original == block {
                        inner.sample(word, random, job)?;
                    } else {
                        let len = (word.len() - start) / block;
                        word.extend_from_within(start + original * len..start + (original + 1) * len);
                    }
                }
            }
            WordSampler::Burnside(symmetries, coloring) => {
                if let Some((points, colors)) = symmetries.sample(random) {
                    word.extend(match coloring.content() {
                        Some(content) => {
                            fixed_word_of_content(&points, colors.as_ref(), content, random, job)?
                        }
                        None => colors.map_or_else(Vec::new, |colors| fixed_word(&points, &colors, random)),
                    });
                }
            }
        }
        Ok(())
    }
}

impl Arrangement {
    /// For each block, an earlier one that it repeats, or else itself.
    fn originals(&self, blocks: usize, random: &mut Random) -> Vec<usize> {
        let mut originals: Vec<usize> = (0..blocks).collect();
        match self {
            Arrangement::Unmoved => {}
            Arrangement::Urn(kinds) => {
                for (block, original) in originals.iter_mut().enumerate() {
                    let ball = random.natural_below(&(kinds + Natural::from(block)));
                    *original = usize::try_from(&ball).map_or(block, |ball| ball.min(block));
                }
            }
            Arrangement::Cycles(shapes, weights, symmetries) => {
                let shape = &shapes[weights.choose(random).unwrap_or_default()];
                symmetries.draw(shape, random).for_each_cycle(|cycle| {
                    cycle.iter().for_each(|&block| originals[block as usize] = cycle[0] as usize);
                });
            }
        }
        originals
    }
}
