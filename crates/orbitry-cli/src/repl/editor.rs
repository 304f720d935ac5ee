//! Line editing at the prompt: completion, continued lines and history.

use std::path::PathBuf;

use clap::CommandFactory;
use rustyline::completion::Completer;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};

use super::{COMMANDS, is_command};
use crate::Command;
use crate::verbs::help;

pub type Editor = rustyline::Editor<Assistant, FileHistory>;

#[derive(Default)]
pub struct Assistant {
    /// The names that have been defined.
    pub defined: Vec<String>,
}

pub fn new() -> rustyline::Result<Editor> {
    let config = rustyline::Config::builder()
        .completion_type(rustyline::CompletionType::List)
        .max_history_size(1000)?;
    let mut editor = Editor::with_config(config.build())?;
    editor.set_helper(Some(Assistant::default()));
    // The prompt works without a history file.
    let _ = history_file().map(|path| editor.load_history(&path));
    Ok(editor)
}

pub fn remember(editor: &mut Editor, line: &str) {
    let _ = editor.add_history_entry(line);
    if let Some(path) = history_file() {
        let _ = path.parent().map(std::fs::create_dir_all);
        let _ = editor.append_history(&path);
    }
}

fn history_file() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME")
        .map(PathBuf::from)
        .or_else(|| Some(std::env::home_dir()?.join(".local/state")));
    Some(state?.join("orbitry/history"))
}

fn is_name_part(c: char) -> bool {
    c.is_alphabetic() || c.is_ascii_digit() || c == '_'
}

/// Where typing has got to, leaving out comments and what is in quotes. The text need not be a program.
#[derive(Default)]
pub struct Typed {
    pub open_brackets: usize,
    ends_in_operator: bool,
}

impl Typed {
    pub fn of(text: &str) -> Typed {
        let mut typed = Typed::default();
        for line in text.lines() {
            let outside_quotes = line.split('"').step_by(2).flat_map(|part| "\"".chars().chain(part.chars()));
            for c in outside_quotes.skip(1).take_while(|&c| c != '#').filter(|c| !c.is_whitespace()) {
                typed.ends_in_operator = "+-*^<@=,·∘".contains(c);
                match c {
                    '(' | '[' => typed.open_brackets += 1,
                    ')' | ']' => typed.open_brackets = typed.open_brackets.saturating_sub(1),
                    _ => {}
                }
            }
        }
        typed
    }
}

impl Completer for Assistant {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        position: usize,
        _: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let before = line[..position].trim_end_matches(is_name_part);
        let (word, mut command) = (&line[before.len()..position], Command::command());
        command.build();
        let verb =
            before.split_whitespace().fold(&command, |verb, word| verb.find_subcommand(word).unwrap_or(verb));
        let mut names: Vec<String> = Vec::new();
        if before.ends_with("--") {
            names.extend(verb.get_arguments().filter_map(|argument| argument.get_long()).map(String::from));
        } else {
            if before.trim().is_empty() {
                names.extend(COMMANDS.map(String::from));
            }
            if before.trim().is_empty() || ["help", "regular"].contains(&before.trim()) {
                let parent = if verb.has_subcommands() { verb } else { &command };
                names.extend(parent.get_subcommands().map(|verb| verb.get_name().to_string()));
            }
            names.extend(help::words().map(|(word, _)| word.to_string()));
            names.extend(self.defined.iter().cloned());
        }
        names.retain(|name| name.starts_with(word) && name.starts_with(is_name_part));
        names.sort();
        names.dedup();
        Ok((before.len(), names))
    }
}

impl Validator for Assistant {
    /// An open bracket or a last operator continues the line, and an empty line ends it regardless.
    fn validate(&self, context: &mut ValidationContext<'_>) -> rustyline::Result<ValidationResult> {
        let text = context.input();
        let typed = Typed::of(text);
        let unfinished = typed.open_brackets > 0 || (typed.ends_in_operator && !is_command(text));
        Ok(if unfinished && !text.ends_with('\n') {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

impl rustyline::hint::Hinter for Assistant {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Assistant {}

impl rustyline::Helper for Assistant {}
