//! The interactive prompt.

pub mod definitions;
mod editor;

use std::io::Write;

use clap::{CommandFactory, Parser};
use rustyline::error::ReadlineError;

use self::definitions::{defined, definitions, statements};
use crate::Command;
use crate::failure::{Failure, Outcome, note, report};

/// The commands that only the prompt has.
const COMMANDS: [&str; 4] = ["definitions", "forget", "quit", "exit"];

const HELP: &str = "\
T = X*Set(T)                 define a name; it lasts until it is defined again
Set(Cyc(T))                  print the first counts
count Set(Cyc(T)) -n 100     any verb works, and the program needs no quotes
definitions, forget NAME     show the definitions, drop one
help NAME, catalog           explain a verb or a built-in name, list the names
quit                         leave, as Ctrl-D does; Ctrl-C stops a computation";

pub fn run() -> Outcome {
    let broken = |error: ReadlineError| Failure::Output(std::io::Error::other(error));
    let mut editor = editor::new().map_err(broken)?;
    crate::context::survive_interrupts();
    note(format_args!("orbitry {}. Try `Mapping`, or `help`.", env!("CARGO_PKG_VERSION")));
    loop {
        let line = match editor.readline("> ") {
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => return Err(broken(error)),
        };
        match line.trim() {
            "" => {}
            "quit" | "exit" => return Ok(()),
            line => {
                editor::remember(&mut editor, line);
                report(answer(line));
            }
        }
    }
}

fn is_command(line: &str) -> bool {
    let first = line.split_whitespace().next().unwrap_or_default();
    defined(line).is_none()
        && (COMMANDS.contains(&first) || Command::command().find_subcommand(first).is_some())
}

fn answer(line: &str) -> Outcome {
    let line = line.strip_prefix("orbitry ").unwrap_or(line).trim_start();
    let mut out = std::io::stdout();
    match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["help"] => Ok(writeln!(out, "{HELP}")?),
        ["definitions"] => Ok(definitions().iter().try_for_each(|(_, text)| writeln!(out, "{text}"))?),
        ["forget", ref names @ ..] if is_command(line) => names.iter().try_for_each(|name| {
            let position = definitions().iter().position(|definition| definition.0 == *name);
            position
                .map(|i| drop(definitions().remove(i)))
                .ok_or_else(|| Failure::Usage(format!("`{name}` is not defined")))
        }),
        _ if is_command(line) => execute(arguments(line)?),
        _ => evaluate(line),
    }
}

fn execute(arguments: Vec<String>) -> Outcome {
    match Command::try_parse_from(["orbitry".to_string()].into_iter().chain(arguments)) {
        Ok(command) => crate::execute(command),
        Err(usage) => Ok(usage.print()?),
    }
}

/// Keeps the line's definitions, and counts its last statement unless that is one of them.
fn evaluate(line: &str) -> Outcome {
    let (program, options) = split_options(line);
    let Some(last) = statements(program).0.pop() else { return Ok(()) };
    let Some((_, body)) = defined(&last).filter(|_| options.is_empty()) else {
        let family = definitions::parse(program)?;
        definitions::keep(program);
        let mut arguments = arguments(&format!("count {line}"))?;
        if options.is_empty() && !family.text().contains("Mark(") && !family.text().contains("mark=") {
            arguments.push("--format=terms".into());
        }
        return execute(arguments);
    };
    // A list, a text or a permutation is no result, so the check gets another.
    let is_data = body.starts_with(['[', '"'])
        || body
            .strip_prefix('(')
            .is_some_and(|rest| rest.split(')').next().is_some_and(|cycle| cycle.contains(',')));
    match definitions::parse(&format!("{line}{}", if is_data { "\n0" } else { "" })) {
        Err(error) if error.to_string().starts_with("unknown name") => {
            note(format_args!("note: kept for now, but it has an {error}"))
        }
        checked => drop(checked?),
    }
    definitions::keep(line);
    Ok(())
}

/// The text before its first option, and the rest. A minus sign before a name is not an option.
fn split_options(text: &str) -> (&str, &str) {
    let is_option = |&(at, _): &(usize, &str)| {
        let word = text[at..].split_whitespace().next().unwrap_or_default();
        let short = ["-n", "-f", "-o", "-r", "-h"]
            .iter()
            .any(|flag| word.strip_prefix(flag).is_some_and(|rest| !rest.starts_with(char::is_alphabetic)));
        (short || word.starts_with("--"))
            && (at == 0 || text[..at].ends_with(char::is_whitespace))
            && statements(&text[..at]).1 == 0
    };
    text.split_at(text.match_indices('-').find(is_option).map_or(text.len(), |(at, _)| at))
}

/// A command's words. Its program is one word, with or without quotes, as `'` is also the derivative.
fn arguments(line: &str) -> Outcome<Vec<String>> {
    let (head, options) = split_options(line);
    let unclosed = || Failure::Usage("a quote is not closed".into());
    let mut words: Vec<&str> = head
        .splitn(if head.starts_with("regular") { 3 } else { 2 }, char::is_whitespace)
        .map(str::trim)
        .collect();
    words.retain(|word| !word.is_empty());
    let operand = words.pop().unwrap_or_default();
    let as_in_a_shell = (operand.len() > 1 && operand.starts_with(['\'', '"']))
        || head.starts_with("merge")
        || head.starts_with("help regular");
    let operands =
        if as_in_a_shell { shlex::split(operand).ok_or_else(unclosed)? } else { vec![operand.to_string()] };
    Ok(words
        .into_iter()
        .map(String::from)
        .chain(operands)
        .chain(shlex::split(options).ok_or_else(unclosed)?)
        .collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_program_needs_no_quotes() {
        let words = |line| arguments(line).unwrap();
        assert_eq!(words("count T' -X -n 5 --labeled"), ["count", "T' -X", "-n", "5", "--labeled"]);
        assert_eq!(words("count 'A + B' -n5"), ["count", "A + B", "-n5"]);
        assert_eq!(words("count Cyclic(2*n -n) -n 3"), ["count", "Cyclic(2*n -n)", "-n", "3"]);
        assert_eq!(words("regular count Sum(G, H) -r 1"), ["regular", "count", "Sum(G, H)", "-r", "1"]);
        assert_eq!(words("count -n 5 T"), ["count", "-n", "5", "T"]);
    }

    #[test]
    fn definitions_are_told_from_expressions() {
        assert_eq!(defined("T := X*Set(T)"), Some(("T", "X*Set(T)")));
        assert_eq!(defined("M(k=(2)) = Magma(arity=k)"), Some(("M", "Magma(arity=k)")));
        assert_eq!(defined("Magma(arity=3)"), None);
        assert_eq!(statements("A = X*\n B # ; no\nB = X; A").0, ["A = X*  B", "B = X", "A"]);
    }
}
