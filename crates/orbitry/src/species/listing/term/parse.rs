//! From a line to its tree of values, whatever the species.
//!
//! ```text
//! term  = label | name | name ":" term | "*" term | "'" term | "@" term ["#" name]
//!       | [name] "(" terms ")" | "{" terms "}" | "[" terms "]"
//! terms = [term {"," term}]
//! ```

use malachite::Natural;
use malachite::base::num::basic::traits::{One, Zero};

use crate::combinat::ranking::pop_digit;
use crate::error::{Error, Result};
use crate::listing::Value;
use crate::species::system::Primitive;
use crate::stack::deeper;

/// The names that may stand before a parenthesis.
pub const NAMES: [&str; 10] =
    ["Set", "Seq", "Cyc", "Bracelet", "Chain", "Group", "Tree", "Edge", "Both", "On"];
/// The characters of a name that an error shows.
const QUOTED_LENGTH: usize = 30;

pub fn list_name(primitive: Primitive) -> &'static str {
    match primitive {
        Primitive::Set | Primitive::PowerSet => "Set",
        Primitive::Seq => "Seq",
        Primitive::Cyc => "Cyc",
        Primitive::Bracelet => "Bracelet",
        Primitive::Chain => "Chain",
    }
}

/// How a node with this tag is written: its name, and what comes before and after its parts.
#[inline]
pub fn brackets(tag: &str) -> [&str; 3] {
    match tag {
        "Product" => ["", "(", ")"],
        "Set" => ["", "{", "}"],
        "Seq" => ["", "[", "]"],
        "Choice" => ["", "", ""],
        "Pointed" => ["", "*", ""],
        "Derived" => ["", "'", ""],
        "Component" => ["", "@", ""],
        name => [name, "(", ")"],
    }
}

/// The name of a number from 0: a, b, …, z, aa, ab, …. Digits are kept for labels.
pub fn letters(number: &Natural) -> String {
    let (mut rest, mut letters) = (number + Natural::ONE, Vec::new());
    while rest != 0u32 {
        rest -= Natural::ONE;
        let digit = pop_digit(&mut rest, &Natural::from(26u32));
        letters.push(char::from(b'a' + u8::try_from(&digit).unwrap_or(0)));
    }
    letters.into_iter().rev().collect()
}

/// The inverse of [`letters`], for a number below `bound`.
pub fn from_letters(name: &str, bound: &Natural) -> Option<Natural> {
    let next = |number: Natural, letter: u8| {
        let digit = letter.is_ascii_lowercase().then(|| letter - b'a' + 1)?;
        Some(number * Natural::from(26u32) + Natural::from(digit)).filter(|number| number <= bound)
    };
    name.bytes()
        .try_fold(Natural::ZERO, next)
        .filter(|number| *number != 0u32)
        .map(|number| number - Natural::ONE)
}

/// The number of underscores in a hole's name.
pub fn hole_number(value: &Value) -> Option<usize> {
    match value {
        Value::Text(name) if name.bytes().all(|byte| byte == b'_') => Some(name.len()),
        _ => None,
    }
}

fn quote(name: &str) -> String {
    let shown: String = name.chars().take(QUOTED_LENGTH).collect();
    format!("`{shown}{}`", if shown.len() < name.len() { "…" } else { "" })
}

/// How a node with this tag looks, for an error message.
pub fn form(tag: &str) -> String {
    match tag {
        "Set" => "a set `{…}`".into(),
        "Seq" => "a sequence `[…]`".into(),
        "Product" => "a tuple `(…)`".into(),
        "Choice" => "an alternative such as `a:…`".into(),
        "Pointed" => "a chosen atom `*…`".into(),
        "Component" => "a component `@…`".into(),
        "Derived" => "a prime `'…`".into(),
        name => format!("`{name}(…)`"),
    }
}

/// The error for a value in the place of something else.
pub fn expected(what: &str, found: &Value) -> Error {
    let found = match found {
        Value::Integer(label) => format!("the label {label}"),
        Value::Text(name) => quote(name),
        Value::Node(tag, parts) if tag == "Product" => format!("a tuple of {}", parts.len()),
        Value::Node(tag, _) => form(tag),
        Value::List(_) => form("Seq"),
    };
    Error::input(format!("expected {what}, but found {found}"))
}

pub fn parse(line: &str) -> Result<Value> {
    let mut parser = Parser { line, rest: line };
    let value = parser.term()?;
    if parser.rest.trim_start().is_empty() {
        Ok(value)
    } else {
        Err(parser.unexpected("the end of the line"))
    }
}

struct Parser<'a> {
    line: &'a str,
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, symbol: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn word(&mut self) -> &'a str {
        let rest = self.rest.trim_start();
        let (word, rest) =
            rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()));
        self.rest = rest;
        word
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let rest = self.rest.trim_start();
        let column = self.line[..self.line.len() - rest.len()].chars().count() + 1;
        let found =
            rest.chars().next().map_or("the line ends".into(), |c| format!("found `{}`", c.escape_debug()));
        Error::input(format!("expected {wanted} in column {column}, but {found}"))
    }

    fn term(&mut self) -> Result<Value> {
        for (open, close, tag) in [('(', ')', "Product"), ('{', '}', "Set"), ('[', ']', "Seq")] {
            if self.eat(open) {
                return self.items(tag, close);
            }
        }
        for (prefix, tag) in [('*', "Pointed"), ('\'', "Derived"), ('@', "Component")] {
            if self.eat(prefix) {
                let mut parts = vec![deeper(|| self.term())?];
                if prefix == '@' && self.eat('#') {
                    parts.push(Value::Text(self.word().into()));
                }
                return Ok(Value::Node(tag.into(), parts));
            }
        }
        match self.word() {
            "" => Err(self.unexpected("a label, a name or a bracket")),
            digits if digits.bytes().all(|byte| byte.is_ascii_digit()) => digits
                .parse()
                .map(Value::Integer)
                .map_err(|_| Error::input(format!("the label {} is too large", quote(digits)))),
            name if self.eat(':') => {
                Ok(Value::Node("Choice".into(), vec![Value::Text(name.into()), deeper(|| self.term())?]))
            }
            name if self.eat('(') => match NAMES.contains(&name) {
                true => self.items(name, ')'),
                false => Err(Error::input(format!("{} is not a kind of term", quote(name)))
                    .help(format!("the kinds are {}", NAMES.join(", ")))),
            },
            name => Ok(Value::Text(name.into())),
        }
    }

    fn items(&mut self, tag: &str, close: char) -> Result<Value> {
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(',') {
                return Err(self.unexpected(&format!("`,` or `{close}`")));
            }
            items.push(deeper(|| self.term())?);
        }
        Ok(Value::Node(tag.into(), items))
    }
}
