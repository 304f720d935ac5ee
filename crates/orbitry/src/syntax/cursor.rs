//! A position in a list of tokens, and the moves and messages that both parsers share.

use super::ast::Word;
use super::lexer::{Kind, Token};
use crate::error::{Error, Result, Span};
use crate::stack::deeper;

/// How deep expressions may nest.
pub const MAX_NESTING: usize = 1000;

pub struct Cursor {
    tokens: Vec<Token>,
    position: usize,
    depth: usize,
}

impl AsMut<Cursor> for Cursor {
    fn as_mut(&mut self) -> &mut Cursor {
        self
    }
}

impl Cursor {
    pub fn new(tokens: Vec<Token>) -> Cursor {
        Cursor { tokens, position: 0, depth: 0 }
    }

    /// The tokens from here on. The last is always [`Kind::End`].
    pub fn rest(&self) -> &[Token] {
        &self.tokens[self.position..]
    }

    pub fn peek(&self, ahead: usize) -> &Kind {
        &self.tokens[(self.position + ahead).min(self.tokens.len() - 1)].kind
    }

    /// The place of the next token.
    pub fn span(&self) -> Span {
        self.tokens[self.position].span
    }

    /// From `start` to the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].span)
    }

    pub fn advance(&mut self) {
        self.position = (self.position + 1).min(self.tokens.len() - 1);
    }

    pub fn is(&self, ahead: usize, symbol: &str) -> bool {
        matches!(self.peek(ahead), Kind::Symbol(found) if *found == symbol)
    }

    pub fn eat(&mut self, symbol: &str) -> bool {
        let found = self.is(0, symbol);
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    /// Takes the bracket that matches the one opened at `open`.
    pub fn close(&mut self, bracket: &str, open: Span) -> Result<()> {
        if *self.peek(0) == Kind::End || self.is(0, ";") {
            let error = Error::input("this bracket is not closed");
            return Err(error.at(open).help(format!("add the missing `{bracket}`")));
        }
        self.expect(bracket)
    }

    pub fn word(&mut self) -> Result<Word> {
        let Kind::Name(text) = self.peek(0) else { return Err(self.expected("a name")) };
        let word = Word { text: text.clone(), span: self.span() };
        self.advance();
        Ok(word)
    }

    pub fn expected(&self, what: &str) -> Error {
        let found = match self.peek(0) {
            Kind::Number(_) | Kind::Superscript(_) | Kind::Subscript(_) => "a number".to_string(),
            Kind::Name(name) => format!("`{name}`"),
            Kind::Text(_) => "quoted text".to_string(),
            Kind::Symbol(symbol) => format!("`{symbol}`"),
            Kind::LineEnd => "the end of the line".to_string(),
            Kind::End => "the end of the program".to_string(),
        };
        Error::input(format!("expected {what}, but found {found}")).at(self.span())
    }

    /// Counts one more level of nesting, until the enclosing [`nested`] ends.
    pub fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            let error = Error::refused(format!("the expression is nested over {MAX_NESTING} levels deep"));
            return Err(error.at(self.span()).help("give its inner parts names of their own"));
        }
        Ok(())
    }
}

/// Parses one level deeper.
pub fn nested<P: AsMut<Cursor>, T>(parser: &mut P, parse: impl FnOnce(&mut P) -> Result<T>) -> Result<T> {
    scoped(parser, |parser| {
        parser.as_mut().descend()?;
        deeper(|| parse(parser))
    })
}

/// Parses a chain of operators, each of which calls [`Cursor::descend`].
pub fn scoped<P: AsMut<Cursor>, T>(parser: &mut P, parse: impl FnOnce(&mut P) -> Result<T>) -> Result<T> {
    let depth = parser.as_mut().depth;
    let result = parse(parser);
    parser.as_mut().depth = depth;
    result
}

/// Items separated by commas, from an opening bracket to `close`. A last comma is allowed.
pub fn bracketed<P: AsMut<Cursor>, T>(
    parser: &mut P,
    close: &str,
    mut item: impl FnMut(&mut P) -> Result<T>,
) -> Result<Vec<T>> {
    let open = parser.as_mut().span();
    parser.as_mut().advance();
    let mut items = Vec::new();
    while !parser.as_mut().is(0, close) && *parser.as_mut().peek(0) != Kind::End {
        items.push(item(parser)?);
        if !parser.as_mut().eat(",") {
            break;
        }
    }
    parser.as_mut().close(close, open)?;
    Ok(items)
}
