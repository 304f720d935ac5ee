//! A uniformly random structure among those that a permutation fixes.

use std::collections::{BTreeMap, BTreeSet};

use malachite::Natural;
use malachite::base::num::basic::traits::{One, Zero};
use rustc_hash::FxHashMap;

use super::{EMPTY, Frame, HOLDS, Table, renamed};
use crate::arith::random::Weighted;
use crate::arith::weight::Monomial;
use crate::error::Result;
use crate::group::Perm;
use crate::job::{Cost, Job};
use crate::laws::Scope;
use crate::listing::Random;
use crate::structure::dense::{Binomial, Layout};
use crate::structure::fix::Product;
use crate::structure::signature::{Arrows, Kind};

/// Orbits of cells, each named by one of its cells, by their length and the ways to hold them.
type Orbits = BTreeMap<Binomial, Vec<usize>>;

impl Frame {
    /// A structure drawn uniformly from those that `perm` fixes, if there are any. The markers of repeated tuples
    /// have their exponents in `weight`, and the others any.
    pub fn random_fixed(
        &self,
        perm: &Perm,
        weight: &Monomial,
        random: &mut Random,
        job: &Job,
    ) -> Result<Option<Table>> {
        if let Some(models) = &self.signature.laws {
            return self.random_model(models, &Scope { n: self.n, ..Scope::default() }, perm, random, job);
        }
        // A fixed pair of opposites comes up twice among the words that are fixed or sent to their opposites.
        let markers: Vec<_> =
            self.signature.repeated_markers().collect::<BTreeSet<_>>().into_iter().collect();
        let (signature, shape) = (self.signature.with_marks(&markers), perm.cycle_type());
        let least = signature.least_weight(shape.size());
        let free = |&marker: &usize| (marker, weight.exponent(marker).saturating_sub(least.exponent(marker)));
        let quotas: Vec<_> = markers.iter().map(free).collect();
        let (layout, mut factors) = (Layout::new(&signature, shape.size()), Vec::new());
        let position = quotas.iter().map(|&(marker, k)| layout.stride(marker) * k as usize).sum();
        let count = |&reversed: &bool| {
            signature.factors(shape.parts(), reversed, &mut factors);
            Product::new(&factors, &layout)
                .map_or(Ok(Natural::ZERO), |product| product.coefficient(position, job))
        };
        let Some(side) =
            signature.reversals().iter().map(count).collect::<Result<Weighted>>()?.choose(random)
        else {
            return Ok(None);
        };
        Ok(Some(self.table(self.random_word(perm, side == 1, &quotas, random, job)?)))
    }

    /// A word drawn uniformly from those that `perm` fixes, or if `reversed` sends to their opposites, and
    /// that have so many free tuples of each marker in `quotas`. There must be one.
    pub(in crate::structure) fn random_word(
        &self,
        perm: &Perm,
        reversed: bool,
        quotas: &[(usize, u64)],
        random: &mut Random,
        job: &Job,
    ) -> Result<Vec<u32>> {
        let orbit = |first: usize| {
            std::iter::successors(Some(first), move |&cell| {
                let next = self.image(if reversed { self.mirror(cell) } else { cell }, perm.images());
                (next != first).then_some(next)
            })
        };
        let spread = |word: &mut [u32], first, mut value| {
            orbit(first).for_each(|cell| (word[cell], value) = (value, renamed(value, perm.images())));
        };
        let hold = |word: &mut [u32], cell, random: &mut Random| {
            let turned = self.is_one_way(cell) && random.below(2) == 1;
            let value = if self.part(cell).multi { word[cell] - 1 } else { HOLDS };
            spread(word, if turned { self.mirror(cell) } else { cell }, value);
        };
        let (mut word, mut seen) = (vec![EMPTY; self.len()], vec![false; self.len()]);
        let (cycles, mut values_by_length) = (perm.cycles(), FxHashMap::<usize, Vec<u32>>::default());
        let mut postponed = vec![Orbits::new(); quotas.len()];
        for cell in 0..self.len() {
            if seen[cell] {
                continue;
            }
            job.check()?;
            let length = orbit(cell).map(|cell| seen[cell] = true).count();
            if let Some(value) = self.prescribed(&word, cell) {
                spread(&mut word, cell, value);
                continue;
            }
            if let Kind::Operation { partial, .. } = self.part(cell).kind {
                let values = values_by_length.entry(length).or_insert_with(|| {
                    cycles.iter().filter(|cycle| length % cycle.len() == 0).flatten().copied().collect()
                });
                let value = values.get(random.index(values.len() + usize::from(partial)));
                spread(&mut word, cell, value.copied().unwrap_or(EMPTY));
                continue;
            }
            if self.is_one_way(cell) {
                if seen[self.mirror(cell)] {
                    continue;
                }
                orbit(self.mirror(cell)).for_each(|cell| seen[cell] = true);
            }
            let ways = 1 + u64::from(self.is_one_way(cell));
            let needed = matches!(self.part(cell).kind, Kind::Relation { arrows: Arrows::One, .. });
            match quotas.iter().position(|quota| self.free_mark(cell) == Some(quota.0)) {
                Some(i) => {
                    let kind =
                        Binomial { step: length, ways, repeats: self.part(cell).multi, period: usize::MAX };
                    postponed[i].entry(kind).or_default().push(cell)
                }
                None if self.part(cell).multi => {}
                None if needed || random.below(ways + 1) > 0 => hold(&mut word, cell, random),
                None => {}
            }
        }
        for (orbits, &(_, tuples)) in postponed.into_iter().zip(quotas) {
            for cell in choose_orbits(orbits, tuples as usize, random, job)? {
                hold(&mut word, cell, random);
            }
        }
        Ok(word)
    }
}

/// Orbits whose lengths add up to `total`, each choice as likely as the number of ways to hold them.
fn choose_orbits(orbits: Orbits, mut total: usize, random: &mut Random, job: &Job) -> Result<Vec<usize>> {
    // The ways to reach each sum with the last 0, 1, 2, … kinds of orbit.
    let mut ways = vec![vec![Natural::ONE]];
    for (binomial, cells) in orbits.iter().skip(1).rev() {
        let bytes = (total * ways.len()) as f64 * (32.0 + cells.len() as f64 / 4.0);
        job.admit("drawing a structure of this weight", Cost { seconds: 0.0, bytes }, "")?;
        let mut polynomial = ways[ways.len() - 1].clone();
        binomial.multiply(&mut polynomial, cells.len() as u64, total + 1, job)?;
        ways.push(polynomial);
    }
    let mut chosen = Vec::new();
    for ((binomial, mut cells), later) in orbits.into_iter().zip(ways.iter().rev()) {
        let taken = if later.len() == 1 {
            total / binomial.step
        } else {
            let rests = (0..=total).rev().step_by(binomial.step);
            let weight = |(here, rest): (Natural, usize)| later.get(rest).map_or(Natural::ZERO, |c| here * c);
            let weights: Weighted = binomial.expansion(cells.len() as u64).zip(rests).map(weight).collect();
            weights.choose(random).expect("the total can be reached")
        };
        if binomial.repeats {
            // Pólya's urn makes all multisets equally likely.
            let kinds = cells.len();
            (0..taken).for_each(|_| cells.push(cells[random.index(cells.len())]));
            chosen.extend_from_slice(&cells[kinds..]);
        } else {
            random.shuffle(&mut cells);
            chosen.extend_from_slice(&cells[..taken]);
        }
        total -= taken * binomial.step;
    }
    Ok(chosen)
}
