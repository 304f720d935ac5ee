//! Species read as analytic functions, with every error bounded.
//!
//! | Module | Job |
//! | --- | --- |
//! | `real`, `expansion`, `prover` | numbers, expansions at a point, and proofs that a number is 0 |
//! | `network`, `operators`, `compile`, `calculus`, `layout` | generating functions as gates |
//! | `evaluate`, `solve` | their values and expansions: the oracle of the Boltzmann samplers too |
//! | `radius`, `periods`, `residues` | the dominant singularities |
//! | `transfer`, `asymptotics` | from those to the coefficients |

mod asymptotics;
mod calculus;
mod compile;
mod evaluate;
mod expansion;
mod layout;
mod network;
mod operators;
mod periods;
mod prover;
mod radius;
mod real;
mod residues;
mod solve;
#[cfg(test)]
mod tests;
mod transfer;

use std::fmt::Display;

pub use self::asymptotics::Scale;
pub use self::evaluate::{Evaluator, GUARD_BITS};
pub use self::layout::Layout;
pub use self::network::{GateId, Network, ONE, Weights, X, ZERO};
pub use self::operators::Filling;
pub use self::periods::Progression;
use crate::error::Error;

/// Why an evaluation has no result.
#[derive(Debug)]
pub enum Failure {
    /// The point lies past a singularity.
    Beyond,
    /// A number could neither be told from 0 nor be proved to be 0.
    Undecided,
    /// All terms of an expansion have cancelled.
    Shallow,
    Unsupported(&'static str),
    Stopped(Error),
}

pub type Outcome<T> = Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Stopped(error)
    }
}

impl Failure {
    pub fn into_error(self) -> Error {
        refusal(match self {
            Failure::Beyond | Failure::Undecided => {
                "two singularities seem to coincide, or two terms to cancel, but that could not be proved"
            }
            Failure::Shallow => {
                "the leading terms at its first singularity cancel, as far as they were followed"
            }
            Failure::Unsupported(reason) => reason,
            Failure::Stopped(error) => return error,
        })
    }
}

fn refusal(reason: impl Display) -> Error {
    Error::refused(format!("no asymptotic formula is derived for this species: {reason}"))
}
