//! Matrices up to any permutation of their rows, and a group on their columns.
//!
//! Such a matrix is a multiset of rows. A permutation of the columns moves the possible rows in c_d cycles of
//! length d, and so fixes as many multisets of m rows as x^m has for a coefficient in Π (1 − x^d)^(−c_d). Only the
//! classes of the columns' group are summed over.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{AddMulAssign, DivExactAssign, Pow, UnsignedAbs};

use super::burnside::{CLASSES_STAGE, Ring, admitted_classes, log2, mean, product_seconds};
use crate::arith::cycle_type::CycleType;
use crate::arith::number::gcd;
use crate::error::Result;
use crate::group::{Group, GroupKind};
use crate::job::{Cost, Job, Units};
use crate::sort::SharedSort;

/// With fewer rows than this, their cycle types are as few as the steps of the series.
const FEW_ROWS: u64 = 8;
/// The series is exact, so under a modulus it serves only up to numbers of this length.
const MAX_BITS_UNDER_MODULUS: f64 = 1e6;

/// The number of classes under the product of two groups, if one is symmetric and this method is the quicker.
pub(super) fn classes(
    factors: [&Group; 2],
    colors: &Natural,
    ring: &Ring,
    job: &Job,
) -> Result<Option<Natural>> {
    let inner = job.inner();
    let mut sides = [factors[0].recognized(&inner)?, factors[1].recognized(&inner)?];
    sides.shared_sort_by_key(|side| if let GroupKind::Symmetric(rows) = side.kind() { *rows } else { 0 });
    let [columns, rows] = sides;
    let &GroupKind::Symmetric(rows @ FEW_ROWS..) = rows.kind() else { return Ok(None) };
    let row_bits = columns.degree() as f64 * log2(colors);
    let bits = (rows as f64 * row_bits).min(row_bits.exp2() * (rows as f64).log2());
    // Files of the first release hold sums over the classes of the whole product.
    if job.resumes(CLASSES_STAGE) || (!ring.is_exact() && bits > MAX_BITS_UNDER_MODULUS && rows < 50) {
        return Ok(None);
    }
    Ring::default().admit(bits, job).map_err(|error| error.help("use fewer points or fewer colors"))?;
    let seconds = |shape: &CycleType| {
        let lengths = shape.order().map_or(rows, |period| period.isqrt().saturating_mul(2).min(rows));
        rows as f64
            * lengths as f64
            * product_seconds(bits.min(row_bits))
            * (1.0 + bits / row_bits.max(640.0))
    };
    let classes = admitted_classes(columns, seconds, &inner)?;
    let longest =
        classes.examples().iter().map(|shape| shape.order().unwrap_or(rows).min(rows)).max().unwrap_or(1);
    let bytes = longest as f64 * (24.0 + bits / 8.0) * rayon::current_num_threads() as f64;
    job.admit("this count", Cost { seconds: 0.0, bytes }, "")?;
    let units = Units { stage: "summing over the classes of the columns", count: classes.units };
    let mut sums = job.sum_units(units, |unit| {
        let mut sum = Natural::default();
        classes.visit(unit, &mut |shape, count| {
            sum.add_mul_assign(&fixed_multisets(shape, colors, rows, job)?, count);
            Ok(())
        })?;
        Ok(vec![sum.into()])
    })?;
    Ok(Some(mean(sums.swap_remove(0).unsigned_abs(), columns.order(job)?)))
}

/// The coefficient a_m, from the logarithmic derivative: m·a_m = Σ_d d·c_d·(a_(m−d) + a_(m−2d) + …).
fn fixed_multisets(shape: &CycleType, colors: &Natural, rows: u64, job: &Job) -> Result<Natural> {
    // For each d: the number d·c_d of rows with least period d, and the sums of the a_i by i modulo d.
    let mut periods: Vec<(u64, Natural, Vec<Natural>)> = Vec::new();
    let period = shape.order();
    for d in (1..=period.unwrap_or(rows).min(rows)).filter(|d| period.is_none_or(|period| period % d == 0)) {
        let cycles: u64 = shape.parts().iter().map(|&(length, count)| gcd(length, d) * count).sum();
        let mut primitive = colors.pow(cycles);
        periods.iter().filter(|shorter| d % shorter.0 == 0).for_each(|shorter| primitive -= &shorter.1);
        if primitive != 0u32 {
            periods.push((d, primitive, vec![Natural::default(); d as usize]));
        }
    }
    let mut last = Natural::from(1u32);
    for m in 1..=rows {
        job.check()?;
        let mut next = Natural::default();
        for (d, primitive, sums) in &mut periods {
            if m - 1 + *d <= rows {
                sums[((m - 1) % *d) as usize] += &last;
            }
            next.add_mul_assign(&*primitive, &sums[(m % *d) as usize]);
        }
        next.div_exact_assign(Natural::from(m));
        last = next;
    }
    Ok(last)
}
