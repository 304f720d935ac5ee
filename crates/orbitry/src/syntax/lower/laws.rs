//! The laws of a structure, and the names and degrees of its parts.

use std::path::Path;

use super::Lowering;
use super::arguments::Call;
use crate::error::{Error, Result};
use crate::laws::Symbol;
use crate::structure::{Part, Signature};
use crate::syntax::laws::Reader;

impl Lowering<'_> {
    /// What the laws know of a part that a call of `Op` or `Rel` declares.
    pub(super) fn symbol(&mut self, call: &Call, part: &Part) -> Result<Symbol> {
        let mut name = String::new();
        if let Some(written) = call.keyword("name") {
            name = written.word().map_or_else(|| self.text(written), |word| Ok(word.into()))?;
            if name.is_empty()
                || name.contains(|c: char| c.is_whitespace() || c.is_control() || "()[],.%".contains(c))
            {
                return Err(Error::input("a part's name is a word or an operator")
                    .at(written.span)
                    .help("write `name=f` or `name=\"*\"`"));
            }
        }
        let degree = call.keyword("degree").map(|range| self.range(range, 0..=u64::MAX)).transpose()?;
        let symbol = part.symbol(&name, degree);
        match call.keyword("degree") {
            Some(degree) if symbol.arity == 0 => {
                Err(Error::input("`degree=` needs arity 1 or more").at(degree.span))
            }
            _ => Ok(symbol),
        }
    }

    /// The declared parts, with those that the call's laws bring.
    pub(super) fn with_laws(
        &mut self,
        call: &Call,
        parts: Vec<Part>,
        symbols: Vec<Symbol>,
        opposite: bool,
    ) -> Result<Signature> {
        let is_repeated = |&(count, symbol): &(usize, &Symbol)| {
            !symbol.name.is_empty() && symbols[..count].iter().any(|other| other.name == symbol.name)
        };
        if let Some((_, symbol)) = symbols.iter().enumerate().find(is_repeated) {
            return Err(Error::input(format!("two parts have the name `{}`", symbol.name)));
        }
        let (signature, laws, file) =
            (Signature::new(parts, opposite), call.keyword("laws"), call.keyword("file"));
        if laws.or(file).is_none() && symbols.iter().all(|symbol| symbol.degree.is_none()) {
            return Ok(signature.named(&symbols));
        }
        let (declared, mut reader) = (symbols.len(), Reader::new(symbols));
        if let Some(file) = file {
            reader.read_file(Path::new(&self.text(file)?)).map_err(|error| error.at(file.span))?;
        }
        if let Some(laws) = laws {
            for text in self.list(laws)?.unwrap_or_else(|| vec![laws.clone()]) {
                reader.read(&self.text(&text)?, None).map_err(|error| error.at(text.span))?;
            }
        }
        let mut reading = reader.finish();
        let (old, new) = reading.symbols.split_at(declared);
        for symbol in new {
            if old.iter().any(|other| {
                other.name.is_empty()
                    && (other.arity, other.is_relation()) == (symbol.arity, symbol.is_relation())
            }) {
                let name = &symbol.name;
                reading.notes.push(format!(
                    "`{name}` is a part of its own; to mean a declared part, give that one `name=\"{name}\"`"
                ));
            }
        }
        signature.with_laws(reading.symbols, reading.laws, opposite, reading.notes)
    }
}
