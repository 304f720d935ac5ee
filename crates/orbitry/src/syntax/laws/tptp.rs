//! The forms `cnf` and `fof` of the TPTP library.

use super::tree::{ALL, EXISTS, Statement, Token, Tokens, Tree, check_depth, skip_comments};
use crate::error::{Error, Result, Span};

const FORMS: [&str; 6] = ["cnf", "fof", "include", "tff", "thf", "tcf"];
const ASSUMED_ROLES: [&str; 9] = [
    "axiom",
    "hypothesis",
    "definition",
    "assumption",
    "lemma",
    "theorem",
    "corollary",
    "plain",
    "negated_conjecture",
];
/// Each connective, Mace4's name for it, and whether it is that one's negation. Longer spellings come first.
const CONNECTIVES: [(&str, &str, bool); 8] = [
    ("<=>", "<->", false),
    ("<~>", "<->", true),
    ("=>", "->", false),
    ("<=", "<-", false),
    ("~|", "|", true),
    ("~&", "&", true),
    ("|", "|", false),
    ("&", "&", false),
];

struct Parser<'a> {
    text: &'a str,
    /// The end of the last token that was taken.
    position: usize,
    depth: usize,
}

/// Whether a text begins as TPTP does.
pub fn recognizes(text: &str) -> bool {
    let mut parser = Parser { text, position: 0, depth: 0 };
    parser.take().is_ok_and(|first| FORMS.contains(&first.text)) && parser.expect("(").is_ok()
}

pub fn parse(text: &str) -> Result<Vec<Statement>> {
    let (mut parser, mut statements) = (Parser { text, position: 0, depth: 0 }, Vec::new());
    while !parser.peek()?.text.is_empty() {
        statements.push(parser.statement()?);
    }
    Ok(statements)
}

fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '$'
}

impl<'a> Tokens<'a> for Parser<'a> {
    fn peek(&self) -> Result<Token<'a>> {
        let start = skip_comments(self.text, self.position, ["/*", "*/"])?;
        let rest = &self.text[start..];
        let length = match rest.chars().next() {
            None => return Ok(Token { text: "", span: Span { start: self.position, end: self.position } }),
            Some(quote @ ('\'' | '"')) => {
                let mut is_escaped = false;
                let closes = |c| {
                    let is_end = c == quote && !is_escaped;
                    is_escaped = c == '\\' && !is_escaped;
                    is_end
                };
                let unclosed = || Error::input("this quote is not closed").at(Span { start, end: start + 1 });
                2 + rest[1..].find(closes).ok_or_else(unclosed)?
            }
            Some(first) if is_in_word(first) => rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()),
            Some(first) => {
                let mut spellings = CONNECTIVES.iter().map(|connective| connective.0).chain(["!="]);
                spellings.find(|spelling| rest.starts_with(spelling)).map_or(first.len_utf8(), str::len)
            }
        };
        Ok(Token { text: &rest[..length], span: Span { start, end: start + length } })
    }

    fn move_to(&mut self, position: usize) {
        self.position = position;
    }
}

impl Parser<'_> {
    fn statement(&mut self) -> Result<Statement> {
        let form = self.take()?;
        if !FORMS[..3].contains(&form.text) {
            return Err(form
                .unexpected("`cnf`, `fof` or `include`")
                .help("typed formulas are not supported"));
        }
        self.expect("(")?;
        let name = self.take()?;
        let statement = if form.text == "include" {
            if self.take_if(",")? {
                return Err(Error::input("only whole files can be included").at(self.peek()?.span));
            }
            self.expect(")")?;
            Statement::Include(name.text.trim_matches('\'').into(), name.span)
        } else {
            self.expect(",")?;
            let role = self.take()?;
            if role.text != "conjecture" && !ASSUMED_ROLES.contains(&role.text) {
                return Err(role.unexpected("a role such as `axiom` or `conjecture`"));
            }
            self.expect(",")?;
            let (start, tree) = (self.peek()?.span.start, self.formula()?);
            let span = Span { start, end: self.position };
            self.annotations()?;
            Statement::Law { tree, span, is_goal: role.text == "conjecture" }
        };
        self.expect(".").map(|()| statement)
    }

    /// Skips what follows a formula, and the closing bracket.
    fn annotations(&mut self) -> Result<()> {
        if !self.take_if(",")? {
            return self.expect(")");
        }
        let mut open = 1;
        while open > 0 {
            let token = self.take()?;
            match token.text {
                "" => return Err(token.unexpected("`)`")),
                "(" => open += 1,
                text => open -= usize::from(text == ")"),
            }
        }
        Ok(())
    }

    fn connective(&self) -> Result<Option<(&'static str, &'static str, bool)>> {
        let next = self.peek()?.text;
        Ok(CONNECTIVES.into_iter().find(|connective| connective.0 == next))
    }

    fn formula(&mut self) -> Result<Tree> {
        let first = self.unit()?;
        let Some((spelling, name, is_negated)) = self.connective()? else { return Ok(first) };
        let span = self.take()?.span;
        let mut operands = vec![first, self.unit()?];
        while matches!(spelling, "&" | "|") && self.take_if(spelling)? {
            operands.push(self.unit()?);
        }
        if let Some((next, ..)) = self.connective()? {
            return Err(
                Error::input(format!("`{next}` after `{spelling}` needs brackets")).at(self.peek()?.span)
            );
        }
        let tree = Tree::new(name, span, operands)?;
        if is_negated { Tree::new("-", span, vec![tree]) } else { Ok(tree) }
    }

    /// A formula with no connective outside its brackets.
    fn unit(&mut self) -> Result<Tree> {
        let token = self.peek()?;
        self.depth += 1;
        check_depth(self.depth, token.span)?;
        let tree = if self.take_if("(")? {
            let inner = self.formula()?;
            self.expect(")").map(|()| inner)?
        } else if self.take_if("~")? {
            Tree::new("-", token.span, vec![self.unit()?])?
        } else if self.take_if("!")? || self.take_if("?")? {
            self.expect("[")?;
            let variables = self.terms("]")?;
            self.expect(":")?;
            let quantifier = if token.text == "!" { ALL } else { EXISTS };
            let bind = |body, variable| Tree::new(quantifier, token.span, vec![variable, body]);
            variables.into_iter().rev().try_fold(self.unit()?, bind)?
        } else {
            let left = self.term()?;
            match self.peek()? {
                sign @ Token { text: "=" | "!=", .. } => {
                    self.take()?;
                    Tree::new(sign.text, sign.span, vec![left, self.term()?])?
                }
                _ => left,
            }
        };
        self.depth -= 1;
        Ok(tree)
    }

    fn terms(&mut self, closing: &str) -> Result<Vec<Tree>> {
        self.depth += 1;
        check_depth(self.depth, self.peek()?.span)?;
        let mut terms = vec![self.term()?];
        while self.take_if(",")? {
            terms.push(self.term()?);
        }
        self.depth -= 1;
        self.expect(closing).map(|()| terms)
    }

    fn term(&mut self) -> Result<Tree> {
        let token = self.take()?;
        let is_plain =
            |name: &str| name.starts_with(|c: char| c.is_ascii_lowercase()) && name.chars().all(is_in_word);
        let name = match token.text {
            "$true" => "$T",
            "$false" => "$F",
            text if text.starts_with('\'') => {
                Some(&text[1..text.len() - 1]).filter(|inner| is_plain(inner)).unwrap_or(text)
            }
            text if text.starts_with(|c| is_in_word(c) || c == '"') => text,
            _ => return Err(token.unexpected("a term or a formula")),
        };
        Tree::new(name, token.span, if self.take_if("(")? { self.terms(")")? } else { Vec::new() })
    }
}
