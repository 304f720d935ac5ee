//! The reader of Maple's combstruct grammars, which it translates to expressions of the language.
//!
//! ```text
//! text     = any Maple statements, with one grammar among them  |  grammar
//! spec     = "[" name "," ( grammar | the grammar's variable ) [ "," labeling ] "]"
//! grammar  = "{" rule { "," rule } "}"  |  rule { "," rule }
//! rule     = name "=" class
//! class    = name | constructor "(" class { "," class } [ "," limit ] ")"
//! limit    = [ number relation ] "card" [ relation number ]
//! name     = word [ "[" index { "," index } "]" ]
//! ```

use malachite::Natural;

use super::ast::{Argument, Definition, Expr, ExprKind, Program, Restriction, Word};
use super::cursor::{Cursor, bracketed, nested};
use super::lexer::{Kind, Token, tokenize};
use crate::error::{Error, Result, Span};

const CONSTRUCTORS: &str = "Union, Prod, Set, PowerSet, Sequence, Cycle and Subst";

/// The program that `text` stands for, and whether the text asks for labeled structures.
pub fn parse(text: &str, start: Option<&str>) -> Result<(Program, bool)> {
    let mut tokens = tokenize(text)?;
    tokens.retain(|token| !matches!(token.kind, Kind::LineEnd | Kind::Symbol("'")));
    if tokens[0].kind == Kind::End {
        return Ok((Program::default(), false));
    }
    let Worksheet { mut definitions, starts, labeled } = Worksheet::read(tokens)?;
    if let Some(other) = starts.iter().find(|other| start.is_none() && other.text != starts[0].text) {
        return Err(Error::input("this is a second start symbol")
            .at(other.span)
            .help("choose one with --start"));
    }
    let (named_start, labeled) = (starts.into_iter().next(), labeled.unwrap_or(false));
    let Some(first) = definitions.first().map(|definition| definition.name.clone()) else {
        return Ok((Program::default(), labeled));
    };
    let names: rustc_hash::FxHashSet<String> =
        definitions.iter().map(|rule| rule.name.text.clone()).collect();
    let start = match (start, named_start) {
        (Some(text), _) => Word { text: text.replace(' ', ""), span: Span::NONE },
        (None, Some(word)) => word,
        (None, None) if names.contains("S") => Word { text: "S".into(), span: Span::NONE },
        (None, None) => first,
    };
    if !names.contains(&start.text) {
        return Err(Error::input(format!("the grammar does not define its start symbol `{}`", start.text))
            .at(start.span));
    }
    let mut undefined = None;
    for definition in &mut definitions {
        definition.body.rewrite(&mut |expr| match &expr.kind {
            ExprKind::Name(name) if names.contains(name) => {}
            ExprKind::Name(name) if name == "Z" || name == "Atom" => expr.kind = ExprKind::Builtin("X"),
            ExprKind::Name(name) if name == "Epsilon" => *expr = Expr::number(1u32, expr.span),
            ExprKind::Name(name) => {
                let error = Error::input(format!("the grammar does not define `{name}`")).at(expr.span);
                undefined.get_or_insert(error.help(format!("add a rule, such as `{name} = Atom`")));
            }
            _ => {}
        });
    }
    let result = Some(Expr { kind: ExprKind::Name(start.text), span: start.span });
    undefined.map_or(Ok((Program { definitions, result }, labeled)), Err)
}

fn is_rule(name: &Kind, equals: &Kind, class: &Kind) -> bool {
    let is_class =
        |word: &str| word == "Atom" || word == "Epsilon" || CONSTRUCTORS.split([',', ' ']).any(|c| c == word);
    matches!((name, equals, class), (Kind::Name(_), Kind::Symbol("="), Kind::Name(word)) if is_class(word))
}

/// What Maple statements say about their grammar. Whatever could change it is read or refused.
#[derive(Default)]
struct Worksheet {
    definitions: Vec<Definition>,
    starts: Vec<Word>,
    labeled: Option<bool>,
}

impl Worksheet {
    fn read(tokens: Vec<Token>) -> Result<Worksheet> {
        let has_braces = tokens.iter().any(|token| token.kind == Kind::Symbol("{"));
        let (cursor, mut sheet) = (&mut Cursor::new(tokens), Worksheet::default());
        // The variables that hold the grammar, and those that hold a whole specification.
        let (mut grammars, mut specifications, mut has_grammar) = (Vec::new(), Vec::new(), false);
        if is_named(cursor, 0, "with") && cursor.is(1, "(") && cursor.is(3, ")") {
            (0..4).for_each(|_| cursor.advance());
            let _ = cursor.eat(":") || cursor.eat(";");
        }
        while *cursor.peek(0) != Kind::End {
            let is_assigned =
                cursor.is(1, "=") && (cursor.is(2, "{") || is_specification(cursor, 2, &grammars));
            let variable = if is_assigned || (!has_braces && cursor.is(1, "=") && cursor.is(2, "[")) {
                Some(cursor.word().and_then(|word| cursor.expect("=").map(|()| word.text))?)
            } else {
                None
            };
            let (open, rest) = (cursor.span(), cursor.rest());
            if cursor.is(0, "[") && (is_specification(cursor, 0, &grammars) || !(has_braces || has_grammar)) {
                cursor.advance();
                sheet.starts.push(name(cursor)?);
                cursor.expect(",")?;
                if grammars.iter().any(|variable| is_named(cursor, 0, variable)) {
                    cursor.advance();
                } else {
                    sheet.grammar(cursor, &mut has_grammar)?;
                }
                let labeling = if cursor.eat(",") {
                    cursor.word()?
                } else {
                    Word { text: "unlabeled".into(), span: open }
                };
                sheet.label(labeling)?;
                cursor.close("]", open)?;
                specifications.extend(variable);
            } else if !(has_braces || has_grammar)
                || (cursor.is(0, "{") && (!has_grammar || variable.is_some()))
            {
                sheet.grammar(cursor, &mut has_grammar)?;
                if !matches!(cursor.peek(0), Kind::End | Kind::Symbol(":" | ";" | "." | ",")) {
                    return Err(cursor.expected("the end of the grammar"));
                }
                grammars.extend(variable);
            } else if matches!(rest, [a, b, c, ..] if is_rule(&a.kind, &b.kind, &c.kind)) {
                let help = "separate the rules with commas: {A = …, B = …}";
                let place = if has_grammar { "after the end of" } else { "before" };
                return Err(Error::input(format!("this rule stands {place} the grammar"))
                    .at(open)
                    .help(help));
            } else if matches!(cursor.peek(0), Kind::Name(word) if word.ends_with("labeled") || word.ends_with("labelled"))
            {
                // As in `gfseries(grammar, labeled, z)`.
                sheet.label(cursor.word()?)?;
            } else if grammars.iter().chain(&specifications).any(|variable| is_named(cursor, 0, variable)) {
                return Err(Error::input("this may change the grammar")
                    .at(open)
                    .help("Maple is read, not run: write out the finished grammar"));
            } else {
                // The first argument of a call such as `count` is left as it is.
                let is_passed = cursor.is(0, "(") && (cursor.is(2, ",") || cursor.is(2, ")"));
                let is_ours =
                    grammars.iter().chain(&specifications).any(|variable| is_named(cursor, 1, variable));
                (0..if is_passed && is_ours { 2 } else { 1 }).for_each(|_| cursor.advance());
            }
        }
        Ok(sheet)
    }

    fn grammar(&mut self, cursor: &mut Cursor, has_grammar: &mut bool) -> Result<()> {
        if std::mem::replace(has_grammar, true) {
            return Err(Error::input("this is a second grammar")
                .at(cursor.span())
                .help("keep one in a program"));
        }
        grammar(cursor).map(|definitions| self.definitions = definitions)
    }

    fn label(&mut self, word: Word) -> Result<()> {
        let labeled = match word.text.as_str() {
            "labeled" | "labelled" => true,
            "unlabeled" | "unlabelled" => false,
            _ => return Err(Error::input("expected `labeled` or `unlabeled`").at(word.span)),
        };
        if *self.labeled.get_or_insert(labeled) != labeled {
            return Err(Error::input("the grammar is counted both labeled and unlabeled")
                .at(word.span)
                .help("keep one of the two"));
        }
        Ok(())
    }
}

fn is_named(cursor: &Cursor, ahead: usize, name: &str) -> bool {
    matches!(cursor.peek(ahead), Kind::Name(word) if word == name)
}

/// Whether a bracket opens with a start symbol, and then a grammar or one of the variables that hold it.
fn is_specification(cursor: &Cursor, ahead: usize, grammars: &[String]) -> bool {
    // The symbol may have a few indices.
    let close = || (ahead + 3..ahead + 40).find(|&at| cursor.is(at, "]")).unwrap_or(ahead);
    let comma = if cursor.is(ahead + 2, "[") { close() + 1 } else { ahead + 2 };
    let is_grammar =
        cursor.is(comma + 1, "{") || grammars.iter().any(|name| is_named(cursor, comma + 1, name));
    cursor.is(ahead, "[") && cursor.is(comma, ",") && is_grammar
}

fn grammar(cursor: &mut Cursor) -> Result<Vec<Definition>> {
    if cursor.is(0, "{") {
        return bracketed(cursor, "}", rule);
    }
    let mut rules = vec![rule(cursor)?];
    while cursor.eat(",") {
        rules.push(rule(cursor)?);
    }
    Ok(rules)
}

fn rule(cursor: &mut Cursor) -> Result<Definition> {
    let name = name(cursor)?;
    cursor.expect("=")?;
    Ok(Definition { parameters: Vec::new(), body: class(cursor)?, span: cursor.since(name.span), name })
}

fn name(cursor: &mut Cursor) -> Result<Word> {
    let start = cursor.span();
    let index = |cursor: &mut Cursor| {
        let text = match cursor.peek(0) {
            Kind::Name(text) | Kind::Text(text) => text.clone(),
            Kind::Number(value) => value.to_string(),
            _ => return Err(cursor.expected("a name")),
        };
        cursor.advance();
        Ok(text)
    };
    if matches!(cursor.peek(0), Kind::Number(_)) {
        return Err(cursor.expected("a name"));
    }
    let mut text = index(cursor)?;
    if cursor.is(0, "[") {
        text = format!("{text}[{}]", bracketed(cursor, "]", index)?.join(","));
    }
    Ok(Word { text, span: cursor.since(start) })
}

fn class(cursor: &mut Cursor) -> Result<Expr> {
    let head = name(cursor)?;
    if !cursor.is(0, "(") {
        return Ok(Expr { kind: ExprKind::Name(head.text), span: head.span });
    }
    let (mut classes, mut limits) = (Vec::new(), Vec::new());
    bracketed(cursor, ")", |cursor| {
        match cursor.peek(0) {
            Kind::Number(_) => limits.extend(limit(cursor)?),
            Kind::Name(word) if word == "card" => limits.extend(limit(cursor)?),
            _ => classes.push(nested(cursor, class)?),
        }
        Ok(())
    })?;
    let span = cursor.since(head.span);
    let misuse = |usage: &str| Err(Error::input(format!("`{}` takes {usage}", head.text)).at(span));
    let compose =
        |outer, inner| ExprKind::Call(Box::new(outer), vec![Argument { keyword: None, value: inner }]);
    let primitive = match head.text.as_str() {
        "Union" | "Prod" | "Subst" if !limits.is_empty() => return misuse("no limit on `card`"),
        "Union" | "Prod" if classes.len() < 2 => {
            return classes.pop().map_or_else(|| misuse("one or more classes"), Ok);
        }
        "Union" => {
            return Ok(Expr { kind: ExprKind::Sum(classes.into_iter().map(|c| (false, c)).collect()), span });
        }
        "Prod" => return Ok(Expr { kind: ExprKind::Product(classes), span }),
        // Subst(A, B) is B with its atoms replaced by A-structures.
        "Subst" => {
            let Ok([inner, outer]) = <[Expr; 2]>::try_from(classes) else { return misuse("two classes") };
            return Ok(Expr { kind: compose(outer, inner), span });
        }
        "Set" => "Set",
        "PowerSet" => "PowerSet",
        "Sequence" => "Seq",
        "Cycle" => "Cyc",
        other => {
            let error = Error::input(format!("unknown constructor `{other}`")).at(head.span);
            return Err(error.help(format!("the constructors are {CONSTRUCTORS}")));
        }
    };
    let Ok([inner]) = <[Expr; 1]>::try_from(classes) else {
        return misuse("one class, and perhaps a limit on `card`");
    };
    if limits.len() > 2 {
        return misuse("at most two limits on `card`");
    }
    let outer = limits.into_iter().fold(
        Expr { kind: ExprKind::Builtin(primitive), span: head.span },
        |outer, limit| Expr { kind: ExprKind::Restrict(Box::new(outer), Box::new(limit)), span: head.span },
    );
    Ok(Expr { kind: compose(outer, inner), span })
}

/// One or two comparisons of `card` with a number.
fn limit(cursor: &mut Cursor) -> Result<Vec<Restriction>> {
    let start = cursor.span();
    let mut comparisons = Vec::new();
    if let Kind::Number(bound) = cursor.peek(0).clone() {
        cursor.advance();
        let turned = relation(cursor).ok_or_else(|| cursor.expected("a comparison with `card`"))?;
        let relation =
            if turned.starts_with('<') { turned.replace('<', ">") } else { turned.replace('>', "<") };
        comparisons.push((relation, bound));
    }
    if !matches!(cursor.peek(0), Kind::Name(word) if word == "card") {
        return Err(cursor.expected("`card`"));
    }
    cursor.advance();
    if let Some(relation) = relation(cursor) {
        let Kind::Number(bound) = cursor.peek(0).clone() else { return Err(cursor.expected("a number")) };
        cursor.advance();
        comparisons.push((relation.to_string(), bound));
    }
    if comparisons.is_empty() {
        return Err(cursor.expected("a comparison, as in `card >= 2`"));
    }
    let span = cursor.since(start);
    let size = |value: Natural| Some(Expr::number(value, span));
    let one = Natural::from(1u32);
    let restriction = |(relation, bound): (String, Natural)| match relation.as_str() {
        "=" => Ok(Restriction::exactly(Expr::number(bound, span))),
        ">=" => Ok(Restriction::Between(size(bound), None)),
        ">" => Ok(Restriction::Between(size(bound + &one), None)),
        "<=" => Ok(Restriction::Between(None, size(bound))),
        _ if bound == 0 => Err(Error::input("`card` is never below 0").at(span)),
        _ => Ok(Restriction::Between(None, size(bound - &one))),
    };
    comparisons.into_iter().map(restriction).collect()
}

fn relation(cursor: &mut Cursor) -> Option<&'static str> {
    ["=", "<=", ">=", "<", ">"].into_iter().find(|relation| cursor.eat(relation))
}

#[cfg(test)]
mod tests {
    use crate::{Family, Job, Query};

    fn count(text: &str) -> String {
        let counts = Family::parse_combstruct(text, None)
            .and_then(|family| family.count(&Query::new().size(4), &Job::new()));
        counts.map_or_else(|error| error.to_string(), |counts| counts.rows[0].value.to_string())
    }

    #[test]
    fn a_later_call_gives_the_start_and_the_labeling() {
        let grammar = "with(combstruct): g := {S = Set(C), C = Cycle(Z)}:";
        for (call, expected) in [
            ("", "5"),
            ("seq(count([S, g, labeled], size=n), n=0..8);", "24"),
            ("spec := [C, g, 'labelled']: combstruct[count](spec, size=3);", "6"),
            ("count([C, g], size=3);", "1"),
            ("gfseries(g, labeled, z);", "24"),
            ("count([S, g, labeled], size=3); count([S, g], size=3);", "both labeled and unlabeled"),
            ("count([S, g], size=3); count([C, g], size=3);", "second start symbol"),
            ("g := subs(Set=Sequence, g);", "may change"),
            ("g := {S = Z};", "second grammar"),
        ] {
            let found = count(&format!("{grammar} {call}"));
            assert!(found == expected || (expected.len() > 2 && found.contains(expected)), "{call}: {found}");
        }
        assert_eq!(
            count("restart: with(combstruct): seq(count([S, {S=Set(Cycle(Z))}, labeled], size=n), n=0..8);"),
            "24"
        );
        assert!(count("{S = Set(Z)} union {T = Z}").contains("the end of the grammar"));
    }
}
