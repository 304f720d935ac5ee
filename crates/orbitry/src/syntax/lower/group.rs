//! Expressions as permutation groups.

use std::sync::Arc;

use super::Lowering;
use crate::error::{Error, Result};
use crate::group::Group;
use crate::syntax::ast::Expr;

/// The built-in names whose calls are groups.
pub const NAMES: &[&str] = &[
    "Group",
    "Trivial",
    "Cyclic",
    "Dihedral",
    "Alternating",
    "Symmetric",
    "Grid",
    "Torus",
    "Hypercube",
    "Faces",
    "Edges",
    "Vertices",
    "Sum",
    "Product",
    "Wreath",
    "OnSubsets",
    "OnTuples",
];

impl Lowering<'_> {
    pub(super) fn group(&mut self, expr: &Expr) -> Result<Arc<Group>> {
        self.nested(expr, |this| {
            let call = this.call(expr, "a group")?;
            Err(Error::refused(format!("`{}` is not available yet", call.name)))
        })
    }
}
