//! Definitions that last from one program to the next.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Family, Origin, Source};
use crate::error::{Error, Result, Span};
use crate::sort::SharedSort;
use crate::syntax::ast::{Definition, Expr, ExprKind, Program};
use crate::syntax::lower::Builtin;
use crate::syntax::parser;

/// The definitions of a prompt. A line means what it would at the end of a program that makes them in order.
///
/// ```
/// use orbitry::{Job, Query, Session};
///
/// let mut session = Session::new();
/// session.enter("A = Set(Mark(u)*X); B = Cyc(Mark(v)*X)")?;
/// assert_eq!(session.parse("B*A")?.count(&Query::new(), &Job::new())?.markers, ["u", "v"]);
/// # Ok::<(), orbitry::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Session {
    /// The oldest first.
    kept: Vec<Kept>,
}

/// A definition, and the line that its spans point into.
#[derive(Debug, Clone)]
struct Kept {
    definition: Definition,
    line: Arc<str>,
}

impl Kept {
    fn text(&self) -> &str {
        &self.line[self.definition.span.start..self.definition.span.end]
    }
}

/// What a line given to [`Session::enter`] came to.
#[derive(Debug)]
#[non_exhaustive]
pub enum Entered {
    /// It is empty, or ends in a definition.
    Definitions,
    /// It ends in a definition, and uses a name that is yet to be defined, as this error says.
    Incomplete(Error),
    /// It ends in this expression.
    Expression(Family),
}

impl Session {
    /// A session without definitions.
    pub fn new() -> Session {
        Session::default()
    }

    /// Reads a program that may use the session's definitions, and keeps none of its own.
    pub fn parse(&self, text: &str) -> Result<Family> {
        self.family(text, self.statements(text)?)
    }

    /// Reads a line and, unless that fails, keeps its definitions in place of older ones of their names.
    pub fn enter(&mut self, line: &str) -> Result<Entered> {
        let mut program = self.statements(line)?;
        let (definitions, Some(result)) = (program.definitions.clone(), &program.result) else {
            return Ok(Entered::Definitions);
        };
        let last = definitions.last().filter(|last| last.name.span == result.span);
        if last.is_some_and(|last| is_argument(&last.body)) {
            // An argument is no family, so only the other definitions are checked.
            program.result = Some(Expr::number(0u32, result.span));
        }
        let entered = match self.family(line, program) {
            Ok(family) if last.is_none() => Entered::Expression(family),
            Ok(_) => Entered::Definitions,
            Err(error) if last.is_some() && error.is_unknown_name() => Entered::Incomplete(error),
            Err(error) => return Err(error),
        };
        let line = Arc::<str>::from(line);
        for definition in definitions {
            self.forget(&definition.name.text);
            self.kept.push(Kept { definition, line: line.clone() });
        }
        Ok(entered)
    }

    /// Drops the definition of a name, and tells whether there was one.
    pub fn forget(&mut self, name: &str) -> bool {
        self.position(name).map(|position| self.kept.remove(position)).is_some()
    }

    /// Each name with the statement that defines it, the oldest first.
    pub fn definitions(&self) -> impl Iterator<Item = (&str, &str)> {
        self.kept.iter().map(|kept| (kept.definition.name.text.as_str(), kept.text()))
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.kept.iter().position(|kept| kept.definition.name.text == name)
    }

    fn statements(&self, text: &str) -> Result<Program> {
        parser::parse_after(text, |name| self.position(name).is_some()).map_err(|error| error.in_source(text))
    }

    /// The definitions that `own` reaches and does not make itself, the oldest first.
    fn used_by(&self, own: &mut Program) -> Vec<&Kept> {
        let note = |names: &mut Vec<String>, expr: &Expr| names.extend(expr.word().map(String::from));
        let mut seen: FxHashSet<_> = own.definitions.iter().map(|own| own.name.text.clone()).collect();
        let (mut names, mut used) = (Vec::new(), Vec::new());
        own.rewrite(&mut |expr| note(&mut names, expr));
        while let Some(name) = names.pop() {
            if let Some(position) = self.position(&name).filter(|_| seen.insert(name)) {
                self.kept[position].definition.clone().rewrite(&mut |expr| note(&mut names, expr));
                used.push(position);
            }
        }
        used.shared_sort();
        used.into_iter().map(|position| &self.kept[position]).collect()
    }

    /// The statements of `line` after the definitions that they use. The family's text spells all of them
    /// out, since a shard is merged without the session.
    fn family(&self, line: &str, mut own: Program) -> Result<Family> {
        let (mut source, mut definitions) = (Source::default(), Vec::new());
        let mut append = |mut part: Program, line: Arc<str>, typed: Span| {
            source.text += if source.origins.is_empty() { "" } else { ";\n" };
            let copy = typed.moved(typed.start, source.text.len());
            source.text += &line[typed.start..typed.end];
            source.origins.push(Origin { copy, line, from: typed.start });
            move_spans(&mut part, typed.start, copy.start);
            definitions.extend(part.definitions);
            part.result
        };
        for Kept { definition, line } in self.used_by(&mut own) {
            append(
                Program { definitions: vec![definition.clone()], result: None },
                line.clone(),
                definition.span,
            );
        }
        let result = append(own, line.into(), Span { start: 0, end: line.len() });
        Family::new(source, Program { definitions, result })
    }
}

/// Whether an expression means something only within another, as a list or a condition does.
fn is_argument(expr: &Expr) -> bool {
    let head = if let ExprKind::Call(callee, _) = &expr.kind { callee.word() } else { expr.word() };
    let is_named = |builtin: &Builtin| head.is_some_and(|head| builtin.names.contains(&head));
    expr.is_data() || Builtin::lowered().any(|builtin| is_named(builtin) && builtin.form.within().is_some())
}

fn move_spans(program: &mut Program, from: usize, to: usize) {
    let shift = |span: &mut Span| *span = span.moved(from, to);
    program.definitions.iter_mut().for_each(|definition| shift(&mut definition.name.span));
    program.rewrite(&mut |expr| {
        shift(&mut expr.span);
        if let ExprKind::Call(_, arguments) = &mut expr.kind {
            arguments
                .iter_mut()
                .flat_map(|argument| &mut argument.keyword)
                .for_each(|word| shift(&mut word.span));
        }
    });
}
