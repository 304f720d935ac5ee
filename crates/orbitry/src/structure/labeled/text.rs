//! Structures as lines of text, in which points are numbered from 1.
//!
//! An operation is its Cayley table, `[[1,2],[2,_]]`, and a relation the set of its tuples, `{(1,2),(2,2)}`,
//! or of its sets, `{{1,2}}`. Parts are separated by `; `.

use super::frame::Sheet;
use super::{EMPTY, Frame, HOLDS, Table};
use crate::error::{Error, Result};
use crate::listing::Value;
use crate::structure::signature::{Arrows, Kind};

/// The line of a structure that has no parts.
const NO_PARTS: &str = "()";

#[derive(Debug, Clone, Copy, PartialEq)]
enum Token {
    Open,
    Close,
    /// A point from 0, or [`EMPTY`].
    Entry(u32),
}

#[inline]
fn write_entry(entry: u32, out: &mut Vec<u8>) {
    match entry {
        EMPTY => out.push(b'_'),
        0..9 => out.push(b'1' + entry as u8),
        _ => {
            let digits = 0..=(entry + 1).ilog10();
            out.extend(digits.rev().map(|place| b'0' + ((entry + 1) / 10u32.pow(place) % 10) as u8));
        }
    }
}

fn list_text(points: &[u32]) -> String {
    let shown: Vec<_> = points.iter().take(12).map(|point| (point + 1).to_string()).collect();
    format!("({}{})", shown.join(","), if points.len() > shown.len() { ",…" } else { "" })
}

impl Frame {
    fn written_parts(&self) -> &[Sheet] {
        &self.parts[..self.signature.parts.len()]
    }

    /// Visits the cells of a Cayley table in the order of print. Above
    /// arity 2, a commutative operation has one row, with an entry for each sorted list of arguments.
    #[inline]
    fn for_each_entry(&self, sheet: &Sheet, mut visit: impl FnMut(usize)) {
        if sheet.part.symmetric && sheet.part.arity == 2 {
            let points = 0..self.n as u32;
            let pairs = points.clone().flat_map(|x| points.clone().map(move |y| [x, y]));
            pairs.filter_map(|pair| self.find(sheet, &pair)).for_each(visit);
        } else {
            sheet.in_order.iter().for_each(|&cell| visit(cell as usize));
        }
    }

    /// How deeply the rows of a Cayley table nest.
    fn depth(&self, sheet: &Sheet) -> usize {
        let arity = sheet.part.arity as usize;
        if self.n == 0 || (sheet.part.symmetric && arity > 2) { arity.min(1) } else { arity }
    }

    /// Visits the brackets and entries of a Cayley table.
    #[inline]
    fn for_each_token(&self, sheet: &Sheet, word: &[u32], mut visit: impl FnMut(Token)) {
        let depth = self.depth(sheet);
        (0..depth).for_each(|_| visit(Token::Open));
        let (mut rows, mut column) = (0, 0);
        self.for_each_entry(sheet, |cell| {
            if depth > 1 && column == self.n {
                (rows, column) = (rows + 1, 0);
                let blocks =
                    std::iter::successors(Some(rows), |rows| (rows % self.n == 0).then(|| rows / self.n));
                let ended = if depth == 2 { 1 } else { blocks.count() };
                (0..ended).for_each(|_| visit(Token::Close));
                (0..ended).for_each(|_| visit(Token::Open));
            }
            column += 1;
            visit(Token::Entry(word[cell]));
        });
        (0..depth).for_each(|_| visit(Token::Close));
    }

    fn tuples<'a>(&'a self, sheet: &'a Sheet, word: &'a [u32]) -> impl Iterator<Item = &'a [u32]> {
        let held = sheet.in_order.iter().filter(|&&cell| word[cell as usize] == HOLDS);
        held.map(|&cell| self.arguments(cell as usize))
    }

    /// The structure's line.
    pub fn text(&self, table: &Table) -> String {
        let mut line = Vec::new();
        self.write(&table.0, &mut line);
        line.into_iter().map(char::from).collect()
    }

    pub(in crate::structure) fn write(&self, word: &[u32], out: &mut Vec<u8>) {
        if self.written_parts().is_empty() {
            out.extend_from_slice(NO_PARTS.as_bytes());
        }
        for (number, sheet) in self.written_parts().iter().enumerate() {
            if number > 0 {
                out.extend_from_slice(b"; ");
            }
            let mut follows = false;
            let mut put = |token, brackets: &[u8; 2]| {
                if follows && token != Token::Close {
                    out.push(b',');
                }
                follows = token != Token::Open;
                match token {
                    Token::Open => out.push(brackets[0]),
                    Token::Close => out.push(brackets[1]),
                    Token::Entry(entry) => write_entry(entry, out),
                }
            };
            if let Kind::Operation { .. } = sheet.part.kind {
                self.for_each_token(sheet, word, |token| put(token, b"[]"));
                continue;
            }
            let brackets = if sheet.part.symmetric && sheet.part.arity > 1 { b"{}" } else { b"()" };
            put(Token::Open, b"{}");
            for tuple in self.tuples(sheet, word) {
                if let [point] = *tuple {
                    put(Token::Entry(point), brackets);
                } else {
                    put(Token::Open, brackets);
                    tuple.iter().for_each(|&point| put(Token::Entry(point), brackets));
                    put(Token::Close, brackets);
                }
            }
            put(Token::Close, b"{}");
        }
    }

    /// The structure as a tree: under `Structure`, an `Op` with its rows or a `Rel` with its tuples for each
    /// part.
    pub fn value(&self, table: &Table) -> Value {
        let entry = |entry| {
            if entry == EMPTY { Value::Text("_".into()) } else { Value::Integer(u64::from(entry) + 1) }
        };
        let part = |sheet: &Sheet| {
            if let Kind::Relation { .. } = sheet.part.kind {
                let tuple = |tuple: &[u32]| Value::List(tuple.iter().copied().map(entry).collect());
                return Value::Node("Rel".into(), self.tuples(sheet, &table.0).map(tuple).collect());
            }
            let mut rows = Vec::new();
            self.for_each_entry(sheet, |cell| rows.push(entry(table.0[cell])));
            for _ in 1..self.depth(sheet) {
                let (count, mut items) = (rows.len() / self.n, rows.into_iter());
                rows = (0..count).map(|_| Value::List(items.by_ref().take(self.n).collect())).collect();
            }
            Value::Node("Op".into(), rows)
        };
        Value::Node("Structure".into(), self.written_parts().iter().map(part).collect())
    }

    /// Reads a line. Brackets may be of any kind, spaces may stand for commas, tuples may come in any order,
    /// and a Cayley table may be one flat row.
    pub fn parse(&self, line: &str) -> Result<Table> {
        let sheets = self.written_parts();
        let texts: Vec<_> = line.split(';').collect();
        if sheets.is_empty() && line.trim() != NO_PARTS {
            return Err(Error::input(format!("a structure without parts is written `{NO_PARTS}`")));
        }
        if texts.len() != sheets.len().max(1) {
            let (found, wanted) = (texts.len(), sheets.len());
            return Err(Error::input(format!("the line has {found} parts, and the signature has {wanted}"))
                .help("parts are separated by `;`"));
        }
        let mut word = vec![EMPTY; self.len()];
        for (number, (sheet, text)) in sheets.iter().zip(texts).enumerate() {
            let read = self.tokens(text).and_then(|tokens| match sheet.part.kind {
                Kind::Operation { .. } => self.read_operation(sheet, &tokens, &mut word),
                Kind::Relation { .. } => self.read_relation(sheet, &tokens, &mut word),
            });
            read.map_err(|e| if sheets.len() > 1 { e.within(format!("part {}", number + 1)) } else { e })?;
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
                '_' => Token::Entry(EMPTY),
                '0'..='9' => match piece.parse::<u32>() {
                    Ok(point) if (1..=self.n).contains(&(point as usize)) => Token::Entry(point - 1),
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

    fn read_operation(&self, sheet: &Sheet, tokens: &[Token], word: &mut [u32]) -> Result<()> {
        let entry = |token: &Token| if let Token::Entry(entry) = *token { Some(entry) } else { None };
        let (entries, mut cells): (Vec<_>, _) = (tokens.iter().filter_map(entry).collect(), Vec::new());
        self.for_each_entry(sheet, |cell| cells.push(cell));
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
        self.for_each_token(sheet, word, |token| nested.push(token));
        let inside = tokens.strip_prefix(&[Token::Open]).and_then(|rest| rest.strip_suffix(&[Token::Close]));
        if tokens != nested && inside.unwrap_or(tokens).len() != entries.len() {
            return Err(Error::input(format!("the table's rows do not each have {} entries", self.n)));
        }
        if let Some(unit) = sheet.unit {
            let product = |x, y| self.find(sheet, &[x, y]).map(|cell| word[cell]);
            let points = 0..self.n as u32;
            let is_unit =
                |&e: &u32| points.clone().all(|x| product(e, x) == Some(x) && product(x, e) == Some(x));
            word[unit] =
                points.clone().find(is_unit).ok_or_else(|| Error::input("the operation has no unit"))?;
        }
        Ok(())
    }

    fn read_relation(&self, sheet: &Sheet, tokens: &[Token], word: &mut [u32]) -> Result<()> {
        let malformed = || Error::input("expected a set of tuples, such as `{(1,2),(2,3)}`");
        let [Token::Open, inside @ .., Token::Close] = tokens else { return Err(malformed()) };
        let mut rest = inside.iter();
        let point = |token: &Token| match *token {
            Token::Entry(point) if point != EMPTY => Ok(point),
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
            if tuple.len() as u64 != sheet.part.arity {
                return Err(wrong(&format!("does not fit the arity {}", sheet.part.arity)));
            }
            let repeats = || wrong("repeats a point, but the relation is irreflexive");
            word[self.find(sheet, &tuple).ok_or_else(repeats)?] = HOLDS;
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
