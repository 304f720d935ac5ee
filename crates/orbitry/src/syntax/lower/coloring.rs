//! Expressions as colorings.

use super::Lowering;
use crate::coloring::Coloring;
use crate::error::{Error, Result};
use crate::syntax::ast::Expr;

impl Lowering<'_> {
    pub(super) fn coloring(&mut self, expr: &Expr) -> Result<Coloring> {
        let call = self.call(expr, "a coloring")?;
        Err(Error::refused(format!("`{}` is not available yet", call.name)))
    }
}
