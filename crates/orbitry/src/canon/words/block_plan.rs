//! Listings of the least words with amounts for each block, under groups that keep the blocks.

use std::sync::{Arc, OnceLock};

use super::blocks::Block;
use super::branching::{Branching, NO_PARENT};
use super::contents::Contents;
use super::guests::Guests;
use super::narrowing::{Completer, Narrowing};
use super::packed::letter_bits;
use super::plan::{PACKED_KEYS, PACKED_ORDER, Plan, boxed, packed};
use super::tails::Tails;
use super::walk::WordSpace;
use super::watch::{Elements, Watch};
use crate::group::periodic::PeriodicGroup;

/// A walk holds the group's elements up to this many entries, which take 256 MB.
const HELD_ENTRIES: u64 = 1 << 26;
/// Words are dilute if at most one position in so many is a guest's.
const DILUTION: u64 = 4;

/// The words of some blocks. Their plans under several groups share the tables that no group bears on.
pub struct BlockWords {
    blocks: Arc<[Block]>,
    len: usize,
    colors: u32,
    contents: Arc<Contents>,
    tails: OnceLock<Option<Arc<Tails>>>,
}

impl BlockWords {
    pub fn new(blocks: Arc<[Block]>) -> BlockWords {
        let colors = blocks.iter().map(|block| block.amounts.len()).max().unwrap_or(1);
        let contents = match blocks.first().and_then(Block::content) {
            Some(content) if blocks.len() == 1 => {
                Contents::Exactly(content.iter().map(|&k| k as u32).collect())
            }
            _ if blocks.iter().all(|block| block.is_free() && block.amounts.len() == colors) => Contents::Any,
            _ => Contents::Blocks(blocks.clone()),
        };
        let len = blocks.iter().map(|block| block.len).sum();
        BlockWords {
            blocks,
            len,
            colors: colors as u32,
            contents: Arc::new(contents),
            tails: OnceLock::new(),
        }
    }

    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// The plan for a group whose elements are at hand. It needs no stabilizer chain, so it takes microseconds.
    pub fn plan(&self, elements: &Arc<Elements>) -> Plan {
        let BlockWords { len, colors, .. } = *self;
        // An element lies in the stabilizer of all positions before the first that it moves.
        let mut parents = vec![NO_PARENT; len];
        for element in 0..elements.count() {
            if let Some((first, &image)) = (0..).zip(elements.get(element).0).find(|(at, image)| at != *image)
            {
                let parent = &mut parents[image as usize];
                *parent = if *parent == NO_PARENT { first } else { first.max(*parent) };
            }
        }
        let branching = Arc::new(Branching::new(parents));
        let mut space = WordSpace { len, colors, contents: self.contents.clone(), branching, tails: None };
        let order = (elements.count() + 1) as f64;
        let is_packed = order >= PACKED_ORDER && order * len as f64 * f64::from(colors - 1) <= PACKED_KEYS;
        Plan::new(match len * letter_bits(colors, false) {
            ..=32 if is_packed => packed::<u32>(space, None, elements, false),
            33..=64 if is_packed => packed::<u64>(space, None, elements, false),
            _ => {
                space.tails = self.tails.get_or_init(|| Tails::new(colors, len).map(Arc::new)).clone();
                boxed(space, None, Watch::new(elements.clone()))
            }
        })
    }

    /// A search that lists the pieces of [`BlockWords::plan`] faster than its walks do, if there is one.
    pub fn completer(&self, elements: &Elements) -> Option<Box<dyn Completer>> {
        let (order, bits) = (elements.count() + 1, letter_bits(self.colors, false));
        let is_small = (order * self.len * self.colors as usize) as f64 <= PACKED_KEYS;
        match self.len * bits {
            _ if !is_small || self.blocks.iter().any(|block| block.content().is_none()) => None,
            ..=32 => Some(Box::new(Narrowing::<u32>::new(&self.blocks, elements, bits))),
            33..=64 => Some(Box::new(Narrowing::<u64>::new(&self.blocks, elements, bits))),
            _ => None,
        }
    }

    /// The plan that needs no table of elements, if it suits the group. Like every choice of a prefix test, this is
    /// part of the format of shards.
    pub fn plan_without_table(&self, group: &Arc<PeriodicGroup>) -> Option<Plan> {
        let least_hosts = self.blocks.iter().filter_map(|block| block.amounts.last()).map(|own| own.start());
        let is_dilute = (self.len as u64 - least_hosts.sum::<u64>()) * DILUTION <= self.len as u64;
        let is_long = self.len * letter_bits(self.colors, false) > 64;
        (is_dilute && is_long || group.order() * self.len as u64 > HELD_ENTRIES)
            .then(|| self.plan_by_guests(group))
    }

    pub fn plan_by_guests(&self, group: &Arc<PeriodicGroup>) -> Plan {
        let hosts = self
            .blocks
            .iter()
            .flat_map(|block| std::iter::repeat_n(block.amounts.len() as u32 - 1, block.len));
        let (contents, branching) = (self.contents.clone(), Arc::default());
        let space = WordSpace { len: self.len, colors: self.colors, contents, branching, tails: None };
        Plan::new(boxed(space, None, Guests::new(group.clone(), hosts.collect())))
    }
}
