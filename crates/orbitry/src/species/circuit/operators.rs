//! The primitives and other cycle indices, applied to a series: Pólya's operators.

use rustc_hash::FxHashMap;

use super::forms::{Builder, Form};
use super::{ONE, Polya, Scalar};
use crate::arith::cycle_type::CycleType;
use crate::error::Result;
use crate::sort::SharedSort;
use crate::species::fix::{IndexTerms, primitive_index, set_counts};
use crate::species::sizes::Sizes;
use crate::species::system::Primitive;
use crate::stack::deeper;

/// From this order on, sets of up to so many kinds of components are written as a product of fractions.
const LONG_ORDER: u64 = 4096;
const FEW_KINDS: usize = 64;

/// A series g that fills the slots of other species, with what has been made of it.
pub struct Filling {
    pub form: Form,
    powers: FxHashMap<u64, Form>,
    /// `Set[k](g)` and `PowerSet[k](g)`, from k = 0.
    sets: [Vec<Form>; 2],
    /// The primitives of every size, and their alternating sums.
    wholes: FxHashMap<(Primitive, bool), Form>,
}

fn one() -> Form {
    Form::constant(Scalar::one())
}

impl Filling {
    pub fn new(form: Form) -> Filling {
        Filling {
            form,
            powers: FxHashMap::default(),
            sets: [vec![one()], vec![one()]],
            wholes: FxHashMap::default(),
        }
    }

    fn power(&mut self, builder: &mut Builder<'_>, k: u64) -> Result<Form> {
        if k <= 1 {
            return Ok(if k == 0 { one() } else { self.form.clone() });
        }
        if let Some(power) = self.powers.get(&k) {
            return Ok(power.clone());
        }
        let (low, high) = (self.power(builder, k / 2)?, self.power(builder, k - k / 2)?);
        let power = builder.product(&low, &high)?;
        Ok(self.powers.entry(k).or_insert(power).clone())
    }

    /// The sum of the terms, with ψ_i(g) for x_i.
    pub fn substitute(&mut self, builder: &mut Builder<'_>, mut terms: IndexTerms) -> Result<Form> {
        terms.shared_sort_by(|a, b| a.0.parts().iter().rev().cmp(b.0.parts().iter().rev()));
        self.horner(builder, &terms, 0)
    }

    /// For terms that share their `shared` longest lengths, the sum without those factors.
    fn horner(
        &mut self,
        builder: &mut Builder<'_>,
        terms: &[(CycleType, Scalar)],
        shared: usize,
    ) -> Result<Form> {
        let next = |term: &(CycleType, Scalar)| term.0.parts().iter().rev().nth(shared).copied();
        let mut sum = Vec::new();
        for group in terms.chunk_by(|a, b| next(a) == next(b)) {
            let Some((length, count)) = next(&group[0]) else {
                sum.extend(group.iter().map(|term| Form::constant(term.1.clone())));
                continue;
            };
            let (power, rest) =
                (self.power(builder, count)?, deeper(|| self.horner(builder, group, shared + 1))?);
            let factor = builder.adams(length, &power);
            sum.push(builder.product(&factor, &rest)?);
        }
        Ok(Form::sum(sum))
    }

    /// `Set[k](g)` or `PowerSet[k](g)`, by Newton's identities: k·h_k = Σ ±ψ_j(g)·h_(k−j).
    fn set(&mut self, builder: &mut Builder<'_>, primitive: Primitive, k: u64) -> Result<Form> {
        let signed = primitive == Primitive::PowerSet;
        let sets = &mut self.sets[usize::from(signed)];
        let labeled = builder.circuit.labeled;
        if k >= sets.len() as u64 && k > 1000 {
            builder.spend(if labeled { k } else { k.saturating_mul(k).saturating_mul(5) })?;
        }
        for k in sets.len()..=k as usize {
            let mut sum = Vec::new();
            for j in 1..=if labeled { 1 } else { k } {
                let image = builder.adams(j as u64, &self.form);
                let term = builder.product(&image, &sets[k - j])?;
                sum.push(if signed && j.is_multiple_of(2) { term.over(-1) } else { term });
            }
            let set = Form::sum(sum).over(k as i64);
            sets.push(if k <= 2 { set } else { builder.compact(&set) });
        }
        Ok(sets[k as usize].clone())
    }

    /// The primitive on the given numbers of components, one by one.
    fn finite(&mut self, builder: &mut Builder<'_>, primitive: Primitive, sizes: Sizes) -> Result<Form> {
        if sizes.is_empty() {
            return Ok(Form::default());
        }
        builder.spend((sizes.max - sizes.min).saturating_mul(10))?;
        if primitive.is_set() {
            self.set(builder, primitive, sizes.max)?;
            return Ok(Form::sum(
                sizes
                    .up_to(sizes.max)
                    .map(|k| self.set(builder, primitive, k))
                    .collect::<Result<Vec<_>>>()?,
            ));
        }
        let terms = sizes.up_to(sizes.max).flat_map(|k| primitive_index(primitive, k).unwrap_or_default());
        self.substitute(builder, terms.map(|(shape, share)| (shape, Scalar::constant(share))).collect())
    }

    /// A primitive with finitely many sizes, where g may have a constant term c.
    pub fn bounded(&mut self, builder: &mut Builder<'_>, primitive: Primitive, sizes: Sizes) -> Result<Form> {
        if !primitive.is_set() || sizes.is_empty() {
            return self.finite(builder, primitive, sizes);
        }
        // A set is a set of empty structures beside a set of the others.
        let (constant, rest) = self.form.split();
        let (empties, most) = (
            set_counts(primitive, &constant.to_whole(), sizes.max, builder.job)?,
            builder.order / builder.least(&rest),
        );
        let (mut others, mut sum) = (Filling::new(rest), Vec::new());
        for j in (0..=sizes.max.min(most)).rev() {
            let slots = sizes.lowered(j);
            let ways =
                slots.up_to(slots.max).fold(Scalar::zero(), |sum, k| sum + empties[k as usize].to_rational());
            let set = others.set(builder, primitive, j)?;
            sum.push(builder.scaled(&set, &ways));
        }
        Ok(Form::sum(sum))
    }

    /// Any primitive, where g has no constant term.
    pub fn primitive(
        &mut self,
        builder: &mut Builder<'_>,
        primitive: Primitive,
        sizes: Sizes,
    ) -> Result<Form> {
        if self.form.is_atomic() {
            let whole = self.whole(builder, primitive, false)?;
            return Ok(builder.restrict(&whole, sizes));
        }
        let most = builder.order / builder.least(&self.form);
        if sizes.max < most {
            return self.finite(builder, primitive, sizes);
        }
        let (mut whole, mut class) = (self.whole(builder, primitive, false)?, Sizes::ALL);
        if sizes.alternate {
            let (even, alternating) = (sizes.min.is_multiple_of(2), self.whole(builder, primitive, true)?);
            whole = if even { whole.plus(&alternating) } else { whole.minus(&alternating) }.over(2);
            class = if even { Sizes::EVEN } else { Sizes::ODD };
        }
        let too_few = class.and(Sizes::below(sizes.min.min(most + 1)));
        Ok(whole.minus(&self.finite(builder, primitive, too_few)?))
    }

    /// The primitive with all its sizes. With `alternating`, size k has the sign (−1)^k, as has each x_k.
    fn whole(&mut self, builder: &mut Builder<'_>, primitive: Primitive, alternating: bool) -> Result<Form> {
        if let Some(whole) = self.wholes.get(&(primitive, alternating)) {
            return Ok(whole.clone());
        }
        let g = if alternating { self.form.over(-1) } else { self.form.clone() };
        let is_x = !builder.circuit.labeled && !alternating && g == Form::monomial(Scalar::one(), 1);
        let whole = match primitive {
            Primitive::Seq => geometric(builder, &g)?,
            Primitive::Set | Primitive::Chain if is_x => self.whole(builder, Primitive::Seq, false)?,
            Primitive::Cyc | Primitive::Bracelet if is_x => {
                self.whole(builder, Primitive::Seq, false)?.minus(&one())
            }
            Primitive::Set if !alternating && let Some(sets) = euler_product(builder, &g) => sets,
            Primitive::Set | Primitive::PowerSet => exponential(
                builder,
                &g,
                if (primitive == Primitive::Set) == alternating { Polya::Sign } else { Polya::One },
            )?,
            // Σ φ(k)/k·log 1/(1 − x_k).
            Primitive::Cyc => {
                let (slope, rest) = logarithm(builder, &g)?;
                let mut rotations =
                    builder.adams_sum(Polya::Totient { odd: true, even: !alternating }, &slope);
                if alternating {
                    let (slope, _) = logarithm(builder, &self.form)?;
                    rotations =
                        rotations.plus(&builder.adams_sum(Polya::Totient { odd: false, even: true }, &slope));
                }
                g.plus(&builder.integral(&rest.plus(&rotations)))
            }
            // Half the cycles or sequences, and half those that a reflection fixes: an axis, and pairs.
            Primitive::Bracelet | Primitive::Chain => {
                let (oriented, axis) = match primitive {
                    Primitive::Chain => (Primitive::Seq, one().plus(&g)),
                    _ => (Primitive::Cyc, g.plus(&self.set(builder, Primitive::Set, 2)?)),
                };
                let halves = self.whole(builder, Primitive::Seq, false)?;
                let pairs = builder.adams(2, &halves);
                self.whole(builder, oriented, alternating)?.plus(&builder.product(&axis, &pairs)?).over(2)
            }
        };
        Ok(self.wholes.entry((primitive, alternating)).or_insert(whole).clone())
    }
}

/// The r that solves r = `equation`(r), where r begins at twice the least exponent of g.
fn solve(
    builder: &mut Builder<'_>,
    g: &Form,
    equation: impl FnOnce(&mut Builder<'_>, &Form) -> Result<Form>,
) -> Result<Form> {
    let least = builder.least(g).saturating_mul(2);
    if least > builder.order {
        return Ok(Form::default());
    }
    let unknown = builder.unknown(least);
    let definition = equation(builder, &Form::gate(unknown))?;
    builder.define(unknown, definition);
    Ok(Form::gate(unknown))
}

/// 1/(1 − g) = 1 + g + r, with r = g·(g + r).
fn geometric(builder: &mut Builder<'_>, g: &Form) -> Result<Form> {
    Ok(one().plus(g).plus(&solve(builder, g, |builder, r| builder.product(g, &g.plus(r)))?))
}

/// Π 1/(1 − x^s) over the sizes s of the structures of g, if they are few: the unlabeled `Set(g)`, in a form that
/// shows it to be rational.
fn euler_product(builder: &mut Builder<'_>, g: &Form) -> Option<Form> {
    let is_plain = g.addends().iter().all(|addend| addend.gate == ONE && addend.factor.is_constant());
    if !is_plain || builder.circuit.labeled || builder.order < LONG_ORDER {
        return None;
    }
    let mut sizes = Vec::new();
    for addend in g.addends() {
        let kinds =
            usize::try_from(&addend.factor.total()).ok().filter(|&kinds| kinds <= FEW_KINDS - sizes.len())?;
        sizes.extend(std::iter::repeat_n(addend.shift, kinds));
    }
    let divide = |product: Form, size: u64| {
        let rest = builder.unknown(size);
        let quotient = builder.compact(&product.plus(&Form::gate(rest)));
        builder.define(rest, quotient.moved(&Scalar::one(), size));
        quotient
    };
    Some(sizes.into_iter().fold(one(), divide))
}

/// exp Σ c_k·ψ_k(g)/k. With θ = x·d/dx and a = Σ c_k·ψ_k(θg) over k ≥ 2, the exponent is l = g + θ⁻¹a, and the
/// exponential is 1 + l + r, with θr = θl·(l + r).
fn exponential(builder: &mut Builder<'_>, g: &Form, polya: Polya) -> Result<Form> {
    let slope = builder.theta(g);
    let images = builder.adams_sum(polya, &slope);
    let exponent = g.plus(&builder.integral(&images));
    let rest = solve(builder, g, |builder, r| {
        let product = builder.product(&slope.plus(&images), &exponent.plus(r))?;
        Ok(builder.integral(&product))
    })?;
    Ok(one().plus(&exponent).plus(&rest))
}

/// θ log 1/(1 − g) = θg + r, with r = g·(θg + r); and that r.
fn logarithm(builder: &mut Builder<'_>, g: &Form) -> Result<(Form, Form)> {
    let slope = builder.theta(g);
    let rest = solve(builder, g, |builder, r| builder.product(g, &slope.plus(r)))?;
    Ok((slope.plus(&rest), rest))
}
