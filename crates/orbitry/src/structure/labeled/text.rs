//! Structures as lines of text, in which points are numbered from 1.
//!
//! An operation is its Cayley table, `[[1,2],[2,_]]`, and a relation the set of its tuples, `{(1,2),(2,2)}`,
//! or of its sets, `{{1,2}}`. Parts are separated by `; `.

use super::frame::PartCells;
use super::{EMPTY, Frame, HOLDS, PartTable, Table};
use crate::error::{Error, Result};
use crate::listing::format::write_number;
use crate::structure::signature::{Arrows, Kind};

/// The line of a structure that has no parts.
const NO_PARTS: &str = "()";

/// A piece of a written table.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Token {
    Open,
    Close,
    /// Numbered from 0.
    Point(u32),
    Undefined,
}

/// What a pair of brackets holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Bracket {
    Set,
    Tuple,
    Row,
}

impl Bracket {
    pub fn symbols(self) -> [u8; 2] {
        [*b"{}", *b"()", *b"[]"][self as usize]
    }
}

fn list_text(points: &[u32]) -> String {
    let shown: Vec<_> = points.iter().take(12).map(|point| (point + 1).to_string()).collect();
    format!("({}{})", shown.join(","), if points.len() > shown.len() { ",…" } else { "" })
}

impl PartTable<'_> {
    /// Visits the pieces in the order of print, each with the innermost brackets that it is or lies in.
    #[inline]
    pub fn for_each_token(self, mut visit: impl FnMut(Token, Bracket)) {
        if self.is_operation() {
            return self.for_each_table_token(|token| visit(token, Bracket::Row));
        }
        let bracket = if self.is_ordered() || self.arity() == 0 { Bracket::Tuple } else { Bracket::Set };
        visit(Token::Open, Bracket::Set);
        for tuple in self.tuples() {
            if let [point] = *tuple {
                visit(Token::Point(point), bracket);
            } else {
                visit(Token::Open, bracket);
                tuple.iter().for_each(|&point| visit(Token::Point(point), bracket));
                visit(Token::Close, bracket);
            }
        }
        visit(Token::Close, Bracket::Set);
    }

    #[inline]
    fn for_each_table_token(self, mut visit: impl FnMut(Token)) {
        let (depth, n) = (self.depth(), self.frame.n);
        (0..depth).for_each(|_| visit(Token::Open));
        let (mut rows, mut column) = (0, 0);
        for entry in self.entries() {
            if depth > 1 && column == n {
                (rows, column) = (rows + 1, 0);
                let blocks = std::iter::successors(Some(rows), |rows| (rows % n == 0).then(|| rows / n));
                let ended = if depth == 2 { 1 } else { blocks.count() };
                (0..ended).for_each(|_| visit(Token::Close));
                (0..ended).for_each(|_| visit(Token::Open));
            }
            column += 1;
            visit(entry.map_or(Token::Undefined, Token::Point));
        }
        (0..depth).for_each(|_| visit(Token::Close));
    }
}

impl Frame {
    /// Appends the structure's line.
    pub fn write(&self, table: &Table, out: &mut Vec<u8>) {
        if self.written_parts().is_empty() {
            out.extend_from_slice(NO_PARTS.as_bytes());
        }
        for (number, part) in self.part_tables(table).enumerate() {
            if number > 0 {
                out.extend_from_slice(b"; ");
            }
            let mut follows = false;
            part.for_each_token(
                #[inline(always)]
                |token, bracket| {
                    if follows && token != Token::Close {
                        out.push(b',');
                    }
                    follows = token != Token::Open;
                    match token {
                        Token::Open => out.push(bracket.symbols()[0]),
                        Token::Close => out.push(bracket.symbols()[1]),
                        Token::Point(point @ ..9) => out.push(b'1' + point as u8),
                        Token::Point(point) => write_number(u64::from(point) + 1, out),
                        Token::Undefined => out.push(b'_'),
                    }
                },
            );
        }
    }

    /// Reads a line. Brackets may be of any kind, spaces may stand for commas, tuples may come in any order,
    /// and a Cayley table may be one flat row.
    pub fn parse(&self, line: &str) -> Result<Table> {
        match (self.written_parts().is_empty(), line.trim() == NO_PARTS) {
            (true, true) => self.table_of_tokens([].into_iter()),
            (true, false) => Err(Error::input(format!("a structure without parts is written `{NO_PARTS}`"))),
            _ => self.table_of_tokens(
                line.split(';').map(|text| self.tokens(text)).collect::<Vec<_>>().into_iter(),
            ),
        }
    }

    /// The structure with these parts, whose brackets are balanced and whose points are below the size.
    pub fn table_of_tokens(&self, parts: impl ExactSizeIterator<Item = Result<Vec<Token>>>) -> Result<Table> {
        let (found, wanted) = (parts.len(), self.written_parts().len());
        if found != wanted {
            return Err(Error::input(format!("the line has {found} parts, and the signature has {wanted}"))
                .help("parts are separated by `;`"));
        }
        let mut word = vec![EMPTY; self.len()];
        for (number, (owner, tokens)) in self.written_parts().iter().zip(parts).enumerate() {
            let read = tokens.and_then(|tokens| match owner.part.kind {
                Kind::Operation { .. } => self.read_operation(owner, &tokens, &mut word),
                Kind::Relation { .. } => self.read_relation(owner, &tokens, &mut word),
            });
            read.map_err(|e| if wanted > 1 { e.within(format!("part {}", number + 1)) } else { e })?;
        }
        self.checked(word)
    }

    fn tokens(&self, text: &str) -> Result<Vec<Token>> {
        let (mut tokens, mut open, mut rest) = (Vec::new(), Vec::new(), text);
        while let Some(symbol) = rest.chars().next() {
            let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
            let (piece, after) = rest.split_at(digits.max(symbol.len_utf8()));
            rest = after;
            tokens.push(match symbol {
                '(' | '[' | '{' => {
                    open.push("([{".find(symbol));
                    Token::Open
                }
                ')' | ']' | '}' if open.pop() == Some(")]}".find(symbol)) => Token::Close,
                '_' => Token::Undefined,
                '0'..='9' => match piece.parse::<u32>() {
                    Ok(point) if (1..=self.n).contains(&(point as usize)) => Token::Point(point - 1),
                    _ => {
                        let (shown, n) = (&piece[..digits.min(20)], self.n);
                        return Err(Error::input(format!("{shown} is not a point: the points are 1 to {n}")));
                    }
                },
                _ if symbol == ',' || symbol.is_whitespace() => continue,
                _ => return Err(Error::input(format!("unexpected `{}`", symbol.escape_debug()))),
            });
        }
        if open.is_empty() { Ok(tokens) } else { Err(Error::input("a bracket is not closed")) }
    }

    fn read_operation(&self, owner: &PartCells, tokens: &[Token], word: &mut [u32]) -> Result<()> {
        let entry = |token: &Token| match *token {
            Token::Point(point) => Some(point),
            token => (token == Token::Undefined).then_some(EMPTY),
        };
        let entries: Vec<_> = tokens.iter().filter_map(entry).collect();
        let cells: Vec<_> = PartTable { frame: self, cells: owner, word }.entry_cells().collect();
        if entries.len() != cells.len() {
            let (found, wanted) = (entries.len(), cells.len());
            return Err(Error::input(format!("the table has {found} entries, and needs {wanted}")));
        }
        cells.iter().zip(&entries).for_each(|(&cell, &entry)| word[cell] = entry);
        if let Some((&cell, _)) = cells.iter().zip(&entries).find(|&(&cell, &entry)| word[cell] != entry) {
            let place = list_text(self.arguments(cell));
            return Err(Error::input(format!("the operation is not commutative at {place}")));
        }
        let mut nested = Vec::new();
        PartTable { frame: self, cells: owner, word }.for_each_table_token(|token| nested.push(token));
        let inside = tokens.strip_prefix(&[Token::Open]).and_then(|rest| rest.strip_suffix(&[Token::Close]));
        if tokens != nested && inside.unwrap_or(tokens).len() != entries.len() {
            return Err(Error::input(format!("the table's rows do not each have {} entries", self.n)));
        }
        if let Some(unit) = owner.unit {
            let product = |x, y| self.find(owner, &[x, y]).map(|cell| word[cell]);
            let points = 0..self.n as u32;
            let is_unit =
                |&e: &u32| points.clone().all(|x| product(e, x) == Some(x) && product(x, e) == Some(x));
            word[unit] =
                points.clone().find(is_unit).ok_or_else(|| Error::input("the operation has no unit"))?;
        }
        Ok(())
    }

    fn read_relation(&self, owner: &PartCells, tokens: &[Token], word: &mut [u32]) -> Result<()> {
        let malformed = || Error::input("expected a set of tuples, such as `{(1,2),(2,3)}`");
        let [Token::Open, inside @ .., Token::Close] = tokens else { return Err(malformed()) };
        let mut rest = inside.iter();
        let point = |token: &Token| match *token {
            Token::Point(point) => Ok(point),
            _ => Err(malformed()),
        };
        while let Some(token) = rest.next() {
            let tuple = match token {
                Token::Open => {
                    rest.by_ref().take_while(|t| **t != Token::Close).map(point).collect::<Result<_>>()?
                }
                single => vec![point(single)?],
            };
            let wrong = |reason: &str| Error::input(format!("the tuple {} {reason}", list_text(&tuple)));
            if tuple.len() as u64 != owner.part.arity {
                return Err(wrong(&format!("does not fit the arity {}", owner.part.arity)));
            }
            let repeats = || wrong("repeats a point, but the relation is irreflexive");
            word[self.find(owner, &tuple).ok_or_else(repeats)?] = HOLDS;
        }
        Ok(())
    }

    /// The structure of a word that came from outside, if it keeps to the options.
    pub(super) fn checked(&self, word: Vec<u32>) -> Result<Table> {
        for (cell, &value) in word.iter().enumerate() {
            let broken = self.prescribed(&word, cell).is_some_and(|wanted| wanted != value);
            let like_mirror = self.is_one_way(cell) && word[self.mirror(cell)] == value;
            let fault = match self.part(cell).kind {
                Kind::Operation { partial: false, .. } if value == EMPTY => "the operation is undefined at",
                Kind::Operation { .. } if broken => "the operation is not idempotent at",
                Kind::Relation { .. } if broken => "the relation is reflexive, but lacks",
                _ if like_mirror && value == HOLDS => "the relation may hold only one direction of",
                Kind::Relation { arrows: Arrows::One, .. } if like_mirror => {
                    "the tournament has no direction for"
                }
                _ => continue,
            };
            let error = Error::input(format!("{fault} {}", list_text(self.arguments(cell))));
            let several = self.written_parts().len() > 1;
            return Err(if several {
                error.within(format!("part {}", self.part_number(cell) + 1))
            } else {
                error
            });
        }
        Ok(self.table(word))
    }
}
