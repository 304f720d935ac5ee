//! Counting at a node where only equalities between cells are left.
//!
//! The open cells fall into groups with one value each, which are independent. So the completions are a
//! product, and so are those that a relabeling fixes, which gives the classes by Burnside's lemma.

use super::board::{Board, Watcher};
use super::layout::{Cell, Layout};
use super::relabelings::WIDTH;
use crate::combinat::subsets::members;

const NO_GROUP: u16 = u16::MAX;

#[derive(Default)]
pub struct Links {
    /// By cell.
    group_of: Vec<u16>,
    /// A cell of each group, and the values that the group may take.
    groups: Vec<(Cell, u64)>,
    pending: Vec<Cell>,
    is_seen: Vec<bool>,
}

impl Links {
    /// Finds the groups, and gives the number of completions unless it is over 2^96.
    pub fn completions(&mut self, layout: &Layout, board: &Board) -> Option<u128> {
        self.group_of.clear();
        self.group_of.resize(layout.cells().end as usize, NO_GROUP);
        self.groups.clear();
        for first in layout.cells().filter(|&cell| board.is_open(cell)) {
            if self.group_of[first as usize] != NO_GROUP {
                continue;
            }
            let (number, mut values) = (self.groups.len() as u16, u64::MAX);
            self.group_of[first as usize] = number;
            self.pending.push(first);
            while let Some(cell) = self.pending.pop() {
                values &= board.domain[cell as usize];
                let mut position = board.first_watch[cell as usize];
                while position != 0 {
                    let watch = board.watches[position as usize];
                    if let Watcher::Link(other) = watch.watcher
                        && std::mem::replace(&mut self.group_of[other as usize], number) == NO_GROUP
                    {
                        self.pending.push(other);
                    }
                    position = watch.next;
                }
            }
            self.groups.push((first, values));
        }
        let times = |product: u128, group: &(Cell, u64)| {
            Some(product * u128::from(group.1.count_ones())).filter(|p| p >> 96 == 0)
        };
        self.groups.iter().try_fold(1, times)
    }

    /// How many of them a symmetry of the node fixes, if there are any at all.
    pub fn fixed(&mut self, layout: &Layout, images: &[u8; WIDTH], reversed: bool) -> u128 {
        self.is_seen.clear();
        self.is_seen.resize(self.groups.len(), false);
        let mut product = 1;
        for (first, &(_, values)) in self.groups.iter().enumerate() {
            // A group with one value is as good as settled, and its image may be a settled cell.
            if self.is_seen[first] || values.is_power_of_two() {
                continue;
            }
            let (mut group, mut length) = (first, 0);
            while !std::mem::replace(&mut self.is_seen[group], true) {
                group = self.group_of[layout.image(self.groups[group].0, images, reversed) as usize] as usize;
                length += 1;
            }
            let returns =
                |&value: &usize| (0..length).fold(value, |point, _| images[point] as usize) == value;
            product *= members(values).filter(returns).count() as u128;
        }
        product
    }
}
