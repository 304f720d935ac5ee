//! Results as rows of cells, in each output format.

use std::fmt::{Display, Write as _};
use std::io::Write;

use clap::ValueEnum;
use rayon::prelude::*;

use crate::context::Context;
use crate::failure::{Failure, INTERRUPTED, Outcome};

/// Rows are turned into text in parallel, in pieces of about this many bytes.
const PIECE_BYTES: usize = 64 << 10;
const PIECES_AT_ONCE: usize = 32;

#[derive(Clone, Copy, PartialEq, Default, ValueEnum)]
pub enum Format {
    /// Cells separated by spaces; for counts, an OEIS b-file
    #[default]
    #[value(alias = "bfile")]
    Text,
    /// The values alone, separated by commas
    Terms,
    /// An array of objects, with integers as strings
    Json,
    /// Comma-separated values under a header
    Csv,
    /// LaTeX
    Latex,
}

pub enum Cell<'a> {
    /// An exact number, which JSON holds as a string.
    Exact(&'a dyn Display),
    /// An approximate number, or none.
    Real(Option<f64>),
    Text(&'a str),
}

/// The shape of a result.
pub struct Table {
    pub columns: Vec<String>,
    /// Whether the text format has the first column, which is the size.
    pub shows_first: bool,
    /// The column that `--format terms` prints.
    pub terms: usize,
}

/// Takes the cells of one row.
pub struct Row<'a> {
    table: &'a Table,
    format: Format,
    column: usize,
    text: &'a mut String,
}

impl Row<'_> {
    pub fn push(&mut self, cell: Cell<'_>) {
        let (column, text) = (self.column, &mut *self.text);
        self.column += 1;
        let first = usize::from(self.format == Format::Text && !self.table.shows_first);
        match self.format {
            Format::Terms if column != self.table.terms => return,
            Format::Text if column < first => return,
            Format::Json => {
                text.push_str(if column == 0 { "{" } else { ", " });
                let _ = write!(text, "{}: ", serde_json::Value::from(self.table.columns[column].as_str()));
            }
            _ if column == first => {}
            Format::Terms => {}
            Format::Text => text.push(' '),
            Format::Csv => text.push(','),
            Format::Latex => text.push_str(" & "),
        }
        let _ = match (cell, self.format) {
            (Cell::Exact(value), Format::Json) => write!(text, "\"{value}\""),
            (Cell::Exact(value), _) => write!(text, "{value}"),
            (Cell::Real(value), Format::Json) => write!(text, "{}", serde_json::Value::from(value)),
            (Cell::Real(Some(value)), _) => write!(text, "{value}"),
            (Cell::Real(None), Format::Csv) => Ok(()),
            (Cell::Real(None), _) => write!(text, "nan"),
            (Cell::Text(value), Format::Json) => write!(text, "{}", serde_json::Value::from(value)),
            (Cell::Text(value), Format::Csv) => write!(text, "{}", csv_field(value)),
            (Cell::Text(value), Format::Latex) => write!(text, "{}", latex_text(value)),
            (Cell::Text(value), _) => write!(text, "{value}"),
        };
    }
}

/// Text as a CSV field. A spreadsheet would run one that begins like a formula, so that gets an apostrophe.
pub fn csv_field(text: &str) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    if text.contains([',', '"', '\n', '\r', ';']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

fn latex_text(text: &str) -> String {
    let escape = |c: char| match c {
        '\\' => "\\textbackslash{}".to_string(),
        '^' | '~' => format!("\\{c}{{}}"),
        '{' | '}' | '$' | '&' | '#' | '_' | '%' => format!("\\{c}"),
        _ => c.to_string(),
    };
    format!("\\text{{{}}}", text.chars().map(escape).collect::<String>())
}

impl Table {
    /// Repeated column names get a trailing `_`, so that a marker called `n` cannot hide the size.
    pub fn new(first: &str, middle: &[String], last: &[&str], shows_first: bool) -> Table {
        let mut columns = vec![first.to_string()];
        for name in middle {
            let mut name = name.clone();
            while name == first
                || last.contains(&name.as_str())
                || (name.ends_with('_') && columns.contains(&name))
            {
                name.push('_');
            }
            columns.push(name);
        }
        columns.extend(last.iter().map(|name| name.to_string()));
        Table { terms: columns.len() - 1, columns, shows_first }
    }

    /// Writes `rows` to standard output. `bytes` estimates a row's length, and `cells` gives its cells.
    pub fn print<R: Sync>(
        &self,
        rows: &[R],
        format: Format,
        context: &Context,
        bytes: impl Fn(&R) -> usize,
        cells: impl Fn(&R, &mut Row<'_>) + Sync,
    ) -> Outcome {
        let header = |escape: fn(&str) -> String, between| {
            self.columns.iter().map(|name| escape(name)).collect::<Vec<_>>().join(between)
        };
        let (opening, between, after, closing) = match format {
            Format::Text => (String::new(), "", "\n", ""),
            Format::Terms => (String::new(), ", ", "", "\n"),
            Format::Json => ("[".to_string(), ",\n ", "}", "]\n"),
            Format::Csv => (header(csv_field, ",") + "\n", "", "\n", ""),
            Format::Latex => {
                let columns = "r".repeat(self.columns.len());
                let opening =
                    format!("\\begin{{array}}{{{columns}}}\n{} \\\\ \\hline\n", header(latex_text, " & "));
                (opening, "", " \\\\\n", "\\end{array}\n")
            }
        };
        let render = |piece: &std::ops::Range<usize>| {
            let mut text = String::with_capacity(PIECE_BYTES + PIECE_BYTES / 4);
            for i in piece.clone() {
                text.push_str(if i == 0 { "" } else { between });
                cells(&rows[i], &mut Row { table: self, format, column: 0, text: &mut text });
                text.push_str(after);
            }
            text
        };
        let mut out = std::io::stdout().lock();
        out.write_all(opening.as_bytes())?;
        for batch in pieces(rows, bytes).chunks(PIECES_AT_ONCE) {
            let texts: Vec<String> = match batch {
                [only] => vec![render(only)],
                _ => context.in_parallel(|| batch.par_iter().with_max_len(1).map(render).collect()),
            };
            if context.job.is_cancelled() {
                return Err(Failure::Status(INTERRUPTED, "interrupted: the output is incomplete".into()));
            }
            texts.iter().try_for_each(|text| out.write_all(text.as_bytes()))?;
        }
        out.write_all(closing.as_bytes())?;
        Ok(out.flush()?)
    }
}

fn pieces<R>(rows: &[R], bytes: impl Fn(&R) -> usize) -> Vec<std::ops::Range<usize>> {
    let (mut pieces, mut start, mut filled) = (Vec::new(), 0, 0);
    for (i, row) in rows.iter().enumerate() {
        filled += bytes(row) + 16;
        if filled >= PIECE_BYTES || i + 1 == rows.len() {
            pieces.push(start..i + 1);
            (start, filled) = (i + 1, 0);
        }
    }
    pieces
}

/// About the number of decimal digits.
pub fn digits(value: &orbitry::Integer) -> usize {
    (value.log2().max(0.0) * std::f64::consts::LOG10_2) as usize
}
