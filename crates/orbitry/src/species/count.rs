//! Counting a species by the cheapest exact reading: straight from cycle types, or as a series.

use std::ops::RangeInclusive;

use malachite::{Integer, Natural};

use super::algebra::{Id, Term};
use super::circuit::{Circuit, compile};
use super::series::Solver;
use super::system::{Node, NodeId};
use super::{Species, fix};
use crate::arith::simd::Simd;
use crate::arith::weight::{Monomial, Weight, unsaturated};
use crate::error::Result;
use crate::job::Job;

/// Sums and restrictions are looked through this many terms deep and wide, for a count without series.
const DIRECT_REACH: usize = 8;

/// What is asked of each size.
#[derive(Clone, Copy, Default)]
pub struct Wanted<'a> {
    pub labeled: bool,
    /// With it, the counts need only be congruent to the true ones.
    pub modulus: Option<&'a Natural>,
    /// Whether a term that the modulus divides must still be there.
    pub keeps_support: bool,
    /// The exponents of the first markers. The others have any.
    pub exponents: &'a [RangeInclusive<u64>],
}

impl Species {
    /// The node's counts of the given sizes. With a modulus they need only be congruent to the true ones.
    pub fn count(
        &self,
        node: NodeId,
        sizes: RangeInclusive<u64>,
        labeled: bool,
        modulus: Option<&Natural>,
        job: &Job,
    ) -> Result<Vec<Weight>> {
        self.count_within(node, sizes, Wanted { labeled, modulus, ..Wanted::default() }, job)
    }

    /// As [`Species::count`], but only the terms that are wanted.
    pub fn count_within(
        &self,
        node: NodeId,
        sizes: RangeInclusive<u64>,
        wanted: Wanted<'_>,
        job: &Job,
    ) -> Result<Vec<Weight>> {
        let Wanted { labeled, modulus, keeps_support, exponents } = wanted;
        let is_narrowed = exponents.iter().any(|range| *range != (0..=u64::MAX));
        let all_sizes = || sizes.clone().collect::<Vec<_>>();
        let mut counts = match (&self.algebra.terms[self.algebra.resolve(node)], exponents) {
            (Term::Structure(signature), _)
                if let Some(modulus) = modulus.filter(|_| labeled && !keeps_support)
                    && let Some(counts) = sizes
                        .clone()
                        .map(|n| signature.labeled_modulo(n, modulus).map(Weight::constant))
                        .collect() =>
            {
                counts
            }
            (Term::Structure(signature), [range]) if is_narrowed && signature.is_marked() => sizes
                .clone()
                .map(|n| signature.count_between(n, range, labeled, job))
                .collect::<Result<_>>()?,
            _ if self.is_direct(node, labeled, DIRECT_REACH) => {
                self.count_directly(node, &all_sizes(), labeled, job)?
            }
            _ if !labeled
                && !is_narrowed
                && modulus.is_none()
                && let Some(counts) = self.count_sets_by_components(node, &sizes, job)? =>
            {
                counts
            }
            _ => {
                let solver = Solver { modulus, keeps_support, ..self.solver() };
                let counts = match self.circuit(&[node], &sizes, labeled, job)? {
                    (_, None) => Some(Vec::new()),
                    (circuit, Some(sizes)) => solver.counts_within(circuit, sizes, exponents, job)?,
                };
                counts.map_or_else(|| fix::counts(&self.algebra, node, &all_sizes(), labeled, job), Ok)?
            }
        };
        counts.resize(sizes.count(), Weight::zero());
        if is_narrowed {
            let is_wanted = |term: &(Monomial, Integer)| {
                (0..).zip(exponents).all(|(i, range)| range.contains(&term.0.exponent(i)))
            };
            counts = counts.into_iter().map(|count| count.into_terms().filter(is_wanted).collect()).collect();
        }
        Ok(counts)
    }

    /// For each node, its counts of the sizes 0 to n.
    pub fn series(&self, nodes: &[NodeId], n: u64, labeled: bool, job: &Job) -> Result<Vec<Vec<Weight>>> {
        let Some(mut outputs) = self.by_series(nodes, &(0..=n), labeled, Ok, job)? else {
            return nodes.iter().map(|&node| self.count(node, 0..=n, labeled, None, job)).collect();
        };
        outputs.iter_mut().for_each(|counts| counts.resize(n as usize + 1, Weight::zero()));
        Ok(outputs)
    }

    /// For each size, the sums over the node's structures of a marker's exponent to the powers 0, 1 and 2.
    pub fn moments(
        &self,
        node: NodeId,
        sizes: RangeInclusive<u64>,
        labeled: bool,
        marker: usize,
        job: &Job,
    ) -> Result<Vec<[Integer; 3]>> {
        if !self.is_direct(node, labeled, DIRECT_REACH)
            && let Some(outputs) =
                self.by_series(&[node], &sizes, labeled, |circuit| circuit.moments(marker), job)?
        {
            return Ok((0..sizes.count())
                .map(|i| [0, 1, 2].map(|power| outputs[power].get(i).map_or(0.into(), Weight::total)))
                .collect());
        }
        let moments = |weight: &Weight| -> Result<[Integer; 3]> {
            let mut sums = [0; 3].map(Integer::from);
            for (monomial, count) in weight.terms() {
                let exponent = u128::from(unsaturated(monomial.exponent(marker))?);
                for (sum, power) in sums.iter_mut().zip([1, exponent, exponent * exponent]) {
                    *sum += count * Integer::from(power);
                }
            }
            Ok(sums)
        };
        self.count(node, sizes, labeled, None, job)?.iter().map(moments).collect()
    }

    /// The outputs of the nodes' circuit after `rewrite`. They stop where all further counts are zero.
    fn by_series(
        &self,
        nodes: &[NodeId],
        sizes: &RangeInclusive<u64>,
        labeled: bool,
        rewrite: impl FnOnce(Circuit) -> Result<Circuit>,
        job: &Job,
    ) -> Result<Option<Vec<Vec<Weight>>>> {
        let (circuit, sizes) = self.circuit(nodes, sizes, labeled, job)?;
        let circuit = rewrite(circuit)?;
        match sizes {
            Some(sizes) => self.solver().counts(&circuit, sizes, job),
            None => Ok(Some(vec![Vec::new(); circuit.outputs.len()])),
        }
    }

    /// The nodes' circuit, and the sizes up to the last that may have structures, if any does.
    fn circuit(
        &self,
        nodes: &[NodeId],
        sizes: &RangeInclusive<u64>,
        labeled: bool,
        job: &Job,
    ) -> Result<(Circuit, Option<RangeInclusive<usize>>)> {
        let last = nodes.iter().map(|&node| self.largest_size(node)).max().unwrap_or(0).min(*sizes.end());
        let wanted = *sizes.start() <= last;
        let circuit = compile(&self.algebra, nodes, if wanted { last } else { 0 }, labeled, job)?;
        Ok((circuit, wanted.then_some(*sizes.start() as usize..=last as usize)))
    }

    fn solver(&self) -> Solver<'static> {
        Solver {
            markers: self.system.markers.len(),
            modulus: None,
            keeps_support: false,
            seed: self.seed(),
            simd: Simd::best(),
            by_primes: None,
        }
    }

    /// A hash of the program's numbers.
    fn seed(&self) -> u64 {
        let mut hasher = crc32fast::Hasher::new();
        for node in &self.system.nodes {
            if let Node::Number(number) = node {
                number.limbs().for_each(|limb| hasher.update(&limb.to_le_bytes()));
            }
        }
        hasher.finalize().into()
    }

    /// Whether each size of the term is counted by itself, so that the smaller ones would be wasted.
    fn is_direct(&self, id: Id, labeled: bool, reach: usize) -> bool {
        let id = self.algebra.resolve(id);
        let facts = &self.algebra.facts[id];
        match self.algebra.terms[id] {
            _ if facts.recursive => facts.tangled,
            Term::Linear(_, ref terms) => {
                terms.len() <= reach && terms.iter().all(|term| self.is_direct(term.1, labeled, reach / 2))
            }
            Term::Restrict(inner, _) => reach > 0 && self.is_direct(inner, labeled, reach - 1),
            Term::Primitive(_, sizes) => !labeled || sizes.min == sizes.max,
            Term::Derivative(_, expansion) => expansion.is_none(),
            Term::Cartesian(..) => !labeled && self.algebra.colored(id).is_none(),
            Term::Atom | Term::Group(_) | Term::Structure(_) | Term::Functorial(..) => true,
            Term::Product(..) | Term::Compose(..) | Term::Arithmetic(..) => false,
        }
    }

    fn count_directly(&self, id: Id, sizes: &[u64], labeled: bool, job: &Job) -> Result<Vec<Weight>> {
        let id = self.algebra.resolve(id);
        let counts = match self.algebra.terms[id] {
            _ if self.algebra.facts[id].recursive => fix::counts(&self.algebra, id, sizes, labeled, job),
            Term::Linear(ref constant, ref terms) => {
                let mut sums: Vec<Weight> =
                    sizes.iter().map(|&n| if n == 0 { constant.clone() } else { Weight::zero() }).collect();
                for (factor, term) in terms {
                    sums.iter_mut()
                        .zip(self.count_directly(*term, sizes, labeled, job)?)
                        .for_each(|(sum, count)| *sum += factor * &count);
                }
                Ok(sums)
            }
            Term::Restrict(inner, allowed) => {
                let kept: Vec<u64> = sizes.iter().copied().filter(|&n| allowed.contains(n)).collect();
                let mut counts = self.count_directly(inner, &kept, labeled, job)?.into_iter();
                let count =
                    |&n: &u64| allowed.contains(n).then(|| counts.next()).flatten().unwrap_or_default();
                Ok(sizes.iter().map(count).collect())
            }
            _ => fix::counts(&self.algebra, id, sizes, labeled, job),
        };
        counts.map_err(|error| error.at(self.algebra.spans[id]))
    }
}
