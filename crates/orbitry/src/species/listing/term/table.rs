//! Operations and relations as terms. Their tables come from `structure`.

use std::sync::Arc;

use super::{Kind, Term};
use crate::combinat::ranking::Degree;
use crate::error::{Error, Result};
use crate::group::Perm;
use crate::species::system::Primitive;
use crate::structure::{Frame, Table};

/// Stands for an undefined entry of a partial operation, since `_` is a hole.
pub const UNDEFINED: &str = "none";

/// A labeled structure.
#[derive(Debug)]
pub struct Structure {
    pub frame: Arc<Frame>,
    pub table: Table,
}

impl Structure {
    /// The term with these atoms for its points. They are the slots of a skeleton, in some order.
    pub fn on(&self, atoms: &[Term], degree: Degree) -> Result<Term> {
        let perm = Perm::from_images(atoms.iter().map(Term::least).collect());
        let perm = perm.ok_or_else(|| Error::input("`On(…)` must begin with each of its labels once"))?;
        let table = self.frame.relabel(&self.table, &perm);
        Ok(Structure { frame: self.frame.clone(), table }.into_term(degree))
    }

    pub fn into_term(self, degree: Degree) -> Term {
        let points = Term::new(Kind::List(Primitive::Seq), Term::atoms(0..degree.size()));
        Term::with_degree(
            Kind::Structure(Arc::new(Structure {
                table: self.frame.normalized(self.table),
                frame: self.frame,
            })),
            degree,
            vec![points],
        )
    }
}
