//! Dense relations in the usual order. Orderly generation meets their few gaps last, and so spends nearly all
//! its time on prefixes that lead to nothing. Here the complements are listed, and the least words sorted.

use std::ops::ControlFlow;

use super::least::LeastTable;
use super::{MAX_SIZE_FOR_LEAST_WORDS, StructureCatalog};
use crate::combinat::binomials::ln_binomial;
use crate::error::Result;
use crate::group::cached;
use crate::job::{Job, parallel};
use crate::listing::scan;
use crate::structure::labeled::Table;

/// The most cells of all the words together, which take four bytes each.
const MAX_CELLS: usize = 1 << 25;
/// The words in a piece.
pub(super) const PIECE_WORDS: usize = 64;

impl StructureCatalog {
    /// All the least words in order, if at most a quarter of the cells are gaps and the words fit in memory.
    /// They all have as many tuples, so orderly generation meets them in lexicographic order.
    pub(super) fn sorted_dense_words(&self, job: &Job) -> Result<Option<&[Table]>> {
        let words = cached(&self.dense_words, || {
            let (frame, quotas) = (&self.frame, self.quotas.as_deref().unwrap_or_default());
            let Some(gaps) = self.dense_quotas(quotas).into_iter().sum::<Option<u64>>() else {
                return Ok(None);
            };
            let free = (0..frame.len()).filter(|&cell| frame.prescribed(&[], cell).is_none());
            if quotas.is_empty()
                || frame.signature.laws.is_some()
                || !frame.signature.is_relational()
                || frame.n < MAX_SIZE_FOR_LEAST_WORDS
            {
                return Ok(None);
            }
            let (cells, most) = (free.count() as u64, MAX_CELLS / frame.len());
            let fewest =
                ln_binomial(cells as f64, gaps as f64) - (1..=frame.n).map(|k| (k as f64).ln()).sum::<f64>();
            let is_all_counted = gaps + quotas.iter().map(|quota| quota.1).sum::<u64>() == cells;
            if !is_all_counted || 4 * gaps > cells || fewest > (most as f64).ln() {
                return Ok(None);
            }
            let Some(augmentation) = self.augmentation(job)? else { return Ok(None) };
            let mut words = Vec::new();
            let gathered = scan::visit(
                job,
                |table: &Table, _| {
                    words.push(table.0.clone());
                    Ok(if words.len() > most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
                },
                |out| {
                    augmentation.pieces(job, &mut |piece| self.list_augmented(augmentation, &piece, job, out))
                },
            )?;
            if gathered.is_some() {
                return Ok(None);
            }
            let least = |number: usize| {
                job.check().and_then(|()| LeastTable::new(frame, job).least(words[number].clone())).map(Table)
            };
            let mut words = job.run(|| parallel::map(words.len(), least))?;
            words.sort_unstable();
            Ok(Some(words))
        });
        Ok(words?.as_deref())
    }
}
