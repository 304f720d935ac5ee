//! The one error type, and how it points into the user's text.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

/// The result of every fallible call.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is malformed, or asks for something that is undefined.
    Input,
    /// The question has an answer, but it is past a limit or would cost too much.
    Refused,
    /// The job was cancelled.
    Cancelled,
    /// The system failed: a full disk, a closed connection.
    System,
}

/// A range of bytes in a program's text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    /// The place of something that the user did not write, such as a line of the prelude.
    pub const NONE: Span = Span { start: usize::MAX, end: usize::MAX };

    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    /// The place after the text that began at `from` has been moved to begin at `to`.
    pub fn moved(self, from: usize, to: usize) -> Span {
        Span { start: self.start - from + to, end: self.end - from + to }
    }
}

/// An error, with a message that names the cause and, for a program, underlines the place.
#[derive(Debug, Clone)]
pub struct Error(Box<Details>);

#[derive(Debug, Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    help: Option<String>,
    span: Span,
    excerpt: Option<Excerpt>,
    /// Whether a later definition could mend it.
    is_unknown_name: bool,
}

/// The part of one line of text that surrounds a span.
#[derive(Debug, Clone)]
struct Excerpt {
    line: usize,
    text: String,
    marked: std::ops::Range<usize>,
}

/// The bytes shown on each side of a span, and of the span itself.
const EXCERPT_REACH: usize = 60;

impl Excerpt {
    fn new(source: &str, span: Span) -> Excerpt {
        let start = source.floor_char_boundary(span.start);
        let line_start = source[..start].rfind('\n').map_or(0, |i| i + 1);
        let line_end = source[start..].find(['\r', '\n']).map_or(source.len(), |i| start + i);
        let end = source.floor_char_boundary(span.end.clamp(start, line_end).min(start + EXCERPT_REACH));
        let from = source.floor_char_boundary(start.saturating_sub(EXCERPT_REACH)).max(line_start);
        let to = source.floor_char_boundary(end + EXCERPT_REACH).min(line_end);
        let before = if from > line_start { "…" } else { "" };
        let after = if to < line_end { "…" } else { "" };
        Excerpt {
            line: source[..start].matches('\n').count() + 1,
            text: format!("{before}{}{after}", &source[from..to]),
            marked: before.len() + start - from..before.len() + end - from,
        }
    }
}

impl Error {
    fn new(kind: ErrorKind, message: String) -> Error {
        Error(Box::new(Details {
            kind,
            message,
            help: None,
            span: Span::NONE,
            excerpt: None,
            is_unknown_name: false,
        }))
    }

    pub(crate) fn input(message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Input, message.into())
    }

    pub(crate) fn refused(message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Refused, message.into())
    }

    pub(crate) fn system(message: impl Into<String>) -> Error {
        Error::new(ErrorKind::System, message.into())
    }

    pub(crate) fn cancelled() -> Error {
        Error::new(ErrorKind::Cancelled, "interrupted".into())
    }

    pub(crate) fn unknown_name(name: &str) -> Error {
        let mut error = Error::input(format!("unknown name `{name}`"));
        error.0.is_unknown_name = true;
        error
    }

    pub(crate) fn is_unknown_name(&self) -> bool {
        self.0.is_unknown_name
    }

    /// Names the place, unless a more exact one is already known.
    pub(crate) fn at(mut self, span: Span) -> Error {
        if self.0.span == Span::NONE && self.0.kind != ErrorKind::Cancelled {
            self.0.span = span;
        }
        self
    }

    /// Says what to change.
    pub(crate) fn help(mut self, help: impl Into<String>) -> Error {
        self.0.help = Some(help.into());
        self
    }

    /// Puts `context: ` before the message, for instance a file name and a line.
    pub(crate) fn within(mut self, context: impl fmt::Display) -> Error {
        self.0.message = format!("{context}: {}", self.0.message);
        self
    }

    /// Keeps the text that the span points into, so that the error can underline it.
    pub(crate) fn in_source(mut self, source: &str) -> Error {
        if self.0.span.start <= source.len() && self.0.excerpt.is_none() {
            self.0.excerpt = Some(Excerpt::new(source, self.0.span));
        }
        self
    }

    /// As [`Error::in_source`], if the span starts in `copy`, which repeats `source` from byte `from` on.
    pub(crate) fn in_original(mut self, copy: Span, source: &str, from: usize) -> Error {
        if (copy.start..=copy.end).contains(&self.0.span.start) && self.0.excerpt.is_none() {
            self.0.excerpt = Some(Excerpt::new(source, self.0.span.moved(copy.start, from)));
        }
        self
    }

    /// The kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)?;
        if let Some(excerpt) = &self.0.excerpt {
            let snippet = Snippet::source(&excerpt.text)
                .line_start(excerpt.line)
                .annotation(AnnotationKind::Primary.span(excerpt.marked.clone()));
            let report = [Group::with_level(Level::ERROR).element(snippet)];
            write!(f, "\n{}", Renderer::plain().term_width(8 * EXCERPT_REACH).render(&report).trim_end())?;
        }
        match &self.0.help {
            Some(help) => write!(f, "\nhelp: {help}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}
