//! The growth of a species' counts, and the mean and variance of a marker, to any precision.

use std::sync::Arc;

use malachite::Rational;
use rustc_hash::FxHashMap;

use super::calculus::{Derivation, Variable, marked_gates};
use super::compile::compile;
use super::evaluate::{Evaluator, GUARD_BITS};
use super::expansion::{Expansion, Power, Term, WHOLE, fraction};
use super::layout::Layout;
use super::network::GateId;
use super::periods::{Progression, RIVALS, Rivals};
use super::radius::{Radius, Search};
use super::real::{Function, Real};
use super::transfer::Transfer;
use super::{Failure, Outcome, refusal};
use crate::arith::ball::Ball;
use crate::error::Result;
use crate::job::Job;
use crate::species::sizes::{Sizes, UNBOUNDED};
use crate::species::system::NodeId;
use crate::species::{Species, algebra};

/// Singularities are told apart if they differ within the first of these numbers of bits that works.
const RESOLUTIONS: [u32; 3] = [20, 100, 500];
/// The numbers of Taylor coefficients that are tried, until the leading terms no longer cancel.
const DEPTHS: [u32; 4] = [2, 3, 5, 8];

/// A function of n by which a term of a mean or a variance grows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scale {
    /// n².
    Quadratic,
    /// n.
    Linear,
    /// √n.
    Sqrt,
    /// log n.
    Log,
    /// 1.
    Constant,
}

impl Scale {
    /// As in `mean_linear`.
    pub fn name(self) -> &'static str {
        match self {
            Scale::Quadratic => "quadratic",
            Scale::Linear => "linear",
            Scale::Sqrt => "sqrt",
            Scale::Log => "log",
            Scale::Constant => "constant",
        }
    }

    fn of(term: &Term) -> Option<Scale> {
        Some(match (term.power % (WHOLE / 2), term.power / (WHOLE / 2), term.logs) {
            (0, -4, 0) => Scale::Quadratic,
            (0, -2, 0) => Scale::Linear,
            (0, -1, 0) => Scale::Sqrt,
            (0, 0, 1) => Scale::Log,
            (0, 0, 0) => Scale::Constant,
            _ => return None,
        })
    }
}

/// On the `sizes`, the counts are asymptotic to `constant`·`growth`^n·n^`exponent`.
#[derive(Debug, Clone)]
pub struct Asymptotics {
    pub growth: Ball,
    pub exponent: Rational,
    pub constant: Ball,
    pub sizes: Progression,
    /// The terms of the mean that do not tend to 0. A ball that holds 0 could not be proved to be 0.
    pub mean: Vec<(Scale, Ball)>,
    /// The terms of the variance down to the first that is not 0, as far as they have a scale.
    pub variance: Vec<(Scale, Ball)>,
}

impl Asymptotics {
    /// Whether each number has this many bits: after the point if it may be 0, and else in all.
    fn is_accurate(&self, bits: u32) -> bool {
        let moments = self.mean.iter().chain(&self.variance).map(|term| &term.1);
        [&self.growth, &self.constant].into_iter().chain(moments).all(|ball| match ball.sign() {
            Some(_) => ball.radius_top() < ball.top() - i64::from(bits),
            None => ball.top() < -i64::from(bits),
        })
    }
}

impl Species {
    /// Each number is right to `bits` bits.
    pub fn asymptotics(
        &self,
        mut root: NodeId,
        labeled: bool,
        marker: Option<usize>,
        bits: u32,
        job: &Job,
    ) -> Result<Asymptotics> {
        let mut allowed = Sizes::ALL;
        while let algebra::Term::Restrict(inner, sizes) = self.algebra.terms[self.algebra.resolve(root)]
            && !self.algebra.facts[self.algebra.resolve(root)].recursive
        {
            (root, allowed) = (inner, allowed.and(sizes));
        }
        let finite = || refusal("it has finitely many structures, and so no growth");
        if allowed.is_bounded() || self.largest_size(root) != UNBOUNDED {
            return Err(finite());
        }
        let (network, root) = compile(self, root, labeled, marker, job)?;
        let sizes =
            Progression::of(&network, root, false).filter(|sizes| sizes.step > 0).ok_or_else(finite)?;
        let layout = Arc::new(Layout::plain(network)?);
        let analysis = Analysis { layout, root, sizes, has_marker: marker.is_some(), job };
        let mut found = analysis.run(bits).map_err(Failure::into_error)?;
        if allowed.alternate {
            let candidates = [sizes.residue, sizes.residue + sizes.step];
            found.sizes.residue =
                candidates.into_iter().find(|size| size % 2 == allowed.min % 2).ok_or_else(finite)?;
            found.sizes.step *= 1 + sizes.step % 2;
        }
        Ok(found)
    }
}

struct Analysis<'a> {
    layout: Arc<Layout>,
    root: GateId,
    sizes: Progression,
    has_marker: bool,
    job: &'a Job,
}

impl Analysis<'_> {
    fn run(&self, wanted: u32) -> Outcome<Asymptotics> {
        let search = Search::new(&self.layout, self.root, self.job)?;
        let stage = self.job.stage("analyzing the singularity", 2 * RESOLUTIONS.len() as u64);
        let (mut bracket, mut bracketed, mut refined) = (search.bracket(RESOLUTIONS[0])?, 0, 0);
        while let Some(resolution) = RESOLUTIONS.get(refined) {
            let bits = wanted + (wanted / 4) * refined as u32 + 3 * resolution + GUARD_BITS;
            let astray = |failure| if let Failure::Undecided = failure { Failure::Beyond } else { failure };
            match search.radius(&bracket, bits).map_err(astray).and_then(|radius| self.expand(&radius, bits))
            {
                Ok(found) if found.is_accurate(wanted) => return Ok(found),
                Ok(_) | Err(Failure::Undecided) => refined += 1,
                // Another singularity comes first, or is so near that the secant method went astray.
                Err(Failure::Beyond) => {
                    bracketed += 1;
                    refined = refined.max(bracketed);
                    bracket = search.bracket(*RESOLUTIONS.get(bracketed).ok_or(Failure::Undecided)?)?;
                }
                Err(failure) => return Err(failure),
            }
            stage.advance(1)?;
        }
        Err(Failure::Undecided)
    }

    fn expand(&self, radius: &Radius, bits: u32) -> Outcome<Asymptotics> {
        for depth in DEPTHS.into_iter().skip(self.has_marker.into()) {
            match self.at_depth(radius, depth, bits) {
                Err(Failure::Shallow) => {}
                outcome => return outcome,
            }
        }
        Err(Failure::Shallow)
    }

    fn evaluator(&self, layout: Arc<Layout>, radius: &Radius, depth: u32, bits: u32) -> Evaluator {
        let mut evaluator = Evaluator::new(layout, radius.value.clone(), depth, bits, self.job);
        evaluator.primary = Some(radius.primary);
        evaluator
    }

    /// An evaluator, and the gates that weigh each structure by the excess of its marks over μ·n, and by its square.
    /// With the μ at which the singularity moves with the marker, nothing cancels in the variance.
    fn centered(&self, radius: &Radius, depth: u32, bits: u32) -> Outcome<(Evaluator, [GateId; 2])> {
        let mut network = self.layout.network.clone();
        // The gates that show the singularity, and the power of s at which they do.
        let (probes, power) = match self.layout.recursion(radius.primary) {
            Some(own) => (own.unknowns.clone(), if own.is_linear { -WHOLE } else { WHOLE / 2 }),
            None => (network.operands(radius.primary), WHOLE),
        };
        let marked = marked_gates(&network);
        let is_marked = |id: GateId| marked.get(id).copied().unwrap_or(true);
        let (mut drift, mut variable) = (Real::whole(0), Variable::Marker);
        if marked[probes[0]] {
            let mut network = network.clone();
            let slope = Derivation::new(Variable::Marker, &is_marked).of(probes[0], &mut network);
            let mut evaluator = self.evaluator(Layout::plain(network)?.into(), radius, depth, bits);
            // x·d/dx takes c·s^p to −p·c·s^(p−1).
            let by_size = &evaluator.value(probes[0], 1)?.coefficient(power) * &Real::ratio(-power, WHOLE);
            let by_marks = evaluator.value(slope, 1)?;
            if by_marks.error <= power - WHOLE {
                return Err(Failure::Shallow);
            }
            let inverse = by_size.apply(Function::Inverse, bits).ok_or(Failure::Undecided)?;
            (drift, variable) = ((&by_marks.coefficient(power - WHOLE) * &inverse).named(), Variable::Excess);
        }
        let varies = |id: GateId| marked[probes[0]] || is_marked(id);
        let mut derivation = Derivation::new(variable, &varies);
        let first = derivation.of(self.root, &mut network);
        let second = derivation.of(first, &mut network);
        let valuations =
            probes.iter().map(|&probe| (derivation.of(probe, &mut network), power - WHOLE + 1)).collect();
        let mut evaluator = self.evaluator(Layout::new(network, drift)?.into(), radius, depth, bits);
        evaluator.valuations = valuations;
        Ok((evaluator, [first, second]))
    }

    fn at_depth(&self, radius: &Radius, depth: u32, bits: u32) -> Outcome<Asymptotics> {
        let (evaluator, moments) = match self.has_marker {
            true => self.centered(radius, depth, bits).map(|(evaluator, gates)| (evaluator, Some(gates)))?,
            false => (self.evaluator(self.layout.clone(), radius, depth, bits), None),
        };
        let (transfer, periods) = (Transfer::new(bits, self.job), FxHashMap::default());
        let mut reader = Reader { evaluator, transfer, periods, step: self.sizes.step, radius };
        reader.evaluator.value(radius.primary, 1)?;
        reader.evaluator.value(self.root, 1)?;
        let critical: Vec<_> = reader.evaluator.critical.iter().copied().collect();
        reader.periods = super::periods::periods(&self.layout, &critical, self.sizes.step)?;
        let counts = reader.coefficients(self.root, None)?;
        let first = counts.terms.first().ok_or(Failure::Shallow)?;
        if first.logs > 0 {
            return Err(Failure::Unsupported("its growth has a power of log n as a further factor"));
        }
        let mut found = Asymptotics {
            growth: radius.value.ball(bits).inverse().ok_or(Failure::Undecided)?,
            exponent: -fraction(first.power),
            constant: &first.coefficient.ball(bits) * &Ball::integer(self.sizes.step, bits),
            sizes: self.sizes,
            mean: Vec::new(),
            variance: Vec::new(),
        };
        if let Some([first_moment, second_moment]) = moments {
            let inverse = counts.inverse(bits)?;
            let excess = &reader.coefficients(first_moment, Some(first.power))? * &inverse;
            let mean = &excess + &Expansion::term(reader.evaluator.layout.drift.clone(), -WHOLE, 0);
            found.mean = reader.terms(&mean, false)?;
            let squares = &reader.coefficients(second_moment, Some(Power::MIN))? * &inverse;
            found.variance = match reader.terms(&(&squares - &(&excess * &excess)), true) {
                Err(Failure::Shallow) if depth == DEPTHS[2] || depth == DEPTHS[3] => Vec::new(),
                terms => terms?,
            };
        }
        Ok(found)
    }
}

/// Reads off the growth of gates' coefficients.
struct Reader<'a> {
    evaluator: Evaluator,
    transfer: Transfer,
    periods: FxHashMap<GateId, u64>,
    step: u64,
    radius: &'a Radius,
}

impl Reader<'_> {
    /// The expansion in 1/n. The other singularities must not reach the power `needed`, or else its first term.
    fn coefficients(&mut self, id: GateId, needed: Option<Power>) -> Outcome<Expansion> {
        let mut singular = self.evaluator.value(id, 1)?;
        singular.terms.retain(|term| term.logs > 0 || term.power < 0 || term.power % WHOLE != 0);
        let cancelled =
            singular.terms.iter().take_while(|term| self.evaluator.prover.is_zero(&term.coefficient));
        singular.terms.drain(..cancelled.count());
        let mut expansion = self.transfer.coefficients(&singular)?;
        if needed.is_none() {
            expansion = self.evaluator.prover.settled(expansion)?;
            expansion.terms.first().ok_or(Failure::Shallow)?;
        }
        let mut rivals = Rivals::new(&mut self.evaluator, &self.periods, self.radius.value.is_one());
        match rivals.error(id, self.step)? {
            Some(error) if error <= needed.unwrap_or(expansion.valuation()) => Err(RIVALS),
            Some(error) => Ok(expansion.truncated(error)),
            None => Ok(expansion),
        }
    }

    /// The terms that do not tend to 0, or those down to the `leading` one.
    fn terms(&mut self, expansion: &Expansion, leading: bool) -> Outcome<Vec<(Scale, Ball)>> {
        let mut terms = Vec::new();
        for term in expansion.terms.iter().take_while(|term| term.power <= 0) {
            let is_seen = term.coefficient.sign().is_some();
            match Scale::of(term) {
                _ if self.evaluator.prover.is_zero(&term.coefficient) => {}
                Some(scale) => terms.push((scale, term.coefficient.ball(self.evaluator.bits))),
                None if leading => return Ok(terms),
                None if is_seen => {
                    return Err(Failure::Unsupported(
                        "the marker's mean has a term that grows like none of n, √n, log n and 1",
                    ));
                }
                None => return Err(Failure::Undecided),
            }
            if leading && is_seen {
                return Ok(terms);
            }
        }
        if expansion.error > 0 { Ok(terms) } else { Err(Failure::Shallow) }
    }
}
