//! The solution of a recursion y = H(y) at a point, and its expansion there.
//!
//! H is increasing and convex. So Newton's iteration from 0 rises to the least solution (Pivoteau, Salvy and Soria,
//! *Algorithms for combinatorial structures*), which is the only one at which the pivots of I − J are positive. At the
//! singularity the last pivot is 0.

use rustc_hash::FxHashMap;

use super::evaluate::Evaluator;
use super::expansion::{Expansion, Power, Term, WHOLE};
use super::layout::Recursion;
use super::network::{Gate, GateId};
use super::real::{Function, Real};
use super::{Failure, Outcome};
use crate::arith::ball::Ball;
use crate::arith::number::gcd;

/// The steps of Newton's iteration that bring it near a double root, where each gains one bit.
const APPROACH_STEPS: u32 = 40;

/// The equations `matrix`·step = `residual`.
#[derive(Clone)]
struct Linearized {
    matrix: Vec<Vec<Expansion>>,
    residual: Vec<Expansion>,
}

impl Linearized {
    /// Gauss's elimination of all unknowns but the last. Their pivots are replaced by the inverses.
    fn eliminated(mut self, bits: u32) -> Outcome<Linearized> {
        let size = self.matrix.len();
        for k in 0..size - 1 {
            let pivot = &self.matrix[k][k];
            if pivot.valuation() != 0 || !pivot.constant().ball(bits).is_positive() {
                return Err(Failure::Beyond);
            }
            self.matrix[k][k] = pivot.inverse(bits)?;
            for i in k + 1..size {
                let factor = &self.matrix[i][k] * &self.matrix[k][k];
                for j in k + 1..size {
                    self.matrix[i][j] = &self.matrix[i][j] - &(&factor * &self.matrix[k][j]);
                }
                self.residual[i] = &self.residual[i] - &(&factor * &self.residual[k]);
            }
        }
        Ok(self)
    }

    /// The last pivot and the last residual.
    fn last(&self) -> (&Expansion, &Expansion) {
        let last = self.matrix.len() - 1;
        (&self.matrix[last][last], &self.residual[last])
    }

    /// After the elimination, the solution with this last entry.
    fn substituted(&self, last: Expansion) -> Vec<Expansion> {
        let mut solution = vec![last; self.matrix.len()];
        for (k, row) in self.matrix.iter().enumerate().rev().skip(1) {
            let rest = (k + 1..row.len())
                .fold(self.residual[k].clone(), |rest, j| &rest - &(&row[j] * &solution[j]));
            solution[k] = &rest * &row[k];
        }
        solution
    }

    fn solved(self, bits: u32) -> Outcome<Vec<Expansion>> {
        let system = self.eliminated(bits)?;
        let (pivot, residual) = system.last();
        if !pivot.constant().ball(bits).is_positive() {
            return Err(Failure::Beyond);
        }
        Ok(system.substituted(residual * &pivot.inverse(bits)?))
    }
}

/// A recursion with the values of its inputs.
struct Equations<'a> {
    recursion: &'a Recursion,
    values: FxHashMap<GateId, Expansion>,
}

impl<'a> Equations<'a> {
    fn new(recursion: &'a Recursion, inputs: impl Iterator<Item = Expansion>) -> Equations<'a> {
        Equations { recursion, values: recursion.inputs.iter().copied().zip(inputs).collect() }
    }

    /// I − J(y) and H(y) − y.
    fn at(&mut self, y: &[Expansion], evaluator: &mut Evaluator) -> Outcome<Linearized> {
        let Recursion { unknowns, definitions, jacobian, inner, .. } = self.recursion;
        evaluator.job.check()?;
        self.values.extend(unknowns.iter().copied().zip(y.iter().cloned()));
        for &id in inner {
            let operands: Vec<_> =
                evaluator.layout.network.operands(id).iter().map(|id| &self.values[id]).collect();
            let value = evaluator.apply(id, &operands, false)?;
            self.values.insert(id, value);
        }
        let row = |(i, row): (usize, &Vec<GateId>)| {
            row.iter()
                .enumerate()
                .map(|(j, id)| &Expansion::whole((i == j).into()) - &self.values[id])
                .collect()
        };
        let residual = definitions.iter().zip(y).map(|(id, y)| &self.values[id] - y).collect();
        Ok(Linearized { matrix: jacobian.iter().enumerate().map(row).collect(), residual })
    }

    /// At the `summit`, the last equation is replaced by that of a double root: the last pivot is 0.
    fn near(&mut self, y: &[Ball], summit: bool, evaluator: &mut Evaluator) -> Outcome<Linearized> {
        let y: Vec<Expansion> = y.iter().map(|ball| Real::from(ball.clone()).into()).collect();
        let (mut system, last) = (self.at(&y, evaluator)?, y.len() - 1);
        for j in (0..y.len()).filter(|_| summit) {
            let mut moved = y.clone();
            moved[j] = Expansion::taylor(vec![y[j].constant(), Real::whole(1)]);
            let pivot = self.at(&moved, evaluator)?.eliminated(evaluator.bits)?.last().0.clone();
            system.matrix[last][j] = (-&pivot.coefficient(WHOLE)).into();
            system.residual[last] = pivot.constant().into();
        }
        Ok(system)
    }

    /// Newton's iteration, and then its interval form: if the step for the Jacobian matrices of a whole box stays in
    /// that box, it holds the one solution there. After a failure, `y` is the last point that had a step.
    fn newton(
        &mut self,
        y: &mut Vec<Ball>,
        summit: bool,
        steps: u32,
        evaluator: &mut Evaluator,
    ) -> Outcome<Vec<Ball>> {
        let bits = evaluator.bits;
        let solved = |system: Linearized| -> Outcome<Vec<Ball>> {
            Ok(system.solved(bits)?.iter().map(|entry| entry.constant().ball(bits)).collect())
        };
        let mut point = y.clone();
        for _ in 0..steps {
            let system = self.near(&point, summit, evaluator)?;
            let step = solved(system.clone())?;
            y.clone_from(&point);
            let is_noise = step.iter().all(|step| step.sign().is_none());
            let is_small = |(step, y): (&Ball, &Ball)| {
                step.sign().is_none() || step.top() < y.top() - i64::from(bits) / 2
            };
            let mut reach = step.clone();
            for _ in 0..if step.iter().zip(&point).all(is_small) { 4 } else { 0 } {
                let radii: Vec<i64> = reach.iter().map(|step| step.top() + 1).collect();
                let around: Vec<_> =
                    point.iter().zip(&radii).map(|(y, &e)| y + &Ball::error(e, bits)).collect();
                let matrix = self.near(&around, summit, evaluator)?.matrix;
                reach = solved(Linearized { matrix, residual: system.residual.clone() })?;
                if reach.iter().zip(&radii).all(|(step, &e)| step.top() <= e) {
                    return Ok(point.iter().zip(&reach).map(|(y, step)| y + step).collect());
                }
            }
            if is_noise {
                break;
            }
            point = point.iter().zip(&step).map(|(y, step)| (y + step).midpoint()).collect();
        }
        Err(Failure::Undecided)
    }

    /// The y at which the last pivot is 0 and all equations but the last hold.
    fn summit(&mut self, evaluator: &mut Evaluator) -> Outcome<Vec<Ball>> {
        let mut y = vec![Ball::integer(0, evaluator.bits); self.recursion.unknowns.len()];
        if let Err(Failure::Stopped(error)) = self.newton(&mut y, false, APPROACH_STEPS, evaluator) {
            return Err(error.into());
        }
        self.newton(&mut y, true, APPROACH_STEPS, evaluator)
    }
}

impl Evaluator {
    fn inputs(&mut self, recursion: &Recursion, level: u64) -> Outcome<Vec<Expansion>> {
        recursion.inputs.iter().map(|&input| self.value(input, level)).collect()
    }

    fn without_formulas<'a>(&self, recursion: &'a Recursion, inputs: &[Expansion]) -> Equations<'a> {
        Equations::new(
            recursion,
            inputs.iter().map(|input| Real::from(input.constant().ball(self.bits)).into()),
        )
    }

    /// A function of x that rises through 0 at the singularity of a geometric series or a recursion.
    pub fn excess(&mut self, id: GateId) -> Outcome<Real> {
        let layout = self.layout.clone();
        let Some(recursion) = layout.recursion(id) else {
            return Ok(&self.value(layout.network.operands(id)[0], 1)?.constant() - &Real::whole(1));
        };
        let inputs = self.inputs(recursion, 1)?;
        if recursion.is_linear {
            let origin = vec![Expansion::whole(0); recursion.unknowns.len()];
            let system = Equations::new(recursion, inputs.into_iter()).at(&origin, self)?;
            return Ok(-&system.eliminated(self.bits)?.last().0.constant());
        }
        Ok(self.at_summit(recursion, &inputs)?.1)
    }

    /// The summit, and by how much H exceeds it in the last equation.
    fn at_summit(&mut self, recursion: &Recursion, inputs: &[Expansion]) -> Outcome<(Vec<Expansion>, Real)> {
        let y = self.without_formulas(recursion, inputs).summit(self)?;
        let y: Vec<Expansion> = y.into_iter().map(|ball| Real::from(ball).named().into()).collect();
        let mut system =
            Equations::new(recursion, inputs.iter().map(|input| input.constant().into())).at(&y, self)?;
        self.prover.assume(&system.clone().eliminated(self.bits)?.last().0.constant());
        let excess = system.residual.remove(y.len() - 1).constant();
        system.residual.iter().for_each(|residual| self.prover.assume(&residual.constant()));
        Ok((y, excess))
    }

    /// The values of the unknowns.
    pub fn solve(&mut self, recursion: &Recursion, level: u64) -> Outcome<Vec<Expansion>> {
        let (name, size) = (recursion.unknowns[0], recursion.unknowns.len());
        let mut inputs = self.inputs(recursion, level)?;
        let mut is_singular = self.primary == Some(name) && level == 1;
        if recursion.is_linear {
            is_singular |= self.is_derived_from_singular(name, level)?;
            let origin = vec![Expansion::whole(0); size];
            let system =
                Equations::new(recursion, inputs.into_iter()).at(&origin, self)?.eliminated(self.bits)?;
            let (pivot, residual) = system.last();
            return Ok(system.substituted(residual * &self.invert(name, pivot.clone(), is_singular)?));
        }
        for input in &mut inputs {
            while let Some(first) = input.terms.first().filter(|first| first.is_infinite()) {
                if !self.prover.is_zero(&first.coefficient) {
                    return Err(Failure::Beyond);
                }
                input.terms.remove(0);
            }
            if input.error <= 0 {
                return Err(Failure::Shallow);
            }
        }
        if !is_singular {
            let (mut y, steps) = (vec![Ball::integer(0, self.bits); size], APPROACH_STEPS + self.bits / 2);
            match self.without_formulas(recursion, &inputs).newton(&mut y, false, steps, self) {
                Ok(y) => return self.regular(recursion, inputs, y, level),
                Err(Failure::Beyond | Failure::Undecided) if self.is_tracked(level) => {}
                Err(failure) => return Err(failure),
            }
        }
        let (y, excess) = self.at_summit(recursion, &inputs)?;
        if is_singular {
            self.prover.assume(&excess);
        } else if !self.prover.is_zero(&excess) {
            return Err(if excess.ball(self.bits).is_positive() {
                Failure::Beyond
            } else {
                Failure::Undecided
            });
        }
        self.critical.insert(name);
        self.square_root(recursion, inputs, y)
    }

    fn is_derived_from_singular(&mut self, id: GateId, level: u64) -> Outcome<bool> {
        let layout = self.layout.clone();
        let Gate::Unknown(index) = layout.network.gates[id] else { return Ok(false) };
        let origin =
            layout.network.unknowns[index].antiderivative.and_then(|origin| layout.recursion(origin));
        let Some(origin) = origin.filter(|_| self.is_tracked(level)) else { return Ok(false) };
        self.value(origin.unknowns[0], level)?;
        Ok(self.critical.contains(&origin.unknowns[0]))
    }

    /// The expansion of a simple root.
    fn regular(
        &mut self,
        recursion: &Recursion,
        inputs: Vec<Expansion>,
        y: Vec<Ball>,
        level: u64,
    ) -> Outcome<Vec<Expansion>> {
        let mut y: Vec<Expansion> = y.into_iter().map(|ball| Real::from(ball).into()).collect();
        if self.is_tracked(level) {
            y = y.into_iter().map(Expansion::named).collect();
            let system =
                Equations::new(recursion, inputs.iter().map(|input| input.constant().into())).at(&y, self)?;
            system.residual.iter().for_each(|residual| self.prover.assume(&residual.constant()));
        }
        if inputs.iter().all(Expansion::is_exact) {
            return Ok(y);
        }
        let first_change = inputs.iter().map(|input| input.clone().starting_at(1).valuation()).min();
        self.lift(recursion, inputs, y, first_change.unwrap_or(WHOLE), 0)
    }

    /// The expansion of a double root τ. If the inputs fall like s^γ, it begins τ − a·v·s^(γ/2), where v spans the
    /// kernel of I − J (Flajolet and Sedgewick, *Analytic Combinatorics*, VII.6).
    fn square_root(
        &mut self,
        recursion: &Recursion,
        mut inputs: Vec<Expansion>,
        tau: Vec<Expansion>,
    ) -> Outcome<Vec<Expansion>> {
        for input in &mut inputs {
            *input =
                &Expansion::from(input.constant()) + &self.prover.settled(input.clone().starting_at(1))?;
        }
        let changes: Vec<&Term> =
            inputs.iter().flat_map(|input| &input.terms).filter(|term| term.power > 0).collect();
        let gamma = changes.iter().map(|term| term.power).min().ok_or(Failure::Shallow)?;
        if gamma % 2 == 1 || changes.iter().any(|term| term.logs > 0) {
            return Err(Failure::Unsupported("its singularities are nested too deeply"));
        }
        let spacing = changes.iter().fold(gamma as u64 / 2, |spacing, term| gcd(spacing, term.power as u64));
        let mut fixed = Equations::new(recursion, inputs.iter().map(|input| input.constant().into()));
        let (matrix, bits) = (fixed.at(&tau, self)?.matrix, self.bits);
        let reduced = |residual| Linearized { matrix: matrix.clone(), residual }.eliminated(bits);
        let kernel = reduced(vec![Expansion::whole(0); tau.len()])?.substituted(Expansion::whole(1));
        let moved =
            |by: Expansion| tau.iter().zip(&kernel).map(|(tau, v)| tau + &(v * &by)).collect::<Vec<_>>();
        let along = fixed.at(&moved(Expansion::taylor([0, 1, 0].map(Real::whole).into())), self)?;
        let curvature = reduced(along.residual)?.last().1.coefficient(2 * WHOLE);
        let fallen = Equations::new(recursion, inputs.iter().cloned()).at(&tau, self)?;
        let fall = -&reduced(fallen.residual)?.last().1.coefficient(gamma);
        let square = curvature.apply(Function::Inverse, bits).map(|inverse| &inverse * &fall);
        let a = square.and_then(|square| square.apply(Function::Sqrt, bits)).ok_or(Failure::Undecided)?;
        let start = moved(Expansion::term(-&a, gamma / 2, 0));
        self.lift(recursion, inputs, start, gamma / 2 + spacing as Power, gamma / 2)
    }

    /// Newton's iteration on expansions. y is right below the power `accuracy`, and the last pivot begins at the
    /// power `flatness`.
    fn lift(
        &mut self,
        recursion: &Recursion,
        inputs: Vec<Expansion>,
        mut y: Vec<Expansion>,
        mut accuracy: Power,
        flatness: Power,
    ) -> Outcome<Vec<Expansion>> {
        let limit = inputs.iter().map(|input| input.error).min().unwrap_or(WHOLE);
        let mut equations = Equations::new(recursion, inputs.into_iter());
        while accuracy < limit - flatness {
            let goal = (2 * accuracy - flatness).min(limit - flatness);
            let trial: Vec<_> = y.iter().map(|y| y.clone().truncated(goal + flatness)).collect();
            let mut system = equations.at(&trial, self)?;
            system.residual =
                system.residual.into_iter().map(|residual| residual.starting_at(accuracy)).collect();
            let system = system.eliminated(self.bits)?;
            let (pivot, residual) = system.last();
            let residual = residual.clone().starting_at(accuracy + flatness);
            let step =
                system.substituted(&residual * &pivot.clone().starting_at(flatness).inverse(self.bits)?);
            let reached = step.iter().map(|step| step.error).fold(goal, Power::min);
            if reached <= accuracy {
                break;
            }
            for (y, step) in y.iter_mut().zip(step) {
                y.accumulate(Expansion { terms: step.truncated(reached).terms, error: limit });
            }
            accuracy = reached;
        }
        Ok(y.into_iter().map(|y| y.truncated(accuracy)).collect())
    }
}
