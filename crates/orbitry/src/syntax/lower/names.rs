//! What names stand for: the program's definitions, then the prelude's, then the built-in ones.

use std::borrow::Cow;
use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::{Builtin, Lowering};
use crate::error::{Error, Result};
use crate::syntax::ast::{Argument, Definition, Expr, ExprKind, Program};
use crate::syntax::prelude;

/// Definitions that only rename each other are followed this far.
const MAX_RENAMINGS: usize = 10_000;

pub struct Scope<'a> {
    /// The program's definitions, each with whether it has been looked up.
    own: FxHashMap<&'a str, (&'a Definition, Cell<bool>)>,
}

pub enum Meaning<'a> {
    Defined { definition: &'a Definition, in_prelude: bool },
    Builtin(&'static Builtin),
    Unknown,
}

impl<'a> Scope<'a> {
    pub fn new(program: &'a Program) -> Result<Self> {
        let mut own = FxHashMap::default();
        for definition in &program.definitions {
            let name = &definition.name;
            if own.insert(name.text.as_str(), (definition, Cell::new(false))).is_some() {
                let error = Error::input(format!("`{}` is defined twice", name.text)).at(name.span);
                return Err(error.help("rename one of the definitions, or join them with `+`"));
            }
        }
        Ok(Scope { own })
    }

    pub fn was_used(&self, name: &str) -> bool {
        self.own.get(name).is_some_and(|(_, used)| used.get())
    }

    /// What `expr` stands for, if it is a name.
    pub fn meaning(&self, expr: &Expr) -> Meaning<'a> {
        let Some(name) = expr.word() else { return Meaning::Unknown };
        if let (ExprKind::Name(_), Some((definition, used))) = (&expr.kind, self.own.get(name)) {
            used.set(true);
            return Meaning::Defined { definition, in_prelude: false };
        }
        if let Some(definition) = prelude::DEFINITIONS.iter().find(|definition| definition.name.text == name)
        {
            return Meaning::Defined { definition, in_prelude: true };
        }
        Builtin::lowered()
            .find(|builtin| builtin.names.contains(&name))
            .map_or(Meaning::Unknown, Meaning::Builtin)
    }

    /// The error for a name that means nothing, with the nearest one that does.
    pub fn unknown(&self, name: &str) -> Error {
        let error = Error::unknown_name(name);
        if name == "n" {
            return error.help("`n` stands for the size only where a number is expected, as in `Cyclic(n)`");
        }
        let defined = prelude::DEFINITIONS.iter().map(|definition| definition.name.text.as_str());
        let known =
            self.own.keys().copied().chain(defined).chain(Builtin::lowered().map(|builtin| builtin.names[0]));
        match nearest(name, known) {
            Some(nearest) => error.help(format!("did you mean `{nearest}`?")),
            None => error.help(format!(
                "define it, as in `{name} = X*Set({name})`; for a marker, write `Mark({name})`"
            )),
        }
    }
}

/// The known word that `word` is most likely a slip for.
pub fn nearest<'k>(word: &str, known: impl IntoIterator<Item = &'k str>) -> Option<&'k str> {
    let length = word.chars().count();
    let lower = word.to_lowercase();
    known
        .into_iter()
        .filter(|other| other.len().abs_diff(word.len()) <= 8 && length <= 64)
        .map(|other| (strsim::damerau_levenshtein(&lower, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= (length + 1) / 3)
        .min()
        .map(|(_, other)| other)
}

impl Definition {
    /// The body, with each parameter replaced by its argument or its default.
    pub(super) fn expand(&self, arguments: &[Argument]) -> Result<Expr> {
        let mut values: Vec<Option<&Expr>> = vec![None; self.parameters.len()];
        for Argument { keyword, value } in arguments {
            let text = keyword.as_ref().map_or("", |keyword| &keyword.text);
            let span = keyword.as_ref().map_or(value.span, |keyword| keyword.span);
            let Some(position) = self.parameters.iter().position(|(parameter, _)| parameter.text == text)
            else {
                let names: Vec<_> =
                    self.parameters.iter().map(|(name, _)| format!("`{}=`", name.text)).collect();
                return Err(
                    Error::input(format!("`{}` takes only {}", self.name.text, names.join(", "))).at(span)
                );
            };
            if values[position].replace(value).is_some() {
                return Err(Error::input(format!("`{text}=` is given twice")).at(span));
            }
        }
        let (mut body, mut parts) = (self.body.clone(), 0);
        body.rewrite(&mut |expr| {
            if let ExprKind::Name(name) = &expr.kind
                && let Some(i) = self.parameters.iter().position(|(parameter, _)| parameter.text == *name)
                && parts <= MAX_SUBSTITUTED
            {
                *expr = values[i].unwrap_or(&self.parameters[i].1).clone();
                expr.rewrite(&mut |_| parts += 1);
            }
        });
        if parts > MAX_SUBSTITUTED {
            let help = "give long arguments names; a definition with parameters cannot use itself";
            return Err(
                Error::refused(format!("the arguments of `{}` are too large", self.name.text)).help(help)
            );
        }
        Ok(body)
    }
}

/// How many parts of arguments one use of a definition may copy, which also bounds the copy's depth.
const MAX_SUBSTITUTED: usize = 2000;

impl<'a> Lowering<'a> {
    /// The definition with parameters that `expr` calls by keywords, and the arguments.
    pub(super) fn keyword_call<'e>(&self, expr: &'e Expr) -> Option<(&'a Definition, &'e [Argument])> {
        let ExprKind::Call(callee, arguments) = &expr.kind else { return None };
        let Meaning::Defined { definition, .. } = self.scope.meaning(callee) else { return None };
        let by_keyword = arguments.iter().any(|argument| argument.keyword.is_some());
        (by_keyword && !definition.parameters.is_empty()).then_some((definition, arguments))
    }

    /// `expr`, or what it was defined as if it is a name, until it is no longer one.
    pub(super) fn resolve<'e>(&self, expr: &'e Expr) -> Result<Cow<'e, Expr>>
    where
        'a: 'e,
    {
        let mut current = Cow::Borrowed(expr);
        for _ in 0..MAX_RENAMINGS {
            current = match (self.keyword_call(&current), self.scope.meaning(&current)) {
                (Some((definition, arguments)), _) => Cow::Owned(definition.expand(arguments)?),
                (_, Meaning::Defined { definition, .. }) if definition.parameters.is_empty() => {
                    Cow::Borrowed(&definition.body)
                }
                (_, Meaning::Defined { definition, .. }) => Cow::Owned(definition.expand(&[])?),
                _ => return Ok(current),
            };
        }
        Err(Error::input("this definition is circular").at(expr.span))
    }

    /// The built-in name that `expr` resolves to a call of, as `Cyclic` for `Cyclic(5)`.
    pub(super) fn head(&self, expr: &Expr) -> Option<&'static Builtin> {
        let resolved = self.resolve(expr).ok()?;
        let ExprKind::Call(callee, _) = &resolved.kind else { return None };
        match self.scope.meaning(callee) {
            Meaning::Builtin(builtin) => Some(builtin),
            _ => None,
        }
    }
}
