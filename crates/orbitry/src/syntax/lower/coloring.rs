//! Expressions as colorings.

use rustc_hash::FxHashSet;

use super::conditions::Setting;
use super::group::{Palette, Written, label};
use super::{Form, Lowering};
use crate::coloring::Coloring;
use crate::error::{Error, Result};
use crate::job::Job;
use crate::syntax::ast::{Expr, ExprKind};

impl Lowering<'_> {
    pub(super) fn coloring(&mut self, expr: &Expr) -> Result<Coloring> {
        self.nested(expr, |this| {
            let mut call = this.call(expr, "a coloring")?;
            let mut conditions: Vec<Expr> =
                call.positional.extract_if(.., |own| this.is_condition(own)).collect();
            // Whatever follows the colors can only be meant as a condition.
            conditions.extend(call.positional.drain(call.positional.len().min(2)..));
            call.allow_keywords(call.builtin.keywords)?;
            let content =
                call.keyword("content").map(|list| Ok((this.content(list)?, list.span))).transpose()?;
            let (group, (count, names)) = match (&call.positional[..], &content) {
                ([group], Some((content, _))) => (group, (content.len() as u64, None)),
                _ => {
                    let [group, colors] = call.exactly()?;
                    (group, this.colors(colors)?)
                }
            };
            let palette = Palette { count, numbers: names.iter().flatten().cloned().zip(0..).collect() };
            let mut coloring = match this.head(group).map(|head| head.form) {
                Some(Form::Joint) => this.nested(group, |this| this.joint(group, &palette))?,
                _ => Coloring::new(this.group(group)?, count)?,
            };
            if let Some(names) = names {
                coloring = coloring.with_names(names);
            }
            if let Some((content, span)) = content {
                coloring = coloring.with_content(content).map_err(|error| error.at(span))?;
            }
            if let Some(recolor) = call.keyword("recolor") {
                let on_colors = this.group_on(recolor, Some(&palette))?;
                coloring =
                    coloring.with_recolor(on_colors, &Job::new()).map_err(|error| error.at(recolor.span))?;
            }
            let group = coloring.group().clone();
            conditions.iter().try_fold(coloring, |coloring, written| {
                let condition = this.condition(written, &Setting { group: &group, palette: &palette })?;
                coloring.with_condition(condition, &Job::new()).map_err(|error| error.at(written.span))
            })
        })
    }

    fn content(&mut self, expr: &Expr) -> Result<Vec<u64>> {
        let wrong = || {
            Error::input("a content is a list with a number for each color, such as `[4, 4]`").at(expr.span)
        };
        self.list(expr)?.ok_or_else(wrong)?.iter().map(|amount| self.integer(amount)).collect()
    }

    /// The number of colors, and their names if they are listed.
    fn colors(&mut self, expr: &Expr) -> Result<(u64, Option<Vec<String>>)> {
        let Some(items) = self.list(expr)? else { return Ok((self.integer(expr)?, None)) };
        let mut seen = FxHashSet::default();
        for item in &items {
            let wrong = |message: String| Error::input(message).at(item.span);
            let Some(name) = label(item) else {
                let help = "for amounts write `content=[…]`; a number as a name goes in double quotes";
                return Err(wrong("expected the name of a color".into()).help(help));
            };
            // Listings put spaces between the colors.
            if name.is_empty() || name.contains(|c: char| c.is_whitespace() || c.is_control()) {
                return Err(wrong("the name of a color must be one word".into()));
            }
            if !seen.insert(name) {
                return Err(wrong(format!("the color `{name}` is listed twice")));
            }
        }
        Ok((items.len() as u64, Some(items.iter().filter_map(label).map(String::from).collect())))
    }

    fn joint(&mut self, expr: &Expr, palette: &Palette) -> Result<Coloring> {
        let call = self.call(expr, "a joint group")?;
        call.allow_keywords(&["degree"])?;
        let is_list = |expr: &Expr| matches!(expr.kind, ExprKind::List(_));
        let pairs = match &call.positional[..] {
            [Expr { kind: ExprKind::List(pairs), .. }] if pairs.iter().all(is_list) => pairs,
            _ => &call.positional,
        };
        let (mut on_points, mut on_colors) = (Written::default(), Written::default());
        for pair in pairs {
            let Some(Ok([points, colors])) = self.list(pair)?.map(<[Expr; 2]>::try_from) else {
                let error =
                    Error::input("a generator of a joint group is a pair of permutations").at(pair.span);
                return Err(
                    error.help("write the points first and then the colors, as in `[(1 2 3), (1 2)]`")
                );
            };
            self.permutation(&points, None, &mut on_points)?;
            self.permutation(&colors, Some(palette), &mut on_colors)?;
        }
        let (degree, on_points) = on_points.finish(self.integer_option(&call, "degree")?)?;
        let (colors, on_colors) = on_colors.finish(Some(palette.count))?;
        Coloring::joint(degree, colors, &on_points.into_iter().zip(on_colors).collect::<Vec<_>>())
    }
}
