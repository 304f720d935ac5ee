//! Cutting a search tree into subtrees for threads, shards and samples.

use super::search::{Haste, Search, Stage, Start};
use super::strategy::Strategy;
use crate::error::{Error, Result};
use crate::job::unless_refused;

/// A pass with this many times the wanted subtrees has gone too deep.
const EXCESS: usize = 8;

pub struct Cutter<'a> {
    pub strategy: Strategy,
    /// Where the cut is by the first letters of least words, which do not depend on how the search works: the
    /// letters that all have. Otherwise it is by decisions.
    pub prefix: Option<&'a [u32]>,
    /// Whether to go no deeper than the diagonals.
    pub stops_early: bool,
    /// Whether the cut should come soon, even if some of its subtrees then hold no class.
    pub is_hasty: bool,
}

/// Subtrees in the order of the search, which together hold each class once.
pub struct Cut {
    pub starts: Vec<Start>,
    /// The number of letters or of decisions.
    pub depth: usize,
    /// Whether no subtree can be cut further.
    pub is_final: bool,
}

impl Cutter<'_> {
    /// About so many subtrees, or as many as about this much work finds. It always goes one level down.
    pub fn cut(&self, search: &mut Search, wanted: usize, work: u64) -> Result<Cut> {
        let (limit, cells) = (search.board.work.saturating_add(work), search.problem.layout.cells().len());
        let mut cut = self.at(search, cells.min(self.prefix.map_or(0, <[u32]>::len) + 1), usize::MAX)?;
        let mut step = 1;
        while step > 0 && !cut.is_final && cut.starts.len() < wanted && search.board.work < limit {
            search.work_limit = limit;
            let deeper = unless_refused(self.at(search, cells.min(cut.depth + step), EXCESS * wanted));
            search.work_limit = u64::MAX;
            match deeper? {
                Some(deeper) => {
                    let is_slow = deeper.starts.len() < 2 * cut.starts.len();
                    (step, cut) = (if is_slow { step + 1 + step / 2 } else { step }, deeper);
                }
                None => step /= 2,
            }
        }
        Ok(cut)
    }

    /// The subtrees at one depth. It refuses more than `most`.
    pub fn at(&self, search: &mut Search, depth: usize, most: usize) -> Result<Cut> {
        let mut cut = Cut { starts: Vec::new(), depth, is_final: true };
        let strategy = if self.prefix.is_some() {
            self.strategy.order_alone()
        } else {
            Strategy { merges: false, ..self.strategy }
        };
        search.haste = self.is_hasty.then(|| Haste::new(false));
        if !search.enter(strategy, &Start::Prefix(self.prefix.unwrap_or_default().to_vec())) {
            return search.check().map(|()| cut);
        }
        if self.stops_early && self.prefix.is_some() {
            cut.depth = depth.min(search.early_cells());
        }
        search.walk(&mut |search, stage| {
            let is_last = stage == Stage::Complete || self.stops_early && search.is_past_early_cells();
            let reached = if self.prefix.is_some() { search.settled_cells() } else { search.forks() };
            if reached < cut.depth && !is_last {
                return Ok(true);
            } else if cut.starts.len() == most {
                return Err(Error::refused("there are too many subtrees"));
            }
            cut.is_final &= is_last;
            cut.starts.push(if self.prefix.is_some() {
                Start::Prefix(search.prefix(cut.depth))
            } else {
                search.path()
            });
            Ok(false)
        })?;
        Ok(cut)
    }
}
