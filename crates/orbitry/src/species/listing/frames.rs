//! Positions of frames.
//!
//! A frame's structures go by the number of their fillers, and then by their *content*, which tells how many
//! fillers are equal. Within that, a structure is a *pattern* (a skeleton with colored slots, up to
//! isomorphism), the fillers that have labels, and the others. Where all fillers differ, the patterns are the
//! labeled skeletons. Otherwise they are found by listing.

use std::cmp::Reverse;
use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::DivRem;
use malachite::base::num::basic::traits::Zero;

use super::choose::{falls_in, pop_digit};
use super::degree::Degree;
use super::fillings::Fillings;
use super::grammar::{Collection, Frame};
use super::patterns::{Found, Patterns};
use super::split::Ground;
use super::term::{Kind, Term, UNLABELED, colors};
use super::{Engine, miscounted};
use crate::error::Result;
use crate::species::sizes::Sizes;
use crate::species::system::Primitive;

/// A frame's structures of one degree and one number of fillers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Layer {
    pub frame: Frame,
    pub labeled: bool,
    pub degree: Degree,
    pub fillers: u32,
}

/// A way to share out a layer's degree.
#[derive(Debug, Clone)]
struct Shares {
    skeleton: Degree,
    /// The fillers that have labels: their sets, their degree, and the number of those sets.
    carriers: (Collection, Degree, Natural),
    others: Degree,
    /// At most this many of the others can differ.
    variety: usize,
}

/// The structures of a layer with the same shares and content.
#[derive(Debug)]
struct Block {
    shares: Shares,
    /// The multiplicities of the fillers without labels, from the largest down.
    content: Vec<u32>,
    fillings: Natural,
    patterns: Patterns,
}

/// The blocks of a layer that are known so far, and where to look for the next.
#[derive(Debug, Clone)]
pub struct Blocks {
    known: Vec<Arc<Block>>,
    /// The next one last.
    shares: Vec<Shares>,
    last_content: Option<Vec<u32>>,
}

/// The partition after this one, by the number of parts and then from the largest parts down.
fn next_content(content: &[u32]) -> Option<Vec<u32>> {
    let refill = |head: &[u32], mut sum: u32, parts: usize, most: u32| {
        let tail = (0..parts as u32).rev().map(|later| {
            let part = most.min(sum - later);
            sum -= part;
            part
        });
        head.iter().copied().chain(tail).collect()
    };
    let mut sum = 0;
    for (i, &part) in content.iter().enumerate().rev() {
        sum += part;
        if u64::from(part - 1) * (content.len() - i) as u64 >= u64::from(sum) {
            return Some(refill(&content[..i], sum, content.len() - i, part - 1));
        }
    }
    (content.len() < sum as usize).then(|| refill(&[], sum, content.len() + 1, sum))
}

/// A frame's skeleton and fillers.
pub fn take_apart(term: &Term) -> (Term, &[Term]) {
    let children = term.children();
    match term.kind() {
        Kind::Frame { holes, .. } => (children[0].clone(), &children[1 + *holes as usize..]),
        kind => (Term::new(kind.clone(), Term::atoms(0..children.len() as u32)), children),
    }
}

impl Engine {
    pub(super) fn frame_kind(&self, frame: Frame) -> Kind {
        Kind::Frame { holes: frame.holes, wrapped: frame.inner != self.grammar.atom }
    }

    /// The kind and the children of a frame's term, before they are arranged.
    pub(super) fn fill_slots(
        &mut self,
        frame: Frame,
        skeleton: Term,
        fillers: Vec<Term>,
    ) -> (Kind, Vec<Term>) {
        if self.grammar.is_spliced(frame) {
            let children = skeleton.children().iter().map(|atom| fillers[atom.least() as usize].clone());
            return (skeleton.kind().clone(), children.collect());
        }
        let holes = std::iter::repeat_n(Term::leaf(Kind::Hole), frame.holes as usize);
        (self.frame_kind(frame), [skeleton].into_iter().chain(holes).chain(fillers).collect())
    }

    pub(super) fn assemble(&mut self, frame: Frame, skeleton: Term, fillers: Vec<Term>) -> Result<Term> {
        let (kind, children) = self.fill_slots(frame, skeleton, fillers);
        self.arrange(kind, children)
    }

    /// The numbers of fillers that may make up this size.
    pub(super) fn filler_counts(
        &mut self,
        frame: Frame,
        labeled: bool,
        size: u32,
    ) -> Result<std::ops::Range<u32>> {
        let possible = self.possible_lengths(frame.inner, labeled, size)?;
        let (least, mut most) = (*possible.start(), *possible.end());
        if least < most {
            most = most.min(self.largest_size(frame.outer)?.saturating_sub(frame.holes.into()));
        }
        Ok(least as u32..u32::try_from(most).unwrap_or(u32::MAX).saturating_add(1))
    }

    pub(super) fn count_layer(&mut self, layer: Layer) -> Result<Natural> {
        let slots = Sizes::exactly(u64::from(layer.fillers) + u64::from(layer.frame.holes));
        let outer = self.grammar.restrict(layer.frame.outer, slots);
        if self.count_is_zero(layer.frame.outer, slots.min as u32)? {
            return Ok(Natural::ZERO);
        }
        let id = self.grammar.frame(Frame { outer, ..layer.frame });
        self.count(id, layer.labeled, layer.degree)
    }

    /// Whether a species has no structure of this size, whatever the markers.
    fn count_is_zero(&mut self, id: usize, size: u32) -> Result<bool> {
        Ok(self.table(id, true, size)?.up_to(size).last().is_none_or(|row| row.0.size() < size))
    }

    /// The layer that has a position, and the position within it.
    pub(super) fn locate_layer(
        &mut self,
        frame: Frame,
        labeled: bool,
        degree: Degree,
        rank: &mut Natural,
    ) -> Result<Layer> {
        let counts = self.filler_counts(frame, labeled, degree.size())?;
        for fillers in counts.clone() {
            let layer = Layer { frame, labeled, degree, fillers };
            if fillers + 1 == counts.end || falls_in(rank, &self.count_layer(layer)?) {
                return Ok(layer);
            }
        }
        Err(miscounted())
    }

    fn shares(&mut self, layer: Layer) -> Result<Vec<Shares>> {
        let Layer { frame, labeled, degree, fillers } = layer;
        let has_empties = self.has_empties(frame.inner)?;
        let nonempty =
            if has_empties { self.grammar.restrict(frame.inner, Sizes::at_least(1)) } else { frame.inner };
        let mut all = Vec::new();
        for marks in degree.marks().parts() {
            let (skeleton, rest) = (marks.with_size(fillers + frame.holes), degree - marks);
            if degree.marks() != Degree::ZERO && self.count(frame.outer, true, skeleton)? == 0u32 {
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
                let sets = Collection {
                    primitive: Primitive::Set,
                    lengths: Sizes::exactly(carriers.into()),
                    inner: nonempty,
                };
                let count = self.count_collection(sets, labeled, rest - others)?;
                if count != 0u32 {
                    let variety = self.variety(frame, others, fillers - carriers)?;
                    all.push(Shares { skeleton, carriers: (sets, rest - others, count), others, variety });
                }
            }
        }
        all.reverse();
        Ok(all)
    }

    /// The most different ones among so many unlabeled fillers of this degree together.
    fn variety(&mut self, frame: Frame, degree: Degree, fillers: u32) -> Result<usize> {
        let table = self.table(frame.inner, false, degree.size())?;
        let rows = table.up_to(degree.size());
        let least = rows.first().map_or(0, |row| u64::from(row.0.size()));
        let mut spare = u64::from(degree.size()).saturating_sub(least * u64::from(fillers));
        let extra = rows.iter().flat_map(|row| {
            std::iter::repeat_n(
                u64::from(row.0.size()) - least,
                usize::try_from(&row.1).unwrap_or(usize::MAX),
            )
        });
        Ok(extra
            .take(fillers as usize)
            .map_while(|extra| spare.checked_sub(extra).map(|left| spare = left))
            .count())
    }

    fn block(&mut self, layer: Layer, index: usize) -> Result<Arc<Block>> {
        if let Some(block) = self.blocks.get(&layer).and_then(|blocks| blocks.known.get(index)) {
            return Ok(block.clone());
        }
        let mut blocks = match self.blocks.remove(&layer) {
            Some(blocks) => blocks,
            None => Blocks { known: Vec::new(), shares: self.shares(layer)?, last_content: None },
        };
        while blocks.known.len() <= index {
            self.take_step()?;
            let shares = blocks.shares.last().ok_or_else(miscounted)?.clone();
            let carriers = shares.carriers.0.lengths.min as u32;
            let first = || Some(Vec::from_iter(Some(layer.fillers - carriers).filter(|&others| others > 0)));
            let content = blocks.last_content.take().map_or_else(first, |last| next_content(&last));
            let Some(content) = content.filter(|content| content.len() <= shares.variety) else {
                blocks.shares.pop();
                continue;
            };
            blocks.last_content = Some(content.clone());
            let fillings = self.count_fillings(Fillings::new(layer.frame.inner, &content, shares.others))?;
            if fillings != 0u32 {
                let colors =
                    std::iter::repeat_n(1, carriers as usize).chain(content.iter().copied()).collect();
                let patterns = Patterns { frame: layer.frame, degree: shares.skeleton, content: colors };
                blocks.known.push(Arc::new(Block { shares, content, fillings, patterns }));
            }
        }
        let block = blocks.known[index].clone();
        self.blocks.insert(layer, blocks);
        Ok(block)
    }

    pub(super) fn unrank_frame(&mut self, frame: Frame, ground: Ground, mut rank: Natural) -> Result<Term> {
        let layer = self.locate_layer(frame, ground.is_labeled(), ground.degree, &mut rank)?;
        for index in 0.. {
            let block = self.block(layer, index)?;
            let (sets, carried, carriers) = &block.shares.carriers;
            let each = carriers * &block.fillings;
            let (position, mut rest) = (&rank).div_rem(&each);
            let (skeleton, colors) = match self.pattern(&block.patterns, position)? {
                Found::Pattern(skeleton, colors) => (skeleton, colors),
                Found::Only(patterns) => {
                    rank -= patterns * each;
                    continue;
                }
            };
            let fillings = Fillings::new(frame.inner, &block.content, block.shares.others);
            let mut others = self.unrank_fillings(fillings, pop_digit(&mut rest, &block.fillings))?;
            others.sort_by(|a, b| b.0.cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
            let mut palette = self.unrank_collection(*sets, Ground { degree: *carried, ..ground }, rest)?;
            palette.extend(others.into_iter().map(|filler| filler.1));
            let fillers = colors.into_iter().map(|color| palette[color].clone()).collect();
            let (kind, children) = self.fill_slots(frame, skeleton, fillers);
            // A pattern of one color is in normal form whatever the color stands for.
            return if palette.len() == 1 {
                Ok(Term::new(kind, children))
            } else {
                self.arrange(kind, children)
            };
        }
        Err(miscounted())
    }

    pub(super) fn rank_frame(&mut self, frame: Frame, term: &Term) -> Result<Natural> {
        let (skeleton, fillers) = take_apart(term);
        let (labeled, degree) = (term.least() != UNLABELED, term.degree());
        let layer = Layer { frame, labeled, degree, fillers: fillers.len() as u32 };
        let mut rank = Natural::ZERO;
        for fewer in self.filler_counts(frame, labeled, degree.size())?.start..layer.fillers {
            rank += self.count_layer(Layer { fillers: fewer, ..layer })?;
        }
        // The colors go by label, and then from the most used down.
        let (word, palette) = colors(fillers);
        let mut uses = vec![0; palette.len()];
        word.iter().for_each(|&color| uses[color as usize] += 1);
        let mut order: Vec<_> = (0..palette.len() as u32).collect();
        order.sort_by_key(|&color| (palette[color as usize].least(), Reverse(uses[color as usize])));
        let (carriers, others) =
            order.split_at(palette.partition_point(|filler| filler.least() != UNLABELED));
        let content: Vec<u32> = others.iter().map(|&color| uses[color as usize]).collect();
        let others: Vec<_> =
            others.iter().map(|&c| (uses[c as usize].into(), palette[c as usize].clone())).collect();
        let carriers = Term::new(Kind::List(Primitive::Set), palette[..carriers.len()].to_vec());
        let recolored = super::arrange::inverse(&order);
        let word: Vec<_> = word.into_iter().map(|color| recolored[color as usize]).collect();
        for index in 0.. {
            let block = self.block(layer, index)?;
            let (sets, carried, count) = &block.shares.carriers;
            if block.content != content
                || block.shares.skeleton != skeleton.degree()
                || *carried != carriers.degree()
            {
                rank += self.count_patterns(&block.patterns)? * count * &block.fillings;
                continue;
            }
            let position = self.rank_pattern(&block.patterns, skeleton, &word)? * count
                + self.rank_collection(*sets, Ground::of(&carriers), carriers.children())?;
            let fillings = Fillings::new(frame.inner, &content, block.shares.others);
            return Ok(rank + position * &block.fillings + self.rank_fillings(fillings, &others)?);
        }
        Err(miscounted())
    }
}
