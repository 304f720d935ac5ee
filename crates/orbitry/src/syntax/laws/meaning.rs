//! Trees as formulas: which names are variables, operations and relations.

use super::Reader;
use super::tree::{ALL, EXISTS, Tree, Variables};
use crate::error::{Error, Result};
use crate::laws::{Atom, Formula, Law, MAX_ARITY, MAX_POINTS, Sort, Symbol, Term};

const MAX_VARIABLES: usize = 200;
const MAX_SYMBOLS: usize = 1000;
/// Each `<->` doubles its sides, so a short law can stand for a formula of any size.
const MAX_ATOMS: usize = 100_000;
const CONNECTIVES: [&str; 11] = ["&", "|", "->", "<-", "<->", "=", "!=", "$T", "$F", ALL, EXISTS];

/// What is known while one law is read.
struct Scope<'a> {
    reader: &'a mut Reader,
    variables: Variables,
    is_tptp: bool,
    /// By number. Each quantifier has a variable of its own.
    names: Vec<String>,
    bound: Vec<usize>,
    free: Vec<usize>,
    atoms: usize,
}

impl Reader {
    pub(super) fn law(
        &mut self,
        tree: &Tree,
        text: String,
        variables: Variables,
        is_tptp: bool,
    ) -> Result<Law> {
        let mut scope = Scope::new(self, variables, is_tptp);
        let formula = scope.formula(tree)?;
        Ok(scope.close(formula, text))
    }

    pub(super) fn distinct(&mut self, trees: &[Tree], text: String, variables: Variables) -> Result<Law> {
        if trees.len() > MAX_POINTS {
            return Err(Error::refused(format!("a structure with laws has at most {MAX_POINTS} points")));
        }
        let mut scope = Scope::new(self, variables, false);
        let terms = scope.terms(trees)?;
        let pairs = (0..terms.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let differ = |(a, b): (usize, usize)| {
            Formula::Literal(Atom::Equal(terms[a].clone(), terms[b].clone()).is(false))
        };
        Ok(scope.close(Formula::And(pairs.map(differ).collect()), text))
    }
}

fn describe(arity: usize, is_relation: bool) -> String {
    match (arity, is_relation) {
        (0, false) => "a constant".into(),
        (_, false) => format!("an operation of arity {arity}"),
        (_, true) => format!("a relation of arity {arity}"),
    }
}

impl<'a> Scope<'a> {
    fn new(reader: &'a mut Reader, variables: Variables, is_tptp: bool) -> Scope<'a> {
        Scope { reader, variables, is_tptp, names: Vec::new(), bound: Vec::new(), free: Vec::new(), atoms: 0 }
    }

    fn close(self, body: Formula, text: String) -> Law {
        let formula =
            self.free.iter().rev().fold(body, |body, &variable| Formula::All(variable, body.into()));
        Law { text, formula, variables: self.names }
    }

    fn formula(&mut self, tree: &Tree) -> Result<Formula> {
        let implies = |premise: Formula, conclusion| Formula::Or(vec![premise.negated(), conclusion]);
        Ok(match (tree.name.as_str(), &tree.arguments[..]) {
            ("$T", []) => Formula::And(Vec::new()),
            ("$F", []) => Formula::Or(Vec::new()),
            ("-", [inner]) => self.formula(inner)?.negated(),
            (name @ ("&" | "|"), parts @ [_, _, ..]) => {
                let parts = parts.iter().map(|part| self.formula(part)).collect::<Result<_>>()?;
                if name == "&" { Formula::And(parts) } else { Formula::Or(parts) }
            }
            ("->", [a, b]) => implies(self.formula(a)?, self.formula(b)?),
            ("<-", [a, b]) => Formula::Or(vec![self.formula(a)?, self.formula(b)?.negated()]),
            ("<->", [a, b]) => {
                let (before, a, b) = (self.atoms, self.formula(a)?, self.formula(b)?);
                self.count_atoms(self.atoms - before, tree)?;
                Formula::And(vec![implies(a.clone(), b.clone()), implies(b, a)])
            }
            (name @ (ALL | EXISTS), [variable, body]) => {
                if !variable.arguments.is_empty() {
                    return Err(Error::input("expected a variable").at(variable.span));
                }
                let variable = self.new_variable(variable)?;
                self.bound.push(variable);
                let body = self.formula(body)?.into();
                self.bound.pop();
                if name == ALL { Formula::All(variable, body) } else { Formula::Exists(variable, body) }
            }
            (name @ ("=" | "!="), [a, b]) => {
                self.count_atoms(1, tree)?;
                Formula::Literal(Atom::Equal(self.term(a)?, self.term(b)?).is(name == "="))
            }
            _ if self.is_variable(tree) => {
                return Err(Error::input(format!(
                    "`{}` is a variable, where a formula should be",
                    tree.name
                ))
                .at(tree.span));
            }
            (name @ ("+" | "*" | "/" | "\\" | "^" | "v" | "'" | "◇" | "=="), _)
                if !self.is_tptp && !self.is_declared(name) =>
            {
                let help = "a law compares terms by `=`; `&` is and, `|` is or, and `Rel(2, name=\"…\")` declares a relation";
                return Err(Error::input(format!("`{name}` makes no formula")).at(tree.span).help(help));
            }
            (_, arguments) => {
                self.count_atoms(1, tree)?;
                Formula::Literal(Atom::Holds(self.symbol(tree, true)?, self.terms(arguments)?).is(true))
            }
        })
    }

    fn count_atoms(&mut self, more: usize, tree: &Tree) -> Result<()> {
        self.atoms += more;
        if self.atoms > MAX_ATOMS {
            return Err(Error::refused(format!("this law expands to over {MAX_ATOMS} atoms")).at(tree.span));
        }
        Ok(())
    }

    fn terms(&mut self, trees: &[Tree]) -> Result<Vec<Term>> {
        trees.iter().map(|tree| self.term(tree)).collect()
    }

    fn term(&mut self, tree: &Tree) -> Result<Term> {
        if !self.is_variable(tree) {
            return Ok(Term::Apply(self.symbol(tree, false)?, self.terms(&tree.arguments)?));
        } else if let Some(variable) = self.known_variable(&tree.name) {
            return Ok(Term::Variable(variable));
        }
        let (name, variable) = (&tree.name, self.new_variable(tree)?);
        self.free.push(variable);
        if self.variables == Variables::FromUToZ && name.chars().skip(1).any(|c| c.is_alphabetic() && c < 'u')
        {
            let note = format!(
                "`{name}` is a variable, as it begins with one of u to z; `Op(0, name={name})` makes it a constant"
            );
            if !self.reader.notes.contains(&note) {
                self.reader.notes.push(note);
            }
        }
        Ok(Term::Variable(variable))
    }

    fn known_variable(&self, name: &str) -> Option<usize> {
        self.bound.iter().rev().chain(&self.free).copied().find(|&variable| self.names[variable] == name)
    }

    fn new_variable(&mut self, tree: &Tree) -> Result<usize> {
        if self.names.len() == MAX_VARIABLES {
            return Err(Error::refused(format!("a law has at most {MAX_VARIABLES} variables")).at(tree.span));
        }
        self.names.push(tree.name.clone());
        Ok(self.names.len() - 1)
    }

    fn declared(&self, name: &str) -> Option<&Symbol> {
        let Reader { symbols, first_uses, .. } = &*self.reader;
        symbols
            .iter()
            .zip(first_uses)
            .find(|(symbol, first)| first.is_none() && symbol.name == name)
            .map(|found| found.0)
    }

    fn is_declared(&self, name: &str) -> bool {
        self.declared(name).is_some()
    }

    fn is_variable(&self, tree: &Tree) -> bool {
        let looks_like_one = tree.name.starts_with(|first: char| match self.variables {
            Variables::FromUToZ => ('u'..='z').contains(&first),
            Variables::Capitals => first.is_ascii_uppercase() || first == '_',
        });
        let is_constant = self.declared(&tree.name).is_some_and(|symbol| symbol.arity == 0);
        tree.arguments.is_empty()
            && (self.known_variable(&tree.name).is_some() || looks_like_one && !is_constant)
    }

    /// The number of the symbol at the top of a tree.
    fn symbol(&mut self, tree: &Tree, is_relation: bool) -> Result<usize> {
        let (name, arity, reader) = (tree.name.as_str(), tree.arguments.len(), &mut *self.reader);
        let here = Some((reader.laws.len() + reader.conjectures.len(), tree.span.start));
        let fault = |message: String| Err(Error::input(message).at(tree.span));
        if let Some(number) = reader.symbols.iter().position(|symbol| symbol.name == name) {
            let known = &reader.symbols[number];
            let (now, before) = ((arity, is_relation), (known.arity, known.sort == Sort::Relation));
            if now != before {
                let (now, before) = (describe(now.0, now.1), describe(before.0, before.1));
                return fault(format!("`{name}` is {now} here, but {before} elsewhere"));
            }
            reader.first_uses[number] = reader.first_uses[number].min(here);
            return Ok(number);
        }
        // TPTP's objects in double quotes differ from each other, as numerals do.
        let is_numeral =
            name.bytes().all(|byte| byte.is_ascii_digit()) || self.is_tptp && name.starts_with('"');
        if CONNECTIVES.contains(&name) {
            return fault("this makes a formula, which cannot stand here".into());
        } else if name.starts_with('$') {
            return fault(format!("the built-in symbol `{name}` is not supported"));
        } else if is_numeral && (arity > 0 || is_relation) {
            return fault(format!("the numeral `{name}` can only be a constant"));
        }
        let limits = [(arity, MAX_ARITY, "arguments"), (reader.symbols.len() + 1, MAX_SYMBOLS, "symbols")];
        let numerals = (reader.numerals.len() + usize::from(is_numeral), MAX_POINTS, "numerals");
        if let Some((_, limit, what)) =
            limits.into_iter().chain([numerals]).find(|(count, limit, _)| count > limit)
        {
            return Err(
                Error::refused(format!("too many {what}: with laws the limit is {limit}")).at(tree.span)
            );
        }
        reader.numerals.extend(is_numeral.then_some(reader.symbols.len()));
        reader.symbols.push(Symbol::new(
            name,
            arity,
            if is_relation { Sort::Relation } else { Sort::Operation },
        ));
        reader.first_uses.push(here);
        Ok(reader.symbols.len() - 1)
    }
}
