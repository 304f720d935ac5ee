//! Positions of multisets with given multiplicities, which a monomial symmetric function counts.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::SaturatingSub;
use malachite::base::num::basic::traits::{One, Zero};

use super::choose::{binomial, falls_in, pop_digit, rank_choice, sharings, unrank_choice};
use super::degree::Degree;
use super::split::{Ground, one_if};
use super::tables::Row;
use super::term::Term;
use super::{Engine, deeper, miscounted};
use crate::arith::cycle_type::CycleType;
use crate::error::Result;
use crate::species::system::NodeId;

/// The choices of different unlabeled `inner` structures, one for each part of `content`, which tells how
/// often it is used. They come from the first `rows` rows of the table.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Fillings {
    inner: NodeId,
    content: CycleType,
    degree: Degree,
    rows: usize,
}

/// A structure, and how often it is used.
pub type Filler = (u64, Term);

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
    fn steps<'a>(
        &'a self,
        (degree, count): &'a Row,
    ) -> impl Iterator<Item = (CycleType, Natural, Fillings)> + 'a {
        sharings(&self.content).filter_map(move |(taken, content)| {
            let rest =
                self.degree.minus(degree.times(taken.size() as u32)).filter(|_| *count >= taken.cycles())?;
            let ways = radices(&taken, count).map(|(left, parts)| binomial(&left, parts)).product();
            Some((taken, ways, Fillings { inner: self.inner, content, degree: rest, rows: self.rows - 1 }))
        })
    }
}

/// For each multiplicity in turn, the number of structures still free, and the number to choose.
fn radices<'a>(taken: &'a CycleType, count: &Natural) -> impl Iterator<Item = (Natural, u64)> + 'a {
    taken.parts().iter().scan(count.clone(), |left, &(_, parts)| {
        let rest = (&*left).saturating_sub(Natural::from(parts));
        Some((std::mem::replace(left, rest), parts))
    })
}

impl Engine {
    /// Leaves out the rows that are too large, and returns the highest one if anything is left to choose.
    fn highest_row(&mut self, fillings: &mut Fillings) -> Result<Option<Row>> {
        let table = self.table(fillings.inner, false, fillings.degree.size())?;
        let rows = table.up_to(fillings.degree.size());
        fillings.rows = fillings.rows.min(rows.len());
        Ok(rows[..fillings.rows].last().filter(|_| fillings.content.size() > 0).cloned())
    }

    pub(super) fn count_fillings(&mut self, mut fillings: Fillings) -> Result<Natural> {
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

    pub(super) fn unrank_fillings(
        &mut self,
        mut fillings: Fillings,
        mut rank: Natural,
    ) -> Result<Vec<Filler>> {
        let mut fillers = Vec::new();
        while let Some(row) = self.highest_row(&mut fillings)? {
            let mut found = None;
            for (taken, ways, rest) in fillings.steps(&row) {
                let rests = self.count_fillings(rest.clone())?;
                if falls_in(&mut rank, &(ways * &rests)) {
                    found = Some((taken, rest, pop_digit(&mut rank, &rests)));
                    break;
                }
            }
            let (taken, rest, rest_rank) = found.ok_or_else(miscounted)?;
            let mut used: Vec<Natural> = Vec::new();
            for ((left, parts), &(times, _)) in radices(&taken, &row.1).zip(taken.parts()) {
                let chosen =
                    unrank_choice(&left, parts, false, pop_digit(&mut rank, &binomial(&left, parts)));
                let skip_used = |free| {
                    used.iter()
                        .fold(free, |at: Natural, used| if *used <= at { at + Natural::ONE } else { at })
                };
                let chosen: Vec<_> = chosen.into_iter().map(skip_used).collect();
                for position in &chosen {
                    fillers.push((
                        times,
                        self.unrank(fillings.inner, Ground::unlabeled(row.0), position.clone())?,
                    ));
                }
                used.extend(chosen);
                used.sort_unstable();
            }
            (fillings, rank) = (rest, rest_rank);
        }
        Ok(fillers)
    }

    pub(super) fn rank_fillings(&mut self, mut fillings: Fillings, fillers: &[Filler]) -> Result<Natural> {
        let mut rank = Natural::ZERO;
        while let Some(row) = self.highest_row(&mut fillings)? {
            let here: Vec<_> = fillers.iter().filter(|filler| filler.1.degree() == row.0).collect();
            let own: CycleType = here.iter().map(|filler| (filler.0, 1)).collect();
            let (mut digits, mut radix, mut used) = (Natural::ZERO, Natural::ONE, Vec::new());
            for ((left, parts), &(times, _)) in radices(&own, &row.1).zip(own.parts()) {
                let positions = here
                    .iter()
                    .filter(|filler| filler.0 == times)
                    .map(|filler| self.rank(fillings.inner, &filler.1));
                let mut positions = positions.collect::<Result<Vec<_>>>()?;
                positions.sort_unstable();
                let among_free =
                    |at: &Natural| at - Natural::from(used.iter().filter(|used| *used < at).count());
                digits += rank_choice(&positions.iter().map(among_free).collect::<Vec<_>>(), false) * &radix;
                radix *= binomial(&left, parts);
                used.extend(positions);
            }
            let mut next = None;
            for (taken, ways, rest) in fillings.steps(&row) {
                let rests = self.count_fillings(rest.clone())?;
                if taken == own {
                    rank += digits * rests;
                    next = Some(rest);
                    break;
                }
                rank += ways * rests;
            }
            fillings = next.ok_or_else(miscounted)?;
        }
        Ok(rank)
    }
}
