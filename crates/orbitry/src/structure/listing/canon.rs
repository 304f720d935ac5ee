//! A canonical word and the number of automorphisms, by McKay's individualization and refinement.
//!
//! Singling out points until refinement tells all apart gives a tree of labelings that does not depend on
//! the labels of the input. The canonical word is that of the leaf with the least traces, and then word.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Factorial;
use malachite::base::num::basic::traits::One;

use super::orbits::{Automorphisms, Orbits};
use super::refine::{Facts, Partition};
use crate::error::Result;
use crate::job::Job;
use crate::stack::deeper;
use crate::structure::labeled::Frame;

pub(super) struct Canonical {
    pub word: Vec<u32>,
    pub automorphisms: Natural,
}

#[derive(Clone)]
struct Leaf {
    traces: Vec<u64>,
    word: Vec<u32>,
    path: Vec<u32>,
    points: Vec<u32>,
}

struct Tree<'a> {
    frame: &'a Frame,
    word: &'a [u32],
    facts: Facts<'a>,
    job: &'a Job,
    /// The points singled out on the way to this node, and what refinement saw at each step.
    path: Vec<u32>,
    on_path: Vec<bool>,
    traces: Vec<u64>,
    /// The first leaf, and the best one so far.
    leaves: Option<[Leaf; 2]>,
    group: Automorphisms,
    automorphisms: Natural,
}

/// The canonical word under relabeling alone: opposites are not looked at.
pub(super) fn canonical(frame: &Frame, word: &[u32], job: &Job) -> Result<Canonical> {
    let mut tree = Tree {
        frame,
        word,
        facts: Facts::new(frame, word),
        job,
        path: Vec::new(),
        on_path: vec![false; frame.n],
        traces: Vec::new(),
        leaves: None,
        group: Automorphisms::default(),
        automorphisms: Natural::ONE,
    };
    tree.explore(Partition::whole(frame.n))?;
    let [_, best] = tree.leaves.expect("the first path ends in a leaf");
    Ok(Canonical { word: best.word, automorphisms: tree.automorphisms })
}

impl Tree<'_> {
    /// Searches below a node, and returns the depth at which the search goes on.
    fn explore(&mut self, mut partition: Partition) -> Result<usize> {
        self.job.check()?;
        let depth = self.path.len();
        self.traces.truncate(depth);
        self.traces.push(self.facts.refine(&mut partition));
        if let Some([first, best]) = &self.leaves
            && !first.traces.starts_with(&self.traces)
            && self.traces > best.traces
        {
            return Ok(depth);
        }
        let on_first_path = self.leaves.is_none();
        let block = loop {
            let Some(block) = partition.largest_block() else { return Ok(self.leaf(partition)) };
            if !self.facts.are_twins(&partition.points[block.clone()]) {
                break block;
            }
            if on_first_path {
                self.automorphisms *= Natural::factorial(block.len() as u64);
            }
            partition.scatter(block);
        };
        let (mut orbits, n) = (Orbits::default(), self.frame.n);
        for position in block.clone() {
            let point = partition.points[position];
            if orbits.least(point, &self.group, n, |point| self.on_path[point as usize]) < point {
                continue;
            }
            let mut child = partition.clone();
            child.single_out(block.clone(), position);
            self.path.push(point);
            self.on_path[point as usize] = true;
            let resume = deeper(|| self.explore(child))?;
            self.on_path[point as usize] = false;
            self.path.pop();
            if resume < depth {
                return Ok(resume);
            }
        }
        if on_first_path {
            let points = &partition.points[block];
            let mut least = |point| orbits.least(point, &self.group, n, |point| self.on_path[point as usize]);
            self.automorphisms *= Natural::from(points.iter().filter(|&&p| least(p) == points[0]).count());
        }
        Ok(depth)
    }

    fn leaf(&mut self, partition: Partition) -> usize {
        let word = self.frame.moved(self.word, &partition.starts, false);
        let leaf =
            Leaf { traces: self.traces.clone(), word, path: self.path.clone(), points: partition.points };
        let Some(leaves) = &mut self.leaves else {
            self.leaves = Some([leaf.clone(), leaf]);
            return self.path.len();
        };
        // An automorphism maps the branch of the earlier leaf to this one, which so holds nothing new.
        let like = |earlier: &&Leaf| earlier.traces == leaf.traces && earlier.word == leaf.word;
        if let Some(earlier) = leaves.iter().find(like) {
            self.group.add(earlier.points.iter().copied().zip(leaf.points));
            return earlier.path.iter().zip(&leaf.path).take_while(|(a, b)| a == b).count();
        }
        if (&leaf.traces, &leaf.word) < (&leaves[1].traces, &leaves[1].word) {
            leaves[1] = leaf;
        }
        self.path.len()
    }
}
