//! The interactive prompt.

mod editor;

use std::io::Write;

use clap::{CommandFactory, Parser};
use orbitry::{Answer, Entered, Question, Session, Verb};
use rustyline::error::ReadlineError;

use self::editor::Typed;
use crate::Command;
use crate::context::{Context, JobArgs};
use crate::failure::{Failure, Outcome, note, report};
use crate::verbs::print_answer;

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
    let mut session = Session::new();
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
                report(answer(line, &mut session));
                if let Some(assistant) = editor.helper_mut() {
                    assistant.defined = session.definitions().map(|(name, _)| name.into()).collect();
                }
            }
        }
    }
}

/// Whether a line begins with a verb, other than to define it as a name.
fn is_command(line: &str) -> bool {
    let mut words = line.split_whitespace();
    let first = words.next().unwrap_or_default();
    !words.next().is_some_and(|second| second.trim_start_matches(':').starts_with('='))
        && (COMMANDS.contains(&first) || Command::command().find_subcommand(first).is_some())
}

fn answer(line: &str, session: &mut Session) -> Outcome {
    let line = line.strip_prefix("orbitry ").unwrap_or(line).trim_start();
    let mut out = std::io::stdout();
    match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["help"] => Ok(writeln!(out, "{HELP}")?),
        ["definitions"] => Ok(session.definitions().try_for_each(|(_, text)| writeln!(out, "{text}"))?),
        ["forget", ref names @ ..] if is_command(line) => {
            match names.iter().find(|name| !session.forget(name)) {
                Some(name) => Err(Failure::Usage(format!("`{name}` is not defined"))),
                None => Ok(()),
            }
        }
        _ if is_command(line) => execute(line, session),
        _ => evaluate(line, session),
    }
}

fn execute(line: &str, session: &Session) -> Outcome {
    match Command::try_parse_from(["orbitry".to_string()].into_iter().chain(arguments(line)?)) {
        Ok(command) => crate::execute(command, session.clone()),
        Err(usage) => Ok(usage.print()?),
    }
}

/// Keeps the line's definitions. It is counted if it ends in an expression, or has options.
fn evaluate(line: &str, session: &mut Session) -> Outcome {
    let (program, options) = split_options(line);
    match session.enter(program)? {
        _ if !options.is_empty() => return execute(&format!("count {line}"), session),
        Entered::Expression(family) => {
            let context = Context::start(&JobArgs::default(), session.clone())?;
            let mut question = Question::new(Verb::Count, Some(family));
            let answer = question.answer(&context.job)?;
            if matches!(&answer, Answer::Counts(counts) if counts.markers.is_empty()) {
                question.format = Some("terms".into());
            }
            return print_answer(&question, answer, None, &context);
        }
        Entered::Incomplete(error) => note(format_args!("note: kept for now, but it has an {error}")),
        _ => {}
    }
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
            && Typed::of(&text[..at]).open_brackets == 0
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
    fn commands_are_told_from_definitions() {
        assert!(is_command("count T") && !is_command("count = X") && !is_command("list := [a, b]"));
        assert_eq!(Typed::of("Group(file=\"a)\" # )\n, [").open_brackets, 2);
    }
}
