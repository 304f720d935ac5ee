//! Expressions as conditions on colorings.

use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;

use super::arguments::Call;
use super::group::{Palette, Written};
use super::names::Meaning;
use super::{Builtin, Form, Lowering};
use crate::coloring::{Condition, Rule};
use crate::error::{Error, Result, Span};
use crate::group::{Direction, Group, Tuples};
use crate::job::{Cost, Job};
use crate::syntax::ast::{Expr, ExprKind};

/// The most entries of a list once its ranges are written out.
const MAX_ENTRIES: u64 = 10_000_000;

/// Tuples that are known by name.
#[derive(Debug, Clone, Copy)]
pub enum Shape {
    Points,
    Neighbors,
    Lines(Direction),
}

/// The points and the colors that a condition speaks of.
pub struct Setting<'a> {
    pub group: &'a Group,
    pub palette: &'a Palette,
}

impl Lowering<'_> {
    /// The built-in name that `expr` resolves to, or to a call of.
    fn builtin(&self, expr: &Expr) -> Option<&'static Builtin> {
        match self.scope.meaning(&*self.resolve(expr).ok()?) {
            Meaning::Builtin(builtin) => Some(builtin),
            _ => self.head(expr),
        }
    }

    pub(super) fn is_condition(&self, expr: &Expr) -> bool {
        self.builtin(expr)
            .is_some_and(|builtin| matches!(builtin.form, Form::Condition(_) | Form::Property(_)))
    }

    pub(super) fn condition(&mut self, expr: &Expr, setting: &Setting<'_>) -> Result<Condition> {
        self.nested(expr, |this| {
            let rule = match this.builtin(expr) {
                Some(Builtin { form: Form::Property(rule), .. }) if this.head(expr).is_none() => rule(),
                Some(Builtin { form: Form::Property(_), names, .. }) => {
                    return Err(Error::input(format!("`{0}` takes no arguments", names[0]))
                        .help("leave out the brackets"));
                }
                Some(builtin @ Builtin { form: Form::Condition(_), .. }) if this.head(expr).is_none() => {
                    return Err(Error::input(format!("`{}` needs arguments", builtin.names[0]))
                        .help(format!("write `{}`", builtin.usage)));
                }
                _ => {
                    let call = this.call(expr, "a condition, such as `Onto` or `Differ(Neighbors)`")?;
                    let Form::Condition(lower) = call.builtin.form else {
                        return Err(Error::input(format!(
                            "expected a condition, and `{}(…)` is not one",
                            call.name
                        )));
                    };
                    lower(this, &call, setting)?
                }
            };
            Ok(Condition { rule, span: expr.span })
        })
    }

    pub(super) fn differ(&mut self, call: &Call, setting: &Setting<'_>) -> Result<Rule> {
        self.tuples(&call.exactly::<1>()?[0], setting.group).map(Rule::Differ)
    }

    pub(super) fn avoid(&mut self, call: &Call, setting: &Setting<'_>) -> Result<Rule> {
        let [tuples, pattern] = call.exactly()?;
        let (tuples, colors) =
            (self.tuples(tuples, setting.group)?, self.color_list(pattern, setting.palette)?);
        if let Some(tuple) = tuples.iter().find(|tuple| tuple.len() != colors.len()) {
            let message =
                format!("this pattern has length {}, but a tuple has {} points", colors.len(), tuple.len());
            return Err(Error::input(message).at(pattern.span));
        }
        Ok(Rule::Avoid(tuples, colors))
    }

    pub(super) fn uses(&mut self, call: &Call, setting: &Setting<'_>) -> Result<Rule> {
        let [tuples, color, times] = call.exactly()?;
        let (tuples, color) = (self.tuples(tuples, setting.group)?, self.color(color, setting.palette)?);
        Ok(Rule::Uses(tuples, color, self.range(times, 0..=u64::MAX)?))
    }

    pub(super) fn only(&mut self, call: &Call, setting: &Setting<'_>) -> Result<Rule> {
        let [tuples, colors] = call.exactly()?;
        Ok(Rule::Only(self.tuples(tuples, setting.group)?, self.color_list(colors, setting.palette)?))
    }

    fn color(&mut self, expr: &Expr, palette: &Palette) -> Result<u32> {
        self.point(expr, Some(palette), &mut Written::default()).map_err(|error| error.at(expr.span))
    }

    /// A list of colors and ranges of them, or one color.
    fn color_list(&mut self, expr: &Expr, palette: &Palette) -> Result<Vec<u32>> {
        let is_color = expr.word().is_some_and(|name| palette.numbers.contains_key(name));
        let mut colors = Vec::new();
        for item in self.list(expr)?.filter(|_| !is_color).unwrap_or_else(|| vec![expr.clone()]) {
            if matches!(item.kind, ExprKind::Range(..)) {
                colors.extend(self.numbers(&item, palette.count, "color", colors.len())?);
            } else {
                colors.push(self.color(&item, palette)?);
            }
        }
        Ok(colors)
    }

    /// A number, or a range whose open ends are those of `whole`. Only `n` can make it empty.
    pub(super) fn range(&mut self, expr: &Expr, whole: RangeInclusive<u64>) -> Result<RangeInclusive<u64>> {
        let resolved = self.resolve(expr)?;
        let ExprKind::Range(first, last) = &resolved.kind else {
            return self.integer(expr).map(|only| only..=only);
        };
        let mut end = |end: &Option<Box<Expr>>, open| end.as_ref().map_or(Ok(open), |end| self.integer(end));
        let (first, last) = (end(first, *whole.start())?, end(last, *whole.end())?);
        if first > last && self.size.is_none() {
            return Err(Error::input(format!("the range {first}..{last} is empty"))
                .at(expr.span)
                .help("put the smaller number first"));
        }
        Ok(first..=last)
    }

    /// One of `count` things that are numbered from 1, or a range of them, from 0. A list has had `earlier` entries.
    fn numbers(
        &mut self,
        expr: &Expr,
        count: u64,
        thing: &str,
        earlier: usize,
    ) -> Result<std::ops::Range<u32>> {
        let (first, last) = self.range(expr, 1..=count)?.into_inner();
        let message = if first > last {
            return Ok(0..0);
        } else if first == 0 {
            format!("{thing}s are numbered from 1, so there is no 0")
        } else if last > count {
            format!("there is no {thing} {last}: the number of {thing}s is {count}")
        } else if last > u64::from(u32::MAX) || earlier as u64 + (last - first) >= MAX_ENTRIES {
            return Err(Error::refused(format!("this list is too long: the limit is {MAX_ENTRIES} entries"))
                .at(expr.span));
        } else {
            return Ok(first as u32 - 1..last as u32);
        };
        Err(Error::input(message).at(expr.span))
    }

    /// A list of points and ranges of them: each point, from 0, with where it was written.
    pub(super) fn tuple(&mut self, expr: &Expr, points: usize) -> Result<Vec<(u32, Span)>> {
        let wrong =
            || Error::input("expected a list of points, such as `[1, 2]` or `[1..4, 9]`").at(expr.span);
        let mut tuple = Vec::new();
        for item in self.list(expr)?.ok_or_else(wrong)? {
            tuple.extend(
                self.numbers(&item, points as u64, "point", tuple.len())?.map(|point| (point, item.span)),
            );
        }
        Ok(tuple)
    }

    fn tuples(&mut self, expr: &Expr, group: &Group) -> Result<Tuples> {
        let points = group.explicit_degree()?;
        let Some(items) = self.list(expr)? else {
            let resolved = self.resolve(expr)?;
            let error = match (self.scope.meaning(&resolved), resolved.word()) {
                (Meaning::Builtin(&Builtin { form: Form::Tuples(shape), names, .. }), _) => {
                    return named_tuples(shape, names[0], group).map_err(|error| error.at(expr.span));
                }
                (Meaning::Unknown, Some(name)) => self.scope.unknown(name),
                _ => Error::input("expected tuples of points")
                    .help("write `[1, 2]`, `[[1, 2], [3, 4]]`, `Points`, `Neighbors`, `Rows`, `Columns` or `Diagonals`"),
            };
            return Err(error.at(expr.span));
        };
        let is_nested = items.first().map(|first| self.list(first)).transpose()?.flatten().is_some();
        let mut tuples = Tuples::new();
        for written in if is_nested { &items[..] } else { std::slice::from_ref(expr) } {
            let (tuple, mut seen) = (self.tuple(written, points)?, FxHashSet::default());
            if let Some((point, span)) = tuple.iter().find(|(point, _)| !seen.insert(*point)) {
                return Err(
                    Error::input(format!("the point {} stands twice in one tuple", point + 1)).at(*span)
                );
            }
            tuples.push(tuple.into_iter().map(|entry| entry.0).collect());
        }
        Ok(tuples)
    }
}

fn named_tuples(shape: Shape, name: &str, group: &Group) -> Result<Tuples> {
    let points = group.degree() as f64;
    Job::new().admit(
        "these tuples",
        Cost { seconds: 0.0, bytes: 100.0 * points * (points + 2.0).log2() },
        "",
    )?;
    let (tuples, owners) = match shape {
        Shape::Points => return Ok(vec![(0..group.degree() as u32).collect()]),
        Shape::Neighbors => {
            (group.neighbors(), "`Cyclic`, `Dihedral`, `Grid`, `Torus`, `Hypercube`, solids and graphs")
        }
        Shape::Lines(Direction::Diagonals) => (group.lines(Direction::Diagonals), "grids"),
        Shape::Lines(direction) => (group.lines(direction), "`Grid`, `Torus` and `Product`"),
    };
    tuples.ok_or_else(|| {
        Error::input(format!("this group has no `{name}`")).help(format!(
            "only {owners} have them; write one tuple, such as `[1, 2]`, and its images follow"
        ))
    })
}
