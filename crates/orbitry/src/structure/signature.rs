//! What a structure consists of, and which options go together.

use std::sync::Arc;

use super::orbits::Cells;
use crate::arith::weight::Monomial;
use crate::error::{Error, Result};
use crate::laws::Models;

/// The most arguments of an operation or a relation.
pub const MAX_ARITY: u64 = 1_000_000;
/// The most tuples of a relation that may repeat them.
pub(super) const MAX_REPEATS: u64 = 10_000_000;

/// An option of `Op` or `Rel`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flag {
    Commutative,
    Idempotent,
    Partial,
    Unital,
    Symmetric,
    Irreflexive,
    Reflexive,
    Antisymmetric,
    Tournament,
    Multi,
}

impl Flag {
    pub const OF_OPERATIONS: [Flag; 4] = [Flag::Commutative, Flag::Idempotent, Flag::Partial, Flag::Unital];
    pub const OF_RELATIONS: [Flag; 6] = [
        Flag::Symmetric,
        Flag::Irreflexive,
        Flag::Reflexive,
        Flag::Antisymmetric,
        Flag::Tournament,
        Flag::Multi,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Flag::Commutative => "commutative",
            Flag::Idempotent => "idempotent",
            Flag::Partial => "partial",
            Flag::Unital => "unital",
            Flag::Symmetric => "symmetric",
            Flag::Irreflexive => "irreflexive",
            Flag::Reflexive => "reflexive",
            Flag::Antisymmetric => "antisymmetric",
            Flag::Tournament => "tournament",
            Flag::Multi => "multi",
        }
    }

    /// Refuses an arity that this option has no meaning for.
    pub fn check_arity(self, arity: u64) -> Result<()> {
        let needed = match self {
            Flag::Unital | Flag::Reflexive | Flag::Antisymmetric | Flag::Tournament if arity != 2 => "2",
            Flag::Idempotent | Flag::Multi if arity == 0 => "1 or more",
            _ => return Ok(()),
        };
        Err(Error::input(format!("`{}` needs arity {needed}, and the arity here is {arity}", self.name())))
    }
}

/// Which tuples with a repeated entry a relation holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Loops {
    Any,
    None,
    All,
}

/// How many of (x, y) and (y, x) a binary relation holds, for x ≠ y.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Arrows {
    Any,
    AtMostOne,
    One,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Operation { idempotent: bool, partial: bool, unital: bool },
    Relation { loops: Loops, arrows: Arrows, mark: Option<usize> },
}

/// One operation or relation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Part {
    pub(super) arity: u64,
    /// Whether the order of the arguments is immaterial. It always is below arity 2.
    pub(super) symmetric: bool,
    pub(super) kind: Kind,
    /// Whether a tuple may hold several times.
    pub(super) multi: bool,
    /// The most free tuples that a structure has with this part's marker, in all its parts together.
    pub(super) bound: Option<u64>,
}

impl Part {
    /// An operation with options from [`Flag::OF_OPERATIONS`].
    pub fn operation(arity: u64, flags: &[Flag]) -> Result<Part> {
        check_arity(arity, flags)?;
        let has = |flag| flags.contains(&flag);
        let kind = Kind::Operation {
            idempotent: has(Flag::Idempotent),
            partial: has(Flag::Partial),
            unital: has(Flag::Unital),
        };
        Ok(Part { arity, symmetric: arity < 2 || has(Flag::Commutative), kind, multi: false, bound: None })
    }

    /// A relation with options from [`Flag::OF_RELATIONS`], whose tuples each weigh the marker `mark`.
    pub fn relation(arity: u64, flags: &[Flag], mark: Option<usize>) -> Result<Part> {
        check_arity(arity, flags)?;
        let has = |flag| flags.contains(&flag);
        const MULTI_OPTIONS: &str = "`multi` goes with `symmetric` and `irreflexive`";
        let contradictions = [
            (Flag::Reflexive, Flag::Irreflexive, "leave out both to allow any loops"),
            (Flag::Symmetric, Flag::Tournament, "a tournament holds just one of (x, y) and (y, x)"),
            (Flag::Symmetric, Flag::Antisymmetric, "a relation that holds only loops is `Rel(1)`"),
            (Flag::Multi, Flag::Reflexive, MULTI_OPTIONS),
            (Flag::Multi, Flag::Antisymmetric, MULTI_OPTIONS),
            (Flag::Multi, Flag::Tournament, MULTI_OPTIONS),
        ];
        if let Some((a, b, help)) = contradictions.into_iter().find(|&(a, b, _)| has(a) && has(b)) {
            return Err(Error::input(format!("`{}` contradicts `{}`", a.name(), b.name())).help(help));
        }
        let loops = match (has(Flag::Reflexive), has(Flag::Irreflexive) || has(Flag::Tournament)) {
            (true, _) => Loops::All,
            (false, true) if arity >= 2 => Loops::None,
            (false, _) => Loops::Any,
        };
        let arrows = match (has(Flag::Tournament), has(Flag::Antisymmetric)) {
            (true, _) => Arrows::One,
            (false, true) => Arrows::AtMostOne,
            (false, false) => Arrows::Any,
        };
        let (kind, multi) = (Kind::Relation { loops, arrows, mark }, has(Flag::Multi));
        if multi && mark.is_none() {
            return Err(Error::input("`multi` needs a marker, as there are infinitely many such relations")
                .help("add `mark=e`, and choose the number of tuples with `--where e=…`"));
        }
        // Until a question sets the bound, any will do to check the program.
        Ok(Part {
            arity,
            symmetric: arity < 2 || has(Flag::Symmetric),
            kind,
            multi,
            bound: multi.then_some(1),
        })
    }

    /// The argument lists whose values are not prescribed, apart from those that hold a unit.
    pub(super) fn cells(&self) -> Cells {
        let distinct = matches!(self.kind, Kind::Relation { loops: Loops::None | Loops::All, .. });
        Cells { arity: self.arity, ordered: !self.symmetric, distinct }
    }

    pub(super) fn is_relation(&self) -> bool {
        matches!(self.kind, Kind::Relation { .. })
    }

    pub(super) fn mark(&self) -> Option<usize> {
        match self.kind {
            Kind::Relation { mark, .. } => mark,
            Kind::Operation { .. } => None,
        }
    }

    /// The fewest tuples that a relation on n points holds, and how many more it may hold.
    pub(super) fn tuples(&self, n: u64) -> (f64, f64) {
        let Kind::Relation { loops, arrows, .. } = self.kind else { return (0.0, 0.0) };
        let (points, pairs) = (n as f64, n as f64 * n.saturating_sub(1) as f64 / 2.0);
        let loops_if = |wanted| if loops == wanted { points } else { 0.0 };
        match arrows {
            _ if self.multi && self.cells().estimate(n) > 0.0 => (0.0, self.bound.unwrap_or(0) as f64),
            Arrows::Any => (loops_if(Loops::All), self.cells().estimate(n)),
            Arrows::AtMostOne => (loops_if(Loops::All), pairs + loops_if(Loops::Any)),
            Arrows::One => (loops_if(Loops::All) + pairs, 0.0),
        }
    }

    fn bits(&self, n: u64) -> f64 {
        let pairs = n as f64 * n.saturating_sub(1) as f64 / 2.0;
        match self.kind {
            Kind::Operation { idempotent, partial, unital } => {
                let points = n.saturating_sub(unital.into());
                let diagonal = if idempotent { points as f64 } else { 0.0 };
                let per_cell = (n as f64 + f64::from(partial)).max(1.0).log2();
                (self.cells().estimate(points) - diagonal + f64::from(unital)) * per_cell
            }
            Kind::Relation { .. } if let Some(tuples) = self.bound.filter(|_| self.multi) => {
                let (cells, tuples) = (self.cells().estimate(n), tuples as f64);
                cells.min(tuples) * (cells + tuples + 1.0).log2()
            }
            Kind::Relation { arrows: Arrows::Any, .. } => self.cells().estimate(n),
            Kind::Relation { arrows: Arrows::AtMostOne, .. } => self.tuples(n).1 + pairs * 1.5f64.log2(),
            Kind::Relation { arrows: Arrows::One, .. } => pairs,
        }
    }
}

fn check_arity(arity: u64, flags: &[Flag]) -> Result<()> {
    if arity > MAX_ARITY {
        return Err(Error::refused(format!("the arity {arity} is too large: the limit is {MAX_ARITY}")));
    }
    flags.iter().try_for_each(|flag| flag.check_arity(arity))
}

/// The species of sets that carry the given parts.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Signature {
    pub(super) parts: Vec<Part>,
    /// Whether a structure is identified with its opposite, and the two can differ.
    pub(super) opposite: bool,
    /// The parts' symbols, as far as they have any.
    pub(super) names: Vec<String>,
    /// Only their models are structures.
    pub(super) laws: Option<Arc<Models>>,
}

impl Signature {
    /// With `opposite`, a labeled structure is an unordered pair of a structure and its opposite, in which
    /// every part reads its arguments backwards.
    pub fn new(parts: Vec<Part>, opposite: bool) -> Signature {
        let opposite = opposite && parts.iter().any(|part| !part.symmetric);
        Signature { parts, opposite, names: Vec::new(), laws: None }
    }

    /// An estimate of log₂ of the number of labeled structures on n points. It may be infinite.
    pub fn bits(&self, n: u64) -> f64 {
        self.parts.iter().map(|part| part.bits(n)).sum()
    }

    /// Whether a structure is identified with its opposite, from which it may differ.
    pub fn is_up_to_opposite(&self) -> bool {
        self.opposite
    }

    pub fn has_laws(&self) -> bool {
        self.laws.is_some()
    }

    /// Whether there are no parts.
    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    pub fn is_marked(&self) -> bool {
        self.parts.iter().any(|part| part.mark().is_some())
    }

    /// Whether every part is a set of tuples, without repeats.
    pub(super) fn is_relational(&self) -> bool {
        self.parts.iter().all(|part| part.is_relation() && !part.multi)
    }

    /// The markers of the parts that repeat tuples. A question must bound each.
    pub fn repeated_markers(&self) -> impl Iterator<Item = usize> {
        self.parts.iter().filter(|part| part.multi).filter_map(Part::mark)
    }

    /// Only the structures with at most so many free tuples of each marker that has a bound. Up to those
    /// exponents, every species made from them has the same counts.
    pub fn bounded(&self, bounds: &[Option<u64>]) -> Result<Signature> {
        let mut signature = self.clone();
        for part in signature.parts.iter_mut().filter(|_| self.laws.is_none()) {
            part.bound = part.mark().and_then(|marker| bounds[marker]).or(part.bound);
            if part.multi && part.bound > Some(MAX_REPEATS) {
                return Err(Error::refused(format!(
                    "a relation with `multi` is limited to {MAX_REPEATS} tuples"
                )));
            }
        }
        Ok(signature)
    }

    /// This signature with every marker set to 1, but for these and those of repeated tuples.
    pub(super) fn with_marks(&self, kept: &[usize]) -> Signature {
        let mut signature = self.clone();
        for part in &mut signature.parts {
            if let Kind::Relation { mark, .. } = &mut part.kind {
                *mark = mark.filter(|marker| part.multi || kept.contains(marker));
                part.bound = part.bound.filter(|_| mark.is_some());
            }
        }
        signature
    }

    /// Whether the symmetries include the reversal of arguments: `[false]` or `[false, true]`.
    pub(super) fn reversals(&self) -> &'static [bool] {
        if self.opposite { &[false, true] } else { &[false] }
    }

    /// The weight of the tuples that every structure on n points holds as many of.
    pub(super) fn least_weight(&self, n: u64) -> Monomial {
        let weights = self.parts.iter().filter_map(|p| Some(Monomial::of(p.mark()?, p.tuples(n).0 as u64)));
        weights.fold(Monomial::default(), |product, weight| product.times(&weight))
    }
}
