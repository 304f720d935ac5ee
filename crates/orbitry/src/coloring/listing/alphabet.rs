//! How words are written and read.

use rustc_hash::FxHashMap;

use crate::canon::words::Sieve;
use crate::error::{Error, Result};
use crate::listing::Value;
use crate::listing::format::write_number;

/// The colors, as they appear in a line.
pub struct Alphabet {
    colors: u32,
    names: Option<Vec<String>>,
    numbers: FxHashMap<String, u32>,
    /// The least of the names that are numbers.
    numeric_name: Option<u64>,
}

impl Alphabet {
    pub fn new(colors: u32, names: Option<&[String]>) -> Alphabet {
        let numbers = names.into_iter().flatten().cloned().zip(0..).collect();
        let numeric_name = names.into_iter().flatten().filter_map(|name| name.parse().ok()).min();
        Alphabet { colors, names: names.map(<[String]>::to_vec), numbers, numeric_name }
    }

    /// Whether a line has one digit for each point.
    fn is_digits(&self) -> bool {
        self.names.is_none() && self.colors <= 10
    }

    pub fn write(&self, word: &[u32], line: &mut Vec<u8>) {
        if self.is_digits() {
            return line.extend(word.iter().map(|&color| b'0' + color as u8));
        }
        for (position, &color) in word.iter().enumerate() {
            if position > 0 {
                line.push(b' ');
            }
            match &self.names {
                Some(names) => line.extend_from_slice(names[color as usize].as_bytes()),
                None => write_number(color.into(), line),
            }
        }
    }

    /// Writes some letters that more will follow.
    pub fn write_prefix(&self, prefix: &[u32], line: &mut Vec<u8>) {
        self.write(prefix, line);
        line.extend((!self.is_digits()).then_some(b' '));
    }

    /// Appends the line of each word that is left in a sieve.
    pub fn write_all(&self, sieve: &Sieve<'_>, lines: &mut Vec<u8>) {
        if sieve.is_empty() {
            return;
        }
        if self.is_digits() && sieve.is_long() {
            sieve.write_digits(lines);
        } else {
            let start = lines.len();
            self.write_prefix(sieve.prefix, lines);
            let (prefix, mut is_first) = (start..lines.len(), true);
            sieve.for_each_tail(|tail| {
                if !std::mem::take(&mut is_first) {
                    lines.extend_from_within(prefix.clone());
                }
                self.write(tail, lines);
                lines.push(b'\n');
            });
        }
    }

    pub fn value(&self, word: &[u32]) -> Value {
        let color = |&color: &u32| match &self.names {
            Some(names) => Value::Text(names[color as usize].clone()),
            None => Value::Integer(color.into()),
        };
        Value::List(word.iter().map(color).collect())
    }

    /// Reads names or numbers between spaces or commas, perhaps in brackets. Where each color takes one
    /// character, nothing need come between them. But an entry of a list, or a cell of a row, is one color.
    pub fn read(&self, line: &str, len: usize) -> Result<Vec<u32>> {
        // A name may itself hold a comma, a bracket or a quote.
        let named: Option<Vec<u32>> =
            line.split_whitespace().map(|name| self.numbers.get(name).copied()).collect();
        if let Some(word) = named.filter(|word| word.len() == len) {
            return Ok(word);
        }
        let tuple = line.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        let is_list = line.contains([',', '\t']) || line.starts_with('[');
        let is_separator = |c: char| c.is_whitespace() || ",[]\"".contains(c);
        let tokens = tuple.unwrap_or(line).split(is_separator).filter(|token| !token.is_empty());
        let tokens: Vec<&str> = tokens.map(|token| self.unquoted(token)).collect();
        let by_token = || self.colors_of(&tokens);
        let by_character = || {
            let characters = tokens.iter().flat_map(|token| token.split_inclusive(|_| true));
            self.colors_of(&characters.collect::<Vec<_>>())
        };
        let word = if is_list || tokens.len() == len || self.colors > 10 && self.names.is_none() {
            by_token()?
        } else if self.names.is_none() {
            by_character()?
        } else {
            let run_together =
                by_character().ok().filter(|_| self.colors <= 10 || !line.contains(char::is_numeric));
            run_together.map_or_else(by_token, Ok)?
        };
        if word.len() != len {
            let error =
                Error::input(format!("the word has length {}, but there are {len} points", word.len()));
            return Err(if self.colors > 10 { error.help("put spaces between the colors") } else { error });
        }
        Ok(word)
    }

    /// A name without the quotes that Python prints around it.
    fn unquoted<'t>(&self, token: &'t str) -> &'t str {
        let inside = token.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''));
        inside.filter(|_| !self.numbers.contains_key(token)).unwrap_or(token)
    }

    /// Where names are numbers too, a word is in positions only if no reading could mix the two.
    fn colors_of(&self, tokens: &[&str]) -> Result<Vec<u32>> {
        let by_position = match self.numeric_name {
            Some(least) => {
                least >= u64::from(self.colors)
                    && !tokens.iter().any(|token| self.numbers.contains_key(*token))
            }
            None => true,
        };
        tokens.iter().map(|token| self.color(token, by_position)).collect()
    }

    fn color(&self, token: &str, by_position: bool) -> Result<u32> {
        let is_number = by_position && token.bytes().all(|byte| byte.is_ascii_digit());
        let number = || token.parse().ok().filter(|&color| is_number && color < self.colors);
        self.numbers.get(token).copied().or_else(number).ok_or_else(|| {
            let colors = match (&self.names, self.colors) {
                (_, 0) => "there are none".to_string(),
                (Some(names), ..=20) => format!("they are {}", names.join(", ")),
                (Some(names), _) => format!("they are {}, …", names[..20].join(", ")),
                (None, colors) => format!("they are numbered from 0 to {}", colors - 1),
            };
            let token: String = token.chars().take(40).collect();
            Error::input(format!("`{}` is not one of the colors: {colors}", token.escape_debug()))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_read_as_people_write_them() {
        let digits = Alphabet::new(3, None);
        for line in ["0121", "0 1 2 1", "[0, 1, 2, 1]", "(0, 1, 2, 1)", "01 21"] {
            assert_eq!(digits.read(line, 4).unwrap(), [0, 1, 2, 1]);
        }
        let named = Alphabet::new(2, Some(&["R".into(), "green".into()]));
        for line in ["R green R", "010", "('R', 'green', 'R')", "[\"R\",\"green\",\"R\"]"] {
            assert_eq!(named.read(line, 3).unwrap(), [0, 1, 0]);
        }
        assert_eq!(named.read("RRR", 3).unwrap(), [0; 3]);
        let odd = Alphabet::new(2, Some(&["a\"b".into(), "rgb(1,2,3)".into()]));
        assert_eq!(odd.read("rgb(1,2,3) a\"b", 2).unwrap(), [1, 0]);
        let many = Alphabet::new(200, None);
        let mut line = Vec::new();
        many.write(&many.read("0 10 199", 3).unwrap(), &mut line);
        assert_eq!(line, b"0 10 199");
    }

    #[test]
    fn a_bad_word_is_explained() {
        let reason = |alphabet: &Alphabet, line| alphabet.read(line, 3).unwrap_err().to_string();
        let named = Alphabet::new(2, Some(&["red".into(), "blue".into()]));
        assert_eq!(reason(&named, "red bleu"), "`bleu` is not one of the colors: they are red, blue");
        assert!(reason(&named, "red blue").contains("length 2"));
        assert!(reason(&Alphabet::new(2, None), "012").contains("`2` is not"));
        assert!(reason(&Alphabet::new(20, None), "012").contains("spaces"));
        for line in ["[10, 1]", "10\t1", "[101]"] {
            assert!(reason(&Alphabet::new(2, None), line).contains("is not one of the colors"), "{line}");
        }
        let numbered = Alphabet::new(3, Some(&["1".into(), "2".into(), "3".into()]));
        assert_eq!(numbered.read("1 2 3", 3).unwrap(), [0, 1, 2]);
        assert!(reason(&numbered, "0 1 2").contains("`0` is not"));
    }
}
