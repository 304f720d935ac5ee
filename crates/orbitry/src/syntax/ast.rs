//! Programs as they were written.

use malachite::Natural;

use crate::error::Span;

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
}

#[derive(Debug, Clone)]
pub struct Word {
    pub text: String,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub enum ExprKind {
    Number(Natural),
    Name(String),
    /// A built-in name that no definition shadows. Other syntaxes are translated to these.
    Builtin(&'static str),
    /// `"text"`.
    Text(String),
    /// `[a, b]`.
    List(Vec<Expr>),
    /// `(1 2)(3,4)` or `()`, within the arguments of `Group` or `Joint`. Entries are numbers, names or texts.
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
