//! The meaning of one expression: cycles, a list, a name, or a call such as `Group(…)`.

use rustc_hash::FxHashMap;

use super::draft::{Written, all_differ, flaw};
use super::tree::{Gap, Kind, Node};
use super::{Format, MAX_ENTRIES, fault, point};
use crate::error::{Error, Result};

const GROUPS: [&str; 8] = [
    "Group",
    "PermutationGroup",
    "PermGroup",
    "GroupWithGenerators",
    "GroupByGenerators",
    "Subgroup",
    "permutation_group",
    "sub",
];
const PERMUTATIONS: [&str; 7] =
    ["Permutation", "PermutationGroupElement", "PermList", "Perm", "Cycles", "Cycle", "Vecsmall"];
const SYMMETRIC: [&str; 2] = ["Sym", "SymmetricGroup"];
const ALTERNATING: [&str; 2] = ["Alt", "AlternatingGroup"];
const CONTAINERS: [&str; 6] = ["array", "matrix", "Matrix", "list", "List", "rec"];
/// The keys under which a record keeps its permutations.
const KEYS: [&str; 5] = ["generators", "gens", "permutations", "perms", "elements"];

/// Reads expressions, and gathers what they say about the whole file.
#[derive(Default)]
pub(super) struct Reader<'a> {
    pub format: Option<Format>,
    pub names: FxHashMap<&'a str, Vec<Written>>,
    /// The names that were changed in a way that cannot be followed, each with the error for using it.
    pub changed: FxHashMap<&'a str, Error>,
    pub degree: Option<u32>,
    pub usual_base: Option<u32>,
    /// Whether a group was called for, or names were gathered into a list, since this was last cleared.
    pub chose: bool,
    /// The groups, and the records with generators, that were met since this was last cleared.
    pub groups: usize,
    /// The points copied out of names so far.
    copied: usize,
}

pub(super) fn unreadable(node: &Node) -> Error {
    let rest = &node.line.text[node.column..];
    fault(node.line.number, format!("cannot read `{rest:.40}` as permutations"))
}

impl<'a> Reader<'a> {
    pub fn new(format: Option<Format>) -> Reader<'a> {
        Reader { format, ..Reader::default() }
    }

    /// The permutations of a nonempty expression. In a list of lists, `nested` holds for the inner ones.
    pub fn value(&mut self, nodes: &[Node<'a>], nested: bool) -> Result<Vec<Written>> {
        let line = nodes[0].line.number;
        match nodes {
            // Magma's `G!(1,2)`, but not Julia's `push!(gens, g)`.
            [_, bang, rest @ ..] | [_, _, bang, rest @ ..] if bang.is_sign("!") && !rest.is_empty() => {
                if rest.iter().any(|node| node.is_sign("!") || matches!(node.kind, Kind::Nest('(', _))) {
                    Err(unreadable(bang))
                } else {
                    self.value(rest, nested)
                }
            }
            [first, ..] if first.cycle().is_some() => self.product(nodes),
            [Node { kind: Kind::Numbers(_, list), .. }] => Ok(vec![self.list(line, list)?]),
            [Node { kind: Kind::Nest(_, inner), .. }] => self.collection(line, inner, nested),
            [node @ Node { kind: Kind::Word(name), .. }] => self.name(name, node),
            [Node { kind: Kind::Word(name), .. }, arguments @ ..] if arguments[0].is_bracket() => {
                self.call(name.rsplit('.').next().unwrap_or(name), nodes)
            }
            _ => Err(unreadable(&nodes[0])),
        }
    }

    fn name(&mut self, name: &str, node: &Node) -> Result<Vec<Written>> {
        match self.names.get(name) {
            Some(value) => {
                // Each permutation also costs the memory of a few points.
                self.copied += value.iter().map(|written| written.points().count() + 64).sum::<usize>();
                if self.copied > MAX_ENTRIES {
                    return Err(Error::refused(format!(
                        "its lists are too large: the limit is {MAX_ENTRIES} entries"
                    )));
                }
                Ok(value.clone())
            }
            None if let Some(error) = self.changed.get(name) => Err(error.clone()),
            None if is_identity(name) => Ok(vec![Written::cycles(node.line.number, Vec::new())]),
            None => Err(unreadable(node)),
        }
    }

    /// Cycles side by side, or with `*` between them.
    fn product(&self, nodes: &[Node]) -> Result<Vec<Written>> {
        let line = nodes[0].line.number;
        let factors = nodes.iter().filter(|node| !node.is_sign("*·"));
        let cycles: Vec<Vec<u32>> = factors
            .map(|node| Ok(node.cycle().ok_or_else(|| unreadable(node))?.to_vec()))
            .collect::<Result<_>>()?;
        if self.format == Some(Format::Images) {
            return cycles.into_iter().map(|images| Written::images(line, images)).collect();
        }
        let multiplied = nodes.iter().any(|node| node.is_sign("*·"));
        let broken = nodes[1..].iter().any(|node| node.gap == Gap::Line);
        if broken && !multiplied && self.format != Some(Format::Wrapped) && !all_differ(cycles.concat()) {
            if self.format == Some(Format::Cycles) {
                let lines = nodes.chunk_by(|_, next| next.gap != Gap::Line);
                return Ok(lines.map(|nodes| self.product(nodes)).collect::<Result<Vec<_>>>()?.concat());
            }
            return Err(fault(line, "these cycles share points and run over several lines, so a comma may be missing")
                .help("say format=\"cycles\" for a permutation on each line, or format=\"wrapped\" for their product"));
        }
        Ok(vec![Written::cycles(line, cycles)])
    }

    fn list(&self, line: usize, list: &[u32]) -> Result<Written> {
        match self.format {
            Some(Format::Cycles | Format::Lists) => Ok(Written::cycles(line, vec![list.to_vec()])),
            _ => Written::images(line, list.to_vec()).map_err(|error| {
                error.help("if such lists are cycles, say format=\"cycles\", or format=\"lists\" where several make one permutation")
            }),
        }
    }

    /// A list or a record.
    fn collection(&mut self, line: usize, inner: &[Node<'a>], nested: bool) -> Result<Vec<Written>> {
        // Sage and JSON write one permutation as a list of its cycles.
        if let Some(lists) = number_lists(inner).filter(|_| self.format != Some(Format::Images)) {
            if self.format == Some(Format::Lists) || (nested && all_differ(lists.concat())) {
                return Ok(vec![Written::cycles(line, lists)]);
            }
            // Images that differ in length are GAP's, which leaves out the fixed points at the end.
            let ragged = lists.iter().any(|list| list.len() != lists[0].len());
            let longest = lists.iter().map(Vec::len).max().unwrap_or(0);
            let trimmed = |list: &Vec<u32>| {
                list.len() == longest || list.last() != list.iter().max() || list.is_empty()
            };
            let square = inner.iter().all(|node| node.cycle().is_none());
            if self.format.is_none()
                && square
                && ragged
                && lists.iter().all(|list| flaw(list).is_none())
                && !lists.iter().all(trimmed)
            {
                return Err(fault(line, "these lists differ in length, and may be images or cycles")
                    .help("say format=\"images\" or format=\"cycles\""));
            }
        }
        self.items(inner, true)
    }

    /// What stands between commas, with or without keys.
    fn items(&mut self, inner: &[Node<'a>], nested: bool) -> Result<Vec<Written>> {
        // numpy prints no commas between rows.
        let is_row = |node: &Node| matches!(node.kind, Kind::Numbers('[', _));
        let items = inner
            .split(|node| node.is_sign(",;"))
            .flat_map(|item| item.chunk_by(|a, b| !(is_row(a) && is_row(b))));
        let items: Vec<_> = items.map(keyed).collect();
        let has_main = items.iter().any(|(key, _)| key.is_some_and(is_main));
        let (mut found, groups_before) = (Vec::new(), self.groups);
        for (key, item) in items {
            match (key, item) {
                (Some("degree"), [Node { kind: Kind::Number(degree), line, .. }]) => {
                    self.degree = Some(point(*degree, line.number)?);
                }
                (Some("base"), [Node { kind: Kind::Number(base @ (0 | 1)), .. }]) => {
                    self.usual_base = Some(*base as u32)
                }
                (Some("domain"), [first, ..]) => match &first.kind {
                    Kind::Numbers(_, points) if flaw(points).is_none() => {
                        self.degree = Some(points.len() as u32);
                        self.usual_base = points.iter().min().copied();
                    }
                    _ => {
                        return Err(unreadable(first)
                            .help("leave out the domain, and state it with base= and degree="));
                    }
                },
                (Some(key), _) if !is_main(key) && (has_main || !self.holds_data(item)) => {}
                (_, []) => {}
                _ => {
                    self.chose |= matches!(item, [node] if node.word().is_some_and(|name| self.names.contains_key(name)));
                    found.extend(self.value(item, nested && !key.is_some_and(is_main))?);
                }
            }
        }
        self.groups = self.groups.max(groups_before + usize::from(has_main));
        Ok(found)
    }

    fn call(&mut self, name: &str, nodes: &[Node<'a>]) -> Result<Vec<Written>> {
        if PERMUTATIONS.contains(&name) {
            return self.permutation(name, nodes).map(|written| vec![written]);
        }
        if let Some(generators) = giant_generators(name, nodes) {
            self.chose = true;
            self.groups += 1;
            return Ok(generators);
        }
        let (is_group, groups_before) = (GROUPS.contains(&name), self.groups);
        let inner = match &nodes[1..] {
            [Node { kind: Kind::Nest(_, inner), .. }] if is_group || CONTAINERS.contains(&name) => &inner[..],
            [Node { kind: Kind::Numbers(_, none), .. }] if is_group && none.is_empty() => &[],
            _ => return Err(unreadable(&nodes[0])),
        };
        // Magma's degree stands before a bar, and the parent of GAP's subgroup before a comma.
        let divider = inner.iter().position(|node| node.is_sign(if name == "Subgroup" { "," } else { "|" }));
        let (parent, inner) = divider.map_or((&[][..], inner), |at| (&inner[..at], &inner[at + 1..]));
        match parent {
            [Node { kind: Kind::Number(degree), line, .. }] => {
                self.degree = Some(point(*degree, line.number)?)
            }
            [name, size] if name.word().is_some_and(is_giant) => {
                let largest = || giant_points(size)?.iter().max();
                self.degree = size.cycle().map_or_else(largest, <[u32]>::first).copied();
            }
            _ => {}
        }
        let found = match inner {
            [Node { kind: Kind::Numbers(_, none), .. }] if none.is_empty() => Vec::new(),
            _ => self.items(inner, false)?,
        };
        self.chose |= is_group;
        self.groups = self.groups.max(groups_before + usize::from(is_group));
        if name == "PermutationGroup" && is_printed_by_sympy(inner) {
            self.usual_base = Some(0);
        }
        Ok(found)
    }

    /// One permutation, in any of the forms that its constructors take.
    fn permutation(&mut self, name: &str, nodes: &[Node<'a>]) -> Result<Written> {
        let (line, arguments) = (nodes[0].line.number, &nodes[1..]);
        let is_sympy = matches!(name, "Permutation" | "Cycle");
        if let Some(cycles) = arguments.iter().map(|node| Some(node.cycle()?.to_vec())).collect() {
            self.usual_base = self.usual_base.or(is_sympy.then_some(0));
            return Ok(Written::cycles(line, cycles));
        }
        let [Node { kind: Kind::Nest(_, inner), .. }] = arguments else { return Err(unreadable(&nodes[0])) };
        let mut inner = &inner[..];
        if let [before @ .., key, equals, Node { kind: Kind::Number(size), .. }] = inner
            && key.word() == Some("size")
            && equals.is_sign("=")
        {
            self.degree = self.degree.max(Some(point(*size, line)?));
            self.usual_base = Some(0);
            inner = before.split_last().map_or(before, |(_comma, before)| before);
        }
        match inner {
            [Node { kind: Kind::Numbers('[' | '{', images), .. }] => Written::images(line, images.clone()),
            [Node { kind: Kind::Nest(_, list), .. }] => {
                let cycles = number_lists(list).ok_or_else(|| unreadable(&nodes[0]))?;
                // Sage gives cycles as tuples, and sympy as lists.
                if is_sympy && list.iter().all(|node| node.cycle().is_none()) {
                    self.usual_base = Some(0);
                }
                Ok(Written::cycles(line, cycles))
            }
            [first, ..] if first.cycle().is_some() => Ok(self.product(inner)?.swap_remove(0)),
            _ => {
                let points = inner.iter().filter(|node| !node.is_sign(",")).map(|node| match node.kind {
                    Kind::Number(number) => point(number, line),
                    _ => Err(unreadable(node)),
                });
                Ok(Written::cycles(line, vec![points.collect::<Result<_>>()?]))
            }
        }
    }

    /// Whether a word is a name of the file's.
    pub fn knows(&self, word: &str) -> bool {
        self.names.contains_key(word) || self.changed.contains_key(word)
    }

    /// Whether `nodes` may be meant as permutations, and so must not be passed over as prose.
    pub fn holds_data(&self, nodes: &[Node]) -> bool {
        nodes.iter().enumerate().any(|(i, node)| {
            let callee =
                i.checked_sub(1).and_then(|before| nodes[before].word()).filter(|_| node.gap == Gap::None);
            match &node.kind {
                Kind::Word(word) => self.knows(word) || quotes_cycle(word),
                // `PSL(2,7)` is a name, and `(2024)` a remark.
                Kind::Numbers(_, points) => {
                    points.len() > 1 && callee.is_none_or(|name| PERMUTATIONS.contains(&name))
                }
                Kind::Nest(_, inner) => {
                    let count =
                        |test: fn(&Kind) -> bool| inner.iter().filter(|node| test(&node.kind)).count();
                    let (numbers, words) =
                        (count(|k| matches!(k, Kind::Number(_))), count(|k| matches!(k, Kind::Word(_))));
                    let is_known = callee.is_some() && is_known_call(&nodes[i - 1..]);
                    is_known || (callee.is_none() && numbers > words.max(1)) || self.holds_data(inner)
                }
                _ => false,
            }
        })
    }
}

/// Whether a string of prose holds what may be a cycle, as `turn (1,2,3)` does and `PSL(2,7)` does not.
fn quotes_cycle(text: &str) -> bool {
    let is_cycle = |inside: &str| {
        inside.contains([',', ' ']) && inside.chars().all(|c| c.is_ascii_digit() || ", ".contains(c))
    };
    text.match_indices('(').any(|(at, _)| {
        !text[..at].ends_with(char::is_alphanumeric) && text[at + 1..].split(')').next().is_some_and(is_cycle)
    })
}

fn is_giant(name: &str) -> bool {
    SYMMETRIC.contains(&name) || ALTERNATING.contains(&name)
}

/// The points in the arguments of GAP's `Sym( [ 1 .. 5 ] )`.
fn giant_points<'n>(arguments: &'n Node) -> Option<&'n [u32]> {
    let Kind::Nest('(', inner) = &arguments.kind else { return None };
    let [Node { kind: Kind::Numbers('[', points), .. }] = &inner[..] else { return None };
    Some(points)
}

/// The generators that GAP has for a symmetric or an alternating group, which a session may go on to print.
fn giant_generators(name: &str, nodes: &[Node]) -> Option<Vec<Written>> {
    let [_, arguments] = nodes else { return None };
    let points =
        giant_points(arguments).filter(|points| is_giant(name) && all_differ(points.iter().copied()))?;
    let mut cycles = match points.len() {
        2.. if SYMMETRIC.contains(&name) => vec![points, &points[..2]],
        n @ 3.. => vec![&points[..n - 1 + n % 2], &points[n - 3..]],
        _ => points.chunks(1).collect(),
    };
    cycles.dedup();
    Some(
        cycles
            .into_iter()
            .map(|cycle| Written::cycles(arguments.line.number, vec![cycle.to_vec()]))
            .collect(),
    )
}

/// Whether a key or a variable has a name that says that it holds the permutations.
pub(super) fn is_main(key: &str) -> bool {
    KEYS.iter().any(|main| main.eq_ignore_ascii_case(key))
}

pub(super) fn is_permutation_call(text: &str) -> bool {
    text.split_once(['(', '[']).is_some_and(|(name, _)| PERMUTATIONS.contains(&name))
}

/// Whether `nodes` open with a call that makes a group or a permutation.
pub(super) fn is_known_call(nodes: &[Node]) -> bool {
    let is_known = |name: &str| GROUPS.contains(&name) || PERMUTATIONS.contains(&name);
    matches!(nodes, [name, arguments, ..] if name.word().is_some_and(is_known) && arguments.is_bracket())
}

pub(super) fn is_identity(name: &str) -> bool {
    matches!(name, "e" | "id" | "Id" | "identity")
}

/// The key of `key: value`, `key = value` or `key := value`, and the value.
fn keyed<'n, 'a>(item: &'n [Node<'a>]) -> (Option<&'a str>, &'n [Node<'a>]) {
    match item.iter().position(|node| node.is_sign(":=")) {
        Some(at) if item[0].word().is_some() && !item[..at].iter().any(Node::is_bracket) => {
            let signs = item[at..].iter().take_while(|node| node.is_sign(":=")).count();
            (item[0].word(), &item[at + signs..])
        }
        _ => (None, item),
    }
}

/// The lists of `(1,2), (3,4)` or `[1,2], [3,4]`, if that is all there is.
fn number_lists(inner: &[Node]) -> Option<Vec<Vec<u32>>> {
    let items = inner.split(|node| node.is_sign(",")).filter(|item| !item.is_empty());
    let list = |item: &[Node]| match item {
        [Node { kind: Kind::Numbers(_, points), .. }] => Some(points.clone()),
        _ => None,
    };
    items.map(list).collect()
}

/// Of the systems that have a `PermutationGroup`, only sympy prints cycles bare and without commas.
fn is_printed_by_sympy(arguments: &[Node]) -> bool {
    let [Node { kind: Kind::Nest('[', list), .. }] = arguments else { return false };
    let spaced = |node: &Node| {
        let text = &node.line.text[node.column..];
        node.cycle().is_some() && !text[..text.find(')').unwrap_or(text.len())].contains(',')
    };
    list.iter().all(|node| node.is_sign(",") || (spaced(node) && node.gap != Gap::Cell))
}
