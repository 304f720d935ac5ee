//! What the statements of a file come to: which of its permutations are meant.
//!
//! Files are read, not run. So a statement that could change the answer is either understood or refused.

use rustc_hash::FxHashSet;

use super::draft::{Draft, Notation, Written, flaw};
use super::lines::Line;
use super::notation::Piece;
use super::table::{COMMENT_OUT, Row, stated_degree};
use super::tree::{Kind, Node, named_points};
use super::values::{Reader, is_identity, is_known_call, is_main, unreadable};
use super::{Format, fault};
use crate::error::{Error, ErrorKind, Result};

/// Calls that only ask about a group, and whose answers hold no generators.
const QUESTIONS: &str = "Size Order order GroupOrder Orbit orbit Orbits orbits OrbitsDomain OrbitLengths Degree \
    degree MovedPoints NrMovedPoints LargestMovedPoint len Length Blocks AllBlocks BaseOfGroup CycleStructurePerm";
/// Calls that leave their arguments as they are.
const OUTPUT: &str = "print Print PrintTo Display View show pprint";
/// The words that open a branch, a loop or a function.
const CONTROL: &str = "if elif else for while repeat def function";
const NOT_RUN: &str = "files are read, not run: print the finished generators into a file";

fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

/// Whether a statement opens with one of these calls, or is such a method.
fn calls(names: &str, nodes: &[Node]) -> bool {
    nodes[0].word().and_then(|word| word.rsplit('.').next()).is_some_and(|name| is_among(names, name))
}

/// Whether a row of a session is a single question.
pub(super) fn asks_question(row: &[Node]) -> bool {
    let call = &row[row.iter().rposition(|node| node.is_sign("=")).map_or(0, |at| at + 1)..];
    matches!(call, [_, arguments, end @ ..] if arguments.is_bracket() && end.iter().all(|node| node.is_sign(";")))
        && calls(QUESTIONS, call)
}

pub(super) struct Found {
    pub draft: Draft,
    /// Text that is not prose for certain. It is an error unless the file turns out to be a table.
    pub doubt: Option<Error>,
}

/// A permutation outside any group.
struct Loose<'a> {
    written: Written,
    name: Option<&'a str>,
}

#[derive(Default)]
pub(super) struct File<'a> {
    pub reader: Reader<'a>,
    loose: Vec<Loose<'a>>,
    /// The generators of the file's group, or its list of names.
    chosen: Option<Vec<Written>>,
    /// The names that stand for the chosen generators.
    chosen_names: Vec<&'a str>,
    /// Whether a group was made of them, which no later statement can change.
    has_group: bool,
    /// The names of lists, which a call may change.
    lists: FxHashSet<&'a str>,
    header: Vec<(usize, u64)>,
    doubt: Option<Error>,
    /// A doubt that is only about prose, and that a group further down dispels.
    title_doubt: Option<Error>,
    /// A doubt about a variable, which is dispelled if the file says which permutations are meant.
    variable_doubt: Option<Error>,
    /// The line of a list that may be several permutations or, beside other statements, the cycles of one.
    cycle_list: Option<usize>,
    /// The first line that opens a branch or a loop.
    control: Option<usize>,
    headings: Headings,
    statements: usize,
}

/// What stands before the colons of a program's report, such as that of bliss.
#[derive(Default)]
struct Headings {
    /// The number of rows `Generator: …`.
    generators: u64,
    /// The line and the figure of `Generators: 2`.
    stated: Option<(usize, u64)>,
    /// The first line that has what may be a permutation under another heading, and whether that says `Orbit`.
    other: Option<(usize, bool)>,
    /// The largest point of a canonical labeling.
    labeled_point: Option<u32>,
}

impl<'a> File<'a> {
    pub fn new(format: Option<Format>) -> File<'a> {
        File { reader: Reader::new(format), ..File::default() }
    }

    /// Notes how a row begins, and tells whether that settles the row.
    pub fn heading(&mut self, row: &[Node]) -> bool {
        let line = row[0].line.number;
        if row.iter().filter_map(Node::word).any(|word| is_among(CONTROL, word)) {
            self.control.get_or_insert(line);
        }
        let Some(colon) = row.iter().position(|node| node.is_sign(":") || node.is_bracket()) else {
            return false;
        };
        let (heading, rest) = (&row[..colon], &row[colon + 1..]);
        if row[colon].is_bracket() || rest.first().is_none_or(|node| node.is_sign("=")) {
            return false;
        }
        let words: Vec<String> = heading.iter().filter_map(Node::word).map(str::to_lowercase).collect();
        let headings = &mut self.headings;
        match (&*words.join(" "), rest) {
            ("canonical labeling" | "canonical labelling", _) => {
                headings.labeled_point = rest.iter().filter_map(Node::cycle).flatten().max().copied();
                return true;
            }
            ("generators", [Node { kind: Kind::Number(count), .. }]) => {
                headings.stated = Some((line, *count))
            }
            ("generator", _) => headings.generators += 1,
            ("", _) => {}
            (words, _) if !words.starts_with("gen") && Reader::new(None).holds_data(rest) => {
                let other = headings.other.get_or_insert((line, false));
                if matches!(words, "orbit" | "orbits") && !other.1 {
                    *other = (line, true);
                }
            }
            _ => {}
        }
        false
    }

    /// A line without brackets: prose, a header, or what a session printed.
    pub fn bare_line(&mut self, line: &Line, after_data: bool) -> Result<()> {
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
        if let Some(error) = super::table::cell_error(line) {
            self.doubt.get_or_insert(error);
        }
        Ok(())
    }

    pub fn statement(&mut self, piece: &Piece<'_, 'a>) -> Result<()> {
        let mut body = piece.body;
        // Sage prints `Permutation Group with generators [ … ]` and `Subgroup generated by [ … ] of …`.
        let introduces = |pair: &[Node]| {
            matches!(pair[0].word(), Some("generators" | "by")) && matches!(pair[1].kind, Kind::Nest('[', _))
        };
        if let Some(at) = body.windows(2).position(introduces) {
            body = &body[at + 1..at + 2];
            if let Kind::Nest(_, cycles) = &body[0].kind
                && let Some(cycle) = cycles.iter().find(|node| matches!(node.kind, Kind::Nest('(', _)))
            {
                return Err(named_points(cycle));
            }
        }
        let Some(first) = body.first() else { return Ok(()) };
        let lone_word = if body.len() == 1 { first.word() } else { None };
        if lone_word.is_some_and(|name| piece.label.is_empty() && (piece.end.is_some() || !is_identity(name)))
        {
            return Ok(());
        }
        (self.reader.chose, self.reader.groups) = (false, 0);
        match self.reader.value(body, false) {
            Ok(_) if self.reader.groups > 1 => return Err(second_group(first)),
            Ok(found) if self.reader.chose => self.choose(piece, found)?,
            Ok(found)
                if lone_word.is_some_and(|name| self.reader.knows(name)) && is_assignment(piece.label) =>
            {
                self.assign(piece, Some(found));
            }
            Ok(found) => {
                if matches!(first.kind, Kind::Nest(..)) && is_list_of_disjoint_cycles(&found) {
                    self.cycle_list.get_or_insert(first.line.number);
                }
                self.record(piece, found);
            }
            Err(error) if error.kind() == ErrorKind::Input => self.unread(piece, body, error),
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// Decides whether a statement that cannot be read may be passed over.
    fn unread(&mut self, piece: &Piece<'_, 'a>, body: &[Node<'a>], error: Error) {
        let first = &body[0];
        let opens_with_data = match &first.kind {
            Kind::Nest(_, inner) => {
                inner[0].word().is_none_or(|word| word.len() < 3) && body.len() + inner.len() > 2
            }
            Kind::Number(_) => body.len() == 2 && body[1].is_sign(")]}"),
            _ => first.cycle().is_some() && body.get(1).is_some_and(|node| node.word().is_none()),
        };
        let (assigned, is_question) = (is_assignment(piece.label), calls(QUESTIONS, body));
        let mut mentioned = Vec::new();
        self.operands(body, false, &mut mentioned);
        if is_question || !(opens_with_data || self.reader.holds_data(body)) {
        } else if assigned && mentioned.is_empty() && first.is_bracket() && first.cycle().is_none() {
            self.variable_doubt.get_or_insert(error);
        } else if assigned || first.word().is_none() || is_known_call(body) {
            self.doubt.get_or_insert(error);
        } else if self.chosen.is_none() && Reader::new(None).holds_data(body) {
            self.title_doubt.get_or_insert_with(|| unreadable(first).help(COMMENT_OUT));
        }
        if !is_question && !calls(OUTPUT, body) {
            mentioned.retain(|name| self.lists.contains(name));
            mentioned.into_iter().for_each(|name| self.change(name, first));
        }
        self.assign(piece, None);
    }

    /// Gathers the file's names that stand as arguments, or before a method or a subscript.
    fn operands(&self, nodes: &[Node<'a>], is_argument: bool, names: &mut Vec<&'a str>) {
        for (i, node) in nodes.iter().enumerate() {
            match node.kind {
                Kind::Nest(_, ref inner) => self.operands(inner, true, names),
                Kind::Word(word) => {
                    let name = word.split('.').next().unwrap_or(word);
                    let has_subscript = nodes.get(i + 1).is_some_and(is_subscript);
                    if (is_argument || has_subscript || name != word) && self.reader.knows(name) {
                        names.push(name);
                    }
                }
                _ => {}
            }
        }
    }

    /// Gives up on a name. That is an error unless the file's group is already made, and stays the only one.
    fn change(&mut self, name: &'a str, place: &Node) {
        let error = fault(place.line.number, format!("this may change `{name:.40}`")).help(NOT_RUN);
        let held_data = self
            .reader
            .names
            .remove(name)
            .is_some_and(|old| old.iter().any(|written| written.points().next().is_some()));
        if held_data && !self.has_group {
            self.doubt.get_or_insert_with(|| error.clone());
        }
        self.reader.changed.entry(name).or_insert(error);
    }

    /// Follows the left side of a statement, whose value may be unknown.
    fn assign(&mut self, piece: &Piece<'_, 'a>, value: Option<Vec<Written>>) {
        let Some(name) = name_of(piece.label) else { return };
        let place = &piece.label[0];
        let target =
            &piece.label[1..piece.label.iter().rposition(|node| !node.is_sign(":=")).unwrap_or(0) + 1];
        // `gens[2] :=`, `gens +=` and `if x: gens =` are no plain assignments.
        if !target.is_empty() {
            let known = piece.label.iter().filter_map(Node::word).filter(|word| self.reader.knows(word));
            let changed: Vec<&str> = known.chain(is_subscript(&target[0]).then_some(name)).collect();
            if !changed.is_empty() {
                return changed.into_iter().for_each(|name| self.change(name, place));
            }
        }
        let is_conditional = self.control.is_some_and(|line| line <= place.line.number);
        let differs = |old: &Vec<Written>| value.as_ref().is_none_or(|new| notations(old) != notations(new));
        if self.reader.names.get(name).is_some_and(differs) {
            if self.chosen_names.contains(&name) && !self.reader.chose {
                self.doubt.get_or_insert_with(|| second_group(place));
            } else if is_conditional {
                return self.change(name, place);
            }
        }
        self.reader.changed.remove(name);
        self.reader.names.remove(name);
        self.reader.names.extend(value.map(|value| (name, value)));
        let first = &piece.body[0];
        let is_list = match first.word() {
            Some(word) => {
                self.lists.contains(word)
                    || (piece.body.len() > 1 && !is_known_call(piece.body) && self.reader.groups == 0)
            }
            None => first.cycle().is_none(),
        };
        _ = if is_list { self.lists.insert(name) } else { self.lists.remove(name) };
    }

    pub fn record(&mut self, piece: &Piece<'_, 'a>, found: Vec<Written>) {
        // In `a = (1,2) b = (3,4)`, all but the last cycle would pass for a label.
        if let Some(first) = piece.label.first().filter(|_| Reader::new(None).holds_data(piece.label)) {
            self.doubt.get_or_insert_with(|| {
                unreadable(first).help("put a comma or a line end between permutations")
            });
        }
        self.statements += 1;
        self.reader.chose = false;
        let name = name_of(piece.label);
        self.loose.extend(found.iter().map(|written| Loose { written: written.clone(), name }));
        self.assign(piece, Some(found));
    }

    fn choose(&mut self, piece: &Piece<'_, 'a>, found: Vec<Written>) -> Result<()> {
        // A session shows a group twice: as it was typed, and as it was printed.
        if self.chosen.as_ref().is_some_and(|chosen| notations(chosen) != notations(&found)) {
            return Err(second_group(&piece.body[0]));
        }
        self.assign(piece, Some(found.clone()));
        self.chosen_names.extend(name_of(piece.label));
        self.chosen.get_or_insert(found);
        self.has_group |= self.reader.groups > 0;
        self.title_doubt = None;
        Ok(())
    }

    /// Leaves out the lists of numbers that stand beside a variable such as `gens`, and tells whether there is one.
    fn keep_to_main_variable(&mut self) -> bool {
        let is_in_main = |loose: &Loose| loose.name.is_some_and(is_main);
        let Some(main) = self.loose.iter().rfind(|loose| is_in_main(loose)) else { return false };
        let is_other_list =
            |loose: &Loose| loose.name.is_some() && !is_in_main(loose) && loose.written.as_cycles().is_none();
        if main.written.as_cycles().is_some() {
            self.loose.retain(|loose| !is_other_list(loose));
        } else if let Some(other) = self.loose.iter().find(|loose| is_other_list(loose)) {
            self.doubt.get_or_insert_with(|| outside(other.written.line));
        }
        true
    }

    pub fn finish(mut self) -> Result<Found> {
        let Headings { generators, stated, other, labeled_point } = self.headings;
        if let Some((line, stated)) = stated.filter(|&(_, stated)| generators > 0 && stated != generators) {
            return Err(fault(line, format!("this says {stated} generators, but the file has {generators}")));
        }
        if let Some((line, _)) = other.filter(|&(_, is_orbit)| is_orbit || generators > 0) {
            self.doubt.get_or_insert_with(|| {
                fault(line, "this may be a generator, or something else").help(COMMENT_OUT)
            });
        }
        let is_group = self.chosen.is_some() || (self.loose.is_empty() && labeled_point.is_some());
        let is_settled = is_group || self.keep_to_main_variable();
        let mut doubt = self.doubt.or(self.variable_doubt.filter(|_| !is_settled)).or(self.title_doubt);
        let permutations = match self.chosen {
            Some(chosen) => {
                let members = notations(&chosen);
                let is_stray =
                    |loose: &&Loose| loose.name.is_none() && !members.contains(&loose.written.notation);
                doubt = doubt.or(self.loose.iter().find(is_stray).map(|stray| outside(stray.written.line)));
                chosen
            }
            None => self.loose.into_iter().map(|loose| loose.written).collect(),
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
        let header = self.header;
        Ok(Found {
            draft: Draft { permutations, degree, other_point: labeled_point, usual_base, is_group, header },
            doubt,
        })
    }
}

fn second_group(place: &Node) -> Error {
    fault(place.line.number, "this is a second group").help("keep one group in a file")
}

fn outside(line: usize) -> Error {
    fault(line, "this permutation stands outside the file's group").help(COMMENT_OUT)
}

fn is_assignment(label: &[Node]) -> bool {
    label.last().is_some_and(|node| node.is_sign("="))
}

fn is_subscript(node: &Node) -> bool {
    matches!(node.kind, Kind::Numbers('[' | '{', _) | Kind::Nest('[' | '{', _))
        && node.gap == super::tree::Gap::None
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
