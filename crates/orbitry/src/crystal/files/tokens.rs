//! The syntax of CIF: data blocks of tags and their values.

use rustc_hash::FxHashMap;

use super::{at_line, begins_with, number, shown};
use crate::error::{Error, Result};

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a str,
    pub line: usize,
    /// Where it begins in the file.
    start: usize,
    is_quoted: bool,
}

impl Token<'_> {
    /// Whether it is `?` or `.`, which stand for no value.
    pub fn is_blank(&self) -> bool {
        matches!(self.text.trim(), "?" | "." | "")
    }

    pub fn number(&self, what: &str) -> Result<f64> {
        let wrong = || at_line(self.line, format!("{what} must be a number, not {}", shown(self.text)));
        number(self.text.trim()).ok_or_else(wrong)
    }

    fn is(&self, start: &str) -> bool {
        !self.is_quoted && begins_with(self.text, start)
    }

    fn is_loop(&self) -> bool {
        self.text.len() == 5 && self.is("loop_")
    }

    fn is_value(&self) -> bool {
        !(self.is("_") || self.is("data_") || self.is_loop())
    }
}

fn tokenize(text: &str) -> Result<Vec<Token<'_>>> {
    let (mut tokens, mut start, mut line) = (Vec::new(), 0, 1);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let own_line = || &rest[..rest.find('\n').unwrap_or(rest.len())];
        let mut take = |text, is_quoted| tokens.push(Token { text, line, start, is_quoted });
        let length = match first {
            _ if first.is_whitespace() => first.len_utf8(),
            '#' => own_line().len(),
            ';' if start == 0 || text[..start].ends_with('\n') => {
                let end = rest
                    .find("\n;")
                    .ok_or_else(|| at_line(line, "the text that `;` begins here has no end"))?;
                take(&rest[1..end], true);
                end + 2
            }
            '\'' | '"' | '‘' | '“' => {
                // A quote ends a value only before white space, as in 'O'Neil'. So does the line's end.
                let inner = &own_line()[first.len_utf8()..];
                let close = if first.is_ascii() {
                    first
                } else if first == '‘' {
                    '’'
                } else {
                    '”'
                };
                let is_last = |end: &usize| {
                    inner[end + close.len_utf8()..].chars().next().is_none_or(char::is_whitespace)
                };
                let end = inner.match_indices(close).map(|found| found.0).find(is_last);
                take(&inner[..end.unwrap_or(inner.len())], true);
                first.len_utf8() + end.map_or(inner.len(), |end| end + close.len_utf8())
            }
            _ => {
                let end = rest.find(char::is_whitespace).unwrap_or(rest.len());
                take(&rest[..end], false);
                end
            }
        };
        line += rest[..length].matches('\n').count();
        start += length;
    }
    Ok(tokens)
}

/// The values of one tag.
pub struct Column<'a> {
    pub line: usize,
    pub values: Vec<Token<'a>>,
    /// What is wrong with them, which matters only if they are used.
    fault: Option<Error>,
}

#[derive(Default)]
pub struct Block<'a> {
    pub name: &'a str,
    /// Where it begins in the file.
    pub start: usize,
    /// By tags in lower case, with `_` for `.`.
    columns: FxHashMap<String, Column<'a>>,
}

impl<'a> Block<'a> {
    pub fn has_tag(&self, start: &str) -> bool {
        self.columns.keys().any(|tag| tag.starts_with(start))
    }

    /// The first of these tags that has any value.
    pub fn column(&self, tags: &[&str]) -> Result<Option<&Column<'a>>> {
        let is_filled = |own: &&Column<'_>| own.fault.is_some() || !own.values.iter().all(Token::is_blank);
        let column = tags.iter().filter_map(|&tag| self.columns.get(tag)).find(is_filled);
        column.and_then(|own| own.fault.clone()).map_or(Ok(column), Err)
    }

    pub fn value(&self, tags: &[&str]) -> Result<Option<Token<'a>>> {
        match self.column(tags)? {
            Some(Column { values, line, .. }) if values.len() > 1 => {
                Err(at_line(*line, "this tag takes one value"))
            }
            column => Ok(column.map(|own| own.values[0])),
        }
    }

    fn insert(&mut self, tag: &Token<'a>, values: Vec<Token<'a>>, mut fault: Option<Error>) {
        let key = tag.text.to_ascii_lowercase().replace('.', "_");
        if let Some(earlier) = self.columns.get(&key) {
            if earlier.values.iter().map(|own| own.text).eq(values.iter().map(|own| own.text)) {
                return;
            }
            fault = Some(at_line(
                tag.line,
                format!("{} has another value on line {}", shown(tag.text), earlier.line),
            ));
        }
        self.columns.insert(key, Column { line: tag.line, values, fault });
    }

    fn insert_loop(&mut self, tags: &[Token<'a>], values: &[Token<'a>]) {
        let lines = || values.chunk_by(|a, b| a.line == b.line);
        // Rows may be wrapped, but a loop of whole rows with one short and one long has values out of place.
        let odd = || lines().filter(|line| line.len() != tags.len());
        let is_shifted = odd().any(|line| !line.len().is_multiple_of(tags.len()) && line.len() > tags.len())
            && 2 * odd().count() < lines().count();
        let fault = (is_shifted || !values.len().is_multiple_of(tags.len())).then(|| {
            let line = odd().next().map_or(tags[0].line, |line| line[0].line);
            at_line(
                line,
                format!("the loop has {} columns, and its rows do not all have so many values", tags.len()),
            )
        });
        for (column, tag) in tags.iter().enumerate() {
            self.insert(
                tag,
                values.iter().skip(column).step_by(tags.len()).copied().collect(),
                fault.clone(),
            );
        }
    }
}

/// The blocks of a file. The first, which has no name, is whatever comes before any `data_`.
pub fn blocks(text: &str) -> Result<Vec<Block<'_>>> {
    let tokens = tokenize(text)?;
    let (mut blocks, mut block, mut rest) = (Vec::new(), Block::default(), &tokens[..]);
    while let Some(first) = rest.split_off_first() {
        let mut take_while = |keep: &dyn Fn(&Token<'_>) -> bool| {
            let taken;
            (taken, rest) = rest.split_at(rest.iter().take_while(|own| keep(own)).count());
            taken
        };
        if first.is("data_") {
            take_while(&|own| own.line == first.line && own.is_value());
            let next = Block { name: &first.text[5..], start: first.start, ..Block::default() };
            blocks.push(std::mem::replace(&mut block, next));
        } else if first.is_loop() {
            let (tags, values) = (take_while(&|own| own.is("_")), take_while(&|own| own.is_value()));
            if tags.is_empty() {
                return Err(at_line(first.line, "tags must follow `loop_`"));
            }
            block.insert_loop(tags, values);
        } else if first.is("_") {
            let (value, fault) = match *take_while(&|own| own.is_value()) {
                [] => (None, None),
                [only] => (Some(only), None),
                // Words on one line that lack their quotes.
                [value, .., last] if value.line == last.line && !value.is_quoted && !last.is_quoted => {
                    (Some(Token { text: &text[value.start..last.start + last.text.len()], ..value }), None)
                }
                [_, stray, ..] => {
                    (None, Some(at_line(stray.line, format!("{} belongs to no tag", shown(stray.text)))))
                }
            };
            block.insert(first, value.into_iter().collect(), fault);
        } else if !blocks.is_empty() {
            return Err(at_line(first.line, format!("expected a tag, but found {}", shown(first.text))));
        }
    }
    blocks.push(block);
    Ok(blocks)
}
