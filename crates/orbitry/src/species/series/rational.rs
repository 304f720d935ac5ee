//! Far terms of rational series. The circuit is solved in fractions of polynomials, and a term is then found in
//! log n products (Bostan and Mori, "A simple and fast algorithm for computing the N-th term of a linearly
//! recurrent sequence", 2021).

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use malachite::base::num::arithmetic::traits::{DivExact, Gcd, Mod};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};

use crate::arith::components::components;
use crate::arith::polynomial::Dense;
use crate::arith::weight::Weight;
use crate::error::Result;
use crate::job::{Cost, Job};
use crate::sort::SharedSort;
use crate::species::circuit::{Circuit, Gate, GateId, ONE, Pairing, Scalar};
use crate::species::sizes::Sizes;

/// Terms are far if they begin at this many times their number.
const FAR: usize = 4096;
/// The search for a fraction is given up at a degree or a length of coefficients above these,
const MAX_DEGREE: usize = 1 << 14;
const MAX_BITS: u64 = 1 << 12;
/// or once it has handled this many coefficients for each term that the series would take, or in all.
const WORK_PER_TERM: usize = 16;
const MAX_WORK: usize = 1 << 27;

/// For each output, its counts of the given sizes, if they are far terms of a rational series without markers.
pub fn counts(
    circuit: &Circuit,
    sizes: &RangeInclusive<usize>,
    modulus: Option<&Natural>,
    job: &Job,
) -> Result<Option<Vec<Vec<Weight>>>> {
    if circuit.labeled || sizes.start() / FAR <= sizes.end() - sizes.start() {
        return Ok(None);
    }
    let work = sizes.end().saturating_mul(WORK_PER_TERM).min(MAX_WORK);
    let fractions = Search { job, order: *sizes.end() as u64, work }.solve(circuit);
    job.check()?;
    let modulus = modulus.map(Integer::from);
    let counts = |(numerator, denominator): (Dense, Dense)| {
        let term = |n| term(numerator.clone(), denominator.clone(), n, modulus.as_ref(), job);
        sizes.clone().map(|n| term(n).map(Weight::constant)).collect()
    };
    fractions.map(|fractions| fractions.into_iter().map(counts).collect()).transpose()
}

/// The coefficient of x^n in p/q, where q(0) = 1. As q(x)·q(−x) is even, half the terms of p(x)·q(−x) matter.
fn term(mut p: Dense, mut q: Dense, mut n: usize, modulus: Option<&Integer>, job: &Job) -> Result<Integer> {
    let degree = q.coefficients().len() - 1;
    let reduced = |whole: Dense| match modulus {
        Some(modulus) => whole.map(|_, c| c.mod_op(modulus)),
        None => whole,
    };
    while n > 0 {
        job.check()?;
        if modulus.is_none() {
            // Coefficient i is at most 2^degree times the i-th power of the growth rate.
            let rate = |(c, i): (&Integer, u64)| c.significant_bits().saturating_sub(degree as u64) / i;
            let bits =
                n as f64 * q.coefficients().iter().skip(1).zip(1..).map(rate).max().unwrap_or(0) as f64;
            let cost = Cost { seconds: 2e-7 * bits * degree as f64, bytes: 2.0 * bits * degree as f64 };
            job.admit("a number this large", cost, "--mod M gives it modulo M")?;
        }
        let (mirror, kept) = (q.reflected(), n / 2 + 1);
        let (numerator, denominator) = rayon::join(
            || p.product_section(&mirror, n % 2, 2, kept),
            || q.product_section(&mirror, 0, 2, kept),
        );
        (p, q, n) = (reduced(numerator), reduced(denominator), n / 2);
    }
    Ok(p.coefficient(0))
}

/// `numerator` over `scale` times a product of powers of polynomials, whose constant terms are 1. Keeping those
/// apart lets a sum find a short common denominator without greatest common divisors of polynomials.
#[derive(Clone)]
struct Fraction {
    numerator: Dense,
    scale: Natural,
    factors: BTreeMap<Dense, usize>,
}

impl Fraction {
    fn polynomial(numerator: Dense) -> Fraction {
        Fraction { numerator, scale: 1u32.into(), factors: BTreeMap::new() }
    }

    fn monomial(scalar: &Scalar, exponent: u64) -> Option<Fraction> {
        let value = (scalar.is_constant() && exponent <= MAX_DEGREE as u64).then(|| scalar.total())?;
        let top = Integer::from_sign_and_abs_ref(value >= 0, value.numerator_ref());
        Some(Fraction {
            scale: value.into_denominator(),
            ..Fraction::polynomial(Dense::monomial(top, exponent as usize))
        })
    }

    /// The fraction after a substitution for x, which keeps distinct polynomials distinct.
    fn substituted(&self, image: impl Fn(&Dense) -> Dense) -> Fraction {
        let factors = self.factors.iter().map(|(factor, &power)| (image(factor), power)).collect();
        Fraction { numerator: image(&self.numerator), scale: self.scale.clone(), factors }
    }

    fn len(&self) -> usize {
        let degree = |(factor, power): (&Dense, &usize)| (factor.coefficients().len() - 1) * power;
        self.numerator.coefficients().len().max(self.factors.iter().map(degree).sum())
    }
}

/// A sum of multiples of the gates that are not yet known. The rest is a multiple of [`ONE`].
type Row = BTreeMap<GateId, Fraction>;

/// Its methods give None for what is not rational or takes too long, and once the job has failed.
struct Search<'a> {
    job: &'a Job,
    order: u64,
    work: usize,
}

impl Search<'_> {
    /// The numerator and the denominator of each output.
    fn solve(&mut self, circuit: &Circuit) -> Option<Vec<(Dense, Dense)>> {
        let mut known: Vec<Option<Fraction>> = vec![None; circuit.gates.len()];
        let operands = |id: usize| circuit.gates[id].operands();
        for gates in components(circuit.gates.len(), circuit.outputs.iter().copied(), operands) {
            let mut rows: Vec<Row> =
                gates.iter().map(|&id| self.equation(&circuit.gates[id], &known)).collect::<Option<_>>()?;
            // Gauss–Jordan elimination.
            for (i, id) in gates.iter().enumerate().filter(|gate| *gate.1 != ONE) {
                let mut pivot = std::mem::take(&mut rows[i]);
                if let Some(own) = pivot.remove(id) {
                    let factor = self.geometric(&own)?;
                    self.add_multiple(&mut rows[i], &pivot, &factor)?;
                    pivot = std::mem::take(&mut rows[i]);
                }
                self.spend(rows.len())?;
                for row in &mut rows {
                    if let Some(factor) = row.remove(id) {
                        self.add_multiple(row, &pivot, &factor)?;
                    }
                }
                rows[i] = pivot;
            }
            for (id, mut row) in gates.into_iter().zip(rows) {
                let value = row.remove(&ONE).unwrap_or_else(|| Fraction::polynomial(Dense::default()));
                known[id] = Some(self.cancelled(value)?);
            }
        }
        let parts = |&id: &GateId| {
            let output = known[id].as_ref().filter(|output| output.scale == 1u32)?;
            Some((output.numerator.clone(), self.denominator(output)?))
        };
        circuit.outputs.iter().map(parts).collect()
    }

    /// The gate as a linear function of the others in its recursion.
    fn equation(&mut self, gate: &Gate, known: &[Option<Fraction>]) -> Option<Row> {
        let of = |id: GateId| match &known[id] {
            Some(value) => Row::from([(ONE, value.clone())]),
            None => Row::from([(id, Fraction::polynomial(Dense::monomial(1, 0)))]),
        };
        let mut row = Row::new();
        match *gate {
            Gate::Table(ref entries) => {
                let mut sum = Fraction::polynomial(Dense::default());
                for (exponent, entry) in (0..).zip(entries).filter(|term| !term.1.is_zero()) {
                    sum = self.sum(&sum, &Fraction::monomial(entry, exponent)?)?;
                }
                row.insert(ONE, sum);
            }
            Gate::Linear(ref addends) => {
                for addend in addends {
                    let factor = Fraction::monomial(&addend.factor, addend.shift)?;
                    self.add_multiple(&mut row, &of(addend.gate), &factor)?;
                }
            }
            Gate::Pair(Pairing::Cauchy, a, b) => {
                let (factor, other) = if known[a].is_some() { (a, b) } else { (b, a) };
                self.add_multiple(&mut row, &of(other), known[factor].as_ref()?)?;
            }
            Gate::Theta(a) => _ = row.insert(ONE, self.theta(known[a].as_ref()?)?),
            Gate::Restrict(a, sizes) => _ = row.insert(ONE, self.restricted(known[a].as_ref()?, sizes)?),
            Gate::Adams(k, a) => {
                let source =
                    known[a].as_ref().filter(|source| k <= (MAX_DEGREE / source.len().max(1)) as u64)?;
                row.insert(ONE, source.substituted(|polynomial| polynomial.stretched(k as usize)));
            }
            Gate::Pair(..) | Gate::Integral(_) | Gate::AdamsSum { .. } => return None,
        }
        Some(row)
    }

    fn add_multiple(&mut self, row: &mut Row, other: &Row, factor: &Fraction) -> Option<()> {
        for (&id, entry) in other {
            let mut term = self.product(entry, factor)?;
            if let Some(earlier) = row.get(&id) {
                term = self.sum(earlier, &term)?;
            }
            row.insert(id, term);
        }
        Some(())
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        self.work = self.work.checked_sub(work)?;
        self.job.check().ok()
    }

    fn times(&mut self, a: &Dense, b: &Dense) -> Option<Dense> {
        let (len, bits) = (a.coefficients().len() + b.coefficients().len(), a.bits() + b.bits());
        self.spend(len * (2 + bits as usize / 64))?;
        (len <= MAX_DEGREE && bits <= MAX_BITS).then(|| a.times(b))
    }

    fn denominator(&mut self, a: &Fraction) -> Option<Dense> {
        let mut factors = a.factors.iter().flat_map(|(factor, &power)| std::iter::repeat_n(factor, power));
        factors.try_fold(Dense::monomial(&a.scale, 0), |product, factor| self.times(&product, factor))
    }

    fn product(&mut self, a: &Fraction, b: &Fraction) -> Option<Fraction> {
        let mut factors = a.factors.clone();
        b.factors.iter().for_each(|(factor, power)| *factors.entry(factor.clone()).or_default() += power);
        let product = Fraction {
            numerator: self.times(&a.numerator, &b.numerator)?,
            scale: &a.scale * &b.scale,
            factors,
        };
        (product.len() <= MAX_DEGREE && product.scale.significant_bits() <= MAX_BITS).then_some(product)
    }

    fn sum(&mut self, a: &Fraction, b: &Fraction) -> Option<Fraction> {
        let common = (&a.scale).gcd(&b.scale);
        let mut widened = |own: &Fraction, other: &Fraction| {
            let missing = |(factor, &power): (&Dense, &usize)| {
                let missing = power.saturating_sub(own.factors.get(factor).copied().unwrap_or(0));
                (missing > 0).then(|| (factor.clone(), missing))
            };
            let (scale, factors) =
                ((&other.scale).div_exact(&common), other.factors.iter().filter_map(missing));
            let mut one = Fraction { numerator: Dense::default(), scale, factors: factors.collect() };
            one.numerator = self.denominator(&one)?;
            self.product(own, &one)
        };
        let (a, b) = (widened(a, b)?, widened(b, a)?);
        Some(Fraction { numerator: a.numerator.plus(&b.numerator), ..a })
    }

    /// The fraction without the factors and the number that divide its numerator.
    fn cancelled(&mut self, mut a: Fraction) -> Option<Fraction> {
        let mut factors: Vec<_> = a.factors.iter_mut().collect();
        factors.shared_sort_by_key(|factor| std::cmp::Reverse(factor.0.coefficients().len()));
        for (factor, power) in factors {
            while *power > 0 {
                // The coefficients of a quotient that is no polynomial may grow at every step.
                let (len, terms) = (
                    a.numerator.coefficients().len(),
                    factor.coefficients().iter().filter(|c| **c != 0).count(),
                );
                let words =
                    if terms == 2 && factor.bits() == 1 { 1 } else { 1 + len * factor.bits() as usize / 64 };
                self.spend(len * terms * words)?;
                let Some(quotient) = a.numerator.over(factor) else { break };
                (a.numerator, *power) = (quotient, *power - 1);
            }
        }
        a.factors.retain(|_, power| *power > 0);
        let common =
            a.numerator.coefficients().iter().fold(a.scale.clone(), |gcd, c| gcd.gcd(c.unsigned_abs_ref()));
        a.numerator = a.numerator.map(|_, c| c.div_exact(Integer::from(&common)));
        Some(Fraction { scale: a.scale.div_exact(common), ..a })
    }

    /// 1/(1 − a).
    fn geometric(&mut self, a: &Fraction) -> Option<Fraction> {
        let a = self.cancelled(a.clone()).filter(|a| a.scale == 1u32 && a.numerator.coefficient(0) == 0)?;
        let mut inverse = Fraction::polynomial(self.denominator(&a)?);
        let factor = inverse.numerator.plus(&a.numerator.map(|_, c| -c));
        inverse.factors.extend((factor.coefficients().len() > 1).then_some((factor, 1)));
        Some(inverse)
    }

    /// x times the derivative, by the product rule.
    fn theta(&mut self, a: &Fraction) -> Option<Fraction> {
        let theta = |polynomial: &Dense, by: i64| polynomial.map(|i, c| c * Integer::from(by * i as i64));
        let mut sum = Fraction { numerator: theta(&a.numerator, 1), ..a.clone() };
        for (factor, &power) in &a.factors {
            let mut slope = Fraction::polynomial(theta(factor, -(power as i64)));
            slope.factors.insert(factor.clone(), 1);
            let term = self.product(a, &slope)?;
            sum = self.sum(&sum, &term)?;
        }
        Some(sum)
    }

    fn restricted(&mut self, a: &Fraction, sizes: Sizes) -> Option<Fraction> {
        let mut a = a.clone();
        if sizes.alternate {
            let mut mirror = a.substituted(Dense::reflected);
            mirror.numerator =
                mirror.numerator.map(|_, c| if sizes.min.is_multiple_of(2) { c.clone() } else { -c });
            a = self.sum(&a, &mirror)?;
            a.scale <<= 1;
        }
        let is_bounded = sizes.max < self.order;
        let len = usize::try_from(if is_bounded { sizes.max + 1 } else { sizes.min })
            .ok()
            .filter(|&len| len <= MAX_DEGREE)?;
        let denominator = self.denominator(&Fraction { scale: 1u32.into(), ..a.clone() })?;
        self.spend(len * denominator.coefficients().len() * (1 + len * denominator.bits() as usize / 4096))?;
        let start = a.numerator.series_over(&denominator, len);
        let part = |numerator| Fraction { numerator, scale: a.scale.clone(), factors: BTreeMap::new() };
        if is_bounded {
            return Some(part(start.map(|i, c| if i as u64 >= sizes.min { c.clone() } else { 0.into() })));
        }
        self.sum(&a, &part(start.map(|_, c| -c)))
    }
}
