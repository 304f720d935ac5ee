//! The `asymptotics` verb.

use std::f64::consts::{LOG2_10, LOG10_2};
use std::fmt;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Abs, Floor, Pow};

use super::stats::position;
use super::{Family, Fraction, Instance, Question, Verb};
use crate::arith::ball::Ball;
use crate::error::{Error, Result};
use crate::job::Job;
pub use crate::species::analytic::Scale;

const MAX_DIGITS: u32 = 10_000;
/// Numbers are known this much better than they are printed. Only one so near a tie may be rounded either way.
const ROUNDING_BITS: u32 = 24;

/// What [`Family::asymptotics`] is asked. By default: unlabeled structures, the marker if there is just one, and
/// 20 digits.
#[derive(Debug, Clone)]
pub struct AsymptoticQuery {
    labeled: Option<bool>,
    marker: Option<String>,
    counts_only: bool,
    digits: u32,
}

impl Default for AsymptoticQuery {
    fn default() -> AsymptoticQuery {
        AsymptoticQuery { labeled: None, marker: None, counts_only: false, digits: 20 }
    }
}

impl AsymptoticQuery {
    /// The default query.
    pub fn new() -> AsymptoticQuery {
        AsymptoticQuery::default()
    }

    /// Asks about labeled structures or isomorphism classes, whatever a combstruct text says.
    pub fn labeled(self, labeled: bool) -> AsymptoticQuery {
        AsymptoticQuery { labeled: Some(labeled), ..self }
    }

    /// Asks for the mean and the variance of this marker.
    pub fn marker(self, name: impl Into<String>) -> AsymptoticQuery {
        AsymptoticQuery { marker: Some(name.into()), ..self }
    }

    /// Asks for this many significant digits, from 1 to 10,000.
    pub fn digits(self, digits: u32) -> AsymptoticQuery {
        AsymptoticQuery { digits, ..self }
    }
}

/// A real number, rounded to a number of significant digits. It prints with all of them.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Decimal(String);

impl Decimal {
    /// A ball that holds 0 must be below the last decimal place, and is written with that many zeros.
    fn new(ball: &Ball, digits: u32) -> Result<Decimal> {
        let Some(sign) = ball.sign() else {
            return Ok(Decimal(format!("0.{}", "0".repeat(digits as usize))));
        };
        if ball.top().abs() > 1 << 26 {
            return Err(Error::refused("a constant of this formula is too large or too small to be written"));
        }
        let value = ball.midpoint().bounds().0.abs();
        let rounded = |exponent: i64| {
            let scaled = &value * Rational::from(10).pow(i64::from(digits) - 1 - exponent);
            (scaled + Rational::from_unsigneds(1u32, 2)).floor().to_string()
        };
        // The least exponent that leaves no digit too many.
        let mut exponent = (ball.log2() * LOG10_2).floor() as i64 - 1;
        while rounded(exponent).len() > digits as usize {
            exponent += 1;
        }
        let (all, sign) = (rounded(exponent), if sign.is_lt() { "-" } else { "" });
        let pointed = |place: usize| {
            format!("{sign}{}{}{}", &all[..place], if place < all.len() { "." } else { "" }, &all[place..])
        };
        Ok(Decimal(match exponent {
            -5..0 => format!("{sign}0.{}{all}", "0".repeat((-1 - exponent) as usize)),
            0.. if exponent < i64::from(digits) => pointed(exponent as usize + 1),
            _ => format!("{}e{exponent}", pointed(1)),
        }))
    }

    /// The nearest floating-point number.
    pub fn to_f64(&self) -> f64 {
        self.0.parse().unwrap_or(f64::NAN)
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// For large n that leave `residue` modulo `period`, the count is asymptotic to
/// `constant` · `growth`^n · n^`exponent`, times n! if `labeled`. Other large sizes have no structure.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Asymptotics {
    /// Whether the structures are labeled.
    pub labeled: bool,
    /// The inverse of the radius of convergence.
    pub growth: Decimal,
    /// The power of n.
    pub exponent: Fraction,
    /// The constant factor.
    pub constant: Decimal,
    /// The step between the sizes that have structures.
    pub period: u64,
    /// Those sizes modulo the period.
    pub residue: u64,
    /// The terms of the marker's mean that do not tend to 0, from the largest down. A coefficient that can neither
    /// be told from 0 nor be proved to be 0 is given as `0.00…0`.
    pub mean: Vec<(Scale, Decimal)>,
    /// The leading term of the variance, if it has a [`Scale`], after any that are given as `0.00…0`.
    pub variance: Vec<(Scale, Decimal)>,
}

impl Asymptotics {
    /// The name and the value of each line that `orbitry asymptotics` prints.
    pub fn rows(&self) -> Vec<(String, String)> {
        let mut rows = vec![
            ("growth".into(), self.growth.to_string()),
            ("exponent".into(), self.exponent.to_string()),
            ("constant".into(), self.constant.to_string()),
            ("period".into(), self.period.to_string()),
        ];
        rows.extend((self.period > 1).then(|| ("residue".into(), self.residue.to_string())));
        for (moment, terms) in [("mean", &self.mean), ("variance", &self.variance)] {
            rows.extend(
                terms.iter().map(|(scale, value)| (format!("{moment}_{}", scale.name()), value.to_string())),
            );
        }
        rows
    }
}

impl Family {
    /// How the counts of a species grow, and the mean and variance of a marker, by singularity analysis. Every
    /// error is bounded, and a species of another shape is refused with the reason.
    ///
    /// ```
    /// use orbitry::{AsymptoticQuery, Family, Job};
    ///
    /// let trees = Family::parse("Tree")?.asymptotics(&AsymptoticQuery::new().digits(8), &Job::new())?;
    /// assert_eq!(trees.growth.to_string(), "2.9557653");
    /// assert_eq!(trees.exponent.to_string(), "-5/2");
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn asymptotics(&self, query: &AsymptoticQuery, job: &Job) -> Result<Asymptotics> {
        let digits = query.digits;
        if !(1..=MAX_DIGITS).contains(&digits) {
            return Err(Error::input(format!("the number of digits must be from 1 to {MAX_DIGITS}")));
        }
        self.run(job, || {
            let Some(Instance::Species(species, root)) =
                (!self.uses_size()).then(|| self.instance(None)).transpose()?
            else {
                return Err(Error::input("growth is derived for a species, whose program does not use `n`")
                    .help(
                        "write the family for all sizes at once, as `Cyc(2*X)` for `Colorings(Cyclic(n), 2)`",
                    ));
            };
            let markers = &species.system().markers;
            let has_marker = query.marker.is_some() || (markers.len() == 1 && !query.counts_only);
            let marker = has_marker.then(|| position(markers, query.marker.as_deref())).transpose()?;
            let labeled = query.labeled.unwrap_or(self.asks_labeled());
            let bits = (f64::from(digits) * LOG2_10) as u32 + ROUNDING_BITS;
            let found = species.asymptotics(root, labeled, marker, bits, job)?;
            let decimals = |terms: &[(Scale, Ball)]| -> Result<Vec<_>> {
                terms.iter().map(|(scale, ball)| Ok((*scale, Decimal::new(ball, digits)?))).collect()
            };
            Ok(Asymptotics {
                labeled,
                growth: Decimal::new(&found.growth, digits)?,
                exponent: Fraction(found.exponent),
                constant: Decimal::new(&found.constant, digits)?,
                period: found.sizes.step,
                residue: found.sizes.residue,
                mean: decimals(&found.mean)?,
                variance: decimals(&found.variance)?,
            })
        })
    }
}

impl Question {
    /// The formula to draw beside the answer, if [`Question::asymptotics`] asks for one.
    pub fn formula(&self, job: &Job) -> Result<Option<Asymptotics>> {
        if !self.asymptotics {
            return Ok(None);
        } else if !self.exponents.is_empty() || !self.ranges.is_empty() {
            return Err(Error::input("growth is derived for all exponents of the markers together"));
        }
        let (labeled, marker, counts_only) = (self.labeled, self.marker.clone(), self.verb() != Verb::Stats);
        self.family()?
            .asymptotics(&AsymptoticQuery { labeled, marker, counts_only, digits: 17 }, job)
            .map(Some)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_rounded_to_significant_digits() {
        let shown = |numerator: i64, denominator: i64, digits| {
            Decimal::new(&Ball::fraction(&Rational::from_signeds(numerator, denominator), 99), digits)
                .unwrap()
                .0
        };
        assert_eq!([shown(2, 3, 3), shown(-200, 3, 3), shown(2000, 3, 3)], ["0.667", "-66.7", "667"]);
        assert_eq!([shown(9999, 1000, 3), shown(9999, 1, 3), shown(1, 1, 1)], ["10.0", "1.00e4", "1"]);
        assert_eq!(
            [shown(1, 3000, 2), shown(1, 3_000_000, 2), shown(0, 1, 2)],
            ["0.00033", "3.3e-7", "0.00"]
        );
    }
}
