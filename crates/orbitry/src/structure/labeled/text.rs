//! Structures as lines of text, in which points are numbered from 1.
//!
//! An operation is its Cayley table, `[[1,2],[2,_]]`, and a relation the set of its tuples, `{(1,2),(2,2)}`,
//! or of its sets, `{{1,2}}`. Parts are separated by `; `.

use smallvec::{SmallVec, smallvec};

use super::frame::PartCells;
use super::{EMPTY, Frame, HOLDS, PartTable, Table, multiplicity};
use crate::error::{Error, Result};
use crate::listing::format::write_number;
use crate::structure::signature::{Arrows, Kind, MAX_REPEATS};

/// The line of a structure that has no parts.
const NO_PARTS: &str = "()";
/// A relation keeps the text of its tuples if it has at most so many cells, and each fits so many bytes.
const MAX_TUPLE_TEXTS: usize = 512;
const TUPLE_BYTES: usize = 16;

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

/// A tuple and the comma after it.
#[derive(Debug)]
pub struct TupleText {
    bytes: [u8; TUPLE_BYTES],
    len: usize,
}

struct TokenWriter<'a> {
    out: &'a mut Vec<u8>,
    /// Whether the next item needs a comma.
    follows: bool,
}

impl TokenWriter<'_> {
    #[inline(always)]
    fn put(&mut self, token: Token, bracket: Bracket) {
        if std::mem::replace(&mut self.follows, token != Token::Open) && token != Token::Close {
            self.out.push(b',');
        }
        match token {
            Token::Open => self.out.push(bracket.symbols()[0]),
            Token::Close => self.out.push(bracket.symbols()[1]),
            Token::Point(point @ ..9) => self.out.push(b'1' + point as u8),
            Token::Point(point) => write_number(u64::from(point) + 1, self.out),
            Token::Undefined => self.out.push(b'_'),
        }
    }
}

#[inline]
fn visit_tuple(tuple: &[u32], is_ordered: bool, visit: &mut impl FnMut(Token, Bracket)) {
    let bracket = if is_ordered || tuple.is_empty() { Bracket::Tuple } else { Bracket::Set };
    if let [point] = *tuple {
        return visit(Token::Point(point), bracket);
    }
    visit(Token::Open, bracket);
    tuple.iter().for_each(|&point| visit(Token::Point(point), bracket));
    visit(Token::Close, bracket);
}

/// Appends the line of a binary relation.
pub fn write_edges(edges: &[[u32; 2]], is_ordered: bool, out: &mut Vec<u8>) {
    let mut writer = TokenWriter { out, follows: false };
    writer.put(Token::Open, Bracket::Set);
    edges
        .iter()
        .for_each(|edge| visit_tuple(edge, is_ordered, &mut |token, bracket| writer.put(token, bracket)));
    writer.put(Token::Close, Bracket::Set);
}

/// The pairs on the line of a binary relation on n points.
pub fn parse_edges(line: &str, n: usize) -> Result<Vec<[u32; 2]>> {
    let mut edges = Vec::new();
    for_each_tuple(&tokens(line, n)?, 2, |pair| {
        edges.push([pair[0], pair[1]]);
        Ok(())
    })?;
    Ok(edges)
}

fn tokens(text: &str, n: usize) -> Result<Vec<Token>> {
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
                Ok(point) if (1..=n).contains(&(point as usize)) => Token::Point(point - 1),
                _ => {
                    let shown = &piece[..digits.min(20)];
                    return Err(Error::input(format!("{shown} is not a point: the points are 1 to {n}")));
                }
            },
            _ if symbol == ',' || symbol.is_whitespace() => continue,
            _ => return Err(Error::input(format!("unexpected `{}`", symbol.escape_debug()))),
        });
    }
    if open.is_empty() { Ok(tokens) } else { Err(Error::input("a bracket is not closed")) }
}

fn wrong_tuple(tuple: &[u32], reason: &str) -> Error {
    Error::input(format!("the tuple {} {reason}", list_text(tuple)))
}

fn for_each_tuple(tokens: &[Token], arity: u64, mut visit: impl FnMut(&[u32]) -> Result<()>) -> Result<()> {
    let malformed = || Error::input("expected a set of tuples, such as `{(1,2),(2,3)}`");
    let [Token::Open, inside @ .., Token::Close] = tokens else { return Err(malformed()) };
    let mut rest = inside.iter();
    let point = |token: &Token| if let Token::Point(point) = *token { Ok(point) } else { Err(malformed()) };
    while let Some(token) = rest.next() {
        let tuple: SmallVec<[u32; 4]> = match token {
            Token::Open => {
                rest.by_ref().take_while(|t| **t != Token::Close).map(point).collect::<Result<_>>()?
            }
            single => smallvec![point(single)?],
        };
        if tuple.len() as u64 != arity {
            return Err(wrong_tuple(&tuple, &format!("does not fit the arity {arity}")));
        }
        visit(&tuple)?;
    }
    Ok(())
}

impl PartTable<'_> {
    /// Visits the pieces in the order of print, each with the innermost brackets that it is or lies in.
    #[inline]
    pub fn for_each_token(self, mut visit: impl FnMut(Token, Bracket)) {
        if self.is_operation() {
            return self.for_each_table_token(|token| visit(token, Bracket::Row));
        }
        visit(Token::Open, Bracket::Set);
        self.tuples().for_each(|tuple| visit_tuple(tuple, self.is_ordered(), &mut visit));
        visit(Token::Close, Bracket::Set);
    }

    fn tuple_texts(&self) -> Option<&[TupleText]> {
        let PartCells { in_order, texts, .. } = self.cells;
        let text = |&cell: &u32| {
            let mut text = Vec::new();
            let mut writer = TokenWriter { out: &mut text, follows: false };
            visit_tuple(self.frame.arguments(cell as usize), self.is_ordered(), &mut |token, bracket| {
                writer.put(token, bracket)
            });
            let len = text.len() + 1;
            text.resize(TUPLE_BYTES, b',');
            (len <= TUPLE_BYTES).then(|| TupleText { bytes: std::array::from_fn(|i| text[i]), len })
        };
        let is_small = !self.is_operation() && !self.cells.part.multi && in_order.len() <= MAX_TUPLE_TEXTS;
        let texts = texts.get_or_init(|| {
            is_small.then(|| in_order.iter().map(text).collect()).flatten().unwrap_or_default()
        });
        (!texts.is_empty()).then_some(texts)
    }

    /// Writes every cell's text, and moves past those that are held. That needs no branch.
    fn write_tuples(self, texts: &[TupleText], out: &mut Vec<u8>) {
        out.push(b'{');
        let (start, mut end) = (out.len(), out.len());
        out.resize(start + TUPLE_BYTES * texts.len(), 0);
        for (text, &cell) in texts.iter().zip(&self.cells.in_order) {
            out[end..end + TUPLE_BYTES].copy_from_slice(&text.bytes);
            end += text.len * usize::from(self.word[cell as usize] == HOLDS);
        }
        out.truncate(start.max(end - 1));
        out.push(b'}');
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
            match part.tuple_texts() {
                Some(texts) => part.write_tuples(texts, out),
                None => {
                    let mut writer = TokenWriter { out, follows: false };
                    part.for_each_token(|token, bracket| writer.put(token, bracket));
                }
            }
        }
    }

    /// Reads a line. Brackets may be of any kind, spaces may stand for commas, tuples may come in any order,
    /// and a Cayley table may be one flat row.
    pub fn parse(&self, line: &str) -> Result<Table> {
        match (self.written_parts().is_empty(), line.trim() == NO_PARTS) {
            (true, true) => self.table_of_tokens([].into_iter()),
            (true, false) => Err(Error::input(format!("a structure without parts is written `{NO_PARTS}`"))),
            _ => self.table_of_tokens(
                line.split(';').map(|text| tokens(text, self.n)).collect::<Vec<_>>().into_iter(),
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
        for_each_tuple(tokens, owner.part.arity, |tuple| {
            let repeats = || wrong_tuple(tuple, "repeats a point, but the relation is irreflexive");
            self.hold(word, self.find(owner, tuple).ok_or_else(repeats)?)
        })
    }

    /// Adds a tuple that came from outside. Only a relation with `multi` takes notice of a repeat.
    pub(super) fn hold(&self, word: &mut [u32], cell: usize) -> Result<()> {
        if u64::from(multiplicity(word[cell])) >= MAX_REPEATS {
            return Err(wrong_tuple(self.arguments(cell), "is repeated too often"));
        }
        word[cell] = if self.part(cell).multi { word[cell] - 1 } else { HOLDS };
        Ok(())
    }

    /// The structure of a word that came from outside, if it keeps to the options and the laws.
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
        self.signature.laws.iter().try_for_each(|models| self.check_laws(&models.theory, &word))?;
        Ok(self.table(word))
    }
}
