//! The least image of a word under a group that is known only by a stabilizer chain.
//!
//! The search chooses one transversal element at each level, which settles the letters up to the next base
//! point. Sorting the letters within each orbit of the remaining group bounds what a choice can lead to.
//! Two leaves with the same word give a symmetry of the word: the search then returns to where their paths
//! parted, and skips all choices that known symmetries make alike.

use std::ops::ControlFlow;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Factorial;

use super::stock::NO_PARENT;
use crate::error::Result;
use crate::group::{Group, Perm, StabChain, orbits};
use crate::job::Job;

/// Letters below this are sorted by counting.
const FEW_LETTERS: usize = 16;

/// What the group at one level of the chain can still do.
struct Freedom {
    /// Its orbits of two or more positions.
    orbits: Vec<Vec<u32>>,
    /// The least color in each color's orbit, or nothing once no color moves.
    least_color: Vec<u32>,
    /// The positions before this one are settled.
    settled: usize,
}

/// A group on positions, and perhaps on colors, prepared for the search. Letters past the colors stand for
/// open positions, and never change.
pub struct Images {
    len: usize,
    /// The colors, if they are points of the chain, come first in its base.
    chain: StabChain,
    /// For each level, and for the trivial group below the last.
    freedom: Vec<Freedom>,
    /// Besides the chain's group, all permutations of this many colors act. They are dealt with by
    /// numbering the colors in order of first occurrence.
    renamed: u32,
}

impl Images {
    /// `group` acts on `len` positions, and then on the colors if it has more points.
    pub fn new(group: &Group, len: usize, renamed: u32, job: &Job) -> Result<Images> {
        let degree = group.explicit_degree()?;
        let colors: Vec<u32> = (len as u32..degree as u32).collect();
        let chain = StabChain::with_order(degree, group.generators(job)?, &colors, group.order(job)?, job)?;
        let freedom = (0..=chain.levels().len()).map(|level| {
            job.check()?;
            let mut orbits = orbits(degree, &chain.generators(level).cloned().collect::<Vec<_>>());
            let on_colors = orbits.split_off(orbits.partition_point(|orbit| orbit[0] < len as u32));
            let mut least_color = vec![0; if on_colors.len() < colors.len() { colors.len() } else { 0 }];
            for orbit in on_colors.iter().filter(|_| on_colors.len() < colors.len()) {
                orbit.iter().for_each(|&point| least_color[point as usize - len] = orbit[0] - len as u32);
            }
            orbits.retain(|orbit| orbit.len() > 1);
            let settled = orbits.first().map_or(len, |orbit| orbit[0] as usize);
            Ok(Freedom { orbits, least_color, settled })
        });
        Ok(Images { len, freedom: freedom.collect::<Result<_>>()?, chain, renamed })
    }

    /// Replaces a word by its least image, and multiplies `stabilizer` by the order of its stabilizer.
    pub fn minimize(&self, word: &mut [u32], stabilizer: Option<&mut Natural>, job: &Job) -> Result<()> {
        let search = Search::run(self, word, false, job)?;
        word.copy_from_slice(&search.best);
        if let Some(stabilizer) = stabilizer {
            *stabilizer *= search.stabilizer_order();
        }
        Ok(())
    }

    pub fn is_least(&self, word: &[u32], job: &Job) -> Result<bool> {
        Ok(!Search::run(self, word, true, job)?.is_beaten)
    }

    /// Numbers the colors in order of first occurrence.
    fn rename(&self, word: &mut [u32], scratch: &mut Vec<u32>) {
        scratch.clear();
        for letter in word.iter_mut().filter(|letter| **letter < self.renamed) {
            *letter = scratch.iter().position(|seen| seen == letter).unwrap_or_else(|| {
                scratch.push(*letter);
                scratch.len() - 1
            }) as u32;
        }
    }

    /// The least that each letter of a word at this level can still become.
    fn lowest(&self, level: usize, word: &[u32]) -> impl Fn(u32) -> u32 {
        let Freedom { least_color, settled, .. } = &self.freedom[level];
        let renamed = self.renamed;
        let seen = word[..if renamed > 0 { *settled } else { 0 }].iter().filter(|&&letter| letter < renamed);
        let fresh = seen.max().map_or(0, |letter| letter + 1);
        move |letter| match least_color.get(letter as usize) {
            Some(&least) => least,
            None if letter < renamed => letter.min(fresh),
            None => letter,
        }
    }

    /// Sets `bound` to a word that no image of `word` under this level's group is less than.
    fn bound(&self, level: usize, word: &[u32], bound: &mut Vec<u32>, scratch: &mut Vec<u32>) {
        bound.clear();
        bound.extend(word.iter().copied().map(self.lowest(level, word)));
        let has_few_letters = bound.iter().max().is_some_and(|&most| most < FEW_LETTERS as u32);
        for orbit in &self.freedom[level].orbits {
            let letters = orbit.iter().map(|&position| bound[position as usize]);
            if has_few_letters {
                let mut counts = [0u32; FEW_LETTERS];
                letters.for_each(|letter| counts[letter as usize] += 1);
                let mut letter = 0;
                for &position in orbit {
                    while counts[letter] == 0 {
                        letter += 1;
                    }
                    counts[letter] -= 1;
                    bound[position as usize] = letter as u32;
                }
            } else {
                scratch.clear();
                scratch.extend(letters);
                scratch.sort_unstable();
                orbit
                    .iter()
                    .zip(&*scratch)
                    .for_each(|(&position, &letter)| bound[position as usize] = letter);
            }
        }
    }

    /// Whether it is plain that this level's group fixes the word.
    fn fixes(&self, level: usize, word: &[u32]) -> bool {
        let Freedom { orbits, least_color, .. } = &self.freedom[level];
        let is_constant =
            |orbit: &Vec<u32>| orbit.iter().all(|&p| word[p as usize] == word[orbit[0] as usize]);
        least_color.is_empty() && orbits.iter().all(is_constant)
    }

    /// The forest of [`super::stock::Floors`].
    pub fn floors(&self) -> Vec<u32> {
        floors(&self.chain, self.len)
    }
}

/// The forest of [`super::stock::Floors`]: a base point's letter is the least in its orbit. The chain's base
/// must have any colors first, and then the positions in order.
pub fn floors(chain: &StabChain, len: usize) -> Vec<u32> {
    let mut parents = vec![NO_PARENT; len];
    for level in chain.levels().iter().filter(|level| level.base() < len as u32) {
        level.orbit()[1..].iter().for_each(|&position| parents[position as usize] = level.base());
    }
    parents
}

/// The image of the word under the choices so far, and the point that each of its points comes from.
#[derive(Clone, Default)]
struct Node {
    word: Vec<u32>,
    sources: Vec<u32>,
}

struct Search<'a> {
    images: &'a Images,
    job: &'a Job,
    /// Only find out whether the word is least.
    is_test: bool,
    is_beaten: bool,
    /// One for each level down to the present one.
    nodes: Vec<Node>,
    /// The point of the original word that was chosen at each level.
    path: Vec<u32>,
    best: Vec<u32>,
    /// The path and the sources of the first leaf that has the best word.
    best_leaf: Option<(Vec<u32>, Vec<u32>)>,
    symmetries: Vec<Perm>,
    bound: Vec<u32>,
    scratch: Vec<u32>,
}

/// Breaks with the number of the level that goes on, if any does.
type Flow = ControlFlow<Option<usize>>;

impl<'a> Search<'a> {
    fn run(images: &'a Images, word: &[u32], is_test: bool, job: &'a Job) -> Result<Search<'a>> {
        let mut root = Node { word: word.to_vec(), sources: (0..images.chain.degree() as u32).collect() };
        let mut scratch = Vec::new();
        images.rename(&mut root.word, &mut scratch);
        let mut search = Search {
            images,
            job,
            is_test,
            is_beaten: is_test && root.word != word,
            best: root.word.clone(),
            nodes: vec![root],
            path: Vec::new(),
            best_leaf: None,
            symmetries: Vec::new(),
            bound: Vec::new(),
            scratch,
        };
        if !search.is_beaten {
            let _ = search.visit(0)?;
        }
        Ok(search)
    }

    /// Sets the next level's word, and its bound, for one choice.
    fn try_choice(&mut self, level: usize, choice: usize) {
        let (images, len) = (self.images, self.images.len);
        let step = &images.chain.levels()[level];
        let (above, below) = self.nodes.split_at_mut(level + 1);
        let (parent, child) = (&above[level].word, &mut below[0].word);
        child.clear();
        child
            .extend(step.transversal()[choice].images()[..len].iter().map(|&source| parent[source as usize]));
        if step.base() >= len as u32 {
            let recolor = &step.inverse_transversal()[choice].images()[len..];
            for letter in child.iter_mut() {
                *letter = recolor.get(*letter as usize).map_or(*letter, |point| point - len as u32);
            }
        }
        if images.renamed > 0 {
            images.rename(child, &mut self.scratch);
        }
        images.bound(level + 1, child, &mut self.bound, &mut self.scratch);
    }

    /// The choices that put the least letter at the base point, the most promising first.
    fn choices(&mut self, level: usize) -> Result<Vec<usize>> {
        let orbit = self.images.chain.levels()[level].orbit();
        let mut choices: Vec<usize> = (0..orbit.len()).collect();
        if orbit[0] < self.images.len as u32 {
            let word = &self.nodes[level].word;
            let lowest = self.images.lowest(level, word);
            let letter = |choice: &usize| lowest(word[orbit[*choice] as usize]);
            let least = choices.iter().map(letter).min();
            choices.retain(|choice| Some(letter(choice)) == least);
        }
        // A test follows the word itself first, which finds its symmetries soonest.
        if !self.is_test && choices.len() > 1 && level + 1 < self.images.chain.levels().len() {
            let mut least_bound = Vec::new();
            for index in 0..choices.len() {
                self.job.check()?;
                self.try_choice(level, choices[index]);
                if index == 0 || self.bound < least_bound {
                    std::mem::swap(&mut self.bound, &mut least_bound);
                    choices.swap(0, index);
                }
            }
        }
        Ok(choices)
    }

    fn visit(&mut self, level: usize) -> Result<Flow> {
        if self.images.fixes(level, &self.nodes[level].word) {
            return Ok(self.visit_leaf(level));
        }
        if self.nodes.len() == level + 1 {
            self.nodes.push(Node::default());
        }
        let step = &self.images.chain.levels()[level];
        let mut tried = Closure::default();
        for choice in self.choices(level)? {
            self.job.check()?;
            let point = self.nodes[level].sources[step.orbit()[choice] as usize];
            if !tried.insert(point, &self.symmetries, &self.path) {
                continue;
            }
            self.try_choice(level, choice);
            if self.bound > self.best {
                continue;
            }
            let (above, below) = self.nodes.split_at_mut(level + 1);
            if self.is_test && below[0].word < self.best {
                self.is_beaten = true;
                return Ok(Flow::Break(None));
            }
            let sources = step.transversal()[choice].images().iter();
            below[0].sources.clear();
            below[0].sources.extend(sources.map(|&source| above[level].sources[source as usize]));
            self.path.push(point);
            let flow = stacker::maybe_grow(1 << 16, 1 << 20, || self.visit(level + 1))?;
            self.path.pop();
            if flow.is_break() && flow != Flow::Break(Some(level)) {
                return Ok(flow);
            }
        }
        Ok(Flow::Continue(()))
    }

    fn visit_leaf(&mut self, level: usize) -> Flow {
        let Node { word, sources } = &self.nodes[level];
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

    /// The symmetries that were found join every point of the best path to all that could take its place.
    fn stabilizer_order(&self) -> Natural {
        let path = self.best_leaf.as_ref().map_or(&[][..], |(path, _)| path);
        let orbit_sizes = (0..path.len()).map(|level| {
            let mut orbit = Closure::default();
            orbit.insert(path[level], &self.symmetries, &path[..level]);
            orbit.close(&self.symmetries, &path[..level]);
            orbit.points.len()
        });
        let below = self.images.chain.levels()[path.len()..].iter().map(|level| level.orbit().len());
        let used = self.best.iter().max().map_or(0, |letter| letter + 1);
        let unused = Natural::factorial(self.images.renamed.saturating_sub(used).into());
        orbit_sizes.chain(below).map(Natural::from).product::<Natural>() * unused
    }
}

/// A set of points that is kept closed under the symmetries that fix a path.
#[derive(Default)]
struct Closure {
    points: Vec<u32>,
    is_member: Vec<bool>,
    /// The positions of the symmetries that fix the path, among the first `examined`.
    fixing: Vec<usize>,
    examined: usize,
    /// The number of points whose images are members.
    closed: usize,
}

impl Closure {
    /// Adds a point that was not given before, and tells whether it is new.
    fn insert(&mut self, point: u32, symmetries: &[Perm], path: &[u32]) -> bool {
        self.close(symmetries, path);
        let is_new = self.is_member.get_mut(point as usize).is_none_or(|is| !std::mem::replace(is, true));
        self.points.extend(is_new.then_some(point));
        is_new
    }

    fn close(&mut self, symmetries: &[Perm], path: &[u32]) {
        if self.points.is_empty() {
            return;
        }
        for (index, symmetry) in symmetries.iter().enumerate().skip(self.examined) {
            if path.iter().all(|&point| symmetry.image(point) == point) {
                self.fixing.push(index);
                self.closed = 0;
            }
        }
        self.examined = symmetries.len();
        let Some(&first) = self.fixing.first() else { return };
        if self.is_member.is_empty() {
            self.is_member.resize(symmetries[first].degree(), false);
            self.points.iter().for_each(|&point| self.is_member[point as usize] = true);
        }
        while let Some(&point) = self.points.get(self.closed) {
            for image in self.fixing.iter().map(|&index| symmetries[index].image(point)) {
                if !std::mem::replace(&mut self.is_member[image as usize], true) {
                    self.points.push(image);
                }
            }
            self.closed += 1;
        }
    }
}
