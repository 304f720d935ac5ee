//! Laws as they were written, before it is known which names are variables, operations and relations.

use crate::error::{Error, Result, Span};

/// Formulas and terms nest at most so deeply.
const MAX_DEPTH: usize = 200;

/// The quantifiers, whose arguments are a variable and a formula. No symbol can have these names.
pub const ALL: &str = "$ all";
pub const EXISTS: &str = "$ exists";

/// A symbol with its arguments. Connectives go by Mace4's names.
#[derive(Debug, Clone)]
pub struct Tree {
    pub name: String,
    pub arguments: Vec<Tree>,
    /// The place of the symbol alone.
    pub span: Span,
    depth: usize,
}

impl Tree {
    pub fn new(name: &str, span: Span, arguments: Vec<Tree>) -> Result<Tree> {
        let depth = arguments.iter().map(|argument| argument.depth + 1).max().unwrap_or(0);
        check_depth(depth, span)?;
        Ok(Tree { name: name.into(), arguments, span, depth })
    }
}

pub fn check_depth(depth: usize, span: Span) -> Result<()> {
    if depth > MAX_DEPTH {
        return Err(
            Error::refused(format!("this law is nested too deeply: the limit is {MAX_DEPTH}")).at(span)
        );
    }
    Ok(())
}

/// One thing that a text says.
pub enum Statement {
    /// With the place of the whole formula.
    Law { tree: Tree, span: Span, is_goal: bool },
    /// These terms differ from each other.
    Distinct(Vec<Tree>, Span),
    /// The statements of another file.
    Include(String, Span),
}

/// Which names are variables without a quantifier.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Variables {
    FromUToZ,
    Capitals,
}

#[derive(Debug, Clone, Copy)]
pub struct Token<'a> {
    /// Empty at the end of the text.
    pub text: &'a str,
    pub span: Span,
}

impl Token<'_> {
    pub fn unexpected(self, expected: &str) -> Error {
        let found = match self.text {
            "" => "the end".to_string(),
            text => format!("`{}`", crate::job::excerpt(text)),
        };
        Error::input(format!("expected {expected}, but found {found}")).at(self.span)
    }
}

/// A text that is read token by token.
pub trait Tokens<'a> {
    fn peek(&self) -> Result<Token<'a>>;

    /// Goes on from the end of a token.
    fn move_to(&mut self, position: usize);

    fn take(&mut self) -> Result<Token<'a>> {
        self.peek().inspect(|token| self.move_to(token.span.end))
    }

    fn take_if(&mut self, text: &str) -> Result<bool> {
        Ok(self.peek()?.text == text && self.take().is_ok())
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        let token = self.take()?;
        if token.text == text { Ok(()) } else { Err(token.unexpected(&format!("`{text}`"))) }
    }
}

/// The position after the white space and the comments from `start` on. `block` opens and closes a long one.
pub fn skip_comments(text: &str, mut start: usize, [open, close]: [&str; 2]) -> Result<usize> {
    loop {
        let rest = text[start..].trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        start = text.len() - rest.len();
        start += if let Some(inside) = rest.strip_prefix(open) {
            let unclosed = || Error::input(format!("this comment has no `{close}`"));
            let span = Span { start, end: start + open.len() };
            open.len() + inside.find(close).ok_or_else(|| unclosed().at(span))? + close.len()
        } else if rest.starts_with('%') {
            rest.find(['\n', '\r']).unwrap_or(rest.len())
        } else {
            return Ok(start);
        };
    }
}
