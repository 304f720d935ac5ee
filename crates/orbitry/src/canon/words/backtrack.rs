//! The least image of a word under a group that is known only by a stabilizer chain.
//!
//! The search chooses one transversal element at each level, which settles the letters up to the next base
//! point, and drops a choice whose bound exceeds the best word so far. Two leaves with the same word give a
//! symmetry of the word: the search then returns to where their paths parted, and from then on skips the
//! choices that known symmetries make alike.

use std::ops::ControlFlow;

use malachite::Natural;

use super::closure::Closure;
use crate::arith::random::Random;
use crate::error::Result;
use crate::group::{Perm, StabChain};
use crate::job::Job;
use crate::stack::deeper;

/// After this many nodes, a search spends time on the symmetries that fix each node.
const LONG_SEARCH: u64 = 2000;

/// How a chain's group acts on words. A second group that commutes with it may act too, if there is a direct
/// way to a word's least image under that. Every word in the search is then such a *normal* word.
pub trait Action: Send + Sync {
    fn chain(&self) -> &StabChain;

    fn normalize(&self, word: &mut [u32], scratch: &mut Vec<u32>);

    /// The number of elements of the second group that fix a normal word.
    fn normal_symmetries(&self, word: &[u32]) -> Natural;

    /// Sets `image` to the word as one transversal element of a level moves it.
    fn apply(&self, level: usize, choice: usize, word: &[u32], image: &mut Vec<u32>);

    /// The positions in a level's orbit, in order, that include all which settle the least letters.
    fn choices(&self, level: usize, word: &[u32], choices: &mut Vec<usize>, scratch: &mut Vec<u32>);

    /// Sets `bound` to a word that no image of `word` under this level's group is less than.
    fn bound(&self, level: usize, word: &[u32], bound: &mut Vec<u32>, scratch: &mut Vec<u32>);

    /// Whether it is plain that this level's group fixes the word. It is below the last level.
    fn fixes(&self, level: usize, word: &[u32]) -> bool;

    /// The parents in the [`super::Branching`].
    fn parents(&self) -> Vec<u32>;
}

/// Replaces a word by its least image, and multiplies `stabilizer` by the order of its stabilizer.
pub fn minimize(
    action: &dyn Action,
    word: &mut [u32],
    stabilizer: Option<&mut Natural>,
    job: &Job,
) -> Result<()> {
    let search = Backtrack::run(action, word, false, job)?;
    word.copy_from_slice(&search.best);
    if let Some(stabilizer) = stabilizer {
        let depth = search.best_leaf.map_or(0, |(path, _)| path.len());
        let on_path = search.nodes[..depth].iter().map(|node| node.best_choices);
        let below = action.chain().levels()[depth..].iter().map(|level| level.orbit().len());
        *stabilizer *= on_path.chain(below).map(Natural::from).product::<Natural>();
        *stabilizer *= action.normal_symmetries(word);
    }
    Ok(())
}

pub fn is_least(action: &dyn Action, word: &[u32], job: &Job) -> Result<bool> {
    Ok(!Backtrack::run(action, word, true, job)?.is_beaten)
}

/// The state of one level of the search.
#[derive(Default)]
struct Node {
    /// The image of the word under the choices above, and the point that each of its points comes from.
    word: Vec<u32>,
    sources: Vec<u32>,
    choices: Vec<usize>,
    /// The points of the original word that were chosen here, and those like them.
    tried: Closure,
    /// The number of choices that lead to the best word, at this level's node of the best path.
    best_choices: usize,
}

struct Backtrack<'a> {
    action: &'a dyn Action,
    job: &'a Job,
    /// Only find out whether the word is least.
    is_test: bool,
    is_beaten: bool,
    nodes: Vec<Node>,
    visited: u64,
    /// The point of the original word that was chosen at each level.
    path: Vec<u32>,
    best: Vec<u32>,
    /// The path and the sources of the first leaf that has the best word.
    best_leaf: Option<(Vec<u32>, Vec<u32>)>,
    symmetries: Vec<Perm>,
    /// Affects only how fast the search is.
    random: Option<Random>,
    bound: Vec<u32>,
    scratch: Vec<u32>,
}

/// Breaks with the number of the level that goes on, if any does.
type Flow = ControlFlow<Option<usize>>;

impl<'a> Backtrack<'a> {
    fn run(action: &'a dyn Action, word: &[u32], is_test: bool, job: &'a Job) -> Result<Backtrack<'a>> {
        let sources = (0..action.chain().degree() as u32).collect();
        let (mut root, mut scratch) = (Node { word: word.to_vec(), sources, ..Node::default() }, Vec::new());
        action.normalize(&mut root.word, &mut scratch);
        let mut search = Backtrack {
            action,
            job,
            is_test,
            is_beaten: is_test && root.word != word,
            best: root.word.clone(),
            nodes: vec![root],
            visited: 0,
            path: Vec::new(),
            best_leaf: None,
            symmetries: Vec::new(),
            random: None,
            bound: Vec::new(),
            scratch,
        };
        if !search.is_beaten {
            let _ = search.visit(0)?;
        }
        Ok(search)
    }

    /// Sets the next level's word, and its bound, for one choice.
    fn try_choice(&mut self, level: usize, choice: usize) -> Result<()> {
        let (above, below) = self.nodes.split_at_mut(level + 1);
        let child = &mut below[0].word;
        self.action.apply(level, choice, &above[level].word, child);
        self.action.normalize(child, &mut self.scratch);
        self.action.bound(level + 1, child, &mut self.bound, &mut self.scratch);
        self.job.check()
    }

    /// Lists a level's choices, the most promising first.
    fn find_choices(&mut self, level: usize) -> Result<()> {
        let Node { word, choices, .. } = &mut self.nodes[level];
        choices.clear();
        self.action.choices(level, word, choices, &mut self.scratch);
        let count = choices.len();
        // A test follows the word itself first, which finds its symmetries soonest.
        if !self.is_test && count > 1 && level + 1 < self.action.chain().levels().len() {
            let mut least_bound = Vec::new();
            for index in 0..count {
                self.try_choice(level, self.nodes[level].choices[index])?;
                if index == 0 || self.bound < least_bound {
                    std::mem::swap(&mut self.bound, &mut least_bound);
                    self.nodes[level].choices.swap(0, index);
                }
            }
        }
        Ok(())
    }

    fn visit(&mut self, level: usize) -> Result<Flow> {
        if self.action.fixes(level, &self.nodes[level].word) {
            return Ok(self.visit_leaf(level));
        }
        if self.nodes.len() == level + 1 {
            self.nodes.push(Node::default());
        }
        self.find_choices(level)?;
        let orbit = self.action.chain().levels()[level].orbit();
        for index in 0..self.nodes[level].choices.len() {
            let node = &mut self.nodes[level];
            let (choice, point) = (node.choices[index], node.sources[orbit[node.choices[index]] as usize]);
            if !node.tried.insert(point, &self.symmetries, &self.path) {
                continue;
            }
            self.try_choice(level, choice)?;
            if self.bound > self.best {
                continue;
            }
            if self.is_test && self.nodes[level + 1].word < self.best {
                self.is_beaten = true;
                return Ok(Flow::Break(None));
            }
            self.enter(level, choice, point);
            let flow = deeper(|| self.visit(level + 1))?;
            self.path.pop();
            if flow.is_break() && flow != Flow::Break(Some(level)) {
                return Ok(flow);
            }
        }
        // Every choice that leads to the best word has given a symmetry, or was skipped because of one.
        let best_path = self.best_leaf.as_ref().map_or(&[][..], |(path, _)| path);
        if let Some(&[point, ..]) = best_path.strip_prefix(&self.path[..]).filter(|_| !self.is_test) {
            let node = &mut self.nodes[level];
            node.best_choices = node.tried.orbit_len(point, &self.symmetries, &self.path);
        }
        Ok(Flow::Continue(()))
    }

    /// Completes the next level's node, whose word is set.
    fn enter(&mut self, level: usize, choice: usize, point: u32) {
        let (above, below) = self.nodes.split_at_mut(level + 1);
        let (parent, child) = (&above[level], &mut below[0]);
        let sources = self.action.chain().levels()[level].transversal()[choice].images().iter();
        child.sources.clear();
        child.sources.extend(sources.map(|&source| parent.sources[source as usize]));
        self.visited += 1;
        child.tried.restart(if self.visited > LONG_SEARCH {
            let random = self.random.get_or_insert_with(|| Random::new(0, 0));
            parent.tried.symmetries_fixing(point, &self.symmetries, random)
        } else {
            Vec::new()
        });
        self.path.push(point);
    }

    fn visit_leaf(&mut self, level: usize) -> Flow {
        let Node { word, sources, .. } = &self.nodes[level];
        match &self.best_leaf {
            _ if *word > self.best => {}
            Some((best_path, best_sources)) if *word == self.best => {
                let mut images = vec![0; sources.len()];
                best_sources.iter().zip(sources).for_each(|(&from, &to)| images[from as usize] = to as usize);
                self.symmetries.push(Perm::from_fn(images.len(), |point| images[point]));
                return Flow::Break(best_path.iter().zip(&self.path).position(|(a, b)| a != b));
            }
            _ => {
                self.best.clone_from(word);
                self.best_leaf = Some((self.path.clone(), sources.clone()));
            }
        }
        Flow::Continue(())
    }
}
