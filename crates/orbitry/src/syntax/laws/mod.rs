//! Laws as people write them: in Mace4's syntax, which the Equational Theories Project's fits into, or TPTP's.

mod mace4;
mod meaning;
#[cfg(test)]
mod tests;
mod tptp;
mod tree;

use std::path::{Path, PathBuf};

use self::tree::{Statement, Variables};
use crate::error::{Error, Result, Span};
use crate::files::read_text;
use crate::laws::{Atom, Formula, Law, Symbol, Term};
use crate::sort::SharedSort;

/// Files include each other at most so many times.
const MAX_INCLUDES: usize = 32;

/// Gathers the symbols and the laws of some texts.
#[derive(Default)]
pub struct Reader {
    /// The declared ones, and then those that the laws bring.
    symbols: Vec<Symbol>,
    /// For each, where it first stands: the number of the law, and the position. A declared one has None.
    first_uses: Vec<Option<(usize, usize)>>,
    laws: Vec<Law>,
    /// Constants that differ from each other.
    numerals: Vec<usize>,
    /// TPTP's conjectures, which are denied together.
    conjectures: Vec<Law>,
    includes: usize,
    notes: Vec<String>,
}

/// What the texts say.
pub struct Reading {
    /// The declared symbols, and then the others as they first appear.
    pub symbols: Vec<Symbol>,
    pub laws: Vec<Law>,
    /// What may not be meant as it is read.
    pub notes: Vec<String>,
}

impl Reader {
    pub fn new(declared: Vec<Symbol>) -> Reader {
        Reader { first_uses: vec![None; declared.len()], symbols: declared, ..Reader::default() }
    }

    pub fn read_file(&mut self, path: &Path) -> Result<()> {
        self.read(&read_text(path)?, Some(path))
    }

    /// Reads a text, in which errors underline their place.
    pub fn read(&mut self, text: &str, path: Option<&Path>) -> Result<()> {
        self.statements(text, path).map_err(|error| match path {
            Some(path) => error.in_source(text).within(path.display()),
            None => error.in_source(text),
        })
    }

    fn statements(&mut self, text: &str, path: Option<&Path>) -> Result<()> {
        let is_tptp = tptp::recognizes(text);
        let (statements, variables) =
            if is_tptp { (tptp::parse(text)?, Variables::Capitals) } else { mace4::parse(text)? };
        if statements.is_empty() {
            return Err(Error::input("there is no law here"));
        }
        let words = |span: Span| text[span.start..span.end].split_whitespace().collect::<Vec<_>>().join(" ");
        for statement in statements {
            match statement {
                Statement::Law { tree, span, is_goal } => {
                    let law = self.law(&tree, words(span), variables, is_tptp)?;
                    match (is_goal, is_tptp) {
                        (false, _) => self.laws.push(law),
                        (true, false) => self.laws.push(denial(vec![law])),
                        (true, true) => self.conjectures.push(law),
                    }
                }
                Statement::Distinct(terms, span) => {
                    let law = self.distinct(&terms, format!("distinct {}", words(span)), variables);
                    self.laws.push(law.map_err(|error| error.at(span))?);
                }
                Statement::Include(name, span) => {
                    self.include(&name, path).map_err(|error| error.at(span))?
                }
            }
        }
        Ok(())
    }

    fn include(&mut self, name: &str, from: Option<&Path>) -> Result<()> {
        self.includes += 1;
        if self.includes > MAX_INCLUDES {
            return Err(Error::refused(format!("too many files are included: the limit is {MAX_INCLUDES}")));
        }
        let (path, text) = find_included(name, from)?;
        self.read(&text, Some(&path))
    }

    pub fn finish(mut self) -> Reading {
        if !self.conjectures.is_empty() {
            self.laws.push(denial(self.conjectures));
        }
        for (count, &b) in self.numerals.iter().enumerate() {
            for &a in &self.numerals[..count] {
                let text = format!("{} != {}", self.symbols[a].name, self.symbols[b].name);
                let equal = Atom::Equal(Term::Apply(a, Vec::new()), Term::Apply(b, Vec::new()));
                self.laws.push(Law::of_clause(&text, vec![equal.is(false)]));
            }
        }
        let mut order: Vec<usize> = (0..self.symbols.len()).collect();
        order.shared_sort_by_key(|&symbol| self.first_uses[symbol]);
        let mut numbers = order.clone();
        order.iter().enumerate().for_each(|(number, &symbol)| numbers[symbol] = number);
        for law in &mut self.laws {
            law.formula.rewrite(&mut |atom| {
                if let Atom::Holds(symbol, _) = atom {
                    *symbol = numbers[*symbol];
                }
                atom.rewrite(&mut |term| {
                    if let Term::Apply(symbol, _) = term {
                        *symbol = numbers[*symbol];
                    }
                });
            });
        }
        let has = |name: &str| self.symbols.iter().any(|symbol| symbol.name == name);
        for [a, b] in [["<", ">"], ["<=", ">="], ["<", "<="]] {
            if has(a) && has(b) {
                self.notes.push(format!("`{a}` and `{b}` are two relations, which only the laws connect"));
            }
        }
        let symbols = order.into_iter().map(|symbol| self.symbols[symbol].clone()).collect();
        Reading { symbols, laws: self.laws, notes: self.notes }
    }
}

/// A file and its text. The TPTP library names its axioms from its own root, so the folders above are tried in turn.
fn find_included(name: &str, from: Option<&Path>) -> Result<(PathBuf, String)> {
    let folder = from.and_then(Path::parent).unwrap_or(Path::new(""));
    let read = |up: &str| {
        let path = folder.join(up).join(name);
        read_text(&path).map(|text| (path, text))
    };
    read("").or_else(|error| read("..").or_else(|_| read("../..")).map_err(|_| error))
}

/// Appends the texts of the files that any text would include as laws, at any depth, as far as they can be read.
pub fn add_included(text: &str, from: Option<&Path>, texts: &mut Vec<String>) {
    let first = texts.len();
    let mut pending = vec![(from.map(PathBuf::from), text.to_string())];
    while let Some((from, text)) = pending.pop() {
        for statement in
            if tptp::recognizes(&text) { tptp::parse(&text).unwrap_or_default() } else { Vec::new() }
        {
            if let Statement::Include(name, _) = statement
                && texts.len() - first < MAX_INCLUDES
                && let Ok((path, text)) = find_included(&name, from.as_deref())
            {
                texts.push(text.clone());
                pending.push((Some(path), text));
            }
        }
    }
}

/// The law that some goal fails.
fn denial(goals: Vec<Law>) -> Law {
    let texts: Vec<_> = goals.iter().map(|goal| format!("({})", goal.text)).collect();
    let text = if let [only] = &texts[..] { format!("-{only}") } else { format!("-({})", texts.join(" & ")) };
    let variables = goals.iter().map(|goal| &goal.variables).max_by_key(|names| names.len()).cloned();
    let formula = Formula::And(goals.into_iter().map(|goal| goal.formula).collect()).negated();
    Law { text, formula, variables: variables.unwrap_or_default() }
}
