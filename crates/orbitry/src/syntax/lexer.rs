//! Text to tokens. The typography of papers and the spellings of other systems end here.

use malachite::Natural;

use crate::error::{Error, Result, Span};

#[derive(Debug, Clone, PartialEq)]
pub enum Kind {
    Number(Natural),
    Name(String),
    Text(String),
    /// Punctuation or an operator, in its plain spelling.
    Symbol(&'static str),
    Superscript(Natural),
    Subscript(Natural),
    LineEnd,
    End,
}

#[derive(Debug, Clone)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// Each symbol and its other spellings. Where one spelling begins another, the longer comes first.
const SYMBOLS: &[(&str, &[&str])] = &[
    ("^", &["**"]),
    ("=", &[":=", "≔", "＝"]),
    ("><", &[]),
    (">=", &["≥", "⩾", "≧"]),
    ("<=", &["≤", "⩽", "≦"]),
    ("..", &["...", "…", "‥"]),
    ("*", &["·", "⋅", "∙", "∗"]),
    ("-", &["−", "–", "‐", "‑"]),
    ("'", &["′", "’"]),
    ("∘", &["◦", "○", "⚬"]),
    ("@", &["□", "◻"]),
    ("+", &["＋", "⊕", "⊎"]),
    ("₊", &["⁺"]),
    ("″", &[]),
    ("<", &[]),
    (">", &[]),
    ("(", &["（"]),
    (")", &["）"]),
    ("[", &[]),
    ("]", &[]),
    ("{", &[]),
    ("}", &[]),
    (",", &["，"]),
    (";", &[]),
    (":", &[]),
    (".", &[]),
];

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉";
const DIGITS: &str = "0123456789";

/// The tokens of `text`, the last of them [`Kind::End`].
pub fn tokenize(text: &str) -> Result<Vec<Token>> {
    let mut tokens = Vec::new();
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let (kind, length) = scan(&text[start..], first)
            .map_err(|error| error.at(Span { start, end: start + first.len_utf8() }))?;
        tokens.extend(kind.map(|kind| Token { kind, span: Span { start, end: start + length } }));
        start += length;
    }
    let last = tokens.iter().rfind(|token| token.kind != Kind::LineEnd).map_or(0, |token| token.span.end);
    tokens.push(Token { kind: Kind::End, span: Span { start: last, end: last } });
    Ok(tokens)
}

/// The token that `rest` starts with, if it is not space or a comment, and the bytes that it takes.
fn scan(rest: &str, first: char) -> Result<(Option<Kind>, usize)> {
    let run = |keep: &dyn Fn(char) -> bool| rest.find(|c| !keep(c)).unwrap_or(rest.len());
    let number = |digits: &str, kind: fn(Natural) -> Kind| {
        let length = run(&|c| digits.contains(c));
        let plain = |c| digits.chars().position(|digit| digit == c).map(|value| (b'0' + value as u8) as char);
        let value = rest[..length].chars().filter_map(plain).collect::<String>().parse().unwrap_or_default();
        Ok((Some(kind(value)), length))
    };
    match first {
        _ if is_line_end(first) => Ok((Some(Kind::LineEnd), first.len_utf8())),
        '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{2061}' | '\u{ad}' => {
            Ok((None, first.len_utf8()))
        }
        _ if first.is_whitespace() => Ok((None, first.len_utf8())),
        '#' => Ok((None, run(&|c| !is_line_end(c)))),
        '\\' if rest[1..].trim_start_matches([' ', '\t']).starts_with(is_line_end) => {
            Ok((None, rest.len() - rest[1..].trim_start().len()))
        }
        '"' | '“' | '”' | '`' => text(rest, first),
        _ if DIGITS.contains(first) => number(DIGITS, Kind::Number),
        _ if SUPERSCRIPTS.contains(first) => number(SUPERSCRIPTS, Kind::Superscript),
        _ if SUBSCRIPTS.contains(first) => number(SUBSCRIPTS, Kind::Subscript),
        _ if first.is_alphabetic() || first == '_' => {
            let length = run(&|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_');
            Ok((Some(Kind::Name(rest[..length].to_string())), length))
        }
        _ => SYMBOLS
            .iter()
            .find_map(|(plain, others)| {
                let spelling = others.iter().chain([plain]).find(|spelling| rest.starts_with(**spelling))?;
                Some((Some(Kind::Symbol(plain)), spelling.len()))
            })
            .ok_or_else(|| stray(first)),
    }
}

fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// Quoted text. A backslash is an ordinary character, as in a Windows path; a doubled quote is a quote.
fn text(rest: &str, quote: char) -> Result<(Option<Kind>, usize)> {
    let closes = |c: char| if quote == '“' { c == '”' } else { c == quote };
    let mut text = String::new();
    let mut chars = rest.char_indices().skip(1).take_while(|&(_, c)| !is_line_end(c)).peekable();
    while let Some((at, c)) = chars.next() {
        if closes(c) && chars.next_if(|&(_, next)| next == c).is_none() {
            return Ok((Some(Kind::Text(text)), at + c.len_utf8()));
        }
        text.push(c);
    }
    Err(Error::input("this quote is not closed").help("end the text with a quote on the same line"))
}

fn stray(c: char) -> Error {
    let two_meanings = |help| Error::input(format!("`{c}` has two usual meanings")).help(help);
    match c {
        '×' | '✕' | '⨯' => two_meanings(
            "write `*` for the product, which splits the atoms between two structures, or `><` for the \
             Cartesian product, which puts both on the same atoms; for groups, `Product(G, H)` or `Sum(G, H)`",
        ),
        '•' => two_meanings("write `F*G` for the product, or `Pointed(F)` for pointing"),
        '⊗' | '⊠' | '⊡' => {
            two_meanings("write `F >< G` for the Cartesian product, or `ArithmeticProduct(F, G)`")
        }
        '/' | '÷' => Error::input("species cannot be divided")
            .help("write `Seq(F)` for 1/(1 - F), `Set[2](F)` for unordered pairs, or a group for X^n/G"),
        '⁻' => Error::input("a power cannot be negative")
            .help("write `Inverse(F)` for the compositional inverse"),
        _ if c.is_control() => Error::input(format!("unexpected control character U+{:04X}", c as u32)),
        _ => Error::input(format!("unexpected character `{c}` (U+{:04X})", c as u32)),
    }
}
