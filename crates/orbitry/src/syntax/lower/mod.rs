//! The meaning of expressions: names are resolved, and each form becomes what an engine takes.

mod arguments;
mod builtins;
mod coloring;
mod conditions;
mod crystal;
mod graph;
mod group;
mod laws;
mod names;
mod species;
mod structure;
mod values;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use self::builtins::Builtin;
pub(crate) use self::builtins::Form;
use self::names::Scope;
use super::ast::{Expr, Program};
use super::cursor::MAX_NESTING;
use crate::coloring::Coloring;
use crate::crystal::Crystal;
use crate::error::{Error, Result, Span};
use crate::group::Group;
use crate::sort::SharedSort;
use crate::species::system::{NodeId, System};
use crate::stack::deeper;

/// Definitions that use each other twice over can stand for an expression of any size.
const MAX_STEPS: usize = 5_000_000;

/// What a program's result is.
pub enum Lowered {
    Species(System, NodeId),
    Group(Arc<Group>),
    Coloring(Arc<Coloring>),
    Crystal(Arc<Crystal>),
    /// The program uses `n`, and no size was given.
    NeedsSize,
}

/// The meaning of `program`, with `size` for `n`.
pub fn lower(program: &Program, size: Option<u64>) -> Result<Lowered> {
    let Some(result) = &program.result else {
        return Err(Error::input("the program is empty").help("write an expression, such as `Set(Cyc)`"));
    };
    let scope = Scope::new(program)?;
    let mut lowering = Lowering::new(&scope, size, Vec::new());
    let mut lowered = lowering.result(result);
    if lowering.missed_size {
        return Ok(Lowered::NeedsSize);
    }
    // Markers are numbered as they are met, but users see them in the order of the text.
    if lowered.is_ok() && !lowering.markers.is_sorted_by_key(|marker| marker.1) {
        lowering.markers.shared_sort_by_key(|marker| marker.1);
        lowered = Lowering::new(&scope, size, lowering.markers).result(result);
    }
    let lowered = lowered?;
    Lowering::new(&scope, size, Vec::new()).check_unused(program)?;
    Ok(lowered)
}

/// Whether the result is a crystal, whatever `n` is.
pub fn is_crystal(program: &Program) -> bool {
    let (Ok(scope), Some(result)) = (Scope::new(program), &program.result) else { return false };
    matches!(Lowering::new(&scope, None, Vec::new()).head(result), Some(Builtin { form: Form::Crystal, .. }))
}

pub(crate) struct Lowering<'a> {
    scope: &'a Scope<'a>,
    size: Option<u64>,
    missed_size: bool,
    /// Each marker's name, and the first place in the text where it stands.
    markers: Vec<(String, usize)>,
    system: System,
    /// The node of each definition met so far, by whether it is the prelude's and its name.
    named: FxHashMap<(bool, &'a str), NodeId>,
    /// Definitions whose bodies are still to be lowered, which keeps long chains of them off the stack.
    pending: Vec<(NodeId, &'a Expr)>,
    /// Where the user named the part of the prelude that is being lowered.
    site: Span,
    depth: usize,
    steps: usize,
}

impl<'a> Lowering<'a> {
    fn new(scope: &'a Scope<'a>, size: Option<u64>, markers: Vec<(String, usize)>) -> Self {
        Lowering {
            scope,
            size,
            missed_size: false,
            markers,
            system: System::default(),
            named: FxHashMap::default(),
            pending: Vec::new(),
            site: Span::NONE,
            depth: 0,
            steps: 0,
        }
    }

    fn result(&mut self, expr: &Expr) -> Result<Lowered> {
        match self.head(expr) {
            Some(Builtin { form: Form::Coloring, .. }) => {
                Ok(Lowered::Coloring(Arc::new(self.coloring(expr)?)))
            }
            Some(Builtin { form: Form::Crystal, .. }) => Ok(Lowered::Crystal(Arc::new(self.crystal(expr)?))),
            Some(builtin) if builtin.is_group() => Ok(Lowered::Group(self.group(expr)?)),
            _ => {
                let root = self.species_with_definitions(expr)?;
                self.system.markers = self.markers.iter().map(|marker| marker.0.clone()).collect();
                self.system.leave_out_empty_models();
                Ok(Lowered::Species(std::mem::take(&mut self.system), root))
            }
        }
    }

    /// Reports the mistakes in species that the result does not use.
    fn check_unused(&mut self, program: &Program) -> Result<()> {
        for definition in &program.definitions {
            let body = &definition.body;
            let data = body.word().is_some() || body.is_data();
            let other = || self.head(body).is_some_and(|head| !matches!(head.form, Form::Species(_)));
            if !self.scope.was_used(&definition.name.text)
                && definition.parameters.is_empty()
                && !data
                && !other()
            {
                match self.species_with_definitions(body) {
                    Err(error) if !self.missed_size => return Err(error),
                    _ => self.missed_size = false,
                }
            }
        }
        Ok(())
    }

    /// Lowers a part of `expr`. Every recursion goes through here, which bounds its depth and its work,
    /// and gives errors without a place that of `expr`.
    fn nested<T>(&mut self, expr: &Expr, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.steps += 1;
        if self.depth > 4 * MAX_NESTING {
            let help = "only a species without parameters may be defined in terms of itself";
            return Err(Error::input("this definition is circular, or nested too deeply")
                .at(expr.span)
                .help(help));
        }
        if self.steps > MAX_STEPS {
            return Err(Error::refused(format!(
                "the program is too large: it expands to over {MAX_STEPS} parts"
            ))
            .at(expr.span));
        }
        self.depth += 1;
        let result = deeper(|| lower(self));
        self.depth -= 1;
        result.map_err(|error| error.at(expr.span))
    }
}
