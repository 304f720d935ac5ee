//! A file's lines without comments, prompts and continuations.

use std::borrow::Cow;

use crate::files::text::opens_with_cell_error;

/// The prompts of pasted sessions.
const PROMPTS: [&str; 7] = ["gap>", "sage:", "....:", ">>>", "... ", "julia>", ">"];

#[derive(Debug, Clone)]
pub(super) struct Line {
    /// The place in the file, from 1.
    pub number: usize,
    pub text: String,
    /// Whether it was typed at a prompt.
    pub prompted: bool,
}

pub(super) fn clean(text: &str) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    let mut comment_end = None;
    let mut continued = false;
    for (index, raw) in text.lines().enumerate() {
        let (mut text, commented) = without_comments(without_prompt(raw), &mut comment_end);
        let prompted = without_prompt(raw).len() < raw.len() && !raw.trim_start().starts_with("Out[");
        text.truncate(text.trim_end().len());
        // GAP breaks a line anywhere, even within a number, and marks the place with a backslash.
        let continues = !commented && text.ends_with('\\');
        if continues {
            text.pop();
        }
        match lines.last_mut() {
            Some(last) if continued => last.text.push_str(&text),
            _ => lines.push(Line { number: index + 1, text, prompted }),
        }
        continued = continues || (continued && raw.trim().is_empty());
    }
    lines.iter_mut().for_each(|line| blank_out_item_number(&mut line.text));
    lines
}

/// A session's log has the escape sequences that colored its prompts.
pub(super) fn without_terminal_colors(text: &str) -> Cow<'_, str> {
    let Some((first, rest)) = text.split_once("\x1B[") else { return text.into() };
    let after_code = rest.split("\x1B[").map(|part| {
        let code = part.trim_start_matches(|c: char| c.is_ascii_digit() || ";?".contains(c));
        code.strip_prefix(|c: char| c.is_ascii_alphabetic()).unwrap_or(part)
    });
    [first].into_iter().chain(after_code).collect::<String>().into()
}

pub(super) fn without_prompt(line: &str) -> &str {
    let start = line.trim_start();
    if start.starts_with("In[") || start.starts_with("Out[") || start.starts_with("In [") {
        return start.split_once(']').map_or(line, |(_, rest)| rest.trim_start_matches([':', '=']));
    }
    // A lone `>` closes a group in Magma.
    let rest = PROMPTS.iter().find_map(|prompt| start.strip_prefix(prompt));
    rest.filter(|rest| {
        !start.starts_with('>') || !matches!(rest.trim(), ";" | "") || start.starts_with(">>>")
    })
    .unwrap_or(line)
}

/// The line without its comments, and whether one ran to its end. `comment_end` holds what closes a
/// comment that is still open.
fn without_comments(line: &str, comment_end: &mut Option<&'static str>) -> (String, bool) {
    const BLOCKS: [(&str, &str); 4] = [("(*", "*)"), ("/*", "*/"), ("\"\"\"", "\"\"\""), ("'''", "'''")];
    let mut kept = String::with_capacity(line.len());
    let mut rest = line;
    let mut quoted = false;
    while let Some(c) = rest.chars().next() {
        if let Some(end) = *comment_end {
            let Some((_, after)) = rest.split_once(end) else { return (kept, true) };
            (rest, *comment_end) = (after, None);
            kept.push(' ');
        } else if let Some((open, end)) = BLOCKS.iter().find(|(open, _)| !quoted && rest.starts_with(open)) {
            (rest, *comment_end) = (&rest[open.len()..], Some(*end));
        } else if !quoted && starts_comment(rest, &kept) {
            return (kept, true);
        } else {
            quoted ^= c == '"';
            kept.push(plain(c));
            rest = &rest[c.len_utf8()..];
        }
    }
    (kept, false)
}

fn starts_comment(rest: &str, before: &str) -> bool {
    // The sign in `Generator #2: (1,2)` opens no comment.
    let numbers_item = |tail: &str| {
        let after = tail.trim_start_matches(|c: char| c.is_ascii_digit());
        after.len() < tail.len()
            && after.starts_with([':', ',', ';', '\t'])
            && before.trim_end().ends_with(char::is_alphabetic)
    };
    rest.strip_prefix('#')
        .is_some_and(|tail| !numbers_item(tail) && !opens_with_cell_error(rest) && !before.ends_with('#'))
        || rest.starts_with('%')
        || rest.starts_with("//")
}

/// Word processors and East Asian keyboards have their own spaces, quotes, brackets and digits.
fn plain(c: char) -> char {
    match c {
        '\t' => c,
        '“' | '”' => '"',
        '‘' | '’' => '\'',
        '⟨' | '〈' => '<',
        '⟩' | '〉' => '>',
        '\u{FF01}'..='\u{FF5E}' => char::from((u32::from(c) - 0xFEE0) as u8),
        _ if c.is_whitespace() || c == '\u{200B}' => ' ',
        _ => c,
    }
}

/// Turns the `1.` or `2:` of a numbered list, or a bullet, into spaces.
fn blank_out_item_number(text: &mut String) {
    let start = text.trim_start();
    let after = start.trim_start_matches(|c: char| c.is_ascii_digit());
    let rest = if after.len() < start.len() {
        after
            .trim_start()
            .strip_prefix(':')
            .or_else(|| after.strip_prefix(". ").filter(|rest| !rest.contains('.')))
    } else {
        start.strip_prefix("- ").or_else(|| start.strip_prefix("• "))
    };
    if let Some(rest) = rest {
        let end = text.len() - rest.len();
        text.replace_range(..end, &" ".repeat(end));
    }
}
