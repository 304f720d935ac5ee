//! Dixon and Wilf's sampler: a symmetry drawn in proportion to the structures that it fixes, and then one of
//! those, lies in every class equally often.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{DivExact, Factorial};
use malachite::base::num::basic::traits::{One, Zero};

use crate::arith::weight::Monomial;
use crate::combinat::partition_walk::Walk;
use crate::error::Result;
use crate::group::Perm;
use crate::job::{Cost, Job};
use crate::listing::Random;
use crate::structure::dense::Layout;
use crate::structure::fix::Product;
use crate::structure::{Signature, sweep};

/// Cycle types are kept ready until the others have less than 2^-RARE of the weight, or there are so many.
const RARE: u64 = 24;
const MAX_KEPT: usize = 20_000;
/// From this size on, a bound takes the place of the sum over all cycle types, where there is one.
const BOUNDED_SIZE: u64 = 40;

/// The symmetries of the labeled structures, weighted by how many of those they fix.
pub(in crate::structure) struct Symmetries {
    /// Has only the markers whose exponent is fixed.
    signature: Signature,
    /// Ends with the coefficient that is wanted.
    layout: Layout,
    order: Natural,
    /// The first types and whether they reverse, each with the sum of the weights up to its own.
    kept: Vec<(Walk, bool, Natural)>,
    rest: Option<Walk>,
    /// The sum of all the weights, or slightly more.
    pub bound: Natural,
}

impl Symmetries {
    /// For the structures that have so many free tuples of each marker in `quotas`, which there is room for.
    pub fn new(
        signature: &Signature,
        n: u64,
        quotas: &[(usize, u64)],
        labeled: bool,
        job: &Job,
    ) -> Result<Self> {
        let signature = signature.with_marks(&quotas.iter().map(|quota| quota.0).collect::<Vec<_>>());
        let mut layout = Layout::new(&signature, n);
        let position: f64 = quotas.iter().map(|&(marker, k)| layout.stride(marker) as f64 * k as f64).sum();
        let bytes = (position + 1.0) * (signature.bits(n) / 4.0 + 64.0);
        job.admit("drawing a structure of this weight", Cost { seconds: 0.0, bytes }, "")?;
        layout.limit = position as usize + 1;
        let (order, rest) = (Natural::factorial(n), Some(Walk::identity(n)));
        let mut this = Symmetries { signature, layout, order, kept: Vec::new(), rest, bound: Natural::ZERO };
        this.keep_next(job)?;
        if labeled {
            (this.rest, this.bound) = (None, this.kept_weight().clone());
        } else if let Some(moved) = this.negligible_support(n) {
            let fixed_points = |walk: &Walk| walk.cycles().iter().find(|c| c.0 == 1).map_or(0, |c| c.1);
            while this.rest.as_ref().is_some_and(|walk| n - fixed_points(walk) < moved) {
                this.keep_next(job)?;
            }
            this.bound = this.kept_weight() + (&this.kept[0].2 >> 60u32) + Natural::ONE;
        } else {
            let classes =
                this.classes(n, quotas, job).map_err(|error| error.within("sampling needs the count"))?;
            this.bound = (classes * &this.order) << u8::from(this.signature.opposite);
            let enough = &this.bound - (&this.bound >> RARE);
            while this.rest.is_some() && this.kept.len() < MAX_KEPT && *this.kept_weight() < enough {
                this.keep_next(job)?;
            }
        }
        Ok(this)
    }

    fn classes(&self, n: u64, quotas: &[(usize, u64)], job: &Job) -> Result<Natural> {
        let counts = if quotas.is_empty() {
            self.signature.count(&[n], &job.inner())?
        } else {
            sweep::count(&self.signature, &[n], self.layout.limit, &job.inner())?
        };
        let least = self.signature.least_weight(n);
        let wanted = quotas.iter().fold(least, |weight, &(marker, k)| weight.times(&Monomial::of(marker, k)));
        let term = counts[0].terms().iter().find(|term| term.0 == wanted);
        Ok(term.map_or(Natural::ZERO, |term| term.1.unsigned_abs_ref().clone()))
    }

    /// A number s such that the permutations that move s points or more, and all the reversals, together
    /// weigh less than 2^-60 of the identity.
    ///
    /// Take a part of arity k from 2 to n/2. A permutation that moves i points moves at least
    /// i·C(n − 3, k − 1)/k ≥ i(n − 3)/2 of its free cells, and every two moved cells cost a factor of at least
    /// 2, while there are at most n^i such permutations. If the part is not symmetric, a reversal likewise
    /// loses a factor of 2^((C(n − 1, 2) − n)/2), which from n = 40 on is over 2^64·n!.
    fn negligible_support(&self, n: u64) -> Option<u64> {
        let Signature { parts, opposite, .. } = &self.signature;
        let rigid =
            parts.iter().any(|part| (2..=n / 2).contains(&part.arity) && !(*opposite && part.symmetric));
        (n >= BOUNDED_SIZE && rigid && !self.signature.is_marked())
            .then(|| 64u64.div_ceil((n - 3) / 4 - u64::from(n.ilog2() + 1)))
    }

    fn kept_weight(&self) -> &Natural {
        &self.kept[self.kept.len() - 1].2
    }

    fn keep_next(&mut self, job: &Job) -> Result<()> {
        let Some(mut walk) = self.rest.take() else { return Ok(()) };
        for &reversed in self.signature.reversals() {
            let before = self.kept.last().map_or(Natural::ZERO, |last| last.2.clone());
            let sum = before + self.weight(&walk, reversed, job)?;
            self.kept.push((walk.clone(), reversed, sum));
        }
        self.rest = walk.advance().then_some(walk);
        Ok(())
    }

    /// The number of symmetries of one type, times the structures that each fixes.
    fn weight(&self, walk: &Walk, reversed: bool, job: &Job) -> Result<Natural> {
        job.check()?;
        let mut factors = Vec::new();
        self.signature.factors(walk.cycles(), reversed, &mut factors);
        let Some(product) = Product::new(&factors, &self.layout) else { return Ok(Natural::ZERO) };
        Ok(product.coefficient(self.layout.limit - 1, job)?
            * (&self.order).div_exact(walk.centralizer_order()))
    }

    /// A permutation of a random type, and whether it comes with the reversal. The bound must be positive.
    pub fn draw(&self, random: &mut Random, job: &Job) -> Result<(Perm, bool)> {
        loop {
            let mut point = random.natural_below(&self.bound);
            if let Some((walk, reversed, _)) =
                self.kept.get(self.kept.partition_point(|kept| kept.2 <= point))
            {
                return Ok((permutation(walk), *reversed));
            }
            point -= self.kept_weight();
            let mut rest = self.rest.clone();
            while let Some(mut walk) = rest {
                for &reversed in self.signature.reversals() {
                    let weight = self.weight(&walk, reversed, job)?;
                    if point < weight {
                        return Ok((permutation(&walk), reversed));
                    }
                    point -= weight;
                }
                rest = walk.advance().then_some(walk);
            }
        }
    }
}

fn permutation(walk: &Walk) -> Perm {
    let mut images = Vec::new();
    for &(length, count) in walk.cycles() {
        for _ in 0..count {
            let start = images.len();
            images.extend((start + 1..start + length as usize).chain([start]));
        }
    }
    Perm::from_fn(images.len(), |point| images[point])
}
