//! Multisets with given multiplicities, which a monomial symmetric function counts.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::SaturatingSub;
use malachite::base::num::basic::traits::Zero;

use super::Counts;
use crate::arith::cycle_type::CycleType;
use crate::combinat::binomials::big_binomial;
use crate::combinat::partitions::sharings;
use crate::combinat::ranking::{Degree, Row, one_if};
use crate::error::Result;
use crate::species::system::NodeId;
use crate::stack::deeper;

/// The choices of different unlabeled `inner` structures, one for each part of `content`, which tells how
/// often it is used. They come from the first `rows` rows of the table.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Fillings {
    pub inner: NodeId,
    pub content: CycleType,
    degree: Degree,
    rows: usize,
}

impl Fillings {
    pub fn new(inner: NodeId, content: &[u32], degree: Degree) -> Fillings {
        Fillings {
            inner,
            content: content.iter().map(|&part| (part.into(), 1)).collect(),
            degree,
            rows: usize::MAX,
        }
    }

    /// Each way to take some of the parts from the highest row: those, the choices for them, and the rest.
    pub fn steps<'a>(
        &'a self,
        (degree, count): &'a Row,
    ) -> impl Iterator<Item = (CycleType, Natural, Fillings)> + 'a {
        sharings(&self.content).filter_map(move |(taken, content)| {
            let rest =
                self.degree.minus(degree.times(taken.size() as u32)).filter(|_| *count >= taken.cycles())?;
            let ways = radices(&taken, count).map(|(left, parts)| big_binomial(&left, parts)).product();
            Some((taken, ways, Fillings { inner: self.inner, content, degree: rest, rows: self.rows - 1 }))
        })
    }
}

/// For each multiplicity in turn, the number of structures still free, and the number to choose.
pub fn radices<'a>(taken: &'a CycleType, count: &Natural) -> impl Iterator<Item = (Natural, u64)> + 'a {
    taken.parts().iter().scan(count.clone(), |left, &(_, parts)| {
        let rest = (&*left).saturating_sub(Natural::from(parts));
        Some((std::mem::replace(left, rest), parts))
    })
}

impl Counts {
    /// Leaves out the rows that are too large, and returns the highest one if anything is left to choose.
    pub fn highest_row(&mut self, fillings: &mut Fillings) -> Result<Option<Row>> {
        let table = self.table(fillings.inner, false, fillings.degree.size())?;
        let rows = table.up_to(fillings.degree.size());
        fillings.rows = fillings.rows.min(rows.len());
        Ok(rows[..fillings.rows].last().filter(|_| fillings.content.size() > 0).cloned())
    }

    pub fn count_fillings(&mut self, mut fillings: Fillings) -> Result<Natural> {
        let Some(row) = self.highest_row(&mut fillings)? else {
            return Ok(one_if(fillings.content.size() == 0 && fillings.degree == Degree::ZERO));
        };
        if fillings.content.size() * u64::from(row.0.size()) < u64::from(fillings.degree.size()) {
            return Ok(Natural::ZERO);
        }
        if let &[(times, 1)] = fillings.content.parts() {
            let only = fillings.degree.over(times as u32).filter(|only| *only <= row.0);
            return only.map_or(Ok(Natural::ZERO), |only| self.count(fillings.inner, false, only));
        }
        if let Some(count) = self.fillings.get(&fillings) {
            return Ok(count.clone());
        }
        self.job.check()?;
        let mut count = Natural::ZERO;
        for (_, ways, rest) in fillings.steps(&row) {
            count += ways * deeper(|| self.count_fillings(rest))?;
        }
        self.store_count(&count, size_of::<Fillings>())?;
        self.fillings.insert(fillings, count.clone());
        Ok(count)
    }
}
