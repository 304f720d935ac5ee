//! The definitions of `prelude.orb`, made safe from a program's own names.

use std::sync::LazyLock;

use super::ast::{Definition, ExprKind};
use crate::error::Span;

const TEXT: &str = include_str!("prelude.orb");

pub static DEFINITIONS: LazyLock<Vec<Definition>> = LazyLock::new(|| {
    let mut definitions = super::parser::parse(TEXT).expect("the prelude parses").definitions;
    for Definition { parameters, body, .. } in &mut definitions {
        body.rewrite(&mut |expr| {
            if let ExprKind::Name(name) = &expr.kind
                && parameters.iter().all(|(parameter, _)| parameter.text != *name)
            {
                expr.kind = ExprKind::Builtin(&TEXT[expr.span.start..expr.span.end]);
            }
            expr.span = Span::NONE;
        });
        parameters.iter_mut().for_each(|(_, default)| default.span = Span::NONE);
    }
    definitions
});
