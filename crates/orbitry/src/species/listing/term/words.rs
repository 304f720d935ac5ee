//! Words under a permutation group: least images, and the least words of a content one at a time.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::canon::words::WordGroup;
use crate::error::Result;
use crate::group::{Group, Level, Perm};
use crate::job::Job;

/// Beyond this many candidates for a least image, it pays to merge those that are plainly equivalent.
const CROWD: usize = 48;
/// Beyond this many, it pays to set up the search of `coloring`, which prunes by the word's own symmetries.
const MAX_CANDIDATES: usize = 512;
/// Stands after a prefix, and is greater than every letter.
const BLANK: u32 = u32::MAX;

/// A forest on a group's points, in which no least word has a smaller letter below a larger one. A word of
/// different letters is least just if that holds.
#[derive(Clone)]
pub struct CosetForest {
    /// The last base point that can be moved to each point, or else the degree.
    pub parents: Vec<usize>,
}

impl CosetForest {
    pub fn new(group: &Group, job: &Job) -> Result<CosetForest> {
        let chain = group.chain(job)?;
        let mut parents = vec![chain.degree(); chain.degree()];
        for level in chain.levels() {
            level.orbit()[1..].iter().for_each(|&point| parents[point as usize] = level.base() as usize);
        }
        Ok(CosetForest { parents })
    }

    pub fn subtree_sizes(&self) -> Vec<usize> {
        let mut sizes = vec![1; self.parents.len() + 1];
        (0..self.parents.len()).rev().for_each(|point| sizes[self.parents[point]] += sizes[point]);
        sizes
    }
}

fn moved<'a>(word: &'a [u32], perm: &'a Perm) -> impl Iterator<Item = u32> + 'a {
    perm.images().iter().map(|&point| word[point as usize])
}

/// An image of a word under the group of these levels that is often the least.
fn greedy_image(levels: &[Level], mut word: Vec<u32>) -> Vec<u32> {
    for level in levels {
        if let Some(best @ 1..) = (0..level.orbit().len()).min_by_key(|&i| word[level.orbit()[i] as usize]) {
            word = moved(&word, &level.transversal()[best]).collect();
        }
    }
    word
}

/// The least image of a word, found level by level. If `testing`, any image that is less will do.
fn descend(group: &Arc<Group>, word: &[u32], testing: bool, job: &Job) -> Result<Vec<u32>> {
    let levels = group.chain(job)?.levels();
    let mut candidates = vec![word.to_vec()];
    for (depth, level) in levels.iter().enumerate() {
        let base = level.base() as usize;
        if testing && word[base] == BLANK {
            break;
        }
        let settled = base..levels.get(depth + 1).map_or(word.len(), |next| next.base() as usize);
        let mut best = candidates[0][settled.clone()].to_vec();
        let mut next = Vec::new();
        for candidate in &candidates {
            job.check()?;
            for (&point, perm) in level.orbit().iter().zip(level.transversal()) {
                if candidate[point as usize] > best[0] {
                    continue;
                }
                let letters = perm.images()[settled.clone()].iter().map(|&point| candidate[point as usize]);
                match letters.clone().cmp(best.iter().copied()) {
                    Ordering::Greater => continue,
                    Ordering::Less if testing => return Ok(moved(candidate, perm).collect()),
                    Ordering::Less => (best, next) = (letters.collect(), Vec::new()),
                    Ordering::Equal => {}
                }
                next.push(moved(candidate, perm).collect::<Vec<_>>());
            }
        }
        if next.len() > CROWD {
            next = next.into_iter().map(|candidate| greedy_image(&levels[depth + 1..], candidate)).collect();
        }
        next.sort_unstable();
        next.dedup();
        if next.len() > MAX_CANDIDATES {
            return least_coloring(group, word, job);
        }
        candidates = next;
        if testing && candidates[0].as_slice() < word {
            break;
        }
    }
    Ok(candidates.swap_remove(0))
}

fn least_coloring(group: &Arc<Group>, word: &[u32], job: &Job) -> Result<Vec<u32>> {
    let mut least = word.to_vec();
    WordGroup::new(group.clone()).minimize(&mut least, job).map(|()| least)
}

pub fn least_image(group: &Arc<Group>, word: &[u32], job: &Job) -> Result<Vec<u32>> {
    descend(group, word, false, job)
}

/// The least words of one content, in increasing order, by orderly generation.
#[derive(Clone)]
pub struct Words {
    group: Arc<Group>,
    forest: CosetForest,
    /// The prefix, then blanks.
    word: Vec<u32>,
    length: usize,
    /// How many of each letter are still to be placed.
    left: Vec<u32>,
    state: State,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Fresh,
    Running,
    Done,
}

impl Words {
    pub fn new(group: Arc<Group>, content: Vec<u32>, job: &Job) -> Result<Words> {
        let forest = if content.len() > 1 {
            CosetForest::new(&group, job)?
        } else {
            CosetForest { parents: Vec::new() }
        };
        let word = vec![BLANK; group.degree() as usize];
        Ok(Words { group, forest, word, length: 0, left: content, state: State::Fresh })
    }

    pub fn next(&mut self, job: &Job) -> Result<Option<&[u32]>> {
        match self.state {
            State::Fresh => {
                // The sorted word is the least of all.
                let sorted = self
                    .left
                    .iter()
                    .zip(0..)
                    .flat_map(|(&count, letter)| std::iter::repeat_n(letter, count as usize));
                self.word = sorted.collect();
                self.length = self.word.len();
                self.state = if self.left.len() > 1 { State::Running } else { State::Done };
                self.left.fill(0);
                return Ok(Some(&self.word));
            }
            State::Done => return Ok(None),
            State::Running => {}
        }
        let mut from = self.take_back();
        while let Some(least) = from {
            job.check()?;
            let Some(letter) = (least..self.left.len() as u32).find(|&letter| self.left[letter as usize] > 0)
            else {
                from = self.take_back();
                continue;
            };
            self.word[self.length] = letter;
            self.length += 1;
            self.left[letter as usize] -= 1;
            if !self.may_be_least(job)? {
                from = self.take_back();
            } else if self.length == self.word.len() {
                return Ok(Some(&self.word));
            } else {
                from = Some(self.word.get(self.forest.parents[self.length]).copied().unwrap_or(0));
            }
        }
        self.state = State::Done;
        Ok(None)
    }

    /// Removes the last letter, and returns the next one to try in its place.
    fn take_back(&mut self) -> Option<u32> {
        self.length = self.length.checked_sub(1)?;
        let letter = std::mem::replace(&mut self.word[self.length], BLANK);
        self.left[letter as usize] += 1;
        Some(letter + 1)
    }

    /// False only if no least word has this prefix, and exact for a whole word.
    fn may_be_least(&self, job: &Job) -> Result<bool> {
        // The letters that are left must be large enough for the places that are.
        let mut bounds = self.word.clone();
        let mut places = vec![0; self.left.len()];
        for point in self.length..bounds.len() {
            bounds[point] = bounds.get(self.forest.parents[point]).copied().unwrap_or(0);
            places[bounds[point] as usize] += 1;
        }
        let mut free = 0u32;
        for (places, &letters) in places.into_iter().zip(&self.left) {
            let Some(rest) = (free + places).checked_sub(letters) else { return Ok(false) };
            free = rest;
        }
        // With one letter left there is one way on, which is tested when it is complete.
        let is_forced =
            self.length < bounds.len() && self.left.iter().filter(|&&count| count > 0).count() == 1;
        Ok(is_forced || descend(&self.group, &self.word, true, job)? >= self.word)
    }
}
