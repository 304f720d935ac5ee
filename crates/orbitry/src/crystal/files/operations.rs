//! Symmetry operations as a CIF lists them, such as `-y, x-y, 1/3+z`.

use rustc_hash::FxHashSet;

use super::tokens::Column;
use super::{at_line, number, shown};
use crate::crystal::geometry::{Metric, Motion, product, reals, strain, transposed};
use crate::error::Result;
use crate::group::periodic::superlattice::{Vector, determinant, times};
use crate::sort::SharedSort;

/// The operations of 4 × 4 × 4 cells of a group of order 48.
const MOST: usize = 3072;
/// How far a cell may be from having a symmetry that its file claims.
const ALLOWED_STRAIN: f64 = 0.01;

/// One coordinate: the factors of x, y and z, and the constant.
fn coordinate(text: &str) -> Option<(Vector, f64)> {
    let (mut factors, mut constant, mut rest) = ([0; 3], 0.0, text);
    while !rest.is_empty() {
        let term;
        (term, rest) = rest.split_at(rest[1..].find(['+', '-']).map_or(rest.len(), |end| end + 1));
        let (sign, term) =
            term.strip_prefix('-').map_or((1, term.trim_start_matches('+')), |term| (-1, term));
        match term.strip_suffix(['x', 'y', 'z']).map(|factor| factor.trim_end_matches('*')) {
            Some(factor) => {
                let factor = if factor.is_empty() { 1.0 } else { number(factor)? };
                let is_whole = factor.fract() == 0.0 && factor.abs() < 100.0;
                factors[usize::from(term.as_bytes()[term.len() - 1] - b'x')] +=
                    sign * is_whole.then_some(factor as i64)?;
            }
            None => constant += sign as f64 * number(term)?,
        }
    }
    // 0.333 is 1/3.
    let fraction = (24.0 * constant).round() / 24.0;
    let constant = if (constant - fraction).abs() < 1e-3 { fraction } else { constant };
    (constant.abs() < 100.0 && factors.iter().all(|factor| factor.abs() < 100)).then_some((factors, constant))
}

fn motion(text: &str) -> Option<Motion> {
    let mut text = text.to_ascii_lowercase().replace('−', "-");
    text.retain(|c| !c.is_whitespace());
    let parts: Vec<_> =
        text.is_ascii().then_some(&text)?.split(',').map(coordinate).collect::<Option<_>>()?;
    let parts: [_; 3] = parts.try_into().ok()?;
    let rotation = transposed(&parts.map(|part| part.0));
    (determinant(&rotation).abs() == 1).then_some(Motion { rotation, translation: parts.map(|part| part.1) })
}

/// Whether a motion keeps the cell's lengths and angles.
pub fn fits(motion: &Motion, metric: &Metric) -> bool {
    strain(&metric.basis, &product(&reals(&motion.rotation), &metric.basis)) <= ALLOWED_STRAIN
}

/// The operations of a list, which must be a group, in an order that does not depend on the list's.
pub fn read(column: &Column<'_>, metric: &Metric) -> Result<Vec<Motion>> {
    if column.values.len() > MOST {
        return Err(at_line(column.line, format!("there are too many operations: the limit is {MOST}")));
    }
    let (mut motions, mut keys) = (vec![Motion::IDENTITY], FxHashSet::from_iter([Motion::IDENTITY.key()]));
    for value in &column.values {
        let fault = |fault: &str| at_line(value.line, format!("{} {fault}", shown(value.text)));
        let own =
            motion(value.text).ok_or_else(|| fault("is no symmetry operation, such as '-y, x, z+1/2'"))?;
        if !fits(&own, metric) {
            return Err(fault("does not keep the cell's lengths and angles"));
        }
        motions.extend(keys.insert(own.key()).then_some(own));
    }
    // Multiplying by generators is enough.
    let (mut reached, mut seen, mut generators) =
        (vec![Motion::IDENTITY], FxHashSet::from_iter([Motion::IDENTITY.key()]), vec![]);
    for own in &motions {
        if seen.contains(&own.key()) {
            continue;
        }
        generators.push(own);
        let mut next = 0;
        while let Some(&known) = reached.get(next) {
            for generator in &generators {
                let rotation = known.rotation.map(|row| times(row, &generator.rotation));
                let both = Motion { rotation, translation: generator.apply(known.translation) };
                if !keys.contains(&both.key()) {
                    let error = at_line(column.line, "these symmetry operations are not a group");
                    return Err(
                        error.help("add those that are missing, or remove the list to use the symbol")
                    );
                }
                reached.extend(seen.insert(both.key()).then_some(both));
            }
            next += 1;
        }
    }
    Ok(in_order(motions))
}

pub fn in_order(mut motions: Vec<Motion>) -> Vec<Motion> {
    motions.shared_sort_by_key(Motion::key);
    motions
}
