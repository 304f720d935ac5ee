//! Answers to the lines of standard input, in batches that threads can share.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, BufWriter, Cursor, Read, Write};
use std::time::{Duration, Instant};

use orbitry::{ErrorKind, Family};

use crate::failure::{BAD_INPUT, Failure, Outcome};

/// A batch is doubled while it takes less than this, and else halved, so that answers keep coming.
const BATCH_TIME: Duration = Duration::from_millis(100);
const MAX_BATCH: usize = 1 << 10;
/// What nauty's tools write for no graphs at all.
const HEADERS: [&str; 3] = [">>graph6<<", ">>digraph6<<", ">>sparse6<<"];

pub type Answers = Vec<orbitry::Result<String>>;

/// Prints an answer for each line. An empty line is a structure only if `may_be_empty`.
pub fn answer_each(may_be_empty: bool, answer: impl Fn(&[&str]) -> orbitry::Result<Answers>) -> Outcome {
    answer_input(BufReader::with_capacity(1 << 18, standard_input()?), may_be_empty, answer)
}

/// The same for standard input that has been looked at.
pub fn answer_input(
    mut input: BufReader<Box<dyn Read>>,
    may_be_empty: bool,
    answer: impl Fn(&[&str]) -> orbitry::Result<Answers>,
) -> Outcome {
    let (mut pending, mut follows_return, mut numbered, mut batch) = (Vec::new(), false, 0, 2);
    let is_end = |byte: &u8| matches!(byte, b'\n' | b'\r');
    loop {
        // Only what has arrived is read, so whoever is typing gets each answer at once.
        let arrived = input.fill_buf().map_err(cannot_read)?;
        let (len, whole) =
            (arrived.len(), arrived.iter().rposition(is_end).map(|last| pending.len() + last + 1));
        pending.extend_from_slice(arrived);
        input.consume(len);
        let whole = whole.unwrap_or(if len == 0 { pending.len() } else { 0 });
        let mut lines = Vec::new();
        for line in pending[..whole].split_inclusive(is_end) {
            let ends_pair = std::mem::replace(&mut follows_return, line.ends_with(b"\r")) && line == b"\n";
            lines.extend((!ends_pair).then_some(line));
        }
        let mut rest = &lines[..];
        while let Some(lines) = rest.split_off(..batch.min(rest.len())).filter(|lines| !lines.is_empty()) {
            let started = Instant::now();
            answer_batch(lines, numbered, may_be_empty, &answer)?;
            numbered += lines.len();
            batch = if started.elapsed() < BATCH_TIME { 2 * batch } else { batch / 2 }.clamp(2, MAX_BATCH);
        }
        if len == 0 {
            return Ok(());
        }
        pending.drain(..whole);
    }
}

/// Answers lines that come after so many others. The first bad one ends the run, after the answers before it.
fn answer_batch(
    lines: &[&[u8]],
    before: usize,
    may_be_empty: bool,
    answer: impl Fn(&[&str]) -> orbitry::Result<Answers>,
) -> Outcome {
    let decode =
        |&line| str::from_utf8(line).map(Cow::Borrowed).or_else(|_| Family::decode(line).map(Cow::Owned));
    let decoded: Vec<orbitry::Result<Cow<'_, str>>> = lines.iter().map(decode).collect();
    let texts: Vec<_> = decoded
        .iter()
        .map(|text| text.as_deref().unwrap_or("").trim_start_matches('\u{feff}').trim())
        .collect();
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    for (number, (answered, (text, decoded))) in
        (before + 1..).zip(answer(&texts)?.iter().zip(texts.iter().zip(&decoded)))
    {
        match decoded.as_ref().and(answered.as_ref()) {
            Ok(line) if may_be_empty || !text.is_empty() => writeln!(out, "{line}")?,
            Ok(_) => {}
            // A comment is tried too, since a coloring may begin with a color such as #f00.
            Err(_) if decoded.is_ok() && (text.is_empty() || is_comment(text) || HEADERS.contains(text)) => {}
            Err(error) => {
                out.flush()?;
                return Err(match error.kind() {
                    ErrorKind::Input | ErrorKind::Refused => {
                        Failure::Status(BAD_INPUT, format!("error: line {number}: {error}"))
                    }
                    _ => error.clone().into(),
                });
            }
        }
    }
    Ok(out.flush()?)
}

/// Whether a line that is no structure is a comment. One that begins with a spreadsheet's `#DIV/0!`, or with
/// a color such as `#f00`, is a mistake instead.
fn is_comment(line: &str) -> bool {
    let Some(tail) = line.strip_prefix('#') else { return false };
    let (word, rest) = tail.split_at(tail.find([' ', ',', ';', '\t']).unwrap_or(tail.len()));
    let is_color =
        matches!(word.len(), 3 | 6) && word.chars().all(|c| c.is_ascii_hexdigit()) && rest.contains('#');
    let is_shouted = !word.is_empty() && !word.contains(char::is_lowercase);
    let is_cell = word.ends_with(['!', '?']) || word == "N/A" || rest.starts_with([',', ';', '\t']);
    !(is_color || (is_shouted && is_cell))
}

/// Standard input as it comes. UTF-16, which has zero bytes or a mark, is read whole and decoded.
pub fn standard_input() -> Outcome<Box<dyn Read>> {
    let mut input = io::stdin().lock();
    let start = input.fill_buf().map_err(cannot_read)?;
    if start.is_empty() {
        return Ok(Box::new(io::empty()));
    }
    if !matches!(start, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, ..] | [_, 0, ..]) {
        return Ok(Box::new(input));
    }
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes).map_err(cannot_read)?;
    Ok(Box::new(Cursor::new(Family::decode(&bytes)?)))
}

pub fn cannot_read(error: io::Error) -> Failure {
    Failure::Usage(format!("cannot read standard input: {error}"))
}
