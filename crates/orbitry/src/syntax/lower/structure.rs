//! Expressions as signatures of operations and relations.

use super::Lowering;
use super::arguments::Call;
use super::names::nearest;
use crate::error::{Error, Result};
use crate::structure::{Flag, Part, Signature};
use crate::syntax::ast::Expr;

const A_PART: &str = "a part of a structure, such as `Op(2)` or `Rel(2, symmetric)`";

impl Lowering<'_> {
    pub(super) fn structure(&mut self, call: &Call) -> Result<Signature> {
        call.allow_keywords(&["opposite", "laws", "file"])?;
        let mut opposite = self.boolean_option(call, "opposite", false)?;
        let (mut parts, mut symbols) = (Vec::new(), Vec::new());
        for argument in &call.positional {
            if argument.word() == Some("opposite") {
                opposite = true;
            } else {
                let (part, call) = self.nested(argument, |this| this.part(argument))?;
                symbols.push(self.symbol(&call, &part)?);
                parts.push(part);
            }
        }
        self.with_laws(call, parts, symbols, opposite)
    }

    fn part(&mut self, expr: &Expr) -> Result<(Part, Call)> {
        let call = self.call(expr, A_PART)?;
        let (known, others): (&[Flag], &[&str]) = match call.name {
            "Op" => (&Flag::OF_OPERATIONS, &["arity", "name"]),
            "Rel" => (&Flag::OF_RELATIONS, &["arity", "mark", "name", "degree"]),
            _ => return Err(Error::input(format!("expected {A_PART}"))),
        };
        let names = known.iter().map(|flag| flag.name());
        call.allow_keywords(&names.chain(others.iter().copied()).collect::<Vec<_>>())?;
        let is_flag = |expr: &Expr| known.iter().any(|flag| expr.word() == Some(flag.name()));
        let (arity, options) = match (call.keyword("arity"), call.positional.split_first()) {
            (Some(arity), _) => (arity, &call.positional[..]),
            (None, Some((arity, options))) if !is_flag(arity) => (arity, options),
            _ => {
                let help = format!("write `{}(2, {})`", call.name, known[0].name());
                return Err(Error::input(format!("`{}` needs its arity first", call.name)).help(help));
            }
        };
        let arity = self.integer(arity)?;

        let mut written = Vec::new();
        for option in options {
            written.push((flag(&call, known, option)?, option.span));
        }
        for &flag in known {
            if let Some(value) = call.keyword(flag.name()) {
                if written.iter().any(|other| other.0 == flag) {
                    return Err(Error::input(format!("`{}` is given twice", flag.name())).at(value.span));
                }
                written.extend(self.boolean(value)?.then_some((flag, value.span)));
            }
        }
        written.iter().try_for_each(|&(flag, span)| flag.check_arity(arity).map_err(|e| e.at(span)))?;
        let flags: Vec<_> = written.into_iter().map(|(flag, _)| flag).collect();
        if call.name == "Op" {
            return Ok((Part::operation(arity, &flags)?, call));
        }
        let mark = call.keyword("mark").map(|name| self.marker(name)).transpose()?;
        Ok((Part::relation(arity, &flags, mark)?, call))
    }
}

/// The option that `expr` names.
fn flag(call: &Call, known: &[Flag], expr: &Expr) -> Result<Flag> {
    let names: Vec<_> = known.iter().map(|flag| flag.name()).collect();
    let choices = format!("`{}` takes `{}`", call.name, names.join("`, `"));
    let Some(word) = expr.word() else {
        return Err(Error::input("expected the name of an option").at(expr.span).help(choices));
    };
    if let Some(&flag) = known.iter().find(|flag| flag.name() == word) {
        return Ok(flag);
    }
    let meant = match (call.name, word) {
        ("Op", "symmetric") => Some("commutative"),
        ("Rel", "commutative") => Some("symmetric"),
        ("Rel", "asymmetric") => Some("antisymmetric, irreflexive"),
        ("Rel", "mark") => Some("mark=u"),
        _ => nearest(word, names.iter().copied()),
    };
    let help = match word {
        "associative" => r#"state it as a law: `Structure(laws="(x * y) * z = x * (y * z)")`"#.into(),
        "transitive" => r#"state it as a law: `Structure(laws="R(x,y) & R(y,z) -> R(x,z)")`"#.into(),
        _ => meant.map_or(choices, |meant| format!("did you mean `{meant}`?")),
    };
    Err(Error::input(format!("`{}` has no option `{word}`", call.name)).at(expr.span).help(help))
}
