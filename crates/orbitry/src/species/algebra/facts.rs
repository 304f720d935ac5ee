//! What can be said of a term before any of its counts is computed.

use super::{Algebra, Id, Term};
use crate::arith::cycle_type::CycleType;
use crate::arith::weight::Weight;
use crate::error::{Error, Result};
use crate::job::Job;
use crate::species::fix::FixCounter;
use crate::species::sizes::{Sizes, UNBOUNDED};
use crate::species::system::Primitive;

/// Up to this size there are so few cycle types that every species counts as sparse.
const SMALL_SIZE: u64 = 6;
/// The most bits that the weight of size 0 may take. It is computed while a program is read.
const MAX_CONSTANT_BITS: f64 = 1e8;
/// The same for a product of weights with markers, in bits summed over the pairs of terms.
const MAX_CONSTANT_WORK: f64 = 1e10;

/// The permutations that can fix a structure, from the fewest to the most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub enum Symmetry {
    /// Only the identity.
    #[default]
    Rigid,
    /// Only those whose cycles have one length.
    Rotation,
    /// Those of a short list of types, which `FixCounter::index` makes.
    Sparse,
    Any,
}

/// The default describes the species 0, from which a recursion is iterated.
#[derive(Debug, Clone, PartialEq)]
pub struct Facts {
    /// The weight of size 0. It is unknown only while a recursion through derivatives is analyzed.
    pub constant: Option<Weight>,
    /// A lower bound on the positive sizes.
    pub least_positive: u64,
    /// An upper bound on the sizes.
    pub largest: u64,
    pub symmetry: Symmetry,
    pub marked: bool,
    /// The c for which the term is Set(c·X), whose fixed points have a closed form.
    pub colors: Option<Weight>,
    /// The term depends on itself.
    pub recursive: bool,
    /// The term depends on itself through an operation that only cycle indices can follow.
    pub tangled: bool,
    /// Some part of the term is counted by a sum over cycle types.
    pub costly: bool,
    /// Counting fixed points means going over the subsets of a permutation's cycles.
    pub splits: bool,
}

impl Default for Facts {
    fn default() -> Facts {
        Facts {
            constant: Some(Weight::zero()),
            least_positive: UNBOUNDED,
            largest: 0,
            symmetry: Symmetry::Rigid,
            marked: false,
            colors: None,
            recursive: false,
            tangled: false,
            costly: false,
            splits: false,
        }
    }
}

impl Facts {
    /// Whether there may be structures of size 0.
    pub fn has_empty(&self) -> bool {
        !self.constant.as_ref().is_some_and(Weight::is_zero)
    }

    /// A lower bound on the sizes.
    pub fn least(&self) -> u64 {
        if self.has_empty() { 0 } else { self.least_positive }
    }

    /// Whether there may be structures of this size.
    pub fn allows(&self, size: u64) -> bool {
        if size == 0 { self.has_empty() } else { (self.least_positive..=self.largest).contains(&size) }
    }

    /// Whether every structure is a single atom, with some weight.
    pub fn is_atomic(&self) -> bool {
        !self.has_empty() && self.largest <= 1
    }
}

fn product(a: &Weight, b: &Weight) -> Result<Weight> {
    let (pairs, bits) = ((a.terms().len() * b.terms().len()) as f64, a.bits() + b.bits());
    if bits > MAX_CONSTANT_BITS || pairs * (bits + 1000.0) > MAX_CONSTANT_WORK {
        return Err(Error::refused("the weight of the structures of size 0 is too large here"));
    }
    Ok(a * b)
}

impl Algebra {
    /// The facts of a term, from those of its operands. `open` tells the terms of a recursion that is being
    /// iterated, whose counts cannot be asked for yet.
    pub(super) fn infer(&self, id: Id, open: &dyn Fn(Id) -> bool) -> Result<Facts> {
        let operands = self.terms[id].operands();
        let any = |flag: fn(&Facts) -> bool| operands.iter().any(|&operand| flag(&self.facts[operand]));
        let (mut least_positive, mut largest) = self.positive_sizes(id);
        if least_positive > largest {
            (least_positive, largest) = (UNBOUNDED, 0);
        }
        let mut facts = Facts {
            constant: self.constant(id, open).map_err(|error| error.at(self.spans[id]))?,
            least_positive,
            largest,
            symmetry: self.symmetry(id),
            marked: any(|facts| facts.marked),
            colors: None,
            costly: any(|facts| facts.costly),
            splits: any(|facts| facts.splits),
            ..self.facts[id].clone()
        };
        if largest <= SMALL_SIZE {
            facts.symmetry =
                facts.symmetry.min(if largest <= 1 { Symmetry::Rigid } else { Symmetry::Sparse });
        }
        let colors = |id: Id| self.facts[id].colors.clone();
        match self.terms[id] {
            Term::Linear(ref constant, ref terms) => {
                facts.marked |=
                    !constant.is_constant() || terms.iter().any(|(factor, _)| !factor.is_constant());
                if let [(factor, only)] = &terms[..] {
                    facts.colors = colors(*only).filter(|_| constant.is_zero() && *factor == Weight::one());
                }
            }
            Term::Primitive(Primitive::Set, Sizes::ALL) => facts.colors = Some(Weight::one()),
            Term::Product(a, b) => {
                facts.colors = colors(a).zip(colors(b)).map(|(a, b)| a + b);
                let wide =
                    |id: Id| self.facts[id].largest > SMALL_SIZE && self.facts[id].symmetry == Symmetry::Any;
                facts.splits |= facts.colors.is_none() && wide(a) && wide(b);
            }
            Term::Compose(outer, inner) => {
                if let Some(outer) = colors(outer).filter(|_| self.facts[inner].is_atomic() && !open(inner)) {
                    facts.colors = Some(product(&outer, &self.exactly(inner, 1)?)?);
                }
                facts.splits |= !self.facts[inner].is_atomic();
            }
            Term::Structure(ref signature) => (facts.marked, facts.costly) = (signature.is_marked(), true),
            Term::Cartesian(..) | Term::Functorial(..) => facts.costly = true,
            _ => {}
        }
        facts.costly |= facts.tangled;
        Ok(facts)
    }

    /// The labeled count of a small size, of a term whose analysis is done.
    pub(super) fn exactly(&self, id: Id, size: u64) -> Result<Weight> {
        FixCounter::while_reading(self, &Job::new()).fix(id, &CycleType::identity(size))
    }

    fn constant(&self, id: Id, open: &dyn Fn(Id) -> bool) -> Result<Option<Weight>> {
        let of = |id: Id| self.facts[id].constant.as_ref();
        let is_zero = |id: Id| !self.facts[id].has_empty();
        let by_counting =
            || FixCounter::while_reading(self, &Job::new()).fix_by_rule(id, &CycleType::default());
        Ok(match self.terms[id] {
            Term::Linear(ref constant, ref terms) => {
                let mut sum = constant.terms().to_vec();
                for (factor, term) in terms {
                    let Some(term) = of(*term) else { return Ok(None) };
                    sum.extend(product(factor, term)?.into_terms());
                }
                Some(sum.into_iter().collect())
            }
            Term::Atom | Term::Arithmetic(..) | Term::Group(_) => Some(Weight::zero()),
            Term::Primitive(_, sizes) => Some(Weight::constant(u32::from(sizes.contains(0)))),
            Term::Product(a, b) | Term::Cartesian(a, b) if is_zero(a) || is_zero(b) => Some(Weight::zero()),
            Term::Product(a, b) | Term::Cartesian(a, b) => {
                of(a).zip(of(b)).map(|(a, b)| product(a, b)).transpose()?
            }
            Term::Restrict(inner, sizes) if sizes.contains(0) => of(inner).cloned(),
            Term::Restrict(..) => Some(Weight::zero()),
            Term::Compose(outer, inner) if is_zero(inner) => of(outer).cloned(),
            Term::Compose(outer, inner)
                if open(outer) || of(inner).is_none() || self.facts[outer].largest == UNBOUNDED =>
            {
                None
            }
            Term::Derivative(inner, _) if !self.facts[inner].allows(1) => Some(Weight::zero()),
            Term::Derivative(inner, _) if open(inner) => None,
            Term::Functorial(outer, inner) if open(outer) || of(inner).is_none() => None,
            Term::Functorial(outer, inner) if is_zero(inner) => of(outer).cloned(),
            Term::Compose(..) | Term::Derivative(..) | Term::Functorial(..) | Term::Structure(_) => {
                Some(by_counting()?)
            }
        })
    }

    /// Bounds on the least positive size and on the largest size.
    fn positive_sizes(&self, id: Id) -> (u64, u64) {
        let bounds = |id: Id| (self.facts[id].least_positive, self.facts[id].largest);
        let within =
            |sizes: Sizes, (least, largest): (u64, u64)| match sizes.and(Sizes::range(least, largest)) {
                sizes if sizes.is_empty() => (UNBOUNDED, 0),
                sizes => (sizes.min, sizes.max),
            };
        match self.terms[id] {
            Term::Linear(_, ref terms) => terms
                .iter()
                .map(|term| bounds(term.1))
                .fold((UNBOUNDED, 0), |a, b| (a.0.min(b.0), a.1.max(b.1))),
            Term::Atom => (1, 1),
            Term::Primitive(_, sizes) => within(sizes, (1, UNBOUNDED)),
            Term::Group(ref group) => (group.degree(), group.degree()),
            Term::Structure(_) | Term::Functorial(..) => (1, UNBOUNDED),
            Term::Restrict(inner, sizes) => within(sizes, bounds(inner)),
            Term::Product(a, b) => {
                let (a, b) = (&self.facts[a], &self.facts[b]);
                let least = a
                    .least_positive
                    .saturating_add(b.least())
                    .min(a.least().saturating_add(b.least_positive));
                (least, a.largest.saturating_add(b.largest))
            }
            Term::Compose(outer, inner) => {
                let (outer, inner) = (&self.facts[outer], &self.facts[inner]);
                let filled = if inner.has_empty() { 1 } else { outer.least_positive };
                (inner.least_positive.saturating_mul(filled), outer.largest.saturating_mul(inner.largest))
            }
            Term::Derivative(inner, _) => {
                let less_one = |size: u64| if size == UNBOUNDED { size } else { size.saturating_sub(1) };
                (less_one(bounds(inner).0).max(1), less_one(bounds(inner).1))
            }
            Term::Cartesian(a, b) => (bounds(a).0.max(bounds(b).0), bounds(a).1.min(bounds(b).1)),
            Term::Arithmetic(a, b) => {
                (bounds(a).0.saturating_mul(bounds(b).0), bounds(a).1.saturating_mul(bounds(b).1))
            }
        }
    }

    fn symmetry(&self, id: Id) -> Symmetry {
        let of = |id: Id| self.facts[id].symmetry;
        let rigid_or =
            |a: Id, b: Id, other| if of(a).max(of(b)) == Symmetry::Rigid { Symmetry::Rigid } else { other };
        match self.terms[id] {
            Term::Linear(_, ref terms) => terms.iter().map(|term| of(term.1)).max().unwrap_or_default(),
            Term::Atom | Term::Primitive(Primitive::Seq, _) => Symmetry::Rigid,
            Term::Primitive(Primitive::Cyc, _) => Symmetry::Rotation,
            Term::Primitive(Primitive::Bracelet | Primitive::Chain, _) | Term::Group(_) => Symmetry::Sparse,
            Term::Primitive(..) | Term::Structure(_) | Term::Functorial(..) => Symmetry::Any,
            Term::Restrict(inner, _) => of(inner),
            Term::Derivative(inner, _) if of(inner) == Symmetry::Rotation => Symmetry::Rigid,
            Term::Derivative(inner, _) => of(inner),
            Term::Cartesian(a, b) => of(a).min(of(b)),
            Term::Product(a, b) if self.facts[a].largest == 0 || self.facts[b].largest == 0 => {
                of(a).max(of(b))
            }
            Term::Product(a, b) => rigid_or(a, b, of(a).max(of(b)).max(Symmetry::Sparse)),
            Term::Compose(outer, inner) if self.facts[inner].is_atomic() => of(outer),
            Term::Compose(outer, inner)
                if of(inner) == Symmetry::Rigid && of(outer) <= Symmetry::Rotation =>
            {
                of(outer)
            }
            Term::Compose(..) => Symmetry::Any,
            Term::Arithmetic(a, b) => rigid_or(a, b, Symmetry::Any),
        }
    }
}
