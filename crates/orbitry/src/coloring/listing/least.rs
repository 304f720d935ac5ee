//! The least word of a class, by the method that suits how the group was built.

use std::cmp::Ordering;
use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Factorial;
use malachite::base::num::basic::traits::One;

use super::image::Images;
use super::matrix::Matrices;
use super::search::{self, Action};
use super::stock::NO_PARENT;
use super::walk::Judge;
use crate::coloring::{Coloring, Recolor};
use crate::error::Result;
use crate::group::{Group, GroupKind, Perm};
use crate::job::Job;

/// Up to this many recolorings are tried in turn; or the second number, if they are all there can be.
const TRIED_RECOLORINGS: u32 = 5040;
const TRIED_RENAMINGS: u32 = 6;

/// A way to find least words. Letters past the colors stand for open positions, and are never recolored.
pub enum Least {
    Unmoved,
    Rotations {
        reflect: bool,
    },
    /// Under all permutations, or all even ones, of three or more positions.
    Sorted {
        only_even: bool,
    },
    /// The first so many positions, and the others.
    Sum(usize, Box<Least>, Box<Least>),
    /// Blocks of this length, and their arrangement.
    Wreath(usize, Box<Least>, Box<Least>),
    Recolored(Vec<Perm>, Box<Least>),
    Search(Box<dyn Action>),
}

impl Least {
    pub fn new(coloring: &Coloring, job: &Job) -> Result<Least> {
        let (group, len) = (coloring.group(), coloring.group().explicit_degree()?);
        let search =
            |group: &Group, renamed| Ok(Least::Search(Box::new(Images::new(group, len, renamed, job)?)));
        match coloring.recolor() {
            Recolor::None => Least::of_group(group, job),
            Recolor::Group(recolor) => {
                let is_full = is_symmetric(recolor, job)?;
                if *recolor.order(job)? <= if is_full { TRIED_RENAMINGS } else { TRIED_RECOLORINGS } {
                    let recolorings = recolor.chain(job)?.elements().collect();
                    Ok(Least::Recolored(recolorings, Least::of_group(group, job)?.into()))
                } else if is_full {
                    search(group, coloring.colors() as u32)
                } else {
                    search(&*coloring.acting_group()?, 0)
                }
            }
            Recolor::Joint(joint) => search(joint, 0),
        }
    }

    fn of_group(group: &Group, job: &Job) -> Result<Least> {
        let len = group.explicit_degree()?;
        let part = |group: &Group| Least::of_group(group, job).map(Box::new);
        Ok(match group.kind() {
            _ if len < 2 => Least::Unmoved,
            GroupKind::Trivial(_) | GroupKind::Alternating(2) => Least::Unmoved,
            GroupKind::Cyclic(_) | GroupKind::Dihedral(2) => Least::Rotations { reflect: false },
            GroupKind::Dihedral(_) => Least::Rotations { reflect: true },
            GroupKind::Symmetric(_) => Least::Sorted { only_even: false },
            GroupKind::Alternating(_) => Least::Sorted { only_even: true },
            GroupKind::Sum(g, h) => Least::Sum(g.degree() as usize, part(g)?, part(h)?),
            GroupKind::Wreath(g, h) => Least::Wreath(g.degree() as usize, part(g)?, part(h)?),
            GroupKind::Product(rows, columns) if is_symmetric(columns, job)? => {
                Least::Search(Box::new(Matrices::new(rows, columns.degree() as usize, job)?))
            }
            _ => Least::Search(Box::new(Images::new(group, len, 0, job)?)),
        })
    }

    /// Replaces a word by the least of its class, and multiplies `stabilizer` by its stabilizer's order.
    pub fn minimize(&self, word: &mut [u32], mut stabilizer: Option<&mut Natural>, job: &Job) -> Result<()> {
        match self {
            Least::Unmoved => {}
            Least::Rotations { reflect } => {
                let mut symmetries = rotate_to_least(word);
                if *reflect {
                    let mut reversed: Vec<u32> = word.iter().rev().copied().collect();
                    rotate_to_least(&mut reversed);
                    match reversed[..].cmp(word) {
                        Ordering::Less => word.copy_from_slice(&reversed),
                        Ordering::Equal => symmetries *= 2,
                        Ordering::Greater => {}
                    }
                }
                stabilizer.into_iter().for_each(|order| *order *= Natural::from(symmetries));
            }
            Least::Sorted { only_even } => sort(word, *only_even, stabilizer),
            Least::Sum(len, first, second) => {
                first.minimize(&mut word[..*len], stabilizer.as_deref_mut(), job)?;
                second.minimize(&mut word[*len..], stabilizer, job)?;
            }
            Least::Wreath(len, within, among) => {
                for block in word.chunks_mut(*len) {
                    within.minimize(block, stabilizer.as_deref_mut(), job)?;
                }
                let mut kinds: Vec<&[u32]> = word.chunks(*len).collect();
                kinds.sort_unstable();
                kinds.dedup();
                let kind = |block| kinds.partition_point(|kind| *kind < block) as u32;
                let mut arrangement: Vec<u32> = word.chunks(*len).map(kind).collect();
                among.minimize(&mut arrangement, stabilizer, job)?;
                let least: Vec<u32> =
                    arrangement.iter().flat_map(|&kind| kinds[kind as usize]).copied().collect();
                word.copy_from_slice(&least);
            }
            Least::Recolored(recolorings, inner) => {
                let (original, mut image, mut ties) = (word.to_vec(), Vec::new(), 0u64);
                for recoloring in recolorings {
                    job.check()?;
                    recolor(&original, recoloring, &mut image);
                    inner.minimize(&mut image, None, job)?;
                    if image[..] < *word {
                        word.copy_from_slice(&image);
                        ties = 0;
                    }
                    ties += u64::from(image == word);
                }
                if let Some(order) = stabilizer {
                    *order *= Natural::from(ties);
                    inner.minimize(word, Some(order), job)?;
                }
            }
            Least::Search(action) => search::minimize(&**action, word, stabilizer, job)?,
        }
        Ok(())
    }

    fn is_least(&self, word: &[u32], job: &Job) -> Result<bool> {
        match self {
            Least::Search(action) => search::is_least(&**action, word, job),
            _ => {
                let mut least = word.to_vec();
                self.minimize(&mut least, None, job).map(|()| least == word)
            }
        }
    }

    /// The forest of [`super::stock::Floors`], for words of this length.
    pub fn floors(&self, len: usize) -> Vec<u32> {
        let moved = |parent: u32, place: &dyn Fn(u32) -> u32| {
            if parent == NO_PARENT { parent } else { place(parent) }
        };
        let tree = |parent: &dyn Fn(u32) -> u32| {
            (0..len as u32).map(|position| position.checked_sub(1).map_or(NO_PARENT, parent)).collect()
        };
        match self {
            Least::Unmoved => vec![NO_PARENT; len],
            Least::Rotations { .. } => tree(&|_| 0),
            Least::Sorted { only_even: false } => tree(&|previous| previous),
            Least::Sorted { only_even: true } => tree(&|previous| previous.min(len as u32 - 3)),
            Least::Sum(split, first, second) => {
                let later = second.floors(len - split).into_iter().map(|p| moved(p, &|p| p + *split as u32));
                first.floors(*split).into_iter().chain(later).collect()
            }
            Least::Wreath(size, within, among) => {
                let (within, among, size) = (within.floors(*size), among.floors(len / size), *size as u32);
                let parent = |position: u32| match (position / size, position % size) {
                    (block, 0) => moved(among[block as usize], &|p| p * size),
                    (block, offset) => moved(within[offset as usize], &|p| block * size + p),
                };
                (0..len as u32).map(parent).collect()
            }
            Least::Recolored(_, inner) => inner.floors(len),
            Least::Search(action) => action.floors(),
        }
    }
}

/// Whether a group has every permutation of its points.
pub fn is_symmetric(group: &Group, job: &Job) -> Result<bool> {
    if matches!(group.kind(), GroupKind::Symmetric(_)) {
        return Ok(true);
    }
    let order = group.order(job)?;
    let may_be = order.approx_ln() + 2.0 >= group.degree() as f64 * 2f64.ln();
    Ok(may_be && *order == Natural::factorial(group.degree()))
}

fn recolor(word: &[u32], recoloring: &Perm, image: &mut Vec<u32>) {
    image.clear();
    image.extend(word.iter().map(|letter| recoloring.images().get(*letter as usize).unwrap_or(letter)));
}

/// Turns a word to its least rotation, in linear time, and gives the number of rotations that fix it.
fn rotate_to_least(word: &mut [u32]) -> usize {
    let len = word.len();
    let letter = |position: usize| word[if position < len { position } else { position - len }];
    // Two rival starts. Where one loses after a common part, so does every start within that part.
    let (mut first, mut second, mut common) = (0, 1, 0);
    while second < len && common < len {
        match letter(first + common).cmp(&letter(second + common)) {
            Ordering::Equal => common += 1,
            Ordering::Less => (second, common) = (second + common + 1, 0),
            Ordering::Greater => {
                first = second.max(first + common + 1);
                (second, common) = (first + 1, 0);
            }
        }
    }
    word.rotate_left(first);
    if common == len { len / (second - first) } else { 1 }
}

fn sort(word: &mut [u32], only_even: bool, stabilizer: Option<&mut Natural>) {
    let original = if only_even { word.to_vec() } else { Vec::new() };
    word.sort_unstable();
    // Swapping two equal letters mends the parity for free.
    let has_repeat = word.windows(2).any(|pair| pair[0] == pair[1]);
    if let Some(order) = stabilizer {
        let runs = word.chunk_by(|a, b| a == b).map(|run| Natural::factorial(run.len() as u64));
        *order *= runs.product::<Natural>() >> u32::from(only_even && has_repeat);
    }
    if only_even && !has_repeat {
        let sorting = Perm::from_fn(word.len(), |i| word.partition_point(|&letter| letter < original[i]));
        if !sorting.cycle_type().is_even() {
            word.swap(word.len() - 2, word.len() - 1);
        }
    }
}

/// A judge for groups of any order: a prefix is accepted if it is least with its open positions filled by
/// a letter that no color exceeds. That holds for every prefix of a least word, as filling only raises images.
pub struct Filled {
    least: Arc<Least>,
    filler: u32,
    /// All permutations of the colors act, so that these first occur in order.
    renames: bool,
    word: Vec<u32>,
    /// The length of the last prefix that was tried.
    tried: usize,
    /// For each accepted prefix, the number of the first color that is greater than all of its letters.
    fresh: Vec<u32>,
    /// The length of the longest accepted prefix that is sorted.
    sorted: usize,
    recolors: bool,
}

impl Filled {
    pub fn new(least: Arc<Least>, len: usize, colors: u32, recolors: bool, renames: bool) -> Filled {
        let filler = colors.saturating_sub(u32::from(!recolors));
        let (word, fresh) = (vec![filler; len], vec![0; len + 1]);
        Filled { least, filler, renames, word, tried: 0, fresh, sorted: 0, recolors }
    }
}

impl Judge for Filled {
    const QUICK_CALLS: u32 = 16;

    fn piece_bits(_len: usize) -> u32 {
        11
    }

    fn letters(&self, prefix: &[u32], colors: u32) -> std::ops::Range<u32> {
        0..if self.renames { colors.min(self.fresh[prefix.len()] + 1) } else { colors }
    }

    fn accepts(&mut self, word: &[u32], job: &Job) -> Result<bool> {
        self.recall(word, job)?;
        let is_sorted = self.sorted == word.len();
        let is_plain = is_sorted && (!self.recolors || self.fresh[word.len()] == 1);
        Ok(is_plain || word[word.len() - 1] == self.filler || self.least.is_least(&self.word, job)?)
    }

    fn recall(&mut self, word: &[u32], _: &Job) -> Result<()> {
        let (depth, letter) = (word.len(), word[word.len() - 1]);
        self.word[depth..self.tried.max(depth)].fill(self.filler);
        self.word[depth - 1] = letter;
        self.tried = depth;
        self.fresh[depth] = self.fresh[depth - 1].max(letter + 1);
        if self.sorted >= depth - 1 {
            self.sorted = depth - usize::from(self.fresh[depth] > letter + 1);
        }
        Ok(())
    }
}

/// The order of a word's stabilizer.
pub fn stabilizer_order(least: &Least, word: &mut [u32], job: &Job) -> Result<Natural> {
    let mut order = Natural::ONE;
    least.minimize(word, Some(&mut order), job).map(|()| order)
}
