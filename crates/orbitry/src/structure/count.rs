//! The number of structures up to isomorphism, by the quickest method that applies.

use super::quadratic::Quadratic;
use super::{Part, Signature, sweep};
use crate::arith::weight::Weight;
use crate::error::Result;
use crate::job::Job;

pub(super) const WHAT: &str = "counting these structures up to isomorphism";

impl Signature {
    /// The weighted numbers of unlabeled structures of these sizes, which increase.
    pub fn count(&self, sizes: &[u64], job: &Job) -> Result<Vec<Weight>> {
        match Quadratic::new(self, sizes.last().copied().unwrap_or(0)) {
            Some(method) => method.count(sizes, job),
            None => sweep::count(self, sizes, usize::MAX, job),
        }
    }

    /// What to try when the count is refused.
    pub(super) fn way_on(&self) -> &'static str {
        if Part::operation(1, &[]).is_ok_and(|mapping| self.parts == [mapping]) {
            "`Mapping` has the same structures, and is quick at any size"
        } else {
            "try a smaller size, --labeled, or --shard on many machines"
        }
    }
}
