//! The number of structures up to isomorphism.

use malachite::base::num::arithmetic::traits::Factorial;
use malachite::{Integer, Natural};

use super::Signature;
use crate::arith::partitions::{partition_estimate, partitions};
use crate::arith::weight::Weight;
use crate::error::Result;
use crate::job::{Cost, Job};

impl Signature {
    /// The weighted numbers of unlabeled structures of these sizes, which increase.
    pub fn count(&self, sizes: &[u64], job: &Job) -> Result<Vec<Weight>> {
        let seconds = sizes.iter().map(|&n| partition_estimate(n) * 1e-5).sum();
        let bytes = sizes.iter().map(|&n| self.bytes(n)).sum();
        job.admit("counting these structures", Cost { seconds, bytes }, "")?;
        sizes.iter().map(|&n| self.count_by_definition(n, job)).collect()
    }

    fn count_by_definition(&self, n: u64, job: &Job) -> Result<Weight> {
        let (order, mut sum) = (Natural::factorial(n), Weight::zero());
        for shape in partitions(n) {
            job.check()?;
            sum += self.fix(&shape, job)?.scaled(&(&order / shape.centralizer_order()).into());
        }
        let order = Integer::from(order);
        Ok(sum.map(|c| c / &order))
    }
}
