//! Expressions as crystals.

use std::ops::RangeInclusive;
use std::path::Path;

use super::Lowering;
use super::arguments::Call;
use super::group::label;
use crate::crystal::files::Choices;
use crate::crystal::{Cells, Charges, Choice, Crystal, Recipe};
use crate::error::{Error, Result, Span};
use crate::files::read_text;
use crate::group::periodic::superlattice::{IDENTITY, Matrix, Vector};
use crate::syntax::ast::{Expr, ExprKind};

/// The largest entry of a supercell's matrix, and the largest charge.
const MAX_ENTRY: u64 = 100_000;
const MAX_CHARGE: f64 = 100.0;
/// In Å.
const TOLERANCES: RangeInclusive<f64> = 1e-8..=1.0;
const MERGES: RangeInclusive<f64> = 0.0..=5.0;

impl Lowering<'_> {
    pub(super) fn crystal(&mut self, expr: &Expr) -> Result<Crystal> {
        self.nested(expr, |this| {
            let call = this.call(expr, "a crystal")?;
            let recipe = this.recipe(&call)?;
            let text = read_text(Path::new(&recipe.path)).map_err(|error| error.at(recipe.file_span))?;
            Crystal::new(&text, &recipe)
        })
    }

    fn recipe(&mut self, call: &Call) -> Result<Recipe> {
        call.allow_keywords(call.builtin.keywords)?;
        let missing = || Error::input("a crystal needs a file").help("write `Crystal(file=\"alloy.cif\")`");
        let file = call.keyword("file").ok_or_else(missing)?;
        let (cells, cells_span) = match (call.keyword("supercell"), call.keyword("volume")) {
            (Some(_), Some(volume)) => {
                return Err(
                    Error::input("a crystal takes `supercell=` or `volume=`, not both").at(volume.span)
                );
            }
            (Some(rows), None) => (Cells::One(self.supercell(rows)?), rows.span),
            (None, Some(volume)) => (Cells::Volume(self.integer(volume)?), volume.span),
            (None, None) => (Cells::One(IDENTITY), Span::NONE),
        };
        let (mut sites, mut charges) = (Vec::new(), None);
        for part in &call.positional {
            let expected = "`Site(…)`, `Charges(…)` or an option such as `supercell=`";
            let own = self.call(part, expected)?;
            match own.name {
                "Site" => sites.push(self.site(&own).map_err(|error| error.at(part.span))?),
                "Charges" if charges.is_none() => charges = Some(self.charges(&own)?),
                "Charges" => return Err(Error::input("`Charges` is given twice").at(part.span)),
                _ => return Err(Error::input(format!("expected {expected}")).at(part.span)),
            }
        }
        let origin = self.integer_option(call, "origin")?;
        if let Some(wrong) = call.keyword("origin").filter(|_| !matches!(origin, Some(1 | 2))) {
            return Err(Error::input("the origin choice is 1 or 2").at(wrong.span));
        }
        let symmetry = call.keyword("symmetry").map(|orders| self.range(orders, 1..=u64::MAX)).transpose()?;
        Ok(Recipe {
            path: self.text(file)?,
            file_span: file.span,
            choices: Choices {
                block: call.keyword("block").map(|name| self.text(name)).transpose()?,
                origin,
            },
            cells,
            cells_span,
            primitive: self.boolean_option(call, "primitive", false)?,
            sites,
            charges,
            tolerance: call.keyword("tolerance").map_or(Ok(0.01), |value| self.real(value, TOLERANCES))?,
            merge: call.keyword("merge").map_or(Ok(0.75), |value| self.real(value, MERGES))?,
            symmetry: symmetry.filter(|orders| *orders.start() > 1 || *orders.end() < u64::MAX),
        })
    }

    /// A number that may have decimals and a sign.
    fn real(&mut self, expr: &Expr, allowed: RangeInclusive<f64>) -> Result<f64> {
        let value = match self.resolve(expr)?.kind {
            ExprKind::Decimal(value) => value,
            _ => i64::try_from(&self.arithmetic(expr)?).map_or(f64::INFINITY, |whole| whole as f64),
        };
        let outside = || Error::input(format!("this must be from {} to {}", allowed.start(), allowed.end()));
        allowed.contains(&value).then_some(value).ok_or_else(|| outside().at(expr.span))
    }

    fn supercell(&mut self, expr: &Expr) -> Result<Matrix> {
        let rows = self.three(expr)?;
        if self.list(&rows[0])?.is_some() {
            return Ok([self.row(&rows[0])?, self.row(&rows[1])?, self.row(&rows[2])?]);
        }
        let [a, b, c] = self.row(expr)?;
        Ok([[a, 0, 0], [0, b, 0], [0, 0, c]])
    }

    fn three(&mut self, expr: &Expr) -> Result<[Expr; 3]> {
        let wrong =
            || Error::input("a supercell is three numbers such as `[2, 2, 1]`, or three rows of three");
        self.list(expr)?.and_then(|items| items.try_into().ok()).ok_or_else(|| wrong().at(expr.span))
    }

    fn row(&mut self, expr: &Expr) -> Result<Vector> {
        let mut row = [0; 3];
        for (entry, written) in row.iter_mut().zip(self.three(expr)?) {
            let too_large = || {
                Error::refused(format!("this supercell is too large: the limit of an entry is {MAX_ENTRY}"))
            };
            let value =
                i64::try_from(&self.arithmetic(&written)?).ok().filter(|own| own.unsigned_abs() <= MAX_ENTRY);
            *entry = value.ok_or_else(|| too_large().at(written.span))?;
        }
        Ok(row)
    }

    /// A name or a quoted text, or a list of them.
    fn names(&mut self, expr: &Expr, what: &str) -> Result<Vec<(String, Span)>> {
        let name = |own: &Expr| {
            let wrong = || {
                Error::input(format!("expected {what}"))
                    .at(own.span)
                    .help("quote one that is not a word, as in \"O-H4\"")
            };
            Ok((label(own).ok_or_else(wrong)?.to_string(), own.span))
        };
        match self.list(expr)? {
            Some(items) if !items.is_empty() => items.iter().map(name).collect(),
            _ => Ok(vec![name(expr)?]),
        }
    }

    fn site(&mut self, call: &Call) -> Result<Choice> {
        let (labels, free) = match &call.positional[..] {
            [labels] => (labels, Vec::new()),
            [labels, species] => (labels, self.names(species, "a species")?),
            _ => {
                let help = "write `Site(Pb1, Pb=20, Sn=12)`, or `Site(Cu, [Cu, Au])` for any amounts";
                return Err(Error::input("`Site` takes a label, and then species").help(help));
            }
        };
        let mut amounts: Vec<_> = free.into_iter().map(|(name, span)| (name, 0..=u64::MAX, span)).collect();
        for (name, amount) in call.keywords() {
            if matches!(amount.kind, ExprKind::Decimal(_)) {
                let error =
                    Error::input("an amount is a whole number of atoms in the supercell").at(amount.span);
                return Err(error.help("`group` shows how many sites each sublattice has"));
            }
            amounts.push((name.text.clone(), self.range(amount, 0..=u64::MAX)?, name.span));
        }
        // Listings put spaces between the species.
        let is_odd = |name: &str| {
            !name.starts_with(char::is_alphabetic)
                || name.contains(|c: char| c.is_whitespace() || c.is_control())
        };
        if let Some(odd) = amounts.iter().find(|own| is_odd(&own.0)) {
            return Err(Error::input("the name of a species is one word that begins with a letter").at(odd.2));
        }
        let amounts = (!amounts.is_empty()).then(|| amounts.into_iter().map(|own| (own.0, own.1)).collect());
        Ok(Choice {
            labels: self.names(labels, "a label of the file, or an element")?,
            amounts,
            span: call.span,
        })
    }

    fn charges(&mut self, call: &Call) -> Result<Charges> {
        if let Some(stray) = call.positional.first() {
            return Err(Error::input("charges are written as in `Charges(Fe=3, O=-2)`").at(stray.span));
        }
        let mut charges = Charges { values: Vec::new(), balance: true, span: call.span };
        for (name, value) in call.keywords() {
            match name.text.as_str() {
                "balance" => charges.balance = self.boolean(value)?,
                _ => charges.values.push((
                    name.text.clone(),
                    self.real(value, -MAX_CHARGE..=MAX_CHARGE)?,
                    name.span,
                )),
            }
        }
        Ok(charges)
    }
}
