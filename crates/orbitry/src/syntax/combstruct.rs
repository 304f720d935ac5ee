//! The reader of Maple's combstruct grammars, which it translates to expressions of the language.
//!
//! ```text
//! text     = [ name ":=" ] ( "[" name "," grammar [ "," labeling ] "]" | grammar ) [ ":" | ";" ]
//! grammar  = "{" rule { "," rule } "}"  |  rule { "," rule }
//! rule     = name "=" class
//! class    = name | constructor "(" class { "," class } [ "," limit ] ")"
//! limit    = [ number relation ] "card" [ relation number ]
//! name     = word [ "[" index { "," index } "]" ]
//! ```

use malachite::Natural;

use super::ast::{Argument, Definition, Expr, ExprKind, Program, Restriction, Word};
use super::cursor::{Cursor, bracketed, nested};
use super::lexer::{Kind, tokenize};
use crate::error::{Error, Result, Span};

const CONSTRUCTORS: &str = "Union, Prod, Set, PowerSet, Sequence, Cycle and Subst";

/// The program that `text` stands for, and whether the text asks for labeled structures.
pub fn parse(text: &str, start: Option<&str>) -> Result<(Program, bool)> {
    let mut tokens = tokenize(text)?;
    tokens.retain(|token| token.kind != Kind::LineEnd);
    let cursor = &mut Cursor::new(tokens);
    if *cursor.peek(0) == Kind::End {
        return Ok((Program::default(), false));
    }
    skip_preamble(cursor);
    let (mut named_start, mut labeled) = (None, false);
    let open = cursor.span();
    let mut definitions = if cursor.eat("[") {
        named_start = Some(name(cursor)?);
        cursor.expect(",")?;
        let definitions = grammar(cursor)?;
        labeled = cursor.eat(",") && labeling(cursor)?;
        cursor.close("]", open)?;
        definitions
    } else {
        grammar(cursor)?
    };
    // What follows a finished Maple statement, such as the call that counts, says nothing of the grammar.
    if !matches!(cursor.peek(0), Kind::End | Kind::Symbol(":" | ";" | ".")) {
        return Err(cursor.expected("the end of the grammar"));
    }
    if let Some(rule) =
        cursor.rest().windows(3).find(|three| is_rule(&three[0].kind, &three[1].kind, &three[2].kind))
    {
        let help = "separate the rules with commas: {A = …, B = …}";
        return Err(Error::input("this rule stands after the end of the grammar")
            .at(rule[0].span)
            .help(help));
    }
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

/// Passes over `with(combstruct):` and `spec :=`.
fn skip_preamble(cursor: &mut Cursor) {
    if matches!(cursor.peek(0), Kind::Name(word) if word == "with") && cursor.is(1, "(") && cursor.is(3, ")")
    {
        (0..4).for_each(|_| cursor.advance());
        let _ = cursor.eat(":") || cursor.eat(";");
    }
    if cursor.is(1, "=") && (cursor.is(2, "[") || cursor.is(2, "{")) {
        (0..2).for_each(|_| cursor.advance());
    }
}

fn labeling(cursor: &mut Cursor) -> Result<bool> {
    let word = cursor.word()?;
    match word.text.as_str() {
        "labeled" | "labelled" => Ok(true),
        "unlabeled" | "unlabelled" => Ok(false),
        _ => Err(Error::input("expected `labeled` or `unlabeled`").at(word.span)),
    }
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
