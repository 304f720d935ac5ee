//! Files whose permutations stand in brackets, cut into rows and statements.

use rustc_hash::FxHashSet;

use super::draft::{Draft, Written};
use super::lines::Line;
use super::statements::{File, Found, asks_question};
use super::tree::{self, Gap, Kind, Node};
use super::values::is_identity;
use super::{Format, fault};
use crate::error::Result;

/// The widths between which programs wrap their output.
const WRAP_WIDTHS: std::ops::RangeInclusive<usize> = 60..=260;

/// An expression at the top level, between commas, semicolons or line ends.
pub(super) struct Piece<'n, 'a> {
    /// What stands before `=` or `:`, or the row number or short name before the cycles.
    pub label: &'n [Node<'a>],
    pub body: &'n [Node<'a>],
    /// The comma or semicolon after it.
    pub end: Option<char>,
}

pub(super) fn read(lines: &[Line], format: Option<Format>) -> Result<Found> {
    let mut file = File::new(format);
    // A table can be large, and needs no tree.
    if !lines.iter().any(|line| line.text.contains(['(', '[', '{', '<'])) {
        return Ok(Found { draft: Draft::default(), doubt: None });
    }
    let nodes = tree::parse(lines)?;
    if nodes.iter().any(|node| node.word().is_some_and(|word| word.starts_with("sympy"))) {
        file.reader.usual_base = Some(0);
    }
    let mut pieces = Vec::new();
    let (mut after_data, mut is_answer) = (false, false);
    for row in nodes.chunk_by(|last, next| next.gap != Gap::Line || is_unfinished(last, next)) {
        // What a session prints for a question, such as a list of orbits, is no permutation.
        if row[0].line.prompted {
            is_answer = asks_question(row);
        } else if is_answer {
            continue;
        }
        if file.heading(row) {
            continue;
        }
        let lone_identity = matches!(row, [node] if node.word().is_some_and(is_identity));
        let ends_statement = matches!(row, [node] if node.is_sign(";"));
        let computes = row.iter().any(|node| node.is_sign("=")) && row.iter().any(|node| node.is_sign("*^"));
        if row.iter().any(Node::is_bracket) || lone_identity || computes {
            after_data = after_data || file.reader.holds_data(row);
            split(row, &mut pieces);
        } else if let Some(last) = pieces.last_mut().filter(|_| ends_statement) {
            last.end = Some(';');
        } else {
            file.bare_line(row[0].line, after_data)?;
            // It may give a name a new value.
            if row[0].word().is_some() && row.iter().any(|node| node.is_sign("=")) {
                split(row, &mut pieces);
            }
        }
    }
    let width = lines.iter().map(|line| line.text.len()).max().unwrap_or(0);
    let has_commas = pieces.iter().any(|piece| piece.end == Some(',') && is_cycles(piece.body));
    let mut rest = &pieces[..];
    while let [first, ..] = rest {
        let continues = |pair: &[Piece]| {
            pair[0].end.is_none()
                && pair[1].label.is_empty()
                && pair.iter().all(|piece| is_cycles(piece.body))
        };
        let run;
        (run, rest) = rest.split_at(1 + rest.windows(2).take_while(|pair| continues(pair)).count());
        if is_cycles(first.body) && format != Some(Format::Images) {
            let permutations = Run { pieces: run, width, has_commas, format }.permutations()?;
            file.record(first, permutations);
        } else {
            run.iter().try_for_each(|piece| file.statement(piece))?;
        }
    }
    file.finish()
}

/// Whether an expression must go on over a line end.
fn is_unfinished(last: &Node, next: &Node) -> bool {
    let opens_value = next.is_bracket() || next.word().is_some();
    (last.is_sign("=") && opens_value && !last.line.text.ends_with("=="))
        || (last.is_sign("*") && next.cycle().is_some() && last.line.text.contains(')'))
}

fn is_cycles(nodes: &[Node]) -> bool {
    !nodes.is_empty() && nodes.iter().all(|node| node.cycle().is_some())
}

fn split<'n, 'a>(row: &'n [Node<'a>], pieces: &mut Vec<Piece<'n, 'a>>) {
    let is_comma = |node: &Node| node.is_sign(",|") || node.word() == Some("and");
    for mut nodes in row.split_inclusive(|node| is_comma(node) || node.is_sign(";")) {
        let mut end = None;
        while let [before @ .., last] = nodes
            && (is_comma(last)
                || last.is_sign(";.>")
                || (last.is_sign(":") && before.last().is_some_and(Node::is_bracket)))
        {
            end = end.or(Some(if is_comma(last) { ',' } else { ';' }));
            nodes = before;
        }
        let mut at = nodes.iter().rposition(|node| node.is_sign(":=")).map_or(0, |at| at + 1);
        at += match &nodes[at..] {
            [opener, ..] if opener.is_sign("<") || opener.word() == Some("return") => 1,
            [Node { kind: Kind::Number(_), .. }, sign, next, ..]
                if sign.is_sign(").") && next.gap != Gap::None =>
            {
                2
            }
            [name, next, ..]
                if at == 0 && next.is_bracket() && next.gap != Gap::None && is_short_name(name) =>
            {
                1
            }
            // A row of a table, with names before the tab.
            nodes
                if at == 0
                    && let Some(cells) = nodes.iter().position(Node::is_bracket)
                    && nodes[cells].line.text[..nodes[cells].column]
                        .trim_end_matches([' ', '"'])
                        .ends_with('\t') =>
            {
                cells
            }
            _ => 0,
        };
        let (label, body) = nodes.split_at(at);
        if !nodes.is_empty() {
            pieces.push(Piece { label, body, end });
        }
    }
}

/// A row number, or a name such as `a`, `g12` or `gen3`.
fn is_short_name(node: &Node) -> bool {
    let stem = |word: &str| word.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_').to_lowercase();
    matches!(node.kind, Kind::Number(_))
        || node.word().map(stem).is_some_and(|stem| {
            stem.chars().count() == 1 || matches!(&*stem, "gen" | "generator" | "perm" | "sigma" | "tau")
        })
}

/// Lines of cycles with nothing else between them, which may be one permutation or several.
struct Run<'p, 'n, 'a> {
    pieces: &'p [Piece<'n, 'a>],
    /// The length of the file's longest line.
    width: usize,
    /// Whether commas part permutations anywhere in the file.
    has_commas: bool,
    format: Option<Format>,
}

impl Run<'_, '_, '_> {
    fn permutations(&self) -> Result<Vec<Written>> {
        let mut found = Vec::new();
        let mut cycles: Vec<Vec<u32>> = Vec::new();
        let mut seen = FxHashSet::default();
        let mut start = &self.pieces[0].body[0];
        let mut previous = start;
        for piece in self.pieces {
            let touching = piece.body[1..].iter().any(|node| node.gap == Gap::None);
            for part in piece.body.chunk_by(|_, next| next.gap == Gap::None) {
                let whole = if std::ptr::eq(part.as_ptr(), piece.body.as_ptr()) { piece.body } else { part };
                let overlaps =
                    whole.iter().filter_map(Node::cycle).flatten().any(|point| seen.contains(point));
                let joins = if cycles.is_empty() {
                    true
                } else if std::ptr::eq(whole, piece.body) {
                    !overlaps && self.wraps(start, previous, &part[0])?
                } else if overlaps || touching || part[0].gap == Gap::Cell {
                    self.settle(&part[0], "the gap between these cycles")?
                } else {
                    true
                };
                if !joins {
                    found.push(Written::cycles(start.line.number, std::mem::take(&mut cycles)));
                    seen.clear();
                    start = &part[0];
                }
                for cycle in part.iter().filter_map(Node::cycle) {
                    seen.extend(cycle.iter().copied());
                    cycles.push(cycle.to_vec());
                }
                previous = &part[part.len() - 1];
            }
        }
        found.push(Written::cycles(start.line.number, cycles));
        Ok(found)
    }

    /// Whether `next`, which opens a line of cycles that are disjoint from those since `start`, goes on with them.
    fn wraps(&self, start: &Node, previous: &Node, next: &Node) -> Result<bool> {
        let (Some([last_point, ..]), Some(cycle @ [next_point, ..])) = (previous.cycle(), next.cycle())
        else {
            return Ok(false);
        };
        let (first, last) = (&self.pieces[0], &self.pieces[self.pieces.len() - 1]);
        let assigned = first.label.last().is_some_and(|node| node.is_sign("="));
        let next_length = cycle.iter().map(|point| point.to_string().len() + 1).sum::<usize>() + 2;
        let reach = previous.last_line.text.len() + next_length;
        let full = WRAP_WIDTHS.contains(&self.width)
            && reach + cycle.len() >= self.width.max(*WRAP_WIDTHS.start() + 10);
        let aligned = next.column == start.column;
        // Programs print cycles in the order of their least points.
        let in_order = last_point < next_point;
        let looks_new = !in_order || (aligned && !full);
        if self.format.is_some() {
            Ok(self.format == Some(Format::Wrapped))
        } else if (assigned && last.end == Some(';')) || (full && in_order && !aligned) {
            Ok(true)
        } else if looks_new && !self.has_commas && !assigned {
            Ok(false)
        } else {
            self.settle(next, "the line end before these cycles")
        }
    }

    /// Whether a doubtful place lies within a permutation.
    fn settle(&self, node: &Node, place: &str) -> Result<bool> {
        self.format.map(|format| format == Format::Wrapped).ok_or_else(|| {
            fault(node.line.number, format!("{place} may part two permutations, or lie within one"))
                .help("say format=\"cycles\" if it parts them, or format=\"wrapped\" if not")
        })
    }
}
