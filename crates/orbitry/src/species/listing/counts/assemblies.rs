//! Counts of assemblies, by the number of their fillers.

use std::ops::Range;

use malachite::Natural;
use malachite::base::num::basic::traits::Zero;

use super::Counts;
use crate::combinat::ranking::{Degree, miscounted};
use crate::combinat::subsets::falls_in;
use crate::error::Result;
use crate::species::listing::grammar::Assembly;
use crate::species::sizes::Sizes;
use crate::species::system::NodeId;

/// An assembly's structures of one degree and one number of fillers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stratum {
    pub assembly: Assembly,
    pub labeled: bool,
    pub degree: Degree,
    pub fillers: u32,
}

impl Counts {
    /// The numbers of fillers that may make up this size.
    pub fn filler_counts(&mut self, assembly: Assembly, labeled: bool, size: u32) -> Result<Range<u32>> {
        let possible = self.possible_lengths(assembly.inner, labeled, size)?;
        let (least, mut most) = (*possible.start(), *possible.end());
        if least < most {
            most = most.min(self.largest_size(assembly.outer)?.saturating_sub(assembly.holes.into()));
        }
        Ok(least as u32..u32::try_from(most).unwrap_or(u32::MAX).saturating_add(1))
    }

    pub fn count_stratum(&mut self, stratum: Stratum) -> Result<Natural> {
        let slots = Sizes::exactly(u64::from(stratum.fillers) + u64::from(stratum.assembly.holes));
        let outer = self.grammar.restrict(stratum.assembly.outer, slots);
        if self.count_is_zero(stratum.assembly.outer, slots.min as u32)? {
            return Ok(Natural::ZERO);
        }
        let id = self.grammar.assembly(Assembly { outer, ..stratum.assembly });
        self.count(id, stratum.labeled, stratum.degree)
    }

    /// Whether a species has no structure of this size, whatever the markers.
    fn count_is_zero(&mut self, id: NodeId, size: u32) -> Result<bool> {
        Ok(self.table(id, true, size)?.up_to(size).last().is_none_or(|row| row.0.size() < size))
    }

    /// The stratum that has a position, and the position within it.
    pub fn locate_stratum(
        &mut self,
        assembly: Assembly,
        labeled: bool,
        degree: Degree,
        rank: &mut Natural,
    ) -> Result<Stratum> {
        let counts = self.filler_counts(assembly, labeled, degree.size())?;
        for fillers in counts.clone() {
            let stratum = Stratum { assembly, labeled, degree, fillers };
            if fillers + 1 == counts.end || falls_in(rank, &self.count_stratum(stratum)?) {
                return Ok(stratum);
            }
        }
        Err(miscounted())
    }

    /// The most different ones among so many unlabeled fillers of this degree together.
    pub fn variety(&mut self, assembly: Assembly, degree: Degree, fillers: u32) -> Result<usize> {
        let table = self.table(assembly.inner, false, degree.size())?;
        let rows = table.up_to(degree.size());
        let least = rows.first().map_or(0, |row| u64::from(row.0.size()));
        let mut spare = u64::from(degree.size()).saturating_sub(least * u64::from(fillers));
        let extra = rows.iter().flat_map(|row| {
            std::iter::repeat_n(
                u64::from(row.0.size()) - least,
                usize::try_from(&row.1).unwrap_or(usize::MAX),
            )
        });
        Ok(extra
            .take(fillers as usize)
            .map_while(|extra| spare.checked_sub(extra).map(|left| spare = left))
            .count())
    }
}
