//! Positions of multisets with given multiplicities.

use malachite::Natural;
use malachite::base::num::basic::traits::{One, Zero};

use super::Ranker;
use crate::arith::cycle_type::CycleType;
use crate::combinat::binomials::big_binomial;
use crate::combinat::ranking::{miscounted, pop_digit};
use crate::combinat::subsets::{falls_in, rank_choice, unrank_choice};
use crate::error::Result;
use crate::species::listing::counts::{Fillings, Ground, radices};
use crate::species::listing::term::Term;

/// A structure, and how often it is used.
pub type Filler = (u64, Term);

impl Ranker {
    pub fn unrank_fillings(&mut self, mut fillings: Fillings, mut rank: Natural) -> Result<Vec<Filler>> {
        let mut fillers = Vec::new();
        while let Some(row) = self.counts.highest_row(&mut fillings)? {
            let mut found = None;
            for (taken, ways, rest) in fillings.steps(&row) {
                let rests = self.counts.count_fillings(rest.clone())?;
                if falls_in(&mut rank, &(ways * &rests)) {
                    found = Some((taken, rest, pop_digit(&mut rank, &rests)));
                    break;
                }
            }
            let (taken, rest, rest_rank) = found.ok_or_else(miscounted)?;
            let mut used: Vec<Natural> = Vec::new();
            for ((left, parts), &(times, _)) in radices(&taken, &row.1).zip(taken.parts()) {
                let chosen =
                    unrank_choice(&left, parts, false, pop_digit(&mut rank, &big_binomial(&left, parts)));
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

    pub fn rank_fillings(&mut self, mut fillings: Fillings, fillers: &[Filler]) -> Result<Natural> {
        let mut rank = Natural::ZERO;
        while let Some(row) = self.counts.highest_row(&mut fillings)? {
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
                radix *= big_binomial(&left, parts);
                used.extend(positions);
            }
            let mut next = None;
            for (taken, ways, rest) in fillings.steps(&row) {
                let rests = self.counts.count_fillings(rest.clone())?;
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
