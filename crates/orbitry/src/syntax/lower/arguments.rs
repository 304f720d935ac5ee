//! The arguments of a call of a built-in name.

use super::names::{Meaning, nearest};
use super::{Builtin, Lowering};
use crate::error::{Error, Result, Span};
use crate::syntax::ast::{Argument, Expr, ExprKind, Word};

pub struct Call {
    /// The built-in name, in its own spelling.
    pub name: &'static str,
    pub builtin: &'static Builtin,
    pub span: Span,
    pub positional: Vec<Expr>,
    keywords: Vec<(Word, Expr)>,
}

impl Lowering<'_> {
    /// The call of a built-in name that `expr` resolves to. `expected` says what should stand here.
    pub(super) fn call(&mut self, expr: &Expr, expected: &str) -> Result<Call> {
        let resolved = self.resolve(expr)?.into_owned();
        let wrong = Error::input(format!("expected {expected}")).at(expr.span);
        let (callee, arguments) = match resolved.kind {
            ExprKind::Call(callee, arguments) => (*callee, Some(arguments)),
            _ => (resolved, None),
        };
        let (builtin, arguments) = match (self.scope.meaning(&callee), callee.word(), arguments) {
            (Meaning::Builtin(builtin), _, Some(arguments)) => (builtin, arguments),
            (Meaning::Unknown, Some(name), _) => return Err(self.scope.unknown(name).at(callee.span)),
            _ => return Err(wrong),
        };
        let (name, span) = (builtin.names[0], expr.span);
        let mut call = Call { name, builtin, span, positional: Vec::new(), keywords: Vec::new() };
        for Argument { keyword, value } in arguments {
            let Some(mut keyword) = keyword else {
                call.positional.push(value);
                continue;
            };
            keyword.text = keyword.text.replace("colour", "color");
            if call.keyword(&keyword.text).is_some() {
                return Err(Error::input(format!("`{}=` is given twice", keyword.text)).at(keyword.span));
            }
            call.keywords.push((keyword, value));
        }
        Ok(call)
    }
}

impl Call {
    pub fn keyword(&self, name: &str) -> Option<&Expr> {
        self.keywords.iter().find(|(keyword, _)| keyword.text == name).map(|(_, value)| value)
    }

    pub fn keywords(&self) -> &[(Word, Expr)] {
        &self.keywords
    }

    /// Refuses every keyword but these.
    pub fn allow_keywords(&self, allowed: &[&str]) -> Result<()> {
        let Some((stranger, _)) =
            self.keywords.iter().find(|(keyword, _)| !allowed.contains(&keyword.text.as_str()))
        else {
            return Ok(());
        };
        let error =
            Error::input(format!("`{}` has no option `{}=`", self.name, stranger.text)).at(stranger.span);
        Err(match nearest(&stranger.text, allowed.iter().copied()) {
            Some(nearest) => error.help(format!("did you mean `{nearest}=`?")),
            None if allowed.is_empty() => error,
            None => error.help(format!("it takes `{}=`", allowed.join("=`, `"))),
        })
    }

    /// The N positional arguments, where the only keywords are those of the table.
    pub fn exactly<const N: usize>(&self) -> Result<&[Expr; N]> {
        self.allow_keywords(self.builtin.keywords)?;
        self.positional.as_slice().try_into().map_err(|_| {
            let plural = if N == 1 { "" } else { "s" };
            let message =
                format!("`{}` takes {N} argument{plural}, not {}", self.name, self.positional.len());
            Error::input(message)
                .at(self.span)
                .help(format!("write `{}({})`", self.name, self.builtin.arguments))
        })
    }
}
