//! Positions of the primitives' structures, as lists of components.

use malachite::Natural;
use malachite::base::num::basic::traits::Zero;

use super::Ranker;
use crate::combinat::ranking::{one_if, pop_digit};
use crate::combinat::subsets::falls_in;
use crate::error::Result;
use crate::sort::SharedSort;
use crate::species::listing::counts::{Block, Ground, Split};
use crate::species::listing::grammar::Collection;
use crate::species::listing::term::{Kind, Term, UNLABELED};
use crate::species::sizes::Sizes;
use crate::species::system::Primitive;

impl Ranker {
    /// Whether a collection has one structure on this ground: its atoms, in order.
    fn is_plain(&self, c: Collection, ground: &Ground) -> bool {
        c.inner == self.counts.grammar.atom && (c.primitive.is_set() || !ground.is_labeled())
    }

    pub fn unrank_collection(
        &mut self,
        mut c: Collection,
        mut ground: Ground,
        mut rank: Natural,
    ) -> Result<Vec<Term>> {
        let mut components = Vec::new();
        loop {
            let rest = match c.primitive {
                _ if self.is_plain(c, &ground) => match ground.is_labeled() {
                    true => Term::atoms(ground.labels),
                    false => vec![Term::atom(UNLABELED); ground.degree.size() as usize],
                },
                Primitive::Chain => self.unrank_chain(c, ground, rank)?,
                Primitive::Seq if falls_in(&mut rank, &one_if(c.may_be_empty(ground.degree))) => Vec::new(),
                _ if c.primitive == Primitive::Seq || ground.is_labeled() => {
                    let [first, rest] = self.counts.split_first(c, ground)?.unrank(rank)?;
                    components.push(self.unrank(c.inner, first.0, first.1)?);
                    (c, (ground, rank)) = (c.tail(), rest);
                    continue;
                }
                Primitive::Cyc | Primitive::Bracelet => self.unrank_cycle(c, ground.degree, rank)?,
                _ => self.unrank_set(c, ground.degree, rank)?,
            };
            return Ok(if components.is_empty() { rest } else { [components, rest].concat() });
        }
    }

    pub fn rank_collection(
        &mut self,
        mut c: Collection,
        mut ground: Ground,
        mut components: &[Term],
    ) -> Result<Natural> {
        let mut rank = Natural::ZERO;
        loop {
            let rest = match c.primitive {
                _ if self.is_plain(c, &ground) => Natural::ZERO,
                Primitive::Chain => self.rank_chain(c, ground, components)?,
                Primitive::Seq if components.is_empty() => Natural::ZERO,
                _ if c.primitive == Primitive::Seq || ground.is_labeled() => {
                    rank += one_if(c.may_be_empty(ground.degree));
                    let first = self.rank(c.inner, &components[0])?;
                    let (start, rest) = self.counts.split_first(c, ground)?.rank(&components[0], first);
                    (c, ground, components, rank) = (c.tail(), rest, &components[1..], rank + start);
                    continue;
                }
                Primitive::Cyc | Primitive::Bracelet => self.rank_cycle(c, ground.degree, components)?,
                _ => self.rank_set(c, ground.degree, components)?,
            };
            return Ok(rank + rest);
        }
    }

    /// Chains are taken from the outside in. These come in turn: the empty one, those of one component,
    /// those with equal ends by the ends' degree, and those with different ends.
    fn chain_blocks(&mut self, c: Collection, ground: &Ground) -> Result<(Natural, Natural, Vec<Block>)> {
        let (labeled, degree) = (ground.is_labeled(), ground.degree);
        let table = self.counts.table(c.inner, labeled, degree.size())?;
        let single = if c.lengths.contains(1) { table.get(degree).clone() } else { Natural::ZERO };
        let mut equal = Vec::new();
        for (end, ends) in table.up_to(if labeled { 0 } else { degree.size() / 2 }) {
            if let Some(middle) = degree.minus(end.times(2)) {
                let rests = self.counts.count_collection(c.lowered(2), labeled, middle)?;
                equal.push(Block { degree: *end, firsts: ends.clone(), rests });
            }
        }
        Ok((one_if(c.may_be_empty(degree)), single, equal))
    }

    /// Splits a chain with different ends into the pair of them and the sequence between.
    fn split_ends(
        &mut self,
        c: Collection,
        ground: Ground,
        others: &Natural,
    ) -> Result<(Split, Collection, Collection)> {
        let total = self.counts.count_collection(c, ground.is_labeled(), ground.degree)? - others;
        let ends = Collection { primitive: Primitive::PowerSet, lengths: Sizes::exactly(2), ..c };
        let middle = Collection { primitive: Primitive::Seq, ..c.lowered(2) };
        let [first, rest] = [ends, middle].map(|c| self.counts.grammar.node(c));
        Ok((self.counts.split((first, rest), ground, total)?, ends, middle))
    }

    fn unrank_chain(
        &mut self,
        mut c: Collection,
        mut ground: Ground,
        mut rank: Natural,
    ) -> Result<Vec<Term>> {
        let mut outside = Vec::new();
        let inside = 'inward: loop {
            let before = rank.clone();
            let (empty, single, equal) = self.chain_blocks(c, &ground)?;
            if falls_in(&mut rank, &empty) {
                break Vec::new();
            } else if falls_in(&mut rank, &single) {
                break vec![self.unrank(c.inner, ground, rank)?];
            }
            for Block { degree: end, firsts: ends, rests: middles } in equal {
                if falls_in(&mut rank, &(ends * &middles)) {
                    let middle = pop_digit(&mut rank, &middles);
                    outside.push(self.unrank(c.inner, Ground::unlabeled(end), rank)?);
                    (c, ground.degree, rank) = (c.lowered(2), ground.degree - end.times(2), middle);
                    continue 'inward;
                }
            }
            let (split, ends, middle) = self.split_ends(c, ground, &(before - &rank))?;
            let [pair, between] = split.unrank(rank)?;
            let mut chain = self.unrank_collection(ends, pair.0, pair.1)?;
            chain.shared_sort();
            chain.splice(1..1, self.unrank_collection(middle, between.0, between.1)?);
            break chain;
        };
        Ok(outside.iter().chain(&inside).chain(outside.iter().rev()).cloned().collect())
    }

    fn rank_chain(&mut self, mut c: Collection, mut ground: Ground, mut chain: &[Term]) -> Result<Natural> {
        let mut rank = Natural::ZERO;
        loop {
            let (empty, single, equal) = self.chain_blocks(c, &ground)?;
            let (first, between, last) = match chain {
                [] => return Ok(rank),
                [only] => return Ok(rank + empty + self.rank(c.inner, only)?),
                [first, between @ .., last] => (first, between, last),
            };
            let same_ends = first == last;
            let passed = equal.partition_point(|block| !same_ends || block.degree < first.degree());
            let others = empty
                + single
                + equal[..passed].iter().map(|block| &block.firsts * &block.rests).sum::<Natural>();
            if same_ends {
                rank += others + self.rank(c.inner, first)? * &equal[passed].rests;
                (c, ground.degree, chain) = (c.lowered(2), ground.degree - first.degree().times(2), between);
                continue;
            }
            let (split, ends, middle) = self.split_ends(c, ground, &others)?;
            let pair = Term::new(Kind::List(Primitive::PowerSet), vec![first.clone(), last.clone()]);
            let (start, rest) =
                split.rank(&pair, self.rank_collection(ends, Ground::of(&pair), pair.children())?);
            return Ok(rank + others + start + self.rank_collection(middle, rest, between)?);
        }
    }
}
