//! Files whose permutations stand in brackets: their statements, their prose, and which of their
//! permutations are meant.

use rustc_hash::FxHashSet;

use super::draft::{Draft, Notation, Written, flaw};
use super::lines::Line;
use super::table::{COMMENT_OUT, Row, stated_degree};
use super::tree::{self, Gap, Kind, Node};
use super::values::{Reader, is_identity, is_known_call, unreadable};
use super::{Format, fault};
use crate::error::{Error, ErrorKind, Result};

/// The widths between which programs wrap their output.
const WRAP_WIDTHS: std::ops::RangeInclusive<usize> = 60..=260;
/// Calls that only ask about a group.
const QUESTIONS: [&str; 10] =
    ["Size", "Order", "order", "GroupOrder", "Orbits", "orbits", "Degree", "degree", "NrMovedPoints", "len"];

pub(super) struct Found {
    pub draft: Draft,
    /// Text that is not prose for certain. It is an error unless the file turns out to be a table.
    pub doubt: Option<Error>,
}

/// An expression at the top level, between commas, semicolons or line ends.
struct Piece<'n, 'a> {
    /// What stands before `=` or `:`, or the row number or short name before the cycles.
    label: &'n [Node<'a>],
    body: &'n [Node<'a>],
    /// The comma or semicolon after it.
    end: Option<char>,
}

pub(super) fn read(lines: &[Line], format: Option<Format>) -> Result<Found> {
    let mut file = File { reader: Reader::new(format), ..File::default() };
    // A table can be large, and needs no tree.
    if !lines.iter().any(|line| line.text.contains(['(', '[', '{', '<'])) {
        return Ok(Found { draft: Draft::default(), doubt: None });
    }
    let nodes = tree::parse(lines)?;
    if nodes.iter().any(|node| node.word().is_some_and(|word| word.starts_with("sympy"))) {
        file.reader.usual_base = Some(0);
    }
    let mut pieces = Vec::new();
    let mut after_data = false;
    for row in nodes.chunk_by(|last, next| next.gap != Gap::Line || is_unfinished(last, next)) {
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
            file.record(first.label, permutations);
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

#[derive(Default)]
struct File<'a> {
    reader: Reader<'a>,
    /// Every permutation outside a group, and whether it has a name.
    loose: Vec<(Written, bool)>,
    /// The generators of the file's group, or its list of names.
    chosen: Option<Vec<Written>>,
    header: Vec<(usize, u64)>,
    doubt: Option<Error>,
    /// A doubt that is only about prose, and that a group further down dispels.
    title_doubt: Option<Error>,
    /// The line of a list that may be several permutations or, beside other statements, the cycles of one.
    cycle_list: Option<usize>,
    statements: usize,
}

impl<'a> File<'a> {
    /// A line without brackets: prose, a header, or what a session printed.
    fn bare_line(&mut self, line: &Line, after_data: bool) -> Result<()> {
        if let Some(degree) = stated_degree(line)? {
            self.reader.degree = Some(degree);
            return Ok(());
        }
        if line.text.contains([')', ']']) && !line.text.contains(char::is_alphabetic) {
            self.doubt.get_or_insert_with(|| fault(line.number, "this bracket was never opened"));
        }
        let message = "these bare numbers stand among permutations in brackets";
        match Row::parse(line) {
            Ok(Some(row)) if row.labeled && (row.numbers.len() <= 2 || !after_data) => {}
            Ok(Some(row)) if row.numbers.len() <= 2 && !after_data => {
                self.header.extend(row.numbers.iter().map(|&number| (line.number, number)));
            }
            Ok(Some(row)) if row.numbers.len() > 1 => {
                self.doubt.get_or_insert_with(|| fault(line.number, message).help(COMMENT_OUT));
            }
            Err(error) if !line.text.contains(char::is_alphabetic) => _ = self.doubt.get_or_insert(error),
            _ => {}
        }
        Ok(())
    }

    fn statement(&mut self, piece: &Piece<'_, 'a>) -> Result<()> {
        let mut body = piece.body;
        // Sage prints `Permutation Group with generators [ … ]` and `Subgroup generated by [ … ] of …`.
        let introduces = |pair: &[Node]| {
            matches!(pair[0].word(), Some("generators" | "by")) && matches!(pair[1].kind, Kind::Nest('[', _))
        };
        if let Some(at) = body.windows(2).position(introduces) {
            body = &body[at + 1..at + 2];
        }
        let Some(first) = body.first() else { return Ok(()) };
        if let [word] = body
            && word
                .word()
                .is_some_and(|name| piece.label.is_empty() && (piece.end.is_some() || !is_identity(name)))
        {
            return Ok(());
        }
        self.reader.chose = false;
        let error = match self.reader.value(body, false) {
            Ok(found) if self.reader.chose => return self.choose(piece.label, found, first),
            Ok(found) => {
                if matches!(first.kind, Kind::Nest(..)) && is_list_of_disjoint_cycles(&found) {
                    self.cycle_list.get_or_insert(first.line.number);
                }
                self.record(piece.label, found);
                return Ok(());
            }
            Err(error) => error,
        };
        let assigned = piece.label.last().is_some_and(|node| node.is_sign("="));
        let is_question =
            first.word().and_then(|word| word.rsplit('.').next()).is_some_and(|w| QUESTIONS.contains(&w));
        let opens_with_data = match &first.kind {
            Kind::Nest(_, inner) => {
                inner[0].word().is_none_or(|word| word.len() < 3) && body.len() + inner.len() > 2
            }
            Kind::Number(_) => body.len() == 2 && body[1].is_sign(")]}"),
            _ => first.cycle().is_some() && body.get(1).is_some_and(|node| node.word().is_none()),
        };
        if error.kind() != ErrorKind::Input {
            return Err(error);
        } else if is_question || !(opens_with_data || self.reader.holds_data(body)) {
            // A name that is given a value which cannot be read no longer stands for its old one.
            _ = name_of(piece.label).map(|name| self.reader.names.remove(name));
        } else if assigned || first.word().is_none() || is_known_call(body) {
            self.doubt.get_or_insert(error);
        } else if self.chosen.is_none() && Reader::new(None).holds_data(body) {
            self.title_doubt.get_or_insert_with(|| unreadable(first).help(COMMENT_OUT));
        }
        Ok(())
    }

    fn record(&mut self, label: &[Node<'a>], found: Vec<Written>) {
        // In `a = (1,2) b = (3,4)`, all but the last cycle would pass for a label.
        if let Some(first) = label.first().filter(|_| Reader::new(None).holds_data(label)) {
            self.doubt.get_or_insert_with(|| {
                unreadable(first).help("put a comma or a line end between permutations")
            });
        }
        self.statements += 1;
        let name = name_of(label);
        self.loose.extend(found.iter().map(|written| (written.clone(), name.is_some())));
        self.reader.names.extend(name.map(|name| (name, found)));
    }

    fn choose(&mut self, label: &[Node<'a>], found: Vec<Written>, first: &Node) -> Result<()> {
        // A session shows a group twice: as it was typed, and as it was printed.
        if self.chosen.as_ref().is_some_and(|chosen| notations(chosen) != notations(&found)) {
            return Err(fault(first.line.number, "this is a second group").help("keep one group in a file"));
        }
        self.reader.names.extend(name_of(label).map(|name| (name, found.clone())));
        self.chosen.get_or_insert(found);
        self.title_doubt = None;
        Ok(())
    }

    fn finish(self) -> Result<Found> {
        let is_group = self.chosen.is_some();
        let mut doubt = self.doubt.or(self.title_doubt);
        let permutations = match self.chosen {
            Some(chosen) => {
                let members = notations(&chosen);
                let stray =
                    self.loose.iter().find(|(written, named)| !named && !members.contains(&written.notation));
                if let Some((written, _)) = stray {
                    doubt = doubt.or(Some(
                        fault(written.line, "this permutation stands outside the file's group")
                            .help(COMMENT_OUT),
                    ));
                }
                chosen
            }
            None => self.loose.into_iter().map(|(written, _)| written).collect(),
        };
        if !is_group && self.reader.format.is_none() {
            if let Some(&line) = self.cycle_list.as_ref().filter(|_| self.statements > 1) {
                return Err(fault(line, "this list may hold several permutations, or the cycles of one")
                    .help("say format=\"cycles\" for several, or format=\"lists\" for one"));
            }
            if may_be_tuples(&permutations) {
                return Err(fault(permutations[0].line, "these may be cycles, or tuples of images")
                    .help("say format=\"cycles\" or format=\"images\""));
            }
        }
        let Reader { degree, usual_base, .. } = self.reader;
        Ok(Found { draft: Draft { permutations, degree, usual_base, is_group, header: self.header }, doubt })
    }
}

fn notations(permutations: &[Written]) -> FxHashSet<&Notation> {
    permutations.iter().map(|written| &written.notation).collect()
}

/// The name in `a =`, `a :=` or Magma's `G<x,y> :=`.
fn name_of<'a>(label: &[Node<'a>]) -> Option<&'a str> {
    label.first()?.word().filter(|_| label.iter().any(|node| node.is_sign("=")))
}

fn single_cycle(written: &Written) -> Option<&[u32]> {
    match &written.notation {
        Notation::Cycles(cycles) if cycles.len() == 1 => Some(&cycles[0]),
        _ => None,
    }
}

fn is_list_of_disjoint_cycles(found: &[Written]) -> bool {
    found.len() > 1
        && found.iter().all(|written| single_cycle(written).is_some())
        && super::draft::all_differ(found.iter().flat_map(Written::points))
}

/// Python prints lists of images as `(0, 2, 1)`, which only a file of nothing but full cycles resembles.
fn may_be_tuples(permutations: &[Written]) -> bool {
    let Some(first) = permutations.first().and_then(single_cycle) else { return false };
    let is_full = |cycle: &[u32]| {
        cycle.len() == first.len() && cycle.contains(&0) == first.contains(&0) && flaw(cycle).is_none()
    };
    let plain_cycle = permutations.len() == 1 && first.first() == first.iter().min();
    first.len() > 1
        && !plain_cycle
        && permutations.iter().all(|written| single_cycle(written).is_some_and(is_full))
}
