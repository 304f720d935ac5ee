//! A theory on n points: its constraints, and the tables that they force before any choice.

mod grounder;

use std::ops::RangeInclusive;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Factorial;
use rustc_hash::FxHashSet;

use self::grounder::Grounder;
use super::board::Board;
use super::constraints::{Constraints, Side};
use super::evaluate::Evaluator;
use super::layout::{Cell, Layout};
use super::theory::{Atom, Clause, Formula, Sort, Symbol, Term, Theory};
use crate::error::{Error, Result};
use crate::group::Perm;
use crate::job::{Cost, Job};
use crate::sort::SharedSort;

/// What one ground instance takes.
const INSTANCE_BYTES: f64 = 150.0;
const MAX_INSTANCES: f64 = 2e8;

/// Counts by markers have at most so many terms.
const MAX_WEIGHTS: usize = 1 << 20;

/// Which of a theory's models are wanted.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Scope {
    pub n: usize,
    /// Markers, and the exponents that they may have.
    pub quotas: Vec<(usize, RangeInclusive<u64>)>,
    pub connected: bool,
    /// Whether counts are split by the markers' exponents.
    pub weighted: bool,
}

/// The relabelings by which models are identified.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Identified {
    Never,
    ByPermutations,
    /// Also with their opposites, which must be models too.
    WithOpposites,
    /// Only the models are wanted that this permutation fixes, or if `reversed` sends to their opposites.
    ByCentralizer {
        images: Vec<u8>,
        reversed: bool,
    },
}

pub struct Problem {
    pub layout: Layout,
    pub constraints: Constraints,
    pub residue: Vec<Formula>,
    pub identified: Identified,
    /// None if the laws contradict each other at once.
    pub root: Option<Board>,
    /// Cells whose values were given, and which relabelings must keep.
    pub given: Vec<(Cell, u8)>,
    /// The first slot and the stride of each line along which an equation looks up an inner cell's value.
    /// None unless equations between points are all the constraints.
    pub lookups: Option<Vec<(u16, u16)>>,
    /// The operations whose tables are Latin squares.
    pub squares: Vec<usize>,
    pub connected: bool,
    /// The number of the theory's own symbols.
    pub parts: usize,
    /// The cells of marked relations, with what each adds to the number of a weight.
    pub marked: Vec<(Cell, usize)>,
    /// A weight's number has a digit for each marker: here are the markers and their bases, the last digit first.
    pub digits: Vec<(usize, usize)>,
}

impl Problem {
    pub fn new(theory: &Theory, scope: &Scope, identified: Identified, job: &Job) -> Result<Problem> {
        let n = scope.n;
        let (mut symbols, mut clauses) = (theory.symbols.clone(), theory.clauses.clone());
        let mut cancelling = Vec::new();
        clauses.retain(|clause| {
            let is_total = !theory.has(Sort::PartialOperation);
            let cancellation = clause.cancellation().filter(|_| is_total);
            cancelling
                .extend(cancellation.into_iter().chain(clause.implied_cancellations()).filter(|_| is_total));
            clause.symmetric_symbol().inspect(|&symbol| symbols[symbol].symmetric = true).is_none()
                && cancellation.is_none()
        });
        if let Identified::ByCentralizer { reversed, .. } = identified {
            clauses.extend((0..symbols.len()).flat_map(|symbol| equivariance(&symbols, symbol, reversed)));
            symbols.push(Symbol::new("", 1, Sort::Operation));
        }
        let layout = Layout::new(&symbols, n)?;
        let instances: f64 = clauses.iter().map(|clause| (n as f64).powi(clause.variables as i32)).sum();
        let what = format!("the instances of these laws on {n} points");
        job.admit(&what, Cost { seconds: 0.0, bytes: INSTANCE_BYTES * instances }, "")?;
        if instances + theory.residue.iter().map(|formula| formula.cost(n)).sum::<f64>() > MAX_INSTANCES {
            return Err(Error::refused(format!("{what} are too many: the limit is {MAX_INSTANCES:e}")));
        }
        // A law of symmetry leaves one cell for two tuples.
        let marked_by = |marker: usize| -> Vec<(Cell, u32)> {
            let tuples = |cell| {
                let place = layout.place(cell);
                let own = theory.symbols.get(place.symbol).filter(|own| own.mark == Some(marker))?;
                Some((
                    cell,
                    if own.symmetric == symbols[place.symbol].symmetric {
                        1
                    } else {
                        place.points.count_ones()
                    },
                ))
            };
            layout.cells().filter_map(tuples).collect()
        };
        let (mut marked, mut digits, mut weights) = (Vec::new(), Vec::<(usize, usize)>::new(), 1);
        for marker in symbols.iter().filter_map(|symbol| symbol.mark).filter(|_| scope.weighted) {
            if digits.iter().all(|digit| digit.0 != marker) {
                let cells = marked_by(marker);
                let base = 1 + cells.iter().map(|cell| cell.1 as usize).sum::<usize>();
                marked.extend(cells.into_iter().map(|(cell, tuples)| (cell, tuples as usize * weights)));
                digits.push((marker, base));
                weights *= base;
                if weights > MAX_WEIGHTS {
                    return Err(Error::refused(
                        "these markers have too many exponents together: the limit is 2^20",
                    ));
                }
            }
        }
        let mut grounder = Grounder::new(&layout, &symbols);
        let is_latin = |&symbol: &usize| {
            let cancels = [0, 1].map(|place| cancelling.contains(&(symbol, place)));
            symbols[symbol].arity == 2
                && (cancels == [true; 2] || symbols[symbol].symmetric && cancels != [false; 2])
        };
        let squares = (0..symbols.len()).filter(is_latin).collect();
        cancelling.into_iter().for_each(|(symbol, place)| grounder.add_lines(symbol, place));
        let given = grounder.give(&identified);
        scope
            .quotas
            .iter()
            .for_each(|(marker, range)| grounder.add_cardinality(marked_by(*marker), range.clone()));
        // What the short clauses settle simplifies the instances of the long ones.
        clauses.shared_sort_by_key(|clause| clause.variables);
        if n > 0 {
            clauses.iter().try_for_each(|clause| grounder.add_clause(clause, job))?;
        }
        (0..symbols.len()).for_each(|symbol| grounder.add_degrees(symbol));
        grounder.with_propagator(|propagator| propagator.propagate());
        let Grounder { constraints, board, is_consistent, .. } = grounder;
        let residue: Vec<_> = match n {
            0 => theory.laws.iter().map(|law| law.formula.clone()).collect(),
            _ => theory.residue.iter().filter(|formula| !formula.says_nonempty()).cloned().collect(),
        };
        let is_consistent =
            is_consistent && residue.iter().all(|formula| Evaluator::new(&layout, &board).may_be(formula));
        let is_equational = constraints.are_equations() && residue.is_empty() && !theory.has(Sort::Relation);
        let lookups = is_equational.then(|| lookups(&layout, &constraints));
        let (root, connected, parts) =
            (is_consistent.then_some(board), scope.connected, theory.symbols.len());
        Ok(Problem {
            layout,
            constraints,
            residue,
            identified,
            root,
            given,
            lookups,
            squares,
            connected,
            parts,
            marked,
            digits,
        })
    }

    /// The order of the group of relabelings.
    pub fn group_order(&self) -> Natural {
        let permutations = Natural::factorial(self.layout.n as u64);
        match &self.identified {
            Identified::Never => 1u32.into(),
            Identified::ByPermutations => permutations,
            Identified::WithOpposites => permutations << 1u8,
            Identified::ByCentralizer { images, .. } => {
                Perm::from_fn(images.len(), |point| images[point].into()).cycle_type().centralizer_order()
            }
        }
    }
}

/// The clauses that make the symbol after the last an isomorphism, as far as one symbol goes.
fn equivariance(symbols: &[Symbol], symbol: usize, reversed: bool) -> Vec<Clause> {
    let moved = |term| Term::Apply(symbols.len(), vec![term]);
    let arguments: Vec<_> = (0..symbols[symbol].arity).map(Term::Variable).collect();
    let mut images: Vec<_> = arguments.iter().cloned().map(moved).collect();
    if reversed {
        images.reverse();
    }
    if symbols[symbol].sort == Sort::Relation {
        let implication = |positive: bool| {
            let atoms = [Atom::Holds(symbol, arguments.clone()), Atom::Holds(symbol, images.clone())];
            Clause::new(
                atoms.into_iter().zip([positive, !positive]).map(|(atom, sign)| atom.is(sign)).collect(),
            )
        };
        return vec![implication(false), implication(true)];
    }
    let inverse = Atom::Equal(moved(Term::Apply(symbol, arguments)), Term::Apply(symbol, images));
    vec![Clause::new(vec![inverse.is(true)])]
}

fn lookups(layout: &Layout, constraints: &Constraints) -> Vec<(u16, u16)> {
    let mut lines = FxHashSet::default();
    for Side { base, strides, .. } in constraints.equations.iter().flatten().copied() {
        match strides {
            [0, 0] => {}
            [stride, 0] => drop(lines.insert((base, stride))),
            [a, b] => {
                lines.extend((0..layout.values as u16).flat_map(|x| [(base + x * a, b), (base + x * b, a)]))
            }
        }
    }
    // The last lines are the likeliest to be open.
    let mut lines: Vec<_> = lines.into_iter().collect();
    lines.shared_sort_by_key(|&(base, stride)| {
        std::cmp::Reverse((layout.cell_at[base as usize], base, stride))
    });
    lines
}
