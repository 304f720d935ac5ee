//! Every family for one r, one at a time.

use std::sync::Arc;

use super::cover::Cover;
use super::search::FamilySearch;
use crate::error::Result;
use crate::group::Perm;
use crate::job::Job;

pub enum Lister {
    /// At most one family is left.
    Last(Option<Vec<Perm>>),
    /// A search that stands at its root, or at the family that was given last.
    Searching { search: Box<FamilySearch>, started: bool },
}

impl Lister {
    /// The families for r from 1 up to the size of a cell.
    pub fn new(cover: Cover, r: usize) -> Lister {
        if r == cover.cell_size {
            Lister::Last(Some(cover.elements))
        } else if r.is_multiple_of(cover.divisor_of_r()) {
            Lister::Searching {
                search: Box::new(FamilySearch::new(Arc::new(cover), r).guided(r > 1)),
                started: false,
            }
        } else {
            Lister::Last(None)
        }
    }

    /// The next family, in increasing order. After an error there are no more.
    pub fn next(&mut self, job: &Job) -> Result<Option<Vec<Perm>>> {
        let (search, started) = match self {
            Lister::Last(family) => return Ok(family.take()),
            Lister::Searching { search, started } => (search, std::mem::replace(started, true)),
        };
        let found = match job.check() {
            Ok(()) if started && !search.backtrack(0) => Ok(None),
            checked => checked.and_then(|()| search.seek(u64::MAX, job)),
        };
        if let Ok(Some(true)) = found {
            return Ok(Some(search.family()));
        }
        *self = Lister::Last(None);
        found.map(|_| None)
    }
}
