//! Substitutes into the cycle index of a sum or a wreath product part by part, never writing it out.

use std::cell::RefCell;

use malachite::Integer;
use malachite::base::num::basic::traits::{NegativeOne, One, Zero};
use rustc_hash::FxHashMap;

use super::series::{Series, Shape};
use crate::error::Result;
use crate::group::{Group, GroupKind};
use crate::job::{Cost, Job};

/// With fewer classes than this, the plain sum over them is quick enough.
const FEW_CLASSES: f64 = 2000.0;

/// The series that takes the place of x_length.
pub type Figure<'a> = dyn Fn(u64) -> Result<Series> + 'a;

/// The operations on coefficients that [`evaluate`] takes for figures of about this many terms, if
/// that is fewer than a sum over the group's classes takes.
pub fn steps_if_shorter(group: &Group, shape: &Shape, figure_terms: f64, job: &Job) -> Result<Option<f64>> {
    if !may_be_shorter(group, job)? {
        return Ok(None);
    }
    let size = Shape::size_of(shape.limits());
    let steps = steps(group, size, figure_terms, job)?;
    Ok((steps < 10.0 * group.class_estimate(job)? * size * figure_terms).then_some(steps))
}

/// Whether the group has many classes, and a structure that [`evaluate`] can use.
pub fn may_be_shorter(group: &Group, job: &Job) -> Result<bool> {
    use GroupKind::{Alternating, Sum, Symmetric, Wreath};
    let structured =
        matches!(group.recognized(job)?.kind(), Symmetric(_) | Alternating(_) | Sum(..) | Wreath(..));
    Ok(structured && group.class_estimate(job)? > FEW_CLASSES)
}

fn steps(group: &Group, size: f64, figure_terms: f64, job: &Job) -> Result<f64> {
    let n = group.degree() as f64;
    Ok(match group.recognized(job)?.kind() {
        GroupKind::Symmetric(_) | GroupKind::Alternating(_) => n * n / 2.0 * size * figure_terms,
        GroupKind::Sum(g, h) => {
            steps(g, size, figure_terms, job)? + steps(h, size, figure_terms, job)? + size * size
        }
        GroupKind::Wreath(g, h) => {
            let lengths = (h.degree() as f64).min(4.0 * h.class_estimate(job)?);
            let block_terms = size.min((g.degree() as f64 + 1.0).powf(figure_terms - 1.0));
            lengths * steps(g, size, figure_terms, job)? + steps(h, size, block_terms, job)?
        }
        _ => group.class_estimate(job)? * n * size * figure_terms,
    })
}

/// The cycle index with each x_l replaced by `figure(l)`. The figures are the traces of the powers of one
/// permutation of weighted colors, so every partial result is a count, and every division is exact.
pub fn evaluate(group: &Group, figure: &Figure<'_>, shape: &Shape, job: &Job) -> Result<Series> {
    let known = RefCell::new(FxHashMap::<u64, Series>::default());
    let figure = |length: u64| {
        if let Some(series) = known.borrow().get(&length) {
            return Ok(series.clone());
        }
        let series = figure(length)?;
        known.borrow_mut().insert(length, series.clone());
        Ok(series)
    };
    let n = group.degree();
    match group.recognized(job)?.kind() {
        _ if n == 0 => Ok(shape.constant(Integer::ONE)),
        _ if n == 1 => figure(1),
        GroupKind::Symmetric(_) => newton(n, false, &figure, shape, job),
        GroupKind::Alternating(_) => {
            let mut sum = newton(n, false, &figure, shape, job)?;
            sum.add_multiple(&newton(n, true, &figure, shape, job)?, &Integer::ONE);
            Ok(sum)
        }
        GroupKind::Sum(g, h) => {
            shape.product(&evaluate(g, &figure, shape, job)?, &evaluate(h, &figure, shape, job)?, job)
        }
        GroupKind::Wreath(g, h) => {
            let blocks = |outer: u64| evaluate(g, &|inner| figure(inner * outer), shape, job);
            evaluate(h, &blocks, shape, job)
        }
        _ => {
            let index = group.cycle_index(job)?;
            let mut sum = shape.constant(Integer::ZERO);
            for (cycle_type, count) in index.terms() {
                let mut product = shape.constant(Integer::ONE);
                for &(length, cycles) in cycle_type.parts() {
                    let factor = figure(length)?;
                    product =
                        (0..cycles).try_fold(product, |product, _| shape.product(&factor, &product, job))?;
                }
                sum.add_multiple(&product, &count.into());
            }
            sum.divide_exactly(&index.order().into());
            Ok(sum)
        }
    }
}

/// Newton's identities: the complete symmetric function of degree n, or if `signed` the elementary one.
fn newton(n: u64, signed: bool, figure: &Figure<'_>, shape: &Shape, job: &Job) -> Result<Series> {
    let bytes = 2.0 * n as f64 * Shape::size_of(shape.limits()) * 64.0;
    job.admit("this count", Cost { seconds: 0.0, bytes }, "")?;
    let (mut figures, mut values) = (Vec::new(), vec![shape.constant(Integer::ONE)]);
    for size in 1..=n {
        let mut newest = shape.constant(Integer::ZERO);
        newest.add_multiple(
            &figure(size)?,
            &if signed && size % 2 == 0 { Integer::NEGATIVE_ONE } else { Integer::ONE },
        );
        figures.push(newest);
        let mut sum = shape.constant(Integer::ZERO);
        for (figure, value) in figures.iter().zip(values.iter().rev()) {
            shape.add_product(&mut sum, figure, value, job)?;
        }
        sum.divide_exactly(&size.into());
        values.push(sum);
    }
    Ok(values.swap_remove(n as usize))
}
