//! The least word of a class, by the method that suits how the group was built.

use std::cmp::Ordering;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Factorial;

use super::backtrack::{self, Action};
use super::branching::NO_PARENT;
use super::image::Images;
use super::matrix::Matrices;
use super::{Recolor, WordGroup};
use crate::combinat::arrangements::rotate_to_least;
use crate::error::Result;
use crate::group::{Group, GroupKind, Perm};
use crate::job::Job;

/// Up to this many recolorings are tried in turn; or the second number, if they are all there can be.
const TRIED_RECOLORINGS: u32 = 5040;
const TRIED_RENAMINGS: u32 = 6;

/// A way to find least words. Letters past the colors stand for open positions, and are never recolored.
pub enum LeastImage {
    Unmoved,
    Rotations {
        reflect: bool,
    },
    /// Under all permutations, or all even ones, of three or more positions.
    Sorted {
        only_even: bool,
    },
    /// The first so many positions, and the others.
    Sum(usize, Box<LeastImage>, Box<LeastImage>),
    /// Blocks of this length, and their arrangement.
    Wreath(usize, Box<LeastImage>, Box<LeastImage>),
    Recolored(Vec<Perm>, Box<LeastImage>),
    /// Under all permutations of the positions, and this group on so many colors.
    ByContent(usize, Box<LeastImage>),
    Backtrack(Box<dyn Action>),
}

impl LeastImage {
    pub fn new(words: &WordGroup, job: &Job) -> Result<LeastImage> {
        let (group, len) = (&words.on_positions, words.on_positions.explicit_degree()?);
        let search = |group: &Group, renamed| {
            Ok(LeastImage::Backtrack(Box::new(Images::new(group, len, renamed, job)?)))
        };
        match &words.recolor {
            Recolor::None => LeastImage::of_group(group, job),
            Recolor::Group(recolor)
                if matches!(group.kind(), GroupKind::Symmetric(_)) && recolor.degree() <= 16 * len as u64 =>
            {
                Ok(LeastImage::ByContent(
                    recolor.degree() as usize,
                    LeastImage::of_group(recolor, job)?.into(),
                ))
            }
            Recolor::Group(recolor) => {
                let is_full = recolor.is_symmetric(job)?;
                if *recolor.order(job)? <= if is_full { TRIED_RENAMINGS } else { TRIED_RECOLORINGS } {
                    let recolorings = recolor.chain(job)?.elements().collect();
                    Ok(LeastImage::Recolored(recolorings, LeastImage::of_group(group, job)?.into()))
                } else if is_full {
                    search(group, recolor.degree() as u32)
                } else {
                    search(&words.acting, 0)
                }
            }
            Recolor::Joint(joint) => search(joint, 0),
        }
    }

    fn of_group(group: &Group, job: &Job) -> Result<LeastImage> {
        let len = group.explicit_degree()?;
        let part = |group: &Group| LeastImage::of_group(group, job).map(Box::new);
        Ok(match group.kind() {
            _ if len < 2 => LeastImage::Unmoved,
            GroupKind::Trivial(_) | GroupKind::Alternating(2) => LeastImage::Unmoved,
            GroupKind::Cyclic(_) | GroupKind::Dihedral(2) => LeastImage::Rotations { reflect: false },
            GroupKind::Dihedral(_) => LeastImage::Rotations { reflect: true },
            GroupKind::Symmetric(_) => LeastImage::Sorted { only_even: false },
            GroupKind::Alternating(_) => LeastImage::Sorted { only_even: true },
            GroupKind::Sum(g, h) => LeastImage::Sum(g.degree() as usize, part(g)?, part(h)?),
            GroupKind::Wreath(g, h) => LeastImage::Wreath(g.degree() as usize, part(g)?, part(h)?),
            GroupKind::Product(rows, columns) if columns.is_symmetric(job)? => {
                LeastImage::Backtrack(Box::new(Matrices::new(rows, columns.degree() as usize, job)?))
            }
            _ => LeastImage::Backtrack(Box::new(Images::new(group, len, 0, job)?)),
        })
    }

    /// Replaces a word by the least of its class, and multiplies `stabilizer` by its stabilizer's order.
    pub fn minimize(&self, word: &mut [u32], mut stabilizer: Option<&mut Natural>, job: &Job) -> Result<()> {
        match self {
            LeastImage::Unmoved => {}
            LeastImage::Rotations { reflect } => {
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
                if let Some(order) = stabilizer {
                    *order *= Natural::from(symmetries);
                }
            }
            LeastImage::Sorted { only_even } => sort(word, *only_even, stabilizer),
            LeastImage::Sum(len, first, second) => {
                first.minimize(&mut word[..*len], stabilizer.as_deref_mut(), job)?;
                second.minimize(&mut word[*len..], stabilizer, job)?;
            }
            LeastImage::Wreath(len, within, among) => {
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
            LeastImage::Recolored(recolorings, inner) => {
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
            LeastImage::ByContent(colors, on_colors) => {
                sort(word, false, stabilizer.as_deref_mut());
                // The least word has the most of the first color, and so the fewest positions without it.
                let mut lacking = vec![word.len() as u32; *colors];
                word.iter()
                    .take_while(|&&letter| letter < *colors as u32)
                    .for_each(|&letter| lacking[letter as usize] -= 1);
                on_colors.minimize(&mut lacking, stabilizer, job)?;
                let len = word.len();
                let letters = (0..)
                    .zip(lacking)
                    .flat_map(|(color, lacking)| std::iter::repeat_n(color, len - lacking as usize));
                word.iter_mut().zip(letters).for_each(|(letter, color)| *letter = color);
            }
            LeastImage::Backtrack(action) => backtrack::minimize(&**action, word, stabilizer, job)?,
        }
        Ok(())
    }

    pub fn is_least(&self, word: &[u32], job: &Job) -> Result<bool> {
        match self {
            LeastImage::Backtrack(action) => backtrack::is_least(&**action, word, job),
            LeastImage::Recolored(recolorings, inner) => {
                let mut image = Vec::new();
                for recoloring in recolorings {
                    recolor(word, recoloring, &mut image);
                    inner.minimize(&mut image, None, job)?;
                    if image[..] < *word {
                        return Ok(false);
                    }
                }
                job.check().map(|()| true)
            }
            _ => {
                let mut least = word.to_vec();
                self.minimize(&mut least, None, job).map(|()| least == word)
            }
        }
    }

    /// The parents in the [`super::Branching`], for words of this length.
    pub fn parents(&self, len: usize) -> Vec<u32> {
        let moved = |parent: u32, place: &dyn Fn(u32) -> u32| {
            if parent == NO_PARENT { parent } else { place(parent) }
        };
        let tree = |parent: &dyn Fn(u32) -> u32| {
            (0..len as u32).map(|position| position.checked_sub(1).map_or(NO_PARENT, parent)).collect()
        };
        match self {
            LeastImage::Unmoved => vec![NO_PARENT; len],
            LeastImage::Rotations { .. } => tree(&|_| 0),
            LeastImage::Sorted { only_even: false } | LeastImage::ByContent(..) => tree(&|previous| previous),
            LeastImage::Sorted { only_even: true } => tree(&|previous| previous.min(len as u32 - 3)),
            LeastImage::Sum(split, first, second) => {
                let later = second.parents(len - split).into_iter().map(|p| moved(p, &|p| p + *split as u32));
                first.parents(*split).into_iter().chain(later).collect()
            }
            LeastImage::Wreath(size, within, among) => {
                let (within, among, size) = (within.parents(*size), among.parents(len / size), *size as u32);
                let parent = |position: u32| match (position / size, position % size) {
                    (block, 0) => moved(among[block as usize], &|p| p * size),
                    (block, offset) => moved(within[offset as usize], &|p| block * size + p),
                };
                (0..len as u32).map(parent).collect()
            }
            LeastImage::Recolored(_, inner) => inner.parents(len),
            LeastImage::Backtrack(action) => action.parents(),
        }
    }
}

fn recolor(word: &[u32], recoloring: &Perm, image: &mut Vec<u32>) {
    image.clear();
    image.extend(word.iter().map(|letter| recoloring.images().get(*letter as usize).unwrap_or(letter)));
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
