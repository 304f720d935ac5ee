//! Colorings of a supercell with a content, or a range of contents, for each block of points.
//!
//! The group is a [`PeriodicGroup`], whose classes come without a search. The words are listed by the
//! walks of [`crate::canon::words`], like those of any coloring.

mod count;
mod list;
mod rules;
mod sample;
mod symmetric;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, OnceLock};

pub use self::count::Inventory;
use self::list::Source;
pub use self::list::{Label, Spelling};
pub use self::rules::Rules;
pub use self::sample::BlockSampler;
use crate::canon::words::{Completer, Elements};
use crate::error::Result;
use crate::group::periodic::PeriodicGroup;
use crate::group::{Perm, cached};
use crate::job::{Cost, Job};

/// Up to this many entries, a table of the elements is made for single words.
const SCANNED_ENTRIES: u64 = 1 << 22;

/// The words that some [`Rules`] allow, up to a group that keeps their blocks.
pub struct BlockColoring {
    rules: Arc<Rules>,
    group: Arc<PeriodicGroup>,
    /// Whether the listing has every word, and not one of each class.
    labeled: bool,
    elements: OnceLock<Arc<Elements>>,
    least_translations: OnceLock<Vec<Perm>>,
    source: OnceLock<Source>,
    /// Those that no thread is using.
    idle_completers: Mutex<Vec<Box<dyn Completer>>>,
}

impl BlockColoring {
    pub fn new(rules: Arc<Rules>, group: PeriodicGroup, labeled: bool) -> BlockColoring {
        BlockColoring {
            rules,
            group: Arc::new(group),
            labeled,
            elements: OnceLock::new(),
            least_translations: OnceLock::new(),
            source: OnceLock::new(),
            idle_completers: Mutex::default(),
        }
    }

    pub fn group(&self) -> &PeriodicGroup {
        &self.group
    }

    fn entries(&self) -> u64 {
        self.group.order() * self.group.degree() as u64
    }

    fn elements(&self, job: &Job) -> Result<&Arc<Elements>> {
        cached(&self.elements, || {
            job.admit(
                "this group's elements",
                Cost { seconds: 0.0, bytes: 4.0 * self.entries() as f64 },
                "",
            )?;
            Ok(Arc::new(Elements::from_table(self.group.degree(), self.group.table())))
        })
    }

    /// Replaces a word by the least of its class.
    pub fn minimize(&self, word: &mut [u32], job: &Job) -> Result<()> {
        match self.entries() {
            ..=SCANNED_ENTRIES => self.elements(job).map(|elements| elements.minimize(word)),
            _ => self.group.minimize(word, job),
        }
    }

    /// The order of a word's stabilizer.
    pub fn stabilizer(&self, word: &[u32], job: &Job) -> Result<u64> {
        match self.entries() {
            ..=SCANNED_ENTRIES => Ok(self.elements(job)?.stabilizer(word)),
            _ => self.group.stabilizer(word, job),
        }
    }

    /// Whether the rules leave out a word because a translation fixes it.
    pub fn is_too_periodic(&self, word: &[u32]) -> bool {
        let fixes = |step: &Perm| step.images().iter().zip(word).all(|(&to, &own)| word[to as usize] == own);
        self.rules.aperiodic
            && self.least_translations.get_or_init(|| self.group.least_translations()).iter().any(fixes)
    }

    /// Whether a word's stabilizer has an order that the rules allow.
    pub fn has_wanted_symmetry(&self, word: &[u32], job: &Job) -> Result<bool> {
        self.rules
            .symmetry
            .as_ref()
            .map_or(Ok(true), |orders| Ok(orders.contains(&self.stabilizer(word, job)?)))
    }
}
