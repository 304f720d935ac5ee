//! Ranking and unranking: positions of necklaces and bracelets, without listing them.

mod bracelets;
mod cyclic;
mod degree;
mod necklaces;
mod paths;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::DivRem;
use malachite::base::num::basic::traits::{One, Zero};

pub use self::cyclic::CyclicWords;
pub use self::degree::{Degree, MAX_FIXED, Row};
use crate::error::{Error, Result};
use crate::job::Job;

/// A search for one position that is not forced gives up after this many steps.
pub const MAX_STEPS: u64 = 1_000_000;

/// Refuses to go on with a search whose end is not in sight, unless the job is forced.
pub fn give_up(job: &Job, reason: String) -> Result<()> {
    let refusal = Error::refused(reason).help("try a smaller size; --force goes on as long as it takes");
    if job.is_forced() { Ok(()) } else { Err(refusal) }
}

/// The error for structures that do not add up to their count.
pub fn miscounted() -> Error {
    Error::system("the structures of this family do not match their count, which is a fault in orbitry")
}

/// 1 if something holds, else 0.
pub fn one_if(holds: bool) -> Natural {
    if holds { Natural::ONE } else { Natural::ZERO }
}

/// Takes the last digit off a number, in this base.
#[inline]
pub fn pop_digit(number: &mut Natural, base: &Natural) -> Natural {
    if *base == 1u32 {
        return Natural::ZERO;
    }
    let (rest, digit) = std::mem::take(number).div_rem(base);
    *number = rest;
    digit
}
