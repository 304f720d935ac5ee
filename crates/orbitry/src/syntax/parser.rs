//! The parser of the language.
//!
//! ```text
//! program    = statement { (";" | line end) statement }
//! statement  = name [ "(" name "=" sum { "," name "=" sum } ")" ] "=" sum  |  sum
//! sum        = [ "-" ] overlay { ("+" | "-") overlay }
//! overlay    = product { ("><" | "@") product }
//! product    = composite { "*" composite }
//! composite  = power [ "∘" composite ]
//! power      = postfix [ "^" power ]
//! postfix    = primary { "(" arguments ")" | "[" sizes "]" | "'" | superscript | subscript }
//! primary    = number | name | text | "(" sum ")" | "[" item { "," item } "]" | cycles
//! arguments  = argument { "," argument }
//! argument   = item | (name | text) "=" (item | decimal)
//! item       = sum | [ sum ] ".." [ sum ]
//! sizes      = "odd" | "even" | [ sum ] ".." [ sum ] | [ "=" | "<" | "<=" | ">" | ">=" ] sum
//! cycles     = "(" { point [ "," ] } ")" { cycles }
//! ```

use super::ast::{Argument, Definition, Expr, ExprKind, Program, Restriction, Word};
use super::cursor::{Cursor, bracketed, nested, scoped};
use super::lexer::{Kind, Token, tokenize};
use super::lower::{Builtin, Form};
use crate::error::{Error, Result, Span};

/// Symbols that cannot begin or end a statement, so that a line end beside one is only space.
const JOINING: &[&str] = &["+", "-", "*", "^", "><", "@", "∘", "=", ","];

pub fn parse(text: &str) -> Result<Program> {
    parse_after(text, |_| false)
}

/// Parses a text that follows other definitions.
pub fn parse_after(text: &str, is_defined: impl Fn(&str) -> bool) -> Result<Program> {
    let tokens = join_lines(tokenize(text)?);
    let defines = |name: &str| {
        tokens.windows(2).any(|pair| {
            matches!((&pair[0].kind, &pair[1].kind), (Kind::Name(word), Kind::Symbol("=")) if word == name)
        })
    };
    let takers_of_cycles = Builtin::lowered()
        .filter(|builtin| matches!(builtin.form, Form::Generators | Form::Joint))
        .map(|builtin| builtin.names[0])
        .filter(|name| !defines(name) && !is_defined(name))
        .collect();
    Parser { cursor: Cursor::new(tokens), takers_of_cycles, in_cycles: false }.program()
}

/// Drops the line ends that fall within an expression.
fn join_lines(tokens: Vec<Token>) -> Vec<Token> {
    let joins = |token: &Token| matches!(token.kind, Kind::Symbol(symbol) if JOINING.contains(&symbol));
    let mut kept: Vec<Token> = Vec::with_capacity(tokens.len());
    let mut open = 0usize;
    for token in tokens {
        match token.kind {
            Kind::Symbol("(" | "[") => open += 1,
            Kind::Symbol(")" | "]") => open = open.saturating_sub(1),
            Kind::LineEnd if open > 0 => continue,
            Kind::LineEnd if kept.last().is_none_or(|last| joins(last) || last.kind == Kind::LineEnd) => {
                continue;
            }
            _ => {}
        }
        if joins(&token) {
            kept.pop_if(|last| last.kind == Kind::LineEnd);
        }
        kept.push(token);
    }
    kept
}

struct Parser {
    cursor: Cursor,
    /// The built-in names, not shadowed, in whose arguments every round bracket opens a cycle.
    takers_of_cycles: Vec<&'static str>,
    in_cycles: bool,
}

impl AsMut<Cursor> for Parser {
    fn as_mut(&mut self) -> &mut Cursor {
        &mut self.cursor
    }
}

impl Parser {
    fn program(&mut self) -> Result<Program> {
        let mut program = Program::default();
        loop {
            while self.at_separator() {
                self.cursor.advance();
            }
            if *self.cursor.peek(0) == Kind::End {
                return Ok(program);
            }
            if self.at_definition() {
                let definition = self.definition()?;
                let Word { text, span } = definition.name.clone();
                program.result = Some(Expr { kind: ExprKind::Name(text), span });
                program.definitions.push(definition);
            } else {
                program.result = Some(self.sum()?);
            }
            if !self.at_separator() && *self.cursor.peek(0) != Kind::End {
                return Err(self.not_an_operator());
            }
        }
    }

    /// Maple ends a statement with `:`, and a sentence ends it with a full stop.
    fn at_separator(&self) -> bool {
        let ends_line = matches!(self.cursor.peek(1), Kind::LineEnd | Kind::End);
        matches!(self.cursor.peek(0), Kind::LineEnd | Kind::Symbol(";"))
            || (ends_line && matches!(self.cursor.peek(0), Kind::Symbol("." | ":")))
    }

    fn not_an_operator(&self) -> Error {
        let help = match self.cursor.peek(0) {
            Kind::Name(_) | Kind::Number(_) => "write `*` for a product, or `;` between statements",
            Kind::Symbol(")" | "]") => "this bracket closes nothing: remove it, or open it earlier",
            Kind::Symbol("=") => "the left side of a definition is one name, as in `T = X*Set(T)`",
            Kind::Symbol(",") => "separate definitions with `;`",
            Kind::Symbol(".") => "write `*` for a product; numbers are whole",
            _ => "the operators are + - * ^ >< @ and '",
        };
        self.cursor.expected("an operator or the end of the statement").help(help)
    }

    fn at_definition(&self) -> bool {
        let cursor = &self.cursor;
        if !matches!(cursor.peek(0), Kind::Name(_)) {
            return false;
        }
        if !(cursor.is(1, "(") && cursor.is(3, "=")) {
            return cursor.is(1, "=");
        }
        let mut open = 0;
        let close = cursor.rest()[1..].iter().position(|token| {
            open += i32::from(token.kind == Kind::Symbol("(")) - i32::from(token.kind == Kind::Symbol(")"));
            open == 0
        });
        close.is_some_and(|close| cursor.is(close + 2, "="))
    }

    fn definition(&mut self) -> Result<Definition> {
        let name = self.cursor.word()?;
        let mut parameters = Vec::new();
        if self.cursor.is(0, "(") {
            parameters = bracketed(self, ")", |parser| {
                let name = parser.cursor.word()?;
                parser.cursor.expect("=")?;
                Ok((name, parser.sum()?))
            })?;
        }
        self.cursor.expect("=")?;
        Ok(Definition { parameters, body: self.sum()?, span: self.cursor.since(name.span), name })
    }

    fn node(&self, kind: ExprKind, start: Span) -> Expr {
        Expr { kind, span: self.cursor.since(start) }
    }

    fn sum(&mut self) -> Result<Expr> {
        nested(self, |parser| {
            let start = parser.cursor.span();
            let first =
                if parser.cursor.is(0, "-") { Expr::number(0u32, start) } else { parser.overlay()? };
            if !(parser.cursor.is(0, "+") || parser.cursor.is(0, "-")) {
                return Ok(first);
            }
            let mut terms = vec![(false, first)];
            while let Kind::Symbol(sign @ ("+" | "-")) = *parser.cursor.peek(0) {
                parser.cursor.advance();
                terms.push((sign == "-", parser.overlay()?));
            }
            Ok(parser.node(ExprKind::Sum(terms), start))
        })
    }

    fn overlay(&mut self) -> Result<Expr> {
        scoped(self, |parser| {
            let start = parser.cursor.span();
            let mut left = parser.product()?;
            while let Kind::Symbol(symbol @ ("><" | "@")) = *parser.cursor.peek(0) {
                parser.cursor.advance();
                parser.cursor.descend()?;
                let operation = if symbol == "@" { ExprKind::Functorial } else { ExprKind::Cartesian };
                let kind = operation(Box::new(left), Box::new(parser.product()?));
                left = parser.node(kind, start);
            }
            Ok(left)
        })
    }

    fn product(&mut self) -> Result<Expr> {
        let start = self.cursor.span();
        let first = self.composite()?;
        if !self.cursor.is(0, "*") {
            return Ok(first);
        }
        let mut factors = vec![first];
        while self.cursor.eat("*") {
            factors.push(self.composite()?);
        }
        Ok(self.node(ExprKind::Product(factors), start))
    }

    fn composite(&mut self) -> Result<Expr> {
        let start = self.cursor.span();
        let outer = self.power()?;
        if !self.cursor.eat("∘") {
            return Ok(outer);
        }
        let inner = nested(self, Parser::composite)?;
        Ok(self.node(ExprKind::Call(Box::new(outer), vec![Argument { keyword: None, value: inner }]), start))
    }

    fn power(&mut self) -> Result<Expr> {
        let start = self.cursor.span();
        let base = scoped(self, Parser::postfix)?;
        if !self.cursor.eat("^") {
            return Ok(base);
        }
        let exponent = nested(self, Parser::power)?;
        if let ExprKind::Call(callee, _) = &exponent.kind
            && matches!(callee.kind, ExprKind::Number(_))
        {
            let help = "write `(F^2)(G)` for a composition, or `F^2*(G)` for a product";
            return Err(Error::input("a bracket after an exponent is unclear").at(exponent.span).help(help));
        }
        Ok(self.node(ExprKind::Power(Box::new(base), Box::new(exponent)), start))
    }

    fn postfix(&mut self) -> Result<Expr> {
        let start = self.cursor.span();
        let mut expr = self.primary()?;
        loop {
            let here = self.cursor.span();
            let restrict = |expr, sizes| ExprKind::Restrict(Box::new(expr), Box::new(sizes));
            let kind = match self.cursor.peek(0).clone() {
                Kind::Symbol("(") => {
                    let cycles = expr.word().is_some_and(|name| self.takers_of_cycles.contains(&name));
                    ExprKind::Call(Box::new(expr), bracketed(self, ")", |parser| parser.argument(cycles))?)
                }
                Kind::Symbol("[") => restrict(expr, self.sizes()?),
                mark => {
                    let kind = match mark {
                        Kind::Symbol("'") => ExprKind::Derivative(Box::new(expr)),
                        Kind::Symbol("″") => ExprKind::Derivative(Box::new(
                            self.node(ExprKind::Derivative(Box::new(expr)), start),
                        )),
                        Kind::Symbol("₊") => {
                            restrict(expr, Restriction::Between(Some(Expr::number(1u32, here)), None))
                        }
                        Kind::Superscript(k) => {
                            ExprKind::Power(Box::new(expr), Box::new(Expr::number(k, here)))
                        }
                        Kind::Subscript(k) => restrict(expr, Restriction::exactly(Expr::number(k, here))),
                        _ => return Ok(expr),
                    };
                    self.cursor.advance();
                    kind
                }
            };
            self.cursor.descend()?;
            expr = self.node(kind, start);
        }
    }

    fn argument(&mut self, cycles: bool) -> Result<Argument> {
        let mut keyword = None;
        if self.cursor.is(1, "=") {
            keyword = Some(self.keyword()?);
            self.cursor.advance();
            if let Some(value) = self.decimal() {
                return Ok(Argument { keyword, value });
            }
        }
        let outer = std::mem::replace(&mut self.in_cycles, cycles && keyword.is_none());
        let value = self.item();
        self.in_cycles = outer;
        Ok(Argument { keyword, value: value? })
    }

    /// A name, which may be quoted as in `"Fe3+"=4`.
    fn keyword(&mut self) -> Result<Word> {
        let Kind::Text(text) = self.cursor.peek(0).clone() else { return self.cursor.word() };
        let span = self.cursor.span();
        self.cursor.advance();
        Ok(Word { text, span })
    }

    /// The rest of an argument, if it is a number that no sum can be: one with a point, an exponent or a `+`.
    fn decimal(&mut self) -> Option<Expr> {
        let (start, mut text, mut length) = (self.cursor.span(), String::new(), 0);
        let mut end = start.start;
        for token in
            self.cursor.rest().iter().take_while(|token| !matches!(token.kind, Kind::Symbol("," | ")")))
        {
            match &token.kind {
                _ if token.span.start != end => return None,
                // The width restores leading zeros.
                Kind::Number(digits) => {
                    text += &format!("{:0>1$}", digits.to_string(), (token.span.end - end).min(400))
                }
                Kind::Symbol(symbol @ ("." | "+" | "-")) => text += symbol,
                Kind::Name(name) if length > 0 && name.starts_with(['e', 'E']) => text += name,
                _ => return None,
            }
            (end, length) = (token.span.end, length + 1);
        }
        let value = text.parse().ok().filter(|_| text.contains(['.', '+', 'e', 'E']))?;
        (0..length).for_each(|_| self.cursor.advance());
        Some(self.node(ExprKind::Decimal(value), start))
    }

    /// A sum, or a range.
    fn item(&mut self) -> Result<Expr> {
        let start = self.cursor.span();
        let first = match (!self.cursor.is(0, "..")).then(|| self.sum()).transpose()? {
            Some(sum) if !self.cursor.is(0, "..") => return Ok(sum),
            first => first.map(Box::new),
        };
        self.cursor.advance();
        let is_open = [",", ")", "]"].iter().any(|symbol| self.cursor.is(0, symbol));
        let last = (!is_open).then(|| self.sum()).transpose()?.map(Box::new);
        Ok(self.node(ExprKind::Range(first, last), start))
    }

    fn sizes(&mut self) -> Result<Restriction> {
        let open = self.cursor.span();
        self.cursor.advance();
        let moved = |bound: Expr, down| {
            let span = bound.span;
            Some(Expr { kind: ExprKind::Sum(vec![(false, bound), (down, Expr::number(1u32, span))]), span })
        };
        let restriction = match self.cursor.peek(0).clone() {
            Kind::Name(word) if word == "odd" || word == "even" => {
                self.cursor.advance();
                if word == "odd" { Restriction::Odd } else { Restriction::Even }
            }
            Kind::Symbol(relation @ ("=" | "<" | "<=" | ">" | ">=")) => {
                self.cursor.advance();
                let bound = self.sum()?;
                match relation {
                    "=" => Restriction::exactly(bound),
                    "<" => Restriction::Between(None, moved(bound, true)),
                    "<=" => Restriction::Between(None, Some(bound)),
                    ">" => Restriction::Between(moved(bound, false), None),
                    _ => Restriction::Between(Some(bound), None),
                }
            }
            _ => {
                let least = if self.cursor.is(0, "..") { None } else { Some(self.sum()?) };
                if self.cursor.eat("..") {
                    let open_ended = self.cursor.is(0, "]") || *self.cursor.peek(0) == Kind::End;
                    Restriction::Between(least, if open_ended { None } else { Some(self.sum()?) })
                } else {
                    Restriction::Between(least.clone(), least)
                }
            }
        };
        self.cursor.close("]", open)?;
        Ok(restriction)
    }

    fn primary(&mut self) -> Result<Expr> {
        let start = self.cursor.span();
        let kind = match self.cursor.peek(0) {
            Kind::Symbol("(") if self.in_cycles || self.at_cycle() => self.cycles()?,
            Kind::Symbol("(") => {
                self.cursor.advance();
                let inner = self.sum()?;
                self.cursor.close(")", start)?;
                return Ok(inner);
            }
            Kind::Symbol("[") => ExprKind::List(bracketed(self, "]", Parser::item)?),
            Kind::Symbol("{") => {
                let help = "for a Maple grammar, add `--syntax combstruct`";
                return Err(self.cursor.expected("an expression").help(help));
            }
            _ => return self.leaf("an expression"),
        };
        Ok(self.node(kind, start))
    }

    fn leaf(&mut self, expected: &str) -> Result<Expr> {
        let kind = match self.cursor.peek(0).clone() {
            Kind::Number(value) => ExprKind::Number(value),
            Kind::Name(name) => ExprKind::Name(name),
            Kind::Text(text) => ExprKind::Text(text),
            _ => return Err(self.cursor.expected(expected)),
        };
        let span = self.cursor.span();
        self.cursor.advance();
        Ok(Expr { kind, span })
    }

    /// Whether the bracket ahead can only be a cycle: `()`, `(1,` or `(1 2`.
    fn at_cycle(&self) -> bool {
        self.cursor.is(1, ")")
            || matches!(
                (self.cursor.peek(1), self.cursor.peek(2)),
                (Kind::Number(_), Kind::Number(_) | Kind::Symbol(","))
            )
    }

    fn cycles(&mut self) -> Result<ExprKind> {
        let mut cycles = Vec::new();
        while self.cursor.is(0, "(") {
            let open = self.cursor.span();
            self.cursor.advance();
            let mut cycle = Vec::new();
            while !self.cursor.is(0, ")") && *self.cursor.peek(0) != Kind::End {
                cycle.push(self.leaf("a point of the cycle, or `)`")?);
                self.cursor.eat(",");
            }
            self.cursor.close(")", open)?;
            cycles.extend((!cycle.is_empty()).then_some(cycle));
            if self.cursor.is(0, "*") && self.cursor.is(1, "(") {
                self.cursor.advance();
            }
        }
        Ok(ExprKind::Cycles(cycles))
    }
}
