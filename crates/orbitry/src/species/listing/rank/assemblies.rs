//! Positions of assemblies.
//!
//! An assembly's structures go by the number of their fillers, and then by their *content*, which tells how
//! many fillers are equal. Within that, a structure is a *pattern* (a skeleton with colored slots, up to
//! isomorphism), the fillers that have labels, and the others. Where all fillers differ, the patterns are the
//! labeled skeletons. Otherwise they are found by listing.

use std::cmp::Reverse;
use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::DivRem;
use malachite::base::num::basic::traits::Zero;

use super::Ranker;
use super::patterns::{Lookup, Patterns};
use crate::combinat::partitions::next_by_parts;
use crate::combinat::ranking::{Degree, miscounted, pop_digit};
use crate::error::Result;
use crate::sort::SharedSort;
use crate::species::listing::counts::{Fillings, Ground, Stratum};
use crate::species::listing::grammar::{Assembly, Collection, sets_of};
use crate::species::listing::term::{Kind, Term, UNLABELED, colors, inverse, take_apart};
use crate::species::sizes::Sizes;
use crate::species::system::Primitive;

/// A way to share out a stratum's degree.
#[derive(Debug, Clone)]
struct Shares {
    skeleton: Degree,
    /// The sets of the fillers that have labels, their degree, and their number.
    carriers: Collection,
    carried: Degree,
    carrier_sets: Natural,
    others: Degree,
    /// At most this many of the others can differ.
    variety: usize,
}

/// The structures of a stratum with the same shares and content.
#[derive(Debug)]
struct ContentBlock {
    shares: Shares,
    /// The multiplicities of the fillers without labels, from the largest down.
    content: Vec<u32>,
    fillings: Natural,
    patterns: Patterns,
}

/// The blocks of a stratum that are known so far, and where to look for the next.
#[derive(Debug, Clone)]
pub struct Blocks {
    known: Vec<Arc<ContentBlock>>,
    /// The next one last.
    shares: Vec<Shares>,
    last_content: Option<Vec<u32>>,
}

impl Ranker {
    pub fn assemble(&mut self, assembly: Assembly, skeleton: Term, fillers: Vec<Term>) -> Result<Term> {
        let (kind, children) = self.counts.grammar.fill_slots(assembly, skeleton, fillers);
        self.arrange(kind, children)
    }

    fn shares(&mut self, stratum: Stratum) -> Result<Vec<Shares>> {
        let Stratum { assembly, labeled, degree, fillers } = stratum;
        let has_empties = self.counts.has_empties(assembly.inner)?;
        let (grammar, inner) = (&mut self.counts.grammar, assembly.inner);
        let nonempty = if has_empties { grammar.restrict(inner, Sizes::at_least(1)) } else { inner };
        let mut all = Vec::new();
        for marks in degree.marks().parts() {
            let (skeleton, rest) = (marks.with_size(fillers + assembly.holes), degree - marks);
            if degree.marks() != Degree::ZERO && self.counts.count(assembly.outer, true, skeleton)? == 0u32 {
                continue;
            }
            let (counts, left_over) = match (labeled, has_empties) {
                (false, _) => (0..=0, vec![rest]),
                (true, false) => (fillers..=fillers, vec![Degree::ZERO]),
                (true, true) => (1..=fillers.min(degree.size()), rest.marks().parts().collect()),
            };
            for (carriers, others) in
                counts.flat_map(|count| left_over.iter().map(move |&left| (count, left)))
            {
                let sets = sets_of(Sizes::exactly(carriers.into()), nonempty);
                let count = self.counts.count_collection(sets, labeled, rest - others)?;
                if count != 0u32 {
                    let variety = self.counts.variety(assembly, others, fillers - carriers)?;
                    let (carriers, carried) = (sets, rest - others);
                    all.push(Shares { skeleton, carriers, carried, carrier_sets: count, others, variety });
                }
            }
        }
        all.reverse();
        Ok(all)
    }

    fn block(&mut self, stratum: Stratum, index: usize) -> Result<Arc<ContentBlock>> {
        if let Some(block) = self.blocks.get(&stratum).and_then(|blocks| blocks.known.get(index)) {
            return Ok(block.clone());
        }
        let mut blocks = match self.blocks.remove(&stratum) {
            Some(blocks) => blocks,
            None => Blocks { known: Vec::new(), shares: self.shares(stratum)?, last_content: None },
        };
        while blocks.known.len() <= index {
            self.take_step()?;
            let shares = blocks.shares.last().ok_or_else(miscounted)?.clone();
            let carriers = shares.carriers.lengths.min as u32;
            let first =
                || Some(Vec::from_iter(Some(stratum.fillers - carriers).filter(|&others| others > 0)));
            let content = blocks.last_content.take().map_or_else(first, |last| next_by_parts(&last));
            let Some(content) = content.filter(|content| content.len() <= shares.variety) else {
                blocks.shares.pop();
                continue;
            };
            blocks.last_content = Some(content.clone());
            let fillings =
                self.counts.count_fillings(Fillings::new(stratum.assembly.inner, &content, shares.others))?;
            if fillings != 0u32 {
                let colors =
                    std::iter::repeat_n(1, carriers as usize).chain(content.iter().copied()).collect();
                let patterns =
                    Patterns { assembly: stratum.assembly, degree: shares.skeleton, content: colors };
                blocks.known.push(Arc::new(ContentBlock { shares, content, fillings, patterns }));
            }
        }
        let block = blocks.known[index].clone();
        self.blocks.insert(stratum, blocks);
        Ok(block)
    }

    pub fn unrank_assembly(&mut self, assembly: Assembly, ground: Ground, mut rank: Natural) -> Result<Term> {
        let stratum = self.counts.locate_stratum(assembly, ground.is_labeled(), ground.degree, &mut rank)?;
        for index in 0.. {
            let block = self.block(stratum, index)?;
            let Shares { carriers: sets, carried, carrier_sets, .. } = &block.shares;
            let each = carrier_sets * &block.fillings;
            let (position, mut rest) = (&rank).div_rem(&each);
            let (skeleton, colors) = match self.pattern(&block.patterns, position)? {
                Lookup::Pattern(skeleton, colors) => (skeleton, colors),
                Lookup::Only(patterns) => {
                    rank -= patterns * each;
                    continue;
                }
            };
            let fillings = Fillings::new(assembly.inner, &block.content, block.shares.others);
            let mut others = self.unrank_fillings(fillings, pop_digit(&mut rest, &block.fillings))?;
            others.shared_sort_by(|a, b| b.0.cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
            let mut palette = self.unrank_collection(*sets, Ground { degree: *carried, ..ground }, rest)?;
            palette.extend(others.into_iter().map(|filler| filler.1));
            let fillers = colors.into_iter().map(|color| palette[color].clone()).collect();
            let (kind, children) = self.counts.grammar.fill_slots(assembly, skeleton, fillers);
            // A pattern of one color is in normal form whatever the color stands for.
            return if palette.len() == 1 {
                Ok(Term::new(kind, children))
            } else {
                self.arrange(kind, children)
            };
        }
        Err(miscounted())
    }

    pub fn rank_assembly(&mut self, assembly: Assembly, term: &Term) -> Result<Natural> {
        let (skeleton, fillers) = take_apart(term);
        let (labeled, degree) = (term.least() != UNLABELED, term.degree());
        let stratum = Stratum { assembly, labeled, degree, fillers: fillers.len() as u32 };
        let mut rank = Natural::ZERO;
        for fewer in self.counts.filler_counts(assembly, labeled, degree.size())?.start..stratum.fillers {
            rank += self.counts.count_stratum(Stratum { fillers: fewer, ..stratum })?;
        }
        // The colors go by label, and then from the most used down.
        let (word, palette) = colors(fillers);
        let mut uses = vec![0; palette.len()];
        word.iter().for_each(|&color| uses[color as usize] += 1);
        let mut order: Vec<_> = (0..palette.len() as u32).collect();
        order.shared_sort_by_key(|&color| (palette[color as usize].least(), Reverse(uses[color as usize])));
        let (carriers, others) =
            order.split_at(palette.partition_point(|filler| filler.least() != UNLABELED));
        let content: Vec<u32> = others.iter().map(|&color| uses[color as usize]).collect();
        let others: Vec<_> =
            others.iter().map(|&c| (uses[c as usize].into(), palette[c as usize].clone())).collect();
        let carriers = Term::new(Kind::List(Primitive::Set), palette[..carriers.len()].to_vec());
        let recolored = inverse(&order);
        let word: Vec<_> = word.into_iter().map(|color| recolored[color as usize]).collect();
        for index in 0.. {
            let block = self.block(stratum, index)?;
            let Shares { carriers: sets, carried, carrier_sets: count, .. } = &block.shares;
            if block.content != content
                || block.shares.skeleton != skeleton.degree()
                || *carried != carriers.degree()
            {
                rank += self.count_patterns(&block.patterns)? * count * &block.fillings;
                continue;
            }
            let position = self.rank_pattern(&block.patterns, skeleton, &word)? * count
                + self.rank_collection(*sets, Ground::of(&carriers), carriers.children())?;
            let fillings = Fillings::new(assembly.inner, &content, block.shares.others);
            return Ok(rank + position * &block.fillings + self.rank_fillings(fillings, &others)?);
        }
        Err(miscounted())
    }
}
