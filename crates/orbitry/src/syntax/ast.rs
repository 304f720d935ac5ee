//! Programs as they were written.

use malachite::Natural;

use crate::error::Span;
use crate::stack::deeper;

#[derive(Debug, Clone, Default)]
pub struct Program {
    pub definitions: Vec<Definition>,
    /// The last statement; for a definition, its name.
    pub result: Option<Expr>,
}

/// `Name = body`, or `Name(parameter=default, …) = body`.
#[derive(Debug, Clone)]
pub struct Definition {
    pub name: Word,
    pub parameters: Vec<(Word, Expr)>,
    pub body: Expr,
    /// The whole statement.
    pub span: Span,
}

impl Definition {
    /// Calls `change` on every part of the defaults and of the body.
    pub fn rewrite(&mut self, change: &mut impl FnMut(&mut Expr)) {
        self.parameters.iter_mut().for_each(|(_, default)| default.rewrite(change));
        self.body.rewrite(change);
    }
}

impl Program {
    /// Calls `change` on every part of every statement.
    pub fn rewrite(&mut self, change: &mut impl FnMut(&mut Expr)) {
        self.definitions.iter_mut().for_each(|definition| definition.rewrite(change));
        self.result.iter_mut().for_each(|result| result.rewrite(change));
    }
}

#[derive(Debug, Clone)]
pub struct Word {
    pub text: String,
    pub span: Span,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub enum ExprKind {
    Number(Natural),
    /// `0.75`, `-1.5`, `+3` or `1e-3`, as the value of a keyword.
    Decimal(f64),
    Name(String),
    /// A built-in name that no definition shadows. Other syntaxes are translated to these.
    Builtin(&'static str),
    /// `"text"`.
    Text(String),
    /// `[a, b]`.
    List(Vec<Expr>),
    /// `(1 2)(3,4)` or `()`, which has no cycles. Entries are numbers, names or texts.
    Cycles(Vec<Vec<Expr>>),
    Call(Box<Expr>, Vec<Argument>),
    /// Terms, each with whether it is subtracted. The first is not.
    Sum(Vec<(bool, Expr)>),
    Product(Vec<Expr>),
    Power(Box<Expr>, Box<Expr>),
    Cartesian(Box<Expr>, Box<Expr>),
    Functorial(Box<Expr>, Box<Expr>),
    Derivative(Box<Expr>),
    Restrict(Box<Expr>, Box<Restriction>),
    /// `1..4`, `1..` or `..4`, in a list or as an argument.
    Range(Option<Box<Expr>>, Option<Box<Expr>>),
}

/// `value` or `keyword=value`.
#[derive(Debug, Clone)]
pub struct Argument {
    pub keyword: Option<Word>,
    pub value: Expr,
}

/// What stands between the brackets of `F[…]`.
#[derive(Debug, Clone)]
pub enum Restriction {
    /// The least and the largest size, both included.
    Between(Option<Expr>, Option<Expr>),
    Odd,
    Even,
}

impl Restriction {
    pub fn exactly(size: Expr) -> Restriction {
        Restriction::Between(Some(size.clone()), Some(size))
    }
}

impl Expr {
    pub fn number(value: impl Into<Natural>, span: Span) -> Expr {
        Expr { kind: ExprKind::Number(value.into()), span }
    }

    /// The name, if the expression is nothing else.
    pub fn word(&self) -> Option<&str> {
        match &self.kind {
            ExprKind::Name(name) => Some(name),
            ExprKind::Builtin(name) => Some(name),
            _ => None,
        }
    }

    /// Whether this is a list, a text or a permutation, which can only be an argument.
    pub fn is_data(&self) -> bool {
        matches!(self.kind, ExprKind::List(_) | ExprKind::Cycles(_) | ExprKind::Text(_))
    }

    /// Calls `change` on every part, inner ones first.
    pub fn rewrite(&mut self, change: &mut impl FnMut(&mut Expr)) {
        let mut visit = |part: &mut Expr| deeper(|| part.rewrite(change));
        match &mut self.kind {
            ExprKind::Number(_)
            | ExprKind::Decimal(_)
            | ExprKind::Name(_)
            | ExprKind::Builtin(_)
            | ExprKind::Text(_) => {}
            ExprKind::List(items) | ExprKind::Product(items) => items.iter_mut().for_each(visit),
            ExprKind::Cycles(cycles) => cycles.iter_mut().flatten().for_each(visit),
            ExprKind::Sum(terms) => terms.iter_mut().for_each(|(_, term)| visit(term)),
            ExprKind::Derivative(inner) => visit(inner),
            ExprKind::Range(first, last) => first.iter_mut().chain(last).for_each(|end| visit(end)),
            ExprKind::Power(a, b) | ExprKind::Cartesian(a, b) | ExprKind::Functorial(a, b) => {
                visit(a);
                visit(b);
            }
            ExprKind::Call(callee, arguments) => {
                visit(callee);
                arguments.iter_mut().for_each(|argument| visit(&mut argument.value));
            }
            ExprKind::Restrict(inner, restriction) => {
                visit(inner);
                if let Restriction::Between(least, largest) = &mut **restriction {
                    least.iter_mut().chain(largest).for_each(visit);
                }
            }
        }
        change(self);
    }
}

impl Clone for Expr {
    fn clone(&self) -> Expr {
        deeper(|| Expr { kind: self.kind.clone(), span: self.span })
    }
}
