//! Arguments that are plain values: numbers, truth values, texts, lists and markers.

use std::str::FromStr;

use malachite::Integer;
use malachite::base::num::arithmetic::traits::Pow;
use malachite::base::num::logic::traits::SignificantBits;

use super::Lowering;
use super::arguments::Call;
use crate::error::{Error, Result};
use crate::syntax::ast::{Expr, ExprKind};

/// Numbers in arguments stay below 2^62, so that a few of them can be added safely.
const MAX_ARGUMENT_BITS: u64 = 62;
/// Room for the steps on the way to such a number.
const MAX_INTERMEDIATE_BITS: u64 = 4096;

fn too_large() -> Error {
    Error::refused(format!("this number is too large: the limit is 2^{MAX_ARGUMENT_BITS} - 1"))
}

impl Lowering<'_> {
    /// A whole number: digits, `n`, a name defined as a number, or arithmetic on these.
    pub(super) fn integer(&mut self, expr: &Expr) -> Result<u64> {
        let value = self.arithmetic(expr)?;
        if value < 0 {
            return Err(
                Error::input(format!("this number must not be negative, but it is {value}")).at(expr.span)
            );
        }
        u64::try_from(&value)
            .ok()
            .filter(|value| value >> MAX_ARGUMENT_BITS == 0)
            .ok_or_else(|| too_large().at(expr.span))
    }

    pub(super) fn arithmetic(&mut self, expr: &Expr) -> Result<Integer> {
        let limited = |value: Integer| {
            if value.significant_bits() > MAX_INTERMEDIATE_BITS { Err(too_large()) } else { Ok(value) }
        };
        self.nested(expr, |this| match &this.resolve(expr)?.kind {
            ExprKind::Number(value) => limited(value.into()),
            ExprKind::Name(name) if name == "n" => {
                this.missed_size |= this.size.is_none();
                this.size.map(Integer::from).ok_or_else(|| Error::input("`n` needs a size"))
            }
            ExprKind::Sum(terms) => terms.iter().try_fold(Integer::from(0), |sum, (subtracted, term)| {
                let term = this.arithmetic(term)?;
                Ok(if *subtracted { sum - term } else { sum + term })
            }),
            ExprKind::Product(factors) => factors
                .iter()
                .try_fold(Integer::from(1), |product, factor| limited(product * this.arithmetic(factor)?)),
            ExprKind::Power(base, exponent) => {
                let (base, exponent) = (this.arithmetic(base)?, this.integer(exponent)?);
                if base.significant_bits() > 1 && exponent > MAX_INTERMEDIATE_BITS {
                    return Err(too_large());
                }
                limited(base.pow(exponent))
            }
            _ => Err(Error::input("expected a whole number, or `n`")),
        })
    }

    /// `true` or `false`.
    pub(super) fn boolean(&mut self, expr: &Expr) -> Result<bool> {
        match self.resolve(expr)?.word() {
            Some("true" | "True") => Ok(true),
            Some("false" | "False") => Ok(false),
            _ => Err(Error::input("expected `true` or `false`").at(expr.span)),
        }
    }

    /// Quoted text.
    pub(super) fn text(&mut self, expr: &Expr) -> Result<String> {
        match &self.resolve(expr)?.kind {
            ExprKind::Text(text) => Ok(text.clone()),
            _ => Err(Error::input("expected text in double quotes").at(expr.span)),
        }
    }

    pub(super) fn integer_option(&mut self, call: &Call, keyword: &str) -> Result<Option<u64>> {
        call.keyword(keyword).map(|value| self.integer(value)).transpose()
    }

    pub(super) fn boolean_option(&mut self, call: &Call, keyword: &str, default: bool) -> Result<bool> {
        call.keyword(keyword).map_or(Ok(default), |value| self.boolean(value))
    }

    /// The format of a file, if `format=` names one.
    pub(super) fn format_option<F: FromStr<Err = Error>>(&mut self, call: &Call) -> Result<Option<F>> {
        let Some(name) = call.keyword("format") else { return Ok(None) };
        self.text(name)?.parse::<F>().map(Some).map_err(|error| error.at(name.span))
    }

    /// The items of `expr`, if it is a list.
    pub(super) fn list(&mut self, expr: &Expr) -> Result<Option<Vec<Expr>>> {
        Ok(match self.resolve(expr)?.into_owned().kind {
            ExprKind::List(items) => Some(items),
            _ => None,
        })
    }

    /// The position of the marker that `expr` names.
    pub(super) fn marker(&mut self, expr: &Expr) -> Result<usize> {
        let Some(name) = expr.word() else {
            return Err(Error::input("a marker is a name, such as `u`").at(expr.span));
        };
        let position = self.markers.iter().position(|marker| marker.0 == name).unwrap_or_else(|| {
            self.markers.push((name.to_string(), usize::MAX));
            self.markers.len() - 1
        });
        self.markers[position].1 = self.markers[position].1.min(expr.span.start);
        Ok(position)
    }
}
