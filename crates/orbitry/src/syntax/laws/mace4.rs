//! The input language of Mace4 and Prover9.

use rustc_hash::FxHashMap;

use super::tree::{ALL, EXISTS, Statement, Token, Tokens, Tree, Variables, check_depth, skip_comments};
use crate::error::{Error, Result, Span};

const SPECIAL: &str = "+-*/\\^<>=`~?@&|!#';:";
const LOOSEST: u32 = 999;
const QUANTIFIER: u32 = 750;
/// Options that give relations and operations a meaning of their own.
const REFUSED_OPTIONS: [&str; 3] = ["arithmetic", "integer_ring", "order_domain"];
/// Commands that only steer a search.
const IGNORED_COMMANDS: [&str; 6] =
    ["assign", "lex", "function_order", "predicate_order", "relation_order", "skolem"];

/// How loosely an operator binds, and how loosely its operands may. An operand that it lacks is None.
#[derive(Debug, Clone, Copy)]
struct Operator {
    precedence: u32,
    left: Option<u32>,
    right: Option<u32>,
}

impl Operator {
    fn new(precedence: u32, kind: &str) -> Option<Operator> {
        let (same, tighter) = (Some(precedence), Some(precedence - 1));
        let (left, right) = match kind {
            "infix" => (tighter, tighter),
            "infix_left" => (same, tighter),
            "infix_right" => (tighter, same),
            "prefix" => (None, same),
            "prefix_paren" => (None, tighter),
            "postfix" => (same, None),
            "postfix_paren" => (tighter, None),
            _ => return None,
        };
        Some(Operator { precedence, left, right })
    }
}

/// `&` and `|` associate, so a chain of them is read from the left and flattened.
const OPERATORS: [(u32, &str, &[&str]); 8] = [
    (800, "infix", &["<->", "->", "<-"]),
    (790, "infix_left", &["|"]),
    (780, "infix_left", &["&"]),
    (700, "infix", &["=", "!=", "==", "<", "<=", ">", ">="]),
    (500, "infix", &["+", "*", "@", "/", "\\", "^", "v"]),
    (500, "infix", &["◇"]),
    (350, "prefix", &["-"]),
    (300, "postfix", &["'"]),
];

struct Parser<'a> {
    text: &'a str,
    /// The end of the last token that was taken.
    position: usize,
    /// By name, and by whether they stand before their operand.
    operators: FxHashMap<(&'a str, bool), Operator>,
    depth: usize,
    variables: Variables,
    statements: Vec<Statement>,
}

pub fn parse(text: &str) -> Result<(Vec<Statement>, Variables)> {
    let (operators, statements) = Default::default();
    let mut parser =
        Parser { text, position: 0, operators, depth: 0, variables: Variables::FromUToZ, statements };
    for (precedence, kind, names) in OPERATORS {
        names.iter().for_each(|name| parser.declare(name, Operator::new(precedence, kind)));
    }
    parser.commands()?;
    Ok((parser.statements, parser.variables))
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

fn unquoted(name: &str) -> &str {
    name.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(name)
}

impl<'a> Tokens<'a> for Parser<'a> {
    /// The next token. A run of special characters is cut after the longest operator that begins it.
    fn peek(&self) -> Result<Token<'a>> {
        let start = skip_comments(self.text, self.position, ["%BEGIN", "END%"])?;
        let rest = &self.text[start..];
        let run = |keep: &dyn Fn(char) -> bool| rest.find(|c| !keep(c)).unwrap_or(rest.len());
        let length = match rest.chars().next() {
            None => return Ok(Token { text: "", span: Span { start: self.position, end: self.position } }),
            Some('"') => {
                let unclosed = || Error::input("this quote is not closed").at(Span { start, end: start + 1 });
                2 + rest[1..].find('"').ok_or_else(unclosed)?
            }
            Some(first) if is_in_word(first) => run(&is_in_word),
            Some(first) if SPECIAL.contains(first) => {
                let names = self.operators.keys().map(|key| key.0).filter(|name| rest.starts_with(name));
                names.map(str::len).max().unwrap_or_else(|| run(&|c| SPECIAL.contains(c)))
            }
            Some(first) => first.len_utf8(),
        };
        Ok(Token { text: &rest[..length], span: Span { start, end: start + length } })
    }

    fn move_to(&mut self, position: usize) {
        self.position = position;
    }
}

impl<'a> Parser<'a> {
    fn declare(&mut self, name: &'a str, operator: Option<Operator>) {
        match operator {
            Some(operator) => drop(self.operators.insert((name, operator.left.is_none()), operator)),
            None => self.operators.retain(|key, _| key.0 != name),
        }
    }

    /// The last period of a text may be left out.
    fn period(&mut self) -> Result<()> {
        let token = self.take()?;
        match token.text {
            "." | "" => Ok(()),
            text if text.starts_with(|c| is_in_word(c) || "(),[]".contains(c)) => {
                Err(token.unexpected("an operator, or the `.` that ends a law"))
            }
            text => Err(Error::input(format!("`{}` is no operator here", crate::job::excerpt(text)))
                .at(token.span)
                .help("declare one before the laws, as in `op(500, infix, ~).`, or write it as `f(x, y)`")),
        }
    }

    /// Skips through the word that closes what `opening` began.
    fn skip_to(&mut self, closing: &str, opening: Token<'_>) -> Result<()> {
        let mut open = 1;
        while open > 0 {
            match self.take()?.text {
                "" => return Err(Error::input(format!("this has no `{closing}`")).at(opening.span)),
                "if" if closing == "end_if" => open += 1,
                text => open -= usize::from(text == closing),
            }
        }
        Ok(())
    }

    fn commands(&mut self) -> Result<()> {
        let (mut has_lists, mut first_bare, mut conditions) = (false, None, Vec::new());
        loop {
            let (start, command) = (self.position, self.take()?);
            let has_arguments = self.take_if("(")?;
            match (command.text, has_arguments) {
                ("", _) => break,
                ("formulas" | "clauses" | "list" | "terms", true) => {
                    has_lists = true;
                    self.list(command)?;
                }
                ("if", true) => match self.argument()?.text {
                    "Mace4" => conditions.push(command),
                    _ => self.skip_to("end_if", command)?,
                },
                ("end_if", false) if conditions.pop().is_some() => {}
                ("end_if" | "end_of_list", false) => {
                    return Err(
                        Error::input(format!("this `{}` ends nothing", command.text)).at(command.span)
                    );
                }
                ("set" | "clear", true) => self.option(command.text == "set")?,
                ("op", true) => self.declaration()?,
                ("redeclare", true) => {
                    return Err(Error::input("`redeclare` is not supported").at(command.span));
                }
                (name, true) if IGNORED_COMMANDS.contains(&name) => {
                    self.skip_to(")", command)?;
                }
                _ => {
                    self.position = start;
                    first_bare.get_or_insert(command.span);
                    self.law(false)?;
                }
            }
            self.period()?;
        }
        if let Some(open) = conditions.pop() {
            return Err(Error::input("this has no `end_if`").at(open.span));
        }
        match first_bare.filter(|_| has_lists) {
            Some(span) => {
                Err(Error::input("this is no command, and stands outside the lists of formulas").at(span))
            }
            None => Ok(()),
        }
    }

    /// A command's only argument, and the closing bracket.
    fn argument(&mut self) -> Result<Token<'a>> {
        let argument = self.take()?;
        self.expect(")").map(|()| argument)
    }

    fn option(&mut self, is_set: bool) -> Result<()> {
        let option = self.argument()?;
        if option.text == "prolog_style_variables" {
            self.variables = if is_set { Variables::Capitals } else { Variables::FromUToZ };
        } else if is_set && REFUSED_OPTIONS.contains(&option.text) {
            return Err(Error::input(format!("the option `{}` is not supported", option.text))
                .at(option.span)
                .help("it fixes relations on the points, which are all alike here; state its laws instead"));
        }
        Ok(())
    }

    /// `op(400, infix_left, "*")`, with a list of symbols, or as `op(ordinary, *)`.
    fn declaration(&mut self) -> Result<()> {
        let first = self.take()?;
        let mut operator = None;
        if first.text != "ordinary" {
            let precedence = first.text.parse().ok().filter(|precedence| (1..LOOSEST).contains(precedence));
            let precedence = precedence.ok_or_else(|| first.unexpected("a precedence from 1 to 998"))?;
            self.expect(",")?;
            let kind = self.take()?;
            operator = Operator::new(precedence, kind.text);
            if operator.is_none() && kind.text != "ordinary" {
                return Err(kind.unexpected("a kind such as `infix`, `infix_left`, `prefix` or `postfix`"));
            }
        }
        self.expect(",")?;
        let is_list = self.take_if("[")?;
        loop {
            let mut symbol = self.take()?;
            // A new operator may begin like an old one.
            if symbol.text.starts_with(|c| SPECIAL.contains(c)) {
                self.position = self.text.len()
                    - self.text[self.position..].trim_start_matches(|c| SPECIAL.contains(c)).len();
                symbol.text = &self.text[symbol.span.start..self.position];
            }
            if unquoted(symbol.text).is_empty() || unquoted(symbol.text).starts_with(|c| "()[],.".contains(c))
            {
                return Err(symbol.unexpected("a symbol"));
            }
            self.declare(unquoted(symbol.text), operator);
            if !is_list || !self.take_if(",")? {
                break;
            }
        }
        if is_list {
            self.expect("]")?;
        }
        self.expect(")")
    }

    /// A list, up to its last period.
    fn list(&mut self, command: Token<'_>) -> Result<()> {
        let (name, has_formulas) = (self.argument()?.text, matches!(command.text, "formulas" | "clauses"));
        self.period()?;
        if if has_formulas { name == "hints" } else { name != "distinct" } {
            return self.skip_to("end_of_list", command);
        }
        while !self.take_if("end_of_list")? {
            let first = self.peek()?;
            if first.text.is_empty() {
                return Err(Error::input("this has no `end_of_list`").at(command.span));
            } else if has_formulas {
                self.law(name == "goals")?;
            } else {
                self.expect("[")?;
                let terms = self.arguments("]")?;
                self.statements.push(Statement::Distinct(terms, Span { end: self.position, ..first.span }));
            }
            self.period()?;
        }
        Ok(())
    }

    /// A formula, and the attributes after it.
    fn law(&mut self, is_goal: bool) -> Result<()> {
        let (start, tree) = (self.peek()?.span.start, self.expression(LOOSEST)?);
        self.statements.push(Statement::Law { tree, span: Span { start, end: self.position }, is_goal });
        while self.take_if("#")? {
            self.expression(LOOSEST)?;
        }
        Ok(())
    }

    fn arguments(&mut self, closing: &str) -> Result<Vec<Tree>> {
        let mut arguments = vec![self.expression(LOOSEST)?];
        while self.take_if(",")? {
            arguments.push(self.expression(LOOSEST)?);
        }
        self.expect(closing).map(|()| arguments)
    }

    /// An expression whose outermost operator binds at most so loosely.
    fn expression(&mut self, loosest: u32) -> Result<Tree> {
        self.depth += 1;
        check_depth(self.depth, self.peek()?.span)?;
        let (mut tree, mut precedence) = self.operand()?;
        loop {
            let token = self.peek()?;
            let operator =
                self.operators.get(&(token.text, false)).filter(|operator| operator.precedence <= loosest);
            let Some(&operator) = operator else { break };
            if Some(precedence) > operator.left {
                let message = format!("`{}` after `{}` needs brackets", token.text, tree.name);
                let help =
                    "operators of one precedence do not associate: write `(x * y) * z` or `x * (y * z)`";
                return Err(Error::input(message).at(token.span).help(help));
            }
            self.take()?;
            let mut operands = vec![tree];
            while let Some(right) = operator.right {
                operands.push(self.expression(right)?);
                if !matches!(token.text, "&" | "|") || !self.take_if(token.text)? {
                    break;
                }
            }
            (tree, precedence) = (Tree::new(token.text, token.span, operands)?, operator.precedence);
        }
        self.depth -= 1;
        Ok(tree)
    }

    /// What an expression begins with, and how loosely that binds.
    fn operand(&mut self) -> Result<(Tree, u32)> {
        let token = self.take()?;
        let is_word = |token: Token<'_>| token.text.starts_with(|c| is_in_word(c) || c == '"');
        if token.text == "(" {
            let inner = self.expression(LOOSEST)?;
            return self.expect(")").map(|()| (inner, 0));
        } else if matches!(token.text, "all" | "exists") {
            let variable = self.take()?;
            if !is_word(variable) {
                return Err(variable.unexpected("a variable"));
            }
            let parts =
                vec![Tree::new(variable.text, variable.span, Vec::new())?, self.expression(QUANTIFIER)?];
            return Ok((Tree::new(if token.text == "all" { ALL } else { EXISTS }, token.span, parts)?, 0));
        } else if let Some(&Operator { precedence, right: Some(right), .. }) =
            self.operators.get(&(token.text, true))
        {
            return Ok((Tree::new(token.text, token.span, vec![self.expression(right)?])?, precedence));
        }
        let is_applied = !token.text.starts_with(|c| ")[],.".contains(c)) && self.take_if("(")?;
        if !is_applied && !is_word(token) {
            return Err(token.unexpected("a term or a formula"));
        }
        let arguments = if is_applied { self.arguments(")")? } else { Vec::new() };
        Ok((Tree::new(token.text, token.span, arguments)?, 0))
    }
}
