//! The arguments of a call of a built-in name.

use super::Lowering;
use super::names::{Meaning, nearest};
use crate::error::{Error, Result, Span};
use crate::syntax::ast::{Argument, Expr, ExprKind, Word};

pub struct Call {
    /// The built-in name, in its own spelling.
    pub name: &'static str,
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
        let (name, arguments) = match (self.scope.meaning(&callee), callee.word(), arguments) {
            (Meaning::Builtin(name), _, Some(arguments)) => (name, arguments),
            (Meaning::Unknown, Some(name), _) => return Err(self.scope.unknown(name).at(callee.span)),
            _ => return Err(wrong),
        };
        let mut call = Call { name, span: expr.span, positional: Vec::new(), keywords: Vec::new() };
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

    /// The N positional arguments, where the only keywords are `allowed`. `usage` is as in `G, k`.
    pub fn exactly<const N: usize>(&self, usage: &str, allowed: &[&str]) -> Result<&[Expr; N]> {
        self.allow_keywords(allowed)?;
        self.positional.as_slice().try_into().map_err(|_| {
            let plural = if N == 1 { "" } else { "s" };
            let message =
                format!("`{}` takes {N} argument{plural}, not {}", self.name, self.positional.len());
            Error::input(message).at(self.span).help(format!("write `{}({usage})`", self.name))
        })
    }
}
