//! Expressions as signatures of operations and relations.

use super::Lowering;
use crate::error::{Error, Result};
use crate::structure::Signature;
use crate::syntax::ast::Expr;

impl Lowering<'_> {
    pub(super) fn structure(&mut self, expr: &Expr) -> Result<Signature> {
        let call = self.call(expr, "a structure")?;
        Err(Error::refused(format!("`{}` is not available yet", call.name)))
    }
}
