//! Lines as numbers, words and signs, nested by their brackets.

use super::lines::Line;
use super::{fault, point, whole_number};
use crate::error::Result;

/// The deepest nesting of brackets.
const MAX_DEPTH: usize = 64;

#[derive(Debug)]
pub(super) enum Kind<'a> {
    Number(u64),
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
    for line in lines {
        let (mut column, mut gap) = (0, Gap::Line);
        while let Some(c) = line.text[column..].chars().next() {
            let (kind, length) = token(&line.text[column..], c);
            let node = Node { kind, gap, line, column, last_line: line };
            column += length;
            if let Some(space) = gap_of(c) {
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
                nodes.push(Node { kind: bracketed(bracket, inner)?, last_line: line, ..start });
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

fn bracketed(bracket: char, inner: Vec<Node<'_>>) -> Result<Kind<'_>> {
    let is_number = |node: &Node| matches!(node.kind, Kind::Number(_));
    let empty_cell = |pair: &[Node]| pair.iter().all(|node| node.is_sign(","));
    if !inner.iter().all(|node| is_number(node) || node.is_sign(",")) || inner.windows(2).any(empty_cell) {
        return Ok(Kind::Nest(bracket, inner));
    }
    let points = inner.iter().filter_map(|node| match node.kind {
        Kind::Number(number) => Some(point(number, node.line.number)),
        _ => None,
    });
    Ok(Kind::Numbers(bracket, points.collect::<Result<_>>()?))
}
