//! A small group with all its elements numbered.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Group, Perm};
use crate::error::Result;
use crate::job::Budget;

/// The elements, the identity first. One is known by the images of the base, so a product is found without
/// being written out.
pub struct ElementTable {
    pub elements: Vec<Perm>,
    base: Vec<u32>,
    numbers: FxHashMap<SmallVec<[u32; 8]>, u32>,
}

impl ElementTable {
    pub fn new(group: &Group, budget: &Budget<'_>) -> Result<ElementTable> {
        let (job, degree) = (budget.job, group.explicit_degree()? as f64);
        let order = group.order_bits(job)?.exp2();
        budget.admit(
            "this group's elements",
            order * (8.0 + degree / 30.0),
            order * (120.0 + 4.0 * degree),
        )?;
        let chain = group.chain(job)?;
        let base: Vec<u32> = chain.levels().iter().map(|level| level.base()).collect();
        let elements: Vec<Perm> = chain.elements().map(|g| job.check().map(|()| g)).collect::<Result<_>>()?;
        let numbers =
            elements.iter().map(|g| base.iter().map(|&point| g.image(point)).collect()).zip(0..).collect();
        Ok(ElementTable { elements, base, numbers })
    }

    /// The number of the product of these members of the group.
    pub fn number(&self, factors: &[&Perm]) -> u32 {
        let image = |&point: &u32| factors.iter().fold(point, |point, factor| factor.image(point));
        self.numbers[&self.base.iter().map(image).collect::<SmallVec<[u32; 8]>>()]
    }

    /// The numbers of g, g², …, up to the identity.
    pub fn powers(&self, g: &Perm) -> Vec<u32> {
        let next = |&power: &u32| (power != 0).then(|| self.number(&[&self.elements[power as usize], g]));
        std::iter::successors(Some(self.number(&[g])), next).collect()
    }
}
