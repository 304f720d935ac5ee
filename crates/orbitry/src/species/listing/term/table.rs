//! Operations and relations as terms. Their tables come from `structure`.

use std::sync::Arc;

use super::parse::{parse, parts};
use super::{Kind, Term};
use crate::combinat::ranking::Degree;
use crate::error::{Error, Result};
use crate::group::Perm;
use crate::listing::Value;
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

/// A tuple of a relation, or an entry of an operation.
pub struct Incidence {
    pub part: usize,
    pub arguments: Vec<u32>,
    pub is_ordered: bool,
    pub value: Option<u32>,
}

impl Structure {
    pub fn tree(&self) -> Value {
        let mut text = Vec::new();
        self.frame.write(&self.table, &mut text);
        parse(&format!("({})", String::from_utf8_lossy(&text).replace(';', ","))).expect("tables are terms")
    }

    /// The term with these atoms for its points. They are the slots of a skeleton, in some order.
    pub fn on(&self, atoms: &[Term], degree: Degree) -> Result<Term> {
        let perm = Perm::from_images(atoms.iter().map(Term::least).collect());
        let perm = perm.ok_or_else(|| Error::input("`On(…)` must begin with each of its labels once"))?;
        let table = self.frame.relabel(&self.table, &perm);
        Ok(Structure { frame: self.frame.clone(), table }.into_term(degree))
    }

    pub fn into_term(self, degree: Degree) -> Term {
        let points = Term::new(Kind::List(Primitive::Seq), Term::atoms(0..degree.size()));
        Term::with_degree(Kind::Structure(Arc::new(self)), degree, vec![points])
    }

    /// What the tables say about the points, and whether it is the same structure read backwards.
    pub fn incidences(&self, size: usize) -> Result<(Vec<Incidence>, bool)> {
        let tree = self.tree();
        let point =
            |value: &Value| if let Value::Integer(label) = value { Some(*label as u32 - 1) } else { None };
        let (mut all, mut backwards) = (Vec::new(), Vec::new());
        for (part, value) in parts(&tree, "Product")?.iter().enumerate() {
            let first = all.len();
            if let Ok(tuples) = parts(value, "Set") {
                all.extend(tuples.iter().map(|tuple| {
                    let points =
                        if let Value::Node(_, points) = tuple { points } else { std::slice::from_ref(tuple) };
                    let arguments = points.iter().filter_map(point).collect();
                    Incidence { part, arguments, is_ordered: parts(tuple, "Set").is_err(), value: None }
                }));
                let reversed = |tuple: &Incidence| {
                    tuple.arguments.iter().rev().map(|point| point + 1).collect::<Vec<_>>()
                };
                backwards.push(format!("{:?}", all[first..].iter().map(reversed).collect::<Vec<_>>()));
                continue;
            }
            let mut pending = vec![(value, Vec::new())];
            let mut entries = Vec::new();
            while let Some((entry, mut arguments)) = pending.pop() {
                match entry {
                    Value::Node(_, row) => pending.extend(
                        row.iter().zip(0..).map(|(entry, i)| (entry, [&arguments[..], &[i]].concat())),
                    ),
                    _ => {
                        let text = point(entry).map_or("_".into(), |point| (point + 1).to_string());
                        entries.push((arguments.iter().rev().copied().collect::<Vec<_>>(), text));
                        // The one row of a commutative operation above arity 2 does not go by argument.
                        if parts(value, "Seq").is_ok_and(|row| row.len() != size) {
                            arguments.clear();
                        }
                        all.push(Incidence { part, arguments, is_ordered: true, value: point(entry) });
                    }
                }
            }
            entries.sort_unstable();
            backwards.push(entries.into_iter().map(|entry| entry.1).collect::<Vec<_>>().join(" "));
        }
        Ok((all, self.frame.parse(&backwards.join(";")).is_ok_and(|table| table == self.table)))
    }
}
