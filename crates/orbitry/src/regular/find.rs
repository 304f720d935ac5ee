//! One family, or the proof that there is none.
//!
//! A transitive subgroup whose stabilizers have order d is a d-regular family, and so is each of its
//! cosets. Where such subgroups do not settle the question, a search does.

use std::sync::Arc;

use malachite::Natural;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use super::Transitive;
use super::cover::{Cover, MAX_ENTRIES};
use super::search::{FamilySearch, SECONDS_PER_WORK};
use crate::arith::number::{divisors, factor};
use crate::combinat::arrangements::next_arrangement;
use crate::error::{Error, ErrorKind, Result};
use crate::group::{GroupKind, Perm, StabChain, orbits};
use crate::job::{Cost, Job};

/// The work of a search that is tried before its cost is asked.
pub const QUICK_WORK: u64 = 1 << 25;
/// The work of the first attempt. Each further one has twice as much, in a new order.
const FIRST_WORK: u64 = 1 << 16;
/// The points times attempts spent on guessing subgroups.
const GUESSING_POINTS: usize = 40_000;
/// The random elements whose powers are tried as translations.
const TRANSLATION_GUESSES: usize = 200;
/// The stabilizer chains that guessing may build, times the square of the degree.
const GUESSING_CHAINS: usize = 60_000;

/// An r-regular family in increasing order, for r ≥ 1 up to the stabilizers' order; or one of the least r.
pub fn find(group: &Transitive<'_>, r: Option<u64>, job: &Job) -> Result<Option<Vec<Perm>>> {
    let entries = (group.degree as f64).powi(2) * r.unwrap_or(1) as f64;
    let bytes = 12.0 * entries + 100.0 * entries / group.degree as f64;
    job.admit("such a family", Cost { seconds: 1e-8 * entries, bytes }, "")?;
    let degree = group.group.explicit_degree()?;
    let mut family = if group.group.is_symmetric(job)? {
        Some(shifts(degree, r.unwrap_or(1), job)?)
    } else if let Some(regular) = regular_subgroup(group.group.kind(), degree).filter(|_| r.unwrap_or(1) == 1)
    {
        Some(regular)
    } else {
        let chain = group.group.chain(&job.inner())?;
        let mut finder = Finder { chain, subgroups: guess_subgroups(group, chain, job)?, cover: None, job };
        match r {
            Some(r) => finder.with(r as usize)?,
            None => Some(finder.least()?),
        }
    };
    family.iter_mut().for_each(|family| family.sort_unstable());
    Ok(family)
}

/// The cyclic shifts of the first r permutations that fix 0.
fn shifts(degree: usize, r: u64, job: &Job) -> Result<Vec<Perm>> {
    let (mut family, mut images) = (Vec::new(), Vec::from_iter(0..degree));
    for _ in 0..r {
        for shift in 0..degree {
            job.check()?;
            family.push(Perm::from_fn(degree, |point| (images[point] + shift) % degree));
        }
        next_arrangement(&mut images);
    }
    Ok(family)
}

/// A regular subgroup that a large named group is known to have.
fn regular_subgroup(kind: &GroupKind, degree: usize) -> Option<Vec<Perm>> {
    let sum: fn(usize, usize, usize) -> usize = match *kind {
        GroupKind::Cyclic(_) | GroupKind::Dihedral(_) => |a, b, n| (a + b) % n,
        GroupKind::Alternating(n) if n % 2 == 1 => |a, b, n| (a + b) % n,
        GroupKind::Alternating(n) if n % 4 == 0 => |a, b, n| (a / 2 + b / 2) % (n / 2) * 2 + (a + b) % 2,
        GroupKind::Hypercube(_) => |a, b, _| a ^ b,
        _ => return None,
    };
    Some((0..degree).map(|shift| Perm::from_fn(degree, |point| sum(point, shift, degree))).collect())
}

/// Transitive subgroups of different orders, by decreasing order, from powers of random elements.
fn guess_subgroups(group: &Transitive<'_>, chain: &StabChain, job: &Job) -> Result<Vec<StabChain>> {
    let degree = chain.degree();
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut found: Vec<StabChain> = Vec::new();
    if let Some(mut regular) = regular_subgroup(group.group.kind(), degree) {
        regular.retain(|g| g.image(0).is_power_of_two());
        found.push(StabChain::new(degree, &regular, &[], job)?);
    }
    if found.is_empty() && stabilizer_order(chain) > 1u32 {
        found.extend(translations(chain, &mut rng, job)?);
    }
    let mut chains = GUESSING_CHAINS / degree / degree + 2;
    for attempt in 0..GUESSING_POINTS / degree + 20 {
        if chains == 0 || found.last().unwrap_or(chain).order() == degree {
            break;
        }
        job.check()?;
        let within = found.get(rng.random_range(0..=found.len() as u32) as usize).unwrap_or(chain);
        let power = |_| {
            let element = within.random(&mut rng);
            let length = element.cycle_type().parts().choose(&mut rng).map_or(1, |part| part.0);
            let exponents = divisors(length);
            element.pow(exponents[rng.random_range(0..(exponents.len() as u32 - 1).max(1)) as usize])
        };
        let generators: Vec<Perm> = (0..1 + attempt % 3).map(power).collect();
        if orbits(degree, &generators).len() == 1 {
            chains -= 1;
            let subgroup = StabChain::new(degree, &generators, &[], job)?;
            let order = subgroup.order();
            if let Err(i) = found.binary_search_by(|known| order.cmp(&known.order()))
                && order < chain.order()
            {
                found.insert(i, subgroup);
            }
        }
    }
    Ok(found)
}

/// A transitive group of commuting conjugates, which is regular: the translations of an affine group.
fn translations(chain: &StabChain, rng: &mut ChaCha8Rng, job: &Job) -> Result<Option<StabChain>> {
    let degree = chain.degree();
    let [(prime, dimension)] = factor(degree as u64)[..] else { return Ok(None) };
    for _ in 0..TRANSLATION_GUESSES {
        job.check()?;
        let element = chain.random(rng);
        let order = element.cycle_type().order();
        let Some(order) = order.filter(|order| order.is_multiple_of(prime)) else { continue };
        let first = element.pow(order / prime);
        let mut generators: Vec<Perm> = Vec::new();
        for _ in 0..4 * dimension + 8 {
            let next = first.conjugate(&chain.random(rng));
            if generators.iter().any(|known| known * &next != &next * known) {
                break;
            }
            generators.push(next);
        }
        if orbits(degree, &generators).len() == 1 {
            return StabChain::with_order(degree, &generators, &[], &degree.into(), job).map(Some);
        }
    }
    Ok(None)
}

struct Finder<'a> {
    chain: &'a StabChain,
    subgroups: Vec<StabChain>,
    /// The whole group's cover and the divisor of every r, once they are needed.
    cover: Option<(Arc<Cover>, usize)>,
    job: &'a Job,
}

fn stabilizer_order(chain: &StabChain) -> Natural {
    chain.order() / Natural::from(chain.degree())
}

impl Finder<'_> {
    fn least(&mut self) -> Result<Vec<Perm>> {
        let known = stabilizer_order(self.subgroups.last().unwrap_or(self.chain));
        let mut r = 1;
        loop {
            let context = |error: Error| {
                let below =
                    if r > 1 { format!("there is no family with r < {r}, and ") } else { String::new() };
                error.within(format_args!("{below}-r {known} gives a family; to decide r = {r}"))
            };
            match self.with(r) {
                Ok(Some(family)) => return Ok(family),
                Ok(None) => r += 1,
                Err(error) if error.kind() == ErrorKind::Refused => return Err(context(error)),
                Err(error) => return Err(error),
            }
        }
    }

    fn with(&mut self, r: usize) -> Result<Option<Vec<Perm>>> {
        let divides = |subgroup: &&StabChain| Natural::from(r) % stabilizer_order(subgroup) == 0u32;
        if let Some(subgroup) = self.subgroups.iter().chain([self.chain]).find(divides) {
            return self.cosets(subgroup, r).map(Some);
        }
        // A family in a subgroup will do, and is often easier to find.
        let is_small =
            |subgroup: &&StabChain| subgroup.order() <= MAX_ENTRIES / 50 / self.chain.degree() as u64;
        for subgroup in
            self.subgroups.iter().rev().filter(is_small).filter(|h| stabilizer_order(h) > r).take(4)
        {
            let mut cover = Arc::new(Cover::new(subgroup, self.job)?);
            if r.is_multiple_of(cover.divisor_of_r())
                && let Some(Some(family)) = attempts(&mut cover, r, QUICK_WORK / 8, self.job, |_| Ok(()))?
            {
                return Ok(Some(family));
            }
        }
        let (cover, divisor) = match &mut self.cover {
            Some(known) => known,
            unknown => {
                let cover = Cover::new(self.chain, self.job)?;
                let divisor = cover.divisor_of_r();
                unknown.insert((Arc::new(cover), divisor))
            }
        };
        if !r.is_multiple_of(*divisor) {
            return Ok(None);
        }
        if let Some(answer) = attempts(cover, r, QUICK_WORK, self.job, |_| Ok(()))? {
            return Ok(answer);
        }
        let seconds = root(cover, r).map_or(Ok(0.0), |mut search| search.probe(QUICK_WORK / 4, self.job))?;
        // The restarts double the work, and there is only one thread.
        let work = (2.0 * seconds / SECONDS_PER_WORK) as u64;
        let seconds = 2.0 * seconds * rayon::current_num_threads() as f64;
        self.job.admit(
            "a complete search",
            Cost { seconds, bytes: 0.0 },
            "it may well find a family sooner",
        )?;
        let stage = self.job.stage("searching", work.max(1));
        Ok(attempts(cover, r, u64::MAX, self.job, |work| stage.advance(work))?.flatten())
    }

    /// The union of the first cosets of a subgroup that make up an r-regular family.
    fn cosets(&self, subgroup: &StabChain, r: usize) -> Result<Vec<Perm>> {
        let size = r * self.chain.degree();
        let bytes = size as f64 * (100.0 + 12.0 * self.chain.degree() as f64);
        self.job.admit("such a family", Cost { seconds: 1e-9 * bytes, bytes }, "")?;
        let mut family = FxHashSet::default();
        for element in self.chain.elements() {
            if family.len() == size {
                break;
            }
            if !family.contains(&element) {
                for member in subgroup.elements() {
                    self.job.check()?;
                    family.insert(&member * &element);
                }
            }
        }
        Ok(family.into_iter().collect())
    }
}

/// The search for families with the identity, unless that is dead. Every family has a translate among them.
fn root(cover: &Arc<Cover>, r: usize) -> Option<FamilySearch> {
    let mut search = FamilySearch::new(cover.clone(), r).guided(r > 1);
    search.require(&[0]).then_some(search)
}

/// The answer, unless it takes more than about `budget`. A search's time varies wildly with its order, so
/// this restarts with longer and longer limits.
fn attempts(
    cover: &mut Arc<Cover>,
    r: usize,
    budget: u64,
    job: &Job,
    report: impl Fn(u64) -> Result<()>,
) -> Result<Option<Option<Vec<Perm>>>> {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    // One path from the root to a family decides every element.
    let mut limit = FIRST_WORK + 4 * (cover.elements.len() * cover.width) as u64;
    loop {
        let Some(mut search) = root(cover, r) else { return Ok(Some(None)) };
        while search.work < limit {
            let before = search.work;
            if let Some(found) = search.seek(limit.min(before + QUICK_WORK), job)? {
                return Ok(Some(found.then(|| search.family())));
            }
            report(search.work - before)?;
        }
        limit = limit.saturating_mul(2);
        if limit > budget {
            return Ok(None);
        }
        drop(search);
        Arc::make_mut(cover).shuffle(&mut rng);
    }
}
