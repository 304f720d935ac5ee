//! The last bytes of lines in sparse6, which come up again after other beginnings.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::files::nauty::Sparse6;

/// The most endings that are kept: 8 MiB.
const KEPT_ENDINGS: usize = 1 << 18;

/// All that the bytes of a line's last part depend on.
#[derive(PartialEq, Eq, Hash)]
pub struct Context {
    pub part: usize,
    pub first_label: u32,
    pub parent: u32,
    pub encoder: Sparse6,
}

/// By context and position. One that is empty is not known yet.
#[derive(Default)]
pub struct Endings {
    known: FxHashMap<Context, Vec<SmallVec<[u8; 24]>>>,
    kept: usize,
}

impl Endings {
    /// Those of the positions below `end`.
    pub fn of(&mut self, context: Context, end: usize) -> &mut [SmallVec<[u8; 24]>] {
        if self.kept > KEPT_ENDINGS {
            *self = Endings::default();
        }
        let endings = self.known.entry(context).or_default();
        self.kept += end.saturating_sub(endings.len());
        endings.resize(end.max(endings.len()), SmallVec::new());
        endings
    }
}
