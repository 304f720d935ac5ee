//! Words under a permutation group on their positions, and perhaps on their letters. A class is shown by
//! its least word.
//!
//! [`WordGroup`] makes single words least. A [`Plan`] lists all least words by an orderly [`walk`], with
//! the prefix test that suits the group.

mod backtrack;
mod block_plan;
mod blocks;
mod branching;
mod closure;
mod contents;
mod dilute;
mod distinct;
mod filter;
mod guests;
mod image;
mod least;
mod matrix;
mod narrowing;
mod packed;
mod padded;
mod plan;
mod sawada;
mod tails;
mod walk;
mod watch;

use std::sync::{Arc, OnceLock};

use malachite::Natural;
use malachite::base::num::basic::traits::One;

pub use self::block_plan::BlockWords;
pub use self::blocks::Block;
pub use self::branching::Branching;
pub use self::contents::Contents;
pub use self::filter::PrefixFilter;
use self::least::LeastImage;
pub use self::narrowing::Completer;
#[cfg(test)]
pub use self::plan::Method;
pub use self::plan::{LeastWords, Plan};
pub use self::tails::Sieve;
pub use self::walk::{EMPTY_PIECE, Step, Walker};
pub use self::watch::Elements;
use crate::error::Result;
use crate::group::{Group, GroupKind, cached};
use crate::job::Job;

/// How the symmetries act on the colors.
#[derive(Debug, Clone)]
pub enum Recolor {
    /// Colors stay as they are.
    None,
    /// Any element of this group on the colors goes with any symmetry of the points.
    Group(Arc<Group>),
    /// The whole group, on the points followed by the colors.
    Joint(Arc<Group>),
}

/// A group as it acts on words. The tables for finding least words are made once, when first needed.
pub struct WordGroup {
    on_positions: Arc<Group>,
    recolor: Recolor,
    /// The group on the positions, followed by the colors if any moves.
    acting: Arc<Group>,
    least: OnceLock<Arc<LeastImage>>,
}

impl WordGroup {
    /// A group that moves no letter, so that words may have any letters.
    pub fn new(group: Arc<Group>) -> WordGroup {
        WordGroup {
            acting: group.clone(),
            on_positions: group,
            recolor: Recolor::None,
            least: OnceLock::new(),
        }
    }

    pub fn recoloring(on_positions: Arc<Group>, recolor: Recolor) -> Result<WordGroup> {
        let acting = match &recolor {
            Recolor::None => on_positions.clone(),
            Recolor::Group(on_colors) => Group::new(GroupKind::Sum(on_positions.clone(), on_colors.clone()))?,
            Recolor::Joint(joint) => joint.clone(),
        };
        Ok(WordGroup { on_positions, recolor, acting, least: OnceLock::new() })
    }

    /// The group on the positions, followed by the colors if any moves.
    pub fn group(&self) -> &Arc<Group> {
        &self.acting
    }

    fn recolors(&self) -> bool {
        !matches!(self.recolor, Recolor::None)
    }

    fn least(&self, job: &Job) -> Result<&Arc<LeastImage>> {
        cached(&self.least, || LeastImage::new(self, job).map(Arc::new))
    }

    /// Replaces a word by the least of its class.
    pub fn minimize(&self, word: &mut [u32], job: &Job) -> Result<()> {
        self.least(job)?.minimize(word, None, job)
    }

    /// The order of a word's stabilizer.
    pub fn stabilizer(&self, word: &[u32], job: &Job) -> Result<Natural> {
        let mut order = Natural::ONE;
        self.least(job)?.minimize(&mut word.to_vec(), Some(&mut order), job).map(|()| order)
    }

    /// This group with the search that serves any group, for tests of the special ones.
    #[cfg(test)]
    pub fn by_backtracking(&self, job: &Job) -> Result<WordGroup> {
        let images = image::Images::new(&self.acting, self.on_positions.explicit_degree()?, 0, job)?;
        let least = Arc::new(LeastImage::Backtrack(Box::new(images))).into();
        Ok(WordGroup { least, ..WordGroup::recoloring(self.on_positions.clone(), self.recolor.clone())? })
    }
}

impl std::fmt::Debug for WordGroup {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.acting.fmt(f)
    }
}
