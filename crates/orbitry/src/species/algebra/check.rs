//! What each operation requires of its operands.

use super::{Algebra, Id, Term};
use crate::arith::weight::Weight;
use crate::error::{Error, Result};
use crate::species::sizes::UNBOUNDED;
use crate::species::system::{Node, System};

impl Algebra {
    /// Checks a term whose operands have their facts. `open` tells the terms of its own recursion.
    pub(super) fn check_term(&self, id: Id, open: &dyn Fn(Id) -> bool) -> Result<()> {
        let (message, help, place) = match self.terms[id] {
            Term::Compose(outer, inner)
                if self.facts[inner].has_empty()
                    && (open(outer) || self.facts[outer].largest == UNBOUNDED) =>
            {
                (
                    "the inner species has structures of size 0, and the outer one takes any number of them, so there \
                 would be infinitely many structures",
                    "leave out the empty structures, as in `Set(G[1..])`, or bound the outer species, as in `Set[..5](G)`",
                    id,
                )
            }
            Term::Functorial(outer, _) if open(outer) => (
                "a recursion through the left side of `@` is not well-founded, as it may need structures of any size",
                "define the left side without this species",
                id,
            ),
            Term::Functorial(_, inner) if self.facts[inner].marked => (
                "the right side of `@` has a marker, but its structures serve as plain atoms",
                "put the marker on the left side, as in `(Set*Set(Mark(u)*X)) @ G`",
                inner,
            ),
            Term::Arithmetic(a, b) if self.facts[a].has_empty() || self.facts[b].has_empty() => (
                "a factor of an arithmetic product has structures of size 0",
                "leave out the empty structures, as in `Set[1..]`",
                if self.facts[a].has_empty() { a } else { b },
            ),
            _ => return Ok(()),
        };
        Err(Error::input(message).at(self.spans[place]).help(help))
    }

    /// Checks the operations that became recursions.
    pub(super) fn check_operands(&self, system: &System) -> Result<()> {
        for (id, node) in system.nodes.iter().enumerate() {
            let is_unit = |weight: Weight| weight == Weight::one() || weight == -Weight::one();
            let (message, help) = match *node {
                Node::Connected(whole) if self.facts[whole].constant != Some(Weight::one()) => (
                    "`Connected` needs exactly one structure of size 0, the empty set of components",
                    "write `Connected(1 + F[1..])`",
                ),
                Node::Inverse(function) if self.facts[function].has_empty() => {
                    ("`Inverse` needs a species without structures of size 0", "write `Inverse(F[1..])`")
                }
                Node::Inverse(function) if !is_unit(self.exactly(function, 1)?) => (
                    "`Inverse` needs exactly one structure of size 1, without a marker",
                    "the species must begin as `X + …` or `-X + …`",
                ),
                _ => continue,
            };
            return Err(Error::input(message).at(self.spans[id]).help(help));
        }
        Ok(())
    }
}
