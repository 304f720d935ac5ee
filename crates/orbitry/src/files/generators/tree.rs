//! Lines as numbers, words and signs, nested by their brackets.

use super::lines::Line;
use super::values::is_permutation_call;
use super::{MAX_POINTS, fault, point, too_large, whole_number};
use crate::error::{Error, Result};

/// The deepest nesting of brackets.
const MAX_DEPTH: usize = 64;
/// The most points that the ranges of one file may stand for.
const MAX_RANGE_POINTS: u64 = 4 * MAX_POINTS as u64;

#[derive(Debug)]
pub(super) enum Kind<'a> {
    Number(u64),
    /// A name, or a string of prose within brackets.
    Word(&'a str),
    Sign(char),
    /// A bracket that holds only numbers, by its opening character.
    Numbers(char, Vec<u32>),
    /// Any other bracket.
    Nest(char, Vec<Node<'a>>),
}

/// What stands between a node and the one before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Gap {
    None,
    Space,
    /// A tab or a quote, which may part the cells of a table.
    Cell,
    Line,
}

#[derive(Debug)]
pub(super) struct Node<'a> {
    pub kind: Kind<'a>,
    pub gap: Gap,
    /// The line on which it starts.
    pub line: &'a Line,
    pub column: usize,
    /// The line on which it ends.
    pub last_line: &'a Line,
}

impl<'a> Node<'a> {
    pub fn is_sign(&self, signs: &str) -> bool {
        matches!(self.kind, Kind::Sign(sign) if signs.contains(sign))
    }

    pub fn is_bracket(&self) -> bool {
        matches!(self.kind, Kind::Numbers(..) | Kind::Nest(..))
    }

    pub fn word(&self) -> Option<&'a str> {
        if let Kind::Word(word) = self.kind { Some(word) } else { None }
    }

    pub fn cycle(&self) -> Option<&[u32]> {
        if let Kind::Numbers('(', points) = &self.kind { Some(points) } else { None }
    }
}

pub(super) fn parse(lines: &[Line]) -> Result<Vec<Node<'_>>> {
    // The open brackets, each with the nodes that stand before it.
    let mut open: Vec<(char, Node, Vec<Node>)> = Vec::new();
    let mut nodes: Vec<Node> = Vec::new();
    let mut range_room = MAX_RANGE_POINTS;
    for line in lines {
        let (mut column, mut gap, mut quote) = (0, Gap::Line, None);
        while let Some(c) = line.text[column..].chars().next() {
            let rest = &line.text[column..];
            let is_value = nodes.last().is_some_and(|node| node.is_sign(":="));
            let prose = if open.is_empty() || quote.is_some() { None } else { prose(rest, is_value) };
            let (kind, length) =
                prose.map_or_else(|| token(rest, c), |text| (Kind::Word(text), text.len() + 2));
            let node = Node { kind, gap, line, column, last_line: line };
            column += length;
            if let Some(space) = gap_of(c).filter(|_| prose.is_none()) {
                if "\"'".contains(c) && quote.take_if(|opener| *opener == c).is_none() {
                    quote.get_or_insert(c);
                }
                gap = gap.max(space);
                continue;
            }
            gap = Gap::None;
            // Magma writes `PermutationGroup<8 | …>`.
            let after_group =
                || nodes.last().and_then(Node::word).is_some_and(|w| w.ends_with("Group") || w == "sub");
            if "([{".contains(c) || (c == '<' && after_group()) {
                if open.len() == MAX_DEPTH {
                    return Err(fault(
                        line.number,
                        format!("brackets nest deeper than the limit of {MAX_DEPTH}"),
                    ));
                }
                open.push((c, node, std::mem::take(&mut nodes)));
            } else if let Some((bracket, start, outer)) = open.pop_if(|(bracket, ..)| closer(*bracket) == c) {
                let inner = std::mem::replace(&mut nodes, outer);
                nodes.push(Node {
                    kind: bracketed(bracket, inner, &mut range_room)?,
                    last_line: line,
                    ..start
                });
            } else if let Some((bracket, start, _)) = open.last().filter(|_| ")]}".contains(c)) {
                return Err(fault(
                    line.number,
                    format!("`{c}` does not match the `{bracket}` of line {}", start.line.number),
                ));
            } else {
                nodes.push(node);
            }
        }
    }
    match open.last() {
        Some((bracket, start, _)) => {
            Err(fault(start.line.number, format!("this `{bracket}` is never closed")))
        }
        None => Ok(nodes),
    }
}

fn gap_of(c: char) -> Option<Gap> {
    match c {
        ' ' => Some(Gap::Space),
        '\t' | '"' | '\'' => Some(Gap::Cell),
        // Magma's `\[2,1]`, and TeX's spaces and dollars.
        '\\' | '$' | '~' => Some(Gap::Space),
        _ => None,
    }
}

fn closer(bracket: char) -> char {
    match bracket {
        '(' => ')',
        '[' => ']',
        '{' => '}',
        _ => '>',
    }
}

/// The token that starts `text` with `first`, and its length.
fn token(text: &str, first: char) -> (Kind<'_>, usize) {
    if !first.is_alphanumeric() && first != '_' {
        return (Kind::Sign(first), first.len_utf8());
    }
    let end = text.find(|c: char| !c.is_alphanumeric() && !"_.".contains(c)).unwrap_or(text.len());
    let run = text[..end].split("..").next().unwrap_or_default().trim_end_matches('.');
    (whole_number(run).map_or(Kind::Word(run), Kind::Number), run.len())
}

/// The inside of the string that opens `text`, if it is prose, whose commas and brackets mean nothing.
fn prose(text: &str, is_value: bool) -> Option<&str> {
    let quote = text.chars().next().filter(|c| "\"'".contains(*c))?;
    let mut escaped = false;
    let length = text[1..].find(|c| !std::mem::replace(&mut escaped, c == '\\') && c == quote)?;
    let inside = &text[1..1 + length];
    let is_prose = inside.chars().any(char::is_alphabetic)
        && whole_number(inside).is_none()
        && if is_value {
            !is_permutation_call(inside)
        } else {
            quote == '"' && !inside.contains(['(', '[', '{'])
        };
    is_prose.then_some(inside)
}

/// The points of GAP's `[1 .. 5]` or `[1, 3 .. 9]`, if there is `room` for them.
fn range(inner: &[Node], room: &mut u64) -> Result<Option<Vec<u32>>> {
    use Kind::{Number, Sign};
    let kinds: Vec<&Kind> = inner.iter().take(7).map(|node| &node.kind).collect();
    let (first, second, last) = match kinds[..] {
        [&Number(first), Sign('.'), Sign('.'), &Number(last)] => (first, None, last),
        [&Number(first), Sign(','), &Number(second), Sign('.'), Sign('.'), &Number(last)] => {
            (first, Some(second), last)
        }
        _ => return Ok(None),
    };
    let line = inner[0].line.number;
    let (first, last) = (i64::from(point(first, line)?), i64::from(point(last, line)?));
    let step = second.map_or(Ok(1), |second| point(second, line).map(|second| i64::from(second) - first))?;
    if step == 0 || (last - first) % step != 0 {
        return Ok(None);
    }
    let length = ((last - first) / step + 1).max(0);
    let exceeded = || too_large("the total of its ranges").within(format_args!("line {line}"));
    *room = room.checked_sub(length as u64).ok_or_else(exceeded)?;
    Ok(Some((0..length).map(|i| (first + i * step) as u32).collect()))
}

fn bracketed<'a>(bracket: char, inner: Vec<Node<'a>>, range_room: &mut u64) -> Result<Kind<'a>> {
    if bracket == '['
        && let Some(points) = range(&inner, range_room)?
    {
        return Ok(Kind::Numbers(bracket, points));
    }
    let is_number = |node: &Node| matches!(node.kind, Kind::Number(_));
    let empty_cell = |pair: &[Node]| pair.iter().all(|node| node.is_sign(","));
    if !inner.iter().all(|node| is_number(node) || node.is_sign(",")) || inner.windows(2).any(empty_cell) {
        return Ok(Kind::Nest(bracket, inner));
    }
    let is_quoted = |node: &&Node| is_number(node) && node.line.text[..node.column].ends_with(['"', '\'']);
    if let Some(name) = inner.iter().find(is_quoted).filter(|_| bracket == '(' && inner.len() > 1) {
        return Err(named_points(name));
    }
    let points = inner.iter().filter_map(|node| match node.kind {
        Kind::Number(number) => Some(point(number, node.line.number)),
        _ => None,
    });
    Ok(Kind::Numbers(bracket, points.collect::<Result<_>>()?))
}

/// Sage's points may be strings or tuples. Their cycles do not show the points that never move.
pub(super) fn named_points(node: &Node) -> Error {
    fault(node.line.number, "these points have names, not numbers")
        .help("number them, as Sage's `graph.relabel()` does, or give the group itself to the Python package")
}
