//! Unlabeled sets by their number of components.
//!
//! Set(C) is Set(C[..d])·Set(C[d+1..]). The second factor has at most n/(d + 1) components, so its marker takes that
//! few values. The first is a product of 1/(1 − u^k·x^s) over the small components, each of which is one pass of
//! additions.

use std::ops::RangeInclusive;

use malachite::Integer;

use super::Species;
use super::sizes::Sizes;
use super::system::{Node, NodeId, Primitive};
use crate::arith::weight::{Monomial, Weight};
use crate::error::Result;
use crate::job::{Cost, Job, parallel};

/// A shorter series is quick anyway.
const LEAST_SIZE: u64 = 64;
/// The largest size of a small component, and exponent of its marker.
const MOST_SMALL: u64 = 31;
/// A pass for a component of size s makes about n²/2s additions. The passes pay while Σ 1/s is below n over this, as
/// for mappings of size 1000.
const SIZE_PER_PASS: f64 = 25.0;

impl Species {
    /// The unlabeled counts of a set of components that each have the same power of the one marker, if the node is one.
    pub(super) fn count_sets_by_components(
        &self,
        mut node: NodeId,
        sizes: &RangeInclusive<u64>,
        job: &Job,
    ) -> Result<Option<Vec<Weight>>> {
        // A term that the algebra has added, such as a part of a derivative, has no node.
        while let Some(&Node::Named(_, body)) = self.system.nodes.get(node) {
            node = body;
        }
        let (Some(Node::Compose(outer, inner)), n) = (self.system.nodes.get(node), *sizes.end()) else {
            return Ok(None);
        };
        let is_set = matches!(self.system.nodes[*outer], Node::Primitive(Primitive::Set, Sizes::ALL));
        let facts = &self.algebra.facts[node];
        // Stored units are those of the whole series.
        if !is_set
            || self.system.markers.len() != 1
            || n < LEAST_SIZE
            || facts.recursive
            || facts.costly
            || job.is_recorded()
        {
            return Ok(None);
        }
        let (mut passes, mut power, mut work) = (Vec::new(), None, 0.0);
        for (size, weight) in (1..).zip(self.count(*inner, 1..=MOST_SMALL, false, None, &job.inner())?) {
            let count = match weight.terms() {
                [] => 0,
                [(monomial, count)] if *power.get_or_insert(monomial.exponent(0)) == monomial.exponent(0) => {
                    u32::try_from(count).unwrap_or(u32::MAX)
                }
                _ => return Ok(None),
            };
            work += f64::from(count) / f64::from(size);
            if work > n as f64 / SIZE_PER_PASS {
                break;
            }
            passes.push(count);
        }
        let Some(power) =
            power.filter(|power| (1..=MOST_SMALL).contains(power) && passes.iter().any(|&count| count > 0))
        else {
            return Ok(None);
        };
        let entries = (n as f64).powi(2) * power as f64 / 2.0;
        if job.admit("", Cost { seconds: 0.0, bytes: entries * (300.0 + n as f64 / 4.0) }, "").is_err() {
            return Ok(None);
        }
        let (mut system, span) = (self.system.clone(), self.system.spans[node]);
        let large = system.add(Node::Restrict(*inner, Sizes::at_least(passes.len() as u64 + 1)), span);
        let root = system.add(Node::Compose(*outer, large), span);
        let rest = Species::new(system)?.series(&[root], n, false, job)?.swap_remove(0);
        let Some(mut rows) =
            rest.into_iter().map(|weight| dense(weight, n * power)).collect::<Option<Vec<_>>>()
        else {
            return Ok(None);
        };
        for (size, &count) in passes.iter().enumerate().rev() {
            add_components(&mut rows, size + 1, power as usize, count, job)?;
        }
        let sparse =
            |row: Vec<Integer>| (0..).zip(row).map(|(k, count)| (Monomial::of(0, k), count)).collect();
        Ok(Some(rows.into_iter().skip(*sizes.start() as usize).map(sparse).collect()))
    }
}

/// The coefficients, unless the degree is over `most`.
fn dense(weight: Weight, most: u64) -> Option<Vec<Integer>> {
    let mut row = Vec::new();
    for (monomial, count) in weight.into_terms() {
        row.resize(Some(monomial.exponent(0)).filter(|&k| k <= most)? as usize, Integer::default());
        row.push(count);
    }
    Some(row)
}

/// Divides by (1 − u^`power`·x^`size`)^`count`. That is so many running sums along each diagonal, which fits the cache.
fn add_components(rows: &mut [Vec<Integer>], size: usize, power: usize, count: u32, job: &Job) -> Result<()> {
    let mut chains: Vec<Vec<&mut Vec<Integer>>> = (0..size).map(|_| Vec::new()).collect();
    rows.iter_mut().enumerate().for_each(|(n, row)| chains[n % size].push(row));
    parallel::consume(chains, |mut chain| {
        for next in 1..chain.len() {
            let len = chain[next].len().max(chain[next - 1].len() + power);
            chain[next].resize(len, Integer::default());
        }
        let mut sums = vec![Integer::default(); count as usize];
        for first in 0..chain.len() {
            let reached = first.checked_sub(1).map_or(0..0, |before| power..power + chain[before].len());
            for start in (0..chain[first].len()).filter(|start| !reached.contains(start)) {
                job.check()?;
                sums.fill(Integer::default());
                for (row, k) in chain[first..].iter_mut().zip((start..).step_by(power)) {
                    let last = sums.iter_mut().fold(&row[k], |term, sum| {
                        *sum += term;
                        sum
                    });
                    row[k] = last.clone();
                }
            }
        }
        Ok(())
    })
}
