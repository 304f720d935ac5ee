//! The definitions that last from one line of the prompt to the next.

use std::sync::{Mutex, MutexGuard, PoisonError};

use orbitry::Family;

/// Each name with the text that defines it. Empty outside the prompt.
static DEFINITIONS: Mutex<Vec<(String, String)>> = Mutex::new(Vec::new());

pub fn definitions() -> MutexGuard<'static, Vec<(String, String)>> {
    DEFINITIONS.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn is_name_part(c: char) -> bool {
    c.is_alphabetic() || c.is_ascii_digit() || c == '_'
}

/// The statements of a text, without its comments, and the number of brackets left open.
pub fn statements(text: &str) -> (Vec<String>, usize) {
    let (mut statements, mut open) = (vec![String::new()], 0usize);
    for line in text.lines() {
        let (mut quoted, start) = (false, statements.len() - 1);
        if open == 0 && !is_unfinished(&statements[start]) {
            statements.push(String::new());
        }
        for c in line.chars().chain([' ']) {
            quoted ^= c == '"';
            match c {
                _ if quoted => {}
                '#' => break,
                '(' | '[' => open += 1,
                ')' | ']' => open = open.saturating_sub(1),
                ';' if open == 0 => {
                    statements.push(String::new());
                    continue;
                }
                _ => {}
            }
            statements.last_mut().into_iter().for_each(|statement| statement.push(c));
        }
    }
    (
        statements
            .iter()
            .map(|statement| statement.trim().to_string())
            .filter(|statement| !statement.is_empty())
            .collect(),
        open,
    )
}

/// Whether the text ends with an operator.
pub fn is_unfinished(text: &str) -> bool {
    text.trim_end().ends_with(['+', '-', '*', '^', '<', '@', '=', ',', '·', '∘'])
}

/// The name that a statement defines, and its body.
pub fn defined(statement: &str) -> Option<(&str, &str)> {
    let (name, rest) = statement.split_at(statement.find(|c| !is_name_part(c))?);
    let mut open = 0;
    let after_parameters = rest.trim_start().trim_start_matches(|c| {
        let inside = open > 0 || c == '(';
        open += i32::from(c == '(') - i32::from(c == ')');
        inside
    });
    let body = after_parameters.trim_start().trim_start_matches(':').strip_prefix('=')?;
    (!name.is_empty()).then_some((name, body.trim()))
}

/// Reads a program, after the lasting definitions that it uses and does not make itself.
pub fn parse(text: &str) -> orbitry::Result<Family> {
    let mut unused = definitions().clone();
    if unused.is_empty() {
        return Family::parse(text);
    }
    let own = statements(text).0;
    unused.retain(|(name, _)| {
        own.iter().all(|statement| defined(statement).is_none_or(|(other, _)| other != name))
    });
    let mut program = text.to_string();
    while let Some(used) =
        unused.iter().position(|(name, _)| program.split(|c| !is_name_part(c)).any(|word| word == name))
    {
        program = format!("{};\n{program}", unused.remove(used).1);
    }
    Family::parse(&program)
}

/// Keeps the definitions among the statements of `text`, in place of older ones of their names.
pub fn keep(text: &str) {
    for statement in statements(text).0 {
        if let Some((name, _)) = defined(&statement) {
            definitions().retain(|(other, _)| other != name);
            definitions().push((name.to_string(), statement.clone()));
        }
    }
}
